//! Carries out `#include`, `#define`, `#if` and their kin, on tokens.

use std::path::Path;

use bumpalo::Bump;
use foldhash::HashSet;

use super::conditional::holds;
use super::lexer::{Dialect, Lexeme, Origin, Token, lex};
use super::macros::{Expansion, Macros, spell};
use super::{CheckOptions, Mistakes, ReadInclude};
use crate::model::{Location, Source};

/// Programs ask for these to learn what they run on.
const PREDEFINED: [&str; 2] = ["__SOUFFLE__", "RAM_DOMAIN_SIZE=32"];

/// The tokens of `source` and of all that it includes.
pub(super) fn preprocess<'a>(
    source: &Source,
    (options, read): (&CheckOptions, &mut ReadInclude),
    arena: &'a Bump,
    mistakes: &mut Mistakes,
) -> Vec<Lexeme<'a>> {
    let (macros, (once, out, depth, included)) = (Macros::new(arena, options), Default::default());
    let mut preprocessor =
        Preprocessor { options, read, arena, mistakes, macros, once, out, depth, included };
    for given in PREDEFINED.into_iter().chain(options.macros.iter().map(String::as_str)) {
        let (name, text) = given.split_once('=').unwrap_or((given, "1"));
        _ = preprocessor.file(Source::new(
            "--macro",
            format!("#define {name} {text}"),
            source.base().clone(),
        ));
    }
    if let Err((origin, message)) = preprocessor.file(source.clone()) {
        preprocessor.mistakes.report_at(origin, message);
        return Vec::new();
    }
    preprocessor.out
}

struct Preprocessor<'a, 'b, 'c> {
    options: &'b CheckOptions,
    read: &'b mut ReadInclude<'c>,
    arena: &'a Bump,
    mistakes: &'b mut Mistakes,
    macros: Macros<'a>,
    /// The files that are not to be included again.
    once: HashSet<Location>,
    out: Vec<Lexeme<'a>>,
    depth: usize,
    included: usize,
}

/// An `#if` that is open.
struct Conditional {
    origin: Origin,
    is_taken: bool,
    /// Whether no later branch can be.
    is_settled: bool,
}

impl<'a> Preprocessor<'a, '_, '_> {
    /// A mistake that it returns ends all reading, since the rest would make no sense.
    fn file(&mut self, source: Source) -> Expansion<()> {
        let text = self.arena.alloc_str(source.text());
        let lexemes = lex(text, self.mistakes.files.len() as u32, Dialect::Typed);
        self.mistakes.files.push(source);
        let (mut open, mut plain) = (Vec::<Conditional>::new(), Vec::new());
        for mut line in lexemes.split(|it| it.token == Token::LineEnd) {
            let is_taken = open.last().is_none_or(|it| it.is_taken);
            if let [Lexeme { token: Token::Symbol("#"), .. }, command @ ..] = line {
                self.macros.expand(&std::mem::take(&mut plain), &mut self.out, self.mistakes)?;
                if let [word, rest @ ..] = command
                    && !self.conditional(word, rest, &mut open)?
                    && is_taken
                {
                    self.command(word, rest)?;
                }
                continue;
            }
            let is_command =
                |it: &Lexeme| matches!(it.token, Token::Directive(".include" | ".once"));
            while let Some(at) = line.iter().position(is_command).filter(|_| is_taken) {
                plain.extend(&line[..at]);
                self.macros.expand(&std::mem::take(&mut plain), &mut self.out, self.mistakes)?;
                let end = line.len().min(at + 1 + usize::from(line[at].token.text() == ".include"));
                self.command(&line[at], &line[at + 1..end])?;
                line = &line[end..];
            }
            let spaced = line
                .iter()
                .enumerate()
                .map(|(at, it)| Lexeme { is_spaced: it.is_spaced || at == 0, ..*it });
            plain.extend(spaced.filter(|_| is_taken));
        }
        self.macros.expand(&plain, &mut self.out, self.mistakes)?;
        open.pop().map_or(Ok(()), |it| Err((it.origin, "this has no `#endif`".to_owned())))
    }

