//! Partial results of a rule body, and the relational algebra on them.

use super::graph::OperatorGraph;
use super::map_filter_project::column_of;
use super::{Cell, MapFilterProject, NodeId, Operator, Predicate};
use crate::ir::{Literal, Operand, Var, Vars};
use crate::model::{Function, Functor};

/// A node whose columns are variables.
#[derive(Clone, Debug)]
pub(super) struct Part {
    pub(super) node: NodeId,
    pub(super) vars: Vec<Var>,
    /// How many variables were dropped since the rows were last free of repeats.
    pub(super) hidden: u32,
    /// Keys and ids, each with variables that determine it. These never form a cycle.
    pub(super) derived: Vec<(Var, Vars)>,
}

impl Part {
    pub(super) fn new(node: NodeId, vars: Vec<Var>) -> Self {
        Self { node, vars, hidden: 0, derived: Vec::new() }
    }

    pub(super) fn var_set(&self) -> Vars {
        self.vars.iter().copied().collect()
    }

    pub(super) fn has(&self, var: Var) -> bool {
        self.vars.contains(&var)
    }

    pub(super) fn has_all(&self, vars: &Vars) -> bool {
        vars.iter().all(|var| self.has(*var))
    }

    pub(super) fn is_determined_by(&self, var: Var, vars: &Vars) -> bool {
        let is_known = |source: &Var| vars.contains(source) || self.is_determined_by(*source, vars);
        self.derived
            .iter()
            .any(|(derived, sources)| *derived == var && sources.iter().all(is_known))
    }

    /// What is known of a join with `other`.
    pub(super) fn derived_with(&self, other: &Self) -> Vec<(Var, Vars)> {
        let mut both = self.clone();
        other.derived.iter().for_each(|(var, sources)| both.derive(*var, sources.clone()));
        both.derived
    }

    /// Notes that `sources` determine `var`, unless that would close a cycle.
    pub(super) fn derive(&mut self, var: Var, sources: Vars) {
        let (mut pending, mut seen) = (Vec::from_iter(sources.clone()), Vars::new());
        while let Some(source) = pending.pop() {
            if seen.insert(source) {
                pending.extend(
                    self.derived.iter().filter(|(it, _)| *it == source).flat_map(|(_, more)| more),
                );
            }
        }
        if !seen.contains(&var) {
            self.derived.push((var, sources));
        }
    }

    /// Whether it has at most one row for given values of `key`.
    pub(super) fn is_keyed_by(&self, key: &Vars) -> bool {
        self.vars.iter().all(|var| key.contains(var) || self.is_determined_by(*var, key))
    }

    /// How many of its variables vary on their own.
    pub(super) fn freedom(&self) -> usize {
        let vars = self.var_set();
        self.vars.iter().filter(|var| !self.is_determined_by(**var, &vars)).count()
    }
}

impl OperatorGraph {
    /// The rows of `node` that match `operands`.
    pub(super) fn matching(&mut self, node: NodeId, operands: &[Operand]) -> Part {
        let (mut vars, mut shape) = (Vec::new(), MapFilterProject::cells([]));
        for (column, operand) in operands.iter().enumerate() {
            let first = operands.iter().position(|other| other == operand).unwrap_or(column);
            let must_equal = match operand {
                Operand::Constant(constant) => Cell::Constant(constant.clone()),
                Operand::Var(_) if first < column => Cell::Column(first),
                Operand::Var(var) => {
                    vars.push(*var);
                    shape.cells.push(Cell::Column(column));
                    continue;
                }
            };
            shape.filter.push(Predicate::Same(Cell::Column(column), must_equal));
        }
        Part::new(self.map(node, shape), vars)
    }

    /// `part` with only those of its variables that are in `kept`.
    pub(super) fn project(&mut self, part: &Part, kept: &Vars) -> Part {
        let (vars, dropped): (Vec<Var>, Vec<Var>) =
            part.vars.iter().partition(|var| kept.contains(var));
        if dropped.is_empty() {
            return part.clone();
        }
        let held = part.var_set();
        let hidden =
            dropped.iter().filter(|var| !part.is_determined_by(**var, &held)).count() as u32;
        let node = self.map(
            part.node,
            MapFilterProject::columns(vars.iter().map(|var| column_of(*var, &part.vars))),
        );
        Part { node, vars, hidden: part.hidden + hidden, derived: part.derived.clone() }
    }

    pub(super) fn cells(&mut self, part: &Part, operands: &[Operand]) -> NodeId {
        self.map(
            part.node,
            MapFilterProject::cells(operands.iter().map(|operand| Cell::of(operand, &part.vars))),
        )
    }

