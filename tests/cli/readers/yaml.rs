use super::{Fixture, assert_starts, shown_document};

/// The JSON of `path` in a file that is read without a warning.
#[track_caller]
fn read(text: &str, path: &str) -> String {
    let mut site = Fixture::new();
    let json = site.write("a.yaml", text).json_at("a.yaml", path);
    site.assert_warned(&[]);
    json
}

#[test]
fn scalars_stay_as_written_and_give_valid_json() {
    assert_eq!(
        read("[NO, on, 1.10, -2e3, '1', 007, 0x1F, +44, .inf, True, false, ~, null, '']", "doc"),
        r#"["NO","on",1.10,-2e3,"1","007","0x1F","+44",".inf",true,false,null,null,""]"#
    );
    assert_eq!(read("[!!str 1, !!int '1', ! 1, !!null '']", "doc"), r#"["1",1,"1",null]"#);
    assert_eq!(read("a:\nTrue: |\n  é\n  b\n~: 1", "doc"), r#"{"a":null,"True":"é\nb\n","~":1}"#);
}

#[test]
fn several_documents_are_items_and_empty_ones_do_not_count() {
    for (text, set) in [
        ("---\nkind: a\n---\n# none\n", "{kind:{a}}"),
        ("kind: a\n---\n---\nkind: b\n...\n", "{item:{kind:{a}},item:{kind:{b}}}"),
        ("# only a comment", "{}"),
    ] {
        assert_eq!(shown_document("a.yml", text), set);
    }
    for text in ["kind: a", "kind: a\n---\nother: b"] {
        assert_eq!(
            Fixture::new().write("a.yml", text).json_at("a.yml", "doc/item?/kind"),
            r#""a""#
        );
    }
}

#[test]
fn an_alias_of_a_mapping_is_a_link_to_its_latest_anchor() {
    let text = "é: &m {v: 1, me: *m}\nb: *m\nc: !!map &m\n  v: 2\nd: *m";
    assert_eq!(shown_document("a.yaml", text), "{b:#m,c:#m~2,d:#m~2,é:#m}");
    assert_eq!([read(text, "doc/b/me/me/v"), read(text, "doc/d/v")], ["1", "2"]);
    assert_eq!(read("&top {v: 1, me: *top}", "doc/me/me/v"), "1");
}

#[test]
fn aliases_of_scalars_and_sequences_give_what_their_anchors_do() {
    assert_eq!(read("a: &n 1.0\nb: *n\n*n : 2", "doc"), r#"{"a":1.0,"b":1.0,"1.0":2}"#);
    let text = "a: &q [1, {v: 2}]\nb: *q\nc: [*q, *q]";
    assert_eq!(shown_document("a.yaml", text), "{a:#q/1,a:{1},b:#q/1,b:{1},c:#q}");
    assert_eq!([read(text, "doc/b[2]/v"), read(text, "doc/c[2]/item[1]")], ["2", "1"]);
}

#[test]
fn merge_keys_give_the_keys_that_a_mapping_lacks() {
    let text = "a: &a {x: 1, y: [1, 1], e: {v: 1}}\nb: &b {<<: *a, x: 2, z: 2}\n\
                c: {z: 3, <<: [{w: {v: 3}}, *b, *a]}\nd: {<<: &i {k: {v: 4}}, k: 5}\ne: *i";
    assert_eq!(read(text, "doc/c"), r#"{"z":3,"w":{"v":3},"y":[1,1],"e":{"$ref":"a/e"},"x":2}"#);
    assert_eq!(["doc/c/e/v", "doc/d/k", "doc/e/k/v"].map(|it| read(text, it)), ["1", "5", "4"]);
    assert_eq!(read("'<<': {a: 1}", "doc"), r#"{"<<":{"a":1}}"#);
}

#[test]
fn what_sets_cannot_hold_gets_a_warning() {
    let mut site = Fixture::new();
    for (text, set, warning) in [
        ("é: !Ref x\nb: !Ref y", "{b:{y},é:{x}}", "1:4: the tag `!Ref`"),
        ("? [a,  b]\n: 1", "{[a, b]:{1}}", "1:3: this key is a mapping or a sequence"),
        ("a: {{ b }}", "{a:{{ b }}}", "1:5: this key is a mapping or a sequence"),
        ("a: 1\na: 2", "{a:{1},a:{2}}", "2:1: this key is repeated"),
        ("<<: x", "{<<:{x}}", "1:1: `<<` merges only"),
        ("a: &a {<<: *a}", "{a:#a}", "1:8: `<<` merges only"),
    ] {
        assert_eq!(site.write("a.yaml", text).show("a.yaml"), set);
        site.assert_warned(&[&format!("a.yaml:{warning}")]);
    }
}

#[test]
fn flaws_are_placed() {
    for (text, place) in [("# é\né: *x", "2:4"), ("a: 1\nb: \"c", "2:4"), ("a: 1\n\0\0b: 2", "2:1")]
    {
        assert_starts(&shown_document("a.yaml", text), &format!("a.yaml:{place}: "));
    }
}
