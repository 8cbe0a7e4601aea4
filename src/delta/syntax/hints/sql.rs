//! The clauses and expressions of SQL.

use super::site::{CLAUSES, Mend, Site};
use crate::model::AtomText;

#[rustfmt::skip]
const KEYWORDS: &[&str] = &[
    "and", "as", "asc", "between", "by", "case", "cross", "desc", "distinct", "else", "end",
    "exists", "false", "from", "group", "having", "ilike", "in", "inner", "is", "join", "left",
    "like", "limit", "not", "null", "offset", "on", "or", "order", "outer", "select", "then", "top",
    "true", "when", "where",
];
const FUNCTIONS: &[&str] = &[
    "abs", "avg", "cast", "coalesce", "concat", "count", "length", "lower", "max", "min", "round",
    "sum", "trim", "upper",
];
const JOINS: &[&str] = &["join", "inner", "cross", "left", "right", "full", "natural"];

/// All keywords in capitals at once.
pub(super) fn capitals(site: &Site<'_>) -> Option<Mend> {
    let lowered = |at: usize| {
        let (word, is_call) = (site.keyword(at), site.text(at + 1) == "(");
        let known = KEYWORDS.iter().chain(FUNCTIONS.iter().filter(|_| is_call));
        known.copied().find(|known| *known != word && known.eq_ignore_ascii_case(word))
    };
    // The parser may have taken the keyword for a name, and stopped only after it.
    let found = lowered(site.at)
        .or_else(|| lowered(site.at.checked_sub(1)?))
        .or_else(|| lowered(0).filter(|&word| word == "select"));
    let mut all = (0..site.end()).filter(|&at| lowered(at).is_some());
    let first = found.and(all.next())?;
    let old = first..all.next_back().unwrap_or(first) + 1;
    let new = site.rewritten(old.clone(), |at| lowered(at).unwrap_or(site.text(at)).to_owned());
    site.mend(old, &new, "keywords are written in lower case")
}

/// `from sales.csv` and `from 'sales.csv'`.
pub(super) fn file_as_table(site: &Site<'_>) -> Option<Mend> {
    let from = site.level_before(site.at + 1).find(|&at| site.keyword(at) == "from")?;
    let old = site.path_around(from + 1);
    let file = site.quoted(old.start).map_or_else(|| site.written(old.clone()), str::to_owned);
    let is_table = [".csv", ".tsv", ".json", ".jsonl"].iter().any(|it| file.ends_with(it));
    let file = match file.starts_with(['.', '/']) {
        true if file.starts_with('/') => format!("file://{file}"),
        true => file,
        false => format!("./{file}"),
    };
    let alias = old.end + usize::from(site.text(old.end) == "as");
    let (name, end) = match site.is_name(alias) && !JOINS.contains(&site.text(alias)) {
        true => (site.text(alias), alias + 1),
        false => ("row", old.end),
    };
    let new = format!("{name} in ({})/_", file.replace(' ', "%20"));
    let message = "`from` takes a variable and a path";
    site.mend(from + 1..end, &new, message).filter(|_| is_table && site.at <= end)
}

/// Every `join … on …` of one `from`.
pub(super) fn join(site: &Site<'_>) -> Option<Mend> {
    if !JOINS.contains(&site.keyword(site.at)) || site.clause(site.at) != "from" {
        return None;
    }
    let message = "there is no `join`: generators are parted by commas, and `where` relates them";
    let (mut at, mut tables, mut conditions) = (site.at, String::new(), Vec::new());
    let stops = [CLAUSES, JOINS, &["on", "using"]].concat();
    while JOINS.contains(&site.keyword(at)) {
        at += usize::from(matches!(site.text(at), "inner" | "cross"));
        let table = at + 1..site.next_of(at + 1, &stops);
        if site.text(at) != "join" || site.text(table.end) == "using" {
            let help = "to keep rows without a partner, make a column of the partner: \
                `select a/name, (select b/name from b in … where b/id = a/id) from a in …`";
            return site.advise(at..at + 1, help, message);
        }
        tables += &format!(", {}", site.written(table.clone()));
        at = table.end;
        if site.text(at) == "on" {
            let condition = at + 1..site.next_of(at + 1, &stops);
            conditions.push(site.conjunct(condition.clone(), site.written(condition.clone())));
            at = condition.end;
        }
    }
    let (rest, end) = match conditions.is_empty() {
        true => (String::new(), at),
        false => site.with_condition(at, &conditions.join(" and ")),
    };
    site.mend(site.at - 1..end, &format!("{}{tables}{rest}", site.before(site.at)), message)
}

