//! Puts rows in order. Each value is spelled once, and sorted as its rank.

use std::sync::Arc;

use foldhash::HashMap;

use crate::datalog::{Column, ColumnType, OutputRelation};
use crate::model::{Value, sort_in_parallel};
use crate::runtime::Rows;

/// The rows of one output relation, or their change.
pub(crate) struct NamedRows {
    pub(crate) relation: Arc<OutputRelation>,
    pub(crate) rows: Rows,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Order {
    Text,
    /// Typed numbers by size.
    Value,
}

pub(super) struct SortedTexts {
    len: usize,
    arity: usize,
    /// Indexes of `texts`.
    cells: Vec<u32>,
    texts: Vec<String>,
}

impl SortedTexts {
    pub(super) fn new<'a>(
        rows: impl Iterator<Item = &'a [Value]>,
        (columns, order): (&[Column], Order),
        spell: impl Fn(Value, ColumnType) -> String,
    ) -> Self {
        let (arity, mut len) = (columns.len(), 0);
        // Columns of one type share the values of the first.
        let firsts = Vec::from_iter(
            columns
                .iter()
                .filter_map(|own| columns.iter().position(|it| it.of_type == own.of_type)),
        );
        let mut cells = Vec::with_capacity(rows.size_hint().0 * arity);
        let mut numbers: HashMap<(u32, Value), u32> = HashMap::default();
        for row in rows.inspect(|_| len += 1) {
            for (&first, &value) in firsts.iter().zip(row) {
                let next = numbers.len() as u32;
                cells.push(*numbers.entry((first as u32, value)).or_insert(next));
            }
        }
        let field = |((column, value), number): ((u32, Value), u32)| {
            let of_type = columns[column as usize].of_type;
            let size = match (of_type, order) {
                (ColumnType::Numeric(numeric), Order::Value) => numeric.sort_key(value),
                _ => 0,
            };
            (size, spell(value, of_type), number)
        };
        let texts = rank(numbers.into_iter().map(field).collect(), &mut cells);
        match arity {
            0 => {}
            1 => sort_in_parallel(&mut cells, Ord::cmp),
            2 => sort_rows::<2>(&mut cells),
            3 => sort_rows::<3>(&mut cells),
            _ => {
                let mut rows: Vec<_> = cells.chunks_exact(arity).collect();
                sort_in_parallel(&mut rows, Ord::cmp);
                cells = rows.concat();
            }
        }
        Self { len, arity, cells, texts }
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = impl Iterator<Item = &str>> {
        let texts = |row: usize| {
            self.cells[row * self.arity..][..self.arity].iter().map(|&it| &*self.texts[it as usize])
        };
        (0..self.len).map(texts)
    }

    /// The distinct texts.
    pub(super) fn texts(&self) -> &[String] {
        &self.texts
    }
}

/// Sorts the numbered `fields`, and makes `cells` index them. Equal ones share a rank.
fn rank(mut fields: Vec<(u32, String, u32)>, cells: &mut [u32]) -> Vec<String> {
    sort_in_parallel(&mut fields, Ord::cmp);
    let (mut ranks, mut texts, mut last_size) = (vec![0; fields.len()], Vec::new(), 0);
    for (size, text, number) in fields {
        if std::mem::replace(&mut last_size, size) != size || texts.last() != Some(&text) {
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
