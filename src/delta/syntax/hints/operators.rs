//! Operators that other languages spell, or space, otherwise.

use super::site::{COMPARISONS, Mend, Site};
use crate::model::is_decimal;

/// Each as its tokens, a longer one before those that it starts with.
#[rustfmt::skip]
const SPELLINGS: &[(&[&str], &str)] = &[
    (&["=", "=", "="], "="), (&["=", "="], "="), (&["!=", "="], "!="), (&["<", ">"], "!="),
    (&["=", "<"], "<="), (&["&", "&"], "and"), (&["&"], "and"), (&["|", "|"], "or"),
    (&["!"], "not"), (&["div"], "/"), (&["mod"], "%"), (&["eq"], "="), (&["ne"], "!="),
    (&["lt"], "<"), (&["le"], "<="), (&["gt"], ">"), (&["ge"], ">="),
];

/// Where the parser has stopped at or in an operator of these tokens.
fn operator_at(site: &Site<'_>, tokens: &[&str]) -> Option<usize> {
    let is_whole = |start: usize| (start + 1..start + tokens.len()).all(|at| site.adjoins(at));
    let mut starts = (site.at + 1).saturating_sub(tokens.len())..=site.at;
    starts.find(|&start| site.reads(start, tokens) && is_whole(start))
}

pub(super) fn respelt(site: &Site<'_>) -> Option<Mend> {
    let at = site.at;
    if site.text(at) == "$" && site.is_name(at + 1) {
        return site.mend(at..at + 2, site.text(at + 1), "a name has no `$`");
    }
    if site.reads(at, &["$", "."]) {
        return site.mend(at..at + 1, "doc", "the data is called `doc`");
    }
    if site.text(at) == "end" && site.expects("`fi`") {
        return site.mend(at..at + 1, "fi", "`if` ends with `fi`");
    }
    let (old, ours) = SPELLINGS.iter().find_map(|(theirs, ours)| {
        operator_at(site, theirs).map(|start| (start..start + theirs.len(), *ours))
    })?;
    let is_word = ours.starts_with(char::is_alphabetic);
    let space = |at| if is_word && site.adjoins(at) { " " } else { "" };
    let message = format!("`{}` is spelt `{ours}`", site.written(old.clone()));
    let before = if site.before(old.start) == "(" { "" } else { space(old.start) };
    site.mend(old.clone(), &format!("{before}{ours}{}", space(old.end)), &message)
}

/// SQL's `a || b`, where it cannot be C's.
pub(super) fn concatenation(site: &Site<'_>) -> Option<Mend> {
    let mut bars = operator_at(site, &["|", "|"])?;
    let first = site.operand_before(bars)?;
    let (start, mut operands) = (first.start, vec![site.written(first)]);
    let mut has_text = site.quoted(start).is_some();
    while site.reads(bars, &["|", "|"]) {
        let operand = site.operand_from(bars + 2)?;
        has_text |= site.quoted(operand.start).is_some();
        bars = operand.end;
        operands.push(site.written(operand));
    }
    let is_value = has_text || matches!(site.clause(start), "select" | "group" | "order");
    let new = format!("concat({})", operands.join(", "));
    let mend = site.mend(start..bars, &new, "texts are joined by `concat`");
    mend.filter(|_| is_value && !COMPARISONS.contains(&site.before(start)))
}

/// `a =~ "regex"`, `a contains "text"` and the like.
pub(super) fn infix_function(site: &Site<'_>) -> Option<Mend> {
    let function = match site.text(site.at) {
        "~" | "regexp" | "rlike" => "matches",
        own @ ("contains" | "starts_with" | "ends_with" | "matches") => own,
        _ => return None,
    };
    let left = site.operand_before(site.at - usize::from(site.before(site.at) == "="))?;
    let right = site.operand_from(site.at + 1)?;
    let old = left.start..right.end;
    let new = format!("{function}({}, {})", site.written(left), site.written(right));
    site.mend(old, &new, &format!("this test is the function `{function}`"))
}

/// `x*2`, `a/b+1`, `x -1`, `sum(a)/count(b)` and `- x`.
pub(super) fn unspaced(site: &Site<'_>) -> Option<Mend> {
    let (at, message) = (site.at, "an operator has white space on both sides");
    if site.before(at) == "-" && site.may_start_operand(at - 1) && at < site.end() {
        let new = format!("-{}", site.text(at));
        return site.mend(at - 1..at + 1, &new, "a minus sign stands next to its operand");
    }
    if let Some(rest) =
        site.text(at).strip_prefix('-').filter(|it| !it.is_empty() && !it.starts_with('-'))
    {
        let (left, old) = (site.before(at), at.checked_sub(1)?..at + 1);
        return site
            .mend(old, &format!("{left} - {rest}"), message)
            .filter(|_| !site.may_start_operand(at));
    }
    // A path takes `*`, `+` and `/name` for its own, so the parser may stop only after them.
    let is_operator = |&sign: &usize| match site.text(sign) {
        "*" | "+" | "%" | "-" => sign + 1 >= at,
        "/" => {
            sign + 1 >= at && (!site.adjoins(sign) || !site.adjoins(sign + 1))
                || sign + 2 == at && site.text(at) == "("
        }
        _ => false,
    };
    let sign = (at.saturating_sub(2).max(1)..=at).rev().find(is_operator)?;
    let right = site.text(sign + 1);
    let has_operands = !site.may_start_operand(sign)
        && (right == "(" || site.is_name(sign + 1) || is_decimal(right));
    let new = format!("{} {} {right}", site.before(sign), site.text(sign));
    let mend = site.mend(sign - 1..sign + 2, &new, message);
    mend.filter(|_| has_operands && (site.adjoins(sign) || site.adjoins(sign + 1)))
}
