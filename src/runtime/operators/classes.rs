//! Bisimulation in a dataflow: from rows `(Set, Label, Member)` to rows `(Set, Class)`.
//!
//! A row whose label is [`Value::NONE`] only says that its set exists.

use differential_dataflow::operators::iterate::Variable;

use super::aggregates::{distinct, signatures};
use super::graph_change::GraphChange;
use super::per_epoch::each_epoch_unsorted;
use crate::bisim::{HashKey, Maintained, Reclassified, Reported, refine};
use crate::model::{Numbered, Value};
use crate::runtime::row::Row;
use crate::runtime::timestamp::{Collection, Diff, Timestamp, leave};

/// Outside loops, epochs come one after another. This shows one worker the change of each.
pub(super) fn on_one_worker<'scope, T: Timestamp, R: Row>(
    rows: Collection<'scope, T, R>,
    mut logic: impl FnMut(GraphChange, &mut dyn FnMut(Reclassified)) + 'static,
) -> Collection<'scope, T, R> {
    let classify = move |change: GraphChange, give: &mut dyn FnMut(R, Diff)| {
        logic(change, &mut |Reclassified { set, before, after }| {
            before.into_iter().for_each(|class| give(R::of(&[set.into(), class]), -1));
            after.into_iter().for_each(|class| give(R::of(&[set.into(), class]), 1));
        })
    };
    each_epoch_unsorted(rows, "Bisimulation", |_| 0, classify)
}

/// One worker keeps the partition in place, or finds it from scratch.
pub(crate) fn outside_loops<'scope, T: Timestamp, R: Row>(
    edges: Collection<'scope, T, R>,
    key: HashKey,
    live: bool,
) -> Collection<'scope, T, R> {
    if live {
        let mut maintained = Maintained::new(key, Reported::Numbers);
        return on_one_worker(edges, move |mut change, report| {
            change.make_net();
            maintained.apply(change.edits(), report);
        });
    }
    on_one_worker(edges, |mut change, report| {
        change.make_net();
        let sets = Numbered::new(&change.pinned(), change.added.into_iter());
        let partition = refine(&sets.graph);
        for vertex in sets.graph.vertices() {
            let after = Some(Value(partition.class(vertex).0));
            report(Reclassified { set: sets.set(vertex), before: None, after });
        }
    })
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
