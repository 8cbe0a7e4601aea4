//! `.wdb`: set equations as text.

use std::borrow::Cow;

use super::builder::Builder;
use super::escapes::unescape;
use crate::model::{Label, SetName};
use crate::store::document::{Document, Member};
use crate::store::error::Fault;
use crate::store::graph_file::DEFAULT_LABEL;

pub(super) fn read<'a>(text: &'a str, mut builder: Builder<'a>) -> Result<Document, Fault> {
    // Within quotes or a comment, nothing else would notice what a torn write leaves.
    if let Some(offset) = memchr::memchr(0, text.as_bytes()) {
        let message =
            r"a zero byte: the file is damaged or half-written; in quotes, write U+0000 as \u{0}";
        return Err(Fault::new(offset, message));
    }
    builder.record(|recorder| recorder.spells_atoms = true);
    let mut parser = Parser { lexer: Lexer { text, offset: 0, start: 0 }, builder };
    loop {
        match parser.lexer.next()? {
            Token::Word(name) => parser.equation(name)?,
            Token::Name(name) => parser.equation(&name)?,
            Token::Mark(b',' | b';') => {}
            Token::End => return parser.builder.finish(),
            _ => return Err(parser.lexer.expected("an equation, such as `name = { … }`")),
        }
    }
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    builder: Builder<'a>,
}

impl<'a> Parser<'a> {
    fn equation(&mut self, name: &str) -> Result<(), Fault> {
        let name = self.builder.define(name, self.lexer.start)?;
        if !self.lexer.eat(b'=') {
            self.lexer.next()?;
            return Err(self.lexer.expected("`=`"));
        }
        self.builder.open(self.lexer.start)?;
        match self.lexer.next()? {
            Token::Mark(b'{') => self.elements()?,
            Token::Atom(text) => self.builder.add_text(&text),
            _ => return Err(self.lexer.expected("`{` or a quoted atom")),
        }
        self.builder.close_equation(name);
        Ok(())
    }

    /// Reads up to the `}` that matches the `{` just read.
    fn elements(&mut self) -> Result<(), Fault> {
        let outermost = self.lexer.start;
        let mut open: Vec<(Label, usize)> = Vec::new();
        let mut needs_comma = false;
        loop {
            match self.lexer.next()? {
                Token::Mark(b'}') => {
                    let Some((label, _)) = open.pop() else { return Ok(()) };
                    let member = self.builder.close();
                    self.builder.add(label, member);
                    needs_comma = true;
                }
                Token::End => {
                    let brace = open.last().map_or(outermost, |&(_, brace)| brace);
                    return Err(Fault::new(brace, "this `{` is never closed"));
                }
                Token::Mark(b',') if needs_comma => needs_comma = false,
                _ if needs_comma => return Err(self.lexer.expected("`,` or `}`")),
                first => match self.labelled(first)? {
                    (label, Token::Mark(b'{')) => {
                        self.builder.open(self.lexer.start)?;
                        open.push((label, self.lexer.start));
                    }
                    (label, token) => {
                        let member = self.member(token)?;
                        self.builder.reach(self.lexer.start);
                        self.builder.add(label, member);
                        needs_comma = true;
                    }
                },
            }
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
