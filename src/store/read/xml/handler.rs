//! What a reader of XML is told of: starts, texts and ends.

use std::borrow::Cow;

use super::attribute_list::Declared;
use crate::store::chunk::Binding;
use crate::store::error::Fault;

pub(super) struct Tag<'a> {
    pub(super) name: &'a str,
    pub(super) attributes: &'a [Attribute<'a>],
    pub(super) offset: usize,
}

pub(super) struct Attribute<'a> {
    pub(super) name: &'a str,
    pub(super) value: Cow<'a, str>,
    pub(super) declared: Declared,
}

impl Attribute<'_> {
    /// The prefix that this attribute binds to a namespace; empty for the default one.
    pub(super) fn bound_prefix(&self) -> Option<&str> {
        let rest = self.name.strip_prefix("xmlns")?;
        if rest.is_empty() { Some(rest) } else { rest.strip_prefix(':') }
    }
}

pub(super) trait Handler {
    fn start(&mut self, tag: &Tag<'_>) -> Result<(), Fault>;
    /// All the text between two tags, unless it is only white space.
    fn text(&mut self, text: &str, offset: usize) -> Result<(), Fault>;

    /// White space that comes before any text since the last tag.
    fn space(&mut self) {}

    fn end(&mut self);

    /// Those that it must be given to go on from here.
    fn bindings(&self) -> Vec<Binding> {
        Vec::new()
    }
}
