//! Gathers the mistakes of a program, and leads each back to its file.
//!
//! A span of the syntax tree counts tokens, since those of one rule may come from several files.

use super::lexer::Origin;
use crate::model::{Diagnostic, Diagnostics, Place, Source, Span};

#[derive(Default)]
pub(crate) struct Mistakes {
    pub(super) files: Vec<Source>,
    /// The name of each macro, and where it is defined.
    pub(super) macros: Vec<(String, Origin)>,
    /// One for each token.
    pub(super) origins: Vec<Origin>,
    /// Each after the index of its token.
    found: Vec<(usize, Diagnostic)>,
}

impl Mistakes {
    pub(crate) fn report(&mut self, span: Span, message: impl Into<String>) {
        self.advise(span, message, None);
    }

    pub(crate) fn advise(
        &mut self,
        span: Span,
        message: impl Into<String>,
        help: impl Into<Option<String>>,
    ) {
        self.found.push((span.start, self.diagnostic(span, message).with_help(help)));
    }

    /// For one that is found before there are spans.
    pub(super) fn report_at(&mut self, origin: Origin, message: impl Into<String>) {
        self.found.push((0, self.at(origin, message.into())));
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.found.is_empty()
    }

    pub(crate) fn diagnostic(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        self.at(self.origin(span), message.into())
    }

    pub(crate) fn place(&self, span: Span) -> Place {
        self.place_of(self.origin(span))
    }

    /// The texts of all files, which are all that the program depends on.
    pub(crate) fn sources(&self) -> &[Source] {
        &self.files
    }

    fn place_of(&self, origin: Origin) -> Place {
        Place::of(&self.files[origin.file as usize], (origin.start..origin.end).into())
    }

    fn at(&self, origin: Origin, mut message: String) -> Diagnostic {
        if let Some((name, defined)) = origin.within.map(|number| &self.macros[number as usize]) {
            message += &format!(" (in the macro `{name}` of {})", self.place_of(*defined));
        }
        Diagnostic::new(
            &self.files[origin.file as usize],
            (origin.start..origin.end).into(),
            message,
        )
    }

    fn origin(&self, span: Span) -> Origin {
        let Some(&first) = self.origins.get(span.start) else {
            let last = self.origins[self.origins.len() - 1];
            return Origin { start: last.end, ..last };
        };
        let last =
            self.origins.get(span.end.wrapping_sub(1)).filter(|last| last.file == first.file);
        Origin { end: last.map_or(0, |last| last.end).max(first.end), ..first }
    }

    /// Fails if there is any. What a component or a disjunction repeats is told once.
    pub(crate) fn refuse(&mut self) -> Result<(), Diagnostics> {
        let mut found = std::mem::take(&mut self.found);
        found.sort_by_key(|(token, _)| *token);
        let mut seen = foldhash::HashSet::default();
        let mistakes = found.into_iter().map(|(_, mistake)| mistake);
        Diagnostics::refuse(mistakes.filter(|mistake| seen.insert(mistake.to_string())).collect())
    }
}
