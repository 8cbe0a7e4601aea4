//! The syntaxes of RDF, the types of literals, and the identity of vertices.

use crate::support::{Finished, Sandbox};
use crate::watching::Watching;

const TRIPLES: &str = "<u:a> <u:says> \"Gift\"@de .\n<u:a> <u:says> \"7\"^^<u:int> .\n<u:a> <u:has> _:n .\n_:n <u:is> <u:b> .\n";
const TURTLE: &str = "@prefix u: <u:> .\nu:a u:says 'Gift'@de, '7'^^u:int ; u:has [ u:is u:b ] .\n";
const XML: &str = r#"<?xml version="1.0" encoding="ISO-8859-1"?>
<!DOCTYPE r:RDF [<!ENTITY u "u:">]>
<r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="u:">
<r:Description r:about="&u;a"><says xml:lang="de">Gift</says><says r:datatype="u:int">7</says>
<has r:parseType="Resource"><is r:resource="u:b"/></has></r:Description>
</r:RDF>"#;

#[test]
fn every_syntax_gives_the_same_graph() {
    let sandbox = Sandbox::with(&[
        ("a.nt", TRIPLES),
        ("a.nq", &TRIPLES.replace(" .\n", " <u:graph> .\n")),
        ("a.ttl", TURTLE),
        ("a.trig", &(TURTLE.replace("u:a ", "u:graph { u:a ") + "}")),
        ("a.rdf", XML),
        ("a.owl", XML),
        ("turtle.owl", TURTLE),
    ]);
    let text = "boolean query A = ./a.nt#u:a;
        select x, language(x) as l, datatype(x) = \"u:int\" as is_int, name(A/'u:has'/'u:is') as n from x in A/'u:says'";
    for file in ["a.nt", "a.nq", "a.ttl", "a.trig", "a.rdf", "a.owl", "turtle.owl"] {
        let found = sandbox.query(text, &["--set", &format!("A={file}#u:a"), "--format", "json"]);
        assert!(found.contains(r#""value":true"#), "{file}: {found}");
        assert!(
            found.contains(r#"[["Gift","de",false,"u:b"],["7",null,true,"u:b"]]"#),
            "{file}: {found}"
        );
    }
    let names =
        "e/fst, language(e/snd) as l from e in doc/(_) where e/snd = \"Gift\" or e/snd = \"u:b\"";
    assert_eq!(sandbox.run(&["query", names, "a.ttl"]).output(), "fst\tl\nu:a\tde\n_:[1]\t\n");
}

#[test]
fn a_cut_file_is_an_error_at_its_place() {
    let sandbox = Sandbox::with(&[]);
    for (file, text, mention) in [
        (
            "a.nt",
            "<u:a> <u:p> <u:b> .\n<u:cut\n<u:c> <u:p> <u:d> .\n",
            "a.nt:2:7: the line ends inside an IRI",
        ),
        ("a.nq", "<u:a> <u:p> <u:b> <u:cut\n<u:g> .\n", "a.nq:1:"),
        ("a.ttl", "\n@prefix u: <u:cut\n<u:> .\nu:a u:p u:b .\n", "a.ttl:2:"),
        ("a.ttl", &TURTLE[..TURTLE.len() - 3], "a.ttl:2:"),
        ("a.rdf", XML.trim_end_matches("</r:RDF>"), "a.rdf:"),
    ] {
        sandbox.write(file, text);
        sandbox.run(&["outline", file]).assert_fails(3, mention);
    }
}

#[test]
fn entities_and_prefixes_cannot_blow_a_file_up() {
    let level = |n| format!("<!ENTITY e{} \"{}\">", n + 1, format!("&e{n};").repeat(10));
    let entities = format!("<!ENTITY e0 \"laugh\">{}]>", String::from_iter((0..12).map(level)));
    let uses = String::from_iter((0..20_000).map(|n| format!("p:s{n} a p:t .\n")));
    let prefixed = format!("@prefix p: <u:{}> .\n{uses}", "x".repeat(200_000));
    let sandbox = Sandbox::with(&[("a.rdf", &XML.replace("]>", &entities)), ("a.ttl", &prefixed)]);
    for file in ["a.rdf", "a.ttl"] {
        Finished::of(sandbox.capped(&["outline", file]), "")
            .assert_fails(3, "--max-entity-expansion");
    }
}

#[test]
fn a_changed_language_is_a_change() {
    let sandbox = Sandbox::with(&[("a.ttl", TURTLE)]);
    let query = "select language(x) from x in A/'u:says' limit 1";
    let watch = Watching::json(&sandbox, &["--set", "A=a.ttl#u:a", "-e", query]);
    watch.skip_to(r#""added_rows":[["de"]]"#);
    sandbox.save("a.ttl", &TURTLE.replace("@de", "@sv"));
    watch.skip_to(r#""added_rows":[["sv"]],"removed_rows":[["de"]]"#);
}

#[test]
fn bare_vertices_are_equal_with_a_warning_unless_they_have_identity() {
    let sandbox = Sandbox::with(&[("g.edges", "a b to\nc d to\n")]);
    let ask = |text, flags: &[&str]| {
        sandbox.run(&[&["query", text, "g.edges", "--set", "D=g.edges#d"], flags].concat())
    };
    for text in [
        "boolean query 'to':./g.edges#d in ./g.edges#a",
        "boolean query exists path <./g.edges#a> to <D> . true",
        "boolean query (./g.edges#a)/to = D",
    ] {
        let plain = ask(text, &[]);
        assert!(plain.stderr.contains("identity=yes"), "{text}: {}", plain.stderr);
        assert!(plain.output().contains("true"));
        let apart = ask(text, &["--read", "identity=yes"]);
        assert!(apart.stderr.is_empty() && apart.stdout.contains("false"), "{apart:?}");
    }
    let held = ask("count(doc/_) as edges, D/'@id' as id", &["--read", "identity=yes"]);
    assert_eq!(held.output(), "edges\tid\n2\td\n");
}
