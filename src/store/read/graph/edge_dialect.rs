//! How an edge list is written, as given or else as guessed from its first lines.

use std::borrow::Cow;

use super::fields::{Fields, Role};
use super::listing::Lines;
use crate::store::FileOptions;
use crate::store::error::Fault;
use crate::store::read::table::{
    Delimiter, Syntax, excerpt, flag, given, is_digits, next_line, skip_lines, spell,
};

const SAMPLE_LINES: usize = 1000;

/// What headers call the two ends, in lower case and without `_`, spaces or a last `id`.
#[rustfmt::skip]
const END_NAMES: [(&str, &str); 16] = [
    ("from", "to"), ("source", "target"), ("src", "dst"), ("src", "dest"), ("src", "tgt"),
    ("source", "destination"), ("origin", "destination"), ("head", "tail"), ("subject", "object"),
    ("node1", "node2"), ("id1", "id2"), ("vertex1", "vertex2"), ("fromnode", "tonode"),
    ("sourcenode", "targetnode"), ("nodea", "nodeb"), (":start", ":end"),
];
const LABEL_NAMES: [&str; 6] = ["label", "relation", "predicate", "type", ":type", "interaction"];

pub(super) struct EdgeDialect {
    /// Its comment is the one that may follow an edge.
    pub(super) syntax: Syntax,
    /// Whether `%` and `//` start comment lines too.
    has_usual_comments: bool,
    pub(super) roles: Vec<Role>,
    /// Whether the roles were given or named, so that an empty field keeps its place.
    pub(super) is_positional: bool,
    pub(super) has_header: bool,
    /// The offset of the first edge.
    pub(super) start: usize,
    /// Whether it is as `convert` writes it, and so in no doubt.
    pub(super) is_own: bool,
    pub(super) warnings: Vec<Fault>,
}

impl EdgeDialect {
    pub(super) fn of(text: &str, file: &FileOptions) -> Result<Self, Fault> {
        let is_own = is_own_listing(text);
        let syntax = Syntax {
            delimiter: given(file.delimiter).map_or(Delimiter::Spaces, Delimiter::of),
            quote: given(file.quote).unwrap_or((!is_own).then_some('"')),
            escape: given(file.escape).flatten(),
            comment: given(file.comment).unwrap_or(Some('#')),
        };
        let mut dialect = Self {
            syntax,
            has_usual_comments: file.comment.is_none(),
            roles: file.columns.as_deref().map_or(Ok(Role::USUAL.to_vec()), roles_of)?,
            is_positional: file.columns.is_some(),
            has_header: false,
            start: skip_lines(text, file.skip.unwrap_or(0))?,
            is_own,
            warnings: Vec::new(),
        };
        let sample = dialect.sample(text);
        if !is_own && !sample.is_empty() {
            let is_single_quoted = |line: &str| line.starts_with('\'') && line[1..].contains('\'');
            if file.quote.is_none() && sample.iter().all(|(_, line)| is_single_quoted(line)) {
                dialect.syntax.quote = Some('\'');
            }
            if file.escape.is_none() && sample.iter().any(|(_, line)| dialect.needs_escape(line)) {
                dialect.syntax.escape = Some('\\');
            }
            if file.delimiter.is_none() {
                dialect.guess_delimiter(&sample);
            }
        }
        if file.header.unwrap_or(!is_own) {
            dialect.find_header(text, &sample, file);
        }
        Ok(dialect)
    }

