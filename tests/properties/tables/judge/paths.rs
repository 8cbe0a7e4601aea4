//! The occurrences that a path yields, and the bindings of generators.

use std::collections::BTreeMap;

use super::state::{Item, Judge, Judged, Scope, Sequence, Stop, optional, specified};
use crate::tables::ast::{Binder, Expr, Generator, Name, Pattern, Position, Step};
use crate::tables::store::{Kind, Occurrence, Shape};

/// By place, so each is there once and they are in document order.
type Found = BTreeMap<usize, Occurrence>;

fn found(all: impl IntoIterator<Item = Occurrence>) -> Found {
    all.into_iter().map(|at| (at.place, at)).collect()
}

impl Judge {
    pub(super) fn path(
        &mut self,
        start: &Expr,
        steps: &[Step],
        scope: &Scope,
    ) -> Judged<Sequence<Item>> {
        let first = match start {
            Expr::Document(file) => self.store.documents[*file].clone(),
            Expr::Occurrence(name) | Expr::Member(name) => self.bound(*name, scope)?,
            term => {
                let node = self.term(term, scope)?;
                self.store.occurrence(Kind::Whole, "", node)
            }
        };
        let mut reached = found([first.clone()]);
        for step in steps {
            let mut next = Found::new();
            for from in reached.values() {
                next.extend(self.step(from, step, scope)?);
            }
            reached = next;
        }
        // A path such as `x/a*` also yields its start, which only a variable of a path has.
        let is_id = matches!(start, Expr::Occurrence(name) if matches!(scope.variable(*name)?, Item::Id(_)));
        let plain_start = matches!(start, Expr::Occurrence(_)) && !is_id;
        specified(plain_start || !reached.contains_key(&first.place))?;
        // Nor is it said what becomes of an id that `/a?` passes on.
        let passes_on = steps
            .last()
            .is_some_and(|it| matches!(it.pattern, Pattern::Star(_) | Pattern::Optional(_)));
        let ids = reached.values().any(|at| at.kind == Kind::LinkAttribute);
        specified(!(passes_on && ids && steps.iter().any(|it| it.attributes)))?;

        let by_attribute = steps.last().is_some_and(|step| step.attributes);
        let ordered = reached.values().all(|at| at.position.is_some());
        let item = |at: Occurrence| match at.kind {
            Kind::LinkAttribute if by_attribute => Item::Id(at),
            _ => Item::At(at),
        };
        Ok(Sequence { all: reached.into_values().map(item).collect(), ordered })
    }

    pub(super) fn bound(&self, name: Name, scope: &Scope) -> Judged<Occurrence> {
        match scope.variable(name)? {
            Item::At(at) | Item::Id(at) => Ok(at.clone()),
            _ => Err(Stop::Unspecified),
        }
    }

    fn step(&mut self, from: &Occurrence, step: &Step, scope: &Scope) -> Judged<Found> {
        self.spend()?;
        let mut matched = self.matches(&step.pattern, &found([from.clone()]), scope)?;
        if step.attributes {
            specified(self.store.nodes[from.member].shape != Shape::Built)?;
            matched.retain(|_, at| matches!(at.kind, Kind::Attribute | Kind::LinkAttribute));
        }
        if let Some(position) = step.position {
            let mut all = matched.into_values().filter(|at| at.position.is_some());
            matched = found(match position {
                Position::Nth(number) => all.nth(number - 1),
                Position::Last => all.next_back(),
            });
        }
        if step.inside {
            for inner in self.store.steps(from.member).cloned().collect::<Vec<_>>() {
                let built = matches!(inner.kind, Kind::Built { .. });
                specified(!(built && self.store.nodes[inner.member].name.is_some()))?;
                if built || inner.kind == Kind::Nested {
                    matched.extend(self.step(&inner, step, scope)?);
                }
            }
        }
        Ok(matched)
    }

    fn matches(&self, pattern: &Pattern, from: &Found, scope: &Scope) -> Judged<Found> {
        let label = match pattern {
            Pattern::Any => None,
            Pattern::Label(label) => Some(label.as_str().into()),
            Pattern::Variable(name) => Some(self.bound(*name, scope)?.label),
            Pattern::Either(two) => {
                let mut both = self.matches(&two[0], from, scope)?;
                both.extend(self.matches(&two[1], from, scope)?);
                return Ok(both);
            }
            Pattern::Then(two) => {
                return self.matches(&two[1], &self.matches(&two[0], from, scope)?, scope);
            }
            Pattern::Optional(inner) => {
                let mut both = self.matches(inner, from, scope)?;
                both.extend(from.clone());
                return Ok(both);
            }
            Pattern::Star(inner) => return self.repeated(inner, from.clone(), scope),
            Pattern::Plus(inner) => {
                return self.repeated(inner, self.matches(inner, from, scope)?, scope);
            }
        };
        let mut matched = Found::new();
        for at in from.values() {
            let node = self.as_written(at)?;
            let built = matches!(at.kind, Kind::Built { .. })
                || self.store.nodes[node].shape == Shape::Built;
            for inner in self.store.steps(node) {
                specified(!(built && self.atom_label(node).is_some()))?;
                if label.as_ref().is_none_or(|label| *label == inner.label) {
                    matched.insert(inner.place, inner.clone());
                }
            }
        }
        Ok(matched)
    }

    fn repeated(&self, pattern: &Pattern, mut reached: Found, scope: &Scope) -> Judged<Found> {
        loop {
            let before = reached.len();
            reached.extend(self.matches(pattern, &reached, scope)?);
            if reached.len() == before {
                return Ok(reached);
            }
        }
    }

    pub(super) fn bindings(
        &mut self,
        generators: &[Generator],
        scope: &Scope,
    ) -> Judged<Sequence<Scope>> {
        let mut rows = Sequence::of([scope.clone()]);
        for generator in generators {
            for row in std::mem::take(&mut rows.all) {
                let range = self.range(generator, &row)?;
                rows.ordered &= range.is_ordered();
                for item in range.all {
                    self.spend()?;
                    rows.all.push(row.with(generator.name, item));
                }
            }
        }
        Ok(rows)
    }

    fn range(&mut self, generator: &Generator, scope: &Scope) -> Judged<Sequence<Item>> {
        if generator.binder == Binder::Occurrences {
            return optional(self.items(&generator.range, scope));
        }
        let set = optional(self.term(&generator.range, scope))?;
        let mut elements = self.elements(set, self.is_definite(&generator.range, scope)?);
        if let Binder::Labelled(label) = generator.binder {
            elements.retain(|at| *at.label == *label);
        }
        let distinct = self.build(elements);
        let all = self.store.nodes[distinct].occurrences.iter().cloned().map(Item::At).collect();
        Ok(Sequence { all, ordered: false })
    }
}
