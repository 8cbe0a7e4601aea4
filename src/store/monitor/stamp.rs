//! What the file system tells of a file without reading it.

use std::fs;
use std::path::Path;
use std::time::{Duration, SystemTime};

/// What the file system tells of a file without reading it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct FileStamp {
    bytes: u64,
    inode: u64,
    /// Since 1970.
    touched: Duration,
}

impl FileStamp {
    /// The time of the last change of status cannot be set back, as that of the content can.
    #[cfg(unix)]
    pub(crate) fn of(path: impl AsRef<Path>) -> Option<Self> {
        use std::os::unix::fs::MetadataExt;
        let file = fs::metadata(path).ok()?;
        let touched = Duration::new(file.ctime().try_into().ok()?, file.ctime_nsec() as u32);
        Some(Self { bytes: file.len(), inode: file.ino(), touched })
    }

    #[cfg(not(unix))]
    fn of(path: impl AsRef<Path>) -> Option<Self> {
        let file = fs::metadata(path).ok()?;
        let touched = file.modified().ok()?.duration_since(SystemTime::UNIX_EPOCH).ok()?;
        Some(Self { bytes: file.len(), inode: 0, touched })
    }

    /// Whether any write after `time` is sure to give another stamp, though file clocks are coarse.
    pub(crate) fn is_safely_before(&self, time: SystemTime) -> bool {
        let tick = match self.touched.subsec_nanos() {
            0 => Duration::from_secs(2),
            _ => Duration::from_millis(20),
        };
        time.duration_since(SystemTime::UNIX_EPOCH).is_ok_and(|time| self.touched + tick < time)
    }
}
