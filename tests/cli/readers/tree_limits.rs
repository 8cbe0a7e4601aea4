//! Deep or self-repeating JSON, YAML and TOML is read or refused within a cap on memory.
#![cfg(target_os = "linux")]

use std::process::{Command, Stdio};

use crate::support::{Finished, Sandbox};

/// Counts the `v` at any depth.
fn capped(file: &str, text: &str, flags: &[&str]) -> Finished {
    let (sandbox, mut command) = (Sandbox::with(&[(file, text)]), Command::new("sh"));
    command.args([
        "-c",
        r#"ulimit -d 800000 && exec "$@""#,
        "sh",
        env!("CARGO_BIN_EXE_hyperdelta"),
    ]);
    command.args(["query", "count(doc//v)", file]).args(flags).current_dir(sandbox.path(""));
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    Finished::of(command, "")
}

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (1..count).map(|number| line(number) + "\n").collect()
}

#[test]
fn a_billion_laughs_stay_small() {
    let level = |n| format!("a{n}: &a{n} [{}]", format!("*a{},", n - 1).repeat(9));
    let text = format!("a0: &a0 [{{v: 1}}]\n{}", lines(50, level));
    assert_eq!(capped("a.yaml", &text, &[]).output(), "1\n");
    let level = |n| format!("a{n}: &a{n} {{l: *a{0}, r: *a{0}, <<: [*a{0}, *a{0}]}}", n - 1);
    let text = format!("a0: &a0 {{w: {{v: 1}}}}\n{}", lines(50, level));
    assert_eq!(capped("a.yaml", &text, &[]).output(), "1\n");
}

#[test]
fn what_is_repeated_is_limited() {
    let wide = format!("[{}]", "1,".repeat(20_000));
    let aliases = format!("a: &a {wide}\n{}", lines(20_000, |n| format!("k{n}: *a")));
    let merge = |n| format!("a{n}: &a{n} {{<<: *a{}, k{n}: 1}}", n - 1);
    let merges = format!("a0: &a0 {{}}\n{}", lines(20_000, merge));
    let pointers = format!(r##"{{"a": {wide}, "b": [{}]}}"##, r##"{"r": "#/a"},"##.repeat(20_000));
    for (file, text) in [("a.yaml", aliases), ("a.yaml", merges), ("a.json", pointers)] {
        capped(file, &text, &["--read", "refs=r"]).assert_fails(3, "--max-entity-expansion");
    }
}

#[test]
fn deep_nesting_is_refused() {
    for (file, start, level, message) in [
        ("a.yaml", "", "- ", "at most 10000 deep"),
        ("a.yaml", "", "[", "more than 255 deep"),
        ("a.yaml", "", "? ", "a key within a key"),
        ("a.toml", "a = ", "[", "at most 80 deep"),
        ("a.toml", "a = ", "{a=", "at most 80 deep"),
        ("a.toml", "", "a.", "at most 80 deep"),
    ] {
        capped(file, &format!("{start}{}a=1", level.repeat(200_000)), &[]).assert_fails(3, message);
    }
    let json = "[".repeat(5_000_000);
    for (file, text, read) in [
        ("a.json", &*json, "format=json"),
        ("a.json", &json, "id=id"),
        ("a.yaml", "- - - - - - - 1", "format=yaml"),
        ("a.toml", "a.a.a.a.a.a.a = 1", "format=toml"),
    ] {
        let flags = ["--max-data-depth", "5", "--read", read];
        capped(file, text, &flags).assert_fails(3, "--max-data-depth");
    }
}

#[test]
fn nesting_within_the_limits_overflows_no_stack() {
    let json = format!(r#"{}{{"v": 1}}{}"#, "[".repeat(50_000), "]".repeat(50_000));
    let key = "a.".repeat(70) + "a = ";
    let toml = format!("{key}{}{{v = 1}}{}", format!("{{{key}").repeat(70), "}".repeat(70));
    for (file, text) in
        [("a.json", json), ("a.yaml", "- ".repeat(9_000) + "v: 1"), ("a.toml", toml)]
    {
        assert_eq!(capped(file, &text, &["--read", "id=id"]).output(), "1\n");
    }
}
