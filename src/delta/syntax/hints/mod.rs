//! Guesses what a text with a syntax error was meant to say, and says it in Δ.
//!
//! Only a text that has failed to parse is looked at, so no guess changes what a query means. A
//! mend need not be the last: what it leaves wrong gets the next hint.

mod jq;
mod operators;
mod predicate;
mod separators;
mod site;
mod sql;
mod sql_conditions;
mod xpath;

pub(super) use self::separators::{Progress, gap, misplaced_separator};
pub(super) use self::site::{Mend, Site};
pub(crate) use self::sql_conditions::null_test;

type Rule = fn(&Site<'_>) -> Option<Mend>;

/// The first that applies wins, so those that rewrite more come first.
const RULES: &[Rule] = &[
    sql::capitals,
    xpath::flwor,
    separators::missing_command,
    jq::pipeline,
    sql::file_as_table,
    jq::dotted_path,
    predicate::predicate,
    xpath::root,
    xpath::step,
    xpath::alternatives,
    sql_conditions::like,
    sql_conditions::in_list,
    sql_conditions::in_path,
    sql_conditions::is_null,
    sql_conditions::between,
    sql_conditions::exists_select,
    sql::columns,
    sql::doubled_quote,
    sql::join,
    xpath::quantifier,
    operators::infix_function,
    sql::case,
    sql::cast,
    sql::row_range,
    operators::concatenation,
    operators::respelt,
    operators::unspaced,
];

/// The Δ for a form of XPath, jq or SQL, if the parser has stopped at one.
pub(super) fn translation(site: &Site<'_>) -> Option<Mend> {
    RULES.iter().find_map(|rule| rule(site))
}
