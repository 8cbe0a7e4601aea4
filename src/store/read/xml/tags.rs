//! XML that is no data, but says something in the attributes of its tags.

use super::body::Body;
use super::characters::check_characters;
use super::dtd::Dtd;
use super::handler::{Handler, Tag};
use super::prolog::Prolog;
use crate::store::Limits;
use crate::store::error::Fault;
use crate::store::read::pieces::Stop;

/// A start tag.
pub(crate) struct Element<'a> {
    tag: &'a Tag<'a>,
    /// How many elements are open around it.
    pub(crate) depth: usize,
}

impl Element<'_> {
    pub(crate) fn name(&self) -> &str {
        self.tag.name
    }

    pub(crate) fn optional(&self, name: &str) -> Option<&str> {
        let mut attributes = self.tag.attributes.iter();
        attributes.find(|attribute| attribute.name == name).map(|attribute| &*attribute.value)
    }

    pub(crate) fn required(&self, name: &str) -> Result<&str, String> {
        self.optional(name).ok_or_else(|| format!("<{}> lacks the attribute `{name}`", self.name()))
    }
}

/// Shows `visit` each element of a well-formed document, until it complains.
pub(crate) fn read_elements(
    text: &str,
    limits: &Limits,
    visit: impl FnMut(&Element<'_>) -> Result<(), String>,
) -> Result<(), Fault> {
    check_characters(text)?;
    let (prolog, dtd) = (&Prolog::read(text)?, &Dtd::default());
    let body = Body { text, prolog, dtd, files: None, limits, uses_xhtml: Default::default() };
    body.walk(&body.start(), Stop::NEVER, &mut Visitor { visit, depth: 0 }, &mut 0).map(drop)
}

struct Visitor<F> {
    visit: F,
    depth: usize,
}

impl<F: FnMut(&Element<'_>) -> Result<(), String>> Handler for Visitor<F> {
    fn start(&mut self, tag: &Tag<'_>) -> Result<(), Fault> {
        let element = Element { tag, depth: self.depth };
        self.depth += 1;
        (self.visit)(&element).map_err(|message| Fault::new(tag.offset, message))
    }

    fn text(&mut self, _: &str, offset: usize) -> Result<(), Fault> {
        Err(Fault::new(offset, "no text belongs here"))
    }

    fn end(&mut self) {
        self.depth -= 1;
    }
}
