//! The inputs of a dataflow. An edge goes only to the scans that can use it.

use std::collections::BTreeSet;
use std::sync::Arc;

use foldhash::HashMap;

use super::Rows;
use super::constants::Constants;
use super::made_labels::LabelMaker;
use super::row::Row;
use super::source::Port;
use super::table::EdgeTable;
use super::timestamp::{Diff, Epoch, Timestamp};
use crate::ir::{Input, Operator};
use crate::model::{Edge, Facet, OccurrenceScan, Value};
use crate::store::{Change, OccurrenceText, TableChange};

const EDGES_BETWEEN_PAUSES: usize = 1 << 16;

/// What one epoch brings.
pub(super) struct EpochInput {
    /// In the first epoch, perhaps the stored edges, which the change then lacks.
    pub(super) table: Option<EdgeTable>,
    pub(super) change: Arc<Change>,
    /// Changes of the inputs that the store does not report.
    pub(super) staged: HashMap<Input, Rows>,
}

/// The set and the label that a scan asks for.
type Pattern = (Option<Value>, Option<Value>);

pub(super) struct Feed<T: Timestamp, R: Row> {
    /// Two names of one set may make two scans of one pattern.
    edges: HashMap<Pattern, Vec<Port<T, R>>>,
    inputs: HashMap<Input, Vec<Port<T, R>>>,
    occurrences: Vec<(OccurrenceScan<Value>, Port<T, R>)>,
    pub(super) maker: LabelMaker,
}

impl<T: Timestamp, R: Row> Feed<T, R> {
    pub(super) fn new(maker: LabelMaker) -> Self {
        Self {
            edges: HashMap::default(),
            inputs: HashMap::default(),
            occurrences: Vec::new(),
            maker,
        }
    }

    /// A new input for `operator`, if it is one that reads the store.
    pub(super) fn input(
        &mut self,
        operator: &Operator,
        constants: &Constants,
    ) -> Option<&mut Port<T, R>> {
        let inputs = match operator {
            Operator::Input(input) => self.inputs.entry(*input).or_default(),
            Operator::Edges { set, label } => {
                let [set, label] =
                    [set, label].map(|fixed| fixed.as_ref().map(|fixed| constants.value(fixed)));
                self.edges.entry((set, label)).or_default()
            }
            Operator::Occurrences(OccurrenceScan { selection, source, label, facets }) => {
                let [source, label] =
                    [source, label].map(|fixed| fixed.as_ref().map(|fixed| constants.value(fixed)));
                let scan =
                    OccurrenceScan { selection: *selection, source, label, facets: facets.clone() };
                self.occurrences.push((scan, Port::new()));
                return self.occurrences.last_mut().map(|(_, port)| port);
            }
            _ => return None,
        };
        inputs.push(Port::new());
        inputs.last_mut()
    }

    /// Sends this worker's share of `batch`, calling `pause` now and then.
    pub(super) fn send(
        &mut self,
        batch: &EpochInput,
        epoch: Epoch,
        share: WorkerShare,
        mut pause: impl FnMut(),
    ) {
        let (change, time) = (&batch.change, T::to_inner(epoch));
        let kinds: BTreeSet<_> =
            self.edges.keys().map(|(set, label)| (set.is_some(), label.is_some())).collect();
        if let Some(table) = &batch.table {
            self.send_table(table, &time, share, &mut pause);
        }
        for kind in kinds {
            for (edges, diff) in [(&change.added, 1), (&change.removed, -1)] {
                for chunk in share.of(edges).chunks(EDGES_BETWEEN_PAUSES) {
                    chunk.iter().for_each(|edge| self.send_edge(edge, kind, &time, diff));
                    if chunk.len() == EDGES_BETWEEN_PAUSES {
                        pause();
                    }
                }
            }
        }
        self.send_occurrences(&change.tables, &time, share, pause);
        for (input, sets, diff) in [
            (Input::Repeating, &change.repeating, 1),
            (Input::Repeating, &change.unrepeating, -1),
            (Input::Named, &change.named, 1),
            (Input::Named, &change.unnamed, -1),
            (Input::Unread, &change.stubbed, 1),
            (Input::Unread, &change.unstubbed, -1),
        ] {
            for port in self.inputs.get_mut(&input).into_iter().flatten() {
                for &set in share.of(sets) {
                    port.send((R::of(&[set.into()]), time.clone(), diff));
                }
            }
        }
        for (input, rows) in &batch.staged {
            for port in self.inputs.get_mut(input).into_iter().flatten() {
                for (row, is_added) in share.range(rows.len()).map(|index| rows.get(index)) {
                    port.send((R::of(row), time.clone(), if is_added { 1 } else { -1 }));
                }
            }
        }
    }

