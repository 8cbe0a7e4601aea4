//! Whether a column can hold labels, sets or both. Only a set needs its name to be ordered.

use foldhash::HashMap;

use super::{BuiltIn, Clause, Component, Condition, Origin, Relation, RelationIndex};
use crate::ir::{Constant, Operand, Var};
use crate::model::{Function, Functor};

/// Typed numbers and records count as labels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Kind {
    pub(crate) label: bool,
    pub(crate) set: bool,
}

impl Kind {
    const NEITHER: Self = Self { label: false, set: false };
    const LABEL: Self = Self { label: true, set: false };
    pub(crate) const SET: Self = Self { label: false, set: true };
    const EITHER: Self = Self { label: true, set: true };

    fn and(self, other: Self) -> Self {
        Self { label: self.label && other.label, set: self.set && other.set }
    }

    fn or(self, other: Self) -> Self {
        Self { label: self.label || other.label, set: self.set || other.set }
    }

    fn of(constant: &Constant) -> Self {
        if matches!(constant, Constant::Name(_)) { Self::SET } else { Self::LABEL }
    }
}

/// The kind of each column of each relation.
pub(crate) struct Kinds {
    columns: Vec<Vec<Kind>>,
    /// That of a value of which nothing else is known.
    any: Kind,
}

/// The kinds of the variables of one body.
#[derive(Clone)]
pub(crate) struct VariableKinds {
    known: HashMap<Var, Kind>,
    any: Kind,
}

impl Kinds {
    pub(crate) fn infer(relations: &[Relation], components: &[Component], has_sets: bool) -> Self {
        let given = |relation: &Relation| {
            let of_column = |at: usize| match relation.origin {
                Origin::BuiltIn(built_in) if built_in.columns()[at] == BuiltIn::SET => Kind::SET,
                Origin::Set(_) => Kind::SET,
                _ if relation.clauses.is_empty()
                    || !relation.files.is_empty()
                    || !relation.facts.is_empty() =>
                {
                    Kind::LABEL
                }
                _ => Kind::NEITHER,
            };
            (0..relation.columns.len()).map(of_column).collect()
        };
        let any = if has_sets { Kind::EITHER } else { Kind::LABEL };
        let mut kinds = Self { columns: relations.iter().map(given).collect(), any };
        for component in components.iter().filter(|_| has_sets) {
            let clauses = || {
                component
                    .members
                    .iter()
                    .flat_map(|&at| relations[at].clauses.iter().map(move |it| (at, it)))
            };
            while clauses().filter(|&(at, clause)| kinds.widen(at, clause)).count() > 0 {}
        }
        kinds
    }

    pub(crate) fn column(&self, relation: RelationIndex, column: usize) -> Kind {
        self.columns[relation][column]
    }

    /// Lets a relation hold what `clause` gives it, and tells whether that is news.
    fn widen(&mut self, relation: RelationIndex, clause: &Clause) -> bool {
        let (variables, mut changed) = (self.within(&clause.body, &self.outermost()), false);
        for (column, operand) in self.columns[relation].iter_mut().zip(&clause.head) {
            let wider = column.or(variables.kind(operand));
            changed |= std::mem::replace(column, wider) != wider;
        }
        changed
    }

    pub(crate) fn outermost(&self) -> VariableKinds {
        VariableKinds { known: HashMap::default(), any: self.any }
    }

    /// `body` is grounded.
    pub(crate) fn within(&self, body: &[Condition], outer: &VariableKinds) -> VariableKinds {
        let mut kinds = outer.clone();
        for condition in body.iter().filter(|_| self.any.set) {
            match condition {
                Condition::Atom { relation, operands, .. } => {
                    operands
                        .iter()
                        .zip(&self.columns[*relation])
                        .for_each(|(it, &kind)| kinds.narrow(it, kind));
                }
                Condition::Same(left, right) => {
                    [(left, right), (right, left)]
                        .into_iter()
                        .for_each(|(it, other)| kinds.narrow(it, kinds.kind(other)));
                }
                Condition::Apply(call)
                    if !matches!(call.function, Function::Typed(Functor::Field { .. })) =>
                {
                    kinds.narrow(&call.result, Kind::LABEL)
                }
                Condition::Aggregate(aggregate) => {
                    kinds.narrow(&aggregate.result.into(), Kind::LABEL)
                }
                _ => {}
            }
        }
        kinds
    }
}

impl VariableKinds {
    pub(crate) fn kind(&self, operand: &Operand) -> Kind {
        match operand {
            Operand::Var(var) => self.known.get(var).copied().unwrap_or(self.any),
            Operand::Constant(constant) => Kind::of(constant),
        }
    }

    fn narrow(&mut self, operand: &Operand, kind: Kind) {
        if let Operand::Var(var) = operand {
            self.known.insert(*var, self.kind(operand).and(kind));
        }
    }
}