    /// The first edges.
    pub(super) fn sample<'a>(&self, text: &'a str) -> Vec<(usize, &'a str)> {
        let lines = Lines { text, offset: self.start };
        lines.filter(|(_, line)| !self.is_comment(line)).take(SAMPLE_LINES).collect()
    }

    #[inline]
    pub(super) fn is_comment(&self, line: &str) -> bool {
        match line.as_bytes() {
            [b'#' | b'%', ..] if self.has_usual_comments => true,
            [b'/', b'/'] | [b'/', b'/', b' ', ..] if self.has_usual_comments => !self.is_own,
            _ => {
                !self.has_usual_comments
                    && self.syntax.comment.is_some_and(|it| line.starts_with(it))
            }
        }
    }

    pub(super) fn fields<'a>(&self, line: &'a str) -> Vec<Cow<'a, str>> {
        let is_aligned = self.syntax.delimiter == Delimiter::TAB && !self.is_positional;
        Fields { rest: line, syntax: self.syntax }
            .filter(|it| !is_aligned || !it.is_empty())
            .collect()
    }

    pub(super) fn reading(&self, file: &FileOptions) -> Vec<(&'static str, String)> {
        let mut reading = vec![
            ("delimiter", self.syntax.delimiter.to_string()),
            ("quote", spell(self.syntax.quote).to_string()),
            ("header", if self.has_header { "yes" } else { "no" }.to_owned()),
            ("columns", Vec::from_iter(self.roles.iter().map(|role| role.name())).join(",")),
        ];
        reading.extend(self.syntax.escape.map(|escape| ("escape", escape.to_string())));
        reading.extend(file.comment.map(|comment| ("comment", comment.to_string())));
        reading.extend(file.skip.map(|skip| ("skip", skip.to_string())));
        reading
    }

    fn needs_escape(&self, line: &str) -> bool {
        line.starts_with('"')
            && line.contains("\\\"")
            && line.replace("\\\"", "").matches('"').count().is_multiple_of(2)
    }

    fn guess_delimiter(&mut self, sample: &[(usize, &str)]) {
        let syntax = self.syntax;
        let fitting = |delimiter| {
            let syntax = Syntax { delimiter, ..syntax };
            let fits = |&&(_, rest): &&(usize, &str)| {
                let mut fields = Fields { rest, syntax };
                // Under a wrong delimiter, a quoted name keeps its quote.
                let is_cut = |field: Cow<'_, str>| {
                    delimiter != Delimiter::TAB
                        && syntax.quote.is_some_and(|it| field.starts_with(it))
                };
                fields.next().is_some_and(|field| !is_cut(field)) && fields.next().is_some()
            };
            sample.iter().take_while(fits).count()
        };
        if fitting(Delimiter::TAB) == sample.len() {
            self.syntax.delimiter = Delimiter::TAB;
            return;
        }
        let by_spaces = fitting(Delimiter::Spaces);
        let marks = [',', ';', '|', '\t'].map(|mark| (fitting(Delimiter::Char(mark)), mark));
        let (by_mark, mark) =
            marks.into_iter().rev().max_by_key(|&(lines, _)| lines).unwrap_or_default();
        if by_mark < sample.len() || by_spaces < sample.len() {
            if by_mark > by_spaces {
                self.syntax.delimiter = Delimiter::Char(mark);
            }
            return;
        }
        // Both fit, so it depends on whether spaces would leave the mark in the names.
        let ends = Vec::from_iter(sample.iter().map(|(_, line)| self.fields(line)));
        let marks = |field: &str| field.matches(mark).count();
        let all = |holds: &dyn Fn(&str, &str) -> bool| ends.iter().all(|it| holds(&it[0], &it[1]));
        let are_bare = all(&|from, to| marks(from) + marks(to) == 0 && to != mark.to_string());
        let are_pairs = all(&|from, to| marks(from) == marks(to) && !from.ends_with(mark));
        let (mut taken, mut other) = (Delimiter::Char(mark), Delimiter::Spaces);
        let is_plain = if are_bare || are_pairs {
            (taken, other) = (other, taken);
            let is_bracketed = |(_, line): &(usize, &str)| line.ends_with([')', '}', ']', '"']);
            are_bare
                && (all(&|from, to| is_digits(from) && is_digits(to))
                    || sample.iter().all(is_bracketed))
        } else {
            all(&|from, to| marks(from) > 0 || to.starts_with(mark))
        };
        self.syntax.delimiter = taken;
        if !is_plain {
            let message = format!(
                "read these edges with `delimiter={taken}`, but {} fits too",
                flag("delimiter", other)
            );
            self.warnings.push(Fault::new(sample[0].0, message));
        }
    }

    fn find_header(&mut self, text: &str, sample: &[(usize, &str)], file: &FileOptions) {
        let [(offset, line), below @ ..] = sample else { return };
        let first = Vec::from_iter(Fields { rest: line, syntax: self.syntax });
        let named = roles_named(&Vec::from_iter(first.iter().map(|name| &**name)));
        let ends = |line| {
            let fields = self.fields(line).into_iter().zip(&self.roles);
            fields.filter(|(_, role)| matches!(role, Role::From | Role::To)).map(|(field, _)| field)
        };
        let is_vertex = || below.iter().any(|(_, line)| ends(line).any(|end| first.contains(&end)));
        let is_above_numbers = || {
            !below.is_empty()
                && first.len() > 1
                && !ends(line).any(|end| is_digits(&end) || end.is_empty())
                && below.iter().all(|(_, line)| ends(line).all(|end| is_digits(&end)))
        };
        let shown = excerpt(text, *offset);
        if file.header.is_none() {
            let (is_header, doubt) = match named.is_some() {
                true if is_vertex() => (false, Some("for an edge; `--read header=yes` skips it")),
                true => (true, None),
                false if is_above_numbers() => (
                    true,
                    Some(
                        "for a header; `--read header=no` makes it an edge, and `--read format=csv` reads a table",
                    ),
                ),
                false => (false, None),
            };
            self.warnings
                .extend(doubt.map(|doubt| Fault::new(*offset, format!("took {shown} {doubt}"))));
            if !is_header {
                return;
            }
        }
        (self.has_header, self.start) = (true, next_line(text, *offset));
        if let Some(roles) = named.filter(|_| file.columns.is_none()) {
            (self.is_positional, self.roles) = (true, roles);
        }
    }
}

