//! The Oracle: what it answers, when, and for which versions of the files.

use std::collections::{BTreeSet, HashMap};
use std::sync::{Mutex, mpsc};

use serde_json::{Value, json};

use crate::serving::{Serving, eventually, send};
use crate::site::{Site, reply};
use crate::support::Sandbox;

const FILES: &[(&str, &str)] = &[
    ("a.wdb", "loop = { x:loop } far = { x:./b.wdb#loop } end = { x:./c.wdb#none }"),
    ("b.wdb", "loop = { x:{ x:loop } }"),
    ("c.wdb", "none = {} nothing = {}"),
    ("outside.wdb", "loop = { x:loop }"),
];

fn sha256(text: &str) -> String {
    let digest = ring::digest::digest(&ring::digest::SHA256, text.as_bytes());
    digest.as_ref().iter().map(|byte| format!("{byte:02x}")).collect()
}

fn hashes(reply: &Value) -> Vec<(&str, &str)> {
    let versions = reply["versions"].as_object().unwrap().iter();
    versions
        .map(|(url, at)| (url.rsplit('/').next().unwrap(), at["sha256"].as_str().unwrap()))
        .collect()
}

fn files(reply: &Value) -> Vec<&str> {
    hashes(reply).into_iter().map(|(file, _)| file).collect()
}

#[test]
fn questions_are_answered_with_the_versions_that_they_rest_on() {
    let sandbox = Sandbox::with(FILES);
    let server = Serving::start(&sandbox, &["a.wdb"]);
    assert_eq!(server.equal("a.wdb#loop", "./b.wdb#loop"), "yes");
    assert_eq!(server.equal("a.wdb#loop", "a.wdb#end"), "no");
    let full = url::Url::from_file_path(sandbox.path("c.wdb")).unwrap();
    let one = server.get(&format!("/equal?x={full}#none&y=c.wdb#nothing"));
    let version = json!({ "sha256": sha256(FILES[2].1), "etag": null, "last_modified": null });
    assert_eq!(
        (&one["answer"], &one["versions"]),
        (&json!("yes"), &json!({ full.as_str(): version }))
    );

    let questions = [["b.wdb#loop", "c.wdb#none"], ["a.wdb#loop", "a.wdb#undefined"]];
    let batch = server.post("/equal", json!({ "questions": questions }));
    assert_eq!(
        (&batch["answers"], files(&batch)),
        (&json!(["no", "unknown"]), vec!["b.wdb", "c.wdb"])
    );

    let sets = ["a.wdb#far", "a.wdb#loop", "a.wdb#end", "outside.wdb#loop"];
    let reply = server.post("/classes", json!({ "sets": sets }));
    let [far, near, end, outside] = &reply["classes"].as_array().unwrap()[..] else { panic!() };
    assert!(far.is_number() && far == near && far != end && outside.is_null());
    assert_eq!(files(&reply), ["a.wdb", "b.wdb", "c.wdb"]);
}

#[test]
fn an_answer_rests_on_a_dtd_too() {
    let sandbox = Sandbox::with(&[
        ("d.xml", "<!DOCTYPE r SYSTEM 'r.dtd'><r><n id='a'/></r>"),
        ("r.dtd", "<!ATTLIST n id ID #REQUIRED>"),
    ]);
    let reply = Serving::loaded(&sandbox, &["d.xml"]).get("/equal?x=d.xml#a&y=d.xml");
    assert_eq!((&reply["answer"], files(&reply)), (&json!("no"), vec!["d.xml", "r.dtd"]));
}

#[test]
fn a_name_outside_the_wdb_is_unknown_and_is_not_opened() {
    let (sandbox, site) = (Sandbox::with(FILES), Site::start(|_| reply(200, &[], "loop = {}")));
    let server = Serving::start(&sandbox, &["a.wdb"]);
    let remote = format!("{}/d.wdb#loop", site.url);
    for name in [&remote, "outside.wdb#loop", "outside.wdb", ""] {
        assert_eq!(server.equal(name, name), "unknown");
    }
    server.live(&format!("set query {remote}")).expect_error("no set of the served WDB");
    server.live("set query ./outside.wdb").expect_error("no set of the served WDB");
    server.live(&format!("library load {}/l.delta", site.url)).expect_error("only the libraries");
    assert!(server.get(&format!("/set?name={remote}"))["error"].is_string());
    assert!(server.get("/equations?file=outside.wdb")["error"].is_string());
    assert_eq!((site.paths(), &server.get("/status")["files"]), (vec![], &json!(3)));
}

