//! All that must be known of a table before its rows are read, as given or else as guessed.

use std::ops::Range;

use foldhash::HashSet;

use super::candidate::Candidate;
use super::cell::{Kind, is_digits};
use super::delimiter::Search;
use super::header::{FirstRow, second_header};
use super::notes::{COMMENT_MARK, footer, is_remark, is_rule, marked_header, past_comments};
use super::quotes::{QuoteCheck, settle_quotes};
use super::rows::{Row, Rows, excerpt, next_line, skip_lines};
use super::sample::column_kind;
use super::syntax::{Delimiter, Syntax, flag, given};
use crate::store::FileOptions;
use crate::store::error::Fault;

pub(super) struct Dialect<'a> {
    pub(super) syntax: Syntax,
    /// The lines above the table.
    pub(super) skip: usize,
    /// The offset below those.
    pub(super) start: usize,
    pub(super) header: Option<Row<'a>>,
    pub(super) is_header_guessed: bool,
    pub(super) has_row_names: bool,
    /// The cells of a row.
    pub(super) width: usize,
    /// The columns that hold figures.
    pub(super) figures: Vec<usize>,
    /// The text of the rows, without header and footer.
    pub(super) body: Range<usize>,
    pub(super) warnings: Vec<Fault>,
}

/// The best reading of the first rows, and whether there are comments above them.
pub(super) fn first_rows<'a>(
    text: &'a str,
    expected: Delimiter,
    file: &FileOptions,
    warnings: &mut Vec<Fault>,
) -> Result<(Candidate<'a>, bool), Fault> {
    let mut top = skip_lines(text, file.skip.unwrap_or(0))?;
    let mut known = given(file.delimiter).map(Delimiter::of);
    if let Some(declared) = declared_delimiter(text) {
        (top, known) = (top.max(next_line(text, 0)), known.or(Some(declared)));
    }
    let start = if file.comment.is_none() { past_comments(text, top) } else { top };
    let best = Search { text, start, file, warnings }.run(known, expected);
    let syntax = best.sample.syntax;
    let marked = (start > top && best.layout.titles == 0 && file.header != Some(false))
        .then(|| marked_header(text, top..start, syntax, best.table()));
    let Some(marked) = marked.flatten() else { return Ok((best, start > top)) };
    if marked.is_doubtful {
        let skip = lines_before(text, marked.offset);
        let message = match marked.is_taken {
            true => format!("for the header; {} makes it a comment", flag("comment", COMMENT_MARK)),
            false => format!(
                "for a comment; `--read comment=none --read skip={skip}` makes it the header"
            ),
        };
        warnings.push(Fault::new(marked.offset, format!("took this line {message}")));
    }
    if !marked.is_taken {
        return Ok((best, true));
    }
    let has_comments = text[top..marked.offset].contains(COMMENT_MARK);
    Ok((Candidate::of(text, marked.offset, syntax, file), has_comments))
}

impl<'a> Dialect<'a> {
    /// `expected` is the delimiter that the file's name promises.
    pub(super) fn of(
        text: &'a str,
        expected: Delimiter,
        file: &FileOptions,
        check: QuoteCheck,
    ) -> Result<Self, Fault> {
        let mut warnings = Vec::new();
        let (best, has_comments) = first_rows(text, expected, file, &mut warnings)?;
        let (table, width) = (best.table(), best.width());
        let start = table.first().map_or(text.len(), |row| row.offset);
        let skip = lines_before(text, start);
        if best.layout.titles > 0 {
            warnings.push(titles_warning(text, &best));
        }
        let has_row_names = best.layout.has_row_names;
        let has_header = has_row_names || has_header(text, table, file, &mut warnings);
        let mut rows = table.get(usize::from(has_header)..).unwrap_or_default();
        if has_row_names && file.columns.is_none() && are_doubtful_names(text, &best) {
            let message = "this header is one cell short, so the first column is taken for row \
                           names, `column1`; `--read columns=A,B,…` names all columns, and a cell \
                           that holds the delimiter needs quotes";
            warnings.push(Fault::new(start, message));
        }

        let mut syntax = best.sample.syntax;
        if file.comment.is_none() && are_comments(text, rows, width, has_comments) {
            syntax.comment = Some(COMMENT_MARK);
        }
        let footer = file.comment.is_none().then(|| footer(text, syntax, rows, width)).flatten();
        if let Some(offset) = footer {
            let advice = "`--read comment=none` reads it as rows";
            let message = format!("skipped the footer from {} on; {advice}", excerpt(text, offset));
            warnings.push(Fault::new(offset, message));
        }
        let mut body = start..footer.unwrap_or(text.len());
        let text = &text[..body.end];
        if check == QuoteCheck::First {
            syntax = settle_quotes((text, start), (syntax, width), file, &mut warnings);
        }

        let mut header = None;
        if has_header {
            let mut reader =
                Rows { text, offset: start, syntax: Syntax { comment: None, ..syntax } };
            reader.read(header.insert(Row::default()))?;
            body.start = reader.offset;
            let below = next_line(text, body.start);
            let is_drawn = syntax.delimiter.is_blank() || syntax.delimiter == Delimiter::Char('|');
            if is_drawn && is_rule(&text[body.start..below]) {
                (body.start, rows) = (below, rows.get(1..).unwrap_or_default());
            }
        }
        let figures =
            (0..width).filter(|&it| column_kind(rows, it) == Some(Kind::Figure)).collect();
        let is_header_guessed = file.header.is_none();
        Ok(Self {
            syntax,
            skip,
            start,
            header,
            is_header_guessed,
            has_row_names,
            width,
            figures,
            body,
            warnings,
        })
    }
}

