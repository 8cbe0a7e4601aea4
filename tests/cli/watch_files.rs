//! `watch` follows data files however they are saved.

use std::fs;
use std::io::Write;

use crate::support::{Sandbox, xml_wdb};
use crate::watching::Watching;

/// Watches the set `a` of `file`, which starts as `{x}`.
fn start(sandbox: &Sandbox, file: &str) -> Watching {
    let mut watch = Watching::json(sandbox, &["--expand", "-e", &format!("set query ./{file}#a")]);
    watch.expect(&["{x}"]);
    watch
}

const X: &str = "a = { x:{} }";
const Y: &str = "a = { y:{} }";

#[test]
fn saves_in_place_and_by_rename_are_seen() {
    let sandbox = Sandbox::with(&[("d.wdb", X)]);
    let mut watch = start(&sandbox, "d.wdb");
    for _ in 0..20 {
        sandbox.write("d.wdb", Y);
        watch.expect(&["{y}"]);
        sandbox.save("d.wdb", X);
        watch.expect(&["{x}"]);
    }
}

#[test]
fn a_save_that_changes_nothing_still_closes_an_epoch() {
    let sandbox = Sandbox::with(&[("d.wdb", X)]);
    let mut watch = start(&sandbox, "d.wdb");
    sandbox.save("d.wdb", &format!("-- a comment\n{X}"));
    assert_eq!(watch.epoch(), Ok(vec![]));
}

#[test]
fn output_follows_the_change_not_the_result() {
    let items: String = (0..500).map(|n| format!("item:\"{n}\", ")).collect();
    let sandbox = Sandbox::with(&[("d.wdb", &format!("a = {{ {items} x:{{}} }}"))]);
    let query = "set query separate { l:m in ./d.wdb#a where true }";
    let mut watch = Watching::json(&sandbox, &["-e", query]);
    watch.change().unwrap();
    sandbox.save("d.wdb", &format!("a = {{ {items} y:{{}} }}"));
    let lines = watch.change().unwrap();
    let size = |key: &str| lines[0][key].as_array().unwrap().len();
    assert_eq!((lines.len(), size("added"), size("removed")), (1, 1, 1));
}

#[test]
fn a_deleted_file_is_an_error_until_it_returns() {
    let sandbox = Sandbox::with(&[("d.wdb", X)]);
    let mut watch = start(&sandbox, "d.wdb");
    fs::remove_file(sandbox.path("d.wdb")).unwrap();
    watch.expect_error("d.wdb");
    sandbox.write("d.wdb", Y);
    watch.expect_recovery(&["{y}"]);
}

#[test]
fn directories_may_be_deleted_recreated_and_swapped() {
    let sandbox = Sandbox::with(&[("top/sub/d.wdb", X)]);
    let mut watch = start(&sandbox, "top/sub/d.wdb");
    fs::remove_dir_all(sandbox.path("top")).unwrap();
    watch.expect_error("d.wdb");
    sandbox.write("top/sub/d.wdb", Y);
    watch.expect_recovery(&["{y}"]);
    sandbox.write("new/sub/d.wdb", X);
    sandbox.rename("top", "old");
    sandbox.rename("new", "top");
    watch.expect_recovery(&["{x}"]);
    sandbox.write("top/sub/d.wdb", Y);
    watch.expect(&["{y}"]);
}

#[cfg(unix)]
#[test]
fn symbolic_links_are_followed_and_may_be_redirected() {
    let sandbox = Sandbox::with(&[("one/d.wdb", X), ("two/d.wdb", X)]);
    let link = |target, name| {
        std::os::unix::fs::symlink(target, sandbox.path("draft")).unwrap();
        sandbox.rename("draft", name);
    };
    link("one", "current");
    link("current/d.wdb", "d.wdb");
    let mut watch = start(&sandbox, "d.wdb");
    sandbox.save("one/d.wdb", Y);
    watch.expect(&["{y}"]);
    link("two", "current");
    watch.expect(&["{x}"]);
    sandbox.write("two/d.wdb", "a = { z:{} }");
    watch.expect(&["{z}"]);
    link("one/d.wdb", "d.wdb");
    watch.expect(&["{y}"]);
}

