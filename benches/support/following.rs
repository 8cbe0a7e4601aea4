//! Any running command that follows files, of which only the epochs and the memory matter.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};

pub struct Following {
    child: Child,
    output: BufReader<Box<dyn Read>>,
    /// What only the last line of an epoch holds.
    mark: &'static str,
}

impl Following {
    /// Waits for the first epoch.
    pub fn start(command: &mut Command, mark: &'static str) -> Self {
        let mut child = command.stdout(Stdio::piped()).spawn().expect("it starts");
        let output = Box::new(child.stdout.take().expect("a pipe"));
        Self::after_first_epoch(child, output, mark)
    }

    /// The epochs of a live `query` to the server that `command` starts.
    pub fn serve(command: &mut Command, query: &str) -> Self {
        command.args(["--listen", "127.0.0.1:0"]).stderr(Stdio::piped());
        let mut child = command.spawn().expect("it starts");
        let notes = BufReader::new(child.stderr.as_mut().expect("a pipe"));
        let note = notes.lines().next().expect("a note").expect("UTF-8");
        let host = note.split('/').nth(2).expect("an address");
        let body = serde_json::json!({ "text": query, "live": true }).to_string();
        let head = format!(
            "Host: {host}\r\nContent-Type: application/json\r\nContent-Length: {}",
            body.len()
        );
        let mut stream = TcpStream::connect(host).expect("the server listens");
        write!(stream, "POST /query HTTP/1.0\r\n{head}\r\n\r\n{body}").expect("a request");
        Self::after_first_epoch(child, Box::new(stream), "settled")
    }

    fn after_first_epoch(child: Child, output: Box<dyn Read>, mark: &'static str) -> Self {
        let mut following = Self { child, output: BufReader::new(output), mark };
        following.await_epoch();
        following
    }

    pub fn await_epoch(&mut self) {
        let mut lines = (&mut self.output).lines().map(|line| line.expect("UTF-8"));
        assert!(lines.any(|line| line.contains(self.mark)), "the output has ended");
    }

    /// Resident memory in bytes.
    pub fn memory(&self) -> f64 {
        super::memory::of_process(self.child.id(), "VmRSS:").unwrap_or(f64::NAN)
    }
}

impl Drop for Following {
    fn drop(&mut self) {
        self.child.kill().and_then(|()| self.child.wait()).expect("the process ends");
    }
}
