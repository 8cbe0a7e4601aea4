//! An XML document once its prolog and its DTD are known.

use std::ops::Range;
use std::sync::OnceLock;

use super::dtd::Dtd;
use super::files::ExternalFiles;
use super::names::name_length;
use super::prolog::Prolog;
use super::xhtml;
use crate::store::Limits;
use crate::store::chunk::Boundary;
use crate::store::document::Document;
use crate::store::error::Fault;
use crate::store::read::builder::Builder;

/// A document from its root element on.
pub(super) struct Body<'a> {
    pub(super) text: &'a str,
    pub(super) prolog: &'a Prolog<'a>,
    pub(super) dtd: &'a Dtd,
    pub(super) files: Option<&'a ExternalFiles<'a>>,
    pub(super) limits: &'a Limits,
    pub(super) uses_xhtml: OnceLock<bool>,
}

impl Body<'_> {
    pub(super) fn start(&self) -> Boundary {
        Boundary::plain(self.prolog.root_offset)
    }

    /// Ends a document of which only a stretch may have been walked.
    pub(super) fn finish(&self, mut builder: Builder<'_>) -> Result<Document, Fault> {
        const XHTML: &str = "entities of XHTML";
        if self.uses_xhtml.get().is_some() {
            builder.note(XHTML);
        } else if builder.input.had(XHTML) && !xhtml::is_used(self.text, self.prolog) {
            return Err(Fault::new(0, "the file no longer has the entities of XHTML"));
        }
        if self.dtd.entities.has_external() {
            builder.forbid_patches();
        }
        builder.finish()
    }

    /// From the end of the tag before `boundary` to the end of the name after it.
    pub(super) fn surroundings(&self, boundary: usize) -> Range<usize> {
        let before = self.text.as_bytes()[..boundary].trim_ascii_end().len();
        before - 1..self.text.len().min(boundary + 2 + name_length(&self.text[boundary + 1..]))
    }
}