    pub(super) fn filter(&mut self, part: &Part, literal: &Literal) -> Part {
        let filter = vec![Predicate::of(literal, &part.vars)];
        let node = self.map(
            part.node,
            MapFilterProject { filter, ..MapFilterProject::columns(0..part.vars.len()) },
        );
        Part { node, ..part.clone() }
    }

    /// `part` with a column `var` that holds `value`.
    pub(super) fn extend(&mut self, part: &Part, var: Var, value: &Operand) -> Part {
        let operands: Vec<_> =
            part.vars.iter().map(|var| Operand::Var(*var)).chain([value.clone()]).collect();
        let mut extended = Part { node: self.cells(part, &operands), ..part.clone() };
        extended.vars.push(var);
        extended
    }

    /// `part` with the function's result, or those of its rows that have it already.
    pub(super) fn apply(
        &mut self,
        part: &Part,
        function: Function,
        arguments: &[Operand],
        result: &Operand,
    ) -> Part {
        let cells = arguments.iter().map(|argument| Cell::of(argument, &part.vars)).collect();
        let node = self.add(
            Operator::Apply { input: part.node, function, arguments: cells },
            part.vars.len() + 1,
        );
        let operands: Vec<_> =
            part.vars.iter().map(|&var| var.into()).chain([result.clone()]).collect();
        let Part { node, vars, .. } = self.matching(node, &operands);
        let mut applied = Part { node, vars, ..part.clone() };
        let is_single = !matches!(function, Function::Typed(Functor::Range(_)));
        if let Some(var) = result.var().filter(|&var| is_single && !part.has(var)) {
            applied.derive(var, arguments.iter().filter_map(Operand::var).collect());
        }
        applied
    }

    pub(super) fn without_repeats(&mut self, part: &Part) -> Part {
        let node = if part.hidden == 0 { part.node } else { self.distinct(part.node) };
        Part { node, hidden: 0, ..part.clone() }
    }

    /// The index of `part` by `key`, and its other variables.
    fn indexed(&mut self, part: &Part, key: &[Var]) -> (NodeId, Vec<Var>) {
        let rest: Vec<Var> = part.vars.iter().copied().filter(|var| !key.contains(var)).collect();
        let columns = |vars: &[Var]| vars.iter().map(|var| column_of(*var, &part.vars)).collect();
        (self.index(part.node, columns(key), columns(&rest)), rest)
    }

    pub(super) fn join(&mut self, left: &Part, right: &Part) -> Part {
        let unit = self.unit();
        if left.node == unit
            || right.node == unit
            || (left.node, &left.vars) == (right.node, &right.vars)
        {
            return if left.node == unit { right.clone() } else { left.clone() };
        }
        let [left, right] = [left, right].map(|part| {
            if part.hidden <= self.max_hidden { part.clone() } else { self.without_repeats(part) }
        });
        let key: Vec<Var> = right.vars.iter().copied().filter(|var| left.has(*var)).collect();
        let (left_index, left_rest) = self.indexed(&left, &key);
        let (right_index, right_rest) = self.indexed(&right, &key);
        let vars = [key, left_rest, right_rest].concat();
        let shape = MapFilterProject::columns(0..vars.len());
        let node =
            self.add(Operator::Join { left: left_index, right: right_index, shape }, vars.len());
        Part { node, vars, hidden: left.hidden + right.hidden, derived: left.derived_with(&right) }
    }

    /// The rows of `part` that agree with no row of `unwanted`, whose variables it has.
    pub(super) fn antijoin(&mut self, part: &Part, unwanted: &Part) -> Part {
        let unwanted = self.without_repeats(unwanted);
        let (left, rest) = self.indexed(part, &unwanted.vars);
        let (right, _) = self.indexed(&unwanted, &unwanted.vars);
        let node = self.add(Operator::Antijoin { left, right }, part.vars.len());
        Part { node, vars: [unwanted.vars, rest].concat(), ..part.clone() }
    }

    /// All rows of `parts`, each of which has exactly `vars`.
    pub(super) fn any_of(&mut self, parts: &[Part], vars: &Vars) -> Part {
        let operands: Vec<_> = vars.iter().map(|var| Operand::Var(*var)).collect();
        let inputs = parts.iter().map(|part| self.cells(part, &operands)).collect();
        let hidden = parts.iter().map(|part| part.hidden).max().unwrap_or(0) + 1;
        Part { hidden, ..Part::new(self.union(inputs, vars.len()), vars.iter().copied().collect()) }
    }
}
