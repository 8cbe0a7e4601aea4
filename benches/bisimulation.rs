//! Bisimulation from scratch and maintained: beside merc, at scale, and where it does badly.

pub mod support;

use serde_json::Value;
use support::{
    Bibliography, Samples, Scratch, Table, Watching, finish, megabytes, number, ratio, time,
};

const RUNS: usize = 5;
const EQUALITY: &str =
    "set query collect { 'citing':p where 'publication':p in Bib, 'cites':c in p and c = First }";

fn main() {
    support::run_sections(&[
        ("scratch", from_scratch),
        ("growth", growth),
        ("maintained", maintained),
        ("scaling", scaling),
        ("unfavourable", unfavourable),
    ]);
}

/// Medians on one `.aut` file, in milliseconds.
struct Race {
    merc_refinement: f64,
    merc_process: f64,
    our_process: f64,
    summary: Value,
}

/// The two take turns, so that a busy machine slows both.
fn race(scratch: &Scratch, family: &str) -> Race {
    let peer = support::build_peer("merc");
    finish(&mut scratch.hyperdelta(&format!("generate {family} -o graph.aut")));
    let mut summary = Value::Null;
    let run = |_| {
        let merc = finish(scratch.command(&peer).arg("graph.aut"));
        let ours = finish(&mut scratch.hyperdelta("bisim --summary graph.aut"));
        summary = ours.json();
        assert_eq!(summary["classes"], merc.json()["classes"], "{family}");
        [number(&merc.json()["refine_ms"]), merc.ms, ours.ms]
    };
    let runs: Vec<_> = (0..RUNS).map(run).collect();
    let [merc_refinement, merc_process, our_process] =
        [0, 1, 2].map(|column| runs.iter().map(|run| run[column]).collect::<Samples>().median());
    Race { merc_refinement, merc_process, our_process, summary }
}

fn from_scratch(scratch: &Scratch) {
    let table = Table::new(["data", "sets", "edges", "classes", "merc", "hyperdelta", "speed-up"]);
    for family in [
        "bibliography --size 100000",
        "tree --size 1000000",
        "chain --size 500000 --copies 2",
        "random --size 300000",
        "mirrored --size 150000",
        "random --size 2000 --degree 500",
    ] {
        let Race { merc_process, our_process, summary, .. } = race(scratch, family);
        table.row([
            &format!("`{family}`"),
            &summary["sets"].to_string(),
            &summary["edges"].to_string(),
            &summary["classes"].to_string(),
            &time(merc_process),
            &time(our_process),
            &ratio(merc_process, our_process),
        ]);
    }
}

/// Whole processes on a bibliography, and on one of ten times its size, in turns.
fn growth(scratch: &Scratch) {
    let sizes = [100_000, 1_000_000];
    for size in sizes {
        finish(
            &mut scratch.hyperdelta(&format!("generate bibliography --size {size} -o {size}.aut")),
        );
    }
    let run = |size| finish(&mut scratch.hyperdelta(&format!("bisim --summary {size}.aut"))).ms;
    let runs: Vec<_> = (0..RUNS).map(|_| sizes.map(run)).collect();
    let [small, large] =
        [0, 1].map(|at| runs.iter().map(|run| run[at]).collect::<Samples>().median());
    let table = Table::new(["100,000 publications", "1,000,000", "growth"]);
    table.row([&time(small), &time(large), &ratio(large, small)]);
}

/// The figures of `bench` for single edits.
struct Upkeep {
    load: f64,
    edit: f64,
    slow_edit: f64,
    scratch: f64,
    bytes: f64,
    edges: f64,
    reclassified: f64,
}

