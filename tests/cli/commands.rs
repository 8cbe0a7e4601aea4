//! Flags, streams and exit statuses.

use crate::support::{Finished, Sandbox};

fn shop() -> Sandbox {
    Sandbox::with(&[("data/shop.wdb", r#"stock = { item:"tea" }"#), ("broken.wdb", "a = {\n b:")])
}

const TEA: &str = "Result = { 'item':\"tea\" }\n";

#[test]
fn queries_come_from_files_text_or_standard_input() {
    let sandbox = shop();
    sandbox.write("q/one.delta", "set query ../data/shop.wdb#stock");
    let text = "-- a comment first\nset query ./data/shop.wdb#stock;";
    assert_eq!(sandbox.run(&["run", "--expand", "q/one.delta"]).output(), TEA);
    assert_eq!(sandbox.query(text, &["--expand"]), TEA);
    assert_eq!(Finished::of(sandbox.command(&["run", "--expand", "-"]), text).output(), TEA);
}

#[test]
fn flags_declare_sets_libraries_and_mirrors() {
    let sandbox = shop();
    sandbox.write("lib.delta", "set query Same(set x) be x");
    let flags = ["--expand", "--set", "S=data/shop.wdb#stock", "--library", "lib.delta"];
    assert_eq!(sandbox.query("set query call Same(S)", &flags), TEA);
    let flags = ["--expand", "--map", "http://127.0.0.1:1/db/=data"];
    assert_eq!(sandbox.query("set query http://127.0.0.1:1/db/shop.wdb#stock", &flags), TEA);
}

#[test]
fn declarations_carry_over_to_later_files_and_exit_ends_them_all() {
    let sandbox = Sandbox::with(&[
        ("a.delta", "library add set constant Nothing be {};"),
        ("b.delta", "boolean query Nothing = {}; boolean query false; exit; boolean query true;"),
        ("c.delta", "boolean query true;"),
    ]);
    assert_eq!(sandbox.run(&["run", "a.delta", "b.delta", "c.delta"]).output(), "true\nfalse\n");
}

#[test]
fn a_listing_stays_out_of_json() {
    let text = "library list; boolean query true;";
    assert!(shop().query(text, &[]).contains("CartProduct"));
    let finished = shop().run(&["run", "--format", "json", "-e", text]);
    assert!(finished.stderr.contains("CartProduct"));
    assert_eq!(finished.output(), "{\"query\":1,\"value\":true}\n");
}

#[test]
fn mistakes_in_all_files_are_reported_with_status_1() {
    let sandbox = Sandbox::with(&[("a.delta", "set query alpha"), ("b.delta", "set query beta")]);
    for command in ["run", "check", "explain"] {
        let finished = sandbox.run(&[command, "a.delta", "b.delta"]);
        finished.assert_fails(1, "alpha");
        finished.assert_fails(1, "b.delta");
    }
    sandbox.run(&["watch", "-e", "set query alpha"]).assert_fails(1, "alpha");
}

#[test]
fn wrong_usage_has_status_2() {
    let sandbox = shop();
    sandbox.run(&[]).assert_fails(2, "Usage");
    sandbox.run(&["run"]).assert_fails(2, "no queries");
    sandbox.run(&["run", "absent.delta"]).assert_fails(2, "absent.delta");
    sandbox.run(&["watch", "absent.delta"]).assert_fails(2, "absent.delta");
    sandbox.run(&["convert", "data/shop.wdb", "-o", "shop.doc"]).assert_fails(2, "shop.doc");
    for [flag, value] in [
        ["--workers", "0"],
        ["--set", "S"],
        ["--map", "x"],
        ["--max-file-size", "9Q"],
        ["--poll", "0"],
    ] {
        sandbox.run(&["watch", "-e", "exit", flag, value]).assert_fails(2, flag);
    }
}

#[test]
fn bad_data_has_status_3() {
    let run = |name, flags: &[&str]| {
        shop().run(&[&["run", "-e", &format!("set query {name}")], flags].concat())
    };
    run("./absent.wdb#a", &[]).assert_fails(3, "absent.wdb");
    run("./data/shop.wdb#staff", &[]).assert_fails(3, "staff");
    run("./broken.wdb#a", &[]).assert_fails(3, "broken.wdb:2");
    run("./data/shop.wdb", &["--max-file-size", "5"]).assert_fails(3, "--max-file-size");
}

#[test]
fn check_and_explain_read_no_data() {
    let text = "set query TC ./absent.wdb#a";
    assert_eq!(shop().run(&["check", "-e", text]).output(), "");
    assert!(shop().run(&["explain", "-e", text]).output().contains(":-"));
}

#[test]
fn timings_go_to_standard_error() {
    let finished = shop().run(&["run", "--timings", "-e", "boolean query true"]);
    assert!(finished.stderr.contains("evaluate"), "{}", finished.stderr);
    assert_eq!(finished.output(), "true\n");
}

#[test]
fn help_shows_examples() {
    for command in ["run", "watch", "check", "explain", "convert"] {
        assert!(shop().run(&[command, "--help"]).output().contains("Example"));
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    for command in ["run", "watch", "explain"] {
        let sandbox = shop();
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = sandbox.command(&[command, "-e", "set query ./data/shop.wdb#stock"]);
        command.stdout(writer);
        let finished = Finished::of(command, "");
        assert_eq!((finished.status, finished.stderr.as_str()), (Some(0), ""));
    }
}
