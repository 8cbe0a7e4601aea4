//! Joins on `<` and its kin, by sorted rows in the place of all pairs.

use super::goal::Goal;
use super::graph::OperatorGraph;
use super::map_filter_project::column_of;
use super::part::Part;
use super::{Cell, MapFilterProject, NodeId, Operator, Predicate, RangeJoin};
use crate::ir::{Collation, Literal, Operand, Reducer, SortKey, Test, Var};
use crate::model::Comparison;

impl OperatorGraph {
    /// Joins two parts by the orderings between them, if that pays, and takes those out of `goals`.
    pub(super) fn range_join(&mut self, parts: [&Part; 2], goals: &mut Vec<Goal>) -> Option<Part> {
        let key = &parts[0].var_set() & &parts[1].var_set();
        if parts.iter().any(|part| part.is_keyed_by(&key) || !self.loops(part.node).is_empty()) {
            return None;
        }
        let bound = |goal: &Goal, left: &Part, bounded: Var| {
            let Literal::Test(test, Operand::Var(first), Operand::Var(second)) = *goal.literal
            else {
                return None;
            };
            // Under a key, labels are mostly ordered just to take each pair once, and groups are small.
            let pays =
                test.as_ordering().is_some() && (key.is_empty() || !matches!(test, Test::Text(_)));
            [(first, test, second), (second, test.flipped(), first)]
                .into_iter()
                .find(|&(ours, _, theirs)| {
                    pays && theirs == bounded && left.has(ours) && !key.contains(&ours)
                })
                .map(|(ours, test, _)| (ours, test))
        };
        let choices = [parts, [parts[1], parts[0]]].into_iter().flat_map(|[left, right]| {
            (&right.var_set() - &key).into_iter().map(move |var| (left, right, var))
        });
        let count = |&(left, _, var): &(&Part, &Part, Var)| {
            goals.iter().filter_map(|goal| bound(goal, left, var)).count()
        };
        let (left, right, bounded) = choices.filter(|it| count(it) > 0).max_by_key(count)?;
        let bounds: Vec<_> = goals.iter().filter_map(|goal| bound(goal, left, bounded)).collect();
        goals.retain(|goal| bound(goal, left, bounded).is_none());
        let [(ours, left_vars), (theirs, right_vars)] = [left, right].map(|part| {
            let vars: Vec<_> = key.iter().chain(&(&part.var_set() - &key)).copied().collect();
            let part = self.without_repeats(part);
            (self.cells(&part, &Vec::from_iter(vars.iter().map(|&var| var.into()))), vars)
        });
        let range = RangeJoin {
            left: ours,
            right: theirs,
            key: key.len(),
            bounds: bounds
                .into_iter()
                .map(|(var, test)| (column_of(var, &left_vars), test))
                .collect(),
            bounded: column_of(bounded, &right_vars),
        };
        let vars = [&left_vars, &right_vars[key.len()..]].concat();
        let node = self.add(Operator::RangeJoin(range), vars.len());
        Some(Part { node, vars, hidden: 0, derived: left.derived_with(right) })
    }

    /// The count of `rows` by their first `group` columns, without making them, if they are the
    /// matches of a range join whose one side has the groups and whose other has what is counted.
    pub(super) fn range_count(&mut self, rows: NodeId, group: usize) -> Option<NodeId> {
        let (mut node, mut shape) = (rows, MapFilterProject::columns(0..self.arity(rows)));
        let range = loop {
            match self.operator(node) {
                Operator::Distinct(input) => node = *input,
                Operator::Map { input, shape: first } if first.filter.is_empty() => {
                    (node, shape) = (*input, first.then(&shape))
                }
                Operator::RangeJoin(range) => break range.clone(),
                _ => return None,
            }
        };
        let [(bound, test @ (Test::Number(_) | Test::Text(_)))] = range.bounds[..] else {
            return None;
        };
        let column =
            |cell: &Cell| if let Cell::Column(column) = cell { Some(*column) } else { None };
        let groups: Vec<_> = shape.cells[..group].iter().map(column).collect::<Option<_>>()?;
        let counted: Vec<_> = shape.cells[group..]
            .iter()
            .filter_map(column)
            .filter(|it| !groups.contains(it))
            .collect();
        let (key, width) = (range.key, self.arity(range.left));
        let on_left = |columns: &[usize]| {
            columns
                .iter()
                .all(|&it| it < width)
                .then(|| (range.left, columns.to_vec(), bound, test))
        };
        let on_right = |columns: &[usize]| {
            let own =
                |&it: &usize| if it < key { Some(it) } else { Some(it.checked_sub(width)? + key) };
            Some((
                range.right,
                columns.iter().map(own).collect::<Option<_>>()?,
                range.bounded,
                test.flipped(),
            ))
        };
        let (ours, theirs) = on_left(&groups)
            .zip(on_right(&counted))
            .or_else(|| on_right(&groups).zip(on_left(&counted)))?;
        if !(0..key).all(|column| groups.contains(&column)) {
            return None;
        }
        let (bounds, bounded) = (vec![(key + group, ours.3)], key + counted.len());
        let [left, right] = [ours, theirs].map(|(node, columns, bound, test)| {
            self.extremes(node, (0..key).chain(columns).collect(), bound, test)
        });
        let counts = self.add(
            Operator::RangeCount(RangeJoin { left, right, key, bounds, bounded }),
            key + group + 2,
        );
        Some(
            self.map(
                counts,
                MapFilterProject::columns((key..key + group).chain([key + group + 1])),
            ),
        )
    }

    /// For each value of `group`, the value of `column` that passes `test` whenever any does.
    fn extremes(&mut self, rows: NodeId, group: Vec<usize>, column: usize, test: Test) -> NodeId {
        let (collation, is_comparable) = match test {
            Test::Number(_) => (Collation::Value, Test::Number(Comparison::Equal)),
            _ => (Collation::Text, Test::HasValue),
        };
        let (width, filter) = (
            group.len(),
            vec![Predicate::Test(is_comparable, Cell::Column(column), Cell::Column(column))],
        );
        let rows = self.map(
            rows,
            MapFilterProject {
                filter,
                ..MapFilterProject::columns(group.into_iter().chain([column]))
            },
        );
        let is_descending =
            test.as_ordering().is_some_and(|it| it.holds(std::cmp::Ordering::Greater));
        let reducer = Reducer::Top {
            keys: vec![SortKey { column: width, collation, is_descending }],
            limit: 1,
        };
        let input = self.distinct(rows);
        self.add(Operator::Reduce { input, group: width, reducer }, width + 1)
    }
}
