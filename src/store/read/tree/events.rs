//! What a parser of JSON-like values reports.

use crate::store::chunk::Shape;
use crate::store::error::Fault;

/// The label of a value that has no key.
pub(super) const ITEM: &str = "item";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scalar {
    Text,
    /// Spelt as JSON allows, since output passes it through.
    Number,
    /// `true` or `false`.
    Boolean,
    Null,
}

/// How a file's outermost values make its document set.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum TopLevel {
    /// There is one, and it is the set.
    Value,
    /// Each is an `item`.
    Items,
}

/// In an object, a key comes before each value. Offsets are into the file's text.
pub(in crate::store::read) trait Events {
    fn key(&mut self, text: &str, offset: usize);
    fn scalar(&mut self, text: &str, kind: Scalar, offset: usize);
    fn open(&mut self, shape: Shape, offset: usize) -> Result<(), Fault>;
    fn close(&mut self) -> Result<(), Fault>;
    fn warn(&mut self, offset: usize, message: String);
}
