//! A running `serve`, and a client of it.

use std::io::{self, BufRead, BufReader};
use std::process::Child;
use std::time::{Duration, Instant};

use reqwest::blocking::{Client, RequestBuilder};
use serde_json::{Value, json};

use crate::support::Sandbox;

/// Only keeps a broken test from hanging.
const GIVE_UP: Duration = Duration::from_secs(60);

pub struct Serving {
    child: Child,
    pub url: String,
    pub client: Client,
}

/// The lines of a query's reply. Dropping it closes the connection.
pub struct Stream(Box<dyn Iterator<Item = io::Result<String>> + Send>);

impl Serving {
    pub fn start(sandbox: &Sandbox, arguments: &[&str]) -> Self {
        Self::wrapped(sandbox, &[], arguments)
    }

    pub fn wrapped(sandbox: &Sandbox, wrapper: &[&str], arguments: &[&str]) -> Self {
        let arguments = [&["serve", "--listen", "127.0.0.1:0"], arguments].concat();
        let mut child = sandbox.wrapped(wrapper, &arguments).spawn().unwrap();
        let (mut messages, mut line) =
            (BufReader::new(child.stderr.take().unwrap()), String::new());
        messages.read_line(&mut line).unwrap();
        std::thread::spawn(move || io::copy(&mut messages, &mut io::sink()));
        let url = line.strip_prefix("listening on ").expect(&line).trim_end_matches("/\n").into();
        Self { child, url, client: client() }
    }

    /// Returns once the first load is over.
    pub fn loaded(sandbox: &Sandbox, arguments: &[&str]) -> Self {
        let server = Self::start(sandbox, arguments);
        assert_ne!(server.get("/status?wait=60000")["state"], "loading");
        server
    }

    pub fn get(&self, path: &str) -> Value {
        send(self.client.get(self.url.clone() + &path.replace('#', "%23"))).1
    }

    pub fn posting(&self, path: &str, body: &Value) -> RequestBuilder {
        self.client.post(self.url.clone() + path).body(body.to_string())
    }

    pub fn post(&self, path: &str, body: Value) -> Value {
        send(self.posting(path, &body)).1
    }

    /// Waits for the answer as long as one may come.
    pub fn equal(&self, x: &str, y: &str) -> Value {
        self.get(&format!("/equal?x={x}&y={y}&wait=60000"))["answer"].take()
    }

    pub fn query(&self, request: Value) -> Stream {
        let response = self.posting("/query", &request).send().unwrap();
        Stream(Box::new(BufReader::new(response.error_for_status().unwrap()).lines()))
    }

    pub fn live(&self, text: &str) -> Stream {
        self.query(json!({ "text": text, "live": true, "equations": true }))
    }
}

impl Drop for Serving {
    fn drop(&mut self) {
        self.child.kill().unwrap();
        self.child.wait().unwrap();
    }
}

impl Iterator for Stream {
    type Item = Value;

    fn next(&mut self) -> Option<Value> {
        Some(serde_json::from_str(&self.0.next()?.unwrap()).unwrap())
    }
}

impl Stream {
    /// That field of the next line that has it.
    #[track_caller]
    pub fn field(&mut self, name: &str) -> Value {
        self.find_map(|line| line.get(name).cloned()).expect(name)
    }

    #[track_caller]
    pub fn expect_error(&mut self, mention: &str) {
        let error = self.field("error").to_string();
        assert!(error.contains(mention), "no `{mention}` in: {error}");
    }
}

pub fn client() -> Client {
    #[expect(deprecated, reason = "the provider that the binary uses")]
    let provider = rustls::crypto::ring::default_provider();
    _ = provider.install_default();
    Client::builder().no_proxy().tls_certs_only([]).timeout(GIVE_UP).build().unwrap()
}

pub fn send(request: RequestBuilder) -> (u16, Value) {
    let response = request.send().unwrap();
    (response.status().as_u16(), serde_json::from_reader(response).unwrap())
}

#[track_caller]
pub fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    let started = Instant::now();
    while !holds() {
        assert!(started.elapsed() < GIVE_UP, "never: {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}
