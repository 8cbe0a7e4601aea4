//! Queries: edits against the first load, memory over many edits, and whole small processes.

pub mod support;

use support::{Bibliography, Samples, Scratch, Table, Watching, finish, megabytes, ratio, time};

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
    support::run_sections(&[("edits", edits), ("memory", memory), ("small", small)]);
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
