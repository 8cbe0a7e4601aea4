//! A rule as a list of conditions on variables and constants.

use crate::datalog::facts::ColumnType;
use crate::ir::{Collation, Operand, Reducer, Test, Var, Vars};
use crate::model::{Function, Span};

pub(crate) type RelationIndex = usize;

#[derive(Clone)]
pub(crate) struct Clause {
    pub(crate) head: Vec<Operand>,
    /// Once it is grounded, atoms come first, and each other condition after what it needs.
    pub(crate) body: Vec<Condition>,
    /// One for each [`Var`].
    pub(crate) variables: Vec<Variable>,
    /// That in which its atoms are to be joined.
    pub(crate) order: Option<Vec<usize>>,
}

#[derive(Clone)]
pub(crate) struct Variable {
    /// `_`, or nothing for the value of a term.
    pub(crate) name: String,
    pub(crate) span: Span,
    pub(crate) of_type: ColumnType,
}

#[derive(Clone)]
pub(crate) enum Condition {
    Atom {
        relation: RelationIndex,
        operands: Vec<Operand>,
        /// Of its name, and then of each term.
        spans: Vec<Span>,
    },
    /// The other variables of its body are its own.
    Not {
        shared: Vars,
        body: Vec<Condition>,
    },
    Same(Operand, Operand),
    /// Grounding makes it a test if both sides are known, and otherwise a `Same`.
    SameNumber(Operand, Operand, Span),
    Test(Test, [Operand; 2], Span),
    Apply(Application),
    /// Grounding makes it the functions that take `whole` apart, or the one that makes it.
    Record {
        branch: u32,
        fields: Vec<Operand>,
        whole: Var,
        span: Span,
    },
    Aggregate(Box<Aggregation>),
    /// A number of its own for each row of the conditions before it.
    Counter(Var, Span),
}

#[derive(Clone)]
pub(crate) struct Application {
    pub(crate) function: Function,
    pub(crate) arguments: Vec<Operand>,
    pub(crate) result: Operand,
    pub(crate) span: Span,
}

#[derive(Clone)]
pub(crate) struct Aggregation {
    pub(crate) reduction: Reduction,
    pub(crate) target: Option<Operand>,
    pub(crate) body: Vec<Condition>,
    /// The variables that tell its rows apart.
    pub(crate) counted: Vars,
    /// The outer variables that it reads or, as witnesses, gives values.
    pub(crate) shared: Vars,
    /// Set by grounding.
    pub(crate) witnesses: Vars,
    /// As in [`Scope`](crate::datalog::syntax::ast::Scope).
    pub(crate) hidden: Vec<(Var, Var)>,
    pub(crate) result: Var,
    pub(crate) span: Span,
}

#[derive(Clone)]
pub(crate) enum Reduction {
    /// As a typed number, or else as a label.
    Count { is_typed: bool },
    /// With what it gives for no rows, if anything.
    Fold(Reducer, Option<Operand>),
    /// The least or the greatest.
    Extreme { collation: Collation, is_greatest: bool },
}

impl Condition {
    pub(crate) const FALSE: Self = Self::Not { shared: Vars::new(), body: Vec::new() };

    /// Those that the conditions beside it can see.
    pub(crate) fn vars(&self) -> Vars {
        let of = |operands: &mut dyn Iterator<Item = &Operand>| {
            operands.filter_map(Operand::var).collect::<Vars>()
        };
        match self {
            Self::Atom { operands, .. } => of(&mut operands.iter()),
            Self::Not { shared, .. } => shared.clone(),
            Self::Same(left, right)
            | Self::SameNumber(left, right, _)
            | Self::Test(_, [left, right], _) => of(&mut [left, right].into_iter()),
            Self::Apply(call) => of(&mut call.arguments.iter().chain([&call.result])),
            Self::Record { fields, whole, .. } => of(&mut fields.iter().chain([&(*whole).into()])),
            Self::Aggregate(aggregate) => &aggregate.shared | &[aggregate.result].into(),
            Self::Counter(var, _) => [*var].into(),
        }
    }

    /// The conditions within it.
    pub(crate) fn inner(&self) -> &[Self] {
        match self {
            Self::Not { body, .. } => body,
            Self::Aggregate(aggregate) => &aggregate.body,
            _ => &[],
        }
    }

    /// Visits it and all within it, each with the outermost one that it lies in.
    pub(crate) fn visit<'a>(&'a self, visit: &mut impl FnMut(&'a Self, Option<&'a Self>)) {
        let mut pending = Vec::from_iter(self.inner().iter().rev());
        visit(self, None);
        while let Some(inner) = pending.pop() {
            visit(inner, Some(self));
            pending.extend(inner.inner().iter().rev());
        }
    }

    /// Adds `by` to the number of every variable.
    pub(super) fn shift(&mut self, by: u32) {
        let moved = |var: &Var| Var(var.0 + by);
        let shift = |operand: &mut Operand| shift_operand(operand, by);
        match self {
            Self::Atom { operands, .. } => operands.iter_mut().for_each(shift),
            Self::Not { shared, body } => {
                *shared = shared.iter().map(moved).collect();
                body.iter_mut().for_each(|inner| inner.shift(by));
            }
            Self::Same(left, right)
            | Self::SameNumber(left, right, _)
            | Self::Test(_, [left, right], _) => [left, right].into_iter().for_each(shift),
            Self::Apply(call) => {
                call.arguments.iter_mut().chain([&mut call.result]).for_each(shift)
            }
            Self::Record { fields, whole, .. } => {
                fields.iter_mut().for_each(shift);
                *whole = moved(whole);
            }
            Self::Aggregate(aggregate) => {
                let Aggregation { target, body, counted, shared, hidden, result, .. } =
                    &mut **aggregate;
                target.iter_mut().for_each(shift);
                body.iter_mut().for_each(|inner| inner.shift(by));
                [counted, shared]
                    .into_iter()
                    .for_each(|vars| *vars = vars.iter().map(moved).collect());
                hidden.iter_mut().for_each(|pair| *pair = (moved(&pair.0), moved(&pair.1)));
                *result = moved(result);
            }
            Self::Counter(var, _) => *var = moved(var),
        }
    }
}

pub(super) fn shift_operand(operand: &mut Operand, by: u32) {
    if let Operand::Var(var) = operand {
        var.0 += by;
    }
}
