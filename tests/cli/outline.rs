//! `outline` lists paths that can be pasted into a query, with the right counts.

use serde_json::{Value, json};

use crate::support::Sandbox;

fn outline(sandbox: &Sandbox, arguments: &[&str]) -> Vec<Value> {
    let output = sandbox.run(&[&["outline", "--format", "json"], arguments].concat()).output();
    output.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn a_table_shows_its_columns_with_examples() {
    let sandbox =
        Sandbox::with(&[("t.csv", "town,first name\nUji,Aoi\nOslo,Kari\nUji,Ren\nBern,\n")]);
    let expected = r#"4  row
3  row/'first name'  "Aoi", "Kari", … (3 values)
4  row/town          "Uji", "Bern", … (3 values)
"#;
    assert_eq!(sandbox.run(&["outline", "t.csv"]).output(), expected);
}

#[test]
fn cycles_and_links_to_other_files_end_in_a_reference() {
    let sandbox = Sandbox::with(&[
        ("a.wdb", "a = { self:a, far:./b.wdb#b }"),
        ("b.wdb", "b = { back:./a.wdb#a, again:b }"),
    ]);
    let expected = [
        json!({"path": "far", "count": 1}),
        json!({"path": "far/again", "count": 1, "see": "far"}),
        json!({"path": "far/back", "count": 1, "see": ""}),
        json!({"path": "self", "count": 1, "see": ""}),
    ];
    assert_eq!(outline(&sandbox, &["a.wdb#a"]), expected);
    let shallow = outline(&sandbox, &["a.wdb#a", "--depth", "1"]);
    assert_eq!(shallow, [json!({"path": "far", "count": 1, "deeper": true}), expected[3].clone()]);
}

#[test]
fn records_are_shown_where_they_are_listed() {
    let xml = r#"<r><best of="b"/><z><y><x id="a" n="b">1</x><x id="b" n="b">2</x></y></z></r>"#;
    let lines = outline(&Sandbox::with(&[("d.xml", xml)]), &["d.xml", "--id-attr", "id"]);
    for (path, count) in [("r/best/of", 1), ("r/z/y/x/n", 2)] {
        assert!(lines.contains(&json!({"path": path, "count": count, "see": "r/z/y/x"})));
    }
}

#[test]
fn many_keys_become_a_wildcard() {
    let entries: Vec<_> = (0..60).map(|n| format!(r#""k{n:02}": {{"v": 1}}"#)).collect();
    let sandbox = Sandbox::with(&[("d.json", &format!("{{{}}}", entries.join(",")))]);
    let expected = [
        json!({"path": "_", "count": 60, "labels": {"distinct": 60, "examples": ["k00", "k01"]}}),
        json!({"path": "_/v", "count": 60, "values": {"distinct": 1, "examples": ["1"]}}),
    ];
    assert_eq!(outline(&sandbox, &["d.json"]), expected);
}

#[test]
fn every_path_can_be_pasted_into_a_query() {
    let labels =
        ["_", "--", "a b", "it's", "*", "where", "fi", "a/b", "é", "", "\r\n\t\\", "7", "-"];
    let inner: serde_json::Map<_, _> =
        labels.map(|label| (label.to_owned(), json!([1, 2]))).into_iter().collect();
    let sandbox =
        Sandbox::with(&[("d.json", &json!({"top": inner, "other": {"x": 3}}).to_string())]);
    let lines = outline(&sandbox, &["d.json"]);
    assert_eq!(lines.len(), labels.len() + 3);
    let claim = |line: &Value| {
        let (path, count) = (line["path"].as_str().unwrap(), &line["count"]);
        format!(
            "boolean query count(collect {{ 'x':x where path <./d.json> {path} <x> }}) = {count};"
        )
    };
    let answers = sandbox.query(&lines.iter().map(claim).collect::<String>(), &[]);
    assert_eq!(answers, "true\n".repeat(lines.len()));
}
