//! Connects processes to each other, or says which one is missing.

use std::io;
use std::net::{TcpListener, TcpStream, ToSocketAddrs};
use std::thread;
use std::time::{Duration, Instant};

use foldhash::HashMap;

use super::wire::{CONTROL, Greeting, JobId, Message};
use super::{ClusterConfig, ClusterError, wire};

const VERSION: &str = env!("CARGO_PKG_VERSION");
const RETRY: Duration = Duration::from_millis(5);

/// A connection to each other process, by its number.
pub(crate) struct Sockets {
    pub(crate) process: usize,
    pub(crate) peers: Vec<Option<TcpStream>>,
}

/// Of two processes, the one with the higher number calls the other.
pub(super) struct Mesh {
    config: ClusterConfig,
    listener: TcpListener,
    /// Connections that have come in, perhaps for a later job.
    arrived: HashMap<(JobId, usize), TcpStream>,
}

impl Mesh {
    pub(super) fn listen(config: &ClusterConfig) -> Result<Self, ClusterError> {
        let address = config.hosts.address(config.process);
        let listener = TcpListener::bind(address)
            .and_then(|listener| listener.set_nonblocking(true).map(|()| listener));
        let listener = listener.map_err(|cause| ClusterError::Listen {
            address: address.to_owned(),
            cause: cause.to_string(),
        })?;
        Ok(Self { config: config.clone(), listener, arrived: HashMap::default() })
    }

    pub(super) fn connect_all(&mut self, job: JobId) -> Result<Sockets, ClusterError> {
        let (process, deadline) = (self.config.process, Instant::now() + self.config.timeout);
        let called = (0..process).map(|peer| self.call(peer, job, deadline).map(Some));
        let mut peers = called.collect::<Result<Vec<_>, _>>()?;
        let callers = process + 1..self.config.hosts.len();
        callers.clone().try_for_each(|peer| self.wait_for(peer, job, deadline))?;
        peers.push(None);
        peers.extend(callers.map(|peer| self.arrived.remove(&(job, peer))));
        Ok(Sockets { process, peers })
    }

    /// Tells the followers that have joined why the cluster does not come about.
    pub(super) fn turn_away(&self, error: &ClusterError) {
        for (_, stream) in self.arrived.iter().filter(|((job, _), _)| *job == CONTROL) {
            _ = wire::send(stream, &Message::Abort(error.clone()));
        }
    }

    pub(super) fn call(
        &self,
        peer: usize,
        job: JobId,
        deadline: Instant,
    ) -> Result<TcpStream, ClusterError> {
        let ClusterConfig { hosts, process, timeout, .. } = &self.config;
        let greeting = Greeting {
            version: VERSION.to_owned(),
            processes: hosts.len(),
            process: *process,
            job,
        };
        let attempt = || {
            let mut connected = Err(io::Error::other("its name has no address"));
            for address in hosts.address(peer).to_socket_addrs()? {
                let left = deadline.saturating_duration_since(Instant::now()).max(RETRY);
                connected = connected.or_else(|_| TcpStream::connect_timeout(&address, left));
            }
            let stream = connected?;
            stream.set_nodelay(true)?;
            wire::send(&stream, &greeting).map(|()| stream)
        };
        loop {
            match attempt() {
                Ok(stream) => return Ok(stream),
                Err(_) if Instant::now() < deadline => thread::sleep(10 * RETRY),
                Err(cause) => {
                    return Err(self
                        .config
                        .blame(peer, format!("could not be reached within {timeout:?}: {cause}")));
                }
            }
        }
    }

    fn wait_for(&mut self, peer: usize, job: JobId, deadline: Instant) -> Result<(), ClusterError> {
        while !self.arrived.contains_key(&(job, peer)) {
            if Instant::now() >= deadline {
                return Err(self
                    .config
                    .blame(peer, format!("did not join within {:?}", self.config.timeout)));
            }
            // Whatever else knocks at the port is ignored.
            match self.listener.accept().and_then(|(stream, _)| greeted(stream)) {
                Ok((greeting, stream)) => self.admit(&greeting, stream)?,
                Err(_) => thread::sleep(RETRY),
            }
        }
        Ok(())
    }

    fn admit(&mut self, greeting: &Greeting, stream: TcpStream) -> Result<(), ClusterError> {
        let Greeting { version, processes, process, job } = greeting;
        if *process >= self.config.hosts.len() {
            return Ok(());
        }
        if version != VERSION {
            return Err(self
                .config
                .blame(*process, format!("runs version {version:?}, not {VERSION}")));
        }
        if *processes != self.config.hosts.len() {
            return Err(self
                .config
                .blame(*process, format!("has another hosts file, of {processes} processes")));
        }
        self.arrived.insert((*job, *process), stream);
        Ok(())
    }
}

fn greeted(stream: TcpStream) -> io::Result<(Greeting, TcpStream)> {
    const MAX_BYTES: u64 = 1 << 10;
    const PATIENCE: Duration = Duration::from_secs(2);
    stream.set_nonblocking(false)?;
    stream.set_nodelay(true)?;
    stream.set_read_timeout(Some(PATIENCE))?;
    let greeting = wire::receive(&stream, MAX_BYTES)?;
    stream.set_read_timeout(None)?;
    Ok((greeting, stream))
}

/// Has `lost` called, with the peer's number, in place of the panic with which timely's network
/// threads meet a broken connection. The thread then stays parked.
pub(super) fn on_broken_connection(lost: impl Fn(usize) + Send + Sync + 'static) {
    let ordinary = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        let thread = thread::current();
        let peer = ["timely:recv-", "timely:send-"]
            .iter()
            .find_map(|prefix| thread.name()?.strip_prefix(prefix)?.parse().ok());
        let Some(peer) = peer else { return ordinary(panic) };
        lost(peer);
        loop {
            thread::park();
        }
    }));
}
