//! Bisimulation in a dataflow: from rows `(Set, Label, Member)` to rows `(Set, Class)`.
//!
//! A row whose label is [`Value::NONE`] only says that its set exists.

use std::sync::{Arc, OnceLock};

use differential_dataflow::operators::iterate::Variable;

use super::aggregates::{distinct, signatures};
use super::per_epoch::each_epoch;
use super::reachable::Reachable;
use crate::bisim::{Edit, HashKey, Maintained, refine};
use crate::model::{Edge, Numbered, SetId, Value};
use crate::runtime::row::Row;
use crate::runtime::table::EdgeTable;
use crate::runtime::timestamp::{Collection, Diff, Timestamp, leave};

type EdgeUpdate = ([Value; 3], Diff);

/// Which sets get a class.
pub(crate) enum Coverage {
    All,
    /// Those that are reachable from the sets that a row says exist.
    Reachable,
    /// Likewise, but the edges are looked up and do not come as rows.
    InTable(Arc<OnceLock<EdgeTable>>),
}

/// Outside loops, epochs come one after another, and one worker keeps the partition in place.
pub(crate) fn outside_loops<'scope, T: Timestamp, R: Row>(
    edges: Collection<'scope, T, R>,
    coverage: Coverage,
    key: HashKey,
    live: bool,
) -> Collection<'scope, T, R> {
    let (mut maintained, mut reachable) =
        (live.then(|| Maintained::new(key)), Reachable::default());
    let edges = edges.map(|row| std::array::from_fn(|column| row.cells()[column]));
    each_epoch(
        edges,
        "Bisimulation",
        |_| 0,
        move |batch, give| {
            let edits = batch.into_iter().flat_map(edits);
            let edits: Box<dyn Iterator<Item = Edit>> = match coverage {
                Coverage::Reachable => Box::new(reachable.admit(edits).into_iter()),
                _ => Box::new(edits),
            };
            let mut report = |set: SetId, class: usize, diff: Diff| {
                give(R::of(&[set.into(), Value(class as u32)]), diff)
            };
            match (&mut maintained, &coverage) {
                (Some(maintained), _) => maintained.apply(edits, |change| {
                    change
                        .before
                        .into_iter()
                        .for_each(|class| report(change.set, class.index(), -1));
                    match change.after {
                        Some(class) => report(change.set, class.index(), 1),
                        None => reachable.forget(change.set),
                    }
                }),
                (None, Coverage::InTable(table)) => {
                    from_scratch(edits, table.get(), |set, class| report(set, class, 1))
                }
                (None, _) => from_scratch(edits, None, |set, class| report(set, class, 1)),
            }
        },
    )
}

fn edits(([set, label, member], diff): EdgeUpdate) -> impl Iterator<Item = Edit> {
    let edit = set.as_set().map(|set| {
        let edge = label.as_label().zip(member.as_set()).map(|(label, member)| Edge {
            set,
            label,
            member,
        });
        match (edge, diff > 0) {
            (Some(edge), true) => Edit::Add(edge),
            (Some(edge), false) => Edit::Remove(edge),
            (None, true) => Edit::Pin(set),
            (None, false) => Edit::Unpin(set),
        }
    });
    // Only pins come more than once.
    std::iter::repeat_n(edit, diff.unsigned_abs() as usize).flatten()
}

fn from_scratch(
    edits: impl Iterator<Item = Edit>,
    table: Option<&EdgeTable>,
    mut report: impl FnMut(SetId, usize),
) {
    let (mut pinned, mut edges) = (Vec::new(), Vec::new());
    for edit in edits {
        match edit {
            Edit::Add(edge) => edges.push(edge),
            Edit::Pin(set) => pinned.push(set),
            Edit::Remove(_) | Edit::Unpin(_) => unreachable!("the first epoch only adds"),
        }
    }
    let numbered = match table {
        Some(table) => {
            Numbered::reachable(&pinned, |set, visit| table.with_edges(set, None, None, visit))
        }
        None => Numbered::new(&pinned, edges.into_iter()),
    };
    let partition = refine(&numbered.graph);
    for vertex in numbered.graph.vertices() {
        report(numbered.set(vertex), partition.class(vertex).index());
    }
}

/// Inside a loop, times are only partly ordered, so refinement is one more loop, at `depth`.
/// A block is named by its least set.
pub(crate) fn inside_loop<'scope, T: Timestamp, R: Row>(
    edges: Collection<'scope, T, R>,
    key: HashKey,
    depth: usize,
) -> Collection<'scope, T, R> {
    let ends = edges
        .clone()
        .flat_map(|row| [row.cells()[0], row.cells()[2]])
        .filter(|set| *set != Value::NONE);
    let sets = distinct(ends.map(|set| R::of(&[set, Value::NONE, Value::NONE])));
    let unsplit = sets.clone().map(|row| (row.pick(&[0]), row.pick(&[1])));
    let (variable, blocks) = Variable::new_from(unsplit, T::next_round(depth));

    let by_member = edges.map(|row| (row.pick(&[2]), row.pick(&[0, 1]))).arrange_by_key();
    let pairs = by_member.join_core(blocks.arrange_by_key(), |_, element, block| {
        Some(element.with(2, block.cells()[0]))
    });
    let refined = signatures(distinct(pairs).concat(sets), key).reduce(|_, sets, named| {
        named.extend(sets.iter().map(|(set, _)| (set.with(1, sets[0].0.cells()[0]), 1)));
    });
    let classes = refined.map(|(_, row): (R, R)| row);
    variable.set(classes.clone().map(|row| (row.pick(&[0]), row.pick(&[1]))));
    leave(classes, depth)
}
