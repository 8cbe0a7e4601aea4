//! The simple names of a file that the store holds.

use crate::model::{SetId, Texts};

#[derive(Clone, Default)]
pub(super) struct Names {
    texts: Texts,
    entries: Vec<NameEntry>,
}

#[derive(Clone, Copy)]
pub(super) struct NameEntry {
    pub(super) set: SetId,
    /// How many chunks define it. Without one, the number is vacant.
    pub(super) definitions: u32,
    /// How many chunks refer to it.
    pub(super) references: u32,
}

impl NameEntry {
    fn new(set: SetId) -> Self {
        Self { set, definitions: 0, references: 0 }
    }
}

impl Names {
    /// `set` gives the id for each text.
    pub(super) fn new(texts: Texts, set: impl FnMut(&str) -> SetId) -> Self {
        Self { entries: texts.iter().map(set).map(NameEntry::new).collect(), texts }
    }

    /// Bounds the numbers.
    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }

    pub(super) fn text(&self, number: u32) -> &str {
        self.texts.get(number)
    }

    pub(super) fn number(&self, text: &str) -> Option<u32> {
        self.texts.find(text)
    }

    pub(super) fn set(&self, text: &str) -> Option<SetId> {
        self.number(text).map(|number| self.entry(number).set)
    }

    pub(super) fn entry(&self, number: u32) -> &NameEntry {
        &self.entries[number as usize]
    }

    pub(super) fn entry_mut(&mut self, number: u32) -> &mut NameEntry {
        &mut self.entries[number as usize]
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (&str, SetId)> {
        let defined = self.texts.iter().zip(&self.entries).filter(|(_, it)| it.definitions > 0);
        defined.map(|(text, entry)| (text, entry.set))
    }

    /// `text` is not among them yet.
    pub(super) fn insert(&mut self, text: &str, set: SetId) -> u32 {
        let number = self.texts.intern(text);
        self.entries.resize(self.texts.len(), NameEntry::new(set));
        self.entries[number as usize] = NameEntry::new(set);
        number
    }

    pub(super) fn remove(&mut self, number: u32) {
        self.texts.remove(number);
    }
}