/// Whether it starts with the comment that an edge list is written with: `# 3 vertices, 2 edges`.
pub(crate) fn is_own_listing(text: &str) -> bool {
    let words = Vec::from_iter(text.lines().next().unwrap_or_default().splitn(6, ' '));
    matches!(words[..], ["#", vertices, "vertices,", edges, "edges"] if is_digits(vertices) && is_digits(edges))
}

pub(crate) fn names_ends(names: &[&str]) -> bool {
    roles_named(names).is_some()
}

/// The roles of the fields, if these are the names in the header of an edge list.
fn roles_named(names: &[&str]) -> Option<Vec<Role>> {
    let plain = |name: &&str| {
        let name = name.to_lowercase().replace(['_', ' ', '-', '.'], "");
        name.strip_suffix("id").unwrap_or(&name).to_owned()
    };
    let names = Vec::from_iter(names.iter().map(plain));
    let find = |wanted: &str| names.iter().position(|name| name == wanted);
    let (from, to) = END_NAMES.iter().find_map(|(from, to)| find(from).zip(find(to)))?;
    let mut roles = vec![Role::Dropped; names.len()];
    (roles[from], roles[to]) = (Role::From, Role::To);
    match LABEL_NAMES.into_iter().find_map(find) {
        Some(label) => roles[label] = Role::Label,
        None if from.max(to) == 1 => roles = vec![roles[0], roles[1], Role::Label],
        None => {}
    }
    Some(roles)
}

fn roles_of(names: &[String]) -> Result<Vec<Role>, Fault> {
    let role = |name: &String| Role::ALL.into_iter().find(|role| role.name() == name);
    let is_sound = |roles: &Vec<Role>| {
        let count = |role| roles.iter().filter(|&&own| own == role).count();
        matches!(Role::USUAL.map(count), [1, 1, 0 | 1])
    };
    names.iter().map(role).collect::<Option<_>>().filter(is_sound).ok_or_else(|| {
        let message = "for an edge list, `--read columns` takes `from` and `to`, perhaps `label`, and \
                       `_` for each field to drop; `--read format=csv` reads a table";
        Fault::new(0, message)
    })
}
