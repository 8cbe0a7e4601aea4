//! Each limit refuses with the name of its flag, and files get no further than they should.

use std::fmt::Write;

use crate::remote::Server;
use crate::support::Sandbox;

/// `query` passes by default, and is refused with `flag` set to `value`.
#[track_caller]
fn limited(files: &[(&str, &str)], query: &str, [flag, value]: [&str; 2], status: i32) {
    let sandbox = Sandbox::with(files);
    sandbox.query(query, &[]);
    sandbox.run(&["run", "-e", query, flag, value]).assert_fails(status, flag);
    assert!(include_str!("../../docs/command-line.md").contains(&format!("| `{flag} ")));
}

fn nested(open: &str, inner: &str, close: &str, depth: usize) -> String {
    [open.repeat(depth), close.repeat(depth)].join(inner)
}

#[test]
fn queries_are_limited_in_depth_and_size() {
    let query = |depth| format!("set query {}", nested("{'a':", "{}", "}", depth));
    limited(&[], &query(400), ["--max-query-depth", "399"], 1);
    limited(&[], &query(20), ["--max-query-size", "10"], 1);
    let sandbox = Sandbox::with(&[("q.delta", &query(100_000))]);
    sandbox.run(&["run", "q.delta"]).assert_fails(1, "--max-query-depth");
}

#[test]
fn data_is_limited_in_depth() {
    for (file, text) in [
        ("d.xml", nested("<a>", "", "</a>", 9)),
        ("d.json", nested("[", "", "]", 9)),
        ("d.wdb", format!("a = {}", nested("{", "", "}", 9))),
    ] {
        limited(&[(file, &text)], &format!("set query ./{file}"), ["--max-data-depth", "5"], 3);
    }
}

#[test]
fn entities_are_limited_in_what_they_add() {
    let document = |levels: usize| {
        let entity = |n| format!("<!ENTITY e{} \"{}\">", n + 1, format!("&e{n};").repeat(10));
        let entities: String = (0..levels).map(entity).collect();
        format!("<!DOCTYPE a [<!ENTITY e0 \"{}\">{entities}]><a>&e{levels};</a>", "x".repeat(1000))
    };
    limited(&[("d.xml", &document(2))], "set query ./d.xml", ["--max-entity-expansion", "9K"], 3);
    let sandbox = Sandbox::with(&[("d.xml", &document(12))]);
    sandbox.run(&["outline", "d.xml"]).assert_fails(3, "--max-entity-expansion");
}

#[test]
fn files_and_downloads_are_limited_in_size_and_number() {
    let files = [("a.wdb", "a = { ./b.wdb#b }"), ("b.wdb", "b = {}"), ("c.aut", "des (0, 0, 9)")];
    limited(&files, "set query ./a.wdb", ["--max-file-size", "10"], 3);
    limited(&files, "set query TC ./a.wdb", ["--max-files", "1"], 3);
    limited(&files, "set query ./c.aut", ["--max-isolated-states", "5"], 3);
    let server = Server::start("a = { 'more than ten bytes':{} }");
    limited(&[], &format!("set query {}/a.wdb", server.url), ["--max-file-size", "10"], 3);
}

#[test]
fn a_silent_server_is_given_up() {
    let silent = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}/a.wdb", silent.local_addr().unwrap());
    Sandbox::with(&[]).run(&["outline", &url, "--timeout", "0.05"]).assert_fails(3, "--timeout");
}

/// Recursion on this depth would overflow a worker's stack, though not the command's own.
/// An optimised build takes the full million.
#[test]
fn long_chains_load_compare_and_print() {
    let length = if cfg!(debug_assertions) { 50_000 } else { 1_000_000 };
    let mut named = format!("s{length} = {{}}\n");
    (0..length).for_each(|n| writeln!(named, "s{n} = {{ a:s{} }}", n + 1).unwrap());
    let sandbox =
        Sandbox::with(&[("a.wdb", &named), ("b.xml", &nested("<a>", "", "</a>", length))]);
    let queries = "boolean query ./a.wdb#s0 = ./b.xml; boolean query ./a.wdb#s1 = ./b.xml; \
                   set query ./b.xml";
    let output = sandbox.query(queries, &["--expand"]);
    assert!(output.starts_with("true\nfalse\n"));
    // The innermost set is written as the atom "a".
    assert_eq!(output.matches("'a':").count(), length - 1);
}

