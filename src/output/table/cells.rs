//! From the ids in an output to what a cell shows.

use std::collections::BTreeSet;

use crate::delta::CellForm;
use crate::delta::check::tree::ValueKind;
use crate::model::{Edge, SetId, Value, canonical_decimal, is_decimal};
use crate::output::set_view::OverStore;
use crate::store::{Datum, Layout, Naming, Snapshot, Store};

pub(super) struct CellReader<'a> {
    pub(super) store: &'a Store,
    /// Those of the built sets.
    pub(super) edges: &'a BTreeSet<Edge>,
    pub(super) naming: &'a Naming,
}

impl CellReader<'_> {
    /// `cells` are as `form` says.
    pub(super) fn datum(&self, form: CellForm, cells: &[Value]) -> Datum {
        let text = |value: Value| value.as_label().map(|label| self.store.labels().text(label));
        let datum = match form {
            CellForm::Text(kind) => text(cells[0]).map(|text| match kind {
                ValueKind::Truth => Datum::Boolean(text == "true"),
                ValueKind::Number => Datum::Number(canonical_decimal(&text).unwrap_or(text)),
                ValueKind::Either if is_json_number(&text) => Datum::Number(text),
                ValueKind::Text | ValueKind::Either => Datum::Text(text),
            }),
            CellForm::Occurrence => self.occurrence(cells),
            CellForm::Any => self
                .occurrence(cells)
                .or_else(|| text(cells[3]).map(Datum::Text))
                .or_else(|| cells[4].as_set().map(|set| self.unfolded(set))),
        };
        datum.unwrap_or(Datum::Null)
    }

    fn occurrence(&self, cells: &[Value]) -> Option<Datum> {
        let occurrence = self.store.occurrence(cells[0], cells[1])?;
        let here = &occurrence.table.source.location;
        Some(occurrence.datum(|set| {
            self.store.name(set).map(|name| name.written_from(here)).unwrap_or_default()
        }))
    }

    fn unfolded(&self, set: SetId) -> Datum {
        // A cell opens no named set, whose file may be unread.
        let naming = if let Naming::Expand = self.naming { &Naming::Full } else { self.naming };
        let snapshot =
            Snapshot::of_result(&OverStore { built: self.edges, stored: self.store }, set, naming);
        Layout::new(&snapshot, self.store.labels()).unfolded(false)
    }
}

fn is_json_number(text: &str) -> bool {
    is_decimal(text) && serde_json::from_str::<serde::de::IgnoredAny>(text).is_ok()
}
