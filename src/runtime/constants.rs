//! Gives the constants of a plan their values, and maps and filters rows as the plan says.

use std::collections::BTreeMap;
use std::sync::Arc;

use foldhash::HashMap;
use serde::{Deserialize, Serialize};

use super::collation::passes_test;
use super::row::Row;
use crate::ir::{Cell, Constant, MapFilterProject, Plan, Predicate};
use crate::model::{HeldLabels, Labels, SetId, Value};

#[derive(Serialize, Deserialize)]
pub(super) struct Constants {
    /// One for each set name of the program.
    roots: Vec<Value>,
    label_ids: HashMap<Arc<str>, Value>,
    /// In order.
    records: Vec<(Constant, Value)>,
    /// Empty in the followers of a cluster.
    #[serde(skip)]
    pub(super) labels: Labels,
}

impl Constants {
    /// The labels among them are valid for as long as the second part lives.
    pub(super) fn new(plan: &Plan, roots: &[SetId], labels: &Labels) -> (Self, HeldLabels) {
        let (mut held, mut label_ids) = (HeldLabels::new(labels), HashMap::default());
        let mut records = BTreeMap::new();
        for constant in plan.constants() {
            let mut hold =
                |constant: &Constant| constant.intern(&mut |text| held.hold(text).into());
            match &constant {
                Constant::Label(text) => {
                    _ = label_ids.entry(text.clone()).or_insert_with(|| hold(&constant))
                }
                Constant::Record(_) => _ = records.entry(constant).or_insert_with_key(hold),
                _ => {}
            }
        }
        let roots = roots.iter().map(|&root| root.into()).collect();
        (Self { roots, label_ids, records: Vec::from_iter(records), labels: labels.clone() }, held)
    }

    pub(super) fn value(&self, constant: &Constant) -> Value {
        match constant {
            Constant::Label(text) => self.label_ids[text],
            Constant::Name(index) => self.roots[*index as usize],
            Constant::Empty => SetId::EMPTY.into(),
            Constant::Built(slot) => SetId::built(*slot).into(),
            Constant::Nothing => Value::NONE,
            Constant::Bits(bits) => Value(*bits),
            Constant::Record(_) => {
                self.records[self.records.partition_point(|(it, _)| it < constant)].1
            }
        }
    }

    pub(super) fn mapper(&self, shape: &MapFilterProject) -> RowMapper {
        let shape = shape.with_cells(|cell| match cell {
            Cell::Column(column) => Cell::Column(*column),
            Cell::Constant(constant) => Cell::Constant(self.value(constant)),
        });
        RowMapper { shape, labels: self.labels.clone() }
    }
}

pub(super) struct RowMapper {
    shape: MapFilterProject<Value>,
    labels: Labels,
}

#[inline]
fn read(cell: &Cell<Value>, row: &[Value]) -> Value {
    match cell {
        Cell::Column(column) => row[*column],
        Cell::Constant(value) => *value,
    }
}

impl RowMapper {
    #[inline]
    pub(super) fn apply<R: Row>(&self, row: &[Value]) -> Option<R> {
        let MapFilterProject { filter, cells } = &self.shape;
        (filter.is_empty() || self.all_hold(filter, row))
            .then(|| R::build(cells.len(), |column| read(&cells[column], row)))
    }

    fn all_hold(&self, predicates: &[Predicate<Value>], row: &[Value]) -> bool {
        predicates.iter().all(|predicate| match predicate {
            Predicate::Same(left, right) => read(left, row) == read(right, row),
            Predicate::Test(test, left, right) => {
                passes_test(*test, read(left, row), read(right, row), &self.labels)
            }
            Predicate::NotAll(predicates) => !self.all_hold(predicates, row),
            Predicate::Any(choices) => choices.iter().any(|choice| self.all_hold(choice, row)),
        })
    }
}
