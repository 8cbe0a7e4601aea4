//! The public API, used as another crate would.

mod damaged;
mod edited;
mod mistakes;
mod released;

use std::collections::HashSet;
use std::fs;

use hyperdelta::{Answer, Change, Edge, Error, ErrorKind, Options, Queries, Session, Watch};
use tempfile::TempDir;

struct Folder(TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> (Self, Session) {
        let folder = Self(TempDir::new().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        let options = Options::new().directory(&folder.0).map("https://example.org/", ".");
        (folder, Session::open(options).unwrap())
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }
}

fn ask(session: &mut Session, text: &str) -> Result<Answer, Error> {
    let queries = session.compile(text)?;
    Ok(session.run(&queries)?.remove(0))
}

fn labels(edges: &[Edge]) -> Vec<&str> {
    let mut labels: Vec<_> = edges.iter().map(Edge::label).collect();
    labels.sort_unstable();
    labels
}

#[test]
fn everything_can_move_between_threads() {
    fn sent<T: Send + 'static>(value: T) -> T {
        std::thread::spawn(|| value).join().unwrap()
    }
    let mut session = sent(Session::open(sent(Options::new())).unwrap());
    let queries: Queries = sent(session.compile("boolean query true").unwrap());
    let watch: Watch = sent(session.watch(&queries).unwrap());
    assert_eq!(sent(watch.answers())[0].to_json(), r#"{"query":1,"value":true}"#);
    assert_eq!(sent(watch.changes().to_vec())[0].as_boolean(), Some(true));
}

#[test]
fn a_deep_query_needs_no_large_stack() {
    let text = format!("set query {}{{}}{}", "{ 'a':".repeat(490), "}".repeat(490));
    let work = move || {
        let mut session = Session::open(Options::new()).unwrap();
        let queries = session.compile(&text).unwrap();
        let answers = session.run(&queries).unwrap();
        std::iter::successors(answers[0].as_set(), |set| Some(set.elements().next()?.1)).count()
    };
    let thread = std::thread::Builder::new().stack_size(512 << 10).spawn(work).unwrap();
    assert_eq!(thread.join().unwrap(), 491);
}

#[test]
fn a_named_member_is_not_opened_but_a_named_result_is() {
    let (_folder, mut session) = Folder::with(&[("a.wdb", "a = { next:b } b = { x:{} }")]);
    let answer = ask(&mut session, "set query https://example.org/a.wdb#a").unwrap();
    let root = answer.as_set().unwrap();
    let (label, member) = root.elements().next().unwrap();
    assert_eq!((root.name(), label), (Some("https://example.org/a.wdb#a"), "next"));
    assert_eq!((member.name(), member.as_atom()), (Some("https://example.org/a.wdb#b"), None));
}

#[test]
fn a_text_that_fails_declares_nothing() {
    let (_folder, mut session) = Folder::with(&[]);
    let add = "library add set constant A be {};";
    assert!(session.compile(&format!("{add} set query B")).is_err());
    assert_eq!(ask(&mut session, "set query A").unwrap_err().kind(), ErrorKind::Query);
    session.compile(add).unwrap();
    assert_eq!(ask(&mut session, "set query A").unwrap().to_string(), "Result = {}");
    assert_eq!(session.compile_file("none.delta").unwrap_err().kind(), ErrorKind::Usage);
}

#[test]
fn changes_add_up_to_the_result_across_an_error() {
    let (folder, mut session) = Folder::with(&[("a.wdb", "a = { x:{}, y:{} }")]);
    let a = "https://example.org/a.wdb#a";
    let queries = session.compile(&format!("boolean query {a} = {{}}; set query {a}")).unwrap();
    let mut watch = session.watch(&queries).unwrap();
    let mut edges: HashSet<_> = watch.changes()[1].added().iter().cloned().collect();
    assert_eq!(watch.files(), [folder.0.path().join("a.wdb")]);

    folder.write("a.wdb", "a = { x:");
    assert_eq!(watch.apply(["a.wdb"]).unwrap_err().kind(), ErrorKind::Data);
    folder.write("a.wdb", "a = { x:{}, z:{} }");
    let [change] = watch.apply(["https://example.org/a.wdb"]).unwrap() else { panic!() };
    assert_eq!((labels(change.added()), labels(change.removed())), (vec!["z"], vec!["y"]));
    assert!(change.removed().iter().all(|edge| edges.remove(edge)));
    edges.extend(change.added().iter().cloned());
    assert!(edges.iter().all(|edge| Some(edge.set()) == change.root()));
    assert!(watch.apply(watch.files()).unwrap().is_empty());

    folder.write("a.wdb", "a = {}");
    let changes = watch.apply(["a.wdb"]).unwrap();
    assert_eq!(Vec::from_iter(changes.iter().map(Change::as_boolean)), [Some(true), None]);
    assert_eq!(edges, changes[1].removed().iter().cloned().collect());
}

#[cfg(unix)]
#[test]
fn a_file_is_found_behind_a_link_also_once_that_is_redirected() {
    let (folder, mut session) =
        Folder::with(&[("one.wdb", "a = { x:{} }"), ("two.wdb", "a = { z:{} }")]);
    let link = folder.0.path().join("a.wdb");
    std::os::unix::fs::symlink("one.wdb", &link).unwrap();
    let queries = session.compile("set query ./a.wdb#a").unwrap();
    let mut watch = session.watch(&queries).unwrap();
    folder.write("one.wdb", "a = { y:{} }");
    assert_eq!(labels(watch.apply(["one.wdb"]).unwrap()[0].added()), ["y"]);
    fs::remove_file(&link).unwrap();
    std::os::unix::fs::symlink("two.wdb", &link).unwrap();
    assert_eq!(labels(watch.apply(["two.wdb"]).unwrap()[0].added()), ["z"]);
    folder.write("two.wdb", "a = {}");
    assert!(watch.apply(["one.wdb"]).unwrap().is_empty());
}

#[test]
fn a_watched_table_tells_its_rows() {
    let folder = Folder::with(&[("sales.csv", "item,price\ntea,2\nrye,4\n")]).0;
    let options =
        Options::new().directory(&folder.0).set("Sales", "sales.csv").arg("wanted", "tea");
    let mut session = Session::open(options).unwrap();
    let text = "select sum(r/price) from r in Sales/row where r/item = wanted";
    let queries = session.compile(text).unwrap();
    let mut watch = session.watch(&queries).unwrap();
    folder.write("sales.csv", "item,price\ntea,2\nrye,4\ntea,2\n");
    watch.apply([folder.0.path().join("sales.csv")]).unwrap();
    let change = &watch.changes()[0];
    assert_eq!(Vec::from_iter(change.removed_rows().map(|row| row.to_string())), ["[2]"]);
    assert_eq!(Vec::from_iter(change.added_rows().map(|row| row.to_string())), ["[4]"]);
}
