//! The paths and pipelines of jq, and the dots of SQL and JavaScript.
//!
//! A JSON array repeats its key, so `[]` after a key is no step. Elsewhere it is `/_`.

use std::ops::Range;

use super::site::{Mend, Site};
use crate::model::PathStep;

/// How deep `map` and `[…]` are followed.
const DEEPEST: usize = 8;

/// `.a.b`, `t.a` or `t["a"]` inside a query.
pub(super) fn dotted_path(site: &Site<'_>) -> Option<Mend> {
    // After a step, the parser takes `[` for the start of a position.
    let at = site.at - usize::from(site.before(site.at) == "[" && site.text(site.at) != ".");
    let is_key = |at| site.quoted(at + 1).is_some() && site.text(at + 2) == "]";
    let is_access = match site.text(at) {
        "." => site.adjoins(at + 1) && site.text(at + 1) != ".",
        "[" => site.text(at + 1) == "]" || is_key(at),
        _ => false,
    };
    if !is_access {
        return None;
    }
    let (start, origin) = match site.may_start_operand(at) {
        true if site.text(at) == "." => (at, site.row_variable().unwrap_or("doc").to_owned()),
        false if site.adjoins(at) => {
            let start = site.path_around(at).start;
            (start, site.written(start..at))
        }
        _ => return None,
    };
    if site.reads(at, &[".", "*"]) {
        return site.mend(start..at + 2, &origin, "a variable stands for its whole row");
    }
    if site.text(at + 1).starts_with(|it: char| it.is_ascii_digit()) && start == at {
        return site.mend(
            at..at + 2,
            &format!("0.{}", site.text(at + 1)),
            "a number starts with a digit",
        );
    }
    let mut path = Path::at(origin);
    let end = path.follow(site, at).filter(|&end| end > at + 1)?;
    site.mend(
        start..end,
        &path.text,
        "the steps of a path are parted by `/`, and start from a name",
    )
}

/// A whole statement in jq.
pub(super) fn pipeline(site: &Site<'_>) -> Option<Mend> {
    let whole = 0..site.end();
    let first = site.next_of(0, &["|"]);
    let (start, origin) = match site.text(0) {
        "." | "[" | "{" | "map" if whole.clone().any(|at| site.text(at) == ".") => {
            (0, "doc".to_owned())
        }
        "doc"
            if site.at == first
                && site.path_around(0).end == first
                && site.text(first + 1) != "|" =>
        {
            (first + 1, site.written(0..first))
        }
        _ => return None,
    };
    let mut select = Pipeline { path: Path::at(origin), ..Pipeline::default() };
    let message = "this is jq, and Δ has paths and `select` instead";
    if select.stages(site, start..whole.end, 0).is_some() {
        return site.mend(whole, &select.into_text(), message);
    }
    let help = "`.a[] | select(.b > 1) | .c` is `x/c from x in doc/a where x/b > 1`";
    site.advise(whole.clone(), help, message).filter(|_| start == 0 && first < whole.end)
}

#[derive(Default)]
struct Path {
    text: String,
    /// Whether it yields the items of an array that jq would still hold as one value.
    is_array: bool,
    /// Whether jq would have several results by now.
    is_stream: bool,
}

impl Path {
    fn at(text: String) -> Self {
        Self { is_array: text.contains('/'), text, is_stream: false }
    }

    /// Takes the accessors from `at` on, and gives the token after them.
    fn follow(&mut self, site: &Site<'_>, mut at: usize) -> Option<usize> {
        let start = at;
        while at == start || site.adjoins(at) {
            at = match (site.text(at), site.quoted(at + 1)) {
                ("?", _) => at + 1,
                (".", _) if !site.adjoins(at + 1) => at + 1,
                (".", Some(key)) => self.key(key, at + 2),
                (".", None) if site.is_word(at + 1) => {
                    let goes_on = |&end: &usize| site.is_word(end) && site.adjoins(end);
                    let end = (at + 1..).find(|end| !goes_on(end))?;
                    self.key(&site.written(at + 1..end), end)
                }
                (".", None) if site.text(at + 1) != "." => at + 1,
                ("[", _) if site.text(at + 1) == "]" => {
                    self.iterate();
                    at + 2
                }
                ("[", _) if site.text(at + 2) != "]" => return None,
                ("[", Some(key)) => self.key(key, at + 3),
                ("[", None) => self.index(site.text(at + 1)).map(|()| at + 3)?,
                _ => break,
            };
        }
        Some(at)
    }

    fn key(&mut self, key: &str, next: usize) -> usize {
        self.text += &format!("/{}", PathStep(key));
        self.is_array = true;
        next
    }

    fn iterate(&mut self) {
        self.text += if self.is_array { "" } else { "/_" };
        (self.is_array, self.is_stream) = (false, true);
    }

    fn index(&mut self, index: &str) -> Option<()> {
        let position = match index {
            "-1" => "last".to_owned(),
            _ => index.parse::<u32>().ok()?.checked_add(1)?.to_string(),
        };
        self.text += &format!("{}[{position}]", if self.is_array { "" } else { "/item" });
        self.is_array = false;
        Some(())
    }
}

/// The `select` that the stages so far amount to.
#[derive(Default)]
struct Pipeline {
    path: Path,
    names: Vec<String>,
    generators: Vec<String>,
    conditions: Vec<String>,
    /// Once there are any, the rows are settled and only counting them can follow.
    columns: Option<String>,
    is_distinct: bool,
    order: Option<String>,
    /// Whether the array in hand was made by the pipeline, and so has no positions.
    is_collected: bool,
}

