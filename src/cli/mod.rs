//! The command line: parses flags, calls the session and prints.

mod approximate;
mod args;
mod bench;
mod bisim;
mod check;
mod cluster;
mod convert;
mod data;
mod destination;
mod failure;
mod flags;
mod generate;
mod live_rules;
mod outline;
mod queries;
mod query;
mod repl;
mod rules;
mod run;
#[cfg(feature = "server")]
mod serve;
mod terminal;
mod transcript;
mod values;
mod watch;

use std::ffi::OsString;
use std::io::{self, Write};
use std::process::ExitCode;

use clap::CommandFactory;
use clap::Parser;
use clap_complete::Shell;

use self::args::{Arguments, Command};
use self::convert::Equals;
use self::failure::Failure;
use crate::model::with_deep_stack;

/// Runs the `hyperdelta` command line, given its arguments with the program's name first.
///
/// It writes to the standard streams and returns the exit status: 0 when done, 1 for an error in
/// a query, 2 for wrong usage, and 3 for data that cannot be read or written. It is meant to be
/// the last thing that a process does, as it does not free what it has loaded, and `repl`
/// takes over Ctrl-C.
pub fn command_line(arguments: impl IntoIterator<Item = OsString>) -> ExitCode {
    let command = match Arguments::try_parse_from(arguments) {
        Ok(arguments) => arguments.command,
        Err(error) => {
            // Help sent to a closed pipe is no failure.
            let _ = error.print();
            return ExitCode::from(if error.use_stderr() { failure::USAGE } else { 0 });
        }
    };
    with_deep_stack(|| execute(command))
}

fn execute(command: Command) -> ExitCode {
    let done = match command {
        Command::Query(arguments) => arguments.run(query::query),
        Command::Run(arguments) => arguments.run(run::run),
        Command::Watch(arguments) => arguments.run(watch::watch),
        Command::Repl(flags) => repl::repl(&flags),
        Command::Completions { shell } => completions(shell),
        Command::Check(arguments) => check::check(&arguments),
        Command::Explain(arguments) => check::explain(&arguments),
        Command::Convert(arguments) => convert::convert(&arguments, Equals::Kept),
        Command::Minimize(arguments) => convert::convert(&arguments, Equals::Merged),
        Command::Outline(arguments) => outline::outline(&arguments),
        Command::Rules(arguments) => arguments.run(rules::rules),
        Command::Bisim(arguments) => bisim::bisim(&arguments),
        Command::Approximate(arguments) => approximate::approximate(&arguments),
        Command::Generate(arguments) => generate::generate(&arguments),
        #[cfg(feature = "server")]
        Command::Serve(arguments) => serve::serve(&arguments),
        Command::Bench(arguments) => arguments.run(bench::bench),
    };
    done.map_or_else(|failure| failure.report(), |()| ExitCode::SUCCESS)
}

fn completions(shell: Shell) -> Result<(), Failure> {
    // The generator panics if it cannot write.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "hyperdelta", &mut script);
    Ok(io::stdout().write_all(&script)?)
}
