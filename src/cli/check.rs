//! The commands that read queries without running them: `check` and `explain`.

use std::io::{self, Write};

use clap::Args;

use super::failure::Failure;
use super::flags::Preprocessing;
use super::queries::QueryArguments;
use super::terminal;
use super::terminal::LoadBar;
use crate::datalog::CheckedRules;
use crate::delta::Reach;
use crate::model::SetName;
use crate::session::{Database, RuleOptions, Script, ScriptInput, SessionError, Settings, Timings};
use crate::store::InputFormat;

pub(super) fn check(
    Check { links, preprocessing, queries: arguments }: &Check,
) -> Result<(), Failure> {
    let mut timings = Timings::default();
    if *links {
        check_links(arguments, &mut timings)?;
    } else {
        let settings = arguments.flags.settings(&LoadBar::default())?;
        timings.measure("check", || {
            read_queries_and_rules(arguments, &preprocessing.options(), &settings)
        })?;
    }
    if arguments.flags.timings {
        terminal::timings(&timings);
    }
    Ok(())
}

fn check_links(arguments: &QueryArguments, timings: &mut Timings) -> Result<(), Failure> {
    let bar = LoadBar::default();
    let settings = Settings { eager: false, ..arguments.flags.settings(&bar)? };
    let mut roots: Vec<_> = settings.sets.iter().map(|(_, set)| set.clone()).collect();
    let mut inputs = Vec::new();
    for input in arguments.inputs()? {
        match input {
            ScriptInput::File(path) if InputFormat::of_path(&path).is_some() => {
                let name = SetName::from_argument(&path.to_string_lossy(), &settings.directory);
                roots.push(name.map_err(|error| Failure::Usage(error.to_string()))?);
            }
            queries => inputs.push(queries),
        }
    }
    let script = timings.measure("check", || Script::read(&inputs, &settings))?;
    roots.extend_from_slice(&settings.compile(&script.queries, Reach::Built)?.rules.names);
    let mut database = Database::for_queries(&settings);
    let dead = timings.measure("load", || database.find_dead_links(&roots));
    bar.clear();
    terminal::warnings(database.take_warnings());
    let dead = dead?;
    dead.iter().for_each(terminal::error);
    if dead.is_empty() { Ok(()) } else { Err(Failure::DeadLinks(dead.len())) }
}

pub(super) fn explain(
    Explain { before, preprocessing, queries: arguments }: &Explain,
) -> Result<(), Failure> {
    let (settings, mut timings) =
        (arguments.flags.settings(&LoadBar::default())?, Timings::default());
    let (script, rules) = timings.measure("check", || {
        read_queries_and_rules(arguments, &preprocessing.options(), &settings)
    })?;
    let explain = |optimise| -> Result<String, Failure> {
        let mut programs = Vec::new();
        if rules.is_empty() || !script.queries.is_empty() {
            programs.push(
                Settings { optimise, ..settings.clone() }
                    .compile(&script.queries, Reach::Built)?
                    .rules
                    .to_string(),
            );
        }
        programs.extend(
            rules.iter().map(|own| RuleOptions::default().compile(own, optimise).rules.to_string()),
        );
        Ok(programs.join("\n"))
    };
    let explained = timings.measure("compile", || explain(settings.optimise))?;
    if *before {
        writeln!(io::stdout(), "// Before the optimiser\n\n{}\n// After it\n", explain(false)?)?;
    }
    writeln!(io::stdout(), "{}", explained.trim_end())?;
    if arguments.flags.timings {
        terminal::timings(&timings);
    }
    Ok(())
}

/// Checks all the inputs, whichever language each is in, and fails with the mistakes of all.
fn read_queries_and_rules(
    arguments: &QueryArguments,
    options: &RuleOptions,
    settings: &Settings,
) -> Result<(Script, Vec<CheckedRules>), Failure> {
    let (mut rules, mut mistakes) = (Vec::new(), Vec::new());
    let mut note = |error| match error {
        SessionError::Invalid(more) => {
            mistakes.extend(more);
            Ok(())
        }
        other => Err(other),
    };
    let script = Script::read(&arguments.query_inputs()?, settings)
        .or_else(|error| note(error).map(|()| Script::default()))?;
    for path in arguments.rule_files() {
        options
            .read(path, settings, &mut Vec::new())
            .map(|own| rules.push(own))
            .or_else(&mut note)?;
    }
    script.queries.iter().flat_map(|query| query.vocabulary.doubts()).for_each(terminal::warning);
    rules.iter().flat_map(CheckedRules::warnings).for_each(terminal::warning);
    if mistakes.is_empty() {
        Ok((script, rules))
    } else {
        Err(SessionError::Invalid(mistakes).into())
    }
}

#[derive(Args)]
pub(super) struct Check {
    /// Also read all the data in reach and report every dead link; a FILE may then be data
    #[arg(long)]
    pub(super) links: bool,
    #[command(flatten)]
    preprocessing: Preprocessing,
    #[command(flatten)]
    pub(super) queries: QueryArguments,
}

#[derive(Args)]
pub(super) struct Explain {
    /// Also print the rules as they are before the optimiser
    #[arg(long, conflicts_with = "no_optimise")]
    pub(super) before: bool,
    #[command(flatten)]
    preprocessing: Preprocessing,
    #[command(flatten)]
    pub(super) queries: QueryArguments,
}
