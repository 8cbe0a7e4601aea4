//! Which relations of a program hold the answer to a query.

/// Which edges of a set result are reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reach {
    /// Those of the sets that the query builds, reachable from the root or not.
    Built,
    /// Those reachable from the root without opening a named set.
    Unnamed,
    /// All that are reachable from the root.
    All,
}

/// Indexes into the program's outputs.
#[derive(Clone, Copy, Debug)]
pub(crate) enum AnswerOutputs {
    /// Has a row when the formula holds.
    Boolean(usize),
    /// One row `(Set)`, and rows `(Set, Label, Member)`.
    Set { root: usize, edges: usize },
}