#[test]
fn links_bring_files_in_and_let_them_go() {
    let sandbox = Sandbox::with(&[("d.wdb", X)]);
    let mut watch = start(&sandbox, "d.wdb");
    sandbox.save("d.wdb", "a = { to:./far/e.wdb#a }");
    watch.expect_error("e.wdb");
    sandbox.write("far/e.wdb", X);
    watch.expect_recovery(&["{to{x}}"]);
    sandbox.save("far/e.wdb", Y);
    watch.expect(&["{to{y}}"]);
    sandbox.save("far/f.wdb", X);
    sandbox.save("d.wdb", "a = { to:./far/f.wdb#a }");
    watch.expect(&["{to{x}}"]);
    sandbox.save("far/f.wdb", Y);
    watch.expect(&["{to{y}}"]);
    sandbox.save("d.wdb", X);
    watch.expect(&["{x}"]);
    sandbox.save("far/e.wdb", "broken, but no longer needed");
    sandbox.save("d.wdb", Y);
    watch.expect(&["{y}"]);
}

#[test]
fn a_first_load_that_fails_keeps_watching() {
    let sandbox = Sandbox::with(&[]);
    let mut watch = Watching::json(&sandbox, &["--expand", "-e", "set query ./d.wdb#a"]);
    watch.expect_error("d.wdb");
    sandbox.write("d.wdb", X);
    watch.expect_recovery(&["{x}"]);
}

