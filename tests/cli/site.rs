//! A web server on loopback whose every answer a test decides.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

use flate2::write::GzEncoder;
use rustls::{ServerConfig, ServerConnection, StreamOwned};

#[derive(Clone, Debug)]
pub struct Request {
    pub method: String,
    pub path: String,
    headers: Vec<String>,
    /// How many requests for this path came before.
    pub repeats: usize,
}

impl Request {
    pub fn header(&self, name: &str) -> Option<&str> {
        let mut fields = self.headers.iter().filter_map(|line| line.split_once(": "));
        fields.find(|(field, _)| field.eq_ignore_ascii_case(name)).map(|(_, value)| value)
    }
}

pub struct Site {
    pub url: String,
    log: Arc<Mutex<Vec<Request>>>,
}

impl Site {
    /// `answer` gives the bytes to send, after which the connection is closed.
    pub fn start(answer: impl Fn(&Request) -> Vec<u8> + Send + Sync + 'static) -> Self {
        Self::listen("http", |stream| stream, answer)
    }

    pub fn start_tls(
        config: Arc<ServerConfig>,
        answer: impl Fn(&Request) -> Vec<u8> + Send + Sync + 'static,
    ) -> Self {
        let session = move || ServerConnection::new(config.clone()).unwrap();
        Self::listen("https", move |stream| StreamOwned::new(session(), stream), answer)
    }

    fn listen<S: Read + Write + Send + 'static>(
        scheme: &str,
        wrap: impl Fn(TcpStream) -> S + Send + 'static,
        answer: impl Fn(&Request) -> Vec<u8> + Send + Sync + 'static,
    ) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("{scheme}://{}", listener.local_addr().unwrap());
        let site = Self { url, log: Arc::default() };
        let (log, answer) = (site.log.clone(), Arc::new(answer));
        std::thread::spawn(move || {
            for mut stream in listener.incoming().flatten().map(wrap) {
                let (log, answer) = (log.clone(), answer.clone());
                std::thread::spawn(move || {
                    let request = receive(&mut stream, &log)?;
                    stream.write_all(&answer(&request)).and_then(|()| stream.flush()).ok()
                });
            }
        });
        site
    }

    pub fn requests(&self) -> Vec<Request> {
        self.log.lock().unwrap().clone()
    }

    pub fn paths(&self) -> Vec<String> {
        self.requests().into_iter().map(|request| request.path).collect()
    }
}

fn receive(stream: impl Read, log: &Mutex<Vec<Request>>) -> Option<Request> {
    let mut lines = BufReader::new(stream).lines().map_while(Result::ok);
    let first = lines.next()?;
    let mut words = first.split(' ').map(str::to_owned);
    let (method, path) = (words.next()?, words.next()?);
    let headers = lines.take_while(|line| !line.is_empty()).collect();
    let mut log = log.lock().unwrap();
    let repeats = log.iter().filter(|earlier| earlier.path == path).count();
    log.push(Request { method, path, headers, repeats });
    log.last().cloned()
}

pub fn gzip(text: &str) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

pub fn reply(status: u16, headers: &[&str], body: impl AsRef<[u8]>) -> Vec<u8> {
    let (body, headers) = (body.as_ref(), headers.iter().map(|header| format!("{header}\r\n")));
    let length = format!("Connection: close\r\nContent-Length: {}", body.len());
    let head = format!("HTTP/1.1 {status} -\r\n{}{length}\r\n\r\n", String::from_iter(headers));
    [head.as_bytes(), body].concat()
}
