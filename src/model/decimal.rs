//! Labels read as decimal numbers. They compare exactly, however many digits they have.

use std::cmp::Ordering;

/// `0.d₁d₂… × 10^exponent`, where `d₁` is not zero.
struct Decimal<'a> {
    /// Equal for zero, which has no digits.
    sign: Ordering,
    exponent: i128,
    whole: &'a str,
    fraction: &'a str,
}

impl<'a> Decimal<'a> {
    fn parse(text: &'a str) -> Option<Self> {
        let (sign, unsigned) = match text.strip_prefix('-') {
            Some(unsigned) => (Ordering::Less, unsigned),
            None => (Ordering::Greater, text.strip_prefix('+').unwrap_or(text)),
        };
        let (mantissa, exponent) = match unsigned.split_once(['e', 'E']) {
            Some((mantissa, exponent)) => (mantissa, i128::from(exponent.parse::<i64>().ok()?)),
            None => (unsigned, 0),
        };
        let (whole, mut fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let mut digits = whole.bytes().chain(fraction.bytes());
        if whole.len() + fraction.len() == 0 || !digits.all(|digit| digit.is_ascii_digit()) {
            return None;
        }
        let whole = whole.trim_start_matches('0');
        let mut exponent = exponent + whole.len() as i128;
        if whole.is_empty() {
            let significant = fraction.trim_start_matches('0');
            exponent -= (fraction.len() - significant.len()) as i128;
            fraction = significant;
        }
        let sign = if whole.is_empty() && fraction.is_empty() { Ordering::Equal } else { sign };
        Some(Self { sign, exponent, whole, fraction })
    }

    fn len(&self) -> usize {
        self.whole.len() + self.fraction.len()
    }

    fn digits(&self, padded_to: usize) -> impl Iterator<Item = u8> {
        self.whole
            .bytes()
            .chain(self.fraction.bytes())
            .chain(std::iter::repeat(b'0'))
            .take(padded_to)
    }
}

/// Numbers from `10^MAX_WHOLE_DIGITS` on overflow, as they do in most readers of JSON.
pub(crate) const MAX_WHOLE_DIGITS: i128 = 309;
pub(crate) const MAX_FRACTION_DIGITS: i128 = 1000;

pub(crate) fn is_decimal(text: &str) -> bool {
    Decimal::parse(text).is_some()
}

/// The one spelling of all equal numbers. It has an exponent only if the number is an overflow.
pub(crate) fn canonical_decimal(text: &str) -> Option<String> {
    let number = Decimal::parse(text)?;
    let digits = [number.whole, number.fraction].concat();
    let (digits, point) = (digits.trim_end_matches('0'), number.exponent);
    let (sign, len) = (if number.sign.is_lt() { "-" } else { "" }, digits.len() as i128);
    let zeros = |count: i128| "0".repeat(count as usize);
    Some(match point {
        _ if digits.is_empty() => "0".to_owned(),
        _ if point > MAX_WHOLE_DIGITS || len - point > MAX_FRACTION_DIGITS => {
            format!("{sign}0.{digits}e{point}")
        }
        ..=0 => [sign, "0.", &zeros(-point), digits].concat(),
        _ if point >= len => [sign, digits, &zeros(point - len)].concat(),
        _ => [sign, &digits[..point as usize], ".", &digits[point as usize..]].concat(),
    })
}

/// None unless both are numbers.
pub(crate) fn compare_decimals(left: &str, right: &str) -> Option<Ordering> {
    let (left, right) = (Decimal::parse(left)?, Decimal::parse(right)?);
    let len = left.len().max(right.len());
    let magnitude =
        left.exponent.cmp(&right.exponent).then_with(|| left.digits(len).cmp(right.digits(len)));
    Some(left.sign.cmp(&right.sign).then(match left.sign {
        Ordering::Less => magnitude.reverse(),
        Ordering::Equal => Ordering::Equal,
        Ordering::Greater => magnitude,
    }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_compare_by_value() {
        let ascending: [&[&str]; 8] = [
            &["-1e3", "-1000.0"],
            &["-0.5", "-.5", "-5e-1"],
            &["0", "-0", "0.000", "0e9"],
            &["0.001", "1E-3"],
            &["1", "+1", "01", "1.", "0.1e1"],
            &["9007199254740992"],
            &["9007199254740993"],
            &["1e400"],
        ];
        for texts in ascending {
            assert!(
                texts.iter().all(|text| canonical_decimal(text) == canonical_decimal(texts[0]))
            );
        }
        let spelt = ascending.map(|texts| canonical_decimal(texts[0]).unwrap());
        assert_eq!(
            spelt.join(" "),
            "-1000 -0.5 0 0.001 1 9007199254740992 9007199254740993 0.1e401"
        );
        let ranked = || {
            ascending
                .iter()
                .enumerate()
                .flat_map(|(rank, texts)| texts.iter().map(move |text| (rank, text)))
        };
        for (left_rank, left) in ranked() {
            for (right_rank, right) in ranked() {
                assert_eq!(
                    compare_decimals(left, right),
                    Some(left_rank.cmp(&right_rank)),
                    "{left} {right}"
                );
            }
        }
    }

    #[test]
    fn other_texts_are_not_numbers() {
        for text in ["", ".", "-", "e3", "1e", "1.2.3", "inf", "NaN", "0x10", " 1", "1,5", "--1"] {
            assert_eq!(compare_decimals(text, "1"), None, "{text}");
        }
    }
}
