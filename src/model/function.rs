//! Functions of values, and how they can fail.

use serde::{Deserialize, Serialize};

use super::{Functor, Value};

/// It takes and gives labels. Anything else is no value, and gives none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Function {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Round,
    Floor,
    Ceil,
    Abs,
    Number,
    Length,
    Lower,
    Upper,
    Trim,
    Concat,
    Substring,
    Replace,
    /// Has a value only if its first argument matches the second.
    Matches,
    /// The same for all spellings of one number, however large.
    NumberKey,
    /// From a stored atom to its text.
    AtomText,
    /// From the key of a set to one that no text has.
    SetKey,
    /// It takes and gives typed cells, and none of the above holds of it.
    Typed(Functor),
}

impl Function {
    /// Whether it reads its argument at this index as a number.
    pub(crate) fn takes_number(self, index: usize) -> bool {
        match self {
            Self::Substring => index > 0,
            Self::Length => false,
            _ => self.gives_number(),
        }
    }

    pub(crate) fn gives_number(self) -> bool {
        use Function::{
            Abs, Add, Ceil, Divide, Floor, Length, Multiply, Number, Remainder, Round, Subtract,
        };
        matches!(
            self,
            Add | Subtract
                | Multiply
                | Divide
                | Remainder
                | Round
                | Floor
                | Ceil
                | Abs
                | Number
                | Length
        )
    }

    pub(crate) fn can_fail(self) -> bool {
        self.takes_number(0) || matches!(self, Self::Replace | Self::Matches)
    }
}

/// What a function gives in the place of a label. It is an error only where a query needs it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Undefined {
    DivisionByZero = 1,
    Overflow,
    InvalidRegex,
}

impl Undefined {
    pub(crate) fn of(value: Value) -> Option<Self> {
        [Self::DivisionByZero, Self::Overflow, Self::InvalidRegex]
            .into_iter()
            .find(|&it| value == it.into())
    }
}

impl From<Undefined> for Value {
    fn from(cause: Undefined) -> Self {
        Self(Self::NONE.0 - cause as u32)
    }
}
