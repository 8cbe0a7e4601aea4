//! Random data, and random programs that are safe and stratified by construction.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{self, Display, Formatter};

use fastrand::Rng;

/// One is also the name of a set.
const LABELS: [&str; 3] = ["a", "b", "v1"];
const VARIABLES: [&str; 5] = ["X", "Y", "Z", "W", "L"];
const BUILT_IN: [(&str, usize); 6] =
    [("edge", 3), ("edge", 3), ("edge", 3), ("name", 2), ("atom", 2), ("equal", 2)];
pub const STRATA: usize = 3;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Value {
    Label(String),
    Named(String),
    Atom(String),
    Empty,
}

pub struct Data(pub BTreeMap<String, BTreeSet<(String, Value)>>);

#[derive(Clone, Copy, PartialEq)]
pub enum Term {
    Variable(&'static str),
    Label(&'static str),
    Any,
}

pub struct Atom(pub String, pub Vec<Term>);

pub enum Condition {
    Holds(Atom),
    Fails(Atom),
    Compare(Term, &'static str, Term),
}

/// Each condition needs only variables that those before it bind.
pub struct Rule {
    pub stratum: usize,
    pub head: Atom,
    pub body: Vec<Condition>,
}

pub struct Program {
    pub rules: Vec<Rule>,
    pub outputs: Vec<String>,
}

fn pick<T: Clone>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())].clone()
}

impl Data {
    pub fn random(random: &mut Rng) -> Self {
        let mut data = Self((0..4).map(|n| (format!("v{n}"), BTreeSet::new())).collect());
        (0..8).for_each(|_| data.edit(random));
        data
    }

    pub fn edit(&mut self, random: &mut Rng) {
        for _ in 0..random.usize(1..4) {
            let [set, other] = [(); 2].map(|()| format!("v{}", random.usize(..5)));
            let [label, text] = [(); 2].map(|()| pick(random, &LABELS).to_owned());
            let elements = self.0.entry(set.clone()).or_default();
            match random.usize(..12) {
                0 => self.remove(&set),
                1 | 2 => _ = elements.pop_first(),
                3 => _ = elements.insert((label, Value::Atom(text))),
                4 => _ = elements.insert((label, Value::Empty)),
                _ => {
                    elements.insert((label, Value::Named(other.clone())));
                    self.0.entry(other).or_default();
                }
            }
        }
    }

    fn remove(&mut self, set: &str) {
        self.0.remove(set);
        let gone = Value::Named(set.to_owned());
        self.0.values_mut().for_each(|elements| elements.retain(|(_, member)| *member != gone));
    }

    /// Gives the one set that is named after a step its next name.
    pub fn mark(&mut self, step: usize) -> String {
        self.0.retain(|name, _| !name.starts_with('w'));
        self.0.insert(format!("w{step}"), BTreeSet::new());
        format!("w{step}")
    }
}

impl Program {
    pub fn random(random: &mut Rng) -> Self {
        let relations: Vec<_> = (0..random.usize(2..6))
            .map(|n| (format!("r{n}"), pick(random, &[0, 1, 2, 2, 2, 3]), random.usize(..STRATA)))
            .collect();
        let mut rules = Vec::new();
        for (name, arity, stratum) in &relations {
            let below = |limit: usize| -> Vec<_> {
                let own = relations.iter().filter(|(.., stratum)| *stratum < limit);
                let own = own.map(|(name, arity, _)| (name.as_str(), *arity));
                own.clone().chain(own).chain(BUILT_IN).collect()
            };
            for at in 0..random.usize(1..4) {
                // The first rule is a base, so that few relations stay empty.
                let (readable, negatable) = (below(stratum + usize::from(at > 0)), below(*stratum));
                let mut scope = Scope { random, bound: Vec::new() };
                let body = scope.body(&readable, &negatable);
                let head = Atom(name.clone(), (0..*arity).map(|_| scope.known()).collect());
                rules.push(Rule { stratum: *stratum, head, body });
            }
            if *arity == 2 {
                rules.extend((0..random.usize(..3)).map(|_| closure_step(random, name, *stratum)));
            }
        }
        // A relation that is not printed may be restricted to what its readers need.
        let printed = relations.iter().filter(|(name, ..)| name == "r0" || random.bool());
        Self { rules, outputs: printed.map(|(name, ..)| name.clone()).collect() }
    }
}

