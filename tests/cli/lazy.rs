//! Files are read only when a query needs them.

use crate::support::Sandbox;
use crate::watching::Watching;

/// The output of `run -e`, and how many files it read.
#[track_caller]
pub fn counted(sandbox: &Sandbox, query: &str, flags: &[&str]) -> (String, usize) {
    let finished = sandbox.run(&[&["run", "--timings", "-e", query], flags].concat());
    let count = finished.stderr.split_once("files: ").and_then(|(_, rest)| rest.split_once(','));
    let files = count.map_or(0, |(count, _)| count.parse().unwrap());
    (finished.output().trim_end().to_owned(), files)
}

/// Files `0.wdb` and so on. In each, `a` and `b` lead to the next `a` and `b`, and `c` to nothing.
fn ring(length: usize, extra: impl Fn(usize) -> &'static str) -> Sandbox {
    let sandbox = Sandbox::with(&[]);
    for file in 0..length {
        let (next, extra) = (format!("./{}.wdb", (file + 1) % length), extra(file));
        let text = format!(
            "a = {{ next:{next}#a }}\nb = {{ next:{next}#b{extra} }}\nc = {{ x:{next}#a }}"
        );
        sandbox.write(&format!("{file}.wdb"), &text);
    }
    sandbox
}

#[test]
fn one_link_deep_reads_two_files_of_a_ring() {
    let sandbox = ring(30, |_| "");
    let query = "boolean query exists 'next':x in ./0.wdb#a . exists 'next':y in x . true";
    assert_eq!(counted(&sandbox, query, &[]), ("true".into(), 2));
    assert_eq!(counted(&sandbox, query, &["--eager"]), ("true".into(), 30));
    assert_eq!(counted(&sandbox, "set query collect { l:x where l:x in ./0.wdb#a }", &[]).1, 1);
    assert_eq!(
        counted(&sandbox, "set query collect { l:x where l:x in ./0.wdb#a }", &["--expand"]).1,
        30
    );
}

#[test]
fn a_comparison_stops_where_it_is_settled() {
    let sandbox = ring(30, |file| if file == 7 { ", mark:{}" } else { "" });
    let ask = |query: &str| counted(&sandbox, &format!("boolean query {query}"), &[]);
    assert_eq!(ask("./0.wdb#a = ./15.wdb#c"), ("false".into(), 2));
    assert_eq!(ask("./0.wdb#a = ./0.wdb#b"), ("false".into(), 8));
    assert_eq!(ask("./0.wdb#a = ./1.wdb#a"), ("true".into(), 30));
}

/// Files in which `a` leads to the next `a` until the file `last`, and `b` leads on beyond it.
fn chain(last: usize) -> Sandbox {
    let sandbox = Sandbox::with(&[("side.wdb", "a = {}")]);
    for file in 0..300 {
        let [a, b] = ["a", "b"].map(|set| format!("next:./{}.wdb#{set}", file + 1));
        let a = if file < last { &a } else { "" };
        sandbox.write(
            &format!("{file}.wdb"),
            &format!("a = {{ {a} }} b = {{ {b}, side:./side.wdb#a }}"),
        );
    }
    sandbox
}

const WALK: &str = "boolean query exists path <./0.wdb#a> next* <x> . x = {}";

#[test]
fn a_long_chain_is_read_ahead_and_a_wrong_guess_is_no_error() {
    let sandbox = chain(50);
    assert_eq!(counted(&chain(20), WALK, &[]), ("true".into(), 21));
    assert_eq!(counted(&sandbox, WALK, &[]), ("true".into(), 300), "all but `side.wdb`");
    assert_eq!(counted(&sandbox, WALK, &["--max-files", "51"]), ("true".into(), 51));
    sandbox.write("60.wdb", "a = {");
    assert_eq!(counted(&sandbox, WALK, &[]), ("true".into(), 60));
    let mut watch = Watching::json(&sandbox, &["-e", WALK]);
    watch.expect(&["<true>"]);
    sandbox.save("50.wdb", "a = { next:./51.wdb#b } b = { next:./51.wdb#b }");
    watch.expect_error("60.wdb:1:");
}

#[test]
fn sets_that_differ_only_in_name_are_equal_without_their_members() {
    let sandbox = Sandbox::with(&[("a.wdb", "a = { l:./gone.wdb#x }\nb = { l:./gone.wdb#x }")]);
    assert_eq!(sandbox.query("boolean query ./a.wdb#a = ./a.wdb#b", &[]), "true\n");
}

#[test]
fn a_large_group_is_told_apart_without_its_links() {
    let item = |n| format!("item:{{ title:\"t{n}\", cites:./gone.wdb#x{n} }}");
    let text = format!("all = {{ {} }}", Vec::from_iter((0..3000).map(item)).join(", "));
    let sandbox = Sandbox::with(&[("a.wdb", &text)]);
    assert_eq!(sandbox.query("boolean query count(./a.wdb#all) = 3000", &[]), "true\n");
}

