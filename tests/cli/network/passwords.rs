//! `user:password@` reaches its own origin, and nothing else.

use std::fs;

use serde_json::json;

use super::{SHOWN, TEA, show, show_once};
use crate::serving::Serving;
use crate::site::{Request, Site, reply};
use crate::support::Sandbox;

/// `ann:secret@1`.
const ANN: &str = "Basic YW5uOnNlY3JldEAx";

fn guarded(answer: impl Fn(&Request) -> Vec<u8> + Send + Sync + 'static) -> Site {
    Site::start(move |request| match request.header("authorization") {
        Some(ANN) => answer(request),
        _ => reply(401, &["WWW-Authenticate: Basic realm=\"db\""], ""),
    })
}

fn as_ann(site: &Site) -> String {
    site.url.replace("//", "//ann:secret%401@")
}

fn linked_site() -> Site {
    guarded(|request| match request.path.as_str() {
        "/db/d.wdb" => reply(200, &["ETag: \"1\""], "a = { x:../e.wdb#a }"),
        "/e.wdb" => reply(200, &["ETag: \"2\""], TEA),
        "/bad.wdb" => reply(200, &[], "a = { x:./missing.wdb#a }"),
        _ => reply(404, &[], ""),
    })
}

#[test]
fn links_and_redirects_keep_the_login_within_the_origin() {
    let other = Site::start(|request| match request.path.as_str() {
        "/moved.wdb" => reply(200, &[], "a = { w:./next.wdb#a }"),
        _ => reply(200, &[], TEA),
    });
    let elsewhere = other.url.clone();
    let site = guarded(move |request| {
        let own = format!("http://{}", request.header("host").unwrap());
        let links = format!("x:./e.wdb#a, y:{own}/f.wdb#a, z:{elsewhere}/g.wdb#a, ./away.wdb#a");
        match request.path.as_str() {
            "/d.wdb" => reply(301, &[&format!("Location: {own}/new/d.wdb")], ""),
            "/new/d.wdb" => reply(200, &[], format!("a = {{ {links} }}")),
            "/new/away.wdb" => reply(302, &[&format!("Location: {elsewhere}/moved.wdb")], ""),
            _ => reply(200, &[], TEA),
        }
    });
    assert!(show_once(&format!("{}/d.wdb#a", as_ann(&site)), &[]).output().contains("tea"));
    assert_eq!((site.requests().len(), other.requests().len()), (5, 3));
    assert!(other.requests().iter().all(|request| request.header("authorization").is_none()));
}

#[test]
fn two_users_of_one_url_get_their_own_files() {
    let site = Site::start(|request| match request.header("authorization") {
        Some(ANN) => reply(200, &[], TEA),
        _ => reply(200, &[], "a = {}"),
    });
    let bob = site.url.replace("//", "//bob:other@");
    let query = format!("boolean query {}/d.wdb#a = {bob}/d.wdb#a", as_ann(&site));
    assert_eq!(Sandbox::with(&[]).query(&query, &[]), "false\n");
}

#[test]
fn no_result_or_cache_file_holds_the_password() {
    let (site, sandbox) = (linked_site(), Sandbox::with(&[]));
    let query = format!("set query {{ 'd':{}/db/d.wdb#a }}", as_ann(&site));
    for format in ["wdb", "json", "xml"] {
        let printed = sandbox.query(&query, &["--format", format, "--cache-dir", "cache"]);
        assert!(printed.contains("//ann@127.0.0.1") && !printed.contains("secret"), "{printed}");
    }
    assert_eq!(show(&sandbox, &format!("{}/e.wdb#a", as_ann(&site)), &[]).output(), SHOWN);
    let entries = fs::read_dir(sandbox.path("cache/downloads-v1")).unwrap().flatten();
    let entries: Vec<_> = entries.map(|entry| fs::read_to_string(entry.path()).unwrap()).collect();
    assert!(entries.len() == 2 && !entries.concat().contains("secret"), "{entries:?}");
}

#[test]
fn no_error_holds_the_password() {
    let site = linked_site();
    let (url, wrong) = (as_ann(&site), site.url.replace("//", "//ann:secret@"));
    for (name, mention) in [
        (format!("{url}/bad.wdb#a"), "404"),
        (format!("{url}/e.wdb#b"), "no set named"),
        (format!("{wrong}/e.wdb#a"), "user:password@"),
        (format!("{{ 'e':{url}/e.wdb#a, 'u':undefined }}"), "undefined"),
        (format!("{url}/e.wdb#"), "no name follows"),
        (format!("{url}/e.wdb#a {url}/e.wdb#a"), "Error"),
        (format!("{{}} http://ann:1-secret{:030}@127.0.0.1:1/", 0), "Error"),
        ("http://ann:secret/1@127.0.0.1:1/e.wdb".to_owned(), "invalid port"),
    ] {
        let errors = show_once(&name, &[]).stderr;
        assert!(errors.contains(mention) && !errors.contains("secret"), "{errors}");
    }
}

#[test]
fn a_server_does_not_give_the_password_away() {
    let (site, sandbox) = (linked_site(), Sandbox::with(&[]));
    let server = Serving::loaded(&sandbox, &[&format!("{}/db/d.wdb", as_ann(&site))]);
    let name = format!("{}/db/d.wdb#a", site.url.replace("//", "//ann@"));
    let classes = server.post("/classes", json!({ "sets": [name], "wait": 60000 }));
    assert!(classes["classes"][0].is_number(), "{classes}");
    let replies = format!("{classes}{}", server.get("/status"));
    assert!(replies.contains("/e.wdb") && !replies.contains("secret"), "{replies}");
}

#[test]
fn an_approximation_is_made_and_used_without_the_password() {
    let sandbox = crate::approximations::two_chains();
    let files = sandbox.path("");
    let site = guarded(move |request| match fs::read(files.join(&request.path[1..])) {
        Ok(body) => {
            let saved = fs::metadata(files.join(&request.path[1..])).unwrap().modified().unwrap();
            reply(200, &[&format!("Last-Modified: {}", httpdate::fmt_http_date(saved))], body)
        }
        Err(_) => reply(404, &[], ""),
    });
    let map = format!("{}/=.", as_ann(&site));
    for folder in ["one", "two"] {
        sandbox.run(&["approximate", folder, "--map", &map]).output();
        assert!(!sandbox.read(&format!("{folder}.approximation.xml")).contains("secret"));
    }
    assert_eq!(sandbox.query(&crate::approximations::comparison(&as_ann(&site)), &[]), "true\n");
    assert!(crate::approximations::downloads(&site) <= 2);
}
