//! Reads entries from a terminal, and remembers them.

use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;
use std::{env, fs, io};

use parking_lot::Mutex;
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{Behavior, CompletionType, Config};

use super::assistant::Assistant;
use crate::cli::terminal;
use crate::session::Session;

const PROMPT: &str = "Δ> ";
const HISTORY_ENTRIES: usize = 1000;

pub(super) struct Editor {
    lines: rustyline::Editor<Assistant, FileHistory>,
    /// Given up after the first failure.
    history: Option<PathBuf>,
}

impl Editor {
    pub(super) fn open() -> Result<Self, ReadlineError> {
        let config = Config::builder()
            .max_history_size(HISTORY_ENTRIES)?
            .completion_type(CompletionType::List)
            // Standard output is for results, and may be redirected.
            .behavior(Behavior::PreferTerm);
        let mut editor = Self {
            lines: rustyline::Editor::with_config(config.build())?,
            history: history_file(),
        };
        if let Some(path) = &editor.history {
            match editor.lines.load_history(path) {
                Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::NotFound => {}
                loaded => loaded.unwrap_or_else(|error| editor.give_up_history(&error)),
            }
        }
        Ok(editor)
    }

    /// The next complete commands, or nothing at the end of the input.
    pub(super) fn read(
        &mut self,
        session: &Arc<Mutex<Session>>,
    ) -> Result<Option<String>, ReadlineError> {
        self.lines.set_helper(Some(Assistant::new(session.clone())));
        let entry = match self.lines.readline(prompt()) {
            Ok(entry) => entry,
            Err(ReadlineError::Interrupted) => String::new(),
            Err(ReadlineError::Eof) => return Ok(None),
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                terminal::error("the input is not UTF-8");
                String::new()
            }
            Err(error) => return Err(error),
        };
        self.remember(entry.trim()).unwrap_or_else(|error| self.give_up_history(&error));
        Ok(Some(entry))
    }

    fn remember(&mut self, entry: &str) -> Result<(), ReadlineError> {
        if self.lines.add_history_entry(entry)?
            && let Some(path) = &self.history
        {
            path.parent().map_or(Ok(()), fs::create_dir_all)?;
            self.lines.append_history(path)?;
        }
        Ok(())
    }

    fn give_up_history(&mut self, error: &ReadlineError) {
        if let Some(path) = self.history.take() {
            terminal::warning(format_args!("history is not kept in {}: {error}", path.display()));
        }
    }
}

/// The prompt for rustyline to show. On a terminal that it cannot drive, it would write that to
/// standard output, so there it is shown here.
fn prompt() -> &'static str {
    const PLAIN_TERMINALS: [&str; 3] = ["dumb", "cons25", "emacs"];
    let term = env::var("TERM").unwrap_or_default();
    if !PLAIN_TERMINALS.iter().any(|plain| plain.eq_ignore_ascii_case(&term)) {
        return PROMPT;
    }
    _ = io::stderr().write_all(PROMPT.as_bytes());
    ""
}

/// An empty variable turns the file off.
fn history_file() -> Option<PathBuf> {
    let usual =
        || Some(dirs::state_dir().or_else(dirs::data_local_dir)?.join("hyperdelta/history"));
    let path = env::var_os("HYPERDELTA_HISTORY").map(PathBuf::from).or_else(usual);
    path.filter(|path| !path.as_os_str().is_empty())
}
