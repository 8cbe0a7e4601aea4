//! XML that is not well-formed is refused with its place, and its near misses are read.

use super::{assert_starts, shown_document};

#[track_caller]
fn assert_refused(cases: &[(&str, &str)]) {
    for (text, message) in cases {
        assert_starts(&shown_document("a.xml", text), &format!("a.xml:{message}"));
    }
}

#[test]
fn forbidden_characters_are_refused_anywhere() {
    assert_refused(&[
        ("<a>x\0\0</a>", "1:5: a zero byte"),
        ("<a/>\n\0\0", "2:1: a zero byte"),
        ("<a b='\u{1b}'/>", "1:7: the control character U+001B"),
        ("<!--\u{c}--><a/>", "1:5: the control character U+000C"),
        ("<a><![CDATA[\u{1}]]></a>", "1:13: the control character U+0001"),
        (&format!("<a>{}\n\u{8}</a>", "é".repeat(5000)), "2:1: the control character"),
        ("<a>\u{fffd}\u{ffff}</a>", "1:5: the character U+FFFF"),
        ("<a>&#1;</a>", "1:4: `&#1;` is a control character"),
        ("<a b='x\n&#x1F;'/>", "2:1: `&#x1F;` is a control character"),
        ("<!DOCTYPE a [<!ENTITY e '&#2;'>]><a/>", "1:14: `&#2;` is a control character"),
        ("<a>&#xFFFE;</a>", "1:4: `&#xFFFE;` is not a character"),
        ("<a>&#+65;</a>", "1:4: `&#+65;` is not a character"),
        ("<?xml version='1.1'?><a>&#0;</a>", "1:25: `&#0;` is not a character"),
    ]);
}

#[test]
fn misplaced_markup_is_refused() {
    assert_refused(&[
        ("<a><![CDATA[x]]>y]]></a>", "1:18: text may not hold `]]>`"),
        ("<!DOCTYPE a [<!ENTITY e ']]>'>]><a>&e;</a>", "1:36: text may not hold `]]>`"),
        ("<a><!-- x - y -- z --></a>", "1:15: a comment may not hold `--`"),
        ("<!-- x ---><a/>", "1:8: a comment may not hold `--`"),
        ("<!DOCTYPE a [<!-- -- -->]><a/>", "1:14: a comment may not hold `--`"),
        ("<a/><![CDATA[ ]]>", "1:5: stray text after"),
        ("<a/>&#32;", "1:5: stray text after"),
        ("<!-- x --><?xml version='1.0'?><a/>", "1:11: the declaration"),
        ("<a/>\n<?xml version='1.0'?><a/>", "2:1: the declaration"),
        ("<?XML version='1.0'?><a/>", "1:1: `<?XML` must be"),
        ("<?xml version='1.0'><a/>", "1:1: the XML declaration must end"),
        ("<?xml version='1.0' charset='x'?><a/>", "1:21: the XML declaration takes"),
        ("<a><? x?></a>", "1:4: a name and then a space"),
        ("<!DOCTYPE a><!DOCTYPE a><a/>", "1:13: a second <!DOCTYPE"),
        ("<!DOCTYPE a SYSTM 'a.dtd'><a/>", "1:1: malformed <!DOCTYPE"),
        ("<!DOCTYPE a [<!ATTLIST a b IDREFF #IMPLIED>]><a/>", "1:14: malformed <!ATTLIST"),
        ("<a><!DOCTYPE a></a>", "1:4: <!DOCTYPE …> must precede"),
    ]);
}

#[test]
fn malformed_tags_are_refused() {
    let many = String::from_iter((0..100).map(|n| format!(" b{n}=''")));
    assert_refused(&[
        ("<a b='1'c='2'/>", "1:9: the attribute `c` of <a> needs a space"),
        ("<a\n b c='2'/>", "2:2: the attribute `b` of <a> has no value"),
        ("<a b='1 < 2'/>", "1:9: an attribute's value holds a `<`"),
        ("<a b='x&y'/>", "1:8: this `&` starts no reference"),
        (&format!("<a{many}\nb7=''/>"), "2:1: the attribute `b7` of <a> is given twice"),
        ("<a 1b='x'/>", "1:4: unexpected '1' in the tag <a>"),
        ("<a b='x'/ >", "1:9: unexpected '/'"),
        ("<a\u{a0}b='x'/>", "1:3: unexpected '\\u{a0}'"),
        ("<a×b/>", "1:3: unexpected '×'"),
        ("<·a/>", "1:1: this `<` starts no element"),
    ]);
}

#[test]
fn near_misses_are_read() {
    for (text, set) in [
        ("<a b=']]>'>]]&gt; ]]<![CDATA[>]]]]>></a>", "{a:{]]> ]]>]]>,b:{]]>}}}"),
        ("<a><!----><!--- - x -->--<?x-y ]]> --?></a>", "{a:{--}}"),
        ("<名前 é·1 = \"'\"\n\tb='\"'\n/>", "{名前:{b:{\"},é·1:{'}}}"),
        ("\n <?xml version='1.0' ?><?xml-stylesheet x?><!doctype a><a/>", "{a}"),
        ("<?xml version='1.1'?><a>x&#1;</a>", "{a:{x\u{1}}}"),
        ("<a>x\u{7f}\u{85}\u{fffd}&#9;y</a>", "{a:{x\u{7f}\u{85}\u{fffd} y}}"),
    ] {
        assert_eq!(shown_document("a.xml", text), set);
    }
}
