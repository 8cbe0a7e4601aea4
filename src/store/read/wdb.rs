//! `.wdb`: set equations as text.

use std::borrow::Cow;
use std::ops::Range;

use super::builder::{Builder, Input};
use super::escapes::unescape;
use super::pieces::{Resumable, Stop, read_chunks};
use crate::model::{Label, SetName};
use crate::store::chunk::Boundary;
use crate::store::document::{Document, DocumentSet, Member};
use crate::store::error::Fault;
use crate::store::graph_file::DEFAULT_LABEL;
use crate::store::occurrence::Marks;

pub(super) fn read(input: Input<'_>) -> Result<Document, Fault> {
    let mut builder = Builder::new(input, DocumentSet::Equations);
    read_chunks(&Equations(input.text), Boundary::plain(0), &mut builder)?;
    builder.finish()
}

/// Within quotes or a comment, nothing else would notice what a torn write leaves.
pub(super) fn refuse_zero(text: &str) -> Result<(), Fault> {
    let message =
        r"a zero byte: the file is damaged or half-written; in quotes, write U+0000 as \u{0}";
    memchr::memchr(0, text.as_bytes()).map_or(Ok(()), |offset| Err(Fault::new(offset, message)))
}

struct Equations<'a>(&'a str);

impl Resumable for Equations<'_> {
    type Notes = ();

    fn read(
        &self,
        from: &Boundary,
        stop: Stop,
        builder: &mut Builder<'_>,
        (): &mut (),
    ) -> Result<Option<Boundary>, Fault> {
        builder.record(|recorder| recorder.spells_atoms = true);
        let lexer = Lexer { text: self.0, offset: from.offset, start: from.offset };
        Ok(Parser { lexer, builder, outermost: 0 }.read(stop)?.map(Boundary::plain))
    }

    fn surroundings(&self, boundary: usize) -> Range<usize> {
        self.0.as_bytes()[..boundary].trim_ascii_end().len().saturating_sub(1)..boundary
    }
}

struct Parser<'a, 'b, 'i> {
    lexer: Lexer<'a>,
    builder: &'b mut Builder<'i>,
    /// The offset of the brace of the present equation.
    outermost: usize,
}

/// What has been read last, in a set or among the equations.
#[derive(Clone, Copy, PartialEq)]
enum After {
    Start,
    Element,
    /// A comma, or an equation.
    Separator,
}

impl<'a> Parser<'a, '_, '_> {
    fn read(&mut self, stop: Stop) -> Result<Option<usize>, Fault> {
        let mut after = After::Start;
        loop {
            self.lexer.skip_blanks();
            let (offset, depth) = (self.lexer.offset, self.builder.depth());
            if after == After::Separator
                && stop.allows(offset, self.builder.opened_at(), depth)
                && self.lexer.text.as_bytes().get(offset).is_some_and(|next| !b"},;".contains(next))
            {
                return Ok(Some(offset));
            }
            after = match self.lexer.next()? {
                token if depth > 1 => self.in_set(token, after)?,
                Token::Word(name) => self.equation(name)?,
                Token::Name(name) => self.equation(&name)?,
                Token::Mark(b',' | b';') => after,
                Token::End => return Ok(None),
                _ => return Err(self.lexer.expected("an equation, such as `name = { … }`")),
            };
        }
    }

    /// Reads up to the first brace.
    fn equation(&mut self, name: &str) -> Result<After, Fault> {
        let name = self.builder.define(name, self.lexer.start)?;
        if !self.lexer.eat(b'=') {
            self.lexer.next()?;
            return Err(self.lexer.expected("`=`"));
        }
        self.builder.open(None, Some(name), Marks::empty(), self.lexer.start)?;
        match self.lexer.next()? {
            Token::Mark(b'{') => {
                self.outermost = self.lexer.start;
                Ok(After::Start)
            }
            Token::Atom(text) => {
                self.builder.add_text(&text);
                self.builder.close();
                Ok(After::Separator)
            }
            _ => Err(self.lexer.expected("`{` or a quoted atom")),
        }
    }

    fn in_set(&mut self, token: Token<'a>, after: After) -> Result<After, Fault> {
        let is_outermost = self.builder.depth() == 2;
        match token {
            Token::Mark(b'}') => {
                self.builder.close();
                Ok(if is_outermost { After::Separator } else { After::Element })
            }
            Token::End => {
                let brace = if is_outermost { self.outermost } else { self.builder.opened_at() };
                Err(Fault::new(brace, "this `{` is never closed"))
            }
            Token::Mark(b',') if after == After::Element => Ok(After::Separator),
            _ if after == After::Element => Err(self.lexer.expected("`,` or `}`")),
            first => match self.labelled(first)? {
                (label, Token::Mark(b'{')) => {
                    self.builder.open(
                        Some(label.into()),
                        None,
                        Marks::empty(),
                        self.lexer.start,
                    )?;
                    Ok(After::Start)
                }
                (label, token) => {
                    let member = self.member(token)?;
                    self.builder.reach(self.lexer.start);
                    self.builder.add(label, member, Marks::empty());
                    Ok(After::Element)
                }
            },
        }
    }

