//! What others know about the equality of named sets: approximation files, tables and the Oracle.

mod compact;
mod digest;
mod equality_facts;
mod oracle;
mod pairwise;
mod partial_graph;
mod places;
mod read;
mod site;
mod union_find;

pub(crate) use self::digest::{Digest, digests};
pub(crate) use self::equality_facts::{EqualityFacts, SetFacts};
pub(crate) use self::oracle::ask_oracle;
pub(crate) use self::partial_graph::{Models, PartialGraph};
pub(crate) use self::places::{beside_file, beside_folder};
pub(crate) use self::site::{ApproximationForm, Site, SiteError};
pub(crate) use self::union_find::UnionFind;
