//! Queries sent to the server, and the routes for browsing its sets.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::serving::{Serving, eventually, send};
use crate::support::Sandbox;

const SHOP: (&str, &str) = ("shop.wdb", r#"stock = { item:"tea" } copy = { item:"tea" }"#);

fn wide(size: usize) -> Sandbox {
    let elements: Vec<_> = (0..size).map(|number| format!("n:\"{number}\"")).collect();
    Sandbox::with(&[("wide.wdb", &format!("all = {{ {} }}", elements.join(", ")))])
}

fn expect_no_queries(server: &Serving) {
    eventually("the query is freed", || server.get("/status")["queries"] == 0);
}

#[test]
fn a_query_is_answered_once_with_the_constants_of_the_server() {
    let sandbox = Sandbox::with(&[SHOP]);
    let server = Serving::start(&sandbox, &["--set", "S=shop.wdb#stock"]);
    let text = "boolean query S = ../shop.wdb#copy; set query ../shop.wdb";
    let lines: Vec<_> = server.query(json!({ "text": text, "base": "sub/q.delta" })).collect();
    assert_eq!(lines.len(), 3, "{lines:?}");
    assert_eq!(lines[0]["value"], true);
    let edges = json!([["r", "copy", "./shop.wdb#copy"], ["r", "stock", "./shop.wdb#stock"]]);
    let sorted =
        |edges: &Value| BTreeSet::from_iter(edges.as_array().unwrap().iter().map(Value::to_string));
    assert_eq!(sorted(&lines[1]["added"]), sorted(&edges));
    assert_eq!(lines[2]["settled"], true);
}

#[test]
fn a_live_query_follows_edits_errors_and_the_loss_of_its_set() {
    let sandbox = Sandbox::with(&[SHOP]);
    let server = Serving::start(&sandbox, &["shop.wdb"]);
    let mut stream = server.live("set query ./shop.wdb#stock");
    assert_eq!(stream.field("equations"), "Result = { 'item':\"tea\" }\n");
    sandbox.save("shop.wdb", r#"stock = { item:"tea", item:"mate" }"#);
    assert_eq!(stream.field("added").as_array().unwrap().len(), 2, "the element, and its atom");
    sandbox.save("shop.wdb", "stock = {");
    stream.expect_error("shop.wdb:1:");
    sandbox.save("shop.wdb", "other = {}");
    stream.expect_error("no set of the served WDB");
    sandbox.save("shop.wdb", r#"first = {} stock = { item:"rice" }"#);
    assert_eq!(stream.field("reset"), true);
    assert_eq!(stream.field("equations"), "Result = { 'item':\"rice\" }\n");
    assert_eq!(server.get("/status")["queries"], 1);
    drop(stream);
    expect_no_queries(&server);
}

#[test]
fn a_query_that_falls_behind_still_ends_up_right() {
    let version = |version: usize| {
        let elements: Vec<_> = (0..60).map(|at| format!("v{version}-{at}:{{}}")).collect();
        format!("all = {{ {} }}", elements.join(", "))
    };
    let sandbox = Sandbox::with(&[("d.wdb", &version(0))]);
    let server = Serving::loaded(&sandbox, &["--set", "A=d.wdb#all"]);
    let mut stream = server.live(
        "set query collect { l:{} where l:x in A, m:y in A, n:z in A and l < m and m < n and l = '*-7' }",
    );
    stream.field("settled");
    for number in 1..=40 {
        let epoch = server.get("/status")["epoch"].take();
        sandbox.save("d.wdb", &version(number));
        server.get(&format!("/status?after={epoch}&wait=60000"));
    }
    let mut text = Value::Null;
    while !text.to_string().contains("v40-7") {
        text = stream.field("equations");
        assert_eq!(text.to_string().matches("-7'").count(), 1, "{text}");
    }
    assert_eq!(text, "Result = { 'v40-7':{} }\n");
}

#[test]
fn a_query_that_is_asked_once_tells_of_one_version_while_that_changes() {
    let version = |version: usize| {
        let elements: Vec<_> = (0..30).map(|at| format!("v{version}-{at}:n{version}")).collect();
        format!("all = {{ {} }} n{version} = {{}}", elements.join(", "))
    };
    let sandbox = Sandbox::with(&[("d.wdb", &version(0))]);
    let server = Serving::loaded(&sandbox, &["--set", "A=d.wdb#all"]);
    let slow = "l:x in A, m:y in A, n:z in A and l < m and m < n and l = '*-7'";
    let ask = |member: &str| {
        let text = format!("set query collect {{ l:{member} where {slow} }}");
        let mut lines = server.query(json!({ "text": text }));
        let added = lines.find_map(|line| line.get("added").cloned()).unwrap();
        assert_eq!(added.as_array().unwrap().len(), 1, "{added}");
        [1, 2].map(|at| added[0][at].as_str().unwrap().to_owned())
    };
    // The first result outlasts any save. The second names a set that each one takes away.
    for (member, saves) in [("{}", 1..usize::MAX), ("x", 1_000_000..1_000_008)] {
        let [label, name] = std::thread::scope(|scope| {
            let asking = scope.spawn(|| ask(member));
            for number in saves.take_while(|_| !asking.is_finished()) {
                let epoch = server.get("/status")["epoch"].take();
                sandbox.save("d.wdb", &version(number));
                server.get(&format!("/status?after={epoch}&wait=60000"));
            }
            asking.join().unwrap()
        });
        let number = label.strip_prefix('v').and_then(|it| it.strip_suffix("-7")).unwrap();
        assert!(member == "{}" || name == format!("./d.wdb#n{number}"), "{label}:{name}");
    }
    sandbox.save("d.wdb", &version(0));
    eventually("the last save is seen", || ask("x") == ["v0-7", "./d.wdb#n0"]);
}

#[test]
fn loops_and_negation_agree_with_a_fresh_run_under_edits() {
    const QUERY: &str = "set query {
        'cycles':collect { 'on':v where _:v in G and exists path <v> e+ <w> . w = v },
        'founded':recursion r { n:v in G where forall 'e':w in v . exists _:u in r . u = w } }";
    let mut random = fastrand::Rng::with_seed(2);
    let mut equation = |set| {
        let elements: Vec<_> =
            (0..random.u8(..3)).map(|_| format!("e:s{}", random.u8(..8))).collect();
        format!("s{set} = {{ {} }}\n", elements.join(", "))
    };
    let mut equations: Vec<_> = (0..8).map(&mut equation).collect();
    let sandbox = Sandbox::with(&[("g.wdb", &equations.concat())]);
    let server = Serving::loaded(&sandbox, &["--set", "G=g.wdb", "--workers", "2"]);
    let request = json!({ "text": QUERY, "live": true, "expand": true, "equations": true });
    let (mut stream, mut shown) = (server.query(request), Value::Null);
    for set in (0..8).cycle().take(24) {
        let fresh = sandbox.query(QUERY, &["--set", "G=g.wdb", "--expand"]);
        while shown != fresh {
            shown = stream.field("equations");
        }
        equations[set] = equation(set);
        sandbox.save("g.wdb", &equations.concat());
    }
}

#[test]
fn mistakes_come_with_their_places() {
    let sandbox = Sandbox::with(&[SHOP]);
    let server = Serving::start(&sandbox, &["shop.wdb"]);
    let request = json!({ "text": "set query\n{ 'é':Missing }" });
    let mistakes = server.post("/check", request.clone())["mistakes"].take();
    assert_eq!(mistakes[0]["start"], json!({ "line": 2, "column": 7 }));
    assert_eq!(mistakes[0]["end"], json!({ "line": 2, "column": 14 }));
    assert_eq!(server.query(request).field("mistakes"), mistakes);
    assert_eq!(server.post("/check", json!({ "text": "set query {}" }))["mistakes"], json!([]));
    server.get("/status?wait=60000");
    let warning =
        server.live("boolean query exists 'iten':x in ./shop.wdb#stock . true").field("warning");
    assert!(warning.to_string().contains("did you mean 'item'?"));
    let deep = format!("set query {}{}", "{'a':".repeat(9999), "}".repeat(9999));
    server.live(&deep).expect_error("levels deep");
}

const CUBE: &str =
    "set query collect { 't':{ 'a':x, 'b':y, 'c':z } where _:x in A, _:y in A, _:z in A }";

#[test]
fn a_query_over_a_limit_is_stopped_and_freed() {
    // It has no result, its matches all have one key, and no index narrows them.
    let barren =
        "boolean query exists _:x in A, _:y in A, l:_x in x, m:_y in y . not (l <= m or m <= l)";
    let sandbox = wide(50_000);
    for (flag, value, text) in [
        ("--max-rows", "10000", CUBE),
        ("--query-timeout", "0.2", CUBE),
        ("--query-timeout", "3", barren),
        ("--max-result-edges", "100", "set query A"),
    ] {
        let mut flags = vec!["--set", "A=wide.wdb#all", flag, value];
        // On a fast machine the limit on rows would otherwise come before the one on time.
        if flag == "--query-timeout" {
            flags.extend(["--max-rows", "1000000000000"]);
        }
        let server = Serving::start(&sandbox, &flags);
        let mut stream = server.live(text);
        stream.expect_error(flag);
        assert_eq!(stream.next(), None);
        expect_no_queries(&server);
    }
}

#[test]
fn a_client_that_leaves_in_a_long_epoch_frees_its_place() {
    let sandbox = wide(1000);
    let flags = "--set A=wide.wdb#all --max-queries 1 --query-timeout 9999 --workers 2";
    let server = Serving::loaded(&sandbox, &Vec::from_iter(flags.split(' ')));
    let stream = server.live(CUBE);
    let (status, reply) = send(server.posting("/query", &json!({ "text": "set query {}" })));
    assert!(status == 503 && reply.to_string().contains("--max-queries"));
    assert_eq!(server.equal("wide.wdb", "wide.wdb#all"), "no", "epochs go on meanwhile");
    drop(stream);
    expect_no_queries(&server);
    assert_eq!(server.live("boolean query true").field("value"), true);
}

#[test]
fn sets_are_browsed_in_pages_and_equal_ones_are_named() {
    let sandbox = wide(250);
    sandbox.write(SHOP.0, SHOP.1);
    let server = Serving::loaded(&sandbox, &["wide.wdb", "shop.wdb"]);
    assert_eq!(server.get("/files")["files"][1], json!({ "name": "./shop.wdb", "root": true }));
    let mut atoms = BTreeSet::new();
    for offset in [0, 100, 200] {
        let page = server.get(&format!("/set?name=wide.wdb#all&offset={offset}"));
        assert_eq!(page["size"], 250);
        atoms.extend(page["elements"].as_array().unwrap().iter().map(|it| it["atom"].to_string()));
    }
    assert_eq!(atoms.len(), 250);
    let equations = server.get("/equations?file=shop.wdb")["elements"].take();
    assert_eq!((&equations[0]["label"], &equations[0]["equals"]), (&json!("stock"), &json!(1)));
    assert_eq!(equations[0]["class"], equations[1]["class"]);
    let stock = server.get(&format!("/set?id={}", equations[0]["id"]));
    assert_eq!(stock["equal_to"], json!(["./shop.wdb#copy"]));
    assert!(server.get("/set?id=4294967295")["error"].is_string());
}
