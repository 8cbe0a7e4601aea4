//! `watch` over ordinary files gives, after each save, what a fresh run gives.

use serde_json::Value;

use crate::support::Sandbox;
use crate::watching::Watching;

/// Each version must change the result, whose members must be atoms.
fn follows(file: &str, query: &str, versions: &[String]) {
    let sandbox = Sandbox::with(&[(file, &versions[0])]);
    let mut watch = Watching::json(&sandbox, &["--expand", "-e", query]);
    for (at, version) in versions.iter().enumerate() {
        if at > 0 {
            sandbox.save(file, version);
        }
        let fresh = sandbox.query(query, &["--expand", "--format", "json"]);
        let fresh: Value = serde_json::from_str(&fresh).unwrap();
        let elements = |set: &Value| fresh["sets"][set.as_str().unwrap()].as_array().unwrap();
        let spell = |element: &Value| {
            let (label, atom) = (&element[0], &elements(&element[1])[0][0]);
            format!("{}{{{}}}", label.as_str().unwrap(), atom.as_str().unwrap())
        };
        let mut result: Vec<_> = elements(&fresh["root"]).iter().map(spell).collect();
        result.sort();
        watch.expect(&[&format!("{{{}}}", result.join(" "))]);
    }
}

/// `first`, and then what each replacement makes of the version before.
fn versions(first: &str, edits: &[(&str, &str)]) -> Vec<String> {
    let mut versions = vec![first.to_owned()];
    for (old, new) in edits {
        versions.push(versions[versions.len() - 1].replace(old, new));
    }
    versions
}

#[test]
fn xml_with_references() {
    let edits = [
        ("Tarn Lodge", "Tarn Hut"),
        (r#"to="saddle""#, r#"to="quarry""#),
        (
            r#"<hut id="mill""#,
            r#"<hut id="top"><name>Top</name><trail to="saddle"/></hut><hut id="mill""#,
        ),
        (r#"<trail to="tarn" hours="3"/>"#, ""),
        ("trail to IDREF", "trail to CDATA"),
    ];
    let query =
        "set query collect { 'hut':n where path <./d.xml> range/valley/hut/trail/to/name <n> }";
    follows("d.xml", query, &versions(include_str!("../../datasets/trails.xml"), &edits));
}

#[test]
fn json() {
    let first = r#"{"teas": [{"name": "a", "price": 3}, {"name": "b", "price": 9}]}"#;
    let edits = [
        ("9", "4"),
        ("[", r#"[{"name": ["c", "d"], "price": 1}, "#),
        ("3", "null"),
        ("teas", "gone"),
    ];
    let query = "set query collect { 'cheap':n where path <./d.json> teas <t>, 'name':n in t, \
                 'price':p in t and number(p) < 5 }";
    follows("d.json", query, &versions(first, &edits));
}

#[test]
fn yaml_with_aliases() {
    let first = "base: &b {env: {name: a}}\nnext: &c {env: {name: c}}\nweb: {<<: *b}\n";
    let edits = [("name: a", "name: z"), ("*b", "*c"), ("*c", "*c, env: {name: own}")];
    let query = "set query collect { 'is':n where path <./d.yaml> web/env/name <n> }";
    follows("d.yaml", query, &versions(first, &edits));
}

#[test]
fn n_triples() {
    let first = "<x:a> <x:is> <x:b> .\n<x:a> <x:name> \"A\" .\n<x:b> <x:name> \"B\"@en .\n\
                 _:c <x:name> \"C\" .\n_:c <x:is> <x:a> .\n";
    let edits = [
        ("\"B\"@en .", "\"B\"@en .\n<x:b> <x:is> _:c ."),
        ("\"C\"", "\"Sea\""),
        ("<x:a> <x:is> <x:b> .\n", ""),
    ];
    let query = "set query collect { 'kind':n where path <./d.nt#x:a> 'x:is'*/'x:name' <n> }";
    follows("d.nt", query, &versions(first, &edits));
}

#[test]
fn a_last_line_that_does_not_parse_waits_for_its_end() {
    let logs = [
        ("log.jsonl", "item/a", "{\"a\":\"x\"}\n", "{\"a\":\"é\"}\n"),
        ("log.csv", "row/a", "a,b\nx,1\n", "\"é\",2\n"),
        ("log.edges", "_/fst", "x y\n", "é y\n"),
        ("log.nt", "_/snd", "<a:s> <a:p> \"x\" .\n", "<a:s> <a:p> \"é\" .\n"),
    ];
    for (file, path, start, line) in logs {
        // Long enough to be patched, and cut after a character and inside it.
        let start = start.to_owned() + &format!("{}\n", start.lines().last().unwrap()).repeat(2000);
        let cut_after = |bytes| {
            [start.as_bytes(), &line.as_bytes()[..line.find('é').unwrap() + bytes]].concat()
        };
        let sandbox = Sandbox::with(&[]);
        std::fs::write(sandbox.path(file), cut_after(2)).unwrap();
        let query = format!("set query collect {{'n':n where path <./{file}> {path} <n>}}");
        sandbox.run(&["run", "-e", &query]).assert_fails(3, file);
        let mut watch = Watching::json(&sandbox, &["-e", &query]);
        watch.expect(&["{n{x}}"]);
        for bytes in [1, 2] {
            sandbox.save(file, &(start.clone() + line));
            watch.expect(&["{n{x} n{é}}"]);
            std::fs::write(sandbox.path("draft"), cut_after(bytes)).unwrap();
            sandbox.rename("draft", file);
            watch.expect(&["{n{x}}"]);
        }
        sandbox.save(file, &format!("{}\n", String::from_utf8(cut_after(2)).unwrap()));
        assert!(watch.change().is_err_and(|error| error.contains(file)), "{file}");
    }
}
