//! The variables that a piece of Δ uses.

use crate::check::tree::{
    Argument, Formula, Generator, LabelTerm, Number, PathEnd, Pattern, Term, Var,
};

#[derive(Default)]
pub(super) struct Mentions {
    pub(super) vars: Vec<Var>,
}

impl Mentions {
    pub(super) fn formula(&mut self, formula: &Formula) {
        match formula {
            Formula::And(parts) | Formula::Or(parts) => {
                parts.iter().for_each(|part| self.formula(part))
            }
            Formula::Not(inner) => self.formula(inner),
            Formula::Iff(left, right) => {
                [left, right].into_iter().for_each(|side| self.formula(side))
            }
            Formula::Exists(generators, condition) => {
                self.generators(generators);
                self.formula(condition);
            }
            Formula::Equal(left, right) => {
                [left, right].into_iter().for_each(|side| self.term(side))
            }
            Formula::Member { label, member, set } => {
                self.label(label);
                self.term(member);
                self.term(set);
            }
            Formula::Labels(left, _, right) => {
                [left, right].into_iter().for_each(|side| self.label(side))
            }
            Formula::Numbers(left, _, right) => {
                for side in [left, right] {
                    match &**side {
                        Number::Label(label) => self.label(label),
                        Number::Atom(term) | Number::Count(term) => self.term(term),
                    }
                }
            }
            Formula::If(conditional) => {
                self.formula(&conditional.condition);
                self.formula(&conditional.then);
                self.formula(&conditional.otherwise);
            }
            Formula::Let(local) => {
                self.term(&local.value);
                self.formula(&local.body);
            }
            Formula::Call(call) => self.arguments(&call.arguments),
        }
    }

    fn term(&mut self, term: &Term) {
        match term {
            Term::Var(var) => self.vars.push(*var),
            Term::Name(_) => {}
            Term::Enumerate(elements) => {
                for (label, member) in elements {
                    self.label(label);
                    self.term(member);
                }
            }
            Term::Flatten(inner) | Term::Closure(inner, _) | Term::Count(inner) => self.term(inner),
            Term::Union(parts) => parts.iter().for_each(|part| self.term(part)),
            Term::Collect(collect) => {
                self.label(&collect.label);
                self.term(&collect.member);
                self.generators(&collect.generators);
                self.formula(&collect.condition);
            }
            Term::Recursion(recursion) => {
                self.term(&recursion.binder.range);
                self.formula(&recursion.condition);
            }
            Term::Decorate { graph, vertex, .. } => {
                self.term(graph);
                self.term(vertex);
            }
            Term::If(conditional) => {
                self.formula(&conditional.condition);
                self.term(&conditional.then);
                self.term(&conditional.otherwise);
            }
            Term::Let(local) => {
                self.term(&local.value);
                self.term(&local.body);
            }
            Term::Call(call) => self.arguments(&call.arguments),
        }
    }

    fn generators(&mut self, generators: &[Generator]) {
        for generator in generators {
            match generator {
                Generator::Elements(binder) => self.term(&binder.range),
                Generator::Path { start, legs } => {
                    self.term(start);
                    for (pattern, end) in legs {
                        self.pattern(pattern);
                        if let PathEnd::Equal(term) = end {
                            self.term(term);
                        }
                    }
                }
            }
        }
    }

    fn pattern(&mut self, pattern: &Pattern) {
        match pattern {
            Pattern::Label(label) => self.label(label),
            Pattern::Any => {}
            Pattern::Sequence(parts) | Pattern::Choice(parts) => {
                parts.iter().for_each(|part| self.pattern(part));
            }
            Pattern::Star(inner) | Pattern::Plus(inner) | Pattern::Optional(inner) => {
                self.pattern(inner)
            }
        }
    }

    fn arguments(&mut self, arguments: &[Argument]) {
        for argument in arguments {
            match argument {
                Argument::Set(term) => self.term(term),
                Argument::Label(label) => self.label(label),
            }
        }
    }

    fn label(&mut self, label: &LabelTerm) {
        if let LabelTerm::Var(var) = label {
            self.vars.push(*var);
        }
    }
}
