//! The cases that are one step simpler than a given one.

use std::collections::HashSet;

use crate::ast::{Binder, Declared, Expr, Generator, LabelBinder, Number, PathEnd, Sort};
use crate::case::Case;

pub fn smaller_cases(case: &Case) -> Vec<Case> {
    let with_queries = |queries| Case { queries, states: case.states.clone() };
    let with_states = |states| Case { queries: case.queries.clone(), states };
    let mut cases = Vec::new();
    cases.extend(without_one(&case.queries).map(with_queries));
    cases.extend(without_one(&case.states).map(with_states));
    for (index, query) in case.queries.iter().enumerate() {
        for smaller in smaller_exprs(query) {
            let mut queries = case.queries.clone();
            queries[index] = smaller;
            cases.push(with_queries(queries));
        }
    }
    for set in 0..case.states[0].0.len() {
        let mut tried = Vec::new();
        for element in case.states.iter().flat_map(|data| &data.0[set]) {
            if !tried.contains(&element) {
                tried.push(element);
                let mut states = case.states.clone();
                states.iter_mut().for_each(|data| data.0[set].retain(|own| own != element));
                cases.push(with_states(states));
            }
        }
    }
    cases
}

/// Never leaves a list empty.
pub fn without_one<T: Clone>(items: &[T]) -> impl Iterator<Item = Vec<T>> {
    let choices = if items.len() > 1 { items.len() } else { 0 };
    (0..choices).map(|index| [&items[..index], &items[index + 1..]].concat())
}

fn smaller_exprs(expr: &Expr) -> Vec<Expr> {
    let mut smaller = match (expr, expr.sort()) {
        (Expr::Truth(_), _) | (_, Sort::Label) => return Vec::new(),
        (Expr::Enumerate(elements), _) if elements.is_empty() => return Vec::new(),
        (_, Sort::Set) => vec![Expr::EMPTY],
        (_, Sort::Boolean) => vec![Expr::Truth(true), Expr::Truth(false)],
    };
    let children: Vec<Expr> = parts(&mut expr.clone()).into_iter().map(|e| e.clone()).collect();
    let declared = declared_names(expr);
    let stands_alone = |child: &&Expr| {
        let text = child.to_string();
        child.sort() == expr.sort()
            && !text.split(|c: char| !c.is_alphanumeric()).any(|word| declared.contains(word))
    };
    smaller.extend(children.iter().filter(stands_alone).cloned());
    for (index, child) in children.iter().enumerate() {
        for replacement in smaller_exprs(child) {
            let mut whole = expr.clone();
            *parts(&mut whole)[index] = replacement;
            smaller.push(whole);
        }
    }
    smaller
}

/// The expressions directly inside `expr`.
fn parts(expr: &mut Expr) -> Vec<&mut Expr> {
    fn generated(generators: &mut [Generator]) -> impl Iterator<Item = &mut Expr> {
        generators.iter_mut().map(|generator| match generator {
            Generator::Elements(Binder { range, .. }) | Generator::Path(range, _) => range,
        })
    }
    match expr {
        Expr::Var(..)
        | Expr::Label(_)
        | Expr::Stored(_)
        | Expr::Document(_)
        | Expr::Atom(_)
        | Expr::Truth(_)
        | Expr::Labels(..)
        | Expr::Match(..) => Vec::new(),
        Expr::Flatten(only) | Expr::Closure(only) | Expr::Count(only) | Expr::Not(only) => {
            vec![only]
        }
        Expr::Decorate(two) | Expr::Connect(_, two) | Expr::Equal(two) => two.iter_mut().collect(),
        Expr::If(three) | Expr::Member(three) => three.iter_mut().collect(),
        Expr::Union(all) | Expr::Call(_, _, all) => all.iter_mut().collect(),
        Expr::Enumerate(elements) => elements.iter_mut().map(|(_, member)| member).collect(),
        Expr::Separate(binder, test) | Expr::Recursion(_, binder, test) => {
            vec![&mut binder.range, test]
        }
        Expr::Collect(element, generators, test) => {
            generated(generators).chain([&mut element.1, test]).collect()
        }
        Expr::Quantify(_, generators, body) => generated(generators).chain([&mut **body]).collect(),
        Expr::Let(declaration, body) => vec![&mut declaration.body, body],
        Expr::Numbers(_, sides) => (sides.iter_mut())
            .filter_map(|side| match side {
                Number::Literal(_) => None,
                Number::Count(expr) | Number::Read(expr) => Some(expr),
            })
            .collect(),
    }
}

fn declared_names(expr: &Expr) -> HashSet<&str> {
    fn of_binder(binder: &Binder) -> Vec<&str> {
        match &binder.label {
            LabelBinder::Declare(label) => vec![label, &binder.member],
            _ => vec![&binder.member],
        }
    }
    fn of_generator(generator: &Generator) -> Vec<&str> {
        match generator {
            Generator::Elements(binder) => of_binder(binder),
            Generator::Path(_, legs) => (legs.iter())
                .filter_map(|(_, end)| match end {
                    PathEnd::Declare(name) => Some(name.as_str()),
                    PathEnd::Equal(_) => None,
                })
                .collect(),
        }
    }
    match expr {
        Expr::Collect(_, generators, _) | Expr::Quantify(_, generators, _) => {
            generators.iter().flat_map(of_generator).collect()
        }
        Expr::Separate(binder, _) => of_binder(binder).into_iter().collect(),
        Expr::Recursion(name, binder, _) => {
            of_binder(binder).into_iter().chain([&**name]).collect()
        }
        Expr::Let(declaration, _) => {
            let mut names = HashSet::from([declaration.name.as_str()]);
            if let Declared::Query(parameters) = &declaration.kind {
                names.extend(parameters.iter().map(|(_, name)| name.as_str()));
            }
            names
        }
        _ => HashSet::new(),
    }
}