    /// The label of the element that starts with `first`, and the first token of its member.
    fn labelled(&mut self, first: Token<'a>) -> Result<(Label, Token<'a>), Fault> {
        let label = match &first {
            Token::Word(text) if self.lexer.eat(b':') => self.builder.label(text),
            Token::Label(text) if self.lexer.eat(b':') => self.builder.label(text),
            _ => return Ok((self.builder.label(DEFAULT_LABEL), first)),
        };
        Ok((label, self.lexer.next()?))
    }

    fn member(&mut self, token: Token<'a>) -> Result<Member, Fault> {
        let start = self.lexer.start;
        match token {
            Token::Atom(text) => Ok(self.builder.atom(&text)),
            Token::Word(name) => Ok(self.builder.refer(name, start).into()),
            Token::Name(name) => Ok(self.builder.refer(&name, start).into()),
            Token::Link(text) => self.builder.link(text, start),
            Token::Label(_) => {
                Err(Fault::new(start, "a label needs a `:` after it; an atom takes double quotes"))
            }
            _ => Err(self.lexer.expected("a set: `{ … }`, a quoted atom or a name")),
        }
    }
}

enum Token<'a> {
    /// An identifier: a label or a simple name.
    Word(&'a str),
    Label(Cow<'a, str>),
    Atom(Cow<'a, str>),
    /// A simple name in backquotes.
    Name(Cow<'a, str>),
    Link(&'a str),
    Mark(u8),
    End,
}

struct Lexer<'a> {
    text: &'a str,
    offset: usize,
    /// Where the last token began.
    start: usize,
}

impl<'a> Lexer<'a> {
    fn next(&mut self) -> Result<Token<'a>, Fault> {
        self.skip_blanks();
        self.start = self.offset;
        let rest = &self.text[self.offset..];
        let Some(first) = rest.chars().next() else { return Ok(Token::End) };
        match first {
            '\'' => self.quoted(b'\'').map(Token::Label),
            '"' => self.quoted(b'"').map(Token::Atom),
            '`' => self.quoted(b'`').map(Token::Name),
            '{' | '}' | ',' | ';' | ':' | '=' => {
                self.offset += 1;
                Ok(Token::Mark(first as u8))
            }
            _ => {
                let word = rest.find(|c| !is_word_character(c)).unwrap_or(rest.len());
                let is_link = match word {
                    0 => rest.starts_with("./") || rest.starts_with("../"),
                    _ => rest[word..].starts_with("://"),
                };
                if is_link {
                    self.offset += rest.find(SetName::ends_at).unwrap_or(rest.len());
                    return Ok(Token::Link(&self.text[self.start..self.offset]));
                }
                if word == 0 {
                    let message = format!("unexpected {first:?}; text that holds it needs quotes");
                    return Err(Fault::new(self.start, message));
                }
                self.offset += word;
                Ok(Token::Word(&rest[..word]))
            }
        }
    }

    fn eat(&mut self, mark: u8) -> bool {
        self.skip_blanks();
        let found = self.text.as_bytes().get(self.offset) == Some(&mark);
        self.offset += usize::from(found);
        found
    }

    fn skip_blanks(&mut self) {
        let mut rest = self.text[self.offset..].trim_start();
        while rest.starts_with("--") && rest[2..].chars().next().is_none_or(char::is_whitespace) {
            rest = rest.split_once('\n').map_or("", |(_, below)| below.trim_start());
        }
        self.offset = self.text.len() - rest.len();
    }

    fn quoted(&mut self, quote: u8) -> Result<Cow<'a, str>, Fault> {
        let (bytes, first) = (self.text.as_bytes(), self.start + 1);
        let mut end = first;
        loop {
            end += (bytes.get(end..).and_then(|rest| memchr::memchr2(quote, b'\\', rest)))
                .ok_or_else(|| Fault::new(self.start, "this quote is never closed"))?;
            if bytes[end] == quote {
                break;
            }
            end += 2;
        }
        self.offset = end + 1;
        unescape(&self.text[first..end])
            .map_err(|fault| Fault { offset: first + fault.offset, ..fault })
    }

    /// Says that the last token is not what should stand there.
    fn expected(&self, what: &str) -> Fault {
        let found: String = self.text[self.start..self.offset].chars().take(40).collect();
        match found.lines().next() {
            Some(found) => Fault::new(self.start, format!("expected {what}, found `{found}`")),
            None => Fault::new(self.start, format!("expected {what}, but the file ends")),
        }
    }
}

fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '-')
}
