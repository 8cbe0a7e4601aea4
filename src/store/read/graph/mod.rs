//! The formats with an edge on each line. A large file is cut up, and read on all cores.

mod aut;
mod edge_list;
mod listing;
#[cfg(test)]
mod tests;

pub(crate) use self::aut::read_aut;
pub(crate) use self::edge_list::read_edge_list;
pub(crate) use self::listing::GraphReader;
