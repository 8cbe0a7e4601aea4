//! Counts, sums and extremes, over what an expression yields in one row or in a group.

use super::CheckKind;
use super::binding::{Binding, Group};
use super::context::columns;
use super::item::{Sequence, aligned_cells, inputs_of};
use super::lowering::Lowering;
use crate::delta::check::tree::{Aggregate, AggregateFunction, ExpressionKind, Quotation};
use crate::ir::{
    Body, Collation, Definition, Literal, Operand, Reducer, RelationId, SortKey, Test, Vars,
};

impl Lowering {
    /// Its value, under a body with at most one solution.
    pub(super) fn aggregate(
        &mut self,
        aggregate: &Aggregate,
        quotation: &Quotation,
    ) -> (Body, Operand) {
        let mark = self.mark();
        let group = aggregate.group.and_then(|var| match self.binding(var) {
            Some(Binding::Group(group)) => Some(group.clone()),
            _ => None,
        });
        let Group { rows, bindings, keys, .. } =
            group.as_ref().map_or_else(Group::of_one_row, |it| it.renamed(&mut self.vars));
        let mut met = self.within(mark, &rows.body, |this| {
            this.bound(bindings, |this| this.aggregated(aggregate))
        });
        for (sequence, value) in &mut met {
            *sequence = rows.then(sequence.clone());
            if aggregate.is_distinct {
                sequence.identity = vec![value.clone()];
            }
        }
        let sequences: Vec<_> = met.iter().map(|(sequence, _)| sequence).collect();
        let inputs = inputs_of(mark, sequences.iter().copied());
        if aggregate.group.is_some()
            && group.is_none()
            && !inputs.is_empty()
            && aggregate
                .argument
                .as_ref()
                .is_some_and(|it| !matches!(*it.kind, ExpressionKind::Column(_)))
            && !aggregate.is_distinct
        {
            let counts = self.counts(&inputs, &[], &sequences);
            self.doubt_lone_values(counts, quotation);
        }
        let results = self.reduced(aggregate, (&inputs, &keys), &met);
        let value = Operand::Var(self.fresh());
        let own_keys = group.iter().flat_map(|group| group.keys.clone());
        let mut body =
            vec![Literal::Atom(results, columns(&inputs, own_keys.chain([value.clone()])))];
        if let AggregateFunction::Sum | AggregateFunction::Average = aggregate.function {
            let overflows = [body.clone(), vec![Test::IsUndefined.of(&value)]].concat();
            self.check(CheckKind::Undefined, quotation, overflows, (&value, [Operand::NOTHING; 2]));
            body.push(Test::HasValue.of(&value));
        }
        if !matches!(aggregate.function, AggregateFunction::Count | AggregateFunction::Sum) {
            return (body, value);
        }
        let (body, [value]) = self.or_else(body, [value], (Body::new(), [Operand::label("0")]));
        (body, value)
    }

    /// What the aggregate meets in one row, each with its value or, to be counted once, its key.
    fn aggregated(&mut self, aggregate: &Aggregate) -> Vec<(Sequence, Operand)> {
        let Some(argument) = &aggregate.argument else {
            return vec![(Sequence::default(), Operand::NOTHING)];
        };
        let mark = self.mark();
        match (aggregate.function, &*argument.kind) {
            (AggregateFunction::Count, _) if aggregate.is_distinct => {
                let items = self.items(argument);
                self.keyed(mark, items).0
            }
            (AggregateFunction::Count, ExpressionKind::Column(select)) => {
                vec![(self.with_rows(select, |_, rows| rows.clone()), Operand::NOTHING)]
            }
            (AggregateFunction::Count, _) => {
                self.items(argument).into_iter().map(|it| (it.sequence, Operand::NOTHING)).collect()
            }
            (function, _) => {
                let values = self.values(
                    argument,
                    matches!(function, AggregateFunction::Sum | AggregateFunction::Average),
                );
                values.into_iter().map(|(items, value)| (items.sequence, value)).collect()
            }
        }
    }

    /// A relation from the inputs and the keys to the result, where anything is met.
    fn reduced(
        &mut self,
        aggregate: &Aggregate,
        (inputs, keys): (&Vars, &[Operand]),
        met: &[(Sequence, Operand)],
    ) -> RelationId {
        let is_extreme =
            matches!(aggregate.function, AggregateFunction::Min | AggregateFunction::Max);
        let sequences: Vec<_> = met.iter().map(|(sequence, _)| sequence).collect();
        let cells = match aggregate.is_distinct || is_extreme {
            true => vec![Vec::new(); met.len()],
            false if aggregate.function == AggregateFunction::Count => {
                return self.counts(inputs, keys, &sequences);
            }
            false => aligned_cells(&sequences, 0, false).0,
        };
        let rows = met.iter().zip(cells).map(|((sequence, value), cells)| {
            (&sequence.body, [keys, &cells, std::slice::from_ref(value)].concat())
        });
        let (rows, group) =
            (self.rows_in_demand(inputs, keys.len() + 1, rows), inputs.len() + keys.len());
        let (name, reducer) = match aggregate.function {
            AggregateFunction::Count => {
                return self.program.define("count", group + 1, Definition::Count { rows, group });
            }
            AggregateFunction::Sum => ("sum", Reducer::Sum),
            AggregateFunction::Average => ("average", Reducer::Average),
            extreme => {
                // Of two spellings of one number, it is always the same that is shown.
                let key = |collation| SortKey {
                    column: group,
                    collation,
                    is_descending: extreme == AggregateFunction::Max,
                };
                (
                    "extreme",
                    Reducer::Top {
                        keys: [Collation::Value, Collation::Text].map(key).into(),
                        limit: 1,
                    },
                )
            }
        };
        self.program.define(name, group + 1, Definition::Reduce { rows, group, reducer })
    }

    /// A relation from the inputs and the keys to the number of solutions, where there are any.
    pub(super) fn counts(
        &mut self,
        inputs: &Vars,
        keys: &[Operand],
        sequences: &[&Sequence],
    ) -> RelationId {
        let cells = aligned_cells(sequences, 0, false).0;
        let rows = sequences
            .iter()
            .zip(cells)
            .map(|(sequence, cells)| (&sequence.body, [keys, &cells].concat()));
        let (rows, group) =
            (self.rows_in_demand(inputs, keys.len(), rows), inputs.len() + keys.len());
        self.program.define("count", group + 1, Definition::Count { rows, group })
    }

    /// A relation of the inputs and the cells of each body. Without any, it has `width` cells.
    pub(super) fn rows_in_demand<'a>(
        &mut self,
        inputs: &Vars,
        width: usize,
        rows: impl Iterator<Item = (&'a Body, Vec<Operand>)>,
    ) -> RelationId {
        let rules: Vec<_> =
            rows.map(|(body, cells)| self.demanded(inputs, cells, body.clone())).collect();
        self.program.rules(
            "met",
            rules.first().map_or(inputs.len() + width, |rule| rule.head.len()),
            rules,
        )
    }
}
