//! `--read external=yes`: DTDs and entities from other local files.

use super::{Fixture, assert_starts};
use crate::support::Sandbox;
use crate::watching::Watching;

const EXTERNAL: [&str; 2] = ["--read", "external=yes"];

fn using(system_id: &str, body: &str) -> String {
    format!("<!DOCTYPE r [<!ENTITY e SYSTEM '{system_id}'>]>\n{body}")
}

#[test]
fn each_path_starts_from_the_file_that_declares_it() {
    let mut site = Fixture::with(&EXTERNAL);
    site.write("book/a.xml", "<!DOCTYPE r SYSTEM '../dtd/r.dtd'><r>&one;&version;</r>")
        .write(
            "dtd/r.dtd",
            "<!ENTITY % all SYSTEM 'sets/all.ent'> %all; <!ATTLIST c id ID #IMPLIED to IDREF 'x'>
             <!ENTITY % v SYSTEM 'version.txt'> <!ENTITY version 'v%v;'>
             <!ENTITY unused SYSTEM 'absent.xml'> <!ENTITY logo SYSTEM 'logo.png' NDATA png>",
        )
        .write("dtd/version.txt", "2")
        .write("dtd/sets/all.ent", "<!ENTITY one SYSTEM 'part%201.xml'><!ENTITY t SYSTEM 't.txt'>")
        .write("dtd/sets/part 1.xml", "<c id='x'>&t;<!-- &one; --></c><d/>")
        .write("dtd/sets/t.txt", b"<?xml encoding='ISO-8859-1'?>K\xF6ln");
    assert_eq!(site.show("book/a.xml"), "{r:{c:#x,d,v2}}");
    assert_eq!(site.show_equations("book/a.xml"), "x={Köln,id:{x},to:#x}");
    assert_eq!(site.warnings(), [""; 0]);
}

#[test]
fn without_the_option_the_error_names_it() {
    let mut site = Fixture::new();
    site.write("in/e.ent", "<!ENTITY e 'x'>");
    for text in [
        &using("in/e.ent", "<r>&e;</r>"),
        "<!DOCTYPE r SYSTEM 'in/e.ent'><r>&e;</r>",
        "<!DOCTYPE r [<!ENTITY % p SYSTEM 'in/e.ent'>%p;]><r>&e;</r>",
        "<!DOCTYPE r [<!ENTITY % p SYSTEM 'in/e.ent'><!ENTITY e '%p;'>]><r/>",
    ] {
        let error = site.write("a.xml", text).show("a.xml");
        assert!(error.contains("--read external=yes"), "{error}");
    }
}

#[test]
fn a_fault_is_placed_in_both_files() {
    let mut site = Fixture::with(&EXTERNAL);
    site.write("a.xml", using("e.xml", "<r>&e;</r>"));
    assert_eq!(site.show("a.xml"), "a.xml:2:4: `&e;` is an external entity: e.xml: no such file");
    for (text, message) in [
        ("<c>\n <d></c>", "2:2: element <d> is never closed"),
        ("\n</r>", "2:1: </r> closes no element"),
        ("<c/>\n\0", "2:1: a zero byte"),
        ("<c>&e;</c>", "1:4: entity `&e;` refers to itself"),
    ] {
        let error = site.write("e.xml", text).show("a.xml");
        assert_starts(&error, &format!("a.xml:2:4: e.xml:{message}"));
    }
    site.write("a.xml", using("e.xml", "<r a='&e;'/>"));
    assert_starts(&site.show("a.xml"), "a.xml:2:7: an attribute's value may not use");
    site.write("a.xml", "<!DOCTYPE r SYSTEM 'in/r.dtd'><r/>");
    site.write("in/r.dtd", "<!ENTITY % p SYSTEM 'r.dtd'>%p;");
    assert!(site.show("a.xml").ends_with("in/r.dtd refers to itself"));
}

#[test]
fn each_use_counts_towards_the_limit() {
    let mut site = Fixture::with(&["--read", "external=yes", "--max-entity-expansion", "5000"]);
    site.write("e.xml", format!("{:2000}", "<c/>"));
    assert_eq!(site.write("a.xml", using("e.xml", "<r>&e;&e;</r>")).show("a.xml"), "{r:{c}}");
    site.write("a.xml", using("e.xml", "<r>&e;&e;&e;</r>"));
    assert!(site.show("a.xml").ends_with("raise --max-entity-expansion"));
}

#[test]
fn only_a_local_document_reads_files_and_only_by_relative_paths() {
    let mut site = Fixture::with(&["--read", "external=yes", "--map", "http://example.test/=."]);
    site.write("e.txt", "text").write("r.dtd", "<!ENTITY e 'text'>");
    for text in [&using("e.txt", "<r>&e;</r>"), "<!DOCTYPE r SYSTEM 'r.dtd'><r>&e;</r>"] {
        assert_eq!(site.write("a.xml", text).show("a.xml"), "{r:{text}}");
        assert_starts(&site.show("http://example.test/a.xml"), "http://example.test/a.xml:");
    }
    let absolute = site.sandbox.path("e.txt").display().to_string();
    for system_id in ["http://example.test/e.txt", &absolute, &format!("file://{absolute}")] {
        let error = site.write("a.xml", using(system_id, "<r>&e;</r>")).show("a.xml");
        assert!(error.contains("is no relative path"), "{error}");
    }
}

#[test]
fn watch_follows_an_entity_and_waits_for_a_missing_one() {
    let document = using("parts/one.txt", "<r>&e;</r>");
    let sandbox = Sandbox::with(&[("a.xml", &document), ("parts/one.txt", "one")]);
    let mut watch =
        Watching::json(&sandbox, &["-e", "set query U ./a.xml", EXTERNAL[0], EXTERNAL[1]]);
    watch.expect(&["{one}"]);
    sandbox.save("parts/one.txt", "new");
    watch.expect(&["{new}"]);
    sandbox.save("a.xml", &document.replace("one", "two"));
    watch.expect_error("two.txt: no such file");
    sandbox.save("parts/two.txt", "two");
    watch.expect_recovery(&["{two}"]);
}
