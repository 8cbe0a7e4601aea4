//! The words and marks between the parts of a query: wrong ones, and missing ones.

use super::site::{CLAUSES, COMPARISONS, Mend, Site};
use crate::delta::syntax::lexer::Token;
use crate::model::write_for;

/// How many bytes of a text the parser reads before its first error.
pub(in crate::delta::syntax) type Progress<'p> = dyn Fn(&str) -> usize + 'p;

const SEPARATORS: &[&str] = &[",", "and", "where", ".", "satisfies"];

/// A comma for `and`, and the like. The parser may get past the wrong one, so the latest is tried
/// too, and the parser is asked which other would have taken it furthest.
pub(in crate::delta::syntax) fn misplaced_separator(
    site: &Site<'_>,
    progress: &Progress<'_>,
) -> Option<Mend> {
    let is_separator = |&at: &usize| {
        SEPARATORS.contains(&site.keyword(at)) && (site.text(at) != "." || !site.adjoins(at + 1))
    };
    let latest = site.level_before(site.at).find(is_separator);
    let trials = Some(site.at).filter(is_separator).into_iter().chain(latest).flat_map(|at| {
        [",", "and", "where", "."]
            .into_iter()
            .filter(move |&new| new != site.text(at) && (site.text(at), new) != ("where", ","))
            .map(move |new| (at, new))
    });
    let unread = |&(at, new): &(usize, &str)| {
        let spell = |own| if own == at { format!(" {new} ") } else { site.text(own).to_owned() };
        let text = site.rewritten(0..site.tokens.len(), spell);
        // The whole operand that follows must parse: to get one token further proves nothing.
        let part =
            site.next_of(site.at.max(at + 1), &[SEPARATORS, COMPARISONS].concat()).max(site.at + 1);
        let stop = site.rewritten(0..part, spell).len();
        let read = progress(&text);
        (read >= stop).then(|| text.len().saturating_sub(read))
    };
    let (_, (at, new)) = trials.filter_map(|it| Some((unread(&it)?, it))).min_by_key(|it| it.0)?;
    let message = match new {
        "," => "a comma parts generators, elements and arguments",
        "and" => "`and` joins a condition to what comes before it",
        "where" => "`where` comes before the condition",
        _ => "a dot comes before the condition of a quantifier",
    };
    let (left, right) = (site.before(at), site.text(at + 1));
    let space = if new == "," { "" } else { " " };
    site.mend(at.checked_sub(1)?..at + 2, &format!("{left}{space}{new} {right}"), message)
}

/// A query without its first words.
pub(super) fn missing_command(site: &Site<'_>) -> Option<Mend> {
    let first = site.token(0).filter(|_| site.at == 0 && site.expects("`library`"))?;
    let command = match first.text() {
        "exists" | "forall" | "not" | "true" | "false" => "boolean query",
        "{" | "collect" | "separate" | "recursion" | "decorate" | "call" | "let" | "U" | "TC" => {
            "set query"
        }
        _ if matches!(first, Token::SetName(_) | Token::Atom(_)) => "set query",
        "." | "/" | "(" => "select",
        _ if site.is_name(0) && matches!(site.text(1), "/" | "(" | "," | "." | "from") => "select",
        _ => return None,
    };
    let message = "a query starts with `select`, `set query` or `boolean query`";
    site.mend(0..1, &format!("{command} {}", first.text()), message)
}

/// What to put in, where something is plainly left out before the error.
pub(in crate::delta::syntax) fn gap(site: &Site<'_>) -> Option<String> {
    let (at, found) = (site.at, site.keyword(site.at));
    let left = site.text(at.checked_sub(1)?);
    let insert =
        |new: &str| Some(write_for(&format!("{left}{new} {found}"), &site.written(at - 1..at + 1)));
    let starts_declaration = matches!(found, "set" | "label" | "boolean")
        && (site.text(at + 1) == "constant" || site.is_name(at + 2) && site.text(at + 3) == "(");
    let starts_command =
        matches!(found, "select" | "library" | "exit") || site.text(at + 1) == "query";
    if starts_declaration && site.expects("`,`") {
        return insert(",");
    }
    if starts_command && site.expects("`;`") {
        return insert(";");
    }
    if site.expects("a formula")
        && site.expects("`.`")
        && (at >= site.end() || matches!(found, "}" | ")"))
    {
        let old = site.written(at.checked_sub(2)?..at);
        return Some(format!(
            "a quantifier needs a condition: {}",
            write_for(&format!("{old} . true"), &old)
        ));
    }
    if site.expects("`as`") && site.is_name(at) {
        let is_alias = at + 1 >= site.end()
            || site.text(at + 1) == ","
            || CLAUSES.contains(&site.text(at + 1));
        return match is_alias {
            true => Some(insert(" as")? + ", or put a comma between two columns"),
            false => insert(",").filter(|_| site.adjoins(at + 1)),
        };
    }
    if CLAUSES.contains(&found) && site.expects("`;`") && site.clause(at) != "query" {
        return Some(
            "the clauses come in the order from, where, group by, having, order by, limit"
                .to_owned(),
        );
    }
    insert(" by").filter(|_| site.expects("`by`") && at < site.end())
}
