//! The Oracle: questions a second against requests for its status, while a file is being edited.

pub mod support;

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use support::{Samples, Scratch, Table, number, ratio};

const SETS: usize = 30_000;
/// Two sets of the ring are equal exactly if their numbers agree modulo this.
const KINDS: usize = 4;
const CONNECTIONS: u64 = 4;
const REQUESTS: usize = 4_000;
const ROUNDS: usize = 5;
const BETWEEN_EDITS: Duration = Duration::from_millis(50);

fn main() {
    support::run_sections(&[("throughput", throughput)]);
}

fn throughput(scratch: &Scratch) {
    let table = Table::new([
        "files behind an answer",
        "status / s",
        "questions / s",
        "of status",
        "without versions",
        "of status",
        "epochs",
        "wrong",
    ]);
    for files in [3, 30, 250] {
        let ring = Ring::write(scratch, files);
        let server = Server::start(scratch);
        let is_over = AtomicBool::new(false);
        let rounds: Vec<_> = std::thread::scope(|scope| {
            scope.spawn(|| {
                for text in ring.firsts.iter().cycle().take_while(|_| !is_over.load(Relaxed)) {
                    scratch.save("0.wdb", text);
                    std::thread::sleep(BETWEEN_EDITS);
                }
            });
            let round = |_| {
                [
                    server.load(|client, _| client.get("/status").contains("ready")),
                    server.load(|client, random| ring.ask_with_versions(client, random)),
                    server.load(|client, random| ring.ask(client, random, "&versions=false")),
                ]
            };
            let rounds = (0..ROUNDS).map(round).collect();
            is_over.store(true, Relaxed);
            rounds
        });
        let [status, full, bare] = [0, 1, 2]
            .map(|at| rounds.iter().map(|round| round[at].0).collect::<Samples>().median());
        let wrong: usize = rounds.iter().flatten().map(|(_, wrong)| wrong).sum();
        let last: serde_json::Value =
            serde_json::from_str(server.connect().get("/status")).expect("JSON");
        table.row([
            &files.to_string(),
            &format!("{status:.0}"),
            &format!("{full:.0}"),
            &ratio(full, status),
            &format!("{bare:.0}"),
            &ratio(bare, status),
            &number(&last["epoch"]).to_string(),
            &wrong.to_string(),
        ]);
        assert_eq!(wrong, 0);
    }
}

/// Files in a cycle, so that every answer rests on all of them.
struct Ring {
    files: usize,
    /// Two versions of the first file. In each, `turn` is of the kind with that index.
    firsts: [String; 2],
    hashes: [String; 2],
}

impl Ring {
    fn write(scratch: &Scratch, files: usize) -> Self {
        let equation = |name: &str, set: usize, file: usize| {
            let (kind, next) = (set % KINDS, (file + 1) % files);
            format!("{name} = {{ kind:\"{kind}\", next:./{next}.wdb#s{set} }}\n")
        };
        let text = |file| -> String {
            (0..SETS / files).map(|set| equation(&format!("s{set}"), set, file)).collect()
        };
        let firsts = [0, 1].map(|kind| text(0) + &equation("turn", kind, 0));
        scratch.save("0.wdb", &firsts[0]);
        (1..files).for_each(|file| scratch.save(&format!("{file}.wdb"), &text(file)));
        let hashes = firsts.each_ref().map(|text| {
            let digest = ring::digest::digest(&ring::digest::SHA256, text.as_bytes());
            digest.as_ref().iter().map(|byte| format!("{byte:02x}")).collect()
        });
        Self { files, firsts, hashes }
    }

    fn pick(&self, random: &mut fastrand::Rng) -> (String, usize) {
        let set = random.usize(..SETS / self.files);
        (format!("{}.wdb%23s{set}", random.usize(..self.files)), set % KINDS)
    }

    /// Whether the answer about two random sets is right.
    fn ask(&self, client: &mut Client, random: &mut fastrand::Rng, flags: &str) -> bool {
        let ((x, left), (y, right)) = (self.pick(random), self.pick(random));
        says(client.get(&format!("/equal?x={x}&y={y}{flags}")), left == right)
    }

    /// Every other question is about the set that the edits change.
    fn ask_with_versions(&self, client: &mut Client, random: &mut fastrand::Rng) -> bool {
        if random.bool() {
            return self.ask(client, random, "");
        }
        let (x, kind) = self.pick(random);
        let reply = client.get(&format!("/equal?x={x}&y=0.wdb%23turn"));
        let hash = reply.split_once("/0.wdb\":").and_then(|(_, rest)| rest.split_once('}'));
        let version = self.hashes.iter().position(|own| hash.is_some_and(|at| at.0.contains(own)));
        version.is_some_and(|turn| says(reply, turn == kind))
    }
}

fn says(reply: &str, is_equal: bool) -> bool {
    reply.starts_with(if is_equal { r#"{"answer":"yes""# } else { r#"{"answer":"no""# })
}

struct Server {
    child: Child,
    address: String,
}

impl Server {
    fn start(scratch: &Scratch) -> Self {
        let mut command = scratch.hyperdelta("serve 0.wdb --listen 127.0.0.1:0");
        let mut child = command.stderr(Stdio::piped()).spawn().expect("it starts");
        let mut lines = BufReader::new(child.stderr.take().expect("a pipe")).lines();
        let first = lines.next().expect("a line").expect("UTF-8");
        std::thread::spawn(move || lines.count());
        let server = Self { child, address: first.split('/').nth(2).expect("a URL").to_owned() };
        assert!(server.connect().get("/status?wait=60000").contains("ready"));
        server
    }

    fn connect(&self) -> Client {
        let stream = TcpStream::connect(&self.address).expect("a connection");
        Client { stream: BufReader::new(stream), body: Vec::new() }
    }

    /// Requests a second, and how many of them `request` found wrongly answered.
    fn load(
        &self,
        request: impl Fn(&mut Client, &mut fastrand::Rng) -> bool + Sync,
    ) -> (f64, usize) {
        let work = |seed| {
            let (mut client, mut random) = (self.connect(), fastrand::Rng::with_seed(seed));
            (0..REQUESTS).filter(|_| !request(&mut client, &mut random)).count()
        };
        let started = Instant::now();
        let wrong = std::thread::scope(|scope| {
            let clients = (0..CONNECTIONS).map(|seed| scope.spawn(move || work(seed)));
            Vec::from_iter(clients).into_iter().map(|client| client.join().expect("it ends")).sum()
        });
        (CONNECTIONS as f64 * REQUESTS as f64 / started.elapsed().as_secs_f64(), wrong)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.child.kill().and_then(|()| self.child.wait()).expect("the server ends");
    }
}

/// As light as a client can be, so that it is the server that is measured.
struct Client {
    stream: BufReader<TcpStream>,
    body: Vec<u8>,
}

impl Client {
    fn get(&mut self, path: &str) -> &str {
        let request = format!("GET {path} HTTP/1.1\r\nhost: localhost\r\n\r\n");
        self.stream.get_mut().write_all(request.as_bytes()).expect("a request");
        let lines = (&mut self.stream).lines().map_while(Result::ok);
        let length = (lines.take_while(|line| !line.is_empty())).fold(None, |found, line| {
            found.or(line.strip_prefix("content-length: ").map(str::parse))
        });
        self.body.resize(length.and_then(Result::ok).expect("a length"), 0);
        self.stream.read_exact(&mut self.body).expect("a body");
        std::str::from_utf8(&self.body).expect("UTF-8")
    }
}
