//! From a clause to a rule.

use super::lowering::{Lowering, Step, literals_of};
use crate::datalog::flat::{Application, Clause, Condition, VariableKinds};
use crate::ir::{Body, Literal, Operand, Rule, Test, Vars, is_false, same};
use crate::model::{Comparison, Function, Functor};

impl<'a> Lowering<'a> {
    pub(super) fn rule(&mut self, clause: &'a Clause) -> Rule {
        self.rule_with(clause, &clause.body, clause.head.clone(), clause.order.as_deref())
    }

    /// `head` and `body` have the variables of `clause`.
    pub(super) fn rule_with(
        &mut self,
        clause: &'a Clause,
        body: &[Condition],
        head: Vec<Operand>,
        order: Option<&[usize]>,
    ) -> Rule {
        // The first variable that the clause lacks is left to its checks.
        (self.variables, self.unused) = (&clause.variables, clause.variables.len() as u32 + 1);
        let steps = self.steps(body, Vec::new(), &self.checked.kinds.outermost());
        let body = match order {
            Some(order) => self.joined_in_order(steps, order, &head),
            None => literals_of(&steps),
        };
        Rule { head, body }
    }

    /// Adds a step for each condition to those that hold `before`.
    pub(super) fn steps(
        &mut self,
        body: &[Condition],
        mut before: Vec<Step>,
        outer: &VariableKinds,
    ) -> Vec<Step> {
        let kinds = self.checked.kinds.within(body, outer);
        for condition in body {
            let literals = self.condition(condition, &before, &kinds);
            before.push(Step { vars: condition.vars(), literals });
        }
        before
    }

    fn condition(&mut self, condition: &Condition, before: &[Step], kinds: &VariableKinds) -> Body {
        match condition {
            Condition::Atom { relation, operands, .. } => self.atom(*relation, operands.clone()),
            Condition::Not { body, .. } => {
                let has_aggregate = body.iter().any(|it| !it.inner().is_empty());
                let before = if has_aggregate { before } else { &[] };
                match literals_of(&self.steps(body, before.to_vec(), kinds)[before.len()..]) {
                    inner if inner.is_empty() => vec![Literal::FALSE],
                    inner if is_false(&inner) => Body::new(),
                    inner => vec![Literal::Not(inner)],
                }
            }
            Condition::Same(left, right) => same(left.clone(), right.clone()),
            Condition::Test(test, sides, _) => self.test(*test, sides, kinds),
            Condition::Apply(call) => self.application(call, kinds),
            Condition::Aggregate(aggregate) => self.aggregate(aggregate, before, kinds),
            Condition::Counter(var, _) => self.counter(*var, before),
            Condition::SameNumber(..) | Condition::Record { .. } => {
                unreachable!("grounding settles these")
            }
        }
    }

    fn test(&mut self, test: Test, sides: &[Operand; 2], kinds: &VariableKinds) -> Body {
        let (mut body, is_decimal) =
            (Body::new(), matches!(test, Test::Number(_) | Test::IsNoNumber));
        let [left, right] = sides.each_ref().map(|side| match test.reads_texts() {
            true => self.text_of(side, kinds.kind(side), is_decimal, &mut body),
            false => side.clone(),
        });
        if test == Test::Number(Comparison::Equal) && left.var().is_some() && right.var().is_some()
        {
            // So that it is a join.
            let key = Operand::from(self.fresh());
            body.extend(
                [left, right]
                    .map(|side| Literal::Apply(Function::NumberKey, vec![side], key.clone())),
            );
            body.push(Test::HasValue.of(&key));
        } else {
            body.push(Literal::Test(test, left, right));
        }
        body
    }

    fn application(&mut self, call: &Application, kinds: &VariableKinds) -> Body {
        let (texts, is_decimal) = match call.function {
            Function::Typed(Functor::Pack | Functor::Field { .. } | Functor::Spell(_)) => {
                (0, false)
            }
            Function::Typed(Functor::Substring) => (1, false),
            Function::Typed(functor) => (if functor.reads_texts() { usize::MAX } else { 0 }, false),
            _ => (usize::MAX, true),
        };
        let (mut body, mut arguments) = (Body::new(), call.arguments.clone());
        for argument in arguments.iter_mut().take(texts) {
            *argument = self.text_of(argument, kinds.kind(argument), is_decimal, &mut body);
        }
        body.push(Literal::Apply(call.function, arguments, call.result.clone()));
        body
    }

    /// Gives each join of `order` but the last a relation of its own. The first steps are the atoms.
    fn joined_in_order(&mut self, mut steps: Vec<Step>, order: &[usize], head: &[Operand]) -> Body {
        let mut known: Vars = steps[..order.len()].iter().flat_map(|it| it.vars.clone()).collect();
        let with_needs = |step: Step| {
            let needs = &step.vars & &known;
            known.extend(&step.vars);
            (needs, step)
        };
        let mut pending = Vec::from_iter(steps.drain(order.len()..).map(with_needs));
        let (mut body, mut bound) = (Body::new(), Vars::new());
        for (turn, &at) in order.iter().enumerate() {
            let mut next = Some(steps[at].clone());
            while let Some(step) = next {
                body.extend(step.literals);
                bound.extend(step.vars);
                next = pending
                    .iter()
                    .position(|(needs, _)| needs.is_subset(&bound))
                    .map(|at| pending.remove(at).1);
            }
            if turn > 0 && turn + 1 < order.len() {
                let later = order[turn + 1..]
                    .iter()
                    .map(|&at| &steps[at])
                    .chain(pending.iter().map(|it| &it.1));
                let wanted = later
                    .flat_map(|it| it.vars.clone())
                    .chain(head.iter().filter_map(Operand::var));
                bound = &bound & &wanted.collect();
                let joined = self.program.rule("joined", Rule::new(bound.clone(), body));
                self.program.pin(joined);
                body = vec![Literal::atom(joined, bound.clone())];
            }
        }
        [body, literals_of(pending.iter().map(|it| &it.1))].concat()
    }
}
