//! Downloads from servers that redirect, compress, fail and change, and the cache of them.

use std::fs;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::Duration;

use crate::site::{Request, Site, gzip, reply};
use crate::support::{Finished, Sandbox};

const TEA: &str = r#"a = { name:"tea" }"#;
const SHOWN: &str = "Result = { 'name':\"tea\" }\n";
const CACHED: &[&str] = &["--cache-dir", "cache"];

fn fetch(sandbox: &Sandbox, site: &Site, flags: &[&str]) -> Finished {
    let query = format!("set query {}/d.wdb#a", site.url);
    sandbox.run(&[&["run", "--expand", "-e", &query], flags].concat())
}

fn fetch_once(site: &Site, flags: &[&str]) -> Finished {
    fetch(&Sandbox::with(&[]), site, flags)
}

fn tagged(request: &Request, tag: &str, text: &str) -> Vec<u8> {
    match request.header("if-none-match") {
        Some(held) if held == tag => reply(304, &[], ""),
        _ => reply(200, &[&format!("ETag: {tag}")], text),
    }
}

fn conditions(site: &Site, name: &str) -> Vec<bool> {
    site.requests().iter().map(|request| request.header(name).is_some()).collect()
}

fn entries(sandbox: &Sandbox) -> Vec<fs::DirEntry> {
    fs::read_dir(sandbox.path("cache/downloads-v1")).into_iter().flatten().flatten().collect()
}

