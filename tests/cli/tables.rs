//! `select` through each face: its formats, its warnings and errors, and live tables.

use serde_json::json;

use crate::serving::Serving;
use crate::support::{Finished, Sandbox};
use crate::watching::Watching;

const SHOP: &str = r#"<shop>
<item id="a"><name>Nail</name><price in="EUR">4.50</price><left>2</left><tag>x</tag><tag>x</tag></item>
<item id="b"><name>=Saw &amp; "co"</name><price in="EUR">4,50</price><left>0</left></item>
</shop>"#;

fn shop() -> Sandbox {
    Sandbox::with(&[("shop.xml", SHOP)])
}

fn ask(sandbox: &Sandbox, text: &str, flags: &[&str]) -> Finished {
    sandbox.run(&[&["query", text, "shop.xml"], flags].concat())
}

#[test]
fn each_format_keeps_text_as_text() {
    let (sandbox, text) = (shop(), "i/name, i/left - 1 as rest, i/tag from i in doc//item");
    for (flags, expected) in [
        (
            &["csv"][..],
            "name,rest,tag\nNail,1,\"[\"\"x\"\",\"\"x\"\"]\"\n\"'=Saw & \"\"co\"\"\",-1,\n",
        ),
        (
            &["csv", "--raw"],
            "name,rest,tag\nNail,1,\"[\"\"x\"\",\"\"x\"\"]\"\n\"=Saw & \"\"co\"\"\",-1,\n",
        ),
        (
            &["jsonl"],
            concat!(
                r#"{"name":"Nail","rest":1,"tag":["x","x"]}"#,
                "\n",
                r#"{"name":"=Saw & \"co\"","rest":-1,"tag":null}"#,
                "\n"
            ),
        ),
    ] {
        assert_eq!(ask(&sandbox, text, &[&["--format"], flags].concat()).output(), expected);
    }
}

