//! Builds the sets of JSON-like values as they come.

use super::events::{Events, ITEM, Scalar, TopLevel};
use crate::model::Label;
use crate::store::chunk::{OpenValue, Shape};
use crate::store::document::Member;
use crate::store::error::Fault;
use crate::store::occurrence::Marks;
use crate::store::read::builder::{Builder, Key, Name};

pub(in crate::store::read) struct SetWriter<'b, 'a> {
    pub(super) builder: &'b mut Builder<'a>,
    next: Slot,
    /// That of the outermost values.
    top: Slot,
    open: Vec<Container>,
}

/// Where a value goes.
#[derive(Clone, Copy)]
struct Slot {
    /// None for the value that is the document set.
    key: Option<Key>,
    /// Whether it stands in an array.
    place: Marks,
}

/// An object or an array that has begun.
struct Container {
    inner: Slot,
    /// The outermost container has no set of its own, nor has an array under a key: their values
    /// go straight into the enclosing set.
    has_set: bool,
}

impl Slot {
    /// Its key comes with each value.
    const IN_OBJECT: Self = Self { key: Some(Key::UNWANTED), place: Marks::empty() };

    fn in_array(key: Key) -> Self {
        Self { key: Some(key), place: Marks::IN_ARRAY }
    }
}

impl<'b, 'a> SetWriter<'b, 'a> {
    pub(in crate::store::read) fn new(builder: &'b mut Builder<'a>, top: TopLevel) -> Self {
        Self::within(builder, top, &[])
    }

    /// One that goes on inside `open`, as `builder` does.
    pub(in crate::store::read) fn within(
        builder: &'b mut Builder<'a>,
        top: TopLevel,
        open: &[OpenValue],
    ) -> Self {
        let top = match top {
            TopLevel::Value => Slot { key: None, place: Marks::empty() },
            TopLevel::Items => Slot::in_array(builder.key_at(0, ITEM)),
        };
        let mut level = 0;
        let container = |&OpenValue { shape, has_set, ref label }| {
            level += usize::from(has_set);
            let key = label.as_ref().map_or(Key::UNWANTED, |label| builder.key_at(level, label));
            Container {
                inner: if shape == Shape::Array { Slot::in_array(key) } else { Slot::IN_OBJECT },
                has_set,
            }
        };
        let open = Vec::from_iter(open.iter().map(container));
        Self { builder, next: open.last().map_or(top, |it| it.inner), top, open }
    }

    pub(in crate::store::read) fn open_values(&self) -> Vec<OpenValue> {
        let value = |&Container { inner, has_set }| OpenValue {
            shape: if inner.place.is_empty() { Shape::Object } else { Shape::Array },
            has_set,
            label: inner.key.and_then(Key::label).map(|label| self.builder.text_of(label)),
        };
        self.open.iter().map(value).collect()
    }

    pub(super) fn set_key(&mut self, label: Label) {
        self.next.key = Some(label.into());
    }

    /// Adds a scalar other than null.
    pub(super) fn atom(&mut self, text: Label, kind: Scalar) {
        match self.next.key {
            Some(_) => self.add(Member::atom(text), marks_of(kind)),
            None => self.builder.add_run(text, marks_of(kind)),
        }
    }

    #[inline]
    pub(super) fn add(&mut self, member: Member, marks: Marks) {
        match self.next.key {
            Some(key) => self.builder.add(key, member, self.next.place | marks),
            None => self.builder.record(|recorder| recorder.mark_document(marks)),
        }
    }

    /// Only a container with a set of its own can take a name.
    #[inline]
    pub(super) fn open_as(
        &mut self,
        shape: Shape,
        name: Option<Name>,
        offset: usize,
    ) -> Result<(), Fault> {
        let (Slot { key, place }, is_array) = (self.next, shape == Shape::Array);
        let own = if is_array { Marks::ARRAY } else { Marks::empty() };
        let flattened = key.filter(|_| is_array && place.is_empty());
        let has_set = key.is_some() && flattened.is_none();
        if has_set {
            self.builder.open(key, name, place | own, offset)?;
        } else if key.is_none() {
            self.builder.record(|recorder| recorder.mark_document(own));
        }
        self.next = match shape {
            Shape::Array => Slot::in_array(flattened.unwrap_or_else(|| self.builder.key(ITEM))),
            Shape::Object => Slot::IN_OBJECT,
        };
        self.open.push(Container { inner: self.next, has_set });
        Ok(())
    }
}

#[inline]
fn marks_of(kind: Scalar) -> Marks {
    match kind {
        Scalar::Number => Marks::NUMBER,
        Scalar::Boolean => Marks::BOOLEAN,
        Scalar::Null => Marks::NULL,
        Scalar::Text => Marks::empty(),
    }
}

impl Events for SetWriter<'_, '_> {
    #[inline]
    fn key(&mut self, text: &str, _: usize) {
        self.next.key = Some(self.builder.key(text));
    }

    #[inline]
    fn scalar(&mut self, text: &str, kind: Scalar, offset: usize) {
        if let Some(key) = self.next.key.filter(|_| kind != Scalar::Null) {
            return self.builder.add_atom(key, text, self.next.place | marks_of(kind), offset);
        }
        self.builder.reach(offset);
        if kind == Scalar::Null {
            return self.add(Member::EMPTY, Marks::NULL);
        }
        let text = self.builder.label(text);
        self.atom(text, kind);
    }

    #[inline]
    fn open(&mut self, shape: Shape, offset: usize) -> Result<(), Fault> {
        self.open_as(shape, None, offset)
    }

    #[inline]
    fn close(&mut self) -> Result<(), Fault> {
        if self.open.pop().is_some_and(|container| container.has_set) {
            self.builder.close();
        }
        self.next = self.open.last().map_or(self.top, |container| container.inner);
        Ok(())
    }

    fn warn(&mut self, offset: usize, message: String) {
        self.builder.warn(offset, message);
    }
}
