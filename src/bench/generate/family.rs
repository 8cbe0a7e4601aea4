//! The families of graphs, and the elements of each of their sets.

use super::bibliography;
use super::bibliography::Citations;
use super::element::{Element, Member, random_for};

const ALPHABET: [&str; 26] = [
    "a", "b", "c", "d", "e", "f", "g", "h", "i", "j", "k", "l", "m", "n", "o", "p", "q", "r", "s",
    "t", "u", "v", "w", "x", "y", "z",
];
const NEXT: &str = "next";
const START: &str = "start";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Family {
    Bibliography,
    AcyclicBibliography,
    Chain,
    Ring,
    Tree,
    Random,
    Mirrored,
    Thesis1,
    Thesis2,
    Thesis3,
}

/// The dimensions of a data set. What is left open is the family's choice.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct DatasetSize {
    pub(crate) size: Option<u64>,
    pub(crate) degree: Option<u64>,
    pub(crate) labels: Option<u8>,
    pub(crate) copies: Option<u64>,
    pub(crate) seed: u64,
}

/// Named sets, numbered from 0 through all copies. The first of each copy is its root.
pub(crate) struct Dataset {
    family: Family,
    /// The named sets of one copy.
    span: u64,
    degree: u64,
    alphabet: &'static [&'static str],
    copies: u64,
    seed: u64,
}

impl Dataset {
    pub(crate) fn new(family: Family, shape: DatasetSize) -> Self {
        let (size, degree, copies) = match family {
            Family::Chain | Family::Ring => (1000, 1, 1),
            Family::Bibliography | Family::AcyclicBibliography | Family::Tree => (1000, 2, 1),
            Family::Random => (1000, 3, 1),
            Family::Mirrored => (1000, 3, 2),
            Family::Thesis1 => (51, 2, 2),
            Family::Thesis2 => (70, 1, 2),
            Family::Thesis3 => (61, 3, 2),
        };
        let labels = usize::from(shape.labels.unwrap_or(2)).clamp(1, ALPHABET.len());
        let mut dataset = Self {
            family,
            span: shape.size.unwrap_or(size).max(1),
            degree: shape.degree.unwrap_or(degree).max(1),
            alphabet: &ALPHABET[..labels],
            copies: shape.copies.unwrap_or(copies),
            seed: shape.seed,
        };
        dataset.span += u64::from(dataset.is_bibliography());
        dataset
    }

    /// The number of named sets.
    pub(crate) fn len(&self) -> u64 {
        self.span * self.copies
    }

    /// `root`, `p7` or `x7`; in the second copy `root-2`, `p7-2` or `x7-2`.
    pub(crate) fn name(&self, set: u64) -> String {
        let name = match set % self.span {
            0 => "root".to_owned(),
            number if self.is_bibliography() => format!("p{number}"),
            number => format!("x{number}"),
        };
        match set / self.span {
            0 => name,
            copy => format!("{name}-{}", copy + 1),
        }
    }

    pub(super) fn roots(&self) -> impl Iterator<Item = u64> {
        (0..self.copies).map(|copy| copy * self.span)
    }

    /// How many files the family has of itself.
    pub(super) fn natural_files(&self) -> u64 {
        match self.family {
            Family::Thesis1 => self.copies * self.span.min(10),
            Family::Thesis2 => self.copies,
            Family::Thesis3 => self.copies * self.span.min(3),
            _ => 1,
        }
    }

    /// What a document calls the whole, and each of its records.
    pub(super) fn tags(&self) -> (&'static str, &'static str) {
        if self.is_bibliography() { ("bibliography", bibliography::ITEM) } else { ("graph", "set") }
    }

    /// The labels of the records' plain fields, and those of their links.
    pub(super) fn columns(&self) -> (&'static [&'static str], &'static [&'static str]) {
        match self.family {
            _ if self.is_bibliography() => (&bibliography::FIELDS, &[bibliography::CITES]),
            Family::Tree => (&[], self.alphabet),
            Family::Random | Family::Mirrored => (&[START], self.alphabet),
            Family::Ring => (&[START], &[NEXT]),
            _ => (&[], &[NEXT]),
        }
    }

    /// False for a set that only lists the others, as a document of records does by itself.
    pub(super) fn is_record(&self, set: u64) -> bool {
        !(self.is_bibliography() && set.is_multiple_of(self.span))
    }

    /// The distinct elements of `set`, those of one label side by side.
    pub(super) fn elements(&self, set: u64) -> Vec<Element> {
        let number = set % self.span;
        let mut elements = self.elements_in_first_copy(number);
        for (_, member) in &mut elements {
            if let Member::Set(member) = member {
                *member += set - number;
            }
        }
        elements.sort_unstable();
        elements.dedup();
        elements
    }

    fn is_bibliography(&self) -> bool {
        matches!(self.family, Family::Bibliography | Family::AcyclicBibliography)
    }

    fn elements_in_first_copy(&self, set: u64) -> Vec<Element> {
        let Self { span, degree, seed, .. } = *self;
        let mut random = random_for(seed, set);
        let mut labelled = |member: Option<u64>| {
            let label = self.alphabet[random.u32(..self.alphabet.len() as u32) as usize];
            (label, Member::Set(member.unwrap_or_else(|| random.u64(..span))))
        };
        // Without it, a graph in which every set has every label would be one class.
        let mark = (set == 0).then_some((START, Member::Empty)).into_iter();
        let next = |member| (NEXT, Member::Set(member));
        let publications =
            |citations| bibliography::elements(set, span - 1, degree, citations, seed);
        match self.family {
            Family::Bibliography => publications(Citations::Any),
            Family::AcyclicBibliography => publications(Citations::Earlier),
            Family::Chain | Family::Thesis1 | Family::Thesis2 | Family::Thesis3 => {
                let length = (span - 1).div_ceil(degree).max(1);
                match set {
                    0 => (1..span).step_by(length as usize).map(next).collect(),
                    _ if set.is_multiple_of(length) || set + 1 == span => Vec::new(),
                    _ => vec![next(set + 1)],
                }
            }
            Family::Ring => mark.chain([next((set + 1) % span)]).collect(),
            Family::Tree => {
                let children = set * degree + 1..span.min((set + 1) * degree + 1);
                children.map(|child| labelled(Some(child))).collect()
            }
            Family::Random => mark.chain((0..degree).map(|_| labelled(None))).collect(),
            Family::Mirrored => {
                let member = |edge| (edge == 0).then_some((set + 1) % span);
                mark.chain((0..degree).map(member).map(labelled)).collect()
            }
        }
    }
}
