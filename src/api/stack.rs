//! Room for the recursion by which queries are checked and compiled.

use std::cell::Cell;
use std::thread;

/// Only the pages that are touched take memory.
const STACK_BYTES: usize = 1 << 30;

thread_local! {
    static IS_DEEP: Cell<bool> = const { Cell::new(false) };
}

/// Does `work` on a thread with a large stack, unless this is one.
pub(crate) fn with_deep_stack<R: Send>(work: impl FnOnce() -> R + Send) -> R {
    if IS_DEEP.get() {
        return work();
    }
    let mut pending = Some(work);
    let mut work = || pending.take().expect("the work is done once")();
    let done = thread::scope(|scope| {
        let thread = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, || {
            IS_DEEP.set(true);
            work()
        });
        Some(thread.ok()?.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    });
    // Address space is limited here: all but the deepest queries fit the ordinary stack.
    done.unwrap_or_else(work)
}
