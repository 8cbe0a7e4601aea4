//! The flags that all commands share.

use std::io::{self, IsTerminal};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;

use super::failure::Failure;
use super::terminal::LoadBar;
use crate::delta::DEFAULT_MAX_QUERY_SIZE;
use crate::links::{FactSources, Oracle};
use crate::model::NameError;
use crate::model::{Location, SetName};
use crate::output::Style;
use crate::session::{DEFAULT_MAX_QUERY_DEPTH, RuleOptions, Settings};
use crate::store::{InputFormat, Limits, Naming, OutputFormat, ReadOptions, TextMode};
use crate::store::{ReadRule, TextEncoding};

const MAX_WORKERS: usize = 256;
/// What messages and set names call standard input.
const STANDARD_INPUT: &str = "<stdin>";

#[derive(Args)]
pub(super) struct Flags {
    /// Declare a set constant; SETNAME is a path or URL, with `#name` for one equation
    #[arg(long, value_name = "NAME=SETNAME", value_parser = parse_set)]
    set: Vec<(String, String)>,
    /// Declare a text constant
    #[arg(long, value_name = "NAME=TEXT", value_parser = parse_argument)]
    arg: Vec<(String, String)>,
    /// Add the declarations in FILE to the library
    #[arg(long, value_name = "FILE")]
    library: Vec<PathBuf>,

    /// How to write results [default: text]
    #[arg(long, help_heading = "Output")]
    pub(super) format: Option<OutputFormat>,
    /// Open the named sets of the database, for a self-contained and minimal result
    #[arg(long, help_heading = "Output")]
    pub(super) expand: bool,
    /// Leave cells of csv and tsv as they are, even if a spreadsheet would run them as formulas
    #[arg(long, help_heading = "Output")]
    raw: bool,
    /// Report on standard error how long each stage took, and where in the queries
    #[arg(long, help_heading = "Output")]
    pub(super) timings: bool,

    /// Read URLs that start with PREFIX from DIR
    #[arg(long, value_name = "PREFIX=DIR", value_parser = parse_map, help_heading = "Data")]
    map: Vec<(String, PathBuf)>,
    /// The format of the files that queries name, whatever their extensions
    #[arg(long, value_name = "FORMAT", help_heading = "Data")]
    input_format: Option<InputFormat>,
    /// How to read the files that match GLOB, or all; may be repeated
    ///
    /// Any file: format, encoding. Tables and edge lists: delimiter, quote, escape, comment (a
    /// character, `tab` or `none`), header=yes|no, skip=N, columns=a,b. Tables: decimal=, Graphs:
    /// undirected=yes, identity=yes. XML, JSON and YAML: id=[TAG/]NAME, refs=NAME,… XML: external=yes
    #[arg(long, value_name = "[GLOB:]KEY=VALUE", help_heading = "Data")]
    read: Vec<ReadRule>,
    /// How text in XML becomes labels
    #[arg(long, value_name = "MODE", help_heading = "Data")]
    text: Option<TextMode>,
    /// An attribute that gives ids in ordinary XML; may be repeated
    #[arg(long, value_name = "NAME", help_heading = "Data")]
    id_attr: Vec<String>,
    /// The encoding of files that neither mark theirs nor are UTF-8
    #[arg(long, value_name = "NAME", value_parser = parse_encoding, help_heading = "Data")]
    encoding: Option<TextEncoding>,
    /// Where downloads are kept [default: $HYPERDELTA_CACHE_DIR, else your cache folder]
    #[arg(long, value_name = "DIR", help_heading = "Data")]
    cache_dir: Option<PathBuf>,
    /// Neither read nor write kept downloads
    #[arg(long, conflicts_with = "cache_dir", help_heading = "Data")]
    no_cache: bool,

    /// Read every linked file first, whether or not a query needs it
    #[arg(long, help_heading = "Data")]
    eager: bool,
    /// Ask this Oracle, or this table of facts, before reading files to compare sets
    #[arg(long, value_name = "URL|FILE", conflicts_with = "eager", help_heading = "Data")]
    oracle: Option<String>,
    /// How long the Oracle may think
    #[arg(long, value_name = "SECONDS", default_value = "1", value_parser = parse_seconds)]
    #[arg(help_heading = "Data")]
    oracle_wait: Duration,
    /// Do not look for approximations beside the data
    #[arg(long, help_heading = "Data")]
    no_approximations: bool,

    /// Threads that evaluate [default: 1 for small data, else the cores, up to 8]
    #[arg(long, value_name = "N", value_parser = parse_workers, help_heading = "Evaluation")]
    workers: Option<NonZeroUsize>,
    /// Run the rules as they were first derived
    #[arg(long, help_heading = "Evaluation")]
    no_optimise: bool,

