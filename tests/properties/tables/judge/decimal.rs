//! Texts as numbers, and their order.

use std::cmp::Ordering;
use std::num::NonZeroU64;
use std::sync::LazyLock;

use bigdecimal::{BigDecimal, RoundingMode, Zero};
use regex::Regex;

use super::state::{Judged, Stop, specified};
use crate::tables::ast::Operator;

const QUOTIENT_DIGITS: NonZeroU64 = NonZeroU64::new(20).unwrap();

static DECIMAL: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"^[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE]([+-]?[0-9]+))?$").unwrap()
});

pub fn number(text: &str) -> Judged<Option<BigDecimal>> {
    let Some(parts) = DECIMAL.captures(text.trim()) else { return Ok(None) };
    // Where numbers overflow is left open, and so is white space around one.
    let modest =
        |it: regex::Match<'_>| it.as_str().parse::<i8>().is_ok_and(|it| it.unsigned_abs() < 30);
    specified(text.trim() == text && text.len() < 60 && parts.get(2).is_none_or(modest))?;
    text.parse().map(Some).or(Err(Stop::Unspecified))
}

pub fn spelling(number: &BigDecimal) -> String {
    number.normalized().to_plain_string()
}

pub fn calculate(operator: Operator, a: &BigDecimal, b: &BigDecimal) -> Judged<BigDecimal> {
    Ok(match operator {
        Operator::Add => a + b,
        Operator::Subtract => a - b,
        Operator::Multiply => a * b,
        _ if b.is_zero() => return Err(Stop::Error),
        Operator::Divide => {
            let rounded = |mode| (a / b).with_precision_round(QUOTIENT_DIGITS, mode);
            specified(rounded(RoundingMode::HalfUp) == rounded(RoundingMode::HalfDown))?;
            rounded(RoundingMode::HalfUp)
        }
        Operator::Remainder => a - b * (a / b).with_scale_round(0, RoundingMode::Down),
    })
}

/// The order of `order by`, `min` and `max`.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    Number(BigDecimal),
    Text(String),
}

impl Rank {
    pub fn of(text: &str) -> Judged<Self> {
        Ok(number(text)?.map_or_else(|| Self::Text(text.into()), Self::Number))
    }
}

/// As numbers if both spell one, otherwise by code point.
pub fn compare(a: &str, b: &str) -> Judged<Ordering> {
    Ok(number(a)?.zip(number(b)?).map_or_else(|| a.cmp(b), |(a, b)| a.cmp(&b)))
}
