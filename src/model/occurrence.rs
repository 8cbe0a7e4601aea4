//! What can be asked of the elements of stored sets as they are written.

use serde::{Deserialize, Serialize};

/// Which occurrences a relation holds. A run of text is never among them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Selection {
    All,
    /// Their values are as written, even where they are links.
    Attributes,
    /// Those that are written in place, and have occurrences inside.
    Containers,
    /// For each stored set, where its elements are written. The source is that set.
    Definitions,
    /// Links to other files.
    ForeignLinks,
}

/// One column of a relation of occurrences.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) enum Facet {
    /// The [`Self::Target`] of the occurrence that this one is written in.
    Source,
    Label,
    /// With [`Self::Order`], it tells an occurrence from all others.
    File,
    /// Grows along the file. Edits elsewhere seldom change it.
    Order,
    /// Changes with anything that is written inside.
    Version,
    /// Where further steps start. It is the member, unless that is an atom only by its shape.
    Target,
    Member,
    Value,
    /// Among those of the same label and source, from 1.
    Position,
    /// The numeral 1 or 0.
    IsLast,
    /// Likewise, whether another has the same label and source.
    Repeats,
    /// The simple name that a definition gives.
    Name,
    /// Of an RDF literal.
    Language,
    Datatype,
}

impl Facet {
    /// In the order of an atom's operands.
    pub(crate) const ALL: [Self; 14] = [
        Self::Source,
        Self::Label,
        Self::File,
        Self::Order,
        Self::Version,
        Self::Target,
        Self::Member,
        Self::Value,
        Self::Position,
        Self::IsLast,
        Self::Repeats,
        Self::Name,
        Self::Language,
        Self::Datatype,
    ];
}

/// The occurrences with this source and label, as rows of `facets`. `C` is the form of constants.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct OccurrenceScan<C> {
    pub(crate) selection: Selection,
    pub(crate) source: Option<C>,
    pub(crate) label: Option<C>,
    pub(crate) facets: Vec<Facet>,
}
