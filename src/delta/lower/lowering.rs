//! The state of lowering one batch of queries.

use super::binding::Binding;
use super::frames::Context;
use super::origins::Sites;
use super::{Check, Reach};
use crate::delta::check::tree;
use crate::delta::check::tree::LabelTerm;
use crate::ir::{Body, Operand, Program, Var};
use crate::model::Place;

/// Calls are expanded in place, so a short query can be exponentially large.
#[derive(Debug, thiserror::Error)]
#[error(
    "{place}: with its calls expanded, this query has more than {limit} parts; \
     --max-query-size raises the limit"
)]
pub(crate) struct TooLarge {
    pub(super) place: Place,
    pub(super) limit: usize,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct LowerOptions {
    /// Whether terms are fused while they are lowered, and the rules rewritten afterwards.
    pub(crate) optimise: bool,
    pub(crate) reach: Reach,
    pub(crate) max_size: usize,
}

pub(super) struct Lowering {
    pub(super) program: Program,
    pub(super) options: LowerOptions,
    /// How many variables exist. Those older than a term are the ones free in it.
    pub(super) vars: u32,
    /// How many terms and formulas of this query have been lowered.
    pub(super) size: usize,
    /// How many copies of the present subterm the enclosing enumerations ask for.
    pub(super) unrolled: usize,
    pub(super) scope: Vec<(tree::Var, Binding)>,
    pub(super) context: Context,
    pub(super) sites: Sites,
    /// What holds here besides the frames, and is of use only to checks.
    pub(super) assumptions: Vec<Body>,
    /// Those of the present query.
    pub(super) checks: Vec<Check>,
    /// How many checks have been made that depend on where they stand.
    pub(super) contextual_checks: usize,
    /// How many atoms of occurrences have been made.
    pub(super) occurrence_reads: usize,
}

impl Lowering {
    pub(super) fn fresh(&mut self) -> Var {
        self.vars += 1;
        Var(self.vars - 1)
    }

    /// The oldest variable that does not exist yet.
    pub(super) fn mark(&self) -> Var {
        Var(self.vars)
    }

    /// Counts one more part. Past the limit, callers return anything quickly.
    pub(super) fn is_too_large(&mut self) -> bool {
        self.size += 1;
        self.size > self.options.max_size
    }

    pub(super) fn at<R>(&mut self, place: &Place, lower: impl FnOnce(&mut Self) -> R) -> R {
        let outer = self.program.place.replace(place.clone());
        let lowered = lower(self);
        self.program.place = outer;
        lowered
    }

    pub(super) fn bound<R>(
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

    pub(super) fn binding(&self, var: tree::Var) -> Option<&Binding> {
        self.scope.iter().rev().find(|(bound, _)| *bound == var).map(|(_, binding)| binding)
    }

    pub(super) fn label(&self, label: &LabelTerm) -> Operand {
        match label {
            LabelTerm::Text(text) => Operand::label(text),
            LabelTerm::Var(var) => match self.binding(*var) {
                Some(Binding::Label(operand)) => operand.clone(),
                _ => unreachable!("the checker binds every label variable"),
            },
        }
    }
}
