//! Chooses the reader of a graph file.

use super::aut::read_aut;
use super::edge_list::read_edge_list;
use super::listing::Listing;
use super::matrix_market::read_matrix_market;
use crate::store::error::Fault;
use crate::store::{FileOptions, InputFormat, Limits};

pub(crate) fn is_listing(format: InputFormat) -> bool {
    matches!(format, InputFormat::Aut | InputFormat::Edges | InputFormat::MatrixMarket)
}

/// `format` is one for which [`is_listing`] holds. `is_guess` says that the file's name does not tell it.
pub(in crate::store) fn read_listing(
    text: &str,
    (format, is_guess): (InputFormat, bool),
    limits: &Limits,
    file: &FileOptions,
) -> Result<Listing, Fault> {
    let listing = match format {
        InputFormat::Aut => read_aut(text, limits),
        InputFormat::MatrixMarket => read_matrix_market(text, limits),
        _ => read_edge_list(text, file, is_guess),
    }?;
    Ok(if file.undirected { listing.undirected() } else { listing })
}
