//! Tables of label texts: a private one for each file being read, and the one that all share.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use parking_lot::RecursiveRwLock;

use super::{Label, Texts};

/// Labels with one owner, and so without a lock. Its ids mean nothing to any other table.
#[derive(Default)]
pub(crate) struct LabelTable(Texts);

impl LabelTable {
    pub(crate) fn intern(&mut self, text: &str) -> Label {
        parse_numeral(text).unwrap_or_else(|| Label::interned(self.0.intern(text)))
    }

    /// Forgets the labels that have come since it had `len`.
    pub(crate) fn truncate(&mut self, len: usize) {
        self.0.truncate(len);
    }

    /// Adds the labels of `other`.
    pub(crate) fn import(&mut self, other: &Self) -> Translation {
        self.0.reserve_for(&other.0);
        other.translate(|text| Label::interned(self.0.intern(text)))
    }

    pub(crate) fn with_text<R>(&self, label: Label, read: impl FnOnce(&str) -> R) -> R {
        match label.as_numeral() {
            Some(number) => read(itoa::Buffer::new().format(number)),
            None if label.owner().is_some() => read(""),
            None => read(self.0.get(label.bits())),
        }
    }

    /// Turns its ids into those that `intern` gives their texts.
    pub(crate) fn translate(&self, intern: impl FnMut(&str) -> Label) -> Translation {
        Translation(self.0.iter().map(intern).collect())
    }

    /// The number of labels that are not numerals.
    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }
}

/// Turns the ids of a [`LabelTable`] into those of the table that imported it.
pub(crate) struct Translation(Vec<Label>);

impl Translation {
    pub(crate) fn of(&self, private: Label) -> Label {
        match private.as_numeral() {
            Some(_) => private,
            None => self.0[private.bits() as usize],
        }
    }

    pub(crate) fn labels(&self) -> &[Label] {
        &self.0
    }
}

/// A cheap handle to the table that the store, the workers and the writers share.
#[derive(Clone, Default)]
pub(crate) struct Labels(Arc<RecursiveRwLock<Shared>>);

#[derive(Default)]
struct Shared {
    table: LabelTable,
    held: foldhash::HashMap<Label, Hold>,
}

/// What keeps a held label alive.
struct Hold {
    holders: usize,
    is_imported: bool,
}

impl Shared {
    fn free(&mut self, label: Label) {
        if label.as_numeral().is_none() {
            self.table.0.remove(label.bits());
        }
    }
}

impl Labels {
    /// The id that `text` has now, if any.
    pub(crate) fn find(&self, text: &str) -> Option<Label> {
        parse_numeral(text).or_else(|| self.0.read().table.0.find(text).map(Label::interned))
    }

    /// Adds the labels of `table`. Each stays valid until it is released.
    pub(crate) fn import(&self, table: LabelTable) -> Translation {
        let shared = &mut *self.0.write();
        if shared.table.len() == 0 {
            // The first file is often the only one, and a copy would double its labels.
            shared.table = table;
            return Translation((0..shared.table.len() as u32).map(Label::interned).collect());
        }
        let translation = shared.table.import(&table);
        for label in translation.labels() {
            if let Some(hold) = shared.held.get_mut(label) {
                hold.is_imported = true;
            }
        }
        translation
    }

    /// Frees imported labels for reuse, but for those that are held.
    pub(crate) fn release(&self, labels: &[Label]) {
        let mut shared = self.0.write();
        for &label in labels {
            match shared.held.get_mut(&label) {
                Some(hold) => hold.is_imported = false,
                None => shared.free(label),
            }
        }
    }

    /// The id of `text`, valid until it has been let go as often as it was held.
    pub(crate) fn hold(&self, text: &str) -> Label {
        parse_numeral(text).unwrap_or_else(|| {
            let mut shared = self.0.write();
            let is_imported = shared.table.0.find(text).is_some();
            let label = shared.table.intern(text);
            shared.held.entry(label).or_insert(Hold { holders: 0, is_imported }).holders += 1;
            label
        })
    }

    pub(crate) fn let_go(&self, labels: &[Label]) {
        let mut shared = self.0.write();
        for &label in labels {
            if let Entry::Occupied(mut hold) = shared.held.entry(label) {
                hold.get_mut().holders -= 1;
                if hold.get().holders == 0 && !hold.remove().is_imported {
                    shared.free(label);
                }
            }
        }
    }

    /// Bounds the ids of the labels that are not numerals.
    pub(crate) fn slots(&self) -> usize {
        self.0.read().table.len()
    }

    /// Lends the text of `label`. Calls may nest. A label that has been freed has some text.
    pub(crate) fn with_text<R>(&self, label: Label, read: impl FnOnce(&str) -> R) -> R {
        self.0.read().table.with_text(label, read)
    }

    pub(crate) fn text(&self, label: Label) -> String {
        self.with_text(label, str::to_owned)
    }
}

/// Labels that stay valid until this is dropped.
pub(crate) struct HeldLabels {
    table: Labels,
    held: Vec<Label>,
}

impl HeldLabels {
    pub(crate) fn new(table: &Labels) -> Self {
        Self { table: table.clone(), held: Vec::new() }
    }

    pub(crate) fn table(&self) -> &Labels {
        &self.table
    }

    pub(crate) fn hold(&mut self, text: &str) -> Label {
        let label = self.table.hold(text);
        self.held.push(label);
        label
    }
}

impl Drop for HeldLabels {
    fn drop(&mut self) {
        self.table.let_go(&self.held);
    }
}

fn parse_numeral(text: &str) -> Option<Label> {
    match text.as_bytes() {
        [b'0'] | [b'1'..=b'9', ..] => Label::numeral(text.parse().ok()?),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_of_a_number_keeps_its_text() {
        let labels = Labels::default();
        for text in ["0", "7", "007", "+7", "-7", "7.0", "536870911", "536870912", ""] {
            assert_eq!(labels.text(labels.hold(text)), text);
        }
        assert_eq!(Some(labels.hold("7")), Label::numeral(7));
    }

    #[test]
    fn a_label_is_freed_once_it_is_neither_held_nor_imported() {
        let labels = Labels::default();
        let [dropped, shared, kept] = ["dropped", "shared", "kept"].map(|text| labels.hold(text));
        let mut table = LabelTable::default();
        ["shared", "kept"].into_iter().for_each(|text| _ = table.intern(text));
        labels.import(table);
        labels.release(&[kept]);
        labels.let_go(&[dropped, shared]);
        assert_eq!([shared, kept].map(|label| labels.text(label)), ["shared", "kept"]);
        assert_eq!(labels.hold("next"), dropped);
        labels.let_go(&[kept]);
        assert_eq!(labels.hold("last"), kept);
    }
}
