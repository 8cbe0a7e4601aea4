//! Expressions, and the functions of their values.

use super::CheckKind;
use super::binding::Binding;
use super::context::lookup;
use super::item::Element;
use super::item::{Item, Items, Sequence, inputs_of};
use super::lowering::Lowering;
use super::origins::Origin;
use super::set::{Known, Set, SetForm};
use crate::delta::check::tree::{
    Expression, ExpressionKind, Number, Property, Quotation, ValueKind,
};
use crate::ir::{Body, Literal, Operand, Test, Var, any_of, is_false, negation, same};
use crate::model::{Facet, Function, Selection};

/// A value under a body, and where in the data it comes from.
pub(super) struct Scalar {
    pub(super) body: Body,
    pub(super) value: Operand,
    pub(super) whereabouts: [Operand; 2],
}

impl Lowering {
    pub(super) fn items(&mut self, expression: &Expression) -> Vec<Items> {
        if self.is_too_large() {
            return Vec::new();
        }
        let mut items = self.at(&expression.quotation.place, |this| this.items_of_kind(expression));
        items.retain(|it| !is_false(&it.sequence.body));
        items
    }

    fn items_of_kind(&mut self, expression: &Expression) -> Vec<Items> {
        let text = |body, value| {
            Items::single(
                body,
                Item::Text(value, expression.value_kind().unwrap_or(ValueKind::Text)),
            )
        };
        match &*expression.kind {
            ExpressionKind::Literal(literal, _) => vec![text(Body::new(), Operand::label(literal))],
            ExpressionKind::Label(label) => vec![text(Body::new(), self.label(label))],
            ExpressionKind::Item(var) => match self.binding(*var) {
                Some(Binding::Item(item)) => vec![Items::single(Body::new(), item.clone())],
                _ => unreachable!("the checker binds every variable"),
            },
            ExpressionKind::Set(term) => {
                vec![Items::single(Body::new(), Item::Set(self.term(term)))]
            }
            ExpressionKind::Path(start, steps) => {
                let start = self.items(start);
                let found: Vec<_> =
                    start.iter().filter_map(|start| self.path(&start.item, steps)).collect();
                if steps.last().is_some_and(|last| last.is_deep && !last.is_attribute) {
                    found.iter().for_each(|items| self.doubt_links(items, &expression.quotation));
                }
                found
            }
            ExpressionKind::OfTerm(number @ Number::Count(..)) => {
                let (body, count) = self.number(number);
                vec![text(body, count)]
            }
            ExpressionKind::OfTerm(number) => {
                let (body, value) = self.number(number);
                let read = Scalar { body, value, whereabouts: [Operand::NOTHING; 2] };
                let Scalar { body, value, .. } =
                    self.applied(Function::Number, vec![read], &expression.quotation);
                vec![text(body, value)]
            }
            ExpressionKind::Apply(function, arguments) => {
                let argument = |(at, argument)| self.scalar(argument, function.takes_number(at));
                let arguments = arguments.iter().enumerate().map(argument).collect();
                let Scalar { body, value, .. } =
                    self.applied(*function, arguments, &expression.quotation);
                vec![text(body, value)]
            }
            ExpressionKind::Text(argument) => {
                let Scalar { body, value, .. } = self.scalar(argument, false);
                vec![text(body, value)]
            }
            ExpressionKind::Property(property, argument) => {
                let items = self.items(argument);
                items.into_iter().filter_map(|items| self.property(*property, items)).collect()
            }
            ExpressionKind::Coalesce(choices) => self.coalesce(choices),
            ExpressionKind::If(conditional) => {
                let mark = self.mark();
                let holds = self.copyable(&conditional.condition);
                let cases =
                    [(holds.clone(), &conditional.then), (negation(holds), &conditional.otherwise)];
                cases
                    .into_iter()
                    .flat_map(|(guard, case)| self.only_if(mark, guard, |this| this.items(case)))
                    .collect()
            }
            ExpressionKind::Aggregate(aggregate) => {
                let (body, value) = self.aggregate(aggregate, &expression.quotation);
                vec![text(body, value)]
            }
            ExpressionKind::Column(select) => self.with_rows(select, |this, rows| {
                let mut cells = this.items(&select.columns[0].1);
                let is_single = rows.is_single() && cells.iter().all(|it| it.sequence.is_single());
                cells.iter_mut().filter(|_| !is_single).for_each(|it| it.sequence.repeats = None);
                cells.into_iter().map(|cell| cell.under(rows)).collect()
            }),
        }
    }

