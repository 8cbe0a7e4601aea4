//! Random well-typed queries. Choices lean to the latest variables, so that conditions depend on
//! what they are asked about.

mod formula;
mod term;

use fastrand::Rng;

use crate::ast::{
    Binder, Declaration, Declared, Expr, Generator, LabelBinder, PathEnd, Pattern, Sort,
};
use crate::data::{self, pick};
use crate::predefined::{Argument, QUERIES};

/// What stands at the top of a query.
#[derive(Clone, Copy, Debug)]
pub enum Theme {
    Anything,
    Recursion,
    Predefined,
}

/// Queries with consecutive `number`s go through the predefined ones in turn.
pub fn query(rng: &mut Rng, theme: Theme, number: usize) -> Expr {
    let depth = rng.usize(3..=5);
    let mut author = Author { rng, scope: Vec::new(), names: 0 };
    match theme {
        Theme::Anything => match author.rng.u8(..8) {
            0 => author.formula(depth),
            1..4 => author.comprehension(depth),
            _ => author.term(depth),
        },
        Theme::Recursion => author.recursion(depth),
        Theme::Predefined => author.predefined_call(QUERIES[number % QUERIES.len()], 2),
    }
}

#[derive(Clone)]
struct Entry {
    name: String,
    sort: Sort,
    role: Role,
}

#[derive(Clone, PartialEq)]
enum Role {
    Variable,
    Constant,
    Query(Vec<Sort>),
}

struct Author<'r> {
    rng: &'r mut Rng,
    scope: Vec<Entry>,
    names: usize,
}