    /// Deepest nesting of a query
    #[arg(long, value_name = "N", default_value_t = DEFAULT_MAX_QUERY_DEPTH, help_heading = "Limits")]
    max_query_depth: usize,
    /// Most terms and formulas in a query, once its calls are expanded
    #[arg(long, value_name = "N", default_value_t = DEFAULT_MAX_QUERY_SIZE, help_heading = "Limits")]
    max_query_size: usize,
    /// Deepest nesting within a data file
    #[arg(long, value_name = "N", default_value_t = Limits::default().max_depth, help_heading = "Limits")]
    max_data_depth: usize,
    /// Largest file or download, in bytes or with K, M or G
    #[arg(long, value_name = "SIZE", value_parser = parse_size, help_heading = "Limits")]
    #[arg(default_value_t = Limits::default().max_file_size)]
    max_file_size: u64,
    /// Most files to follow
    #[arg(long, value_name = "N", default_value_t = Limits::default().max_files, help_heading = "Limits")]
    max_files: usize,
    /// Most text that the entities of a DTD may add to one document
    #[arg(long, value_name = "SIZE", value_parser = parse_size, help_heading = "Limits")]
    #[arg(default_value_t = Limits::default().max_entity_expansion)]
    max_entity_expansion: u64,
    /// Most states without transitions in an .aut file
    #[arg(long, value_name = "N", help_heading = "Limits")]
    #[arg(default_value_t = Limits::default().max_isolated_states)]
    max_isolated_states: usize,
    /// How long a server may stay silent [default: 30]
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds, help_heading = "Limits")]
    timeout: Option<Duration>,
    /// How often a request that fails for a passing reason is repeated
    #[arg(long, value_name = "N", default_value_t = ReadOptions::default().retries, help_heading = "Limits")]
    retries: u32,
    /// Most requests under way at one time
    #[arg(long, value_name = "N", value_parser = parse_workers, help_heading = "Limits")]
    #[arg(default_value_t = Limits::default().max_connections)]
    max_connections: NonZeroUsize,
    /// Most space that kept downloads take
    #[arg(long, value_name = "SIZE", value_parser = parse_size, help_heading = "Limits")]
    #[arg(default_value_t = Limits::default().max_cache_size)]
    max_cache_size: u64,
}

// The flag of the commands that follow their files. A doc comment would show in their help.
#[derive(Args)]
pub(super) struct Polling {
    /// How often remote files are checked, and local ones for changes that send no event
    #[arg(long, value_name = "SECONDS", default_value = "2", value_parser = parse_seconds)]
    pub(super) poll: Duration,
}

// The flags of the commands that read rules.
#[derive(Args)]
pub(super) struct Preprocessing {
    /// Look for the files that rules include in DIR too; may be repeated
    #[arg(short = 'I', long, value_name = "DIR")]
    include_dir: Vec<PathBuf>,
    /// Define macros of rules, parted by spaces; may be repeated
    #[arg(short = 'M', long = "macro", value_name = "NAME[=TEXT]")]
    macros: Vec<String>,
}

impl Preprocessing {
    pub(super) fn options(&self) -> RuleOptions {
        let macros =
            self.macros.iter().flat_map(|it| it.split_whitespace()).map(str::to_owned).collect();
        RuleOptions {
            include_directories: self.include_dir.clone(),
            macros,
            ..RuleOptions::default()
        }
    }
}

impl Flags {
    pub(super) fn settings(&self, bar: &LoadBar) -> Result<Settings, Failure> {
        let directory = std::env::current_dir()
            .map_err(|error| Failure::Usage(format!("no working directory: {error}")))?;
        let set = |(name, text): &(String, String)| match data_name(text, &directory) {
            Ok(set) => Ok((name.clone(), set)),
            Err(error) => Err(Failure::Usage(format!("--set {name}: {error}"))),
        };
        let defaults = ReadOptions::default();
        let data = ReadOptions {
            maps: self
                .map
                .iter()
                .map(|(prefix, to)| (prefix.clone(), directory.join(to)))
                .collect(),
            input_format: self.input_format,
            text: self.text,
            id_attributes: self.id_attr.clone(),
            encoding: self.encoding,
            rules: self.read.clone(),
            standard_input: Some(directory.join(STANDARD_INPUT)),
            limits: Limits {
                max_depth: self.max_data_depth,
                max_file_size: self.max_file_size,
                max_files: self.max_files,
                max_connections: self.max_connections,
                max_cache_size: self.max_cache_size,
                max_entity_expansion: self.max_entity_expansion,
                max_isolated_states: self.max_isolated_states,
            },
            timeout: self.timeout.unwrap_or(defaults.timeout),
            retries: self.retries,
            cache: self.cache(),
            progress: bar.listener(),
            versions: self.oracle.is_some(),
            ..defaults
        };
        let oracle = self.oracle.as_ref().map(|text| {
            let name = SetName::from_argument(text, &directory);
            let place = name.map_err(|error| Failure::Usage(format!("--oracle: {error}")))?.file;
            Oracle::at(place, self.oracle_wait, &data)
                .map_err(|error| Failure::Session(error.into()))
        });
        let facts =
            FactSources { approximations: !self.no_approximations, oracle: oracle.transpose()? };
        Ok(Settings {
            sets: self.set.iter().map(set).collect::<Result<_, _>>()?,
            arguments: self.arg.clone(),
            libraries: self.library.clone(),
            max_query_depth: self.max_query_depth,
            max_query_size: self.max_query_size,
            optimise: !self.no_optimise,
            profile: self.timings,
            max_rows: None,
            max_time: None,
            workers: self.workers,
            data,
            eager: self.eager,
            facts,
            directory,
        })
    }