    fn only_if(
        &mut self,
        mark: Var,
        guard: Body,
        lower: impl FnOnce(&mut Self) -> Vec<Items>,
    ) -> Vec<Items> {
        if is_false(&guard) {
            return Vec::new();
        }
        let (items, guard) = (self.guarded(mark, &guard, lower), Sequence::single(guard));
        items.into_iter().map(|items| items.under(&guard)).collect()
    }

    fn coalesce(&mut self, choices: &[Expression]) -> Vec<Items> {
        let Some((first, rest)) = choices.split_first() else { return Vec::new() };
        let mark = self.mark();
        let mut items = self.items(first);
        for items in &mut items {
            let (has_value, _) = self.value_of_item(mark, items);
            items.sequence.body.extend(has_value);
        }
        let has_value = self.compact(mark, any_of(items.iter().map(|it| it.sequence.body.clone())));
        items.extend(self.only_if(mark, negation(has_value), |this| this.coalesce(rest)));
        items
    }

    fn property(&mut self, property: Property, items: Items) -> Option<Items> {
        let (value, kind, mut body) = match (property, &items.item) {
            (Property::Label, Item::Element(element)) => {
                (element.label.clone(), ValueKind::Text, Body::new())
            }
            (Property::Position, Item::Element(element)) => {
                (element.position.clone(), ValueKind::Number, Body::new())
            }
            (Property::Language | Property::Datatype, Item::Element(element)) => {
                let facet =
                    if property == Property::Language { Facet::Language } else { Facet::Datatype };
                let Element { label, file, order, .. } = &**element;
                let text = Operand::Var(self.fresh());
                let given = [
                    (Facet::Label, label),
                    (Facet::File, file),
                    (Facet::Order, order),
                    (facet, &text),
                ];
                (text.clone(), ValueKind::Text, vec![self.occurrence(Selection::All, &given)])
            }
            (Property::Name, item) => {
                let member = item.member();
                let known =
                    matches!(member.shape(), SetForm::Known(_)).then(|| self.identify(&member))?;
                let name = Operand::Var(self.fresh());
                let is_named = self.occurrence(
                    Selection::Definitions,
                    &[(Facet::Source, &known.id), (Facet::Name, &name)],
                );
                (name, ValueKind::Text, [known.body, vec![is_named]].concat())
            }
            _ => return None,
        };
        body.push(Test::HasValue.of(&value));
        Some(Items { item: Item::Text(value, kind), ..items.provided(body) })
    }

    /// The value of an item of `items`, made since `mark`, under what holds if it has one.
    pub(super) fn value_of_item(&mut self, mark: Var, items: &Items) -> (Body, Operand) {
        match &items.item {
            Item::Element(element) => {
                (vec![Test::HasValue.of(&element.value)], element.value.clone())
            }
            Item::Set(set) => {
                self.within(mark, &items.sequence.body, |this| this.value_of_set(set))
            }
            Item::Text(text, _) => (Body::new(), text.clone()),
        }
    }

    /// That of an atom, or of the place where a stored set is written.
    pub(super) fn value_of_set(&mut self, set: &Set) -> (Body, Operand) {
        let (body, id, is_stored) = match set.shape() {
            SetForm::Known(known) if known.origins.contains(&Origin::Stored) => {
                let Known { body, id, origins } = self.identify(set);
                (body, id, origins.len() == 1)
            }
            _ => return self.atom_label(set),
        };
        let value = Operand::Var(self.fresh());
        let as_atom = match is_stored {
            true => vec![Literal::Apply(Function::AtomText, vec![id.clone()], value.clone())],
            false => {
                let (body, label) = self.atom_label(set);
                [body, same(value.clone(), label)].concat()
            }
        };
        let as_written =
            vec![self.occurrence(
                Selection::Definitions,
                &[(Facet::Source, &id), (Facet::Value, &value)],
            )];
        let ways = [as_atom, as_written].map(|way| [way, vec![Test::HasValue.of(&value)]].concat());
        ([body, any_of(ways)].concat(), value)
    }

