//! Counts the edges that use each atom and each label, to tell when one comes or goes.

use foldhash::HashMap;

use crate::model::{Edge, Label, Labels, SetId, Value};
use crate::store::Change;

pub(super) struct Usage {
    atoms: Counts,
    atom_count: usize,
    /// Absent if labels are never to be reclaimed. Numerals take no room, and are not counted.
    labels: Option<Counts>,
    /// Labels that the last update left unused. Its results may still be printed with them.
    idle: Vec<Label>,
}

impl Usage {
    pub(super) fn new(reclaims_labels: bool) -> Self {
        let labels = reclaims_labels.then(Counts::default);
        Self { atoms: Counts::default(), atom_count: 0, labels, idle: Vec::new() }
    }

    pub(super) fn atom_count(&self) -> usize {
        self.atom_count
    }

    pub(super) fn atoms(&self) -> impl Iterator<Item = Label> {
        let used = (0..).zip(&self.atoms.interned).filter(|(_, count)| **count > 0);
        let interned = used.filter_map(|(bits, _)| Value(bits).as_label());
        interned.chain(self.atoms.numerals.keys().copied())
    }

    pub(super) fn release_idle(&mut self, labels: &Labels) {
        if !self.idle.is_empty() {
            self.idle.sort_unstable();
            self.idle.dedup();
            labels.release(&std::mem::take(&mut self.idle));
        }
    }

    /// Notes labels that have just been imported, in case no edge comes to use them.
    pub(super) fn imported(&mut self, labels: &[Label]) {
        if let Some(counts) = &self.labels {
            self.idle.extend(labels.iter().filter(|&&label| counts.is_zero(label)));
        }
    }

    /// Counts the edges of `change`, and extends it by those of the atoms that come and go.
    pub(super) fn account(&mut self, change: &mut Change) {
        // Additions go first, so that an atom which only moves never reaches zero.
        let members = change.added.iter().filter_map(|edge| edge.member.as_atom());
        let come: Vec<_> = members.filter(|&label| self.atoms.raise(label)).collect();
        let members = change.removed.iter().filter_map(|edge| edge.member.as_atom());
        let gone: Vec<_> = members.filter(|&label| self.atoms.lower(label)).collect();
        self.atom_count = self.atom_count + come.len() - gone.len();
        change.added.extend(come.into_iter().map(atom_edge));
        change.removed.extend(gone.into_iter().map(atom_edge));

        let Some(counts) = &mut self.labels else { return };
        let is_interned = |label: &Label| label.as_numeral().is_none();
        for label in change.added.iter().map(|edge| edge.label).filter(is_interned) {
            counts.raise(label);
        }
        let lost = change.removed.iter().map(|edge| edge.label).filter(is_interned);
        self.idle.extend(lost.filter(|&label| counts.lower(label)));
        self.idle.retain(|&label| counts.is_zero(label));
    }
}

#[derive(Default)]
struct Counts {
    interned: Vec<u32>,
    numerals: HashMap<Label, u32>,
}

impl Counts {
    fn count(&mut self, label: Label) -> &mut u32 {
        if label.as_numeral().is_some() {
            return self.numerals.entry(label).or_default();
        }
        let index = label.bits() as usize;
        if index >= self.interned.len() {
            self.interned.resize(index + 1, 0);
        }
        &mut self.interned[index]
    }

    /// Whether this is the first use.
    fn raise(&mut self, label: Label) -> bool {
        let count = self.count(label);
        *count += 1;
        *count == 1
    }

    /// Whether this was the last use.
    fn lower(&mut self, label: Label) -> bool {
        let count = self.count(label);
        *count -= 1;
        let was_last = *count == 0;
        if was_last {
            self.numerals.remove(&label);
        }
        was_last
    }

    /// For a label that is not a numeral.
    fn is_zero(&self, label: Label) -> bool {
        self.interned.get(label.bits() as usize).is_none_or(|count| *count == 0)
    }
}

pub(super) fn atom_edge(label: Label) -> Edge {
    Edge { set: SetId::atom(label), label, member: SetId::EMPTY }
}
