//! How two labels can stand to each other.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

use super::Numeric;
use super::decimal::{compare_decimals, is_decimal};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Comparison {
    Equal,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Comparison {
    pub(crate) fn holds(self, order: Ordering) -> bool {
        match self {
            Self::Equal => order.is_eq(),
            Self::Less => order.is_lt(),
            Self::LessOrEqual => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::GreaterOrEqual => order.is_ge(),
        }
    }

    /// What holds with the sides swapped.
    pub(crate) fn flipped(self) -> Self {
        match self {
            Self::Equal => Self::Equal,
            Self::Less => Self::Greater,
            Self::LessOrEqual => Self::GreaterOrEqual,
            Self::Greater => Self::Less,
            Self::GreaterOrEqual => Self::LessOrEqual,
        }
    }
}

/// How the left label stands to the right one. The right one is the side that had the wildcards.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum LabelRelation {
    Compare(Comparison),
    StartsWith,
    EndsWith,
    Contains,
}

/// A relation between the texts of two labels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Test {
    Text(LabelRelation),
    Number(Comparison),
    /// As numbers if both are, and otherwise as texts.
    Order(Comparison),
    /// Of two typed cells, which are no labels.
    Cells(Numeric, Comparison),
    /// The left is a label. This and those below do not look at the right.
    HasValue,
    /// The left is a text, other than the empty one, that spells no number.
    IsNoNumber,
    /// A function has failed to give the left.
    IsUndefined,
}

impl Test {
    pub(crate) fn holds(self, left: &str, right: &str) -> bool {
        match self {
            // UTF-8 sorts by code point.
            Self::Text(LabelRelation::Compare(wanted)) => wanted.holds(left.cmp(right)),
            Self::Text(LabelRelation::StartsWith) => left.starts_with(right),
            Self::Text(LabelRelation::EndsWith) => left.ends_with(right),
            Self::Text(LabelRelation::Contains) => left.contains(right),
            Self::Number(wanted) => {
                compare_decimals(left, right).is_some_and(|it| wanted.holds(it))
            }
            Self::Order(wanted) => {
                wanted.holds(compare_decimals(left, right).unwrap_or_else(|| left.cmp(right)))
            }
            Self::HasValue => true,
            Self::IsNoNumber => !left.is_empty() && !is_decimal(left),
            Self::IsUndefined | Self::Cells(..) => false,
        }
    }

    pub(crate) fn reads_texts(self) -> bool {
        !matches!(self, Self::HasValue | Self::IsUndefined | Self::Cells(..))
    }

    /// Its comparison, if that can bound a range.
    pub(crate) fn as_ordering(self) -> Option<Comparison> {
        match self {
            Self::Text(LabelRelation::Compare(order))
            | Self::Number(order)
            | Self::Order(order) => Some(order).filter(|&it| it != Comparison::Equal),
            _ => None,
        }
    }

    /// For an ordering, what holds with the sides swapped.
    pub(crate) fn flipped(self) -> Self {
        match self {
            Self::Text(LabelRelation::Compare(order)) => {
                Self::Text(LabelRelation::Compare(order.flipped()))
            }
            Self::Number(order) => Self::Number(order.flipped()),
            Self::Order(order) => Self::Order(order.flipped()),
            Self::Cells(numeric, order) => Self::Cells(numeric, order.flipped()),
            other => other,
        }
    }
}
