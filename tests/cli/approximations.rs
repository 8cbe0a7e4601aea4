//! `approximate`, and the use that queries make of what it writes.

use std::fs::{self, File};
use std::time::{Duration, UNIX_EPOCH};

use crate::lazy::counted;
use crate::site::{Site, reply};
use crate::support::{Sandbox, xml_wdb};
use crate::watching::Watching;

/// Saves a file as if at a time long past, so that `approximate` need not wait for its second.
pub fn save_dated(sandbox: &Sandbox, name: &str, text: &str, second: u64) {
    sandbox.write("draft", text);
    let draft = File::options().write(true).open(sandbox.path("draft")).unwrap();
    draft.set_modified(UNIX_EPOCH + Duration::from_secs(1_000_000_000 + second)).unwrap();
    fs::create_dir_all(sandbox.path(name).parent().unwrap()).unwrap();
    sandbox.rename("draft", name);
}

/// The folders `one` and `two` each hold a chain through the files 0 to 5.
pub fn two_chains() -> Sandbox {
    let sandbox = Sandbox::with(&[]);
    for (site, file) in ["one", "two"].into_iter().flat_map(|site| (0..6).map(move |n| (site, n))) {
        let next = if file < 5 { format!("./{}.wdb#x", file + 1) } else { "\"end\"".to_owned() };
        save_dated(&sandbox, &format!("{site}/{file}.wdb"), &format!("x = {{ next:{next} }}"), 0);
    }
    sandbox
}

/// As long as the true end of a chain.
pub const OTHER_END: &str = "x = { next:\"END\" }";

pub fn comparison(base: &str) -> String {
    format!("boolean query {base}/one/0.wdb#x = {base}/two/0.wdb#x")
}

/// Serves the sandbox as a plain web server does, with dates.
pub fn publish(sandbox: &Sandbox) -> Site {
    let root = sandbox.path("");
    Site::start(move |request| {
        let path = root.join(&request.path[1..]);
        let Ok(body) = fs::read(&path) else { return reply(404, &[], "") };
        let date = httpdate::fmt_http_date(fs::metadata(path).unwrap().modified().unwrap());
        let header = format!("Last-Modified: {date}");
        match request.header("if-modified-since") == Some(&date) {
            true => reply(304, &[&header], ""),
            false => reply(200, &[&header], body),
        }
    })
}

/// How many data files have been sent, or would have been but for a cache.
pub fn downloads(site: &Site) -> usize {
    site.requests().iter().filter(|it| it.method == "GET" && it.path.ends_with(".wdb")).count()
}

/// Each pair of a pairwise form, as `left right value` with simple names.
pub fn facts(text: &str) -> Vec<String> {
    let name = |line: &str| Some(line.split_once('#')?.1.split('"').next()?.to_owned());
    let (mut left, mut facts) = (String::new(), Vec::new());
    for line in text.lines() {
        match (name(line), line.split_once("value=\"")) {
            (Some(right), Some((_, value))) => {
                facts.push(format!("{left} {right} {}", value.trim_end_matches("\"/>")));
            }
            (Some(name), None) => left = name,
            (None, _) => {}
        }
    }
    facts
}

