//! The flags that spread a command over several processes.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use parking_lot::Mutex;

use super::failure::{DATA, Failure};
use super::flags::parse_seconds;
use super::terminal;
use crate::runtime::{ClusterConfig, ClusterError, Hosts, Leader, follow_leader};
use crate::store::decode_text;

#[derive(Args)]
#[command(next_help_heading = "Cluster")]
pub(super) struct ClusterFlags {
    /// Share the work among the processes in FILE, one HOST:PORT a line; needs a trusted network
    #[arg(long, value_name = "FILE", requires = "process")]
    hosts: Option<PathBuf>,
    /// Which line of the hosts file this process is; process 0 reads the files and prints
    #[arg(long, value_name = "I", requires = "hosts")]
    process: Option<usize>,
    /// How long another process may be missing or silent
    #[arg(long, value_name = "SECONDS", default_value = "20", value_parser = parse_seconds)]
    peer_timeout: Duration,
}

/// The arguments of a command that can run on a cluster.
#[derive(Args)]
pub(super) struct Clustered<A: Args> {
    #[command(flatten)]
    arguments: A,
    #[command(flatten)]
    cluster: ClusterFlags,
}

impl<A: Args> Clustered<A> {
    /// Runs `command`, or works for the process that does.
    pub(super) fn run(&self, command: fn(&A) -> Result<(), Failure>) -> Result<(), Failure> {
        let Some(config) = self.cluster.config()? else { return command(&self.arguments) };
        if config.process > 0 {
            return match follow_leader(config)? {
                0 => Ok(()),
                status => Err(Failure::Leader(status)),
            };
        }
        let leader = Leader::gather(config)?;
        let done = command(&self.arguments);
        leader.dismiss(done.as_ref().map_or_else(Failure::status, |()| 0));
        done
    }
}

impl ClusterFlags {
    fn config(&self) -> Result<Option<ClusterConfig>, Failure> {
        let Some((path, process)) = self.hosts.as_ref().zip(self.process) else { return Ok(None) };
        let file = path.display().to_string();
        let bytes = std::fs::read(path)
            .map_err(|error| Failure::Usage(format!("cannot read {file}: {error}")))?;
        let text = decode_text(&file, &bytes).map_err(|error| Failure::Usage(error.to_string()))?;
        let hosts =
            Hosts::parse(&file, &text).map_err(|error| Failure::Usage(error.to_string()))?;
        if process >= hosts.len() {
            return Err(Failure::Usage(format!(
                "--process {process}: {file} lists processes 0 to {}",
                hosts.len() - 1
            )));
        }
        Ok((hosts.len() > 1).then_some(ClusterConfig {
            hosts,
            process,
            timeout: self.peer_timeout,
            give_up,
        }))
    }
}

fn give_up(error: &ClusterError) -> ! {
    // Several threads may learn of a loss, and the first knows best.
    static FIRST: Mutex<()> = Mutex::new(());
    let _first = FIRST.lock();
    terminal::error(error);
    std::process::exit(DATA.into())
}