#[test]
fn a_document_set_does_not_keep_its_file_in_the_wdb() {
    let sandbox = Sandbox::with(FILES);
    let server = Serving::start(&sandbox, &["a.wdb"]);
    assert_eq!(server.equal("b.wdb", "c.wdb"), "no");
    std::fs::remove_file(sandbox.path("c.wdb")).unwrap();
    sandbox.save("a.wdb", "loop = { x:loop }");
    eventually("one file is left", || server.get("/status")["files"] == 1);
    assert_eq!(server.equal("a.wdb", "b.wdb"), "unknown");
}

#[test]
fn a_broken_file_leaves_the_last_answers_standing() {
    let sandbox = Sandbox::with(FILES);
    let server = Serving::loaded(&sandbox, &["a.wdb"]);
    sandbox.save("b.wdb", "loop = { x:");
    eventually("an error", || server.get("/status")["state"] == "failing");
    let reply = server.get("/equal?x=b.wdb#loop&y=a.wdb#loop");
    assert_eq!((&reply["answer"], hashes(&reply)[1].1), (&json!("yes"), &*sha256(FILES[1].1)));
    sandbox.save("b.wdb", "loop = {}");
    eventually("the new answer", || server.equal("b.wdb#loop", "a.wdb#loop") == "no");
    assert_eq!(server.get("/status")["state"], "ready");
}

#[test]
fn a_dead_link_leaves_only_the_files_that_reach_it_unknown() {
    let sandbox = Sandbox::with(&[FILES[0], FILES[2]]);
    let server = Serving::loaded(&sandbox, &["a.wdb"]);
    assert!(server.get("/status")["error"].to_string().contains("b.wdb: no such file"));
    assert_eq!(server.equal("c.wdb#none", "c.wdb#nothing"), "yes");
    assert_eq!(server.equal("a.wdb#loop", "a.wdb#far"), "unknown");
    sandbox.save("b.wdb", FILES[1].1);
    eventually("an answer", || server.equal("a.wdb#loop", "a.wdb#far") == "yes");
}

#[test]
fn asked_files_are_fetched_and_answered_before_the_rest() {
    let (allow, allowance) = mpsc::channel();
    let allowance = Mutex::new(allowance);
    let site = Site::start(move |request| {
        _ = allowance.lock().unwrap().recv();
        let links: Vec<_> = (0..9).map(|number| format!("./{number}.wdb#a")).collect();
        let text = match request.path.as_str() {
            "/root.wdb" => &format!("all = {{ {} }}", links.join(", ")),
            "/7.wdb" => "a = { x:./deep.wdb#a }",
            _ => "a = { x:a }",
        };
        reply(200, &["ETag: \"v\""], text)
    });
    let (sandbox, at) = (Sandbox::with(&[]), |name: &str| format!("{}/{name}", site.url));
    let flags = [&at("root.wdb"), "--max-connections", "1", "--poll", "9999"];
    let server = Serving::start(&sandbox, &flags);
    let question = format!("/equal?x={}&y={}", at("7.wdb#a"), at("deep.wdb#a"));
    assert_eq!(server.get(&question)["answer"], "unknown");
    (0..3).for_each(|_| allow.send(()).unwrap());
    let reply = server.get(&format!("{question}&wait=60000"));
    assert_eq!(reply["answer"], "yes");
    assert_eq!(reply["versions"][at("7.wdb")]["etag"], "\"v\"");
    assert_eq!(site.paths()[..3], ["/root.wdb", "/7.wdb", "/deep.wdb"]);
    assert_eq!(server.get("/status")["state"], "loading");
    drop(allow);
    assert_eq!(server.get("/status?wait=60000")["files"], 11);
    assert_eq!(site.requests().len(), 11, "no file is downloaded twice");
}

/// For each set of a file, its `(label, member)` pairs. Sets are numbered across the files.
type Part = Vec<Vec<(u8, usize)>>;

const PARTS: usize = 3;
const SETS: usize = 4;

fn name(set: usize) -> String {
    format!("./{}.wdb#s{set}", set / SETS)
}

