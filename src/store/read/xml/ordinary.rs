//! Any XML that is not XML-WDB: a tree of elements, which ids and references make a graph.

use super::characters::excerpt;
use super::events::Body;
use super::evidence::Evidence;
use super::handler::{Attribute, Handler, Tag};
use super::ids::{IdRules, Role, Selector, fragment};
use super::text::{add_attribute, add_text};
use crate::model::Label;
use crate::store::TextMode;
use crate::store::document::{Document, Member};
use crate::store::error::{Fault, FilePosition};
use crate::store::occurrence::Marks;
use crate::store::read::builder::{Builder, Name};

/// Few enough to leave room for other warnings.
const MOST_REPEATS_SHOWN: usize = 5;

pub(super) fn read(
    body: &Body<'_>,
    mut builder: Builder<'_>,
    rules: &IdRules<'_>,
    mode: TextMode,
) -> Result<Document, Fault> {
    let mut has_ids = false;
    // Whether an attribute is a link or text can depend on an id further down.
    if !rules.is_empty() || body.dtd.declares_references() {
        let selectors = rules.ids.iter().chain(rules.refs.iter().flatten());
        let unmatched = selectors.map(|&selector| (selector, None)).collect();
        let mut scan = IdScan { builder: &mut builder, rules, has_ids, unmatched };
        body.walk(&mut scan)?;
        has_ids = scan.finish();
    }
    let (open, evidence, repeats) = Default::default();
    let mut tree = Tree { builder, rules, mode, has_ids, open, evidence, repeats };
    body.walk(&mut tree)?;
    let Tree { mut builder, evidence, repeats, .. } = tree;
    if !rules.ids.is_empty() {
        builder.describe("id", Vec::from_iter(rules.ids.iter().map(Selector::to_string)).join(","));
    }
    repeats.report(body.text, &mut builder);
    evidence.report(&mut builder);
    builder.finish_tree()
}

/// A first pass that only makes the ids known.
struct IdScan<'a, 'b> {
    builder: &'a mut Builder<'b>,
    rules: &'a IdRules<'a>,
    has_ids: bool,
    /// The selectors that have matched nothing, with an attribute that differs only by a prefix.
    unmatched: Vec<(Selector<'a>, Option<(usize, String)>)>,
}

impl Handler for IdScan<'_, '_> {
    fn start(&mut self, tag: &Tag<'_>) -> Result<(), Fault> {
        if let Some(id) = self.rules.id_of(tag) {
            self.builder.refer(id, tag.offset);
            self.has_ids = true;
        }
        self.unmatched.retain_mut(|(selector, prefixed)| {
            let differs_by_prefix = |it: &&Attribute<'_>| {
                it.name.strip_suffix(selector.name).is_some_and(|prefix| prefix.ends_with(':'))
                    && it.name != "xml:id"
                    && it.bound_prefix().is_none()
            };
            if prefixed.is_none() {
                let found = tag.attributes.iter().find(differs_by_prefix);
                *prefixed = found.map(|attribute| (tag.offset, attribute.name.to_owned()));
            }
            !tag.attributes.iter().any(|attribute| selector.matches(tag, attribute))
        });
        Ok(())
    }

    fn text(&mut self, _: &str, _: usize) -> Result<(), Fault> {
        Ok(())
    }

    fn end(&mut self) {}
}

impl IdScan<'_, '_> {
    /// Tells whether any element has an id.
    fn finish(self) -> bool {
        let is_selected = |name: &str| {
            self.rules.ids.iter().chain(self.rules.refs.iter().flatten()).any(|it| it.name == name)
        };
        for (selector, prefixed) in &self.unmatched {
            if let Some((offset, name)) = prefixed.as_ref().filter(|it| !is_selected(&it.1)) {
                let message = format!("no attribute is named `{selector}`; did you mean `{name}`?");
                self.builder.warn(*offset, message);
            }
        }
        self.has_ids
    }
}

