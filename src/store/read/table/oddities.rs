//! Notices the rows that do not fit what was guessed from the first ones.

use super::cell::Kind;
use super::dialect::Dialect;
use super::notes::{COMMENT_MARK, is_remark, is_summary};
use super::rows::{Row, excerpt, lone_row};
use super::syntax::flag;
use crate::store::FileOptions;
use crate::store::read::builder::Builder;

/// The offset of the first row of each sort.
#[derive(Default)]
pub(super) struct Oddities {
    /// Whether the rows that it has seen are not the first.
    pub(super) follows_rows: bool,
    rows: usize,
    short_rows: usize,
    /// With its width.
    short: Option<(usize, usize)>,
    comment_like_row: Option<usize>,
    row_like_comment: Option<usize>,
    repeated_header: Option<usize>,
    other_header: Option<usize>,
    last: usize,
}

impl Oddities {
    /// Tells whether `row` is one of the table's. `needed` is the width up to the last named column.
    #[inline]
    pub(super) fn admit(
        &mut self,
        text: &str,
        row: &Row<'_>,
        dialect: &Dialect<'_>,
        needed: usize,
    ) -> bool {
        let offset = row.offset;
        if row.cells.is_empty() {
            if self.comment_like_row.is_none()
                && lone_row(text, offset, dialect.syntax).width() == dialect.width
            {
                self.comment_like_row = Some(offset);
            }
            return false;
        }
        let header = dialect.header.as_ref().filter(|_| dialect.is_header_guessed);
        if header.is_some_and(|header| repeats(header, row, dialect)) {
            self.repeated_header.get_or_insert(offset);
            return false;
        }
        if is_remark(&text[offset..]) {
            self.row_like_comment.get_or_insert(offset);
        }
        if row.width() < needed {
            self.short_rows += 1;
            self.short.get_or_insert((offset, row.width()));
        }
        if row.follows_blank && (self.rows > 0 || self.follows_rows) && !dialect.figures.is_empty()
        {
            let is_name = |&column: &usize| Kind::of(row.cell(column)) == Kind::Text;
            if dialect.figures.iter().all(is_name) {
                self.other_header.get_or_insert(offset);
            }
        }
        (self.rows, self.last) = (self.rows + 1, offset);
        true
    }

    pub(super) fn append(&mut self, later: Self) {
        *self = Self {
            follows_rows: self.follows_rows,
            rows: self.rows + later.rows,
            short_rows: self.short_rows + later.short_rows,
            short: self.short.or(later.short),
            comment_like_row: self.comment_like_row.or(later.comment_like_row),
            row_like_comment: self.row_like_comment.or(later.row_like_comment),
            repeated_header: self.repeated_header.or(later.repeated_header),
            other_header: self.other_header.or(later.other_header),
            last: self.last.max(later.last),
        };
    }

    /// What the user has said is not doubted.
    pub(super) fn report(
        self,
        dialect: &Dialect<'_>,
        file: &FileOptions,
        builder: &mut Builder<'_>,
    ) {
        let (text, reaches_end) = (builder.input.text, builder.input.reaches_end());
        let firsts =
            [self.comment_like_row, self.row_like_comment, self.repeated_header, self.other_header];
        let is_summed =
            reaches_end && self.rows > 0 && is_summary(&lone_row(text, self.last, dialect.syntax));
        let sorts = firsts.iter().map(Option::is_some).chain([self.short.is_some(), is_summed]);
        sorts
            .enumerate()
            .filter(|(_, occurs)| *occurs)
            .for_each(|(sort, _)| builder.note(("oddity", sort)));
        let mut warn = |offset: Option<usize>, is_guessed: bool, message: &str| {
            if let Some(offset) = offset.filter(|_| is_guessed) {
                builder.warn_of_whole(offset, format!("{} {message}", excerpt(text, offset)));
            }
        };
        let (comments, header) = (file.comment.is_none(), file.header.is_none());
        let message = "is taken for a comment; `--read comment=none` makes such lines rows";
        warn(self.comment_like_row, comments, message);
        let message = format!(
            "is taken for a row; {} makes such lines comments",
            flag("comment", COMMENT_MARK)
        );
        warn(self.row_like_comment, comments, &message);
        let message = "repeats the header, and is skipped; `--read header=yes` makes it a row";
        warn(self.repeated_header, header, message);
        let message = "is taken for a row, but may head another table; `--read skip=N` starts at a \
                       later line, and `--read header=yes` says that there is one table";
        warn(self.other_header, header, message);
        let ends_in_summary = self.rows > 2 && is_summed;
        let message = "is taken for a row, though it looks like a footer; leave it out in the \
                       query, or say `--read comment=none` if it is a row";
        warn(ends_in_summary.then_some(self.last), comments, message);

        // A writer that leaves out empty cells at the end does so often, but not always.
        let (short, rows) = (self.short_rows, self.rows);
        let is_odd = 3 * short <= rows || short == rows && rows > 1;
        let may_shift = dialect.syntax.delimiter.is_blank() || dialect.has_row_names;
        if let Some((offset, cells)) = self.short {
            let message = format!(
                "fills {cells} of {} columns (short rows: {short} of {rows}), and its last cells \
                 are taken to be empty; check it for a lost delimiter, or confirm with {}",
                dialect.width,
                flag("delimiter", dialect.syntax.delimiter),
            );
            warn(Some(offset), (is_odd || may_shift) && file.delimiter.is_none(), &message);
        }
    }
}

/// Files that were joined have their header again.
#[inline]
fn repeats(header: &Row<'_>, row: &Row<'_>, dialect: &Dialect<'_>) -> bool {
    let first = row.cell(0);
    first.strip_prefix('\u{feff}').unwrap_or(first) == header.cell(0)
        && header.cells.get(1..) == row.cells.get(1..)
        && dialect.width > 1
        && header.filled().any(|cell| Kind::of(cell) == Kind::Text)
}