    /// What `expression` yields that has a value, each with that. It warns of those that are no
    /// numbers, if they should be.
    pub(super) fn values(
        &mut self,
        expression: &Expression,
        wants_numbers: bool,
    ) -> Vec<(Items, Operand)> {
        let (mark, mut values) = (self.mark(), Vec::new());
        for items in self.items(expression) {
            let (has_value, value) = self.value_of_item(mark, &items);
            let items = items.provided(has_value);
            if wants_numbers && !matches!(items.item, Item::Text(_, ValueKind::Number)) {
                let body =
                    [items.sequence.body.clone(), vec![Test::IsNoNumber.of(&value)]].concat();
                self.check(
                    CheckKind::NoNumber,
                    &expression.quotation,
                    body,
                    (&value, items.item.whereabouts()),
                );
            }
            values.push((items, value));
        }
        values
    }

    /// An operand. Several values are an error.
    pub(super) fn scalar(&mut self, expression: &Expression, wants_number: bool) -> Scalar {
        let mark = self.mark();
        let values = self.values(expression, wants_number);
        self.refuse_several(mark, &values, &expression.quotation);
        self.any_value(values)
    }

    pub(super) fn any_value(&mut self, mut values: Vec<(Items, Operand)>) -> Scalar {
        if values.len() == 1
            && let Some((Items { sequence, item }, value)) = values.pop()
        {
            return Scalar { body: sequence.body, value, whereabouts: item.whereabouts() };
        }
        let value = Operand::Var(self.fresh());
        let body = any_of(
            values
                .into_iter()
                .map(|(items, own)| [items.sequence.body, same(value.clone(), own)].concat()),
        );
        Scalar { body, value, whereabouts: [Operand::NOTHING; 2] }
    }

    fn refuse_several(&mut self, mark: Var, values: &[(Items, Operand)], quotation: &Quotation) {
        let suspect = |(items, value): &(Items, Operand)| {
            (items.clone().provided(items.sequence.may_repeat()), value.clone())
        };
        let suspects: Vec<_> =
            values.iter().filter(|(it, _)| !it.sequence.is_single()).map(suspect).collect();
        if suspects.is_empty() {
            return;
        }
        let sequences: Vec<_> = suspects.iter().map(|(it, _)| &it.sequence).collect();
        let inputs = inputs_of(mark, sequences.iter().copied());
        let (counts, count) = (self.counts(&inputs, &[], &sequences), Operand::Var(self.fresh()));
        let several = [
            lookup(counts, &inputs, [count.clone()]),
            Literal::Not(same(count, Operand::label("1"))),
        ];
        for (items, value) in &suspects {
            let body = [&several[..], &items.sequence.body].concat();
            self.check(
                CheckKind::SeveralValues,
                quotation,
                body,
                (value, items.item.whereabouts()),
            );
        }
    }

    pub(super) fn applied(
        &mut self,
        function: Function,
        arguments: Vec<Scalar>,
        quotation: &Quotation,
    ) -> Scalar {
        let value = Operand::Var(self.fresh());
        // A divisor is likelier to be at fault than what it divides.
        let places = arguments.iter().map(|it| it.whereabouts.clone());
        let whereabouts =
            places.rev().find(|[file, _]| file.var().is_some()).unwrap_or([Operand::NOTHING; 2]);
        let (bodies, arguments): (Vec<_>, Vec<_>) =
            arguments.into_iter().map(|it| (it.body, it.value)).unzip();
        // The checker has seen to a pattern that is written out.
        let is_safe =
            !function.can_fail() || !function.gives_number() && arguments[1].var().is_none();
        let mut body = bodies.concat();
        body.push(Literal::Apply(function, arguments, value.clone()));
        if !is_safe {
            let fails = [body.clone(), vec![Test::IsUndefined.of(&value)]].concat();
            self.check(CheckKind::Undefined, quotation, fails, (&value, whereabouts.clone()));
        }
        body.push(Test::HasValue.of(&value));
        Scalar { body, value, whereabouts }
    }
}
