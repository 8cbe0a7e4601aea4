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

mod automaton;
mod calls;
mod context;
mod count;
mod decorate;
mod elements;
mod equality;
mod formulas;
mod keys;
mod mentions;
mod paths;
mod recursion;
mod results;
mod set;
mod sites;
mod terms;

use crate::check::tree::{self, LabelTerm, Place, Query};
use crate::rules::{Operand, Program, Var};
use context::Context;
pub(crate) use results::{Answer, Reach};
use set::Set;
use sites::Sites;

/// Calls are expanded in place, so a short query can be exponentially large.
#[derive(Debug, thiserror::Error)]
#[error(
    "{place}: with its calls expanded, this query has more than {limit} parts; \
     --max-query-size raises the limit"
)]
pub(crate) struct TooLarge {
    place: Place,
    limit: usize,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Options {
    pub(crate) fuse: bool,
    pub(crate) reach: Reach,
    pub(crate) max_size: usize,
}

/// One program for a batch of queries, and where each query's answer is among its outputs.
pub(crate) fn lower(
    queries: &[Query],
    options: Options,
) -> Result<(Program, Vec<Answer>), TooLarge> {
    let mut lowering = Lowering {
        program: Program::new(),
        options,
        vars: 0,
        size: 0,
        unrolled: 1,
        scope: Vec::new(),
        context: Context::new(),
        sites: Sites::default(),
    };
    let mut answers = Vec::new();
    for query in queries {
        lowering.size = 0;
        answers.push(lowering.at(&query.place, |this| this.answer(&query.body)));
        if lowering.size > options.max_size {
            return Err(TooLarge { place: query.place.clone(), limit: options.max_size });
        }
    }
    Ok((lowering.program, answers))
}

#[derive(Clone)]
enum Binding {
    Set(Set),
    Label(Operand),
}

struct Lowering {
    program: Program,
    options: Options,
    /// How many variables exist. Those older than a term are the ones free in it.
    vars: u32,
    /// How many terms and formulas of this query have been lowered.
    size: usize,
    /// How many copies of the present subterm the enclosing enumerations ask for.
    unrolled: usize,
    scope: Vec<(tree::Var, Binding)>,
    context: Context,
    sites: Sites,
}

impl Lowering {
    fn fresh(&mut self) -> Var {
        self.vars += 1;
        Var(self.vars - 1)
    }

    /// The oldest variable that does not exist yet.
    fn mark(&self) -> Var {
        Var(self.vars)
    }

    /// Counts one more part. Past the limit, callers return anything quickly.
    fn is_too_large(&mut self) -> bool {
        self.size += 1;
        self.size > self.options.max_size
    }

    fn at<R>(&mut self, place: &Place, lower: impl FnOnce(&mut Self) -> R) -> R {
        let outer = self.program.place.replace(place.clone());
        let lowered = lower(self);
        self.program.place = outer;
        lowered
    }

    fn bound<R>(
        &mut self,
        bindings: impl IntoIterator<Item = (tree::Var, Binding)>,
        lower: impl FnOnce(&mut Self) -> R,
    ) -> R {
        let outer = self.scope.len();
        self.scope.extend(bindings);
        let lowered = lower(self);
        self.scope.truncate(outer);
        lowered
    }

    fn binding(&self, var: tree::Var) -> Option<&Binding> {
        self.scope.iter().rev().find(|(bound, _)| *bound == var).map(|(_, binding)| binding)
    }

    fn label(&self, label: &LabelTerm) -> Operand {
        match label {
            LabelTerm::Text(text) => Operand::label(text),
            LabelTerm::Var(var) => match self.binding(*var) {
                Some(Binding::Label(operand)) => operand.clone(),
                _ => unreachable!("the checker binds every label variable"),
            },
        }
    }
}
