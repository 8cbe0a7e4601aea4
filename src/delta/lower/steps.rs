//! Paths over occurrences.

use super::context::{columns, lookup};
use super::item::{Element, Item, Items, Sequence};
use super::lowering::Lowering;
use super::origins::Origin;
use super::set::{Known, Set};
use crate::delta::check::tree::{Pattern, Step};
use crate::delta::syntax::ast::Position;
use crate::ir::{Body, Literal, Operand, Rule, Var, Vars, any_of, same};
use crate::model::{Facet, Selection};

/// The occurrences that some steps match.
#[derive(Clone)]
struct Walk {
    body: Body,
    element: Element,
    /// As [`Sequence::repeats`].
    repeats: Option<Vec<Operand>>,
}

impl Walk {
    fn after(mut self, body: &Body) -> Self {
        self.body.splice(0..0, body.iter().cloned());
        self
    }
}

impl Lowering {
    pub(super) fn path(&mut self, start: &Item, steps: &[Step]) -> Option<Items> {
        let (first, rest) = steps.split_first()?;
        let mark = self.mark();
        let mut walk = self.step(start, first)?;
        for step in rest {
            walk = self.then(mark, walk, |this, item| this.step(item, step))?;
        }
        let sequence = Sequence { repeats: walk.repeats, ..walk.element.sequence(walk.body) };
        Some(Items { sequence, item: Item::Element(Box::new(walk.element)) })
    }

    /// What `further` matches from each end of `walk`, which was made since `mark`.
    fn then(
        &mut self,
        mark: Var,
        walk: Walk,
        further: impl FnOnce(&mut Self, &Item) -> Option<Walk>,
    ) -> Option<Walk> {
        let next = self.within(mark, &walk.body, |this| {
            further(this, &Item::Element(Box::new(walk.element)))
        })?;
        let repeats =
            walk.repeats.zip(next.repeats.clone()).map(|(ours, theirs)| [ours, theirs].concat());
        Some(Walk { repeats, ..next.after(&walk.body) })
    }

    fn step(&mut self, from: &Item, step: &Step) -> Option<Walk> {
        if self.is_too_large() {
            return None;
        }
        if step.is_deep {
            let direct = Step { is_deep: false, ..step.clone() };
            let inside =
                |this: &mut Self, set: &Item| this.children(set, Selection::Containers, None, None);
            return self.after_any(from, &Vars::new(), inside, |this, set| this.step(set, &direct));
        }
        let selection = if step.is_attribute { Selection::Attributes } else { Selection::All };
        match (&step.pattern, step.position) {
            (Pattern::Label(label), Some(position)) if !step.is_attribute => {
                self.children(from, selection, Some(self.label(label)), Some(position))
            }
            (pattern, Some(position)) => {
                let mark = self.mark();
                let walk = self.matching(from, pattern, selection)?;
                Some(self.at_position(mark, walk, position))
            }
            (pattern, None) => self.matching(from, pattern, selection),
        }
    }

    /// One step, to the occurrences with `label` or with any, and perhaps only at one position.
    fn children(
        &mut self,
        from: &Item,
        selection: Selection,
        label: Option<Operand>,
        position: Option<Position>,
    ) -> Option<Walk> {
        let Known { body, id, mut origins } = self.identify(&set_to_step_from(from));
        let (is_labelled, mut walks) = (label.is_some(), Vec::new());
        let label = label.unwrap_or_else(|| self.fresh().into());
        if origins.remove(&Origin::Stored) {
            let [file, order, version, target, member, value, mut place, mut is_last, repeats] =
                [(); 9].map(|()| Operand::Var(self.fresh()));
            match position {
                Some(Position::Nth(nth)) => place = Operand::label(&nth.to_string()),
                Some(Position::Last) => is_last = Operand::label("1"),
                None => {}
            }
            let row = [
                &id, &label, &file, &order, &version, &target, &member, &value, &place, &is_last,
                &repeats,
            ];
            let body =
                vec![self.occurrence(selection, &Vec::from_iter(Facet::ALL.into_iter().zip(row)))];
            let element = Element {
                label: label.clone(),
                target,
                file,
                order,
                version,
                value,
                position: place,
                is_as_written: selection == Selection::Attributes,
                ..Element::of_member(member, [Origin::Stored].into())
            };
            walks.push(Walk {
                body,
                element,
                repeats: is_labelled.then(|| Vec::from_iter(position.is_none().then_some(repeats))),
            });
        }
        if !origins.is_empty() && selection != Selection::Attributes && position.is_none() {
            let (body, element) = self.built_occurrence(&id, &origins, &label);
            walks.push(Walk { body, element, repeats: None });
        }
        Some(self.any_of_walks(walks)?.after(&body))
    }

    fn at_position(&mut self, mark: Var, walk: Walk, position: Position) -> Walk {
        let Walk { mut body, element, .. } = walk;
        body.extend(same(element.holder.clone(), Operand::NOTHING));
        let mut sequence = element.sequence(body);
        sequence.order.iter_mut().for_each(|by| by.is_descending = position == Position::Last);
        let carried = Item::Element(Box::new(element.clone())).vars();
        let nth = if let Position::Nth(nth) = position { nth as usize } else { 1 };
        let mut body = vec![self.first(mark, &[], (&sequence, &carried), nth)];
        if nth > 1 {
            body.push(Literal::Not(vec![self.first(
                mark,
                &[],
                (&sequence, &Vars::new()),
                nth - 1,
            )]));
        }
        Walk { body, element, repeats: Some(Vec::new()) }
    }

    fn matching(&mut self, from: &Item, pattern: &Pattern, selection: Selection) -> Option<Walk> {
        let mut walks = Vec::from_iter(self.moving(from, pattern, selection));
        walks.extend(may_stay(pattern).then(|| self.staying(from)));
        self.any_of_walks(walks)
    }

