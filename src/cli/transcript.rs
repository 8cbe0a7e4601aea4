//! Writes answers and listings in the order of their commands.

use std::io::{self, Write};

use super::terminal;
use crate::output::Style;
use crate::session::{Answer, Queries, ScriptStep};
use crate::store::OutputFormat;

pub(super) struct Transcript {
    style: Style,
    answers_written: usize,
    /// Whether the last thing written was a boolean, unless nothing needs setting apart from it.
    after_boolean: Option<bool>,
}

impl Transcript {
    pub(super) fn new(style: Style) -> Self {
        Self { style, answers_written: 0, after_boolean: None }
    }

    /// A prompt has come between, so the next result needs no blank line.
    pub(super) fn break_off(&mut self) {
        self.after_boolean = None;
    }

    pub(super) fn write(
        &mut self,
        out: &mut impl Write,
        queries: &Queries,
        answers: &[Answer],
    ) -> io::Result<()> {
        let is_text = self.style.format == OutputFormat::Text;
        for step in queries.steps() {
            let is_boolean =
                matches!(step, &ScriptStep::Answer(at) if answers[at].as_boolean().is_some());
            let previous = self.after_boolean.replace(is_boolean);
            if is_text && previous.is_some_and(|was_boolean| !(was_boolean && is_boolean)) {
                writeln!(out)?;
            }
            match step {
                ScriptStep::Listing(listing) if is_text => writeln!(out, "{}", listing.trim_end())?,
                // It would spoil output that a program is to read.
                ScriptStep::Listing(listing) => terminal::note(listing.trim_end()),
                &ScriptStep::Answer(at) => {
                    self.answers_written += 1;
                    answers[at].value().write(out, self.style, self.answers_written)?;
                }
            }
        }
        out.flush()
    }
}
