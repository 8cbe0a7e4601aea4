//! Any XML that is not XML-WDB: a tree of elements, which ids and references make a graph.

use std::ops::Range;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use super::attribute_list::Declared;
use super::body::Body;
use super::characters::excerpt;
use super::evidence::Evidence;
use super::handler::{Attribute, Handler, Tag};
use super::id_scan::scan_ids;
use super::ids::{IdRules, Role, Selector, fragment};
use super::text::{add_attribute, add_text};
use crate::model::Texts;
use crate::store::TextMode;
use crate::store::chunk::Boundary;
use crate::store::document::Document;
use crate::store::error::{Fault, FilePosition};
use crate::store::names::Names;
use crate::store::occurrence::Marks;
use crate::store::read::builder::{Builder, Extent, Key, Name};
use crate::store::read::pieces::{Notes, Resumable, Stop, read_chunks};

/// Few enough to leave room for other warnings.
const MOST_REPEATS_SHOWN: usize = 5;

/// What is taken for granted of the ids.
#[derive(Clone, Copy, PartialEq)]
enum Assumption {
    /// There are none, so the sets are a tree, and a projection applies.
    NoIds,
    /// Each reference has its id.
    NoneMissing,
    Nothing,
}

pub(super) fn read<'a>(
    body: &Body<'_>,
    new_builder: impl Fn() -> Builder<'a>,
    rules: &IdRules<'_>,
    mode: TextMode,
) -> Result<Document, Fault> {
    let (builder, has_references) = (new_builder(), body.dtd.declares(Declared::References));
    let assumption = match builder.input.extent {
        _ if !rules.is_empty() => Assumption::Nothing,
        Extent::Stretch(..) if has_references => Assumption::Nothing,
        _ if has_references
            || body.dtd.declares(Declared::Id)
            || builder.input.projection.is_none() =>
        {
            Assumption::NoneMissing
        }
        _ => Assumption::NoIds,
    };
    let has_met_id = &AtomicBool::new(false);
    let read = |assumption, builder| {
        read_assuming(Elements { body, rules, mode, assumption, ids: None, has_met_id }, builder)
    };
    match (read(assumption, builder), assumption) {
        (Err(_), Assumption::NoIds) if has_met_id.load(Relaxed) => {
            read(Assumption::NoneMissing, new_builder())
        }
        (Err(_), Assumption::NoneMissing) if has_references => {
            read(Assumption::Nothing, new_builder())
        }
        (outcome, _) => outcome,
    }
}

fn read_assuming(elements: Elements<'_>, mut builder: Builder<'_>) -> Result<Document, Fault> {
    let Elements { body, rules, assumption, .. } = elements;
    if assumption == Assumption::NoIds {
        builder.project();
    }
    let scanned = (assumption == Assumption::Nothing)
        .then(|| scan_ids(body, rules, &mut builder))
        .transpose()?;
    let former = builder.input.former().map(|index| &index.names);
    let elements =
        Elements { ids: scanned.as_ref().map(|scanned| KnownIds { scanned, former }), ..elements };
    let Findings { evidence, repeats } = read_chunks(&elements, body.start(), &mut builder)?;
    if !rules.ids.is_empty() {
        builder.describe("id", Vec::from_iter(rules.ids.iter().map(Selector::to_string)).join(","));
    }
    repeats.report(body.text, &mut builder);
    evidence.report(&mut builder);
    body.finish(builder)
}

#[derive(Clone, Copy)]
struct Elements<'a> {
    body: &'a Body<'a>,
    rules: &'a IdRules<'a>,
    mode: TextMode,
    assumption: Assumption,
    /// None if any may be assumed.
    ids: Option<KnownIds<'a>>,
    has_met_id: &'a AtomicBool,
}

#[derive(Clone, Copy)]
struct KnownIds<'a> {
    scanned: &'a Texts,
    /// Those of the version before, if only a stretch has been scanned.
    former: Option<&'a Names>,
}

#[derive(Default)]
struct Findings {
    evidence: Evidence,
    repeats: RepeatedIds,
}

impl Notes for Findings {
    fn append(&mut self, later: Self) {
        self.evidence.append(later.evidence);
        later
            .repeats
            .shown
            .iter()
            .for_each(|(id, first, offset)| self.repeats.add(id, *first, *offset));
        self.repeats.more += later.repeats.more;
    }
}

impl Resumable for Elements<'_> {
    type Notes = Findings;

    fn read(
        &self,
        from: &Boundary,
        stop: Stop,
        builder: &mut Builder<'_>,
        findings: &mut Findings,
    ) -> Result<Option<Boundary>, Fault> {
        let mut spent = *builder.expansion();
        let end =
            self.body.walk(from, stop, &mut Tree { elements: self, builder, findings }, &mut spent);
        *builder.expansion() = spent;
        end
    }

    fn surroundings(&self, boundary: usize) -> Range<usize> {
        self.body.surroundings(boundary)
    }
}