    /// Each scan costs what it yields.
    fn send_table(
        &mut self,
        table: &EdgeTable,
        time: &T,
        share: WorkerShare,
        mut pause: impl FnMut(),
    ) {
        let of_all_sets = self.edges.keys().filter(|(set, _)| set.is_none());
        table.index_labels(of_all_sets.filter_map(|(_, label)| (*label)?.as_label()));
        let mut sent = 0;
        for (&(set, label), ports) in &mut self.edges {
            let (set, label) = (set.map(Value::as_set), label.map(Value::as_label));
            // Datalog can put a set where a label belongs, and that matches nothing.
            if set == Some(None) || label == Some(None) {
                continue;
            }
            let send = |edge: &Edge| {
                let row: R = open_cells(edge, (set.is_some(), label.is_some()));
                ports.iter_mut().for_each(|port| port.send((row.clone(), time.clone(), 1)));
                sent += 1;
                if sent % EDGES_BETWEEN_PAUSES == 0 {
                    pause();
                }
            };
            table.scan((set.flatten(), label.flatten()), |len| share.range(len), send);
        }
        for input in EdgeTable::INPUTS {
            for port in self.inputs.get_mut(&input).into_iter().flatten() {
                for set in table.sets(input).skip(share.worker).step_by(share.workers) {
                    port.send((R::of(&[set.into()]), time.clone(), 1));
                }
            }
        }
    }

    fn send_occurrences(
        &mut self,
        tables: &[TableChange],
        time: &T,
        share: WorkerShare,
        mut pause: impl FnMut(),
    ) {
        let (maker, mut sent) = (&self.maker, 0);
        for change in tables {
            for (scan, port) in &mut self.occurrences {
                change.each_difference(
                    scan,
                    (share.worker, share.workers),
                    |cells, occurrence, is_added| {
                        let diff = if is_added { 1 } else { -1 };
                        let row = R::build(scan.facets.len(), |column| match scan.facets[column] {
                            Facet::Value => match occurrence.value(scan.selection) {
                                OccurrenceText::Stored(value) => value,
                                OccurrenceText::Joined(text) => {
                                    let value = maker.intern(&text);
                                    maker.count(value, time, diff);
                                    value
                                }
                            },
                            _ => cells[column],
                        });
                        port.send((row, time.clone(), diff));
                        sent += 1;
                        if sent % EDGES_BETWEEN_PAUSES == 0 {
                            pause();
                        }
                    },
                );
            }
        }
    }

    fn send_edge(&mut self, edge: &Edge, (by_set, by_label): (bool, bool), time: &T, diff: Diff) {
        let pattern = (by_set.then(|| edge.set.into()), by_label.then(|| edge.label.into()));
        for input in self.edges.get_mut(&pattern).into_iter().flatten() {
            input.send((open_cells(edge, (by_set, by_label)), time.clone(), diff));
        }
    }
}

/// An edge without its set or its label, where a scan fixes those.
#[inline]
fn open_cells<R: Row>(edge: &Edge, is_fixed: (bool, bool)) -> R {
    let [set, label, member] = [edge.set.into(), edge.label.into(), edge.member.into()];
    match is_fixed {
        (false, false) => R::of(&[set, label, member]),
        (false, true) => R::of(&[set, member]),
        (true, false) => R::of(&[label, member]),
        (true, true) => R::of(&[member]),
    }
}

/// One worker's part of a list.
#[derive(Clone, Copy)]
pub(super) struct WorkerShare {
    pub(super) worker: usize,
    pub(super) workers: usize,
}

impl WorkerShare {
    pub(super) fn of<I>(self, items: &[I]) -> &[I] {
        &items[self.range(items.len())]
    }

    fn range(self, len: usize) -> std::ops::Range<usize> {
        len * self.worker / self.workers..len * (self.worker + 1) / self.workers
    }
}
