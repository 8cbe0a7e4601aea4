//! Following links, and what happens when they break.

use std::collections::BTreeSet;
use std::sync::Arc;

use parking_lot::Mutex;

use crate::store::testing::{Fixture, assert_starts};
use crate::store::{InputFormat, LoadProgress};

fn watched(site: &Fixture) -> BTreeSet<String> {
    let paths =
        site.store.followed().into_iter().filter_map(|file| site.store.fetcher().path(file));
    paths.map(|path| path.file_name().unwrap().to_string_lossy().into_owned()).collect()
}

fn linked_pair() -> Fixture {
    let mut site = Fixture::new();
    site.write("a.wdb", "a = {\n to:./b.wdb#b }").write("b.wdb", "b = { to:./a.wdb#a }");
    site.update(&["a.wdb#a"]).unwrap();
    site
}

#[test]
fn a_ring_of_files_is_read_once_with_progress() {
    let last = Arc::new(Mutex::new(LoadProgress::default()));
    let seen = last.clone();
    let mut site = Fixture::with(|options, _| {
        options.progress = Some(Arc::new(move |progress| *seen.lock() = progress));
    });
    for n in 0..30 {
        let links = format!("s = {{ ./é%20{}.wdb#s, ./é%20{}.wdb#s }}", (n + 1) % 30, n * 7 % 30);
        site.write(&format!("é {n}.wdb"), links);
    }
    assert_eq!(site.update(&["é 0.wdb#s"]).unwrap().named.len(), 30);
    let (progress, statistics) = (*last.lock(), site.store.statistics());
    assert_eq!((progress.files_done, progress.files_known, statistics.files), (30, 30, 30));
    assert_eq!(progress.bytes, statistics.bytes);
}

#[test]
fn a_missing_set_is_reported_at_the_link_of_an_unchanged_file() {
    let mut site = linked_pair();
    let error = site.write("b.wdb", "B = {}").update(&["a.wdb#a"]).unwrap_err();
    assert_eq!(error, "a.wdb:2:5: b.wdb defines no set named `b`; did you mean `B`?");
    assert_eq!(linked_pair().show("b.wdb#x"), "b.wdb defines no set named `x`");
}

#[test]
fn a_failed_update_leaves_the_last_state_and_is_retried() {
    let mut site = linked_pair();
    let before = site.store.snapshot().added;
    site.write("b.wdb", "b = { ./c.wdb#c }");
    assert_eq!(site.show("a.wdb#a"), "b.wdb:1:7: cannot read c.wdb: no such file");
    assert_eq!(site.store.snapshot().added, before);
    assert_eq!(watched(&site), ["a.wdb", "b.wdb", "c.wdb"].map(String::from).into());

    site.write("c.wdb", "c = {}").update(&["a.wdb#a"]).unwrap();
    assert_eq!(site.show("b.wdb#b"), "{null:#c}");
}

#[test]
fn a_deleted_file_is_an_error_until_it_returns_or_is_unlinked() {
    let mut site = linked_pair();
    assert_eq!(site.delete("b.wdb").show("a.wdb#a"), "a.wdb:2:5: cannot read b.wdb: no such file");
    let change = site.write("b.wdb", "b = { to:./a.wdb#a }").update(&["a.wdb#a"]).unwrap();
    assert!(change.added.is_empty() && change.removed.is_empty());

    let change = site.delete("b.wdb").write("a.wdb", "a = {}").update(&["a.wdb#a"]).unwrap();
    assert_eq!((change.removed.len(), change.unnamed.len()), (2, 1));
    assert_eq!(watched(&site), ["a.wdb".to_owned()].into());
}

#[test]
fn a_document_set_holds_the_equations_by_name() {
    let mut site = Fixture::new();
    assert_eq!(site.write("a.wdb", "z = { y } y = {}").show("a.wdb"), "{y:#y,z:#z}");
    let document = site.store.resolve(&site.name("a.wdb")).unwrap();
    assert_eq!(site.store.name(document), Some(site.name("a.wdb")));
}

#[test]
fn the_input_format_overrules_the_names_of_roots_only() {
    let mut site = Fixture::with(|options, _| options.input_format = Some(InputFormat::Wdb));
    site.write("a.txt", "a = { ./b.json }").write("b.json", "[1]");
    assert_eq!(site.show("a.txt#a"), "{null:#}");
    assert_starts(
        &Fixture::new().write("a.dat", "a = {}").show("a.dat"),
        "cannot read a.dat: its name",
    );
}

#[test]
fn the_longest_mapped_prefix_wins() {
    let mut site = Fixture::with(|options, folder| {
        options.maps = [("http://example.test", "all"), ("http://example.test/~jo/", "jo")]
            .map(|(prefix, directory)| (prefix.to_owned(), folder.join(directory)))
            .into();
    });
    site.write("all/a.wdb", "a = { ./%7Ejo/b%20c.wdb#b }").write("jo/b c.wdb", "b = {}");
    assert_eq!(site.show("http://example.test/a.wdb#a"), "{null:#b}");
    assert_eq!(watched(&site), ["a.wdb", "b c.wdb"].map(String::from).into());
}

#[test]
fn a_mapped_file_reaches_nothing_outside_its_directory() {
    let mut site = Fixture::with(|options, folder| {
        options.maps.push(("http://example.test/".into(), folder.join("site")));
    });
    site.write("private.wdb", "p = {}");
    let private = format!("file://{}/private.wdb#p", site.folder.path().display());
    for (link, message) in [
        (private.as_str(), "a remote file may not link to the local file"),
        ("./..%2Fprivate.wdb#p", "it leads out of its --map directory"),
        ("../private.wdb#p", "no such file"),
    ] {
        site.write("site/a.wdb", format!("a = {{ {link} }}"));
        let error = site.show("http://example.test/a.wdb#a");
        assert!(error.contains(message), "{error}");
    }
}
