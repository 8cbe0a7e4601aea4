//! What `distinct` and `group by` compare: texts where there are values, and otherwise sets.

use super::context::{columns, lookup};
use super::item::{Items, Sequence, aligned_cells, inputs_of};
use super::keys::Subjects;
use super::lowering::Lowering;
use super::set::Known;
use crate::delta::check::tree::Expression;
use crate::ir::{Body, Constant, Definition, Literal, Operand, Reducer, Rule, Var, negation, same};
use crate::model::Function;

impl Lowering {
    /// Each of `items`, made since `mark`, with its key. Then the key of having nothing, which is
    /// that of `{}`, as a JSON `null` has it.
    pub(super) fn keyed(
        &mut self,
        mark: Var,
        items: Vec<Items>,
    ) -> (Vec<(Sequence, Operand)>, (Body, Operand)) {
        let (mut subjects, mut cases) = (Subjects::default(), Vec::new());
        for items in items {
            let (has_value, value) = self.value_of_item(mark, &items);
            let valueless = [items.sequence.body.clone(), negation(has_value.clone())].concat();
            let known = (!has_value.is_empty()).then(|| {
                self.within(mark, &valueless, |this| {
                    this.subject(&items.item.member(), &mut subjects)
                })
            });
            cases.push((items.sequence, has_value, value, known));
        }
        let keys = cases.iter().any(|(.., known)| known.is_some()).then(|| self.keys(subjects));
        let key_of = |this: &mut Self, mut body: Body, id: Operand| {
            let Some(keys) = keys else { return (body, Operand::NOTHING) };
            let [class, key] = [(); 2].map(|()| Operand::Var(this.fresh()));
            body.extend([
                Literal::atom(keys, [id, class.clone()]),
                Literal::Apply(Function::SetKey, vec![class], key.clone()),
            ]);
            (body, key)
        };
        let keyed = |(mut sequence, has_value, value, known): (Sequence, _, _, Option<Known>)| {
            let Some(Known { body, id, .. }) = known else { return (sequence, value) };
            let (as_a_set, key) = key_of(self, body, id);
            let (body, [key]) = self.or_else(has_value, [value], (as_a_set, [key]));
            sequence.body.extend(body);
            (sequence, key)
        };
        (cases.into_iter().map(keyed).collect(), key_of(self, Body::new(), Constant::Empty.into()))
    }

    /// The key of a cell, which may be a list, under a body with one solution.
    pub(super) fn key_of_cell(&mut self, expression: &Expression) -> (Body, Operand) {
        let mark = self.mark();
        let items = self.items(expression);
        let (keyed, (none, default)) = self.keyed(mark, items);
        let mut inputs = inputs_of(mark, keyed.iter().map(|(sequence, _)| sequence));
        inputs.extend(keyed.iter().filter_map(|(_, key)| key.var()).filter(|var| *var < mark));
        let (mut rules, mut lists) = (Vec::new(), Vec::new());
        for (sequence, key) in keyed {
            // Most cells hold one value, and are spared the making of a list.
            let may_repeat = sequence.may_repeat();
            if let Some(flags) = &sequence.repeats {
                let is_alone =
                    flags.iter().flat_map(|flag| same(flag.clone(), Operand::label("0")));
                rules.push(self.demanded(
                    &inputs,
                    [key.clone()],
                    sequence.body.iter().cloned().chain(is_alone).collect(),
                ));
            }
            lists.extend(
                (!sequence.is_single()).then(|| (sequence.then(Sequence::single(may_repeat)), key)),
            );
        }
        let (key, group) = (Operand::Var(self.fresh()), inputs.len());
        if !lists.is_empty() {
            let (cells, order) = aligned_cells(
                &Vec::from_iter(lists.iter().map(|(sequence, _)| sequence)),
                group,
                true,
            );
            let rows = lists.iter().zip(cells).map(|((sequence, key), cells)| {
                (&sequence.body, [cells, vec![key.clone()]].concat())
            });
            let rows = self.rows_in_demand(&inputs, 1, rows);
            let lists = self.program.define(
                "list",
                group + 1,
                Definition::Reduce { rows, group, reducer: Reducer::List(order) },
            );
            rules.push(Rule::new(
                columns(&inputs, [key.clone()]),
                vec![lookup(lists, &inputs, [key.clone()])],
            ));
        }
        let keys = self.program.rules("cell", group + 1, rules);
        let (body, [key]) =
            self.or_else(vec![lookup(keys, &inputs, [key.clone()])], [key], (none, [default]));
        (body, key)
    }
}
