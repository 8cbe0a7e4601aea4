//! Files that come over HTTP.

use std::sync::Barrier;

use super::Fixture;
use crate::site::{Site, reply};
use crate::watching::Watching;

#[test]
fn linked_files_are_downloaded_at_the_same_time() {
    let all_asked = Barrier::new(6);
    let site = Site::start(move |request| match request.path.as_str() {
        "/a.wdb" => {
            let links: String = (0..6).map(|n| format!("l{n}:./{n}.wdb#s,")).collect();
            reply(200, &[], format!("a = {{ {links} }}"))
        }
        _ => {
            all_asked.wait();
            reply(200, &[], "s = {}")
        }
    });
    let shown = Fixture::with(&["--eager"]).show(&format!("{}/a.wdb#a", site.url));
    assert_eq!(shown.matches(":#s").count(), 6, "{shown}");
}

#[test]
fn polling_reports_each_change_once_and_downloads_it_once() {
    let site = Site::start(|request| {
        let (tag, text) = match request.repeats {
            0..3 | 12.. => return reply(404, &[], ""),
            3..6 => ("\"1\"", "a = { x:{} }"),
            6..9 => ("\"2\"", "a = { x:{} }"),
            9..12 => ("\"3\"", "a = { y:{} }"),
        };
        let status = if request.header("if-none-match") == Some(tag) { 304 } else { 200 };
        reply(status, &[&format!("ETag: {tag}")], if status == 200 { text } else { "" })
    });
    let (fixture, query) = (Fixture::new(), format!("set query ({}/a.wdb#a U {{}})", site.url));
    let mut watch = Watching::json(&fixture.sandbox, &["--poll", "0.01", "-e", &query]);
    assert!(watch.epoch().unwrap_err().ends_with("the server answered 404 Not Found"));
    for result in ["{x}", "{y}"] {
        watch.epoch().unwrap();
        assert_eq!(watch.results(), [result]);
    }
    assert!(watch.epoch().unwrap_err().contains("404"));
    assert!(site.requests()[4..12].iter().all(|request| request.header("if-none-match").is_some()));
}

#[test]
fn links_start_from_where_a_redirect_ends() {
    let site = Site::start(|request| match request.path.as_str() {
        "/latest" => reply(302, &["Location: /v2/a.wdb"], ""),
        "/v2/a.wdb" => reply(200, &[], "a = { ./b.wdb#b }"),
        "/v2/b.wdb" => reply(200, &[], "b = {}"),
        _ => reply(404, &[], ""),
    });
    assert_eq!(Fixture::with(&["--eager"]).show(&format!("{}/latest#a", site.url)), "{null:#b}");
}

#[test]
fn a_redirect_cannot_have_a_local_file_read() {
    let mut fixture = Fixture::new();
    let private = fixture.write("private.wdb", "p = {}").sandbox.path("private.wdb");
    let location = format!("Location: file://{}", private.display());
    let site = Site::start(move |_| reply(302, &[&location], ""));
    assert!(fixture.show(&format!("{}/a.wdb#p", site.url)).starts_with("cannot read http://"));
}

#[test]
fn downloads_are_limited_and_must_be_whole() {
    let site = Site::start(|request| match request.path.as_str() {
        "/big.wdb" => format!("HTTP/1.1 200 -\r\n\r\n{:200}", "a = {}").into(),
        _ => "HTTP/1.1 200 -\r\nContent-Length: 50\r\n\r\na = {}".into(),
    });
    let mut fixture = Fixture::with(&["--max-file-size", "100"]);
    assert!(fixture.show(&format!("{}/big.wdb", site.url)).ends_with("raise --max-file-size"));
    assert!(fixture.show(&format!("{}/cut.wdb", site.url)).starts_with("cannot read"));
}
