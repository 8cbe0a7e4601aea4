//! The meaning of rules, by nested loops until nothing is new.

use std::collections::{BTreeMap, BTreeSet};

use super::generate::{Atom, Condition, Data, Program, STRATA, Term, Value};

type Rows = BTreeSet<Vec<Value>>;
type Relations = BTreeMap<String, Rows>;
type Binding = BTreeMap<&'static str, Value>;

/// The sorted lines that `rules` should print.
pub fn lines(program: &Program, data: &Data) -> Vec<String> {
    let mut relations = built_in(data);
    relations.extend(program.rules.iter().map(|rule| (rule.head.0.clone(), Rows::new())));
    for stratum in 0..STRATA {
        let mut grew = true;
        while std::mem::take(&mut grew) {
            for rule in program.rules.iter().filter(|rule| rule.stratum == stratum) {
                let narrow = |bindings: BTreeSet<Binding>, condition| {
                    bindings.iter().flat_map(|own| satisfy(condition, own, &relations)).collect()
                };
                for binding in rule.body.iter().fold([Binding::new()].into(), narrow) {
                    let row = rule.head.1.iter().map(|term| value(term, &binding).unwrap());
                    grew |= relations.get_mut(&rule.head.0).unwrap().insert(row.collect());
                }
            }
        }
    }
    let mut lines = Vec::new();
    for name in &program.outputs {
        let line =
            |row: &Vec<_>| row.iter().fold(name.clone(), |line, cell| format!("{line}\t{cell}"));
        lines.extend(relations[name].iter().map(line));
    }
    lines.sort();
    lines
}

fn value(term: &Term, binding: &Binding) -> Option<Value> {
    match term {
        Term::Variable(name) => binding.get(name).cloned(),
        Term::Label(text) => Some(Value::Label((*text).to_owned())),
        Term::Any => None,
    }
}

fn unify(terms: &[Term], row: &[Value], binding: &Binding) -> Option<Binding> {
    let mut binding = binding.clone();
    for (term, cell) in terms.iter().zip(row) {
        match (value(term, &binding), term) {
            (Some(known), _) if known != *cell => return None,
            (None, Term::Variable(name)) => _ = binding.insert(name, cell.clone()),
            _ => {}
        }
    }
    Some(binding)
}

fn satisfy(condition: &Condition, binding: &Binding, relations: &Relations) -> Vec<Binding> {
    let matches = |Atom(name, terms): &Atom| -> Vec<_> {
        relations[name].iter().filter_map(|row| unify(terms, row, binding)).collect()
    };
    let known = |term| value(term, binding).unwrap();
    let holds = match condition {
        Condition::Holds(atom) => return matches(atom),
        Condition::Fails(atom) => matches(atom).is_empty(),
        Condition::Compare(left, "=", right) => {
            return Vec::from_iter(unify(&[*left], &[known(right)], binding));
        }
        Condition::Compare(left, "!=", right) => known(left) != known(right),
        Condition::Compare(left, sign, right) => match (known(left), known(right)) {
            (
                Value::Label(left) | Value::Named(left),
                Value::Label(right) | Value::Named(right),
            ) => sign.contains(['<', '=', '>'][(left.cmp(&right) as isize + 1) as usize]),
            _ => false,
        },
    };
    Vec::from_iter(holds.then(|| binding.clone()))
}

fn built_in(data: &Data) -> Relations {
    let (mut edges, mut names) = (Rows::new(), Rows::new());
    for (name, elements) in &data.0 {
        let set = Value::Named(name.clone());
        for (label, member) in elements {
            edges.insert(vec![set.clone(), Value::Label(label.clone()), member.clone()]);
            if let Value::Atom(text) = member {
                edges.insert(vec![member.clone(), Value::Label(text.clone()), Value::Empty]);
            }
        }
        names.insert(vec![set, Value::Label(name.clone())]);
    }
    let ends = edges.iter().flat_map(|edge| [&edge[0], &edge[2]]);
    let sets: BTreeSet<_> = ends.chain(names.iter().map(|name| &name[0])).collect();
    let elements =
        |set: &Value| -> Vec<_> { edges.iter().filter(|edge| edge[0] == *set).collect() };

    let mut atoms = Rows::new();
    for edge in &edges {
        if elements(&edge[0]).iter().all(|own| own[1] == edge[1] && elements(&own[2]).is_empty()) {
            atoms.insert(edge[..2].to_vec());
        }
    }
    let pairs = sets.iter().flat_map(|&x| sets.iter().map(move |&y| vec![x.clone(), y.clone()]));
    let (mut equal, mut before): (Rows, Rows) = (pairs.collect(), Rows::new());
    while equal != before {
        before = equal.clone();
        let covers = |x, y| {
            elements(x).iter().all(|ours| {
                let is_like = |theirs: &&Vec<Value>| {
                    ours[1] == theirs[1]
                        && before.contains(&vec![ours[2].clone(), theirs[2].clone()])
                };
                elements(y).iter().any(is_like)
            })
        };
        let kept =
            before.iter().filter(|pair| covers(&pair[0], &pair[1]) && covers(&pair[1], &pair[0]));
        equal = kept.cloned().collect();
    }
    let all = [("edge", edges), ("name", names), ("atom", atoms), ("equal", equal)];
    all.into_iter().map(|(name, rows)| (name.to_owned(), rows)).collect()
}
