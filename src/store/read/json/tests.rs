//! The parser agrees with `serde_json` on random texts, whole and damaged.

use fastrand::Rng;
use serde_json::Value;

use super::parser::Parser;
use crate::store::chunk::Shape;
use crate::store::error::Fault;
use crate::store::read::tree::{Events, Scalar};

/// Writes the events again as strict JSON.
#[derive(Default)]
struct Strict {
    text: String,
    closers: Vec<char>,
    has_warned: bool,
}

impl Strict {
    fn push(&mut self, token: &str) {
        if !self.text.is_empty() && !self.text.ends_with(['[', '{', ':']) {
            self.text.push(',');
        }
        self.text.push_str(token);
    }
}

impl Events for Strict {
    fn key(&mut self, text: &str, _: usize) {
        self.push(&format!("{}:", Value::from(text)));
    }

    fn scalar(&mut self, text: &str, kind: Scalar, _: usize) {
        match kind {
            Scalar::Text => self.push(&Value::from(text).to_string()),
            _ => self.push(text),
        }
    }

    fn open(&mut self, shape: Shape, _: usize) -> Result<(), Fault> {
        let (opener, closer) = if shape == Shape::Array { ("[", ']') } else { ("{", '}') };
        self.push(opener);
        self.closers.push(closer);
        Ok(())
    }

    fn close(&mut self) -> Result<(), Fault> {
        self.text.extend(self.closers.pop());
        Ok(())
    }

    fn warn(&mut self, _: usize, _: String) {
        self.has_warned = true;
    }
}

/// The one value of `text`, if it is read without a word.
fn parsed(text: &str) -> Option<String> {
    let (mut parser, mut strict) = (Parser::new(text), Strict::default());
    parser.value(&mut strict).ok()?;
    (!parser.has_more().ok()? && !strict.has_warned).then_some(strict.text)
}

fn value_of(text: &str) -> Option<Value> {
    serde_json::from_str(text).ok()
}

fn random_string(rng: &mut Rng) -> String {
    let pieces = r#"a bcdefgh é 😀 ! # ] \" \\ \/ \b\f \n\r\t \u00e9 \u0000 \uD83D\ude00 ¢ ܐ"#;
    let pieces = Vec::from_iter(pieces.split(' ').chain([" ", "\u{7f}"]));
    format!(
        "\"{}\"",
        String::from_iter((0..rng.u8(..9)).map(|_| pieces[rng.usize(..pieces.len())]))
    )
}

/// Tokens. An empty one stands where a trailing comma may.
fn random_value(rng: &mut Rng, depth: u8, tokens: &mut Vec<String>) {
    let words = ["true", "false", "null", "0", "-0", "17", "-1.50", "2e3", "0.1E-2", "1e+1"];
    match rng.u8(..if depth == 0 { 2 } else { 5 }) {
        0 => tokens.extend(rng.choice(words).map(str::to_owned)),
        1 => tokens.push(random_string(rng)),
        kind => {
            let (is_array, length) = (kind == 2, rng.u8(..4));
            tokens.push(if is_array { "[" } else { "{" }.to_owned());
            for left in (0..length).rev() {
                if !is_array {
                    tokens.extend([random_string(rng), ":".to_owned()]);
                }
                random_value(rng, depth - 1, tokens);
                tokens.push(if left > 0 { "," } else { "" }.to_owned());
            }
            tokens.push(if is_array { "]" } else { "}" }.to_owned());
        }
    }
}

fn samples() -> impl Iterator<Item = (Rng, Vec<String>)> {
    (0..2000).map(Rng::with_seed).map(|mut rng| {
        let mut tokens = Vec::new();
        random_value(&mut rng, 3, &mut tokens);
        (rng, tokens)
    })
}

#[test]
fn white_space_comments_and_trailing_commas_change_nothing() {
    for (mut rng, tokens) in samples() {
        let gaps = ["", "", " ", "\n\t", "/**/", "/* \"*\n// */", "// ] /*\n"];
        let loose = |token: &String| {
            let token = if token.is_empty() && rng.bool() { "," } else { token };
            [token, gaps[rng.usize(..gaps.len())]].concat()
        };
        let text: String = tokens.iter().map(loose).collect();
        let expected = value_of(&tokens.concat()).unwrap();
        assert_eq!(parsed(&text).as_deref().and_then(value_of), Some(expected), "{text}");
    }
}

#[test]
fn damaged_texts_are_refused_or_read_as_serde_json_does() {
    for (mut rng, tokens) in samples() {
        for _ in 0..10 {
            let mut text = Vec::from_iter(tokens.concat().chars());
            let at = rng.usize(..text.len());
            let end = if rng.u8(..5) == 0 { text.len() } else { at + rng.usize(..2) };
            let stray = rng.choice(Vec::from_iter("\"\\,:[]{}0-.eu \n\0\u{1f}é".chars()));
            text.splice(at..end, stray.filter(|_| rng.bool()));
            let text = String::from_iter(text);
            let (ours, theirs) = (parsed(&text), serde_json::from_str::<Value>(&text));
            let is_allowed = |error: &serde_json::Error| {
                ["trailing comma", "out of range"].iter().any(|it| error.to_string().contains(it))
            };
            match theirs {
                Ok(value) => assert_eq!(ours.as_deref().and_then(value_of), Some(value), "{text}"),
                Err(error) => assert!(ours.is_none() || is_allowed(&error), "{text}: {error}"),
            }
        }
    }
}
