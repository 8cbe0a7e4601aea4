//! The texts and numbers that workers make, as labels that are freed with their last row.
//!
//! Each operator that makes a label reports the rows that come and go with it. Once those cancel in
//! every round, so does all that was derived from them.

use std::cell::RefCell;
use std::hash::BuildHasher;
use std::rc::Rc;

use foldhash::HashMap;
use foldhash::quality::FixedState;
use parking_lot::Mutex;

use super::timestamp::{Diff, Timestamp};
use crate::model::{HeldLabels, Label, Labels, Shrink, Value};

/// For each label, a sum over its rows in which each round has a factor of its own. Each is held once.
pub(super) type Weights = HashMap<Label, Diff>;

/// One worker's maker of labels.
#[derive(Clone)]
pub(crate) struct LabelMaker {
    pub(crate) labels: Labels,
    weights: Rc<RefCell<Weights>>,
}

impl LabelMaker {
    pub(super) fn new(labels: &Labels) -> Self {
        Self { labels: labels.clone(), weights: Rc::default() }
    }

    /// Valid for this epoch, and for longer if it is counted. No text may be on loan meanwhile.
    pub(crate) fn intern(&self, text: &str) -> Value {
        let mut weights = self.weights.borrow_mut();
        let is_safe = |label: &Label| label.as_numeral().is_some() || weights.contains_key(label);
        Value::from(self.labels.find(text).filter(is_safe).unwrap_or_else(|| {
            let label = self.labels.hold(text);
            weights.insert(label, 0);
            label
        }))
    }

    /// Notes that a row with `value` comes or goes.
    pub(crate) fn count(&self, value: Value, time: &impl Timestamp, diff: Diff) {
        let Some(label) = value.as_label().filter(|label| label.as_numeral().is_none()) else {
            return;
        };
        let mut weights = self.weights.borrow_mut();
        let weight = weights.entry(label).or_insert_with(|| {
            self.labels.hold(&self.labels.text(label));
            0
        });
        let factor = FixedState::default().hash_one(time.rounds()) as Diff | 1;
        *weight = weight.wrapping_add(factor.wrapping_mul(diff));
    }

    pub(super) fn take(&self) -> Weights {
        self.weights.take()
    }
}

/// All labels that one engine keeps valid, until this is dropped.
pub(crate) struct EngineLabels {
    constants: HeldLabels,
    made: Mutex<Made>,
}

#[derive(Default)]
struct Made {
    weights: Weights,
    /// Those whose weight has been zero since the outputs were last taken.
    idle: Vec<Label>,
}

impl EngineLabels {
    pub(super) fn new(constants: HeldLabels) -> Self {
        Self { constants, made: Mutex::default() }
    }

    pub(super) fn absorb(&self, more: Weights) {
        let (Made { weights, idle }, mut twice) = (&mut *self.made.lock(), Vec::new());
        for (label, weight) in more {
            let total = weights.entry(label).and_modify(|_| twice.push(label)).or_default();
            *total = total.wrapping_add(weight);
            idle.extend((*total == 0).then_some(label));
        }
        self.constants.table().let_go(&twice);
    }

    /// Frees the labels that no row has. Whoever reads the outputs must be done with them.
    pub(super) fn release_idle(&self) {
        let Made { weights, idle } = &mut *self.made.lock();
        let mut idle = std::mem::take(idle);
        idle.retain(|label| weights.get(label) == Some(&0) && weights.remove(label).is_some());
        weights.shrink_if_sparse();
        self.constants.table().let_go(&idle);
    }
}

impl Drop for EngineLabels {
    fn drop(&mut self) {
        self.constants.table().let_go(&Vec::from_iter(self.made.get_mut().weights.keys().copied()));
    }
}
