//! The arguments that name queries.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use clap::Args;

use super::failure::Failure;
use super::flags::Flags;
use crate::session::ScriptInput;
use crate::store::decode_text;

#[derive(Args)]
pub(super) struct QueryArguments {
    /// Files of queries; `-` is standard input
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Queries given as text; may be repeated
    #[arg(short, long, value_name = "TEXT", conflicts_with = "files", allow_hyphen_values = true)]
    expression: Vec<String>,
    #[command(flatten)]
    pub(super) flags: Flags,
}

impl QueryArguments {
    /// The texts of Δ, for a command that takes nothing else.
    pub(super) fn inputs(&self) -> Result<Vec<ScriptInput>, Failure> {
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

    pub(super) fn query_inputs(&self) -> Result<Vec<ScriptInput>, Failure> {
        if !self.expression.is_empty() {
            let input =
                |text: &String| ScriptInput::Text { name: "<-e>".to_owned(), text: text.clone() };
            return Ok(self.expression.iter().map(input).collect());
        }
        if self.files.is_empty() {
            let message = "no queries: give a FILE, `-e TEXT`, or `-` for standard input";
            return Err(Failure::Usage(message.to_owned()));
        }
        let input = |path: &PathBuf| match path.to_str() {
            Some("-") => read_standard_input(),
            _ => Ok(ScriptInput::File(path.clone())),
        };
        self.files.iter().filter(|path| !holds_rules(path)).map(input).collect()
    }
}

fn holds_rules(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("dl"))
}

fn read_standard_input() -> Result<ScriptInput, Failure> {
    let name = "<stdin>";
    let mut bytes = Vec::new();
    io::stdin()
        .read_to_end(&mut bytes)
        .map_err(|error| Failure::Usage(format!("cannot read standard input: {error}")))?;
    let text = decode_text(name, &bytes).map_err(|error| Failure::Usage(error.to_string()))?;
    Ok(ScriptInput::Text { name: name.to_owned(), text })
}
