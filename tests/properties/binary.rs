//! Drives the real binary over files in a temporary folder, and reads its JSON.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::io::{BufRead, BufReader, Read, Seek};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use serde::Deserialize;
use tempfile::TempDir;

use crate::answer::{Answer, Data, Table};
use crate::json::Json;

/// Only a hang takes this long.
const PATIENCE: Duration = Duration::from_secs(120);

/// With the size of the chunks that its files are read in.
pub struct Folder(TempDir, usize);

impl Folder {
    pub fn new(data: &impl Data, script: &str) -> Self {
        let folder = Self(TempDir::new().unwrap(), [1, 12, 4096][script.len() % 3]);
        folder.write("run.delta", script);
        folder.write("watch.delta", &format!("{script}set query (./clock.wdb#state U {{}});\n"));
        folder.save(data, 0);
        // A watch reads a file again if it is barely older than the load. It could then find the
        // clock of the next state before it has heard of that state's data.
        std::thread::sleep(Duration::from_millis(30));
        folder
    }

    /// Saves the files that differ, and then a clock that a watch also reports. So a test knows
    /// which epoch has seen all of an edit, however the saves were batched and even if no query
    /// reads the edited file.
    pub fn save(&self, data: &impl Data, state: usize) {
        for (name, text) in data.files() {
            self.write(&name, &text);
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

    pub fn run(&self, flags: &[&str], data: &impl Data) -> Result<Vec<Answer>, String> {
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
        Watch { process: self.start("watch", flags), results: BTreeMap::new(), failing: false }
    }

    fn start(&self, command: &str, flags: &[&str]) -> Process {
        let messages = tempfile::tempfile().unwrap();
        let mut child = Command::new(env!("CARGO_BIN_EXE_hyperdelta"))
            .args([command, "--format", "json"])
            .args(flags)
            .arg(format!("{command}.delta"))
            .current_dir(self.0.path())
            .env("HYPERDELTA_CACHE_DIR", "")
            .env("HYPERDELTA_CHUNK_BYTES", self.1.to_string())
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
    error: Option<String>,
    columns: Option<Vec<Option<String>>>,
    /// All of the line again, for its rows: serde would not keep their numbers as written.
    #[serde(skip)]
    whole: Json,
}

impl Line {
    fn whole_answer(&self, data: &impl Data) -> Result<Answer, String> {
        if let Some(columns) = self.columns.clone() {
            let rows = self.whole.list("rows").to_vec();
            return Ok(Answer::Table(Table { columns, rows, ordered: true }));
        }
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
                Ok(line) if line.settled || line.query.is_some() || line.error.is_some() => {
                    Ok(Some(Line { whole: Json::parse(&text), ..line }))
                }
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
    /// Whether errors are expected, until the clock is next seen.
    failing: bool,
}

/// What a client knows of one query from the lines so far.
#[derive(Default)]
struct Followed {
    value: Option<bool>,
    root: String,
    edges: BTreeSet<[String; 3]>,
    table: Option<Table>,
}

impl Watch {
    /// The results at the end of the first epoch in which the clock shows `state`.
    pub fn answers_at(&mut self, state: usize, data: &impl Data) -> Result<Vec<Answer>, String> {
        let mut outcome = self.outcome_at(state, data)?;
        while let (true, Err(error)) = (self.failing, &outcome) {
            outcome =
                self.outcome_at(state, data).map_err(|why| format!("{why}, after {error}"))?;
        }
        self.failing = false;
        outcome
    }

    /// The next error, which has to come before the clock shows `state`.
    pub fn error_at(&mut self, state: usize, data: &impl Data) -> Result<String, String> {
        self.failing = true;
        self.outcome_at(state, data)?.err().ok_or_else(|| "no error is reported".into())
    }

    /// The inner error is one that the watch reports.
    fn outcome_at(
        &mut self,
        state: usize,
        data: &impl Data,
    ) -> Result<Result<Vec<Answer>, String>, String> {
        let clock = Answer::Set(vec![vec![(state.to_string().into(), 1)], Vec::new()]);
        loop {
            let line = self.process.next_line()?.ok_or("the watch ended")?;
            if let Some(error) = line.error {
                return Ok(Err(error));
            }
            if let Some(query) = line.query {
                self.results.entry(query).or_default().apply(line)?;
                continue;
            }
            let mut answers: Vec<_> =
                self.results.values().map(|result| result.answer(data)).collect();
            if answers.pop().is_some_and(|shown| shown.equals(&clock)) {
                return Ok(Ok(answers));
            }
        }
    }
}

impl Followed {
    fn apply(&mut self, line: Line) -> Result<(), String> {
        if let Some(columns) = line.columns {
            return self.apply_rows(columns, &line.whole);
        }
        self.value = line.value;
        self.root = line.root.unwrap_or_default();
        self.edges.extend(line.added);
        match line.removed.iter().find(|&edge| !self.edges.remove(edge)) {
            Some(edge) => Err(format!("{edge:?} is removed, but was not there")),
            None => Ok(()),
        }
    }

    fn apply_rows(&mut self, columns: Vec<Option<String>>, line: &Json) -> Result<(), String> {
        let table = self.table.get_or_insert(Table { columns, rows: Vec::new(), ordered: false });
        for row in line.list("removed_rows") {
            let index = table.rows.iter().position(|own| own == row);
            table.rows.remove(index.ok_or_else(|| format!("{row} is removed, but was not there"))?);
        }
        table.rows.extend_from_slice(line.list("added_rows"));
        Ok(())
    }

    fn answer(&self, data: &impl Data) -> Answer {
        match (&self.table, self.value) {
            (Some(table), _) => Answer::Table(table.clone()),
            (_, Some(truth)) => Answer::Boolean(truth),
            _ => Answer::from_edges(&self.root, &self.edges, data),
        }
    }
}
