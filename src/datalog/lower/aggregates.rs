//! Aggregates and `autoinc`, which both look at many rows at once.

use super::lowering::{Lowering, Step, literals_of};
use crate::datalog::flat::{Aggregation, Condition, Reduction, VariableKinds};
use crate::ir::{
    Body, Collation, Constant, Definition, Literal, Operand, Reducer, Rule, SortKey, Var, Vars,
    relations_of,
};
use crate::model::{Arithmetic, Function, Functor, Numeric};

impl Lowering<'_> {
    pub(super) fn aggregate(
        &mut self,
        aggregate: &Aggregation,
        before: &[Step],
        kinds: &VariableKinds,
    ) -> Body {
        let Aggregation { reduction, counted, shared, witnesses, result, .. } = aggregate;
        let given = shared - witnesses;
        let demand = Vec::from_iter(self.demand(aggregate, &given, before));
        let mut body = literals_of(&self.steps(&aggregate.body, demand, kinds));
        let reads_texts = matches!(
            reduction,
            Reduction::Fold(Reducer::Sum | Reducer::Average, _)
                | Reduction::Extreme { collation: Collation::Text | Collation::Value, .. }
        );
        let target = aggregate.target.as_ref().map(|target| match reads_texts {
            true => self.text_of(
                target,
                self.checked.kinds.within(&aggregate.body, kinds).kind(target),
                true,
                &mut body,
            ),
            false => target.clone(),
        });
        let row = |parts: &[&Vars], last: Option<Operand>| {
            Vec::from_iter(parts.iter().copied().flatten().map(|&it| Operand::Var(it)).chain(last))
        };
        let group = row(&[&given, witnesses], None);
        let with_last = |last: Var| row(&[&given, witnesses], Some(last.into()));
        let mut rows =
            |head: Vec<Operand>| self.program.rule("aggregated", Rule { head, body: body.clone() });
        let (definition, default) = match reduction {
            Reduction::Extreme { collation, is_greatest } => {
                let keys = vec![SortKey {
                    column: given.len(),
                    collation: *collation,
                    is_descending: *is_greatest,
                }];
                let [values, witnessed] =
                    [row(&[&given], target.clone()), row(&[&given, witnesses], target)].map(rows);
                let top = Definition::Reduce {
                    rows: values,
                    group: given.len(),
                    reducer: Reducer::Top { keys, limit: 1 },
                };
                let extreme = self.program.define("extreme", given.len() + 1, top);
                let witnessed =
                    (!witnesses.is_empty()).then(|| Literal::Atom(witnessed, with_last(*result)));
                return [Literal::Atom(extreme, row(&[&given], Some((*result).into())))]
                    .into_iter()
                    .chain(witnessed)
                    .collect();
            }
            Reduction::Count { .. } => (
                Definition::Count {
                    rows: rows(row(&[&given, witnesses, counted], None)),
                    group: group.len(),
                },
                Some(Operand::label("0")),
            ),
            Reduction::Fold(reducer, default) => {
                let rows = rows(row(&[&given, witnesses, counted], target));
                (
                    Definition::Reduce { rows, group: group.len(), reducer: reducer.clone() },
                    default.clone(),
                )
            }
        };
        let reduced = self.program.define("aggregate", group.len() + 1, definition);
        let is_converted = matches!(reduction, Reduction::Count { is_typed: true });
        let value = if is_converted { self.fresh() } else { *result };
        let mut found = vec![Literal::Atom(reduced, with_last(value))];
        if let Some(default) = default.filter(|_| witnesses.is_empty()) {
            let none = Literal::Not(vec![Literal::Atom(reduced, with_last(self.fresh()))]);
            found =
                vec![Literal::Or(vec![found, vec![none, Literal::Same(value.into(), default)]])];
        }
        found.extend(is_converted.then(|| {
            Literal::Apply(Function::Typed(Functor::OfCount), vec![value.into()], (*result).into())
        }));
        found
    }

    /// The values of `given` for which the aggregate is wanted. It is better off without them if it
    /// binds them itself, and either has no join to spare or would be drawn into a loop.
    fn demand(&mut self, aggregate: &Aggregation, given: &Vars, before: &[Step]) -> Option<Step> {
        let (mut vars, mut rest) = (given.clone(), Vec::from_iter(before));
        let mut body = Body::new();
        while let Some(at) = rest.iter().position(|step| !step.vars.is_disjoint(&vars)) {
            vars.extend(&rest[at].vars);
            body.extend(rest.remove(at).literals.clone());
        }
        let atoms =
            Vec::from_iter(aggregate.body.iter().filter(|it| matches!(it, Condition::Atom { .. })));
        let binds_them = given.is_subset(&atoms.iter().flat_map(|it| it.vars()).collect());
        if given.is_empty()
            || binds_them
                && (atoms.len() == 1 || !self.program.loops_of(relations_of(&body)).is_empty())
        {
            return None;
        }
        let wanted = self.program.rule("wanted", Rule::new(given.clone(), body));
        Some(Step { vars: given.clone(), literals: vec![Literal::atom(wanted, given.clone())] })
    }

    /// Numbers the rows of `before` in the order of their values, from where the last counter stopped.
    pub(super) fn counter(&mut self, result: Var, before: &[Step]) -> Body {
        let vars: Vars = before.iter().flat_map(|it| it.vars.clone()).collect();
        let rows = self.program.rule("numbered", Rule::new(vars.clone(), literals_of(before)));
        let key = |(column, var): (usize, &Var)| SortKey {
            column,
            collation: self.variables[var.0 as usize].of_type.collation(),
            is_descending: false,
        };
        let reducer = Reducer::Rank(vars.iter().enumerate().map(key).collect());
        let ranked = self.program.define(
            "ranked",
            vars.len() + 1,
            Definition::Reduce { rows, group: 0, reducer },
        );
        let [rank, start, size, count, end] = [(); 5].map(|()| self.fresh());
        let started = match self.counted {
            Some(counted) => Literal::atom(counted, [start]),
            None => Literal::Same(start.into(), Constant::Bits(0).into()),
        };
        let add = |more: Var, sum: Var| {
            Literal::Apply(
                Function::Typed(Functor::Arithmetic(Arithmetic::Add, Numeric::Signed)),
                vec![start.into(), more.into()],
                sum.into(),
            )
        };
        let converted =
            Literal::Apply(Function::Typed(Functor::OfCount), vec![size.into()], count.into());
        let body = vec![
            started.clone(),
            Literal::atom(self.size(rows), [size]),
            converted,
            add(count, end),
        ];
        self.counted = Some(self.program.rule("counted", Rule::new([end], body)));
        vec![Literal::atom(ranked, vars.into_iter().chain([rank])), started, add(rank, result)]
    }
}
