//! Drives the real binary over files in a temporary folder, and reads its JSON.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::io::{BufRead, BufReader, Read, Seek};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use serde::Deserialize;
use tempfile::TempDir;

use crate::answer::Answer;
use crate::data::{Database, FILES, file_name};

/// Only a hang takes this long.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Folder(TempDir);

impl Folder {
    pub fn new(data: &Database, script: &str) -> Self {
        let folder = Self(TempDir::new().unwrap());
        folder.write("run.delta", script);
        folder.write("watch.delta", &format!("{script}set query (./clock.wdb#state U {{}});\n"));
        folder.save(data, 0);
        folder
    }

    /// Saves the files that differ, and then a clock that a watch also reports. So a test knows
    /// which epoch has seen all of an edit, however the saves were batched and even if no query
    /// reads the edited file.
    pub fn save(&self, data: &Database, state: usize) {
        for file in 0..FILES {
            self.write(&file_name(file), &data.text(file));
        }
        self.write("clock.wdb", &format!("state = {{'{state}':{{}}}}\n"));
    }

    fn write(&self, name: &str, text: &str) {
        let (draft, path) = (self.0.path().join("draft"), self.0.path().join(name));
        if !fs::read_to_string(&path).is_ok_and(|old| old == text) {
            fs::write(&draft, text).unwrap();
            fs::rename(draft, path).unwrap();
        }
    }

    pub fn run(&self, flags: &[&str], data: &Database) -> Result<Vec<Answer>, String> {
        let mut process = self.start("run", flags);
        let mut answers = Vec::new();
        while let Some(line) = process.next_line()? {
            if line.query != Some(answers.len() + 1) {
                return Err(format!("a line is out of turn: {line:?}"));
            }
            answers.push(line.whole_answer(data)?);
        }
        Ok(answers)
    }

    pub fn watch(&self, flags: &[&str]) -> Watch {
        Watch { process: self.start("watch", flags), results: BTreeMap::new() }
    }

    fn start(&self, command: &str, flags: &[&str]) -> Process {
        let messages = tempfile::tempfile().unwrap();
        let mut child = Command::new(env!("CARGO_BIN_EXE_hyperdelta"))
            .args([command, "--format", "json"])
            .args(flags)
            .arg(format!("{command}.delta"))
            .current_dir(self.0.path())
            .env("HYPERDELTA_CACHE_DIR", "")
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(messages.try_clone().unwrap())
            .spawn()
            .unwrap();
        let output = BufReader::new(child.stdout.take().unwrap());
        let (sender, lines) = mpsc::channel();
        std::thread::spawn(move || {
            output.lines().map_while(Result::ok).try_for_each(|line| sender.send(line))
        });
        Process { child, lines, messages }
    }
}

/// Any line of `run` or `watch`.
#[derive(Debug, Default, Deserialize)]
#[serde(default)]
struct Line {
    query: Option<usize>,
    value: Option<bool>,
    root: Option<String>,
    sets: BTreeMap<String, Vec<[String; 2]>>,
    added: Vec<[String; 3]>,
    removed: Vec<[String; 3]>,
    settled: bool,
}

impl Line {
    fn whole_answer(&self, data: &Database) -> Result<Answer, String> {
        let Some(root) = &self.root else {
            return self.value.map(Answer::Boolean).ok_or_else(|| format!("no result: {self:?}"));
        };
        let mut edges = Vec::new();
        for (set, elements) in &self.sets {
            edges.extend(
                elements.iter().map(|[label, member]| [set, label, member].map(String::clone)),
            );
        }
        let answer = Answer::from_edges(root, &edges, data);
        let used = edges.iter().map(|[.., member]| member).chain([root]);
        let used: BTreeSet<_> = used.filter(|name| !name.starts_with("file:")).collect();
        if !used.into_iter().eq(self.sets.keys()) {
            return Err(format!("the sets defined are not the sets used: {self:?}"));
        }
        Ok(answer)
    }
}

struct Process {
    child: Child,
    lines: Receiver<String>,
    messages: fs::File,
}

impl Process {
    /// `None` after a successful exit.
    fn next_line(&mut self) -> Result<Option<Line>, String> {
        match self.lines.recv_timeout(PATIENCE) {
            Ok(text) => match serde_json::from_str::<Line>(&text) {
                Ok(line) if line.settled || line.query.is_some() => Ok(Some(line)),
                _ => Err(format!("an unexpected line: {text}")),
            },
            Err(RecvTimeoutError::Timeout) => Err(format!("no output for {PATIENCE:?}")),
            Err(RecvTimeoutError::Disconnected) => {
                let status = self.child.wait().unwrap();
                let mut messages = String::new();
                self.messages.rewind().unwrap();
                self.messages.read_to_string(&mut messages).unwrap();
                if status.success() { Ok(None) } else { Err(format!("{status}: {messages}")) }
            }
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // Both fail only if the process has ended already.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

pub struct Watch {
    process: Process,
    results: BTreeMap<usize, Followed>,
}

/// What a client knows of one query from the lines so far.
#[derive(Default)]
struct Followed {
    value: Option<bool>,
    root: String,
    edges: BTreeSet<[String; 3]>,
}

impl Watch {
    /// The results at the end of the first epoch in which the clock shows `state`.
    pub fn answers_at(&mut self, state: usize, data: &Database) -> Result<Vec<Answer>, String> {
        let clock = Answer::Set(vec![vec![(state.to_string().into(), 1)], Vec::new()]);
        loop {
            let line = self.process.next_line()?.ok_or("the watch ended")?;
            if let Some(query) = line.query {
                self.results.entry(query).or_default().apply(line)?;
                continue;
            }
            let mut answers: Vec<_> =
                self.results.values().map(|result| result.answer(data)).collect();
            if answers.pop().is_some_and(|shown| shown.equals(&clock)) {
                return Ok(answers);
            }
        }
    }
}

impl Followed {
    fn apply(&mut self, line: Line) -> Result<(), String> {
        self.value = line.value;
        self.root = line.root.unwrap_or_default();
        self.edges.extend(line.added);
        match line.removed.iter().find(|&edge| !self.edges.remove(edge)) {
            Some(edge) => Err(format!("{edge:?} is removed, but was not there")),
            None => Ok(()),
        }
    }

    fn answer(&self, data: &Database) -> Answer {
        self.value
            .map_or_else(|| Answer::from_edges(&self.root, &self.edges, data), Answer::Boolean)
    }
}
