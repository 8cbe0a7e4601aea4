//! Finds where a function fails. The rule itself just loses the row; a further output joins the
//! failure with all conditions that do not need the result, so any guard holds wherever it stands.

use std::collections::BTreeMap;

use super::lowering::Lowering;
use super::program::{Check, Fault};
use crate::datalog::flat::{Application, Clause, Condition, Reduction, Relation};
use crate::ir::{
    Collation, Constant, Definition, Operand, Reducer, Rule, SortKey, Test, Var, Vars,
};
use crate::model::{Arithmetic, Function, Functor, Numeric, Pattern, Span, is_decimal};

/// One way in which a condition can fail.
struct Failure {
    fault: Fault,
    span: Span,
    /// What holds when it does.
    body: Vec<Condition>,
    example: Operand,
}

impl<'a> Lowering<'a> {
    /// Adds an output for each check. All relations must be complete.
    pub(super) fn checks(&mut self, relations: impl Iterator<Item = &'a Relation>) -> Vec<Check> {
        let mut rules: BTreeMap<(usize, Fault), Vec<Rule>> = BTreeMap::new();
        for clause in relations.flat_map(Relation::all_clauses) {
            for Failure { fault, span, body, example } in
                failures(&clause.body, &Vars::new(), clause)
            {
                self.program.place = Some(self.checked.places.place(span));
                rules.entry((span.start, fault)).or_default().push(self.rule_with(
                    clause,
                    &body,
                    vec![example],
                    None,
                ));
            }
        }
        let check = |((start, fault), rules): ((usize, Fault), Vec<Rule>)| {
            let place = self.checked.places.place((start..start + 1).into());
            self.program.place = Some(place.clone());
            let rows = self.program.rules("failing", 1, rules);
            let collation = if matches!(fault, Fault::DivisionByZero | Fault::Undefined) {
                Collation::Raw
            } else {
                Collation::Text
            };
            let reducer = Reducer::Top {
                keys: vec![SortKey { column: 0, collation, is_descending: false }],
                limit: 1,
            };
            let first =
                self.program.define("failure", 1, Definition::Reduce { rows, group: 0, reducer });
            self.program.outputs.push(first);
            self.program.checks.push(first);
            Check { place, fault }
        };
        rules.into_iter().map(check).collect()
    }
}

fn failures(body: &[Condition], known: &Vars, clause: &Clause) -> Vec<Failure> {
    let mut found = Vec::new();
    for (at, condition) in body.iter().enumerate() {
        let mut own = own_failures(condition, Var(clause.variables.len() as u32));
        if own.is_empty() && condition.inner().is_empty() {
            continue;
        }
        let (others, bound) = independent_of(body, at, known);
        let given = match condition {
            Condition::Aggregate(it) => &it.shared - &it.witnesses,
            Condition::Apply(call) => call.arguments.iter().filter_map(Operand::var).collect(),
            other => other.vars(),
        };
        own.extend(failures(condition.inner(), &given, clause));
        for mut failure in own.into_iter().filter(|_| given.is_subset(&bound)) {
            failure.body.splice(0..0, others.iter().cloned());
            found.push(failure);
        }
    }
    found
}

/// The conditions that need nothing of the one at `index`, and the variables that they bind.
fn independent_of(body: &[Condition], index: usize, known: &Vars) -> (Vec<Condition>, Vars) {
    let (mut kept, mut bound, mut lost) = (Vec::new(), known.clone(), Vars::new());
    for (at, condition) in body.iter().enumerate() {
        let vars = condition.vars();
        if at == index || matches!(condition, Condition::Counter(..)) || !vars.is_disjoint(&lost) {
            lost.extend(&vars - &bound);
        } else {
            bound.extend(vars);
            kept.push(condition.clone());
        }
    }
    (kept, bound)
}

/// `spare` is a variable that the clause does not use.
fn own_failures(condition: &Condition, spare: Var) -> Vec<Failure> {
    let test = |test, value: &Operand, span| {
        Condition::Test(test, [value.clone(), Operand::NOTHING], span)
    };
    let no_decimals = |values: &[Operand], span, before: &[Condition]| {
        let failure = |value: &Operand| Failure {
            fault: Fault::NoDecimal,
            span,
            body: [before, &[test(Test::IsNoNumber, value, span)]].concat(),
            example: value.clone(),
        };
        Vec::from_iter(values.iter().map(failure))
    };
    let undefined = |result: &Operand, span| Failure {
        fault: Fault::Undefined,
        span,
        body: vec![condition.clone(), test(Test::IsUndefined, result, span)],
        example: result.clone(),
    };
    let mut found = match condition {
        Condition::Apply(call @ Application { function: Function::Typed(functor), .. }) => {
            Vec::from_iter(typed_failure(*functor, call, spare))
        }
        Condition::Apply(call) => no_decimals(&call.arguments, call.span, &[])
            .into_iter()
            .chain([undefined(&call.result, call.span)])
            .collect(),
        Condition::Test(Test::Number(_), sides, span) => no_decimals(sides, *span, &[]),
        Condition::Aggregate(it)
            if matches!(it.reduction, Reduction::Fold(Reducer::Sum | Reducer::Average, _)) =>
        {
            no_decimals(it.target.as_slice(), it.span, &it.body)
                .into_iter()
                .chain([undefined(&it.result.into(), it.span)])
                .collect()
        }
        _ => Vec::new(),
    };
    found.retain(|it| !matches!((it.fault, it.example.constant()), (Fault::NoDecimal, Some(Constant::Label(text))) if is_decimal(text)));
    found
}

fn typed_failure(functor: Functor, call: &Application, spare: Var) -> Option<Failure> {
    let Application { arguments, span, .. } = call;
    let gives_nothing = || {
        let call = Application { result: spare.into(), ..call.clone() };
        Condition::Not {
            shared: arguments.iter().filter_map(Operand::var).collect(),
            body: vec![Condition::Apply(call)],
        }
    };
    let zero = Operand::from(Constant::Bits(0));
    let (fault, condition) = match (functor, arguments[0].constant()) {
        (
            Functor::Arithmetic(
                Arithmetic::Divide | Arithmetic::Remainder,
                Numeric::Signed | Numeric::Unsigned,
            ),
            _,
        ) if arguments[1].var().is_some() || arguments[1] == zero => {
            (Fault::DivisionByZero, Condition::Same(arguments[1].clone(), zero))
        }
        (Functor::Parse(numeric), _) => (Fault::Unparsable(numeric), gives_nothing()),
        (Functor::Matches, Some(Constant::Label(text)))
            if !matches!(Pattern::new(text), Some(Pattern::Backtracking(_))) =>
        {
            return None;
        }
        (Functor::Matches, _) => (Fault::InvalidPattern, gives_nothing()),
        _ => return None,
    };
    let example =
        if fault == Fault::DivisionByZero { Operand::NOTHING } else { arguments[0].clone() };
    Some(Failure { fault, span: *span, body: vec![condition], example })
}
