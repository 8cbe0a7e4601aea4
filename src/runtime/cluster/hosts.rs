//! The file that lists the processes of a cluster.

/// One `host:port` for each process, in order.
#[derive(Clone, Debug)]
pub(crate) struct Hosts(Vec<String>);

#[derive(Debug, thiserror::Error)]
pub(crate) enum HostsError {
    #[error("{file}:{line}: expected HOST:PORT, found `{found}`")]
    Malformed { file: String, line: usize, found: String },
    #[error("{file}:{line}: {address} is listed twice")]
    Repeated { file: String, line: usize, address: String },
    #[error("{file} lists no process")]
    Empty { file: String },
}

impl Hosts {
    /// `#` starts a comment.
    pub(crate) fn parse(file: &str, text: &str) -> Result<Self, HostsError> {
        let (file, mut addresses) = (file.to_owned(), Vec::new());
        for (line, text) in (1..).zip(text.lines()) {
            let address = text.split('#').next().unwrap_or_default().trim().to_owned();
            let is_valid = address.rsplit_once(':').is_some_and(|(host, port)| {
                !host.is_empty()
                    && !host.contains(char::is_whitespace)
                    && port.parse::<u16>().is_ok_and(|port| port > 0)
            });
            if addresses.contains(&address) {
                return Err(HostsError::Repeated { file, line, address });
            } else if is_valid {
                addresses.push(address);
            } else if !address.is_empty() {
                return Err(HostsError::Malformed { file, line, found: address });
            }
        }
        if addresses.is_empty() { Err(HostsError::Empty { file }) } else { Ok(Self(addresses)) }
    }

    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    pub(super) fn address(&self, process: usize) -> &str {
        &self.0[process]
    }
}