/// Shaped like the thesis's bibliography: only `atlas` and `offprint` are equal.
fn shelves() -> Sandbox {
    let far = |label, name| format!(r#"<{label} set:href="./far.xml#{name}"/>"#);
    let equation = |name, body: &str| format!(r#"<set:eqn set:id="{name}">{body}</set:eqn>"#);
    let essays = ["note", "study", "offprint"].map(|name| far("essay", name)).concat();
    let tides = "<by>Okafor</by><on>Tides</on>";
    let near = [
        equation("all", &format!(r#"{essays}<volume set:ref="survey"/><volume set:ref="atlas"/>"#)),
        equation("survey", &format!(r#"<cites set:ref="atlas"/>{}"#, far("cites", "note"))),
        equation("atlas", tides),
    ];
    let far = [
        equation("note", r#"<cites set:ref="study"/>"#),
        equation("study", r#"<by>Lindqvist</by><on>Tides</on><cites set:ref="offprint"/>"#),
        equation("offprint", tides),
    ];
    Sandbox::with(&[("near.xml", &xml_wdb(&near.concat())), ("far.xml", &xml_wdb(&far.concat()))])
}

#[test]
fn the_pairwise_forms_are_written_as_in_the_thesis() {
    let sandbox = shelves();
    sandbox.run(&["approximate", "--form", "simple", "near.xml"]).output();
    let expected = r#"<simple-approximation>
  <facts set_name="./near.xml#all">
    <fact set_name="./near.xml#survey" value="no"/>
    <fact set_name="./near.xml#atlas" value="no"/>
  </facts>
  <facts set_name="./near.xml#survey">
    <fact set_name="./near.xml#atlas" value="no"/>
  </facts>
  <facts set_name="./near.xml#atlas">
  </facts>
</simple-approximation>
"#;
    assert_eq!(sandbox.read("near.approximation.xml"), expected);

    sandbox.run(&["approximate", "--form", "oracle", "near.xml"]).output();
    let (table, names) =
        (sandbox.read("near.oracle.xml"), ["all", "survey", "atlas", "note", "study", "offprint"]);
    let pairs = (0..6).flat_map(|at| names[at + 1..].iter().map(move |right| (names[at], *right)));
    let value = |pair| if pair == ("atlas", "offprint") { "yes" } else { "no" };
    assert_eq!(
        facts(&table),
        Vec::from_iter(pairs.map(|it| format!("{} {} {}", it.0, it.1, value(it))))
    );
    assert!(table.starts_with("<oracle>") && table.contains(r#"<fact delay="0" set_name="#));
    let limited = ["approximate", "--form", "oracle", "--max-pairs", "14", "near.xml"];
    sandbox.run(&limited).assert_fails(3, "--max-pairs");
}

#[test]
fn a_table_of_facts_spares_downloads() {
    let sandbox = shelves();
    sandbox.run(&["approximate", "--form", "oracle", "near.xml"]).output();
    let query = "boolean query exists 'essay':e in ./near.xml#all . e = ./near.xml#atlas";
    assert_eq!(counted(&sandbox, query, &[]), ("true".into(), 2));
    assert_eq!(counted(&sandbox, query, &["--oracle", "near.oracle.xml"]), ("true".into(), 1));
}

#[test]
fn a_faulty_table_is_an_error_with_its_place() {
    let sandbox = shelves();
    let fact = |value| format!(r##"<fact set_name="./f.xml#b" value="{value}"/>"##);
    let table =
        |facts: &str| format!("<oracle>\n<facts set_name=\"./f.xml#a\">{facts}</facts></oracle>");
    for (text, mention) in [
        (table(&fact("maybe")), "t.xml:2:29: a fact is `yes`"),
        (table(&(fact("yes") + &fact("no"))), "both yes and no"),
        ("<oracle><facts/></oracle>".to_owned(), "lacks the attribute `set_name`"),
        ("<oracle>".to_owned(), "t.xml:1:"),
        (r#"<approximation version="2" reading=""/>"#.to_owned(), "its version is 2"),
    ] {
        sandbox.write("t.xml", &text);
        sandbox
            .run(&["run", "--oracle", "t.xml", "-e", "boolean query true"])
            .assert_fails(3, mention);
    }
}

#[test]
fn sites_are_compared_by_their_approximations_until_one_is_stale() {
    let sandbox = two_chains();
    let query = comparison(".");
    sandbox.run(&["approximate", "one", "two"]).output();
    assert_eq!(counted(&sandbox, &query, &[]), ("true".into(), 2));
    assert_eq!(counted(&sandbox, &query, &["--no-approximations"]), ("true".into(), 12));
    assert_eq!(counted(&sandbox, &query, &["--text", "whole"]), ("true".into(), 12));
    save_dated(&sandbox, "two/5.wdb", OTHER_END, 0);
    let finished = sandbox.run(&["run", "-e", &query]);
    assert!(finished.stderr.contains("two.approximation.xml is out of date"), "{finished:?}");
    assert_eq!(finished.output(), "false\n");
    sandbox.run(&["approximate", "two"]).output();
    assert_eq!(counted(&sandbox, &query, &[]), ("false".into(), 2));
}

#[test]
fn a_remote_source_is_checked_without_a_download() {
    let sandbox = two_chains();
    sandbox.run(&["approximate", "one", "two"]).output();
    let site = publish(&sandbox);
    let query = comparison(&site.url);
    assert_eq!((sandbox.query(&query, &["--no-cache"]), downloads(&site)), ("true\n".into(), 2));
    save_dated(&sandbox, "two/5.wdb", OTHER_END, 1);
    assert_eq!(sandbox.query(&query, &["--no-cache"]), "false\n");
}

#[test]
fn watch_follows_the_unread_sources_of_an_approximation() {
    for is_remote in [false, true] {
        let sandbox = two_chains();
        sandbox.run(&["approximate", "one", "two"]).output();
        let site = publish(&sandbox);
        let query = comparison(if is_remote { &site.url } else { "." });
        let mut watch = Watching::json(&sandbox, &["--poll", "0.05", "--no-cache", "-e", &query]);
        watch.expect(&["<true>"]);
        save_dated(&sandbox, "two/5.wdb", OTHER_END, 1);
        watch.expect(&["<false>"]);
        save_dated(&sandbox, "one/5.wdb", OTHER_END, 1);
        watch.expect(&["<true>"]);
    }
}

#[test]
fn a_mapped_folder_keeps_its_approximation_inside() {
    let (sandbox, site) = (two_chains(), Site::start(|_| reply(404, &[], "")));
    let maps = ["one", "two"].map(|name| format!("--map={}/{name}/={name}", site.url));
    sandbox.run(&["approximate", "one", "two", &maps[0], &maps[1]]).output();
    assert!(
        sandbox.read("one/site.approximation.xml").contains(&format!("{}/one/5.wdb", site.url))
    );
    assert_eq!(
        counted(&sandbox, &comparison(&site.url), &[&maps[0], &maps[1]]),
        ("true".into(), 2)
    );
    assert!(site.paths().is_empty());
}

#[test]
fn a_remote_approximation_names_no_local_file() {
    let sandbox = two_chains();
    let local = url::Url::from_file_path(sandbox.path("one/1.wdb")).unwrap();
    let source = format!(r#"<source href="{local}" sha256="00"/>"#);
    sandbox.write(
        "one.approximation.xml",
        &format!(r#"<approximation version="1" reading="">{source}</approximation>"#),
    );
    let finished = sandbox.run(&["run", "--no-cache", "-e", &comparison(&publish(&sandbox).url)]);
    assert!(finished.stderr.contains("lies outside the folder; ignored"), "{finished:?}");
    assert_eq!(finished.output(), "true\n");
}
