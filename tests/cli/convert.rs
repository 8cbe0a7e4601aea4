//! `convert` keeps every label, name and link.

use crate::support::Sandbox;

const PIECES: &[&str] = &[
    "a", "Z9", "7", "-", "--", " ", "\t", "\n", "\r", "'", "\"", "`", "\\", "\\u{41}", "*", "<",
    ">", "&amp;", "]]>", ":", "set:", "xml", "xmlns", "#", "%20", ",", "{", "é", "中", "🦀", "\0",
    "\u{1b}", "\u{85}", "\u{a0}", "\u{2028}", "\u{feff}", "\u{ffff}", "null",
];

/// An awkward text, with every character escaped.
fn awkward(random: &mut fastrand::Rng) -> String {
    let pieces = (0..random.usize(..4)).map(|_| PIECES[random.usize(..PIECES.len())]);
    pieces.flat_map(str::chars).flat_map(char::escape_unicode).collect()
}

fn braces(random: &mut fastrand::Rng, names: &[String], depth: usize) -> String {
    let element = |_| {
        let member = match random.u8(..4) {
            0 => names[random.usize(..names.len())].clone(),
            1 if depth > 0 => braces(random, names, depth - 1),
            2 => "./other.wdb#far".to_owned(),
            _ => format!("\"{}\"", awkward(random)),
        };
        format!("'{}':{member}", awkward(random))
    };
    format!("{{ {} }}", (0..depth + 2).map(element).collect::<Vec<_>>().join(", "))
}

#[test]
fn awkward_labels_and_names_survive_both_directions() {
    for seed in 0..12 {
        let mut random = fastrand::Rng::with_seed(seed);
        let name = |n| {
            let beyond_xml = ["\\u{0}", "\\u{1b}", "\\u{ffff}"];
            let text = beyond_xml.iter().fold(awkward(&mut random), |text, c| text.replace(c, ""));
            format!("`{text}{n}`")
        };
        let names: Vec<_> = (0..8).map(name).collect();
        let equation = |name| format!("{name} = {}\n", braces(&mut random, &names, 3));
        let source: String = names.iter().map(equation).collect();
        let sandbox =
            Sandbox::with(&[("a.wdb", &source), ("other.wdb", "far = { x:far }"), ("sub/x", "")]);
        for (from, to) in [("a.wdb", "sub/b.xml"), ("sub/b.xml", "c.wdb"), ("a.wdb", "d.wdb")] {
            assert_eq!(sandbox.run(&["convert", from, "-o", to]).output(), "", "seed {seed}");
        }
        assert_eq!(sandbox.read("c.wdb"), sandbox.read("d.wdb"), "seed {seed}");
        let query = "boolean query ./a.wdb = ./sub/b.xml and ./a.wdb = ./c.wdb";
        assert_eq!(sandbox.query(query, &[]), "true\n", "seed {seed}");
    }
}

#[test]
fn equal_equations_and_repeated_brackets_stay_as_they_are() {
    let source = "a = { 'x':b, 'x':c }\n\nb = {\n  'p':{ 'k':\"v\" },\n  'q':{ 'k':\"v\" }\n}\n\nc = {}\n\nd = {}\n";
    assert_eq!(Sandbox::with(&[("a.wdb", source)]).run(&["convert", "a.wdb"]).output(), source);
}

#[test]
fn json_keeps_the_names_of_equations() {
    let sandbox = Sandbox::with(&[("a.wdb", "s1 = { x:{ y:s1 } }")]);
    sandbox.run(&["convert", "a.wdb", "-o", "a.json"]).output();
    assert_eq!(
        sandbox.read("a.json"),
        "{\"sets\":{\"s1\":[[\"x\",\"s2\"]],\"s2\":[[\"y\",\"s1\"]]}}\n"
    );
}

#[test]
fn a_failure_leaves_the_old_file_whole() {
    let sandbox =
        Sandbox::with(&[("bad.wdb", "a = {"), ("good.wdb", "a = {}"), ("out.xml", "old")]);
    sandbox.run(&["convert", "bad.wdb", "-o", "out.xml"]).assert_fails(3, "bad.wdb");
    sandbox.write("odd.wdb", "`a\\u{0}` = {}");
    sandbox.run(&["convert", "odd.wdb", "-o", "out.xml"]).assert_fails(3, "XML cannot carry");
    assert_eq!(sandbox.read("out.xml"), "old");
    sandbox.run(&["convert", "good.wdb", "-o", "absent/out.xml"]).assert_fails(3, "absent/out.xml");
}

#[test]
fn ordinary_xml_keeps_its_tree_beside_the_elements_with_ids() {
    let sandbox = Sandbox::with(&[("a.xml", r#"<r><p id="document"/></r>"#)]);
    let expected = "document_ = {\n  'r':{ 'p':document }\n}\n\ndocument = { 'id':\"document\" }\n";
    assert_eq!(sandbox.run(&["convert", "a.xml", "--id-attr", "id"]).output(), expected);
}

#[test]
fn a_graph_format_gives_a_label_back_or_refuses_it() {
    let mut random = fastrand::Rng::with_seed(1);
    let sandbox = Sandbox::with(&[]);
    let mut refused = [0; 2];
    for _ in 0..80 {
        let label = awkward(&mut random);
        sandbox.write("a.wdb", &format!("0 = {{ '{label}':{{ 'a b':0, null:\"{label}\" }} }}"));
        for (out, refused) in ["b.aut", "b.edges"].into_iter().zip(&mut refused) {
            let written = sandbox.run(&["convert", "a.wdb", "-o", out]);
            if written.status == Some(0) {
                let query = format!("boolean query ./a.wdb#0 = ./{out}#0");
                assert_eq!(sandbox.query(&query, &[]), "true\n", "{label} in {out}");
            } else {
                written.assert_fails(3, "cannot hold the label");
                let breaks_line = label.contains("\\u{a}") || label.contains("\\u{d}");
                assert!(breaks_line || out == "b.edges", "{label}");
                *refused += 1;
            }
        }
    }
    assert!(refused.iter().all(|count| (1..50).contains(count)), "{refused:?}");
}

#[test]
fn graphs_keep_their_names_and_their_initial_state() {
    let system = "des (1,2,2)\n(0,\"a(1, \"b\")\",1)\n(1,\"null\",0)\n";
    let sandbox = Sandbox::with(&[("a.aut", system), ("a.nt", "<x:a> <x:p> \"b\" .")]);
    let written = |data, format| sandbox.run(&["convert", data, "--format", format]).output();
    assert_eq!(written("a.aut", "aut"), system);
    assert_eq!(written("a.aut", "edges"), "# 2 vertices, 2 edges\n0 1 a(1, \"b\")\n1 0\n");
    assert_eq!(written("a.nt", "edges"), "# 3 vertices, 2 edges\nx:a 0 x:p\n0 1 b\n");
}

#[test]
fn an_edge_list_refuses_the_sets_that_it_would_lose() {
    for (source, cause) in
        [("`a b` = \"x\"", "one word"), ("`#a` = \"x\"", "comment"), ("a = {}", "on no edge")]
    {
        let sandbox = Sandbox::with(&[("a.wdb", source)]);
        sandbox.run(&["convert", "a.wdb", "-o", "b.edges"]).assert_fails(3, cause);
    }
}
