//! `--read` itself, and the encodings that it can name.

use std::fs;

use crate::support::Sandbox;

#[test]
fn a_glob_picks_files_by_the_end_of_their_path_and_a_later_rule_wins() {
    let sandbox = Sandbox::with(&[
        ("all.wdb", "all = { old:./old/a.dat, new:./new/a.dat }"),
        ("old/a.dat", "v,w\n1,x\n"),
        ("new/a.dat", "v = { v:\"2\" }"),
    ]);
    let rules = ["--read", "*.dat:format=wdb", "--read", "./old/*:format=csv"];
    let flags = [&rules[..], &["--set", "A=all.wdb#all"]].concat();
    assert_eq!(sandbox.query("select sum(A/_/_/v)", &flags), "3\n");
}

#[test]
fn a_wrong_rule_is_wrong_usage() {
    let sandbox = Sandbox::with(&[]);
    for (rule, mention) in [
        ("delimeter=;", "did you mean `delimiter`?"),
        ("*.csv:header=maybe", "`header` takes `yes` or `no`"),
        ("format=excel", "one of xml, wdb, json"),
        ("quote=ab", "one character"),
        ("a[:skip=1", "unclosed"),
    ] {
        sandbox.run(&["outline", "a.csv", "--read", rule]).assert_fails(2, mention);
    }
}

#[test]
fn encodings_are_known_as_python_and_java_spell_them() {
    let sandbox = Sandbox::with(&[]);
    let read = |bytes: &[u8], flags: &[&str]| {
        fs::write(sandbox.path("a.xml"), bytes).unwrap();
        sandbox.run(&[&["query", "doc/a", "a.xml"], flags].concat())
    };
    let declared = |name: &str, text: &[u8]| {
        [format!("<?xml version='1.0' encoding='{name}'?><a>").as_bytes(), text, b"</a>"].concat()
    };
    for name in ["latin-1", "latin_1", "ISO8859_1", "Cp1252", "iso8859_15", "windows_1250"] {
        assert_eq!(read(&declared(name, b"K\xF6ln"), &[]).output(), "Köln\n", "{name}");
    }
    for name in ["utf_8", "UTF8", "utf-8-sig", "utf_16", "UTF-32"] {
        assert_eq!(read(&declared(name, "Köln".as_bytes()), &[]).output(), "Köln\n", "{name}");
    }
    for name in ["MS932", "cp932", "shift_jis"] {
        assert_eq!(read(&declared(name, b"\x92\x83"), &[]).output(), "茶\n", "{name}");
    }
    for order in [u32::to_le_bytes, u32::to_be_bytes] {
        for text in ["<a>Köln 🚲</a>\r\n", "\u{feff}<a>Köln 🚲</a>"] {
            let bytes = Vec::from_iter(text.chars().map(u32::from).flat_map(order));
            assert_eq!(read(&bytes, &[]).output(), "Köln 🚲\n");
        }
    }
    let wrong = declared("UTF-8", b"K\xF6ln");
    read(&wrong, &[]).assert_fails(3, "--read encoding=");
    assert_eq!(read(&wrong, &["--read", "encoding=cp1252"]).output(), "Köln\n");
}

#[test]
fn the_zeros_of_a_torn_write_are_refused_in_any_format() {
    let sandbox = Sandbox::with(&[]);
    for (file, before, after) in [
        ("a.csv", "a,b\n1,2", ""),
        ("a.edges", "a b\nc d", "\n"),
        ("a.nt", "\n<u:a> <u:b> \"x", "\" .\n"),
        ("a.yaml", "a: 1\nb: 2", "\nc: 3\n"),
    ] {
        sandbox.write(file, &format!("{before}\0\0\0\0{after}"));
        for command in [&["outline"][..], &["bisim", "--summary"]] {
            sandbox.run(&[command, &[file]].concat()).assert_fails(3, &format!("{file}:2:"));
        }
    }
}

#[test]
fn decimal_commas_under_a_header_with_semicolons_leave_no_doubt() {
    let sandbox = Sandbox::with(&[("a.csv", "name;price\nAda;1,5\nBo;2,25\n")]);
    let read = sandbox.run(&["query", "doc/row/price", "a.csv"]);
    assert_eq!((read.stdout.as_str(), read.stderr.as_str()), ("1,5\n2,25\n", ""));
}

#[test]
fn a_last_line_as_wide_as_the_table_is_a_row() {
    for last in ["b", "End of days", "none so far."] {
        let sandbox = Sandbox::with(&[("a.csv", &format!("n,note\n10,x\n11,\n{last},\n"))]);
        let read = sandbox.run(&["query", "doc/row/n", "a.csv"]);
        assert_eq!(read.output(), format!("10\n11\n{last}\n"));
    }
}

#[test]
fn either_way_to_name_a_format_ends_the_guessing() {
    let sandbox = Sandbox::with(&[("a.txt", "full name\nAda Lee\nBo Kim\n")]);
    for flags in [["--input-format", "csv"], ["--read", "format=csv"]] {
        let read = sandbox.run(&[&["query", "doc/row/'full name'", "a.txt"], &flags[..]].concat());
        assert_eq!(read.output(), "Ada Lee\nBo Kim\n");
    }
}
