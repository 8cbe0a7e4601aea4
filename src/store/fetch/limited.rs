//! Reading with a bound on size.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

/// Reads to the end of `source`, which claims to hold `size` bytes.
pub(super) fn read_limited(source: impl Read, size: u64, max_size: u64) -> io::Result<Vec<u8>> {
    read_on(Vec::new(), source, size, max_size)
}

pub(super) fn read_file(path: &Path, max_size: u64) -> io::Result<Vec<u8>> {
    let mut file = File::open(path)?;
    let size = file.metadata()?.len();
    let start = if size <= max_size { read_in_parallel(&mut file, size as usize) } else { None };
    read_on(start.unwrap_or_default(), file, size, max_size)
}

/// `size` counts `bytes` too.
fn read_on(mut bytes: Vec<u8>, source: impl Read, size: u64, max_size: u64) -> io::Result<Vec<u8>> {
    if size <= max_size {
        bytes.try_reserve_exact(size as usize - bytes.len())?;
        source.take(max_size.saturating_add(1) - bytes.len() as u64).read_to_end(&mut bytes)?;
    }
    if size.max(bytes.len() as u64) > max_size {
        let message = format!("it is larger than {max_size} bytes; raise --max-file-size");
        return Err(io::Error::new(io::ErrorKind::FileTooLarge, message));
    }
    Ok(bytes)
}

/// The first `size` bytes of a long file, after which it then stands. Most of a read from the system's
/// cache is spent on getting fresh pages, which all cores can do at once.
#[cfg(unix)]
fn read_in_parallel(file: &mut File, size: usize) -> Option<Vec<u8>> {
    use std::io::{Seek, SeekFrom};
    use std::os::unix::fs::FileExt;

    use rayon::prelude::*;

    const BLOCK: usize = 2 << 20;
    // Zeroed memory cannot be asked for without the risk of an abort.
    Vec::<u8>::new().try_reserve_exact(Some(size).filter(|&size| size >= 2 * BLOCK)?).ok()?;
    let mut bytes = vec![0; size];
    let read = |(at, block): (usize, &mut [u8])| file.read_exact_at(block, (at * BLOCK) as u64);
    crate::model::on_all_cores(|| bytes.par_chunks_mut(BLOCK).enumerate().try_for_each(read))
        .ok()?;
    file.seek(SeekFrom::Start(size as u64)).ok().map(|_| bytes)
}

#[cfg(not(unix))]
fn read_in_parallel(_: &mut File, _: usize) -> Option<Vec<u8>> {
    None
}
