//! `--read id=` and `refs=`.

use super::Fixture;
use crate::support::Sandbox;
use crate::watching::Watching;

#[test]
fn references_lead_to_ids_in_each_format() {
    let mut site = Fixture::with(&["--read", "id=id", "--read", "refs=to"]);
    for (file, text) in [
        ("a.json", r##"{"p": [{"to": [2, "#a"], "id": "a", "n": 2}, {"id": 2, "to": null}]}"##),
        ("a.jsonl", "{\"to\": [2, \"#a\"], \"id\": \"a\", \"n\": 2}\n{\"id\": 2}"),
        ("a.yaml", "- {to: [2, '#a'], id: a, n: 2}\n---\nid: 2"),
        ("a.toml", "[[p]]\nto = [2, '#a']\nid = 'a'\nn = 2\n[[p]]\nid = 2"),
    ] {
        let shown = site.write(file, text).show(&format!("{file}#a"));
        assert_eq!(shown, "{id:{a},n:{2},to:#2,to:#a}");
        site.assert_warned(&[]);
    }
}

#[test]
fn a_repeated_id_and_an_unknown_reference_are_warnings() {
    let text =
        "{\"users\": [{\"id\": 1, \"n\": \"Ada\"}],\n\"posts\": [{\"id\": 1, \"by\": [1,\n9]}]}";
    let mut site = Fixture::with(&["--read", "id=id", "--read", "refs=by"]);
    assert_eq!(site.write("a.json", text).json_at("a.json", "doc/posts/by/n"), r#""Ada""#);
    site.assert_warned(&["a.json:2:12: the id `1` is repeated", "a.json:3:1: `9` is the id of no"]);
    let mut site = Fixture::with(&["--read", "id=posts/id", "--read", "refs=by"]);
    assert_eq!(site.write("a.json", text).show("a.json#1"), "{by:#1,by:{9},id:{1}}");
    site.assert_warned(&["a.json:3:1: `9`"]);
}

#[test]
fn pointers_are_followed() {
    let mut site = Fixture::with(&["--read", "refs=$ref"]);
    for (pointer, path, value) in [
        ("#/a~1b/~01", "v", "1"),
        ("#/%C3%A9%20x", "v", "2"),
        ("#/list/1", "v", "3"),
        ("#/list", "v", "3"),
        ("#/5%25", "v", "4"),
        ("#/", "v", "5"),
        ("#", "r/'$ref'/v", "6"),
        ("#/r", "'$ref'/'$ref'/w", "7"),
        ("#/v", "_?", "6"),
    ] {
        let text = r#"{"r": {"$ref": "?", "w": 7}, "a/b": {"~1": {"v": 1}}, "é x": {"v": 2},
            "list": [0, {"v": 3}], "5%25": {"v": 4}, "": {"v": 5}, "v": 6}"#;
        site.write("a.json", text.replace('?', pointer));
        assert_eq!(site.json_at("a.json", &format!("doc/r/'$ref'/{path}")), value, "{pointer}");
        site.assert_warned(&[]);
    }
}

#[test]
fn a_pointer_stays_within_its_document() {
    let mut site = Fixture::with(&["--read", "refs=$ref"]);
    site.write("a.yaml", "v: 1\n---\nv: 2\nr: {$ref: '#/v'}\ns: {$ref: '#'}");
    assert_eq!(site.json_at("a.yaml", "doc/item/r/'$ref'"), "2");
    assert_eq!(site.json_at("a.yaml", "doc/item/s/'$ref'/v"), "2");
    for (pointer, cause) in [
        ("b.json#/v", "leads into another file"),
        ("./b.yaml", "leads into another file"),
        ("#/w", "points at nothing"),
        ("#/v/00", "points at nothing"),
    ] {
        site.write("a.json", format!(r#"{{"$ref": "{pointer}", "v": [1]}}"#));
        assert_eq!(site.json_at("a.json", "doc/'$ref'"), format!("\"{pointer}\""));
        site.assert_warned(&[&format!("a.json:1:2: `{pointer}` {cause}")]);
    }
}

#[test]
fn watch_follows_pointers() {
    let text =
        |pointer, top| format!(r#"{{"$ref": "{pointer}", "v": "{top}", "a": {{"v": "in"}}}}"#);
    let sandbox = Sandbox::with(&[("a.json", &text("#", "top"))]);
    let query = "set query collect { 'is':n where path <./a.json> '$ref'/v <n> }";
    let mut watch = Watching::json(&sandbox, &["--expand", "--read", "refs=$ref", "-e", query]);
    watch.expect(&["{is{top}}"]);
    for (pointer, top, found) in [("#", "new", "new"), ("#/a", "new", "in"), ("#", "old", "old")] {
        sandbox.save("a.json", &text(pointer, top));
        watch.expect(&[&format!("{{is{{{found}}}}}")]);
    }
}
