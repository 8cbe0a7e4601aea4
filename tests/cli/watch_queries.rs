//! `watch` follows edits to query and library files.

use std::fs;

use crate::support::Sandbox;
use crate::watching::Watching;

const A: &str = "set query { 'a':./a.wdb#s };";
const B: &str = "set query { 'b':./b.wdb#s };";

fn start(queries: &str) -> (Sandbox, Watching) {
    let data = "s = { x:{} }";
    let sandbox = Sandbox::with(&[("a.wdb", data), ("b.wdb", data), ("q.delta", queries)]);
    let watch = Watching::json(&sandbox, &["--expand", "q.delta"]);
    (sandbox, watch)
}

#[test]
fn only_the_edited_query_is_printed_and_both_stay_live() {
    let (sandbox, mut watch) = start(&format!("{A} boolean query true;"));
    watch.expect(&["{a{x}}", "<true>"]);
    sandbox.save("q.delta", &format!("-- moved down\n{A} {B}"));
    assert_eq!(watch.expect(&["{a{x}}", "{b{x}}"]).len(), 1);
    sandbox.save("b.wdb", "s = { y:{} }");
    watch.expect(&["{a{x}}", "{b{y}}"]);
    sandbox.save("a.wdb", "s = { z:{} }");
    watch.expect(&["{a{z}}", "{b{y}}"]);
}

#[test]
fn queries_may_move_go_and_change_their_kind() {
    let (sandbox, mut watch) = start(&format!("{A} {B}"));
    watch.expect(&["{a{x}}", "{b{x}}"]);
    for (queries, results) in [
        (format!("{B} {A} {B}"), &["{b{x}}", "{a{x}}", "{b{x}}"][..]),
        (format!("boolean query false; {B}"), &["<false>", "{b{x}}"]),
        (B.to_owned(), &["{b{x}}"]),
        (String::from("exit;"), &[]),
        (format!("{A} {A}"), &["{a{x}}", "{a{x}}"]),
    ] {
        sandbox.save("q.delta", &queries);
        watch.expect(results);
    }
}

#[test]
fn the_files_of_a_withdrawn_query_are_no_longer_needed() {
    let (sandbox, mut watch) = start(&format!("{A} {B}"));
    watch.expect(&["{a{x}}", "{b{x}}"]);
    sandbox.save("q.delta", A);
    watch.expect(&["{a{x}}"]);
    fs::remove_file(sandbox.path("b.wdb")).unwrap();
    sandbox.save("a.wdb", "s = { y:{ z:{ w:{} } } }");
    watch.expect(&["{a{y{z{w}}}}"]);
}

#[test]
fn the_last_good_queries_run_on_while_the_file_is_broken() {
    let (sandbox, mut watch) = start(A);
    watch.expect(&["{a{x}}"]);
    sandbox.save("q.delta", "set query misspelt");
    watch.expect_error("misspelt");
    sandbox.save("a.wdb", "s = { y:{} }");
    watch.expect_recovery(&["{a{y}}"]);
    sandbox.save("q.delta", B);
    watch.expect(&["{b{x}}"]);
}

#[test]
fn a_query_waits_for_its_mending_and_then_for_its_data() {
    let (sandbox, mut watch) = start("set query misspelt");
    watch.expect_error("misspelt");
    sandbox.save("q.delta", "set query ./c.wdb#s");
    while !watch.change().unwrap_err().contains("c.wdb") {}
    sandbox.save("c.wdb", "s = { c:{} }");
    watch.expect_recovery(&["{c}"]);
}

#[test]
fn libraries_are_followed() {
    let sandbox = Sandbox::with(&[
        ("flag.delta", r#"set constant F be "f1""#),
        ("loaded.delta", r#"set constant L be "l1""#),
    ]);
    let queries = "library load ./loaded.delta; set query F; set query L";
    let mut watch = Watching::json(&sandbox, &["--library", "flag.delta", "-e", queries]);
    watch.expect(&["{f1}", "{l1}"]);
    sandbox.save("flag.delta", r#"set constant F be "f2""#);
    watch.expect(&["{f2}", "{l1}"]);
    sandbox.write("loaded.delta", r#"set constant L be "l2""#);
    watch.expect(&["{f2}", "{l2}"]);
}
