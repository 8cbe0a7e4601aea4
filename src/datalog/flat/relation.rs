//! All that a program says of one relation.

use super::{Clause, Condition, RelationIndex};
use crate::datalog::facts::{Column, FactFile};
use crate::ir::{Constant, SortKey};
use crate::model::Span;

#[derive(Clone)]
pub(crate) struct Relation {
    pub(crate) name: String,
    pub(crate) origin: Origin,
    pub(crate) columns: Vec<Column>,
    pub(crate) clauses: Vec<Clause>,
    /// Those of the text.
    pub(crate) facts: Vec<Vec<Constant>>,
    pub(crate) files: Vec<FactFile>,
    pub(crate) selection: Selection,
    /// Recursion stops once it has so many rows.
    pub(crate) size_limit: Option<u32>,
    pub(crate) is_inline: bool,
    pub(crate) is_equivalence: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Origin {
    /// By a declaration, or by its first clause.
    Defined(Span),
    BuiltIn(BuiltIn),
    /// It holds just the `--set` with this index.
    Set(u32),
}

/// Which of the rows that are derived a relation keeps.
#[derive(Clone, Default)]
pub(crate) enum Selection {
    #[default]
    All,
    /// Of those that agree in all other columns, the first in this order.
    Best(SortKey),
    /// Those that no other dominates. The first two atoms of each clause are such a pair.
    Undominated(Vec<Clause>),
    /// At most one for each value of each of these keys.
    Choice(Vec<Vec<usize>>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum BuiltIn {
    Edge,
    Name,
    Atom,
    Equal,
}

impl BuiltIn {
    pub(crate) const ALL: [(&str, Self); 4] =
        [("edge", Self::Edge), ("name", Self::Name), ("atom", Self::Atom), ("equal", Self::Equal)];

    pub(crate) const SET: &str = "Set";
    const LABEL: &str = "Label";

    /// What each column holds.
    pub(crate) fn columns(self) -> &'static [&'static str] {
        match self {
            Self::Edge => &[Self::SET, Self::LABEL, Self::SET],
            Self::Name | Self::Atom => &[Self::SET, Self::LABEL],
            Self::Equal => &[Self::SET, Self::SET],
        }
    }
}

impl Relation {
    pub(crate) fn new(name: &str, origin: Origin, columns: Vec<Column>) -> Self {
        let (clauses, facts, files, selection, size_limit, is_inline, is_equivalence) =
            Default::default();
        Self {
            name: name.to_owned(),
            origin,
            columns,
            clauses,
            facts,
            files,
            selection,
            size_limit,
            is_inline,
            is_equivalence,
        }
    }

    pub(crate) fn subsumptions(&self) -> &[Clause] {
        if let Selection::Undominated(clauses) = &self.selection { clauses } else { &[] }
    }

    /// Its rules, and then its subsumptions.
    pub(crate) fn all_clauses(&self) -> impl Iterator<Item = &Clause> {
        self.clauses.iter().chain(self.subsumptions())
    }

    /// Likewise, as two lists.
    pub(crate) fn clause_lists(&mut self) -> impl Iterator<Item = &mut Vec<Clause>> {
        let subsumptions = if let Selection::Undominated(clauses) = &mut self.selection {
            Some(clauses)
        } else {
            None
        };
        [&mut self.clauses].into_iter().chain(subsumptions)
    }
}

impl Clause {
    /// Visits the relation of each atom with the atom's span, and the negation or aggregate that it lies in.
    pub(crate) fn each_read<'a>(
        &'a self,
        mut visit: impl FnMut(RelationIndex, Span, Option<&'a Condition>),
    ) {
        for condition in &self.body {
            condition.visit(&mut |inner, outer| {
                if let Condition::Atom { relation, spans, .. } = inner {
                    visit(*relation, spans[0], outer);
                }
            });
        }
    }

    pub(crate) fn counter(&self) -> Option<Span> {
        self.body
            .iter()
            .find_map(|it| if let Condition::Counter(_, span) = it { Some(*span) } else { None })
    }
}