#[test]
fn redirects_are_followed_but_not_for_ever() {
    let site = Site::start(|request| match request.path.as_str() {
        "/d.wdb" => reply(301, &["Location: /new/d.wdb"], ""),
        "/new/d.wdb" => reply(200, &[], "a = { name:./e.wdb#tea }"),
        _ => reply(200, &[], r#"tea = "tea""#),
    });
    assert_eq!(fetch_once(&site, &[]).output(), SHOWN);
    assert_eq!(site.paths(), ["/d.wdb", "/new/d.wdb", "/new/e.wdb"]);
    let circle = Site::start(|_| reply(302, &["Location: /d.wdb"], ""));
    fetch_once(&circle, &[]).assert_fails(3, "too many redirects");
    assert!(circle.requests().len() <= 11);
}

#[test]
fn compression_is_undone_within_the_size_limit() {
    let padded = format!("{TEA}{}", " ".repeat(100_000));
    let site = Site::start(move |_| reply(200, &["Content-Encoding: gzip"], gzip(&padded)));
    assert_eq!(fetch_once(&site, &[]).output(), SHOWN);
    fetch_once(&site, &["--max-file-size", "10K"]).assert_fails(3, "--max-file-size");
    assert_eq!(site.requests().len(), 2, "a file that is too large is not tried again");
    let site = Site::start(|_| reply(200, &["Content-Encoding: br"], "?"));
    fetch_once(&site, &[]).assert_fails(3, "encoding `br`");
}

#[test]
fn the_served_charset_is_used_and_is_cached_too() {
    let site = Site::start(|request| match request.repeats {
        0 => reply(
            200,
            &["Content-Type: text/plain; charset=KOI8-R", "ETag: \"1\""],
            b"a = \"\xDE\xC1\xCA\"",
        ),
        _ => reply(304, &[], ""),
    });
    let sandbox = Sandbox::with(&[]);
    for _ in 0..2 {
        assert!(fetch(&sandbox, &site, CACHED).output().contains("чай"));
    }
}

#[test]
fn the_proxy_of_the_environment_is_used() {
    let (site, proxy) =
        (Site::start(|_| reply(404, &[], "")), Site::start(|_| reply(200, &[], TEA)));
    let (sandbox, url) = (Sandbox::with(&[]), format!("{}/d.wdb", site.url));
    let mut command = sandbox.command(&["run", "--expand", "-e", &format!("set query {url}#a")]);
    command.env_clear().env("HYPERDELTA_CACHE_DIR", "").env("http_proxy", &proxy.url);
    assert_eq!(Finished::of(command, "").output(), SHOWN);
    assert_eq!((proxy.paths(), site.paths()), (vec![url], vec![]));
}

#[test]
fn passing_failures_are_tried_again() {
    let site = Site::start(|request| match request.repeats {
        0 => reply(503, &["Retry-After: 0"], ""),
        1 => Vec::new(),
        2 => reply(200, &[], TEA).split_last().unwrap().1.to_vec(),
        _ => reply(200, &[], TEA),
    });
    assert_eq!(fetch_once(&site, &[]).output(), SHOWN);
    assert_eq!(site.requests().len(), 4);
}

#[test]
fn retries_are_bounded_and_spare_lasting_failures() {
    for (status, message, requests) in
        [(500, "(tried 3 times)", 3), (404, "404", 1), (206, "206", 1)]
    {
        let site = Site::start(move |_| reply(status, &[], TEA));
        fetch_once(&site, &["--retries", "2"]).assert_fails(3, message);
        assert_eq!(site.requests().len(), requests);
    }
}

#[test]
fn a_server_that_asks_for_a_long_pause_is_left_alone() {
    let by_date =
        ["Date: Mon, 01 Jan 2024 00:00:00 GMT", "Retry-After: Mon, 01 Jan 2024 00:10:00 GMT"];
    for headers in [vec!["Retry-After: 600"], by_date.to_vec()] {
        let site = Site::start(move |_| reply(429, &headers, ""));
        fetch_once(&site, &[]).assert_fails(3, "a pause of 600 s");
        assert_eq!(site.requests().len(), 1);
    }
}

#[test]
fn connections_are_bounded() {
    let [open, most] = [(); 2].map(|()| Arc::new(AtomicUsize::new(0)));
    let seen = most.clone();
    let site = Site::start(move |request| {
        seen.fetch_max(open.fetch_add(1, SeqCst) + 1, SeqCst);
        std::thread::sleep(Duration::from_millis(20));
        open.fetch_sub(1, SeqCst);
        let links: Vec<_> = (0..12).map(|number| format!("./{number}.wdb#a")).collect();
        let root = format!("a = {{ {} }}", links.join(", "));
        reply(200, &[], if request.path == "/d.wdb" { &root } else { TEA })
    });
    fetch_once(&site, &["--max-connections", "3"]).output();
    assert_eq!(site.requests().len(), 13);
    assert!(most.load(SeqCst) <= 3);
}

#[test]
fn a_cached_file_is_revalidated_by_its_tag() {
    let site = Site::start(|request| match request.repeats {
        0 | 1 => tagged(request, "\"1\"", TEA),
        2..=4 => tagged(request, "\"2\"", r#"a = { name:"mate" }"#),
        _ => reply(404, &[], ""),
    });
    let sandbox = Sandbox::with(&[]);
    for name in ["tea", "tea", "mate", "mate"] {
        assert!(fetch(&sandbox, &site, CACHED).output().contains(name));
    }
    fetch(&sandbox, &site, &["--no-cache"]).output();
    fetch(&sandbox, &site, CACHED).assert_fails(3, "404");
    assert_eq!(conditions(&site, "if-none-match"), [false, true, true, true, false, true]);
}

#[test]
fn a_cached_file_is_revalidated_by_its_date_even_if_that_goes_back() {
    let site = Site::start(|request| {
        let (year, text) = if request.repeats < 2 { (2024, TEA) } else { (2018, "a = {}") };
        let date = format!("Last-Modified: Mon, 01 Jan {year} 00:00:00 GMT");
        match request.header("if-modified-since") {
            Some(_) => reply(304, &[&date], ""),
            None => reply(200, &[&date], text),
        }
    });
    let sandbox = Sandbox::with(&[]);
    for shown in [SHOWN, SHOWN, "Result = {}\n"] {
        assert_eq!(fetch(&sandbox, &site, CACHED).output(), shown);
    }
    assert_eq!(conditions(&site, "if-modified-since"), [false, true, true, false]);
}

#[test]
fn a_damaged_or_unwritable_cache_is_only_a_miss() {
    let site = Site::start(|request| tagged(request, "\"1\"", TEA));
    let sandbox = Sandbox::with(&[("plain-file", "")]);
    fetch(&sandbox, &site, CACHED).output();
    let entry = entries(&sandbox)[0].path();
    fs::write(&entry, fs::read_to_string(&entry).unwrap().replace("tea", "tee")).unwrap();
    assert_eq!(fetch(&sandbox, &site, CACHED).output(), SHOWN);
    assert_eq!(fetch(&sandbox, &site, &["--cache-dir", "plain-file"]).output(), SHOWN);
}

#[test]
fn the_cache_keeps_to_its_size_and_to_what_may_be_stored() {
    let sandbox = Sandbox::with(&[]);
    let private =
        Site::start(|_| reply(200, &["ETag: \"1\"", "Cache-Control: private, no-store"], TEA));
    fetch(&sandbox, &private, CACHED).output();
    assert!(entries(&sandbox).is_empty());
    for _ in 0..4 {
        let site = Site::start(|request| tagged(request, "\"1\"", &format!("{TEA:1000}")));
        fetch(&sandbox, &site, &[CACHED, &["--max-cache-size", "3K"]].concat()).output();
    }
    assert_eq!(entries(&sandbox).len(), 2);
}
