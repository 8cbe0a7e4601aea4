//! Gives each row one more cell, which is a function of the others.

use super::once;
use crate::model::{Function, Functor, Value};
use crate::runtime::budget::Meter;
use crate::runtime::constants::RowMapper;
use crate::runtime::functions::Calculator;
use crate::runtime::functors::FunctorCalculator;
use crate::runtime::machine_arithmetic::range;
use crate::runtime::made_labels::LabelMaker;
use crate::runtime::row::{Row, Wide};
use crate::runtime::timestamp::{Collection, Timestamp};

pub(crate) struct Application {
    pub(crate) function: Function,
    pub(crate) arguments: RowMapper,
    /// Of the input.
    pub(crate) arity: usize,
    pub(crate) maker: LabelMaker,
    /// With a function, a loop can go on for ever though it has no join.
    pub(crate) meter: Meter,
}

impl Application {
    pub(crate) fn render<'scope, T: Timestamp, R: Row>(
        self,
        rows: Collection<'scope, T, R>,
    ) -> Collection<'scope, T, R> {
        let Self { function, arguments, arity, maker, mut meter } = self;
        let arguments = move |row: &R| arguments.apply::<Wide>(row.cells()).unwrap_or_default();
        if let Function::Typed(Functor::Range(numeric)) = function {
            return once::expand(rows, move |row, rows| {
                for number in range(numeric, &arguments(row)) {
                    if meter.is_stopped() {
                        return;
                    }
                    meter.count_row();
                    rows.push(row.with(arity, number));
                }
            });
        }
        let (mut calculate, makes_labels) = calculator(function, maker.clone());
        let applied = rows.flat_map(move |row| {
            meter.count_row();
            Some(row.with(arity, calculate(&arguments(&row))?))
        });
        if !makes_labels {
            return applied;
        }
        applied.inspect(move |(row, time, diff)| maker.count(row.cells()[arity], time, *diff))
    }
}

type Calculation = Box<dyn FnMut(&[Value]) -> Option<Value>>;

/// The work of `function`, and whether it makes labels.
fn calculator(function: Function, maker: LabelMaker) -> (Calculation, bool) {
    if let Function::Typed(functor) = function {
        let mut calculator = FunctorCalculator::new(functor, maker);
        return (Box::new(move |arguments| calculator.apply(arguments)), functor.makes_label());
    }
    let mut calculator = Calculator::new(function, maker);
    (Box::new(move |arguments| Some(calculator.apply(arguments))), true)
}
