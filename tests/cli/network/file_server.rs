//! One file, with the validators and the conditional replies of a well-known server.

use std::sync::{Arc, Mutex};
use std::time::{Duration, UNIX_EPOCH};

use crate::site::{Request, Site, gzip, reply};

/// The second at which the server's clock starts.
pub const NOW: u64 = 1_700_000_000;

#[derive(Clone, Copy, PartialEq)]
pub enum Software {
    /// Its tag is the file's seconds and length.
    Nginx,
    /// With mod_deflate, it adds `-gzip` to the tag after it has compared that.
    Apache,
    /// `http.server` has no tags. It compares dates by their order, and its 304 has none.
    Python,
}

struct State {
    text: String,
    saved: u64,
    now: u64,
    bodies: usize,
}

#[derive(Clone)]
pub struct FileServer(Software, Arc<Mutex<State>>);

impl FileServer {
    pub fn new(software: Software, text: &str, saved: u64) -> Self {
        Self(
            software,
            Arc::new(Mutex::new(State { text: text.into(), saved, now: NOW, bodies: 0 })),
        )
    }

    /// Serves the file at every path.
    pub fn start(&self) -> Site {
        let server = self.clone();
        Site::start(move |request| server.answer(request))
    }

    pub fn save(&self, text: &str, saved: u64) {
        let mut state = self.1.lock().unwrap();
        (state.text, state.saved) = (text.into(), saved);
    }

    pub fn let_a_second_pass(&self) {
        self.1.lock().unwrap().now += 1;
    }

    /// How often the file has been sent.
    pub fn bodies(&self) -> usize {
        self.1.lock().unwrap().bodies
    }

    pub fn answer(&self, request: &Request) -> Vec<u8> {
        let State { text, saved, now, bodies } = &mut *self.1.lock().unwrap();
        let time = |seconds| UNIX_EPOCH + Duration::from_secs(seconds);
        let date = |name, seconds| format!("{name}: {}", httpdate::fmt_http_date(time(seconds)));
        let tag = match self.0 {
            Software::Nginx => Some(format!("{saved:x}-{:x}", text.len())),
            Software::Apache => Some(format!("{:x}-{:x}", text.len(), *saved * 1_000_000)),
            Software::Python => None,
        };
        let is_unchanged = match (request.header("if-none-match"), &tag) {
            (Some(held), Some(tag)) => held.split(", ").any(|it| it == format!("\"{tag}\"")),
            _ => (request.header("if-modified-since"))
                .is_some_and(|held| httpdate::parse_http_date(held).unwrap() >= time(*saved)),
        };
        let compresses = self.0 == Software::Apache
            && !is_unchanged
            && request.header("accept-encoding") == Some("gzip");
        let mark = if compresses { "-gzip" } else { "" };
        let mut headers = vec![date("Date", *now)];
        headers.extend(tag.map(|tag| format!("ETag: \"{tag}{mark}\"")));
        headers.extend(compresses.then(|| "Content-Encoding: gzip".to_owned()));
        headers.extend((!is_unchanged).then(|| "Content-Type: text/csv".to_owned()));
        if !is_unchanged || self.0 != Software::Python {
            headers.push(date("Last-Modified", *saved));
        }
        let headers = Vec::from_iter(headers.iter().map(String::as_str));
        if is_unchanged {
            return reply(304, &headers, "");
        }
        let body = if compresses { gzip(text) } else { text.clone().into_bytes() };
        let mut whole = reply(200, &headers, &body);
        match request.method.as_str() {
            "HEAD" => whole.truncate(whole.len() - body.len()),
            _ => *bodies += 1,
        }
        whole
    }
}
