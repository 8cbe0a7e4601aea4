//! The commands and their own arguments.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use clap::{Args, Parser, Subcommand};
use clap_complete::Shell;

use super::approximate::Approximate;
use super::bench::Bench;
use super::bisim::Bisim;
use super::cluster::Spread;
use super::failure::Failure;
use super::flags::{Flags, Polling};
use super::generate::Generate;
use super::outline::Outline;
use super::rules::Rules;
use super::serve::Serve;
use crate::data;
use crate::session::Input;

/// Query Web-like databases in Δ, once or live as their files change
#[derive(Parser)]
#[command(
    name = "hyperdelta",
    version,
    after_help = r#"Examples:
  hyperdelta run queries/interchanges.delta
  hyperdelta run -e 'boolean query {} = U {};'
  hyperdelta watch queries/interchanges.delta
  hyperdelta repl --set Trails=datasets/trails.xml
  hyperdelta convert datasets/transit/north.xml -o north.wdb

Exit status: 0 done, 1 error in a query, 2 wrong usage, 3 data missing, malformed or over a limit"#
)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub(super) command: Command,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Evaluate each query once
    #[command(after_help = r#"Examples:
  hyperdelta run queries/interchanges.delta
  hyperdelta run --set N=datasets/transit/network.wdb#network -e 'set query U N' --expand
  hyperdelta run --format dot --expand queries/interchanges.delta | dot -Tsvg > result.svg"#)]
    Run(Spread<Queries>),
    /// Evaluate, then keep every result current as the files change
    #[command(after_help = "Examples:
  hyperdelta watch queries/interchanges.delta
  hyperdelta watch --format json --poll 30 queries/interchanges.delta")]
    Watch(Spread<Watch>),
    /// Type queries one after another, over files that stay loaded
    #[command(after_help = "Examples:
  hyperdelta repl --set N=datasets/transit/network.wdb#network
  hyperdelta repl --expand --set Trails=datasets/trails.xml")]
    Repl(Flags),
    /// Check queries, or rules in .dl files; with --links, the data too
    #[command(after_help = "Examples:
  hyperdelta check queries/*.delta
  hyperdelta check --links datasets/transit/network.wdb")]
    Check(Check),
    /// Print the program that `run`, or `rules` for a .dl file, would execute
    #[command(after_help = "Example:\n  hyperdelta explain queries/interchanges.delta")]
    Explain(Explain),
    /// List the label paths of a data file, with counts and examples
    #[command(after_help = "Examples:
  hyperdelta outline datasets/trails.xml
  hyperdelta outline --depth 2 --format json datasets/transit/network.wdb#network")]
    Outline(Outline),
    /// Evaluate Datalog rules over data files
    #[command(after_help = "Examples:
  hyperdelta rules rules/reachability.dl datasets/courses.edges
  hyperdelta rules --count --watch rules/cycles.dl datasets/trails.xml")]
    Rules(Spread<Rules>),
    /// Write a data file in another format
    #[command(after_help = "Examples:
  hyperdelta convert datasets/transit/north.xml -o north.wdb
  hyperdelta convert datasets/transit/south.wdb --format xml")]
    Convert(Convert),
    /// List the sets that are equal
    #[command(after_help = "Examples:
  hyperdelta bisim datasets/transit/network.wdb
  hyperdelta bisim --watch datasets/transit/network.wdb")]
    Bisim(Bisim),
    /// Write a data file with its equal sets merged
    #[command(after_help = "Example:\n  hyperdelta minimize datasets/courses.edges -o minimal.aut")]
    Minimize(Convert),
    /// Serve the bisimulation Oracle, and a live page for queries
    #[command(after_help = "Examples:
  hyperdelta serve datasets/transit/network.wdb --examples queries/*.delta
  hyperdelta serve datasets/trails.xml --listen 127.0.0.1:9000")]
    Serve(Serve),
    /// Write what a file or a folder settles about the equality of its sets
    #[command(after_help = "Examples:
  hyperdelta approximate datasets/transit
  hyperdelta approximate --form simple datasets/transit/north.xml")]
    Approximate(Approximate),
    /// Write a seeded data set
    #[command(after_help = "Examples:
  hyperdelta generate bibliography --size 5000 --files 25 -o data/bib.xml
  hyperdelta generate chain --size 20000 --copies 2 -o chains.aut")]
    Generate(Generate),
    /// Time the maintenance of bisimulation under random edits
    #[command(after_help = "Examples:
  hyperdelta bench bibliography --size 1000 --plot latency.svg
  hyperdelta bench datasets/courses.edges --batches 1,100 --format json")]
    Bench(Spread<Bench>),
    /// Print the script that makes a shell complete commands and flags
    #[command(after_help = "Examples:
  hyperdelta completions bash > ~/.local/share/bash-completion/completions/hyperdelta
  hyperdelta completions fish > ~/.config/fish/completions/hyperdelta.fish")]
    Completions {
        /// The shell that is to read it
        shell: Shell,
    },
}

#[derive(Args)]
pub(super) struct Queries {
    /// Files of queries; `-` is standard input
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Queries given as text; may be repeated
    #[arg(short, long, value_name = "TEXT", conflicts_with = "files", allow_hyphen_values = true)]
    expression: Vec<String>,
    #[command(flatten)]
    pub(super) flags: Flags,
}

#[derive(Args)]
pub(super) struct Check {
    /// Also read all the data in reach and report every dead link; a FILE may then be data
    #[arg(long)]
    pub(super) links: bool,
    #[command(flatten)]
    pub(super) queries: Queries,
}

#[derive(Args)]
pub(super) struct Explain {
    /// Also print the rules as they are before the optimiser
    #[arg(long, conflicts_with = "no_optimise")]
    pub(super) before: bool,
    #[command(flatten)]
    pub(super) queries: Queries,
}

#[derive(Args)]
pub(super) struct Watch {
    #[command(flatten)]
    pub(super) polling: Polling,
    #[command(flatten)]
    pub(super) queries: Queries,
}

#[derive(Args)]
pub(super) struct Convert {
    /// A path or URL; with `#name`, only that equation is written
    pub(super) data: String,
    /// The file to write, whose extension (wdb, xml, json, dot, aut, edges) chooses the format
    /// [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    pub(super) output: Option<PathBuf>,
    #[command(flatten)]
    pub(super) flags: Flags,
}

impl Queries {
    /// The texts of Δ, for a command that takes nothing else.
    pub(super) fn inputs(&self) -> Result<Vec<Input>, Failure> {
        match self.rule_files().next() {
            Some(path) => Err(Failure::Usage(format!(
                "{0} holds rules, not queries: use `hyperdelta rules {0} DATA…`",
                path.display()
            ))),
            None => self.query_inputs(),
        }
    }

    pub(super) fn rule_files(&self) -> impl Iterator<Item = &PathBuf> {
        self.files.iter().filter(|path| holds_rules(path))
    }

    pub(super) fn query_inputs(&self) -> Result<Vec<Input>, Failure> {
        if !self.expression.is_empty() {
            let input = |text: &String| Input::Text { name: "<-e>".to_owned(), text: text.clone() };
            return Ok(self.expression.iter().map(input).collect());
        }
        if self.files.is_empty() {
            let message = "no queries: give a FILE, `-e TEXT`, or `-` for standard input";
            return Err(Failure::Usage(message.to_owned()));
        }
        let input = |path: &PathBuf| match path.to_str() {
            Some("-") => read_standard_input(),
            _ => Ok(Input::File(path.clone())),
        };
        self.files.iter().filter(|path| !holds_rules(path)).map(input).collect()
    }
}

fn holds_rules(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("dl"))
}

fn read_standard_input() -> Result<Input, Failure> {
    let name = "<stdin>";
    let mut bytes = Vec::new();
    io::stdin()
        .read_to_end(&mut bytes)
        .map_err(|error| Failure::Usage(format!("cannot read standard input: {error}")))?;
    let text =
        data::decode_text(name, &bytes).map_err(|error| Failure::Usage(error.to_string()))?;
    Ok(Input::Text { name: name.to_owned(), text })
}
