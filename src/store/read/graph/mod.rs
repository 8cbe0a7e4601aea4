//! The formats with an edge on each line. A large file is cut up, and read on all cores.

mod aut;
mod doubts;
mod edge_chunks;
mod edge_dialect;
mod edge_list;
mod fields;
mod formats;
mod listing;
mod matrix_market;
#[cfg(test)]
mod tests;

pub(super) use self::edge_chunks::read_edge_chunks;
pub(super) use self::edge_dialect::{is_own_listing, names_ends};
pub(super) use self::formats::{is_listing, read_listing};
pub(super) use self::matrix_market::is_matrix_market;
