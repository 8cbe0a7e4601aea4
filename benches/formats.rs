//! Ordinary XML: a one-line query beside lxml, an edit against a parse, and very large files.

pub mod support;

use support::{
    Samples, Scratch, Table, Watching, finish, finish_with_peak, median_ms, megabytes, public_file,
    ratio, time,
};

const CAPITALS: &str =
    "set query collect { 'n':n where path <W> mondial/country/capital/name <n> }";
const XPATH: &str = "id(/mondial/country/@capital)/name/text()";

fn main() {
    support::run_sections(&[("mondial", mondial), ("large", large)]);
}

fn mondial(scratch: &Scratch) {
    for name in ["mondial.xml", "mondial.dtd"] {
        let Some(file) = public_file(name) else { return };
        std::fs::write(scratch.path(name), std::fs::read(file).expect("a public file"))
            .expect("a copy");
    }
    let mut lxml = scratch.python("lxml/xpath.py");
    lxml.args(["mondial.xml", XPATH]);
    let mut ours = scratch.hyperdelta("run --set W=mondial.xml -e");
    ours.arg(CAPITALS);
    let names = finish(&mut ours).output.matches("'n':").count();
    assert_eq!(names, finish(&mut lxml).output.lines().count(), "both find the same names");
    let (theirs, ours) = (median_ms(11, &mut lxml), median_ms(11, &mut ours));
    Table::new(["lxml", "hyperdelta", "lxml / hyperdelta"]).row([
        &time(theirs),
        &time(ours),
        &ratio(theirs, ours),
    ]);

    let parse =
        median_ms(11, scratch.hyperdelta("run --set W=mondial.xml -e").arg("set query {'w':W}"));
    let (mut watching, _) = Watching::start(scratch, "--set W=mondial.xml", CAPITALS);
    let text = scratch.read("mondial.xml");
    let edit = |number| {
        scratch.save(
            "mondial.xml",
            &text.replacen("<name>Tirana<", &format!("<name>Tirana {number}<"), 1),
        );
        let epoch = watching.epoch();
        assert!(epoch.edges > 0, "the edit changes the result");
        epoch.ms
    };
    let edit = (0..21).map(edit).collect::<Samples>().median();
    let table = Table::new(["reading the file", "one edited city under `watch`", "edit / reading"]);
    table.row([&time(parse), &time(edit), &ratio(edit, parse)]);
}

fn large(scratch: &Scratch) {
    const QUERIES: [(&str, &str); 2] = [
        (
            "a path with a test",
            "set query collect { 't':t
            where path <B> bibliography/publication <p> title <t> and 'year':\"1999\" in p }",
        ),
        ("a count that compares all publications", "set query count(U B)"),
    ];
    let generate = |publications: u64| {
        finish(&mut scratch.hyperdelta(&format!(
            "generate bibliography --format dtd-xml --size {publications} -o b.xml"
        )));
        std::fs::metadata(scratch.path("b.xml")).expect("the generated file").len() as f64
    };
    let bytes_each = generate(250_000) / 250_000.0;
    let table =
        Table::new(["query", "file", "time", "time / 50 MB's", "peak memory", "memory / file"]);
    let mut firsts = [None; 2];
    for wanted in [50e6, 150e6, 500e6] {
        let bytes = generate((wanted / bytes_each) as u64);
        for ((name, query), first) in QUERIES.into_iter().zip(&mut firsts) {
            let (finished, peak) =
                finish_with_peak(scratch.hyperdelta("run --set B=b.xml -e").arg(query));
            let growth = ratio(finished.ms, *first.get_or_insert(finished.ms));
            table.row([
                name,
                &megabytes(bytes),
                &time(finished.ms),
                &growth,
                &megabytes(peak),
                &ratio(peak, bytes),
            ]);
        }
    }
}
