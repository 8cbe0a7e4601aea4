//! Whether a column can hold labels, sets or both. Only a set needs its name to be ordered.

use foldhash::HashMap;

use super::ast::{Atom, BuiltIn, Clause, Column, Name, Relations, Term};
use super::strata::Component;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Kind {
    pub(super) label: bool,
    pub(super) set: bool,
}

impl Kind {
    const NEITHER: Self = Self { label: false, set: false };
    const LABEL: Self = Self { label: true, set: false };
    const SET: Self = Self { label: false, set: true };
    const EITHER: Self = Self { label: true, set: true };

    fn and(self, other: Self) -> Self {
        Self { label: self.label && other.label, set: self.set && other.set }
    }

    fn or(self, other: Self) -> Self {
        Self { label: self.label || other.label, set: self.set || other.set }
    }
}

/// The kind of each column of each relation.
pub(super) struct Kinds(HashMap<String, Vec<Kind>>);

/// The kinds of the variables of one clause.
pub(super) struct Variables<'a>(HashMap<&'a str, Kind>);

impl Kinds {
    pub(super) fn infer(relations: &Relations, components: &[Component]) -> Self {
        let kind = |column: &Column| if *column == Column::Set { Kind::SET } else { Kind::LABEL };
        let built_in = BuiltIn::ALL
            .map(|(name, own)| (name.to_owned(), own.columns().iter().map(kind).collect()));
        let defined = (relations.iter())
            .map(|(name, own)| (name.clone(), vec![Kind::NEITHER; own[0].head.terms.len()]));
        let mut kinds = Self(defined.chain(built_in).collect());
        for component in components {
            let clauses = || component.members.iter().flat_map(|name| &relations[name]);
            while clauses().filter(|clause| kinds.widen(clause)).count() > 0 {}
        }
        kinds
    }

    /// Lets the head's relation hold what `clause` gives it, and tells whether that is news.
    fn widen(&mut self, clause: &Clause) -> bool {
        let variables = self.variables(clause);
        let columns = self.0.get_mut(&clause.head.relation.text).into_iter().flatten();
        let mut changed = false;
        for (column, term) in columns.zip(&clause.head.terms) {
            let wider = column.or(variables.kind(term));
            changed |= std::mem::replace(column, wider) != wider;
        }
        changed
    }

    pub(super) fn variables<'a>(&self, clause: &'a Clause) -> Variables<'a> {
        let mut variables = Variables(HashMap::default());
        for (term, kind) in clause.positive_atoms().flat_map(|atom| self.columns(atom)) {
            variables.narrow(term, kind);
        }
        for (target, value) in clause.equalities() {
            variables.narrow(target, variables.kind(value));
        }
        variables
    }

    pub(super) fn labels_in_place_of_sets<'a>(
        &self,
        atom: &'a Atom,
    ) -> impl Iterator<Item = &'a Name> {
        self.columns(atom).filter_map(|column| match column {
            (Term::Label(label), Kind::SET) => Some(label),
            _ => None,
        })
    }

    fn columns<'a>(&self, atom: &'a Atom) -> impl Iterator<Item = (&'a Term, Kind)> {
        atom.terms.iter().zip(self.0[&atom.relation.text].iter().copied())
    }
}

impl<'a> Variables<'a> {
    pub(super) fn kind(&self, term: &Term) -> Kind {
        let of_variable = |name| self.0.get(name).copied().unwrap_or(Kind::EITHER);
        term.variable().map_or(Kind::LABEL, of_variable)
    }

    fn narrow(&mut self, term: &'a Term, kind: Kind) {
        if let Some(name) = term.variable() {
            self.0.insert(name, self.kind(term).and(kind));
        }
    }
}
