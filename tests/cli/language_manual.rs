//! Runs the examples of the language manual, and holds each to the result that it states.

use crate::support::Sandbox;

const MANUAL: &str = include_str!("../../docs/language.md");

/// The text of the `delta` blocks, with each query turned into "it gives what the manual says".
fn claims() -> (String, Vec<&'static str>) {
    let (mut script, mut queries) = (String::new(), Vec::new());
    for block in MANUAL.split("```delta").skip(1) {
        let mut rest = block.split("```").next().unwrap();
        while let Some((commands, after)) = rest.split_once("-- gives ") {
            let (result, later) = after.split_at(after.find('\n').unwrap());
            let (start, relation) =
                match (commands.rfind("\nset query"), commands.rfind("\nboolean query")) {
                    (Some(start), None) => (start, "="),
                    (None, Some(start)) => (start, "iff"),
                    _ => panic!("one query should come before `-- gives {result}`"),
                };
            let query = commands[start..].split_once("query").unwrap().1;
            let query = query.trim().trim_end_matches(';');
            script += &commands[..start];
            script += &format!("\nboolean query ({query}) {relation} {result};\n");
            queries.push(query);
            rest = later;
        }
        script += rest;
    }
    (script, queries)
}

#[test]
fn the_examples_of_the_language_manual_give_what_it_says() {
    let (script, queries) = claims();
    let lines = Sandbox::with(&[]).query(&script, &["--format", "json"]);
    assert_eq!(lines.lines().count(), queries.len());
    for (line, query) in lines.lines().zip(queries) {
        let answer: serde_json::Value = serde_json::from_str(line).unwrap();
        assert_eq!(answer["value"], true, "{query}");
    }
}