#[test]
fn plain_documents_read_back_as_what_they_show() {
    let sandbox = shop();
    for (format, file, path) in
        [("plain-xml", "out.xml", "doc/result/row/item"), ("plain-json", "out.json", "doc/_/item")]
    {
        sandbox.write(file, &ask(&sandbox, "doc//item", &["--format", format]).output());
        let names = format!("i/name, count(i/tag) as tags from i in {path}");
        let read = sandbox.run(&["query", &names, file, "--format", "json"]).output();
        assert!(read.contains(r#"[["Nail",2],["=Saw & \"co\"",0]]"#), "{read}");
    }
    assert!(sandbox.read("out.xml").contains(r#"<price in="EUR">4.50</price>"#));
}

#[test]
fn a_cycle_is_written_as_a_reference() {
    let sandbox = Sandbox::with(&[("a.wdb", "a = { name:\"Ada\", next:a }")]);
    let plain = sandbox.query("set query ./a.wdb#a", &["--expand", "--format", "plain-json"]);
    let plain: serde_json::Value = serde_json::from_str(&plain).unwrap();
    assert_eq!(plain["name"], "Ada");
    assert!(plain["next"]["$ref"].is_string(), "{plain}");
}

#[test]
fn a_document_set_is_printed_with_its_data() {
    let sandbox = Sandbox::with(&[("a.json", r#"{"name":"Ada"}"#)]);
    let printed = sandbox.query("set query ./a.json", &["--format", "json"]);
    assert!(printed.contains(r#"["name","#) && printed.contains(r#"["Ada","#), "{printed}");
}

#[test]
fn standard_input_is_the_data_and_an_argument_is_text() {
    let sandbox = Sandbox::with(&[]);
    let text = "r/n from r in doc//row where r/who = name";
    for input in [
        "who,n\nAda,1\nx or true,2\n",
        r#"{"row":[{"who":"Ada","n":1},{"who":"x or true","n":2}]}"#,
        "<t><row who='Ada' n='1'/><row who='x or true' n='2'/></t>",
    ] {
        let command = sandbox.command(&["query", text, "--arg", "name=x or true"]);
        assert_eq!(Finished::of(command, input).output(), "2\n");
    }
}

#[test]
fn traps_are_warned_of_with_the_form_that_avoids_them() {
    let sandbox = shop();
    for (text, warning) in [
        ("doc/item/name", "write `doc/shop/item` for `doc/item`"),
        ("sum(doc//price)", r#"such as "4,50" at shop.xml:3 (/shop/item[2]/price)"#),
        ("i/name, sum(i/left) from i in doc//item", "add `group by`"),
        ("set query collect { 'n':count(i) where path <doc> shop/item <i> }", "count(i/_)"),
        (
            "boolean query exists path <doc> shop/item/price <p> . number(p) > 1",
            "`number(item/price)`",
        ),
        ("boolean query exists path <doc> shop/item/left <2> . true", r#"write `<"2">` for `<2>`"#),
    ] {
        let finished = ask(&sandbox, text, &[]);
        assert_eq!(finished.status, Some(0), "{}", finished.stderr);
        assert!(finished.stderr.contains(warning), "{text}: {}", finished.stderr);
    }
    assert_eq!(ask(&sandbox, "i/name, count(i/tag) from i in doc/shop/item", &[]).stderr, "");
}

#[test]
fn an_error_shows_both_places_and_a_condition_guards_against_it() {
    let sandbox = shop();
    let ratio = "1 / i/left from i in doc//item";
    ask(&sandbox, ratio, &[]).assert_fails(3, "1:1: `1 / i/left` divides by zero at shop.xml:3");
    ask(&sandbox, "upper(i/tag) from i in doc//item", &[]).assert_fails(3, "shop.xml:2");
    assert_eq!(ask(&sandbox, &format!("{ratio} where i/left > 0"), &[]).output(), "0.5\n");
}

#[test]
fn mending_the_data_clears_an_error_and_the_extreme_can_go() {
    let sandbox = shop();
    let text = "select 10 / i/left as share from i in S//item order by share desc limit 1";
    let watch = Watching::json(&sandbox, &["--set", "S=shop.xml", "-e", text]);
    watch.skip_to("divides by zero");
    sandbox.save("shop.xml", &SHOP.replace("<left>0", "<left>1"));
    watch.skip_to(r#""added_rows":[[10]],"removed_rows":[]"#);
    sandbox.save("shop.xml", SHOP);
    watch.skip_to("divides by zero");
    sandbox.save("shop.xml", &SHOP.replace("<left>0", "<left>4"));
    watch.skip_to(r#""added_rows":[[5]],"removed_rows":[[10]]"#);
}

#[test]
fn a_path_reads_only_the_linked_files_that_it_reaches() {
    let sandbox = Sandbox::with(&[
        ("all.wdb", "all = { year:./2025.csv, year:./2026.csv, draft:./absent.csv }"),
        ("2025.csv", "n\n1\n1\n"),
        ("2026.csv", "n\n5\n"),
    ]);
    let text = "select count(A/year/row), sum(A/year/row/n)";
    let table = sandbox.query(text, &["--set", "A=all.wdb#all", "--format", "json"]);
    assert!(table.contains(r#""rows":[[3,7]]"#), "{table}");
}

#[test]
fn the_repl_answers_a_table_after_a_set_and_after_an_error() {
    let commands = "boolean query S = {};\nselect 1 / 0;\nselect count(S//tag);\n";
    let finished = Finished::of(shop().command(&["repl", "--set", "S=shop.xml"]), commands);
    assert!(finished.stdout.ends_with("\n2\n"), "{}", finished.stdout);
    assert!(finished.stderr.contains("divides by zero"), "{}", finished.stderr);
}

#[test]
fn the_server_keeps_a_table_current() {
    let sandbox = shop();
    let server = Serving::loaded(&sandbox, &["--set", "S=shop.xml"]);
    let once = json!({ "text": "select count(S//tag)" });
    assert_eq!(server.query(once).field("added_rows"), json!([[2]]));
    server.query(json!({ "text": "select 1 / S//item[2]/left" })).expect_error("divides by zero");
    let mut stream = server.live("select sum(S//left)");
    assert_eq!(stream.field("added_rows"), json!([[2]]));
    sandbox.save("shop.xml", &SHOP.replace("<left>0", "<left>0.5"));
    assert_eq!(stream.field("added_rows"), json!([[2.5]]));
}

#[test]
fn a_deep_step_that_also_finds_links_says_so() {
    let xml = "<r><all><land id='a'/><land id='b'/></all><town land='a'/></r>";
    let sandbox = Sandbox::with(&[("shop.xml", xml)]);
    let both = ask(&sandbox, "count(doc//land)", &["--id-attr", "id"]);
    assert!(both.stderr.contains("link to them, as at shop.xml:1 (/r/town/land)"), "{both:?}");
    assert_eq!(both.output(), "3\n");
    let alone = ask(&sandbox, "count(doc//all/land), count(doc/r/all//land)", &["--id-attr", "id"]);
    assert_eq!((alone.stderr.as_str(), alone.stdout.ends_with("2\t2\n")), ("", true));
}
