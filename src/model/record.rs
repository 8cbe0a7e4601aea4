//! Records as labels, so that equal ones share an id and go with their last row.
//!
//! The text of a record spells its cells: the number of its branch, and then its fields. It holds
//! none of the labels among them. Whatever made it does, for at least as long.

use super::Value;

const BITS_PER_CHARACTER: u32 = 7;
const CHARACTERS_PER_CELL: usize = 5;

/// Replaces `text` by that of the record with these cells.
pub(crate) fn pack_record(cells: &[Value], text: &mut String) {
    text.clear();
    for cell in cells {
        let shifts = (0..CHARACTERS_PER_CELL as u32).map(|at| at * BITS_PER_CHARACTER);
        text.extend(shifts.map(|shift| char::from((cell.0 >> shift) as u8 & 0x7f)));
    }
}

pub(crate) fn record_cells(text: &str) -> impl Iterator<Item = Value> {
    let (cells, _) = text.as_bytes().as_chunks::<CHARACTERS_PER_CELL>();
    let join = |bits: u32, byte: &u8| bits << BITS_PER_CHARACTER | u32::from(*byte);
    cells.iter().map(move |cell| Value(cell.iter().rev().fold(0, join)))
}
