//! How a value is written in a line.

use std::sync::Arc;

use foldhash::HashMap;
use smallvec::SmallVec;

use crate::datalog::{ColumnType, Quoting, Schema};
use crate::model::{AtomText, Field, Labels, Location, SetId, Shrink, Value};
use crate::store::{SetSource, Store};

/// Knows which simple names are ambiguous, and outlives the store's knowledge of a set's name.
/// A set that it has not been told of is taken to be the only one of its name.
pub(crate) struct Spelling {
    labels: Labels,
    base: Location,
    entries: HashMap<SetId, Entry>,
    bearers: HashMap<Arc<str>, SmallVec<[SetId; 2]>>,
}

struct Entry {
    simple: Option<Arc<str>>,
    /// The name with its file, where the simple one will not do.
    full: Option<Arc<str>>,
}

/// The former spellings of the sets that a change has touched.
#[derive(Default)]
pub(crate) struct Former {
    pub(super) gone: HashMap<SetId, String>,
    pub(super) respelled: HashMap<SetId, String>,
}

/// Spells the values of typed columns.
#[derive(Clone, Copy)]
pub(crate) struct Speller<'a> {
    pub(super) spelling: &'a Spelling,
    pub(super) store: &'a Store,
    /// For the rows that a change takes back.
    pub(super) former: Option<&'a Former>,
}

impl Speller<'_> {
    /// With the escapes of a line.
    pub(super) fn field(&self, value: Value, of_type: ColumnType, schema: &Schema) -> String {
        schema.spell(
            (value, of_type),
            Quoting::Bare,
            (&self.spelling.labels, &|it| self.symbol(it)),
        )
    }

    /// With its symbols as they are.
    pub(crate) fn text(
        &self,
        value: Value,
        of_type: ColumnType,
        schema: &Schema,
        quoting: Quoting,
    ) -> String {
        let labels = &self.spelling.labels;
        let symbol =
            |it: Value| it.as_label().map_or_else(|| self.symbol(it), |it| labels.text(it));
        schema.spell((value, of_type), quoting, (labels, &symbol))
    }

    fn symbol(&self, value: Value) -> String {
        let before = value
            .as_set()
            .zip(self.former)
            .and_then(|(set, it)| it.gone.get(&set).or(it.respelled.get(&set)));
        before.cloned().unwrap_or_else(|| self.spelling.of(value, self.store))
    }
}

impl Entry {
    fn text(&self) -> String {
        Field(self.full.as_deref().or(self.simple.as_deref()).unwrap_or_default()).to_string()
    }
}

impl Spelling {
    /// Files are named as from `base`.
    pub(crate) fn new(labels: Labels, base: Location) -> Self {
        Self { labels, base, entries: HashMap::default(), bearers: HashMap::default() }
    }

    pub(crate) fn speller<'a>(&'a self, store: &'a Store) -> Speller<'a> {
        Speller { spelling: self, store, former: None }
    }

    pub(crate) fn update(
        &mut self,
        named: &[SetId],
        unnamed: &[SetId],
        sets: &impl SetSource,
    ) -> Former {
        let (mut former, mut touched) = (Former::default(), Vec::new());
        for (set, entry) in unnamed.iter().filter_map(|set| self.entries.remove_entry(set)) {
            former.gone.insert(set, entry.text());
            if let Some(simple) = entry.simple {
                let bearers = self.bearers.entry(simple.clone()).or_default();
                bearers.retain(|bearer| *bearer != set);
                match bearers[..] {
                    [] => _ = self.bearers.remove(&simple),
                    [only] => touched.push(only),
                    _ => {}
                }
            }
        }
        let mut come = Vec::new();
        for (set, name) in named.iter().filter_map(|&set| Some((set, sets.name(set)?))) {
            let simple: Option<Arc<str>> = name.simple.map(Arc::from);
            if let Some(simple) = &simple {
                let bearers = self.bearers.entry(simple.clone()).or_default();
                touched.extend(bearers.first().filter(|_| bearers.len() == 1));
                bearers.push(set);
            }
            come.push((set, simple));
        }
        for set in touched {
            if let Some(old) = self.entries.remove(&set) {
                let new = self.entry(set, old.simple.clone(), sets);
                former.respelled.extend((old.full != new.full).then(|| (set, old.text())));
                self.entries.insert(set, new);
            }
        }
        for (set, simple) in come {
            self.entries.insert(set, self.entry(set, simple, sets));
        }
        self.entries.shrink_if_sparse();
        self.bearers.shrink_if_sparse();
        former
    }

    fn entry(&self, set: SetId, simple: Option<Arc<str>>, sets: &impl SetSource) -> Entry {
        let is_clear = simple.as_ref().is_some_and(|simple| self.bearers[simple].len() == 1);
        let name = if is_clear { None } else { sets.name(set) };
        Entry { simple, full: name.map(|name| name.written_from(&self.base).into()) }
    }

    fn of(&self, value: Value, sets: &impl SetSource) -> String {
        let Some(set) = value.as_set() else {
            let text = |label| self.labels.with_text(label, |text| Field(text).to_string());
            return value.as_label().map(text).unwrap_or_default();
        };
        if let Some(label) = set.as_atom() {
            return self.labels.with_text(label, |text| AtomText(text).to_string());
        }
        if let Some(entry) = self.entries.get(&set) {
            return entry.text();
        }
        match (sets.name(set), set.as_stored()) {
            (Some(name), _) => {
                let simple = name.simple.clone();
                Field(&simple.unwrap_or_else(|| name.written_from(&self.base))).to_string()
            }
            (None, Some(slot)) if set != SetId::EMPTY => format!("{{#{slot}}}"),
            (None, _) => "{}".to_owned(),
        }
    }
}
