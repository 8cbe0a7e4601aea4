//! The source keeps to the layout that `docs/architecture.md` describes.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;

/// Each imports only those before it.
const FOLDERS: &str =
    "model bisim store ir delta datalog runtime links output session bench server cli";

type Module = Vec<String>;

/// The text of each module.
fn modules() -> BTreeMap<Module, String> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let (mut modules, mut pending) = (BTreeMap::new(), vec![root.clone()]);
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|it| it == "rs") && path.parent() != Some(&root) {
            let name: PathBuf = path.strip_prefix(&root).unwrap().with_extension("");
            let parts = name.iter().map(|part| part.to_string_lossy().into_owned());
            modules.insert(
                parts.filter(|it| it != "mod").collect(),
                fs::read_to_string(path).unwrap(),
            );
        }
    }
    modules
}

/// The full path of each item of this crate that a module imports, or only of those it passes on.
fn imports(module: &Module, text: &str, passed_on: bool) -> Vec<Module> {
    let starts: &[&str] =
        if passed_on { &["\npub(crate) use ", "\npub use "] } else { &["\nuse "] };
    let mut found = Vec::new();
    for statement in starts.iter().flat_map(|start| text.split(start).skip(1)) {
        let statement = statement.split(';').next().unwrap();
        let (prefix, names) = statement.split_once("::{").or(statement.rsplit_once("::")).unwrap();
        let mut parts = prefix.split("::");
        let mut path = match parts.next().unwrap() {
            "crate" => Vec::new(),
            "self" => module.clone(),
            "super" => module[..module.len() - 1].to_vec(),
            _ => continue,
        };
        path.extend(parts.map(str::to_owned));
        let names = names.split([',', '}']).filter_map(|name| name.split_whitespace().next());
        found.extend(names.map(|name| [&path[..], &[name.to_owned()]].concat()));
    }
    found
}

/// The module that defines `item`, or is it.
fn home<'a>(item: &Module, modules: &'a BTreeMap<Module, String>) -> Option<&'a Module> {
    let Some((module, text)) = modules.get_key_value(&item[..item.len() - 1]) else {
        return modules.get_key_value(item).map(|(module, _)| module);
    };
    match imports(module, text, true).iter().find(|inner| inner.last() == item.last()) {
        Some(inner) => home(inner, modules),
        None => Some(modules.get_key_value(item).map_or(module, |(module, _)| module)),
    }
}

#[test]
fn imports_lead_up_the_pipeline_and_never_in_a_circle() {
    let (modules, mut graph) = (modules(), DiGraphMap::<&Module, ()>::new());
    let rank = |module: &Module| {
        FOLDERS.split(' ').position(|it| it == module[0]).expect("a known folder")
    };
    for (module, text) in &modules {
        assert!(module[0] == "cli" || !text.contains("clap"), "{module:?} uses clap");
        for imported in imports(module, text, false).iter().filter_map(|it| home(it, &modules)) {
            assert!(rank(imported) <= rank(module), "{module:?} imports {imported:?}");
            graph.add_edge(module, imported, ());
        }
    }
    assert!(graph.edge_count() > modules.len());
    assert_eq!(kosaraju_scc(&graph).into_iter().find(|files| files.len() > 1), None);
}
