//! The three experiments of the thesis's chapter 7, over a server that is slow to answer; and
//! what laziness costs where it saves nothing.

pub mod support;

use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::process::{Child, Stdio};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use support::{
    Bibliography, Samples, Scratch, Table, Watching, finish, median_ms, megabytes, ratio, time,
};

const LATENCY: Duration = Duration::from_millis(50);
const REPEATS: usize = 3;
/// Each family with the sets and the files of one of its two copies.
const EXPERIMENTS: [(&str, usize, usize); 3] = [("1", 51, 10), ("2", 70, 1), ("3", 61, 3)];

fn main() {
    support::run_sections(&[
        ("thesis", thesis),
        ("overhead", overhead),
        ("unread", unread),
        ("chains", chains),
    ]);
}

fn thesis(scratch: &Scratch) {
    let table = Table::new([
        "experiment",
        "sets a copy",
        "strategy",
        "time",
        "data files",
        "requests",
        "sent",
    ]);
    let web = Web::start(scratch.path(""));
    for (scale, (number, size, files)) in
        [1, 1000].into_iter().flat_map(|it| EXPERIMENTS.map(|e| (it, e)))
    {
        let (folder, size) = (format!("e{number}x{scale}"), size * scale);
        std::fs::create_dir(scratch.path(&folder)).expect("a folder");
        finish(
            &mut scratch
                .hyperdelta(&format!("generate thesis-{number} --size {size} -o {folder}/w.xml")),
        );
        finish(&mut scratch.hyperdelta(&format!("approximate {folder}")));
        let [first, second] = ["w.xml".to_owned(), format!("w-{}.xml", files + 1)]
            .map(|file| format!("{}/{folder}/{file}", web.url));
        let oracle = Oracle::start(scratch, &format!("{first} {second}"));
        let query = format!("boolean query {first}#root = {second}#root-2");
        for (strategy, flags) in [
            ("eager", "--eager"),
            ("lazy", "--no-approximations"),
            ("approximations", ""),
            ("Oracle", &format!("--no-approximations --oracle {}", oracle.url)),
        ] {
            let run = |_| {
                web.take_traffic();
                let done =
                    finish(scratch.hyperdelta(&format!("run --no-cache {flags} -e")).arg(&query));
                assert_eq!(done.output, "true\n");
                done.ms
            };
            let ms = (0..REPEATS).map(run).collect::<Samples>().median();
            let Traffic { data_files, requests, bytes } = web.take_traffic();
            let sent = if bytes < 100_000 {
                format!("{} kB", bytes.div_ceil(1000))
            } else {
                megabytes(bytes as f64)
            };
            let [size, data_files, requests] =
                [size, data_files, requests].map(|it| it.to_string());
            table.row([number, &size, strategy, &time(ms), &data_files, &requests, &sent]);
        }
    }
}

/// Every file is needed here.
fn overhead(scratch: &Scratch) {
    let mut bibliography = Bibliography::generate(scratch, 50_000, 250);
    let table = Table::new(["50,000 publications in 250 files", "eager", "lazy", "lazy / eager"]);
    let row = |name: &str, [eager, lazy]: [f64; 2]| {
        table.row([name, &time(eager), &time(lazy), &ratio(lazy, eager)]);
    };
    let flags = ["--eager", ""].map(|flag| format!("{} {flag}", Bibliography::FLAGS));
    for (name, condition) in [
        ("join", "'cites':c in p and 'year':\"2001\" in c"),
        ("equality", "'cites':c in p and c = First"),
    ] {
        let query =
            format!("set query collect {{ 'citing':p where 'publication':p in Bib, {condition} }}");
        let run = |flags: &String| {
            let once = |_| finish(scratch.hyperdelta(&format!("run {flags} -e")).arg(&query)).ms;
            (0..REPEATS).map(once).collect::<Samples>().median()
        };
        row(&format!("{name}: `run`"), flags.each_ref().map(run));
        let watched = flags.each_ref().map(|flags| {
            let (mut watching, load) = Watching::start(scratch, flags, &query);
            let edits = bibliography.edit(&mut watching, Bibliography::CITATION_OF_FIRST, 100);
            (load.ms, edits.iter().map(|epoch| epoch.ms).collect::<Samples>().median())
        });
        row(&format!("{name}: `watch`, first load"), watched.map(|(load, _)| load));
        row(&format!("{name}: `watch`, median edit"), watched.map(|(_, edit)| edit));
    }
}

