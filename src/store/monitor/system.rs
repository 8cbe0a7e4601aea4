//! The system's watches on directories, as far as it grants them.

use std::path::Path;

use notify::{ErrorKind, EventHandler, EventKindMask, RecommendedWatcher, RecursiveMode, Watcher};

pub(super) struct SystemWatches {
    watcher: notify::Result<RecommendedWatcher>,
    /// Taken at the first refusal.
    warn: Option<fn(String)>,
}

impl SystemWatches {
    pub(super) fn new(handler: impl EventHandler, warn: fn(String)) -> Self {
        #[cfg(target_os = "macos")]
        raise_open_file_limit();
        // Opening and reading are left out, or each read of ours would cause the next.
        let kinds = EventKindMask::CORE | EventKindMask::ACCESS_CLOSE;
        let config = notify::Config::default().with_event_kinds(kinds);
        Self { watcher: RecommendedWatcher::new(handler, config), warn: Some(warn) }
    }

    pub(super) fn watch(&mut self, directory: &Path, holds_the_file: bool) {
        let watched = self.watcher.as_mut();
        let refusal = match watched.map(|it| it.watch(directory, RecursiveMode::NonRecursive)) {
            Err(error) => format!("cannot watch files: {}", reason(error)),
            // Its parent tells of a directory that has just gone, and one further up may be closed to us.
            Ok(Err(error))
                if matches!(error.kind, ErrorKind::MaxFilesWatch)
                    || (holds_the_file && directory.is_dir()) =>
            {
                format!("cannot watch {}: {}", directory.display(), reason(&error))
            }
            Ok(_) => return,
        };
        if let Some(warn) = self.warn.take() {
            warn(format!("{refusal}; changes will be found at each --poll instead"));
        }
    }

    #[cfg(test)]
    pub(super) fn refuse_all(&mut self) {
        self.watcher = Err(notify::Error::new(ErrorKind::MaxFilesWatch));
    }

    pub(super) fn unwatch(&mut self, directory: &Path) {
        if let Ok(watcher) = &mut self.watcher {
            // This fails if the watch was refused or went with its directory, which is as good.
            _ = watcher.unwatch(directory);
        }
    }

    /// Returns once the events that the kernel has noted are passed on. notify's thread answers a
    /// request from the loop that reads them, so the second answer comes after a whole turn.
    pub(super) fn flush(&mut self) {
        if cfg!(target_os = "linux")
            && let Ok(watcher) = &mut self.watcher
        {
            (0..2).for_each(|_| _ = watcher.configure(notify::Config::default()));
        }
    }
}

fn reason(error: &notify::Error) -> String {
    const EMFILE: i32 = 24;
    let is_linux = cfg!(target_os = "linux");
    match &error.kind {
        ErrorKind::MaxFilesWatch if is_linux => "fs.inotify.max_user_watches is used up".into(),
        ErrorKind::MaxFilesWatch => "the limit on open files (ulimit -n) is too low".into(),
        ErrorKind::Io(error) if is_linux && error.raw_os_error() == Some(EMFILE) => {
            "fs.inotify.max_user_instances or the limit on open files is used up".into()
        }
        ErrorKind::Io(error) => error.to_string(),
        _ => error.to_string(),
    }
}

/// notify watches a twelfth as many directories as the soft limit, which starts at 256.
#[cfg(target_os = "macos")]
fn raise_open_file_limit() {
    use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
    /// The most that every version of the system grants.
    const OPEN_MAX: u64 = 10240;
    let Rlimit { current, maximum } = getrlimit(Resource::Nofile);
    let wanted = maximum.map_or(OPEN_MAX, |maximum| maximum.min(OPEN_MAX));
    if current.is_some_and(|current| current < wanted) {
        _ = setrlimit(Resource::Nofile, Rlimit { current: Some(wanted), maximum });
    }
}
