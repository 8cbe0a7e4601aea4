//! Below the limits, depth is harmless.

use crate::store::testing::Fixture;

fn nestings(depth: usize, leaf: &str) -> [(&'static str, String); 3] {
    let nest = |open: &str, close: &str| [open.repeat(depth), close.repeat(depth)].join(leaf);
    [
        ("a.xml", nest("<a>", "</a>")),
        ("a.json", format!("[{}]", nest("[", "]"))),
        ("a.wdb", format!("a = {}", nest("{", "}").replace(leaf, &format!("\"{leaf}\"")))),
    ]
}

#[test]
fn deep_nesting_loads_and_updates_on_a_small_stack() {
    let run = || {
        for ((file, before), (_, after)) in
            nestings(100_000, "1").into_iter().zip(nestings(100_000, "2"))
        {
            let mut site = Fixture::new();
            assert!(site.write(file, before).update(&[file]).unwrap().added.len() > 100_000);
            assert_eq!(site.write(file, after).update(&[file]).unwrap().added.len(), 2);
        }
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(run).unwrap().join().unwrap();
}