/// All publications are compared, and one in each file has a link that is never needed.
fn unread(scratch: &Scratch) {
    let query = "set query collect { 'same':p where 'publication':p in Bib and p = First }";
    scratch.save("far.wdb", "x = { far:{} }");
    let table =
        Table::new(["publications", "label of the links", "", "eager", "lazy", "lazy / eager"]);
    for (size, files, label) in
        [(5000, 25, "source"), (50_000, 250, "source"), (50_000, 250, "cites")]
    {
        let mut bibliography = Bibliography::generate(scratch, size, files);
        for number in 2..=files {
            let file = format!("bib-{number}.xml");
            let link = format!(r#"<{label} set:href="./far.wdb#x"/><n>{number}</n></set:eqn>"#);
            scratch.save(&file, &scratch.read(&file).replacen("</set:eqn>", &link, 1));
        }
        let [eager, lazy] = ["--eager", ""].map(|flag| {
            let flags = format!("{} {flag}", Bibliography::FLAGS);
            let (mut watching, load) = Watching::start(scratch, &flags, query);
            let edits = bibliography.edit(&mut watching, Bibliography::CITATION_OF_FIRST, 100);
            let edits: Samples = edits.iter().map(|epoch| epoch.ms).collect();
            [load.ms, edits.median(), edits.percentile(99)]
        });
        for (at, name) in ["first load", "median edit", "99th percentile"].into_iter().enumerate() {
            let (size, [eager, lazy]) = (size.to_string(), [eager[at], lazy[at]]);
            table.row([&size, label, name, &time(eager), &time(lazy), &ratio(lazy, eager)]);
        }
    }
}

/// Each file shows that the next is needed.
fn chains(scratch: &Scratch) {
    let table = Table::new(["files in a chain", "query", "eager", "lazy", "lazy / eager"]);
    for files in [1000, 4000, 10_000] {
        let words = format!(
            "generate chain --size {} --copies 2 --files {} -o c.wdb",
            2 * files,
            2 * files
        );
        finish(&mut scratch.hyperdelta(&words));
        let walk = "boolean query exists path <./c.wdb#root> next* <x> . x = {}".to_owned();
        let compare = format!("boolean query ./c.wdb#root = ./c-{}.wdb#root-2", files + 1);
        for (name, query) in [("walk", walk), ("compare two", compare)] {
            let [eager, lazy] = ["--eager", ""].map(|flag| {
                median_ms(7, scratch.hyperdelta(&format!("run {flag} -e")).arg(&query))
            });
            table.row([&files.to_string(), name, &time(eager), &time(lazy), &ratio(lazy, eager)]);
        }
    }
}

#[derive(Default)]
struct Traffic {
    data_files: usize,
    requests: usize,
    bytes: usize,
}

/// Serves a folder on loopback, and waits for [`LATENCY`] before each answer.
struct Web {
    url: String,
    traffic: Arc<Mutex<Traffic>>,
}

impl Web {
    fn start(root: PathBuf) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").expect("a port");
        let url = format!("http://{}", listener.local_addr().expect("an address"));
        let web = Self { url, traffic: Arc::default() };
        let traffic = web.traffic.clone();
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let (root, traffic) = (root.clone(), traffic.clone());
                std::thread::spawn(move || answer(&stream, &root, &traffic));
            }
        });
        web
    }

    fn take_traffic(&self) -> Traffic {
        std::mem::take(&mut self.traffic.lock().expect("no panic"))
    }
}

fn answer(mut stream: &TcpStream, root: &Path, traffic: &Mutex<Traffic>) -> Option<()> {
    let lines = BufReader::new(stream).lines().map_while(Result::ok);
    let request: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
    let (method, rest) = request.first()?.split_once(" /")?;
    let path = root.join(rest.split(' ').next()?);
    std::thread::sleep(LATENCY);
    let head = match path.metadata() {
        Ok(file) => {
            let date = httpdate::fmt_http_date(file.modified().ok()?);
            format!("200 OK\r\nLast-Modified: {date}\r\nContent-Length: {}", file.len())
        }
        Err(_) => "404 Not Found\r\nContent-Length: 0".to_owned(),
    };
    let body = if method == "GET" { std::fs::read(&path).unwrap_or_default() } else { Vec::new() };
    {
        let mut traffic = traffic.lock().ok()?;
        traffic.requests += 1;
        traffic.bytes += body.len();
        traffic.data_files += usize::from(!body.is_empty() && !rest.contains(".approximation."));
    }
    let head = format!("HTTP/1.1 {head}\r\nConnection: close\r\n\r\n");
    stream.write_all(&[head.as_bytes(), &body].concat()).ok()
}

/// A `serve` that has loaded its data.
struct Oracle {
    child: Child,
    url: String,
}

impl Oracle {
    fn start(scratch: &Scratch, data: &str) -> Self {
        let mut command = scratch
            .hyperdelta(&format!("serve --listen 127.0.0.1:0 --no-cache --poll 9999 {data}"));
        let mut child = command.stderr(Stdio::piped()).spawn().expect("the server starts");
        let mut messages =
            BufReader::new(child.stderr.take().expect("a pipe")).lines().map_while(Result::ok);
        let first = messages.next().expect("an address");
        let url = first.strip_prefix("listening on ").expect("an address").to_owned();
        let mut status =
            TcpStream::connect(url.trim_start_matches("http://").trim_end_matches('/'))
                .expect("the server listens");
        write!(status, "GET /status?wait=60000 HTTP/1.0\r\nHost: localhost\r\n\r\n")
            .expect("a request");
        assert!(std::io::read_to_string(status).is_ok_and(|status| status.contains("ready")));
        std::thread::spawn(move || messages.count());
        Self { child, url }
    }
}

impl Drop for Oracle {
    fn drop(&mut self) {
        _ = self.child.kill().and_then(|()| self.child.wait());
    }
}
