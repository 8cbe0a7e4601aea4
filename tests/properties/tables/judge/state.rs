//! What the judge works with.

use std::collections::BTreeMap;
use std::rc::Rc;

use crate::tables::ast::{Expr, Name};
use crate::tables::store::{Occurrence, Store};
use crate::universe::{Set, Universe};

/// Steps of evaluation. Larger cases mostly cost time.
const FUEL: usize = 4_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stop {
    /// The query has to fail, with exit status 3.
    Error,
    /// The contract allows more than one outcome, or the query is too costly to judge.
    Unspecified,
}

pub type Judged<T> = Result<T, Stop>;

pub fn specified(condition: bool) -> Judged<()> {
    if condition { Ok(()) } else { Err(Stop::Unspecified) }
}

/// For work that an engine may skip, so that its errors may or may not be reported.
pub fn optional<T>(outcome: Judged<T>) -> Judged<T> {
    outcome.or(Err(Stop::Unspecified))
}

#[derive(Clone, PartialEq)]
pub enum Item {
    At(Occurrence),
    /// A link reached by `/@name`, whose value is the id as written.
    Id(Occurrence),
    Number(String),
    Text(String),
}

#[derive(Clone)]
pub struct Sequence<T> {
    pub all: Vec<T>,
    /// False where it follows the elements of a set, which have no order.
    pub ordered: bool,
}

impl<T> Sequence<T> {
    pub fn of(all: impl IntoIterator<Item = T>) -> Self {
        Self { all: all.into_iter().collect(), ordered: true }
    }

    pub fn is_ordered(&self) -> bool {
        self.ordered || self.all.len() < 2
    }
}

#[derive(Clone, Default)]
pub struct Scope {
    pub variables: BTreeMap<Name, Item>,
    pub columns: Rc<BTreeMap<Name, Expr>>,
    /// The rows that the outermost aggregates range over.
    pub group: Option<Rc<Vec<Scope>>>,
}

impl Scope {
    pub fn with(&self, name: Name, item: Item) -> Self {
        let mut scope = self.clone();
        scope.variables.insert(name, item);
        scope
    }

    /// Only shrinking leaves a variable unbound.
    pub fn variable(&self, name: Name) -> Judged<&Item> {
        self.variables.get(&name).ok_or(Stop::Unspecified)
    }
}

#[derive(Clone)]
pub struct Judge {
    pub store: Store,
    pub(super) universe: Universe,
    /// The set that each node of the store denotes.
    pub(super) sets: Vec<Set>,
    fuel: usize,
}

impl Judge {
    pub fn new(store: Store) -> Self {
        let mut universe = Universe::default();
        let sets = universe.import(&store.graph());
        Self { store, universe, sets, fuel: FUEL }
    }

    pub(super) fn spend(&mut self) -> Judged<()> {
        self.fuel = self.fuel.checked_sub(1).ok_or(Stop::Unspecified)?;
        Ok(())
    }
}
