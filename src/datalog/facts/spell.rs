//! Writes typed values.

use super::{ColumnType, Schema};
use crate::model::{Labels, Value};

/// How the symbols within a record are written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Quoting {
    Bare,
    /// So that they read back, whatever they hold.
    Quoted,
}

/// Lists may be longer than the stack is deep.
enum Piece {
    Sign(&'static str),
    Value(Value, ColumnType),
}

impl Schema {
    /// `symbol` gives the text of a label or a set.
    pub(crate) fn spell(
        &self,
        (value, of_type): (Value, ColumnType),
        quoting: Quoting,
        (labels, symbol): (&Labels, &dyn Fn(Value) -> String),
    ) -> String {
        let (mut out, mut pending, mut next) =
            (String::new(), Vec::new(), Some(Piece::Value(value, of_type)));
        while let Some(piece) = next.take().or_else(|| pending.pop()) {
            match piece {
                Piece::Sign(sign) => out.push_str(sign),
                Piece::Value(value, ColumnType::Numeric(numeric)) => numeric.spell(value, &mut out),
                Piece::Value(value, ColumnType::Symbol) if out.is_empty() => return symbol(value),
                Piece::Value(value, ColumnType::Symbol) if quoting == Quoting::Bare => {
                    out.push_str(&symbol(value))
                }
                Piece::Value(value, ColumnType::Symbol) => {
                    out.extend([
                        "\"",
                        &symbol(value).replace('\\', r"\\").replace('"', r#"\""#),
                        "\"",
                    ]);
                }
                Piece::Value(value, ColumnType::Compound(index)) => {
                    let Some((branch, fields)) = self.open(value, index, labels) else {
                        out.push_str("nil");
                        continue;
                    };
                    let (opening, close) = match (self.0[index].is_record, fields.is_empty()) {
                        (true, _) => (["", "", "["], "]"),
                        (false, true) => (["$", &branch.name, ""], ""),
                        (false, false) => (["$", &branch.name, "("], ")"),
                    };
                    out.extend(opening);
                    pending.push(Piece::Sign(close));
                    for (at, (field, of_type)) in fields.into_iter().enumerate().rev() {
                        pending.extend([
                            Piece::Value(field, of_type),
                            Piece::Sign(if at > 0 { ", " } else { "" }),
                        ]);
                    }
                }
            }
        }
        out
    }
}
