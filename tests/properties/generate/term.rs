use super::{Author, Role};
use crate::ast::{Binder, Connective, Expr, Generator, LabelBinder, Quantifier, Sort};
use crate::data::{self, FILES, GRAPH, Name, pick};

fn call(name: &str, argument: Expr) -> Expr {
    Expr::Call(Sort::Set, name.to_owned(), vec![argument])
}

fn set(name: &str) -> Expr {
    Expr::Var(Sort::Set, name.to_owned())
}

impl Author<'_> {
    pub(super) fn term(&mut self, depth: usize) -> Expr {
        let Some(depth) = depth.checked_sub(1) else { return self.leaf() };
        let other = self.shallower(depth);
        match self.rng.u8(..22) {
            0 | 1 => Expr::Enumerate(vec![(self.label(), self.term(depth))]),
            2 | 3 => Expr::Enumerate([depth, other].map(|d| (self.label(), self.term(d))).into()),
            4 => Expr::Flatten(Box::new(self.range(depth))),
            5 => Expr::Union(vec![self.term(depth), self.term(other)]),
            6 => Expr::Union(vec![self.leaf(), self.term(depth), self.leaf()]),
            7..10 => self.comprehension(depth + 1),
            10 => Expr::Closure(Box::new(self.term(depth))),
            11 | 12 => self.recursion(depth + 1),
            13 => Expr::Decorate(Box::new([self.graph(depth), self.vertex()])),
            14 => self.redecoration(depth),
            15 => Expr::Count(Box::new(self.range(depth))),
            16 => self.conditional(Sort::Set, depth),
            17 | 18 => self.declaring(Sort::Set, depth),
            _ => self.call(Sort::Set, depth),
        }
    }

    fn leaf(&mut self) -> Expr {
        let variable = self.variable(Sort::Set).filter(|_| !self.one_in(4));
        variable.unwrap_or_else(|| match self.rng.u8(..12) {
            0 => Expr::EMPTY,
            1 => Expr::Atom(data::atom(self.rng)),
            2 => Expr::Document(self.rng.usize(..FILES)),
            _ => Expr::Stored(Name::random(self.rng)),
        })
    }

    /// A term that is likely to have several elements.
    pub(super) fn range(&mut self, depth: usize) -> Expr {
        let outermost = self.scope.is_empty();
        match self.rng.u8(..if outermost { 4 } else { 10 }) {
            0 | 1 => Expr::Closure(Box::new(self.term(depth.saturating_sub(1)))),
            2 => Expr::Document(self.rng.usize(..FILES)),
            _ => self.term(depth),
        }
    }

    pub(super) fn comprehension(&mut self, depth: usize) -> Expr {
        let mut depths = [depth - 1, self.shallower(depth - 1), self.shallower(depth - 1)];
        self.rng.shuffle(&mut depths);
        let [range, member, condition] = depths;
        self.scoped(|author| {
            if author.one_in(3) {
                let range = author.range(range);
                let binder = Box::new(author.binder_over(range));
                return Expr::Separate(binder, Box::new(author.formula(member.max(condition))));
            }
            let generators = author.generators(range);
            let element = Box::new((author.label(), author.term(member)));
            let always = author.one_in(3);
            let condition = if always { Expr::Truth(true) } else { author.formula(condition) };
            Expr::Collect(element, generators, Box::new(condition))
        })
    }

    /// A random condition seldom takes more than a round, so most are a start or a step.
    pub(super) fn recursion(&mut self, depth: usize) -> Expr {
        let (depth, other) = (depth - 1, self.shallower(depth - 1));
        let range = if self.one_in(4) { self.graph(other) } else { self.range(other) };
        self.scoped(|author| {
            let binder = author.binder_over(range);
            let start = author.formula(other.min(1));
            let name = author.declare(Sort::Set, Role::Variable);
            let step = author.step(&name, &binder.member, depth);
            let step = match author.rng.u8(..4) {
                0 => author.formula(depth),
                1 => Expr::Connect(Connective::And, Box::new([step, author.formula(depth)])),
                _ => step,
            };
            let connective = pick(author.rng, &[Connective::Or, Connective::Or, Connective::Iff]);
            let condition = Expr::Connect(connective, Box::new([start, step]));
            Expr::Recursion(name, Box::new(binder), Box::new(condition))
        })
    }

    /// Says that `candidate` is next to something in the set so far, or in a set built from it.
    fn step(&mut self, so_far: &str, candidate: &str, depth: usize) -> Expr {
        let known = match self.rng.u8(..10) {
            0 => call("Can", set(so_far)),
            1 => Expr::Decorate(Box::new([set(so_far), self.vertex()])),
            2 if depth > 0 => self.recursion(depth),
            3 | 4 => self.term(depth),
            _ => set(so_far),
        };
        let (member, child) = self.scoped(|author| {
            (author.declare(Sort::Set, Role::Variable), author.declare(Sort::Set, Role::Variable))
        });
        let (parent, other) =
            if self.one_in(2) { (&*member, candidate) } else { (candidate, &*member) };
        let test = if self.one_in(5) {
            [call("First", set(parent)), call("Second", set(other))]
        } else {
            [set(&child), set(other)]
        };
        let any = |member: &str, range| {
            Generator::Elements(Binder { label: LabelBinder::Any, member: member.into(), range })
        };
        let generators = vec![any(&member, known), any(&child, set(parent))];
        Expr::Quantify(Quantifier::Exists, generators, Box::new(Expr::Equal(Box::new(test))))
    }

    /// A set rebuilt from some of the edges of its own graph.
    fn redecoration(&mut self, depth: usize) -> Expr {
        let root = self.leaf();
        let edges = self.filtered(call("CanGraph", root.clone()), depth);
        Expr::Decorate(Box::new([edges, root]))
    }

    fn filtered(&mut self, range: Expr, depth: usize) -> Expr {
        self.scoped(|author| {
            let binder = Box::new(author.binder_over(range));
            Expr::Separate(binder, Box::new(author.formula(depth)))
        })
    }

    /// A term that is likely to be a set of pairs.
    pub(super) fn graph(&mut self, depth: usize) -> Expr {
        let stored = Expr::Stored(Name { file: self.rng.usize(..FILES), set: GRAPH });
        let Some(depth) = depth.checked_sub(1) else { return stored };
        match self.rng.u8(..6) {
            0 => {
                let edge = |_| (pick(self.rng, &["null", "null", "a"]), self.pair(0));
                Expr::Enumerate([0; 3].map(edge).map(|(l, pair)| (Expr::Label(l), pair)).into())
            }
            1 => Expr::Union(vec![stored, self.graph(depth)]),
            2 => self.filtered(stored, depth),
            3 => call("HorizontalTC", self.graph(depth)),
            4 => Expr::Union(vec![stored, self.term(depth)]),
            _ => self.scoped(|author| {
                let generators = author.generators(depth);
                let element = Box::new((author.label(), author.pair(0)));
                Expr::Collect(element, generators, Box::new(Expr::Truth(true)))
            }),
        }
    }

    /// A term that is likely to be a pair, or nearly one.
    pub(super) fn pair(&mut self, depth: usize) -> Expr {
        if !self.scope.is_empty() && self.one_in(3) {
            return self.term(depth);
        }
        let mut labels = vec!["fst", "snd"];
        if self.one_in(3) {
            labels.push(pick(self.rng, &["fst", "snd", "a"]));
        }
        Expr::Enumerate(labels.into_iter().map(|l| (Expr::Label(l), self.vertex())).collect())
    }

    /// A term that is likely to be a vertex of a graph.
    pub(super) fn vertex(&mut self) -> Expr {
        match self.rng.u8(..5) {
            0 | 1 => Expr::Atom(pick(self.rng, &["a", "b", "2"])),
            2 => Expr::Stored(Name { file: self.rng.usize(..2), set: self.rng.usize(..2) }),
            _ => self.leaf(),
        }
    }
}
