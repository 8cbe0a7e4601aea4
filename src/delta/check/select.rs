//! `select`, and which of its aggregates range over groups.

use super::checker::Checker;
use super::scope::Meaning;
use super::select_scope::{Alias, SelectScope};
use super::tree::{Expression, ExpressionKind, Formula, Generator, Select, Var};
use crate::delta::syntax::ast::{Expr, Kind};
use crate::delta::syntax::{ast, evenly_spaced};
use crate::model::{Span, is_decimal};

const TRUE: Formula = Formula::And(Vec::new());

impl Checker<'_> {
    pub(super) fn select(&mut self, select: &ast::Select<'_>) -> Box<Select> {
        let group = self.fresh_var();
        self.selects.push(SelectScope::new(group));
        let checked = self.scoped(|checker| checker.clauses(select, group));
        self.selects.pop();
        Box::new(checked)
    }

    fn innermost(&mut self) -> &mut SelectScope {
        self.selects.last_mut().expect("clauses are checked inside their select")
    }

    fn clauses(&mut self, select: &ast::Select<'_>, group: Var) -> Select {
        let lone_path = match &select.columns[..] {
            [(path, _)] if select.generators.is_empty() && matches!(*path.kind, Kind::Path(..)) => {
                Some(path)
            }
            _ => None,
        };
        let mut generators = Vec::new();
        for generator in &select.generators {
            generators.extend(self.generators(std::slice::from_ref(generator)));
            let row = self.row_name(generator).map(str::to_owned);
            self.innermost().rows.extend(row);
        }
        if let Some(path) = lone_path {
            let var = self.fresh_var();
            generators.push(Generator::Items(var, self.expression(path)));
            let (name, expression) = (
                evenly_spaced(self.text(path.span)),
                self.expressed(ExpressionKind::Item(var), path.span),
            );
            self.innermost().lone_path = Some(path.span);
            self.innermost().aliases.push(Alias { name, expression, has_aggregate: false });
        }
        self.innermost().variables = group.0..self.fresh_var().0;
        let condition = select.condition.as_ref().map_or(TRUE, |it| self.formula(it));
        let names: Vec<_> = select
            .columns
            .iter()
            .map(|(column, alias)| alias.clone().unwrap_or_else(|| self.column_name(column)))
            .collect();
        self.note_keys(select, &names);
        let columns = self.columns(select, names);
        let scope = self.innermost();
        let is_one_group =
            !scope.aggregates.is_empty() && scope.loose_uses.is_empty() && !generators.is_empty();
        let is_grouped = is_one_group || !select.keys.is_empty();
        let having = select.having.as_ref().map_or(TRUE, |it| self.formula(it));
        let order = select
            .order
            .iter()
            .map(|(key, descends)| (self.column_or_expression(key, select, &columns), *descends))
            .collect();
        self.innermost().is_exposed = false;
        self.report_grouping(is_grouped);
        let keys = select
            .keys
            .iter()
            .map(|key| self.column_or_expression(key, select, &columns))
            .collect();
        let (is_distinct, limit) = (select.is_distinct, select.limit);
        Select {
            generators,
            condition,
            group,
            keys: is_grouped.then_some(keys),
            having,
            columns,
            is_distinct,
            order,
            limit,
        }
    }

    fn column_name(&self, column: &Expr<'_>) -> String {
        let last = if let Kind::Path(_, steps) = &*column.kind { steps.last() } else { None };
        match last.map(|step| &step.pattern) {
            Some(ast::Pattern::Word(word)) => word.text.to_owned(),
            Some(ast::Pattern::Label(text, _)) => text.clone(),
            _ => self.text(column.span).lines().map(str::trim).collect::<Vec<_>>().join(" "),
        }
    }

    /// The column that `key` stands for, by its name or its number. A variable of `from` wins over a
    /// name that was not given with `as`.
    fn column_of(
        &self,
        key: &Expr<'_>,
        select: &ast::Select<'_>,
        mut names: impl Iterator<Item = impl AsRef<str>>,
    ) -> Option<usize> {
        let (name, is_declared) = match &*key.kind {
            Kind::Identifier(name) => {
                (*name, matches!(self.scope.get(name), Some(Meaning::Variable { .. })))
            }
            Kind::Label(quoted) => (&*quoted.text, false),
            _ => return None,
        };
        let given = select.columns.iter().position(|(_, alias)| alias.as_deref() == Some(name));
        let numbered =
            || name.parse::<usize>().ok()?.checked_sub(1).filter(|&at| at < select.columns.len());
        given.or_else(|| {
            names.position(|it| it.as_ref() == name).or_else(numbered).filter(|_| !is_declared)
        })
    }

    fn note_keys(&mut self, select: &ast::Select<'_>, names: &[String]) {
        for key in &select.keys {
            let key =
                self.column_of(key, select, names.iter()).map_or(key, |at| &select.columns[at].0);
            if let Kind::Identifier(name) = *key.kind
                && let Some(&Meaning::Variable { var, .. }) = self.scope.get(name)
            {
                self.innermost().key_variables.push(var);
            }
            let text = evenly_spaced(self.text(key.span));
            self.innermost().keys.push(text);
        }
    }

    fn columns(
        &mut self,
        select: &ast::Select<'_>,
        names: Vec<String>,
    ) -> Vec<(String, Expression)> {
        self.innermost().is_exposed = true;
        let mut aliases = Vec::new();
        for ((column, alias), name) in select.columns.iter().zip(names) {
            if alias.is_none() {
                self.doubt_quoted_column(column);
            }
            let before = self.innermost().aggregates.len();
            let expression = match *column.kind {
                Kind::AllRows => self.all_columns(column.span),
                _ => self.expression(column),
            };
            aliases.push(Alias {
                name,
                expression,
                has_aggregate: self.innermost().aggregates.len() > before,
            });
        }
        let columns = aliases.iter().map(|it| (it.name.clone(), it.expression.clone())).collect();
        self.innermost().aliases.append(&mut aliases);
        columns
    }

    fn column_or_expression(
        &mut self,
        key: &Expr<'_>,
        select: &ast::Select<'_>,
        columns: &[(String, Expression)],
    ) -> Expression {
        match self.column_of(key, select, columns.iter().map(|(name, _)| name)) {
            Some(at) => columns[at].1.clone(),
            None => self.expression(key),
        }
    }

    fn report_grouping(&mut self, is_grouped: bool) {
        let scope = self.innermost();
        let (loose_uses, aggregates) =
            (std::mem::take(&mut scope.loose_uses), std::mem::take(&mut scope.aggregates));
        for span in loose_uses.into_iter().filter(|_| is_grouped) {
            let message =
                format!("this use of `{}` is neither a key nor aggregated", self.text(span));
            self.report(
                span,
                message,
                Some(
                    "add it to `group by`, or put it in `min`, `max`, `sum`, `avg` or `count`"
                        .to_owned(),
                ),
            );
        }
        for (span, _) in
            aggregates.into_iter().filter(|&(_, counts_rows)| counts_rows && !is_grouped)
        {
            self.report_count_without_group(span);
        }
    }

    pub(super) fn report_count_without_group(&mut self, span: Span) {
        let help = "put the other columns in `group by`, or count what a path yields, as in `count(r/item)`";
        self.report(
            span,
            "`count(*)` counts the rows of a group, and there is none here".to_owned(),
            Some(help.to_owned()),
        );
    }

    /// The column that `expr` names, or the lone path that it repeats.
    pub(super) fn alias(&self, expr: &Expr<'_>) -> Option<&Alias> {
        let scope = self.selects.last().filter(|scope| !scope.aliases.is_empty())?;
        let name = match *expr.kind {
            Kind::Identifier(name)
                if matches!(self.scope.get(name), Some(Meaning::Variable { .. }))
                    || is_decimal(name) =>
            {
                return None;
            }
            Kind::Identifier(name) => name.to_owned(),
            Kind::Path(..) => evenly_spaced(self.text(expr.span)),
            _ => return None,
        };
        scope.aliases.iter().find(|alias| alias.name == name)
    }

    /// Checks `expr` where its variables may be used freely, if it is a key of a group around it.
    pub(super) fn sheltering_keys<T>(
        &mut self,
        expr: &Expr<'_>,
        check: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let is_its_key = |scope: &SelectScope| {
            scope.is_exposed
                && !scope.keys.is_empty()
                && scope.keys.contains(&evenly_spaced(self.text(expr.span)))
        };
        match self.selects.iter().rposition(is_its_key) {
            Some(at) => self.sheltered(at, check),
            None => check(self),
        }
    }

    pub(super) fn sheltered<T>(&mut self, select: usize, check: impl FnOnce(&mut Self) -> T) -> T {
        self.selects[select].is_exposed = false;
        let checked = check(self);
        self.selects[select].is_exposed = true;
        checked
    }
}
