//! What the optimiser promises, judged by the rows that `--timings` counts and never by time.

#[path = "../../benches/support/wordings.rs"]
mod wordings;

use crate::support::Sandbox;

/// The answers to `queries`, and how many rows their operators received.
fn measure(sandbox: &Sandbox, queries: &str, flags: &str) -> (String, u64) {
    let flags: Vec<_> = flags.split_whitespace().collect();
    let finished =
        sandbox.run(&[&["run", "--timings", "--workers", "1", "-e", queries], &flags[..]].concat());
    let rows =
        |line: &str| line.split_once(" ms ")?.1.split_once(" rows ")?.0.trim().parse::<u64>().ok();
    let rows = finished.stderr.lines().filter_map(rows).sum();
    assert!(rows > 0, "{}", finished.stderr);
    (finished.stdout, rows)
}

fn count(number: usize) -> String {
    format!("Result = {{ '{number}':{{}} }}\n")
}

#[test]
fn closures_and_joins_grow_with_their_output_in_any_wording() {
    for family in wordings::families() {
        let sandboxes = [50, 500].map(|size| Sandbox::with(&[("d.wdb", &(family.data)(size))]));
        for (name, term) in family.terms {
            let query = format!("set query count({term})");
            let [(small, few), (large, many)] =
                sandboxes.each_ref().map(|sandbox| measure(sandbox, &query, wordings::FLAGS));
            // A chain of five has 10 pairs, or 15 with each vertex and itself.
            let per_item = (1..=3).find(|factor| small == count(50 * factor)).expect(name);
            assert_eq!(large, count(500 * per_item), "{name}");
            assert!(many <= 11 * few, "{name}: {few} rows, then {many}");
        }
    }
}

fn chain(length: usize) -> Sandbox {
    let edges: String = (0..length).map(|from| format!("{from} {}\n", from + 1)).collect();
    Sandbox::with(&[("chain.edges", &edges)])
}

#[test]
fn a_constant_restricts_a_closure_from_either_end() {
    let sandbox = chain(200);
    let (all, all_rows) =
        measure(&sandbox, "set query count(call HorizontalTC(./chain.edges))", "");
    assert_eq!(all, count(201 * 202 / 2));
    for (end, vertex) in [("fst", 195), ("snd", 5)] {
        let query = format!(
            "set query count(separate {{ _:p in call HorizontalTC(./chain.edges) where '{end}':\"{vertex}\" in p }})"
        );
        let (some, rows) = measure(&sandbox, &query, "");
        assert_eq!(some, count(6));
        assert!(rows < all_rows / 5, "{end}: {rows} of {all_rows} rows");
    }
}

#[test]
fn the_queries_of_a_batch_share_their_work() {
    let sandbox = chain(100);
    let closure = "set query count(call HorizontalTC(./chain.edges));";
    let ((_, once), (_, five_times)) =
        (measure(&sandbox, closure, ""), measure(&sandbox, &closure.repeat(5), ""));
    assert_eq!(five_times, once);
}

#[test]
fn explain_shows_what_was_rewritten() {
    let sandbox = Sandbox::with(&[]);
    let explain = |query| sandbox.run(&["explain", "--before", "-e", query]).output();
    let text = explain(
        "set query separate { _:x in ./d.wdb#a where 'k':call First(call Pair(x, {})) in x }",
    );
    let (before, after) = text.split_once("// After it").unwrap();
    assert!(before.contains("a new set for each row") && !after.contains("a new set"), "{text}");
    assert!(after.contains("class := bisimulation of edge, from edge("), "{text}");
    let text = explain("set query separate { _:x in ./d.wdb#a where 'name':\"Ada\" in x }");
    assert!(!text.split_once("// After it").unwrap().1.contains("class"), "{text}");
}

#[test]
fn calls_that_expand_exponentially_are_refused() {
    let double = |n: usize| format!("set query F{}(set x) be call F{n}(call F{n}(x))", n + 1);
    let declarations = Vec::from_iter((0..40).map(double)).join(", ");
    let query = format!(
        "set query let set query F0(set x) be {{'a':x}}, {declarations} in call F40({{}}) endlet"
    );
    let finished = Sandbox::with(&[]).run(&["run", "--max-query-size", "2000", "-e", &query]);
    finished.assert_fails(1, "--max-query-size");
}
