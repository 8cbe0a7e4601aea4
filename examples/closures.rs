//! Asks which stations can be reached, reopens a closed one, and sees the answer grow.
//!
//! Run it with `cargo run --example closures`. It edits a copy of `datasets/transit`.

use std::error::Error;
use std::fs;
use std::path::Path;

use hyperdelta::{Answer, Options, Session};

fn main() -> Result<(), Box<dyn Error>> {
    let (project, copy) = (Path::new(env!("CARGO_MANIFEST_DIR")), tempfile::tempdir()?);
    for folder in ["datasets/transit", "queries"] {
        fs::create_dir_all(copy.path().join(folder))?;
        for file in fs::read_dir(project.join(folder))? {
            let file = file?;
            fs::copy(file.path(), copy.path().join(folder).join(file.file_name()))?;
        }
    }

    let mut session = Session::open(Options::new().directory(&copy))?;
    let queries = session.compile_file("queries/reachable.delta")?;
    let mut watch = session.watch(&queries)?;
    println!("in the flood: {}", stations(&watch.answers()[0]));

    let south = copy.path().join("datasets/transit/south.wdb");
    fs::write(&south, fs::read_to_string(&south)?.replace(r#", closed:"flooding""#, ""))?;
    for change in watch.apply([&south])? {
        println!("edges added: {}, removed: {}", change.added().len(), change.removed().len());
    }
    println!("after it: {}", stations(&watch.answers()[0]));
    Ok(())
}

fn stations(answer: &Answer) -> String {
    let elements = answer.as_set().into_iter().flat_map(|set| set.elements());
    elements.filter_map(|(_, station)| station.as_atom()).collect::<Vec<_>>().join(", ")
}
