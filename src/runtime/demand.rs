//! What a lazy engine has done with sets that the files read so far may not settle.

use std::collections::BTreeMap;

use super::Rows;
use crate::ir::Need;
use crate::model::SetId;

/// Each set with the number of places in the plan that have such a need of it.
#[derive(Default)]
pub(crate) struct Demand {
    missed: BTreeMap<SetId, u32>,
    compared: BTreeMap<SetId, u32>,
    newly_compared: Vec<SetId>,
}

impl Demand {
    /// The stubs whose elements were read. No result is final while there is one.
    pub(crate) fn missed(&self) -> impl Iterator<Item = SetId> {
        self.missed.keys().copied()
    }

    /// The stored sets whose classes were taken.
    pub(crate) fn compared(&self) -> impl Iterator<Item = SetId> {
        self.compared.keys().copied()
    }

    pub(crate) fn compares(&self, set: SetId) -> bool {
        self.compared.contains_key(&set)
    }

    /// The compared sets that the last step brought.
    pub(crate) fn newly_compared(&self) -> &[SetId] {
        &self.newly_compared
    }

    pub(super) fn record<'a>(&mut self, needs: impl Iterator<Item = (Need, &'a Rows)>) {
        self.newly_compared = Vec::new();
        for (need, rows) in needs {
            let counts = if need == Need::Class { &mut self.compared } else { &mut self.missed };
            for (row, is_added) in rows.iter() {
                let Some(set) = row[0].as_set().filter(|set| set.as_built().is_none()) else {
                    continue;
                };
                let count = counts.entry(set).or_default();
                *count = if is_added { *count + 1 } else { *count - 1 };
                match *count {
                    0 => _ = counts.remove(&set),
                    1 if is_added && need == Need::Class => self.newly_compared.push(set),
                    _ => {}
                }
            }
        }
    }
}
