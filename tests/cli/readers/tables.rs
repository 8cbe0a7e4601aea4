use super::{Fixture, assert_starts, shown_document};

const TOWNS: &str = "{row:{size:{1,5},town:{Oslo}},row:{town:{Å}}}";

#[test]
fn every_dialect_gives_the_same_rows() {
    for (file, text) in [
        ("t.csv", "town,size\nOslo,\"1,5\"\nÅ,\n"),
        ("t.CSV", "\u{feff}town,size\r\n\r\nOslo,\"1,5\"\r\n,\r\nÅ"),
        ("t.csv", "town , \"size\",,\n Oslo ,\"1,5\" ,,\nÅ,,,"),
        ("t.csv", "town;size\nOslo;1,5\nÅ;"),
        ("t.csv", "\"town\";\"size\"\n\"Oslo\";\"1,5\"\n\"Å\";\"\""),
        ("t.csv", "sep=|\ntown|size\nOslo|1,5\nÅ|"),
        ("t.csv", "town\tsize\nOslo\t1,5\nÅ\t"),
        ("t.tsv", "town\tsize\nOslo\t\"1,5\"\nÅ"),
    ] {
        let mut site = Fixture::new();
        assert_eq!(site.write(file, text).show(file), TOWNS, "{text}");
        assert_eq!(site.warnings(), [""; 0], "{text}");
    }
}

#[test]
fn titles_are_skipped_and_named() {
    for title in ["Towns\n\n", "Towns;\n;\n", "Towns, 2020\n", "# Towns; by size; all\n"] {
        let mut site = Fixture::new();
        site.write("t.csv", format!("{title}town;size\nOslo;1,5\nÅ;"));
        assert_eq!(site.show("t.csv"), TOWNS, "{title}");
        assert!(site.warnings().last().unwrap().ends_with("as a title above the header"));
    }
}

#[test]
fn a_doubtful_delimiter_is_named() {
    let mut site = Fixture::new();
    assert_eq!(site.write("t.csv", "a,b;c\n1,2;3").show("t.csv"), "{row:{a:{1},b;c:{2;3}}}");
    assert_starts(&site.warnings()[0], "t.csv:1:1: took ',' for the delimiter");

    let mut site = Fixture::new();
    site.write("t.csv", "note\nx|y\nu|v").show("t.csv");
    assert_starts(&site.warnings()[0], "t.csv:1:1: took '|' for the delimiter; if it is ','");
    site.write("u.csv", "sep=,\nnote\nx|y");
    assert_eq!(site.show("u.csv"), "{row:{note:{x|y}}}");
}

#[test]
fn a_gap_in_the_header_is_named() {
    let mut site = Fixture::new();
    site.write("t.csv", "Place,,Size\ntown,land,people").show("t.csv");
    assert!(site.warnings()[0].ends_with("has no name for `column2`"));
}

#[test]
fn odd_tables_keep_their_cells() {
    for (file, text, rows) in [
        ("t.csv", "tag\na;b\nc\nd", "{row:{tag:{a;b}},row:{tag:{c}},row:{tag:{d}}}"),
        ("t.csv", ",a,a\n0,\"x\n\"\"y\"\"\",5\"", "{row:{a:{5\"},a:{x\n\"y\"},column1:{0}}}"),
        ("t.tsv", "a\tb\n\"Big\" Jo\t\"7", "{row:{a:{\"Big\" Jo},b:{\"7}}}"),
        ("t.csv", "a,b", "{}"),
    ] {
        assert_eq!(shown_document(file, text), rows);
    }
}

#[test]
fn broken_rows_are_placed() {
    for (text, message) in [
        ("a,b\n1,2\n\n1,2,3", "4:1: 3 cells under a header of 2"),
        ("a\n1,2\n3,4", "2:1: 2 cells under a header of 1"),
        ("a,b\n1,\"2\n3,4", "2:3: this quote is never closed"),
        ("a,b\n1,\"2\n3,\"4\"", "2:3: text follows this quoted cell"),
    ] {
        assert_starts(&shown_document("t.csv", text), &format!("t.csv:{message}"));
    }
}
