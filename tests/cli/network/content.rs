//! `Content-Encoding` and `Content-Type`.

use super::{SHOWN, TEA, show, show_once};
use crate::site::{Site, gzip, reply};
use crate::support::Sandbox;

#[test]
fn every_member_of_a_gzipped_reply_is_read() {
    for coding in ["gzip", "x-gzip", "GZIP", "identity, gzip"] {
        let members = ["n\none\n", "", "two\n", "three\n"].map(gzip).concat();
        let header = format!("Content-Encoding: {coding}");
        let site = Site::start(move |_| reply(200, &[&header], &members));
        let shown = show_once(&format!("{}/d.csv", site.url), &[]).output();
        assert!(["one", "two", "three"].iter().all(|row| shown.contains(row)), "{shown}");
    }
}

#[test]
fn a_gzipped_reply_that_is_cut_or_damaged_is_an_error() {
    let whole = ["n\none\n", "two\n"].map(gzip).concat();
    let (cut, first) = (&whole[..whole.len() - 5], gzip("n\none\n"));
    let gzipped = |body: &[u8]| reply(200, &["Content-Encoding: gzip"], body);
    let mut broken_off = gzipped(&whole);
    broken_off.truncate(broken_off.len() - (whole.len() - first.len()));
    for (answer, mention) in [
        (gzipped(cut), "gzip is damaged"),
        (gzipped(&[&first[..], b"two\nthree\nfour\n"].concat()), "gzip is damaged"),
        (broken_off, "end of file"),
    ] {
        let site = Site::start(move |_| answer.clone());
        show_once(&format!("{}/d.csv", site.url), &[]).assert_fails(3, mention);
    }
}

#[test]
fn the_media_type_tells_the_format_from_the_cache_too() {
    let site = Site::start(|request| match request.repeats {
        0 => reply(200, &["Content-Type: Text/CSV; charset=utf-8", "ETag: \"1\""], "name\ntea\n"),
        _ => reply(304, &[], ""),
    });
    let sandbox = Sandbox::with(&[]);
    for _ in 0..2 {
        let shown = show(&sandbox, &format!("{}/export?id=1", site.url), &[]).output();
        assert_eq!(shown, "Result = {\n  'row':{ 'name':\"tea\" }\n}\n");
    }
}

#[test]
fn the_name_of_a_file_counts_before_a_wrong_media_type() {
    for media_type in ["Content-Type: text/html", "Content-Type: application/json"] {
        let site = Site::start(move |_| reply(200, &[media_type], TEA));
        assert_eq!(show_once(&format!("{}/d.wdb#a", site.url), &[]).output(), SHOWN);
    }
}

#[test]
fn a_login_page_is_not_data() {
    let site = Site::start(|request| match request.path.as_str() {
        "/login" => reply(
            200,
            &["Content-Type: text/html; charset=utf-8"],
            "<!DOCTYPE html>\n<html><body>Sign in, please</body></html>\n",
        ),
        _ => reply(302, &["Location: /login"], ""),
    });
    for file in ["d.csv", "d.txt", "d.json", "d.xml"] {
        show_once(&format!("{}/{file}", site.url), &[]).assert_fails(3, "a web page");
    }
}
