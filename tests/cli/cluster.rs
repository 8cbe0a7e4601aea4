//! Several processes on loopback.

use std::io::{Read, Write};
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};

use crate::support::Sandbox;
use crate::watching::Watching;

const RING: &str = "
    all = { n:a, n:b, n:c, n:d, m:e }
    a = { next:b, name:\"Ada\" }
    b = { next:a, name:\"Ada\" }
    c = { next:d, name:\"Cy\" }
    d = { next:a }
    e = { next:e, name:\"Ada\" }";

const QUERIES: &str = "
    set query collect { 'same':call Pair(x, y) where 'n':x in D, 'm':y in D and x = y };
    set query separate { l:x in TC D where l = '*a*' or l < 'D' };
    set query call HorizontalTC(collect { 'null':call Pair(x, y) where _:x in D, 'next':y in x });
    set query recursion p { l:x in D where not exists _:y in call Can(p) . 'next':y in x };
    boolean query count(D) = 4;
    select upper(x/name) as loud, count(*), sum(length(x/name) / 2) from x in D/_
    group by loud order by loud desc limit 2;
    select x/name, count(select y from y in D/_ where length(y/name) < length(x/name)) from x in D/n;";

/// A process that is ended with its test.
struct Process(Child);

impl Process {
    fn start(mut command: Command) -> Self {
        Self(command.stdin(Stdio::null()).spawn().unwrap())
    }

    /// The exit status, the output and the messages.
    fn finish(mut self) -> (Option<i32>, String, String) {
        let output = std::io::read_to_string(self.0.stdout.take().unwrap()).unwrap();
        let messages = std::io::read_to_string(self.0.stderr.take().unwrap()).unwrap();
        (self.0.wait().unwrap().code(), output, messages)
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// A sandbox with data and a hosts file, and the addresses in that.
fn cluster(processes: usize) -> (Sandbox, Vec<String>) {
    // The ports are let go before they are used. On an address of their own no other test takes them.
    let last = if cfg!(target_os = "linux") { fastrand::u8(2..255) } else { 1 };
    let free = |_| TcpListener::bind((Ipv4Addr::new(127, 0, 0, last), 0)).unwrap();
    let listeners: Vec<_> = (0..processes).map(free).collect();
    let addresses: Vec<_> =
        listeners.iter().map(|port| port.local_addr().unwrap().to_string()).collect();
    let hosts = format!("\u{feff}# a test\r\n\r\n{}\r\n", addresses.join("\r\n"));
    (Sandbox::with(&[("d.wdb", RING), ("q.delta", QUERIES), ("hosts", &hosts)]), addresses)
}

fn on<'a>(process: &'a str, arguments: &[&'a str]) -> Vec<&'a str> {
    [arguments, &["--hosts", "hosts", "--process", process]].concat()
}

const RUN: [&str; 5] = ["run", "q.delta", "--set", "D=d.wdb#all", "--expand"];

#[test]
fn several_processes_give_the_answers_of_one() {
    for (processes, workers) in [(2, "1"), (3, "2")] {
        let (sandbox, _) = cluster(processes);
        let arguments = [&RUN[..], &["--workers", workers]].concat();
        let follower =
            |process: usize| Process::start(sandbox.command(&on(&process.to_string(), &arguments)));
        let followers: Vec<_> = (1..processes).map(follower).collect();
        assert_eq!(sandbox.run(&on("0", &arguments)).output(), sandbox.run(&RUN).output());
        for follower in followers {
            assert_eq!(follower.finish(), (Some(0), String::new(), String::new()));
        }
    }
}

#[test]
fn watch_follows_edits_of_data_and_queries_and_ends_when_a_peer_dies() {
    let (sandbox, _) = cluster(2);
    let query = |label| {
        format!("set query collect {{ {label}:{{}} where l:x in D, 'm':y in D and x = y }}")
    };
    sandbox.write("q.delta", &query("l"));
    let arguments = ["q.delta", "--set", "D=d.wdb#all"];
    let follower =
        Process::start(sandbox.command(&on("1", &[&["watch"], &arguments[..]].concat())));
    let mut watching = Watching::json(&sandbox, &on("0", &arguments));
    watching.expect(&["{m n}"]);
    sandbox.save("d.wdb", &RING.replace("next:e", "next:c"));
    watching.expect(&["{m}"]);
    sandbox.save("q.delta", &query("'found'"));
    watching.expect(&["{found}"]);
    drop(follower);
    assert_eq!(watching.exit_status(), Some(3));
}

/// Each process must end with one message, which starts with `blame`.
fn expect_blame(survivors: impl IntoIterator<Item = Process>, blame: &str) {
    for (status, _, messages) in survivors.into_iter().map(Process::finish) {
        let errors: Vec<_> = messages.lines().filter(|line| line.starts_with("error")).collect();
        assert_eq!((status, errors.len()), (Some(3), 1), "{messages}");
        assert!(errors[0].starts_with(&format!("error: {blame}")), "{messages}");
    }
}

/// Four processes of a `watch` that has given its first answer.
fn watching_cluster(sandbox: &Sandbox, flags: &[&str]) -> Vec<Process> {
    let arguments = [&["watch", "-e", "boolean query ./d.wdb#a = ./d.wdb#b"], flags].concat();
    let start = |at: usize| Process::start(sandbox.command(&on(&at.to_string(), &arguments)));
    let mut processes: Vec<_> = (0..4).map(start).collect();
    processes[0].0.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    processes
}

#[test]
fn every_survivor_names_the_process_that_died() {
    for dead in 0..4 {
        let (sandbox, addresses) = cluster(4);
        let mut processes = watching_cluster(&sandbox, &[]);
        drop(processes.remove(dead));
        expect_blame(processes, &format!("process {dead} at {} has gone away", addresses[dead]));
    }
}

#[cfg(unix)]
#[test]
fn every_survivor_names_the_process_that_hangs() {
    let (sandbox, addresses) = cluster(4);
    let mut processes = watching_cluster(&sandbox, &["--peer-timeout", "3"]);
    let hanging = processes.remove(2);
    let stop = format!("kill -STOP {}", hanging.0.id());
    assert!(Command::new("sh").args(["-c", &stop]).status().unwrap().success());
    expect_blame(processes, &format!("process 2 at {} has been silent", addresses[2]));
}

#[test]
fn every_process_names_the_one_that_never_joined() {
    let (sandbox, addresses) = cluster(4);
    let arguments = [&RUN[..], &["--peer-timeout", "3"]].concat();
    let started = ["0", "1", "3"].map(|at| Process::start(sandbox.command(&on(at, &arguments))));
    expect_blame(started, &format!("process 2 at {} did not join", addresses[2]));
}

#[test]
fn a_missing_process_is_named() {
    let (sandbox, addresses) = cluster(2);
    let arguments = [&RUN[..], &["--peer-timeout", "0.3"]].concat();
    sandbox
        .run(&on("0", &arguments))
        .assert_fails(3, &format!("process 1 at {} did not join", addresses[1]));
    sandbox
        .run(&on("1", &arguments))
        .assert_fails(3, &format!("process 0 at {} could not be reached", addresses[0]));
}

#[test]
fn a_silent_leader_is_given_up() {
    let (sandbox, addresses) = cluster(2);
    let _silent = TcpListener::bind(&addresses[0]).unwrap();
    let arguments = [&RUN[..], &["--peer-timeout", "0.3"]].concat();
    sandbox.run(&on("1", &arguments)).assert_fails(3, "has been silent");
}

#[test]
fn a_stray_connection_is_ignored_and_an_error_reaches_every_process() {
    let (sandbox, addresses) = cluster(2);
    let arguments = ["run", "-e", "set query ./absent.wdb"];
    let leader = Process::start(sandbox.command(&on("0", &arguments)));
    let mut stray =
        std::iter::repeat_with(|| TcpStream::connect(&addresses[0])).find_map(Result::ok).unwrap();
    stray.write_all(b"GET / HTTP/1.0\r\n\r\n").unwrap();
    drop(stray);
    sandbox.run(&on("1", &arguments)).assert_fails(3, "process 0 failed");
    let (status, output, messages) = leader.finish();
    assert_eq!((status, output.as_str()), (Some(3), ""));
    assert!(messages.contains("absent.wdb"), "{messages}");
}

#[test]
fn a_bad_hosts_file_is_wrong_usage() {
    let (sandbox, _) = cluster(2);
    sandbox.run(&on("2", &RUN)).assert_fails(2, "lists processes 0 to 1");
    sandbox.write("hosts", "127.0.0.1:1\nlocalhost\n");
    sandbox.run(&on("0", &RUN)).assert_fails(2, "hosts:2: expected HOST:PORT");
}
