//! XML-WDB: a system of set equations, written as XML.

use std::ops::Range;

use super::body::Body;
use super::handler::{Attribute, Handler, Tag};
use super::prolog::Prolog;
use super::text::{add_attribute, add_text};
use crate::model::Label;
use crate::store::TextMode;
use crate::store::chunk::{Binding, Boundary, Nesting};
use crate::store::document::Document;
use crate::store::error::Fault;
use crate::store::occurrence::Marks;
use crate::store::read::builder::Builder;
use crate::store::read::escapes::unescape;
use crate::store::read::pieces::{Resumable, Stop, read_chunks};

const NAMESPACE: &str = "http://www.csc.liv.ac.uk/~molyneux/XML-WDB";

/// Whether the root element is `eqns` in our namespace.
pub(super) fn is_root(
    prolog: &Prolog<'_>,
    warnings: &mut Vec<(usize, String)>,
) -> Result<bool, Fault> {
    let name = prolog.root.name().0;
    let (prefix, "eqns") = split_name(name) else { return Ok(false) };
    let binding = if prefix.is_empty() { "xmlns".to_owned() } else { format!("xmlns:{prefix}") };
    let advice = format!("<{name}> needs {binding}=\"{NAMESPACE}\" to be XML-WDB");
    match prolog.root.try_get_attribute(&binding).ok().flatten() {
        Some(namespace) if is_ours(&namespace.value) => return Ok(true),
        None if !prefix.is_empty() => return Err(Fault::new(prolog.root_offset, advice)),
        _ => warnings.push((prolog.root_offset, format!("read as ordinary XML: {advice}"))),
    }
    Ok(false)
}

pub(super) fn read(
    body: &Body<'_>,
    mut builder: Builder<'_>,
    mode: TextMode,
) -> Result<Document, Fault> {
    read_chunks(&XmlWdb { body, mode }, body.start(), &mut builder)?;
    body.finish(builder)
}

struct XmlWdb<'a> {
    body: &'a Body<'a>,
    mode: TextMode,
}

impl Resumable for XmlWdb<'_> {
    type Notes = ();

    fn read(
        &self,
        from: &Boundary,
        stop: Stop,
        builder: &mut Builder<'_>,
        (): &mut (),
    ) -> Result<Option<Boundary>, Fault> {
        builder.record(|recorder| recorder.spells_atoms = true);
        let (open, bindings) = match &from.nesting {
            Nesting::Xml { tags, bindings } => (vec![Open::Set; tags.len()], bindings.clone()),
            _ => Default::default(),
        };
        let mut spent = *builder.expansion();
        let end = self.body.walk(
            from,
            stop,
            &mut Equations { builder, mode: self.mode, open, bindings },
            &mut spent,
        );
        *builder.expansion() = spent;
        end
    }

    fn surroundings(&self, boundary: usize) -> Range<usize> {
        self.body.surroundings(boundary)
    }
}

struct Equations<'b, 'a> {
    builder: &'b mut Builder<'a>,
    mode: TextMode,
    /// The root element first, though it has no set.
    open: Vec<Open>,
    /// Innermost last.
    bindings: Vec<Binding>,
}

#[derive(Clone, Copy)]
enum Open {
    Set,
    /// It has a set of its own only if anything is written in it.
    Reference,
}

impl Handler for Equations<'_, '_> {
    fn start(&mut self, tag: &Tag<'_>) -> Result<(), Fault> {
        for attribute in tag.attributes {
            let Some(prefix) = attribute.bound_prefix() else { continue };
            let is_ours = is_ours(&attribute.value);
            if is_ours != self.is_our_prefix(prefix) {
                let (prefix, depth) = (prefix.to_owned(), self.open.len());
                self.bindings.push(Binding { prefix, is_ours, depth });
            }
        }
        let open = match self.open.len() {
            0 => root(tag)?,
            1 => self.equation(tag)?,
            _ => self.element(tag)?,
        };
        self.open.push(open);
        Ok(())
    }

    fn text(&mut self, text: &str, offset: usize) -> Result<(), Fault> {
        if self.open.len() == 1 {
            return Err(Fault::new(offset, "stray text between equations"));
        }
        add_text(self.builder, text, self.mode);
        Ok(())
    }

    fn space(&mut self) {
        self.builder.record(|recorder| recorder.has_space = true);
    }

    fn end(&mut self) {
        match self.open.pop() {
            _ if self.open.is_empty() => {}
            Some(Open::Reference) => self.builder.close_unless_empty(),
            _ => self.builder.close(),
        }
        while self.bindings.pop_if(|binding| binding.depth == self.open.len()).is_some() {}
    }

    fn bindings(&self) -> Vec<Binding> {
        self.bindings.clone()
    }
}

