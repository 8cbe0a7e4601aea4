//! The grammar of `select`.

use chumsky::prelude::*;

use super::ast::{Expr, Generator, Kind, Select};
use super::lexer::Token;
use super::primitive::{
    Production, atom, identifier, list, name, placed, quoted_label, spelt, symbol, word,
};
use super::steps::with_steps;

/// After `select` or `distinct`, these show that the word is a name.
const AFTER_A_NAME: &[&str] =
    &["=", "!=", "<", "<=", ">", ">=", ":", ",", ";", ")", "/", "U", "union", "and", "or", "from"];

/// A word that is a keyword unless it stands as a name would.
pub(super) fn unless_a_name<'t, 'a: 't>(keyword: &'static str) -> Production<'t, 'a, ()> {
    let as_a_name = spelt(AFTER_A_NAME).or(symbol("*").then_ignore(symbol("=")));
    word(keyword).then_ignore(as_a_name.not()).boxed()
}

/// All that follows the word `select`.
pub(super) fn select_clauses<'t, 'a: 't>(
    text: &'a str,
    formula: &Production<'t, 'a, Expr<'a>>,
    generator: Production<'t, 'a, Generator<'a>>,
) -> Production<'t, 'a, Box<Select<'a>>> {
    let alias = choice((
        name().map(|name| name.text.to_owned()),
        quoted_label().map(|it| it.text),
        atom().map(|it| it.text),
    ));
    let generators = list(generator.or(table(text)).boxed(), 1);
    let everything =
        symbol("*").then(spelt(&["from", ",", ";"]).or(end()).rewind()).to(Kind::AllRows);
    let column = placed(everything.boxed())
        .or(formula.clone())
        .labelled("a column")
        .then(word("as").ignore_then(alias).or_not())
        .boxed();
    let direction = word("desc").to(true).or(word("asc").to(false)).or_not();
    let sort_key = formula.clone().then(direction.map(Option::unwrap_or_default)).boxed();
    let count =
        select! { Token::Word(digits) if digits.bytes().all(|it| it.is_ascii_digit()) => digits }
            .map(|digits| digits.parse().unwrap_or(usize::MAX));
    let by = |keyword| word(keyword).ignore_then(word("by"));
    group((
        unless_a_name("distinct").or_not().map(|it| it.is_some()).boxed(),
        list(column, 1),
        word("from").ignore_then(generators).or_not().boxed(),
        word("where").ignore_then(formula.clone()).or_not().boxed(),
        by("group").ignore_then(list(formula.clone(), 1)).or_not().boxed(),
        word("having").ignore_then(formula.clone()).or_not().boxed(),
        by("order").ignore_then(list(sort_key, 1)).or_not().boxed(),
        word("limit").ignore_then(count.labelled("a number of rows")).or_not().boxed(),
    ))
    .map_with(|(is_distinct, columns, generators, condition, keys, having, order, limit), extra| {
        let (generators, keys, order) =
            (generators.unwrap_or_default(), keys.unwrap_or_default(), order.unwrap_or_default());
        Box::new(Select {
            is_distinct,
            columns,
            generators,
            condition,
            keys,
            having,
            order,
            limit,
            span: extra.span(),
        })
    })
    .boxed()
}

/// A table as SQL names it.
fn table<'t, 'a: 't>(text: &'a str) -> Production<'t, 'a, Generator<'a>> {
    #[rustfmt::skip]
    const FOLLOWERS: &[&str] = &[
        ",", ";", ")", "where", "group", "having", "order", "limit", "join", "inner", "cross",
        "left", "right", "full", "natural",
    ];
    let alias =
        word("as").or_not().ignore_then(name().filter(|name| !FOLLOWERS.contains(&name.text)));
    with_steps(text, identifier())
        .then(alias.or_not())
        .map_with(|(table, name), extra| Generator::Table { table, name, span: extra.span() })
        .then_ignore(spelt(FOLLOWERS).or(end()).rewind())
        .boxed()
}
