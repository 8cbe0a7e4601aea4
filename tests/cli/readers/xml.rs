//! Ordinary XML, with and without a DTD.

use super::{Fixture, assert_starts, shown, shown_document};

fn with_dtd(dtd: &str, body: &str) -> String {
    format!("<!DOCTYPE r [{dtd}]>\n{body}")
}

#[test]
fn each_run_of_text_is_one_label() {
    let text = "<r xmlns='urn:r' xmlns:p='urn:p' p:at=' a\n b '> New\t York <i>x</i>City<e/></r>";
    assert_eq!(shown_document("a.xml", text), "{r:{City,New York,e,i:{x},p:at:{a b}}}");
    let mut site = Fixture::with(&["--text", "words"]);
    assert_eq!(site.write("a.xml", "<r>New York</r>").show("a.xml"), "{r:{New,York}}");
}

#[test]
fn declared_references_link_both_ways_and_unknown_ones_stay_text() {
    let dtd = "<!ATTLIST n id ID #REQUIRED to IDREFS #IMPLIED note CDATA #IMPLIED>";
    let body = "<r><n id='a' to='b a' note='b'/>\n<n id='b' to='a z'/></r>";
    let mut site = Fixture::new();
    site.write("a.xml", with_dtd(dtd, body));
    assert_eq!(
        site.show_equations("a.xml"),
        "a={id:{a},note:{b},to:#a,to:#b} b={id:{b},to:#a,to:{z}}"
    );
    assert_eq!(site.show("a.xml"), "{r:{n:#a,n:#b}}");
    assert_eq!(site.warnings(), ["a.xml:3:1: no element has the id `z`, so `to` keeps it as text"]);
}

#[test]
fn an_id_attribute_links_whatever_names_only_known_ids() {
    let mut site = Fixture::with(&["--id-attr", "key"]);
    site.write("a.xml", "<r><n key='a' to='b a' half='a z' none=''/><n key='b'/></r>");
    assert_eq!(site.show_equations("a.xml"), "a={half:{a z},key:{a},none,to:#a,to:#b} b={key:{b}}");
}

#[test]
fn entities_and_defaults_are_filled_in() {
    let dtd = r#"<!-- it's ] > --> <!ENTITY o "&#246;"> <!ENTITY o "second">
        <!ENTITY town 'K&o;ln'> <!ENTITY tag "<t at='&town;'>&#38;#60;</t>">
        <!ATTLIST r kind (a | b) "a" in CDATA #FIXED "&town;" set CDATA "no">"#;
    assert_eq!(
        shown_document("a.xml", with_dtd(dtd, "<r set='yes'>in &town;!&tag;</r>")),
        "{r:{in Köln!,in:{Köln},kind:{a},set:{yes},t:{<,at:{Köln}}}}"
    );
}

#[test]
fn a_dtd_beside_the_document_is_read() {
    let mut site = Fixture::new();
    site.write("a.xml", "<!DOCTYPE r PUBLIC 'x' 'http://example.test/d/r.dtd'><r>&e;</r>");
    let error = site.show("a.xml");
    assert!(
        error.contains("undefined entity `&e;`") && error.contains("r.dtd: no such"),
        "{error}"
    );

    site.write("more.ent", b"<?xml encoding='ISO-8859-1'?><!ENTITY e '\xE9'>").write(
        "r.dtd",
        "<!ENTITY % on 'INCLUDE'> <!ENTITY % at 'at CDATA'> <!ENTITY % more SYSTEM 'more.ent'>
         <![IGNORE[ <![INCLUDE[ ]]> <!ENTITY e 'no'> ]]> <![%on;[ %more; <!ATTLIST r %at; '1'> ]]>",
    );
    assert_eq!(site.show("a.xml"), "{r:{at:{1},é}}");
    assert_eq!(site.write("more.ent", "<!ENTITY e 'new'>").show("a.xml"), "{r:{at:{1},new}}");
    assert!(site.write("r.dtd", "\n<!ENTITY e>").show("a.xml").contains("r.dtd:2:1: malformed"));
}

