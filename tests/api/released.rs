//! Every public item of the first release, with the type that it had. A program written against
//! that release compiles for as long as this does.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use hyperdelta::{
    Answer, Change, Edge, Error, ErrorKind, Mistake, Node, Options, Queries, Session, Set, Watch,
};

use crate::Folder;

fn is_plain_data<T: Clone + Debug + Eq + Hash + Send + Sync>(_: &T) {}

fn is_shared<T: Debug + Send + Sync + 'static>(_: &T) {}

#[test]
fn the_calls_of_the_first_release_give_what_they_gave() -> Result<(), Error> {
    let (folder, _) = Folder::with(&[
        ("a.xml", "<r><p key='k'>text</p></r>"),
        ("own.delta", "set query Twice(set x) be { 'one':x, 'two':x }"),
        ("q.delta", "set query call Twice(U A); boolean query 'no':{} in A"),
    ]);
    let options: Options = Options::default()
        .directory(&folder.0)
        .map("https://example.org/", Path::new("."))
        .set("A", "https://example.org/a.xml")
        .library("own.delta")
        .id_attr("key")
        .expand(false)
        .eager(true)
        .workers(NonZeroUsize::MIN)
        .cache_dir("cache")
        .timeout(Duration::from_secs(1))
        .max_file_size(1000_u64)
        .max_files(10_usize);
    is_shared(&options);
    let mut session: Session = Session::open(options.clone())?;
    let queries: Queries = session.compile_file("q.delta")?;
    let answers: Vec<Answer> = session.run(&queries)?;
    is_shared(&queries);
    is_shared(&answers);
    let warnings: Vec<String> = session.take_warnings();
    assert_eq!(warnings, ["q.delta:1:42: the label 'no' occurs nowhere in the data"]);
    assert_eq!(answers[1].as_boolean(), Some(false));
    assert_eq!(answers[1].to_json(), r#"{"query":2,"value":false}"#);
    let root: Set<'_> = answers[0].as_set().unwrap();
    is_plain_data(&root);
    let [(one, first), ("two", second)]: [(&str, Set<'_>); 2] =
        Vec::from_iter(root.elements()).try_into().unwrap()
    else {
        panic!()
    };
    assert_eq!(
        (one, root.elements().len(), first == second, first.as_atom()),
        ("one", 2, true, None)
    );
    assert_eq!(first.elements().next().unwrap().1.name(), Some("https://example.org/a.xml#k"));

    let mut watch: Watch = session.watch(&queries)?;
    let files: Vec<PathBuf> = watch.files();
    folder.write("a.xml", "<no/>");
    let changes: &[Change] = watch.apply(&files)?;
    let (root, removed): (Option<&Node>, &[Edge]) = (changes[0].root(), changes[0].removed());
    is_plain_data(&removed[0]);
    assert!(removed.iter().any(|edge| edge.member().name().is_some_and(|it| it.ends_with("#k"))));
    assert!(changes[0].added().iter().all(|edge| Some(edge.set()) == root || edge.label() == "p"));
    assert_eq!((changes[1].query(), changes[1].as_boolean()), (1, Some(true)));
    assert_eq!(
        (watch.changes().len(), watch.answers().len(), watch.take_warnings().len()),
        (2, 2, 1)
    );

    let error: Error = session.compile("set query Twise").unwrap_err();
    let mistake: Mistake<'_> = error.mistakes().next().unwrap();
    let _: (&dyn std::error::Error, &dyn Display) = (&error, &mistake);
    is_shared(&error);
    assert!(matches!([error.kind(), ErrorKind::Usage, ErrorKind::Data], [ErrorKind::Query, ..]));
    assert_eq!((mistake.source(), mistake.line(), mistake.column()), ("<text>", 1, 11));
    assert_eq!((mistake.message(), mistake.help().is_some()), ("`Twise` is not declared", true));
    Ok(())
}

#[cfg(feature = "cli")]
#[test]
fn the_command_line_can_be_called() {
    let status =
        hyperdelta::command_line(["hyperdelta", "check", "-e", "set query {}"].map(Into::into));
    assert_eq!(status, std::process::ExitCode::SUCCESS);
}
