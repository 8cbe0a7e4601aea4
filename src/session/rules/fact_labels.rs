//! Keeps the symbols and records of facts valid for as long as a fact has them.

use foldhash::HashMap;

use crate::model::{Label, LabelTable, Labels, Shrink, Translation, Value};

pub(super) struct FactLabels {
    pub(super) table: Labels,
    /// Whether facts can go again.
    is_live: bool,
    /// How many cells have each label that is held.
    uses: HashMap<Label, usize>,
    /// Those that have had none since the last release.
    idle: Vec<Label>,
}

impl FactLabels {
    pub(super) fn new(table: &Labels, is_live: bool) -> Self {
        Self { table: table.clone(), is_live, uses: HashMap::default(), idle: Vec::new() }
    }

    /// Valid until the next release, and for longer if it is counted.
    pub(super) fn intern(&mut self, text: &str) -> Label {
        let is_safe = |label: &Label| label.as_numeral().is_some() || self.uses.contains_key(label);
        self.table.find(text).filter(is_safe).unwrap_or_else(|| {
            let label = self.table.hold(text);
            self.uses.insert(label, 0);
            self.idle.push(label);
            label
        })
    }

    /// Likewise, for all labels of `private`.
    pub(super) fn import(&mut self, private: LabelTable) -> Translation {
        if self.is_live {
            private.translate(|text| self.intern(text))
        } else {
            self.table.import(private)
        }
    }

    /// Notes that a cell with `value` comes or goes.
    pub(super) fn count(&mut self, value: Value, is_added: bool) {
        let Some((label, uses)) =
            value.as_label().and_then(|it| Some((it, self.uses.get_mut(&it)?)))
        else {
            return;
        };
        *uses = if is_added { *uses + 1 } else { *uses - 1 };
        self.idle.extend((*uses == 0).then_some(label));
    }

    /// Frees the labels that no fact has. Whoever reads the outputs must be done with them.
    pub(super) fn release(&mut self) {
        let mut idle = std::mem::take(&mut self.idle);
        idle.retain(|label| self.uses.get(label) == Some(&0) && self.uses.remove(label).is_some());
        self.uses.shrink_if_sparse();
        self.table.let_go(&idle);
    }
}

impl Drop for FactLabels {
    fn drop(&mut self) {
        self.table.let_go(&Vec::from_iter(self.uses.keys().copied()));
    }
}
