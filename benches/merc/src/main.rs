//! Reads an `.aut` file, refines it with merc, and prints the classes and the time as JSON.

use std::fs::File;
use std::time::Instant;

use merc_lts::read_aut;
use merc_reduction::strong_bisim_sigref;
use merc_utilities::{MercError, Timing};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> Result<(), MercError> {
    let path = std::env::args().nth(1).ok_or("usage: merc-peer FILE.aut")?;
    let system = read_aut(File::open(path)?)?;
    let started = Instant::now();
    let refined = strong_bisim_sigref(system, &Timing::new());
    let ms = started.elapsed().as_secs_f64() * 1e3;
    println!(r#"{{"classes":{},"refine_ms":{ms}}}"#, refined.1.num_of_blocks());
    std::mem::forget(refined);
    Ok(())
}
