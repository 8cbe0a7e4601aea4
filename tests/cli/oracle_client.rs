//! `--oracle URL`, with an Oracle that is well, slow, down or behind.

use std::time::Duration;

use crate::approximations::{OTHER_END, comparison, downloads, publish, save_dated, two_chains};
use crate::lazy::counted;
use crate::serving::Serving;
use crate::site::{Site, reply};
use crate::support::Sandbox;
use crate::watching::Watching;

fn oracle_of(sandbox: &Sandbox, base: &str, flags: &[&str]) -> Serving {
    let roots = ["one", "two"].map(|site| format!("{base}/{site}/0.wdb"));
    Serving::loaded(sandbox, &[&[&roots[0][..], &roots[1], "--no-cache"], flags].concat())
}

#[test]
fn the_oracle_spares_downloads() {
    let sandbox = two_chains();
    let site = publish(&sandbox);
    let oracle = oracle_of(&sandbox, &site.url, &["--poll", "9999"]);
    let (before, flags) = (downloads(&site), ["--no-cache", "--oracle", &oracle.url]);
    assert_eq!(counted(&sandbox, &comparison(&site.url), &flags), ("true".into(), 2));
    assert_eq!(downloads(&site), before + 2);
    let shifted = comparison(&site.url).replace("two/0", "two/2");
    assert_eq!(counted(&sandbox, &shifted, &flags), ("false".into(), 2));
}

#[test]
fn an_oracle_that_is_behind_is_not_believed() {
    for edited in ["two/0.wdb", "two/5.wdb"] {
        let sandbox = two_chains();
        let site = publish(&sandbox);
        let oracle = oracle_of(&sandbox, &site.url, &["--poll", "9999"]);
        save_dated(&sandbox, edited, "x = { next:./2.wdb#x }", 1);
        let query = comparison(&site.url);
        let finished = sandbox.run(&["run", "--no-cache", "--oracle", &oracle.url, "-e", &query]);
        assert!(finished.stderr.contains("not known to be current"), "{finished:?}");
        assert_eq!(finished.output(), "false\n");
    }
}

#[test]
fn an_oracle_that_fails_is_asked_once() {
    let sandbox = two_chains();
    let slow = Site::start(|_| {
        std::thread::sleep(Duration::from_secs(600));
        Vec::new()
    });
    let confused = Site::start(|_| reply(200, &[], r#"{"classes":[1],"versions":{}}"#));
    for oracle in
        [slow, confused, Site::start(|_| Vec::new()), Site::start(|_| reply(503, &[], ""))]
    {
        let flags = ["--oracle", &oracle.url, "--oracle-wait", "0.01"];
        let finished = sandbox.run(&[&["run", "-e", &comparison(".")][..], &flags].concat());
        assert!(finished.stderr.contains("going on without the Oracle"), "{finished:?}");
        assert_eq!((finished.output(), oracle.paths()), ("true\n".into(), vec!["/classes".into()]));
    }
}

#[test]
fn an_oracle_of_other_data_is_no_hindrance() {
    let sandbox = two_chains();
    let oracle = Serving::loaded(&sandbox, &["one/0.wdb"]);
    assert_eq!(
        counted(&sandbox, &comparison("."), &["--oracle", &oracle.url]),
        ("true".into(), 12)
    );
}

#[test]
fn watch_follows_the_files_that_an_answer_rests_on() {
    let sandbox = two_chains();
    let oracle = oracle_of(&sandbox, ".", &[]);
    let mut watch = Watching::json(&sandbox, &["--oracle", &oracle.url, "-e", &comparison(".")]);
    watch.expect(&["<true>"]);
    sandbox.save("two/5.wdb", OTHER_END);
    watch.expect(&["<false>"]);
    drop(oracle);
    sandbox.save("one/5.wdb", OTHER_END);
    watch.expect(&["<true>"]);
}
