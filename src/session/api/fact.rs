//! The values and rows of Datalog.

use std::fmt;
use std::sync::Arc;

use crate::datalog::{Column, ColumnType, OutputRelation, Quoting};
use crate::model::{self, Numeric};
use crate::output::Speller;

/// One value of a row. It displays as a file of facts spells it.
#[derive(Clone, Debug, PartialEq, PartialOrd)]
#[non_exhaustive]
pub enum Value {
    /// A `symbol`, a label of the untyped dialect, or the name of a set.
    Symbol(String),
    /// A `number`.
    Number(i32),
    /// An `unsigned`.
    Unsigned(u32),
    /// A `float`.
    Float(f32),
    /// A record or a branch as text, such as `[1, "a"]`, `nil` or `$Leaf(2)`.
    Compound(String),
}

/// A row that an output relation of [`Rules`](super::Rules) has gained or lost.
#[derive(Clone)]
pub struct FactChange {
    relation: Arc<OutputRelation>,
    values: Vec<Value>,
    is_added: bool,
}

impl Value {
    pub(super) fn of_row(
        relation: &OutputRelation,
        row: &[model::Value],
        speller: Speller,
    ) -> Vec<Self> {
        let value = |(&cell, column): (&model::Value, &Column)| {
            let text = || speller.text(cell, column.of_type, &relation.schema, Quoting::Quoted);
            match column.of_type {
                ColumnType::Symbol => Self::Symbol(text()),
                ColumnType::Numeric(Numeric::Signed) => Self::Number(cell.signed()),
                ColumnType::Numeric(Numeric::Unsigned) => Self::Unsigned(cell.0),
                ColumnType::Numeric(Numeric::Float) => Self::Float(cell.float()),
                ColumnType::Compound(_) => Self::Compound(text()),
            }
        };
        row.iter().zip(&relation.columns).map(value).collect()
    }
}

impl FactChange {
    pub(super) fn of(
        relation: &Arc<OutputRelation>,
        row: &[model::Value],
        speller: Speller,
        is_added: bool,
    ) -> Self {
        Self { relation: relation.clone(), values: Value::of_row(relation, row, speller), is_added }
    }

    /// The name of the relation.
    pub fn relation(&self) -> &str {
        &self.relation.name
    }

    /// One for each column.
    pub fn values(&self) -> &[Value] {
        &self.values
    }

    /// False if the row has gone.
    pub fn is_added(&self) -> bool {
        self.is_added
    }
}

impl fmt::Debug for FactChange {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            out,
            "{} {}{:?}",
            if self.is_added { '+' } else { '-' },
            self.relation(),
            self.values
        )
    }
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Symbol(text) | Self::Compound(text) => text.fmt(out),
            Self::Number(number) => number.fmt(out),
            Self::Unsigned(number) => number.fmt(out),
            Self::Float(number) => {
                let mut text = String::new();
                Numeric::Float.spell((*number).into(), &mut text);
                text.fmt(out)
            }
        }
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Symbol(text.to_owned())
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Self::Symbol(text)
    }
}

impl From<i32> for Value {
    fn from(number: i32) -> Self {
        Self::Number(number)
    }
}

impl From<u32> for Value {
    fn from(number: u32) -> Self {
        Self::Unsigned(number)
    }
}

impl From<f32> for Value {
    fn from(number: f32) -> Self {
        Self::Float(number)
    }
}
