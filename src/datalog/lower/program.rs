//! A compiled `.dl` file, and what goes into it and comes out.

use std::sync::Arc;

use crate::datalog::facts::{Column, FactFile, Schema};
use crate::ir::{Constant, Input, Program};
use crate::model::{Numeric, Place};

/// What is reported of each output relation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OutputMode {
    Rows,
    /// One row, with the number of its rows.
    Size,
}

#[derive(Clone, Copy)]
pub(crate) struct CompileOptions {
    pub(crate) mode: OutputMode,
    pub(crate) is_optimised: bool,
    /// Whether facts will be inserted and removed one by one, those of the text too.
    pub(crate) is_updatable: bool,
}

pub(crate) struct RuleProgram {
    pub(crate) rules: Program,
    pub(crate) inputs: Vec<InputRelation>,
    /// One for each of the first outputs of the rules.
    pub(crate) outputs: Vec<Arc<OutputRelation>>,
    /// One for each of the others.
    pub(crate) checks: Vec<Check>,
    pub(crate) schema: Arc<Schema>,
    /// Texts that are to get their labels first, and in this order.
    pub(crate) symbols: Vec<Arc<str>>,
    /// The labels that the rules look for on edges.
    pub(crate) sought: Vec<(Arc<str>, Place)>,
}

#[derive(Clone)]
pub(crate) struct InputRelation {
    pub(crate) input: Input,
    pub(crate) name: String,
    pub(crate) columns: Vec<Column>,
    pub(crate) files: Vec<FactFile>,
    /// Those of the text, if they can be removed.
    pub(crate) facts: Vec<Vec<Constant>>,
}

#[derive(PartialEq)]
pub(crate) struct OutputRelation {
    pub(crate) name: String,
    pub(crate) mode: OutputMode,
    pub(crate) columns: Vec<Column>,
    pub(crate) schema: Arc<Schema>,
    pub(crate) files: Vec<FactFile>,
}

/// An output that has a row while a function fails on what the rest of its rule allows. The row
/// holds one such value.
#[derive(Clone)]
pub(crate) struct Check {
    pub(crate) place: Place,
    pub(crate) fault: Fault,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Fault {
    DivisionByZero,
    /// A text is converted, but spells no such number.
    Unparsable(Numeric),
    /// The value tells why a decimal has no result.
    Undefined,
    /// The rest are mere warnings.
    NoDecimal,
    InvalidPattern,
}
