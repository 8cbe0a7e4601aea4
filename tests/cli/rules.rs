//! `rules`: what it prints, what it refuses, and what it follows.

use std::path::Path;

use crate::support::{Finished, Sandbox, hyperdelta};
use crate::watching::Watching;

/// The output, with spaces for tabs.
#[track_caller]
fn derive(rules: &str, data: &[(&str, &str)], flags: &[&str]) -> String {
    let sandbox = Sandbox::with(&[data, &[("r.dl", rules)]].concat());
    let files: Vec<_> = data.iter().map(|(name, _)| *name).collect();
    sandbox.run(&[&["rules", "r.dl"], &files[..], flags].concat()).output().replace('\t', " ")
}

#[test]
fn shipped_rules_give_their_expected_output() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    for name in ["reachability", "same-generation", "cycles", "duplicates"] {
        let rules = format!("rules/{name}.dl");
        let expected =
            std::fs::read_to_string(root.join(&rules).with_extension("expected")).unwrap();
        for flags in [["--workers", "1"], ["--workers", "2"], ["--no-optimise", "--timings"]] {
            let mut command = hyperdelta(root, &["rules", &rules, "datasets/courses.edges"]);
            command.args(flags);
            assert_eq!(Finished::of(command, "").output(), expected, "{name} with {flags:?}");
        }
    }
}

#[test]
fn facts_need_no_data_and_without_output_all_is_printed() {
    let rules = "p(\"b\").p(\"a\\t\\\\\"). p(\"b\"). // twice\r\nyes :- p(_). no() :- !yes().\n\
                 wide(X, X, \"c\", Y, X) :- p(X), Y = \"d\", X > \"az\".";
    assert_eq!(derive(rules, &[], &[]), "p a\\t\\\\\np b\nyes\nwide b b c d b\n");
    assert_eq!(derive(rules, &[], &["--count"]), "p 2\nyes 1\nno 0\nwide 1\n");
}

