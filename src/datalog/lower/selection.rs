//! Relations that keep only some of the rows that their rules derive.
//!
//! In a loop, each round chooses among the rows that were kept before and those derived from them.
//! So what a row has led to outlives it, and yet goes when the facts behind it do.

use super::lowering::{Lowering, columns, copy};
use crate::datalog::flat::{Clause, Condition, Relation, RelationIndex, Selection};
use crate::ir::{
    Collation, Definition, Literal, LoopId, Operand, Reducer, RelationId, Rule, SortKey, Test, Var,
    Vars,
};
use crate::model::Comparison;

impl<'a> Lowering<'a> {
    /// The rules for the rows that are kept of those that `rules` derive.
    pub(super) fn select(
        &mut self,
        index: RelationIndex,
        mut rules: Vec<Rule>,
        cycle: Option<LoopId>,
    ) -> Vec<Rule> {
        let relation = &self.checked.relations[index];
        let (arity, previous) = (relation.columns.len(), cycle.and(self.ids[index]));
        let best = match &relation.selection {
            Selection::All => return rules,
            Selection::Best(key) => Some(*key),
            Selection::Undominated(clauses) => as_order(clauses),
            Selection::Choice(_) => None,
        };
        if let Some(key) = best {
            rules.extend(previous.map(|it| copy(it, arity)));
            let group = Vec::from_iter((0..arity).filter(|&it| it != key.column));
            return vec![self.first_of_groups(relation, rules, &group, &[key])];
        }
        let derived = self.program.rules(&relation.name, arity, rules);
        match (&relation.selection, previous.zip(cycle)) {
            (Selection::Choice(keys), Some((previous, _))) => {
                vec![self.chosen(relation, keys, [derived, previous]), copy(previous, arity)]
            }
            (_, Some((previous, cycle))) => {
                vec![self.undominated_in_loop(index, [derived, previous], cycle)]
            }
            (_, None) => {
                let pairs = self.dominated_pairs(index, derived);
                vec![but(derived, &[Literal::Atom(pairs, columns(0..2 * arity))], arity)]
            }
        }
    }

    /// Of the rows that `rules` give and that agree in `group`, the first in the order of `keys`.
    fn first_of_groups(
        &mut self,
        relation: &Relation,
        mut rules: Vec<Rule>,
        group: &[usize],
        keys: &[SortKey],
    ) -> Rule {
        let (name, arity) = (&relation.name, relation.columns.len());
        let order = Vec::from_iter(group.iter().copied().chain(keys.iter().map(|key| key.column)));
        rules
            .iter_mut()
            .for_each(|rule| rule.head = order.iter().map(|&at| rule.head[at].clone()).collect());
        let rows = self.program.rules(name, arity, rules);
        let keys = keys
            .iter()
            .zip(group.len()..)
            .map(|(key, column)| SortKey { column, ..*key })
            .collect();
        let first = Definition::Reduce {
            rows,
            group: group.len(),
            reducer: Reducer::Top { keys, limit: 1 },
        };
        let first = self.program.define(name, arity, first);
        Rule::new(
            columns(0..arity),
            vec![Literal::atom(first, order.iter().map(|&at| Var(at as u32)))],
        )
    }

    /// Some of the derived rows that share no key with each other, or with one of the previous round.
    fn chosen(
        &mut self,
        relation: &Relation,
        keys: &[Vec<usize>],
        [derived, previous]: [RelationId; 2],
    ) -> Rule {
        let arity = relation.columns.len();
        let taken = keys.iter().zip(1..).map(|(key, own)| {
            let operand =
                |at: usize| Var(if key.contains(&at) { at } else { own * arity + at } as u32);
            Literal::atom(previous, (0..arity).map(operand))
        });
        let free = but(derived, &Vec::from_iter(taken), arity);
        keys.iter().fold(free, |rule, key| {
            let (group, rest): (Vec<_>, Vec<_>) = (0..arity).partition(|at| key.contains(at));
            let by = |column: usize| SortKey {
                column,
                collation: relation.columns[column].of_type.collation(),
                is_descending: false,
            };
            self.first_of_groups(
                relation,
                vec![rule],
                &group,
                &Vec::from_iter(rest.into_iter().map(by)),
            )
        })
    }

