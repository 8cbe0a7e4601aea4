//! Where the rows of a relation lie, and in what form.

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct FactFile {
    /// From the folder of facts or of outputs. `None` is standard input or output.
    pub(crate) name: Option<String>,
    pub(crate) delimiter: String,
    pub(crate) has_header: bool,
    /// Whether cells may be quoted, as RFC 4180 says.
    pub(crate) is_quoted: bool,
    pub(crate) is_compressed: bool,
    /// For each column of the relation, its place in a line. Other cells are then passed over.
    pub(crate) places: Option<Vec<usize>>,
}