    /// Tells whether `word` is one of those that open, divide or close a conditional.
    fn conditional(
        &mut self,
        word: &Lexeme,
        rest: &[Lexeme<'a>],
        open: &mut Vec<Conditional>,
    ) -> Expansion<bool> {
        let (kind, origin) = (word.token.text(), word.origin);
        let is_settled = match kind {
            "if" | "ifdef" | "ifndef" => open.last().is_some_and(|outer| !outer.is_taken),
            "elif" | "else" | "endif" => {
                open.pop().ok_or((origin, "this has no `#if`".to_owned()))?.is_settled
            }
            _ => return Ok(false),
        };
        let is_defined =
            || rest.first().is_some_and(|name| self.macros.is_defined(name.token.text()));
        let is_taken = match kind {
            "endif" => return Ok(true),
            _ if is_settled => false,
            "ifdef" => is_defined(),
            "ifndef" => !is_defined(),
            "else" => true,
            _ => self
                .condition(rest)?
                .ok_or((origin, "this condition cannot be worked out".to_owned()))?,
        };
        open.push(Conditional { origin, is_taken, is_settled: is_settled || is_taken });
        Ok(true)
    }

    fn condition(&mut self, mut rest: &[Lexeme<'a>]) -> Expansion<Option<bool>> {
        let (mut known, mut expanded) = (Vec::new(), Vec::new());
        while let [first, after @ ..] = rest {
            let tokens = Vec::from_iter(after.iter().take(3).map(|it| it.token));
            let (name, length) = match (first.token, &tokens[..]) {
                (Token::Word("defined"), [Token::Word(name), ..]) => (Some(*name), 1),
                (
                    Token::Word("defined"),
                    [Token::Symbol("("), Token::Word(name), Token::Symbol(")")],
                ) => (Some(*name), 3),
                _ => (None, 0),
            };
            let truth = name
                .map(|name| Token::Number(if self.macros.is_defined(name) { "1" } else { "0" }));
            known.push(Lexeme { token: truth.unwrap_or(first.token), ..*first });
            rest = &after[length..];
        }
        self.macros.expand(&known, &mut expanded, self.mistakes)?;
        let is_short = expanded.len() <= 100 * self.options.max_depth;
        Ok(is_short.then(|| holds(expanded.iter().map(|it| it.token))).flatten())
    }

    fn command(&mut self, word: &Lexeme, rest: &[Lexeme<'a>]) -> Expansion<()> {
        let (first, origin) = (rest.first().map_or("", |it| it.token.text()), word.origin);
        match (word.token.text(), first) {
            ("define", _) => self.macros.define(rest, origin, self.mistakes)?,
            ("undef", _) => self.macros.undefine(first),
            ("include" | ".include", _) => self.include(rest, origin)?,
            ("pragma", "once") | (".once", _) => {
                self.once.insert(self.mistakes.files[origin.file as usize].base().clone());
            }
            ("error", _) => self.mistakes.report_at(origin, format!("#error {}", spell(rest))),
            // A number marks a line in the output of another preprocessor.
            ("pragma" | "warning" | "line", _) => {}
            _ if matches!(word.token, Token::Number(_)) => {}
            _ => self
                .mistakes
                .report_at(origin, format!("the preprocessor has no command {}", word.token)),
        }
        Ok(())
    }

    fn include(&mut self, line: &[Lexeme<'a>], origin: Origin) -> Expansion<()> {
        let mut written = line.to_vec();
        if matches!(line.first().map(|it| it.token), Some(Token::Word(_))) {
            written.clear();
            self.macros.expand(line, &mut written, self.mistakes)?;
        }
        let written = spell(&written);
        let within = |[open, close]: [char; 2]| written.strip_prefix(open)?.strip_suffix(close);
        let name = within(['"', '"']).or(within(['<', '>']));
        let name = name.ok_or((origin, "expected the name of a file in quotes".to_owned()))?;
        if self.depth >= self.options.max_depth || self.included >= self.options.max_size {
            return Err((
                origin,
                format!("{name} is included too deeply or too often; does it lack `#pragma once`?"),
            ));
        }
        let includer = self.mistakes.files[origin.file as usize].name().clone();
        let beside = Path::new(&*includer).parent();
        let mut folders =
            beside.into_iter().chain(self.options.include_directories.iter().map(|it| &**it));
        let found = folders.find_map(|folder| (self.read)(&folder.join(name)));
        let missing = || format!("there is no file {name} beside this one, or in a folder of -I");
        let source =
            found.unwrap_or_else(|| Err(missing())).map_err(|message| (origin, message))?;
        if self.once.contains(source.base()) {
            return Ok(());
        }
        (self.depth, self.included) = (self.depth + 1, self.included + 1);
        self.file(source).map(|()| self.depth -= 1)
    }
}
