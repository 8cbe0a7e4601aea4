//! The `serve` command.

use std::num::{NonZeroU16, NonZeroUsize};
use std::path::PathBuf;
use std::time::Duration;

use clap::Args;

use super::data::whole_files;
use super::failure::Failure;
use super::flags::{Flags, Polling, parse_seconds, parse_size};
use super::terminal;
use super::terminal::LoadBar;
use crate::server::{ClientLimits, Server, ServerError, ServerEvent, ServerOptions};

#[derive(Args)]
pub(super) struct Serve {
    /// Paths or URLs; the files that they link to are served too
    #[arg(required_unless_present = "set")]
    data: Vec<String>,
    /// Where to listen; port 0 takes any that is free
    #[arg(long, value_name = "HOST:PORT", default_value = "127.0.0.1:8642")]
    listen: String,
    /// A further host name by which clients may call the server; may be repeated
    #[arg(long, value_name = "NAME")]
    allow_host: Vec<String>,
    /// Query files for the page to offer
    #[arg(long, value_name = "FILE", num_args = 1..)]
    examples: Vec<PathBuf>,
    #[command(flatten)]
    polling: Polling,
    #[command(flatten)]
    flags: Flags,

    /// Largest body of a request
    #[arg(long, value_name = "SIZE", default_value = "16M", value_parser = parse_size)]
    #[arg(help_heading = "Limits on clients")]
    max_request_size: u64,
    /// Longest that a connection may wait for a whole request
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = parse_seconds)]
    #[arg(help_heading = "Limits on clients")]
    idle_timeout: Duration,
    /// Most queries that run at one time
    #[arg(long, value_name = "N", default_value = "16", help_heading = "Limits on clients")]
    max_queries: NonZeroU16,
    /// Longest that a query may take, at first or after a change
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = parse_seconds)]
    #[arg(help_heading = "Limits on clients")]
    query_timeout: Duration,
    /// Most rows that a query's joins may make, at first or after a change
    #[arg(
        long,
        value_name = "N",
        default_value_t = 20_000_000,
        help_heading = "Limits on clients"
    )]
    max_rows: u64,
    /// Most edges in the results of one request
    #[arg(long, value_name = "N", default_value_t = 1_000_000, help_heading = "Limits on clients")]
    max_result_edges: usize,
}

pub(super) fn serve(arguments: &Serve) -> Result<(), Failure> {
    let mut settings = arguments.flags.settings(&LoadBar::default())?;
    // The load goes on in the background, where `/status` reports on it.
    settings.data.progress = None;
    let options = ServerOptions {
        listen: arguments.listen.clone(),
        hosts: arguments.allow_host.clone(),
        files: whole_files(&arguments.data, &settings)?,
        examples: arguments.examples.clone(),
        poll: arguments.polling.poll,
        limits: ClientLimits {
            max_request_size: arguments.max_request_size.try_into().unwrap_or(usize::MAX),
            idle_timeout: arguments.idle_timeout,
            max_queries: NonZeroUsize::from(arguments.max_queries),
            query_timeout: arguments.query_timeout,
            max_rows: arguments.max_rows,
            max_result_edges: arguments.max_result_edges,
        },
    };
    let server =
        Server::start(options, settings, terminal::warning).map_err(|error| match error {
            ServerError::Session(error) => Failure::Session(error),
            ServerError::Listen(..) => Failure::Usage(error.to_string()),
        })?;
    terminal::note(format_args!("listening on http://{}/", server.address()));
    if !server.address().ip().is_loopback() {
        terminal::warning("whoever can reach this address can read all the served data");
    }
    server.run(tell)
}

fn tell(news: ServerEvent) {
    match news {
        ServerEvent::Settled { epoch, files, took } => {
            let ms = took.as_secs_f64() * 1e3;
            terminal::note(format_args!("epoch {epoch} settled in {ms:.1} ms, files: {files}"));
        }
        ServerEvent::Failed(error) => {
            terminal::error(format_args!("{error}\nwaiting for the next save"))
        }
        ServerEvent::Warning(warning) => terminal::warning(warning),
    }
}
