//! Sums, averages, lists and the first rows of groups.
//!
//! Outside loops each group keeps what lets an edit cost its own size. Inside them, times are only
//! partly ordered, and differential's `reduce` takes a changed group whole.

use std::fmt::Write;

use bigdecimal::BigDecimal;
use differential_dataflow::Hashable;
use differential_dataflow::consolidation::consolidate;
use differential_dataflow::trace::implementations::{ValBuilder, ValSpine};
use foldhash::HashMap;

use super::arrange;
use super::best::best_in_order;
use super::per_epoch::{by_group, each_epoch};
use super::sorted_rows::{SortedRows, least_rows};
use crate::ir::Reducer;
use crate::model::{Shrink, Undefined, Value};
use crate::runtime::RowOrder;
use crate::runtime::arithmetic::{exact_quotient, read_number, spell_number};
use crate::runtime::job::Job;
use crate::runtime::machine_arithmetic::ExactSum;
use crate::runtime::made_labels::LabelMaker;
use crate::runtime::row::Row;
use crate::runtime::timestamp::{Collection, Diff, Timestamp};

#[derive(Clone)]
pub(crate) struct Reduction {
    reducer: Reducer,
    group: usize,
    /// Of the input.
    arity: usize,
    order: RowOrder,
    maker: LabelMaker,
}

/// What is kept of one group.
#[derive(Default)]
struct Group<R> {
    rows: SortedRows<R>,
    sum: BigDecimal,
    typed_sum: ExactSum,
    numbers: Diff,
    overflows: Diff,
}

impl Reduction {
    pub(crate) fn new(reducer: &Reducer, group: usize, arity: usize, maker: LabelMaker) -> Self {
        let keys = match reducer {
            Reducer::List(keys) | Reducer::Rank(keys) | Reducer::Top { keys, .. } => &keys[..],
            Reducer::Sum | Reducer::Average | Reducer::Total(_) | Reducer::Mean(_) => &[],
        };
        Self {
            reducer: reducer.clone(),
            group,
            arity,
            order: RowOrder::new(keys, &maker.labels),
            maker,
        }
    }

