//! What gives ids in ordinary XML, and what refers to them.

use super::{Fixture, assert_starts};

const MAP: &str = "<osm><node id='1'/><node id='2'/>
<way id='1' lanes='2'><nd ref='2'/></way></osm>";

#[test]
fn only_the_named_attributes_give_ids_and_refer() {
    for refs in ["refs=ref", "refs=nd/ref,node/lanes"] {
        let mut site = Fixture::with(&["--read", "id=node/id", "--read", refs]);
        assert_eq!(
            site.write("a.xml", MAP).show("a.xml"),
            "{osm:{node:#1,node:#2,way:{id:{1},lanes:{2},nd:{ref:#2}}}}"
        );
        assert_eq!(site.warnings(), [""; 0]);
    }
}

#[test]
fn a_reference_is_an_id_a_fragment_or_a_list() {
    let mut site = Fixture::with(&["--read", "id=id", "--read", "refs=to"]);
    site.write(
        "a.xml",
        "<r><list to='#a b #z'/><fill to='url(#a)'/><whole to='New York'/><none to=''/>
         <n id='a'/><n id='b'/><n id='New York'/></r>",
    );
    assert_eq!(
        site.show("a.xml"),
        "{r:{fill:{to:#a},list:{to:#a,to:#b,to:{#z}},n:#New York,n:#a,n:#b,none:{to},\
         whole:{to:#New York}}}"
    );
    assert_eq!(
        site.warnings(),
        ["a.xml:1:4: no element has the id `#z`, so `to` keeps it as text"]
    );
}

#[test]
fn named_references_overrule_the_dtd_and_use_its_ids() {
    let mut site = Fixture::with(&["--read", "refs=b"]);
    let dtd = "<!DOCTYPE n [<!ATTLIST n id ID #IMPLIED a IDREF #IMPLIED>]>";
    site.write("a.xml", format!("{dtd}<n id='x' a='x' b='x'/>"));
    assert_eq!(site.show_equations("a.xml"), "x={a:{x},b:#x,id:{x}}");
    assert_eq!(
        site.write("a.xml", "<n xml:id='x' b='#x'/>").show_equations("a.xml"),
        "x={b:#x,xml:id:{x}}"
    );
    assert_eq!(site.write("a.xml", "<n id='x' b='x'/>").show("a.xml"), "{n:{b:{x},id:{x}}}");
    assert!(site.warnings()[0].ends_with("--read id=NAME"));
}

#[test]
fn a_forgotten_prefix_is_pointed_out() {
    let mut site = Fixture::with(&["--read", "id=id", "--read", "refs=href"]);
    site.write("a.svg", "<svg><g id='a'/><use xlink:href='#a'/></svg>").show("a.svg");
    assert_eq!(
        site.warnings(),
        ["a.svg:1:17: no attribute is named `href`; did you mean `xlink:href`?"]
    );
}

#[test]
fn a_link_on_weak_evidence_is_made_with_a_warning() {
    for flags in [["--id-attr", "id"], ["--read", "id=id"]] {
        let mut site = Fixture::with(&flags);
        for (text, start) in [
            ("<r><n id='2'/>\n<w lanes='2'/><w lanes='2'/></r>", "a.xml:2:1: `lanes=\"2\"`"),
            ("<r><n id='a'/><w lanes='b'/>\n<w lanes='a'/></r>", "a.xml:2:1: `lanes=\"a\"`"),
        ] {
            assert!(site.write("a.xml", text).show("a.xml").contains("w:{lanes:#"));
            let [warning] = &site.warnings()[..] else { panic!("{:?}", site.warnings()) };
            assert_starts(warning, start);
            assert!(warning.contains("--read refs="), "{warning}");
        }
        site.write("a.xml", "<r><n id='a' size='2'/><w to='a'/><w to=''/></r>").show("a.xml");
        assert_eq!(site.warnings(), [""; 0]);
        assert!(
            site.sandbox.run(&["outline", "a.xml", flags[0], flags[1]]).stderr.contains("refs=to")
        );
    }
}

#[test]
fn the_first_element_has_a_repeated_id() {
    let mut site = Fixture::with(&["--id-attr", "id"]);
    site.write("a.xml", "<r to='a'><n id='a'>first\n<n id='a'>second</n></n></r>");
    assert_eq!(site.show_equations("a.xml"), "a={first,id:{a},n:{id:{a},second}}");
    assert_eq!(site.show("a.xml"), "{r:{n:#a,to:#a}}");
    assert_eq!(
        site.warnings(),
        ["a.xml:2:1: the id `a` is repeated, and names only the element on line 1"]
    );
    site.write("a.xml", format!("<r>{}</r>", "<n id='a'/>".repeat(100))).show("a.xml");
    assert!(site.warnings()[4].contains("(and 94 more repeats)"));
}
