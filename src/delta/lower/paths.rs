//! Reachability: path expressions and `TC`. Both walk out from their start sets only.

use super::automaton::Automaton;
use super::binding::Binding;
use super::context::columns;
use super::elements::{Yield, after};
use super::frames::{Task, TaskKind};
use super::lowering::Lowering;
use super::origins::Origins;
use super::set::{Branch, Known, Set};
use crate::delta::check::tree::{PathEnd, Pattern};
use crate::ir::{Body, Literal, Operand, RelationId, Rule, Var, Vars, any_of, same};

impl Lowering {
    /// Lowers something with the variables of a path's legs in scope.
    pub(super) fn follow<R>(
        &mut self,
        start: &Set,
        legs: &[(Pattern, PathEnd)],
        lower: &mut dyn FnMut(&mut Self) -> Yield<R>,
    ) -> Yield<R> {
        let Some(((pattern, end), rest)) = legs.split_first() else { return lower(self) };
        let mark = self.mark();
        let (body, reached) = self.walk(start, pattern);
        let yielded = self.within(mark, &body, |this| match end {
            PathEnd::Declare(var) => this.bound([(*var, Binding::Set(reached.clone()))], |this| {
                this.follow(&reached, rest, lower)
            }),
            PathEnd::Equal(term) => {
                let mark = this.mark();
                let wanted = this.term(term);
                let arrived = this.equal(&reached, &wanted);
                let yielded =
                    this.guarded(mark, &arrived, |this| this.follow(&reached, rest, lower));
                after(&arrived, yielded).collect()
            }
        });
        after(&body, yielded).collect()
    }

    /// The sets that `pattern` leads to from `start`.
    fn walk(&mut self, start: &Set, pattern: &Pattern) -> (Body, Set) {
        let mark = self.mark();
        let step = |this: &mut Self, label: Option<Operand>| match this
            .only_branch(start, label.as_ref())
        {
            Some(branch) => (branch.body, branch.member),
            None => (vec![Literal::FALSE], Set::empty()),
        };
        match pattern {
            Pattern::Label(label) => step(self, Some(self.label(label))),
            Pattern::Any => step(self, None),
            _ if repeats(pattern) => {
                let Known { body, id, origins } = self.run_automaton(start, pattern);
                (body, Set::id(id, origins))
            }
            Pattern::Sequence(parts) => {
                parts.iter().fold((Body::new(), start.clone()), |(body, at), part| {
                    let (more, reached) = self.within(mark, &body, |this| this.walk(&at, part));
                    ([body, more].concat(), reached)
                })
            }
            Pattern::Choice(choices) => {
                let walks = choices.iter().map(|choice| self.walk(start, choice)).collect();
                self.any_walk(mark, walks)
            }
            Pattern::Optional(inner) | Pattern::Star(inner) | Pattern::Plus(inner) => {
                let walks = vec![(Body::new(), start.clone()), self.walk(start, inner)];
                self.any_walk(mark, walks)
            }
        }
    }

    fn any_walk(&mut self, mark: Var, walks: Vec<(Body, Set)>) -> (Body, Set) {
        let end = self.fresh();
        let mut origins = Origins::new();
        let body = any_of(walks.into_iter().map(|(body, reached)| {
            let known = self.within(mark, &body, |this| this.identify(&reached));
            origins.extend(known.origins);
            [body, known.body, same(end.into(), known.id)].concat()
        }));
        (body, Set::id(end, origins))
    }

    /// The sets reached, from a relation `(start and label variables, State, Set)`.
    fn run_automaton(&mut self, start: &Set, pattern: &Pattern) -> Known {
        let automaton = Automaton::of(pattern);
        let known = self.identify(start);
        let origins = self.sites.closure(&known.origins);
        let steps: Vec<_> = automaton
            .moves
            .iter()
            .map(|(_, step, _)| step.map(|label| self.label(label)))
            .collect();
        let labels: Vars = steps.iter().flatten().filter_map(Operand::var).collect();
        let key: Vars = labels.iter().copied().chain(known.id.var()).collect();
        let row = |state: usize, set: Operand| {
            let state = (automaton.states > 1).then(|| Operand::label(&state.to_string()));
            columns(&key, state.into_iter().chain([set]))
        };

        let seed = [self.demand(&(start.free() | &labels)), known.body.clone()].concat();
        let mut rules = vec![Rule::new(row(0, known.id), seed)];
        let cycle = self.program.new_loop();
        let previous = self.program.previous("reach", rules[0].head.len(), cycle);
        let [from, any_label, to] = [(); 3].map(|()| Operand::Var(self.fresh()));
        for (&(source, _, target), step) in automaton.moves.iter().zip(steps) {
            let label = step.unwrap_or_else(|| any_label.clone());
            let mut body = vec![Literal::Atom(previous, row(source, from.clone()))];
            body.extend(self.element_of(&origins, [from.clone(), label, to.clone()]));
            rules.push(Rule::new(row(target, to.clone()), body));
        }
        let limit = self.program.close(previous, rules);
        let accepted = |&state: &usize| vec![Literal::Atom(limit, row(state, to.clone()))];
        let body = [known.body, any_of(automaton.accepting.iter().map(accepted))].concat();
        Known { body, id: to, origins }
    }

    pub(super) fn closure(&mut self, start: &Set) -> Set {
        self.once(Task::on(TaskKind::Closure, start), |this| {
            let mark = this.mark();
            let (body, reached) = this.walk(start, &Pattern::Star(Box::new(Pattern::Any)));
            let itself = Branch {
                body: Body::new(),
                label: Operand::label("null"),
                member: this.built(start),
            };
            let below = this.branches(&reached).into_iter().map(|branch| branch.after(&body));
            this.set_of(mark, [itself].into_iter().chain(below).collect())
        })
    }

    /// The sets of `seeds` and their members at any depth. Only sets for which `opens` holds, as
    /// variable 0, are opened.
    pub(super) fn reachable(
        &mut self,
        seeds: RelationId,
        origins: &Origins,
        opens: Body,
    ) -> RelationId {
        let [set, label, member] = [Var(0), Var(1), Var(2)];
        let cycle = self.program.new_loop();
        let previous = self.program.previous("reach", 1, cycle);
        let element = self.element_of(origins, [set, label, member].map(Operand::Var));
        let step = [vec![Literal::atom(previous, [set])], opens, element].concat();
        let rules =
            vec![Rule::new([set], vec![Literal::atom(seeds, [set])]), Rule::new([member], step)];
        self.program.close(previous, rules)
    }
}

fn repeats(pattern: &Pattern) -> bool {
    match pattern {
        Pattern::Label(_) | Pattern::Any => false,
        Pattern::Star(_) | Pattern::Plus(_) => true,
        Pattern::Optional(inner) => repeats(inner),
        Pattern::Sequence(parts) | Pattern::Choice(parts) => parts.iter().any(repeats),
    }
}