#[test]
fn a_dtd_elsewhere_is_not_read_and_is_named() {
    let mut site = Fixture::with(&["--map", "http://example.test/=."]);
    site.write("r.dtd", "<!ATTLIST r at CDATA 'read'>");
    site.write("in/a.xml", "<!DOCTYPE r SYSTEM '../r.dtd'><r/>");
    site.write("b.xml", "<!DOCTYPE r SYSTEM 'r.dtd'><r/>");
    for document in ["in/a.xml", "http://example.test/b.xml"] {
        assert_eq!(site.show(document), "{r}");
        assert!(site.warnings()[0].contains("r.dtd` was not read"));
    }
}

#[test]
fn external_entities_are_not_read_unasked() {
    let mut site = Fixture::new();
    site.write("note.txt", "private");
    site.write("a.xml", with_dtd("<!ENTITY e SYSTEM 'note.txt'>", "<r>&e;</r>"));
    assert_starts(&site.show("a.xml"), "a.xml:2:4: `&e;` is an external entity");
    let dtd = "<!ENTITY % p SYSTEM 'note.txt'><!ENTITY e '%p;'>";
    assert!(site.write("a.xml", with_dtd(dtd, "<r/>")).show("a.xml").contains("is external"));
}

#[test]
fn xhtml_has_its_entities_without_its_dtd() {
    let doctype = "<!DOCTYPE html PUBLIC '-//W3C//DTD XHTML 1.1//EN' 'http://example.test/x.dtd'>";
    let mut site = Fixture::new();
    site.write("a.xhtml", format!("{doctype}<html t='&eacute;'>a&nbsp;&phi;&mdash;</html>"));
    assert_eq!(site.show("a.xhtml"), "{html:{a\u{a0}φ—,t:{é}}}");
    assert_eq!(site.warnings(), [""; 0]);
    let feed = "<feed><p xmlns='http://www.w3.org/1999/xhtml'>&euro;</p></feed>";
    assert_eq!(shown_document("a.xml", feed), "{feed:{p:{€}}}");
    let rss = "<!DOCTYPE rss PUBLIC '-//Netscape Communications//DTD RSS 0.91//EN' 'rss.dtd'>";
    assert_eq!(shown_document("a.xml", format!("{rss}<rss>&laquo;</rss>")), "{rss:{«}}");
    let own = "<!DOCTYPE html [<!ENTITY euro 'EUR'>]><html>&euro;&pound;</html>";
    assert_eq!(shown_document("a.xml", own), "{html:{EUR£}}");
    assert!(shown("a.xml", "<r>&euro;</r>").ends_with("write it as `&#8364;`"));
    assert_starts(&shown("a.xml", "<html>&none;</html>"), "a.xml:1:7: undefined entity");
}

#[test]
fn expansion_is_bounded() {
    let tower = |kind: &str, mark: char| -> String {
        let level =
            |n: u32| format!("<!ENTITY {kind} e{} '{}'>", n + 1, format!("{mark}e{n};").repeat(10));
        format!("<!ENTITY {kind} e0 'ha'>{}", (0..25).map(level).collect::<String>())
    };
    for text in [
        with_dtd(&tower("", '&'), "<r>&e25;</r>"),
        with_dtd(&tower("", '&'), "<r at='&e25;'/>"),
        with_dtd(&tower("%", '%'), "<r/>"),
    ] {
        assert!(shown("a.xml", text).ends_with("raise --max-entity-expansion"));
    }
    for text in [
        with_dtd("<!ENTITY a '&b;'><!ENTITY b '&a;'>", "<r>&a;</r>"),
        with_dtd("<!ENTITY % a '&#37;a;'>%a;", "<r/>"),
    ] {
        assert!(shown("a.xml", text).contains("refers to itself"));
    }
    let misnamed = with_dtd("<!ENTITY a&b '&a&b;'>", "<r at='&a&b;'/>");
    assert_starts(&shown("a.xml", misnamed), "a.xml:1:14: malformed <!ENTITY");
    let unbalanced = with_dtd("<!ENTITY a '</r>'>", "<r>&a;");
    assert_starts(&shown("a.xml", unbalanced), "a.xml:2:4: </r> closes no element");
}

#[test]
fn entities_that_save_no_space_cost_nothing() {
    let mut site = Fixture::with(&["--max-entity-expansion", "0"]);
    site.write("a.xml", with_dtd("<!ENTITY ouml '&#246;'>", "<r>&ouml;&ouml;</r>"));
    assert_eq!(site.show("a.xml"), "{r:{öö}}");
}
