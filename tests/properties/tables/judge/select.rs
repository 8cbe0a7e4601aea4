//! The rows of a `select`: bound, filtered, grouped, made distinct, ordered and cut.

use std::cmp::Ordering;
use std::rc::Rc;

use super::decimal::Rank;
use super::items::Key;
use super::state::{Item, Judge, Judged, Scope, Sequence, Stop, optional, specified};
use super::syntax::{aggregates, is_grouped};
use crate::answer::Table;
use crate::json::Json;
use crate::tables::ast::{Column, Expr, Name, Pattern, Select, SortKey};

type Row = Vec<Sequence<Item>>;

/// The variable of a lone path, which no query can name.
const LONE: Name = Name::MAX;

fn column_name(column: &Column) -> Option<String> {
    match (column.name, &column.expr) {
        (Some(name), _) => Some(format!("c{name}")),
        (_, Expr::Path(_, steps)) => match &steps.last()?.pattern {
            Pattern::Label(label) => Some(label.clone()),
            _ => None,
        },
        (_, Expr::Select(_)) => None,
        (_, expr) => Some(expr.to_string()),
    }
}

fn compare_rows(keys: &[SortKey], one: &[Option<Rank>], other: &[Option<Rank>]) -> Ordering {
    let order = |(key, pair): (&SortKey, (&Option<Rank>, &Option<Rank>))| match pair {
        (Some(one), Some(other)) if key.descending => other.cmp(one),
        (Some(one), Some(other)) => one.cmp(other),
        (one, other) => one.is_none().cmp(&other.is_none()),
    };
    keys.iter().zip(one.iter().zip(other)).map(order).fold(Ordering::Equal, Ordering::then)
}

impl Judge {
    pub(super) fn table(&mut self, select: &Select) -> Judged<Table> {
        let rows = self.rows(select, &Scope::default())?;
        let shown = |row: &Row| row.iter().map(|cell| self.cell(cell)).collect::<Judged<_>>();
        Ok(Table {
            columns: select.columns.iter().map(column_name).collect(),
            rows: rows.all.iter().map(|row| shown(row).map(Json::List)).collect::<Judged<_>>()?,
            ordered: rows.ordered,
        })
    }

    pub(super) fn rows(&mut self, select: &Select, outer: &Scope) -> Judged<Sequence<Row>> {
        let mut columns: Vec<_> = select.columns.iter().map(|it| it.expr.clone()).collect();
        let lone = match &mut columns[..] {
            [path @ Expr::Path(..)] if select.from.is_empty() => {
                Some(std::mem::replace(path, Expr::Occurrence(LONE)))
            }
            _ => None,
        };
        let named = select
            .columns
            .iter()
            .zip(&columns)
            .filter_map(|(it, expr)| Some((it.name?, expr.clone())));
        let scope = Scope { columns: Rc::new(named.collect()), group: None, ..outer.clone() };
        let mut rows = match lone {
            Some(path) => {
                let Sequence { all, ordered } = self.items(&path, &scope)?;
                Sequence {
                    all: all.into_iter().map(|item| scope.with(LONE, item)).collect(),
                    ordered,
                }
            }
            None => self.bindings(&select.from, &scope)?,
        };
        rows.all = self.filter(rows.all, select.condition.as_ref())?;

        let mut aggregate_fails = false;
        if is_grouped(select)? {
            rows = self.groups(select, rows, &scope)?;
            let used = columns
                .iter()
                .chain(&select.having)
                .chain(select.order_by.iter().map(|it| &it.expr));
            for aggregate in used.flat_map(aggregates) {
                aggregate_fails |=
                    rows.all.iter().any(|group| self.items(&aggregate, group).is_err());
            }
            rows.all = self.filter(rows.all, select.having.as_ref())?;
        }
        let rows = self.arrange(select, &columns, rows);
        let rows = if select.limit == Some(0) { optional(rows) } else { rows }?;
        // An engine may work out all the aggregates of a group before it knows which it needs.
        specified(!aggregate_fails)?;
        Ok(rows)
    }