fn random_part(file: usize, random: &mut fastrand::Rng) -> (String, Part) {
    let elements = |_| {
        let element =
            |random: &mut fastrand::Rng| (random.u8(..5) / 4, random.usize(..PARTS * SETS));
        (0..[0, 1, 1, 1, 2][random.usize(..5)]).map(|_| element(random)).collect()
    };
    let part: Part = (0..SETS).map(elements).collect();
    let equation = |(set, elements): (usize, &Vec<(u8, usize)>)| {
        let written = elements.iter().map(|&(label, member)| format!("l{label}:{}", name(member)));
        format!("s{set} = {{ {} }}\n", Vec::from_iter(written).join(", "))
    };
    ((file * SETS..).zip(&part).map(equation).collect(), part)
}

fn naive_classes(sets: &Part) -> Vec<usize> {
    (0..sets.len()).fold(vec![0; sets.len()], |classes, _| {
        let signatures: Vec<BTreeSet<_>> = (sets.iter())
            .map(|elements| elements.iter().map(|&(label, set)| (label, classes[set])).collect())
            .collect();
        signatures
            .iter()
            .map(|own| signatures.iter().position(|other| other == own).unwrap())
            .collect()
    })
}

#[test]
fn no_answer_is_wrong_while_files_are_edited() {
    let (sandbox, written) = (Sandbox::with(&[]), Mutex::new(HashMap::new()));
    let edit = |file: usize, random: &mut fastrand::Rng| {
        let (text, part) = random_part(file, random);
        written.lock().unwrap().insert(sha256(&text), part);
        sandbox.save(&format!("{file}.wdb"), &text);
    };
    let mut random = fastrand::Rng::with_seed(1);
    (0..PARTS).for_each(|file| edit(file, &mut random));
    let server = Serving::loaded(&sandbox, &["0.wdb", "1.wdb", "2.wdb"]);
    let (mut epochs, mut answers) = (BTreeSet::new(), BTreeSet::new());
    while epochs.len() < 150 {
        edit(random.usize(..PARTS), &mut random);
        for _ in 0..10 {
            let [x, y] = [(); 2].map(|()| random.usize(..PARTS * SETS));
            let reply = server.get(&format!("/equal?x={}&y={}", name(x), name(y)));
            // A file that the reply does not name must not matter, so its sets get a new label.
            let mut sets = vec![vec![(9, 0)]; PARTS * SETS];
            for (file, hash) in hashes(&reply) {
                let start = file[..1].parse::<usize>().unwrap() * SETS;
                sets[start..][..SETS].clone_from_slice(&written.lock().unwrap()[hash]);
            }
            let classes = naive_classes(&sets);
            assert_eq!(reply["answer"], if classes[x] == classes[y] { "yes" } else { "no" });
            epochs.insert(reply["epoch"].as_u64());
            answers.insert((x == y, classes[x] == classes[y]));
        }
    }
    assert_eq!(answers.len(), 3, "different sets were found both equal and unequal");
}

#[test]
fn other_hosts_and_origins_and_bad_requests_are_refused() {
    let sandbox = Sandbox::with(FILES);
    let flags = ["a.wdb", "--allow-host", "wdb.test", "--max-request-size", "1K"];
    let server = Serving::start(&sandbox, &flags);
    let get = |path: &str| server.client.get(server.url.clone() + path);
    for (name, value, status) in [
        ("host", "localhost:9", 200),
        ("host", "wdb.test", 200),
        ("host", "other.test", 403),
        ("host", "localhost.other.test", 403),
        ("origin", &server.url, 200),
        ("origin", "http://localhost:9", 403),
        ("origin", "null", 403),
        ("sec-fetch-site", "cross-site", 403),
    ] {
        assert_eq!(send(get("/status").header(name, value)).0, status, "{name}: {value}");
    }
    for (request, status, mention) in [
        (get("/equal?x=a"), 400, "`y`"),
        (get("/a.wdb"), 404, "no route"),
        (server.posting("/equal", &json!({ "questions": [["a"]] })), 400, "length"),
        (server.posting("/classes", &json!({ "sets": vec!["a"; 999] })), 413, "--max-request-size"),
    ] {
        let (got, reply) = send(request);
        assert!(got == status && reply["error"].to_string().contains(mention), "{got}: {reply}");
    }
    let taken = server.url.trim_start_matches("http://");
    sandbox.run(&["serve", "a.wdb", "--listen", taken]).assert_fails(2, "cannot listen on");
}
