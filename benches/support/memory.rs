//! The memory of other processes, from Linux's `/proc`.

use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use super::Finished;

/// One line of a process's status, in bytes.
pub(super) fn of_process(id: u32, field: &str) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{id}/status")).ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix(field))?;
    Some(line.split_whitespace().next()?.parse::<f64>().ok()? * 1024.0)
}

/// Runs a command. Its peak memory in bytes is read every few milliseconds.
pub fn finish_with_peak(command: &mut Command) -> (Finished, f64) {
    let started = Instant::now();
    let mut child = command.stdout(Stdio::piped()).spawn().expect("the program starts");
    let pipe = child.stdout.take().expect("a pipe");
    let output = std::thread::spawn(|| std::io::read_to_string(pipe));
    let mut peak = f64::NAN;
    while child.try_wait().expect("a status").is_none() {
        peak = of_process(child.id(), "VmHWM:").unwrap_or(peak);
        std::thread::sleep(Duration::from_millis(5));
    }
    let ms = started.elapsed().as_secs_f64() * 1e3;
    assert!(child.wait().expect("a status").success(), "{command:?} failed");
    (Finished { output: output.join().expect("a reader").expect("UTF-8"), ms }, peak)
}
