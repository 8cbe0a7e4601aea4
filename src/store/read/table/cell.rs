//! What a cell's text is the spelling of.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// Empty, or a word for no value.
    Missing,
    /// A number in any locale, an amount, a date or a time.
    Figure,
    Truth,
    /// A URL or an e-mail address.
    Address,
    Text,
}

const NO_VALUE: [&str; 12] =
    ["na", "n/a", "#n/a", "n.a.", "nan", "null", "none", "nil", "\\n", "unknown", "missing", "inf"];

impl Kind {
    pub(crate) fn of(cell: &str) -> Self {
        let is_in = |words: &[&str]| words.iter().any(|word| word.eq_ignore_ascii_case(cell));
        if is_figure(cell) {
            Self::Figure
        } else if is_in(&NO_VALUE) || cell.chars().all(|it| "-–?.".contains(it)) {
            Self::Missing
        } else if is_in(&["true", "false"]) {
            Self::Truth
        } else if !cell.contains(' ')
            && (cell.contains("://")
                || cell
                    .split_once('@')
                    .is_some_and(|(user, host)| !user.is_empty() && host.contains('.')))
        {
            Self::Address
        } else {
            Self::Text
        }
    }

    /// Whether it is something that a column's name seldom is.
    pub(crate) fn is_value(self) -> bool {
        !matches!(self, Self::Missing | Self::Text)
    }
}

fn is_figure(cell: &str) -> bool {
    let is_sign = |it: char| "+-−<>$€£¥%(). \u{a0}".contains(it);
    let core = cell.trim_matches(is_sign).trim_end_matches('Z');
    let is_digit = |it: char| it.is_ascii_digit() || ('０'..='９').contains(&it);
    core.starts_with(is_digit)
        && core.ends_with(is_digit)
        && core.chars().all(|it| is_digit(it) || ".,:/-+'eET \u{a0}\u{202f}".contains(it))
}

pub(crate) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// `1234.50` for `1.234,50`. `None` for what is no such number, or needs no change.
pub(super) fn with_decimal_point(cell: &str) -> Option<String> {
    let unsigned = cell.strip_prefix(['-', '+']).unwrap_or(cell);
    let (mantissa, exponent) =
        unsigned.split_at(unsigned.find(['e', 'E']).unwrap_or(unsigned.len()));
    let (whole, fraction) =
        mantissa.split_once(',').map_or((mantissa, None), |(a, b)| (a, Some(b)));
    let mut groups = whole.split(['.', ' ', '\'', '\u{a0}', '\u{202f}']);
    let first = groups.next()?;
    let is_whole = if first.len() == whole.len() {
        fraction.is_some() && (first.is_empty() || is_digits(first))
    } else {
        is_digits(first)
            && first.len() <= 3
            && !first.starts_with('0')
            && groups.all(|group| group.len() == 3 && is_digits(group))
    };
    let is_exponent = exponent.is_empty() || exponent[1..].parse::<i32>().is_ok();
    (is_whole && is_exponent && fraction.is_none_or(is_digits)).then(|| {
        let mut number = cell[..cell.len() - unsigned.len()].to_owned();
        number.extend(whole.chars().filter(char::is_ascii_digit));
        if let Some(fraction) = fraction {
            number.extend([if whole.is_empty() { "0." } else { "." }, fraction]);
        }
        number + exponent
    })
}
