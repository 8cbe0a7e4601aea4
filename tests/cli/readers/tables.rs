use super::{Fixture, assert_starts, shown_document};
use crate::support::Sandbox;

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
    for title in ["Towns\n\n", "Towns;\n;\n", "Towns, 2020\n", "\"All\" towns\n"] {
        let mut site = Fixture::new();
        site.write("t.csv", format!("{title}town;size\nOslo;1,5\nÅ;"));
        assert_eq!(site.show("t.csv"), TOWNS, "{title}");
        assert!(site.warnings().last().unwrap().contains("as a title above the header"));
    }
}

#[test]
fn a_doubtful_delimiter_is_named() {
    let mut site = Fixture::new();
    assert_eq!(site.write("t.csv", "a,b;c\n1,2;3").show("t.csv"), "{row:{a:{1},b;c:{2;3}}}");
    assert_starts(&site.warnings()[0], "t.csv:1:1: read this table with ',' for the delimiter");

    let mut site = Fixture::new();
    site.write("t.csv", "note\nx|y\nu|v").show("t.csv");
    assert!(site.warnings()[0].ends_with("`--read delimiter=none` reads it as one column"));
    site.write("u.csv", "sep=,\nnote\nx|y");
    assert_eq!(site.show("u.csv"), "{row:{note:{x|y}}}");
}

#[test]
fn a_gap_in_the_header_is_named() {
    let mut site = Fixture::new();
    site.write("t.csv", "Place,,Size\ntown,land,people").show("t.csv");
    assert!(site.warnings()[0].contains("has no name for `column2`"));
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
        ("a\n1,2\n3", "2:1: 2 cells under a header of 1"),
        ("a,b\n1,\"2\n3,4", "2:3: this quote is never closed"),
        ("a,b\n1,\"2\n3,\"4\"", "2:3: text follows this quoted cell"),
    ] {
        assert_starts(&shown_document("t.csv", text), &format!("t.csv:{message}"));
    }
}

const PRICES: &str = "{row:{item:{rye},price:{3}},row:{item:{tea},price:{4}}}";

