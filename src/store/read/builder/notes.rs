//! What is noted of a reading besides its sets: guesses, warnings, and what a later reading of a
//! stretch must agree with.

use std::fmt::Display;
use std::hash::{BuildHasher, Hash};

use foldhash::quality::FixedState;

use super::input::Input;
use super::state::Builder;
use crate::store::error::Fault;

/// Of one file; a flaw that recurs a million times is still one flaw.
const MOST_WARNINGS: usize = 10;

pub(in crate::store::read) fn hash_of(value: impl Hash) -> u64 {
    FixedState::default().hash_one(value)
}

impl Input<'_> {
    /// Whether `fact` was noted of the version before, if only a stretch is read.
    pub(in crate::store::read) fn had(&self, fact: impl Hash) -> bool {
        let premises = self.former().and_then(|index| index.premises.as_ref());
        premises.is_some_and(|it| it.notes.contains(&hash_of(fact)))
    }
}

impl Builder<'_> {
    /// Notes how the file is read, as `--read` would say it.
    pub(in crate::store::read) fn describe(&mut self, key: &str, value: impl Display) {
        self.document.reading.push_str(&format!(" {key}={value}"));
    }

    /// Says, before any chunk is read, that their reading depends on `setup`.
    pub(in crate::store::read) fn depend_on(&mut self, setup: impl Hash) {
        self.premises.setup = hash_of((self.premises.setup, setup));
    }

    /// Notes something that a warning may rest on. A stretch that brings a new fact has the whole
    /// file read, so that what is said of it is true.
    pub(in crate::store::read) fn note(&mut self, fact: impl Hash) {
        if self.input.chunk_bytes.is_some() {
            self.premises.notes.insert(hash_of(fact));
        }
    }

    pub(in crate::store::read) fn warn(&mut self, offset: usize, message: String) {
        self.note(&message);
        self.keep_warning(Fault { offset, message });
    }

    /// For a warning that counts or compares all over the file, and so cannot be given of a
    /// stretch. Its facts must have been noted.
    pub(in crate::store::read) fn warn_of_whole(&mut self, offset: usize, message: String) {
        self.keep_warning(Fault { offset, message });
    }

    pub(super) fn keep_warning(&mut self, warning: Fault) {
        match self.warnings.len() < MOST_WARNINGS {
            true => self.warnings.push(warning),
            false => self.unreported_warnings += 1,
        }
    }

    /// The bytes that entities have added so far.
    pub(in crate::store::read) fn expansion(&mut self) -> &mut u64 {
        &mut self.premises.expansion
    }

    /// Says that a change anywhere may change how all the rest is read.
    pub(in crate::store::read) fn forbid_patches(&mut self) {
        self.is_patchable = false;
    }
}
