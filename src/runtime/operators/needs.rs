//! The sets that a lazy plan needs in any round of any loop.

use differential_dataflow::Hashable;
use foldhash::HashMap;
use timely::dataflow::channels::pact::Exchange;
use timely::dataflow::operators::Operator;

use super::identify::History;
use crate::model::Shrink;
use crate::runtime::row::Row;
use crate::runtime::timestamp::{Collection, Diff, Timestamp, leave};

/// The distinct rows that `rows`, which lie `depth` loops deep, hold in some round.
pub(crate) fn in_any_round<'scope, T: Timestamp, R: Row>(
    rows: Collection<'scope, T, R>,
    depth: usize,
) -> Collection<'scope, T, R> {
    let by_row = Exchange::new(|(row, _, _): &(R, T, Diff)| row.hashed());
    let changes = Collection::new(rows.inner.unary(by_row, "InAnyRound", |_, _| {
        let mut histories: HashMap<R, History<T>> = HashMap::default();
        move |input, output| {
            input.for_each(|stamp, updates| {
                let mut session = output.session(&stamp);
                for (row, time, diff) in updates.drain(..) {
                    let history = histories.entry(row.clone()).or_default();
                    let was_empty = history.is_empty();
                    history.record(&time, diff);
                    if history.is_empty() {
                        histories.remove(&row);
                        session.give((row, time, -1));
                    } else if was_empty {
                        session.give((row, time, 1));
                    }
                }
            });
            histories.shrink_if_sparse();
        }
    }));
    if depth == 0 { changes } else { leave(changes, 1) }
}
