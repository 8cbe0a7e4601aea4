//! Defines macros and expands them, as the C preprocessor does.

use std::rc::Rc;

use bumpalo::Bump;
use foldhash::HashMap;

use super::lexer::{Dialect, Lexeme, Origin, Token, lex};
use super::{CheckOptions, Mistakes};

/// How many tokens macros may make, for each term that `--max-query-size` allows.
const TOKENS_PER_TERM: usize = 50;
const REST: &str = "__VA_ARGS__";

struct Macro<'a> {
    number: u32,
    parameters: Option<Vec<&'a str>>,
    body: Vec<Lexeme<'a>>,
}

pub(super) struct Macros<'a> {
    arena: &'a Bump,
    defined: HashMap<&'a str, Rc<Macro<'a>>>,
    /// Those that are being expanded, and so stand for themselves.
    active: Vec<&'a str>,
    /// What is left of the limits: of nesting, and of tokens.
    room: (usize, usize),
}

pub(super) type Expansion<T> = Result<T, (Origin, String)>;

/// What is still to be read.
#[derive(Clone, Copy)]
enum Pending<'a> {
    Lexeme(Lexeme<'a>),
    EndOfMacro,
}

impl<'a> Macros<'a> {
    pub(super) fn new(arena: &'a Bump, options: &CheckOptions) -> Self {
        let room = (options.max_depth, options.max_size.saturating_mul(TOKENS_PER_TERM));
        Self { arena, defined: HashMap::default(), active: Vec::new(), room }
    }

    pub(super) fn is_defined(&self, name: &str) -> bool {
        self.defined.contains_key(name)
    }

    pub(super) fn undefine(&mut self, name: &str) {
        self.defined.remove(name);
    }

