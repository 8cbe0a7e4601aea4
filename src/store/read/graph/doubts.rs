//! Signs in the first lines that an edge list is meant otherwise than it is read.

use std::borrow::Cow;

use foldhash::HashSet;

use super::edge_dialect::EdgeDialect;
use super::listing::Lines;
use crate::store::FileOptions;
use crate::store::error::Fault;
use crate::store::read::table::{Delimiter, Kind, excerpt, flag, is_column_name, is_digits};

type Line<'a> = Vec<Cow<'a, str>>;

/// `may_be_table` says that nothing has named the format.
pub(super) fn doubts(
    text: &str,
    dialect: &EdgeDialect,
    file: &FileOptions,
    may_be_table: bool,
) -> Vec<Fault> {
    let sample = dialect.sample(text);
    let Some(&(first, _)) = sample.first().filter(|_| !dialect.is_own) else { return Vec::new() };
    let lines = Vec::from_iter(sample.iter().map(|(_, line)| dialect.fields(line)));
    let mut doubts = Vec::new();
    if file.delimiter.is_none()
        && !dialect.is_positional
        && dialect.syntax.delimiter == Delimiter::Spaces
    {
        doubts.extend(
            sample.iter().zip(&lines).find_map(|(&line, fields)| other_delimiter(line, fields)),
        );
    }
    if file.comment.is_none() {
        doubts.extend(marked_vertex(text, dialect, &lines));
    }
    if dialect.is_positional || lines.iter().any(|fields| fields.len() < 2) {
        return doubts;
    }
    let usual = "`--read columns=from,to,label` confirms";
    let message = if are_triples(&lines) {
        format!(
            "read these lines as `from to label`, which {usual}; if the middle field is the label, use `--read columns=from,label,to`"
        )
    } else if file.skip.is_none() && starts_with_counts(&lines) {
        "took this line for an edge, though it may count vertices and edges; `--read skip=N` skips lines".to_owned()
    } else if may_be_table && !dialect.has_header && is_no_graph(&lines, dialect, file) {
        let format = if dialect.syntax.delimiter == Delimiter::TAB { "tsv" } else { "csv" };
        format!(
            "read these lines as edges, which `--read format=edges` confirms; `--read format={format}` reads them as a table, and `--read header=yes` skips a header"
        )
    } else {
        return doubts;
    };
    doubts.push(Fault::new(first, message));
    doubts
}

/// Only some lines have the sign, or else it would be the delimiter.
fn other_delimiter((offset, line): (usize, &str), fields: &Line<'_>) -> Option<Fault> {
    let from = fields.first()?;
    let mut cells = line.split('\t').map(str::trim_ascii).filter(|cell| !cell.is_empty());
    let other = match (from.chars().next_back(), cells.next(), cells.next()) {
        (Some(mark @ (',' | ';')), ..) => Delimiter::Char(mark),
        (_, Some(first), Some(_)) if first != from && !line.starts_with('"') => Delimiter::TAB,
        _ if fields.len() > 2 && ["->", "--", "=>", "→"].contains(&&*fields[1]) => {
            let message =
                format!("took `{}` for a vertex; `--read columns=from,_,to` drops it", fields[1]);
            return Some(Fault::new(offset, message));
        }
        _ => return None,
    };
    let advice = flag("delimiter", other);
    Some(Fault::new(
        offset,
        format!("spaces part the fields, so this edge is from `{from}`; or use {advice}"),
    ))
}

