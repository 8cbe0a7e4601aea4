//! Makes Ctrl-C end the work in hand instead of the process.

use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use crate::model::with_deep_stack;
use crate::runtime::{CancellationToken, EngineError};

const BETWEEN_LOOKS: Duration = Duration::from_millis(20);
/// How long work may take to heed its token.
const GRACE: Duration = Duration::from_secs(2);

/// Whether Ctrl-C has been pressed.
#[derive(Clone, Default)]
pub(super) struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    pub(super) fn catch() -> Result<Self, ctrlc::Error> {
        let interrupt = Self::default();
        let flag = interrupt.0.clone();
        ctrlc::set_handler(move || flag.store(true, Relaxed)).map(|()| interrupt)
    }

    pub(super) fn has_come(&self) -> bool {
        self.0.load(Relaxed)
    }

    pub(super) fn clear(&self) {
        self.0.store(false, Relaxed);
    }

    /// Does `work` on another thread, and cancels `token` at Ctrl-C. Work that then does not end
    /// soon is left to itself, and gives nothing.
    pub(super) fn supervise<R: Send + 'static>(
        &self,
        token: &CancellationToken,
        work: impl FnOnce() -> R + Send + 'static,
    ) -> io::Result<Option<R>> {
        let (sender, done) = mpsc::channel();
        thread::Builder::new().spawn(move || sender.send(with_deep_stack(work)).ok())?;
        while !self.has_come() {
            match done.recv_timeout(BETWEEN_LOOKS) {
                Err(RecvTimeoutError::Timeout) => {}
                ended => return Ok(ended.ok()),
            }
        }
        token.cancel();
        Ok(done.recv_timeout(GRACE).ok())
    }

    /// A writer that fails once Ctrl-C has come.
    pub(super) fn guard<W: Write>(&self, out: W) -> Guarded<W> {
        Guarded { out, interrupt: self.clone() }
    }
}

pub(super) struct Guarded<W> {
    out: W,
    interrupt: Interrupt,
}

impl<W: Write> Write for Guarded<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.interrupt.has_come() {
            return Err(io::Error::other(EngineError::Cancelled));
        }
        self.out.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
