//! A running `watch`, and a client that applies its JSON lines.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{BufRead, BufReader, Read};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use serde_json::Value;

use crate::support::{Sandbox, relative};

/// Only keeps a broken test from hanging.
const GIVE_UP: Duration = Duration::from_secs(60);

#[derive(Default)]
struct Answer {
    root: String,
    edges: BTreeSet<[String; 3]>,
}

pub struct Watching {
    child: Child,
    lines: Receiver<String>,
    answers: BTreeMap<u64, Answer>,
    epochs: u64,
}

impl Watching {
    pub fn text(sandbox: &Sandbox, arguments: &[&str]) -> Self {
        Self::command(sandbox, &[&["watch"], arguments].concat())
    }

    pub fn command(sandbox: &Sandbox, arguments: &[&str]) -> Self {
        let mut command = sandbox.command(arguments);
        let mut child = command.stderr(Stdio::null()).spawn().unwrap();
        let output = child.stdout.take().unwrap();
        Self::reading(output, child, sandbox)
    }

    /// Reads standard error too, in line with the output.
    pub fn with_messages(sandbox: &Sandbox, arguments: &[&str]) -> Self {
        Self::merged(sandbox, sandbox.command(arguments))
    }

    pub fn merged(sandbox: &Sandbox, mut command: Command) -> Self {
        let (output, input) = std::io::pipe().unwrap();
        command.stdout(input.try_clone().unwrap()).stderr(input);
        Self::reading(output, command.spawn().unwrap(), sandbox)
    }

    fn reading(output: impl Read + Send + 'static, child: Child, sandbox: &Sandbox) -> Self {
        let (output, directory) = (BufReader::new(output), sandbox.path(""));
        let (sender, lines) = mpsc::channel();
        std::thread::spawn(move || {
            output
                .lines()
                .map_while(Result::ok)
                .try_for_each(|line| sender.send(relative(&line, &directory)))
        });
        Self { child, lines, answers: BTreeMap::new(), epochs: 0 }
    }

    pub fn json(sandbox: &Sandbox, arguments: &[&str]) -> Self {
        Self::text(sandbox, &[&["--format", "json"], arguments].concat())
    }

    #[track_caller]
    pub fn line(&self) -> String {
        self.lines.recv_timeout(GIVE_UP).expect("a further line")
    }

    #[track_caller]
    pub fn expect_lines(&self, expected: &str) {
        expected.lines().for_each(|line| assert_eq!(self.line(), line));
    }

    /// Passes over lines up to one that holds `mention`.
    #[track_caller]
    pub fn skip_to(&self, mention: &str) {
        while !self.line().contains(mention) {}
    }

    /// The result lines of the next epoch, or its error.
    #[track_caller]
    pub fn epoch(&mut self) -> Result<Vec<Value>, String> {
        let mut lines = Vec::new();
        self.epochs += 1;
        loop {
            let line: Value = serde_json::from_str(&self.line()).unwrap();
            assert_eq!(line["epoch"], self.epochs - 1);
            if let Some(error) = line["error"].as_str() {
                assert!(lines.is_empty());
                return Err(error.to_owned());
            }
            if line["settled"] == true {
                assert!(line["ms"].is_number());
                return Ok(lines);
            }
            self.apply(&line);
            lines.push(line);
        }
    }

    /// The next epoch that changes a result or fails. One save can make several batches.
    #[track_caller]
    pub fn change(&mut self) -> Result<Vec<Value>, String> {
        loop {
            match self.epoch() {
                Ok(lines) if lines.is_empty() => {}
                outcome => return outcome,
            }
        }
    }

    /// The next change must make the results these.
    #[track_caller]
    pub fn expect(&mut self, results: &[&str]) -> Vec<Value> {
        let lines = self.change().unwrap();
        assert_eq!(self.results(), results);
        lines
    }

    /// Like [`Self::expect`], but errors may come first.
    #[track_caller]
    pub fn expect_recovery(&mut self, results: &[&str]) {
        while self.change().is_err() {}
        assert_eq!(self.results(), results);
    }

    #[track_caller]
    pub fn expect_error(&mut self, mention: &str) {
        let error = self.change().unwrap_err();
        assert!(error.contains(mention), "no `{mention}` in: {error}");
    }

    /// Waits for the process to end by itself.
    pub fn exit_status(&mut self) -> Option<i32> {
        let end = std::iter::repeat_with(|| self.lines.recv_timeout(GIVE_UP)).find_map(Result::err);
        assert_eq!(end, Some(RecvTimeoutError::Disconnected));
        self.child.wait().unwrap().code()
    }

    /// Each result, which must have no cycle, in brackets; an empty member is left out.
    pub fn results(&self) -> Vec<String> {
        self.answers.values().map(|answer| answer.spell(&answer.root)).collect()
    }

    fn apply(&mut self, line: &Value) {
        let query = line["query"].as_u64().unwrap();
        let answer = self.answers.entry(query).or_default();
        let edges =
            |key: &str| serde_json::from_value::<Vec<_>>(line[key].clone()).unwrap_or_default();
        edges("removed").iter().for_each(|edge| assert!(answer.edges.remove(edge), "{line}"));
        edges("added").into_iter().for_each(|edge| assert!(answer.edges.insert(edge), "{line}"));
        answer.root =
            line["root"].as_str().map_or_else(|| line["value"].to_string(), str::to_owned);
        if line["withdrawn"] == true {
            assert!(self.answers.remove(&query).unwrap().edges.is_empty());
        }
    }
}

impl Answer {
    fn spell(&self, set: &str) -> String {
        if set.contains('#') || set == "true" || set == "false" {
            return format!("<{set}>");
        }
        let own = self.edges.iter().filter(|[holder, ..]| holder == set);
        let element = |[_, label, member]: &[String; 3]| match self.spell(member).as_str() {
            "{}" => label.clone(),
            member => format!("{label}{member}"),
        };
        format!("{{{}}}", Vec::from_iter(own.map(element).collect::<BTreeSet<_>>()).join(" "))
    }
}

impl Drop for Watching {
    fn drop(&mut self) {
        self.child.kill().unwrap();
        self.child.wait().unwrap();
    }
}
