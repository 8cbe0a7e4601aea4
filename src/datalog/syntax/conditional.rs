//! Works out the condition of an `#if`.

use std::iter::Peekable;

use super::lexer::Token;
use crate::model::Numeric;

/// Those that bind less come first.
const LEVELS: [&[&str]; 10] = [
    &["||"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "!="],
    &["<", "<=", ">", ">="],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
];

/// `tokens` have had their macros replaced, and any word that is left is 0. `None` if they are no
/// expression.
pub(super) fn holds<'a>(tokens: impl Iterator<Item = Token<'a>>) -> Option<bool> {
    let tokens = &mut tokens.peekable();
    let value = choice(tokens)?;
    tokens.next().is_none().then_some(value != 0)
}

fn choice<'a>(tokens: &mut Peekable<impl Iterator<Item = Token<'a>>>) -> Option<i64> {
    let condition = binary(tokens, 0)?;
    if tokens.next_if_eq(&Token::Word("?")).is_none() {
        return Some(condition);
    }
    let then = choice(tokens)?;
    tokens.next_if_eq(&Token::Symbol(":"))?;
    choice(tokens).map(|otherwise| if condition != 0 { then } else { otherwise })
}

fn binary<'a>(tokens: &mut Peekable<impl Iterator<Item = Token<'a>>>, level: usize) -> Option<i64> {
    let Some(signs) = LEVELS.get(level) else { return unary(tokens) };
    let mut left = binary(tokens, level + 1)?;
    while let Some(sign) = tokens.next_if(|token| signs.contains(&token.text())) {
        let right = binary(tokens, level + 1)?;
        left = match sign.text() {
            "||" => (left != 0 || right != 0).into(),
            "&&" => (left != 0 && right != 0).into(),
            "|" => left | right,
            "^" => left ^ right,
            "&" => left & right,
            "==" => (left == right).into(),
            "!=" => (left != right).into(),
            "<" => (left < right).into(),
            "<=" => (left <= right).into(),
            ">" => (left > right).into(),
            ">=" => (left >= right).into(),
            "<<" => left.wrapping_shl(right as u32),
            ">>" => left.wrapping_shr(right as u32),
            "+" => left.wrapping_add(right),
            "-" => left.wrapping_sub(right),
            "*" => left.wrapping_mul(right),
            "/" => left.checked_div(right)?,
            _ => left.checked_rem(right)?,
        };
    }
    Some(left)
}

fn unary<'a>(tokens: &mut Peekable<impl Iterator<Item = Token<'a>>>) -> Option<i64> {
    match tokens.next()? {
        Token::Symbol("!") => Some((unary(tokens)? == 0).into()),
        Token::Symbol("-") => Some(unary(tokens)?.wrapping_neg()),
        Token::Symbol("~") => Some(!unary(tokens)?),
        Token::Symbol("+") => unary(tokens),
        Token::Symbol("(") => choice(tokens).filter(|_| tokens.next() == Some(Token::Symbol(")"))),
        Token::Number(text) => {
            Numeric::Unsigned.parse(text.trim_end_matches('u')).map(|it| it.0.into())
        }
        Token::Word(_) => Some(0),
        _ => None,
    }
}
