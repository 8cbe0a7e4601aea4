//! Usage: ascent-peer EDGES serial|parallel. Prints the size of the closure of an edge list.

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

macro_rules! closure {
    ($run:ident, $edges:expr) => {
        ascent::$run! {
            relation edge(u32, u32) = $edges.collect();
            relation reach(u32, u32);
            reach(x, y) <-- edge(x, y);
            reach(x, z) <-- reach(x, y), edge(y, z);
        }
        .reach
        .len()
    };
}

fn main() {
    let arguments: Vec<String> = std::env::args().collect();
    let text = std::fs::read_to_string(&arguments[1]).expect("an edge list");
    let edges = text.lines().filter_map(|line| {
        let mut ends = line.split_whitespace().map(str::parse::<u32>);
        Some((ends.next()?.ok()?, ends.next()?.ok()?))
    });
    let pairs = match arguments[2].as_str() {
        "parallel" => closure!(ascent_run_par, edges),
        _ => closure!(ascent_run, edges),
    };
    println!("{pairs}");
}
