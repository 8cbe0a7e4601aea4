//! Tells when local files have been saved.
//!
//! Directories are watched rather than files, because most editors save by rename. A file that
//! is open for writing, empty or missing is probably in the middle of a save, so it is held back
//! for a while; a finished save is reported within milliseconds.

mod saves;
mod trails;

use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant, SystemTime};
use std::{fs, io};

use foldhash::HashSet;
use notify::event::{AccessKind, AccessMode, ModifyKind};
use notify::{Event, EventKind, EventKindMask, RecommendedWatcher, Watcher as _};

pub(crate) use saves::Batch;
use saves::{Saves, Sign};
use trails::Trails;

/// How late an event may arrive on a busy machine.
const EVENT_LAG: Duration = Duration::from_millis(30);

#[derive(Debug, thiserror::Error)]
pub(crate) enum WatchError {
    #[error("cannot watch files: {0}")]
    System(#[from] notify::Error),
    #[error("cannot watch files: the system has stopped reporting changes")]
    Stopped,
}

pub(crate) struct Watcher {
    events: Receiver<notify::Result<Event>>,
    trails: Trails,
    saves: Saves,
}

impl Watcher {
    pub(crate) fn new() -> Result<Self, WatchError> {
        let (sender, events) = mpsc::channel();
        // Opening and reading are left out, or each read of ours would cause the next.
        let kinds = EventKindMask::CORE | EventKindMask::ACCESS_CLOSE;
        let system =
            RecommendedWatcher::new(sender, notify::Config::default().with_event_kinds(kinds))?;
        Ok(Self { events, trails: Trails::new(system), saves: Saves::default() })
    }

    /// Watches `files`, which need not exist, and no others.
    ///
    /// A new one may have changed between its reading and now, so it is reported as uncertain,
    /// unless it was read well after `read_from` and is older than that.
    pub(crate) fn watch_only(
        &mut self,
        files: &HashSet<PathBuf>,
        read_from: Option<SystemTime>,
    ) -> Result<(), WatchError> {
        for file in files {
            if !self.trails.follows(file) {
                self.trails.follow(file)?;
                if !read_from.is_some_and(|time| is_older(file, time).unwrap_or(false)) {
                    self.saves.note(file, Sign::Doubt);
                }
            }
        }
        for file in
            self.trails.files().filter(|file| !files.contains(*file)).cloned().collect::<Vec<_>>()
        {
            self.trails.forget(&file);
            self.saves.forget(&file);
        }
        Ok(())
    }

    /// Waits for saved files. The batch is empty if `deadline` comes first.
    pub(crate) fn wait(&mut self, deadline: Option<Instant>) -> Result<Batch, WatchError> {
        loop {
            let wake = self.saves.next_release().into_iter().chain(deadline).min();
            let wait =
                wake.map_or(Duration::MAX, |at| at.saturating_duration_since(Instant::now()));
            match self.events.recv_timeout(wait) {
                Ok(event) => self.receive(event)?,
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Err(WatchError::Stopped),
            }
            while let Ok(event) = self.events.try_recv() {
                self.receive(event)?;
            }
            let batch = self.saves.release();
            if !batch.files.is_empty() || deadline.is_some_and(|at| at <= Instant::now()) {
                return Ok(batch);
            }
        }
    }

    /// Whether one of `files`, which have just been read, is being saved again.
    pub(crate) fn is_saving(&mut self, files: &[PathBuf]) -> Result<bool, WatchError> {
        // The event of a save that began during the read may still be on its way.
        let until = Instant::now() + EVENT_LAG;
        while !files.iter().any(|file| self.saves.is_coming(file)) {
            let wait = until.checked_duration_since(Instant::now());
            match wait.and_then(|wait| self.events.recv_timeout(wait).ok()) {
                Some(event) => self.receive(event)?,
                None => return Ok(false),
            }
        }
        Ok(true)
    }

    fn receive(&mut self, event: notify::Result<Event>) -> Result<(), WatchError> {
        let Some(event) = event.ok().filter(|event| !event.need_rescan()) else {
            let all: Vec<_> = self.trails.files().cloned().collect();
            return self.start_over(&all, Sign::Doubt);
        };
        let moves_entries = matches!(
            event.kind,
            EventKind::Create(_) | EventKind::Remove(_) | EventKind::Modify(ModifyKind::Name(_))
        );
        for entry in &event.paths {
            let files = self.trails.files_through(entry);
            if files.is_empty() {
                continue;
            }
            if self.trails.is_on_the_way(entry, &files) {
                if moves_entries {
                    self.start_over(&files, Sign::Moved)?;
                }
            } else if let Some(sign) = sign_of(event.kind, entry) {
                for file in &files {
                    if moves_entries {
                        // The entry may have become a symbolic link.
                        self.trails.follow(file)?;
                    }
                    self.saves.note(file, sign);
                }
            }
        }
        Ok(())
    }

    /// Sets the watches of `files` anew: the old ones may be on directories that have gone.
    fn start_over(&mut self, files: &[PathBuf], sign: Sign) -> Result<(), WatchError> {
        files.iter().for_each(|file| self.trails.forget(file));
        for file in files {
            self.trails.follow(file)?;
            self.saves.note(file, sign);
        }
        Ok(())
    }
}

fn sign_of(kind: EventKind, entry: &Path) -> Option<Sign> {
    Some(match kind {
        EventKind::Access(AccessKind::Close(AccessMode::Write))
        | EventKind::Remove(_)
        | EventKind::Modify(ModifyKind::Name(_)) => Sign::Finished,
        EventKind::Access(_) => return None,
        EventKind::Modify(ModifyKind::Metadata(_)) => Sign::Touched,
        // Making a link opens nothing, so no closing will follow.
        EventKind::Create(_) if entry.is_symlink() => Sign::Finished,
        _ => Sign::Writing,
    })
}

/// Whether `file` certainly has not changed since `time`.
fn is_older(file: &Path, time: SystemTime) -> io::Result<bool> {
    let changed = last_change(&fs::metadata(file)?)?;
    // File times lag the clock by a tick, or by whole seconds where they have no fraction.
    let fraction =
        changed.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default().subsec_nanos();
    let lag = if fraction == 0 { Duration::from_secs(2) } else { Duration::from_millis(20) };
    Ok(time.duration_since(changed).is_ok_and(|age| age > lag))
}

/// Unlike the time of modification, this also moves when a file is renamed into place.
#[cfg(unix)]
fn last_change(metadata: &fs::Metadata) -> io::Result<SystemTime> {
    use std::os::unix::fs::MetadataExt;
    let since_epoch = Duration::new(metadata.ctime().max(0) as u64, metadata.ctime_nsec() as u32);
    Ok(SystemTime::UNIX_EPOCH + since_epoch)
}

#[cfg(not(unix))]
fn last_change(metadata: &fs::Metadata) -> io::Result<SystemTime> {
    metadata.modified()
}
