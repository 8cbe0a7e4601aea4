//! The help texts and the completion scripts.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use crate::support::{Finished, Sandbox};

fn commands(sandbox: &Sandbox) -> Vec<String> {
    let help = sandbox.run(&["--help"]).output();
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let names = listed.take_while(|line| !line.is_empty());
    let names = names.filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    names.filter(|name| !["", "help"].contains(name)).map(str::to_owned).collect()
}

/// The arguments of each example, without what the shell is to do with the output.
fn examples(help: &str) -> Vec<&str> {
    let examples = help.lines().filter_map(|line| line.strip_prefix("  hyperdelta "));
    examples.filter_map(|line| line.split(" | ").next()?.split(" > ").next()).collect()
}

fn try_example(sandbox: &Sandbox, example: &str) {
    let is_server = example.starts_with("serve");
    let arguments = match example.split(" --listen").next() {
        Some(start) if is_server => format!("{start} --listen 127.0.0.1:0"),
        _ => example.to_owned(),
    };
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("exec \"$0\" {arguments} 2>&1"), env!("CARGO_BIN_EXE_hyperdelta")]);
    shell.current_dir(sandbox.path("")).env("HYPERDELTA_CACHE_DIR", "");
    shell.stdin(Stdio::piped()).stdout(Stdio::piped());
    if !is_server && !example.contains("watch") {
        let done = Finished::of(shell, "");
        return assert_eq!(done.status, Some(0), "{example}\n{}", done.stdout);
    }
    let mut child = shell.spawn().unwrap();
    let first = BufReader::new(child.stdout.as_mut().unwrap()).lines().next();
    child.kill().unwrap();
    child.wait().unwrap();
    let first = first.unwrap().unwrap();
    assert!(!first.to_lowercase().contains("error"), "{example}\n{first}");
}

#[test]
fn every_command_has_examples_that_run() {
    let sandbox = Sandbox::with_examples();
    let commands = commands(&sandbox);
    assert!(commands.len() > 10, "{commands:?}");
    let own_helps = commands.iter().map(|command| vec![command.as_str(), "--help"]);
    for arguments in own_helps.chain([vec!["--help"]]) {
        let help = sandbox.run(&arguments).output();
        assert!(!examples(&help).is_empty(), "{arguments:?}");
        examples(&help).into_iter().for_each(|example| try_example(&sandbox, example));
    }
}

#[test]
fn completion_scripts_know_the_commands_and_their_flags() {
    let sandbox = Sandbox::with(&[]);
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        let script = sandbox.run(&["completions", shell]).output();
        assert!(script.contains("minimize") && script.contains("max-query-depth"), "{shell}");
    }
    sandbox.run(&["completions", "csh"]).assert_fails(2, "bash");
}
