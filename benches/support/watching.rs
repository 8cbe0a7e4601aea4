//! A running `watch`.

use std::io::{BufRead, BufReader, Lines};
use std::process::{Child, ChildStdout, Stdio};

use serde_json::Value;

use super::{Scratch, number};

pub struct Watching {
    child: Child,
    lines: Lines<BufReader<ChildStdout>>,
}

pub struct Epoch {
    /// From the start of reading to the last result written.
    pub ms: f64,
    /// The edges or rows that were printed as added or removed.
    pub edges: usize,
}

impl Watching {
    /// Also returns the first epoch.
    pub fn start(scratch: &Scratch, flags: &str, query: &str) -> (Self, Epoch) {
        let mut command = scratch.hyperdelta(&format!("watch --format json {flags} -e"));
        let mut child = command.arg(query).stdout(Stdio::piped()).spawn().expect("it starts");
        let lines = BufReader::new(child.stdout.take().expect("a pipe")).lines();
        let mut watching = Self { child, lines };
        let load = watching.epoch();
        (watching, load)
    }

    pub fn epoch(&mut self) -> Epoch {
        let mut edges = 0;
        loop {
            let line = self.lines.next().expect("a further line").expect("UTF-8");
            let line: Value = serde_json::from_str(&line).expect("JSON");
            assert!(line["error"].is_null(), "{line}");
            if line["settled"] == true {
                return Epoch { ms: number(&line["ms"]), edges };
            }
            let lists = ["added", "removed", "added_rows", "removed_rows"].map(|key| &line[key]);
            edges += lists.into_iter().filter_map(Value::as_array).map(Vec::len).sum::<usize>();
        }
    }

    /// Resident memory in bytes.
    pub fn memory(&self) -> f64 {
        super::memory::of_process(self.child.id(), "VmRSS:").unwrap_or(f64::NAN)
    }
}

impl Drop for Watching {
    fn drop(&mut self) {
        self.child.kill().and_then(|()| self.child.wait()).expect("the watch ends");
    }
}