    /// `line` is what follows `#define`, which stands at `origin`.
    pub(super) fn define(
        &mut self,
        line: &[Lexeme<'a>],
        origin: Origin,
        mistakes: &mut Mistakes,
    ) -> Expansion<()> {
        let [Lexeme { token: Token::Word(name), origin, .. }, rest @ ..] = line else {
            return Err((origin, "expected the name of a macro".to_owned()));
        };
        let (mut parameters, mut body) = (None, rest);
        if rest.first().is_some_and(|it| it.token == Token::Symbol("(") && !it.is_spaced) {
            let end = rest.iter().position(|it| it.token == Token::Symbol(")"));
            let end = end.ok_or((*origin, "these parameters are not closed".to_owned()))?;
            let parameter = |lexemes: &[Lexeme<'a>]| match lexemes {
                [Lexeme { token: Token::Word(name), .. }] => Ok(*name),
                [Lexeme { token: Token::Symbol("..."), .. }] => Ok(REST),
                _ => Err((*origin, "expected names between commas as parameters".to_owned())),
            };
            let each = rest[1..end].split(|it| it.token == Token::Symbol(",")).filter(|_| end > 1);
            (parameters, body) =
                (Some(each.map(parameter).collect::<Result<_, _>>()?), &rest[end + 1..]);
        }
        let number = mistakes.macros.len() as u32;
        mistakes.macros.push(((*name).to_owned(), *origin));
        self.defined.insert(name, Rc::new(Macro { number, parameters, body: body.to_vec() }));
        Ok(())
    }

    /// Adds `lexemes` to `out`, with all macros replaced.
    pub(super) fn expand(
        &mut self,
        lexemes: &[Lexeme<'a>],
        out: &mut Vec<Lexeme<'a>>,
        mistakes: &Mistakes,
    ) -> Expansion<()> {
        let (mut pending, outer) = (Vec::new(), self.active.len());
        let mut rest = lexemes.iter().copied();
        let expanded = loop {
            let Some(lexeme) = self.next(&mut pending, &mut rest) else { break Ok(()) };
            let Token::Word(name) = lexeme.token else {
                out.push(lexeme);
                continue;
            };
            let found = self.defined.get(name).filter(|_| !self.active.contains(&name)).cloned();
            let mut ahead = pending.iter().rev().filter_map(|it| match it {
                Pending::Lexeme(next) => Some(*next),
                Pending::EndOfMacro => None,
            });
            let mut is_called = || {
                ahead
                    .next()
                    .or(rest.clone().next())
                    .is_some_and(|it| it.token == Token::Symbol("("))
            };
            let Some(found) = found.filter(|it| it.parameters.is_none() || is_called()) else {
                out.push(self.predefined(lexeme, mistakes));
                continue;
            };
            let arguments = match &found.parameters {
                Some(parameters) => {
                    arguments(lexeme, parameters, || self.next(&mut pending, &mut rest))
                }
                None => Ok(Vec::new()),
            };
            match arguments.and_then(|it| self.substitute(&found, lexeme, &it, mistakes)) {
                Ok(made) => {
                    self.active.push(name);
                    pending.push(Pending::EndOfMacro);
                    pending.extend(made.into_iter().rev().map(Pending::Lexeme));
                }
                Err(mistake) => break Err(mistake),
            }
        };
        self.active.truncate(outer);
        expanded
    }

    fn next(
        &mut self,
        pending: &mut Vec<Pending<'a>>,
        rest: &mut impl Iterator<Item = Lexeme<'a>>,
    ) -> Option<Lexeme<'a>> {
        loop {
            match pending.pop() {
                Some(Pending::EndOfMacro) => _ = self.active.pop(),
                Some(Pending::Lexeme(lexeme)) => return Some(lexeme),
                None => return rest.next(),
            }
        }
    }

    fn predefined(&self, lexeme: Lexeme<'a>, mistakes: &Mistakes) -> Lexeme<'a> {
        let file = &mistakes.files[lexeme.origin.file as usize];
        let token = match lexeme.token {
            Token::Word("__FILE__") => self.quoted(file.name()),
            Token::Word("__LINE__") => Token::Number(
                self.arena.alloc_str(&file.position(lexeme.origin.start).line.to_string()),
            ),
            other => other,
        };
        Lexeme { token, ..lexeme }
    }

    fn quoted(&self, text: &str) -> Token<'a> {
        let escaped = text.replace('\\', r"\\").replace('"', r#"\""#);
        Token::Text(self.arena.alloc_str(&format!("\"{escaped}\"")))
    }

    /// The body of a macro that is used at `call`, with the arguments in their places.
    fn substitute(
        &mut self,
        used: &Macro<'a>,
        call: Lexeme<'a>,
        arguments: &[Vec<Lexeme<'a>>],
        mistakes: &Mistakes,
    ) -> Expansion<Vec<Lexeme<'a>>> {
        let origin = Origin { within: call.origin.within.or(Some(used.number)), ..call.origin };
        let argument = |lexeme: &Lexeme| {
            let at =
                used.parameters.as_ref()?.iter().position(|it| lexeme.token == Token::Word(it))?;
            Some(&arguments[at])
        };
        let is_paste = |lexeme: &&Lexeme| lexeme.token == Token::Symbol("##");
        let (mut made, mut body) = (Vec::<Lexeme>::new(), used.body.iter().peekable());
        let (mut is_pasted, mut was_empty) = (false, true);
        while let Some(lexeme) = body.next() {
            let start = made.len();
            let spelt = body
                .peek()
                .and_then(|next| argument(next))
                .filter(|_| lexeme.token == Token::Symbol("#"));
            match (spelt, argument(lexeme)) {
                (Some(given), _) => {
                    body.next();
                    made.push(Lexeme { token: self.quoted(&spell(given)), origin, ..*lexeme });
                }
                (_, Some(given)) if is_pasted || body.peek().is_some_and(is_paste) => {
                    made.extend(given)
                }
                (_, Some(given)) => {
                    let too_deep = || {
                        (origin, "macros are nested too deeply; raise --max-query-depth".to_owned())
                    };
                    self.room.0 = self.room.0.checked_sub(1).ok_or_else(too_deep)?;
                    let expanded = self.expand(given, &mut made, mistakes);
                    self.room.0 += 1;
                    expanded?;
                }
                (_, None) => made.push(Lexeme { origin, ..*lexeme }),
            }
            made.get_mut(start).into_iter().for_each(|first| first.is_spaced = lexeme.is_spaced);
            let is_empty = made.len() == start;
            if is_pasted && !was_empty && !is_empty {
                let pair = [made[start - 1], made[start]];
                let text = self.arena.alloc_str(&pair.map(|it| it.token.text()).concat());
                let joined = lex(text, 0, Dialect::Typed).into_iter();
                made.splice(
                    start - 1..=start,
                    joined.map(|it| Lexeme { token: it.token, origin, ..pair[0] }),
                );
            }
            was_empty = is_empty && (was_empty || !is_pasted);
            is_pasted = body.next_if(is_paste).is_some();
        }
        made.first_mut().into_iter().for_each(|first| first.is_spaced = call.is_spaced);
        let too_large =
            || (origin, "the macros make too much text; raise --max-query-size".to_owned());
        let size = made.iter().map(|it| 1 + it.token.text().len() / 16).sum::<usize>().max(1);
        self.room.1 = self.room.1.checked_sub(size).ok_or_else(too_large)?;
        Ok(made)
    }
}

/// Reads the brackets after `call`.
fn arguments<'a>(
    call: Lexeme,
    parameters: &[&str],
    mut next: impl FnMut() -> Option<Lexeme<'a>>,
) -> Expansion<Vec<Vec<Lexeme<'a>>>> {
    let (mut given, mut last, mut depth, name) = (Vec::new(), Vec::new(), 0, call.token);
    next();
    loop {
        let lexeme = next()
            .ok_or_else(|| (call.origin, format!("the arguments of {name} are not closed")))?;
        match (lexeme.token, depth) {
            (Token::Symbol(")"), 0) => break,
            (Token::Symbol(","), 0) if parameters.get(given.len()) != Some(&REST) => {
                given.push(std::mem::take(&mut last));
            }
            (token, _) => {
                depth +=
                    i32::from(token == Token::Symbol("(")) - i32::from(token == Token::Symbol(")"));
                last.push(lexeme);
            }
        }
    }
    given.extend((!parameters.is_empty() || !last.is_empty()).then_some(last));
    given.extend((parameters.get(given.len()) == Some(&REST)).then(Vec::new));
    if given.len() != parameters.len() {
        let (wanted, count) = (parameters.len(), given.len());
        return Err((
            call.origin,
            format!("the macro {name} has {wanted} parameters, not {count}"),
        ));
    }
    Ok(given)
}

pub(super) fn spell(lexemes: &[Lexeme]) -> String {
    let pieces =
        lexemes.iter().flat_map(|it| [if it.is_spaced { " " } else { "" }, it.token.text()]);
    pieces.skip(1).collect()
}
