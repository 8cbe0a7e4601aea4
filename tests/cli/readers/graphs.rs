use super::assert_starts;
use super::tables::reading;
use crate::support::Sandbox;

/// The edges as `from>to:label`, and the warnings.
fn edges(file: &str, text: &str, settings: &[&'static str]) -> (String, String) {
    let (pairs, warnings) = reading(file, text, settings);
    let edge = |pair: &str| {
        let (label, ends) = pair.trim_start_matches([',', '{']).split_once(":{fst:{")?;
        let (from, to) = ends.split_once("},snd:{")?;
        Some(format!("{from}>{to}:{label}").replace(":null", ""))
    };
    let edges = Vec::from_iter(pairs.split("}}").filter_map(edge));
    (if edges.is_empty() { pairs } else { edges.join(" ") }, warnings)
}

#[test]
fn clean_edge_lists_are_read_without_a_word() {
    for (text, expected) in [
        ("# Nodes: 3\n# FromNodeId\tToNodeId\n1\t2\n2\t3\n", "1>2 2>3"),
        ("% asym\n1 2 1 1700000000\n", "1>2:1 1700000000"),
        ("1,2\n2,3\n", "1>2 2>3"),
        ("1, 2\n2, 3\n", "1>2 2>3"),
        ("1,2,2024-03-04 10:00\n", "1>2:2024-03-04 10:00"),
        ("1 2 a,b\n", "1>2:a,b"),
        ("a,b\nb,Old Mill\n", "a>b b>Old Mill"),
        ("\"Old Mill\" \"Quay, North\"\n", "Old Mill>Quay, North"),
        ("source target\na b\n", "a>b"),
        ("head\trelation\ttail\na\tr\tb\n", "a>b:r"),
        ("a\t\tb\nb\tc\tis near # so\n", "b>c:is near a>b"),
    ] {
        for file in ["g.edges", "g.txt"] {
            assert_eq!(edges(file, text, &[]), (expected.to_owned(), String::new()), "{text}");
        }
    }
}

#[test]
fn a_doubt_names_the_setting_that_ends_it() {
    for (text, setting, expected) in [
        ("Oslo\tOld Mill\n", "delimiter=tab", "Oslo>Old Mill"),
        ("a\tr\tb\nb\tr\tc\n", "columns=from,label,to", "a>b:r b>c:r"),
        ("a -> b\n", "columns=from,_,to", "a>b"),
        ("x y\n1 2\n", "header=no", "1>2 x>y"),
        ("a #b\n#b a\n", "comment=none", "#b>a a>#b"),
    ] {
        let warnings = edges("g.txt", text, &[]).1;
        assert!(warnings.contains(setting), "{text}: {warnings}");
        assert_eq!(edges("g.txt", text, &[setting]), (expected.to_owned(), String::new()));
    }
}

#[test]
fn a_table_in_plain_text_is_not_taken_for_edges_in_silence() {
    for text in
        ["0.5 1.25\n0.7 1.5\n", "Ada,Oslo\nBo,Bern\n", "Ada\tLee\tOslo\tx\nBo\tChen\tBern\ty\n"]
    {
        assert!(edges("t.txt", text, &[]).1.contains("reads them as a table"), "{text}");
    }
}

#[test]
fn settings_choose_fields_and_directions() {
    for (text, settings, expected) in [
        ("1 2 1 17\n", &["columns=to,from,_,_"][..], "2>1"),
        ("1 2\n2 1\n2 3\n3 3\n", &["undirected=yes"], "1>2 2>1 2>3 3>2 3>3"),
        ("3\nu v\na:b\n", &["skip=1", "header=yes", "delimiter=:"], "a>b"),
    ] {
        assert_eq!(edges("g.edges", text, settings), (expected.to_owned(), String::new()));
    }
    assert!(edges("g.edges", "1 2", &["columns=a,b"]).0.contains("takes `from` and `to`"));
    assert_starts(
        &edges("g.edges", "1 2 3", &["columns=from,to"]).0,
        "g.edges:1:1: expected `from to`",
    );
}

#[test]
fn a_matrix_is_its_entries() {
    for (text, expected) in [
        ("coordinate pattern symmetric\n% a\n3 3 2\n2 1\n3 3\n", "1>2 2>1 3>3"),
        ("coordinate real skew-symmetric\n2 2 1\n2 1 1.5\n", "1>2:-1.5 2>1:1.5"),
        ("coordinate complex hermitian\n2 2 1\n2 1 1 2\n", "1>2:1 -2 2>1:1 2"),
        ("array integer general\n2 2\n0\n5\n6\n0\n", "2>1:5 1>2:6"),
        ("array real symmetric\n2 2\n0.0\n5\n7\n", "1>2:5 2>1:5 2>2:7"),
    ] {
        for file in ["m.mtx", "m.txt"] {
            let text = format!("%%MatrixMarket matrix {text}");
            assert_eq!(edges(file, &text, &[]), (expected.to_owned(), String::new()), "{text}");
        }
    }
}

#[test]
fn flaws_of_a_header_are_placed() {
    for (text, message) in [
        ("2 2 2\n1 2\n", "2:1: the header counts 2 entries, but 1 follow"),
        ("2 2 1\n0 1\n", "3:1: the header counts 2 rows and 2 columns"),
        ("2 2 1\n1 x\n", "3:1: expected an entry"),
        ("99999999999 1 1\n1 1\n", "2:1: over 10000000 states"),
    ] {
        let text = format!("%%MatrixMarket matrix coordinate pattern general\n{text}");
        assert_starts(&edges("m.mtx", &text, &[]).0, &format!("m.mtx:{message}"));
    }
    let error = edges("a.aut", "des (7,1,2)\n(0,a,1)\n", &[]).0;
    assert_starts(&error, "a.aut:1:1: there is no initial state 7");
}

#[test]
fn convert_reads_a_lone_graph_as_the_store_does() {
    let sandbox = Sandbox::with(&[("g.txt", "from,to\na,b\n"), ("t.txt", "item,price\ntea,4\n")]);
    let converted = sandbox.run(&["convert", "g.txt", "--format=edges", "--read=undirected=yes"]);
    assert_eq!(converted.output(), "# 2 vertices, 2 edges\na b\nb a\n");
    assert!(sandbox.run(&["convert", "t.txt", "--format=aut"]).output().contains("\"price\""));
}
