//! Iteration over the elements of a set.

use super::binding::Binding;
use super::context::MAX_COPIED;
use super::lowering::Lowering;
use super::origins::Origins;
use super::set::{Branch, Renaming, Set, SetForm};
use super::values::Scalar;
use crate::delta::check::tree;
use crate::delta::check::tree::{Binder, Generator, LabelBinder};
use crate::ir::{Body, Literal, Operand, Var, any_of, is_false, same, size_of, vars_of};

/// How many copies of a subterm may be made, to see each element of an enumeration on its own.
const MAX_UNROLLED: usize = 8;

/// Which sets may be taken branch by branch.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Unroll {
    /// To make a set: one branch keeps it in a form that later products and recursions can fuse.
    Enumerations,
    /// To decide a formula: each operand of a union can then be joined on its own.
    Unions,
}

/// What a piece of a query yields, each under the body that generates it.
pub(super) type Yield<R> = Vec<(Body, R)>;

impl Lowering {
    /// The branches of `set`, with variables of their own.
    pub(super) fn branches(&mut self, set: &Set) -> Vec<Branch> {
        self.branches_labelled(set, None)
    }

    fn branches_labelled(&mut self, set: &Set, label: Option<&Operand>) -> Vec<Branch> {
        let mut branches: Vec<Branch> = match set.shape() {
            SetForm::Listed(branches) => branches
                .iter()
                .map(|branch| {
                    let mut branch = Renaming::keeping(set.free(), &mut self.vars).branch(branch);
                    if let Some(label) = label {
                        branch.body.extend(same(branch.label, label.clone()));
                        branch.label = label.clone();
                    }
                    branch
                })
                .collect(),
            SetForm::Known(_) => {
                let known = self.identify(set);
                let label = label.cloned().unwrap_or_else(|| self.fresh().into());
                let member = self.fresh();
                let body =
                    self.element_of(&known.origins, [known.id, label.clone(), member.into()]);
                let member = Set::id(member, self.sites.members(&known.origins));
                vec![Branch { body, label, member }.after(&known.body)]
            }
        };
        branches.retain(|branch| !is_false(&branch.body));
        branches
    }

    /// The elements of `set` with `label`, or with any, as one branch.
    pub(super) fn only_branch(&mut self, set: &Set, label: Option<&Operand>) -> Option<Branch> {
        let mark = self.mark();
        let mut branches = self.branches_labelled(set, label);
        if branches.len() <= 1 {
            return branches.pop();
        }
        if set.free().is_empty() && set.as_enumeration().is_some() {
            let built = self.built(set);
            return self.only_branch(&built, label);
        }
        let mut merged = self.merge(mark, branches);
        if let Some(label) = label {
            merged.body.extend(same(merged.label, label.clone()));
            merged.label = label.clone();
        }
        Some(merged)
    }

    /// One branch that generates what all of `branches`, made since `mark`, do.
    fn merge(&mut self, mark: Var, branches: Vec<Branch>) -> Branch {
        let (label, member) = (self.fresh(), self.fresh());
        let mut origins = Origins::new();
        let mut bodies = Vec::new();
        for branch in branches {
            let vars = &vars_of(&branch.body) | &branch.element_vars();
            let inputs = vars.range(..mark).copied().collect();
            let (body, own_label, own) = self.identify_member(mark, &inputs, branch);
            origins.extend(own.origins);
            let outputs = [same(label.into(), own_label), same(member.into(), own.id)].concat();
            bodies.push([body, own.body, outputs].concat());
        }
        Branch { body: any_of(bodies), label: label.into(), member: Set::id(member, origins) }
    }

    /// Lowers something once for the elements of `set`, or once for each if they are few.
    pub(super) fn for_elements<R>(
        &mut self,
        set: &Set,
        label: Option<&Operand>,
        unroll: Unroll,
        lower: &mut dyn FnMut(&mut Self, &Branch) -> Yield<R>,
    ) -> Yield<R> {
        let mark = self.mark();
        let may_unroll = unroll == Unroll::Unions || set.as_enumeration().is_some();
        let few = may_unroll.then(|| self.branches_labelled(set, label));
        let few = few.filter(|branches| branches.len() * self.unrolled <= MAX_UNROLLED);
        let branches = few.unwrap_or_else(|| self.only_branch(set, label).into_iter().collect());
        let outer = self.unrolled;
        self.unrolled *= branches.len();
        let mut yielded = Vec::new();
        for branch in branches {
            let inner = self.within(mark, &branch.body, |this| lower(this, &branch));
            yielded.extend(after(&branch.body, inner));
        }
        self.unrolled = outer;
        yielded
    }

