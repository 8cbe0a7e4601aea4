//! The grammar of generators and formulas.

use chumsky::prelude::*;

use super::ast::{Binder, Connective, Element, Expr, Generator, Kind, LabelBinder, Prefix};
use super::primitive::{
    Failure, Production, Tokens, atom, identifier, joined, list, name, nothing_expected,
    number_literal, ordering, parenthesised, pattern, placed, quoted_label, spelt, symbol, word,
};
use crate::model::{Comparison, Span, Stars, is_decimal};

const IN: &[&str] = &["in", "<-"];

pub(super) fn computed_label<'t, 'a: 't>(
    term: &Production<'t, 'a, Expr<'a>>,
) -> Production<'t, 'a, Expr<'a>> {
    parenthesised(term.clone())
        .map(|value| Expr { is_parenthesised: true, ..value })
        .labelled("a label")
        .boxed()
}

pub(super) fn binder<'t, 'a: 't>(
    term: &Production<'t, 'a, Expr<'a>>,
    range: &Production<'t, 'a, Expr<'a>>,
) -> Production<'t, 'a, Binder<'a>> {
    let label = choice((
        word("_").to(LabelBinder::Any),
        name().map(LabelBinder::Declare),
        quoted_label().map_with(|label, extra| LabelBinder::Only(label.text, extra.span())),
        computed_label(term).map(LabelBinder::Computed),
    ));
    label
        .labelled("a label")
        .then_ignore(symbol(":"))
        .then(name())
        .then_ignore(spelt(IN))
        .then(range.clone())
        .map(|((label, member), range)| Binder { label, member, range })
        .boxed()
}

pub(super) fn generators<'t, 'a: 't>(
    term: &Production<'t, 'a, Expr<'a>>,
    range: &Production<'t, 'a, Expr<'a>>,
) -> Production<'t, 'a, Vec<Generator<'a>>> {
    list(generator(term, range), 1)
}

pub(super) fn generator<'t, 'a: 't>(
    term: &Production<'t, 'a, Expr<'a>>,
    range: &Production<'t, 'a, Expr<'a>>,
) -> Production<'t, 'a, Generator<'a>> {
    let stop = range.clone().delimited_by(symbol("<"), symbol(">")).boxed();
    let leg = pattern().then(stop.clone()).boxed();
    // After a whole leg, `and` starts the condition of a `collect`.
    let further = word("and").not().ignore_then(leg.clone()).repeated();
    let legs = leg.map(|first| vec![first]).foldl(further, |mut legs, leg| {
        legs.push(leg);
        legs
    });
    let path =
        word("path").ignore_then(stop).then(legs).map(|(start, legs)| Generator::Path(start, legs));
    let occurrences = name()
        .then_ignore(spelt(IN))
        .then(range.clone())
        .map(|(name, path)| Generator::Occurrences(name, path));
    choice((path, binder(term, range).map(Generator::Elements), occurrences)).boxed()
}

pub(super) fn formula<'t, 'a: 't>(
    text: &'a str,
    term: &Production<'t, 'a, Expr<'a>>,
    range: &Production<'t, 'a, Expr<'a>>,
) -> Production<'t, 'a, Expr<'a>> {
    let bound = generators(term, range).then_ignore(symbol(".").or_not()).boxed();
    let prefix = choice((
        word("not").to(Prefix::Not),
        word("exists").ignore_then(bound.clone()).map(Prefix::Exists),
        word("forall").ignore_then(bound).map(Prefix::Forall),
    ));
    let prefixed = prefix
        .labelled("a formula")
        .repeated()
        .collect::<Vec<_>>()
        .then(relation(text, term, range).labelled("a formula"))
        .map_with(|(prefixes, body), extra| {
            if prefixes.is_empty() {
                return body;
            }
            Expr::new(Kind::Prefixed(prefixes, body), extra.span())
        })
        .boxed();
    let conjunction = joined(prefixed, word("and"), |all, span| Expr::new(Kind::And(all), span));
    let disjunction = joined(conjunction, word("or"), |any, span| Expr::new(Kind::Or(any), span));
    let connective = choice((
        spelt(&["implies", "=>"]).to(Connective::Implies),
        symbol("<=").to(Connective::ImpliedBy),
        spelt(&["iff", "<=>"]).to(Connective::Iff),
    ));
    disjunction
        .clone()
        .then(connective.then(disjunction).repeated().collect::<Vec<_>>())
        .map_with(|(first, rest), extra| {
            if rest.is_empty() {
                return first;
            }
            Expr::new(Kind::Connectives(first, rest), extra.span())
        })
        .boxed()
}