    /// What `pattern` matches by one step or more.
    fn moving(&mut self, from: &Item, pattern: &Pattern, selection: Selection) -> Option<Walk> {
        match pattern {
            Pattern::Label(label) => self.children(from, selection, Some(self.label(label)), None),
            Pattern::Any => self.children(from, selection, None, None),
            Pattern::Optional(inner) => self.moving(from, inner, selection),
            Pattern::Choice(choices) => {
                let walks = choices
                    .iter()
                    .filter_map(|choice| self.moving(from, choice, selection))
                    .collect();
                self.any_of_walks(walks)
            }
            Pattern::Sequence(parts) => {
                let (mark, mut so_far) = (self.mark(), None);
                for (at, part) in parts.iter().enumerate() {
                    let mut walks = Vec::from_iter(so_far.and_then(|walk| {
                        self.then(mark, walk, |this, item| this.matching(item, part, selection))
                    }));
                    if parts[..at].iter().all(may_stay) {
                        walks.extend(self.moving(from, part, selection));
                    }
                    so_far = self.any_of_walks(walks);
                }
                so_far
            }
            Pattern::Star(inner) | Pattern::Plus(inner) => {
                let (once, labels) = (
                    |this: &mut Self, set: &Item| this.moving(set, inner, selection),
                    self.labels_in(inner),
                );
                self.after_any(from, &labels, once, once)
            }
        }
    }

    fn staying(&mut self, at: &Item) -> Walk {
        let mark = self.mark();
        let (body, element) = match at {
            Item::Element(element) => (Body::new(), (**element).clone()),
            _ => {
                let known = self.identify(&at.member());
                let (body, element) = self
                    .within(mark, &known.body, |this| this.described(&known.id, &known.origins));
                (
                    [known.body, body].concat(),
                    Element { label: Operand::label("null"), holder: known.id, ..element },
                )
            }
        };
        Walk { body, element, repeats: Some(Vec::new()) }
    }

    /// What `last` matches after any number of `repeated`, which uses the variables `labels`.
    fn after_any(
        &mut self,
        from: &Item,
        labels: &Vars,
        repeated: impl FnOnce(&mut Self, &Item) -> Option<Walk>,
        last: impl FnOnce(&mut Self, &Item) -> Option<Walk>,
    ) -> Option<Walk> {
        let (start, mark) = (set_to_step_from(from), self.mark());
        let known = self.identify(&start);
        let origins = self.sites.closure(&known.origins);
        let key: Vars = labels.iter().copied().chain(known.id.var()).collect();
        let seed = [self.demand(&(start.free() | labels)), known.body.clone()].concat();
        let mut rules = vec![Rule::new(columns(&key, [known.id]), seed)];
        let cycle = self.program.new_loop();
        let previous = self.program.previous("reach", key.len() + 1, cycle);
        let reached = Operand::Var(self.fresh());
        let set = Item::Set(Set::id(reached.clone(), origins));
        let was_reached = vec![lookup(previous, &key, [reached.clone()])];
        if let Some(Walk { body, element, .. }) =
            self.within(mark, &was_reached, |this| repeated(this, &set))
        {
            rules.push(Rule::new(columns(&key, [element.target]), [was_reached, body].concat()));
        }
        let limit = self.program.close(previous, rules);
        let body = [known.body, vec![lookup(limit, &key, [reached])]].concat();
        let walk = self.within(mark, &body, |this| last(this, &set))?;
        Some(Walk { repeats: None, ..walk.after(&body) })
    }

    fn labels_in(&self, pattern: &Pattern) -> Vars {
        match pattern {
            Pattern::Label(label) => self.label(label).var().into_iter().collect(),
            Pattern::Any => Vars::new(),
            Pattern::Sequence(parts) | Pattern::Choice(parts) => {
                parts.iter().flat_map(|part| self.labels_in(part)).collect()
            }
            Pattern::Star(inner) | Pattern::Plus(inner) | Pattern::Optional(inner) => {
                self.labels_in(inner)
            }
        }
    }

    fn any_of_walks(&mut self, mut walks: Vec<Walk>) -> Option<Walk> {
        if walks.len() <= 1 {
            return walks.pop();
        }
        let mut element = walks[0].element.clone();
        for (at, cell) in element.cells().into_iter().enumerate() {
            if cell.var().is_some() || walks.iter_mut().any(|walk| walk.element.cells()[at] != cell)
            {
                *cell = self.fresh().into();
            }
        }
        let bodies = walks.into_iter().map(|Walk { mut body, element: mut own, .. }| {
            body.extend(
                element
                    .cells()
                    .into_iter()
                    .zip(own.cells())
                    .flat_map(|(cell, own)| same(cell.clone(), own.clone())),
            );
            element.origins.extend(own.origins);
            element.is_as_written &= own.is_as_written;
            body
        });
        Some(Walk { body: any_of(bodies), element, repeats: None })
    }
}

fn set_to_step_from(item: &Item) -> Set {
    match item {
        Item::Element(element) => element.target_set(),
        Item::Set(set) => set.clone(),
        Item::Text(..) => Set::empty(),
    }
}

/// Whether `pattern` matches without a step.
fn may_stay(pattern: &Pattern) -> bool {
    match pattern {
        Pattern::Label(_) | Pattern::Any => false,
        Pattern::Star(_) | Pattern::Optional(_) => true,
        Pattern::Plus(inner) => may_stay(inner),
        Pattern::Sequence(parts) => parts.iter().all(may_stay),
        Pattern::Choice(parts) => parts.iter().any(may_stay),
    }
}
