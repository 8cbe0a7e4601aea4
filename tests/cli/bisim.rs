//! `bisim`, `minimize` and `bench`.

use serde_json::{Value, json};

use crate::support::Sandbox;
use crate::watching::Watching;

const LOOPS: &str = r#"a = { x:a }  b = { x:c }  c = { x:b }  d = { x:{ x:d } }
    e = "tea"  f = { p:{ k:"tea", l:a }, q:{ k:e, l:b } }  g = {}"#;

pub fn summary(sandbox: &Sandbox, data: &[&str]) -> Value {
    serde_json::from_str(&sandbox.run(&[&["bisim", "--summary"], data].concat()).output()).unwrap()
}

#[test]
fn equal_sets_are_listed_by_name_path_or_value() {
    let sandbox = Sandbox::with(&[("a.wdb", LOOPS)]);
    let expected = r#"a = b = c = d = d/'x'
e = "tea"
g = {}
f/'p' = f/'q' = { 'k':"tea", 'l':a }
"#;
    assert_eq!(sandbox.run(&["bisim", "a.wdb"]).output(), expected);
    let lines = sandbox.run(&["bisim", "a.wdb", "--format", "json"]).output();
    assert_eq!(lines.lines().next(), Some(r#"["a","b","c","d","d/'x'"]"#));
}

#[test]
fn sets_of_different_files_and_formats_are_compared() {
    let sandbox = Sandbox::with(&[("a.wdb", "a = { x:a }"), ("b.edges", "0 1 x\n1 0 x\n")]);
    let listing = sandbox.run(&["bisim", "a.wdb", "b.edges"]).output();
    assert_eq!(listing, "./a.wdb#a = ./b.edges#0 = ./b.edges#1\n");
}

#[test]
fn isolated_states_count_and_repeated_transitions_do_not() {
    let sandbox = Sandbox::with(&[("a.aut", "des (0,3,4)\n(0,a,1)\n(0,a,1)\n(0,a,2)\n")]);
    let expected = json!({"sets":4, "edges":2, "classes":2, "quotient_edges":1});
    assert_eq!(summary(&sandbox, &["a.aut"]), expected);
    let live = Watching::command(&sandbox, &["bisim", "--watch", "a.aut"]).line();
    assert_eq!(serde_json::from_str::<Value>(&live).unwrap(), expected);
}

#[test]
fn the_watched_summary_is_that_of_a_fresh_run() {
    for workers in ["1", "2"] {
        let mut random = fastrand::Rng::with_seed(workers.parse().unwrap());
        let mut edges = vec![String::new(); 12];
        let sandbox = Sandbox::with(&[("a.aut", "des (0,0,9)")]);
        let arguments = ["bisim", "--watch", "a.aut", "--workers", workers];
        let watching = Watching::command(&sandbox, &arguments);
        for step in 0..40 {
            let live: Value = serde_json::from_str(&watching.line()).unwrap();
            assert_eq!(live, summary(&sandbox, &["a.aut"]), "{edges:?}");
            let edge = format!("({},{},{})\n", random.u8(..9), random.u8(..5) / 4, random.u8(..9));
            edges[random.usize(..12)] = if step % 3 == 2 { String::new() } else { edge };
            let count = edges.iter().filter(|edge| !edge.is_empty()).count();
            sandbox.save("a.aut", &format!("des (0,{count},9)\n{}", edges.concat()));
        }
    }
}

#[test]
fn the_watched_summary_goes_on_after_nearly_all_edges_have_gone() {
    let star = |leaves: usize| String::from_iter((1..=leaves).map(|leaf| format!("0 {leaf}\n")));
    let sandbox = Sandbox::with(&[("a.edges", &star(20_000))]);
    let watching = Watching::command(&sandbox, &["bisim", "--watch", "a.edges"]);
    for next in [star(2), star(2) + "2 3\n", star(1)] {
        let live: Value = serde_json::from_str(&watching.line()).unwrap();
        assert_eq!(live, summary(&sandbox, &["a.edges"]));
        sandbox.save("a.edges", &next);
    }
}

#[test]
fn the_watched_summary_outlives_a_broken_file_and_follows_new_links() {
    let sandbox = Sandbox::with(&[("a.wdb", "a = {"), ("b.wdb", "b = { x:b }")]);
    let watching = Watching::command(&sandbox, &["bisim", "--watch", "a.wdb"]);
    sandbox.save("a.wdb", "a = { x:./b.wdb#b }");
    watching.expect_lines(r#"{"sets":2,"edges":2,"classes":1,"quotient_edges":1}"#);
    sandbox.save("b.wdb", "b = { y:b }");
    while watching.line() != r#"{"sets":2,"edges":2,"classes":2,"quotient_edges":2}"# {}
}

#[test]
fn a_minimal_file_has_one_set_for_each_class() {
    let sandbox = Sandbox::with(&[("a.wdb", LOOPS), ("a.json", r#"[{"a":[1]},{"a":1},null]"#)]);
    sandbox.run(&["generate", "tree", "--size", "200", "-o", "a.edges"]).output();
    for data in ["a.wdb", "a.json", "a.edges"] {
        let before = summary(&sandbox, &[data]);
        let (sets, edges) = (&before["classes"], &before["quotient_edges"]);
        assert_ne!(sets, &before["sets"]);
        let expected = json!({"sets":sets, "edges":edges, "classes":sets, "quotient_edges":edges});
        for out in ["m.wdb", "m.xml", "m.aut", "m.edges"] {
            sandbox.run(&["minimize", data, "-o", out]).output();
            assert_eq!(summary(&sandbox, &[out]), expected, "{data} to {out}");
        }
    }
}

#[test]
fn minimizing_keeps_values_first_names_and_the_initial_state() {
    let system = "des (3,3,4)\n(0,a,1)\n(2,a,1)\n(3,b,2)\n";
    let sandbox = Sandbox::with(&[("a.wdb", LOOPS), ("a.aut", system)]);
    sandbox.run(&["minimize", "a.wdb", "-o", "m.wdb"]).output();
    let query = "boolean query ./a.wdb#f = ./m.wdb#f and ./a.wdb#d = ./m.wdb#a";
    assert_eq!(sandbox.query(query, &[]), "true\n");
    assert_eq!(sandbox.run(&["minimize", "a.wdb#d"]).output(), "d = { 'x':d }\n");
    let minimal = sandbox.run(&["minimize", "a.aut", "--format", "aut"]).output();
    assert_eq!(minimal, "des (2,2,3)\n(0,\"a\",1)\n(2,\"b\",0)\n");
}

#[test]
fn bench_checks_every_batch_of_every_family() {
    let sandbox = Sandbox::with(&[("a<b.wdb", LOOPS)]);
    let flags = "--batches 10,1 --samples 10 --seconds 1000 --check-every 1 --format json";
    for data in [
        "bibliography --size 200",
        "mirrored --size 30 --workers 2",
        "ring --size 20",
        "thesis-2 --at x69",
        "a<b.wdb --at g --plot a.svg",
    ] {
        let words = format!("bench {data} {flags}");
        let output = sandbox.run(&words.split(' ').collect::<Vec<_>>()).output();
        let report: Value = serde_json::from_str(&output).unwrap();
        let last = &report["batches"][1];
        assert_eq!([&report["checks"], &last["size"], &last["samples"]], [13, 10, 10], "{data}");
    }
    assert!(sandbox.read("a.svg").contains("a&lt;b.wdb"));
}

#[test]
fn what_cannot_be_done_is_said() {
    let sandbox = Sandbox::with(&[("a.wdb", "a = {}")]);
    sandbox.run(&["bisim", "absent.aut", "--summary"]).assert_fails(3, "absent.aut");
    sandbox.run(&["bisim", "a.wdb#a"]).assert_fails(2, "whole file");
    sandbox.run(&["bisim", "a.wdb", "--format", "dot"]).assert_fails(2, "text or json");
    sandbox.run(&["bench", "a.wdb"]).assert_fails(3, "no edges");
    sandbox.run(&["bench", "a.wdb", "--size", "5"]).assert_fails(2, "family");
    sandbox.run(&["bench", "ring", "--at", "p1"]).assert_fails(2, "`p1`");
}