    fn filter(&mut self, rows: Vec<Scope>, test: Option<&Expr>) -> Judged<Vec<Scope>> {
        let Some(test) = test else { return Ok(rows) };
        let kept = |row| self.holds(test, &row).map(|holds| holds.then_some(row)).transpose();
        rows.into_iter().filter_map(kept).collect()
    }

    /// Each group is its first row, which knows all the rows.
    fn groups(
        &mut self,
        select: &Select,
        rows: Sequence<Scope>,
        outer: &Scope,
    ) -> Judged<Sequence<Scope>> {
        let group = |first: &Scope, all| Scope { group: Some(Rc::new(all)), ..first.clone() };
        if select.group_by.is_empty() {
            return Ok(Sequence::of([group(outer, rows.all)]));
        }
        let groups = self.classes(&select.group_by, &rows)?;
        let all = groups.into_iter().map(|all| group(&all[0].clone(), all)).collect();
        Ok(Sequence { all, ordered: rows.ordered })
    }

    /// The rows with equal keys, in the order of their first rows.
    fn classes(&mut self, keys: &[Expr], rows: &Sequence<Scope>) -> Judged<Vec<Vec<Scope>>> {
        let mut classes = Vec::<(Vec<Vec<Key>>, Row, Vec<Scope>)>::new();
        for row in &rows.all {
            let cells = self.cells(keys, row)?;
            let key = cells.iter().map(|cell| self.keys(cell)).collect::<Judged<Vec<_>>>()?;
            let Some((_, first, class)) = classes.iter_mut().find(|class| class.0 == key) else {
                classes.push((key, cells, vec![row.clone()]));
                continue;
            };
            class.push(row.clone());
            // Without an order there is no first row, so any must do.
            for (one, other) in first.iter().zip(&cells).filter(|_| !rows.ordered) {
                specified(self.cell(one)? == self.cell(other)?)?;
                for (one, other) in one.all.iter().zip(&other.all) {
                    specified(self.set(one) == self.set(other))?;
                }
            }
        }
        Ok(classes.into_iter().map(|class| class.2).collect())
    }

    fn cells(&mut self, columns: &[Expr], row: &Scope) -> Judged<Row> {
        columns.iter().map(|column| self.items(column, row)).collect()
    }

    fn arrange(
        &mut self,
        select: &Select,
        columns: &[Expr],
        mut rows: Sequence<Scope>,
    ) -> Judged<Sequence<Row>> {
        if select.distinct {
            let classes = self.classes(columns, &rows);
            let classes = if select.limit.is_some() { optional(classes) } else { classes }?;
            rows.all = classes.into_iter().map(|class| class[0].clone()).collect();
        }
        let mut ranked = Vec::new();
        for row in &rows.all {
            let ranks = select.order_by.iter().map(|key| self.rank(&key.expr, row));
            let ranks = ranks.collect::<Judged<Vec<_>>>();
            ranked.push((if rows.all.len() < 2 { optional(ranks) } else { ranks }?, row));
        }
        let order = |one: &(Vec<_>, _), other: &(Vec<_>, _)| {
            compare_rows(&select.order_by, &one.0, &other.0)
        };
        ranked.sort_by(order);
        let kept = select.limit.unwrap_or(usize::MAX).min(ranked.len());
        let ties_with_last = |index: usize| {
            (1..ranked.len()).contains(&index) && order(&ranked[index - 1], &ranked[index]).is_eq()
        };
        specified(rows.ordered || !ties_with_last(kept))?;
        let ordered = rows.ordered || !(0..kept).any(ties_with_last);

        let all = ranked[..kept]
            .iter()
            .map(|(_, row)| self.cells(columns, row))
            .collect::<Judged<_>>()?;
        for (_, row) in &ranked[kept..] {
            optional(self.cells(columns, row))?;
        }
        Ok(Sequence { all, ordered })
    }

    fn rank(&mut self, key: &Expr, row: &Scope) -> Judged<Option<Rank>> {
        let items = self.items(key, row)?.all;
        match &self.values(&items)?[..] {
            [_, _, ..] => Err(Stop::Error),
            values => values.first().map(|text| Rank::of(text)).transpose(),
        }
    }
}
