//! The `repl` command.

mod assistant;
mod editor;
mod interrupt;

use std::io::{self, BufRead, IsTerminal};
use std::ops::ControlFlow;
use std::sync::Arc;

use parking_lot::Mutex;

use self::editor::Editor;
use self::interrupt::Interrupt;
use super::destination::standard_output;
use super::failure::Failure;
use super::flags::Flags;
use super::terminal;
use super::terminal::LoadBar;
use super::transcript::Transcript;
use crate::delta::syntax::unfinished::split_commands;
use crate::runtime::EngineError;
use crate::session::{Error, Options, ScriptInput, Session, SessionError};

const GREETING: &str = concat!(
    "hyperdelta ",
    env!("CARGO_PKG_VERSION"),
    ". End each command with `;`, as in `set query { 'a':\"b\" };` or `library list;`.\n",
    "Tab completes, Ctrl-C ends a query, and `exit` or Ctrl-D leaves."
);

struct Repl<'a> {
    flags: &'a Flags,
    /// Shared with the thread of the present command, and with completion between commands.
    session: Arc<Mutex<Session>>,
    bar: LoadBar,
    interrupt: Interrupt,
    transcript: Transcript,
}

pub(super) fn repl(flags: &Flags) -> Result<(), Failure> {
    let bar = LoadBar::default();
    let session = Arc::new(Mutex::new(Session::open(options(flags, &bar)?)?));
    let interrupt = Interrupt::catch()
        .map_err(|error| Failure::Usage(format!("cannot catch Ctrl-C: {error}")))?;
    let mut repl =
        Repl { flags, session, bar, interrupt, transcript: Transcript::new(flags.style()) };
    let done = if io::stdin().is_terminal() { repl.converse() } else { repl.read_pipe() };
    // The process is about to end, which frees the data far faster.
    std::mem::forget(repl);
    done
}

fn options(flags: &Flags, bar: &LoadBar) -> Result<Options, Failure> {
    let mut settings = flags.settings(bar)?;
    let mut sets = settings.sets.iter();
    if let Some((name, _)) = sets.find(|(_, set)| settings.data.is_standard_input(&set.file)) {
        return Err(Failure::Usage(format!(
            "--set {name}: the REPL reads its commands from standard input; give the data as a file"
        )));
    }
    settings.data.live = true;
    Ok(Options::of(flags.naming(&settings), settings))
}

fn unreadable(error: impl std::fmt::Display) -> Failure {
    Failure::Usage(format!("cannot read standard input: {error}"))
}

impl Repl<'_> {
    fn converse(&mut self) -> Result<(), Failure> {
        let mut editor = Editor::open().map_err(unreadable)?;
        terminal::note(GREETING);
        // So that labels complete from the start, and a mistyped file is told of at once.
        self.attempt(Session::preload)?;
        while let Some(entry) = editor.read(&self.session).map_err(unreadable)? {
            self.transcript.break_off();
            if self.enter(&split_commands(&entry).0)?.is_break() {
                break;
            }
        }
        Ok(())
    }

    /// Answers each command as soon as its line has come.
    fn read_pipe(&mut self) -> Result<(), Failure> {
        let mut pending = String::new();
        for line in io::stdin().lock().split(b'\n') {
            let Ok(line) = String::from_utf8(line.map_err(unreadable)?) else {
                terminal::error("a line of standard input is not UTF-8; its command is dropped");
                pending.clear();
                continue;
            };
            let may_end = pending.is_empty() || line.contains(';');
            pending.extend([line.as_str(), "\n"]);
            if may_end {
                let (commands, rest) = split_commands(&pending);
                if self.enter(&commands)?.is_break() {
                    return Ok(());
                }
                pending = rest.to_owned();
            }
        }
        self.enter(&[pending.trim_end()]).map(drop)
    }

    /// Carries out commands in turn, until an `exit` or a Ctrl-C.
    fn enter(&mut self, commands: &[&str]) -> Result<ControlFlow<()>, Failure> {
        self.interrupt.clear();
        for text in commands.iter().map(|text| text.trim()).filter(|text| !text.is_empty()) {
            if self.execute(text)?.is_break() {
                return Ok(ControlFlow::Break(()));
            }
            if self.interrupt.has_come() {
                break;
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    fn execute(&mut self, text: &str) -> Result<ControlFlow<()>, Failure> {
        let input = ScriptInput::Text { name: "<repl>".to_owned(), text: text.to_owned() };
        let done = self.attempt(|session| {
            let queries = session.compile_inputs(&[input])?;
            session.run(&queries).map(|answers| (queries, answers))
        })?;
        let Some((queries, answers)) = done else { return Ok(ControlFlow::Continue(())) };
        let mut out = self.interrupt.guard(standard_output());
        match self.transcript.write(&mut out, &queries, &answers) {
            Ok(()) => {}
            Err(_) if self.interrupt.has_come() => {
                drop(out);
                end_cut_result()?;
            }
            // A result that the format cannot hold.
            Err(error) if error.raw_os_error().is_none() => terminal::error(error),
            Err(error) => return Err(error.into()),
        }
        if self.flags.timings && !answers.is_empty() {
            terminal::report(&self.session.lock().take_report());
        }
        Ok(if queries.exits() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    }

    /// Does `work` unless Ctrl-C comes first. If it gives nothing, the user has been told why.
    fn attempt<R: Send + 'static>(
        &mut self,
        work: impl FnOnce(&mut Session) -> Result<R, Error> + Send + 'static,
    ) -> Result<Option<R>, Failure> {
        let (session, token) = (self.session.clone(), self.session.lock().begin_command());
        let library = session.lock().library().clone();
        let done = self.interrupt.supervise(&token, move || work(&mut session.lock()));
        self.bar.clear();
        let done = match done {
            Ok(Some(done)) => done.map_err(Error::into_inner),
            Err(error) => Err(EngineError::Spawn(error.to_string()).into()),
            // It is stuck where nothing heeds the token, as in a download, and keeps its data until it ends.
            Ok(None) => {
                self.bar = LoadBar::default();
                let session = Session::with_library(options(self.flags, &self.bar)?, library);
                self.session = Arc::new(Mutex::new(session));
                Err(SessionError::Engine(EngineError::Cancelled))
            }
        };
        if self.interrupt.has_come() && io::stderr().is_terminal() {
            // Ends the line on which the terminal has echoed the key.
            terminal::note("");
        }
        terminal::warnings(self.session.lock().take_warnings());
        Ok(done.inspect_err(terminal::session_error).ok())
    }
}

/// Ends the line at which Ctrl-C has cut a result short.
fn end_cut_result() -> io::Result<()> {
    io::Write::write_all(&mut io::stdout(), b"\n")?;
    terminal::error(EngineError::Cancelled);
    Ok(())
}
