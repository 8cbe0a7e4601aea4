//! Tables of label texts: a private one for each file being read, and the one that all share.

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

    /// Adds the labels of `other`.
    pub(crate) fn import(&mut self, other: &Self) -> Translation {
        self.0.reserve_for(&other.0);
        Translation(other.0.iter().map(|text| Label::interned(self.0.intern(text))).collect())
    }

    pub(crate) fn with_text<R>(&self, label: Label, read: impl FnOnce(&str) -> R) -> R {
        match label.as_numeral() {
            Some(number) => read(itoa::Buffer::new().format(number)),
            None => read(self.0.get(label.bits())),
        }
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
    pinned: foldhash::HashSet<Label>,
}

impl Labels {
    /// The id of `text`, valid for as long as the table lives.
    pub(crate) fn intern(&self, text: &str) -> Label {
        parse_numeral(text).unwrap_or_else(|| {
            let mut shared = self.0.write();
            let label = shared.table.intern(text);
            shared.pinned.insert(label);
            label
        })
    }

    /// Adds the labels of `table`. Each stays valid until it is released.
    pub(crate) fn import(&self, table: LabelTable) -> Translation {
        self.0.write().table.import(&table)
    }

    /// Frees imported labels for reuse, but for those that [`Self::intern`] has handed out.
    pub(crate) fn release(&self, labels: &[Label]) {
        let mut shared = self.0.write();
        for label in labels {
            if label.as_numeral().is_none() && !shared.pinned.contains(label) {
                shared.table.0.remove(label.bits());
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
            assert_eq!(labels.text(labels.intern(text)), text);
        }
        assert_eq!(Some(labels.intern("7")), Label::numeral(7));
    }

    #[test]
    fn an_interned_label_survives_its_release() {
        let labels = Labels::default();
        let mut table = LabelTable::default();
        let private = ["pinned", "loose"].map(|text| table.intern(text));
        let translation = labels.import(table);
        let [pinned, loose] = private.map(|label| translation.of(label));
        assert_eq!(labels.intern("pinned"), pinned);
        labels.release(&[pinned, loose]);
        assert_eq!(labels.intern("next"), loose);
        assert_eq!(labels.text(pinned), "pinned");
    }
}
