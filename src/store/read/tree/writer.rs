//! Builds the sets of JSON-like values as they come.

use super::events::{Events, ITEM, Scalar, Shape, TopLevel};
use crate::model::Label;
use crate::store::document::Member;
use crate::store::error::Fault;
use crate::store::occurrence::Marks;
use crate::store::read::builder::{Builder, Name};

pub(in crate::store::read) struct SetWriter<'a> {
    pub(in crate::store::read) builder: Builder<'a>,
    item: Label,
    next: Slot,
    open: Vec<Container>,
}

/// Where a value goes.
#[derive(Clone, Copy)]
struct Slot {
    /// None for the value that is the document set.
    label: Option<Label>,
    /// Whether it stands in an array.
    place: Marks,
}

/// An object or an array that has begun.
struct Container {
    slot: Slot,
    /// Those of its set. The outermost container has no set of its own, nor has an array under a
    /// key: their values go straight into the enclosing set.
    marks: Option<Marks>,
}

impl<'a> SetWriter<'a> {
    pub(in crate::store::read) fn new(mut builder: Builder<'a>, top: TopLevel) -> Self {
        let item = builder.label(ITEM);
        let next = match top {
            TopLevel::Value => Slot { label: None, place: Marks::empty() },
            TopLevel::Items => Slot { label: Some(item), place: Marks::IN_ARRAY },
        };
        Self { builder, item, next, open: Vec::new() }
    }

    pub(super) fn set_key(&mut self, label: Label) {
        self.next.label = Some(label);
    }

    /// Adds a scalar other than null.
    #[inline]
    pub(super) fn atom(&mut self, text: Label, kind: Scalar) {
        let marks = match kind {
            Scalar::Number => Marks::NUMBER,
            Scalar::Boolean => Marks::BOOLEAN,
            Scalar::Text | Scalar::Null => Marks::empty(),
        };
        match self.next.label {
            Some(label) => self.builder.add(label, Member::atom(text)),
            None => self.builder.add_run(text),
        }
        self.builder.mark(self.next.place | marks);
    }

    #[inline]
    pub(super) fn add(&mut self, member: Member, marks: Marks) {
        if let Some(label) = self.next.label {
            self.builder.add(label, member);
        }
        self.builder.mark(self.next.place | marks);
    }

    /// Only a container with a set of its own can take a name.
    #[inline]
    pub(super) fn close_as(&mut self, name: Option<Name>) {
        let Some(Container { slot, marks }) = self.open.pop() else { return };
        self.next = slot;
        if let Some(marks) = marks {
            let member = match name {
                Some(name) => {
                    self.builder.close_as(name);
                    name.into()
                }
                None => self.builder.close(),
            };
            self.add(member, marks);
        }
    }
}

impl Events for SetWriter<'_> {
    #[inline]
    fn key(&mut self, text: &str, _: usize) {
        self.next.label = Some(self.builder.label(text));
    }

    #[inline]
    fn scalar(&mut self, text: &str, kind: Scalar, offset: usize) {
        self.builder.reach(offset);
        if kind == Scalar::Null {
            return self.add(Member::EMPTY, Marks::NULL);
        }
        let text = self.builder.label(text);
        self.atom(text, kind);
    }

    #[inline]
    fn open(&mut self, shape: Shape, offset: usize) -> Result<(), Fault> {
        let slot = self.next;
        let (own, place) = match shape {
            Shape::Object => (Marks::empty(), Marks::empty()),
            Shape::Array => (Marks::ARRAY, Marks::IN_ARRAY),
        };
        let (label, marks) = match slot.label {
            None => {
                self.builder.mark(own);
                (self.item, None)
            }
            Some(key) if shape == Shape::Array && slot.place.is_empty() => (key, None),
            Some(_) => {
                self.builder.open(offset)?;
                (self.item, Some(own))
            }
        };
        self.open.push(Container { slot, marks });
        self.next = Slot { label: Some(label), place };
        Ok(())
    }

    #[inline]
    fn close(&mut self) -> Result<(), Fault> {
        self.close_as(None);
        Ok(())
    }

    fn warn(&mut self, offset: usize, message: String) {
        self.builder.warn(offset, message);
    }
}
