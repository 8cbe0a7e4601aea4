//! Compares values, and puts rows in order.

use std::cmp::Ordering;

use crate::ir::{Collation, SortKey, Test};
use crate::model::{Label, Labels, Undefined, Value, compare_decimals, is_decimal};

/// False of anything but labels, except where it tests for just that.
pub(crate) fn passes_test(test: Test, left: Value, right: Value, labels: &Labels) -> bool {
    let (left, right) = match (test, left.as_label(), right.as_label()) {
        (Test::Cells(numeric, wanted), ..) => {
            return numeric.compare(left, right).is_some_and(|order| wanted.holds(order));
        }
        (Test::HasValue, left, _) => return left.is_some(),
        (Test::IsUndefined, ..) => return Undefined::of(left).is_some(),
        (Test::IsNoNumber, Some(left), _) => {
            return left.as_numeral().is_none()
                && labels.with_text(left, |text| test.holds(text, ""));
        }
        (_, Some(left), Some(right)) => (left, right),
        _ => return false,
    };
    if let (Test::Number(wanted) | Test::Order(wanted), Some(left), Some(right)) =
        (test, left.as_numeral(), right.as_numeral())
    {
        return wanted.holds(left.cmp(&right));
    }
    with_texts(left, right, labels, |left, right| test.holds(left, right))
}

fn with_texts<R>(
    left: Label,
    right: Label,
    labels: &Labels,
    read: impl FnOnce(&str, &str) -> R,
) -> R {
    labels.with_text(left, |left| labels.with_text(right, |right| read(left, right)))
}

#[derive(Clone)]
pub(crate) struct RowOrder {
    keys: Vec<SortKey>,
    labels: Labels,
}

impl RowOrder {
    pub(crate) fn new(keys: &[SortKey], labels: &Labels) -> Self {
        Self { keys: keys.to_vec(), labels: labels.clone() }
    }

    pub(crate) fn reads_texts(&self) -> bool {
        self.keys.iter().any(|key| matches!(key.collation, Collation::Text | Collation::Value))
    }

    pub(crate) fn compare(&self, left: &[Value], right: &[Value]) -> Ordering {
        let mut orders = self
            .keys
            .iter()
            .map(|key| self.compare_cells(key, left[key.column], right[key.column]));
        orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
    }

    /// How two values stand under the first key.
    pub(crate) fn compare_first(&self, left: Value, right: Value) -> Ordering {
        self.compare_cells(&self.keys[0], left, right)
    }

    fn compare_cells(&self, key: &SortKey, left: Value, right: Value) -> Ordering {
        let order = match (key.collation, left.as_label(), right.as_label()) {
            _ if left == right => Ordering::Equal,
            (Collation::Raw, ..) => left.cmp(&right),
            (Collation::Cells(numeric), ..) => numeric.sort_key(left).cmp(&numeric.sort_key(right)),
            (Collation::Text, Some(left), Some(right)) => {
                with_texts(left, right, &self.labels, str::cmp)
            }
            (Collation::Value, Some(left), Some(right)) => {
                with_texts(left, right, &self.labels, |left, right| {
                    compare_decimals(left, right).unwrap_or_else(|| {
                        (!is_decimal(left), left).cmp(&(!is_decimal(right), right))
                    })
                })
            }
            (_, left, right) => return left.is_none().cmp(&right.is_none()),
        };
        if key.is_descending { order.reverse() } else { order }
    }

    /// A number that never falls along the order, so that most comparisons need no text.
    pub(crate) fn prefix(&self, row: &[Value]) -> u64 {
        const TEXTS: u64 = 1 << 62;
        let Some(key) = self.keys.first() else { return 0 };
        let of_text = |text: &str| match text.parse::<f64>() {
            Ok(number) if key.collation == Collation::Value && is_decimal(text) => {
                // Adding zero takes the sign off a negative one.
                let bits = (number + 0.0).to_bits();
                (if bits >> 63 == 0 { bits | 1 << 63 } else { !bits }) >> 2
            }
            _ => {
                TEXTS
                    | text
                        .bytes()
                        .chain([0; 7])
                        .take(7)
                        .fold(0, |bits, byte| bits << 8 | u64::from(byte))
            }
        };
        let prefix = match (key.collation, row[key.column].as_label()) {
            (Collation::Raw, _) => row[key.column].0.into(),
            (Collation::Cells(numeric), _) => numeric.sort_key(row[key.column]).into(),
            (_, Some(label)) => self.labels.with_text(label, of_text),
            (_, None) => return u64::MAX,
        };
        if key.is_descending { 2 * TEXTS - prefix } else { prefix }
    }
}