impl Pipeline {
    fn stages(&mut self, site: &Site<'_>, range: Range<usize>, depth: usize) -> Option<()> {
        let stages = site.split(range, "|");
        (depth < DEEPEST).then_some(())?;
        stages.into_iter().try_for_each(|stage| self.stage(site, stage, depth))
    }

    fn stage(&mut self, site: &Site<'_>, stage: Range<usize>, depth: usize) -> Option<()> {
        let (first, last) = (stage.start, stage.end.checked_sub(1)?);
        let inside = |open| site.closing(open).filter(|&it| it == last).map(|_| open + 1..last);
        let (name, is_alone) = (site.text(first), stage.len() == 1);
        // What is done to each of several arrays would take a nested `select`.
        let takes_array = !matches!(name, "." | "{" | "select");
        if self.columns.is_some() || takes_array && self.path.is_stream {
            return None;
        }
        match name {
            "." => {
                let is_index = site.text(first + 1) == "[" && site.text(first + 2) != "]";
                (!(is_index && self.is_collected)).then_some(())?;
                self.is_collected = false;
                return (self.path.follow(site, first)? == stage.end).then_some(());
            }
            "select" => {
                let (test, row) = (inside(first + 1)?, self.bind());
                self.conditions.push(site.conjunct(test.clone(), relative(site, test, &row)?));
            }
            "{" => {
                let (fields, row) = (site.split(inside(first)?, ","), self.bind());
                let columns = fields.into_iter().map(|field| column(site, field, &row));
                self.columns = Some(columns.collect::<Option<Vec<_>>>()?.join(", "));
            }
            "[" => self.stages(site, inside(first)?, depth + 1)?,
            "map" => {
                self.path.iterate();
                self.stages(site, inside(first + 1)?, depth + 1)?;
            }
            "sort_by" => {
                self.path.iterate();
                self.order = Some(relative(site, inside(first + 1)?, &self.bind())?);
            }
            "sort" | "unique" if is_alone => {
                self.path.iterate();
                self.order = Some(self.bind());
                self.is_distinct |= name == "unique";
            }
            "reverse" if is_alone => {
                *self.order.as_mut().filter(|it| !it.ends_with(" desc"))? += " desc"
            }
            "keys" if is_alone => {
                self.path.text += "/_";
                self.columns = Some(format!("label({})", self.bind()));
                (self.is_distinct, self.order) = (true, self.columns.clone());
            }
            "length" | "add" | "min" | "max" if is_alone => self.aggregate(name),
            _ => return None,
        }
        if takes_array {
            (self.path.is_array, self.path.is_stream, self.is_collected) = (true, false, true);
        }
        Some(())
    }

    fn aggregate(&mut self, name: &str) {
        let function = match name {
            "length" => "count",
            "add" => "sum",
            _ => name,
        };
        self.path.iterate();
        let distinct = if std::mem::take(&mut self.is_distinct) { "distinct " } else { "" };
        self.columns = Some(format!("{function}({distinct}{})", self.path.text));
        self.order = None;
    }

    /// A variable for what the path yields, from which the path then goes on.
    fn bind(&mut self) -> String {
        if self.path.text.contains('/') {
            let name = format!("x{}", self.names.len() + 1).replace("x1", "x");
            self.generators.push(format!("{name} in {}", self.path.text));
            self.names.push(name.clone());
            self.path.text = name;
        }
        self.path.text.clone()
    }

    fn into_text(self) -> String {
        let clause = |keyword, body: String| match body.is_empty() {
            true => body,
            false => format!(" {keyword} {body}"),
        };
        [
            if self.is_distinct { "distinct " } else { "" }.to_owned(),
            self.columns.unwrap_or(self.path.text),
            clause("from", self.generators.join(", ")),
            clause("where", self.conditions.join(" and ")),
            clause("order by", self.order.unwrap_or_default()),
        ]
        .concat()
    }
}

/// A field of an object: `name`, or `name: .a`.
fn column(site: &Site<'_>, field: Range<usize>, row: &str) -> Option<String> {
    let name = PathStep(site.quoted(field.start).unwrap_or(site.text(field.start)));
    match (field.len(), site.text(field.start + 1)) {
        (1, _) => Some(format!("{row}/{name}")),
        (3.., ":") => {
            Some(format!("{} as {name}", relative(site, field.start + 2..field.end, row)?))
        }
        _ => None,
    }
}

/// An expression with its paths started from `row`. `a | f(b)` is `f(a, b)`.
fn relative(site: &Site<'_>, range: Range<usize>, row: &str) -> Option<String> {
    match &site.split(range, "|")[..] {
        [only] => paths_from(site, only.clone(), row),
        [subject, call] if site.closing(call.start + 1) == Some(call.end - 1) => {
            let subject = paths_from(site, subject.clone(), row)?;
            let argument = paths_from(site, call.start + 2..call.end - 1, row)?;
            Some(format!("{}({subject}, {argument})", site.text(call.start)))
        }
        _ => None,
    }
}

fn paths_from(site: &Site<'_>, range: Range<usize>, row: &str) -> Option<String> {
    let (mut text, mut at) = (String::new(), range.start);
    while at < range.end {
        text.extend((at > range.start && !site.adjoins(at)).then_some(' '));
        let is_fraction = site.adjoins(at) && site.is_word(at - 1);
        at = match site.text(at) {
            "|" => return None,
            "." if !is_fraction => {
                let mut path = Path::at(row.to_owned());
                let end = path.follow(site, at).filter(|&end| end > at)?;
                text += &path.text;
                end
            }
            own => {
                text += own;
                at + 1 + usize::from(site.reads(at, &["=", "="]))
            }
        };
    }
    Some(text).filter(|text| !text.is_empty())
}
