//! Folders, globs, standard input and compressed files as data.

use std::fs;
use std::io::Write;

use crate::support::{Finished, Sandbox};
use crate::watching::Watching;

const TABLE: &str = "item,price\ntea,4\nrye,3\n";

fn folder() -> Sandbox {
    Sandbox::with(&[
        ("d/a.json", r#"{"v":1}"#),
        ("d/sub/b #1.csv", "v,w\n2,x\n"),
        ("d/sub/c.json", r#"{"deep":{"v":4}}"#),
        ("d/.git/config.json", r#"{"v":8}"#),
        ("d/notes.md", "v,w\n16,x\n"),
    ])
}

fn sum(sandbox: &Sandbox, arguments: &[&str]) -> Finished {
    sandbox.run(&[&["query", "sum(doc//v)"], arguments].concat())
}

#[test]
fn a_folder_holds_its_data_files_and_tells_of_the_others() {
    let sandbox = folder();
    let listed = sandbox.run(&["query", "label(f) as file, f//v from f in doc/_", "d"]);
    assert!(listed.stderr.contains("`notes.md`"), "{}", listed.stderr);
    assert_eq!(listed.output(), "file\tv\na.json\t1\nsub/b #1.csv\t2\nsub/c.json\t4\n");
    assert_eq!(sum(&sandbox, &["d/"]).output(), "7\n");
    assert_eq!(sum(&sandbox, &["d", "--read", "*.md:format=csv"]).output(), "23\n");
    sum(&sandbox, &["d", "--max-files", "2"]).assert_fails(3, "--max-files");
}

#[test]
fn a_glob_holds_what_it_matches() {
    let sandbox = folder();
    for (glob, total) in
        [("d/*.json", "1\n"), ("d/**/*.json", "5\n"), ("*/s?b/*.{csv,json}", "6\n")]
    {
        assert_eq!(sum(&sandbox, &[glob]).output(), total, "{glob}");
    }
    assert!(sum(&sandbox, &["d/*.xml"]).stderr.contains("no file matches"));
    sum(&sandbox, &["d/a[1].json"]).assert_fails(3, "no such file");
    sandbox.write("d/a[1].json", r#"{"v":32}"#);
    assert_eq!(sum(&sandbox, &["d/a[1].json"]).output(), "32\n");
}

#[cfg(unix)]
#[test]
fn links_in_a_folder_are_followed_but_not_in_circles() {
    let sandbox = folder();
    sandbox.write("other/e.json", r#"{"v":64}"#);
    for (target, link) in [("../other", "d/more"), ("..", "d/sub/up"), ("gone.json", "d/dead.json")]
    {
        std::os::unix::fs::symlink(target, sandbox.path(link)).unwrap();
    }
    assert_eq!(sum(&sandbox, &["d"]).output(), "71\n");
}

#[test]
fn watch_sees_files_come_and_go() {
    for data in ["D=d", "D=d/**/*.{json,csv}"] {
        let sandbox = folder();
        let watch = Watching::json(&sandbox, &["--set", data, "-e", "select sum(D//v)"]);
        let expect = |total: u32| watch.skip_to(&format!(r#""added_rows":[[{total}]]"#));
        expect(7);
        sandbox.write("d/new.json", r#"{"v":100}"#);
        expect(107);
        sandbox.write("d/fresh/deeper/f.json", r#"{"v":200}"#);
        expect(307);
        sandbox.save("d/fresh/deeper/f.json", r#"{"v":400}"#);
        expect(507);
        fs::remove_file(sandbox.path("d/a.json")).unwrap();
        expect(506);
        fs::remove_dir_all(sandbox.path("d/sub")).unwrap();
        expect(500);
    }
}

#[test]
fn standard_input_is_data_for_any_command() {
    let sandbox = Sandbox::with(&[]);
    let piped = |arguments: &[&str], input| Finished::of(sandbox.command(arguments), input);
    let outline = piped(&["outline", "-"], TABLE);
    assert!(outline.stderr.contains("<stdin>: read with format=csv encoding=UTF-8"), "{outline:?}");
    assert!(outline.output().contains("price"));
    assert_eq!(
        piped(&["run", "--set", "T=-", "-e", "select sum(T/row/price)"], TABLE).output(),
        "7\n"
    );
    let summary = piped(&["bisim", "--summary", "--read", "format=edges", "-"], "a b\nb a\n");
    assert!(summary.output().contains(r#""classes":1"#));
    piped(&["convert", "-"], "{").assert_fails(3, "<stdin>:1:");
}

fn compressed(extension: &str, content: &[u8]) -> Vec<u8> {
    match extension {
        "zst" => zstd::encode_all(content, 1).unwrap(),
        "xz" => liblzma::encode_all(content, 0).unwrap(),
        "bz2" => {
            let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
            encoder.write_all(content).and_then(|()| encoder.finish()).unwrap()
        }
        _ => {
            let mut encoder =
                flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
            encoder.write_all(content).and_then(|()| encoder.finish()).unwrap()
        }
    }
}

#[test]
fn each_container_is_read_whole_or_refused() {
    let sandbox = Sandbox::with(&[]);
    for extension in ["gz", "zst", "bz2", "xz"] {
        let name = format!("a.csv.{extension}");
        let ask = |bytes: &[u8]| {
            fs::write(sandbox.path(&name), bytes).unwrap();
            let query = ["query", "sum(doc/row/price)", &name, "--max-file-size", "1M"];
            Finished::of(sandbox.capped(&query), "")
        };
        let members =
            [TABLE, "oil,10\n"].map(|text| compressed(extension, text.as_bytes())).concat();
        assert_eq!(ask(&members).output(), "17\n", "{extension}");
        ask(&members[..members.len() - 5]).assert_fails(3, "while decompressing");
        let gigabytes = compressed(extension, &[b'\n'; 1 << 20]).repeat(if extension == "gz" {
            100
        } else {
            3000
        });
        ask(&gigabytes).assert_fails(3, "raise --max-file-size");
    }
}

#[test]
fn other_containers_and_web_pages_are_refused_by_name() {
    let sandbox = Sandbox::with(&[]);
    let tar = [&[0; 257][..], b"ustar\x0000"].concat();
    for (content, mention) in [
        (b"PK\x03\x04rest".to_vec(), "a zip archive"),
        (compressed("gz", &tar), "a tar archive"),
        (b"PAR1\x15\x04".to_vec(), "Parquet"),
        (b"<!DOCTYPE html>\n<p>Log in, please".to_vec(), "a web page"),
    ] {
        fs::write(sandbox.path("a.csv"), content).unwrap();
        sum(&sandbox, &["a.csv"]).assert_fails(3, mention);
    }
}