    /// Some element of `set` with `label`, or with any, satisfies `condition`.
    pub(super) fn some_element(
        &mut self,
        set: &Set,
        label: Option<&Operand>,
        condition: &mut dyn FnMut(&mut Self, &Branch) -> Body,
    ) -> Body {
        let found = self.for_elements(set, label, Unroll::Unions, &mut |this, branch| {
            vec![(condition(this, branch), ())]
        });
        any_of(found.into_iter().map(|(body, ())| body))
    }

    /// Lowers something with the variables of `generators` in scope.
    pub(super) fn generate<R>(
        &mut self,
        generators: &[Generator],
        unroll: Unroll,
        lower: &mut dyn FnMut(&mut Self) -> Yield<R>,
    ) -> Yield<R> {
        let Some((first, rest)) = generators.split_first() else { return lower(self) };
        match first {
            Generator::Elements(binder) => {
                let range = self.term(&binder.range);
                self.for_elements(
                    &range,
                    self.wanted_label(binder).as_ref(),
                    unroll,
                    &mut |this, branch| {
                        this.bound(bindings(binder, branch), |this| {
                            this.generate(rest, unroll, lower)
                        })
                    },
                )
            }
            Generator::Items(var, expression) => {
                let mark = self.mark();
                let ways = self
                    .items(expression)
                    .into_iter()
                    .map(|it| (it.sequence.body, Binding::Item(it.item)));
                self.for_bindings((mark, *var), ways.collect(), &mut |this| {
                    this.generate(rest, unroll, lower)
                })
            }
            Generator::Labels(var, expression) => {
                let mark = self.mark();
                let Scalar { body, value, .. } = self.some_value(expression, false);
                self.for_bindings((mark, *var), vec![(body, Binding::Label(value))], &mut |this| {
                    this.generate(rest, unroll, lower)
                })
            }
            Generator::Path { start, legs } => {
                let start = self.term(start);
                self.follow(&start, legs, &mut |this| this.generate(rest, unroll, lower))
            }
        }
    }

    pub(super) fn wanted_label(&self, binder: &Binder) -> Option<Operand> {
        match &binder.label {
            LabelBinder::Only(label) => Some(self.label(label)),
            LabelBinder::Declare(_) => None,
        }
    }

    /// Lowers something once for each way in which `var` is bound.
    fn for_bindings<R>(
        &mut self,
        (mark, var): (Var, tree::Var),
        ways: Vec<(Body, Binding)>,
        lower: &mut dyn FnMut(&mut Self) -> Yield<R>,
    ) -> Yield<R> {
        let each = |(body, binding): (Body, Binding)| {
            let inner = self.within(mark, &body, |this| this.bound([(var, binding)], &mut *lower));
            Vec::from_iter(after(&body, inner))
        };
        ways.into_iter().flat_map(each).collect()
    }

    /// The set of `branches`, made since `mark`, in a form that is cheap to use many times.
    pub(super) fn set_of(&mut self, mark: Var, branches: Vec<Branch>) -> Set {
        let set = Set::listed(branches, mark);
        if !self.options.optimise {
            return self.built(&set);
        }
        let SetForm::Listed(branches) = set.shape() else { return set };
        let size: usize = branches.iter().map(|branch| 1 + size_of(&branch.body)).sum();
        // The elements of existing sets are no more than the edges, so storing them is safe.
        let is_selection = set.free().is_empty()
            && branches.iter().all(|branch| matches!(branch.member.shape(), SetForm::Known(_)))
            && size > 2;
        if set.as_enumeration().is_some() {
            return if size > MAX_COPIED { self.built(&set) } else { set };
        }
        if size <= MAX_COPIED && !is_selection {
            return set;
        }
        let mark = self.mark();
        let Some(mut branch) = self.only_branch(&set, None) else { return Set::empty() };
        let outputs = &branch.element_vars() - set.free();
        branch.body = self.named("selected", set.free(), &outputs, branch.body);
        Set::listed(vec![branch], mark)
    }
}

pub(super) fn after<R>(body: &[Literal], yielded: Yield<R>) -> impl Iterator<Item = (Body, R)> {
    yielded.into_iter().map(move |(rest, item)| ([body, &rest].concat(), item))
}

pub(super) fn bindings(binder: &Binder, branch: &Branch) -> Vec<(tree::Var, Binding)> {
    let mut bindings = vec![(binder.member, Binding::Set(branch.member.clone()))];
    if let LabelBinder::Declare(var) = binder.label {
        bindings.push((var, Binding::Label(branch.label.clone())));
    }
    bindings
}
