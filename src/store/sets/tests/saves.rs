//! After random edits of its bytes, a file that is read in chunks and patched is as if it had been read
//! afresh in one piece, errors included, and the changes add up to that.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::random::{Sum, assert_consistent};
use super::samples::{Author, SAMPLES, Sample};
use crate::model::{Facet, Labels, Location, OccurrenceScan, Selection, SetId, Value};
use crate::store::occurrence::Occurrence;
use crate::store::sets::Store;
use crate::store::testing::Fixture;
use crate::store::{Change, OccurrenceText, ReadOptions};

/// Equal sets look the same, whichever of them are atoms by their ids.
fn shape(store: &Store, set: SetId) -> String {
    let element = |(label, member)| {
        let member =
            store.name(member).map_or_else(|| shape(store, member), |name| name.to_string());
        format!("{:?}:{member}", store.labels().text(label))
    };
    format!("{:?}", BTreeSet::from_iter(store.elements(set).map(element)))
}

fn scans() -> Vec<OccurrenceScan<Value>> {
    let scan = |selection, facets: &[Facet]| OccurrenceScan {
        selection,
        source: None,
        label: None,
        facets: [&[Facet::File, Facet::Order, Facet::Source], facets].concat(),
    };
    vec![
        scan(Selection::All, &[Facet::Version, Facet::Language, Facet::Name]),
        scan(Selection::All, &[Facet::Position, Facet::IsLast]),
        scan(Selection::All, &[Facet::Label, Facet::Target, Facet::Member]),
        scan(Selection::Containers, &[Facet::Target]),
        scan(Selection::Definitions, &[Facet::Version, Facet::Name]),
    ]
}

fn shown(at: Occurrence<'_>, labels: &Labels) -> String {
    let value = match at.value(Selection::All) {
        OccurrenceText::Stored(value) => value.as_label().map(|label| labels.text(label)),
        OccurrenceText::Joined(text) => Some(text.into_owned()),
    };
    format!("{value:?} {:?}", at.datum(|_| String::new()))
}

/// For each scan, its rows. What an occurrence shows may change only along with its version.
#[derive(Debug, Default, PartialEq)]
struct Rows(BTreeMap<(usize, Vec<Value>), String>);

impl Rows {
    fn apply(&mut self, change: &Change, labels: &Labels) {
        for table in &change.tables {
            for ((number, scan), part) in
                scans().iter().enumerate().flat_map(|it| [(it, 0), (it, 1)])
            {
                table.each_difference(scan, (part, 2), |row, at, is_added| {
                    let shown = if scan.facets.contains(&Facet::Version) {
                        shown(at, labels)
                    } else {
                        String::new()
                    };
                    match is_added {
                        true => assert_eq!(self.0.insert((number, row.to_vec()), shown), None),
                        false => assert_eq!(self.0.remove(&(number, row.to_vec())), Some(shown)),
                    }
                });
            }
        }
    }
}

/// All that a query can tell of the store, without ids.
fn describe(store: &Store, file: &Location) -> Vec<String> {
    let (all, mut lines) = (store.snapshot(), BTreeSet::new());
    lines.extend(
        all.named
            .iter()
            .map(|&set| format!("{} = {}", store.name(set).unwrap(), shape(store, set))),
    );
    lines.insert(format!(
        "{:?}",
        Vec::from_iter(store.equations(file).into_iter().map(|(name, _)| name))
    ));
    for (table, scan) in all.tables.iter().flat_map(|table| [(table, 0), (table, 4)]) {
        let mut written = Vec::new();
        table.each_difference(&scans()[scan], (0, 1), |row, at, _| {
            let is_named = scan == 0 || row[4] != Value::NONE;
            written.extend(
                is_named.then(|| format!("{} {}", at.whereabouts(), shown(at, store.labels()))),
            );
        });
        lines.insert(written.join("\n"));
    }
    lines.iter().flat_map(|text| text.lines()).map(str::to_owned).collect()
}

/// How many of the good saves there were, and how many of those kept some chunk.
fn check_saves(sample: &Sample, seed: u64) -> [usize; 2] {
    let rules = || sample.rules.iter().map(|rule| rule.parse().unwrap()).collect();
    let chunk_bytes = [4, 30, 90][seed as usize % 3].try_into().ok();
    let mut site =
        Fixture::with(|options, _| (options.chunk_bytes, options.rules) = (chunk_bytes, rules()));
    let has_occurrences = seed % 4 != 3;
    if has_occurrences {
        site.store.track_occurrences();
    }
    site.write("other.wdb", "x = \"far\"");
    let (mut author, root) = (Author::new(sample, seed), site.name(sample.file));
    let (mut good, mut text) = (Vec::new(), author.first_version());
    let (mut sum, mut rows, mut counts) = (Sum::default(), Rows::default(), [0, 0]);
    for step in 0..15 {
        let context = format!(
            "{}, seed {seed}, step {step}:\n{}",
            sample.file,
            String::from_utf8_lossy(&text)
        );
        let outcome = site.write(sample.file, &text).update(&[sample.file]);
        let mut fresh = Store::new(
            Labels::default(),
            ReadOptions { rules: rules(), chunk_bytes: None, ..ReadOptions::default() },
        );
        if has_occurrences {
            fresh.track_occurrences();
        }
        let expected =
            fresh.update(std::slice::from_ref(&root), &[], &[]).map_err(|it| site.shorten(&it));
        assert_eq!(outcome.as_ref().err(), expected.as_ref().err(), "{context}");
        if let Ok(change) = outcome {
            let (ours, theirs) = (describe(&site.store, &root.file), describe(&fresh, &root.file));
            assert_eq!(
                ours.iter().zip(&theirs).find(|(ours, theirs)| ours != theirs),
                None,
                "{context}"
            );
            assert_eq!(ours.len(), theirs.len(), "{context}");
            sum.apply(&change);
            rows.apply(&change, &site.labels);
            let versions =
                change.tables.iter().filter_map(|it| it.old.as_ref().zip(it.new.as_ref()));
            let mut chunks = versions.flat_map(|(old, new)| {
                [(old.chunks.first(), new.chunks.first()), (old.chunks.last(), new.chunks.last())]
            });
            counts[0] += usize::from(!change.tables.is_empty() && step > 0);
            counts[1] +=
                usize::from(chunks.any(|(old, new)| old.map(Arc::as_ptr) == new.map(Arc::as_ptr)));
            good.clone_from(&text);
        } else if !good.is_empty() && author.rng.u8(..4) > 0 {
            text.clone_from(&good);
        }
        assert_consistent(&site.store, &sum);
        let mut all = Rows::default();
        all.apply(&site.store.snapshot(), &site.labels);
        assert!(rows == all, "{context}");
        (0..author.rng.u8(1..4)).for_each(|_| author.edit(&mut text));
    }
    counts
}

#[test]
fn a_patched_file_is_as_a_fresh_one() {
    let number = |name, usual| std::env::var(name).map_or(usual, |it| it.parse().unwrap());
    let (first, cases): (u64, u64) = (number("HYPERDELTA_SEED", 0), number("HYPERDELTA_CASES", 4));
    for sample in &SAMPLES {
        let counts = (first..first + cases).map(|seed| check_saves(sample, seed));
        let [good, patched] = counts.fold([0, 0], |sum, it| [sum[0] + it[0], sum[1] + it[1]]);
        assert!(
            patched > 0 && 4 * patched > good,
            "{}: {patched} of {good} saves were patches",
            sample.file
        );
    }
}
