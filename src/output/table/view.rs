//! One table, kept up to date from the changes of its outputs.

use std::collections::BTreeSet;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use smallvec::SmallVec;

use super::cells::CellReader;
use super::{TableCell, TableRow, TableValue};
use crate::delta::{CellForm, CellOutput, ColumnOutputs, TableOutputs};
use crate::model::{Edge, SetId, Shrink, Value, sort_in_parallel};
use crate::output::set_view::{elements, turned};
use crate::runtime::{RowOrder, Rows};
use crate::store::{Naming, Store};

type Cells = SmallVec<[Value; 6]>;

/// The changes of a table's outputs.
pub(crate) struct TableUpdate {
    pub(crate) layout: Arc<TableOutputs>,
    rows: Rows,
    /// In the order of the columns' outputs.
    values: Vec<Rows>,
    edges: Rows,
}

impl TableUpdate {
    pub(crate) fn take_from(outputs: &mut [Rows], layout: &Arc<TableOutputs>) -> Self {
        let mut take = |output: usize| std::mem::take(&mut outputs[output]);
        let values =
            layout.columns.iter().flat_map(|it| &it.outputs).map(|it| take(it.output)).collect();
        Self {
            layout: layout.clone(),
            rows: take(layout.rows),
            values,
            edges: layout.edges.map(take).unwrap_or_default(),
        }
    }
}

/// The rows that an epoch adds to a table and removes from it, each in the table's order.
#[derive(Default)]
pub(crate) struct RowDifference {
    pub(crate) added: Vec<TableRow>,
    pub(crate) removed: Vec<TableRow>,
    /// Whether rows that stay may have changed places.
    pub(crate) has_moves: bool,
}

impl RowDifference {
    /// Leaves out the rows that are both added and removed.
    pub(crate) fn between(mut removed: Vec<TableRow>, mut added: Vec<TableRow>) -> Self {
        let mut unmatched: HashMap<TableRow, usize> = HashMap::default();
        removed
            .iter()
            .filter(|_| !added.is_empty())
            .for_each(|row| *unmatched.entry(row.clone()).or_default() += 1);
        let has_pairs = !unmatched.is_empty();
        let mut take = |row: &TableRow| {
            unmatched.get_mut(row).filter(|it| **it > 0).map(|it| *it -= 1).is_some()
        };
        let before = added.len();
        if has_pairs {
            added.retain(|row| !take(row));
            removed.retain(take);
        }
        Self { has_moves: added.len() < before, added, removed }
    }

    pub(crate) fn has_rows(&self) -> bool {
        !(self.added.is_empty() && self.removed.is_empty())
    }
}

#[derive(Clone)]
pub(crate) struct TableView {
    layout: Arc<TableOutputs>,
    /// By the cells that tell rows apart.
    entries: HashMap<Cells, Entry>,
    edges: BTreeSet<Edge>,
    /// The edges turned round.
    holders: BTreeSet<Edge>,
    /// For each built set in a cell, the rows that show it.
    showing: BTreeSet<(Value, Cells)>,
}

#[derive(Clone, Default)]
struct Entry {
    /// Its row in the output of rows, which has what it is sorted by.
    place: Option<Cells>,
    /// Its rows in the outputs of values, each with the number of its output.
    values: SmallVec<[(usize, Cells); 1]>,
    shown: Option<TableRow>,
    is_touched: bool,
}

/// A row as it is shown, after its row in the output of rows.
type PlacedRow = (Cells, TableRow);

impl TableView {
    pub(crate) fn new(layout: Arc<TableOutputs>) -> Self {
        let (entries, edges, holders, showing) = Default::default();
        Self { layout, entries, edges, holders, showing }
    }

    /// The table that a run's only update gives.
    pub(crate) fn whole(update: TableUpdate, store: &Store, naming: &Naming) -> TableValue {
        let mut view = Self::new(update.layout.clone());
        view.take_in(&update);
        drop(update);
        let reader = CellReader { store, edges: &view.edges, naming };
        let row = |(_, mut entry): (_, Entry)| {
            Some((entry.place.take()?, read_row(&view.layout, &mut entry, &reader)))
        };
        let rows = std::mem::take(&mut view.entries).into_iter().filter_map(row).collect();
        TableValue { columns: view.columns(), rows: view.in_order(rows, store) }
    }

    pub(crate) fn columns(&self) -> Vec<String> {
        self.layout.column_names()
    }

    pub(crate) fn len(&self) -> usize {
        self.entries.len()
    }

    pub(crate) fn value(&self, store: &Store) -> TableValue {
        let rows =
            self.entries.values().filter_map(|entry| entry.place.clone().zip(entry.shown.clone()));
        TableValue { columns: self.columns(), rows: self.in_order(rows.collect(), store) }
    }

    /// The rows as they were last shown, in an order that needs no label of theirs to be valid.
    pub(crate) fn shown_rows(&self) -> Vec<TableRow> {
        let mut rows: Vec<_> =
            self.entries.values().filter_map(|entry| entry.shown.clone()).collect();
        rows.sort_unstable();
        rows
    }

