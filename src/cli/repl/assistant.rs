//! Completes words, and tells the line editor whether an entry is finished.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::Arc;

use parking_lot::Mutex;
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::highlight::Highlighter;
use rustyline::hint::{Hint, Hinter};
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{Context, Helper};

use crate::delta::syntax::unfinished::{keywords, last_word, split_commands};
use crate::model::{AtomText, LabelText, PathStep};
use crate::session::Session;

pub(super) struct Assistant {
    session: Arc<Mutex<Session>>,
    files: FilenameCompleter,
}

impl Assistant {
    pub(super) fn new(session: Arc<Mutex<Session>>) -> Self {
        Self { session, files: FilenameCompleter::new() }
    }
}

/// What `word` may become, when it stands after `before`.
fn candidates(session: &Session, before: &str, word: &str) -> BTreeSet<String> {
    let spelt = |of_atoms, spell: fn(&str) -> String| {
        Vec::from_iter(session.vocabulary(of_atoms).iter().map(|text| spell(text)))
    };
    let words =
        || keywords().map(str::to_owned).chain(session.library().names().map(str::to_owned));
    let steps = || spelt(false, |text| PathStep(text).to_string());
    let all = match (word.chars().next(), before.trim_end().chars().next_back()) {
        (Some('\''), _) => spelt(false, |text| LabelText(text).to_string()),
        (Some('"'), _) => spelt(true, |it| AtomText(it).to_string()),
        (_, Some('/')) => steps(),
        // A step of a path may follow these, but so may other things.
        (_, Some('>' | '|')) => words().chain(steps()).collect(),
        _ => words().collect(),
    };
    all.into_iter().filter(|candidate| candidate.starts_with(word)).collect()
}

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let word = last_word(&line[..cursor]);
        let start = cursor - word.len();
        if word.starts_with('.') {
            let (offset, files) = self.files.complete_path(word, word.len())?;
            return Ok((start + offset, files));
        }
        let candidates = candidates(&self.session.lock(), &line[..start], word);
        let pair = |text: String| Pair { display: text.clone(), replacement: text };
        Ok((start, candidates.into_iter().map(pair).collect()))
    }
}

impl Validator for Assistant {
    fn validate(&self, context: &mut ValidationContext<'_>) -> rustyline::Result<ValidationResult> {
        Ok(match split_commands(context.input()) {
            (_, "") => ValidationResult::Valid(None),
            _ => ValidationResult::Incomplete,
        })
    }
}

/// Tells why Enter has only begun another line.
pub(super) struct Reminder;

impl Hint for Reminder {
    fn display(&self) -> &str {
        "… go on, and end with `;`"
    }

    fn completion(&self) -> Option<&str> {
        None
    }
}

impl Hinter for Assistant {
    type Hint = Reminder;

    fn hint(&self, line: &str, _: usize, _: &Context<'_>) -> Option<Reminder> {
        (line.ends_with('\n') && !split_commands(line).1.is_empty()).then_some(Reminder)
    }
}

impl Highlighter for Assistant {
    fn highlight_hint<'h>(&self, hint: &'h str) -> Cow<'h, str> {
        format!("\x1b[2m{hint}\x1b[0m").into()
    }
}

impl Helper for Assistant {}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Options;

    #[test]
    fn keywords_names_labels_and_atoms_complete_where_they_can_stand() {
        let options = Options::new().set("Southern", "datasets/transit/south.wdb");
        let mut session = Session::open(options).unwrap();
        session.preload().unwrap();
        let complete = |before, word| Vec::from_iter(candidates(&session, before, word));
        assert_eq!(complete("set query ", "sep"), ["separate"]);
        assert_eq!(complete("set query U ", "Sou"), ["Southern"]);
        assert_eq!(complete("exists ", "'n"), ["'name'", "'next'"]);
        assert_eq!(complete("x = ", "\"Corn"), ["\"Corn Market\""]);
        assert_eq!(complete("path <x> next/", "n"), ["name", "next"]);
    }
}
