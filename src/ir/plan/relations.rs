//! The operators of each relation.

use std::collections::BTreeSet;

use foldhash::HashMap;

use super::conjunction::Conjunction;
use super::finish::finish;
use super::graph::OperatorGraph;
use super::part::Part;
use super::planner::Planner;
use super::{ExecutionMode, Need, NodeId, Operator, Plan};
use crate::ir::program::{Compared, SetSource};
use crate::ir::{
    Access, Constant, Definition, Input, Operand, Program, Reducer, RelationId, Rule, Var, Vars,
};

impl Plan {
    pub(crate) fn of(program: &Program, mode: ExecutionMode) -> Self {
        Planner::new(program, mode).plan()
    }
}

impl<'a> Planner<'a> {
    pub(super) fn new(program: &'a Program, mode: ExecutionMode) -> Self {
        let mut graph = OperatorGraph::default();
        // A live index folds repeats into counts, which a few cannot overflow.
        graph.max_hidden = u32::from(mode.is_live());
        let results = program.outputs.iter().filter(|output| !program.checks.contains(output));
        let for_checks = &program.needed_by(program.checks.clone())
            - &program.needed_by(results.copied().collect());
        Self {
            program,
            graph,
            relations: HashMap::default(),
            mode,
            needs: BTreeSet::new(),
            for_checks: (for_checks, false),
        }
    }

    pub(super) fn plan(mut self) -> Plan {
        let mut feedback = HashMap::default();
        let live = self.program.live();
        // Oldest first, so that the planner need not recurse far.
        let is_planned_alone = |id: &&RelationId| {
            self.program[**id].place.is_some() && self.program.selection(**id).is_none()
        };
        for id in Vec::from_iter(live.iter().filter(is_planned_alone)) {
            self.relation(*id);
        }
        for id in live {
            if let Definition::Previous { next: Some(next), .. } = self.program[id].definition {
                let next = self.relation(next);
                // Also consolidates, without which changes that cancel could circle for ever.
                feedback.insert(self.relation(id), self.graph.distinct(next));
            }
        }
        let outputs = self.program.outputs.iter().map(|id| self.relation(*id)).collect();
        finish(self.graph, feedback, outputs, self.needs.into_iter().collect(), self.program.built)
    }

    pub(super) fn unit(&mut self) -> Part {
        Part::new(self.graph.unit(), Vec::new())
    }

    pub(super) fn reports_needs(&self) -> bool {
        self.mode.is_lazy() && !self.for_checks.1
    }

    /// Records, for a lazy plan, that an atom is about to be read for the rows of `part`.
    pub(super) fn note_read(
        &mut self,
        relation: RelationId,
        source: Option<&Operand>,
        part: &Part,
    ) {
        let need = match relation {
            RelationId::EDGE => Need::Elements,
            RelationId::CLASS => Need::Class,
            _ => return,
        };
        let Some(source) = source.filter(|_| self.reports_needs()) else { return };
        let unread = self.graph.add(Operator::Input(Input::Unread), 1);
        let need = match (source.var(), need) {
            // Read from every set, it may miss any.
            (Some(var), _) if !part.has(var) => (Need::Elements, unread),
            (Some(var), Need::Elements) => {
                let missed = self.graph.join(part, &Part::new(unread, vec![var]));
                (need, self.graph.cells(&missed, &[var.into()]))
            }
            (None, Need::Elements) => return,
            (_, Need::Class) => (need, self.graph.cells(part, std::slice::from_ref(source))),
        };
        self.needs.insert(need);
    }

    /// The rows of an atom.
    pub(super) fn scan(&mut self, relation: RelationId, operands: &[Operand]) -> Part {
        if relation == RelationId::EDGE {
            let fixed = |column: usize| operands[column].constant().cloned();
            let mut open: Vec<_> =
                operands[..2].iter().filter(|operand| operand.var().is_some()).cloned().collect();
            open.push(operands[2].clone());
            let edges =
                self.graph.add(Operator::Edges { set: fixed(0), label: fixed(1) }, open.len());
            return self.graph.matching(edges, &open);
        }
        let node = self.relation(relation);
        let mut part = self.graph.matching(node, operands);
        let relation = &self.program[relation];
        let is_function = relation.access == Access::Function
            || matches!(relation.definition, Definition::Identify { .. });
        let key = match &relation.definition {
            Definition::Reduce {
                group,
                reducer:
                    Reducer::Top { limit: 1, .. }
                    | Reducer::Sum
                    | Reducer::Average
                    | Reducer::Total(_)
                    | Reducer::Mean(_)
                    | Reducer::List(_),
                ..
            } => Some(*group),
            Definition::Reduce { rows, .. } => self.program[*rows].key,
            _ => relation.key,
        };
        if let Some((key, rest)) = key.map(|key| operands.split_at(key)) {
            let key: Vars = key.iter().filter_map(Operand::var).collect();
            rest.iter().filter_map(Operand::var).for_each(|var| part.derive(var, key.clone()));
        }
        if let Some((Operand::Var(value), arguments)) =
            operands.split_last().filter(|_| is_function)
        {
            let arguments: Vars = arguments.iter().filter_map(Operand::var).collect();
            part.derived.extend((!arguments.contains(value)).then_some((*value, arguments)));
        }
        part
    }

    fn relation(&mut self, id: RelationId) -> NodeId {
        if let Some(&node) = self.relations.get(&id) {
            return node;
        }
        let outer = std::mem::replace(&mut self.graph.place, self.program[id].place.clone());
        let was_for_checks =
            std::mem::replace(&mut self.for_checks.1, self.for_checks.0.contains(&id));
        let node = self.define(id);
        (self.graph.place, self.for_checks.1) = (outer, was_for_checks);
        self.relations.insert(id, node);
        node
    }

