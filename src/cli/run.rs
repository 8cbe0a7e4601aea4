//! The `run` command.

use super::destination::standard_output;
use super::failure::Failure;
use super::flags::Flags;
use super::queries::QueryArguments;
use super::terminal;
use super::terminal::LoadBar;
use super::transcript::Transcript;
use crate::session::{Options, ScriptInput, Session, Settings};

pub(super) fn run(arguments: &QueryArguments) -> Result<(), Failure> {
    let (flags, bar, inputs) = (&arguments.flags, LoadBar::default(), arguments.inputs()?);
    answer_once(inputs, flags.settings(&bar)?, flags, &bar)
}

pub(super) fn answer_once(
    inputs: Vec<ScriptInput>,
    settings: Settings,
    flags: &Flags,
    bar: &LoadBar,
) -> Result<(), Failure> {
    let mut session = Session::open(Options::of(flags.naming(&settings), settings))?;
    let queries = session.compile_inputs(&inputs)?;
    let answers = session.run(&queries);
    bar.clear();
    terminal::warnings(session.take_warnings());
    let (answers, mut transcript) = (answers?, Transcript::new(flags.style()));
    let mut report = session.take_report();
    report
        .timings
        .measure("write", || transcript.write(&mut standard_output(), &queries, &answers))?;
    if flags.timings {
        terminal::report(&report);
    }
    // The process is about to end, which frees all this far faster.
    std::mem::forget((session, answers));
    Ok(())
}
