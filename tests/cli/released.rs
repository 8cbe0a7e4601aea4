//! The commands of the first release still print what they did, and its files still open.
//!
//! All of `tests/released` but `sources` was written by that release, and must not be renewed.

use std::path::{Path, PathBuf};

use crate::site::{Site, reply};
use crate::support::{Finished, Sandbox, hyperdelta, relative};

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released").canonicalize().unwrap()
}

#[test]
fn commands_print_what_they_printed() {
    let transcript = std::fs::read_to_string(folder().join("commands.jsonl")).unwrap();
    assert!(transcript.lines().count() > 30);
    for line in transcript.lines() {
        let (arguments, status, output): (Vec<String>, i32, String) =
            serde_json::from_str(line).unwrap();
        let arguments: Vec<_> = arguments.iter().map(String::as_str).collect();
        let finished = Finished::of(hyperdelta(&folder(), &arguments), "");
        let printed = relative(&finished.stdout, &folder());
        assert_eq!((finished.status, printed), (Some(status), output), "{arguments:?}");
    }
}

#[test]
fn its_approximation_still_spares_reading() {
    let query = "boolean query ./sources/shop.wdb#left = ./sources/shop.wdb#right";
    let finished = Finished::of(hyperdelta(&folder(), &["run", "--timings", "-e", query]), "");
    assert!(finished.stderr.contains("files: 1,"), "{}", finished.stderr);
    assert_eq!(finished.output(), "true\n");
}

#[test]
fn its_cached_download_is_still_used() {
    let sandbox = Sandbox::with(&[]);
    for entry in std::fs::read_dir(folder().join("cache/downloads-v1")).unwrap().flatten() {
        let name = format!("cache/downloads-v1/{}", entry.file_name().display());
        sandbox.write(&name, &std::fs::read_to_string(entry.path()).unwrap());
    }
    let proxy = Site::start(|request| match request.header("if-none-match") {
        Some("\"first\"") => reply(304, &[], ""),
        _ => reply(404, &[], ""),
    });
    let query = "set query U http://released.invalid/a.wdb";
    let mut command = sandbox.command(&["run", "--cache-dir", "cache", "-e", query]);
    command.env_remove("NO_PROXY").env_remove("no_proxy");
    command.env("HTTP_PROXY", &proxy.url).env("http_proxy", &proxy.url);
    assert_eq!(Finished::of(command, "").output(), "Result = { 'kept':\"on disk\" }\n");
}
