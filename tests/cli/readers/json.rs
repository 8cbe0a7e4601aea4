use super::{assert_starts, shown_document};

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
fn flaws_are_placed() {
    assert_starts(&shown_document("a.json", "{\"a\":\n [1,"), "a.json:2:5: Unexpected end");
    assert_starts(&shown_document("a.json", "{}\n{}"), "a.json:2:1: more follows the value");
    assert_starts(&shown_document("a.jsonl", "[\n1]"), "a.jsonl:1:2: this line's value is");
    assert_starts(&shown_document("a.jsonl", "1\n{\"é\" 2}"), "a.jsonl:2:6: Object keys");
}
