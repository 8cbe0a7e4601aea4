//! Distinct strings, numbered densely and stored end to end.

use std::hash::BuildHasher;
use std::ops::Range;

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

/// Numbers count up from 0 in order of arrival, except that a removed text's number is reused.
#[derive(Clone, Default)]
pub(crate) struct Texts {
    arena: String,
    spans: Vec<Range<usize>>,
    index: HashTable<Key>,
    hasher: RandomState,
    vacant: Vec<u32>,
    dead_bytes: usize,
}

/// Carries its hash, so that growing the index never visits the arena.
#[derive(Clone, Copy)]
struct Key {
    number: u32,
    hash: u32,
}

impl Texts {
    /// One more than the highest number handed out.
    pub(crate) fn len(&self) -> usize {
        self.spans.len()
    }

    pub(crate) fn get(&self, number: u32) -> &str {
        &self.arena[self.spans[number as usize].clone()]
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &str> {
        self.spans.iter().map(|span| &self.arena[span.clone()])
    }

    pub(crate) fn find(&self, text: &str) -> Option<u32> {
        let hash = self.hash(text);
        let found =
            self.index.find(spread(hash), |key| key.hash == hash && self.get(key.number) == text);
        found.map(|key| key.number)
    }

    pub(crate) fn intern(&mut self, text: &str) -> u32 {
        let hash = self.hash(text);
        let Self { arena, spans, index, vacant, .. } = self;
        let same = |key: &Key| {
            key.hash == hash
                && &arena.as_bytes()[spans[key.number as usize].clone()] == text.as_bytes()
        };
        match index.entry(spread(hash), same, |key| spread(key.hash)) {
            Entry::Occupied(entry) => entry.get().number,
            Entry::Vacant(entry) => {
                let number = vacant.pop().unwrap_or_else(|| {
                    spans.push(0..0);
                    spans.len() as u32 - 1
                });
                spans[number as usize] = arena.len()..arena.len() + text.len();
                arena.push_str(text);
                entry.insert(Key { number, hash });
                number
            }
        }
    }

    /// Makes room for all of `other`, so that copying it in moves nothing twice.
    pub(super) fn reserve_for(&mut self, other: &Self) {
        self.arena.reserve(other.arena.len());
        self.spans.reserve(other.len());
        self.index.reserve(other.len(), |key| spread(key.hash));
    }

    /// Removing a text twice does nothing the second time.
    pub(crate) fn remove(&mut self, number: u32) {
        let hash = self.hash(self.get(number));
        let Ok(entry) = self.index.find_entry(spread(hash), |key| key.number == number) else {
            return;
        };
        entry.remove();
        self.dead_bytes += std::mem::take(&mut self.spans[number as usize]).len();
        self.vacant.push(number);
        if self.dead_bytes > self.arena.len() / 2 + self.spans.len() {
            self.compact();
        }
    }

    /// Forgets all but the first `len` texts. None may have been removed.
    pub(super) fn truncate(&mut self, len: usize) {
        for number in (len as u32..self.spans.len() as u32).rev() {
            let hash = spread(self.hash(self.get(number)));
            if let Ok(entry) = self.index.find_entry(hash, |key| key.number == number) {
                entry.remove();
            }
        }
        if let Some(first) = self.spans.get(len) {
            self.arena.truncate(first.start);
            self.spans.truncate(len);
        }
    }

    fn compact(&mut self) {
        let mut arena = String::with_capacity(self.arena.len() - self.dead_bytes);
        for span in &mut self.spans {
            let start = arena.len();
            arena.push_str(&self.arena[span.clone()]);
            *span = start..arena.len();
        }
        self.arena = arena;
        self.dead_bytes = 0;
    }

    fn hash(&self, text: &str) -> u32 {
        self.hasher.hash_one(text) as u32
    }
}

/// hashbrown takes the bucket from a hash's low bits and its tag from the high ones.
pub(crate) fn spread(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn removed_texts_give_back_their_number_and_their_bytes() {
        let mut texts = Texts::default();
        let kept = texts.intern("kept");
        for round in 0..1000 {
            let number = texts.intern(&format!("passing text {round}"));
            texts.remove(number);
            texts.remove(number);
        }
        assert_eq!((texts.len(), texts.find("kept"), texts.get(kept)), (2, Some(kept), "kept"));
        assert_eq!(texts.find("passing text 999"), None);
        assert!(texts.arena.len() < 100);
    }
}
