//! Works out the functions of values.

use bigdecimal::{BigDecimal, RoundingMode, ToPrimitive, Zero};
use foldhash::HashMap;
use regex::Regex;

use super::arithmetic::{exact_quotient, read_number, spell_number};
use super::made_labels::LabelMaker;
use crate::model::{
    Function, Label, MAX_FRACTION_DIGITS, MAX_WHOLE_DIGITS, SetId, Undefined, Value,
    canonical_decimal,
};

/// Patterns may come from the data, and then there is no end to them.
pub(super) const MAX_KEPT_PATTERNS: usize = 256;

/// Why a function gives no label: `None` if an argument has no value.
type NoLabel = Option<Undefined>;

pub(crate) struct Calculator {
    function: Function,
    maker: LabelMaker,
    patterns: HashMap<String, Option<Regex>>,
}

impl Calculator {
    pub(crate) fn new(function: Function, maker: LabelMaker) -> Self {
        Self { function, maker, patterns: HashMap::default() }
    }

    pub(crate) fn apply(&mut self, arguments: &[Value]) -> Value {
        match self.function {
            Function::AtomText => {
                arguments[0].as_set().and_then(SetId::as_atom).map_or(Value::NONE, Value::from)
            }
            Function::SetKey => arguments[0]
                .as_label()
                .map_or(arguments[0], |class| SetId::built(class.bits()).into()),
            Function::NumberKey
                if arguments[0].as_label().and_then(Label::as_numeral).is_some() =>
            {
                arguments[0]
            }
            _ => match self.spell(arguments) {
                Ok(text) => self.maker.intern(&text),
                Err(cause) => cause.map_or(Value::NONE, Value::from),
            },
        }
    }

    fn spell(&mut self, arguments: &[Value]) -> Result<String, NoLabel> {
        let labels = &self.maker.labels;
        let text = |at: usize| arguments[at].as_label().map(|label| labels.text(label)).ok_or(None);
        let number = |at: usize| -> Result<_, NoLabel> {
            Ok(arguments[at]
                .as_label()
                .and_then(|label| read_number(label, labels))
                .ok_or(None)??)
        };
        let whole = |at: usize| {
            number(at)
                .map(|it| it.with_scale_round(0, RoundingMode::HalfUp).to_f64().unwrap_or_default())
        };
        Ok(match self.function {
            Function::Length => text(0)?.chars().count().to_string(),
            Function::Lower => text(0)?.to_lowercase(),
            Function::Upper => text(0)?.to_uppercase(),
            Function::Trim => text(0)?.trim().to_owned(),
            Function::Concat => (0..arguments.len()).map(text).collect::<Result<_, _>>()?,
            Function::Substring => {
                let start = whole(1)? - 1.0;
                let end = if arguments.len() > 2 { start + whole(2)? } else { f64::INFINITY };
                text(0)?.chars().take(end as usize).skip(start as usize).collect()
            }
            Function::Replace => {
                let (subject, by) = (text(0)?, text(2)?);
                compiled(&mut self.patterns, text(1)?)?.replace_all(&subject, by).into_owned()
            }
            Function::Matches => {
                let subject = text(0)?;
                compiled(&mut self.patterns, text(1)?)?
                    .is_match(&subject)
                    .then(|| "1".to_owned())
                    .ok_or(None)?
            }
            Function::NumberKey => canonical_decimal(&text(0)?).ok_or(None)?,
            function => {
                let second = (arguments.len() > 1).then(|| number(1));
                // A missing operand gives no value, whatever the other is.
                let (first, second) = match (number(0), second) {
                    (Err(None), _) | (_, Some(Err(None))) => return Err(None),
                    (first, second) => (first?, second.transpose()?.unwrap_or_default()),
                };
                spell_number(&calculate(function, first, second)?)?
            }
        })
    }
}

fn compiled(
    patterns: &mut HashMap<String, Option<Regex>>,
    pattern: String,
) -> Result<&Regex, NoLabel> {
    if patterns.len() > MAX_KEPT_PATTERNS {
        patterns.clear();
    }
    patterns
        .entry(pattern)
        .or_insert_with_key(|it| Regex::new(it).ok())
        .as_ref()
        .ok_or(Some(Undefined::InvalidRegex))
}

/// A function of one number gets 0 for the second.
fn calculate(
    function: Function,
    first: BigDecimal,
    second: BigDecimal,
) -> Result<BigDecimal, Undefined> {
    Ok(match function {
        Function::Add => first + second,
        Function::Subtract => first - second,
        Function::Multiply => first * second,
        Function::Divide => exact_quotient(&first, &second)?,
        Function::Remainder if second.is_zero() => return Err(Undefined::DivisionByZero),
        Function::Remainder => first % second,
        Function::Round => {
            let digits = second
                .to_f64()
                .unwrap_or_default()
                .clamp(-2.0 * MAX_WHOLE_DIGITS as f64, MAX_FRACTION_DIGITS as f64);
            first.with_scale_round(
                (digits as i64).min(first.fractional_digit_count()),
                RoundingMode::HalfUp,
            )
        }
        Function::Floor => first.with_scale_round(0, RoundingMode::Floor),
        Function::Ceil => first.with_scale_round(0, RoundingMode::Ceiling),
        Function::Abs => first.abs(),
        _ => first,
    })
}
