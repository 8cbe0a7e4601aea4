//! The functions that the terms of each dialect stand for.

use crate::datalog::facts::ColumnType;
use crate::datalog::flat::Reduction;
use crate::datalog::syntax::ast::{AggregateKind, Operator};
use crate::ir::{Collation, Constant, Operand, Reducer};
use crate::model::{Arithmetic, Function, Functor, Numeric, Value};

/// For arguments of type `given`. `None` if the result is the argument.
pub(super) fn typed_function(operator: Operator, given: ColumnType) -> Option<Function> {
    Some(Function::Typed(match (operator, given) {
        (Operator::Arithmetic(operation), ColumnType::Numeric(numeric)) => {
            Functor::Arithmetic(operation, numeric)
        }
        (Operator::Arithmetic(Arithmetic::Least), _) => Functor::LeastText,
        (Operator::Arithmetic(Arithmetic::Greatest), _) => Functor::GreatestText,
        (Operator::Arithmetic(_) | Operator::Concat, _) => Functor::Concat,
        (Operator::Length, _) => Functor::Length,
        (Operator::Substring, _) => Functor::Substring,
        (Operator::Range, ColumnType::Numeric(numeric)) => Functor::Range(numeric),
        (Operator::ToText, ColumnType::Numeric(numeric)) => Functor::Spell(numeric),
        (Operator::To(to), ColumnType::Numeric(from)) if from != to => {
            Functor::Convert { from, to }
        }
        (Operator::To(numeric), ColumnType::Symbol) => Functor::Parse(numeric),
        (Operator::Ordinal | Operator::Range | Operator::ToText | Operator::To(_), _) => {
            return None;
        }
    }))
}

/// A negation is a subtraction from 0.
pub(super) fn decimal_function(operator: Operator) -> Function {
    match operator {
        Operator::Arithmetic(Arithmetic::Add) => Function::Add,
        Operator::Arithmetic(Arithmetic::Multiply) => Function::Multiply,
        Operator::Arithmetic(Arithmetic::Divide) => Function::Divide,
        Operator::Arithmetic(Arithmetic::Remainder) => Function::Remainder,
        _ => Function::Subtract,
    }
}

/// A constant may also be an address, as `10.0.0.1`, or the bits of a signed number, as `0xffffffff`.
pub(super) fn typed_number(text: &str, numeric: Numeric) -> Option<Value> {
    if text.matches('.').count() > 1 {
        return text.parse::<std::net::Ipv4Addr>().ok().map(|address| Value(address.to_bits()));
    }
    let text = text.trim_end_matches('u');
    let is_bits = numeric == Numeric::Signed && (text.starts_with("0x") || text.starts_with("0b"));
    if is_bits { Numeric::Unsigned } else { numeric }.parse(text)
}

/// `target` is the type of the target, in the typed dialect.
pub(super) fn reduction(kind: AggregateKind, target: Option<ColumnType>) -> Reduction {
    match (kind, target) {
        (AggregateKind::Count, _) => Reduction::Count { is_typed: target.is_some() },
        (AggregateKind::Sum, Some(ColumnType::Numeric(it))) => {
            Reduction::Fold(Reducer::Total(it), Some(Constant::Bits(0).into()))
        }
        (AggregateKind::Mean, Some(ColumnType::Numeric(it))) => {
            Reduction::Fold(Reducer::Mean(it), None)
        }
        (AggregateKind::Sum, _) => Reduction::Fold(Reducer::Sum, Some(Operand::label("0"))),
        (AggregateKind::Mean, _) => Reduction::Fold(Reducer::Average, None),
        (AggregateKind::Min | AggregateKind::Max, _) => {
            let collation = match target {
                None => Collation::Value,
                Some(ColumnType::Symbol) => Collation::Text,
                Some(other) => other.collation(),
            };
            Reduction::Extreme { collation, is_greatest: kind == AggregateKind::Max }
        }
    }
}