/// A comment whose first word is a vertex elsewhere, as a hashtag would be.
fn marked_vertex(text: &str, dialect: &EdgeDialect, lines: &[Line<'_>]) -> Option<Fault> {
    let has_marked_end =
        lines.iter().any(|it| it.get(1).is_some_and(|to| to.len() > 1 && dialect.is_comment(to)));
    let mut all = Lines { text, offset: dialect.start }.take(if has_marked_end {
        2 * lines.len()
    } else {
        0
    });
    let (offset, _) = all.find(|(_, line)| {
        dialect.is_comment(line) && line.chars().nth(1).is_some_and(char::is_alphanumeric)
    })?;
    let message = format!(
        "took {} for a comment; `--read comment=none` makes it an edge",
        excerpt(text, offset)
    );
    Some(Fault::new(offset, message))
}

fn column<'a>(lines: &'a [Line<'_>], index: usize) -> HashSet<&'a str> {
    lines.iter().filter_map(|fields| fields.get(index)).map(|field| &**field).collect()
}

/// `subject predicate object`: the middle field is never a vertex, and the last may be.
fn are_triples(lines: &[Line<'_>]) -> bool {
    if !lines.iter().all(|fields| fields.len() == 3 || fields.len() == 4 && fields[3] == ".") {
        return false;
    }
    let [first, middle, last] = [0, 1, 2].map(|index| column(lines, index));
    let is_word = |field: &&str| Kind::of(field) != Kind::Figure;
    let is_few =
        middle.len() < last.len() && (last.iter().any(is_word) || 2 * middle.len() <= lines.len());
    middle.iter().all(is_word)
        && middle.is_disjoint(&first)
        && (is_few || !last.is_disjoint(&first))
}

/// `5 7` above seven edges.
fn starts_with_counts(lines: &[Line<'_>]) -> bool {
    let (first, edges) = (&lines[0], &lines[1..]);
    let number = |field: &Cow<'_, str>| field.parse::<usize>().ok();
    let highest = edges.iter().flat_map(|fields| &fields[..2]).map(number).max().flatten();
    edges.len() > 2
        && first.last().and_then(number) == Some(edges.len())
        && highest.zip(number(&first[0])).is_some_and(|(highest, count)| {
            highest.checked_add(1) == Some(count)
                || highest == count && first.len() != edges[0].len()
        })
}

/// Measurements, prose, or a table whose header its types do not show.
fn is_no_graph(lines: &[Line<'_>], dialect: &EdgeDialect, file: &FileOptions) -> bool {
    let (first, below) = (&lines[0], &lines[1..]);
    let is_measure = |field: &str| {
        !is_digits(field) && Kind::of(field) == Kind::Figure && field.matches('.').count() < 3
    };
    if (0..2).any(|end| lines.iter().all(|fields| is_measure(&fields[end]))) {
        return true;
    }
    let [from, to] = [0, 1].map(|end| column(below, end));
    let is_linked = !from.is_disjoint(&to)
        || first[..2].iter().any(|it| from.contains(&**it) || to.contains(&**it));
    let has_numbered_ends =
        lines.iter().all(|fields| is_digits(&fields[0]) && is_digits(&fields[1]));
    let is_spaced = dialect.syntax.delimiter.is_blank();
    let most = if is_spaced { 6 } else { 3 };
    let is_wide = lines.iter().map(Vec::len).sum::<usize>() > most * lines.len();
    if is_wide && !has_numbered_ends && (is_spaced || !is_linked) {
        return !lines.iter().any(|fields| fields.get(2).is_some_and(|it| it.starts_with('{')));
    }
    let is_capital = |field: &str| field.starts_with(char::is_uppercase);
    let stands_out = |index: usize| {
        let differs = |fields: &Line<'_>| {
            fields.get(index).is_some_and(|it| is_capital(it) != is_capital(&first[index]))
        };
        is_column_name(&first[index]) && index < 2 || below.len() > 1 && below.iter().all(differs)
    };
    let is_pajek_or_dimacs = first[0].starts_with('*')
        || lines.iter().any(|it| {
            it[0] == "p"
                && it.len() == 4
                && is_digits(&it[3])
                && !is_digits(&it[1])
                && is_digits(&it[2])
        });
    let may_be_header = file.header.is_none() && !below.is_empty() && !has_numbered_ends;
    let is_new = first[..2].iter().all(|it| !from.contains(&**it) && !to.contains(&**it));
    let is_marked = !is_spaced && dialect.syntax.delimiter != Delimiter::TAB;
    is_pajek_or_dimacs
        || may_be_header
            && is_new
            && ((0..first.len()).any(stands_out)
                || !is_linked && (is_marked || !is_spaced && below.len() > 1))
}
