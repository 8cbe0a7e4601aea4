//! The functions of typed Datalog. Unlike those of labels, they may give no result, or several.

use serde::{Deserialize, Serialize};

use super::Numeric;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Functor {
    Arithmetic(Arithmetic, Numeric),
    Convert {
        from: Numeric,
        to: Numeric,
    },
    /// Each number from the first argument up or down to the second, by the third or else by 1.
    Range(Numeric),
    /// From the label that a count gives to a number.
    OfCount,
    Parse(Numeric),
    Spell(Numeric),
    Concat,
    /// In bytes, as are the places of `Substring`.
    Length,
    Substring,
    LeastText,
    GreatestText,
    /// 1 if the pattern matches the whole of the second argument, 0 if not, and none if it is invalid.
    Matches,
    /// A record of the arguments, the first of which is the number of its branch.
    Pack,
    /// The cell at `index` of a record, if that is of this branch.
    Field {
        branch: u32,
        index: usize,
    },
}

/// Integers wrap round. Those that are not about one number take any number from two up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Arithmetic {
    Negate,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
    Least,
    Greatest,
    BitNot,
    BitAnd,
    BitOr,
    BitXor,
    ShiftLeft,
    ShiftRight,
    ShiftRightUnsigned,
    Not,
    And,
    Or,
    Xor,
}

impl Functor {
    /// Whether it needs the texts of labels, which only the leader of a cluster has.
    pub(crate) fn reads_texts(self) -> bool {
        !matches!(
            self,
            Self::Arithmetic(..) | Self::Convert { .. } | Self::Range(_) | Self::OfCount
        )
    }

    /// Whether its result is a label that may be new.
    pub(crate) fn makes_label(self) -> bool {
        matches!(self, Self::Spell(_) | Self::Concat | Self::Substring | Self::Pack)
    }
}
