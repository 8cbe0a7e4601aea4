//! HTTP, against a server of the test's own on loopback.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::sync::{Arc, Barrier};
use std::thread;
use std::time::Duration;

use parking_lot::Mutex;

use crate::data::testing::Site;
use crate::data::{Options, read_text};

#[derive(Clone)]
enum Page {
    Body {
        headers: String,
        body: Vec<u8>,
    },
    Redirect(String),
    /// Answers only once the barrier's other parties have been asked for too.
    Together(Arc<Barrier>),
    Silence,
}

#[derive(Clone)]
struct Server {
    address: SocketAddr,
    pages: Arc<Mutex<HashMap<String, Page>>>,
    statuses: Arc<Mutex<Vec<u16>>>,
}

impl Server {
    fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = listener.local_addr().unwrap();
        let server = Self { address, pages: Arc::default(), statuses: Arc::default() };
        let shared = server.clone();
        thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let server = shared.clone();
                thread::spawn(move || server.answer(&stream));
            }
        });
        server
    }

    fn url(&self, path: &str) -> String {
        format!("http://{}{path}", self.address)
    }

    fn put(&self, path: &str, page: Page) {
        self.pages.lock().insert(path.to_owned(), page);
    }

    fn publish(&self, path: &str, version: u32, body: &str) {
        self.put(
            path,
            Page::Body { headers: format!("etag: \"{version}\"\r\n"), body: body.into() },
        );
    }

    fn take_statuses(&self) -> Vec<u16> {
        std::mem::take(&mut self.statuses.lock())
    }

    fn answer(&self, mut stream: &TcpStream) {
        let mut lines = BufReader::new(stream).lines().map_while(Result::ok);
        let request: Vec<_> = lines.by_ref().take_while(|line| !line.is_empty()).collect();
        let page = self.pages.lock().get(request[0].split(' ').nth(1).unwrap()).cloned();
        let known = request.iter().find_map(|line| line.strip_prefix("if-none-match: "));
        let (status, headers, body) = match page {
            Some(Page::Body { headers, .. }) if known.is_some_and(|tag| headers.contains(tag)) => {
                (304, headers, Vec::new())
            }
            Some(Page::Body { headers, body }) => (200, headers, body),
            Some(Page::Redirect(to)) => (302, format!("location: {to}\r\n"), Vec::new()),
            Some(Page::Together(barrier)) => {
                barrier.wait();
                (200, String::new(), "s = {}".into())
            }
            Some(Page::Silence) => return lines.for_each(drop),
            None => (404, String::new(), Vec::new()),
        };
        self.statuses.lock().push(status);
        let head = format!("HTTP/1.1 {status} X\r\nconnection: close\r\n{headers}\r\n");
        _ = stream.write_all(&[head.as_bytes(), &body].concat());
    }
}

#[test]
fn linked_files_are_downloaded_at_the_same_time() {
    let (server, barrier) = (Server::start(), Arc::new(Barrier::new(6)));
    (0..6).for_each(|n| server.put(&format!("/{n}.wdb"), Page::Together(barrier.clone())));
    let links: String = (0..6).map(|n| format!("./{n}.wdb#s,")).collect();
    server.publish("/a.wdb", 1, &format!("a = {{ {links} }}"));
    assert_eq!(Site::new().update(&[&server.url("/a.wdb#a")]).unwrap().added.len(), 6);
}

#[test]
fn polling_downloads_only_what_changed_and_only_once() {
    let (server, mut site) = (Server::start(), Site::new());
    let root = server.url("/a.wdb#a");
    let file = site.name(&root).file;
    server.publish("/a.wdb", 1, "a = { x:{} }");
    assert_eq!(site.show(&root), "{x}");
    assert_eq!(site.store.watched(), [(file.clone(), None)]);
    assert_eq!((site.store.poll_remote(), server.take_statuses()), (vec![], vec![200, 304]));

    server.publish("/a.wdb", 2, "a = { x:{} }");
    assert_eq!(site.store.poll_remote(), []);
    server.publish("/a.wdb", 3, "a = { y:{} }");
    assert_eq!(site.store.poll_remote(), std::slice::from_ref(&file));
    assert_eq!(site.touch(file.clone()).show(&root), "{y}");
    assert_eq!(site.touch(file).show(&root), "{y}");
    assert_eq!(server.take_statuses(), [200, 200, 304]);
}

#[test]
fn polling_reports_a_failure_once_and_then_the_recovery() {
    let (server, mut site) = (Server::start(), Site::new());
    let root = server.url("/a.wdb#a");
    assert!(site.show(&root).ends_with("the server answered 404 Not Found"));
    assert_eq!(site.store.poll_remote(), []);
    server.publish("/a.wdb", 1, "a = {}");
    assert_eq!(site.store.poll_remote().len(), 1);
    assert_eq!(site.show(&root), "{}");

    server.pages.lock().clear();
    let changed = site.store.poll_remote().remove(0);
    assert!(site.touch(changed).show(&root).contains("404"));
    assert_eq!(site.store.poll_remote(), []);
}

#[test]
fn links_start_from_where_a_redirect_ends() {
    let server = Server::start();
    server.put("/latest", Page::Redirect("/v2/a.wdb".into()));
    server.publish("/v2/a.wdb", 1, "a = { ./b.wdb#b }");
    server.publish("/v2/b.wdb", 1, "b = {}");
    assert_eq!(Site::new().show(&server.url("/latest#a")), "{null:#b}");
}

#[test]
fn a_server_cannot_have_a_local_file_read() {
    let (server, mut site) = (Server::start(), Site::new());
    site.write("private.wdb", "p = {}");
    let private = format!("file://{}/private.wdb", site.folder.path().display());
    server.publish("/link.wdb", 1, &format!("p = {{ {private}#p }}"));
    server.put("/redirect.wdb", Page::Redirect(private));
    assert!(site.show(&server.url("/link.wdb#p")).contains("may not link to the local file"));
    assert!(site.show(&server.url("/redirect.wdb#p")).starts_with("cannot read http://"));
}

#[test]
fn a_silent_server_times_out() {
    let server = Server::start();
    server.put("/a.wdb", Page::Silence);
    let mut site = Site::with(|options, _| options.timeout = Duration::from_millis(50));
    assert!(site.show(&server.url("/a.wdb")).ends_with("timed out after 50ms; raise --timeout"));
}

#[test]
fn downloads_are_limited_and_must_be_whole() {
    let server = Server::start();
    server.publish("/big.wdb", 1, &format!("{:200}", "a = {}"));
    server.put(
        "/cut.wdb",
        Page::Body { headers: "content-length: 50\r\n".into(), body: "a = {}".into() },
    );
    let mut site = Site::with(|options, _| options.limits.max_file_size = 100);
    assert!(site.show(&server.url("/big.wdb")).ends_with("raise --max-file-size"));
    assert!(site.show(&server.url("/cut.wdb")).starts_with("cannot read"));
}

#[test]
fn a_served_charset_is_followed() {
    let server = Server::start();
    let headers = "content-type: text/plain; charset=\"ISO-8859-1\"\r\n".into();
    server.put("/q.delta", Page::Body { headers, body: b"K\xF6ln\r\n".into() });
    let file = Site::new().name(&server.url("/q.delta")).file;
    assert_eq!(read_text(&file, &Options::default()).unwrap(), "Köln\n");
}
