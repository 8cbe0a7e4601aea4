//! Turns the events and the stamps of the file system into saves.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant, SystemTime};

use notify::event::{AccessKind, AccessMode, ModifyKind, RenameMode};
use notify::{Event, EventKind};

use super::FileStamp;
use super::delay::SaveSign;
use super::paths::PathWatches;
use super::poll::StampPoll;
use super::saves::{SavedFiles, Saves};
use super::system::SystemWatches;

/// How late an event may arrive on a busy machine.
const EVENT_LAG: Duration = Duration::from_millis(30);

enum Signal {
    Event(notify::Result<Event>),
    Wake,
}

/// Ends a monitor's wait from another thread.
#[derive(Clone)]
pub(crate) struct Waker(Sender<Signal>);

impl Waker {
    pub(crate) fn wake(&self) {
        _ = self.0.send(Signal::Wake);
    }
}

pub(super) struct Watcher {
    signals: Receiver<Signal>,
    pub(super) waker: Waker,
    pub(super) is_woken: bool,
    pub(super) paths: PathWatches,
    saves: Saves,
    pub(super) stamps: StampPoll,
}

impl Watcher {
    pub(super) fn new(poll: Duration, warn: fn(String)) -> Self {
        let (sender, signals) = mpsc::channel();
        let waker = Waker(sender.clone());
        let system = SystemWatches::new(move |event| _ = sender.send(Signal::Event(event)), warn);
        let (paths, saves) = (PathWatches::new(system), Saves::default());
        Self { signals, waker, is_woken: false, paths, saves, stamps: StampPoll::new(poll) }
    }

    /// Watches `file`, which need not exist. It may have changed between its reading and now, so
    /// it is reported as uncertain, unless it was read after `read_from` and is older than that.
    pub(super) fn follow(&mut self, file: &Path, read_from: Option<SystemTime>) {
        if !self.paths.follows(file) {
            self.paths.follow(file);
            let stamp = FileStamp::of(file);
            self.stamps.record(file, stamp);
            if !read_from.zip(stamp).is_some_and(|(time, stamp)| stamp.is_safely_before(time)) {
                self.note(file, SaveSign::Unwatched);
            }
        }
    }

    pub(super) fn forget(&mut self, file: &Path) {
        self.paths.forget(file);
        self.saves.forget(file);
        self.stamps.forget(file);
    }

    /// Waits for saved files. There are none if `deadline` or a waker comes first.
    pub(super) fn wait(&mut self, deadline: Option<Instant>) -> SavedFiles {
        loop {
            let wake = self.saves.next_release().into_iter().chain(deadline);
            let wake = wake.fold(self.stamps.due, Instant::min);
            let wait = wake.saturating_duration_since(Instant::now());
            if !self.is_woken
                && let Ok(signal) = self.signals.recv_timeout(wait)
            {
                self.receive(signal);
            }
            self.drain();
            if self.saves.postpone_unfinished() {
                // Events of the same save that were still on their way would close a second epoch.
                self.catch_up();
            }
            let saved = self.release();
            let is_late = deadline.is_some_and(|at| at <= Instant::now());
            if !saved.files.is_empty() || is_late || self.is_woken {
                return saved;
            }
            for (file, sign) in self.stamps.step(|file| self.saves.is_pending(file)) {
                self.note_unannounced(&file, sign);
            }
        }
    }

    fn release(&mut self) -> SavedFiles {
        let (mut saved, paths) = (self.saves.release(), &self.paths);
        // A file that has left a followed directory is no error, provided that it is listed again.
        let folders = saved.files.iter().flat_map(|file| {
            let above = file.ancestors().skip(1);
            above.filter(move |path| paths.is_folder(path) && !file.exists())
        });
        let folders: Vec<_> = folders.map(Path::to_owned).collect();
        saved.files.extend(folders);
        saved.files.sort_unstable();
        saved.files.dedup();
        saved.files.iter().for_each(|file| self.stamps.record(file, FileStamp::of(file)));
        saved
    }

    /// Notes a change of which no event has told, so the path may lead elsewhere by now.
    fn note_unannounced(&mut self, file: &Path, sign: SaveSign) {
        self.paths.follow(file);
        self.note(file, sign);
    }

