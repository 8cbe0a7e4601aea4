//! The `hyperdelta` command.

use std::process::ExitCode;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Queries are checked and compiled by recursion. Only the pages that are touched take memory.
const STACK_BYTES: usize = 1 << 30;

fn main() -> ExitCode {
    let command = || hyperdelta::command_line(std::env::args_os());
    match std::thread::Builder::new().stack_size(STACK_BYTES).spawn(command) {
        Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        // Address space is limited here: all but the deepest queries fit the ordinary stack.
        Err(_) => command(),
    }
}
