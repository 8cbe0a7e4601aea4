//! Errors in a text as data, and their drawing for a terminal.

use std::fmt;

use ariadne::{Color, Config, Label, Report, ReportKind};

use super::passwords::hide_passwords;
use super::source::Position;
use super::{Source, Span};

/// Longer lines, which programs write, are shown only around the error.
const LONGEST_DRAWN_LINE: usize = 400;
const EXCERPT_CHARACTERS: usize = 60;

/// One mistake.
#[derive(Clone, Debug)]
pub(crate) struct Diagnostic {
    pub(crate) source: Source,
    pub(crate) span: Span,
    pub(crate) message: String,
    /// How to mend it.
    pub(crate) help: Option<String>,
}

/// All the mistakes of a text, in reading order. Never empty.
#[derive(Clone, Debug)]
pub(crate) struct Diagnostics(Vec<Diagnostic>);

impl Diagnostic {
    pub(crate) fn new(source: &Source, span: Span, message: impl Into<String>) -> Self {
        Self { source: source.clone(), span, message: harmless(&message.into()), help: None }
    }

    pub(crate) fn with_help(self, help: impl Into<Option<String>>) -> Self {
        Self { help: help.into().as_deref().map(harmless), ..self }
    }

    pub(crate) fn too_deep(source: &Source, span: Span, max_depth: usize) -> Self {
        Self::new(source, span, format!("the query is nested more than {max_depth} levels deep"))
            .with_help("flatten it, or raise --max-query-depth".to_owned())
    }

    fn render(&self, canvas: &ariadne::Source, colour: bool) -> String {
        let position = self.source.position(self.span.start);
        let line = &self.source.text()[self.source.line(position.line)];
        let drawn = (line.len() <= LONGEST_DRAWN_LINE).then(|| self.draw(canvas, position, colour));
        drawn.flatten().unwrap_or_else(|| self.excerpt(&hide_passwords(line), position))
    }

    fn draw(&self, canvas: &ariadne::Source, position: Position, colour: bool) -> Option<String> {
        let start = canvas.line(position.line - 1)?.offset() + position.column - 1;
        let width = self.source.text()[self.span.into_range()]
            .chars()
            .take_while(|character| !matches!(character, '\r' | '\n'))
            .count();
        let name = self.source.name().as_ref();
        let place = (name, start..start + width.max(1));
        let mut report = Report::build(ReportKind::Error, place.clone())
            .with_config(Config::new().with_color(colour))
            .with_message(&self.message)
            .with_label(Label::new(place).with_message("here").with_color(Color::Red));
        report.with_helps(&self.help);
        let mut drawn = Vec::new();
        report.finish().write((name, canvas), &mut drawn).ok()?;
        String::from_utf8(drawn).ok()
    }

    fn excerpt(&self, line: &str, position: Position) -> String {
        let before = (position.column - 1).min(EXCERPT_CHARACTERS / 2);
        let shown = line.chars().skip(position.column - 1 - before).take(EXCERPT_CHARACTERS);
        let shown: String = shown.map(printable).collect();
        let help = self.help.as_ref().map(|help| format!("  Help: {help}\n")).unwrap_or_default();
        format!("Error: {self}\n  …{shown}…\n   {:before$}^\n{help}", "")
    }
}

/// The text to draw on. A last blank gives an error at the very end something to point at.
fn canvas(source: &Source) -> ariadne::Source {
    hide_passwords(source.text()).chars().map(printable).chain([' ']).collect::<String>().into()
}

/// Keeps a text from steering the terminal, or from having lines that messages do not count.
fn printable(character: char) -> char {
    let steers = character.is_control() || matches!(character, '\u{2028}' | '\u{2029}');
    if steers && !matches!(character, '\t' | '\r' | '\n') {
        char::REPLACEMENT_CHARACTER
    } else {
        character
    }
}

/// Messages quote the text, so they need the same care.
fn harmless(message: &str) -> String {
    hide_passwords(message).chars().map(printable).collect()
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Position { line, column } = self.source.position(self.span.start);
        write!(out, "{}:{line}:{column}: {}", self.source.name(), self.message)
    }
}

impl Diagnostics {
    /// Fails if there is any mistake.
    pub(crate) fn refuse(mistakes: Vec<Diagnostic>) -> Result<(), Self> {
        if mistakes.is_empty() { Ok(()) } else { Err(Self(mistakes)) }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &Diagnostic> {
        self.0.iter()
    }

    /// Each mistake with its place and its line of source, ending in a newline.
    pub(crate) fn render(&self, colour: bool) -> String {
        let mut rendered = String::new();
        for mistakes in self.0.chunk_by(|one, next| one.source.is(&next.source)) {
            let canvas = canvas(&mistakes[0].source);
            rendered.extend(mistakes.iter().map(|mistake| mistake.render(&canvas, colour)));
        }
        rendered
    }
}

impl From<Diagnostic> for Diagnostics {
    fn from(mistake: Diagnostic) -> Self {
        Self(vec![mistake])
    }
}

/// One `file:line:column: message` line for each mistake.
impl fmt::Display for Diagnostics {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines: Vec<_> = self.iter().map(Diagnostic::to_string).collect();
        out.write_str(&lines.join("\n"))
    }
}

impl std::error::Error for Diagnostics {}

/// The candidate that `word` most likely misspells, if any is close.
pub(crate) fn nearest<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let lower = word.to_lowercase();
    let tolerance = word.len() / 3;
    candidates
        .into_iter()
        .filter(|candidate| *candidate != word && candidate.len().abs_diff(word.len()) <= tolerance)
        .map(|candidate| (strsim::osa_distance(&lower, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= tolerance)
        .min()
        .map(|(_, candidate)| candidate)
}

/// The form of every hint that can be carried out to the letter.
pub(crate) fn write_for(new: &str, old: &str) -> String {
    let on_one_line = |text: &str| match text.contains('\n') {
        true => text.lines().map(str::trim).collect::<Vec<_>>().join(" "),
        false => text.to_owned(),
    };
    format!("write `{}` for `{}`", on_one_line(new), on_one_line(old))
}
