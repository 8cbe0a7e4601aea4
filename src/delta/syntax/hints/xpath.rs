//! The steps of XPath, and the simplest form of XQuery.

use super::site::{Mend, Site};
use crate::delta::syntax::lexer::Token;
use crate::model::LabelText;

/// `/a/b`, `//a` and `@id`.
pub(super) fn root(site: &Site<'_>) -> Option<Mend> {
    let at = site.at;
    if !matches!(site.text(at), "/" | "@") || !site.may_start_operand(at) {
        return None;
    }
    let path = at..site.path_around(at).end;
    let written = site.written(path.clone());
    let has_extension = |dot: usize| site.text(dot) == "." && site.is_word(dot + 1);
    if site.level_from(at).take_while(|&at| at < path.end).any(has_extension) {
        let message = "a set name starts with `./`, `../`, `file://`, `http://` or `https://`";
        return site.mend(path, &format!("file://{written}"), message);
    }
    let new = match (site.text(at), site.row_variable()) {
        ("@", Some(row)) => format!("{row}/{written}"),
        ("@", None) => format!("doc//{written}"),
        _ if written == "/" => "doc".to_owned(),
        _ => format!("doc{written}"),
    };
    site.mend(path, &new, "a path starts with a variable or a constant")
}

/// A step that is spelt otherwise here, or has no counterpart.
pub(super) fn step(site: &Site<'_>) -> Option<Mend> {
    let at = site.at;
    let (previous, slash) = (at.checked_sub(1)?, at.wrapping_sub(2));
    let is_after_slash = matches!(site.text(previous), "/" | "@") && site.adjoins(at);
    let is_test = site.text(slash) == "/" && site.reads(at, &["(", ")"]);
    match (site.text(previous), site.token(at)?) {
        (mark, Token::Symbol("*")) if is_after_slash => {
            site.mend(previous..at + 1, &format!("{mark}_"), "the step for any label is `_`")
        }
        (mark, Token::Atom(_)) if is_after_slash => {
            let new = format!("{mark}{}", LabelText(site.quoted(at)?));
            site.mend(previous..at + 1, &new, "a label takes single quotes")
        }
        (_, found) if is_after_slash && found.text().starts_with('.') => site.advise(
            at..at + 1,
            "bind the parent on the way down, as in `from p in doc//parent, c in p/child`",
            "no step leads up, or stays in place",
        ),
        ("node", _) if is_test => site.mend(slash..at + 2, "/_", "the step for any label is `_`"),
        ("text" | "string" | "data", _) if is_test => {
            let start = site.path_around(slash).start;
            let end = slash - usize::from(site.before(slash) == "/");
            let message = "a path gives the text of what it reaches, with no step for it";
            site.mend(start..at + 2, &site.written(start..end), message)
        }
        ("name" | "local-name", _) if is_test => {
            let start = site.path_around(slash).start;
            let (path, name) = (site.written(start..slash), site.fresh_name("", &[]));
            let select = format!("label({name}) from {name} in {path}");
            let is_whole = start == 0 && at + 2 == site.end();
            let new = if is_whole { select } else { format!("(select {select})") };
            site.mend(start..at + 2, &new, "a function is no step")
        }
        _ => axis(site),
    }
}

fn axis(site: &Site<'_>) -> Option<Mend> {
    let colons = [site.at - 1, site.at].into_iter().find(|&at| site.reads(at, &[":", ":"]))?;
    let old = colons.checked_sub(2).filter(|&slash| site.text(slash) == "/")?..colons + 2;
    let message = "a step has no axis";
    match site.before(colons) {
        "child" => site.mend(old, "/", message),
        "attribute" => site.mend(old, "/@", message),
        "descendant" if site.before(old.start) == "/" => site.mend(old, "/", message),
        "descendant" => site.mend(old, "//", message),
        _ => {
            let help = "paths only lead down: bind what is above with `from`, and compare `position`s for siblings";
            site.advise(old, help, message)
        }
    }
}

/// `p/a | p/b`.
pub(super) fn alternatives(site: &Site<'_>) -> Option<Mend> {
    if site.text(site.at) != "|" {
        return None;
    }
    let (left, right) = (site.operand_before(site.at)?, site.operand_from(site.at + 1)?);
    let start = site.written(left.start..left.end - 1);
    let other_start = site.written(right.start..right.end - 1);
    let is_shared = start == other_start || start.strip_prefix("doc") == Some(&other_start);
    if !is_shared || !start.ends_with('/') {
        return None;
    }
    let new = format!("{start}({}|{})", site.before(left.end), site.before(right.end));
    site.mend(left.start..right.end, &new, "`|` stands between the labels of one step")
}

/// `for $x in p where φ order by k return e`.
pub(super) fn flwor(site: &Site<'_>) -> Option<Mend> {
    let result = site.next_of(0, &["return"]);
    if site.text(0) != "for" || result >= site.end() {
        return None;
    }
    let respell = |at| match site.keyword(at) {
        "$" => String::new(),
        "descending" => "desc".to_owned(),
        "ascending" => "asc".to_owned(),
        _ => site.text(at).to_owned(),
    };
    let columns = site.rewritten(result + 1..site.end(), respell);
    let new = format!("select {columns} from {}", site.rewritten(1..result, respell));
    site.mend(0..site.end(), &new, "there is no `for … return`")
}

/// `some` and `every`, and `exists` before a path.
pub(super) fn quantifier(site: &Site<'_>) -> Option<Mend> {
    let at = site.at.checked_sub(1)?;
    let message = "the quantifiers are `exists` and `forall`";
    let declares = site.text(site.at) == "$" || site.text(site.at + 1) == "in";
    match site.keyword(at) {
        "some" if declares => site.mend(at..at + 1, "exists", message),
        "every" if declares => site.mend(at..at + 1, "forall", message),
        name if site.before(at) == "exists" && site.text(site.at) == "/" => {
            site.mend(at - 1..at + 1, name, "a path by itself holds if it yields anything")
        }
        _ => None,
    }
}
