//! The state of lowering one program.

use crate::datalog::check::CheckedRules;
use crate::datalog::flat::{Origin, RelationIndex, Variable};
use crate::ir::{Definition, Literal, Operand, Program, RelationId, Rule, Var, Vars};

pub(super) struct Lowering<'a> {
    pub(super) checked: &'a CheckedRules,
    pub(super) program: Program,
    /// Inside its loop a relation stands for its previous round, and afterwards for its limit.
    pub(super) ids: Vec<Option<RelationId>>,
    /// Those of the rule in hand. Further ones are numbered from `unused` on.
    pub(super) variables: &'a [Variable],
    pub(super) unused: u32,
    /// Its one row has how many numbers `autoinc` has given so far.
    pub(super) counted: Option<RelationId>,
}

/// The literals of one condition, and its variables.
#[derive(Clone)]
pub(super) struct Step {
    pub(super) vars: Vars,
    pub(super) literals: Vec<Literal>,
}

pub(super) fn literals_of<'a>(steps: impl IntoIterator<Item = &'a Step>) -> Vec<Literal> {
    steps.into_iter().flat_map(|step| step.literals.iter().cloned()).collect()
}

/// The variables with these numbers.
pub(super) fn columns(range: std::ops::Range<usize>) -> Vec<Operand> {
    range.map(|at| Var(at as u32).into()).collect()
}

/// The rule that passes on all rows of a relation.
pub(super) fn copy(relation: RelationId, arity: usize) -> Rule {
    Rule::new(columns(0..arity), vec![Literal::Atom(relation, columns(0..arity))])
}

impl Lowering<'_> {
    pub(super) fn fresh(&mut self) -> Var {
        self.unused += 1;
        Var(self.unused - 1)
    }

    pub(super) fn set_place(&mut self, relation: RelationIndex) {
        self.program.place = match self.checked.relations[relation].origin {
            Origin::Defined(span) => Some(self.checked.places.place(span)),
            _ => None,
        };
    }

    /// A relation of one row, with the number of `rows` as a label.
    pub(super) fn size(&mut self, rows: RelationId) -> RelationId {
        let count = self.program.define("count", 1, Definition::Count { rows, group: 0 });
        let counted = vec![Literal::atom(count, [Var(0)])];
        let none = Rule::new([Operand::label("0")], vec![Literal::Not(counted.clone())]);
        self.program.rules("size", 1, vec![Rule::new([Var(0)], counted), none])
    }
}
