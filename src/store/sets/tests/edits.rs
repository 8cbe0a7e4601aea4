//! A small edit is a small change, and a long session stays small.

use crate::store::testing::Fixture;

/// The numbers of edges added and removed when `before` becomes `after`.
fn cost(file: &str, before: &str, after: &str) -> (usize, usize) {
    let mut site = Fixture::new();
    site.write(file, before).update(&[file]).unwrap();
    let change = site.write(file, after).update(&[file]).unwrap();
    (change.added.len(), change.removed.len())
}

fn book(n: usize) -> String {
    format!("<book><title>t{n}</title><by><name>n{}</name><born>{n}</born></by></book>", n % 7)
}

fn shelf(books: impl IntoIterator<Item = usize>) -> String {
    format!("<shelf>{}</shelf>", books.into_iter().map(book).collect::<String>())
}

#[test]
fn order_and_layout_are_no_change() {
    assert_eq!(cost("a.xml", &shelf(0..500), &shelf((0..500).rev()).replace("><", ">\n<")), (0, 0));
}

#[test]
fn an_insertion_at_the_top_adds_only_its_own_edges() {
    // Five of the book's, and one for each of its two new atoms.
    assert_eq!(cost("a.xml", &shelf(1..500), &shelf(0..500)), (7, 0));
    assert_eq!(cost("a.xml", &shelf(0..500), &shelf(1..500)), (0, 7));
}

#[test]
fn a_changed_leaf_changes_one_edge_and_its_atom() {
    let before = shelf(0..500);
    assert_eq!(cost("a.xml", &before, &before.replace(">250<", ">x<")), (2, 2));
}

#[test]
fn an_edited_record_is_told_from_a_new_one_before_it() {
    assert_eq!(cost("a.xml", &shelf(1..500), &shelf(0..500).replace(">t1<", ">x<")), (7 + 2, 2));
}

#[test]
fn a_subtree_that_moves_keeps_its_sets() {
    let before = shelf(0..500);
    assert_eq!(cost("a.xml", &before, &format!("<room>{before}</room>")), (2, 1));
    assert_eq!(
        cost("a.wdb", "a = { x:{ y:{ a } } }  b = {}", "a = {}  b = { z:{ y:{ a } } }"),
        (1, 1)
    );
}

#[test]
fn a_new_edge_of_a_graph_is_one_new_pair() {
    let edges = |from: usize| (from..500).map(|n| format!("{n} {}\n", n / 2)).collect::<String>();
    assert_eq!(cost("g.edges", &edges(1), &edges(0)), (4, 0));
}

#[test]
fn what_an_update_frees_is_not_reused_before_the_next() {
    let mut site = Fixture::new();
    site.write("a.wdb", "old = { stale:old }").update(&["a.wdb"]).unwrap();
    let change = site.write("a.wdb", "new = { fresh:new }").update(&["a.wdb"]).unwrap();
    assert_ne!(change.named, change.unnamed);
    assert!(change.removed.iter().any(|edge| site.labels.text(edge.label) == "stale"));
}

#[test]
fn ids_stay_few_over_ten_thousand_edits() {
    let mut site = Fixture::new();
    for n in 0..10_000 {
        let linked = format!("{}.wdb", n / 100);
        site.write(&linked, format!("n{n} = {{ l{n}:{{ x:\"a{n}\", y:\"{n}\" }} }}"));
        site.write("main.wdb", format!("m = {{ ./{linked} }}"));
        site.update(&["main.wdb#m"]).unwrap();
    }
    let store = &site.store;
    let sizes = [store.slots.len(), site.labels.slots(), store.catalog.capacity()];
    assert!(sizes.iter().all(|&size| size < 16), "{sizes:?}");
    assert_eq!(store.usage.atoms().count(), 2);
}

#[test]
fn a_file_that_was_read_ahead_is_not_read_again() {
    let mut site = Fixture::new();
    let file = site.write("a.wdb", "a = { x:{} }").name("a.wdb").file;
    assert!(site.store.reader().prefetch(&file, true).is_some());
    assert_eq!(site.delete("a.wdb").show("a.wdb#a"), "{x}");
}
