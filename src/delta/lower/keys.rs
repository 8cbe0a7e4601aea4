//! Keys: values that are the same exactly for equal sets, so that equality is a join.
//!
//! A stored set's key is its class. Only `decorate` builds cycles, so any other built set stands
//! at most some height `h` over stored ones. Sets are then equal when their signatures are, taken
//! `h` layers deep, stored sets being unfolded just as far. Anything else is refined as a graph.

use super::lowering::Lowering;
use super::origins::{Origin, Origins};
use super::set::{Known, Set};
use crate::ir::{Body, Constant, Definition, Literal, Operand, RelationId, Rule, Var};

/// Past this height one refinement is a smaller plan than a signature for each layer.
const MAX_LAYERS: u32 = 3;

const SET: Var = Var(0);
const LABEL: Var = Var(1);
const MEMBER: Var = Var(2);
const KEY: Var = Var(3);

/// Sets that need comparable keys.
#[derive(Default)]
pub(super) struct Subjects {
    origins: Origins,
    /// Rules that yield the stored ones among them. Of a site, all sets get keys.
    stored: Vec<Rule>,
}

impl Subjects {
    /// Adds the values that `id` takes under `body`.
    pub(super) fn add(&mut self, id: &Operand, origins: &Origins, body: Body) {
        if origins.contains(&Origin::Stored) {
            self.stored.push(Rule::new([id.clone()], body));
        }
        self.origins.extend(origins);
    }
}

impl Lowering {
    pub(super) fn same_key(&mut self, left: &Set, right: &Set) -> Body {
        let mut subjects = Subjects::default();
        let [left, right] = [left, right].map(|set| self.subject(set, &mut subjects));
        if left.id == right.id {
            return Body::new();
        }
        let (keys, key) = (self.keys(subjects), self.fresh());
        let keyed = |Known { mut body, id, .. }| {
            body.push(Literal::Atom(keys, vec![id, key.into()]));
            body
        };
        [keyed(left), keyed(right)].concat()
    }

    /// The id of `set`, which joins `subjects`.
    pub(super) fn subject(&mut self, set: &Set, subjects: &mut Subjects) -> Known {
        let known = self.identify(set);
        subjects.add(
            &known.id,
            &known.origins,
            [self.demand(set.free()), known.body.clone()].concat(),
        );
        known
    }

    /// A relation `(Set, Key)` that covers `subjects`.
    pub(super) fn keys(&mut self, subjects: Subjects) -> RelationId {
        let Subjects { origins, mut stored } = subjects;
        let height = self.sites.height(&origins);
        if height == Some(0) && !origins.is_empty() {
            return RelationId::CLASS;
        }
        stored.push(Rule::new([Constant::Empty], Body::new()));
        let of_site = |sets: RelationId| {
            let columns = (0..self.program[sets].arity as u32).rev().map(Var);
            Rule::new([SET], vec![Literal::atom(sets, columns)])
        };
        stored.extend(self.sites.among(&origins).map(|site| of_site(site.sets)));
        let sets = self.program.rules("compared", 1, stored);
        match height {
            Some(height @ ..=MAX_LAYERS) => self.signatures(sets, &origins, height),
            _ => self.refinement(sets, &origins),
        }
    }

    fn signatures(&mut self, sets: RelationId, origins: &Origins, height: u32) -> RelationId {
        let is_compared = Literal::atom(sets, [SET]);
        if origins.is_empty() {
            return self
                .program
                .rule("key", Rule::new([Constant::Empty, Constant::Empty], Body::new()));
        }
        if height == 0 {
            return RelationId::CLASS;
        }
        let elements = self.elements_under(is_compared.clone(), origins);
        let is_element = Literal::atom(elements, [SET, LABEL, MEMBER]);
        let members = self.program.rule("compared", Rule::new([MEMBER], vec![is_element.clone()]));
        let member_keys = self.signatures(members, &self.sites.members(origins), height - 1);
        let has_key = Literal::atom(member_keys, [MEMBER, KEY]);
        let rules =
            vec![Rule::new([SET, LABEL, KEY], vec![is_element, has_key]), exists(is_compared)];
        let pairs = self.program.rules("pair", 3, rules);
        self.program.define("key", 2, Definition::Signature(pairs))
    }

    fn refinement(&mut self, sets: RelationId, origins: &Origins) -> RelationId {
        let origins = self.sites.closure(origins);
        let is_compared = Literal::atom(sets, [SET]);
        let row = [SET, LABEL, MEMBER];
        let mut rules = vec![exists(is_compared.clone())];
        let built = self.sites.among(&origins).map(|site| Literal::atom(site.elements, row));
        rules.extend(built.map(|element| Rule::new(row, vec![element])));
        if origins.contains(&Origin::Stored) {
            let seed = |rule: &Rule| Rule::new([MEMBER], rule.body.clone());
            let mut seeds: Vec<_> = rules[1..].iter().map(seed).collect();
            seeds.push(Rule::new([SET], vec![is_compared]));
            let seeds = self.program.rules("compared", 1, seeds);
            let reached = self.reachable(seeds, &[Origin::Stored].into(), Body::new());
            let edge = Literal::atom(RelationId::EDGE, row);
            rules.push(Rule::new(row, vec![Literal::atom(reached, [SET]), edge]));
        }
        let graph = self.program.rules("graph", 3, rules);
        self.program.define("key", 2, Definition::Bisimulation(graph))
    }

    fn elements_under(&mut self, is_set: Literal, origins: &Origins) -> RelationId {
        let row = [SET, LABEL, MEMBER];
        let element = self.element_of(origins, row.map(Operand::Var));
        self.program.rule("unfolded", Rule::new(row, [vec![is_set], element].concat()))
    }
}

/// The row that keeps a set in view though it has no element.
fn exists(is_compared: Literal) -> Rule {
    Rule::new([SET.into(), Operand::NOTHING, Operand::NOTHING], vec![is_compared])
}
