//! Any XML that is not XML-WDB: a tree of elements, which ids and references make a graph.

use super::dtd::Declared;
use super::events::{Attribute, Body, Handler, Tag};
use super::text::{add_attribute, add_text};
use crate::model::Label;
use crate::store::document::Document;
use crate::store::error::Fault;
use crate::store::occurrence::Marks;
use crate::store::read::builder::{Builder, Name};
use crate::store::{ReadOptions, TextMode};

pub(super) fn read(
    body: &Body<'_>,
    mut builder: Builder<'_>,
    options: &ReadOptions,
) -> Result<Document, Fault> {
    let ids = Ids(&options.id_attributes);
    // Whether an attribute is a link or text can depend on an id further down.
    if !ids.0.is_empty() || body.dtd.declares_references() {
        body.walk(&mut IdScan { builder: &mut builder, ids })?;
    }
    let mode = options.text.unwrap_or(TextMode::Whole);
    let mut tree = Tree { builder, ids, mode, open: Vec::new() };
    body.walk(&mut tree)?;
    tree.builder.finish_tree()
}

/// The attributes that the user says give ids.
#[derive(Clone, Copy)]
struct Ids<'a>(&'a [String]);

impl Ids<'_> {
    fn gives_id(self, attribute: &Attribute<'_>) -> bool {
        attribute.declared == Declared::Id
            || attribute.name == "xml:id"
            || self.0.iter().any(|name| name == attribute.name)
    }

    /// An element has one name: its first id.
    fn of<'t>(self, tag: &Tag<'t>) -> Option<&'t str> {
        let ids = tag.attributes.iter().filter(|attribute| self.gives_id(attribute));
        ids.map(|attribute| attribute.value.trim_ascii()).find(|id| !id.is_empty())
    }
}

/// A first pass that only makes the ids known.
struct IdScan<'a, 'b> {
    builder: &'a mut Builder<'b>,
    ids: Ids<'a>,
}

impl Handler for IdScan<'_, '_> {
    fn start(&mut self, tag: &Tag<'_>) -> Result<(), Fault> {
        if let Some(id) = self.ids.of(tag) {
            self.builder.refer(id, tag.offset);
        }
        Ok(())
    }

    fn text(&mut self, _: &str, _: usize) -> Result<(), Fault> {
        Ok(())
    }

    fn end(&mut self) {}
}

struct Tree<'a> {
    builder: Builder<'a>,
    ids: Ids<'a>,
    mode: TextMode,
    open: Vec<(Label, Option<Name>)>,
}

impl Handler for Tree<'_> {
    fn start(&mut self, tag: &Tag<'_>) -> Result<(), Fault> {
        let name = self.ids.of(tag).map(|id| self.builder.define(id, tag.offset)).transpose()?;
        self.open.push((self.builder.label(tag.name), name));
        self.builder.open(tag.offset)?;
        for attribute in tag.attributes {
            if attribute.bound_prefix().is_some() {
                continue;
            }
            if self.is_link(attribute) {
                self.add_links(attribute, tag.offset);
            } else {
                add_attribute(&mut self.builder, attribute, self.mode, tag.offset)?;
            }
        }
        Ok(())
    }

    fn text(&mut self, text: &str, _: usize) -> Result<(), Fault> {
        add_text(&mut self.builder, text, self.mode);
        Ok(())
    }

    fn space(&mut self) {
        self.builder.record(|recorder| recorder.has_space = true);
    }

    fn end(&mut self) {
        let Some((label, name)) = self.open.pop() else { return };
        let member = match name {
            Some(name) => {
                self.builder.close_as(name);
                name.into()
            }
            None => self.builder.close(),
        };
        self.builder.add(label, member);
        self.builder.mark(Marks::MARKUP);
    }
}

impl Tree<'_> {
    fn is_link(&self, attribute: &Attribute<'_>) -> bool {
        let mut tokens = attribute.value.split_ascii_whitespace().peekable();
        match attribute.declared {
            _ if self.ids.gives_id(attribute) => false,
            Declared::References => true,
            _ if self.ids.0.is_empty() => false,
            _ => tokens.peek().is_some() && tokens.all(|id| self.builder.find(id).is_some()),
        }
    }

    fn add_links(&mut self, attribute: &Attribute<'_>, offset: usize) {
        let label = self.builder.label(attribute.name);
        for id in attribute.value.split_ascii_whitespace() {
            let member = self.builder.find(id).map(Into::into).unwrap_or_else(|| {
                let name = attribute.name;
                let message = format!("no element has the id `{id}`, so `{name}` keeps it as text");
                self.builder.warn(offset, message);
                self.builder.atom(id)
            });
            self.builder.add(label, member);
            self.builder.mark(Marks::ATTRIBUTE);
        }
    }
}
