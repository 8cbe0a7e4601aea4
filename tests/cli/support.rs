//! A scratch directory in which the binary runs.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;

pub fn hyperdelta(directory: &Path, arguments: &[&str]) -> Command {
    wrapped(directory, &[], arguments)
}

/// The binary as the last argument of `wrapper`, a command that runs it.
fn wrapped(directory: &Path, wrapper: &[&str], arguments: &[&str]) -> Command {
    let words = [wrapper, &[env!("CARGO_BIN_EXE_hyperdelta")], arguments].concat();
    let mut command = Command::new(words[0]);
    command.args(&words[1..]).current_dir(directory).env("NO_PROXY", "*");
    command.env("HYPERDELTA_CACHE_DIR", "");
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

#[derive(Debug)]
pub struct Finished {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Finished {
    pub fn of(mut command: Command, input: &str) -> Self {
        let mut child = command.spawn().unwrap();
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        let output = child.wait_with_output().unwrap();
        Self {
            status: output.status.code(),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }

    /// The output of a command that must have succeeded.
    #[track_caller]
    pub fn output(self) -> String {
        assert_eq!(self.status, Some(0), "{}", self.stderr);
        self.stdout
    }

    #[track_caller]
    pub fn assert_fails(&self, status: i32, mention: &str) {
        assert_eq!((self.status, self.stdout.as_str()), (Some(status), ""), "{}", self.stderr);
        assert!(self.stderr.contains(mention), "no `{mention}` in: {}", self.stderr);
    }
}

pub struct Sandbox(TempDir);

impl Sandbox {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let sandbox = Self(TempDir::new().unwrap());
        files.iter().for_each(|(name, text)| sandbox.write(name, text));
        sandbox
    }

    /// One with a copy of the shipped examples.
    #[cfg(unix)]
    pub fn with_examples() -> Self {
        let (sandbox, mut copy) = (Self::with(&[]), Command::new("cp"));
        copy.args(["-R", "datasets", "queries", "rules"]).arg(sandbox.path(""));
        assert!(copy.current_dir(env!("CARGO_MANIFEST_DIR")).status().unwrap().success());
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().canonicalize().unwrap().join(name)
    }

    /// Writes in place.
    pub fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    /// Writes by rename.
    pub fn save(&self, name: &str, text: &str) {
        let draft = format!("{name}.draft");
        self.write(&draft, text);
        self.rename(&draft, name);
    }

    pub fn rename(&self, from: &str, to: &str) {
        fs::rename(self.path(from), self.path(to)).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        hyperdelta(self.0.path(), arguments)
    }

    /// The command with 2 GB of address space, half of which is a stack that it reserves.
    pub fn capped(&self, arguments: &[&str]) -> Command {
        if !cfg!(target_os = "linux") {
            return self.command(arguments);
        }
        self.wrapped(&["sh", "-c", r#"ulimit -v 2000000; exec "$@""#, "sh"], arguments)
    }

    pub fn wrapped(&self, wrapper: &[&str], arguments: &[&str]) -> Command {
        wrapped(self.0.path(), wrapper, arguments)
    }

    pub fn run(&self, arguments: &[&str]) -> Finished {
        Finished::of(self.command(arguments), "")
    }

    /// The output of `run -e`, with full names made relative.
    #[track_caller]
    pub fn query(&self, text: &str, flags: &[&str]) -> String {
        relative(&self.run(&[&["run", "-e", text], flags].concat()).output(), &self.path(""))
    }
}

pub fn relative(text: &str, directory: &Path) -> String {
    text.replace(url::Url::from_directory_path(directory).unwrap().as_str(), "./")
}

pub fn xml_wdb(equations: &str) -> String {
    format!(
        r#"<set:eqns xmlns:set="http://www.csc.liv.ac.uk/~molyneux/XML-WDB">{equations}</set:eqns>"#
    )
}
