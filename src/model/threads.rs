//! Threads for work that is deep or wide. Where the system refuses one, the caller does the work.

use std::cell::Cell;
use std::cmp::Ordering;
use std::sync::LazyLock;
use std::thread;

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// Only the pages that are touched take memory.
const STACK_BYTES: usize = 1 << 30;

thread_local! {
    static IS_DEEP: Cell<bool> = const { Cell::new(false) };
}

/// Does `work` on a thread with a large stack, unless this is one. Queries are checked, compiled
/// and planned by recursion.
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

/// Does `work` where it may use rayon, whose global pool would panic if it could not start.
pub(crate) fn on_all_cores<R: Send>(work: impl FnOnce() -> R + Send) -> R {
    static POOL: LazyLock<Option<ThreadPool>> =
        LazyLock::new(|| ThreadPoolBuilder::new().build().ok());
    if let Some(pool) = &*POOL {
        return pool.install(work);
    }
    // This fails only if the thread is a pool of one already.
    std::mem::forget(ThreadPoolBuilder::new().num_threads(1).use_current_thread().build());
    work()
}

/// An unstable sort, on all cores if there are enough items to pay for that.
pub(crate) fn sort_in_parallel<T: Send>(
    items: &mut [T],
    compare: impl Fn(&T, &T) -> Ordering + Send + Sync,
) {
    const MIN_PARALLEL: usize = 1 << 16;
    if items.len() < MIN_PARALLEL {
        items.sort_unstable_by(compare);
    } else {
        on_all_cores(|| items.par_sort_unstable_by(compare));
    }
}

/// Maps parts of some size, on all cores if there are enough of them.
pub(crate) fn map_in_parallel<T: Send, R: Send>(
    parts: &mut [T],
    work: impl Fn(&mut T) -> R + Send + Sync,
) -> Vec<R> {
    const MIN_PARALLEL: usize = 48;
    if parts.len() < MIN_PARALLEL {
        return parts.iter_mut().map(work).collect();
    }
    on_all_cores(|| parts.par_iter_mut().map(work).collect())
}

/// Extends `list` by what `work` adds to a list for each stretch of `items`, in order. It is done
/// on all cores if there are enough items to pay for that.
pub(crate) fn extend_in_parallel<T: Sync, R: Send>(
    list: &mut Vec<R>,
    items: &[T],
    work: impl Fn(&[T], &mut Vec<R>) + Sync,
) {
    const STRETCH: usize = if cfg!(test) { 8 } else { 512 };
    if items.len() < 3 * STRETCH {
        return work(items, list);
    }
    let part = |stretch: &[T]| {
        let mut part = Vec::with_capacity(stretch.len());
        work(stretch, &mut part);
        part
    };
    let parts: Vec<_> = on_all_cores(|| items.par_chunks(STRETCH).map(part).collect());
    list.reserve(parts.iter().map(Vec::len).sum());
    parts.into_iter().for_each(|mut part| list.append(&mut part));
}

/// Maps `items` on up to `width` threads, for work that mostly waits.
pub(crate) fn map_concurrently<T: Sync, R: Send>(
    items: &[T],
    width: usize,
    work: impl Fn(&T) -> R + Sync,
) -> Vec<R> {
    let map = |share: &[T]| Vec::from_iter(share.iter().map(&work));
    thread::scope(|scope| {
        let start = |share| (share, thread::Builder::new().spawn_scoped(scope, move || map(share)));
        let threads: Vec<_> = items.chunks(items.len().div_ceil(width).max(1)).map(start).collect();
        let finish = |(share, thread): (_, std::io::Result<thread::ScopedJoinHandle<'_, _>>)| {
            let join = |thread: thread::ScopedJoinHandle<'_, _>| {
                thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            };
            thread.map_or_else(|_| map(share), join)
        };
        threads.into_iter().flat_map(finish).collect()
    })
}
