//! The REPL, driven through a pipe.

use std::fs;
use std::io::{BufRead, BufReader, PipeReader, Write};
use std::process::{Child, Command};
use std::sync::mpsc;

use crate::site::{Site, reply};
use crate::support::{Finished, Sandbox};

struct Repl {
    child: Child,
    /// Both streams.
    output: BufReader<PipeReader>,
}

impl Repl {
    fn start(sandbox: &Sandbox, flags: &[&str]) -> Self {
        let (output, sink) = std::io::pipe().unwrap();
        let mut command = sandbox.command(&[&["repl"], flags].concat());
        let child = command.stdout(sink.try_clone().unwrap()).stderr(sink).spawn().unwrap();
        Self { child, output: BufReader::new(output) }
    }

    /// The first line that comes after `entry` has been sent.
    fn ask(&mut self, entry: &str) -> String {
        writeln!(self.child.stdin.as_ref().unwrap(), "{entry}").unwrap();
        self.line()
    }

    fn line(&mut self) -> String {
        let mut lines = (&mut self.output).lines().map(Result::unwrap);
        lines.find(|line| !line.is_empty()).expect("the REPL is still running")
    }

    #[cfg(unix)]
    fn interrupt(&self) {
        let kill = format!("kill -INT {}", self.child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }
}

impl Drop for Repl {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn piped(sandbox: &Sandbox, flags: &[&str], input: &str) -> Finished {
    Finished::of(sandbox.command(&[&["repl"], flags].concat()), input)
}

#[test]
fn an_error_ends_only_its_command() {
    let input = "boolean query true; set query Nope; set query ./none.wdb;\n\
                 set query {;\nboolean query\n  false";
    let done = piped(&Sandbox::with(&[]), &["--format", "json"], input);
    assert!(done.stderr.contains("Nope") && done.stderr.contains("none.wdb"), "{}", done.stderr);
    assert_eq!(done.output(), "{\"query\":1,\"value\":true}\n{\"query\":2,\"value\":false}\n");
}

#[test]
fn standard_input_cannot_be_data_too() {
    for set in ["D=-", "D=-#a"] {
        piped(&Sandbox::with(&[]), &["--set", set], "").assert_fails(2, "--set D: the REPL reads");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_dumb_terminal_gets_the_prompt_and_standard_output_only_results() {
    let sandbox = Sandbox::with(&[]);
    // `script`, of util-linux, gives its command a terminal.
    let wrapper = ["sh", "-c", r#"exec script -qec "'$0' repl > results" /dev/null"#];
    let mut command = sandbox.wrapped(&wrapper, &[]);
    command.env("TERM", "dumb").env("HYPERDELTA_HISTORY", "");
    let screen = Finished::of(command, "boolean query\ntrue;\nexit\n").output();
    assert!(screen.contains("Δ> "), "{screen}");
    assert_eq!(sandbox.read("results"), "true\n");
}

#[test]
fn the_library_lasts_until_exit() {
    let sandbox = Sandbox::with(&[("more.delta", "set constant B be { 'b':A }")]);
    let input = "library add set constant A be\n \"a;\"; -- a; comment\nlibrary load ./more.delta;\n\
                 set query B;\nlibrary list;\nexit\nboolean query true;";
    let output = piped(&sandbox, &[], input).output();
    assert!(output.starts_with("Result = { 'b':\"a;\" }\n\n"), "{output}");
    assert!(output.ends_with("set constant A\nset constant B\n"), "{output}");
}

#[test]
fn files_are_read_again_when_they_have_changed() {
    for flags in [&[][..], &["--eager"]] {
        let sandbox = Sandbox::with(&[
            ("a.wdb", "a = { to:./b.wdb#b }"),
            ("b.wdb", "b = { x:\"1\" }"),
            ("c.wdb", "c = {}"),
        ]);
        let (mut repl, query) = (Repl::start(&sandbox, flags), "set query U ./a.wdb#a;");
        assert_eq!(repl.ask(query), "Result = { 'x':\"1\" }");
        sandbox.write("b.wdb", "b = { x:\"2\" }");
        assert_eq!(repl.ask(query), "Result = { 'x':\"2\" }");

        sandbox.write("b.wdb", "b = {");
        assert_eq!(repl.ask("boolean query ./c.wdb#c = {};"), "true");
        assert!(repl.ask(query).starts_with("error: b.wdb:1:"));
        fs::remove_file(sandbox.path("c.wdb")).unwrap();
        sandbox.save("b.wdb", "b = { x:\"3\" }");
        assert_eq!(repl.ask(query), "Result = { 'x':\"3\" }");
        assert!(repl.ask("set query ./c.wdb#c;").contains("no such file"));
    }
}

#[test]
fn a_remote_file_is_kept_and_revalidated() {
    let site = Site::start(|request| match request.repeats {
        0 => reply(200, &["ETag: \"1\""], "a = { x:{} }"),
        1 | 2 => reply(304, &[], ""),
        _ => reply(200, &["ETag: \"2\""], "a = {}"),
    });
    let sandbox = Sandbox::with(&[]);
    let mut repl = Repl::start(&sandbox, &[]);
    let query = format!("boolean query {}/a.wdb#a = {{}};", site.url);
    let answers = [&query, "boolean query true;", &query, &query].map(|query| repl.ask(query));
    assert_eq!(answers, ["false", "true", "false", "true"]);
    let requests = site.requests();
    let validators: Vec<_> = requests.iter().map(|it| it.header("If-None-Match")).collect();
    assert_eq!(validators, [None, Some("\"1\""), Some("\"1\""), Some("\"1\"")]);
}

#[cfg(unix)]
#[test]
fn ctrl_c_ends_only_the_query() {
    let elements: Vec<_> = (0..2000).map(|n| format!("k{n}:{{}}")).collect();
    let sandbox = Sandbox::with(&[("a.wdb", &format!("a = {{ {} }}", elements.join(", ")))]);
    let mut repl = Repl::start(&sandbox, &["--set", "A=a.wdb#a"]);
    let endless = "boolean query exists k:x in A . exists l:y in A . exists m:z in A . \
                   (k < l and l < m and m < k);";
    assert_eq!(repl.ask(&format!("boolean query A = {{}}; {endless} set query A;")), "false");
    repl.interrupt();
    assert_eq!(repl.line(), "error: the query was cancelled");
    assert_eq!(repl.ask("boolean query 'k7':{} in A;"), "true");
}

#[cfg(unix)]
#[test]
fn ctrl_c_ends_a_stalled_download() {
    let (sender, requested) = mpsc::channel();
    let site = Site::start(move |_| {
        sender.send(()).unwrap();
        loop {
            std::thread::park();
        }
    });
    let sandbox = Sandbox::with(&[]);
    let mut repl = Repl::start(&sandbox, &[]);
    let add = "library add set constant A be \"a\"; boolean query true;";
    assert_eq!(repl.ask(&format!("{add} set query {}/a.wdb;", site.url)), "true");
    requested.recv().unwrap();
    repl.interrupt();
    assert_eq!(repl.line(), "error: the query was cancelled");
    assert_eq!(repl.ask("boolean query A = \"a\";"), "true");
}
