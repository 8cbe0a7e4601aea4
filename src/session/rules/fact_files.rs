//! Reads a file of facts on all cores, and after a save just the lines that differ.

use std::ops::Range;
use std::path::Path;

use rayon::prelude::*;

use super::fact_labels::FactLabels;
use crate::datalog::{BadFact, Column, ColumnType, FactFile, FactReader, Schema};
use crate::model::{LabelTable, Location, Value, on_all_cores, with_deep_stack};
use crate::runtime::Rows;
use crate::session::Settings;
use crate::store::{DataError, read_text};

/// A shorter text is not worth a further thread.
const MIN_PIECE: usize = 1 << 16;

pub(super) struct FactSource {
    pub(super) location: Location,
    form: FactFile,
    /// Whether it has to be read.
    pub(super) is_stale: bool,
    /// As it was last read, if it is followed.
    text: String,
}

/// What a file's rows are made with.
pub(super) struct Reading<'a> {
    pub(super) columns: &'a [Column],
    pub(super) schema: &'a Schema,
    pub(super) labels: &'a mut FactLabels,
    pub(super) settings: &'a Settings,
    pub(super) warnings: &'a mut Vec<String>,
}

impl FactSource {
    pub(super) fn new(form: &FactFile, folder: &Path, settings: &Settings) -> Self {
        let path = match &form.name {
            Some(name) => {
                let [plain, zipped] = [name.clone(), format!("{name}.gz")]
                    .map(|it| settings.directory.join(folder).join(it));
                if !plain.exists() && zipped.exists() { zipped } else { plain }
            }
            None => settings.data.standard_input.clone().unwrap_or_default(),
        };
        Self {
            location: Location::from_path(&path, &settings.directory),
            form: form.clone(),
            is_stale: true,
            text: String::new(),
        }
    }

    /// The rows that have gone, and those that have come. Both may repeat.
    pub(super) fn read(
        &mut self,
        reading: &mut Reading,
        is_followed: bool,
    ) -> Result<[Rows; 2], DataError> {
        let mut text = read_text(&self.location, &reading.settings.data)?;
        if !text.contains('\n') {
            text = text.replace('\r', "\n");
        }
        let rows = loop {
            let [old, new] = self.differing(&text);
            match reading.rows(&text[new.clone()], &self.form) {
                Ok((added, surplus)) => {
                    let warning = |it: BadFact| {
                        DataError::at(&self.location, &text, new.end - it.before_end, it.message)
                            .to_string()
                    };
                    reading.warnings.extend(surplus.map(warning));
                    break [reading.rows(&self.text[old], &self.form).unwrap_or_default().0, added];
                }
                // As in a log, a last line without an end waits for the rest.
                Err(it)
                    if is_followed
                        && new.end == text.len()
                        && !text[new.end - it.before_end..].contains('\n')
                        && !text.ends_with('\n') =>
                {
                    text.truncate(text.rfind('\n').map_or(0, |end| end + 1));
                }
                Err(BadFact { before_end, message }) => {
                    return Err(DataError::at(
                        &self.location,
                        &text,
                        new.end - before_end,
                        message,
                    ));
                }
            }
        };
        (self.is_stale, self.text) = (false, if is_followed { text } else { String::new() });
        Ok(rows)
    }

    /// The lines of the old text and of `text` that lie between what they have in common.
    fn differing(&self, text: &str) -> [Range<usize>; 2] {
        let after_header = |text: &str| {
            if self.form.has_header { text.find('\n').map_or(text.len(), |end| end + 1) } else { 0 }
        };
        let starts = [after_header(&self.text), after_header(text)];
        let [old, new] = [&self.text.as_bytes()[starts[0]..], &text.as_bytes()[starts[1]..]];
        // A quote can change how all later lines are read.
        let (before, after) = if self.form.is_quoted { (0, 0) } else { common_lines(old, new) };
        [starts[0] + before..self.text.len() - after, starts[1] + before..text.len() - after]
    }
}

/// How many bytes of whole lines two texts share at their start, and then at their end.
fn common_lines(old: &[u8], new: &[u8]) -> (usize, usize) {
    const BLOCK: usize = 256;
    let shared = |(one, other): (&[u8], &[u8])| (one == other).then_some(one.len());
    let start: usize = old.chunks(BLOCK).zip(new.chunks(BLOCK)).map_while(shared).sum();
    let before = memchr::memrchr(b'\n', &old[..start]).map_or(0, |end| end + 1);
    let end: usize =
        old[before..].rchunks(BLOCK).zip(new[before..].rchunks(BLOCK)).map_while(shared).sum();
    (before, memchr::memchr(b'\n', &old[old.len() - end..]).map_or(0, |at| end - at - 1))
}

impl Reading<'_> {
    /// Also gives the first place that has more values than columns.
    fn rows(&mut self, text: &str, form: &FactFile) -> Result<(Rows, Option<BadFact>), BadFact> {
        let (columns, schema, max_depth) =
            (self.columns, self.schema, self.settings.data.limits.max_depth);
        let read = |text: &str, intern: &mut dyn FnMut(&str) -> Value| {
            let mut rows = Rows::default();
            FactReader { schema, max_depth, intern }
                .rows(text, (form, columns), |row| rows.push(row, true))
                .map(|surplus| (rows, surplus))
        };
        if columns.iter().any(|it| matches!(it.of_type, ColumnType::Compound(_))) {
            // A record spells the ids of its labels, so those must be the final ones.
            return with_deep_stack(|| read(text, &mut |text| self.labels.intern(text).into()));
        }
        let read_piece = |piece: Range<usize>| {
            let mut private = LabelTable::default();
            let rows = read(&text[piece.clone()], &mut |text| private.intern(text).into());
            let placed =
                |it: BadFact| BadFact { before_end: it.before_end + text.len() - piece.end, ..it };
            rows.map(|(rows, surplus)| (rows, surplus.map(placed), private)).map_err(placed)
        };
        let pieces: Vec<_> = match form.is_quoted || text.len() < 2 * MIN_PIECE {
            true => vec![read_piece(0..text.len())],
            false => on_all_cores(|| {
                pieces(text, rayon::current_num_threads()).into_par_iter().map(read_piece).collect()
            }),
        };
        let (mut all, mut first_surplus) = (Rows::default(), None);
        for piece in pieces {
            let (mut rows, surplus, private) = piece?;
            first_surplus = first_surplus.or(surplus);
            let translation = self.labels.import(private);
            for (column, _) in
                columns.iter().enumerate().filter(|(_, it)| it.of_type == ColumnType::Symbol)
            {
                rows.map_column(column, |cell| {
                    cell.as_label().map_or(cell, |it| translation.of(it).into())
                });
            }
            all.append(rows);
        }
        Ok((all, first_surplus))
    }
}

/// At most `count` stretches of whole lines.
fn pieces(text: &str, count: usize) -> Vec<Range<usize>> {
    let (length, mut pieces, mut start) = (MIN_PIECE.max(text.len() / count), Vec::new(), 0);
    while start < text.len() {
        let rest = text.as_bytes().get(start + length..).unwrap_or_default();
        let end = memchr::memchr(b'\n', rest).map_or(text.len(), |at| start + length + at + 1);
        pieces.push(start..end);
        start = end;
    }
    pieces
}