impl Equations<'_, '_> {
    fn equation(&mut self, tag: &Tag<'_>) -> Result<Open, Fault> {
        let fault = |message: String| Fault::new(tag.offset, message);
        if self.reserved_element(tag.name) != Some("eqn") {
            return Err(fault(format!("only <set:eqn> may stand here, not <{}>", tag.name)));
        }
        let mut id = None;
        for attribute in data_attributes(tag) {
            if self.reserved_attribute(attribute.name) != Some("id") || id.is_some() {
                let (element, name) = (tag.name, attribute.name);
                return Err(fault(format!("<{element}> takes only set:id, not `{name}`")));
            }
            id = Some(&attribute.value);
        }
        let id = id.ok_or_else(|| fault(format!("<{}> needs a set:id", tag.name)))?;
        let name = self.builder.define(id, tag.offset)?;
        self.builder.open(None, Some(name), Marks::MARKUP, tag.offset)?;
        Ok(Open::Set)
    }

    fn element(&mut self, tag: &Tag<'_>) -> Result<Open, Fault> {
        let (label, is_spelled_out) = self.label(tag)?;
        let mut has_reference = false;
        self.builder.reach(tag.offset);
        for attribute in tag.attributes {
            let member = match self.reserved_attribute(attribute.name) {
                None => continue,
                Some("label") if is_spelled_out => continue,
                Some("ref") => self.builder.refer(&attribute.value, tag.offset).into(),
                Some("href") => self.builder.link(attribute.value.trim_ascii(), tag.offset)?,
                Some(_) => {
                    let message = format!("`{}` may not stand on <{}>", attribute.name, tag.name);
                    return Err(Fault::new(tag.offset, message));
                }
            };
            self.builder.add(label, member, Marks::empty());
            has_reference = true;
        }
        self.builder.open(Some(label.into()), None, Marks::MARKUP, tag.offset)?;
        for attribute in data_attributes(tag) {
            if self.reserved_attribute(attribute.name).is_none() {
                let label = self.builder.label(attribute.name);
                add_attribute(self.builder, label.into(), &attribute.value, self.mode, tag.offset)?;
            }
        }
        Ok(if has_reference { Open::Reference } else { Open::Set })
    }

    /// An element's label, and whether `set:label` gave it.
    fn label(&mut self, tag: &Tag<'_>) -> Result<(Label, bool), Fault> {
        let fault = |flaw: &str| Fault::new(tag.offset, format!("<{}> {flaw}", tag.name));
        match self.reserved_element(tag.name) {
            None => Ok((self.builder.label(tag.name), false)),
            Some("element") => {
                let written = (tag.attributes.iter())
                    .find(|attribute| self.reserved_attribute(attribute.name) == Some("label"))
                    .ok_or_else(|| fault("needs a set:label"))?;
                let text =
                    unescape(&written.value).map_err(|bad| Fault { offset: tag.offset, ..bad })?;
                Ok((self.builder.label(&text), true))
            }
            Some(_) => Err(fault("may not stand inside an equation")),
        }
    }

    /// The local name of an element of our namespace. Where that is the default namespace, it
    /// takes only the two structural names, so that the others remain labels.
    fn reserved_element<'n>(&self, name: &'n str) -> Option<&'n str> {
        let (prefix, local) = split_name(name);
        let may_be_ours = !prefix.is_empty() || matches!(local, "eqn" | "eqns");
        (may_be_ours && self.is_our_prefix(prefix)).then_some(local)
    }

    fn reserved_attribute<'n>(&self, name: &'n str) -> Option<&'n str> {
        let (prefix, local) = split_name(name);
        (!prefix.is_empty() && self.is_our_prefix(prefix)).then_some(local)
    }

    fn is_our_prefix(&self, prefix: &str) -> bool {
        let binding = self.bindings.iter().rfind(|binding| binding.prefix == prefix);
        binding.is_some_and(|binding| binding.is_ours)
    }
}

/// The root may point to a schema, under any prefix, and carries nothing else.
fn root(tag: &Tag<'_>) -> Result<Open, Fault> {
    let is_for_validators = |name| {
        matches!(split_name(name), ("xsi", _) | (_, "schemaLocation" | "noNamespaceSchemaLocation"))
    };
    match data_attributes(tag).find(|attribute| !is_for_validators(attribute.name)) {
        None => Ok(Open::Set),
        Some(Attribute { name, .. }) => {
            Err(Fault::new(tag.offset, format!("`{name}` may not stand on <{}>", tag.name)))
        }
    }
}

fn data_attributes<'a>(tag: &Tag<'a>) -> impl Iterator<Item = &'a Attribute<'a>> {
    tag.attributes.iter().filter(|attribute| attribute.bound_prefix().is_none())
}

/// The thesis writes the namespace both with and without a last slash.
fn is_ours(namespace: &str) -> bool {
    namespace.trim_ascii().trim_end_matches('/') == NAMESPACE
}

fn split_name(name: &str) -> (&str, &str) {
    match name.bytes().position(|byte| byte == b':') {
        Some(colon) => (&name[..colon], &name[colon + 1..]),
        None => ("", name),
    }
}
