//! After any edits, a store equals a fresh one, and its changes add up to its content.

use std::collections::BTreeSet;

use fastrand::Rng;

use crate::model::{Edge, Labels, SetId};
use crate::store::sets::Store;
use crate::store::testing::{Fixture, show};
use crate::store::{Change, InputFormat, ReadOptions};

/// The last changes its kind: `.xml` may be XML-WDB or ordinary.
const FILES: [&str; 5] = ["0.wdb", "1.wdb", "2.wdb", "g.edges", "x.xml"];

fn label(rng: &mut Rng) -> String {
    if rng.u8(..8) == 0 {
        format!("rare{}", rng.u16(..))
    } else {
        ["a", "b", "7"][rng.usize(..3)].into()
    }
}

fn set(rng: &mut Rng, depth: u32) -> String {
    let member = |rng: &mut Rng| match rng.u8(..12) {
        0 => format!("./{}", FILES[rng.usize(..FILES.len())]),
        1 => format!("./{}#a", FILES[rng.usize(..FILES.len())]),
        2 if rng.u8(..4) == 0 => format!("./{}#b", FILES[rng.usize(..3)]),
        2 | 3 => "a".to_owned(),
        4..8 if depth > 0 => set(rng, depth - 1),
        _ => format!("\"{}\"", label(rng)),
    };
    let elements: Vec<_> =
        (0..rng.u8(..4)).map(|_| format!("{}:{}", label(rng), member(rng))).collect();
    format!("{{{}}}", elements.join(", "))
}

/// Draws from few seeds, so that versions of a file share some of their parts.
fn content(file: &str, rng: &mut Rng) -> String {
    let mut part = || set(&mut Rng::with_seed(rng.u64(..40)), 3);
    let equations = format!("a = {{ p:{}, p:{} }}\nb = {}", part(), part(), part());
    match InputFormat::of_path(file.as_ref()) {
        _ if rng.u8(..25) == 0 => "{ broken".to_owned() + "\nx",
        Some(InputFormat::Wdb) if rng.u8(..4) == 0 => equations.lines().take(1).collect(),
        Some(InputFormat::Wdb) => equations,
        Some(InputFormat::Edges) => {
            (0..rng.u8(1..5)).map(|_| format!("a {} {}\n", label(rng), label(rng))).collect()
        }
        _ if rng.bool() => format!("<a xml:id='a'><b c='{}'>{}</b></a>", label(rng), label(rng)),
        _ => format!(
            "<s:eqns xmlns:s='http://www.csc.liv.ac.uk/~molyneux/XML-WDB'>\
             <s:eqn s:id='a'>{}<l s:href='0.wdb#a'/></s:eqn></s:eqns>",
            label(rng)
        ),
    }
}

/// The sum of all changes so far.
#[derive(Default, Debug, PartialEq)]
pub(super) struct Sum {
    edges: BTreeSet<Edge>,
    named: BTreeSet<SetId>,
    repeating: BTreeSet<SetId>,
}

impl Sum {
    /// Adds first, so that an item which is both added and removed fails either way.
    pub(super) fn apply(&mut self, change: &Change) {
        assert!(change.removed.iter().all(|edge| self.edges.contains(edge)));
        assert!(change.unnamed.iter().all(|set| self.named.contains(set)));
        assert!(change.added.iter().all(|&edge| self.edges.insert(edge)));
        assert!(change.named.iter().all(|&set| self.named.insert(set)));
        assert!(change.removed.iter().all(|edge| self.edges.remove(edge)));
        assert!(change.unnamed.iter().all(|set| self.named.remove(set)));
        assert!(change.repeating.iter().all(|&set| self.repeating.insert(set)));
        assert!(change.unrepeating.iter().all(|set| self.repeating.remove(set)));
    }
}

fn describe(store: &Store, labels: &Labels) -> BTreeSet<String> {
    let equation = |set| format!("{} = {}", store.name(set).unwrap(), show(store, labels, set));
    store.snapshot().named.into_iter().map(equation).collect()
}

pub(super) fn assert_consistent(store: &Store, sum: &Sum) {
    let mut snapshot = Sum::default();
    snapshot.apply(&store.snapshot());
    assert_eq!(&snapshot, sum);
    assert_eq!(store.statistics().edges, sum.edges.len());
    for edge in &sum.edges {
        assert!(store.elements(edge.set).any(|element| element == (edge.label, edge.member)));
        assert_eq!(store.name(edge.member).is_some(), sum.named.contains(&edge.member));
    }
    assert!(sum.named.iter().all(|&set| store.resolve(&store.name(set).unwrap()) == Some(set)));
}

#[test]
fn edits_lead_where_a_fresh_load_does() {
    let (mut good, mut failed) = (0, 0);
    for seed in 0..30 {
        let mut rng = Rng::with_seed(seed);
        let (mut site, mut sum) = (Fixture::new(), Sum::default());
        let mut followed = std::collections::BTreeSet::new();
        for file in FILES {
            site.write(file, content(file, &mut rng));
        }
        for step in 0..60 {
            for _ in 0..rng.u8(1..3) {
                let file = FILES[rng.usize(..FILES.len())];
                site.write(file, content(file, &mut rng));
            }
            let roots = [&["0.wdb#a"][..], &["0.wdb"], &["1.wdb#a", "x.xml"]][step / 7 % 3];
            let outcome = site.update(roots);

            for file in site.store.take_follow_changes() {
                _ = if site.store.follows(&file) {
                    followed.insert(file)
                } else {
                    followed.remove(&file)
                };
            }
            assert!(followed.iter().eq(site.store.followed()), "seed {seed}");
            let labels = Labels::default();
            let mut fresh = Store::new(labels.clone(), ReadOptions::default());
            let roots: Vec<_> = roots.iter().map(|root| site.name(root)).collect();
            assert_eq!(
                outcome.is_ok(),
                fresh.update(&roots, &[], &[]).is_ok(),
                "seed {seed}: {outcome:?}"
            );
            if let Ok(change) = outcome {
                sum.apply(&change);
                assert_eq!(describe(&site.store, &site.labels), describe(&fresh, &labels));
                assert_eq!(site.store.statistics(), fresh.statistics());
                assert_eq!(site.store.statistics().edges, fresh.snapshot().added.len());
                assert_eq!(site.store.followed(), fresh.followed());
                good += 1;
            } else {
                failed += 1;
            }
            assert_consistent(&site.store, &sum);
        }
    }
    assert!(good > 500 && failed > 100, "{good} good updates and {failed} failed ones");
}
