//! Parses whole texts. A `;` never stands inside a command, so each is parsed by itself and an
//! error in one cannot hide the errors of the next.

use chumsky::prelude::*;

use super::ast::{Command, Declaration, Sort};
use super::expression::Grammar;
use super::hints::Progress;
use super::lexer::{Spanned, Token, tokens};
use super::mistake::explain;
use super::primitive::{Production, Tokens, list, set_name, symbol, word};
use crate::model::{Diagnostic, Source, Span};

/// How many errors of one statement get the guesses that read all of it again.
const MOST_GUESSED: usize = 4;

/// What stands between two semicolons.
pub(crate) struct Statement<T> {
    /// Absent when a syntax error left nothing to check.
    pub(crate) tree: Option<T>,
    pub(crate) mistakes: Vec<Diagnostic>,
    /// False for a query, whose declarations end with it.
    pub(crate) may_declare: bool,
}

/// How a text starts a command.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Opening {
    Explicit,
    /// One that starts as no command does is taken as following `select`.
    ImpliedSelect,
}

/// The commands of a text, up to and including an `exit`.
pub(crate) fn parse_commands(
    source: &Source,
    opening: Opening,
    max_depth: usize,
) -> Vec<Statement<Command<'_>>> {
    let tokens = tokens(source.text());
    let grammar = Grammar::new(source.text());
    let (command, clauses) = (command_rule(&grammar, false), command_rule(&grammar, true));
    let mut commands = Vec::new();
    for tokens in statements(&tokens) {
        let is_implied = opening == Opening::ImpliedSelect && !starts_a_command(tokens);
        let rule = if is_implied { &clauses } else { &command };
        let progress = |text: &str| {
            let tokens = super::lexer::tokens(text);
            progress(&command_rule(&Grammar::new(text), is_implied), &tokens)
        };
        let mut statement = parse(rule, tokens, source, max_depth, &progress);
        statement.may_declare &= !is_implied;
        let exits = matches!(statement.tree, Some(Command::Exit));
        commands.push(statement);
        if exits {
            break;
        }
    }
    commands
}

/// The declarations of a library file.
pub(crate) fn parse_library(
    source: &Source,
    max_depth: usize,
) -> Vec<Statement<Vec<Declaration<'_>>>> {
    let tokens = tokens(source.text());
    let rule = library_rule(&Grammar::new(source.text()));
    let progress = |text: &str| {
        let tokens = super::lexer::tokens(text);
        progress(&library_rule(&Grammar::new(text)), &tokens)
    };
    statements(&tokens).map(|tokens| parse(&rule, tokens, source, max_depth, &progress)).collect()
}

fn library_rule<'t, 'a: 't>(
    grammar: &Grammar<'t, 'a>,
) -> Production<'t, 'a, Option<Vec<Declaration<'a>>>> {
    terminated(list(grammar.declaration(), 1).then_ignore(symbol(",").or_not()).boxed())
}

fn command_rule<'t, 'a: 't>(
    grammar: &Grammar<'t, 'a>,
    implies_select: bool,
) -> Production<'t, 'a, Option<Command<'a>>> {
    terminated(match implies_select {
        true => grammar.select().map(Command::Select).boxed(),
        false => command(grammar),
    })
}

fn command<'t, 'a: 't>(grammar: &Grammar<'t, 'a>) -> Production<'t, 'a, Command<'a>> {
    let query = |keyword, sort, body: &Production<'t, 'a, _>| {
        word(keyword)
            .ignore_then(word("query"))
            .ignore_then(body.clone())
            .map_with(move |body, extra| Command::Query { sort, body, span: extra.span() })
    };
    let library = choice((
        word("add").ignore_then(list(grammar.declaration(), 1)).map(Command::Add),
        word("load")
            .ignore_then(set_name().labelled("a file name such as `./library.delta`"))
            .map(Command::Load),
        word("list")
            .ignore_then(word("verbose").or_not())
            .map(|verbose| Command::List { verbose: verbose.is_some() }),
    ));
    choice((
        query("set", Sort::Set, &grammar.term),
        query("boolean", Sort::Boolean, &grammar.formula),
        word("select").ignore_then(grammar.select()).map(Command::Select),
        word("library").ignore_then(library),
        word("exit").to(Command::Exit),
    ))
    .boxed()
}

