//! What the file system tells of a file without reading it.

use std::fs::{self, FileType};
use std::path::Path;
use std::time::{Duration, SystemTime};

/// What the file system tells of a file without reading it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct FileStamp {
    kind: FileType,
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
        Some(Self { kind: file.file_type(), bytes: file.len(), inode: file.ino(), touched })
    }

    #[cfg(not(unix))]
    pub(crate) fn of(path: impl AsRef<Path>) -> Option<Self> {
        let file = fs::metadata(path).ok()?;
        let touched = file.modified().ok()?.duration_since(SystemTime::UNIX_EPOCH).ok()?;
        Some(Self { kind: file.file_type(), bytes: file.len(), inode: 0, touched })
    }

    /// For a directory, a stamp that also changes while one of its entries is being written.
    pub(super) fn with_entries(path: &Path) -> Option<Self> {
        let own = Self::of(path)?;
        let entries = own.kind.is_dir().then(|| fs::read_dir(path).ok()).flatten();
        let stamps = entries.into_iter().flatten().filter_map(|entry| Self::of(entry.ok()?.path()));
        Some(stamps.fold(own, |all, entry| Self {
            bytes: all.bytes.wrapping_add(entry.bytes),
            touched: all.touched.max(entry.touched),
            ..all
        }))
    }

    /// False for a pipe or a device, which a second reading would wait on.
    pub(super) fn is_stored(&self) -> bool {
        self.kind.is_file() || self.kind.is_dir()
    }

    /// Whether this is the file of `earlier`, and has been written to since.
    pub(super) fn is_rewrite_of(&self, earlier: &Self) -> bool {
        self.inode == earlier.inode && self != earlier
    }

    /// Whether its file system seems to count whole seconds.
    pub(super) fn is_coarse(&self) -> bool {
        self.touched.subsec_nanos() == 0
    }

    /// Whether any write after `time` is sure to give another stamp, though file clocks are coarse.
    pub(crate) fn is_safely_before(&self, time: SystemTime) -> bool {
        let tick = Duration::from_millis(if self.is_coarse() { 2000 } else { 20 });
        time.duration_since(SystemTime::UNIX_EPOCH).is_ok_and(|time| self.touched + tick < time)
    }
}
