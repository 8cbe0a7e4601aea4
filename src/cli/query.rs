//! The `query` command.

use std::io::{self, IsTerminal};

use clap::Args;

use super::failure::Failure;
use super::flags::{Flags, Polling};
use super::run::answer_once;
use super::terminal::LoadBar;
use super::watch::keep_current;
use crate::model::{Location, SetName};
use crate::session::ScriptInput;

/// The constant that stands for the data.
const DOC: &str = "doc";

#[derive(Args)]
pub(super) struct Question {
    /// Commands, or what would follow `select`
    #[arg(value_name = "TEXT")]
    question: String,
    /// The path or URL that the constant `doc` stands for [default: standard input]
    data: Option<String>,
    /// Keep the result current as the data changes
    #[arg(long)]
    watch: bool,
    #[command(flatten)]
    polling: Polling,
    #[command(flatten)]
    flags: Flags,
}

pub(super) fn query(
    Question { question, data, watch, polling, flags }: &Question,
) -> Result<(), Failure> {
    let bar = LoadBar::default();
    let mut settings = flags.settings(&bar)?;
    let doc = match data.as_deref() {
        Some("-") if *watch => {
            return Err(Failure::Usage("--watch follows files, not standard input".to_owned()));
        }
        None if *watch || io::stdin().is_terminal() => None,
        // It is read only if the query uses it.
        None | Some("-") => {
            let path = settings.data.standard_input.insert(settings.directory.join("<stdin>"));
            Some(SetName { file: Location::Local(path.clone()), simple: None })
        }
        Some(data) => Some(
            SetName::from_argument(data, &settings.directory)
                .map_err(|error| Failure::Usage(error.to_string()))?,
        ),
    };
    settings.sets.splice(0..0, doc.map(|set| (DOC.to_owned(), set)));
    let inputs = vec![ScriptInput::Question(question.clone())];
    if *watch {
        keep_current(inputs, settings, (flags, polling), &bar)
    } else {
        answer_once(inputs, settings, flags, &bar)
    }
}
