//! The `run` command.

use super::destination::standard_output;
use super::failure::Failure;
use super::queries::QueryArguments;
use super::terminal;
use super::terminal::LoadBar;
use super::transcript::Transcript;
use crate::session::Session;

pub(super) fn run(arguments: &QueryArguments) -> Result<(), Failure> {
    let (flags, bar, inputs) = (&arguments.flags, LoadBar::default(), arguments.inputs()?);
    let mut session = Session::open(flags.options(&bar)?)?;
    let queries = session.compile_inputs(&inputs)?;
    let answers = session.run(&queries);
    bar.clear();
    terminal::warnings(session.take_warnings());
    let (answers, mut transcript) = (answers?, Transcript::new(flags.format()));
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
