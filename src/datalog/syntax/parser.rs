//! Reads the statements of a program. After a mistake it goes on at the next one.

use std::rc::Rc;

use bumpalo::Bump;
use chumsky::error::RichReason;
use chumsky::prelude::*;
use foldhash::HashSet;

use super::ast::{Component, Statement};
use super::grammar::{Failure, Grammar};
use super::lexer::{Dialect, Token, lex};
use super::preprocessor::preprocess;
use super::statements::Item;
use super::{CheckOptions, Mistakes, ReadInclude};
use crate::model::{Source, Span, either, expectations};

pub(crate) struct Parsed {
    pub(crate) dialect: Dialect,
    pub(crate) statements: Vec<Statement>,
    /// The words of the statements that could not be read, any of which they may have defined.
    pub(crate) lost: HashSet<String>,
}

/// It needs a deep stack.
pub(crate) fn parse(
    source: &Source,
    options: &CheckOptions,
    read: &mut ReadInclude,
    mistakes: &mut Mistakes,
) -> Parsed {
    let (arena, mut lexemes) = (Bump::new(), lex(source.text(), 0, Dialect::Untyped));
    let dialect = Dialect::of(&lexemes);
    match dialect {
        Dialect::Untyped => mistakes.files.push(source.clone()),
        Dialect::Typed => lexemes = preprocess(source, (options, read), &arena, mistakes),
    }
    lexemes.retain(|it| it.token != Token::LineEnd);
    mistakes.origins = lexemes.iter().map(|it| it.origin).collect();
    let numbered = lexemes.into_iter().enumerate();
    let tokens: Vec<_> = numbered.map(|(at, it)| (it.token, Span::from(at..at + 1))).collect();
    let mut parsed = Parsed { dialect, statements: Vec::new(), lost: HashSet::default() };
    match too_deep(&tokens, options.max_depth) {
        Some(span) => {
            let message = format!("this is nested more than {} levels deep", options.max_depth);
            mistakes.advise(span, message, "flatten it, or raise --max-query-depth".to_owned());
        }
        None => {
            let grammar =
                Grammar { dialect, max_depth: options.max_depth, max_size: options.max_size };
            parsed.read(&tokens, grammar, mistakes);
        }
    }
    parsed
}

/// The first bracket or aggregate that lies too deep.
fn too_deep(tokens: &[(Token, Span)], max_depth: usize) -> Option<Span> {
    let (mut brackets, mut aggregates) = (0_usize, 0_usize);
    let is_too_deep = |(token, _): &&(Token, Span)| {
        match token {
            Token::Symbol("(" | "[" | "{") => brackets += 1,
            Token::Symbol(")" | "]" | "}") => brackets = brackets.saturating_sub(1),
            Token::Word("min" | "max" | "sum" | "mean" | "avg") => aggregates += 1,
            Token::Symbol(":" | "," | ".") => aggregates = 0,
            _ => {}
        }
        brackets.max(aggregates) > max_depth.max(1)
    };
    tokens.iter().find(is_too_deep).map(|(_, span)| *span)
}

impl Parsed {
    fn read(&mut self, tokens: &[(Token, Span)], grammar: Grammar, mistakes: &mut Mistakes) {
        let items = grammar.item().map_with(|item, extra| (item, extra.span())).lazy();
        let (mut open, mut start) = (Vec::<Component>::new(), 0);
        while start < tokens.len() {
            let end = statement_end(tokens, start, grammar.dialect);
            let input = tokens[start..end].split_token_span(Span::from(end..end));
            let (item, failures) = items.parse(input).into_output_errors();
            failures
                .iter()
                .for_each(|failure| explain(failure, &tokens[..end], grammar.dialect, mistakes));
            let next = item.as_ref().map_or(end, |(_, span)| span.end);
            if !failures.is_empty() {
                let words = tokens[start..next].iter().filter(|it| matches!(it.0, Token::Word(_)));
                self.lost.extend(words.map(|it| it.0.text().to_owned()));
            }
            let statements = match item {
                Some((Item::Open(component), _)) => {
                    open.push(component);
                    Vec::new()
                }
                Some((Item::Close, span)) => {
                    if open.is_empty() && mistakes.is_empty() {
                        mistakes.report(span, "this closes no component");
                    }
                    Vec::from_iter(open.pop().map(|it| Statement::Component(Rc::new(it))))
                }
                Some((Item::Statements(statements), _)) if failures.is_empty() => statements,
                _ => Vec::new(),
            };
            open.last_mut()
                .map_or(&mut self.statements, |it| &mut it.statements)
                .extend(statements);
            start = next;
        }
        if let Some(component) = open.pop().filter(|_| mistakes.is_empty()) {
            mistakes.report(component.head.name.span, "this component is not closed");
        }
        for component in open {
            self.lost.insert(component.head.name.text);
        }
    }
}

/// An index that the statement at `start` does not pass: behind the next dot that ends a clause,
/// or at the next directive.
fn statement_end(tokens: &[(Token, Span)], start: usize, dialect: Dialect) -> usize {
    let token = |at: usize| tokens.get(at).map_or(Token::LineEnd, |it| it.0);
    let may_qualify = |dot: usize| {
        dialect == Dialect::Typed
            && dot > 0
            && [dot - 1, dot + 1].iter().all(|&at| matches!(token(at), Token::Word(_)))
    };
    let ends_before = |&at: &usize| match token(at) {
        Token::Directive(directive) => directive != ".plan",
        _ => token(at - 1) == Token::Symbol(".") && !may_qualify(at - 1),
    };
    (start + 1..tokens.len()).find(ends_before).unwrap_or(tokens.len())
}

fn explain(failure: &Failure, tokens: &[(Token, Span)], dialect: Dialect, mistakes: &mut Mistakes) {
    let span = *failure.span();
    if let RichReason::Custom(message) = failure.reason() {
        return mistakes.report(span, message);
    }
    let expected = expectations(failure);
    let choices = either(&expected);
    let Some(&(found, _)) = tokens.get(span.start) else {
        let last = tokens.len() - 1;
        return mistakes.report(
            (last..last + 1).into(),
            format!("expected {choices} after this, but the statement ends"),
        );
    };
    let expects = |text: &str| expected.iter().any(|expected| expected == text);
    let help = match found {
        Token::Stray(text) if text.starts_with('"') => {
            return mistakes.report(span, "this quote is not closed on its line");
        }
        Token::Stray("/*") => return mistakes.report(span, "this comment is not closed"),
        Token::Stray("'") => Some("a text takes double quotes in rules"),
        Token::Symbol("%" | "#" | "-") => Some("a comment starts with `//`"),
        Token::Word(_) if expects("`.`") => {
            Some("a `,` separates conditions, a `.` ends a rule, and `!` negates")
        }
        _ if dialect == Dialect::Typed => None,
        Token::Directive(_) => {
            Some("declare the relations with `.decl`, or name the data on the command line")
        }
        Token::Word(_) if expects("a relation") => {
            Some("the name of a relation starts with a small letter")
        }
        _ => None,
    };
    mistakes.advise(
        (span.start..span.start + 1).into(),
        format!("expected {choices}, found {found}"),
        help.map(str::to_owned),
    );
}
