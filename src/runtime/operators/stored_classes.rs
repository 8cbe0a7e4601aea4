//! The classes of the stored sets that a query compares.
//!
//! The class of an atom, or of `{}`, is its own id, and any worker can tell it. Only the other sets
//! are refined, and those of them that equal an atom or `{}` get that id too.

use std::sync::{Arc, OnceLock};

use differential_dataflow::Hashable;
use foldhash::HashMap;

use super::classes::on_one_worker;
use super::per_epoch::each_epoch_unsorted;
use super::reachable::Reachable;
use crate::bisim::{HashKey, Maintained, Reclassified, Reported, refine};
use crate::model::{Edge, Graph, Numbered, SetId, Value, Vertex};
use crate::runtime::row::Row;
use crate::runtime::table::EdgeTable;
use crate::runtime::timestamp::{Collection, Diff, Timestamp};

pub(crate) enum StoredEdges<'scope, T: Timestamp, R: Row> {
    Rows(Collection<'scope, T, R>),
    InTable(Arc<OnceLock<EdgeTable>>),
}

/// Rows `(Set, Class)` for the sets that `seeds` say exist, and if asked for all `beneath` them.
/// With a key they are `maintained`; without, there is only one epoch.
pub(crate) fn stored_classes<'scope, T: Timestamp, R: Row>(
    seeds: Collection<'scope, T, R>,
    edges: StoredEdges<'scope, T, R>,
    beneath: bool,
    maintained: Option<HashKey>,
) -> Collection<'scope, T, R> {
    let is_compound = |row: &R| !is_atomic(row);
    let compound = seeds.clone().filter(is_compound);
    let refined = match (edges, maintained) {
        (StoredEdges::Rows(edges), Some(key)) => {
            let reported = if beneath { Reported::Keys } else { Reported::PinnedKeys };
            let (mut maintained, mut reachable) =
                (Maintained::new(key, reported), Reachable::new());
            on_one_worker(compound.concat(edges.filter(is_compound)), move |change, report| {
                let departed = maintained.apply(reachable.admit(change).edits(), report);
                departed.into_iter().for_each(|set| reachable.forget(set));
            })
        }
        (StoredEdges::Rows(edges), None) => {
            on_one_worker(compound.concat(edges.filter(is_compound)), move |mut change, report| {
                if change.pins.is_empty() {
                    return;
                }
                change.make_net();
                let edges_of = |set: SetId, visit: &mut dyn FnMut(&Edge)| {
                    let of_atom =
                        set.as_atom().map(|label| Edge { set, label, member: SetId::EMPTY });
                    change.added_to(set).chain(&of_atom).for_each(visit);
                };
                from_scratch(&change.pinned(), edges_of, beneath, report)
            })
        }
        (StoredEdges::InTable(table), _) => on_one_worker(compound, move |mut change, report| {
            change.make_net();
            let table = table.get().expect("the table is filled before the epoch");
            let edges_of =
                |set, visit: &mut dyn FnMut(&Edge)| table.with_edges(set, None, None, visit);
            from_scratch(&change.pinned(), edges_of, beneath, report)
        }),
    };
    if !beneath {
        return refined.concat(own_classes(seeds.filter(is_atomic)));
    }
    let atomic = seeds.concat(refined.clone()).filter(is_atomic);
    refined.filter(is_compound).concat(own_classes(atomic))
}

/// Whether `row` starts with an atom or `{}`.
fn is_atomic<R: Row>(row: &R) -> bool {
    row.cells()[0].as_set().is_some_and(|set| set == SetId::EMPTY || set.as_atom().is_some())
}

/// One row `(Set, Set)` for each set that some of `rows` start with.
fn own_classes<'scope, T: Timestamp, R: Row>(
    rows: Collection<'scope, T, R>,
) -> Collection<'scope, T, R> {
    let mut counts: HashMap<Value, Diff> = HashMap::default();
    let count = move |mut updates: Vec<(Value, Diff)>, give: &mut dyn FnMut(R, Diff)| {
        // Gains go first, so that a set which only moves never reaches zero.
        let losses: Vec<_> = updates.extract_if(.., |(_, diff)| *diff < 0).collect();
        for (set, diff) in updates.into_iter().chain(losses) {
            let count = counts.entry(set).or_default();
            if *count == 0 {
                give(R::of(&[set, set]), 1);
            }
            *count += diff;
            if *count == 0 {
                give(R::of(&[set, set]), -1);
                counts.remove(&set);
            }
        }
        if counts.capacity() > 8 * counts.len() {
            counts.shrink_to(2 * counts.len());
        }
    };
    let by_set = |set: &Value| R::of(&[*set]).hashed();
    each_epoch_unsorted(rows.map(|row| row.cells()[0]), "Atoms", by_set, count)
}

/// `seeds` has no repeats.
fn from_scratch(
    seeds: &[SetId],
    edges_of: impl Fn(SetId, &mut dyn FnMut(&Edge)),
    beneath: bool,
    report: &mut dyn FnMut(Reclassified),
) {
    let sets = Numbered::reachable(seeds, edges_of);
    let partition = refine(&sets.graph);
    let len = if beneath { sets.graph.len() } else { seeds.len() };
    for vertex in sets.graph.vertices().take(len) {
        let class =
            atomic_equal(&sets.graph, vertex).map_or(Value(partition.class(vertex).0), Value::from);
        report(Reclassified { set: sets.set(vertex), before: None, after: Some(class) });
    }
}

/// The atom, or `{}`, that `set` equals.
fn atomic_equal(graph: &Graph, set: Vertex) -> Option<SetId> {
    let elements = graph.elements(set);
    let Some(&(text, _)) = elements.first() else { return Some(SetId::EMPTY) };
    let is_text = |&(label, member): &(_, _)| label == text && graph.elements(member).is_empty();
    elements.iter().all(is_text).then(|| SetId::atom(text))
}