#[test]
fn a_cut_off_file_leaves_the_last_result_standing() {
    let whole = |label| xml_wdb(&format!(r#"<set:eqn set:id="a"><{label}/></set:eqn>"#));
    let sandbox = Sandbox::with(&[("d.xml", &whole("x"))]);
    let mut watch = start(&sandbox, "d.xml");
    sandbox.write("d.xml", whole("y").trim_end_matches("</set:eqns>"));
    watch.expect_error("d.xml");
    sandbox.write("d.xml", &whole("y"));
    watch.expect_recovery(&["{y}"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_file_is_not_read_while_it_is_open_or_empty() {
    let sandbox = Sandbox::with(&[("d.wdb", "a = {} b = {}"), ("e.wdb", X)]);
    let queries = "set query ./d.wdb; set query ./e.wdb#a";
    let mut watch = Watching::json(&sandbox, &["--expand", "-e", queries]);
    watch.expect(&["{a b}", "{x}"]);
    // The epochs of the other file show that the watch has had its chance to look.
    sandbox.write("d.wdb", "");
    sandbox.save("e.wdb", Y);
    watch.expect(&["{a b}", "{y}"]);
    let mut file = fs::File::create(sandbox.path("d.wdb")).unwrap();
    file.write_all(b"a = {}").unwrap();
    sandbox.save("e.wdb", X);
    watch.expect(&["{a b}", "{x}"]);
    file.write_all(b" b = {} c = {}").unwrap();
    drop(file);
    watch.expect(&["{a b c}", "{x}"]);
}

#[test]
fn no_save_during_the_start_is_lost() {
    let sandbox = Sandbox::with(&[("d.wdb", X)]);
    let mut watch = Watching::json(&sandbox, &["--expand", "-e", "set query ./d.wdb#a"]);
    (0..300).for_each(|n| sandbox.save("d.wdb", &format!("a = {{ n{n}:{{}} }}")));
    while watch.results() != ["{n299}"] {
        watch.change().unwrap();
    }
}

#[test]
fn an_unopened_set_keeps_its_name_even_as_it_goes() {
    let sandbox = Sandbox::with(&[("d.wdb", "a = { m:b }  b = { x:{} }")]);
    let query = "set query separate { 'm':x in ./d.wdb#a where true }";
    let mut watch = Watching::json(&sandbox, &["-e", query]);
    watch.expect(&["{m<./d.wdb#b>}"]);
    sandbox.save("d.wdb", "a = { m:c }  c = {}");
    watch.expect(&["{m<./d.wdb#c>}"]);
}

#[test]
fn text_shows_what_came_and_went_and_where() {
    let shop = |price, more| {
        format!(r#"a = {{ item:tea, {more} }} tea = {{ name:"tea", price:"{price}" }}"#)
    };
    let sandbox = Sandbox::with(&[("d.wdb", &shop(3, r#"item:{ name:"jam" }"#))]);
    let watch = Watching::text(&sandbox, &["--expand", "-e", "set query ./d.wdb#a"]);
    while watch.line() != "}" {}
    sandbox.save("d.wdb", &shop(4, r#"offer:{ name:"oil", size:"1" }"#));
    watch.expect_lines(
        r#"-- epoch 1, query 1
- 'item':{ 'name':"jam" }
+ 'offer':{ 'name':"oil", 'size':"1" }
in Result/'item' = { 'name':"tea", 'price':"4" }
  - 'price':"3"
  + 'price':"4""#,
    );
}

#[test]
fn text_follows_the_elements_of_a_named_result() {
    let sandbox = Sandbox::with(&[("d.wdb", X)]);
    let watch = Watching::text(&sandbox, &["-e", "set query ./d.wdb#a"]);
    watch.expect_lines("-- epoch 0, query 1\nResult = { 'x':{} }");
    sandbox.save("d.wdb", Y);
    watch.expect_lines("-- epoch 1, query 1\n- 'x':{}\n+ 'y':{}");
}

#[test]
fn xml_reprints_a_result_that_changed() {
    let sandbox = Sandbox::with(&[("d.wdb", X)]);
    let flags = ["--format", "xml", "--expand"];
    let watch = Watching::text(&sandbox, &[&["-e", "set query ./d.wdb#a"], &flags[..]].concat());
    watch.expect_lines(&sandbox.query("set query ./d.wdb#a", &flags));
    sandbox.save("d.wdb", Y);
    watch.expect_lines(&sandbox.query("set query ./d.wdb#a", &flags));
}

#[test]
fn no_save_closes_more_than_one_epoch() {
    let sandbox = Sandbox::with(&[("a.wdb", "a = { '0':{} }")]);
    let mut watch = Watching::json(&sandbox, &["-e", "set query (./a.wdb#a U {})"]);
    watch.expect(&["{0}"]);
    for save in 1..=150 {
        let text = format!("a = {{ '{save}':{{}} }}");
        match save % 3 {
            0 => sandbox.write("a.wdb", &text),
            1 => sandbox.save("a.wdb", &text),
            _ => std::fs::remove_file(sandbox.path("a.wdb"))
                .map(|()| sandbox.write("a.wdb", &text))
                .unwrap(),
        }
        // A file that stays away for a while is an error, which a busy machine can bring about.
        let lines = watch.epoch().or_else(|_| watch.epoch()).unwrap();
        assert_eq!((lines.len(), watch.results()), (1, vec![format!("{{{save}}}")]));
    }
}

#[test]
fn a_dtd_that_an_edit_brings_in_is_watched() {
    let sandbox = Sandbox::with(&[("a.xml", "<r>old</r>"), ("r.dtd", "<!ENTITY e 'one'>")]);
    let mut watch = Watching::json(&sandbox, &["-e", "set query U ./a.xml"]);
    watch.expect(&["{old}"]);
    sandbox.save("a.xml", "<!DOCTYPE r SYSTEM 'r.dtd'><r>&e;</r>");
    watch.expect(&["{one}"]);
    sandbox.save("r.dtd", "<!ENTITY e 'two'>");
    watch.expect(&["{two}"]);
}