    pub(crate) fn apply(
        &mut self,
        update: &TableUpdate,
        store: &Store,
        naming: &Naming,
    ) -> RowDifference {
        let (mut removed, mut added) = (Vec::new(), Vec::new());
        for (identity, former_place) in self.take_in(update) {
            let Some(entry) = self.entries.get_mut(&identity) else { continue };
            entry.is_touched = false;
            let reader = CellReader { store, edges: &self.edges, naming };
            let shown = entry.place.is_some().then(|| read_row(&self.layout, entry, &reader));
            if (&former_place, &entry.shown) != (&entry.place, &shown) {
                added.extend(entry.place.clone().zip(shown.clone()));
                removed.extend(former_place.zip(std::mem::replace(&mut entry.shown, shown)));
            }
            if entry.place.is_none() {
                self.entries.remove(&identity);
            }
        }
        self.entries.shrink_if_sparse();
        RowDifference::between(self.in_order(removed, store), self.in_order(added, store))
    }

    /// Gives the rows that may have changed, each with the place that it had.
    fn take_in(&mut self, update: &TableUpdate) -> Vec<(Cells, Option<Cells>)> {
        let (width, mut touched) = (self.layout.identity, Vec::new());
        let changed_sets = self.take_in_edges(&update.edges);
        let Self { entries, showing, layout, .. } = self;
        entries.reserve(update.rows.len());
        let mut change = |row: &[Value], change: &mut dyn FnMut(&mut Entry)| {
            let entry = entries.entry(row[..width].into()).or_default();
            if !std::mem::replace(&mut entry.is_touched, true) {
                touched.push((row[..width].into(), entry.place.clone()));
            }
            change(entry);
        };
        for set in changed_sets.into_iter().map(Value::from) {
            let rows = showing.range((set, Cells::new())..).take_while(|(shown, _)| *shown == set);
            rows.for_each(|(_, row)| change(row, &mut |_| {}));
        }
        update.rows.only(false).for_each(|row| change(row, &mut |entry| entry.place = None));
        update
            .rows
            .only(true)
            .for_each(|row| change(row, &mut |entry| entry.place = Some(row.into())));
        let outputs = layout.columns.iter().flat_map(|it| &it.outputs);
        for (number, (values, output)) in update.values.iter().zip(outputs).enumerate() {
            let gone: HashSet<_> = values.only(false).collect();
            for identity in HashSet::from_iter(gone.iter().map(|row| &row[..width])) {
                change(identity, &mut |entry| {
                    entry.values.retain(|(own, row)| *own != number || !gone.contains(&row[..]))
                });
            }
            values
                .only(true)
                .for_each(|row| change(row, &mut |entry| entry.values.push((number, row.into()))));
            for (row, is_added) in values
                .iter()
                .filter(|_| layout.edges.is_some() && matches!(output.form, CellForm::Any))
            {
                let shown = (
                    row[row.len() - 1],
                    row.iter().copied().chain([Value(number as u32)]).collect(),
                );
                if is_added {
                    showing.insert(shown)
                } else {
                    showing.remove(&shown)
                };
            }
        }
        touched
    }

    /// Gives the sets that have a changed one beneath them, or are changed.
    fn take_in_edges(&mut self, edges: &Rows) -> HashSet<SetId> {
        let (mut pending, mut changed) = (Vec::new(), HashSet::default());
        for (edge, is_added) in
            edges.iter().filter_map(|(row, is_added)| Some((Edge::of_row(row)?, is_added)))
        {
            pending.push(edge.set);
            for (all, edge) in [(&mut self.edges, edge), (&mut self.holders, turned(&edge))] {
                if is_added {
                    all.insert(edge)
                } else {
                    all.remove(&edge)
                };
            }
        }
        while let Some(set) = pending.pop() {
            if changed.insert(set) {
                pending.extend(elements(&self.holders, set).map(|(_, holder)| holder));
            }
        }
        changed
    }

    /// What they show settles a tie, so that the order does not depend on ids.
    fn in_order(&self, rows: Vec<PlacedRow>, store: &Store) -> Vec<TableRow> {
        let order = RowOrder::new(&self.layout.order, store.labels());
        let mut ranks: Vec<_> =
            rows.iter().enumerate().map(|(at, (place, _))| (order.prefix(place), at)).collect();
        sort_in_parallel(&mut ranks, |&(ours, one), &(theirs, other)| {
            let by_cells = || {
                order
                    .compare(&rows[one].0, &rows[other].0)
                    .then_with(|| rows[one].1.cmp(&rows[other].1))
            };
            ours.cmp(&theirs).then_with(by_cells)
        });
        let mut rows = rows;
        ranks.into_iter().map(|(_, at)| std::mem::take(&mut rows[at].1)).collect()
    }
}

fn read_row(layout: &TableOutputs, entry: &mut Entry, reader: &CellReader<'_>) -> TableRow {
    entry.values.sort_unstable_by_key(|(number, _)| *number);
    let (mut rest, mut first) = (&entry.values[..], 0);
    let cell = |column: &ColumnOutputs| {
        let own;
        (own, rest) = rest
            .split_at(rest.partition_point(|(number, _)| *number < first + column.outputs.len()));
        let datum = |(number, row): &(usize, Cells)| {
            let CellOutput { first, form, .. } = column.outputs[number - first];
            reader.datum(form, &row[first..])
        };
        let mut values: SmallVec<[_; 1]> =
            own.iter().map(|value| (&value.1, datum(value))).collect();
        if values.len() > 1 {
            let order = RowOrder::new(&column.order, reader.store.labels());
            values.sort_by(|one, other| {
                order.compare(one.0, other.0).then_with(|| one.1.cmp(&other.1))
            });
        }
        first += column.outputs.len();
        TableCell(values.into_iter().map(|(_, datum)| datum).collect())
    };
    layout.columns.iter().map(cell).collect()
}