    pub(crate) fn outside_loops<'scope, T: Timestamp, R: Row>(
        self,
        rows: Collection<'scope, T, R>,
        job: &Job,
    ) -> Collection<'scope, T, R> {
        let (this, to_leader, is_live) = (self.clone(), job.to_leader(), job.settings.is_live());
        let key = move |row: &R| R::of(&row.cells()[..self.group]);
        let mut groups: HashMap<R, Group<R>> = HashMap::default();
        let reduced = each_epoch(
            rows,
            "Reduce",
            move |row| to_leader(key(row).hashed()),
            move |updates, give| {
                let mut changes = Vec::new();
                for (key, updates) in by_group(updates, |(row, _)| key(row)) {
                    if is_live {
                        let mut group = groups.remove(&key).unwrap_or_default();
                        this.update(&key, &mut group, updates, &mut changes);
                        groups.extend(
                            (group.numbers > 0 || group.rows.len() > 0).then_some((key, group)),
                        );
                    } else {
                        this.whole(&key, updates, &mut changes);
                    }
                    consolidate(&mut changes);
                    changes.drain(..).for_each(|(row, diff)| give(row, diff));
                }
                groups.shrink_if_sparse();
            },
        );
        self.counting_labels(reduced)
    }

    pub(crate) fn inside_loop<'scope, T: Timestamp, R: Row>(
        self,
        rows: Collection<'scope, T, R>,
        job: &Job,
    ) -> Collection<'scope, T, R> {
        let (this, to_leader) = (self.clone(), job.to_leader());
        if T::IS_FLAT && matches!(self.reducer, Reducer::Top { limit: 1, .. }) {
            let is_local = self.order.reads_texts();
            let route = move |hash| if is_local { to_leader(hash) } else { hash };
            return best_in_order(rows, [self.group, self.arity], self.order, route);
        }
        let keyed = rows.map(move |row| (R::of(&row.cells()[..self.group]), row));
        let reduced = arrange(keyed, to_leader)
            .reduce_abelian::<_, ValBuilder<_, _, _, _>, ValSpine<R, R, T, Diff>, _, _>(
                "Reduce",
                move |key, rows, changes| {
                    this.whole(
                        key,
                        rows.iter().map(|(row, diff)| ((*row).clone(), *diff)).collect(),
                        changes,
                    )
                },
                |batch, key, updates| {
                    batch.clear();
                    batch.extend(
                        updates.drain(..).map(|(row, time, diff)| ((key.clone(), row), time, diff)),
                    );
                },
            )
            .as_collection(|_, row| row.clone());
        self.counting_labels(reduced)
    }

    fn counting_labels<'scope, T: Timestamp, R: Row>(
        self,
        rows: Collection<'scope, T, R>,
    ) -> Collection<'scope, T, R> {
        match self.reducer {
            Reducer::Top { .. } | Reducer::Rank(_) | Reducer::Total(_) | Reducer::Mean(_) => rows,
            _ => rows.inspect(move |(row, time, diff)| {
                self.maker.count(row.cells()[self.group], time, *diff)
            }),
        }
    }

    fn whole<R: Row>(&self, key: &R, rows: Vec<(R, Diff)>, changes: &mut Vec<(R, Diff)>) {
        match self.reducer {
            Reducer::Top { limit, .. } => changes.extend(
                least_rows(rows.into_iter().map(|(row, _)| row), limit, &self.order)
                    .map(|row| (row, 1)),
            ),
            _ => self.update(key, &mut Group::default(), rows, changes),
        }
    }

    fn update<R: Row>(
        &self,
        key: &R,
        group: &mut Group<R>,
        updates: Vec<(R, Diff)>,
        changes: &mut Vec<(R, Diff)>,
    ) {
        if let Reducer::Top { limit, .. } = self.reducer
            && !group.rows.is_outweighed_by(updates.len())
        {
            for (row, diff) in updates {
                if group.rows.change(row.clone(), diff, &self.order) < limit {
                    // One row crosses the limit the other way.
                    let crossing = if diff > 0 { limit } else { limit - 1 };
                    changes.extend(
                        group
                            .rows
                            .range(crossing..crossing.saturating_add(1))
                            .map(|other| (other.clone(), -diff)),
                    );
                    changes.push((row, diff));
                }
            }
            return;
        }
        self.report(key, group, -1, changes);
        match self.reducer {
            Reducer::List(_) | Reducer::Rank(_) | Reducer::Top { .. } => {
                group.rows.apply(updates, &self.order)
            }
            Reducer::Total(numeric) | Reducer::Mean(numeric) => {
                for (row, diff) in updates {
                    group.typed_sum.add(numeric, row.cells()[self.arity - 1], diff);
                    group.numbers += diff;
                }
            }
            Reducer::Sum | Reducer::Average => updates.into_iter().for_each(|(row, diff)| {
                let number = row.cells()[self.arity - 1]
                    .as_label()
                    .and_then(|it| read_number(it, &self.maker.labels));
                group.numbers += if number.is_some() { diff } else { 0 };
                match number {
                    Some(Ok(number)) if diff > 0 => group.sum += number,
                    Some(Ok(number)) => group.sum -= number,
                    Some(Err(_)) => group.overflows += diff,
                    None => {}
                }
            }),
        }
        self.report(key, group, 1, changes);
    }

    /// Adds all that `group` gives to `changes`.
    fn report<R: Row>(&self, key: &R, group: &Group<R>, diff: Diff, changes: &mut Vec<(R, Diff)>) {
        let mut cells = group.rows.range(0..usize::MAX).map(|row| row.cells()[self.arity - 1]);
        let text = match self.reducer {
            Reducer::Top { limit, .. } => {
                return changes.extend(group.rows.range(0..limit).map(|row| (row.clone(), diff)));
            }
            Reducer::Rank(_) => {
                let rows = group.rows.range(0..usize::MAX).zip(0..);
                return changes
                    .extend(rows.map(|(row, rank)| (row.with(self.arity, Value(rank)), diff)));
            }
            Reducer::List(_) if group.rows.len() <= 1 => {
                return changes.extend(cells.next().map(|only| (key.with(self.group, only), diff)));
            }
            // Two noncharacters, which no text starts with, set it apart.
            Reducer::List(_) => Ok(cells.fold("\u{fdd0}\u{ffff}".to_owned(), |mut text, cell| {
                _ = write!(text, "{:x},", cell.0);
                text
            })),
            _ if group.numbers == 0 => return,
            Reducer::Total(numeric) => {
                return changes.push((key.with(self.group, group.typed_sum.total(numeric)), diff));
            }
            Reducer::Mean(_) => {
                let mean = group.typed_sum.mean(group.numbers);
                return changes.push((key.with(self.group, mean), diff));
            }
            _ if group.overflows > 0 => Err(Undefined::Overflow),
            Reducer::Sum => spell_number(&group.sum),
            Reducer::Average => {
                exact_quotient(&group.sum, &group.numbers.into()).and_then(|it| spell_number(&it))
            }
        };
        changes.push((
            key.with(self.group, text.map_or_else(Value::from, |text| self.maker.intern(&text))),
            diff,
        ));
    }
}
