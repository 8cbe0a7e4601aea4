//! Evaluates Δ straight from its definition, one binding at a time.

use std::cmp::Ordering;
use std::collections::{BTreeSet, HashSet};

use crate::answer::Answer;
use crate::ast::{
    Binder, Connective, Declared, Expr, Generator, LabelBinder, Number, Order, PathEnd, Pattern,
    Quantifier, Sort, Wildcards,
};
use crate::data::{Database, FILES, SETS};
use crate::predefined;
use crate::universe::{Elements, Label, Set, Universe};

/// Steps that one query may take. It keeps the engine's share of a test small too.
const FUEL: usize = 6_000;

pub struct Verdict {
    pub answer: Answer,
    /// Counts formulas that came out both ways, and rounds of recursion beyond the first.
    pub liveliness: usize,
}

/// The answer to a query, unless it is too costly.
pub fn judge(query: &Expr, data: &Database) -> Option<Verdict> {
    let mut universe = Universe::default();
    let stored = universe.import(&data.graph());
    let mut judge = Judge { universe, stored, fuel: FUEL, outcomes: HashSet::new(), rounds: 0 };
    let answer = match judge.value(query, &Scope::new())? {
        Value::Set(set) => Answer::Set(judge.universe.export(set)),
        value => Answer::Boolean(value.truth()),
    };
    let two_way = |&&(formula, truth): &&_| truth && judge.outcomes.contains(&(formula, false));
    let liveliness = judge.outcomes.iter().filter(two_way).count() + 2 * judge.rounds.min(4);
    Some(Verdict { answer, liveliness })
}

#[derive(Clone)]
pub enum Value<'e> {
    Set(Set),
    Label(Label),
    Boolean(bool),
    Query(&'e [(Sort, String)], &'e Expr),
}

impl Value<'_> {
    pub fn set(&self) -> Set {
        if let Self::Set(set) = self { *set } else { panic!("not a set") }
    }

    pub fn label(&self) -> Label {
        if let Self::Label(label) = self { label.clone() } else { panic!("not a label") }
    }

    fn truth(&self) -> bool {
        if let Self::Boolean(truth) = self { *truth } else { panic!("not a formula") }
    }
}

type Scope<'e> = Vec<(&'e str, Value<'e>)>;

fn with<'e>(scope: &Scope<'e>, name: &'e str, value: Value<'e>) -> Scope<'e> {
    scope.iter().cloned().chain([(name, value)]).collect()
}

fn lookup<'e>(scope: &Scope<'e>, name: &str) -> Option<Value<'e>> {
    scope.iter().rfind(|(own, _)| *own == name).map(|(_, value)| value.clone())
}

/// Every method gives `None` once the fuel is spent.
pub struct Judge {
    pub universe: Universe,
    stored: Vec<Set>,
    fuel: usize,
    outcomes: HashSet<(*const Expr, bool)>,
    rounds: usize,
}

impl Judge {
    pub fn spend(&mut self, steps: usize) -> Option<()> {
        self.fuel = self.fuel.checked_sub(steps)?;
        Some(())
    }

