//! A table under random changes, against a plain set of edges.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::EdgeTable;
use crate::ir::Input;
use crate::model::{Edge, Label, SetId};
use crate::store::Change;

const SETS: u32 = 8;
const LABELS: u32 = 6;

fn label(number: u32) -> Label {
    Label::numeral(number).unwrap()
}

#[derive(Clone, Default)]
struct Model {
    edges: BTreeSet<Edge>,
    named: BTreeSet<SetId>,
}

impl Model {
    /// Turns some edges and names on or off.
    fn change(&mut self, rng: &mut Rng, size: usize) -> Change {
        let before = self.clone();
        for _ in 0..size {
            let (set, label) = (SetId::stored(rng.u32(1..SETS)), label(rng.u32(..LABELS)));
            let edge = match rng.u8(..6) {
                0 => Edge { set: SetId::atom(label), label, member: SetId::EMPTY },
                _ => Edge { set, label, member: SetId::stored(rng.u32(..3)) },
            };
            _ = self.edges.remove(&edge) || self.edges.insert(edge);
            _ = self.named.remove(&set) || self.named.insert(set);
        }
        let mut added = Vec::from_iter(&self.edges - &before.edges);
        let shuffled = rng.usize(..=added.len());
        rng.shuffle(&mut added[..shuffled]);
        Change {
            added,
            removed: Vec::from_iter(&before.edges - &self.edges),
            named: Vec::from_iter(&self.named - &before.named),
            unnamed: Vec::from_iter(&before.named - &self.named),
            ..Change::default()
        }
    }

    fn matching(&self, set: Option<SetId>, label: Option<Label>) -> Vec<Edge> {
        let fits = |edge: &Edge| {
            set.is_none_or(|it| it == edge.set) && label.is_none_or(|it| it == edge.label)
        };
        self.edges.iter().copied().filter(fits).collect()
    }

    fn assert_held_by(&self, table: &EdgeTable) {
        let sets = || (0..=SETS).map(SetId::stored);
        for label in (0..=LABELS).map(|number| Some(label(number))).chain([None]) {
            for set in sets().map(Some).chain([None]) {
                let mut scanned = Vec::new();
                for worker in 0..3 {
                    let share = |len| len * worker / 3..len * (worker + 1) / 3;
                    table.scan((set, label), share, |edge| scanned.push(*edge));
                }
                scanned.sort();
                assert_eq!(scanned, self.matching(set, label));
            }
            for set in sets() {
                for member in [None, label.and(Some(SetId::stored(1)))] {
                    let (mut found, mut expected) = (Vec::new(), self.matching(Some(set), label));
                    table.with_edges(set, label, member, |edge| found.push(*edge));
                    found.sort();
                    expected.retain(|edge| member.is_none_or(|member| member == edge.member));
                    assert_eq!(found, expected);
                }
            }
            if let Some(own) = label {
                assert_eq!(table.has_label(own), !self.matching(None, label).is_empty());
            }
        }
        assert_eq!(table.len(), self.edges.len());
        let atoms = self.edges.iter().filter_map(|edge| edge.set.as_atom());
        assert_eq!(BTreeSet::from_iter(table.atoms()), atoms.collect());
        assert_eq!(BTreeSet::from_iter(table.sets(Input::Named)), self.named);
        assert!(sets().all(|set| table.is_in(Input::Named, set) == self.named.contains(&set)));
    }
}

#[test]
fn a_table_follows_changes_and_a_clone_does_not() {
    for seed in 0..40 {
        let (mut rng, mut model) = (Rng::with_seed(seed), Model::default());
        let mut table = EdgeTable::take_from(&mut model.change(&mut rng, 2 * seed as usize));
        for _ in 0..6 {
            let (earlier, clone) = (model.clone(), table.clone());
            table.apply(&model.change(&mut rng, 12));
            model.assert_held_by(&table);
            earlier.assert_held_by(&clone);
        }
    }
}
