//! Hypersets in a table that never holds two equal ones, and bisimulation by its definition.

use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

pub type Label = Rc<str>;
/// The elements of each vertex, with members as indices.
pub type Graph = Vec<Vec<(Label, usize)>>;
pub type Elements = BTreeSet<(Label, Set)>;

/// Two sets of one universe are bisimilar exactly when they are `==`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Set(usize);

#[derive(Clone, Default)]
pub struct Universe {
    sets: Vec<Rc<Elements>>,
    by_elements: HashMap<Rc<Elements>, Set>,
}

/// The class of each vertex, numbered in order of first appearance. Splits until nothing changes.
pub fn classes(graph: &Graph) -> Vec<usize> {
    let mut classes = vec![0; graph.len()];
    loop {
        let mut numbers = HashMap::new();
        let number = |elements: &Vec<(Label, usize)>| {
            let signature: BTreeSet<_> =
                elements.iter().map(|(label, member)| (label.clone(), classes[*member])).collect();
            let next = numbers.len();
            *numbers.entry(signature).or_insert(next)
        };
        let refined: Vec<_> = graph.iter().map(number).collect();
        if refined == classes {
            return classes;
        }
        classes = refined;
    }
}

/// Adds `more` after the vertices of `graph`.
pub fn append(graph: &mut Graph, more: &Graph) {
    let offset = graph.len();
    let shift = |(label, member): &(Label, usize)| (label.clone(), member + offset);
    graph.extend(more.iter().map(|elements| elements.iter().map(shift).collect()));
}

impl Universe {
    pub fn size(&self) -> usize {
        self.sets.len()
    }

    pub fn elements(&self, set: Set) -> Rc<Elements> {
        self.sets[set.0].clone()
    }

    pub fn members(&self, set: Set) -> BTreeSet<Set> {
        self.sets[set.0].iter().map(|&(_, member)| member).collect()
    }

    pub fn labelled(&self, set: Set, label: &str) -> Vec<Set> {
        self.sets[set.0].iter().filter(|(own, _)| **own == *label).map(|&(_, set)| set).collect()
    }

    pub fn holds(&self, set: Set, label: &str, member: Set) -> bool {
        self.sets[set.0].contains(&(label.into(), member))
    }

    pub fn set(&mut self, elements: impl IntoIterator<Item = (Label, Set)>) -> Set {
        let elements = Rc::new(elements.into_iter().collect::<Elements>());
        *self.by_elements.entry(elements.clone()).or_insert_with(|| {
            self.sets.push(elements);
            Set(self.sets.len() - 1)
        })
    }

    pub fn atom(&mut self, label: &str) -> Set {
        let empty = self.set([]);
        self.set([(label.into(), empty)])
    }

    pub fn union(&mut self, sets: impl IntoIterator<Item = Set>) -> Set {
        let elements: Vec<_> =
            sets.into_iter().flat_map(|set| self.sets[set.0].iter().cloned()).collect();
        self.set(elements)
    }

    /// The set that each vertex of a possibly cyclic graph denotes.
    pub fn import(&mut self, graph: &Graph) -> Vec<Set> {
        let known = self.size();
        let edges = |set: &Rc<Elements>| set.iter().map(|(l, set)| (l.clone(), set.0)).collect();
        let mut whole: Graph = self.sets.iter().map(edges).collect();
        append(&mut whole, graph);
        // The known sets come first and all differ, so each is its own class.
        let classes = classes(&whole);
        for (vertex, elements) in whole.iter().enumerate() {
            if classes[vertex] == self.size() {
                self.set(elements.iter().map(|(l, member)| (l.clone(), Set(classes[*member]))));
            }
        }
        classes[known..].iter().map(|&class| Set(class)).collect()
    }

    /// `root` first, then every other set that it reaches.
    pub fn reachable(&self, root: Set) -> Vec<Set> {
        let mut reached = vec![root];
        let mut next = 0;
        while let Some(&set) = reached.get(next) {
            for member in self.members(set) {
                if !reached.contains(&member) {
                    reached.push(member);
                }
            }
            next += 1;
        }
        reached
    }

    /// The graph of `root`, which is its vertex 0.
    pub fn export(&self, root: Set) -> Graph {
        let reached = self.reachable(root);
        let index: HashMap<_, _> = reached.iter().zip(0..).collect();
        let edges =
            |set: &Set| self.sets[set.0].iter().map(|(l, set)| (l.clone(), index[set])).collect();
        reached.iter().map(edges).collect()
    }
}
