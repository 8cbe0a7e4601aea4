//! Reads and checks the queries and libraries of one invocation.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use super::{SessionError, Settings};
use crate::delta::check::tree::{Body, Query, Term};
use crate::delta::check::{Command, Library};
use crate::delta::syntax::Opening;
use crate::model::{Diagnostics, Location, Source};
use crate::store::read_text;

/// Where commands come from.
#[derive(Clone)]
pub(crate) enum ScriptInput {
    File(PathBuf),
    /// Text that no file holds, and what messages call it.
    Text {
        name: String,
        text: String,
    },
    /// Likewise, but `select` may be left out.
    Question(String),
}

/// One thing to show the user.
pub(crate) enum ScriptStep {
    /// The result of the query with this index.
    Answer(usize),
    Listing(String),
}

/// The checked commands of all inputs, up to the first `exit`.
#[derive(Default)]
pub(crate) struct Script {
    pub(crate) queries: Vec<Query>,
    pub(crate) steps: Vec<ScriptStep>,
    pub(crate) exits: bool,
}

impl Script {
    pub(crate) fn read(inputs: &[ScriptInput], settings: &Settings) -> Result<Self, SessionError> {
        Self::read_noting_files(inputs, settings, &mut Vec::new())
    }

    /// The library that the settings alone make.
    pub(crate) fn library(settings: &Settings) -> Result<Library, SessionError> {
        let (library, mistakes) = read_library(settings, &mut Vec::new())?;
        if mistakes.is_empty() { Ok(library) } else { Err(SessionError::Invalid(mistakes)) }
    }

    /// Adds to `files` each one that it reads or tries to, whatever the outcome.
    pub(crate) fn read_noting_files(
        inputs: &[ScriptInput],
        settings: &Settings,
        files: &mut Vec<Location>,
    ) -> Result<Self, SessionError> {
        let (mut library, mistakes) = read_library(settings, files)?;
        Self::check(inputs, (&mut library, mistakes), settings, files)
    }

    /// Reads `inputs` with a library that outlasts them, and carries out what they add to it.
    pub(crate) fn read_with(
        inputs: &[ScriptInput],
        library: &mut Library,
        settings: &Settings,
    ) -> Result<Self, SessionError> {
        Self::check(inputs, (library, Vec::new()), settings, &mut Vec::new())
    }

    fn check(
        inputs: &[ScriptInput],
        (library, mut mistakes): (&mut Library, Vec<Diagnostics>),
        settings: &Settings,
        files: &mut Vec<Location>,
    ) -> Result<Self, SessionError> {
        let mut script = Self::default();
        for input in inputs {
            let source = match input {
                ScriptInput::File(path) => read_file(path, settings, files)?,
                ScriptInput::Question(text) => {
                    Source::new("<query>", text.clone(), Location::within(&settings.directory))
                }
                ScriptInput::Text { name, text } => {
                    Source::new(name, text.clone(), Location::within(&settings.directory))
                }
            };
            let opening = if let ScriptInput::Question(_) = input {
                Opening::ImpliedSelect
            } else {
                Opening::Explicit
            };
            match library
                .check_opening(&source, opening, &mut |file| read_noted(file, settings, files))
            {
                Ok(commands) => {
                    if script.extend(commands).is_break() {
                        break;
                    }
                }
                Err(diagnostics) => mistakes.push(diagnostics),
            }
        }
        if mistakes.is_empty() { Ok(script) } else { Err(SessionError::Invalid(mistakes)) }
    }

    /// What the `library list` commands gave.
    pub(crate) fn listings(&self) -> impl Iterator<Item = &str> {
        self.steps.iter().filter_map(|step| match step {
            ScriptStep::Listing(listing) => Some(listing.as_str()),
            ScriptStep::Answer(_) => None,
        })
    }

    pub(crate) fn extend(&mut self, commands: Vec<Command>) -> ControlFlow<()> {
        for command in commands {
            match command {
                Command::Query(query) => {
                    self.steps.push(ScriptStep::Answer(self.queries.len()));
                    self.queries.push(query);
                }
                Command::List(listing) => self.steps.push(ScriptStep::Listing(listing)),
                Command::Exit => {
                    self.exits = true;
                    return ControlFlow::Break(());
                }
            }
        }
        ControlFlow::Continue(())
    }
}

fn read_library(
    settings: &Settings,
    files: &mut Vec<Location>,
) -> Result<(Library, Vec<Diagnostics>), SessionError> {
    let mut library = Library::predefined(settings.max_query_depth);
    let mut mistakes = Vec::new();
    for (name, set) in &settings.sets {
        mistakes.extend(library.declare_set(name, set.clone()).err());
    }
    for (name, text) in &settings.arguments {
        mistakes.extend(library.declare_text(name, text).err());
    }
    for path in &settings.libraries {
        mistakes.extend(library.load(&read_file(path, settings, files)?).err());
    }
    Ok((library, mistakes))
}

pub(super) fn read_file(
    path: &Path,
    settings: &Settings,
    files: &mut Vec<Location>,
) -> Result<Source, SessionError> {
    let file = Location::from_path(path, &settings.directory);
    let text = read_noted(&file, settings, files).map_err(SessionError::Unreadable)?;
    Ok(Source::new(&path.to_string_lossy(), text, file))
}

fn read_noted(
    file: &Location,
    settings: &Settings,
    files: &mut Vec<Location>,
) -> Result<String, String> {
    files.push(file.clone());
    read_text(file, &settings.data).map_err(|error| error.to_string())
}

/// Makes a result that may be a named set into a new set with the same elements. Unless
/// `opens_equations`, that is done only for a document set, whose name leads to no equation.
pub(crate) fn open_root(query: &mut Query, opens_equations: bool) {
    if let Body::Set(term) = &mut query.body
        && may_be_named(term, opens_equations)
    {
        *term = Term::Union(vec![term.clone()]);
    }
}

fn may_be_named(term: &Term, by_equation: bool) -> bool {
    match term {
        Term::Name(name) => by_equation || name.simple.is_none(),
        Term::Var(_) => by_equation,
        Term::If(it) => {
            by_equation || [&it.then, &it.otherwise].iter().all(|it| may_be_named(it, false))
        }
        Term::Let(local) => may_be_named(&local.body, by_equation),
        Term::Call(call) => may_be_named(&call.definition.body, by_equation),
        _ => false,
    }
}
