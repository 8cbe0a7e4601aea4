//! Finds what gives each variable its values. Without that, a rule would hold of anything.

use super::{Aggregation, Application, Clause, Condition, Reduction, Variable};
use crate::datalog::syntax::Mistakes;
use crate::ir::{Constant, Operand, Test, Var, Vars};
use crate::model::{Comparison, Function, Functor, Span};

/// Puts the body in order, or reports the variables that nothing binds.
pub(crate) fn ground(clause: &mut Clause, mistakes: &mut Mistakes) {
    let in_head: Vars = clause.head.iter().filter_map(Operand::var).collect();
    let unbound = order_clause(clause);
    let named = unbound.iter().map(|var| (var, &clause.variables[var.0 as usize]));
    for (var, Variable { name, span, .. }) in named.filter(|(_, it)| !it.name.is_empty()) {
        let help = match in_head.contains(var) {
            _ if name == "_" => {
                mistakes.report(*span, "`_` stands only in a relation of a rule's body");
                continue;
            }
            true => "use it in a relation of the body that is not negated",
            false => "use it in a condition without `!` too, or write `_` for any value",
        };
        mistakes.advise(
            *span,
            format!("the variable `{name}` is unsafe: nothing binds it"),
            help.to_owned(),
        );
    }
}

pub(super) fn is_grounded(clause: &Clause) -> bool {
    order_clause(&mut clause.clone()).is_empty()
}

/// Gives the variables that stay unbound.
fn order_clause(clause: &mut Clause) -> Vars {
    let mut grounding = Grounding { variables: &clause.variables, unbound: Vars::new() };
    let wanted = clause.head.iter().filter_map(Operand::var).collect();
    grounding.order(&mut clause.body, Vars::new(), &wanted);
    grounding.unbound
}

struct Grounding<'a> {
    variables: &'a [Variable],
    unbound: Vars,
}

impl Grounding<'_> {
    fn order(&mut self, body: &mut Vec<Condition>, mut known: Vars, wanted: &Vars) {
        find_witnesses(body, &known);
        let mut pending = std::mem::take(body);
        // An aggregate or a counter comes as late as it can, where it has the fewest rows to serve.
        let rank = |condition: &Condition| match condition {
            Condition::Atom { .. } => 0,
            Condition::Aggregate(_) => 2,
            Condition::Counter(..) => 3,
            _ => 1,
        };
        pending.sort_by_key(rank);
        while let Some(at) = pending.iter().position(|it| is_ready(it, &known)) {
            let condition = pending.remove(at);
            let vars = condition.vars();
            self.settle(condition, &known, body);
            known.extend(vars);
        }
        let open = pending.iter().flat_map(Condition::vars).chain(wanted.iter().copied());
        self.unbound.extend(open.filter(|var| !known.contains(var)));
        body.append(&mut pending);
    }

    fn settle(&mut self, mut condition: Condition, known: &Vars, body: &mut Vec<Condition>) {
        match &mut condition {
            Condition::Not { body, .. } => self.order(body, known.clone(), &Vars::new()),
            Condition::Aggregate(aggregate) => {
                let Aggregation { target, body, shared, witnesses, .. } = &mut **aggregate;
                let wanted =
                    target.iter().filter_map(Operand::var).chain(witnesses.clone()).collect();
                self.order(body, &*shared - witnesses, &wanted);
            }
            Condition::SameNumber(left, right, span) => {
                let sides = [left.clone(), right.clone()];
                condition = match sides.iter().all(|side| is_known(side, known)) {
                    true => Condition::Test(Test::Number(Comparison::Equal), sides, *span),
                    false => Condition::Same(left.clone(), right.clone()),
                };
            }
            Condition::Record { branch, fields, whole, span } => {
                return body.extend(self.record(
                    (*branch, fields),
                    (*whole, *span),
                    known.contains(whole),
                ));
            }
            _ => {}
        }
        body.push(condition);
    }

    fn record(
        &self,
        (branch, fields): (u32, &[Operand]),
        (whole, span): (Var, Span),
        is_known: bool,
    ) -> Vec<Condition> {
        let cells = [&[Constant::Bits(branch).into()], fields].concat();
        let apply = |functor, arguments, result| {
            Condition::Apply(Application {
                function: Function::Typed(functor),
                arguments,
                result,
                span,
            })
        };
        if !is_known {
            return vec![apply(Functor::Pack, cells, whole.into())];
        }
        let is_wanted = |cell: &Operand| {
            cell.var().is_none_or(|var| self.variables[var.0 as usize].name != "_")
        };
        // Any field tells the branch too.
        let skipped = usize::from(fields.iter().any(is_wanted));
        let wanted =
            cells.into_iter().enumerate().skip(skipped).filter(|(_, cell)| is_wanted(cell));
        wanted
            .map(|(index, cell)| apply(Functor::Field { branch, index }, vec![whole.into()], cell))
            .collect()
    }
}

fn is_known(operand: &Operand, known: &Vars) -> bool {
    operand.var().is_none_or(|var| known.contains(&var))
}

/// Whether it can give all its variables values, once `known` have theirs.
fn is_ready(condition: &Condition, known: &Vars) -> bool {
    let all = |operands: &[Operand]| operands.iter().all(|it| is_known(it, known));
    match condition {
        Condition::Atom { .. } | Condition::Counter(..) => true,
        Condition::Not { shared, .. } => shared.is_subset(known),
        Condition::Same(left, right) | Condition::SameNumber(left, right, _) => {
            is_known(left, known) || is_known(right, known)
        }
        Condition::Test(_, sides, _) => all(sides),
        Condition::Apply(call) => all(&call.arguments),
        Condition::Record { fields, whole, .. } => known.contains(whole) || all(fields),
        Condition::Aggregate(it) => {
            it.shared.iter().all(|var| known.contains(var) || it.witnesses.contains(var))
        }
    }
}

/// A variable of a `min` or `max` that nothing outside binds gets the values of the rows that reach
/// the extreme. Another aggregate passes on those of a `min` or `max` within it.
fn find_witnesses(body: &mut [Condition], known: &Vars) {
    let is_extreme = |it: &Aggregation| matches!(it.reduction, Reduction::Extreme { .. });
    let aggregate_at = |(at, it): (usize, &Condition)| {
        if let Condition::Aggregate(it) = it {
            Some((!is_extreme(it), at, it.result))
        } else {
            None
        }
    };
    let mut aggregates = Vec::from_iter(body.iter().enumerate().filter_map(aggregate_at));
    aggregates.sort_unstable();
    let mut bound = &aggregates.iter().map(|it| it.2).collect() | known;
    for (_, at, _) in aggregates {
        while let Some(more) = body
            .iter()
            .filter(|it| is_ready(it, &bound))
            .map(Condition::vars)
            .find(|it| !it.is_subset(&bound))
        {
            bound.extend(more);
        }
        let Condition::Aggregate(aggregate) = &mut body[at] else { continue };
        let mut open = &aggregate.shared - &bound;
        if is_extreme(aggregate) {
            for (outer, own) in aggregate.hidden.iter().filter(|(outer, _)| !bound.contains(outer))
            {
                aggregate.body.push(Condition::Same((*outer).into(), (*own).into()));
                open.insert(*outer);
            }
        } else {
            let holds = |var, it: &Condition| matches!(it, Condition::Aggregate(it) if is_extreme(it) && it.shared.contains(var));
            open = open
                .iter()
                .filter(|var| aggregate.body.iter().any(|it| holds(*var, it)))
                .copied()
                .collect();
        }
        bound.extend(&open);
        aggregate.shared.extend(&open);
        aggregate.witnesses = open;
    }
}