struct Tree<'a> {
    builder: Builder<'a>,
    rules: &'a IdRules<'a>,
    mode: TextMode,
    has_ids: bool,
    open: Vec<(Label, Option<Name>)>,
    evidence: Evidence,
    repeats: RepeatedIds,
}

impl Handler for Tree<'_> {
    fn start(&mut self, tag: &Tag<'_>) -> Result<(), Fault> {
        let name = self.rules.id_of(tag).and_then(|id| {
            let name = self.builder.define_if_new(id, tag.offset);
            name.map_err(|first| self.repeats.add(id, first, tag.offset)).ok()
        });
        self.open.push((self.builder.label(tag.name), name));
        self.builder.open(tag.offset)?;
        for attribute in tag.attributes {
            if attribute.bound_prefix().is_some() {
                continue;
            }
            let (label, role) =
                (self.builder.label(attribute.name), self.rules.role(tag, attribute));
            let is_link = match role {
                Role::Data => false,
                Role::Declared => true,
                _ if attribute.value.trim_ascii().is_empty() => false,
                Role::Listed => true,
                Role::Guessed => self.guess(label, attribute, tag.offset),
            };
            if is_link {
                self.add_links(label, attribute, role, tag.offset);
            } else {
                add_attribute(&mut self.builder, label, &attribute.value, self.mode, tag.offset)?;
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
    fn guess(&mut self, label: Label, attribute: &Attribute<'_>, offset: usize) -> bool {
        let is_link =
            attribute.value.split_ascii_whitespace().all(|id| self.builder.find(id).is_some());
        if is_link {
            self.evidence.add_link(label, attribute, offset);
        } else {
            self.evidence.add_text(label);
        }
        is_link
    }

    fn add_links(&mut self, label: Label, attribute: &Attribute<'_>, role: Role, offset: usize) {
        let value = attribute.value.trim_ascii();
        // An id that no DTD has declared may hold spaces.
        if role == Role::Listed
            && let Some(name) = self.target(value, role)
        {
            return self.add_link(label, name.into());
        }
        for id in value.split_ascii_whitespace() {
            let member = self.target(id, role).map(Into::into).unwrap_or_else(|| {
                let (name, shown) = (attribute.name, excerpt(id));
                let advice = match role {
                    Role::Listed if !self.has_ids => "; name what gives ids with --read id=NAME",
                    _ => "",
                };
                let message = format!(
                    "no element has the id `{shown}`, so `{name}` keeps it as text{advice}"
                );
                self.builder.warn(offset, message);
                self.builder.atom(id)
            });
            self.add_link(label, member);
        }
    }

    fn target(&self, reference: &str, role: Role) -> Option<Name> {
        let by_fragment =
            || self.builder.find(fragment(reference).filter(|_| role == Role::Listed)?);
        self.builder.find(reference).or_else(by_fragment)
    }

    fn add_link(&mut self, label: Label, member: Member) {
        self.builder.add(label, member);
        self.builder.mark(Marks::ATTRIBUTE);
    }
}

#[derive(Default)]
struct RepeatedIds {
    /// An id, and the offsets of its first element and of a later one.
    shown: Vec<(String, usize, usize)>,
    more: usize,
}

impl RepeatedIds {
    fn add(&mut self, id: &str, first: usize, offset: usize) {
        if self.shown.len() < MOST_REPEATS_SHOWN {
            self.shown.push((excerpt(id), first, offset));
        } else {
            self.more += 1;
        }
    }

    fn report(&self, text: &str, builder: &mut Builder<'_>) {
        for (number, (id, first, offset)) in (1..).zip(&self.shown) {
            let line = FilePosition::of(text, *first).line();
            let mut message =
                format!("the id `{id}` is repeated, and names only the element on line {line}");
            if number == self.shown.len() && self.more > 0 {
                let advice = "--read id=TAG/NAME takes ids from one kind of element";
                message.push_str(&format!(" (and {} more repeats); {advice}", self.more));
            }
            builder.warn(*offset, message);
        }
    }
}
