//! Each file in `queries/` gives the output that is kept beside it.

use std::fs;
use std::path::Path;

use crate::support::{Finished, hyperdelta, relative};

#[test]
fn shipped_queries_give_their_expected_output() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).canonicalize().unwrap();
    let mut queries: Vec<_> =
        fs::read_dir(root.join("queries")).unwrap().map(|entry| entry.unwrap().path()).collect();
    queries.retain(|path| path.extension().is_some_and(|extension| extension == "delta"));
    assert!(!queries.is_empty());
    for query in queries {
        let expected = fs::read_to_string(query.with_extension("expected")).unwrap();
        for flags in [["--workers", "1"], ["--workers", "2"], ["--no-optimise", "--timings"]] {
            let mut command = hyperdelta(&root, &["run"]);
            command.arg(&query).args(flags);
            let output = relative(&Finished::of(command, "").output(), &root);
            assert_eq!(output, expected, "{} with {flags:?}", query.display());
        }
    }
}
