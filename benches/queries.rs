//! Queries: edits against the first load, memory over many edits and after large ones, and whole small
//! processes.

pub mod support;

use std::thread::sleep;
use std::time::Duration;

use support::{
    Bibliography, Following, Samples, Scratch, Table, Watching, finish, megabytes, ratio, time,
};

const ONE_STEP: &str = "set query collect { 'citing':p
    where 'publication':p in Bib, 'cites':c in p, 'year':y in c and 'year':y in First }";
const ANY_STEPS: &str = "set query collect { 'cited':c where path <./bib.xml#p2> cites+ <c> }";

/// Nine distinct sets, with the atoms and the empty set: `reprint` equals `handbook`.
const SHELF: &str = r#"
shelf = { book:survey, book:handbook, article:note, article:study, article:reprint }
survey = { cites:handbook, cites:note }
handbook = { by:"Okafor", on:"Tides" }
note = { cites:study }
study = { by:"Lindqvist", on:"Tides", cites:reprint }
reprint = { by:"Okafor", on:"Tides" }
"#;

fn main() {
    support::run_sections(&[
        ("edits", edits),
        ("memory", memory),
        ("emptied", emptied),
        ("small", small),
    ]);
}

fn edits(scratch: &Scratch) {
    let mut bibliography = Bibliography::generate(scratch, 50_000, 250);
    let table = Table::new([
        "query",
        "first load",
        "edges printed",
        "median edit",
        "99th percentile",
        "most edges printed",
        "load / edit",
    ]);
    for (name, query, element) in [
        ("one citation", ONE_STEP, Bibliography::CITATION_OF_FIRST),
        ("`cites+`", ANY_STEPS, "<cites>unpublished</cites>"),
    ] {
        let (mut watching, load) = Watching::start(scratch, Bibliography::FLAGS, query);
        let epochs = bibliography.edit(&mut watching, element, 400);
        let times: Samples = epochs.iter().map(|epoch| epoch.ms).collect();
        table.row([
            name,
            &time(load.ms),
            &load.edges.to_string(),
            &time(times.median()),
            &time(times.percentile(99)),
            &epochs.iter().fold(0, |most, epoch| epoch.edges.max(most)).to_string(),
            &ratio(load.ms, times.median()),
        ]);
    }
}

/// Every other edit brings a label and a set that have never been seen.
fn memory(scratch: &Scratch) {
    let mut bibliography = Bibliography::generate(scratch, 5_000, 50);
    let queries =
        format!("{ONE_STEP}; set query separate {{ 'publication':p in Bib where p = First }}");
    let (mut watching, _) = Watching::start(scratch, Bibliography::FLAGS, &queries);
    let table = Table::new(["edits", "resident memory"]);
    for edits in (0..=10_000).step_by(4) {
        if edits % 2_500 == 0 {
            table.row([&edits.to_string(), &megabytes(watching.memory())]);
        }
        bibliography.edit(&mut watching, Bibliography::CITATION_OF_FIRST, 2);
        bibliography.edit(&mut watching, &format!("<note><by>reader{edits}</by></note>"), 2);
    }
}

/// A file of one edge grows into a random graph, and then has that one edge again.
fn emptied(scratch: &Scratch) {
    const ONE_EDGE: &str = "0 1\n";
    const PAIRS: &str = "set query call HorizontalTC(G)";
    const COUNT: &str = "set query count(call HorizontalTC(G))";
    const WATCH: &str = "watch --format json --set G=g.txt";
    scratch.save("reach.dl", include_str!("../rules/reachability.dl"));
    let table =
        Table::new(["command", "edges", "at first", "grown", "emptied", "growth that remains"]);
    for (name, words, query, vertices) in [
        ("`watch`, the pairs of a closure", WATCH, Some(PAIRS), 600),
        ("`watch`, their count", WATCH, Some(COUNT), 1_000),
        ("the same on two workers", &format!("{WATCH} --workers 2"), Some(COUNT), 1_000),
        ("`rules --watch`, a closure", "rules --watch reach.dl g.txt", None, 1_200),
        ("`serve`, the count of a closure", "serve --set G=g.txt", Some(COUNT), 1_000),
        ("`bisim --watch`", "bisim --watch g.txt", None, 200_000),
    ] {
        scratch.save("g.txt", ONE_EDGE);
        let command = &mut scratch.hyperdelta(words);
        let mut following = match query {
            Some(query) if words.starts_with("serve") => Following::serve(command, query),
            Some(query) => Following::start(command.args(["-e", query]), "settled"),
            None if words.starts_with("bisim") => Following::start(command, "classes"),
            None => Following::start(command, "settled"),
        };
        // A file as new as this one is read once more.
        sleep(Duration::from_millis(300));
        let mut random = fastrand::Rng::with_seed(1);
        let edge = |_| format!("{} {}\n", random.usize(..vertices), random.usize(..vertices));
        let graph: String = (0..3 * vertices).map(edge).collect();
        let first = following.memory();
        let [grown, emptied] = [&graph, ONE_EDGE].map(|text| {
            scratch.save("g.txt", text);
            following.await_epoch();
            sleep(Duration::from_secs(5));
            following.memory()
        });
        table.row([
            name,
            &(3 * vertices).to_string(),
            &megabytes(first),
            &megabytes(grown),
            &megabytes(emptied),
            &format!("{:.0}%", 100.0 * (emptied - first) / (grown - first)),
        ]);
    }
}

fn small(scratch: &Scratch) {
    scratch.save("shelf.wdb", SHELF);
    let table = Table::new(["query", "whole process, median of 21"]);
    for (name, query) in [
        ("a selection", "set query separate { 'article':a in S where 'by':\"Okafor\" in a }"),
        ("the linear order", "set query call SuccessorPairs(call StrictLinOrder_on_TC(S))"),
    ] {
        let run = |_| finish(scratch.hyperdelta("run --set S=shelf.wdb#shelf -e").arg(query)).ms;
        table.row([name, &time((0..21).map(run).collect::<Samples>().median())]);
    }
}
