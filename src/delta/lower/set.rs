//! The value of a term, as far as it is known before the run.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use foldhash::HashMap;

use super::origins::{Origin, Origins};
use crate::ir::{Body, Literal, Operand, RelationId, Var, Vars, is_false, vars_of};

/// Shared and immutable; two are equal when they are the same allocation.
#[derive(Clone)]
pub(super) struct Set(Rc<(Vars, SetForm)>);

#[derive(Clone)]
pub(super) enum SetForm {
    Known(Known),
    /// The union of what the branches generate.
    Listed(Vec<Branch>),
}

/// A set that has an id at run time.
#[derive(Clone)]
pub(super) struct Known {
    /// Binds `id`, and has exactly one solution.
    pub(super) body: Body,
    pub(super) id: Operand,
    pub(super) origins: Origins,
}

/// `label:member`, for each solution of `body`.
#[derive(Clone)]
pub(super) struct Branch {
    pub(super) body: Body,
    pub(super) label: Operand,
    pub(super) member: Set,
}

impl Branch {
    /// The variables that tell its elements apart.
    pub(super) fn element_vars(&self) -> Vars {
        self.member.free().iter().copied().chain(self.label.var()).collect()
    }

    pub(super) fn after(mut self, body: &Body) -> Self {
        self.body.splice(0..0, body.iter().cloned());
        self
    }
}

impl Set {
    pub(super) fn empty() -> Self {
        Self(Rc::new((Vars::new(), SetForm::Listed(Vec::new()))))
    }

    /// Variables from `mark` on are local to the set.
    pub(super) fn listed(mut branches: Vec<Branch>, mark: Var) -> Self {
        branches.retain(|branch| !is_false(&branch.body));
        let vars =
            branches.iter().flat_map(|branch| &vars_of(&branch.body) | &branch.element_vars());
        Self(Rc::new((vars.filter(|var| *var < mark).collect(), SetForm::Listed(branches))))
    }

    pub(super) fn known(known: Known, mark: Var) -> Self {
        let vars = vars_of(&known.body).into_iter().chain(known.id.var());
        Self(Rc::new((vars.filter(|var| *var < mark).collect(), SetForm::Known(known))))
    }

    pub(super) fn id(id: impl Into<Operand>, origins: Origins) -> Self {
        if origins.is_empty() {
            return Self::empty();
        }
        Self::known(Known { body: Body::new(), id: id.into(), origins }, Var(u32::MAX))
    }

    pub(super) fn free(&self) -> &Vars {
        &self.0.0
    }

    pub(super) fn shape(&self) -> &SetForm {
        &self.0.1
    }

    /// The stored set whose elements it merely lists, as `First(Pair(a, b))` does, or itself.
    pub(super) fn original(&self) -> Self {
        if let SetForm::Listed(branches) = self.shape()
            && let [Branch { body, label, member }] = branches.as_slice()
            && let [Literal::Atom(RelationId::EDGE, edge)] = body.as_slice()
            && let SetForm::Known(Known { id, .. }) = member.shape()
            && edge[1..] == [label.clone(), id.clone()]
            && edge[1..]
                .iter()
                .all(|cell| cell.var().is_some_and(|var| !self.free().contains(&var)))
        {
            return Self::id(edge[0].clone(), [Origin::Stored].into());
        }
        self.clone()
    }

    /// Its elements, if it is a plain `{l:t, …}`.
    pub(super) fn as_enumeration(&self) -> Option<&[Branch]> {
        match self.shape() {
            SetForm::Listed(branches) if branches.iter().all(|branch| branch.body.is_empty()) => {
                Some(branches)
            }
            _ => None,
        }
    }

    /// Its elements, if it is an enumeration whose labels certainly differ.
    pub(super) fn as_record(&self) -> Option<&[Branch]> {
        const MAX_FIELDS: usize = 16;
        self.as_enumeration().filter(|fields| {
            let distinct = |(index, field): (usize, &Branch)| {
                field.label.var().is_none()
                    && fields[..index].iter().all(|earlier| earlier.label != field.label)
            };
            fields.len() == 1
                || fields.len() <= MAX_FIELDS && fields.iter().enumerate().all(distinct)
        })
    }

    /// Whether it has at most `limit` nested enumerations and ids, shared ones counted each time.
    pub(super) fn is_smaller_than(&self, limit: usize) -> bool {
        let mut pending = vec![self];
        for _ in 0..limit {
            let Some(set) = pending.pop() else { break };
            pending.extend(set.as_enumeration().into_iter().flatten().map(|field| &field.member));
        }
        pending.is_empty()
    }
}

impl PartialEq for Set {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Set {}

impl Hash for Set {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        Rc::as_ptr(&self.0).hash(hasher);
    }
}

/// Gives new names to all variables but some, so that one body can be used twice in a rule.
pub(super) struct Renaming<'a> {
    kept: &'a Vars,
    /// The count of variables, from which the new ones are drawn.
    vars: &'a mut u32,
    names: HashMap<Var, Var>,
    sets: HashMap<Set, Set>,
}

impl<'a> Renaming<'a> {
    pub(super) fn keeping(kept: &'a Vars, vars: &'a mut u32) -> Self {
        Self { kept, vars, names: HashMap::default(), sets: HashMap::default() }
    }

    fn var(&mut self, var: Var) -> Var {
        if self.kept.contains(&var) {
            return var;
        }
        *self.names.entry(var).or_insert_with(|| {
            *self.vars += 1;
            Var(*self.vars - 1)
        })
    }

    pub(super) fn operand(&mut self, operand: &Operand) -> Operand {
        operand.var().map_or_else(|| operand.clone(), |var| self.var(var).into())
    }

    pub(super) fn body(&mut self, body: &Body) -> Body {
        let mut body = body.clone();
        for literal in &mut body {
            literal.change_operands(&mut |operand| *operand = self.operand(operand));
        }
        body
    }

    pub(super) fn branch(&mut self, branch: &Branch) -> Branch {
        let (body, label) = (self.body(&branch.body), self.operand(&branch.label));
        Branch { body, label, member: self.set(&branch.member) }
    }

    pub(super) fn known(&mut self, known: &Known) -> Known {
        let (body, id) = (self.body(&known.body), self.operand(&known.id));
        Known { body, id, origins: known.origins.clone() }
    }

    pub(super) fn set(&mut self, set: &Set) -> Set {
        if set.free().is_subset(self.kept) {
            return set.clone();
        }
        if let Some(renamed) = self.sets.get(set) {
            return renamed.clone();
        }
        let free = set.free().iter().map(|var| self.var(*var)).collect();
        let shape = match set.shape() {
            SetForm::Known(known) => SetForm::Known(self.known(known)),
            SetForm::Listed(branches) => {
                SetForm::Listed(branches.iter().map(|branch| self.branch(branch)).collect())
            }
        };
        let renamed = Set(Rc::new((free, shape)));
        self.sets.insert(set.clone(), renamed.clone());
        renamed
    }
}