#[test]
fn sets_are_spelled_by_name_value_or_number() {
    let data =
        [("a.wdb", r#"x = { l:"text", m:{}, n:y } y = { o:{ p:y } }"#), ("b.wdb", "x = { q:x }")];
    let output = derive(".output edge", &data, &[]).replace(|c: char| c.is_ascii_digit(), "");
    let expected = r#"edge "text" text {}
edge ./a.wdb#x l "text"
edge ./a.wdb#x m {}
edge ./a.wdb#x n y
edge ./b.wdb#x q ./b.wdb#x
edge y o {#}
edge {#} p y
"#;
    assert_eq!(output, expected);
    let roots = derive("top(S) :- edge(S, \"r\", _).", &[("d.xml", "<r>1</r>")], &[]);
    assert_eq!(roots, "top ./d.xml\n");
}

#[test]
fn atoms_and_equality_are_up_to_bisimulation() {
    let data = [("d.wdb", "a = { t:e, t:f } b = { t:a } c = { t:e, u:e } e = {} f = {} lone = {}")];
    let rules = "word(S, L) :- name(S, _), atom(S, L).\ntwin(S, T) :- equal(S, T), S < T.";
    assert_eq!(derive(rules, &data, &[]), "word a t\ntwin e f\ntwin e lone\ntwin f lone\n");
}

#[test]
fn every_mistake_is_reported_with_its_place() {
    let rules = "\
reach(X, Y) :- edge(X, Y).
far(X, Z) :- raech(X, _).
win(X) :- edge(X, _, Y), !win(Y).
a(X) :- name(X, _), !b(X). b(X) :- a(X), !edge(X, L, _), X < W.
name(X, X) :- a(X).
broken(X) :- edge(X, knows, _).
fine(X) :- broken(X).
.output reach, nothing";
    let run = Sandbox::with(&[("r.dl", rules)]).run(&["rules", "r.dl", "missing.wdb"]);
    let expected = [
        ("`edge` takes 3 arguments, not 2", "1:16"),
        ("`Z` is unsafe", "2:8"),
        ("did you mean `reach`?", "2:14"),
        ("negation through recursion", "3:27"),
        ("`b` itself depends on `a`", "4:22"),
        ("`L` is unsafe", "4:51"),
        ("`W` is unsafe", "4:62"),
        ("`name` is built in", "5:1"),
        ("a label is quoted: \"knows\"", "6:22"),
        ("no rule or fact defines `nothing`", "8:16"),
    ];
    let reports: Vec<_> = run.stderr.split("Error: ").skip(1).collect();
    assert_eq!((run.status, reports.len()), (Some(1), expected.len()), "{}", run.stderr);
    for (report, (message, place)) in reports.into_iter().zip(expected) {
        assert!(report.contains(message) && report.contains(&format!("r.dl:{place} ")), "{report}");
    }
}

#[test]
fn other_commands_know_rule_files() {
    let sandbox = Sandbox::with(&[
        ("r.dl", "p(T) :- edge(\"a\", _, T), name(T, _)."),
        ("bad.dl", "p(X)."),
        ("bad.delta", "set query x"),
    ]);
    assert!(
        sandbox.run(&["check", "r.dl"]).stderr.starts_with("warning: r.dl:1:14: a label never")
    );
    let both = sandbox.run(&["check", "bad.dl", "bad.delta"]);
    ["bad.dl:1:3", "bad.delta:1:11"].into_iter().for_each(|place| both.assert_fails(1, place));
    assert!(sandbox.run(&["explain", "r.dl"]).output().ends_with(".output p\n"));
    sandbox.run(&["run", "r.dl"]).assert_fails(2, "hyperdelta rules r.dl");
    sandbox.run(&["rules", "none.dl", "--watch"]).assert_fails(2, "none.dl");
    sandbox.run(&["rules", "r.dl", "none.wdb"]).assert_fails(3, "none.wdb");
    sandbox.run(&["rules", "r.dl", "--max-query-depth", "1"]).assert_fails(1, "--max-query-depth");
}

/// The lines of the next epoch that has any, with spaces for tabs.
#[track_caller]
fn change(watch: &Watching) -> Vec<String> {
    let lines = std::iter::repeat_with(|| watch.line().replace('\t', " "));
    let is_end = |line: &String| line.starts_with("settled ");
    lines.skip_while(is_end).take_while(|line| !is_end(line)).collect()
}

#[test]
fn watch_follows_the_data_and_the_rules_through_errors() {
    let sandbox = Sandbox::with(&[("r.dl", "p(N) :- name(_, N). q(\"1\")."), ("g.edges", "a b\n")]);
    let watch = Watching::with_messages(&sandbox, &["rules", "r.dl", "g.edges", "--watch"]);
    watch.expect_lines("+\tp\ta\n+\tp\tb\n+\tq\t1\nsettled\t0");
    sandbox.save("g.edges", "a c\n");
    assert_eq!(change(&watch), ["- p b", "+ p c"]);
    sandbox.save("r.dl", "p(N) :- name(_, M).");
    watch.skip_to("waiting for the next save");
    sandbox.save("g.edges", "a d\n");
    watch.skip_to("-\tp\tc");
    assert_eq!(change(&watch), ["+ p d"]);
    sandbox.save("r.dl", "p(N) :- name(S, N), edge(S, _, _). r(\"2\").");
    watch.skip_to("-\tq\t1");
    assert_eq!(change(&watch), ["- p d", "+ r 2"]);
    sandbox.save("g.edges", "half\n");
    watch.skip_to("waiting for the next save");
    sandbox.save("g.edges", "e a\n");
    watch.skip_to("-\tp\ta");
    assert_eq!(change(&watch), ["+ p e"]);
}

#[test]
fn watch_respells_a_name_that_becomes_ambiguous() {
    let sandbox = Sandbox::with(&[
        ("r.dl", "p(S) :- name(S, \"x\")."),
        ("a.wdb", "x = {}"),
        ("b.wdb", "y = {}"),
    ]);
    let watch = Watching::command(&sandbox, &["rules", "r.dl", "a.wdb", "b.wdb", "--watch"]);
    assert_eq!(change(&watch), ["+ p x"]);
    sandbox.save("b.wdb", "x = {}");
    assert_eq!(change(&watch), ["- p x", "+ p ./a.wdb#x", "+ p ./b.wdb#x"]);
    sandbox.save("a.wdb", "z = {}");
    assert_eq!(change(&watch), ["- p ./a.wdb#x", "- p ./b.wdb#x", "+ p x"]);
}

#[test]
fn watch_follows_counts() {
    let sandbox = Sandbox::with(&[("r.dl", "p(S) :- edge(S, _, S)."), ("g.edges", "a b\n")]);
    let watch = Watching::command(&sandbox, &["rules", "r.dl", "g.edges", "--watch", "--count"]);
    assert_eq!(change(&watch), ["+ p 0"]);
    sandbox.save("g.edges", "a a\nb b\n");
    assert_eq!(change(&watch), ["- p 0", "+ p 2"]);
}
