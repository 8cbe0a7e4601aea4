//! Reading with a bound on size.

use std::io::{self, Read};

/// Reads to the end of `source`, which claims to hold `size` bytes.
pub(super) fn read_limited(source: impl Read, size: u64, max_size: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if size <= max_size {
        bytes.try_reserve_exact(size as usize)?;
        source.take(max_size.saturating_add(1)).read_to_end(&mut bytes)?;
    }
    if size.max(bytes.len() as u64) > max_size {
        let message = format!("it is larger than {max_size} bytes; raise --max-file-size");
        return Err(io::Error::new(io::ErrorKind::FileTooLarge, message));
    }
    Ok(bytes)
}
