//! Rules as they are written.

use std::collections::BTreeMap;

use crate::model::{Comparison, Span};

#[derive(Clone, Debug)]
pub(super) enum Statement {
    Clause(Clause),
    Output(Vec<Name>),
}

#[derive(Clone, Debug)]
pub(super) struct Name {
    pub(super) text: String,
    pub(super) span: Span,
}

/// A rule or, without a body, a fact.
#[derive(Clone, Debug)]
pub(super) struct Clause {
    pub(super) head: Atom,
    pub(super) body: Vec<Literal>,
}

#[derive(Clone, Debug)]
pub(super) struct Atom {
    pub(super) relation: Name,
    pub(super) terms: Vec<Term>,
}

#[derive(Clone, Debug)]
pub(super) enum Literal {
    Holds(Atom),
    Fails(Atom),
    Compare(Term, Sign, Term),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sign {
    Same,
    Different,
    Order(Comparison),
}

#[derive(Clone, Debug)]
pub(super) enum Term {
    Variable(Name),
    Label(Name),
    Any(Span),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum BuiltIn {
    Edge,
    Name,
    Atom,
    Equal,
}

impl BuiltIn {
    pub(super) const ALL: [(&str, Self); 4] =
        [("edge", Self::Edge), ("name", Self::Name), ("atom", Self::Atom), ("equal", Self::Equal)];

    pub(super) fn called(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find_map(|(own, built_in)| (own == name).then_some(built_in))
    }

    pub(super) fn columns(self) -> &'static [Column] {
        match self {
            Self::Edge => &[Column::Set, Column::Label, Column::Set],
            Self::Name | Self::Atom => &[Column::Set, Column::Label],
            Self::Equal => &[Column::Set, Column::Set],
        }
    }
}

/// What a column of a built-in relation holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Column {
    Set,
    Label,
}

impl Clause {
    /// The atoms of the body, negated or not.
    pub(super) fn atoms(&self) -> impl Iterator<Item = &Atom> {
        self.body.iter().filter_map(|literal| match literal {
            Literal::Holds(atom) | Literal::Fails(atom) => Some(atom),
            Literal::Compare(..) => None,
        })
    }

    pub(super) fn positive_atoms(&self) -> impl Iterator<Item = &Atom> {
        self.body.iter().filter_map(|literal| match literal {
            Literal::Holds(atom) => Some(atom),
            _ => None,
        })
    }

    /// The two sides of each `=`, both ways round.
    pub(super) fn equalities(&self) -> impl Iterator<Item = (&Term, &Term)> {
        let sides = self.body.iter().filter_map(|literal| match literal {
            Literal::Compare(left, Sign::Same, right) => Some([(left, right), (right, left)]),
            _ => None,
        });
        sides.flatten()
    }
}

impl Term {
    pub(super) fn variable(&self) -> Option<&str> {
        match self {
            Self::Variable(name) => Some(&name.text),
            Self::Label(_) | Self::Any(_) => None,
        }
    }
}

/// The clauses of each relation that a text defines. The first one sets its arity.
pub(super) type Relations = BTreeMap<String, Vec<Clause>>;
