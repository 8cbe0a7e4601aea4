//! Arithmetic on the 32-bit numbers of typed Datalog.

use bigdecimal::ToPrimitive;
use bigdecimal::num_bigint::BigInt;

use super::timestamp::Diff;
use crate::model::{Arithmetic, Numeric, Value};

/// `None` for a division of integers by zero.
#[inline]
pub(super) fn calculate(
    operation: Arithmetic,
    numeric: Numeric,
    arguments: &[Value],
) -> Option<Value> {
    let first = arguments[0];
    match (operation, numeric) {
        (Arithmetic::Negate, Numeric::Float) => Some((-first.float()).into()),
        (Arithmetic::Negate, _) => Some(Value(first.0.wrapping_neg())),
        (Arithmetic::BitNot, _) => Some(Value(!first.0)),
        (Arithmetic::Not, _) => Some(Value((first.0 == 0).into())),
        _ => arguments[1..]
            .iter()
            .try_fold(first, |left, &right| binary(operation, numeric, left, right)),
    }
}

#[inline]
fn binary(operation: Arithmetic, numeric: Numeric, left: Value, right: Value) -> Option<Value> {
    use Arithmetic::*;
    use Numeric::{Float, Signed};
    let (Value(a), Value(b)) = (left, right);
    Some(match (operation, numeric) {
        (Least, _) => std::cmp::min_by_key(left, right, |&it| numeric.sort_key(it)),
        (Greatest, _) => std::cmp::max_by_key(left, right, |&it| numeric.sort_key(it)),
        (Power, _) => numeric.narrow(numeric.widen(left).powf(numeric.widen(right))),
        (Add, Float) => (left.float() + right.float()).into(),
        (Subtract, Float) => (left.float() - right.float()).into(),
        (Multiply, Float) => (left.float() * right.float()).into(),
        (Divide, Float) => (left.float() / right.float()).into(),
        (Divide | Remainder, _) if b == 0 => return None,
        (Divide, Signed) => left.signed().wrapping_div(right.signed()).into(),
        (Remainder, Signed) => left.signed().wrapping_rem(right.signed()).into(),
        (ShiftRight, Signed) => left.signed().wrapping_shr(b).into(),
        (Add, _) => Value(a.wrapping_add(b)),
        (Subtract, _) => Value(a.wrapping_sub(b)),
        (Multiply, _) => Value(a.wrapping_mul(b)),
        (Divide, _) => Value(a / b),
        (Remainder, _) => Value(a % b),
        (BitAnd, _) => Value(a & b),
        (BitOr, _) => Value(a | b),
        (BitXor, _) => Value(a ^ b),
        (ShiftLeft, _) => Value(a.wrapping_shl(b)),
        (ShiftRight | ShiftRightUnsigned, _) => Value(a.wrapping_shr(b)),
        (And, _) => Value((a != 0 && b != 0).into()),
        (Or, _) => Value((a != 0 || b != 0).into()),
        (Xor, _) => Value(((a != 0) != (b != 0)).into()),
        (Negate | BitNot | Not, _) => unreachable!("these take one number"),
    })
}

/// As [`Functor::Range`](crate::model::Functor::Range). A step of zero gives just the start.
pub(super) fn range(numeric: Numeric, arguments: &[Value]) -> impl Iterator<Item = Value> + use<> {
    let [from, to] = [0, 1].map(|at| numeric.widen(arguments[at]));
    let step = arguments.get(2).map_or((to - from).signum(), |&step| numeric.widen(step));
    let next = move |&number: &f64| {
        let next =
            if numeric == Numeric::Float { ((number + step) as f32).into() } else { number + step };
        (next != number).then_some(next)
    };
    let is_short =
        move |&number: &f64| if step == 0.0 { number != to } else { (to - number) * step > 0.0 };
    std::iter::successors(Some(from), next).take_while(is_short).map(move |it| numeric.narrow(it))
}

/// A sum that loses nothing, so that it is the same in any order and numbers can be taken back.
#[derive(Default)]
pub(super) struct ExactSum {
    integers: i128,
    /// In units of the smallest float.
    floats: BigInt,
    /// How many are infinite, below and above zero. A NaN counts as both.
    infinite: [Diff; 2],
}

impl ExactSum {
    const UNIT_EXPONENT: i32 = -149;

    pub(super) fn add(&mut self, numeric: Numeric, cell: Value, diff: Diff) {
        let number = numeric.widen(cell);
        if numeric != Numeric::Float {
            self.integers += number as i128 * i128::from(diff);
        } else if number.is_finite() {
            let shift = (cell.0 >> 23 & 0xff).saturating_sub(1);
            let digits = number * 2_f64.powi(-Self::UNIT_EXPONENT - shift.cast_signed());
            self.floats += BigInt::from(digits as i64 * diff) << shift;
        } else {
            self.infinite[0] += diff * Diff::from(number != f64::INFINITY);
            self.infinite[1] += diff * Diff::from(number != f64::NEG_INFINITY);
        }
    }

    pub(super) fn total(&self, numeric: Numeric) -> Value {
        match numeric {
            Numeric::Float => numeric.narrow(self.rounded()),
            _ => Value(self.integers as u32),
        }
    }

    pub(super) fn mean(&self, count: Diff) -> Value {
        Numeric::Float.narrow(self.rounded() / count as f64)
    }

    fn rounded(&self) -> f64 {
        let floats = self.floats.to_f64().unwrap_or_default() * 2_f64.powi(Self::UNIT_EXPONENT);
        match self.infinite {
            [0, 0] => floats + self.integers as f64,
            [_, 0] => f64::NEG_INFINITY,
            [0, _] => f64::INFINITY,
            _ => f64::NAN,
        }
    }
}
