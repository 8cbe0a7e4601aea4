//! What the benchmarks share. Each drives the release binary and prints Markdown tables.

pub mod auctions;
mod bibliography;
mod figures;
mod following;
mod memory;
pub mod people;
mod watching;
pub mod wordings;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

pub use bibliography::Bibliography;
pub use figures::{Samples, Table, megabytes, ratio, time};
pub use following::Following;
pub use memory::finish_with_peak;
use serde_json::Value;
use tempfile::TempDir;
pub use watching::Watching;

/// A part of a benchmark, and the name that selects it.
pub type Section = (&'static str, fn(&Scratch));

/// Runs the sections that the command line names, or all of them.
pub fn run_sections(sections: &[Section]) {
    let chosen: Vec<_> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    for (name, section) in sections {
        if chosen.is_empty() || chosen.iter().any(|word| word == name) {
            println!("## {name}\n");
            section(&Scratch(TempDir::new().expect("a temporary directory")));
        }
    }
}

/// A directory for one section's data, in which its commands run.
pub struct Scratch(TempDir);

impl Scratch {
    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn command(&self, program: impl AsRef<Path>) -> Command {
        let mut command = Command::new(program.as_ref());
        command.current_dir(self.0.path()).stdin(Stdio::null()).stderr(Stdio::inherit());
        command.env("HYPERDELTA_CACHE_DIR", "");
        command
    }

    /// Python with a script of these benchmarks. A launcher's own time is left out.
    pub fn python(&self, script: &str) -> Command {
        let python =
            finish(self.command("python3").args(["-c", "import sys; print(sys.executable)"]));
        let mut command = self.command(python.output.trim());
        command.arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("benches").join(script));
        command
    }

    /// The binary with `words`, which are parted by spaces.
    pub fn hyperdelta(&self, words: &str) -> Command {
        let mut command = self.command(env!("CARGO_BIN_EXE_hyperdelta"));
        command.args(words.split_whitespace());
        command
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).expect("a file of the benchmark")
    }

    /// Writes by rename, as editors do.
    pub fn save(&self, name: &str, text: &str) {
        std::fs::write(self.path("draft"), text).expect("room for a file");
        std::fs::rename(self.path("draft"), self.path(name)).expect("a rename");
    }
}

/// A process that has succeeded.
pub struct Finished {
    pub output: String,
    pub ms: f64,
}

impl Finished {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.output).expect("a line of JSON")
    }
}

pub fn finish(command: &mut Command) -> Finished {
    let started = Instant::now();
    let output = command.output().expect("the program starts");
    let ms = started.elapsed().as_secs_f64() * 1e3;
    assert!(output.status.success(), "{command:?} failed");
    Finished { output: String::from_utf8(output.stdout).expect("UTF-8"), ms }
}

pub fn number(value: &Value) -> f64 {
    value.as_f64().expect("a number")
}

/// Where peers are built and plots are left.
pub fn artifacts() -> &'static Path {
    Path::new(env!("CARGO_TARGET_TMPDIR"))
}

/// Builds the package in `benches/{name}`, whose binary is `{name}-peer`.
pub fn build_peer(name: &str) -> PathBuf {
    let target = artifacts().join(name);
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("benches").join(name));
    cargo.args(["build", "--release", "--quiet", "--target-dir"]).arg(&target);
    finish(cargo.stderr(Stdio::inherit()));
    target.join("release").join(format!("{name}-peer"))
}

/// The median wall time of `runs` runs, in milliseconds.
pub fn median_ms(runs: usize, command: &mut Command) -> f64 {
    (0..runs).map(|_| finish(command).ms).collect::<Samples>().median()
}

/// A public file from the folder that `HYPERDELTA_DATA` names. Says so if it is not there.
pub fn public_file(name: &str) -> Option<PathBuf> {
    let file = std::env::var_os("HYPERDELTA_DATA")
        .and_then(|folder| Path::new(&folder).join(name).canonicalize().ok());
    file.or_else(|| {
        println!("Skipped: set HYPERDELTA_DATA to a folder that holds {name}.\n");
        None
    })
}
