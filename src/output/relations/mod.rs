//! The relations that rules derive, as lines of tab-separated values.

mod changes;
mod lines;
mod spelling;

use std::io::{self, Write};

pub(crate) use changes::RelationBoard;
pub(crate) use spelling::Spelling;

use super::Sets;
use crate::engine::Derived;

pub(crate) fn write_relations(
    out: &mut impl Write,
    relations: &[Derived],
    spelling: &Spelling,
    sets: &impl Sets,
) -> io::Result<()> {
    relations.iter().try_for_each(|Derived { relation, rows }| {
        let rows = rows.iter().map(|(row, _)| row);
        lines::write(out, relation, rows, |value| spelling.of(value, sets))
    })
}