    fn set<'e>(&mut self, expr: &'e Expr, scope: &Scope<'e>) -> Option<Set> {
        Some(self.value(expr, scope)?.set())
    }

    fn label<'e>(&mut self, expr: &'e Expr, scope: &Scope<'e>) -> Option<Label> {
        Some(self.value(expr, scope)?.label())
    }

    fn truth<'e>(&mut self, expr: &'e Expr, scope: &Scope<'e>) -> Option<bool> {
        Some(self.value(expr, scope)?.truth())
    }

    fn value<'e>(&mut self, expr: &'e Expr, scope: &Scope<'e>) -> Option<Value<'e>> {
        self.spend(1)?;
        let value = match expr {
            Expr::Var(_, name) => lookup(scope, name).expect("queries are closed"),
            Expr::Label(text) => Value::Label((*text).into()),
            Expr::If(parts) => {
                let branch = if self.truth(&parts[0], scope)? { 1 } else { 2 };
                self.value(&parts[branch], scope)?
            }
            Expr::Let(declaration, body) => {
                let value = match &declaration.kind {
                    Declared::Query(parameters) => Value::Query(parameters, &declaration.body),
                    _ => self.value(&declaration.body, scope)?,
                };
                self.value(body, &with(scope, &declaration.name, value))?
            }
            Expr::Call(_, name, arguments) => {
                let arguments = arguments.iter().map(|argument| self.value(argument, scope));
                let arguments = arguments.collect::<Option<Vec<_>>>()?;
                let Some(Value::Query(parameters, body)) = lookup(scope, name) else {
                    return predefined::call(self, name, &arguments);
                };
                let bound = parameters.iter().map(|(_, name)| name.as_str()).zip(arguments);
                self.value(body, &scope.iter().cloned().chain(bound).collect())?
            }
            _ if expr.sort() == Sort::Set => Value::Set(self.term(expr, scope)?),
            _ => Value::Boolean(self.formula(expr, scope)?),
        };
        if let Value::Boolean(truth) = value {
            self.outcomes.insert((expr, truth));
        }
        Some(value)
    }

    fn term<'e>(&mut self, expr: &'e Expr, scope: &Scope<'e>) -> Option<Set> {
        Some(match expr {
            Expr::Stored(name) => self.stored[name.vertex()],
            Expr::Document(file) => self.stored[FILES * SETS + file],
            Expr::Atom(text) => self.universe.atom(text),
            Expr::Enumerate(elements) => {
                let elements = elements.iter().map(|element| self.element(element, scope));
                let elements = elements.collect::<Option<Elements>>()?;
                self.universe.set(elements)
            }
            Expr::Flatten(set) => {
                let set = self.set(set, scope)?;
                self.universe.union(self.universe.members(set))
            }
            Expr::Union(sets) => {
                let sets: Option<Vec<_>> = sets.iter().map(|set| self.set(set, scope)).collect();
                self.universe.union(sets?)
            }
            Expr::Collect(element, generators, condition) => {
                let mut elements = Elements::new();
                for scope in self.bindings(generators, scope)? {
                    if self.truth(condition, &scope)? {
                        elements.insert(self.element(element, &scope)?);
                    }
                }
                self.universe.set(elements)
            }
            Expr::Separate(binder, condition) => self.separate(binder, condition, scope)?,
            Expr::Closure(set) => {
                let set = self.set(set, scope)?;
                self.closure(set)?
            }
            Expr::Recursion(name, binder, condition) => {
                let mut so_far = self.universe.set([]);
                for round in 0_usize.. {
                    let scope = with(scope, name, Value::Set(so_far));
                    let found = self.separate(binder, condition, &scope)?;
                    let next = self.universe.union([so_far, found]);
                    if next == so_far {
                        break;
                    }
                    (so_far, self.rounds) = (next, self.rounds.max(round));
                }
                so_far
            }
            Expr::Decorate(parts) => {
                let (graph, vertex) = (self.set(&parts[0], scope)?, self.set(&parts[1], scope)?);
                self.decorate(graph, vertex)?
            }
            Expr::Count(set) => {
                let set = self.set(set, scope)?;
                self.universe.atom(&self.universe.elements(set).len().to_string())
            }
            _ => unreachable!("not a term"),
        })
    }

    fn element<'e>(&mut self, pair: &'e (Expr, Expr), scope: &Scope<'e>) -> Option<(Label, Set)> {
        Some((self.label(&pair.0, scope)?, self.set(&pair.1, scope)?))
    }

    fn separate<'e>(
        &mut self,
        binder: &'e Binder,
        test: &'e Expr,
        scope: &Scope<'e>,
    ) -> Option<Set> {
        let mut kept = Elements::new();
        for (element, scope) in self.bind(binder, scope)? {
            if self.truth(test, &scope)? {
                kept.insert(element);
            }
        }
        Some(self.universe.set(kept))
    }

    fn closure(&mut self, set: Set) -> Option<Set> {
        let mut reached = self.universe.reachable(set);
        self.spend(reached.len())?;
        reached.push(self.universe.set([("null".into(), set)]));
        Some(self.universe.union(reached))
    }

    fn decorate(&mut self, graph: Set, start: Set) -> Option<Set> {
        self.spend(self.universe.size())?;
        let mut vertices = vec![start];
        let mut decorated = vec![Vec::new()];
        for (label, from, to) in predefined::edges(&self.universe, graph) {
            let [from, to] = [from, to].map(|vertex| {
                vertices.iter().position(|&known| known == vertex).unwrap_or_else(|| {
                    vertices.push(vertex);
                    vertices.len() - 1
                })
            });
            decorated.resize(vertices.len(), Vec::new());
            decorated[from].push((label, to));
        }
        Some(self.universe.import(&decorated)[0])
    }

    fn formula<'e>(&mut self, expr: &'e Expr, scope: &Scope<'e>) -> Option<bool> {
        Some(match expr {
            Expr::Truth(truth) => *truth,
            Expr::Not(negated) => !self.truth(negated, scope)?,
            Expr::Connect(connective, parts) => {
                let (left, right) = (self.truth(&parts[0], scope)?, self.truth(&parts[1], scope)?);
                match connective {
                    Connective::And => left && right,
                    Connective::Or => left || right,
                    Connective::Implies => !left || right,
                    Connective::ImpliedBy => left || !right,
                    Connective::Iff => left == right,
                }
            }
            Expr::Quantify(quantifier, generators, body) => {
                let scopes = self.bindings(generators, scope)?;
                let truths: Option<Vec<_>> = scopes.iter().map(|s| self.truth(body, s)).collect();
                match quantifier {
                    Quantifier::Exists => truths?.contains(&true),
                    Quantifier::Forall => !truths?.contains(&false),
                }
            }
            Expr::Equal(sides) => self.set(&sides[0], scope)? == self.set(&sides[1], scope)?,
            Expr::Member(parts) => {
                let label = self.label(&parts[0], scope)?;
                let (member, set) = (self.set(&parts[1], scope)?, self.set(&parts[2], scope)?);
                self.universe.holds(set, &label, member)
            }
            Expr::Labels(order, sides) => {
                let (left, right) = (self.label(&sides[0], scope)?, self.label(&sides[1], scope)?);
                satisfies(*order, left.chars().cmp(right.chars()))
            }
            Expr::Match(wildcards, sides) => {
                let (label, stem) = (self.label(&sides[0], scope)?, self.label(&sides[1], scope)?);
                match wildcards {
                    Wildcards::Before => label.ends_with(&*stem),
                    Wildcards::After => label.starts_with(&*stem),
                    Wildcards::Both => label.contains(&*stem),
                }
            }
            Expr::Numbers(order, sides) => {
                let (left, right) =
                    (self.number(&sides[0], scope)?, self.number(&sides[1], scope)?);
                left.partial_cmp(&right).is_some_and(|found| satisfies(*order, found))
            }
            _ => unreachable!("not a formula"),
        })
    }

    /// What is not a number is NaN, of which no comparison holds.
    fn number<'e>(&mut self, number: &'e Number, scope: &Scope<'e>) -> Option<f64> {
        let read = |text: &str| text.parse().unwrap_or(f64::NAN);
        Some(match number {
            Number::Literal(digits) => read(digits),
            Number::Count(set) => {
                let set = self.set(set, scope)?;
                self.universe.elements(set).len() as f64
            }
            Number::Read(expr) => match self.value(expr, scope)? {
                Value::Set(set) => match self.universe.elements(set).first() {
                    Some((label, _)) if self.universe.atom(label) == set => read(label),
                    _ => f64::NAN,
                },
                label => read(&label.label()),
            },
        })
    }

    fn bind<'e>(
        &mut self,
        binder: &'e Binder,
        scope: &Scope<'e>,
    ) -> Option<Vec<((Label, Set), Scope<'e>)>> {
        let range = self.set(&binder.range, scope)?;
        let mut bound = Vec::new();
        for (label, member) in self.universe.elements(range).iter() {
            self.spend(1)?;
            let mut scope = with(scope, &binder.member, Value::Set(*member));
            match &binder.label {
                LabelBinder::Only(wanted) if **wanted != **label => continue,
                LabelBinder::Declare(name) => scope.push((name, Value::Label(label.clone()))),
                _ => {}
            }
            bound.push(((label.clone(), *member), scope));
        }
        Some(bound)
    }

    fn bindings<'e>(&mut self, all: &'e [Generator], scope: &Scope<'e>) -> Option<Vec<Scope<'e>>> {
        let Some((generator, later)) = all.split_first() else { return Some(vec![scope.clone()]) };
        let scopes = match generator {
            Generator::Elements(binder) => {
                self.bind(binder, scope)?.into_iter().map(|(_, scope)| scope).collect()
            }
            Generator::Path(start, legs) => {
                let start = self.set(start, scope)?;
                self.walk(start, legs, scope)?
            }
        };
        let extended: Option<Vec<_>> = scopes.iter().map(|s| self.bindings(later, s)).collect();
        Some(extended?.concat())
    }

    fn walk<'e>(
        &mut self,
        start: Set,
        legs: &'e [(Pattern, PathEnd)],
        scope: &Scope<'e>,
    ) -> Option<Vec<Scope<'e>>> {
        let Some(((pattern, end), later)) = legs.split_first() else {
            return Some(vec![scope.clone()]);
        };
        let mut scopes = Vec::new();
        for reached in self.follow(pattern, &BTreeSet::from([start]), scope)? {
            let scope = match end {
                PathEnd::Declare(name) => with(scope, name, Value::Set(reached)),
                PathEnd::Equal(set) if self.set(set, scope)? == reached => scope.clone(),
                PathEnd::Equal(_) => continue,
            };
            scopes.extend(self.walk(reached, later, &scope)?);
        }
        Some(scopes)
    }

    fn follow<'e>(
        &mut self,
        pattern: &'e Pattern,
        from: &BTreeSet<Set>,
        scope: &Scope<'e>,
    ) -> Option<BTreeSet<Set>> {
        self.spend(from.len())?;
        Some(match pattern {
            Pattern::Any => from.iter().flat_map(|&set| self.universe.members(set)).collect(),
            Pattern::Label(label) => {
                let label = self.label(label, scope)?;
                from.iter().flat_map(|&set| self.universe.labelled(set, &label)).collect()
            }
            Pattern::Sequence(parts) => {
                let midway = self.follow(&parts[0], from, scope)?;
                self.follow(&parts[1], &midway, scope)?
            }
            Pattern::Choice(parts) => {
                &self.follow(&parts[0], from, scope)? | &self.follow(&parts[1], from, scope)?
            }
            Pattern::Optional(body) => from | &self.follow(body, from, scope)?,
            Pattern::Star(body) | Pattern::Plus(body) => {
                let mut reached = BTreeSet::new();
                loop {
                    let next = self.follow(body, &(from | &reached), scope)?;
                    if next == reached {
                        break;
                    }
                    reached = next;
                }
                if matches!(pattern, Pattern::Star(_)) { from | &reached } else { reached }
            }
        })
    }
}

fn satisfies(order: Order, found: Ordering) -> bool {
    match order {
        Order::Equal => found.is_eq(),
        Order::Less => found.is_lt(),
        Order::LessOrEqual => found.is_le(),
        Order::Greater => found.is_gt(),
        Order::GreaterOrEqual => found.is_ge(),
    }
}
