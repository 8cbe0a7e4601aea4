//! Atoms are compared without refinement, and still equal the sets that are written otherwise.

use crate::support::Sandbox;
use crate::watching::Watching;

const DISTINCT: &str = "set query count(collect { 'v':v where 'row':r in ./d.wdb#t, l:v in r })";
const ROWS: &str = r#"t = { row:{ k:"tea" }, row:{ m:"tea", n:"milk" }, row:{ k:other } }"#;

/// Equations for `other`, and how many distinct fields the rows then have.
const CASES: [(&str, usize); 8] = [
    (r#"other = "tea""#, 2),
    ("other = { tea:none } none = {}", 2),
    ("other = { tea:none } none = { x:{} }", 3),
    ("other = { milk:none, milk:{} } none = {}", 2),
    ("other = { coffee:none } none = {}", 3),
    ("other = { tea:./e.wdb#none }", 2),
    ("other = { tea:./e.wdb#some }", 3),
    ("other = { tea:{}, milk:{} }", 3),
];

fn sandbox(equations: &str) -> Sandbox {
    Sandbox::with(&[
        ("d.wdb", &format!("{ROWS} {equations}")),
        ("e.wdb", "none = {} some = { x:{} }"),
    ])
}

#[test]
fn a_set_that_equals_an_atom_counts_as_that_atom() {
    for (equations, count) in CASES {
        for workers in ["1", "2"] {
            let answer = sandbox(equations).query(DISTINCT, &["--workers", workers]);
            assert_eq!(answer.trim(), format!("Result = {{ '{count}':{{}} }}"), "{equations}");
        }
    }
}

#[test]
fn a_watch_sees_a_set_come_to_equal_an_atom_and_cease_to() {
    let sandbox = sandbox("");
    sandbox.write("d.wdb", &ROWS.replace("other", "\"milk\""));
    let mut watch = Watching::json(&sandbox, &["--workers", "2", "--expand", "-e", DISTINCT]);
    watch.expect(&["{2}"]);
    // Each save changes the count.
    for (equations, count) in [2, 1, 4, 3, 6, 5, 7, 0].map(|at| CASES[at]) {
        sandbox.save("d.wdb", &format!("{ROWS} {equations}"));
        watch.expect(&[&format!("{{{count}}}")]);
    }
}

#[test]
fn the_records_that_hold_compared_fields_get_no_classes() {
    let rules = sandbox("").run(&["explain", "-e", DISTINCT]).output();
    assert!(rules.contains("bisimulation of edge, from edge(edge("), "{rules}");
}
