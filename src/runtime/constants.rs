//! Gives the constants of a plan their values, and maps and filters rows as the plan says.

use std::cmp::Ordering;
use std::sync::Arc;

use foldhash::HashMap;
use serde::{Deserialize, Serialize};

use super::decimal;
use super::row::Row;
use crate::ir::{Cell, Constant, MapFilterProject, Plan, Predicate, Test};
use crate::model::{Comparison, HeldLabels, LabelRelation, Labels, SetId, Value};

#[derive(Serialize, Deserialize)]
pub(super) struct Constants {
    /// One for each set name of the program.
    roots: Vec<Value>,
    label_ids: HashMap<Arc<str>, Value>,
    /// Empty in the followers of a cluster.
    #[serde(skip)]
    labels: Labels,
}

impl Constants {
    /// The labels among them are valid for as long as the second part lives.
    pub(super) fn new(plan: &Plan, roots: &[SetId], labels: &Labels) -> (Self, HeldLabels) {
        let (mut held, mut label_ids) = (HeldLabels::new(labels), HashMap::default());
        for constant in plan.constants() {
            if let Constant::Label(text) = constant {
                label_ids.entry(text).or_insert_with_key(|text| held.hold(text).into());
            }
        }
        let roots = roots.iter().map(|&root| root.into()).collect();
        (Self { roots, label_ids, labels: labels.clone() }, held)
    }

    pub(super) fn value(&self, constant: &Constant) -> Value {
        match constant {
            Constant::Label(text) => self.label_ids[text],
            Constant::Name(index) => self.roots[*index as usize],
            Constant::Empty => SetId::EMPTY.into(),
            Constant::Built(slot) => SetId::built(*slot).into(),
            Constant::Nothing => Value::NONE,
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
                self.test(*test, read(left, row), read(right, row))
            }
            Predicate::NotAll(predicates) => !self.all_hold(predicates, row),
            Predicate::Any(choices) => choices.iter().any(|choice| self.all_hold(choice, row)),
        })
    }

    /// False of anything but labels.
    fn test(&self, test: Test, left: Value, right: Value) -> bool {
        let (Some(left), Some(right)) = (left.as_label(), right.as_label()) else { return false };
        self.labels.with_text(left, |left| {
            self.labels.with_text(right, |right| match test {
                // UTF-8 sorts by code point.
                Test::Text(LabelRelation::Compare(wanted)) => agrees(wanted, left.cmp(right)),
                Test::Text(LabelRelation::StartsWith) => left.starts_with(right),
                Test::Text(LabelRelation::EndsWith) => left.ends_with(right),
                Test::Text(LabelRelation::Contains) => left.contains(right),
                Test::Number(wanted) => {
                    decimal::compare(left, right).is_some_and(|order| agrees(wanted, order))
                }
            })
        })
    }
}

fn agrees(wanted: Comparison, order: Ordering) -> bool {
    match wanted {
        Comparison::Equal => order.is_eq(),
        Comparison::Less => order.is_lt(),
        Comparison::LessOrEqual => order.is_le(),
        Comparison::Greater => order.is_gt(),
        Comparison::GreaterOrEqual => order.is_ge(),
    }
}
