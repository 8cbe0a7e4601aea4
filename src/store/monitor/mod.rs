//! Tells when local files have been saved.
//!
//! Directories are watched rather than files, because most editors save by rename. A file that
//! is open for writing, empty or missing is probably in the middle of a save, so it is held back
//! for a while; a finished save is reported within milliseconds.
//!
//! A followed path that is a directory is reported when its entries come or go. Events do not
//! come from every file system, so the stamps of all files are compared at each poll as well.

mod changes;
mod delay;
mod folder;
mod paths;
mod poll;
mod saves;
mod stamp;
mod system;
#[cfg(test)]
mod tests;
mod watcher;

pub(crate) use self::changes::{ChangeMonitor, PendingChanges};
pub(crate) use self::stamp::FileStamp;
pub(crate) use self::watcher::Waker;