/// What may follow the first operand of a relation.
enum Rest<'a> {
    Compare(Comparison, Expr<'a>),
    Differ(Expr<'a>),
    Member(Expr<'a>, Expr<'a>),
}

/// A comparison, a membership or a lone operand.
fn relation<'t, 'a: 't>(
    text: &'a str,
    term: &Production<'t, 'a, Expr<'a>>,
    range: &Production<'t, 'a, Expr<'a>>,
) -> Production<'t, 'a, Expr<'a>> {
    let side = starred().or(term.clone()).labelled("a term or a label").boxed();
    let equals =
        symbol("=").ignore_then(side.clone()).map(|right| Rest::Compare(Comparison::Equal, right));
    let differs = symbol("!=").ignore_then(side.clone()).map(Rest::Differ);
    let ordered = ordering().then(term.clone()).map(|(order, right)| Rest::Compare(order, right));
    // The lexer takes the `<-` of `count(x) <-1` for a membership sign.
    let below_negative =
        symbol("<-").ignore_then(number_literal(text)).try_map(move |_, span: Span| {
            let span = Span::from(span.start + 1..span.end);
            let number = Some(&text[span.into_range()]).filter(|number| is_decimal(number));
            let number = Kind::Number(number.ok_or_else(|| nothing_expected(span))?);
            Ok(Rest::Compare(Comparison::Less, Expr::new(number, span)))
        });
    let member = symbol(":")
        .ignore_then(term.clone())
        .then_ignore(spelt(IN))
        .then(range.clone())
        .map(|(member, set)| Rest::Member(member, set));
    let after_a_value = empty::<Tokens<'t, 'a>, extra::Full<Failure<'t, 'a>, (), Expr<'a>>>()
        .try_map_with(|(), extra| match may_be_formula(extra.ctx()) {
            true => Err(nothing_expected(extra.span())),
            false => Ok(()),
        });
    let ordered = after_a_value.ignore_then(ordered.or(below_negative).boxed().with_ctx(()));
    let rest = choice((equals, differs, member)).boxed().with_ctx(()).or(ordered);
    side.then_with_ctx(rest.or_not())
        .map_with(|(left, rest), extra| {
            let kind = match rest {
                None => return left,
                Some(Rest::Compare(comparison, right)) => Kind::Compare(left, comparison, right),
                Some(Rest::Differ(right)) => Kind::Differ(left, right),
                Some(Rest::Member(member, set)) => {
                    Kind::Member(Element { label: left, member }, set)
                }
            };
            Expr::new(kind, extra.span())
        })
        .boxed()
}

/// After these, `<=` is a connective. After a path, which can be either, it compares.
fn may_be_formula(expr: &Expr<'_>) -> bool {
    match &*expr.kind {
        Kind::If(_, then, otherwise) => may_be_formula(then) && may_be_formula(otherwise),
        Kind::Function(call) => {
            matches!(call.name.text, "contains" | "starts_with" | "ends_with" | "matches")
        }
        Kind::Invalid
        | Kind::Identifier(_)
        | Kind::Label(_)
        | Kind::Starred(..)
        | Kind::Atom(_)
        | Kind::Number(_)
        | Kind::Path(..)
        | Kind::Arithmetic(..)
        | Kind::Select(_) => false,
        _ => true,
    }
}

fn starred<'t, 'a: 't>() -> Production<'t, 'a, Expr<'a>> {
    let before = symbol("*")
        .ignore_then(identifier())
        .then(symbol("*").or_not())
        .map(|(name, after)| Kind::Starred(name, Stars { before: true, after: after.is_some() }));
    let factor = choice((name().ignored(), atom().ignored(), spelt(&["(", "if"])));
    let after = identifier()
        .then_ignore(symbol("*"))
        .then_ignore(factor.not())
        .map(|name| Kind::Starred(name, Stars { before: false, after: true }));
    placed(before.or(after).boxed())
}
