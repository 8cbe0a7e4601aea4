//! The numbers of typed Datalog, each of which fills one cell.

use std::cmp::Ordering;
use std::fmt::Write;

use serde::{Deserialize, Serialize};

use super::Value;

/// How the 32 bits of a cell are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) enum Numeric {
    Signed,
    Unsigned,
    Float,
}

impl Value {
    pub(crate) fn signed(self) -> i32 {
        self.0.cast_signed()
    }

    pub(crate) fn float(self) -> f32 {
        f32::from_bits(self.0)
    }
}

impl From<i32> for Value {
    fn from(number: i32) -> Self {
        Self(number.cast_unsigned())
    }
}

/// Joins compare bits, so there is one zero and one NaN.
impl From<f32> for Value {
    fn from(number: f32) -> Self {
        Self(if number.is_nan() { f32::NAN } else { number + 0.0 }.to_bits())
    }
}

impl Numeric {
    pub(crate) const ALL: [Self; 3] = [Self::Signed, Self::Unsigned, Self::Float];

    /// That of its type.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Signed => "number",
            Self::Unsigned => "unsigned",
            Self::Float => "float",
        }
    }

    /// Bits that are in the order of the numbers. NaN comes last.
    #[inline]
    pub(crate) fn sort_key(self, cell: Value) -> u32 {
        const SIGN: u32 = 1 << 31;
        match self {
            Self::Unsigned => cell.0,
            Self::Float if cell.0 & SIGN != 0 => !cell.0,
            Self::Signed | Self::Float => cell.0 ^ SIGN,
        }
    }

    #[inline]
    pub(crate) fn compare(self, left: Value, right: Value) -> Option<Ordering> {
        match self {
            Self::Float => left.float().partial_cmp(&right.float()),
            _ => Some(self.sort_key(left).cmp(&self.sort_key(right))),
        }
    }

    /// Exact, whatever the type.
    pub(crate) fn widen(self, cell: Value) -> f64 {
        match self {
            Self::Signed => cell.signed().into(),
            Self::Unsigned => cell.0.into(),
            Self::Float => cell.float().into(),
        }
    }

    /// Integers lose their fraction, and wrap round.
    pub(crate) fn narrow(self, number: f64) -> Value {
        match self {
            Self::Float => (number as f32).into(),
            _ if number.abs() < 2_f64.powi(63) => Value(number as i64 as u32),
            _ => Value(0),
        }
    }

    /// A decimal, or an integer behind `0x` or `0b`, if it is in range.
    #[inline]
    pub(crate) fn parse(self, text: &str) -> Option<Value> {
        let decimal = match self {
            Self::Signed => text.parse::<i32>().ok().map(Value::from),
            Self::Unsigned => text.parse().ok().map(Value),
            Self::Float => text.parse::<f32>().ok().and_then(|number| {
                let overflows = number.is_infinite() && text.contains(|c: char| c.is_ascii_digit());
                (!overflows).then(|| number.into())
            }),
        };
        decimal.or_else(|| self.parse_with_radix(text))
    }

    fn parse_with_radix(self, text: &str) -> Option<Value> {
        let (sign, unsigned) = text.strip_prefix('-').map_or((1, text), |rest| (-1, rest));
        let (radix, digits) = match unsigned.split_at_checked(2)? {
            ("0x", digits) => (16, digits),
            ("0b", digits) => (2, digits),
            _ => return None,
        };
        let number = sign * i64::from(u32::from_str_radix(digits, radix).ok()?);
        match self {
            Self::Signed => i32::try_from(number).ok().map(Value::from),
            Self::Unsigned => u32::try_from(number).ok().map(Value),
            Self::Float => Some((number as f32).into()),
        }
    }

    /// A float gets the fewest digits that read back as itself.
    pub(crate) fn spell(self, cell: Value, out: &mut String) {
        let float = cell.float();
        match self {
            Self::Signed => out.push_str(itoa::Buffer::new().format(cell.signed())),
            Self::Unsigned => out.push_str(itoa::Buffer::new().format(cell.0)),
            Self::Float if float.is_nan() => out.push_str("nan"),
            Self::Float if float.is_normal() && !(1e-4..1e9).contains(&float.abs()) => {
                let short = format!("{float:e}");
                let (digits, exponent) = short.split_once('e').unwrap_or((&short, "0"));
                _ = write!(out, "{digits}e{:+03}", exponent.parse::<i32>().unwrap_or_default());
            }
            Self::Float => _ = write!(out, "{float}"),
        }
    }
}
