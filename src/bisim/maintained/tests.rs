//! The maintained partition against a naive refinement, under seeded edits.

use std::collections::{BTreeMap, BTreeSet};

use super::{Edit, Maintained, Reported};
use crate::model::{Edge, Label, SetId, Value};

fn edge(set: u32, label: u32, member: u32) -> Edge {
    Edge {
        set: SetId::stored(set),
        label: Label::numeral(label).unwrap(),
        member: SetId::stored(member),
    }
}

/// The partition as the engine's readers see it: only through the reported changes.
struct Mirror {
    maintained: Maintained,
    edges: BTreeSet<Edge>,
    classes: BTreeMap<SetId, Value>,
}

impl Mirror {
    fn new(seed: u64) -> Self {
        Self::reporting(seed, Reported::Numbers)
    }

    fn reporting(seed: u64, reported: Reported) -> Self {
        Self {
            maintained: Maintained::new((seed, 1), reported),
            edges: BTreeSet::new(),
            classes: BTreeMap::new(),
        }
    }

    /// Adds the absent edges and removes the present ones. Returns how many sets changed class.
    fn toggle(&mut self, edges: impl IntoIterator<Item = Edge>) -> usize {
        let toggle = |edge| {
            if self.edges.insert(edge) {
                Edit::Add(edge)
            } else {
                Edit::Remove(self.edges.take(&edge).unwrap())
            }
        };
        let edits: Vec<_> = edges.into_iter().map(toggle).collect();
        let mut changes = 0;
        self.maintained.apply(edits, |change| {
            changes += 1;
            assert_eq!(self.classes.remove(&change.set), change.before);
            self.classes.extend(change.after.map(|class| (change.set, class)));
        });
        changes
    }

    fn assert_right(&self, seed: u64) {
        assert_eq!(
            groups(&self.classes),
            groups(&naive(&self.edges)),
            "seed {seed}: {:?}",
            self.edges
        );
    }
}

fn groups<C: Ord + Copy>(classes: &BTreeMap<SetId, C>) -> BTreeSet<Vec<SetId>> {
    let mut groups: BTreeMap<C, Vec<SetId>> = BTreeMap::new();
    classes.iter().for_each(|(set, class)| groups.entry(*class).or_default().push(*set));
    groups.into_values().collect()
}

fn naive(edges: &BTreeSet<Edge>) -> BTreeMap<SetId, usize> {
    let mut classes: BTreeMap<_, _> =
        edges.iter().flat_map(|edge| [(edge.set, 0), (edge.member, 0)]).collect();
    let mut count = 1;
    loop {
        let mut signatures: BTreeMap<_, _> =
            classes.keys().map(|set| (*set, BTreeSet::new())).collect();
        for edge in edges {
            signatures.get_mut(&edge.set).unwrap().insert((edge.label, classes[&edge.member]));
        }
        let mut names = BTreeMap::new();
        for (set, signature) in signatures {
            let next = names.len();
            classes.insert(set, *names.entry(signature).or_insert(next));
        }
        if std::mem::replace(&mut count, names.len()) == names.len() {
            return classes;
        }
    }
}

fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("HYPERDELTA_CASES").ok().and_then(|cases| cases.parse().ok()).unwrap_or(120)
}

#[test]
fn random_edits_keep_the_coarsest_partition() {
    for seed in seeds() {
        let mut random = fastrand::Rng::with_seed(seed);
        let (sets, labels) = (random.u32(2..24), random.u32(1..3));
        let density = random.usize(1..4) * sets as usize / 2 + sets as usize / 2;
        let mut mirror = Mirror::new(seed);
        for _ in 0..60 {
            let largest = *random.choice(&[2, 2, 4, 20]).unwrap();
            let batch = (0..random.usize(1..largest)).map(|_| {
                match mirror.edges.len() > random.usize(..2 * density) {
                    true => *random.choice(&mirror.edges).unwrap(),
                    false => edge(random.u32(..sets), random.u32(..labels), random.u32(..sets)),
                }
            });
            mirror.toggle(batch.collect::<Vec<_>>());
            mirror.assert_right(seed);
        }
    }
}

#[test]
fn copies_of_a_cyclic_graph_split_and_merge_again() {
    for seed in seeds() {
        let mut random = fastrand::Rng::with_seed(seed);
        let (sets, copies) = (random.u32(2..12), random.u32(2..5));
        let mut mirror = Mirror::new(seed);
        let in_copy =
            |(set, label, member), copy: u32| edge(set + copy * sets, label, member + copy * sets);
        let ring = (0..sets).map(|set| (set, 0, (set + 1) % sets));
        mirror.toggle(ring.flat_map(|link| (0..copies).map(move |copy| in_copy(link, copy))));
        for _ in 0..12 {
            let link = (random.u32(..sets), random.u32(..2), random.u32(..sets));
            for copy in 0..copies {
                mirror.toggle([in_copy(link, copy)]);
                mirror.assert_right(seed);
            }
        }
    }
}

#[test]
fn a_set_has_the_key_of_the_atom_that_it_equals() {
    for seed in seeds() {
        let mut random = fastrand::Rng::with_seed(seed);
        let (sets, most) = (random.u32(2..12), random.usize(2..24));
        let mut mirror = Mirror::reporting(seed, Reported::Keys);
        for _ in 0..60 {
            let batch = (0..random.usize(1..4)).map(|_| {
                let mut new =
                    edge(random.u32(1..3).min(sets), random.u32(..8) / 7, random.u32(..sets));
                match random.u32(..6) {
                    0 => new.member = SetId::atom(Label::numeral(random.u32(..2)).unwrap()),
                    1 => new.set = SetId::stored(random.u32(1..sets)),
                    _ => {}
                }
                match mirror.edges.len() > random.usize(..most) {
                    true => *random.choice(&mirror.edges).unwrap(),
                    false => new,
                }
            });
            mirror.toggle(batch.collect::<Vec<_>>());

            let mut edges = mirror.edges.clone();
            let atom_edge =
                |set: SetId| Some(Edge { set, label: set.as_atom()?, member: SetId::EMPTY });
            edges.extend(mirror.edges.iter().filter_map(|edge| atom_edge(edge.member)));
            assert_eq!(groups(&mirror.classes), groups(&naive(&edges)), "seed {seed}");
            // Every atom that a set could equal is added, to see which it does equal.
            let atoms = [0, 1].map(|label| SetId::atom(Label::numeral(label).unwrap()));
            edges.extend(atoms.into_iter().filter_map(atom_edge));
            let classes = naive(&edges);
            for (set, key) in &mirror.classes {
                let mut models = atoms.into_iter().chain([SetId::EMPTY]);
                assert_eq!(
                    key.as_set(),
                    models.find(|it| classes[it] == classes[set]),
                    "seed {seed}"
                );
            }
        }
    }
}

#[test]
fn an_edit_that_leaves_the_partition_alone_renames_nothing() {
    let mut mirror = Mirror::new(0);
    mirror.toggle((0..500).map(|set| edge(set, 0, set + 1)));
    assert_eq!(mirror.toggle([edge(500, 1, 500)]), 0);
    assert_eq!(mirror.toggle([edge(250, 2, 0)]), 0);
    mirror.assert_right(0);
}

#[test]
fn leaving_a_huge_class_renames_one_set() {
    let mut mirror = Mirror::new(0);
    mirror.toggle((2..2000).flat_map(|set| [edge(set, 0, 0), edge(1, 1, set)]));
    assert_eq!(mirror.toggle([edge(77, 2, 0)]), 1);
    assert_eq!(mirror.toggle([edge(77, 2, 0)]), 1);
    mirror.assert_right(0);
}