/// Of a few runs, that with the median load.
fn upkeep(scratch: &Scratch, family: &str) -> Upkeep {
    let run = |_| {
        let words = format!("bench {family} --batches 1 --seconds 1 --format json");
        let report = finish(&mut scratch.hyperdelta(&words)).json();
        let edits = &report["batches"][0];
        Upkeep {
            load: number(&report["load_ms"]),
            edit: number(&edits["median_ms"]),
            slow_edit: number(&edits["p99_ms"]),
            scratch: number(&report["scratch_ms"]),
            bytes: report["peak_bytes"].as_f64().unwrap_or(f64::NAN),
            edges: number(&report["edges"]),
            reclassified: number(&edits["reclassified"]),
        }
    };
    let mut runs: Vec<_> = (0..3).map(run).collect();
    runs.sort_by(|a, b| a.load.total_cmp(&b.load));
    runs.swap_remove(1)
}

fn plot(scratch: &Scratch, family: &str, name: &str) {
    let path = support::artifacts().join(name);
    let report = finish(scratch.hyperdelta(&format!("bench {family} --plot")).arg(&path));
    println!("{}\nThe plot is {}.\n", report.output, path.display());
}

fn maintained(scratch: &Scratch) {
    const FAMILY: &str = "bibliography --size 100000";
    let merc = race(scratch, FAMILY).merc_refinement;
    let ours = upkeep(scratch, FAMILY);
    let mut bibliography = Bibliography::generate(scratch, 100_000, 500);
    let start = || Watching::start(scratch, Bibliography::FLAGS, EQUALITY);
    let load = (0..RUNS).map(|_| start().1.ms).collect::<Samples>().median();
    let (mut watching, _) = start();
    let epochs = bibliography.edit(&mut watching, Bibliography::CITATION_OF_FIRST, 400);
    let saved = epochs.iter().map(|epoch| epoch.ms).collect::<Samples>().median();
    drop(watching);

    let table = Table::new(["work", "time", "against merc"]);
    table.row(["merc's refinement, without reading", &time(merc), ""]);
    for (work, ms) in [
        ("maintained load", ours.load),
        ("median edit", ours.edit),
        ("`watch` with set equality: first load, with reading", load),
        ("`watch` with set equality: median save", saved),
    ] {
        let against = match ms < merc {
            true => format!("{} faster", ratio(merc, ms)),
            false => format!("{} slower", ratio(ms, merc)),
        };
        table.row([work, &time(ms), &against]);
    }
    drop(table);
    plot(scratch, FAMILY, "bibliography.svg");
}

fn scaling(scratch: &Scratch) {
    let table = Table::new(["data", "load", "median edit", "from scratch", "peak memory"]);
    let chains = |size: usize| format!("chain --copies 2 --size {size} --at x{}", size - 1);
    let bibliography = |size: usize| format!("bibliography --size {size}");
    for families in [[2_000, 20_000].map(chains), [100_000, 1_000_000].map(bibliography)] {
        let [small, large] = families.map(|family| {
            let found = upkeep(scratch, &family);
            let [load, edit, scratch] = [found.load, found.edit, found.scratch].map(time);
            table.row([&format!("`{family}`"), &load, &edit, &scratch, &megabytes(found.bytes)]);
            found
        });
        table.row([
            "growth",
            &ratio(large.load, small.load),
            &ratio(large.edit, small.edit),
            &ratio(large.scratch, small.scratch),
            &ratio(large.bytes, small.bytes),
        ]);
    }
}

fn unfavourable(scratch: &Scratch) {
    let table = Table::new([
        "data",
        "load",
        "bytes an edge",
        "median edit",
        "99th percentile",
        "sets moved",
        "from scratch",
    ]);
    for family in [
        "mirrored --size 50000",
        "chain --size 100000 --copies 2",
        "ring --size 100000",
        "random --size 2000 --degree 500",
        "random --size 10000 --degree 100",
        "random --size 300000",
    ] {
        let found = upkeep(scratch, family);
        table.row([
            &format!("`{family}`"),
            &time(found.load),
            &format!("{:.0}", found.bytes / found.edges),
            &time(found.edit),
            &time(found.slow_edit),
            &format!("{:.0}", found.reclassified),
            &time(found.scratch),
        ]);
    }
    drop(table);
    plot(scratch, "mirrored --size 50000", "mirrored.svg");
}
