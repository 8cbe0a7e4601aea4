//! XPath's conditions in square brackets, which become generators and a `where`.

use std::ops::Range;

use super::site::{COMPARISONS, Mend, Site};
use crate::delta::syntax::lexer::Token;
use crate::model::is_decimal;

const MESSAGE: &str = "square brackets hold only a position, such as `[2]` or `[last]`";
const IN_GENERAL: &str = "bind the step with `from`, and put the condition in `where`; \
    `position(x)` is the place of `x` among its like";

pub(super) fn predicate(site: &Site<'_>) -> Option<Mend> {
    let open = if site.text(site.at) == "[" { site.at } else { site.opening(site.at)? };
    let close = site.closing(open).filter(|_| site.text(open) == "[" && site.adjoins(open))?;
    let (brackets, path) = (open..close + 1, site.path_around(open));
    let inside: String = (open + 1..close).map(|at| site.text(at)).collect();
    if matches!(&*inside, "last()" | "position()=last()" | "-1") {
        return site.mend(brackets, "[last]", MESSAGE);
    }
    if path == (0..site.end()) && site.reads(open - 1, &[")", "[", "1", "]", site.text(path.end)]) {
        let new = format!("{} limit 1", site.written(1..open - 1));
        return site.mend(path, &new, "a position belongs to one step");
    }
    let is_range = site.keyword(path.start.wrapping_sub(1)) == "in";
    let mend = match is_range {
        true => as_generators(site, path),
        false => as_operand(site, path),
    };
    mend.or_else(|| site.advise(brackets, IN_GENERAL, MESSAGE))
}

fn as_generators(site: &Site<'_>, path: Range<usize>) -> Option<Mend> {
    let name = path.start.checked_sub(2).filter(|&at| site.clause(at) == "from")?;
    let Filtered { generators, condition, .. } =
        filtered(site, path.clone(), Some(site.text(name)))?;
    let (rest, end) = site.with_condition(path.end, &condition);
    site.mend(name..end, &(generators + &rest), MESSAGE)
}

fn as_operand(site: &Site<'_>, path: Range<usize>) -> Option<Mend> {
    let Filtered { last, generators, condition } = filtered(site, path.clone(), None)?;
    let clauses = format!("{last} from {generators} where {condition}");
    let (before, after) = (site.before(path.start), site.text(path.end));
    let callee = site.before(path.start.wrapping_sub(1));
    let is_formula = matches!(site.clause(path.start), "where" | "having")
        && !COMPARISONS.contains(&after)
        && site.operand_from(path.start) == Some(path.clone())
        && matches!(
            if before == "(" { callee } else { before },
            "where" | "having" | "and" | "or" | "not"
        );
    let new = match (path.start, before, after) {
        (0, ..) | (1, "select", _) if path.end == site.end() => clauses,
        _ if is_formula => format!("exists {generators} . ({condition})"),
        (_, "(", ")") => format!("select {clauses}"),
        _ => format!("(select {clauses})"),
    };
    site.mend(path, &new, MESSAGE)
}

struct Filtered {
    /// The variable for what the whole path yields.
    last: String,
    generators: String,
    condition: String,
}

/// Cuts a path after each step that has conditions.
fn filtered(site: &Site<'_>, path: Range<usize>, last: Option<&str>) -> Option<Filtered> {
    let (mut names, mut generators, mut conditions) =
        (Vec::<String>::new(), Vec::new(), Vec::new());
    let mut start = path.start;
    while start < path.end {
        let mut level = site.level_from(start).take_while(|&at| at < path.end);
        let cut =
            level.find(|&at| site.text(at) == "[" && !is_position(site, at)).unwrap_or(path.end);
        let (mut end, mut tests) = (cut, Vec::new());
        while end < path.end && site.text(end) == "[" {
            // A position after a condition counts among those that pass, which nothing here does.
            let close =
                site.closing(end).filter(|&close| close > end + 1 && !is_position(site, end))?;
            tests.push(end + 1..close);
            end = close + 1;
        }
        let name = match last.filter(|_| end == path.end) {
            Some(name) => name.to_owned(),
            None => site.fresh_name(site.before(cut), &names),
        };
        let origin = names.last().map_or("", String::as_str);
        generators.push(format!("{name} in {origin}{}", site.written(start..cut)));
        for test in tests {
            conditions.push(site.conjunct(test.clone(), relative(site, test, &name)?));
        }
        names.push(name);
        start = end;
    }
    let (generators, condition) = (generators.join(", "), conditions.join(" and "));
    Some(Filtered { last: names.pop()?, generators, condition }).filter(|_| !conditions.is_empty())
}

fn is_position(site: &Site<'_>, open: usize) -> bool {
    let inside = site.text(open + 1);
    site.text(open + 2) == "]" && (inside == "last" || inside.parse::<i64>().is_ok())
        || site.reads(open + 1, &["last", "(", ")", "]"])
}

/// A condition with its paths started from `name`. Those in further brackets wait for the next hint.
fn relative(site: &Site<'_>, test: Range<usize>, name: &str) -> Option<String> {
    let mut text = String::new();
    let mut at = test.start;
    while at < test.end {
        text.extend((at > test.start && !site.adjoins(at)).then_some(' '));
        let is_start = !site.adjoins(at) || site.may_start_operand(at);
        let own = site.text(at);
        let (new, next) = match site.token(at)? {
            Token::Symbol("[") => site.closing(at).map(|it| (site.written(at..it + 1), it + 1))?,
            _ if !is_start => (own.to_owned(), at + 1),
            Token::Word(_) if site.reads(at + 1, &["(", ")"]) => (of_context(own, name)?, at + 3),
            Token::Word("and" | "or" | "div" | "mod" | "-") => (own.to_owned(), at + 1),
            Token::Word(_) if is_decimal(own) || site.text(at + 1) == "(" => {
                (own.to_owned(), at + 1)
            }
            Token::Symbol("*") if site.may_start_operand(at) => (format!("{name}/_"), at + 1),
            Token::Symbol(".") if site.text(at + 1) == "." => return None,
            Token::Symbol(".") => (name.to_owned(), at + 1),
            Token::SetName(_) => (format!("{name}/{}", own.strip_prefix("./")?), at + 1),
            _ if own == "@" || site.is_word(at) => (format!("{name}/{own}"), at + 1),
            _ => (own.to_owned(), at + 1),
        };
        text += &new;
        at = next;
    }
    Some(text)
}

/// A function without arguments, which in XPath is about the context node.
fn of_context(function: &str, name: &str) -> Option<String> {
    Some(match function {
        "text" | "string" | "normalize-space" => name.to_owned(),
        "name" | "local-name" => format!("label({name})"),
        "position" | "number" => format!("{function}({name})"),
        "string-length" => format!("length({name})"),
        "true" | "false" => function.to_owned(),
        _ => return None,
    })
}