/// Recursion that runs for several rounds, to the left, to the right or both ways.
fn closure_step(random: &mut Rng, name: &str, stratum: usize) -> Rule {
    let [x, y, z] = ["X", "Y", "Z"].map(Term::Variable);
    let own = |from, to| Atom(name.to_owned(), vec![from, to]);
    let edge = |from, to| Atom("edge".to_owned(), vec![from, Term::Any, to]);
    let body = match random.usize(..3) {
        0 => [own(x, y), edge(y, z)],
        1 => [edge(x, y), own(y, z)],
        _ => [own(x, y), own(y, z)],
    };
    Rule { stratum, head: own(x, z), body: body.map(Condition::Holds).into() }
}

struct Scope<'a> {
    random: &'a mut Rng,
    bound: Vec<&'static str>,
}

impl Scope<'_> {
    fn body(&mut self, readable: &[(&str, usize)], negatable: &[(&str, usize)]) -> Vec<Condition> {
        let mut body = Vec::new();
        for _ in 0..pick(self.random, &[0, 1, 1, 1, 2, 2, 2, 3]) {
            body.push(Condition::Holds(self.atom(readable, Self::binding)));
        }
        for _ in 0..pick(self.random, &[0, 0, 1, 1, 2]) {
            body.push(match self.random.usize(..5) {
                0 | 1 => Condition::Fails(self.atom(negatable, Self::known_or_any)),
                2 => {
                    let value = self.known();
                    Condition::Compare(self.variable(), "=", value)
                }
                _ => {
                    let sign = pick(self.random, &["=", "!=", "!=", "<", "<=", ">", ">="]);
                    Condition::Compare(self.known(), sign, self.known())
                }
            });
        }
        body
    }

    fn atom(&mut self, relations: &[(&str, usize)], term: fn(&mut Self) -> Term) -> Atom {
        let (name, arity) = pick(self.random, relations);
        let mut terms = Vec::new();
        for column in 0..arity {
            // Left to chance, most atoms would mix up sets with labels or repeat a variable.
            let holds_labels = column == 1 && ["edge", "name", "atom"].contains(&name);
            let fits = |term: &Term| match term {
                Term::Variable(own) => (*own == "L") == holds_labels && !terms.contains(term),
                Term::Label(_) => holds_labels,
                Term::Any => true,
            };
            let (bound, tries) =
                (self.bound.len(), if self.random.usize(..12) == 0 { 1 } else { 9 });
            let mut draw = || {
                self.bound.truncate(bound);
                term(self)
            };
            let chosen = (1..tries).map(|_| draw()).find(fits).unwrap_or_else(draw);
            terms.push(chosen);
        }
        Atom(name.to_owned(), terms)
    }

    fn variable(&mut self) -> Term {
        let name = pick(self.random, &VARIABLES);
        self.bound.push(name);
        Term::Variable(name)
    }

    fn binding(&mut self) -> Term {
        match self.random.usize(..20) {
            0 => Term::Label(pick(self.random, &LABELS)),
            1..4 => Term::Any,
            _ => self.variable(),
        }
    }

    fn known(&mut self) -> Term {
        if self.bound.is_empty() || self.random.usize(..8) == 0 {
            Term::Label(pick(self.random, &LABELS))
        } else {
            Term::Variable(pick(self.random, &self.bound))
        }
    }

    fn known_or_any(&mut self) -> Term {
        if self.random.usize(..3) == 0 { Term::Any } else { self.known() }
    }
}

fn list<T: ToString>(items: impl IntoIterator<Item = T>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

impl Display for Value {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Label(text) | Self::Named(text) => write!(out, "{text}"),
            Self::Atom(text) => write!(out, "{text:?}"),
            Self::Empty => write!(out, "{{}}"),
        }
    }
}

impl Display for Data {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|(name, elements)| {
            let elements = elements.iter().map(|(label, member)| format!("{label}:{member}"));
            writeln!(out, "{name} = {{ {} }}", list(elements))
        })
    }
}

impl Display for Term {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Variable(name) => write!(out, "{name}"),
            Self::Label(text) => write!(out, "{text:?}"),
            Self::Any => write!(out, "_"),
        }
    }
}

impl Display for Atom {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        write!(out, "{}({})", self.0, list(&self.1))
    }
}

impl Display for Condition {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Holds(atom) => write!(out, "{atom}"),
            Self::Fails(atom) => write!(out, "!{atom}"),
            Self::Compare(left, sign, right) => write!(out, "{left} {sign} {right}"),
        }
    }
}

impl Display for Program {
    /// The order of conditions must not matter, so every other body is written backwards.
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        for (at, Rule { head, body, .. }) in self.rules.iter().enumerate() {
            let body = if at % 2 == 0 { list(body) } else { list(body.iter().rev()) };
            writeln!(out, "{head}{}{body}.", if body.is_empty() { "" } else { " :- " })?;
        }
        write!(out, ".output {}", list(&self.outputs))
    }
}
