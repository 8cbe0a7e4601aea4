//! Puts the rules of an `inline` relation in the place of its atoms. The head of such a rule may
//! have variables that only its readers bind.

use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;

use super::clause::shift_operand;
use super::grounding::is_grounded;
use super::{Clause, Condition, Origin, Relation, RelationIndex, Selection};
use crate::datalog::syntax::Mistakes;
use crate::ir::{Operand, Vars};

/// Past so many forms of one rule, a relation that can stand alone is computed instead.
const MAX_FORMS: usize = 32;

struct Inlined {
    clauses: Vec<Clause>,
    stands_alone: bool,
}

/// `max_size` bounds the conditions that this makes.
pub(crate) fn inline(relations: &mut [Relation], max_size: usize, mistakes: &mut Mistakes) {
    let mut reads = DiGraphMap::<RelationIndex, ()>::new();
    for (index, relation) in relations.iter().enumerate().filter(|(_, it)| can_inline(it)) {
        reads.add_node(index);
        for clause in &relation.clauses {
            clause.each_read(|read, _, _| {
                _ = can_inline(&relations[read]).then(|| reads.add_edge(index, read, ()))
            });
        }
    }
    let is_acyclic =
        |members: &Vec<_>| members.len() == 1 && !reads.contains_edge(members[0], members[0]);
    let first: Vec<_> = kosaraju_scc(&reads).into_iter().filter(is_acyclic).flatten().collect();
    let mut inliner = Inliner { inlined: relations.iter().map(|_| None).collect(), room: max_size };
    let others = (0..relations.len()).filter(|_| !first.is_empty());
    for (turn, index) in first.iter().copied().chain(others).enumerate() {
        if inliner.inlined[index].is_some() {
            continue;
        }
        let relation = &mut relations[index];
        let origin = relation.origin;
        for (skipped, clauses) in [0, 2].into_iter().zip(relation.clause_lists()) {
            let forms =
                std::mem::take(clauses).into_iter().map(|clause| inliner.forms(clause, skipped));
            match (forms.collect::<Option<Vec<_>>>(), origin) {
                (Some(forms), _) => *clauses = forms.concat(),
                (None, Origin::Defined(span)) => mistakes
                    .report(span, "inlining makes these rules too large; raise --max-query-size"),
                (None, _) => {}
            }
        }
        inliner.inlined[index] = (turn < first.len()).then(|| Inlined::of(relation));
    }
}

fn can_inline(relation: &Relation) -> bool {
    relation.is_inline
        && matches!(relation.selection, Selection::All)
        && relation.files.is_empty()
        && !relation.clauses.is_empty()
        && relation.clauses.iter().all(|clause| clause.counter().is_none())
}

impl Inlined {
    fn of(relation: &Relation) -> Self {
        let fact = |row: &Vec<_>| Clause {
            head: row.iter().cloned().map(Operand::Constant).collect(),
            body: Vec::new(),
            variables: Vec::new(),
            order: None,
        };
        let clauses =
            relation.clauses.iter().cloned().chain(relation.facts.iter().map(fact)).collect();
        Self { clauses, stands_alone: relation.clauses.iter().all(is_grounded) }
    }
}

struct Inliner {
    inlined: Vec<Option<Inlined>>,
    room: usize,
}

impl Inliner {
    /// The clauses that do the work of `clause`, whose first conditions are to stay.
    fn forms(&mut self, mut clause: Clause, skipped: usize) -> Option<Vec<Clause>> {
        let conditions = clause.body.split_off(skipped);
        let mut forms = vec![clause];
        for condition in conditions {
            let (is_negated, atom) = match &condition {
                Condition::Not { body, .. } => (
                    true,
                    body.iter()
                        .position(|it| matches!(it, Condition::Atom { .. }))
                        .map(|at| &body[at]),
                ),
                other => (false, Some(other)),
            };
            let found = match atom {
                Some(Condition::Atom { relation, operands, .. }) => {
                    self.inlined[*relation].as_ref().map(|it| (it, operands))
                }
                _ => None,
            };
            let is_worthwhile = |(inlined, _): &(&Inlined, _)| {
                !inlined.stands_alone || forms.len() * inlined.clauses.len() <= MAX_FORMS
            };
            let Some((inlined, operands)) = found.filter(is_worthwhile) else {
                forms.iter_mut().for_each(|form| form.body.push(condition.clone()));
                continue;
            };
            let sizes = inlined.clauses.iter().map(|it| it.body.len() + forms[0].body.len() + 1);
            self.room = self.room.checked_sub(forms.len() * sizes.sum::<usize>())?;
            if is_negated {
                forms.iter_mut().for_each(|form| {
                    exclude(form, (&condition.vars(), condition.inner()), inlined, operands)
                });
                continue;
            }
            let extended = |(form, used): (&Clause, &Clause)| {
                let mut form = form.clone();
                let body = instance(&mut form, used, operands);
                form.body.extend(body);
                form
            };
            forms = forms
                .iter()
                .flat_map(|form| inlined.clauses.iter().map(move |it| (form, it)))
                .map(extended)
                .collect();
        }
        Some(forms)
    }
}

/// Adds a negation of each clause. `negated` is the body that holds the atom, and what it shares.
fn exclude(
    form: &mut Clause,
    (shared, negated): (&Vars, &[Condition]),
    inlined: &Inlined,
    operands: &[Operand],
) {
    for used in &inlined.clauses {
        let mut body = instance(form, used, operands);
        body.extend(negated.iter().filter(|it| !matches!(it, Condition::Atom { .. })).cloned());
        form.body.push(Condition::Not { shared: shared.clone(), body });
    }
}

/// The conditions under which `used` gives `operands`, with variables that are new to `form`.
fn instance(form: &mut Clause, used: &Clause, operands: &[Operand]) -> Vec<Condition> {
    let (by, mut body) = (form.variables.len() as u32, used.body.clone());
    form.variables.extend_from_slice(&used.variables);
    form.order = None;
    body.iter_mut().for_each(|condition| condition.shift(by));
    for (mut own, given) in used.head.iter().cloned().zip(operands) {
        shift_operand(&mut own, by);
        body.push(Condition::Same(own, given.clone()));
    }
    body
}
