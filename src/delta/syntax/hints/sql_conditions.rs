//! The conditions of SQL.

use super::site::{Mend, Site};
use crate::delta::syntax::is_identifier;
use crate::model::AtomText;

/// An operator such as `like` or `not like`, and its left operand.
struct Test {
    start: usize,
    subject: String,
    negation: &'static str,
    /// The token after the operator.
    rest: usize,
}

fn test(site: &Site<'_>, operator: &str) -> Option<Test> {
    let is_negated = site.text(site.at) == "not";
    let at = site.at + usize::from(is_negated);
    let subject = site.operand_before(site.at).filter(|_| site.text(at) == operator)?;
    let negation = if is_negated { "not " } else { "" };
    Some(Test { start: subject.start, subject: site.written(subject), negation, rest: at + 1 })
}

pub(super) fn like(site: &Site<'_>) -> Option<Mend> {
    let Test { start, subject, negation, rest } =
        test(site, "like").or_else(|| test(site, "ilike"))?;
    let pattern = site.quoted(rest)?;
    let (subject, pattern) = match site.before(rest) {
        "ilike" => (format!("lower({subject})"), pattern.to_lowercase()),
        _ => (subject, pattern.to_owned()),
    };
    let stem = pattern.trim_matches('%');
    let call = |function, text: &str| format!("{function}({subject}, {})", AtomText(text));
    let new = match (pattern.starts_with('%'), pattern.ends_with('%')) {
        _ if stem.contains(['%', '_']) => {
            let regex = regex::escape(&pattern).replace('%', ".*").replace('_', ".");
            call("matches", &format!("^{regex}$"))
        }
        (true, true) => call("contains", stem),
        (false, true) => call("starts_with", stem),
        (true, false) => call("ends_with", stem),
        (false, false) => format!("{subject} = {}", AtomText(stem)),
    };
    site.mend(start..rest + 1, &format!("{negation}{new}"), "there is no `like`")
}

pub(super) fn in_list(site: &Site<'_>) -> Option<Mend> {
    let Test { start, subject, negation, rest } = test(site, "in")?;
    let close = site.closing(rest).filter(|_| matches!(site.text(rest), "(" | "["))?;
    let new = if site.text(rest + 1) == "select" {
        format!("{subject} = {}", site.written(rest..close + 1))
    } else {
        let choices = site.split(rest + 1..close, ",").into_iter();
        let equalities: Vec<_> =
            choices.map(|it| format!("{subject} = {}", site.written(it))).collect();
        format!("({})", equalities.join(" or "))
    };
    let message = "`in` asks for an element `label:set`, and values are compared with `=`";
    site.mend(start..close + 1, &format!("{negation}{new}"), message)
}

/// `"x" in a/b`. With a new name on the left it would be a generator out of place.
pub(super) fn in_path(site: &Site<'_>) -> Option<Mend> {
    let Test { start, subject, negation, rest } = test(site, "in")?;
    let path = site.operand_from(rest).filter(|_| site.text(rest + 1) == "/")?;
    let is_bound = (0..start).any(|at| site.reads(at, &[&subject, "in"]));
    let new = format!("{negation}{subject} = {}", site.written(path.clone()));
    let mend = site.mend(start..path.end, &new, "`=` holds if any value of a path is equal");
    mend.filter(|_| {
        site.clause(start) != "from"
            && !subject.contains(':')
            && (is_bound || !is_identifier(&subject))
    })
}

pub(super) fn is_null(site: &Site<'_>) -> Option<Mend> {
    let Test { start, subject, rest, .. } = test(site, "is")?;
    let is_negated = site.text(rest) == "not";
    let last = rest + usize::from(is_negated);
    let mend = site.mend(start..last + 1, &null_test(&subject, is_negated), "there is no `null`");
    mend.filter(|_| site.text(last) == "null")
}

/// An empty cell or a missing key yields nothing, and JSON's `null` is `{}`.
pub(crate) fn null_test(path: &str, is_negated: bool) -> String {
    match is_negated {
        true => format!("({path} and {path} != {{}})"),
        false => format!("(not {path} or {path} = {{}})"),
    }
}

pub(super) fn between(site: &Site<'_>) -> Option<Mend> {
    let Test { start, subject, negation, rest } = test(site, "between")?;
    let low = site.operand_from(rest).filter(|low| site.text(low.end) == "and")?;
    let high = site.operand_from(low.end + 1)?;
    let old = start..high.end;
    let (low, high) = (site.written(low), site.written(high));
    let new = format!("{negation}({subject} >= {low} and {subject} <= {high})");
    site.mend(old, &new, "there is no `between`")
}

/// `exists (select …)`, and XPath's `exists(path)`.
pub(super) fn exists_select(site: &Site<'_>) -> Option<Mend> {
    let mut near = (site.at.saturating_sub(1)..=site.at).chain(site.opening(site.at));
    let exists = near.find(|&at| site.before(at) == "exists" && site.text(at) == "(");
    let open = exists.or_else(|| {
        let open = site.opening(site.at.checked_sub(1)?).filter(|_| site.before(site.at) == ")")?;
        Some(open).filter(|&at| site.before(at) == "exists")
    })?;
    let end = site.closing(open)? + 1;
    let mend = site.mend(
        open - 1..end,
        &format!("count{} > 0", site.written(open..end)),
        "`exists` takes generators",
    );
    mend.filter(|_| site.text(end) != ":")
}
