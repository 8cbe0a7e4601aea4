//! Random terms and generators of the released language, with the new forms inside them.

use super::author::{Author, Sampled, Scope};
use super::paths::Aim;
use crate::tables::ast::{
    Binder, Comparison, Connective, Element, Expr, Function, Generator, Pattern, Quantifier, Step,
};
use crate::tables::documents::LABELS;
use crate::tables::store::EMPTY;

fn any_step(start: Expr) -> Expr {
    let step = Step { inside: false, attributes: false, pattern: Pattern::Any, position: None };
    Expr::Path(Box::new(start), vec![step])
}

impl Author<'_> {
    pub fn older_generator(&mut self, scope: &mut Scope) -> Generator {
        let binder =
            if self.one_in(4) { Binder::Labelled(self.pick(LABELS)) } else { Binder::Elements };
        let Sampled { expr: range, sample } = match self.rng.u8(..3) {
            0 => self.path(scope, Aim::Records),
            _ => {
                let set = self.variable(scope).unwrap_or_else(|| self.document());
                let members: Vec<_> = self.store.steps(set.sample).map(|at| at.member).collect();
                Sampled { sample: self.rng.choice(members).unwrap_or(EMPTY), ..set }
            }
        };
        let name = self.name();
        scope.variables.push(Sampled { expr: Expr::Member(name), sample });
        scope.labels.extend((binder == Binder::Elements).then_some(name));
        Generator { binder, name, range }
    }

    /// `(term)/_`.
    pub fn path_into_term(&mut self, scope: &Scope, depth: u8) -> Sampled {
        let Sampled { expr: path, sample } = self.path(scope, Aim::Records);
        let term = if self.one_in(3) { path } else { self.term(scope, depth - 1) };
        Sampled { expr: any_step(term), sample }
    }

    pub fn term(&mut self, scope: &Scope, depth: u8) -> Expr {
        let below = depth.saturating_sub(1);
        match self.rng.u8(if depth == 0 {
            0..3
        } else if depth < 3 {
            0..12
        } else {
            2..12
        }) {
            0 | 1 => {
                let aim = self.pick(&[Aim::Records, Aim::Values]);
                self.path(scope, aim).expr
            }
            2 => Expr::Enumerate(
                (0..self.rng.u8(1..4)).map(|_| self.element(scope, below)).collect(),
            ),
            3 => Expr::Union(Box::new([self.term(scope, below), self.term(scope, below)])),
            4..8 => {
                let (generators, inner) = self.generators(scope, below);
                let element = Box::new(self.element(&inner, below));
                Expr::Collect(element, generators, Box::new(self.formula(&inner, below.min(1))))
            }
            8 => {
                let mut inner = scope.clone();
                let generator = Box::new(self.older_generator(&mut inner));
                Expr::Separate(generator, Box::new(self.formula(&inner, below)))
            }
            9 => self.recursion(scope),
            _ => {
                let mut select = self.select(scope, below.min(1), 2);
                for column in &mut select.columns {
                    column.name = column.name.or_else(|| Some(self.name()));
                }
                Expr::Select(Box::new(select))
            }
        }
    }

    /// Starts from the elements that pass a test, and adds those related to one that it has.
    fn recursion(&mut self, scope: &Scope) -> Expr {
        let mut inner = scope.clone();
        let generator = Box::new(self.older_generator(&mut inner));
        let (stage, name, start) = (self.name(), self.name(), self.formula(&inner, 0));
        let new = inner.variables.last().expect("just declared").clone();
        let known = Sampled { expr: Expr::Occurrence(name), ..new };
        let left = self.path_from(known, scope, Aim::Values).expr;
        let right =
            if self.one_in(2) { new.expr } else { self.path_from(new, scope, Aim::Values).expr };
        let comparison = self.pick(&[Comparison::Equal, Comparison::Equal, Comparison::Less]);
        let earlier =
            Generator { binder: Binder::Occurrences, name, range: any_step(Expr::Member(stage)) };
        let related = Box::new(Expr::Compare(comparison, Box::new([left, right])));
        let step = Expr::Quantify(Quantifier::Exists, vec![earlier], related);
        Expr::Recursion(
            stage,
            generator,
            Box::new(Expr::Connect(Connective::Or, Box::new([start, step]))),
        )
    }

    fn element(&mut self, scope: &Scope, depth: u8) -> Element {
        let label = match self.rng.u8(..6) {
            0 => self.operand(scope, 1),
            1 if !scope.labels.is_empty() => Expr::Label(self.pick(&scope.labels)),
            _ => Expr::Text(self.pick(LABELS)),
        };
        let member = match self.rng.u8(..4) {
            0 if depth > 0 => self.term(scope, depth),
            _ => self.value(scope, depth),
        };
        // After a label, a `select` of one column may be read as a term or as an expression.
        let member = match member {
            Expr::Select(_) if !member.is_term() => self.path(scope, Aim::Values).expr,
            // The released language wants a set there.
            Expr::Label(_) => Expr::Call(Function::Text, vec![member]),
            _ => member,
        };
        Element { label, member }
    }
}
