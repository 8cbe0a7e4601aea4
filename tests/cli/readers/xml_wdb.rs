//! XML-WDB, and the well-formedness of any XML.

use super::{Fixture, assert_starts, shown};

const NAMESPACE: &str = "http://www.csc.liv.ac.uk/~molyneux/XML-WDB";

/// The equations start on line 2.
fn file(equations: &str) -> String {
    format!("<w:eqns xmlns:w='{NAMESPACE}'>\n{equations}</w:eqns>")
}

fn set(content: &str) -> String {
    shown("a.xml", file(&format!("<w:eqn w:id='s'>{content}</w:eqn>")))
}

#[test]
fn attributes_and_words_become_elements() {
    assert_eq!(
        set("<tea kind='green leaf'>hot hot</tea>cup"),
        "s={cup,tea:{hot,kind:{green,leaf}}}"
    );
    assert_eq!(set("<tea><hot/></tea><tea>hot</tea>"), "s={tea:{hot}}");
    assert_eq!(set("<x:tea xmlns:x='urn:x' x:pot=''/>"), "s={x:tea:{x:pot}}");
}

#[test]
fn references_and_sections_join_the_text_around_them() {
    assert_eq!(set("Q&amp;A na&#xEF;<!-- -->ve <![CDATA[<i>]]>t"), "s={<i>t,Q&A,naïve}");
}

#[test]
fn whole_text_is_one_label() {
    let mut site = Fixture::with(&["--text", "whole"]);
    site.write("a.xml", file("<w:eqn w:id='s'> green \n tea </w:eqn>"));
    assert_eq!(site.show("a.xml#s"), "{green tea}");
}

#[test]
fn an_element_with_references_adds_its_content_only_if_it_has_some() {
    assert_eq!(set("<x w:ref='s'> </x>"), "s={x:#s}");
    assert_eq!(set("<x w:ref='s' w:href='a.xml' by='me'/>"), "s={x:#,x:#s,x:{by:{me}}}");
}

#[test]
fn any_label_and_any_name_can_be_spelled() {
    let text = file(
        r"<w:eqn w:id=' a&#10;b'><w:element w:label='1 \\ \u{0}' w:ref=' a&#10;b'/>
          <w:element w:label=''>x</w:element></w:eqn>",
    );
    assert_eq!(shown("a.xml", text), " a\nb={'':{x},1 \\ \0:# a\nb}");
}

#[test]
fn the_namespace_counts_and_its_prefix_does_not() {
    let text = format!(
        "<eqns xmlns='{NAMESPACE}' xmlns:q='{NAMESPACE}' xsi:schemaLocation='x'>
           <eqn q:id='s'><a xmlns:q='urn:other' q:ref='t'/><b q:ref='s'/></eqn></eqns>"
    );
    assert_eq!(shown("a.xml", text), "s={a:{q:ref:{t}},b:#s}");
    assert_starts(&shown("a.xml", "<set:eqns/>"), "a.xml:1:1: <set:eqns> needs xmlns:set=");
}

#[test]
fn breaches_of_the_definition_are_placed() {
    for (equations, message) in [
        ("<w:eqn w:id='s'/>\n<w:eqn w:id='s'/>", "3:1: `s` is defined twice, first on line 2"),
        ("<w:eqn w:id='s'><x w:ref='t'/></w:eqn>", "2:17: this file defines no set named `t`"),
        ("<w:eqn w:id='s'>a\0\0</w:eqn>", "2:18: a zero byte"),
        ("<w:eqn w:id='s'>]]></w:eqn>", "2:17: text may not hold `]]>`"),
        ("<w:eqn/>", "2:1: <w:eqn> needs a set:id"),
        ("<w:eqn w:id=''/>", "2:1: a set's name cannot be empty"),
        ("<w:eqn w:id='s' w:ref='s'/>", "2:1: <w:eqn> takes only set:id, not `w:ref`"),
        ("<x/>", "2:1: only <set:eqn> may stand here"),
        (" words", "2:2: stray text between equations"),
        ("<w:eqn w:id='s'><w:eqn w:id='t'/></w:eqn>", "2:17: <w:eqn> may not stand inside"),
        ("<w:eqn w:id='s'><x w:id='t'/></w:eqn>", "2:17: `w:id` may not stand on <x>"),
        ("<w:eqn w:id='s'><w:element/></w:eqn>", "2:17: <w:element> needs a set:label"),
    ] {
        assert_starts(&shown("a.xml", file(equations)), &format!("a.xml:{message}"));
    }
}

#[test]
fn ill_formed_xml_is_placed() {
    for (text, message) in [
        ("", "1:1: the file is empty"),
        ("<?xml version='1.0'?>", "1:22: the file has no root element"),
        ("<a>\n  <b>", "2:3: element <b> is never closed"),
        ("<a>\n  <b>\n</a>", "2:3: element <b> is never closed: </a> on line 3"),
        ("<a/><b/>", "1:5: <b> is a second root element"),
        ("<a/></a>", "1:5: </a> closes no element"),
        ("\n x<a/>", "2:2: stray text before"),
        ("<a/>\nx", "2:1: stray text after"),
        ("<a>1 < 2 > 0</a>", "1:6: this `<` starts no element"),
        ("<a>Q & A</a>", "1:6: this `&` starts no reference"),
        ("<a>&nbsp;</a>", "1:4: undefined entity `&nbsp;`"),
        ("<a>&#xD800;</a>", "1:4: `&#xD800;` is not a character"),
        ("<a b='1' b='2'/>", "1:10: the attribute `b` of <a> is given twice"),
        ("<a b=1/>", "1:4: the attribute `b` of <a> lacks a quote"),
    ] {
        assert_starts(&shown("a.xml", text), &format!("a.xml:{message}"));
    }
}

#[test]
fn no_beginning_of_a_file_passes_for_the_whole() {
    let text = file("<w:eqn w:id='s'><é a='&lt;'>x<!-- y --></é></w:eqn><w:eqn w:id='t'/>");
    for length in 0..text.len() {
        assert_starts(&shown("a.xml", &text.as_bytes()[..length]), "a.xml:");
    }
}
