//! `generate` writes the same data in every format, and over any number of files.

use crate::bisim::summary;
use crate::support::Sandbox;

fn generate(sandbox: &Sandbox, words: &str) -> String {
    sandbox.run(&format!("generate {words}").split(' ').collect::<Vec<_>>()).output()
}

#[test]
fn formats_and_files_do_not_change_a_family() {
    let sandbox = Sandbox::with(&[]);
    for family in ["bibliography", "acyclic-bibliography", "chain", "ring", "tree", "mirrored"] {
        for out in ["a.wdb", "b&c/d&e.xml --files 7", "f.wdb --files 40", "a.aut", "a.edges"] {
            generate(&sandbox, &format!("{family} --size 40 -o {out}"));
        }
        let expected = summary(&sandbox, &["a.wdb"]);
        assert_eq!(summary(&sandbox, &["a.aut"]), expected, "{family}");
        assert_eq!(summary(&sandbox, &["a.edges"]), expected, "{family}");
        let query = "boolean query A = B and A = ./f.wdb#root and A = ./a.aut#0";
        let sets = ["--set", "A=a.wdb#root", "--set", "B=b&c/d&e.xml#root"];
        assert_eq!(sandbox.query(query, &sets), "true\n", "{family}");
    }
}

#[test]
fn the_seed_decides_the_data() {
    let sandbox = Sandbox::with(&[]);
    let [one, again, other] =
        [1, 1, 2].map(|seed| generate(&sandbox, &format!("random --size 20 --seed {seed}")));
    assert_eq!(one, again);
    assert_ne!(one, other);
}

#[test]
fn only_one_bibliography_has_cycles() {
    let sandbox = Sandbox::with(&[]);
    let query = "boolean query exists path <./a.wdb#root> publication <p> cites+ <q> . p = q";
    for (family, answer) in [("bibliography", "true\n"), ("acyclic-bibliography", "false\n")] {
        generate(&sandbox, &format!("{family} --size 40 -o a.wdb"));
        assert_eq!(sandbox.query(query, &[]), answer);
    }
}

#[test]
fn the_experiments_are_two_equal_copies_in_their_files() {
    for (family, files, sets) in [("thesis-1", 10, 51), ("thesis-2", 1, 70), ("thesis-3", 3, 61)] {
        let sandbox = Sandbox::with(&[]);
        let copy = format!("a-{}.xml", files + 1);
        let roots = generate(&sandbox, &format!("{family} -o a.xml"));
        assert_eq!(roots, format!("a.xml#root\n{copy}#root-2\n"));
        assert_eq!(sandbox.path("").read_dir().unwrap().count(), 2 * files);
        assert_eq!(summary(&sandbox, &[&copy])["sets"], sets);
        let query = format!("boolean query ./a.xml#root = ./{copy}#root-2");
        assert_eq!(sandbox.query(&query, &[]), "true\n");
    }
}

#[test]
fn every_format_of_records_has_the_same_titles() {
    let sandbox = Sandbox::with(&[]);
    generate(&sandbox, "bibliography --size 30 -o a.wdb");
    let titles = |path: &str| format!("collect {{ 't':t where path {path} <t> }}");
    for (out, path) in [
        ("a.xml --format dtd-xml", "<./a.xml> bibliography/publication/cites/title"),
        ("b.xml --format plain-xml", "<./b.xml> bibliography/publication/cites/title"),
        ("a.json", "<./a.json> publication/title"),
        ("a.jsonl", "<./a.jsonl> item/title"),
        ("a.csv", "<./a.csv> row/title"),
        ("a.tsv", "<./a.tsv> row/title"),
        ("a.nt", "<./a.nt#https://example.org/root> _/'https://example.org/title'"),
    ] {
        generate(&sandbox, &format!("bibliography --size 30 -o {out}"));
        let step = if path.contains("cites") { "cites/" } else { "" };
        let expected = titles(&format!("<./a.wdb#root> publication/{step}title"));
        let found = titles(path);
        let flags: &[_] = if out.contains("plain") { &["--id-attr", "id"] } else { &[] };
        let query = format!("boolean query {found} = {expected} and not {found} = {{}}");
        assert_eq!(sandbox.query(&query, flags), "true\n", "{out}");
    }
}

#[test]
fn a_split_that_a_format_cannot_hold_is_refused() {
    let sandbox = Sandbox::with(&[]);
    sandbox.run(&["generate", "ring", "--files", "2", "-o", "a.aut"]).assert_fails(2, "link");
    sandbox.run(&["generate", "ring", "--files", "2"]).assert_fails(2, "-o");
    sandbox.run(&["generate", "ring", "--files", "1001", "-o", "a.wdb"]).assert_fails(2, "many");
    sandbox.run(&["generate", "ring", "-o", "a.xml.gz"]).assert_fails(2, "--format");
}
