//! The `query` command.

use std::io::{self, IsTerminal};

use clap::Args;

use super::failure::Failure;
use super::flags::data_name;
use super::flags::{Flags, Polling};
use super::run::answer_once;
use super::terminal::LoadBar;
use super::watch::keep_current;
use crate::session::ScriptInput;

/// The constant that stands for the data.
const DOC: &str = "doc";

#[derive(Args)]
pub(super) struct Question {
    /// Commands, or what would follow `select`
    #[arg(value_name = "TEXT")]
    question: String,
    /// The file, folder, glob or URL that the constant `doc` stands for [default: standard input]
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
    // Standard input is read only if the query uses it.
    let data = data.as_deref().or((!watch && !io::stdin().is_terminal()).then_some("-"));
    let doc = data.map(|data| data_name(data, &settings.directory)).transpose();
    let doc = doc.map_err(|error| Failure::Usage(error.to_string()))?;
    settings.sets.splice(0..0, doc.map(|set| (DOC.to_owned(), set)));
    let inputs = vec![ScriptInput::Question(question.clone())];
    if *watch {
        keep_current(inputs, settings, (flags, polling), &bar)
    } else {
        answer_once(inputs, settings, flags, &bar)
    }
}