/// Excel's way to name the delimiter: `sep=;`.
fn declared_delimiter(text: &str) -> Option<Delimiter> {
    let line = text[..next_line(text, 0)].strip_suffix('\n')?.trim_matches('"');
    let (key, value) = line.split_at_checked("sep=".len())?;
    let character = value.parse().ok().filter(|_| key.eq_ignore_ascii_case("sep="))?;
    Some(Delimiter::of(Some(character)))
}

fn lines_before(text: &str, offset: usize) -> usize {
    memchr::memchr_iter(b'\n', &text.as_bytes()[..offset]).count()
}

fn titles_warning(text: &str, best: &Candidate<'_>) -> Fault {
    let offset = best.sample.rows[0].offset;
    let more = match best.layout.titles - 1 {
        0 => String::new(),
        more => format!(" and {more} more"),
    };
    let (title, skip) = (excerpt(text, offset), lines_before(text, offset));
    let advice = format!("`--read skip={skip}` starts the table here");
    Fault::new(
        offset,
        format!("skipped the line {title}{more}, as a title above the header; {advice}"),
    )
}

fn has_header(
    text: &str,
    table: &[Row<'_>],
    file: &FileOptions,
    warnings: &mut Vec<Fault>,
) -> bool {
    let Some(first) = table.first() else { return false };
    if let Some(has_header) = file.header {
        return has_header;
    }
    let mut warn = |offset, message: &str| warnings.push(Fault::new(offset, message));
    let is_drawn = |row: &&Row<'_>| is_rule(&text[row.offset..next_line(text, row.offset)]);
    let second = second_header(table).filter(|row| file.skip.is_none() && !is_drawn(row));
    if let Some(row) = second {
        let skip = lines_before(text, row.offset);
        let cause =
            format!("took {} for a row, though it looks like a header", excerpt(text, row.offset));
        let own = lines_before(text, first.offset);
        let advice = format!(
            "`--read skip={skip}` makes it the header, and `--read skip={own}` keeps it a row"
        );
        warn(row.offset, &format!("{cause}; {advice}"));
        return true;
    }
    let repeats_columns = |names: &Vec<String>| {
        names.iter().zip(&first.cells).any(|(name, cell)| name.eq_ignore_ascii_case(cell))
    };
    match (FirstRow::of(table), &file.columns) {
        (FirstRow::Names, _) | (FirstRow::Text, None) => true,
        (_, Some(names)) if repeats_columns(names) => true,
        (FirstRow::Values, Some(_)) => false,
        (FirstRow::Values, None) => {
            let message = "took this line for a row and not a header, so the columns are `column1`, \
                           `column2`, …; `--read header=yes` makes it the header, and \
                           `--read header=no` keeps it a row";
            warn(first.offset, message);
            false
        }
        (FirstRow::Doubtful | FirstRow::Text, _) => {
            let message = "took this line for the header, though it is like the rows below; \
                           `--read header=no` makes it a row, and `--read header=yes` keeps it";
            warn(first.offset, message);
            true
        }
    }
}

/// Rows are also a cell too wide where each has a comma without quotes: `4,50` or `Lee, Ada`.
fn are_doubtful_names(text: &str, best: &Candidate<'_>) -> bool {
    let (header, rows) = (&best.table()[0], best.body());
    let names: HashSet<_> = rows.iter().map(|row| row.cell(0)).collect();
    let may_hold_comma = |row: &Row<'_>| {
        row.cells[1..].windows(2).any(|pair| pair.iter().all(|cell| is_digits(cell)))
            || text[row.offset..next_line(text, row.offset)].contains(", ")
    };
    let is_bare = header.quoted_cells == 0 && best.delimiter() == Delimiter::COMMA;
    names.len() < rows.len()
        || header.quoted_cells == 0 && header.width() == 1
        || is_bare && rows.iter().all(may_hold_comma)
}

/// Whether the lines among `rows` that start with `#` are comments.
fn are_comments(text: &str, rows: &[Row<'_>], width: usize, has_comments_above: bool) -> bool {
    let mut marked =
        rows.iter().filter(|row| text[row.offset..].starts_with(COMMENT_MARK)).peekable();
    let is_comment = |row: &Row<'_>| match (is_remark(&text[row.offset..]), row.width() != width) {
        (true, true) => true,
        (false, false) => false,
        _ => has_comments_above,
    };
    (has_comments_above || marked.peek().is_some()) && marked.all(is_comment)
}
