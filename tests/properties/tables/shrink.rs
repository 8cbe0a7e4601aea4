//! The queries and the data that are one step simpler than given ones.

use super::ast::{Expr, Query, Select};
use super::documents::{Documents, Entry, FILES};
use crate::shrink::without_one;

pub fn smaller_scripts(queries: &[Query]) -> Vec<Vec<Query>> {
    let [query] = queries else {
        let (front, back) = queries.split_at(queries.len() / 2);
        return [front.to_vec(), back.to_vec()].into_iter().chain(without_one(queries)).collect();
    };
    let with_body = |body| {
        let mut query = query.clone();
        *query.body() = body;
        vec![query]
    };
    smaller_exprs(query.clone().body()).into_iter().map(with_body).collect()
}

pub fn smaller_histories(states: &[Documents]) -> Vec<Vec<Documents>> {
    fn gather(entries: &[Entry], all: &mut Vec<Entry>) {
        for entry in entries {
            if !all.contains(entry) {
                all.push(entry.clone());
                entry.clone().inside().into_iter().for_each(|inner| gather(inner, all));
            }
        }
    }
    let mut histories: Vec<_> = without_one(states).collect();
    for file in 0..FILES.len() {
        let mut entries = Vec::new();
        states.iter().for_each(|data| gather(&data.0[file], &mut entries));
        let without = |entry| states.iter().map(|data| data.without(file, entry)).collect();
        histories.extend(entries.iter().map(without).filter(|it: &Vec<_>| it != states));
    }
    histories
}

fn is_formula(expr: &Expr) -> bool {
    use Expr::{Compare, Connect, Holds, Not, Quantify, Test, Yields};
    matches!(
        expr,
        Yields(_) | Compare(..) | Test(..) | Holds(..) | Not(_) | Connect(..) | Quantify(..)
    )
}

fn smaller_exprs(expr: &Expr) -> Vec<Expr> {
    let children = expr.children();
    let mut smaller = children.clone();
    smaller.retain(|child| {
        is_formula(child) == is_formula(expr) && !matches!(child, Expr::Document(_))
    });
    match expr {
        Expr::Select(select) => {
            smaller.extend(smaller_selects(select).into_iter().map(|it| Expr::Select(it.into())));
        }
        Expr::Path(start, steps) => {
            smaller.extend(without_one(steps).map(|it| Expr::Path(start.clone(), it)))
        }
        Expr::Enumerate(elements) => smaller.extend(without_one(elements).map(Expr::Enumerate)),
        _ => {}
    }
    for (index, child) in children.iter().enumerate() {
        for replacement in smaller_exprs(child) {
            let mut whole = expr.clone();
            *whole.parts()[index] = replacement;
            smaller.push(whole);
        }
    }
    smaller
}

fn smaller_selects(select: &Select) -> Vec<Select> {
    let same = || select.clone();
    let mut smaller = vec![
        Select { condition: None, ..same() },
        Select { having: None, ..same() },
        Select { order_by: Vec::new(), ..same() },
        Select { limit: None, ..same() },
        Select { distinct: false, ..same() },
    ];
    smaller.retain(|it| it != select);
    smaller.extend(without_one(&select.columns).map(|columns| Select { columns, ..same() }));
    smaller.extend(without_one(&select.from).map(|from| Select { from, ..same() }));
    smaller.extend(without_one(&select.group_by).map(|group_by| Select { group_by, ..same() }));
    smaller.extend(without_one(&select.order_by).map(|order_by| Select { order_by, ..same() }));
    smaller
}
