//! The table of label texts, shared by the store, the workers and the writers.

use std::sync::Arc;

use foldhash::HashMap;
use parking_lot::RwLock;

use super::Label;

/// A cheap handle to one table.
#[derive(Clone, Default)]
pub(crate) struct Labels(Arc<RwLock<Table>>);

#[derive(Default)]
struct Table {
    texts: Vec<Arc<str>>,
    slots: HashMap<Arc<str>, u32>,
}

impl Labels {
    /// The id of `text`, valid for as long as the table lives.
    pub(crate) fn intern(&self, text: &str) -> Label {
        if let Some(numeral) = parse_numeral(text) {
            return numeral;
        }
        let mut table = self.0.write();
        if let Some(&slot) = table.slots.get(text) {
            return Label::interned(slot);
        }
        let slot = table.texts.len() as u32;
        let text: Arc<str> = text.into();
        table.texts.push(text.clone());
        table.slots.insert(text, slot);
        Label::interned(slot)
    }

    /// Lends the text of `label`. Calls may nest. A label that has been freed has some text.
    pub(crate) fn with_text<R>(&self, label: Label, read: impl FnOnce(&str) -> R) -> R {
        match label.as_numeral() {
            Some(number) => read(itoa::Buffer::new().format(number)),
            None => read(&self.0.read_recursive().texts[label.bits() as usize]),
        }
    }

    pub(crate) fn text(&self, label: Label) -> String {
        self.with_text(label, str::to_owned)
    }
}

fn parse_numeral(text: &str) -> Option<Label> {
    let canonical = text == "0" || text.starts_with(|c| matches!(c, '1'..='9'));
    Label::numeral(text.parse().ok().filter(|_| canonical)?)
}
