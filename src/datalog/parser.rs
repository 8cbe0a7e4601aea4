//! Parses rules. Nothing nests, and after a mistake the parser goes on behind the next dot.

use chumsky::error::RichReason;
use chumsky::input::MappedInput;
use chumsky::prelude::*;

use super::ast::{Atom, Clause, Literal, Name, Sign, Statement, Term};
use super::lexer::{Spanned, Token, tokens};
use crate::model::{Comparison, Diagnostic, Source, Span, decoded, either, expectations};

type Tokens<'t, 'a> = MappedInput<'t, Token<'a>, Span, &'t [Spanned<'a>]>;
type Failure<'t, 'a> = Rich<'t, Token<'a>>;
type Production<'t, 'a, T> = Boxed<'t, 't, Tokens<'t, 'a>, T, extra::Err<Failure<'t, 'a>>>;

#[derive(Default)]
pub(super) struct Parsed {
    pub(super) clauses: Vec<Clause>,
    pub(super) outputs: Vec<Name>,
    /// The words of the statements that could not be read, any of which they may have defined.
    pub(super) lost: Vec<String>,
    pub(super) mistakes: Vec<Diagnostic>,
}

pub(super) fn parse(source: &Source) -> Parsed {
    let tokens = tokens(source.text());
    let (grammar, mut parsed, mut rest) = (statement(), Parsed::default(), &tokens[..]);
    while !rest.is_empty() {
        let (own, later) = rest.split_at(statement_length(rest, source));
        rest = later;
        let end = own[own.len() - 1].1.end;
        let input = own.split_token_span(Span::from(end..end));
        let (statement, failures) = grammar.parse(input).into_output_errors();
        parsed.mistakes.extend(failures.iter().map(|failure| explain(failure, own, source)));
        match statement {
            Some(Statement::Clause(clause)) => parsed.clauses.push(clause),
            Some(Statement::Output(names)) => parsed.outputs.extend(names),
            None => parsed.lost.extend(own.iter().filter_map(|(token, _)| match token {
                Token::Relation(name) => Some((*name).to_owned()),
                _ => None,
            })),
        }
    }
    parsed
}

/// A clause ends with its dot, and a directive with its line.
fn statement_length(tokens: &[Spanned<'_>], source: &Source) -> usize {
    let is_directive = |(token, _): &Spanned<'_>| matches!(token, Token::Directive(_));
    let ends_between = |pair: &[Spanned<'_>]| {
        let gap = &source.text()[pair[0].1.end..pair[1].1.start];
        pair[0].0 == Token::Symbol(".")
            || is_directive(&pair[1])
            || is_directive(&tokens[0]) && gap.contains(['\n', '\r'])
    };
    tokens.windows(2).position(ends_between).map_or(tokens.len(), |last| last + 1)
}

fn statement<'t, 'a: 't>() -> Production<'t, 'a, Statement> {
    let symbol = |text| just(Token::Symbol(text));
    let relation = select! { Token::Relation(text) => text }
        .map_with(|text, extra| Name { text: text.to_owned(), span: extra.span() })
        .labelled("a relation")
        .boxed();
    let terms = term().separated_by(symbol(",")).collect().delimited_by(symbol("("), symbol(")"));
    let atom = (relation.clone().then(terms.or_not()))
        .map(|(relation, terms)| Atom { relation, terms: terms.unwrap_or_default() })
        .boxed();
    let literal = choice((
        atom.clone().map(Literal::Holds),
        symbol("!").ignore_then(atom.clone()).map(Literal::Fails),
        group((term(), sign(), term()))
            .map(|(left, sign, right)| Literal::Compare(left, sign, right)),
    ));
    let body = symbol(":-").ignore_then(literal.separated_by(symbol(",")).at_least(1).collect());
    let clause = (atom.then(body.or_not()).then_ignore(symbol(".")))
        .map(|(head, body)| Statement::Clause(Clause { head, body: body.unwrap_or_default() }));
    let output = just(Token::Directive(".output"))
        .ignore_then(relation.separated_by(symbol(",")).at_least(1).collect())
        .then_ignore(symbol(".").or_not())
        .map(Statement::Output);
    clause.or(output).boxed()
}

fn term<'t, 'a: 't>() -> Production<'t, 'a, Term> {
    let variable = select! { Token::Variable(text) => text }.map_with(|text, extra| match text {
        "_" => Term::Any(extra.span()),
        _ => Term::Variable(Name { text: text.to_owned(), span: extra.span() }),
    });
    let label = select! { Token::Label(text) => text }.validate(|text, extra, emitter| {
        let span = extra.span();
        Term::Label(Name { text: decoded(text, span, emitter).text, span })
    });
    variable.labelled("a variable").or(label.labelled("a quoted label")).boxed()
}

fn sign<'t, 'a: 't>() -> Production<'t, 'a, Sign> {
    select! {
        Token::Symbol("=") => Sign::Same,
        Token::Symbol("!=") => Sign::Different,
        Token::Symbol("<") => Sign::Order(Comparison::Less),
        Token::Symbol("<=") => Sign::Order(Comparison::LessOrEqual),
        Token::Symbol(">") => Sign::Order(Comparison::Greater),
        Token::Symbol(">=") => Sign::Order(Comparison::GreaterOrEqual),
    }
    .labelled("a comparison")
    .boxed()
}

fn explain(failure: &Failure<'_, '_>, tokens: &[Spanned<'_>], source: &Source) -> Diagnostic {
    let at = |message: String| Diagnostic::new(source, *failure.span(), message);
    if let RichReason::Custom(message) = failure.reason() {
        return at(message.clone());
    }
    let expected = expectations(failure);
    let choices = either(&expected);
    let found = tokens.iter().find(|(_, span)| span.start >= failure.span().start);
    let Some(&(found, _)) = found else {
        return at(format!("expected {choices}, but the statement ends"));
    };
    let expects = |text: &str| expected.iter().any(|expected| expected == text);
    let help = match found {
        Token::Stray(text) if text.starts_with('"') => {
            return at("this quote is not closed on its line".to_owned());
        }
        Token::Stray("'") => Some("a label takes double quotes in rules".to_owned()),
        Token::Stray("%" | "#" | "-") => Some("a comment starts with `//`".to_owned()),
        Token::Stray(";") => Some("write a rule for each alternative".to_owned()),
        Token::Directive(_) => {
            Some("relations need no declaration, and data is named on the command line".to_owned())
        }
        Token::Relation(text) | Token::Number(text) if expects("a variable") => {
            Some(format!("a variable starts with a capital, and a label is quoted: \"{text}\""))
        }
        Token::Relation(_) if expects("`.`") => {
            Some("a `,` separates conditions, a `.` ends a rule, and `!` negates".to_owned())
        }
        Token::Variable(_) if expects("a relation") => {
            Some("the name of a relation starts with a small letter".to_owned())
        }
        _ => None,
    };
    at(format!("expected {choices}, found {found}")).with_help(help)
}
