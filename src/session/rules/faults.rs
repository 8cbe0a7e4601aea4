//! Words what the checks of a program have found.

use crate::datalog::{Check, Fault};
use crate::model::{AtomText, Labels, Undefined, Value};
use crate::runtime::Engine;
use crate::session::findings::ValueError;

pub(super) struct Faults {
    /// The output of the first check.
    first: usize,
    /// Each with its value, while it fails.
    checks: Vec<(Check, Option<Value>)>,
}

impl Faults {
    pub(super) fn new(checks: &[Check], first: usize) -> Self {
        Self { first, checks: checks.iter().map(|check| (check.clone(), None)).collect() }
    }

    /// Must follow each step of `engine`. It adds the warnings that are new, and fails with the
    /// first error.
    pub(super) fn judge(
        &mut self,
        engine: &mut Engine,
        labels: &Labels,
        warnings: &mut Vec<String>,
    ) -> Result<(), ValueError> {
        let mut error = None;
        for ((check, failing), output) in self.checks.iter_mut().zip(self.first..) {
            let (change, is_new) = (engine.take_output(output), failing.is_none());
            if change.len() > 0 {
                *failing = change.only(true).next().map(|row| row[0]);
            }
            match (*failing, check.fault) {
                (Some(value), Fault::NoDecimal | Fault::InvalidPattern) => {
                    warnings.extend(is_new.then(|| message(check, value, labels)))
                }
                (Some(value), _) => {
                    _ = error.get_or_insert_with(|| ValueError(message(check, value, labels)))
                }
                (None, _) => {}
            }
        }
        error.map_or(Ok(()), Err)
    }
}

fn message(Check { place, fault }: &Check, value: Value, labels: &Labels) -> String {
    let text = value.as_label().map(|label| labels.text(label)).unwrap_or_default();
    let shown = AtomText(&text[..text.floor_char_boundary(60)]);
    let finding = match (fault, Undefined::of(value)) {
        (Fault::DivisionByZero, _) | (Fault::Undefined, Some(Undefined::DivisionByZero)) => {
            "this divides by zero".to_owned()
        }
        (Fault::Undefined, _) => "this overflows".to_owned(),
        (Fault::Unparsable(numeric), _) => {
            format!("{shown} cannot be converted to the type `{}`", numeric.name())
        }
        (Fault::NoDecimal, _) => {
            format!("a number is needed here, so rows with a text such as {shown} are passed over")
        }
        (Fault::InvalidPattern, _) => format!(
            "the pattern {shown} is invalid or backtracks too much, so neither `match` nor `!match` holds"
        ),
    };
    format!("{place}: {finding}")
}
