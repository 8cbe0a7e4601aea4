//! How the server treats connections: idle ones, too many, and wrong methods.

use std::io::{ErrorKind, Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use reqwest::Method;

use crate::serving::{Serving, eventually, send};
use crate::support::Sandbox;

const DATA: &str = "a = { x:{} }  b = { x:{} }";
const STATUS: &str = "GET /status HTTP/1.1\r\nHost: localhost\r\n\r\n";

fn connect(server: &Serving, start: &str) -> TcpStream {
    let mut stream = TcpStream::connect(server.url.trim_start_matches("http://")).unwrap();
    // Only keeps a broken test from hanging.
    stream.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
    stream.write_all(start.as_bytes()).unwrap();
    stream
}

/// All that comes until the server closes the connection.
fn rest(mut stream: TcpStream) -> String {
    let mut text = String::new();
    let error = stream.read_to_string(&mut text).err();
    assert!(error.is_none_or(|error| error.kind() == ErrorKind::ConnectionReset));
    text
}

#[test]
fn idle_connections_are_closed_but_not_streams_and_waits() {
    let sandbox = Sandbox::with(&[("d.wdb", DATA)]);
    let server = Serving::loaded(&sandbox, &["d.wdb", "--idle-timeout", "0.5"]);
    let mut live = server.live("boolean query ./d.wdb#a = ./d.wdb#b");
    assert_eq!(live.field("value"), true);
    let wait = format!("/status?wait=60000&after={}", server.get("/status")["epoch"]);
    let waiting = connect(&server, &STATUS.replace("/status", &wait));

    let half_a_body = "POST /equal HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9\r\n\r\n{";
    let unfinished = ["", "GET /sta", half_a_body].map(|start| connect(&server, start));
    assert_eq!(unfinished.map(rest), ["", "", ""]);
    assert!(rest(connect(&server, STATUS)).starts_with("HTTP/1.1 200"));
    let mut trickle = connect(&server, "GET /");
    eventually("a trickle is cut off", || trickle.write_all(b"a").is_err());

    sandbox.save("d.wdb", "a = { x:{} }  b = {}");
    assert_eq!(live.field("value"), false);
    assert!(rest(waiting).starts_with("HTTP/1.1 200"));
}

#[test]
fn a_slow_reader_gets_the_whole_of_its_replies() {
    let sandbox = Sandbox::with(&[("d.wdb", DATA)]);
    let server = Serving::loaded(&sandbox, &["d.wdb", "--idle-timeout", "0.5"]);
    let request = STATUS.replace("/status", "/page/vendor/cytoscape.js");
    let slow = connect(&server, &request.repeat(40));
    (0..2).for_each(|_| _ = rest(connect(&server, "")));
    let script = server.client.get(server.url.clone() + "/page/vendor/cytoscape.js").send();
    let script = script.unwrap().text().unwrap();
    let replies = rest(slow);
    assert_eq!(replies.matches("HTTP/1.1 200").count(), 40);
    assert!(replies.ends_with(&script));
}

#[cfg(unix)]
#[test]
fn the_server_recovers_from_running_out_of_descriptors() {
    let sandbox = Sandbox::with(&[("d.wdb", DATA), ("e.wdb", "e = { y:{} }")]);
    let flags = ["d.wdb", "--idle-timeout", "600", "--poll", "0.05"];
    let server =
        Serving::wrapped(&sandbox, &["sh", "-c", "ulimit -n 40; exec \"$@\"", "sh"], &flags);
    assert_eq!(server.equal("d.wdb#a", "d.wdb#b"), "yes");

    let _idle: Vec<_> = (0..80).map(|_| connect(&server, "")).collect();
    let once = STATUS.replace("\r\n\r\n", "\r\nConnection: close\r\n\r\n");
    assert!(rest(connect(&server, &once)).starts_with("HTTP/1.1 200"));

    // Requests that never pause are not closed, so a save finds no descriptor to be read with.
    let mut live = server.live("boolean query ./d.wdb#a = ./d.wdb#b");
    assert_eq!(live.field("value"), true);
    let mut busy: Vec<_> = (0..60).map(|_| connect(&server, STATUS)).collect();
    std::thread::scope(|scope| {
        let failure = scope.spawn(|| live.expect_error("Too many open files"));
        while !failure.is_finished() {
            busy.iter_mut().for_each(|stream| _ = stream.write_all(STATUS.as_bytes()));
            sandbox.save("d.wdb", "a = { x:{} }  b = { x:./e.wdb#e }");
            std::thread::sleep(Duration::from_millis(20));
        }
    });
    // Lets the last save fail too.
    for _ in 0..10 {
        busy.iter_mut().for_each(|stream| _ = stream.write_all(STATUS.as_bytes()));
        std::thread::sleep(Duration::from_millis(20));
    }
    drop(busy);
    eventually("the save is read", || server.get("/status")["state"] == "ready");
    assert_eq!(server.equal("d.wdb#a", "d.wdb#b"), "no");
}

#[test]
fn a_wrong_method_is_refused_in_json() {
    let sandbox = Sandbox::with(&[("d.wdb", DATA)]);
    let server = Serving::start(&sandbox, &["d.wdb"]);
    for (method, path, allowed) in [
        (Method::GET, "/query", "POST"),
        (Method::DELETE, "/equal", "GET,HEAD,POST"),
        (Method::POST, "/status", "GET,HEAD"),
        (Method::POST, "/", "GET,HEAD"),
        (Method::OPTIONS, "/page/main.js", "GET,HEAD"),
    ] {
        let request = || server.client.request(method.clone(), server.url.clone() + path);
        assert_eq!(request().send().unwrap().headers()["allow"], allowed);
        let (status, reply) = send(request());
        assert_eq!(status, 405);
        assert_eq!(reply["error"], format!("{path} does not take the method {method}"));
    }
}
