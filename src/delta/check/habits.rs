//! Habits from other languages that parse as Δ, but cannot mean what was intended.

use super::checker::Checker;
use super::scope::Meaning;
use super::suggestion::DOC;
use super::tree::{Expression, ExpressionKind, Generator, Term};
use crate::delta::syntax::ast::{Element, Expr, Kind, Name, Sort};
use crate::delta::syntax::{ast, evenly_spaced, null_test};
use crate::model::{AtomText, PathStep, Span, Stars, is_decimal, write_for};

impl Checker<'_> {
    /// The variable of a generator over occurrences, or the one that its mend will declare.
    pub(super) fn row_name<'a>(&self, generator: &ast::Generator<'a>) -> Option<&'a str> {
        match generator {
            ast::Generator::Occurrences(name, _) => Some(name.text),
            ast::Generator::Table { table, name, .. } => Some(self.table_variable(table, *name)),
            ast::Generator::Elements(_) | ast::Generator::Path(..) => None,
        }
    }

    fn table_variable<'a>(&self, table: &Expr<'a>, alias: Option<Name<'a>>) -> &'a str {
        match (alias, &*table.kind) {
            (Some(alias), _) => alias.text,
            (None, Kind::Identifier(name)) if !self.is_constant(name) => name,
            (None, _) => "row",
        }
    }

    fn is_constant(&self, name: &str) -> bool {
        name == DOC || matches!(self.scope.get(name), Some(Meaning::SetConstant(_)))
    }

    /// `from t as x`. The variable is declared all the same, so that its uses are no mistakes.
    pub(super) fn table(
        &mut self,
        table: &Expr<'_>,
        alias: Option<Name<'_>>,
        span: Span,
    ) -> Generator {
        let (name, written) = (self.table_variable(table, alias), self.text(table.span));
        let (range, remark) = match *table.kind {
            Kind::Identifier(_) if self.is_constant(written) => {
                (format!("{written}/_"), String::new())
            }
            Kind::Identifier(_) => self.rows_called(written),
            _ => (written.to_owned(), String::new()),
        };
        let help = write_for(&format!("{name} in {range}"), self.text(span)) + &remark;
        self.report(span, "`from` takes a variable and a path".to_owned(), Some(help));
        Generator::Items(self.declare_occurrence(name), self.no_value(span))
    }

    /// The likeliest path to the rows of a table, and a remark on the next likeliest.
    fn rows_called(&self, table: &str) -> (String, String) {
        let file = self.data_file().unwrap_or_default();
        let is_the_file = table.len() == 1 || file.contains(&format!("/{}.", table.to_lowercase()));
        let (all, labelled) = (format!("{DOC}/_"), format!("{DOC}//{table}"));
        match file.rsplit('.').next() {
            Some("xml") => (labelled, String::new()),
            Some("json") if !is_the_file => {
                (format!("{DOC}/{table}"), format!(", or `{all}` if the file is one array"))
            }
            Some("csv" | "tsv" | "jsonl" | "ndjson") => (all, String::new()),
            _ => (all, format!(", or `{labelled}` if the rows have that label")),
        }
    }

    /// The likeliest path from the data to `label`.
    pub(super) fn path_to(&self, label: &str) -> Option<String> {
        let is_top = self.data_file()?.ends_with(".json");
        Some(format!("{DOC}{}{label}", if is_top { "/" } else { "//" }))
    }

    /// The name of the file that `doc` stands for, in lower case.
    fn data_file(&self) -> Option<String> {
        let Meaning::SetConstant(doc) = self.scope.get(DOC)? else { return None };
        let Term::Name(set) = &doc.definition.body else { return None };
        Some(format!("/{}", set.file).to_lowercase().trim_end_matches(".gz").to_owned())
    }

    /// `select *`.
    pub(super) fn all_columns(&mut self, span: Span) -> Expression {
        let help = match self.selects.last().map_or(&[][..], |select| &select.rows) {
            [] => write_for(&format!("{DOC}/_"), "*"),
            rows @ [first, ..] => format!(
                "{} to see whole rows, or name columns, as in `{first}/name`",
                write_for(&rows.join(", "), "*")
            ),
        };
        self.report(
            span,
            "`*` is no column, since data has no fixed columns".to_owned(),
            Some(help),
        );
        self.no_value(span)
    }

    /// In SQL, double quotes hold the name of a column.
    pub(super) fn doubt_quoted_column(&mut self, column: &Expr<'_>) {
        let row = self.selects.last().and_then(|select| select.rows.first());
        if let (Kind::Atom(text), Some(row)) = (&*column.kind, row) {
            let help = write_for(&format!("{row}/{}", PathStep(text)), self.text(column.span));
            let place = self.place(column.span);
            self.vocabulary.doubt(format!(
                "{place}: this column is one text for all rows; {help}, or name it with `as`"
            ));
        }
    }

    /// `r/price/2` is valid, since a label may be digits.
    pub(super) fn doubt_division(&mut self, last: &ast::Step<'_>) {
        let step = self.text(last.span);
        if is_decimal(&step[1..]) {
            let (place, digits) = (self.place(last.span), &step[1..]);
            let help = write_for(&format!(" / {digits}"), step);
            self.vocabulary.doubt(format!(
                "{place}: `{step}` is a step; to divide, {help}, and for the label, `/'{digits}'`"
            ));
        }
    }

    /// XPath's `.//a` reads as the name of a file.
    pub(super) fn refuses_relative_path(&mut self, name: Name<'_>) -> bool {
        let steps = name.text.strip_prefix(".//").filter(|_| !self.selects.is_empty());
        let Some(steps) = steps else { return false };
        let start =
            self.selects.last().and_then(|select| select.rows.first()).map_or(DOC, |row| row);
        let help = write_for(&format!("{start}//{steps}"), name.text);
        self.report(
            name.span,
            "a path starts with a variable or a constant".to_owned(),
            Some(help),
        );
        true
    }

    fn no_value(&self, span: Span) -> Expression {
        self.expressed(ExpressionKind::Coalesce(Vec::new()), span)
    }

    /// `a = null`.
    pub(super) fn refuses_null(&mut self, left: &Expr<'_>, right: &Expr<'_>, span: Span) -> bool {
        let is_null = matches!(*right.kind, Kind::Identifier(name @ ("null" | "NULL")) if self.scope.get(name).is_none());
        let is_refused = is_null && matches!(*left.kind, Kind::Path(..));
        if is_refused {
            let new = null_test(self.text(left.span), self.is_inequality(span));
            self.report(
                span,
                "there is no `null`".to_owned(),
                Some(write_for(&new, self.text(span))),
            );
        }
        is_refused
    }

    fn is_inequality(&self, span: Span) -> bool {
        evenly_spaced(self.text(span)).contains(" != ")
    }

    /// Wildcards match labels. For a set or a value, it tells of the function that does the same.
    pub(super) fn refuses_wildcards(
        &mut self,
        [left, right]: [&Expr<'_>; 2],
        is_of_values: bool,
        span: Span,
    ) -> bool {
        let (subject, quoted) = match (&*left.kind, &*right.kind) {
            (_, Kind::Label(quoted)) if quoted.stars.any() => (left, quoted),
            (Kind::Label(quoted), _) if quoted.stars.any() => (right, quoted),
            _ => return false,
        };
        if !is_of_values && self.apparent_sort(subject) != Some(Sort::Set) {
            return false;
        }
        let help = self.function_for_wildcards(subject, quoted.stem(), quoted.stars, span);
        let message = format!("wildcards match labels, and `{}` is none", self.text(subject.span));
        self.report(span, message, Some(help));
        true
    }

    /// `a = "Ji*"` is valid, but rarely asks for a star.
    pub(super) fn doubt_wildcards(&mut self, [left, right]: [&Expr<'_>; 2], span: Span) {
        let (Kind::Atom(text), written) = (&*right.kind, self.text(right.span)) else { return };
        let after = written.ends_with("*\"") && !written.ends_with("\\*\"");
        let (stars, stem) =
            (Stars { before: written.starts_with("\"*"), after }, text.trim_matches('*'));
        if stars.any() && !stem.is_empty() && !matches!(*left.kind, Kind::Atom(_)) {
            let (place, help) =
                (self.place(span), self.function_for_wildcards(left, stem, stars, span));
            self.vocabulary.doubt(format!("{place}: a star in double quotes is no wildcard; {help}, or `\\*` for the star itself"));
        }
    }

    fn function_for_wildcards(
        &self,
        subject: &Expr<'_>,
        stem: &str,
        stars: Stars,
        span: Span,
    ) -> String {
        let negation = if self.is_inequality(span) { "not " } else { "" };
        let test = wildcard_test(self.text(subject.span), stem, stars);
        write_for(&format!("{negation}{test}"), self.text(span))
    }

    /// `'name':'Ji*' in x`.
    pub(super) fn refuses_wildcard_member(
        &mut self,
        element: &Element<'_>,
        set: &Expr<'_>,
        span: Span,
    ) -> bool {
        let (Kind::Label(_), Kind::Label(quoted)) = (&*element.label.kind, &*element.member.kind)
        else {
            return false;
        };
        if !quoted.stars.any() {
            return false;
        }
        let set_text = self.text(set.span);
        let is_free = |name: &String| {
            self.scope.get(name).is_none()
                && !evenly_spaced(set_text).split(' ').any(|it| it == name)
        };
        let name = (1..).map(|count| "v".repeat(count)).find(is_free).expect("names do not end");
        let generator = self.text(span).replacen(self.text(element.member.span), &name, 1);
        let new =
            format!("exists {generator} . {}", wildcard_test(&name, quoted.stem(), quoted.stars));
        let message = "wildcards match labels, and a member is a set".to_owned();
        self.report(element.member.span, message, Some(write_for(&new, self.text(span))));
        true
    }

    /// `and m:y in x` in a `collect`, where `y` is new, is a generator that lacks its comma. Its
    /// names are declared, so that the one mistake is reported once.
    pub(super) fn refuse_generators_in(&mut self, condition: &Expr<'_>) {
        let conjuncts = match &*condition.kind {
            Kind::And(conjuncts) if !condition.is_parenthesised => &conjuncts[..],
            _ => std::slice::from_ref(condition),
        };
        let before = self.source.text()[..condition.span.start].trim_end();
        let Some(and) = before.strip_suffix("and").map(str::len) else { return };
        for conjunct in conjuncts.iter().filter(|it| !it.is_parenthesised) {
            let Kind::Member(Element { label, member }, _) = &*conjunct.kind else { continue };
            let Some(name) = self.new_name(member) else { continue };
            if let Some(label) = self.new_name(label) {
                self.declare_var(label, Sort::Label);
            }
            self.declare_var(name, Sort::Set);
            let between = self.source.text()[and..conjunct.span.start].trim_end();
            let conditions = between.strip_suffix("and").unwrap_or(between).trim_end();
            let new = format!(", {} {conditions}", self.text(conjunct.span));
            let old = Span::from(and..conjunct.span.end);
            let message = format!(
                "`{name}` is not declared: after `and` comes a condition, and a generator needs a comma"
            );
            self.report(member.span, message, Some(write_for(new.trim_end(), self.text(old))));
        }
    }

    fn new_name<'a>(&self, expr: &Expr<'a>) -> Option<&'a str> {
        let Kind::Identifier(name) = *expr.kind else { return None };
        Some(name).filter(|name| self.scope.get(name).is_none() && !self.is_value(expr))
    }
}

fn wildcard_test(subject: &str, stem: &str, stars: Stars) -> String {
    let function = match stars {
        Stars { before: false, .. } => "starts_with",
        Stars { after: false, .. } => "ends_with",
        _ => "contains",
    };
    format!("{function}({subject}, {})", AtomText(stem))
}
