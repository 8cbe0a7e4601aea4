//! The lines around a table that are no part of it: comments above, and a footer below.

use super::cell::Kind;
use super::header::FirstRow;
use super::rows::{Row, line_start, lone_row, next_line};
use super::sample::column_kind;
use super::syntax::Syntax;

pub(super) const COMMENT_MARK: char = '#';
const MOST_FOOTER_LINES: usize = 40;
#[rustfmt::skip]
const FOOTER_STARTS: [&str; 13] = [
    "source:", "sources:", "note:", "notes:", "©", "copyright ", "generated ", "exported ",
    "downloaded ", "last updated", "end of ", "* ", "```",
];

/// `# a remark`, unlike `#ff0000`, `#12` or a column named `#`.
pub(super) fn is_remark(line: &str) -> bool {
    matches!(line.as_bytes(), [b'#'] | [b'#', b' ' | b'#' | b'\n', ..])
}

/// The offset past the lines at `start` that begin with `#`, unless all do.
pub(super) fn past_comments(text: &str, start: usize) -> usize {
    let is_comment = |line: &&str| line.starts_with(COMMENT_MARK) || line.trim().is_empty();
    let past = |is_comment: &dyn Fn(&&str) -> bool| {
        start
            + text[start..]
                .split_inclusive('\n')
                .take_while(is_comment)
                .map(str::len)
                .sum::<usize>()
    };
    let ends = [past(&is_comment), past(&|line| is_comment(line) && is_remark(line))];
    let end = ends.into_iter().find(|&end| end < text.len());
    end.filter(|&end| text[start..end].contains(COMMENT_MARK)).unwrap_or(start)
}

/// A header that starts with `#`, among the `comments` above `table`.
pub(super) struct MarkedHeader {
    pub(super) offset: usize,
    pub(super) is_taken: bool,
    pub(super) is_doubtful: bool,
}

pub(super) fn marked_header(
    text: &str,
    comments: std::ops::Range<usize>,
    syntax: Syntax,
    table: &[Row<'_>],
) -> Option<MarkedHeader> {
    let (width, first_row) = (table.first()?.width(), FirstRow::of(table));
    let above = |&offset: &usize| {
        let end = text[..offset].trim_end().len();
        (end > comments.start).then(|| line_start(text, end))
    };
    let mut lines = std::iter::successors(above(&comments.end), above)
        .take_while(|&offset| lone_row(text, offset, syntax).width() == width);
    let last = lines.next().filter(|_| first_row != FirstRow::Names)?;
    if !is_remark(&text[last..]) {
        let offset = lines.take_while(|&offset| !is_remark(&text[offset..])).last().unwrap_or(last);
        return Some(MarkedHeader { offset, is_taken: true, is_doubtful: false });
    }
    let is_prose = width == 1 || text[last..next_line(text, last)].contains(", ");
    let is_doubtful = first_row == FirstRow::Text || is_prose;
    Some(MarkedHeader {
        offset: last,
        is_taken: first_row != FirstRow::Text || !is_prose,
        is_doubtful,
    })
}

/// Where the notes below the rows start. `rows` are the first of them.
pub(super) fn footer(text: &str, syntax: Syntax, rows: &[Row<'_>], width: usize) -> Option<usize> {
    let first = rows.first().filter(|_| width > 1)?.offset;
    let (mut end, mut footer, mut has_phrase) = (text.trim_end().len(), None, false);
    for _ in 0..MOST_FOOTER_LINES {
        let offset = line_start(text, end);
        let line = &text[offset..end];
        // An odd quote may end a cell of several lines.
        if offset <= first || syntax.quote.is_some_and(|it| line.matches(it).count() % 2 == 1) {
            break;
        }
        end = offset - 1;
        let row = lone_row(text, offset, syntax);
        // A line as wide as the table is a row, unless it cites a source or stands below a gap.
        let (cell, is_full) = (row.cell(0), row.width() == width);
        if syntax.comment.is_some_and(|mark| line.starts_with(mark)) {
            continue;
        } else if row.extent() == 0 {
            footer = if has_phrase { Some(offset + line.len() + 1) } else { footer };
        } else if !is_full && is_note(line)
            || row.extent() == 1 && is_citation(&cell.to_lowercase())
            || syntax.delimiter.is_blank() && is_row_count(line)
        {
            footer = Some(offset);
        } else if row.extent() == 1 && Kind::of(cell) == Kind::Text {
            let above = &rows[..rows.partition_point(|row| row.offset < offset)];
            footer =
                if !is_full && column_kind(above, 0).is_some() { Some(offset) } else { footer };
            has_phrase |=
                is_note(line) || cell.split(' ').count() > 2 || cell.ends_with([':', '.']);
        } else {
            break;
        }
    }
    footer
}

fn is_note(line: &str) -> bool {
    let line = line.trim().trim_start_matches('"').to_lowercase();
    FOOTER_STARTS.iter().any(|start| line.starts_with(start))
        || is_row_count(&line)
        || is_rule(&line)
}

/// `(3 rows)` or `3 rows selected.`, as database shells end.
fn is_row_count(line: &str) -> bool {
    let mut words = line.trim_start_matches('(').split(' ');
    words.next().is_some_and(|count| count.parse::<u64>().is_ok())
        && words.next().is_some_and(|word| {
            ["row", "rows", "records"].contains(&word.trim_end_matches([')', '.']))
        })
}

/// A line drawn under a header, such as `-----+---`.
pub(super) fn is_rule(line: &str) -> bool {
    (line.contains("---") || line.contains("==="))
        && line.chars().all(|it| "-=+|: \t\n".contains(it))
}

/// Whether the last row sums up the others, or remarks on them.
pub(super) fn is_summary(row: &Row<'_>) -> bool {
    let first = row.filled().next().unwrap_or_default().to_lowercase();
    ["total", "totals", "grand total"].contains(&first.trim_end_matches(':')) || is_citation(&first)
}

fn is_citation(lower_case: &str) -> bool {
    FOOTER_STARTS[..5].iter().any(|start| lower_case.starts_with(start))
}