    fn define(&mut self, id: RelationId) -> NodeId {
        let relation = &self.program[id];
        let operator = match &relation.definition {
            Definition::Edge => Operator::Edges { set: None, label: None },
            Definition::Occurrences(_) => unreachable!("each atom scans the facets that it uses"),
            Definition::Input(input @ Input::Facts(_)) if !self.mode.is_live() => {
                Operator::Distinct(self.graph.add(Operator::Input(*input), relation.arity))
            }
            Definition::Input(input) => Operator::Input(*input),
            Definition::Class(compared) => self.classes(compared.as_ref()),
            Definition::Facts(rows) => Operator::Facts(rows.clone()),
            Definition::Rules(rules) => return self.rules(rules, relation.arity),
            Definition::Identify { rows, site } => {
                Operator::Identify { input: self.relation(*rows), site: *site }
            }
            Definition::Signature(rows) => Operator::Signature(self.relation(*rows)),
            Definition::Bisimulation(rows) => Operator::Bisimulation(self.relation(*rows)),
            Definition::Count { rows, group } => {
                let input = self.relation(*rows);
                if let Some(counts) = self.graph.range_count(input, *group) {
                    return counts;
                }
                Operator::Count { input, group: *group }
            }
            Definition::Reduce { rows, group, reducer } => Operator::Reduce {
                input: self.relation(*rows),
                group: *group,
                reducer: reducer.clone(),
            },
            Definition::Previous { cycle, .. } => {
                Operator::Previous { cycle: *cycle, relation: id }
            }
            Definition::Limit { cycle, next } => {
                let input = self.relation(*next);
                if !self.graph.loops(input).contains(cycle) {
                    return input;
                }
                Operator::Limit { cycle: *cycle, input: self.graph.distinct(input) }
            }
        };
        self.graph.add(operator, relation.arity)
    }

    fn classes(&mut self, compared: Option<&Compared>) -> Operator {
        let exists = |set| vec![set, Constant::Nothing, Constant::Nothing];
        let edges = self.relation(RelationId::EDGE);
        let Some(compared) = compared else {
            let names = (0..self.program.names.len() as u32).map(Constant::Name);
            let named = Operator::Facts(names.chain([Constant::Empty]).map(exists).collect());
            let inputs = vec![self.graph.add(named, 3), edges];
            return Operator::Bisimulation(self.graph.union(inputs, 3));
        };
        let mut seeds = vec![self.graph.add(Operator::Facts(vec![exists(Constant::Empty)]), 3)];
        for sets in self.compared_sets(compared) {
            let row = [Var(0).into(), Operand::NOTHING, Operand::NOTHING];
            seeds.push(self.graph.cells(&Part::new(sets, vec![Var(0)]), &row));
        }
        Operator::Classes { seeds: self.graph.union(seeds, 3), edges, beneath: compared.beneath }
    }

    /// Nodes of one column, with repeats.
    fn compared_sets(&mut self, compared: &Compared) -> Vec<NodeId> {
        let [set, label, member] = [0, 1, 2].map(Var);
        let or_any = |fixed: &Option<Constant>, var: Var| {
            fixed.clone().map_or(var.into(), Operand::Constant)
        };
        let mut layer = Vec::new();
        for steps in (0..=compared.sources.last().map_or(0, |(steps, _)| *steps)).rev() {
            if !layer.is_empty() {
                let holders = self.graph.union(layer, 1);
                let holders = Part::new(self.graph.distinct(holders), vec![set]);
                let edges = self.scan(RelationId::EDGE, &[set, label, member].map(Operand::Var));
                let elements = self.graph.join(&holders, &edges);
                layer = vec![self.graph.cells(&elements, &[member.into()])];
            }
            for (_, source) in compared.sources.iter().filter(|(own, _)| *own == steps) {
                layer.push(match source {
                    SetSource::Set(name) => {
                        self.graph.add(Operator::Facts(vec![vec![name.clone()]]), 1)
                    }
                    SetSource::Members(holder, under) => {
                        let edge = [or_any(holder, set), or_any(under, label), member.into()];
                        let edges = self.scan(RelationId::EDGE, &edge);
                        self.graph.cells(&edges, &[member.into()])
                    }
                });
            }
        }
        layer
    }

    fn rules(&mut self, rules: &'a [Rule], arity: usize) -> NodeId {
        let mut may_repeat = may_overlap(rules);
        let mut inputs = Vec::new();
        for rule in rules {
            let part = Conjunction::of_rule(self, &rule.body, rule.head_vars()).solve(self);
            may_repeat |= part.hidden > 0;
            inputs.push(self.graph.cells(&part, &rule.head));
        }
        let rows = self.graph.union(inputs, arity);
        if may_repeat { self.graph.distinct(rows) } else { rows }
    }
}

/// False only if any two heads differ in a constant.
fn may_overlap(rules: &[Rule]) -> bool {
    const MAX_COMPARED: usize = 32;
    let differ = |(ours, theirs): (&Operand, &Operand)| match (ours, theirs) {
        (Operand::Constant(Constant::Label(ours)), Operand::Constant(Constant::Label(theirs))) => {
            ours != theirs
        }
        _ => false,
    };
    let overlaps = |(index, rule): (usize, &Rule)| {
        rules[..index].iter().any(|earlier| !earlier.head.iter().zip(&rule.head).any(differ))
    };
    rules.len() > MAX_COMPARED || rules.iter().enumerate().any(overlaps)
}
