//! One large file: a selective query beside DuckDB and lxml, and a save beside the load.

pub mod support;

use std::process::Command;
use std::time::Instant;

use support::people::{
    CSV, EDGES, Format, JSON, JSON_LINES, N_TRIPLES, WDB, XML, XML_WDB, XML_WITH_IDS,
};
use support::{
    Samples, Scratch, Table, Watching, finish, finish_with_peak, median_ms, megabytes, ratio, time,
};

fn main() {
    support::run_sections(&[("selective", selective), ("whole", whole), ("saves", saves)]);
}

/// The names of those who live in one city, in both forms. `records` is the path to them.
fn queries(records: &str) -> [(&'static str, String); 2] {
    let collect = format!(
        "set query collect {{'name':n where path <D> {records} <r> name <n> and 'city':\"City7\" in r}}"
    );
    [
        ("`collect`", collect),
        ("`select`", format!("select r/name from r in D/{records} where r/city = \"City7\";")),
    ]
}

fn run(scratch: &Scratch, format: &Format, query: &str) -> Command {
    let mut command = scratch.hyperdelta(&format!("run --set D={} -e", format.file));
    command.arg(query);
    command
}

fn selective(scratch: &Scratch) {
    const PEOPLE: usize = 600_000;
    let duckdb = |file: &str| {
        let mut command = scratch.python("duckdb/query.py");
        command.arg(format!("select name from '{file}' where city = 'City7'"));
        ("DuckDB", command)
    };
    let mut lxml = scratch.python("lxml/xpath.py");
    lxml.args([XML.file, "/people/person[city='City7']/name/text()"]);
    let table = Table::new([
        "file",
        "form",
        "peer",
        "its time",
        "our time",
        "ours / peer's",
        "memory / file",
        "at 10× the records",
    ]);
    for (format, records, (peer, mut command)) in [
        (CSV, "row", duckdb(CSV.file)),
        (JSON_LINES, "item", duckdb(JSON_LINES.file)),
        (XML, "people/person", ("lxml", lxml)),
    ] {
        scratch.save(format.file, &format.text(10 * PEOPLE));
        let larger =
            queries(records).map(|(_, query)| median_ms(3, &mut run(scratch, &format, &query)));
        let text = format.text(PEOPLE);
        scratch.save(format.file, &text);
        let (names, theirs) =
            (finish(&mut command).output.lines().count(), median_ms(5, &mut command));
        for ((form, query), larger) in queries(records).into_iter().zip(larger) {
            let (finished, peak) = finish_with_peak(&mut run(scratch, &format, &query));
            assert_eq!(
                finished.output.matches("Person").count(),
                names,
                "both find the same names"
            );
            let (ours, bytes) =
                (median_ms(5, &mut run(scratch, &format, &query)), text.len() as f64);
            let file = format!("{}, {}", format.name, megabytes(bytes));
            table.row([
                &file,
                form,
                peer,
                &time(theirs),
                &time(ours),
                &ratio(ours, theirs),
                &ratio(peak, bytes),
                &ratio(larger, ours),
            ]);
        }
    }
}

const BYTES: usize = 50_000_000;

/// Each with the path to its records, if it has any.
const FORMATS: [(Format, &str); 9] = [
    (CSV, "row"),
    (JSON_LINES, "item"),
    (JSON, "person"),
    (XML, "people/person"),
    (XML_WITH_IDS, "people/person"),
    (XML_WDB, "_"),
    (WDB, "_"),
    (N_TRIPLES, ""),
    (EDGES, ""),
];

/// A result that names the file needs all of it.
fn whole(scratch: &Scratch) {
    let table = Table::new(["50 MB of", "time", "peak memory", "time on one core", "speed-up"]);
    for (format, _) in FORMATS {
        scratch.save(format.file, &format.text_of_size(BYTES));
        let mut command = run(scratch, &format, "set query {'all':D}");
        let (ours, (_, peak)) = (median_ms(5, &mut command), finish_with_peak(&mut command));
        let alone = median_ms(5, command.env("RAYON_NUM_THREADS", "1"));
        table.row([format.name, &time(ours), &megabytes(peak), &time(alone), &ratio(alone, ours)]);
    }
}

fn saves(scratch: &Scratch) {
    let table = Table::new([
        "50 MB of",
        "form",
        "load",
        "save",
        "load / save",
        "save / plain read",
        "memory",
    ]);
    for (format, records) in FORMATS {
        let text = format.text_of_size(BYTES);
        let middle = text.len() / 2 + text[text.len() / 2..].find("City").expect("a city");
        let end = middle + text[middle..].find(|it: char| !it.is_alphanumeric()).expect("its end");
        let versions =
            ["Nowhere", "City7"].map(|city| [&text[..middle], city, &text[end..]].concat());
        let of_pairs = [
            ("`collect`", "set query collect {'name':n where path <D> _ <r> fst <n> and 'snd':\"City7\" in r}".to_owned()),
            ("`select`", "select r/fst from r in D/_ where r/snd = \"City7\";".to_owned()),
        ];
        for (form, query) in if records.is_empty() { of_pairs } else { queries(records) } {
            scratch.save(format.file, &versions[0]);
            let (mut watching, load) =
                Watching::start(scratch, &format!("--set D={}", format.file), &query);
            let save = |number: usize| {
                scratch.save(format.file, &versions[number % 2]);
                let epoch =
                    std::iter::repeat_with(|| watching.epoch()).find(|epoch| epoch.edges > 0);
                epoch.expect("the save changes the result").ms
            };
            let save = (1..12).map(save).collect::<Samples>().median();
            let read = |_| {
                let started = Instant::now();
                assert_eq!(
                    std::fs::read(scratch.path(format.file)).expect("the file").len(),
                    versions[1].len()
                );
                started.elapsed().as_secs_f64() * 1e3
            };
            let (read, memory) =
                ((0..5).map(read).collect::<Samples>().median(), megabytes(watching.memory()));
            table.row([
                format.name,
                form,
                &time(load.ms),
                &time(save),
                &ratio(load.ms, save),
                &ratio(save, read),
                &memory,
            ]);
        }
    }
}
