//! Random paths and generators.

use super::Theme;
use super::author::{Author, Sampled, Scope};
use crate::tables::ast::{Binder, Expr, Generator, Pattern, Position, Step};
use crate::tables::documents::{FILES, LABELS};
use crate::tables::store::{Kind, NodeId, Occurrence};

/// What a path is wanted for.
#[derive(Clone, Copy, PartialEq)]
pub enum Aim {
    /// Sets to take further steps from.
    Records,
    Values,
    /// At most one value, as a rule.
    Operand,
}

impl Author<'_> {
    pub fn document(&mut self) -> Sampled {
        let file = if self.one_in(6) { self.rng.usize(..FILES.len()) } else { self.file };
        Sampled { expr: Expr::Document(file), sample: self.store.documents[file].member }
    }

    pub fn path(&mut self, scope: &Scope, aim: Aim) -> Sampled {
        let from_variable = !self.one_in(if aim == Aim::Records { 2 } else { 8 });
        let variable = self.variable(scope).filter(|it| from_variable && self.has_steps(it.sample));
        let start = variable.unwrap_or_else(|| self.document());
        self.path_from(start, scope, aim)
    }

    pub fn has_steps(&self, node: NodeId) -> bool {
        self.store.steps(node).next().is_some()
    }

    pub fn path_from(&mut self, start: Sampled, scope: &Scope, aim: Aim) -> Sampled {
        let (mut steps, mut sample) = (Vec::new(), start.sample);
        // An XML document holds only its root.
        let least = 1 + usize::from(sample == self.store.documents[0].member);
        loop {
            let (step, next) = self.step(sample, scope, aim);
            let early = steps.len() + 1 < least && !step.inside;
            steps.push(step);
            sample = next;
            let further =
                early || if aim == Aim::Records { self.one_in(4) } else { !self.one_in(6) };
            if !(further && self.has_steps(sample) && steps.len() < 4) {
                return Sampled { expr: Expr::Path(Box::new(start.expr), steps), sample };
            }
        }
    }

    fn choose(&mut self, node: NodeId, aim: Aim) -> Option<Occurrence> {
        let store = self.store;
        let all: Vec<_> = store.steps(node).collect();
        let mut tries = (0..3).filter_map(|_| self.rng.choice(&all).copied()).collect::<Vec<_>>();
        tries.sort_by_key(|at| self.has_steps(at.member) != (aim == Aim::Records));
        tries.first().copied().cloned()
    }

    fn step(&mut self, from: NodeId, scope: &Scope, aim: Aim) -> (Step, NodeId) {
        let mut step =
            Step { inside: false, attributes: false, pattern: Pattern::Any, position: None };
        let Some(mut at) = self.choose(from, aim) else {
            return (Step { pattern: self.label(), ..step }, from);
        };
        let narrow = aim == Aim::Operand;
        if self.one_in(if narrow { 20 } else { 4 }) {
            step.inside = true;
            at = self.choose(at.member, aim).filter(|_| self.one_in(2)).unwrap_or(at);
        }
        let label = Pattern::Label(at.label.to_string());
        step.attributes =
            matches!(at.kind, Kind::Attribute | Kind::LinkAttribute) && !self.one_in(3);
        let odds = if narrow {
            40
        } else if self.theme == Theme::Paths {
            8
        } else {
            14
        };
        let (pattern, one_level) = match self.rng.u8(..odds) {
            0 | 1 => (Pattern::Any, true),
            _ if step.attributes => (label, true),
            // Equations have a label each, so naming one would give a single row.
            _ if aim == Aim::Records
                && self.store.nodes[at.member].name == Some(&*at.label)
                && !self.one_in(4) =>
            {
                (Pattern::Any, true)
            }
            2 => (Pattern::Either(Box::new([label, self.label()])), true),
            3 | 4 => (self.regular(label, step.inside), false),
            5..9 if !scope.labels.is_empty() => (Pattern::Variable(self.pick(&scope.labels)), true),
            _ => (label, true),
        };
        step.pattern = pattern;
        let repeats = self.store.steps(from).filter(|it| it.label == at.label).count() > 1;
        let careless = self.one_in(if self.theme == Theme::Errors { 3 } else { 20 });
        if one_level
            && (narrow && !careless && (repeats || self.one_in(2))
                || self.one_in(if aim == Aim::Records { 24 } else { 8 }))
        {
            let [first, second] = [1, 2].map(Position::Nth);
            step.position =
                Some(self.pick(&[first, first, second, Position::Last, Position::Last]));
        }
        (step, at.member)
    }

    fn label(&mut self) -> Pattern {
        match self.rng.u8(..8) {
            0 => Pattern::Any,
            1 => Pattern::Label("ref".into()),
            _ => Pattern::Label(self.pick(LABELS).into()),
        }
    }

    /// After `//` it takes at least one step: the page gives `//a*` no meaning.
    fn regular(&mut self, first: Pattern, inside: bool) -> Pattern {
        let second = self.label();
        let (inner, one_level) = match self.rng.u8(..6) {
            0 => (Pattern::Either(Box::new([first, second])), true),
            1 => (Pattern::Then(Box::new([first, second])), false),
            2 => (Pattern::Then(Box::new([first, Pattern::Star(Box::new(second))])), false),
            3 => (Pattern::Any, true),
            _ => (first, true),
        };
        match self.rng.u8(..4) {
            0 if !inside => Pattern::Star(Box::new(inner)),
            1 if !inside => Pattern::Optional(Box::new(inner)),
            2 if !one_level => inner,
            _ => Pattern::Plus(Box::new(inner)),
        }
    }

    /// One or two generators, and the scope after them.
    pub fn generators(&mut self, scope: &Scope, depth: u8) -> (Vec<Generator>, Scope) {
        let mut scope = scope.clone();
        let count = if self.one_in(4) { 2 } else { 1 };
        let generator = |_| {
            let mixes = self.one_in(if self.theme == Theme::Mixed { 4 } else { 16 });
            if mixes && self.one_in(2) {
                return self.older_generator(&mut scope);
            }
            let aim = if self.one_in(4) { Aim::Values } else { Aim::Records };
            let Sampled { expr: range, sample } = match mixes && depth > 0 {
                true => self.path_into_term(&scope, depth),
                false => self.path(&scope, aim),
            };
            let name = self.name();
            scope.variables.push(Sampled { expr: Expr::Occurrence(name), sample });
            Generator { binder: Binder::Occurrences, name, range }
        };
        ((0..count).map(generator).collect(), scope)
    }
}