/// `case [x] when … then … else … end`.
pub(super) fn case(site: &Site<'_>) -> Option<Mend> {
    let case = site.at.checked_sub(1).filter(|&at| site.keyword(at) == "case");
    let case = case.or_else(|| {
        let operand = site.operand_before(site.at).filter(|_| site.text(site.at) == "when")?;
        Some(operand.start).filter(|&at| site.text(at) == "case")
    })?;
    let part = |after: usize| after + 1..site.next_of(after + 1, &["when", "then", "else", "end"]);
    let subject = site.written(part(case));
    let subject = if subject.is_empty() { subject } else { subject + " = " };
    let (mut at, mut new, mut closing) = (part(case).end, String::new(), String::new());
    while site.text(at) == "when" {
        let (test, value) = (part(at), part(part(at).end));
        new += &format!(
            "if {subject}{} then {} else ",
            site.written(test),
            site.written(value.clone())
        );
        closing += " fi";
        at = value.end;
    }
    let (otherwise, end) = match site.text(at) {
        "else" => (site.written(part(at)), part(at).end),
        _ => ("\"\"".to_owned(), at),
    };
    let mend = site.mend(case..end + 1, &(new + &otherwise + &closing), "there is no `case`");
    mend.filter(|_| site.text(end) == "end" && !closing.is_empty())
}

/// `cast(x as type)`.
pub(super) fn cast(site: &Site<'_>) -> Option<Mend> {
    let open = site
        .opening(site.at)
        .filter(|&at| site.before(at) == "cast" && site.text(site.at) == "as")?;
    let kind = site.text(site.at + 1).to_lowercase();
    let function = if kind == "text" || kind.contains("char") { "text" } else { "number" };
    let new = format!("{function}({})", site.written(open + 1..site.at));
    let message = "there is no `cast`: a text that spells a number is one";
    site.mend(open - 1..site.closing(open)? + 1, &new, message)
}

/// `top`, `offset` and `nulls last`.
pub(super) fn row_range(site: &Site<'_>) -> Option<Mend> {
    let at = site.at;
    let number = |at| site.text(at).parse::<u32>().ok().map(u64::from);
    if site.before(at) == "top" && number(at).is_some() {
        let end = site.next_of(at, &[]);
        let new = format!("{} limit {}", site.written(at + 1..end), site.text(at));
        return site.mend(at - 1..end, &new, "the number of rows goes last, after `limit`");
    }
    if site.reads(at, &["nulls", "last"]) {
        return site.mend(at - 1..at + 2, site.before(at), "rows without a value always come last");
    }
    let limit = at.checked_sub(2).filter(|&at| site.text(at) == "limit");
    let (skipped, kept) = match (site.text(at), limit) {
        ("offset", Some(_)) => (number(at + 1)?, number(at - 1)?),
        (",", Some(_)) => (number(at - 1)?, number(at + 1)?),
        ("offset", None) => {
            let help = "drop the first rows of the output, as with `tail -n +N`";
            return site.advise(at..at + 1, help, "there is no `offset`");
        }
        _ => return None,
    };
    let mend =
        site.mend(limit?..at + 2, &format!("limit {}", skipped + kept), "there is no `offset`")?;
    Some(mend.adding(&format!(", and drop the first {skipped} of the rows, as with `tail`")))
}

/// Columns that come last, or end in a comma, or are missing. `from` has then been read as one.
pub(super) fn columns(site: &Site<'_>) -> Option<Mend> {
    let from =
        site.at.checked_sub(1).filter(|&at| site.keyword(at) == "from" && site.expects("`as`"))?;
    if site.before(from) == "," {
        return site.mend(from - 1..from + 1, " from", "no comma follows the last column");
    }
    let select = site.next_of(from, &["select"]);
    let (columns, end) = match site.text(select) {
        "select" => (
            site.written(select + 1..site.next_of(select + 1, CLAUSES)),
            site.next_of(select + 1, CLAUSES),
        ),
        _ => (site.text(site.at).to_owned(), select),
    };
    let new = format!("{columns} {}", site.written(from..select));
    site.mend(from..end, &new, "the columns come before `from`")
        .filter(|_| site.may_start_operand(from))
}

/// `'it''s'`.
pub(super) fn doubled_quote(site: &Site<'_>) -> Option<Mend> {
    let first = site.at.checked_sub(1)?;
    let goes_on = |at: usize| site.text(at).starts_with('\'') && (at == first || site.adjoins(at));
    let parts: Vec<_> = (first..).map_while(|at| site.quoted(at).filter(|_| goes_on(at))).collect();
    let new = AtomText(&parts.join("'")).to_string();
    site.mend(first..first + parts.len(), &new, "a quote is not escaped by another")
        .filter(|_| parts.len() > 1)
}
