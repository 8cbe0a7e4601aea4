//! Relations that hold a sequence, or its first solutions.

use super::context::columns;
use super::item::{Sequence, column_in, inputs_of};
use super::lowering::Lowering;
use crate::ir::{
    Body, Definition, Literal, Operand, Reducer, RelationId, Rule, SortKey, Var, Vars, any_of,
    negation, same,
};

impl Lowering {
    /// An atom that stands for `sequence`, made since `mark`, and still binds those of `carried` that
    /// turn out to be read. Its identity determines them.
    pub(super) fn held(&mut self, mark: Var, sequence: &Sequence, carried: &Vars) -> Literal {
        let (rows, head, ..) = self.hold(mark, &[], sequence, carried);
        Literal::Atom(rows, head)
    }

    /// Likewise, for the first `limit` solutions with each value of `group`.
    pub(super) fn first(
        &mut self,
        mark: Var,
        group: &[Operand],
        (sequence, carried): (&Sequence, &Vars),
        limit: usize,
    ) -> Literal {
        let (rows, head, group, keys) = self.hold(mark, group, sequence, carried);
        let definition = Definition::Reduce { rows, group, reducer: Reducer::Top { keys, limit } };
        Literal::Atom(self.program.define("first", head.len(), definition), head)
    }

    /// The relation, its columns, how many of them are inputs or the group, and its order.
    fn hold(
        &mut self,
        mark: Var,
        group: &[Operand],
        sequence: &Sequence,
        carried: &Vars,
    ) -> (RelationId, Vec<Operand>, usize, Vec<SortKey>) {
        let inputs = inputs_of(mark, [sequence]);
        let mut head = columns(&inputs, []);
        let add = |head: &mut Vec<Operand>, cells: &[Operand]| {
            cells.iter().filter_map(Operand::var).for_each(|var| _ = column_in(head, var));
            head.len()
        };
        let group = add(&mut head, group);
        let keys = sequence.order.iter().filter_map(|by| by.key_in(&mut head)).collect();
        let key = add(&mut head, &sequence.identity);
        carried.range(mark..).for_each(|&var| _ = column_in(&mut head, var));
        let rows = self.program.rule(
            "row",
            Rule::new(head.clone(), [self.demand(&inputs), sequence.body.clone()].concat()),
        );
        self.program.set_key(rows, key);
        (rows, head, group, keys)
    }

    /// A body that binds new variables to `outputs` where `body` holds, and else to `defaults`.
    pub(super) fn or_else<const N: usize>(
        &mut self,
        body: Body,
        outputs: [Operand; N],
        (fallback, defaults): (Body, [Operand; N]),
    ) -> (Body, [Operand; N]) {
        let vars = [(); N].map(|()| Operand::Var(self.fresh()));
        let bind = |values: [Operand; N]| {
            vars.iter()
                .zip(values)
                .flat_map(|(var, value)| same(var.clone(), value))
                .collect::<Body>()
        };
        let otherwise = [negation(body.clone()), fallback, bind(defaults)].concat();
        (any_of([[body, bind(outputs)].concat(), otherwise]), vars)
    }
}