#[test]
fn unread_sets_are_not_taken_for_one_another_in_a_result() {
    let sandbox = Sandbox::with(&[("a.wdb", "a = { l:./b.wdb#x, l:./b.wdb#y, l:{} }")]);
    let result = sandbox.query("set query collect { l:x where l:x in ./a.wdb#a }", &[]);
    assert!(["./b.wdb#x", "./b.wdb#y", "{}"].iter().all(|it| result.contains(it)), "{result}");
}

const BROKEN: [(&str, &str); 3] = [
    (
        "a.wdb",
        "a = {\n gone:./gone.wdb#x,\n bad:./bad.wdb#x,\n typo:./b.wdb#lsit,\n fine:./b.wdb#list }",
    ),
    ("bad.wdb", "x = {"),
    ("b.wdb", "list = { one:{}, far:./far.wdb#x }"),
];

fn opening(label: &str) -> String {
    format!("boolean query exists '{label}':x in ./a.wdb#a . exists 'one':y in x . true")
}

#[test]
fn a_dead_link_is_an_error_only_if_it_is_needed() {
    let sandbox = Sandbox::with(&BROKEN);
    assert_eq!(sandbox.query(&opening("fine"), &[]), "true\n");
    let run = |label| sandbox.run(&["run", "-e", &opening(label)]);
    run("gone").assert_fails(3, "a.wdb:2:7: cannot read");
    run("bad").assert_fails(3, "bad.wdb:1:");
    run("typo").assert_fails(3, "did you mean `list`?");
    sandbox.run(&["run", "--eager", "-e", &opening("fine")]).assert_fails(3, "gone.wdb");
}

#[test]
fn check_finds_every_dead_link() {
    let sandbox = Sandbox::with(&BROKEN);
    for arguments in [&["a.wdb"][..], &["-e", &opening("fine")]] {
        let finished = sandbox.run(&[&["check", "--links"], arguments].concat());
        for mention in ["gone.wdb", "bad.wdb:1:", "`lsit`", "far.wdb", "dead links: 4"] {
            finished.assert_fails(3, mention);
        }
    }
    assert_eq!(ring(5, |_| "").run(&["check", "--links", "0.wdb"]).output(), "");
}

#[test]
fn watch_reads_a_file_when_an_edit_makes_it_needed() {
    let sandbox = Sandbox::with(&[("a.wdb", "a = { shut:./b.wdb#b }")]);
    let query = "set query collect { l:y where 'open':x in ./a.wdb#a, l:y in x }";
    let mut watch = Watching::json(&sandbox, &["-e", query]);
    watch.expect(&["{}"]);
    sandbox.save("a.wdb", "a = { open:./b.wdb#b, open:{ own:{} } }");
    watch.expect_error("b.wdb");
    sandbox.save("b.wdb", "b = { far:./gone.wdb#x }");
    watch.expect_recovery(&["{far<./gone.wdb#x> own}"]);
    sandbox.save("b.wdb", "b = {");
    watch.expect_error("b.wdb:1:");
    sandbox.save("a.wdb", "a = { shut:./b.wdb#b }");
    watch.expect_recovery(&["{}"]);
    sandbox.save("b.wdb", "b = { mended:{} }");
    sandbox.save("a.wdb", "a = { open:./b.wdb#b }");
    watch.expect_recovery(&["{mended}"]);
}

#[test]
fn watch_reopens_a_comparison_that_an_edit_unsettles() {
    let sandbox = Sandbox::with(&[
        ("a.wdb", "a = { l:./b.wdb#x, mark:{} }\nb = { l:./b.wdb#y }"),
        ("b.wdb", "x = { l:{} }\ny = { l:{} }"),
    ]);
    let mut watch = Watching::json(&sandbox, &["-e", "boolean query ./a.wdb#a = ./a.wdb#b"]);
    watch.expect(&["<false>"]);
    sandbox.save("a.wdb", "a = { l:./b.wdb#x }\nb = { l:./b.wdb#y }");
    watch.expect(&["<true>"]);
    sandbox.save("b.wdb", "x = { l:{} }");
    watch.expect_error("`y`");
    sandbox.save("b.wdb", "x = { l:{} }\ny = {}");
    watch.expect_recovery(&["<false>"]);
}

#[test]
fn a_withdrawn_query_needs_nothing() {
    let sandbox = Sandbox::with(&BROKEN);
    sandbox.write("q.delta", &format!("{}; {}", opening("fine"), opening("gone")));
    let mut watch = Watching::json(&sandbox, &["q.delta"]);
    watch.expect_error("gone.wdb");
    sandbox.save("q.delta", &opening("fine"));
    watch.expect_recovery(&["<true>"]);
}
