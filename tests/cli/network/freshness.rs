//! A download is never stale, and is not repeated without need.

use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use serde_json::json;

use super::file_server::{FileServer, NOW, Software};
use super::show;
use crate::serving::eventually;
use crate::site::{Request, Site, reply};
use crate::support::Sandbox;
use crate::watching::Watching;

const LONG_AGO: u64 = NOW - 1000;

fn table(cell: &str) -> String {
    format!("n\n{cell}\n")
}

#[track_caller]
fn assert_gives(sandbox: &Sandbox, site: &Site, cell: &str) {
    let shown = show(sandbox, &format!("{}/d", site.url), &[]).output();
    assert_eq!(shown, format!("Result = {{\n  'row':{{ 'n':\"{cell}\" }}\n}}\n"));
}

fn watch(sandbox: &Sandbox, site: &Site, cell: &str) -> Watching {
    let query = format!("set query {}/d", site.url);
    let mut watch = Watching::json(sandbox, &["--expand", "--poll", "0.02", "-e", &query]);
    watch.expect(&[&format!("{{row{{n{{{cell}}}}}}}")]);
    watch
}

fn await_polls(site: &Site) {
    let before = site.requests().len();
    eventually("further polls", || site.requests().len() > before + 8);
}

/// Redirects `/d` to `target`, in which `N` is a number that is new each time.
fn redirecting(server: &FileServer, target: &'static str) -> Site {
    let server = server.clone();
    Site::start(move |request| match request.path.as_str() {
        "/d" => {
            let target = target.replace('N', &request.repeats.to_string());
            reply(302, &[&format!("Location: {target}")], "")
        }
        _ => server.answer(request),
    })
}

#[test]
fn an_older_file_in_its_place_is_noticed() {
    for software in [Software::Nginx, Software::Apache, Software::Python] {
        let server = FileServer::new(software, &table("new"), LONG_AGO);
        let (sandbox, site) = (Sandbox::with(&[]), server.start());
        (0..2).for_each(|_| assert_gives(&sandbox, &site, "new"));
        let mut watch = watch(&sandbox, &site, "new");
        await_polls(&site);
        assert_eq!(server.bodies(), 2, "one for the cache, and one for the watch");
        server.save(&table("old"), LONG_AGO - 1000);
        assert_gives(&sandbox, &site, "old");
        watch.expect(&["{row{n{old}}}"]);
    }
}

#[test]
fn a_second_save_within_a_second_is_noticed() {
    for software in [Software::Nginx, Software::Python] {
        let server = FileServer::new(software, &table("one"), NOW);
        let (sandbox, site) = (Sandbox::with(&[]), server.start());
        assert_gives(&sandbox, &site, "one");
        let mut watch = watch(&sandbox, &site, "one");
        await_polls(&site);
        server.save(&table("two"), NOW);
        server.let_a_second_pass();
        assert_gives(&sandbox, &site, "two");
        watch.expect(&["{row{n{two}}}"]);
        await_polls(&site);
        let bodies = server.bodies();
        await_polls(&site);
        assert_gives(&sandbox, &site, "two");
        assert_eq!(server.bodies(), bodies, "the validators hold from then on");
    }
}

#[test]
fn the_tag_of_a_script_that_dates_each_reply_is_used() {
    let site = Site::start(|request| {
        let date = format!("Mon, 01 Jan 2024 00:00:0{} GMT", request.repeats);
        let dates = [format!("Date: {date}"), format!("Last-Modified: {date}")];
        let headers = [&dates[0], &dates[1], "ETag: \"1\"", "Content-Type: text/csv"];
        reply(200, &headers, table("tea"))
    });
    let sandbox = Sandbox::with(&[]);
    (0..3).for_each(|_| assert_gives(&sandbox, &site, "tea"));
    assert_eq!(site.requests()[2].header("if-none-match"), Some("\"1\""));
}

