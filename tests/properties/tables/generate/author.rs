//! What is known while a query is being made.

use fastrand::Rng;

use super::Theme;
use crate::data::pick;
use crate::tables::ast::{Expr, Name};
use crate::tables::store::{NodeId, Store};

/// An expression with one of the sets that it reaches, whose labels suggest the next step.
#[derive(Clone)]
pub struct Sampled {
    pub expr: Expr,
    pub sample: NodeId,
}

#[derive(Clone, Default)]
pub struct Scope {
    pub variables: Vec<Sampled>,
    pub labels: Vec<Name>,
}

pub struct Author<'a> {
    pub rng: &'a mut Rng,
    pub theme: Theme,
    pub store: &'a Store,
    pub file: usize,
    names: Name,
}

impl<'a> Author<'a> {
    pub fn new(rng: &'a mut Rng, theme: Theme, store: &'a Store, file: usize) -> Self {
        Self { rng, theme, store, file, names: 0 }
    }

    pub fn name(&mut self) -> Name {
        self.names += 1;
        self.names
    }

    pub fn one_in(&mut self, many: u8) -> bool {
        self.rng.u8(..many) == 0
    }

    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        pick(self.rng, items)
    }

    /// Mostly the latest.
    pub fn variable(&mut self, scope: &Scope) -> Option<Sampled> {
        let latest = scope.variables.last()?;
        Some(if self.one_in(2) { latest.clone() } else { self.pick(&scope.variables) })
    }
}
