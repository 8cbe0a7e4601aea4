//! Errors and doubts about the data, as further outputs.
//!
//! A function is applied wherever the plan finds that cheapest, so its failure alone means nothing.
//! It is an error only beside all the generators and conditions that stand around it in the query.

use super::context::{columns, lookup};
use super::item::{Item, Items};
use super::lowering::Lowering;
use super::origins::Origin;
use super::set::{Set, SetForm};
use super::{Check, CheckKind};
use crate::delta::check::tree::Quotation;
use crate::ir::{
    Body, Collation, Constant, Definition, Input, Literal, Operand, Reducer, RelationId, Rule,
    SortKey, Test, Var, negation, relations_of, same,
};
use crate::model::{Comparison, Facet, Selection};

impl Lowering {
    /// Tells of the first solution that `body` has here, by a value and by where that is written.
    pub(super) fn check(
        &mut self,
        kind: CheckKind,
        quotation: &Quotation,
        body: Body,
        (example, whereabouts): (&Operand, [Operand; 2]),
    ) {
        self.contextual_checks += 1;
        let around = self.context.0.iter().map(|frame| &frame.body).chain(&self.assumptions);
        let body = around.flatten().cloned().chain(body).collect();
        let [file, order] = whereabouts;
        let rows = self.program.rule("fault", Rule::new([file, order, example.clone()], body));
        let key = |(column, collation)| SortKey { column, collation, is_descending: false };
        let keys = [Collation::Text, Collation::Raw, Collation::Text]
            .into_iter()
            .enumerate()
            .map(key)
            .collect();
        let first = self.program.define(
            "fault",
            3,
            Definition::Reduce { rows, group: 0, reducer: Reducer::Top { keys, limit: 1 } },
        );
        self.add_check(kind, quotation, first, None);
    }

    /// Warns if an aggregate, whose `counts` these are, has met something, and never two things.
    pub(super) fn doubt_lone_values(&mut self, counts: RelationId, quotation: &Quotation) {
        let row: Vec<_> = (0..self.program[counts].arity as u32).rev().map(Var).collect();
        let any = vec![Literal::atom(counts, row)];
        let several = [any.clone(), negation(same(Var(0).into(), Operand::label("1")))].concat();
        let [any, several] =
            [any, several].map(|body| self.program.rule("doubt", Rule { head: Vec::new(), body }));
        self.add_check(CheckKind::NeverSeveral, quotation, any, Some(several));
    }

    /// Warns if the last step of a path, being deep, finds both an element and an attribute that
    /// links to it.
    pub(super) fn doubt_links(&mut self, Items { sequence, item }: &Items, quotation: &Quotation) {
        let Item::Element(found) = item else { return };
        if found.label.var().is_some() {
            return;
        }
        let target = Operand::Var(self.fresh());
        let element = [(Facet::Label, &found.label), (Facet::Target, &target)];
        let link = [element, [(Facet::File, &found.file), (Facet::Order, &found.order)]].concat();
        let link = [
            self.occurrence(Selection::Attributes, &link),
            self.occurrence(Selection::Containers, &element),
        ];
        let links = self.program.rule("link", Rule::new(item.whereabouts(), link.into()));
        let body = [sequence.body.clone(), vec![Literal::atom(links, item.whereabouts())]].concat();
        self.check(CheckKind::AlsoLinks, quotation, body, (&Operand::NOTHING, item.whereabouts()));
    }

    /// Warns if `count`, the number of distinct elements of a stored set, passes over repeats.
    pub(super) fn doubt_repeats(
        &mut self,
        set: &Set,
        (counts, quotation): (RelationId, &Quotation),
    ) {
        self.doubt_stored(CheckKind::Repeats, set, quotation, |this, is_it, id| {
            let [label, member, written, distinct] = [(); 4].map(|()| Operand::Var(this.fresh()));
            let element =
                Literal::atom(RelationId::EDGE, [id.clone(), label.clone(), member.clone()]);
            let rows = this.program.rule(
                "counted",
                Rule::new(
                    columns(set.free(), [label, member]),
                    [is_it.clone(), vec![element]].concat(),
                ),
            );
            let group = set.free().len();
            let elements =
                this.program.define("count", group + 1, Definition::Count { rows, group });
            let mut has_equals = vec![
                lookup(elements, set.free(), [written.clone()]),
                lookup(counts, set.free(), [distinct.clone()]),
            ];
            has_equals.extend(negation(same(written, distinct)));
            let repeating =
                this.program.define("repeating", 1, Definition::Input(Input::Repeating));
            vec![has_equals, [is_it, vec![Literal::atom(repeating, [id])]].concat()]
        });
    }

    /// Warns if a stored set that is read as a number has one for its text, and attributes too.
    pub(super) fn doubt_attributes(&mut self, set: &Set, quotation: &Quotation) {
        self.doubt_stored(CheckKind::Attributes, set, quotation, |this, mut body, id| {
            let [text, label, member] = [(); 3].map(|()| Operand::Var(this.fresh()));
            body.extend([
                Literal::atom(RelationId::EDGE, [id.clone(), text.clone(), Constant::Empty.into()]),
                Literal::atom(RelationId::EDGE, [id, label, member.clone()]),
                Literal::Test(Test::Number(Comparison::Equal), text.clone(), text),
                Literal::Not(same(member, Constant::Empty.into())),
            ]);
            vec![body]
        });
    }

    /// `cases` is given a body that generates `set`, and its id. Inside a recursion nothing is asked,
    /// since a further reader would keep the optimiser from narrowing it.
    fn doubt_stored(
        &mut self,
        kind: CheckKind,
        set: &Set,
        quotation: &Quotation,
        cases: impl FnOnce(&mut Self, Body, Operand) -> Vec<Body>,
    ) {
        let is_stored =
            matches!(set.shape(), SetForm::Known(known) if known.origins.contains(&Origin::Stored));
        if !is_stored || quotation.is_predefined {
            return;
        }
        let known = self.identify(set);
        let is_it = [self.demand(set.free()), known.body].concat();
        if self.program.loops_of(relations_of(&is_it)).is_empty() {
            let rules = cases(self, is_it, known.id)
                .into_iter()
                .map(|body| Rule { head: Vec::new(), body });
            let doubt = self.program.rules("doubt", 0, rules.collect());
            self.add_check(kind, quotation, doubt, None);
        }
    }

    fn add_check(
        &mut self,
        kind: CheckKind,
        quotation: &Quotation,
        found: RelationId,
        unless: Option<RelationId>,
    ) {
        let mut output = |relation| {
            if !self.program.checks.contains(&relation) {
                self.program.checks.push(relation);
            }
            self.output(relation)
        };
        let (output, unless) = (output(found), unless.map(&mut output));
        self.checks.push(Check { kind, quotation: quotation.clone(), output, unless });
    }
}