#[test]
fn a_freshly_signed_url_is_neither_a_download_nor_an_epoch() {
    for (target, bodies) in [
        ("/store/d.csv?X-Amz-Date=N&X-Amz-Signature=N", 1),
        ("/store/d.csv?v=1&md5=N&expires=N", 1),
        ("/store/d.csv?k=N", 2),
        ("/store/N/d.csv", 2),
    ] {
        let server = FileServer::new(Software::Nginx, &table("one"), LONG_AGO);
        let (sandbox, site) = (Sandbox::with(&[]), redirecting(&server, target));
        (0..3).for_each(|_| assert_gives(&sandbox, &site, "one"));
        assert_eq!(server.bodies(), bodies, "{target}");
        let mut watch = watch(&sandbox, &site, "one");
        await_polls(&site);
        assert_eq!(server.bodies(), 2 * bodies, "{target}");
        server.save(&table("two"), LONG_AGO + 1);
        assert_eq!(watch.epoch().unwrap().len(), 1, "{target}");
        assert_eq!(watch.results(), ["{row{n{two}}}"]);
    }
}

#[test]
fn a_redirect_to_another_file_with_the_same_tag_is_noticed() {
    for target in ["/get?signature=x&file=", "/files/"] {
        let files = ["one", "two"].map(|it| FileServer::new(Software::Nginx, &table(it), LONG_AGO));
        let current = std::sync::Arc::new(AtomicUsize::new(0));
        let chosen = current.clone();
        let site = Site::start(move |request| match request.path.strip_prefix(target) {
            Some(number) => files[number.parse::<usize>().unwrap()].answer(request),
            None => reply(302, &[&format!("Location: {target}{}", chosen.load(SeqCst))], ""),
        });
        let sandbox = Sandbox::with(&[]);
        assert_gives(&sandbox, &site, "one");
        current.store(1, SeqCst);
        assert_gives(&sandbox, &site, "two");
    }
}

#[test]
fn links_move_with_the_redirect_of_their_file() {
    let site = Site::start(|request| match request.path.as_str() {
        "/d.wdb" if request.repeats < 4 => reply(302, &["Location: /one/d.wdb"], ""),
        "/d.wdb" => reply(302, &["Location: /two/d.wdb"], ""),
        "/one/e.wdb" => reply(200, &[], "e = { one:{} }"),
        "/two/e.wdb" => reply(200, &[], "e = { two:{} }"),
        _ => reply(200, &[], "a = { x:./e.wdb#e }"),
    });
    let (sandbox, query) = (Sandbox::with(&[]), format!("set query {}/d.wdb#a", site.url));
    let mut watch = Watching::json(&sandbox, &["--expand", "--poll", "0.02", "-e", &query]);
    watch.expect(&["{x{one}}"]);
    watch.expect(&["{x{two}}"]);
}

/// Writes an entry for `/d` as the first release did, with the tag that nginx gives the table of tea.
fn cache_as_released(sandbox: &Sandbox, site: &Site, body: &str, (saved, dated): (u64, bool)) {
    let sha256 = |text: &str| -> String {
        let digest = ring::digest::digest(&ring::digest::SHA256, text.as_bytes());
        digest.as_ref().iter().map(|byte| format!("{byte:02x}")).collect()
    };
    let time = std::time::UNIX_EPOCH + std::time::Duration::from_secs(saved);
    let version = json!({
        "sha256": sha256(body),
        "etag": format!("\"{saved:x}-{:x}\"", table("tea").len()),
        "last_modified": dated.then(|| httpdate::fmt_http_date(time)),
    });
    let url = format!("{}/d", site.url);
    let heading = json!({ "url": url, "charset": null, "version": version });
    sandbox.write(&format!("cache/downloads-v1/{}", sha256(&url)), &format!("{heading}\n{body}"));
}

#[test]
fn an_entry_of_the_first_release_gives_what_a_download_gives() {
    let (whole, short, stale) = (table("tea"), "n\n".to_owned(), table("old"));
    for (body, dated, bodies) in [(whole, true, 0), (short, true, 1), (stale, false, 1)] {
        let server = FileServer::new(Software::Nginx, &table("tea"), LONG_AGO);
        let (sandbox, site) = (Sandbox::with(&[]), server.start());
        cache_as_released(&sandbox, &site, &body, (LONG_AGO, dated));
        (0..2).for_each(|_| assert_gives(&sandbox, &site, "tea"));
        let is_head = |request: &&Request| request.method == "HEAD";
        assert_eq!((server.bodies(), site.requests().iter().filter(is_head).count()), (bodies, 1));
    }
}
