use crate::model::Vertex;
use crate::store::ReadOptions;
use crate::store::read::read_graph;
use crate::store::testing::{Fixture, assert_starts, shown};

const AUT: &str =
    "des (0, 4, 4)   \r\n(0,\"get(a, \"b\")\",1)\n\n( 1 , tau , 0 )\n(1,7,2)\n(1,7,2)";

#[test]
fn each_state_is_the_set_of_its_transitions() {
    assert_eq!(shown("m.AUT", AUT), "0={get(a, \"b\"):#1} 1={7:#2,tau:#0} 2={} 3={}");
}

#[test]
fn flaws_of_an_aut_file_are_placed() {
    for (text, message) in [
        ("(0,a,1)", "1:1: expected `des ("),
        ("des (0,2,2)\n(0,a,1)\n", "1:1: the header counts 2 transitions, but 1 follow"),
        ("des (0,2,2)\n(0,a,1)\n(0,\"a,1)\n(0,a,0)\n(0,a,0)\n(0", "3:1: expected a transition"),
        ("des (0,1,2)\n(0,a,2)", "2:1: there is no state 2"),
        ("des (0,0,99999999999)", "1:1: over 10000000 states have no transition"),
    ] {
        assert_starts(&shown("m.aut", text), &format!("m.aut:{message}"));
    }
}

#[test]
fn transitions_beyond_the_header_count_with_a_warning() {
    let mut site = Fixture::new();
    assert_eq!(site.write("m.aut", "des (0,0,1)\n(0,a,0)").show("m.aut#0"), "{a:#0}");
    assert_eq!(site.warnings(), ["m.aut:1:1: the header counts 0 transitions, but 1 follow"]);
}

#[test]
fn an_edge_list_has_comments_and_optional_labels() {
    let text = "# one\n% two\nann\t7\r\n\n 7  900000 is near # three\n007 ann #1\nann bo # four";
    assert_eq!(
        shown("g.txt", text),
        "ann={null:#7,null:#bo} 7={is near:#900000} 900000={} 007={#1:#ann} bo={}"
    );
    assert_starts(&shown("g.edges", "1 2\n3,4"), "g.edges:2:1: expected `from to [label]`");
}

#[test]
fn the_document_set_is_the_edges_as_pairs() {
    assert_eq!(
        Fixture::new().write("g.edges", "a b\na b\nb b loop").show("g.edges"),
        "{loop:{fst:{b},snd:{b}},null:{fst:{a},snd:{b}}}"
    );
}

#[test]
fn the_document_set_exists_only_while_it_is_used() {
    let mut site = Fixture::new();
    site.write("g.edges", "a b");
    let file = site.name("g.edges").file;
    assert_eq!(site.store.update(&[], &[file], &[]).unwrap().added.len(), 1);
    assert_eq!(site.store.resolve(&site.name("g.edges")), None);
    assert_eq!(site.update(&["g.edges"]).unwrap().added.len(), 5);
    assert_eq!(site.update(&["g.edges#a"]).unwrap().removed.len(), 5);
}

#[test]
fn a_graph_file_can_be_read_without_a_store() {
    let mut site = Fixture::new();
    site.write("m.aut", AUT).write("m.wdb", "a = {}");
    let read = |file| read_graph(&site.name(file).file, &ReadOptions::default()).unwrap();
    let graph = read("m.aut").unwrap().0.graph;
    let members = |state| graph.elements(Vertex(state)).iter().map(|(_, to)| to.0).collect();
    let members: Vec<Vec<_>> = (0..graph.len() as u32).map(members).collect();
    assert_eq!(members, [vec![1], vec![0, 2, 2], vec![], vec![]]);
    assert!(read("m.wdb").is_none());
}
