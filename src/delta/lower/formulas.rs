//! Formulas.

use super::elements::Unroll;
use super::lowering::Lowering;
use super::set::{Branch, Set};
use crate::delta::check::tree::{
    Conditional, Expression, ExpressionKind, Formula, Number, Term, Var,
};
use crate::ir::{Body, Literal, Operand, Test, any_of, is_false, negation, same};
use crate::model::{Comparison, LabelRelation};

/// How many conjuncts may narrow the demand of those after them; each is copied for that.
const MAX_GUARDS: usize = 8;

impl Lowering {
    pub(super) fn formula(&mut self, formula: &Formula) -> Body {
        if self.is_too_large() {
            return vec![Literal::FALSE];
        }
        match formula {
            Formula::And(conjuncts) => {
                // Otherwise what stands before a join would be checked for errors on all pairs.
                let (joins, others): (Vec<_>, Vec<_>) =
                    conjuncts.iter().partition(|it| is_join(it));
                self.conjunction(&[joins, others].concat(), MAX_GUARDS)
            }
            Formula::Or(disjuncts) => any_of(self.in_turn(disjuncts.iter(), negation)),
            Formula::Not(inner) => negation(self.formula(inner)),
            Formula::Iff(left, right) => {
                let [left, right] = [left, right].map(|side| self.copyable(side));
                let neither = [negation(left.clone()), negation(right.clone())].concat();
                any_of([[left, right].concat(), neither])
            }
            Formula::Exists(generators, condition) => {
                let found = self.generate(generators, Unroll::Unions, &mut |this| {
                    vec![(this.formula(condition), ())]
                });
                any_of(found.into_iter().map(|(body, ())| body))
            }
            Formula::Equal(left, right) => {
                let (left, right) = (self.term(left), self.term(right));
                self.equal(&left, &right)
            }
            Formula::Member { label, member, set } => {
                let (label, member, set) = (self.label(label), self.term(member), self.term(set));
                self.some_element(&set, Some(&label), &mut |this, element| {
                    this.equal(&element.member, &member)
                })
            }
            Formula::Labels(left, LabelRelation::Compare(Comparison::Equal), right) => {
                same(self.label(left), self.label(right))
            }
            Formula::Labels(left, relation, right) => {
                vec![Literal::Test(Test::Text(*relation), self.label(left), self.label(right))]
            }
            Formula::Numbers(left, comparison, right) => {
                let [(left_body, left), (right_body, right)] =
                    [left, right].map(|side| self.number(side));
                [left_body, right_body, self.test(Test::Number(*comparison), left, right)].concat()
            }
            Formula::Values(left, relation, right) => self.compare_values(left, *relation, right),
            Formula::Matches(subject, pattern) => self.matches(subject, pattern),
            Formula::Yields(path) => {
                any_of(self.items(path).into_iter().map(|it| it.sequence.body))
            }
            Formula::If(conditional) => self.either(conditional),
            Formula::Let(local) => self.local(local, Self::formula),
            Formula::Call(call) => self.call_formula(call),
        }
    }

    /// Each formula counts only where those before it have turned out as `outcome` says.
    fn in_turn<'a>(
        &mut self,
        formulas: impl Iterator<Item = &'a Formula>,
        outcome: fn(Body) -> Body,
    ) -> Vec<Body> {
        let outer = self.assumptions.len();
        let lower = |formula| {
            let body = self.formula(formula);
            self.assumptions.push(outcome(body.clone()));
            body
        };
        let bodies = formulas.map(lower).collect();
        self.assumptions.truncate(outer);
        bodies
    }

    pub(super) fn copyable(&mut self, formula: &Formula) -> Body {
        let mark = self.mark();
        let body = self.formula(formula);
        self.compact(mark, body)
    }

    fn conjunction(&mut self, conjuncts: &[&Formula], guards: usize) -> Body {
        let Some((first, rest)) = conjuncts.split_first().filter(|_| guards > 0) else {
            return self.in_turn(conjuncts.iter().copied(), std::convert::identity).concat();
        };
        let mark = self.mark();
        let first = self.formula(first);
        if is_false(&first) || rest.is_empty() {
            return first;
        }
        let rest = self.guarded(mark, &first, |this| this.conjunction(rest, guards - 1));
        [first, rest].concat()
    }

    fn either(&mut self, conditional: &Conditional<Formula>) -> Body {
        let mark = self.mark();
        let holds = self.copyable(&conditional.condition);
        let cases = [(holds.clone(), &conditional.then), (negation(holds), &conditional.otherwise)];
        any_of(cases.into_iter().filter(|(guard, _)| !is_false(guard)).map(|(guard, formula)| {
            let body = self.guarded(mark, &guard, |this| this.formula(formula));
            [guard, body].concat()
        }))
    }

    /// The label to read as a number, under a body that fails where there is none.
    pub(super) fn number(&mut self, number: &Number) -> (Body, Operand) {
        match number {
            Number::Label(label) => (Body::new(), self.label(label)),
            Number::Count(term, quotation) => {
                let set = self.term(term);
                self.count(&set, quotation)
            }
            Number::Atom(term, quotation) => {
                let set = self.term(term);
                self.doubt_attributes(&set, quotation);
                self.atom_label(&set)
            }
        }
    }

    /// The label of `set`, under a body that fails unless that is an atom.
    pub(super) fn atom_label(&mut self, set: &Set) -> (Body, Operand) {
        let mark = self.mark();
        let Some(Branch { body, label, .. }) = self.only_branch(set, None) else {
            return (vec![Literal::FALSE], Operand::NOTHING);
        };
        let atom = [Branch { body: Body::new(), label: label.clone(), member: Set::empty() }];
        let is_atom = self.within(mark, &body, |this| this.matches_record(set, &atom));
        ([body, is_atom].concat(), label)
    }
}

/// Whether `formula` equates what two different variables lead to. That cannot fail.
fn is_join(formula: &Formula) -> bool {
    fn start(expression: &Expression) -> Option<Var> {
        match &*expression.kind {
            ExpressionKind::Item(var) | ExpressionKind::Set(Term::Var(var)) => Some(*var),
            ExpressionKind::Path(from, _) => start(from),
            _ => None,
        }
    }
    matches!(formula, Formula::Values(left, LabelRelation::Compare(Comparison::Equal), right)
        if start(left).zip(start(right)).is_some_and(|(left, right)| left != right))
}
