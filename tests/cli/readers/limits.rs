//! Each limit of a reader refuses with its flag.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;

use super::{Fixture, assert_starts, shown_document};

fn gzip(text: &str) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

fn nestings(depth: usize, leaf: &str) -> [(&'static str, String); 3] {
    let nest = |open: &str, close: &str| [open.repeat(depth), close.repeat(depth)].join(leaf);
    [
        ("a.xml", nest("<a>", "</a>")),
        ("a.json", format!("[{}]", nest("[", "]"))),
        ("a.wdb", format!("a = {}", nest("{", "}").replace(leaf, &format!("\"{leaf}\"")))),
    ]
}

#[test]
fn nesting_is_limited() {
    let mut site = Fixture::with(&["--max-data-depth", "5"]);
    for ((file, within), (_, beyond)) in nestings(5, "1").into_iter().zip(nestings(6, "1")) {
        assert_starts(&site.write(file, within).show(file), "{");
        assert!(site.write(file, beyond).show(file).ends_with("raise --max-data-depth"));
    }
}

#[test]
fn size_is_limited_before_and_after_decompression() {
    let mut site = Fixture::with(&["--max-file-size", "1000"]);
    let padded = |size| format!("{:size$}", "[]");
    assert_eq!(site.write("a.json", padded(1000)).show("a.json"), "{}");
    for (file, bytes) in [("a.json", padded(1001).into()), ("a.json.gz", gzip(&padded(1001)))] {
        assert!(site.write(file, bytes).show(file).ends_with("raise --max-file-size"));
    }
}

#[test]
fn the_number_of_files_is_limited() {
    let mut site = Fixture::with(&["--max-files", "3", "--eager"]);
    for n in 0..3 {
        site.write(&format!("{n}.wdb"), format!("s = {{ ./{}.wdb#s }}", n + 1));
    }
    assert_starts(&site.write("3.wdb", "s = {}").show("0.wdb#s"), "more than 3 files");
    assert_eq!(site.show("1.wdb#s"), "{null:#s}");
}

#[test]
fn gzip_is_read_whole_or_not_at_all() {
    let members = [gzip("a,b\n"), gzip("1,2\n")].concat();
    assert_eq!(shown_document("T.CSV.GZ", &members), "{row:{a:{1},b:{2}}}");
    let cut = shown_document("t.csv.gz", &members[..members.len() - 4]);
    assert_starts(&cut, "cannot read t.csv.gz: while decompressing");
}