impl Author<'_> {
    fn one_in(&mut self, odds: usize) -> bool {
        self.rng.usize(..odds) == 0
    }

    fn declare(&mut self, sort: Sort, role: Role) -> String {
        let letter = match (&role, sort) {
            (Role::Query(_), _) => 'Q',
            (Role::Constant, _) => 'c',
            (_, Sort::Label) => 'l',
            _ => 'x',
        };
        self.names += 1;
        let name = format!("{letter}{}", self.names);
        self.scope.push(Entry { name: name.clone(), sort, role });
        name
    }

    fn scoped<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.clone();
        let written = write(self);
        self.scope = outer;
        written
    }

    /// Each entry is likelier than the one declared before it.
    fn recent(&mut self, wanted: impl Fn(&Entry) -> bool) -> Option<Entry> {
        let entries: Vec<_> = self.scope.iter().rev().filter(|entry| wanted(entry)).collect();
        let latest = entries.first();
        entries.iter().find(|_| self.rng.u8(..5) < 2).or(latest).map(|&entry| entry.clone())
    }

    fn variable(&mut self, sort: Sort) -> Option<Expr> {
        let entry =
            self.recent(|entry| entry.sort == sort && !matches!(entry.role, Role::Query(_)));
        Some(Expr::Var(sort, entry?.name))
    }

    fn label(&mut self) -> Expr {
        let variable = self.variable(Sort::Label).filter(|_| !self.one_in(3));
        variable.unwrap_or_else(|| Expr::Label(data::label(self.rng)))
    }

    fn of_sort(&mut self, sort: Sort, depth: usize) -> Expr {
        match sort {
            Sort::Set => self.term(depth),
            Sort::Label => self.label(),
            Sort::Boolean => self.formula(depth),
        }
    }

    /// Only one part of a construct usually goes on at full depth, so queries are deep, not wide.
    fn shallower(&mut self, depth: usize) -> usize {
        self.rng.usize(..=depth).min(self.rng.usize(..=depth))
    }

    fn binder_over(&mut self, range: Expr) -> Binder {
        let label = match self.rng.u8(..8) {
            0 => LabelBinder::Only(pick(self.rng, &["a", "a", "b", "null"])),
            1 | 2 => LabelBinder::Any,
            _ => LabelBinder::Declare(self.declare(Sort::Label, Role::Variable)),
        };
        Binder { label, member: self.declare(Sort::Set, Role::Variable), range }
    }

    fn generators(&mut self, depth: usize) -> Vec<Generator> {
        let count = pick(self.rng, &[1, 1, 1, 2, 2, 3]);
        (0..count).map(|index| self.generator(if index == 0 { depth } else { 0 })).collect()
    }

    fn generator(&mut self, depth: usize) -> Generator {
        let range = self.range(depth);
        if !self.one_in(6) {
            return Generator::Elements(self.binder_over(range));
        }
        let legs = (0..self.rng.u8(1..=2)).map(|leg| {
            let pattern = self.pattern(2);
            let end = if leg > 0 && self.one_in(2) {
                PathEnd::Equal(self.term(0))
            } else {
                PathEnd::Declare(self.declare(Sort::Set, Role::Variable))
            };
            (pattern, end)
        });
        Generator::Path(range, legs.collect())
    }

    fn pattern(&mut self, depth: usize) -> Pattern {
        let choice = self.rng.u8(..if depth == 0 { 3 } else { 9 });
        let mut part = || self.pattern(depth - 1);
        match choice {
            0 => Pattern::Any,
            1 | 2 => Pattern::Label(self.label()),
            3 => Pattern::Sequence(Box::new([part(), part()])),
            4 => Pattern::Choice(Box::new([part(), part()])),
            5 | 6 => Pattern::Star(Box::new(part())),
            7 => Pattern::Plus(Box::new(part())),
            _ => Pattern::Optional(Box::new(part())),
        }
    }

    fn conditional(&mut self, sort: Sort, depth: usize) -> Expr {
        let (test, other) = (self.shallower(depth), self.shallower(depth));
        Expr::If(Box::new([
            self.formula(test),
            self.of_sort(sort, depth),
            self.of_sort(sort, other),
        ]))
    }

    fn declaring(&mut self, sort: Sort, depth: usize) -> Expr {
        self.scoped(|author| {
            let declaration = author.declaration(sort, depth);
            let call = author.declared_call(sort, depth).filter(|_| author.one_in(2));
            let body = call.unwrap_or_else(|| author.of_sort(sort, depth));
            Expr::Let(Box::new(declaration), Box::new(body))
        })
    }

    fn declaration(&mut self, around: Sort, depth: usize) -> Declaration {
        let closed = |author: &mut Self| author.scope.retain(|entry| entry.role != Role::Variable);
        let (kind, role, body) = match self.rng.u8(..7) {
            0 => (Declared::Constant, Role::Constant, Expr::Label(data::label(self.rng))),
            1 => self.scoped(|author| {
                closed(author);
                (Declared::Constant, Role::Constant, author.term(depth))
            }),
            2 | 3 => (Declared::LocalValue, Role::Variable, self.term(depth)),
            _ => self.scoped(|author| {
                closed(author);
                let (set, label) = (Sort::Set, Sort::Label);
                let lists: [&[Sort]; 5] = [&[], &[set], &[set, set], &[label, set], &[set, label]];
                let sorts = pick(author.rng, &lists);
                let parameters = sorts
                    .iter()
                    .map(|&sort| (sort, author.declare(sort, Role::Variable)))
                    .collect();
                let sort = pick(author.rng, &[around, around, Sort::Set, Sort::Boolean]);
                (
                    Declared::Query(parameters),
                    Role::Query(sorts.to_vec()),
                    author.of_sort(sort, depth),
                )
            }),
        };
        Declaration { name: self.declare(body.sort(), role), kind, body }
    }

    fn declared_call(&mut self, sort: Sort, depth: usize) -> Option<Expr> {
        let query =
            self.recent(|entry| entry.sort == sort && matches!(entry.role, Role::Query(_)))?;
        let Role::Query(sorts) = query.role else { return None };
        let depth = self.shallower(depth);
        let arguments = sorts.iter().map(|&sort| self.of_sort(sort, depth)).collect();
        Some(Expr::Call(sort, query.name, arguments))
    }

    fn call(&mut self, sort: Sort, depth: usize) -> Expr {
        self.declared_call(sort, depth).unwrap_or_else(|| {
            let queries: Vec<_> = QUERIES.into_iter().filter(|query| query.1 == sort).collect();
            let query = pick(self.rng, &queries);
            self.predefined_call(query, depth)
        })
    }

    fn predefined_call(&mut self, query: (&str, Sort, &[Argument]), depth: usize) -> Expr {
        let (name, sort, arguments) = query;
        let argument = |argument: &Argument| {
            let depth = self.shallower(depth);
            match argument {
                Argument::Set => self.term(depth),
                Argument::Pair => self.pair(depth),
                Argument::Graph => self.graph(depth),
                Argument::Vertex => self.vertex(),
                Argument::Label => self.label(),
            }
        };
        Expr::Call(sort, name.to_owned(), arguments.iter().map(argument).collect())
    }
}
