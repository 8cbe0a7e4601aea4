//! The sets of every file that the roots reach, under ids that survive edits.
//!
//! An update has three steps. `load` reads files and `verify` checks their links, and either may
//! fail, leaving the sets as they were. `commit` cannot fail.
//!
//! A lazy store reads only the roots' files and those that it is asked for. See [`stubs`].

mod announce;
mod catalog;
mod commit;
mod derived;
mod edit;
mod elements;
mod file;
mod followed;
mod forest;
mod lazy;
mod load;
mod matching;
mod occurrences;
mod projection;
mod replace;
mod roots;
mod slots;
mod staged;
mod store;
mod stub_table;
mod stubs;
mod tables;
#[cfg(test)]
mod tests;
mod update;
mod usage;
mod verify;

pub(crate) use self::catalog::Statistics;
pub(crate) use self::store::Store;
