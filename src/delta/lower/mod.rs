//! Turns checked Δ into rules.
//!
//! A formula becomes a rule body. A term becomes a [`Set`]: either an id known at run time, or a
//! list of bodies that generate its elements. Iterating over the second kind splices those bodies
//! in, so comprehensions fuse and `First(Pair(a, b))` is just `a`. A set gets an id and relations
//! of its own only where something needs them: a result, a closure, or a comparison that cannot
//! be taken apart. With fusion off, every set gets them at once.
//!
//! Such a relation has a column for each variable of the term, and holds rows only for the values
//! that the enclosing generators produce (see [`context`]).

mod aggregates;
mod automaton;
mod binding;
mod calls;
mod checks;
mod comparisons;
mod context;
mod count;
mod decorate;
mod elements;
mod equality;
mod formulas;
mod frames;
mod grouping;
mod item;
mod keys;
mod lowering;
mod origins;
mod outputs;
mod paths;
mod recursion;
mod representatives;
mod results;
mod select;
mod sequences;
mod set;
mod sites;
mod steps;
mod tables;
mod terms;
mod values;

use self::frames::Context;
use self::lowering::Lowering;
pub(crate) use self::lowering::{LowerOptions, TooLarge};
use self::origins::Sites;
pub(crate) use self::outputs::{
    AnswerOutputs, CellForm, CellOutput, Check, CheckKind, ColumnOutputs, Reach, TableOutputs,
};
use super::check::tree::Query;
use crate::ir::{Program, SetAccess, optimise};

/// How many terms and formulas a query may have once its calls are expanded.
pub(crate) const DEFAULT_MAX_QUERY_SIZE: usize = 200_000;

/// A compiled batch of queries.
pub(crate) struct QueryProgram {
    pub(crate) rules: Program,
    /// For each query, where its answer is among the outputs.
    pub(crate) answers: Vec<AnswerOutputs>,
    /// For each query, what may be amiss.
    pub(crate) checks: Vec<Vec<Check>>,
}

pub(crate) fn compile_queries<'a>(
    queries: impl IntoIterator<Item = &'a Query>,
    options: LowerOptions,
) -> Result<QueryProgram, TooLarge> {
    let mut lowering = Lowering {
        program: Program::new(),
        options,
        vars: 0,
        size: 0,
        unrolled: 1,
        scope: Vec::new(),
        context: Context::new(),
        sites: Sites::default(),
        assumptions: Vec::new(),
        checks: Vec::new(),
        contextual_checks: 0,
        occurrence_reads: 0,
    };
    let (mut answers, mut checks) = (Vec::new(), Vec::new());
    for query in queries {
        lowering.size = 0;
        answers.push(lowering.at(&query.place, |this| this.answer(&query.body)));
        checks.push(std::mem::take(&mut lowering.checks));
        if lowering.size > options.max_size {
            return Err(TooLarge { place: query.place.clone(), limit: options.max_size });
        }
    }
    let mut rules = lowering.program;
    if options.optimise {
        optimise(&mut rules, SetAccess::FromNames);
    }
    Ok(QueryProgram { rules, answers, checks })
}
