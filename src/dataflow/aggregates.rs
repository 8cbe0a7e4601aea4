//! Operators over groups of rows. Sums ride in the diff, so a huge group costs no more to change.

use std::num::Wrapping;

use differential_dataflow::VecCollection;
use siphasher::sip128::SipHasher13;
use timely::dataflow::operators::vec::Map;

use super::clock::Clock;
use super::row::Row;
use super::{Collection, Diff};
use crate::bisim::HashKey;
use crate::model::{Label, Value};

pub(super) fn distinct<'scope, T: Clock, R: Row>(
    rows: Collection<'scope, T, R>,
) -> Collection<'scope, T, R> {
    rows.distinct_core()
}

/// The first `group` cells of the rows, and how many have them, as a label.
pub(super) fn count<'scope, T: Clock, R: Row>(
    rows: Collection<'scope, T, R>,
    group: usize,
) -> Collection<'scope, T, R> {
    let ones = sum(rows, move |row| (R::of(&row.cells()[..group]), 1));
    ones.map(move |(key, count)| {
        let label = u32::try_from(count.0).ok().and_then(Label::numeral);
        key.with(group, label.expect("a relation has fewer rows than there are numerals").into())
    })
}

/// From distinct rows `(Set, Label, Key)`, a 128-bit hash of each set's pairs, and `(Set)`.
pub(super) fn signatures<'scope, T: Clock, R: Row>(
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

fn sum<'scope, T: Clock, R: Row>(
    rows: Collection<'scope, T, R>,
    term: impl Fn(&R) -> (R, i128) + 'static,
) -> Collection<'scope, T, (R, Wrapping<i128>)> {
    let terms = rows.inner.map(move |(row, time, diff)| {
        let (key, term) = term(&row);
        (key, time, Wrapping(term) * Wrapping(i128::from(diff)))
    });
    VecCollection::new(terms).count_core::<Diff>()
}
