//! Operators over groups of rows. Sums ride in the diff, so a huge group costs no more to change.

use std::num::Wrapping;

use differential_dataflow::VecCollection;
use siphasher::sip128::SipHasher13;
use timely::dataflow::operators::vec::Map;

use crate::bisim::HashKey;
use crate::model::{Label, Value};
use crate::runtime::EngineError;
use crate::runtime::budget::Budget;
use crate::runtime::row::Row;
use crate::runtime::timestamp::{Collection, Diff, Timestamp};

pub(crate) fn distinct<'scope, T: Timestamp, R: Row>(
    rows: Collection<'scope, T, R>,
) -> Collection<'scope, T, R> {
    rows.distinct_core()
}

/// The first `group` cells of the rows, and how many have them, as a label.
pub(crate) fn count<'scope, T: Timestamp, R: Row>(
    rows: Collection<'scope, T, R>,
    group: usize,
    budget: Budget,
) -> Collection<'scope, T, R> {
    let ones = sum(rows, move |row| (R::of(&row.cells()[..group]), 1));
    ones.flat_map(move |(key, count)| {
        let label = u32::try_from(count.0).ok().and_then(Label::numeral);
        if label.is_none() {
            budget.fail(EngineError::CountOverflow);
        }
        Some(key.with(group, label?.into()))
    })
}

/// From distinct rows `(Set, Label, Key)`, a 128-bit hash of each set's pairs, and `(Set)`.
pub(crate) fn signatures<'scope, T: Timestamp, R: Row>(
    pairs: Collection<'scope, T, R>,
    key: HashKey,
) -> Collection<'scope, T, (R, R)> {
    let hasher = SipHasher13::new_with_keys(key.0, key.1);
    let sums = sum(pairs, move |row| {
        let cells = row.cells();
        let pair = u64::from(cells[1].0) << 32 | u64::from(cells[2].0);
        (R::of(&cells[..1]), hasher.hash(&pair.to_le_bytes()).as_u128() as i128)
    });
    sums.map(|(set, hash)| (R::build(4, |word| Value((hash.0 >> (32 * word)) as u32)), set))
}

fn sum<'scope, T: Timestamp, R: Row>(
    rows: Collection<'scope, T, R>,
    term: impl Fn(&R) -> (R, i128) + 'static,
) -> Collection<'scope, T, (R, Wrapping<i128>)> {
    let terms = rows.inner.map(move |(row, time, diff)| {
        let (key, term) = term(&row);
        (key, time, Wrapping(term) * Wrapping(i128::from(diff)))
    });
    VecCollection::new(terms).count_core::<Diff>()
}
