use super::{Fixture, assert_starts, shown_document};

impl Fixture {
    /// The rows that a `select` over `file` gives, as JSON Lines.
    #[track_caller]
    pub(super) fn selected(&mut self, file: &str, query: &str) -> String {
        let arguments = [&["query", "--format", "jsonl", query, file], &self.flags[..]].concat();
        let finished = self.sandbox.run(&arguments);
        let warnings = finished.stderr.lines().filter_map(|line| line.strip_prefix("warning: "));
        self.warnings = warnings.map(str::to_owned).collect();
        finished.output().trim_end().to_owned()
    }

    /// The JSON of one value.
    #[track_caller]
    pub(super) fn json_at(&mut self, file: &str, path: &str) -> String {
        let row = self.selected(file, &format!("{path} as v"));
        row[r#"{"v":"#.len()..row.len() - 1].to_owned()
    }

    #[track_caller]
    pub(super) fn assert_warned(&self, starts: &[&str]) {
        assert_eq!(self.warnings.len(), starts.len(), "{:?}", self.warnings);
        self.warnings.iter().zip(starts).for_each(|(warning, start)| assert_starts(warning, start));
    }
}

#[test]
fn values_become_sets() {
    for (text, set) in [
        (
            r#"{"a": 1.50e3, "b": null, "c": " \u00e9", "d": true}"#,
            "{a:{1.50e3},b,c:{ é},d:{true}}",
        ),
        (r#"{"k": [1, {"x": 2}, [3, []]], "none": []}"#, "{k:{1},k:{item,item:{3}},k:{x:{2}}}"),
        ("[1, [2]]", "{item:{1},item:{item:{2}}}"),
        (r#""\ud83d\ude00""#, "{😀}"),
        ("null", "{}"),
    ] {
        assert_eq!(shown_document("a.json", text), set);
    }
}

#[test]
fn each_line_is_an_item() {
    assert_eq!(
        shown_document("a.jsonl", "{\"a\": [1]}\r\n\n[2]\n3"),
        "{item:{3},item:{a:{1}},item:{item:{2}}}"
    );
}

#[test]
fn comments_trailing_commas_and_nan_are_read() {
    let text =
        "// top\n{ /* a */ \"a\" /**/: [1, NaN, -Infinity,], // ]\n \"//\": \"/*\", } // end";
    let mut site = Fixture::new();
    let read = site.write("a.json", text).json_at("a.json", "doc");
    assert_eq!(read, r#"{"a":[1,"NaN","-Infinity"],"//":"/*"}"#);
    site.assert_warned(&[]);
}

#[test]
fn values_in_a_row_are_read_as_lines_are() {
    let expected = r#"{"item":[{"a":1},[2],3,"x",null]}"#;
    for flags in [&[][..], &["--read", "id=id"]] {
        let mut site = Fixture::with(flags);
        site.write("a.json", "{\n \"a\": 1\n}[2] 3\n\u{feff}\"x\"null");
        site.write("a.jsonl", "{\"a\": 1}[2]\n// none\n3\n\u{feff}\"x\"\nnull\n");
        assert_eq!(["a.json", "a.jsonl"].map(|file| site.json_at(file, "doc")), [expected; 2]);
        assert_eq!(site.write("b.jsonl", "[1]").show("b.jsonl"), "{item:{item:{1}}}");
    }
}

#[test]
fn a_lone_surrogate_is_replaced_with_one_warning() {
    let mut site = Fixture::new();
    site.write("a.json", r#""\ud83d\ud83d\ude00" "\ude00\n""#);
    assert_eq!(site.show("a.json"), "{item:{\u{fffd}\n},item:{\u{fffd}😀}}");
    site.assert_warned(&[r"a.json:1:2: `\ud83d` is a lone", r"a.json:1:23: `\ude00` is a lone"]);
}

#[test]
fn flaws_are_placed() {
    for (text, error) in [
        ("{\"a\":\n [1,", "2:5: expected a value, but found the end of the file"),
        ("{}\n{\"a\": 1", "2:8: expected `,` or `}`, but found the end"),
        ("[\"é\", \"b", "1:7: this string is not closed"),
        ("[1] /* 2", "1:5: this comment is never closed"),
        ("// nothing", "1:11: expected a value"),
        ("[1,,2]", "1:4: expected a value, but found `,`"),
        ("[1}", "1:3: expected `,` or `]`"),
        ("{},{}", "1:3: expected a value"),
        ("{a: 1}", "1:2: expected a key in double quotes, but found `a`"),
        ("2024-01-02", "1:1: expected a value, but found `2024-01-02`"),
        ("[007]", "1:2: expected a value"),
        ("{}\0\0", "1:3: a run of zero bytes"),
        ("[\"a\0\"]", "1:4: a string must write U+0000"),
        (r#"["C:\dir"]"#, "1:5: unknown escape"),
    ] {
        assert_starts(&shown_document("a.json", text), &format!("a.json:{error}"));
    }
    assert_starts(&shown_document("a.jsonl", "[\n1]"), "a.jsonl:1:2: this line's value is");
    assert_starts(&shown_document("a.jsonl", "1\n{\"é\" 2}"), "a.jsonl:2:6: expected `:`");
}
