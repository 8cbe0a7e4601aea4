//! From the lines and columns of the YAML parser to offsets.

use saphyr_parser::Marker;

/// Counts on from the last place, so that one long line takes linear time.
pub(super) struct Offsets<'a> {
    text: &'a str,
    line_starts: Vec<usize>,
    line: usize,
    column: usize,
    offset: usize,
}

impl<'a> Offsets<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        let later = memchr::memchr_iter(b'\n', text.as_bytes()).map(|at| at + 1);
        let line_starts = [0].into_iter().chain(later).collect();
        Self { text, line_starts, line: 1, column: 0, offset: 0 }
    }

    pub(super) fn of(&mut self, marker: Marker) -> usize {
        if marker.line() != self.line {
            let start = self.line_starts.get(marker.line().saturating_sub(1));
            self.offset = start.copied().unwrap_or(self.text.len());
            (self.line, self.column) = (marker.line(), 0);
        }
        let (before, after) = self.text.split_at(self.offset);
        let distance = marker.col().abs_diff(self.column);
        if marker.col() < self.column {
            self.offset -= before.chars().rev().take(distance).map(char::len_utf8).sum::<usize>();
        } else {
            self.offset += after.chars().take(distance).map(char::len_utf8).sum::<usize>();
        }
        self.column = marker.col();
        self.offset
    }
}