    fn note(&mut self, file: &Path, sign: SaveSign) {
        match sign {
            _ if !self.paths.is_folder(file) => self.saves.note(file, sign),
            // No closing will follow.
            SaveSign::Writing => self.saves.note_entry(file, file, SaveSign::Moved),
            _ => self.saves.note_entry(file, file, sign),
        }
    }

    /// Says that an epoch has been closed for `files` without any sign of a save. It counts for a
    /// save that ended meanwhile, which gets another only if the file then differs.
    pub(super) fn count_as_closed(&mut self, files: &[PathBuf]) {
        self.catch_up();
        files.iter().for_each(|file| self.saves.make_uncertain(file));
    }

    /// Whether one of `files`, which have just been read, is being saved again.
    pub(super) fn is_saving(&mut self, files: &[PathBuf]) -> bool {
        // The event of a save that began during the read may still be on its way.
        let until = Instant::now() + EVENT_LAG;
        self.catch_up();
        while !files.iter().any(|file| self.saves.is_coming(file)) {
            let wait = until.checked_duration_since(Instant::now());
            match wait.and_then(|wait| self.signals.recv_timeout(wait).ok()) {
                Some(signal) => self.receive(signal),
                None => return self.note_restamped(files),
            }
        }
        true
    }

    /// Whether one of `files` has another stamp than before it was read. If so, it is pending.
    fn note_restamped(&mut self, files: &[PathBuf]) -> bool {
        let restamped = files.iter().find(|file| self.stamps.has_changed(file));
        restamped.inspect(|file| self.note_unannounced(file, SaveSign::restamped(file))).is_some()
    }

    /// Takes in every event that the system has noted so far.
    fn catch_up(&mut self) {
        self.paths.system.flush();
        self.drain();
    }

    fn drain(&mut self) {
        while let Ok(signal) = self.signals.try_recv() {
            self.receive(signal);
        }
    }

    fn receive(&mut self, signal: Signal) {
        let Signal::Event(event) = signal else {
            self.is_woken = true;
            return;
        };
        let Some(event) = event.ok().filter(|event| !event.need_rescan()) else {
            let all: Vec<_> = self.paths.files().cloned().collect();
            return self.start_over(&all, SaveSign::Unwatched);
        };
        let moves_entries = matches!(
            event.kind,
            EventKind::Create(_) | EventKind::Remove(_) | EventKind::Modify(ModifyKind::Name(_))
        );
        for entry in &event.paths {
            for folder in self.paths.folders_of(entry) {
                if (moves_entries || self.saves.awaits_entry(folder, entry))
                    && let Some(sign) = sign_of(event.kind, entry)
                {
                    self.saves.note_entry(folder, entry, sign);
                }
            }
            let files = self.paths.files_through(entry);
            if files.is_empty() {
                continue;
            }
            let is_folder = files.iter().any(|file| self.paths.is_folder(file));
            if is_folder || self.paths.is_on_the_way(entry, &files) {
                if moves_entries {
                    self.start_over(&files, SaveSign::Moved);
                }
            } else if let Some(sign) = sign_of(event.kind, entry) {
                for file in &files {
                    if moves_entries {
                        // The entry may have become a symbolic link.
                        self.paths.follow(file);
                    }
                    self.note(file, sign);
                }
            }
        }
    }

    /// Sets the watches of `files` anew: the old ones may be on directories that have gone.
    fn start_over(&mut self, files: &[PathBuf], sign: SaveSign) {
        files.iter().for_each(|file| self.paths.forget(file));
        for file in files {
            self.paths.follow(file);
            self.note(file, sign);
        }
    }
}

fn sign_of(kind: EventKind, entry: &Path) -> Option<SaveSign> {
    Some(match kind {
        // It repeats the two halves of a rename.
        EventKind::Modify(ModifyKind::Name(RenameMode::Both)) if cfg!(target_os = "linux") => {
            return None;
        }
        EventKind::Access(AccessKind::Close(AccessMode::Write))
        | EventKind::Remove(_)
        | EventKind::Modify(ModifyKind::Name(_)) => SaveSign::Finished,
        EventKind::Access(_) => return None,
        EventKind::Modify(ModifyKind::Metadata(_)) => SaveSign::Touched,
        // Making a link opens nothing, so no closing will follow.
        EventKind::Create(_) if entry.is_symlink() => SaveSign::Finished,
        EventKind::Create(_) if entry.is_dir() => SaveSign::Moved,
        _ => SaveSign::Writing,
    })
}
