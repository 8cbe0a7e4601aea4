//! Runs every `console` block of the README and the docs, and compares what it prints.
//!
//! A page is one session in a copy of the shipped examples. A command starts with `$ ` and goes on
//! while a line ends in `\`, or the quoted text of a `query` or a here-document is open. One that
//! ends in `&` runs until `kill %1`.
//! Both streams count, `…` stands for any text in a line, and a last line `…` for any more lines.

use std::io::{BufRead, BufReader, PipeWriter, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;
use std::{env, fs};

use crate::support::{Sandbox, relative};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const END_OF_COMMAND: &str = "\0";
/// Only keeps a broken test from hanging.
const GIVE_UP: Duration = Duration::from_secs(120);

#[test]
fn every_console_example_prints_what_its_page_shows() {
    let folders = [PathBuf::from(ROOT), Path::new(ROOT).join("docs")];
    let files = folders.iter().flat_map(|folder| fs::read_dir(folder).unwrap());
    let mut commands = 0;
    for page in files.map(|entry| entry.unwrap().path()) {
        if page.extension().is_none_or(|extension| extension != "md") {
            continue;
        }
        let (text, mut session) = (fs::read_to_string(&page).unwrap(), Session::new());
        for (command, expected) in examples(&text) {
            let printed = session.run(&command, expected.len());
            let (page, shown) = (page.display(), printed.join("\n"));
            assert!(agrees(&printed, &expected), "{page}:\n$ {command}\n{shown}");
            commands += 1;
        }
    }
    assert!(commands > 10);
}

fn examples(page: &str) -> Vec<(String, Vec<&str>)> {
    let mut examples: Vec<(String, Vec<&str>)> = Vec::new();
    for block in page.split("```console\n").skip(1) {
        for line in block.split("```").next().unwrap().lines() {
            match (line.strip_prefix("$ "), examples.last_mut()) {
                (_, Some((command, _))) if is_unfinished(command) => {
                    *command += &format!("\n{line}")
                }
                (Some(command), _) => examples.push((command.to_owned(), Vec::new())),
                (None, last) => last.expect("a block starts with a command").1.push(line),
            }
        }
    }
    examples
}

fn is_unfinished(command: &str) -> bool {
    let is_in_quotes =
        command.starts_with("hyperdelta query") && command.matches('\'').count() % 2 == 1;
    is_in_quotes
        || command.ends_with('\\')
        || command.contains("<<'EOF'") && !command.ends_with("\nEOF")
}

fn agrees(printed: &[String], expected: &[&str]) -> bool {
    let (expected, may_go_on) =
        expected.strip_suffix(&["…"]).map_or((expected, false), |start| (start, true));
    (printed.len() == expected.len() || may_go_on && printed.len() > expected.len())
        && printed.iter().zip(expected).all(|(line, pattern)| fits(line.trim_end(), pattern))
}

fn fits(line: &str, pattern: &str) -> bool {
    let Some((start, later)) = pattern.split_once('…') else { return line == pattern };
    line.strip_prefix(start).is_some_and(|rest| {
        (0..=rest.len()).filter_map(|at| rest.get(at..)).any(|rest| fits(rest, later))
    })
}

struct Session {
    sandbox: Sandbox,
    terminal: PipeWriter,
    lines: Receiver<String>,
    background: Option<Child>,
}

impl Session {
    fn new() -> Self {
        let sandbox = Sandbox::with_examples();
        let ((output, terminal), (sender, lines)) = (std::io::pipe().unwrap(), mpsc::channel());
        std::thread::spawn(move || {
            let mut lines = BufReader::new(output).lines().map_while(Result::ok);
            lines.try_for_each(|line| sender.send(line))
        });
        Self { sandbox, terminal, lines, background: None }
    }

    /// What `command` prints. While another runs in the background, it waits for `expected` lines.
    fn run(&mut self, command: &str, expected: usize) -> Vec<String> {
        match command.strip_suffix('&') {
            Some(command) => self.background = Some(self.spawn(&format!("exec {command}"))),
            None if command == "kill %1" => self.stop(),
            None => _ = self.spawn(command).wait().unwrap(),
        }
        writeln!(self.terminal, "{END_OF_COMMAND}").unwrap();
        let (mut printed, mut has_ended) = (Vec::new(), false);
        while !has_ended || self.background.is_some() && printed.len() < expected {
            let Ok(line) = self.lines.recv_timeout(GIVE_UP) else { break };
            has_ended |= line.ends_with(END_OF_COMMAND);
            if line != END_OF_COMMAND {
                printed.push(relative(&line.replace(END_OF_COMMAND, ""), &self.sandbox.path("")));
            }
        }
        printed
    }

    fn spawn(&self, command: &str) -> Child {
        let binaries = Path::new(env!("CARGO_BIN_EXE_hyperdelta")).parent().unwrap();
        let path = format!("{}:{}", binaries.display(), env::var("PATH").unwrap());
        let terminal = || self.terminal.try_clone().unwrap();
        let mut shell = Command::new("sh");
        shell.args(["-c", command]).current_dir(self.sandbox.path(""));
        shell.env("PATH", path).env("NO_PROXY", "*").env("HYPERDELTA_CACHE_DIR", "");
        shell.stdin(Stdio::null()).stdout(terminal()).stderr(terminal()).spawn().unwrap()
    }

    fn stop(&mut self) {
        if let Some(mut child) = self.background.take() {
            child.kill().unwrap();
            child.wait().unwrap();
        }
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.stop();
    }
}
