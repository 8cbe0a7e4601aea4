//! Writes rows in the order of their text. Each value is spelled once, and sorted as its rank.

use std::io::{self, Write};

use foldhash::HashMap;

use super::Spelling;
use crate::model::{Value, sort_in_parallel};
use crate::runtime::Rows;
use crate::store::SetSource;

/// The rows of one output relation, or their change.
pub(crate) struct NamedRows {
    pub(crate) relation: String,
    pub(crate) rows: Rows,
}

/// A line for each row: `start`, then a tab before each value.
pub(super) fn write<'a>(
    out: &mut impl Write,
    start: &str,
    rows: impl Iterator<Item = &'a [Value]>,
    spell: impl Fn(Value) -> String,
) -> io::Result<()> {
    let mut rows = rows.peekable();
    let Some(arity) = rows.peek().map(|row| row.len()) else { return Ok(()) };
    let mut cells = Vec::with_capacity(rows.size_hint().0 * arity);
    let mut numbers: HashMap<Value, u32> = HashMap::default();
    for &value in rows.flatten() {
        let next = numbers.len() as u32;
        cells.push(*numbers.entry(value).or_insert(next));
    }
    let fields = numbers.into_iter().map(|(value, number)| (format!("\t{}", spell(value)), number));
    let fields = rank(fields.collect(), &mut cells);
    let mut write_row = |row: &[u32]| {
        out.write_all(start.as_bytes())?;
        row.iter().try_for_each(|&rank| out.write_all(fields[rank as usize].as_bytes()))?;
        out.write_all(b"\n")
    };
    match arity {
        0 => return write_row(&[]),
        1 => sort_in_parallel(&mut cells, Ord::cmp),
        2 => sort_rows::<2>(&mut cells),
        3 => sort_rows::<3>(&mut cells),
        _ => {
            let mut rows: Vec<_> = cells.chunks_exact(arity).collect();
            sort_in_parallel(&mut rows, Ord::cmp);
            return rows.into_iter().try_for_each(write_row);
        }
    }
    cells.chunks_exact(arity).try_for_each(write_row)
}

/// Sorts the numbered `fields`, and makes `cells` index them. Equal texts share a rank.
fn rank(mut fields: Vec<(String, u32)>, cells: &mut [u32]) -> Vec<String> {
    sort_in_parallel(&mut fields, Ord::cmp);
    let (mut ranks, mut texts) = (vec![0; fields.len()], Vec::new());
    for (text, number) in fields {
        if texts.last() != Some(&text) {
            texts.push(text);
        }
        ranks[number as usize] = texts.len() as u32 - 1;
    }
    cells.iter_mut().for_each(|cell| *cell = ranks[*cell as usize]);
    texts
}

fn sort_rows<const ARITY: usize>(cells: &mut [u32]) {
    let key = |row: &[u32; ARITY]| row.iter().fold(0, |key, &cell| key << 32 | u128::from(cell));
    sort_in_parallel(cells.as_chunks_mut().0, |left, right| key(left).cmp(&key(right)));
}

pub(crate) fn write_relations(
    out: &mut impl Write,
    relations: &[NamedRows],
    spelling: &Spelling,
    sets: &impl SetSource,
) -> io::Result<()> {
    relations.iter().try_for_each(|NamedRows { relation, rows }| {
        let rows = rows.iter().map(|(row, _)| row);
        write(out, relation, rows, |value| spelling.of(value, sets))
    })
}