#[test]
fn a_remote_file_cannot_have_a_local_one_read() {
    let sandbox = Sandbox::with(&[("own.wdb", "a = {}"), ("own.delta", "set constant C be {}")]);
    let local = |file| url::Url::from_file_path(sandbox.path(file)).unwrap();
    let serve = |text: String| Server::start(text.leak()).url;
    let data = serve(format!("a = {{ {}#a }}", local("own.wdb")));
    sandbox.run(&["outline", &format!("{data}/a.wdb")]).assert_fails(3, "local file");
    let library = serve(format!("set constant C be {}#a", local("own.wdb")));
    let query = format!("library load {library}/l.delta; set query C");
    sandbox.run(&["run", "-e", &query]).assert_fails(1, "local file");
}

#[test]
fn a_dtd_is_read_only_from_beside_a_local_document() {
    const DTD: &str = r#"<!ENTITY e "found">"#;
    let server = Server::start(DTD);
    let document = |dtd: &str| format!(r#"<!DOCTYPE a SYSTEM "{dtd}"><a>&e;</a>"#);
    let sandbox = Sandbox::with(&[
        ("d.dtd", DTD),
        ("beside.xml", &document("d.dtd")),
        ("inner/up.xml", &document("../d.dtd")),
        ("inner/far.xml", &document(&format!("{}/d.dtd", server.url))),
    ]);
    assert!(sandbox.query("set query ./beside.xml", &[]).contains("found"));
    for file in ["inner/up.xml", "inner/far.xml"] {
        sandbox.run(&["outline", file]).assert_fails(3, "&e;");
    }
    let (url, map) = (format!("{}/beside.xml", server.url), format!("{}/=.", server.url));
    sandbox.run(&["outline", &url, "--map", &map]).assert_fails(3, "&e;");
    assert!(server.statuses.try_recv().is_err(), "nothing was requested");
}

#[test]
fn an_external_entity_is_not_read_unasked() {
    let document = r#"<!DOCTYPE a [<!ENTITY e SYSTEM "e.txt">]><a>&e;</a>"#;
    let sandbox = Sandbox::with(&[("d.xml", document), ("e.txt", "text")]);
    sandbox.run(&["outline", "d.xml"]).assert_fails(3, "external entity");
}

#[test]
fn a_file_is_replaced_by_rename() {
    let sandbox = Sandbox::with(&[("in.wdb", "a = {}"), ("out.wdb", "old")]);
    std::fs::hard_link(sandbox.path("out.wdb"), sandbox.path("same.wdb")).unwrap();
    sandbox.run(&["convert", "in.wdb", "-o", "out.wdb"]).output();
    assert_eq!([sandbox.read("out.wdb"), sandbox.read("same.wdb")], ["a = {}\n", "old"]);
}

/// No system can give a thread the stack that the variable asks for.
#[test]
fn a_refused_thread_ends_only_the_query() {
    let sandbox = Sandbox::with(&[
        ("a.wdb", "a = { ./b.wdb#b, ./c.wdb#c }"),
        ("b.wdb", "b = {}"),
        ("c.wdb", "c = {}"),
    ]);
    let starved = |arguments: &[&str]| {
        let mut command = sandbox.command(arguments);
        command.env("RUST_MIN_STACK", (1_u64 << 60).to_string());
        crate::support::Finished::of(command, "")
    };
    starved(&["run", "--eager", "-e", "set query ./a.wdb#a"])
        .assert_fails(3, "cannot start a worker");
    assert_eq!(starved(&["bisim", "a.wdb"]).output(), "./b.wdb#b = ./c.wdb#c\n");
    let edges: String = (0..60_000).map(|from| format!("{from} {}\n", from + 1)).collect();
    sandbox.write("chain.edges", &edges);
    assert!(
        starved(&["bisim", "--summary", "chain.edges"]).output().contains(r#""classes":60001"#)
    );
}
