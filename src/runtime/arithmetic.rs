//! Exact decimal arithmetic, within the bounds that keep it quick.

use bigdecimal::num_bigint::BigInt;
use bigdecimal::{BigDecimal, RoundingMode, Zero};

use crate::model::{Label, Labels, Undefined, canonical_decimal, is_decimal};

/// Of a quotient that does not come out exactly.
const QUOTIENT_DIGITS: u64 = 20;

/// `None` if `label` spells no number.
pub(crate) fn read_number(label: Label, labels: &Labels) -> Option<Result<BigDecimal, Undefined>> {
    if let Some(number) = label.as_numeral() {
        return Some(Ok(number.into()));
    }
    labels.with_text(label, |text| {
        // Most have few digits and no exponent, and need no long arithmetic to be read.
        let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
        if text.len() <= 18 && !text.contains(['e', 'E']) && is_decimal(text) {
            let digits = whole.bytes().chain(fraction.bytes()).filter(u8::is_ascii_digit);
            let size = digits.fold(0, |size, digit| 10 * size + i64::from(digit - b'0'));
            let signed = if text.starts_with('-') { -size } else { size };
            return Some(Ok(BigDecimal::new(signed.into(), fraction.len() as i64)));
        }
        let plain = canonical_decimal(text)?;
        Some(plain.parse().ok().filter(|_| !plain.contains('e')).ok_or(Undefined::Overflow))
    })
}

pub(crate) fn spell_number(number: &BigDecimal) -> Result<String, Undefined> {
    let (digits, scale) = number.as_bigint_and_scale();
    let plain = canonical_decimal(&format!("{digits}e{}", -scale));
    plain.filter(|plain| !plain.contains('e')).ok_or(Undefined::Overflow)
}

/// The crate's own division works out a hundred digits, one at a time.
pub(crate) fn exact_quotient(
    dividend: &BigDecimal,
    divisor: &BigDecimal,
) -> Result<BigDecimal, Undefined> {
    if divisor.is_zero() {
        return Err(Undefined::DivisionByZero);
    }
    // Equal numbers must give equal quotients, however many zeros they were written with.
    let (dividend, divisor) = (dividend.normalized(), divisor.normalized());
    let shift = 2 * QUOTIENT_DIGITS + divisor.digits();
    let ((above, scale), (below, their_scale)) =
        (dividend.into_bigint_and_scale(), divisor.into_bigint_and_scale());
    let above = above * BigInt::from(10).pow(shift as u32);
    let quotient = BigDecimal::new(&above / &below, scale - their_scale + shift as i64);
    if (above % below).is_zero() {
        return Ok(quotient);
    }
    let whole_digits = quotient.digits() as i64 - quotient.fractional_digit_count();
    let scale =
        (QUOTIENT_DIGITS as i64 - whole_digits).max(0).min(quotient.fractional_digit_count());
    Ok(quotient.with_scale_round(scale, RoundingMode::HalfUp))
}
