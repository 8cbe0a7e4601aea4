use std::path::Path;

use super::{MAX_DEPTH, body, check, check_in, mistakes, source};
use crate::delta::check::tree::{Body, Term};
use crate::delta::check::{Command, Library};
use crate::model::{Location, SetName};

fn listing(library: &mut Library, command: &str) -> String {
    match check_in(library, command).unwrap().pop() {
        Some(Command::List(listing)) => listing,
        other => panic!("not a listing: {other:?}"),
    }
}

/// The set name that the constant in the last query stands for.
fn named(commands: &[Command]) -> String {
    if let Some(Command::Query(query)) = commands.last()
        && let Body::Set(Term::Call(call)) = &query.body
        && let Term::Name(name) = &call.definition.body
    {
        return name.to_string();
    }
    panic!("not a constant: {commands:?}")
}

#[test]
fn the_listing_has_the_predefined_queries_and_then_each_addition() {
    let mut library = Library::predefined(MAX_DEPTH);
    assert_eq!(listing(&mut library, "library list").lines().count(), 18);
    let listed = listing(&mut library, "library add label constant l = 'a'; library list");
    assert!(listed.starts_with("set query Pair(set x, set y)\n"));
    assert!(listed.ends_with("StrictLinOrder_on_TC(set z)\nlabel constant l\n"));
}

#[test]
fn the_verbose_listing_is_a_library_file() {
    let mut library = Library::predefined(MAX_DEPTH);
    let listed = listing(&mut library, "library list verbose");
    library.load(&source(&listed)).unwrap();
    assert_eq!(listing(&mut library, "library list").lines().count(), 36);
}

#[test]
fn a_redeclaration_leaves_earlier_declarations_alone() {
    let declared = "library add label constant l = 'old', set query Q() be {l:{}};";
    assert_eq!(
        body(&format!("{declared} library add label constant l = 'new'; set query call Q()")),
        body(&format!("{declared} set query call Q()"))
    );
}

#[test]
fn a_text_with_a_mistake_adds_nothing() {
    let mut library = Library::predefined(MAX_DEPTH);
    assert!(check_in(&mut library, "library add set constant c be {}; set query d").is_err());
    assert!(check_in(&mut library, "set query c").is_err());
    assert_eq!(listing(&mut library, "library list").lines().count(), 18);
}

#[test]
fn nothing_after_exit_is_read() {
    assert_eq!(check("exit; set query nonsense (").unwrap(), [Command::Exit]);
}

#[test]
fn names_in_a_loaded_file_are_relative_to_it() {
    let mut read = |file: &Location| {
        assert_eq!(file.to_string(), "/queries/lib/my.delta");
        Ok("label constant l = 'a', set query Q() be {};\nset constant c be ./d.wdb#n".to_owned())
    };
    let text = source("library load ./lib/my.delta; set query c");
    let commands = Library::predefined(MAX_DEPTH).check(&text, &mut read).unwrap();
    assert_eq!(named(&commands), "/queries/lib/d.wdb#n");
}

#[test]
fn a_mistake_in_a_loaded_file_names_that_file() {
    let mut read = |_: &Location| Ok("\nset constant c be d".to_owned());
    let text = source("library load ./my.delta");
    let mistakes = Library::predefined(MAX_DEPTH).check(&text, &mut read).unwrap_err();
    assert_eq!(mistakes.to_string(), "/queries/my.delta:2:19: `d` is not declared");
}

#[test]
fn a_file_that_cannot_be_read_is_the_only_mistake() {
    assert_eq!(
        mistakes("library load ./absent.delta; set query c"),
        ["q.delta:1:14: cannot load `./absent.delta`: no such file []"]
    );
}

#[test]
fn a_declared_set_needs_an_identifier() {
    let mut library = Library::predefined(MAX_DEPTH);
    let set = SetName::parse("./w.xml", &Location::within(Path::new("/data"))).unwrap();
    for name in ["", "a b", "TC", "é", "a\n"] {
        let refusal = library.declare_set(name, set.clone()).unwrap_err();
        assert!(refusal.render(false).contains("cannot be the name"));
    }
    library.declare_set("W-1", set).unwrap();
    assert_eq!(named(&check_in(&mut library, "set query W-1").unwrap()), "/data/w.xml");
}