    /// Each of `rows` with each that dominates it.
    fn dominated_pairs(&mut self, index: RelationIndex, rows: RelationId) -> RelationId {
        let (relation, outer) = (&self.checked.relations[index], self.ids[index].replace(rows));
        let pair = |clause: &'a Clause| {
            let head = clause.body[..2].iter().flat_map(|it| operands(it).to_vec()).collect();
            self.rule_with(clause, &clause.body, head, clause.order.as_deref())
        };
        let rules = relation.subsumptions().iter().map(pair).collect();
        self.ids[index] = outer;
        self.program.rules("dominated", 2 * relation.columns.len(), rules)
    }

    /// A row has one chance, in the round in which it is first derived, so the loop ends whatever
    /// the order is like. It is rejected if any dominates it, and later goes if one that stays does.
    fn undominated_in_loop(
        &mut self,
        index: RelationIndex,
        [derived, previous]: [RelationId; 2],
        cycle: LoopId,
    ) -> Rule {
        let arity = self.checked.relations[index].columns.len();
        let seen = self.program.previous("seen", arity, cycle);
        self.program.close(seen, vec![copy(seen, arity), copy(derived, arity)]);
        let fresh = self
            .program
            .rule("fresh", but(derived, &[Literal::Atom(seen, columns(0..arity))], arity));
        let rivals =
            self.program.rules("rivals", arity, vec![copy(previous, arity), copy(fresh, arity)]);
        let pair = Literal::Atom(self.dominated_pairs(index, rivals), columns(0..2 * arity));
        let rejected = Rule::new(
            columns(0..arity),
            vec![Literal::Atom(fresh, columns(0..arity)), pair.clone()],
        );
        let rejected = self.program.rule("rejected", rejected);
        let stays = Literal::Not(vec![Literal::Atom(rejected, columns(arity..2 * arity))]);
        let lost = self.program.rules(
            "lost",
            arity,
            vec![copy(rejected, arity), Rule::new(columns(0..arity), vec![pair, stays])],
        );
        but(rivals, &[Literal::Atom(lost, columns(0..arity))], arity)
    }
}

/// The rows of `relation` for which none of `atoms` holds.
fn but(relation: RelationId, atoms: &[Literal], arity: usize) -> Rule {
    let mut rule = copy(relation, arity);
    rule.body.extend(atoms.iter().map(|atom| Literal::Not(vec![atom.clone()])));
    rule
}

fn operands(atom: &Condition) -> &[Operand] {
    if let Condition::Atom { operands, .. } = atom { operands } else { &[] }
}

/// The order, if all that `clauses` do is to keep the least or greatest number in one column.
fn as_order(clauses: &[Clause]) -> Option<SortKey> {
    let [Clause { body, .. }] = clauses else { return None };
    let [worse, better, Condition::Test(Test::Cells(numeric, order), [left, right], _), _differ] =
        &body[..]
    else {
        return None;
    };
    let (worse, better) = (operands(worse), operands(better));
    let column = worse.iter().zip(better).position(|(one, other)| one != other)?;
    let vars: Vars = worse.iter().chain(better).map(Operand::var).collect::<Option<_>>()?;
    let is_plain = vars.len() == worse.len() + 1 && worse[column + 1..] == better[column + 1..];
    let order = match (&worse[column], &better[column]) {
        pair if pair == (left, right) => *order,
        pair if pair == (right, left) => order.flipped(),
        _ => return None,
    };
    let is_descending = matches!(order, Comparison::Less | Comparison::LessOrEqual);
    is_plain.then_some(SortKey { column, collation: Collation::Cells(*numeric), is_descending })
}
