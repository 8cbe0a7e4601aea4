//! `watch` polls remote files, here those of a server on loopback.

use std::hash::{BuildHasher, RandomState};
use std::io::{self, BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use crate::support::Sandbox;
use crate::watching::Watching;

/// Serves one text at every path, or 404 while there is none.
pub struct Server {
    pub url: String,
    text: Arc<Mutex<Option<&'static str>>>,
    pub statuses: Receiver<u16>,
}

impl Server {
    pub fn start(first: &'static str) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let text = Arc::new(Mutex::new(Some(first)));
        let (served, (log, statuses)) = (text.clone(), mpsc::channel());
        std::thread::spawn(move || {
            let tags = RandomState::new();
            for stream in listener.incoming().flatten() {
                let text = *served.lock().unwrap();
                if let Ok(status) = respond(&stream, text, tags.hash_one(text)) {
                    let _ = log.send(status);
                }
            }
        });
        Self { url, text, statuses }
    }

    fn serve(&self, text: Option<&'static str>) {
        *self.text.lock().unwrap() = text;
    }
}

fn respond(mut stream: &TcpStream, text: Option<&str>, tag: u64) -> io::Result<u16> {
    let headers = BufReader::new(stream).lines().map_while(Result::ok);
    let headers: Vec<_> = headers.take_while(|line| !line.is_empty()).collect();
    let condition = format!("if-none-match: \"{tag}\"");
    let (status, body) = match text {
        None => (404, ""),
        Some(_) if headers.iter().any(|header| header.eq_ignore_ascii_case(&condition)) => {
            (304, "")
        }
        Some(text) => (200, text),
    };
    let head = format!("ETag: \"{tag}\"\r\nConnection: close\r\nContent-Length: {}", body.len());
    write!(stream, "HTTP/1.1 {status} -\r\n{head}\r\n\r\n{body}")?;
    Ok(status)
}

#[test]
fn polls_are_conditional_and_an_outage_is_survived() {
    let (sandbox, server) = (Sandbox::with(&[]), Server::start("a = { x:{} }"));
    let query = format!("set query {}/d.wdb#a", server.url);
    let mut watch = Watching::json(&sandbox, &["--expand", "--poll", "0.02", "-e", &query]);
    watch.expect(&["{x}"]);
    let status = || server.statuses.recv_timeout(Duration::from_secs(60)).unwrap();
    assert_eq!([status(), status(), status()], [200, 304, 304]);
    server.serve(Some("a = { y:{} }"));
    assert_eq!(watch.epoch().unwrap().len(), 1, "polls that find nothing make no epoch");
    assert_eq!(watch.results(), ["{y}"]);
    server.serve(None);
    watch.expect_error("404");
    server.serve(Some("a = { z:{} }"));
    watch.expect_recovery(&["{z}"]);
}

#[test]
fn a_remote_library_is_polled() {
    let (sandbox, server) = (Sandbox::with(&[]), Server::start(r#"set constant C be "one""#));
    let query = format!("library load {}/lib.delta; set query C", server.url);
    let mut watch = Watching::json(&sandbox, &["--poll", "0.02", "-e", &query]);
    watch.expect(&["{one}"]);
    server.serve(Some(r#"set constant C be "two""#));
    watch.expect(&["{two}"]);
}

#[test]
fn a_mapped_url_is_watched_as_a_file() {
    let sandbox = Sandbox::with(&[("mirror/d.wdb", "a = { x:{} }")]);
    let query = "set query http://127.0.0.1:1/d.wdb#a";
    let flags = ["--expand", "--poll", "9999", "--map", "http://127.0.0.1:1/=mirror", "-e", query];
    let mut watch = Watching::json(&sandbox, &flags);
    watch.expect(&["{x}"]);
    sandbox.save("mirror/d.wdb", "a = { y:{} }");
    watch.expect(&["{y}"]);
}