fn starts_a_command(tokens: &[Spanned<'_>]) -> bool {
    let word = |at: usize| tokens.get(at).map_or(";", |(token, _)| token.text());
    matches!(
        (word(0), word(1)),
        ("set" | "boolean", "query")
            | ("library", "add" | "load" | "list")
            | ("exit", ";")
            | ("select", _)
    )
}

/// Text left over is an error, and it means that what came before it was cut short.
fn terminated<'t, 'a: 't, T: 't>(rule: Production<'t, 'a, T>) -> Production<'t, 'a, Option<T>> {
    let rest = any().repeated().to(false);
    let whole = symbol(";").or(end()).to(true).recover_with(via_parser(rest));
    rule.then(whole).map(|(tree, whole)| whole.then_some(tree)).boxed()
}

fn statements<'t, 'a>(tokens: &'t [Spanned<'a>]) -> impl Iterator<Item = &'t [Spanned<'a>]> {
    tokens
        .split_inclusive(|(token, _)| *token == Token::Symbol(";"))
        .filter(|statement| !matches!(statement, [(Token::Symbol(";"), _)]))
}

fn parse<'t, 'a: 't, T>(
    rule: &Production<'t, 'a, Option<T>>,
    tokens: &'t [Spanned<'a>],
    source: &Source,
    max_depth: usize,
    progress: &Progress<'_>,
) -> Statement<T> {
    let may_declare =
        !matches!(tokens, [_, (Token::Word("query"), _), ..] | [(Token::Word("select"), _), ..]);
    if let Some(span) = first_too_deep(tokens, max_depth) {
        let mistakes = vec![Diagnostic::too_deep(source, span, max_depth)];
        return Statement { tree: None, mistakes, may_declare };
    }
    let (tree, failures) = rule.parse(input(tokens)).into_output_errors();
    let explain = |(index, failure)| {
        explain(failure, tokens, source, (index < MOST_GUESSED).then_some(progress))
    };
    let mut mistakes: Vec<_> = failures.iter().enumerate().map(explain).collect();
    mistakes.dedup_by_key(|mistake| mistake.span.start);
    Statement { tree: tree.flatten(), mistakes, may_declare }
}

fn input<'t, 'a>(tokens: &'t [Spanned<'a>]) -> Tokens<'t, 'a> {
    let end = tokens.last().map_or(0, |(_, span)| span.end);
    tokens.split_token_span(Span::from(end..end))
}

/// The offset of the first error, if there is any.
fn progress<'t, 'a: 't, T>(rule: &Production<'t, 'a, T>, tokens: &'t [Spanned<'a>]) -> usize {
    let outcome = rule.parse(input(tokens));
    outcome.errors().map(|failure| failure.span().start).min().unwrap_or(usize::MAX)
}

/// The parser recurs only at brackets, so counting them first bounds its stack and its time.
fn first_too_deep(tokens: &[Spanned<'_>], max_depth: usize) -> Option<Span> {
    let mut depth = 0_usize;
    let mut previous = "";
    for &(token, span) in tokens {
        match token.text() {
            // Here the word is a label in a path.
            "if" | "let" if previous == "/" => {}
            "(" | "{" | "if" | "let" => depth += 1,
            "fi" | "endlet" if matches!(previous, ">" | "/" | "|" | "(") => {}
            ")" | "}" | "fi" | "endlet" => depth = depth.saturating_sub(1),
            _ => {}
        }
        if depth > max_depth {
            return Some(span);
        }
        previous = token.text();
    }
    None
}
