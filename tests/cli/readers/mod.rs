//! What each format's files read as, and how faults in them are reported.

mod graphs;
mod json;
mod json_references;
mod limits;
mod remote;
mod tables;
mod toml;
mod tree_limits;
mod triples;
mod wdb;
mod xml;
mod xml_external;
mod xml_ids;
mod xml_syntax;
mod xml_wdb;
mod yaml;

use std::fs;

use serde_json::Value;

use crate::support::Sandbox;

/// A folder of files, and the flags that they are read with.
struct Fixture {
    sandbox: Sandbox,
    flags: Vec<&'static str>,
    warnings: Vec<String>,
}

impl Fixture {
    fn new() -> Self {
        Self::with(&[])
    }

    fn with(flags: &[&'static str]) -> Self {
        Self { sandbox: Sandbox::with(&[]), flags: flags.to_vec(), warnings: Vec::new() }
    }

    fn write(&mut self, file: &str, content: impl AsRef<[u8]>) -> &mut Self {
        self.sandbox.write(file, "");
        fs::write(self.sandbox.path(file), content).unwrap();
        self
    }

    /// Those of the last reading.
    fn warnings(&self) -> Vec<String> {
        self.warnings.clone()
    }

    /// The line of JSON that a command prints, or else its error.
    fn read(&mut self, arguments: &[&str]) -> Result<String, String> {
        let finished = self.sandbox.run(&[arguments, &["--format", "json"], &self.flags].concat());
        let warnings = finished.stderr.lines().filter_map(|line| line.strip_prefix("warning: "));
        self.warnings = warnings.map(str::to_owned).collect();
        match finished.stderr.split_once("error: ").filter(|_| finished.status == Some(3)) {
            Some((_, error)) => Err(error.trim_end().to_owned()),
            None => Ok(finished.output()),
        }
    }

    /// The set `name`, as [`spell`] has it, or else the error.
    fn show(&mut self, name: &str) -> String {
        let set = format!("--set=S={name}");
        let line = self.read(&["run", &set, "-e", "set query (S U {})"]);
        line.map_or_else(|error| error, |line| spell(&sets_of(&line), "r"))
    }

    /// The equations of `file` in its order, or else the error.
    fn show_equations(&mut self, file: &str) -> String {
        let equations = |line: String| {
            let sets = sets_of(&line);
            let names = sets.as_object().unwrap().keys();
            let mut names: Vec<_> = names.filter(|it| is_named(it) && *it != "document").collect();
            names.sort_by_key(|name| line.find(&format!("{}:[", Value::from(name.as_str()))));
            let shown = names.iter().map(|name| format!("{name}={}", spell(&sets, name)));
            Vec::from_iter(shown).join(" ")
        };
        self.read(&["convert", file]).map_or_else(|error| error, equations)
    }
}

fn sets_of(line: &str) -> Value {
    serde_json::from_str::<Value>(line).unwrap()["sets"].take()
}

/// Anonymous sets are written as `s1`, `s2` and so on.
fn is_named(name: &str) -> bool {
    name.strip_prefix('s').is_none_or(|number| number.parse::<u32>().is_err())
}

/// A set with its elements sorted, `label:{}` as `label`, and named members as `#name`.
fn spell(sets: &Value, set: &str) -> String {
    let element = |element: &Value| {
        let [label, member] = [0, 1].map(|at| element[at].as_str().unwrap());
        let label = if label.is_empty() { "''" } else { label };
        if is_named(member) {
            let is_full = member.starts_with("file:") || member.starts_with("http:");
            let simple = if is_full { member.split('#').nth(1) } else { Some(member) };
            let simple = percent_encoding::percent_decode_str(simple.unwrap_or_default());
            return format!("{label}:#{}", simple.decode_utf8_lossy());
        }
        match spell(sets, member).as_str() {
            "{}" => label.to_owned(),
            member => format!("{label}:{member}"),
        }
    };
    let mut elements: Vec<_> = sets[set].as_array().unwrap().iter().map(element).collect();
    elements.sort();
    format!("{{{}}}", elements.join(","))
}

/// The equations of a file with this content, or else the error.
fn shown(file: &str, content: impl AsRef<[u8]>) -> String {
    Fixture::new().write(file, content).show_equations(file)
}

/// The document set of a file with this content, or else the error.
fn shown_document(file: &str, content: impl AsRef<[u8]>) -> String {
    Fixture::new().write(file, content).show(file)
}

#[track_caller]
fn assert_starts(text: &str, start: &str) {
    assert!(text.starts_with(start), "expected `{start}…`, got `{text}`");
}
