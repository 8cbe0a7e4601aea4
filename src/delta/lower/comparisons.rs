//! Comparisons that hold of some value on the left and some on the right.

use super::lowering::Lowering;
use super::values::Scalar;
use crate::delta::check::tree::{Expression, ValueKind};
use crate::ir::{Body, Literal, Operand, Test, any_of, same};
use crate::model::{Comparison, Function, LabelRelation};

impl Lowering {
    pub(super) fn compare_values(
        &mut self,
        left: &Expression,
        relation: LabelRelation,
        right: &Expression,
    ) -> Body {
        let kinds = [left, right].map(Expression::value_kind);
        let test = match relation {
            LabelRelation::Compare(comparison) if kinds.contains(&Some(ValueKind::Number)) => {
                Test::Number(comparison)
            }
            LabelRelation::Compare(Comparison::Equal) if kinds == [None; 2] => {
                return self.equal_members(left, right);
            }
            LabelRelation::Compare(comparison) if comparison != Comparison::Equal => {
                Test::Order(comparison)
            }
            _ => Test::Text(relation),
        };
        let [left, right] =
            [left, right].map(|side| self.some_value(side, matches!(test, Test::Number(_))));
        [left.body, right.body, self.test(test, left.value, right.value)].concat()
    }

    pub(super) fn matches(&mut self, subject: &Expression, pattern: &Expression) -> Body {
        let arguments = [subject, pattern].map(|side| self.some_value(side, false));
        self.applied(Function::Matches, arguments.into(), &pattern.quotation).body
    }

    /// Equalities become shared variables, which are joined on.
    pub(super) fn test(&mut self, test: Test, left: Operand, right: Operand) -> Body {
        match test {
            Test::Text(LabelRelation::Compare(Comparison::Equal)) => same(left, right),
            Test::Number(Comparison::Equal) if left.var().and(right.var()).is_some() => {
                let key = Operand::Var(self.fresh());
                let keyed = [left, right]
                    .map(|side| Literal::Apply(Function::NumberKey, vec![side], key.clone()));
                keyed.into_iter().chain([Test::HasValue.of(&key)]).collect()
            }
            _ => vec![Literal::Test(test, left, right)],
        }
    }

    pub(super) fn some_value(&mut self, expression: &Expression, wants_number: bool) -> Scalar {
        let values = self.values(expression, wants_number);
        self.any_value(values)
    }

    fn equal_members(&mut self, left: &Expression, right: &Expression) -> Body {
        let mark = self.mark();
        let (left, right, mut cases) = (self.items(left), self.items(right), Vec::new());
        for (one, other) in left.iter().flat_map(|one| right.iter().map(move |other| (one, other)))
        {
            // Apart, so that what one side needs does not range over all of the other.
            let (ours, theirs) = (&one.sequence.body, &other.sequence.body);
            let equal = self.beside(mark, [ours, theirs], |this| {
                this.equal(&one.item.member(), &other.item.member())
            });
            cases.push([ours, theirs, &equal].map(Vec::as_slice).concat());
        }
        any_of(cases)
    }
}
