//! What the variables of a query stand for while it is lowered.

use std::rc::Rc;

use super::item::{Item, Sequence};
use super::set::{Renaming, Set};
use crate::delta::check::tree;
use crate::ir::{Body, Operand, Vars};

#[derive(Clone)]
pub(super) enum Binding {
    Set(Set),
    Label(Operand),
    Item(Item),
    Group(Rc<Group>),
}

pub(super) type Bindings = Vec<(tree::Var, Binding)>;

/// The rows of a `select`, before they are grouped.
#[derive(Clone)]
pub(super) struct Group {
    pub(super) rows: Sequence,
    pub(super) bindings: Bindings,
    pub(super) keys: Vec<Operand>,
    /// The variables from outside the `select`.
    pub(super) inputs: Vars,
}

impl Binding {
    pub(super) fn vars(&self) -> Vars {
        match self {
            Self::Set(set) => set.free().clone(),
            Self::Label(label) => label.var().into_iter().collect(),
            Self::Item(item) => item.vars(),
            Self::Group(group) => {
                group.keys.iter().filter_map(Operand::var).chain(group.inputs.clone()).collect()
            }
        }
    }
}

impl Group {
    pub(super) fn of_one_row() -> Self {
        Self {
            rows: Sequence::single(Body::new()),
            bindings: Vec::new(),
            keys: Vec::new(),
            inputs: Vars::new(),
        }
    }

    /// The rows of all groups, with variables of their own. `vars` counts the variables.
    pub(super) fn renamed(&self, vars: &mut u32) -> Self {
        let renaming = &mut Renaming::keeping(&self.inputs, vars);
        let [identity, keys] = [&self.rows.identity, &self.keys]
            .map(|cells| cells.iter().map(|cell| renaming.operand(cell)).collect());
        let rows =
            Sequence { body: renaming.body(&self.rows.body), identity, ..Sequence::default() };
        let rename = |(var, binding): &(tree::Var, Binding)| {
            (
                *var,
                match binding {
                    Binding::Set(set) => Binding::Set(renaming.set(set)),
                    Binding::Label(label) => Binding::Label(renaming.operand(label)),
                    Binding::Item(item) => Binding::Item(item.renamed(renaming)),
                    Binding::Group(_) => unreachable!("no generator binds a group"),
                },
            )
        };
        Self {
            rows,
            bindings: self.bindings.iter().map(rename).collect(),
            keys,
            inputs: self.inputs.clone(),
        }
    }
}
