//! `select`: how the XMark questions grow with the data, and what an edit costs under aggregates.

pub mod support;

use std::fmt::Write;

use support::auctions::{QUESTIONS, auction_site};
use support::{Samples, Scratch, Table, Watching, median_ms, megabytes, ratio, time};

const FILES: usize = 250;
const ROWS_IN_A_FILE: usize = 4_000;
const SALES: &str = "from sale in Sales/file/row";

fn main() {
    support::run_sections(&[("xmark", xmark), ("edits", edits), ("memory", memory)]);
}

fn xmark(scratch: &Scratch) {
    let files = [("small.xml", 5), ("large.xml", 50)].map(|(name, scale)| {
        let xml = auction_site(scale);
        scratch.save(name, &xml);
        (name, megabytes(xml.len() as f64))
    });
    let table = Table::new(["question", &files[0].1, &files[1].1, "growth"]);
    for (number, question) in (1..).zip(QUESTIONS) {
        let [small, large] = files
            .each_ref()
            .map(|(name, _)| median_ms(3, scratch.hyperdelta("query").args([question, name])));
        table.row([&format!("{number}"), &time(small), &time(large), &ratio(large, small)]);
    }
}

/// Its first sale is of `amount`, to the customer `first`.
fn sales(file: usize, first: usize, amount: usize) -> String {
    let mut random = fastrand::Rng::with_seed(file as u64);
    let mut csv = format!("id,customer,amount\nfirst{file},c{first},{amount}\n");
    for row in 1..ROWS_IN_A_FILE {
        let (customer, cents) = (random.u32(..10_000), random.u32(..100_000));
        _ = writeln!(csv, "s{file}-{row},c{customer},{}.{:02}", cents / 100, cents % 100);
    }
    csv
}

fn save_sales(scratch: &Scratch, files: usize) {
    (0..files).for_each(|file| scratch.save(&format!("{file}.csv"), &sales(file, file, 1)));
    let links: Vec<_> = (0..files).map(|file| format!("'file':./{file}.csv")).collect();
    scratch.save("sales.wdb", &format!("Sales = {{ {} }}", links.join(", ")));
}

fn edits(scratch: &Scratch) {
    save_sales(scratch, FILES);
    let queries = [
        (
            "grouped sum, top 10",
            format!(
                "select sale/customer, sum(sale/amount) as total {SALES}
                 group by sale/customer order by total desc limit 10"
            ),
        ),
        ("sum and maximum", format!("select sum(sale/amount), max(sale/amount) {SALES}")),
        ("top 10 rows", format!("select sale/id {SALES} order by sale/amount desc limit 10")),
    ];
    let table =
        Table::new(["query", "load", "edit, median", "edit, worst", "load / edit", "memory"]);
    for (name, query) in queries {
        let (mut watching, load) =
            Watching::start(scratch, "--eager --set Sales=sales.wdb#Sales", &query);
        // Each file in turn gains the largest sale, and loses it again.
        let edit = |number: usize| {
            let file = number / 2 * 7;
            scratch.save(&format!("{file}.csv"), &sales(file, file, [9_000_000, 1][number % 2]));
            // A save that a poll finds just before its event comes is followed by an empty epoch.
            let mut epochs = std::iter::repeat_with(|| watching.epoch()).take(2);
            epochs.find(|epoch| epoch.edges > 0).expect("the edit changes the result").ms
        };
        let edits: Samples = (0..40).map(edit).collect();
        table.row([
            name,
            &time(load.ms),
            &time(edits.median()),
            &time(edits.percentile(100)),
            &ratio(load.ms, edits.median()),
            &megabytes(watching.memory()),
        ]);
    }
}

/// Each edit replaces every text and number that the query has made.
fn memory(scratch: &Scratch) {
    let version = |edit: usize| {
        let rows = (0..2_000).map(|row| format!("n{edit}-{row},{edit}.{row}\n"));
        scratch.save("rows.csv", &format!("name,amount\n{}", rows.collect::<String>()));
    };
    version(0);
    let query = "select concat(upper(r/name), \"!\") as loud, sum(r/amount * 1.19) as gross
                 from r in T/row group by loud order by gross desc limit 5";
    let (mut watching, _) = Watching::start(scratch, "--set T=rows.csv", query);
    let table = Table::new(["edits", "memory"]);
    for edit in 1..=1_000 {
        version(edit);
        watching.epoch();
        if [100, 300, 1_000].contains(&edit) {
            table.row([&edit.to_string(), &megabytes(watching.memory())]);
        }
    }
}
