//! Random `select`s.

use super::author::{Author, Scope};
use super::paths::Aim;
use crate::tables::ast::{
    Aggregate, Column, Comparison, Connective, Expr, Function, Select, SortKey,
};

impl Author<'_> {
    pub fn select(&mut self, scope: &Scope, depth: u8, width: usize) -> Select {
        let mut select = Select { distinct: self.one_in(7), ..Select::default() };
        if self.one_in(8) {
            let expr = |it: &mut Self| {
                if it.one_in(2) { it.datum(scope, Aim::Values) } else { it.value(scope, depth) }
            };
            select.columns = (0..width).map(|_| self.column(expr)).collect();
            if matches!(select.columns[..], [Column { expr: Expr::Path(..), .. }]) {
                self.order(&mut select, &mut |_| None);
            }
            return select;
        }
        let (from, inner) = self.generators(scope, depth);
        select.from = from;
        select.condition = self.one_in(2).then(|| self.formula(&inner, depth));
        if self.one_in(3) {
            self.group(&mut select, &inner, depth, width);
        } else {
            select.columns =
                (0..width).map(|_| self.column(|it| it.value(&inner, depth))).collect();
            self.order(&mut select, &mut |it| Some(it.operand(&inner, depth.min(1))));
        }
        select
    }

    /// What a path yields, and where.
    pub fn listing(&mut self, scope: &Scope) -> Select {
        let (from, inner) = self.generators(scope, 0);
        let found = inner.variables.last().expect("a generator").expr.clone();
        let mut columns = vec![found.clone(), self.datum(&inner, Aim::Values)];
        if matches!(found, Expr::Occurrence(_)) {
            let of = |function| Expr::Call(function, vec![found.clone()]);
            columns.extend(
                [Function::Label, Function::Position, Function::Name, Function::Text].map(of),
            );
        }
        self.rng.shuffle(&mut columns);
        let columns = columns.into_iter().take(3).map(|expr| Column { expr, name: None }).collect();
        Select { columns, from, ..Select::default() }
    }

    pub fn extremes(&mut self, scope: &Scope) -> Select {
        let (from, inner) = self.generators(scope, 0);
        let mut select = Select { from, ..Select::default() };
        let extreme = |it: &mut Self| {
            let argument = Box::new(it.datum(&inner, Aim::Values));
            Expr::Aggregate(it.pick(&[Aggregate::Min, Aggregate::Max]), argument)
        };
        match self.rng.u8(..4) {
            0 => select.columns = vec![self.column(extreme), self.column(extreme)],
            1 => {
                select.group_by = vec![self.plain(&inner)];
                let key = select.group_by[0].clone();
                select.columns = vec![self.column(|_| key), self.column(extreme)];
                self.order(&mut select, &mut |it| Some(extreme(it)));
            }
            _ => {
                select.columns = (0..2).map(|_| self.column(|it| it.plain(&inner))).collect();
                select.order_by =
                    vec![SortKey { expr: self.plain(&inner), descending: self.one_in(2) }];
                select.limit = Some(self.rng.usize(1..4));
            }
        }
        select
    }

    fn column(&mut self, expr: impl FnOnce(&mut Self) -> Expr) -> Column {
        Column { expr: expr(self), name: self.one_in(2).then(|| self.name()) }
    }

    fn group(&mut self, select: &mut Select, rows: &Scope, depth: u8, width: usize) {
        let key = |it: &mut Self| match it.rng.u8(..6) {
            0 => it.computed(&mut |it| it.plain(rows)),
            1 => it.datum(rows, Aim::Values),
            _ => it.plain(rows),
        };
        let keys: Vec<_> = (0..self.pick(&[0, 1, 1, 1, 2])).map(|_| key(self)).collect();
        for key in &keys {
            let shown = (select.columns.len() + 1 < width).then(|| self.column(|_| key.clone()));
            let name = shown.as_ref().and_then(|column| column.name).filter(|_| !self.one_in(3));
            select.group_by.push(name.map_or_else(|| key.clone(), Expr::Column));
            select.columns.extend(shown);
        }
        let summary = |it: &mut Self| match it.rng.u8(..8) {
            0 | 1 => it.computed(&mut |it| it.group_aggregate(rows, depth)),
            2 if !keys.is_empty() => it.pick(&keys),
            _ => it.group_aggregate(rows, depth),
        };
        while select.columns.len() < width {
            select.columns.push(self.column(summary));
        }
        let test = |it: &mut Self| {
            let tested = it.column_name(select).unwrap_or_else(|| summary(it));
            Expr::Compare(it.pick(Comparison::ALL), Box::new([tested, it.number()]))
        };
        select.having = match self.rng.u8(..8) {
            0 | 1 => Some(test(self)),
            2 => {
                Some(Expr::Connect(self.pick(Connective::ALL), Box::new([test(self), test(self)])))
            }
            _ => None,
        };
        self.order(select, &mut |it| Some(summary(it)));
    }

    fn group_aggregate(&mut self, rows: &Scope, depth: u8) -> Expr {
        if self.one_in(4) {
            return Expr::CountRows;
        }
        let argument = if self.one_in(2) {
            self.datum(rows, Aim::Values)
        } else {
            self.value(rows, depth.min(1))
        };
        Expr::Aggregate(self.pick(Aggregate::ALL), Box::new(argument))
    }

    /// Half the time, if there is one.
    fn column_name(&mut self, select: &Select) -> Option<Expr> {
        let names: Vec<_> = select.columns.iter().filter_map(|column| column.name).collect();
        self.rng.choice(names).filter(|_| self.one_in(2)).map(Expr::Column)
    }

    /// As in SQL, distinct rows are ordered only by their columns.
    fn order(&mut self, select: &mut Select, key: &mut dyn FnMut(&mut Self) -> Option<Expr>) {
        for _ in 0..self.pick(&[0, 0, 1, 1, 2]) {
            let expr = self.column_name(select).or_else(|| key(self).filter(|_| !select.distinct));
            select.order_by.extend(expr.map(|expr| SortKey { expr, descending: self.one_in(2) }));
        }
        select.limit = self.one_in(3).then(|| self.pick(&[0, 1, 1, 2, 2, 3, 3, 5]));
    }
}