/// The rows of a file under these `--read` settings, and all its warnings.
pub(super) fn reading(file: &str, text: &str, settings: &[&'static str]) -> (String, String) {
    let flags = Vec::from_iter(settings.iter().flat_map(|&setting| ["--read", setting]));
    let mut site = Fixture::with(&flags);
    (site.write(file, text).show(file), site.warnings().join("\n"))
}

#[test]
fn what_is_plain_to_see_is_guessed_without_a_word() {
    for (file, text) in [
        ("t.csv", "# prices, March\nitem,price\ntea,4\nrye,3\n"),
        ("t.csv", "# source,\"market\nitem,price\ntea,4\n# no oil\nrye,3\n"),
        ("t.csv", "'item','price'\n'tea',4\n'rye',3\n"),
        ("t.csv", "item   price\ntea        4\nrye        3\n"),
        ("t.csv", "\"item\" \"price\"\n\"tea\" 4\n\"rye\" 3\n"),
        ("t.csv", "| item | price |\n|---|---|\n| tea | 4 |\n| rye | 3 |\n"),
        ("t.tsv", "item,price\ntea,4\nrye,3\n"),
        ("t.txt", "item,price\ntea,4\nrye,3\n"),
        ("t.txt", "item\tprice\ntea\t4\nrye\t3\n"),
        ("t.txt", "item price\ntea 4\nrye 3\n"),
    ] {
        assert_eq!(reading(file, text, &[]), (PRICES.to_owned(), String::new()), "{text}");
    }
    for (text, rows) in [
        ("a, b\n1, \"x, y\"", "{row:{a:{1},b:{x, y}}}"),
        ("a,b\n1,\"x \\\"y\\\" C:\\z\"", "{row:{a:{1},b:{x \"y\" C:\\z}}}"),
        ("a,b\n1,\"C:\\\"", "{row:{a:{1},b:{C:\\}}}"),
        ("a,b\n1,x\\,y", "{row:{a:{1},b:{x,y}}}"),
        ("a,b\n1,'x, y'", "{row:{a:{1},b:{x, y}}}"),
        ("a,b\n1,\"x\ny, z\"", "{row:{a:{1},b:{x\ny, z}}}"),
        ("\"a\",\"b\"\n\"r\",\"x\",4", "{row:{a:{x},b:{4},column1:{r}}}"),
        (",a\n0,x", "{row:{a:{x},column1:{0}}}"),
        ("#id,a\n1,x", "{row:{#id:{1},a:{x}}}"),
        ("# colours\nhex,n\n#f00,1", "{row:{hex:{#f00},n:{1}}}"),
        ("land,2019,2020\nx,1,2", "{row:{2019:{1},2020:{2},land:{x}}}"),
        ("tag\nred\nblue;green", "{row:{tag:{blue;green}},row:{tag:{red}}}"),
        ("full name\nAda Lee\nBo Chen", "{row:{full name:{Ada Lee}},row:{full name:{Bo Chen}}}"),
        ("town      n\nOld Mill  1", "{row:{n:{1},town:{Old Mill}}}"),
    ] {
        assert_eq!(reading("t.csv", text, &[]), (rows.to_owned(), String::new()), "{text}");
    }
}

#[test]
fn what_is_left_out_is_named() {
    for (text, mention) in [
        ("By,Desk,\nOn,2024-03-04,\n\nitem,price,note\ntea,4,\nrye,3,\n", "skip=0"),
        ("# prices\nitem,price\ntea,4\n# oil,9\nrye,3\n", "comment=none"),
        ("item,price\ntea,4\nrye,3\nSource: the market, 2024, page 3\n", "footer"),
        ("item,price\ntea,4\nrye,3\n,\nAll prices are net,\n", "footer"),
        (" item | price\n------+------\n tea | 4\n rye | 3\n(2 rows)\n", "footer"),
        ("item,price\ntea,4\nitem,price\nrye,3\n", "repeats the header"),
    ] {
        let (rows, warnings) = reading("t.csv", text, &[]);
        assert_eq!(rows, PRICES, "{text}");
        assert!(warnings.contains(mention), "{text}: {warnings}");
    }
}

#[test]
fn a_doubt_names_the_setting_that_ends_it() {
    for (text, mention, settings) in [
        ("By,Desk\nitem,price\ntea,4\nrye,3\n", "skip=1", &["skip=1"][..]),
        ("tea,4\nrye,3\n", "header=no", &["header=no", "columns=item,price"]),
        ("item,price\ntea,4\n# oil,9\nrye,3\n", "comment=#", &["comment=#"]),
        ("item price\ntea 4\nrye 3\n", "delimiter=space", &["delimiter=space"]),
        ("item,item,n\ntea,x,4\nrye,y,3\n", "repeated", &["columns=item,_,price"]),
    ] {
        let warnings = reading("t.csv", text, &[]).1;
        assert!(warnings.contains(mention), "{text}: {warnings}");
        assert_eq!(reading("t.csv", text, settings), (PRICES.to_owned(), String::new()), "{text}");
    }
    for (text, mention) in [
        ("Ada,Oslo\nBo,Oslo\n", "header=no"),
        ("name\nLee, Ada\nChen, Bo\n", "read this table as one column"),
        ("item,price,note\n,$,\ntea,4,x\nrye,3,y\n", "looks like a header"),
        ("item,price\ntea,4,50\nrye,3,20\n", "row names"),
        ("a,b,c\n1,2,3\n45,6\n7,8,9\n", "fills 2 of 3 columns"),
        ("a,b\nx,1\ny,2\nTotal,3\n", "footer"),
        ("a,b\nx,1\ny,2\nz,3\nu,4\n\nc,d\nv,5\n", "skip="),
        ("a,b,c\n1,\"x,7\n2,y,8\n3,z\",9\n", "quote=none"),
        ("\"a,b\"\n\"1,2\"\n", "quotes around each line"),
    ] {
        let warnings = reading("t.csv", text, &[]).1;
        assert!(warnings.contains(mention), "{text}: {warnings}");
    }
}

#[test]
fn settings_overrule_the_guess() {
    for (text, settings, rows) in [
        ("1,2", &["header=no"][..], "{row:{column1:{1},column2:{2}}}"),
        ("1,2\n3,4", &["header=yes"], "{row:{1:{3},2:{4}}}"),
        ("a\nx,y", &["delimiter=none"], "{row:{a:{x,y}}}"),
        ("a¦b\n§x¦y§¦1", &["delimiter=¦", "quote=§"], "{row:{a:{x¦y},b:{1}}}"),
        ("a,b\n\"x,1", &["quote=none"], "{row:{a:{\"x},b:{1}}}"),
        ("a,b\n\"x!\"\",1", &["escape=!"], "{row:{a:{x\"},b:{1}}}"),
        (
            "a;b;c\n-1.234,50;1.2.24;1.000",
            &["decimal=,"],
            "{row:{a:{-1234.50},b:{1.2.24},c:{1000}}}",
        ),
        ("a\n4,5", &["decimal=,"], "{row:{a:{4.5}}}"),
    ] {
        assert_eq!(reading("t.csv", text, settings), (rows.to_owned(), String::new()), "{text}");
    }
}

#[test]
fn stray_quotes_in_tsv_swallow_no_rows_however_far_down() {
    let clean = String::from_iter((10..400).map(|id| format!("{id}\tx\n")));
    let text = format!("id\ttitle\n{clean}1\t\"Heroes\n2\tTide\n3\t12\"\n");
    let (rows, warnings) = reading("t.tsv", &text, &[]);
    assert!(rows.contains("row:{id:{2},title:{Tide}}"));
    assert_starts(&warnings, "t.tsv:392:3: took quotes for text");
}

#[test]
fn outline_tells_the_reading() {
    let sandbox = Sandbox::with(&[("t.txt", "# prices\nitem;price\ntea;4\n")]);
    let note = sandbox.run(&["outline", "t.txt"]).stderr;
    assert!(note.contains("format=csv"), "{note}");
    assert!(note.contains("delimiter=; quote=\" comment=# header=yes skip=1"), "{note}");
}
