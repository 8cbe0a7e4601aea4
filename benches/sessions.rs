//! A further query on data that a process holds already.

pub mod support;

use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use support::{Bibliography, Samples, Scratch, Table, ratio, time};

const REPEATS: usize = 11;
/// It opens every publication.
const LARGE: &str = "boolean query exists 'publication':p in Bib . exists 'cites':x in p . true;";
const SMALL: &str =
    "set query collect { l:x where 'cites':c in ./bib.xml#p2, 'title':t in c, l:x in t };";

fn main() {
    support::run_sections(&[("second", second)]);
}

fn second(scratch: &Scratch) {
    Bibliography::generate(scratch, 200_000, 250);
    let table = Table::new([
        "200,000 publications in 250 files",
        "first query",
        "the same again",
        "a small query",
        "after a save",
        "small / first",
        "after a save / first",
    ]);
    let row = |name: &str, ask: &mut dyn FnMut(&str), await_save: &dyn Fn()| {
        let mut timed = |query: &str| {
            let started = Instant::now();
            ask(query);
            started.elapsed().as_secs_f64() * 1e3
        };
        let first = timed(LARGE);
        let [again, small] =
            [LARGE, SMALL].map(|it| (0..REPEATS).map(|_| timed(it)).collect::<Samples>().median());
        let original = scratch.read("bib-2.xml");
        let after_save = |save: usize| {
            let note = format!("<note>{save}</note></set:eqn>");
            scratch.save("bib-2.xml", &original.replacen("</set:eqn>", &note, 1));
            await_save();
            timed(SMALL)
        };
        let saved = (0..REPEATS).map(after_save).collect::<Samples>().median();
        let [a, b, c, d] = [first, again, small, saved].map(time);
        table.row([name, &a, &b, &c, &d, &share(small, first), &share(saved, first)]);
    };
    // A file that is younger than the clock's tick is read again, to be sure.
    let age = || std::thread::sleep(Duration::from_millis(300));
    for name in ["`repl`", "`repl`, with an unread link"] {
        age();
        let mut repl = Process::start(scratch, "repl --format json");
        let mut input = repl.0.stdin.take().expect("a pipe");
        let mut lines = BufReader::new(repl.0.stdout.take().expect("a pipe")).lines();
        let mut ask = |query: &str| {
            writeln!(input, "{query}").expect("the REPL reads");
            lines.next().expect("an answer").expect("UTF-8");
        };
        row(name, &mut ask, &age);
        scratch.save("far.wdb", "x = {}");
        let link = r#"<source set:href="./far.wdb#x"/></set:eqn>"#;
        scratch.save("bib-3.xml", &scratch.read("bib-3.xml").replacen("</set:eqn>", link, 1));
    }
    let mut server = Process::start(scratch, "serve --listen 127.0.0.1:0");
    let mut messages = BufReader::new(server.0.stderr.take().expect("a pipe")).lines();
    let first = messages.next().expect("an address").expect("UTF-8");
    let address = first.trim_start_matches("listening on http://").trim_end_matches('/');
    std::thread::spawn(move || messages.count());
    row("`serve`", &mut |query| post(address, query), &age);
}

fn share(part: f64, whole: f64) -> String {
    format!("1/{}", ratio(whole, part).trim_end_matches('×'))
}

fn post(address: &str, query: &str) {
    let body = serde_json::json!({ "text": query }).to_string();
    let head = "POST /query HTTP/1.0\r\nHost: localhost\r\nContent-Type: application/json";
    let request = format!("{head}\r\nContent-Length: {}\r\n\r\n{body}", body.len());
    let mut stream = TcpStream::connect(address).expect("the server listens");
    stream.write_all(request.as_bytes()).expect("a request");
    let reply = std::io::read_to_string(stream).expect("a reply");
    assert!(reply.contains(r#""settled":true"#), "{reply}");
}

struct Process(Child);

impl Process {
    fn start(scratch: &Scratch, words: &str) -> Self {
        let mut command = scratch.hyperdelta(&format!("{words} {}", Bibliography::FLAGS));
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        Self(command.spawn().expect("it starts"))
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        _ = self.0.kill().and_then(|()| self.0.wait());
    }
}
