//! What is done to one row at a time: a filter, then a choice of cells.

use serde::{Deserialize, Serialize};

use crate::ir::{Constant, Literal, Operand, Test, Var};

/// `C` is the form of constants: symbolic in a plan, and values once the data is loaded.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Cell<C = Constant> {
    Column(usize),
    Constant(C),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Predicate<C = Constant> {
    Same(Cell<C>, Cell<C>),
    Test(Test, Cell<C>, Cell<C>),
    NotAll(Vec<Predicate<C>>),
    Any(Vec<Vec<Predicate<C>>>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct MapFilterProject<C = Constant> {
    pub(crate) filter: Vec<Predicate<C>>,
    pub(crate) cells: Vec<Cell<C>>,
}

impl Cell {
    /// `operand` in a row whose columns are `vars`.
    pub(super) fn of(operand: &Operand, vars: &[Var]) -> Self {
        match operand {
            Operand::Var(var) => Self::Column(column_of(*var, vars)),
            Operand::Constant(constant) => Self::Constant(constant.clone()),
        }
    }
}

pub(super) fn column_of(var: Var, vars: &[Var]) -> usize {
    vars.iter().position(|held| *held == var).expect("a variable is bound before it is read")
}

impl Predicate {
    /// `literal` reads no relation, and all its variables are among `vars`.
    pub(super) fn of(literal: &Literal, vars: &[Var]) -> Self {
        let all = |body: &Vec<Literal>| body.iter().map(|inner| Self::of(inner, vars)).collect();
        match literal {
            Literal::Same(left, right) => Self::Same(Cell::of(left, vars), Cell::of(right, vars)),
            Literal::Test(test, left, right) => {
                Self::Test(*test, Cell::of(left, vars), Cell::of(right, vars))
            }
            Literal::Not(body) => Self::NotAll(all(body)),
            Literal::Or(bodies) => Self::Any(bodies.iter().map(all).collect()),
            Literal::Atom(..) | Literal::Apply(..) => unreachable!("only what is pure is tested"),
        }
    }
}

impl<C> Predicate<C> {
    fn reads_texts(&self) -> bool {
        match self {
            Self::Same(..) => false,
            Self::Test(test, ..) => test.reads_texts(),
            Self::NotAll(predicates) => predicates.iter().any(Self::reads_texts),
            Self::Any(choices) => choices.iter().flatten().any(Self::reads_texts),
        }
    }

    fn with_cells<D>(&self, cell: &mut impl FnMut(&Cell<C>) -> Cell<D>) -> Predicate<D> {
        let mut all = |predicates: &Vec<Self>| {
            predicates.iter().map(|inner| inner.with_cells(cell)).collect()
        };
        match self {
            Self::Same(left, right) => Predicate::Same(cell(left), cell(right)),
            Self::Test(test, left, right) => Predicate::Test(*test, cell(left), cell(right)),
            Self::NotAll(predicates) => Predicate::NotAll(all(predicates)),
            Self::Any(choices) => Predicate::Any(choices.iter().map(all).collect()),
        }
    }
}

impl<C> MapFilterProject<C> {
    /// Whether it needs the texts of labels, which only the leader of a cluster has.
    pub(crate) fn reads_texts(&self) -> bool {
        self.filter.iter().any(Predicate::reads_texts)
    }

    pub(crate) fn with_cells<D>(
        &self,
        mut cell: impl FnMut(&Cell<C>) -> Cell<D>,
    ) -> MapFilterProject<D> {
        MapFilterProject {
            filter: self.filter.iter().map(|predicate| predicate.with_cells(&mut cell)).collect(),
            cells: self.cells.iter().map(cell).collect(),
        }
    }
}

impl MapFilterProject {
    pub(crate) fn columns(columns: impl IntoIterator<Item = usize>) -> Self {
        Self::cells(columns.into_iter().map(Cell::Column))
    }

    pub(crate) fn cells(cells: impl IntoIterator<Item = Cell>) -> Self {
        Self { filter: Vec::new(), cells: cells.into_iter().collect() }
    }

    /// The columns that it picks, if it does nothing else.
    pub(super) fn as_columns(&self) -> Option<Vec<usize>> {
        let column = |cell: &Cell| match cell {
            Cell::Column(column) => Some(*column),
            Cell::Constant(_) => None,
        };
        self.filter.is_empty().then(|| self.cells.iter().map(column).collect())?
    }

    /// This, then `next`.
    pub(super) fn then(&self, next: &Self) -> Self {
        let mut both = next.with_cells(|cell| match cell {
            Cell::Column(column) => self.cells[*column].clone(),
            constant => constant.clone(),
        });
        both.filter.splice(0..0, self.filter.iter().cloned());
        both
    }
}
