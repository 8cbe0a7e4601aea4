//! Closures and joins as users word them, a large closure beside ascent, and batches of queries.

pub mod support;

use support::{
    Bibliography, Scratch, Table, build_peer, finish_with_peak, median_ms, megabytes, public_file,
    ratio, time, wordings,
};

fn main() {
    support::run_sections(&[("wordings", growth), ("closure", closure), ("batch", batch)]);
}

fn growth(scratch: &Scratch) {
    let table = Table::new(["wording", "10,000", "100,000", "growth"]);
    for family in wordings::families() {
        let [small, large] = [10_000, 100_000].map(|size| {
            scratch.save("d.wdb", &(family.data)(size));
            let run = |(_, term): &(&str, &str)| {
                let mut command = scratch.hyperdelta(&format!("run {} -e", wordings::FLAGS));
                median_ms(3, command.arg(format!("set query count({term})")))
            };
            Vec::from_iter(family.terms.iter().map(run))
        });
        for ((name, _), (small, large)) in family.terms.iter().zip(small.into_iter().zip(large)) {
            table.row([name, &time(small), &time(large), &ratio(large, small)]);
        }
    }
}

fn closure(scratch: &Scratch) {
    let Some(graph) = public_file("gnutella08.txt") else { return };
    std::fs::copy(graph, scratch.path("g.txt")).expect("a copy of the graph");
    scratch.save("reach.dl", include_str!("../rules/reachability.dl"));
    scratch.save("all.delta", "set query count(call HorizontalTC(./g.txt))");
    let one_source = "separate { _:p in call HorizontalTC(./g.txt) where 'fst':\"0\" in p }";
    scratch.save("one.delta", &format!("set query count({one_source})"));
    let peer = build_peer("ascent");
    let ascent = |mode| {
        let mut command = scratch.command(&peer);
        command.args(["g.txt", mode]);
        command
    };
    let table = Table::new(["program", "pairs", "time", "peak memory", "time / ascent's"]);
    let mut baseline = None;
    for (name, mut command) in [
        ("ascent", ascent("serial")),
        ("ascent, parallel", ascent("parallel")),
        ("`rules --count`", scratch.hyperdelta("rules --count reach.dl g.txt")),
        ("`count(call HorizontalTC(G))`", scratch.hyperdelta("run all.delta")),
        ("the same, from one vertex", scratch.hyperdelta("run one.delta")),
    ] {
        let (finished, peak) = finish_with_peak(&mut command);
        let pairs: String = finished.output.chars().filter(char::is_ascii_digit).collect();
        let against = ratio(finished.ms, *baseline.get_or_insert(finished.ms));
        table.row([name, &pairs, &time(finished.ms), &megabytes(peak), &against]);
    }
}

fn batch(scratch: &Scratch) {
    Bibliography::generate(scratch, 50_000, 250);
    let query = |year: usize| {
        let cited = match year % 2 {
            0 => "'cites':c in p",
            _ => "path <p> cites/cites <c>",
        };
        let generators = format!("'publication':p in Bib, {cited}, 'year':y in c");
        format!("set query count(collect {{ 'p':p where {generators} and y = \"{year}\" }});")
    };
    let queries: Vec<_> = (1990..2010).map(query).collect();
    let run = |text: &str| {
        median_ms(3, scratch.hyperdelta(&format!("run {} -e", Bibliography::FLAGS)).arg(text))
    };
    let (apart, together) = (queries.iter().map(|query| run(query)).sum(), run(&queries.concat()));
    let table = Table::new(["20 runs", "one run of 20 queries", "saving"]);
    table.row([&time(apart), &time(together), &ratio(apart, together)]);
}
