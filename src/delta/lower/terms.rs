//! Terms.

use super::binding::Binding;
use super::elements::Unroll;
use super::frames::{Task, TaskKind};
use super::item::{Item, Items, Sequence};
use super::lowering::Lowering;
use super::origins::Origin;
use super::set::{Branch, Known, Set, SetForm};
use crate::delta::check::tree::{Collect, Conditional, ExpressionKind, Let, Term};
use crate::ir::{Body, Operand, any_of, is_false, negation, same};

impl Lowering {
    pub(super) fn term(&mut self, term: &Term) -> Set {
        if self.is_too_large() {
            return Set::empty();
        }
        let mark = self.mark();
        match term {
            Term::Var(var) => match self.binding(*var) {
                Some(Binding::Set(set)) => set.clone(),
                Some(Binding::Item(item)) => item.member(),
                _ => unreachable!("the checker binds every set variable"),
            },
            Term::Name(name) => {
                let id = Operand::from(self.program.name(name));
                let task =
                    Task { kind: TaskKind::Name, sets: Vec::new(), labels: vec![id.clone()] };
                self.once(task, |_| Set::id(id, [Origin::Stored].into()))
            }
            Term::Enumerate(elements) => {
                let branches = elements.iter().map(|(label, member)| Branch {
                    body: Body::new(),
                    label: self.label(label),
                    member: self.term(member),
                });
                let branches = branches.collect();
                self.set_of(mark, branches)
            }
            Term::Flatten(sets) => {
                let sets = self.term(sets);
                self.flatten(&sets)
            }
            Term::Union(terms) => {
                let sets: Vec<_> = terms.iter().map(|term| self.term(term)).collect();
                let branches = sets.iter().flat_map(|set| self.branches(set)).collect();
                self.set_of(mark, branches)
            }
            Term::Collect(collect) => self.at(&collect.place, |this| this.collect(collect)),
            Term::Closure(start, place) => {
                let start = self.term(start);
                self.at(place, |this| this.closure(&start))
            }
            Term::Recursion(recursion) => {
                self.at(&recursion.place, |this| this.recursion(recursion))
            }
            Term::Decorate { graph, vertex, place } => {
                let (graph, vertex) = (self.term(graph), self.term(vertex));
                self.at(place, |this| this.decorate(&graph, &vertex))
            }
            Term::If(conditional) => self.conditional(conditional),
            Term::Let(local) => self.local(local, Self::term),
            Term::Call(call) => self.call_term(call),
            Term::Table(select) => self.table_term(select),
            Term::Value(expression) => {
                let (is_path, mut branches) =
                    (matches!(*expression.kind, ExpressionKind::Path(..)), Vec::new());
                for Items { sequence: Sequence { body, .. }, item } in self.items(expression) {
                    match &item {
                        Item::Element(element) if is_path => branches.push(Branch {
                            body,
                            label: element.label.clone(),
                            member: item.member(),
                        }),
                        _ => branches.extend(
                            self.branches(&item.member())
                                .into_iter()
                                .map(|branch| branch.after(&body)),
                        ),
                    }
                }
                self.set_of(mark, branches)
            }
            Term::Count(counted, quotation) => {
                let counted = self.term(counted);
                let (body, label) = self.count(&counted, quotation);
                self.set_of(mark, vec![Branch { body, label, member: Set::empty() }])
            }
        }
    }

    pub(super) fn local<B, R>(&mut self, local: &Let<B>, lower: fn(&mut Self, &B) -> R) -> R {
        let value = Binding::Set(self.term(&local.value));
        self.bound([(local.var, value)], |this| lower(this, &local.body))
    }

    fn flatten(&mut self, sets: &Set) -> Set {
        if let Some([only]) = sets.as_enumeration() {
            return only.member.clone();
        }
        let mark = self.mark();
        let mut branches = Vec::new();
        for outer in self.branches(sets) {
            let inner = self.branches(&outer.member);
            branches.extend(inner.into_iter().map(|inner| inner.after(&outer.body)));
        }
        self.set_of(mark, branches)
    }

    fn collect(&mut self, collect: &Collect) -> Set {
        let mark = self.mark();
        let elements = self.generate(&collect.generators, Unroll::Enumerations, &mut |this| {
            let mark = this.mark();
            let condition = this.formula(&collect.condition);
            if is_false(&condition) {
                return Vec::new();
            }
            let member = this.guarded(mark, &condition, |this| this.term(&collect.member));
            vec![(condition, (this.label(&collect.label), member))]
        });
        let branches =
            elements.into_iter().map(|(body, (label, member))| Branch { body, label, member });
        self.set_of(mark, branches.collect())
    }

    fn conditional(&mut self, conditional: &Conditional<Term>) -> Set {
        let mark = self.mark();
        let holds = self.formula(&conditional.condition);
        let holds = self.compact(mark, holds);
        if holds.is_empty() || is_false(&holds) {
            return self.term(if holds.is_empty() {
                &conditional.then
            } else {
                &conditional.otherwise
            });
        }
        let cases = [(holds.clone(), &conditional.then), (negation(holds), &conditional.otherwise)]
            .map(|(guard, term)| (self.guarded(mark, &guard, |this| this.term(term)), guard));
        if cases.iter().all(|(set, _)| matches!(set.shape(), SetForm::Listed(_))) {
            let mut branches = Vec::new();
            for (set, guard) in &cases {
                branches.extend(self.branches(set).into_iter().map(|branch| branch.after(guard)));
            }
            return self.set_of(mark, branches);
        }
        // Choosing between ids lets a named set keep its name.
        let id = self.fresh();
        let mut choice = Known { body: Body::new(), id: id.into(), origins: [].into() };
        choice.body = any_of(cases.map(|(set, guard)| {
            let known = self.guarded(mark, &guard, |this| this.identify(&set));
            choice.origins.extend(known.origins);
            [guard, known.body, same(id.into(), known.id)].concat()
        }));
        let inputs = Set::known(choice.clone(), mark).free().clone();
        choice.body = self.named("chosen", &inputs, &[id].into(), choice.body);
        Set::known(choice, mark)
    }
}