    /// An empty variable turns the cache off.
    fn cache(&self) -> Option<PathBuf> {
        let from_environment = || std::env::var_os("HYPERDELTA_CACHE_DIR").map(PathBuf::from);
        (self.cache_dir.clone().or_else(from_environment))
            .or_else(|| Some(dirs::cache_dir()?.join("hyperdelta")))
            .filter(|directory| !self.no_cache && !directory.as_os_str().is_empty())
    }

    pub(super) fn format(&self) -> OutputFormat {
        self.format.unwrap_or(OutputFormat::Text)
    }

    pub(super) fn style(&self) -> Style {
        Style { format: self.format(), is_terminal: io::stdout().is_terminal(), is_raw: self.raw }
    }

    pub(super) fn expands(&self) -> bool {
        self.expand || self.format().as_graph().is_some()
    }

    /// A person gets short names. Redirected output may end up anywhere, so it gets full ones.
    pub(super) fn naming(&self, settings: &Settings) -> Naming {
        if self.expands() {
            Naming::Expand
        } else if self.format() != OutputFormat::Json && io::stdout().is_terminal() {
            Naming::From(Location::within(&settings.directory))
        } else {
            Naming::Full
        }
    }
}

/// An argument that names data. `-` is standard input.
pub(super) fn data_name(text: &str, directory: &Path) -> Result<SetName, NameError> {
    match text.strip_prefix('-') {
        Some(name) if name.is_empty() || name.starts_with('#') => {
            SetName::from_argument(&format!("{STANDARD_INPUT}{name}"), directory)
        }
        _ => SetName::from_argument(text, directory),
    }
}

fn parse_set(text: &str) -> Result<(String, String), &'static str> {
    match text.split_once('=') {
        Some((name, set)) if !name.is_empty() && !set.is_empty() => Ok((name.into(), set.into())),
        _ => Err("expected NAME=SETNAME, as in DB=data/shop.wdb#stock"),
    }
}

fn parse_argument(text: &str) -> Result<(String, String), &'static str> {
    let parts = text.split_once('=').filter(|(name, _)| !name.is_empty());
    parts
        .map(|(name, text)| (name.into(), text.into()))
        .ok_or("expected NAME=TEXT, as in town=Ghent")
}

fn parse_map(text: &str) -> Result<(String, PathBuf), &'static str> {
    let base = Location::within(Path::new("/"));
    let is_location = |prefix: &str| !prefix.is_empty() && Location::parse(prefix, &base).is_ok();
    match text.split_once('=') {
        Some((prefix, to)) if is_location(prefix) && !to.is_empty() => {
            Ok((prefix.into(), to.into()))
        }
        _ => Err("expected PREFIX=DIR, as in https://example.org/db/=mirror/"),
    }
}

fn parse_encoding(text: &str) -> Result<TextEncoding, &'static str> {
    TextEncoding::of_name(text)
        .ok_or("expected the name of an encoding, such as latin1 or shift_jis")
}

pub(super) fn parse_workers(text: &str) -> Result<NonZeroUsize, String> {
    let workers = text.parse::<NonZeroUsize>().ok().filter(|workers| workers.get() <= MAX_WORKERS);
    workers.ok_or_else(|| format!("expected a number from 1 to {MAX_WORKERS}"))
}

pub(super) fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse::<f64>().ok().filter(|seconds| (0.001..=1e9).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or("expected a positive number of seconds")
}

pub(super) fn parse_size(text: &str) -> Result<u64, &'static str> {
    let (digits, unit) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let unit = match unit.to_ascii_uppercase().as_str() {
        "" => Some(1),
        "K" => Some(1 << 10),
        "M" => Some(1 << 20),
        "G" => Some(1 << 30),
        _ => None,
    };
    let size = digits.parse::<u64>().ok().zip(unit).and_then(|(n, unit)| n.checked_mul(unit));
    size.ok_or("expected a size such as 4096, 64K, 500M or 2G")
}

/// For a command that writes text or JSON, and no sets.
pub(super) fn is_json(flags: &Flags) -> Result<bool, Failure> {
    match flags.format() {
        OutputFormat::Text => Ok(false),
        OutputFormat::Json => Ok(true),
        _ => Err(Failure::Usage("this command writes only --format text or json".to_owned())),
    }
}
