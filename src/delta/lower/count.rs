//! The number of elements of a set, up to equality.

use super::context::lookup;
use super::equality::MAX_PATTERN;
use super::keys::Subjects;
use super::lowering::Lowering;
use super::set::Set;
use crate::delta::check::tree::Quotation;
use crate::ir::{Body, Definition, Literal, Operand, any_of, negation, same};

impl Lowering {
    /// The count as a label, under a body with one solution.
    pub(super) fn count(&mut self, set: &Set, quotation: &Quotation) -> (Body, Operand) {
        let zero = Operand::label("0");
        let mark = self.mark();
        let Some(branch) = self.only_branch(set, None) else { return (Body::new(), zero) };
        let mut row = vec![branch.label.clone()];
        let keyed =
            self.within(mark, &branch.body, |this| this.tell_apart(&branch.member, &mut row));
        row.retain(|cell| cell.var().is_some());
        let inputs = set.free();
        let rows =
            self.program.rule("counted", self.demanded(inputs, row, [branch.body, keyed].concat()));
        let definition = Definition::Count { rows, group: inputs.len() };
        let counts = self.program.define("count", inputs.len() + 1, definition);
        self.doubt_repeats(set, (counts, quotation));
        let (count, any) = (self.fresh(), self.fresh());
        let none = [negation(vec![lookup(counts, inputs, [any.into()])]), same(count.into(), zero)];
        (any_of([vec![lookup(counts, inputs, [count.into()])], none.concat()]), count.into())
    }

    /// Extends `row` with cells that are all the same exactly when two values of `set` are equal.
    fn tell_apart(&mut self, set: &Set, row: &mut Vec<Operand>) -> Body {
        if set.free().is_empty() {
            return Body::new();
        }
        if let Some(fields) = set.as_record().filter(|_| set.is_smaller_than(MAX_PATTERN)) {
            row.extend(fields.iter().map(|field| field.label.clone()));
            return fields.iter().flat_map(|field| self.tell_apart(&field.member, row)).collect();
        }
        let mut subjects = Subjects::default();
        let mut known = self.subject(&set.original(), &mut subjects);
        let (keys, key) = (self.keys(subjects), self.fresh());
        row.push(key.into());
        known.body.push(Literal::Atom(keys, vec![known.id, key.into()]));
        known.body
    }
}
