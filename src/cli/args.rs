//! The commands and their own arguments.

use clap::{Parser, Subcommand};
use clap_complete::Shell;

use super::approximate::Approximate;
use super::bench::Bench;
use super::bisim::Bisim;
use super::check::{Check, Explain};
use super::cluster::Clustered;
use super::convert::Convert;
use super::flags::Flags;
use super::generate::Generate;
use super::outline::OutlineArguments;
use super::queries::QueryArguments;
use super::query::Question;
use super::rules::Rules;
#[cfg(feature = "server")]
use super::serve::Serve;
use super::watch::WatchArguments;

/// Query Web-like databases in Δ, once or live as their files change
#[derive(Parser)]
#[command(
    name = "hyperdelta",
    version,
    after_help = r#"Examples:
  hyperdelta query 'doc//hut/name' datasets/trails.xml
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
    /// Ask one question of one file
    #[command(after_help = r#"Examples:
  hyperdelta query 'doc//hut/name' datasets/trails.xml
  hyperdelta query --format csv 'h/name, count(h/trail) from h in doc//hut' datasets/trails.xml
  hyperdelta query --watch 'count(doc//trail)' datasets/trails.xml"#)]
    Query(Clustered<Question>),
    /// Evaluate each query once
    #[command(after_help = r#"Examples:
  hyperdelta run queries/interchanges.delta
  hyperdelta run --set N=datasets/transit/network.wdb#network -e 'set query U N' --expand
  hyperdelta run --format dot --expand queries/interchanges.delta | dot -Tsvg > result.svg"#)]
    Run(Clustered<QueryArguments>),
    /// Evaluate, then keep every result current as the files change
    #[command(after_help = "Examples:
  hyperdelta watch queries/interchanges.delta
  hyperdelta watch --format json --poll 30 queries/interchanges.delta")]
    Watch(Clustered<WatchArguments>),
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
    Outline(OutlineArguments),
    /// Evaluate Datalog rules over data files
    #[command(after_help = "Examples:
  hyperdelta rules rules/reachability.dl datasets/courses.edges
  hyperdelta rules --count --watch rules/cycles.dl datasets/trails.xml")]
    Rules(Clustered<Rules>),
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
    #[cfg(feature = "server")]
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
    Bench(Clustered<Bench>),
    /// Print the script that makes a shell complete commands and flags
    #[command(after_help = "Examples:
  hyperdelta completions bash > ~/.local/share/bash-completion/completions/hyperdelta
  hyperdelta completions fish > ~/.config/fish/completions/hyperdelta.fish")]
    Completions {
        /// The shell that is to read it
        shell: Shell,
    },
}