struct Tree<'b, 'a> {
    elements: &'b Elements<'b>,
    builder: &'b mut Builder<'a>,
    findings: &'b mut Findings,
}

impl Handler for Tree<'_, '_> {
    #[inline]
    fn start(&mut self, tag: &Tag<'_>) -> Result<(), Fault> {
        let name = if tag.attributes.is_empty() { None } else { self.name(tag)? };
        let key = self.builder.key(tag.name);
        self.builder.open(Some(key), name, Marks::MARKUP, tag.offset)?;
        let mut attributes = tag.attributes.iter().filter(|it| it.bound_prefix().is_none());
        attributes.try_for_each(|attribute| self.attribute(tag, attribute))
    }

    #[inline]
    fn text(&mut self, text: &str, _: usize) -> Result<(), Fault> {
        add_text(self.builder, text, self.elements.mode);
        Ok(())
    }

    fn space(&mut self) {
        self.builder.record(|recorder| recorder.has_space = true);
    }

    #[inline]
    fn end(&mut self) {
        self.builder.close();
    }
}

impl Tree<'_, '_> {
    fn name(&mut self, tag: &Tag<'_>) -> Result<Option<Name>, Fault> {
        let Some(id) = self.elements.rules.id_of(tag) else { return Ok(None) };
        if self.elements.assumption == Assumption::NoIds {
            self.elements.has_met_id.store(true, Relaxed);
            return Err(Fault::new(tag.offset, "the file has ids"));
        }
        let name = self.builder.define_if_new(id, tag.offset);
        Ok(name.map_err(|first| self.findings.repeats.add(id, first, tag.offset)).ok())
    }

    fn attribute(&mut self, tag: &Tag<'_>, attribute: &Attribute<'_>) -> Result<(), Fault> {
        let (key, role) =
            (self.builder.key(attribute.name), self.elements.rules.role(tag, attribute));
        let is_link = match role {
            Role::Data => false,
            Role::Declared => true,
            _ if attribute.value.trim_ascii().is_empty() => false,
            Role::Listed => true,
            Role::Guessed => self.guess(attribute, tag.offset),
        };
        if !is_link {
            return add_attribute(
                self.builder,
                key,
                &attribute.value,
                self.elements.mode,
                tag.offset,
            );
        }
        self.add_links(key, attribute, role, tag.offset);
        Ok(())
    }

    fn is_id(&mut self, word: &str) -> bool {
        let is_known = |ids: KnownIds<'_>| {
            ids.scanned.find(word).or_else(|| ids.former?.number(word)).is_some()
        };
        let is_id = self.elements.ids.is_none_or(is_known);
        if !is_id {
            self.builder.miss(word);
        }
        is_id
    }

    fn guess(&mut self, attribute: &Attribute<'_>, offset: usize) -> bool {
        let is_link = attribute.value.split_ascii_whitespace().all(|word| self.is_id(word));
        self.findings.evidence.add(attribute, is_link, offset);
        is_link
    }

    fn add_links(&mut self, key: Key, attribute: &Attribute<'_>, role: Role, offset: usize) {
        let value = attribute.value.trim_ascii();
        // An id that no DTD has declared may hold spaces.
        if role == Role::Listed
            && let Some(name) = self.target(value, role, offset)
        {
            return self.builder.add(key, name.into(), Marks::ATTRIBUTE);
        }
        for id in value.split_ascii_whitespace() {
            let member = self.target(id, role, offset).map(Into::into).unwrap_or_else(|| {
                let (name, shown) = (attribute.name, excerpt(id));
                let has_none =
                    |ids: KnownIds<'_>| ids.scanned.len() + ids.former.map_or(0, Names::len) == 0;
                let advice = match role {
                    Role::Listed if self.elements.ids.is_some_and(has_none) => {
                        "; name what gives ids with --read id=NAME"
                    }
                    _ => "",
                };
                let message = format!(
                    "no element has the id `{shown}`, so `{name}` keeps it as text{advice}"
                );
                self.builder.warn(offset, message);
                self.builder.atom(id)
            });
            self.builder.add(key, member, Marks::ATTRIBUTE);
        }
    }

    fn target(&mut self, reference: &str, role: Role, offset: usize) -> Option<Name> {
        let by_fragment = fragment(reference).filter(|_| role == Role::Listed);
        let id = [reference].into_iter().chain(by_fragment).find(|id| self.is_id(id))?;
        Some(self.builder.refer(id, offset))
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
            // Which element an id names depends on all that come before.
            builder.forbid_patches();
        }
    }
}
