//! A differential join that can be stopped.
//!
//! The library's join works through all matches of a key in one go, and a cross product has only
//! one key. This one can leave off after any row of its left side.

use std::cell::RefCell;
use std::cmp::Ordering;
use std::rc::Rc;

use differential_dataflow::consolidation::consolidate_updates;
use differential_dataflow::operators::join::{Fresh, JoinTactic, join_with_tactic};
use differential_dataflow::trace::cursor::{CursorList, cursor_list};
use differential_dataflow::trace::{Cursor, Navigable};

use super::traces::IndexBatch as Batch;
use super::{Arrangement, Combiner};
use crate::runtime::row::Row;
use crate::runtime::strategy::Side;
use crate::runtime::timestamp::{Collection, Diff, Timestamp, Updates};

const ROWS_PER_TURN: usize = 1 << 10;

pub(crate) fn differential_join<'scope, T: Timestamp, R: Row>(
    left: Arrangement<'scope, T, R>,
    right: Arrangement<'scope, T, R>,
    combiner: Combiner,
) -> Collection<'scope, T, R> {
    let tactic = Tactic(Rc::new(RefCell::new(combiner)));
    Collection::new(join_with_tactic(left, right, "Join", tactic))
}

struct Tactic(Rc<RefCell<Combiner>>);

impl<T: Timestamp, R: Row> JoinTactic<T, Batch<T, R>, Batch<T, R>, Updates<T, R>> for Tactic {
    fn prep(
        &mut self,
        left: Vec<Batch<T, R>>,
        right: Vec<Batch<T, R>>,
        _: Fresh,
        meet: T,
    ) -> Box<dyn Iterator<Item = Updates<T, R>>> {
        let [left, right] = [left, right].map(|batches| {
            let (cursor, batches) = cursor_list(batches);
            Input { cursor, batches, group: Vec::new() }
        });
        Box::new(Matches { left, right, key: R::default(), meet, combiner: self.0.clone() })
    }
}

struct Input<T: Timestamp, R: Row> {
    cursor: CursorList<<Batch<T, R> as Navigable>::Cursor>,
    batches: Vec<Batch<T, R>>,
    /// The updates of the present key.
    group: Updates<T, R>,
}

impl<T: Timestamp, R: Row> Input<T, R> {
    /// No match is earlier than `meet`, so the times before it need not be told apart.
    fn take_group(&mut self, meet: &T) {
        self.group.clear();
        while let Some(rest) = self.cursor.get_val(&self.batches) {
            self.cursor.map_times(&self.batches, |time, diff| {
                self.group.push((rest.clone(), time.join(meet), *diff))
            });
            self.cursor.step_val(&self.batches);
        }
        self.cursor.step_key(&self.batches);
        consolidate_updates(&mut self.group);
    }
}

struct Matches<T: Timestamp, R: Row> {
    left: Input<T, R>,
    right: Input<T, R>,
    key: R,
    meet: T,
    combiner: Rc<RefCell<Combiner>>,
}

impl<T: Timestamp, R: Row> Matches<T, R> {
    /// The next update of the left side whose key the right side has too.
    fn next_left(&mut self) -> Option<(R, T, Diff)> {
        let Self { left, right, key, meet, .. } = self;
        while left.group.is_empty() {
            let ours = left.cursor.get_key(&left.batches)?;
            let theirs = right.cursor.get_key(&right.batches)?;
            match ours.cmp(theirs) {
                Ordering::Less => left.cursor.seek_key(&left.batches, theirs),
                Ordering::Greater => right.cursor.seek_key(&right.batches, ours),
                Ordering::Equal => {
                    key.clone_from(ours);
                    left.take_group(meet);
                    right.take_group(meet);
                }
            }
        }
        left.group.pop()
    }
}

impl<T: Timestamp, R: Row> Iterator for Matches<T, R> {
    type Item = Updates<T, R>;

    fn next(&mut self) -> Option<Self::Item> {
        let (combiner, mut rows) = (self.combiner.clone(), Vec::new());
        let mut combiner = combiner.borrow_mut();
        while rows.len() < ROWS_PER_TURN
            && !combiner.is_stopped()
            && let Some((ours, time, diff)) = self.next_left()
        {
            rows.extend(self.right.group.iter().filter_map(|(theirs, their_time, their_diff)| {
                let row = combiner.combine(&self.key, &ours, theirs, Side::Right)?;
                Some((row, time.join(their_time), diff * their_diff))
            }));
        }
        (!rows.is_empty()).then_some(rows)
    }
}
