//! A URL is requested as it is written, and printed so that it is requested alike again.

use super::{SHOWN, TEA, show_once};
use crate::site::{Site, reply};
use crate::support::Sandbox;

#[test]
fn escapes_reach_the_server() {
    for (written, requested) in [
        ("/a%2Cb%3B%28c%29%2F.wdb?q=1%2C2&s=%7e%2b%7B", None),
        ("/a%%2Cb%%3B%%28c%%29.wdb?q=%%7B1%%2C2%%7D", Some("/a,b;(c).wdb?q={1,2}")),
    ] {
        let site = Site::start(|_| reply(200, &[], TEA));
        assert_eq!(show_once(&format!("{}{written}#a", site.url), &[]).output(), SHOWN);
        assert_eq!(site.paths(), [requested.unwrap_or(written)]);
    }
}

#[test]
fn a_printed_name_is_the_same_file() {
    for path in ["/a,b.wdb", "/a%2Cb.wdb", "/a.wdb?q=(1;2)", "/a.wdb?q=%281%3b2%29"] {
        let site = Site::start(move |request| match request.path == path {
            true => reply(200, &[], TEA),
            false => reply(404, &[], ""),
        });
        let constant = format!("D={}{path}#a", site.url);
        let printed = Sandbox::with(&[]).query("set query { 'x':D }", &["--set", &constant]);
        let name = printed.split_once("'x':").unwrap().1.split_whitespace().next().unwrap();
        assert!(name.starts_with(&site.url), "{printed}");
        assert_eq!(show_once(name, &[]).output(), SHOWN);
    }
}

#[test]
fn a_map_takes_all_spellings_and_users() {
    let sandbox = Sandbox::with(&[("mirror/c,d.wdb", TEA)]);
    for name in ["127.0.0.1:1/a%2Cb/c%%2Cd.wdb", "ann:secret@127.0.0.1:1/a%%2Cb/c%2Cd.wdb"] {
        let flags = ["--expand", "--map", "http://127.0.0.1:1/a,b/=mirror"];
        assert_eq!(sandbox.query(&format!("set query http://{name}#a"), &flags), SHOWN);
    }
}
