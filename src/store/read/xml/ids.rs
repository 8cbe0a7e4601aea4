//! Which attributes of ordinary XML give ids, and which refer to them.

use std::fmt;

use super::attribute_list::Declared;
use super::handler::{Attribute, Tag};
use crate::store::FileOptions;

/// What the user has said, beside what the DTD declares.
pub(super) struct IdRules<'a> {
    pub(super) ids: Vec<Selector<'a>>,
    /// If there is a list, nothing else refers.
    pub(super) refs: Option<Vec<Selector<'a>>>,
}

/// `[TAG/]NAME`.
#[derive(Clone, Copy)]
pub(super) struct Selector<'a> {
    tag: Option<&'a str>,
    pub(super) name: &'a str,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Data,
    /// The DTD says that it refers.
    Declared,
    /// `refs=` says that it refers.
    Listed,
    /// It refers if its words are all ids.
    Guessed,
}

impl<'a> IdRules<'a> {
    pub(super) fn new(id_attributes: &'a [String], file: &'a FileOptions) -> Self {
        let anywhere = id_attributes.iter().map(|name| Selector { tag: None, name });
        let ids = file.ids.iter().map(|id| Selector { tag: id.tag.as_deref(), name: &id.name });
        let selector = |text: &'a String| match text.rsplit_once('/') {
            Some((tag, name)) => Selector { tag: Some(tag), name },
            None => Selector { tag: None, name: text },
        };
        let refs = file.refs.as_ref().map(|refs| refs.iter().map(selector).collect());
        Self { ids: anywhere.chain(ids).collect(), refs }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.ids.is_empty() && self.refs.is_none()
    }

    fn gives_id(&self, tag: &Tag<'_>, attribute: &Attribute<'_>) -> bool {
        attribute.declared == Declared::Id
            || attribute.name == "xml:id"
            || self.ids.iter().any(|selector| selector.matches(tag, attribute))
    }

    /// An element has one name: its first id.
    pub(super) fn id_of<'t>(&self, tag: &Tag<'t>) -> Option<&'t str> {
        let ids = tag.attributes.iter().filter(|attribute| self.gives_id(tag, attribute));
        ids.map(|attribute| attribute.value.trim_ascii()).find(|id| !id.is_empty())
    }

    pub(super) fn role(&self, tag: &Tag<'_>, attribute: &Attribute<'_>) -> Role {
        let role = match &self.refs {
            Some(refs) if refs.iter().any(|it| it.matches(tag, attribute)) => Role::Listed,
            None if attribute.declared == Declared::References => Role::Declared,
            None if !self.ids.is_empty() => Role::Guessed,
            _ => return Role::Data,
        };
        if self.gives_id(tag, attribute) { Role::Data } else { role }
    }
}

impl Selector<'_> {
    pub(super) fn matches(&self, tag: &Tag<'_>, attribute: &Attribute<'_>) -> bool {
        self.name == attribute.name && self.tag.is_none_or(|name| name == tag.name)
    }
}

impl fmt::Display for Selector<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.tag.iter().try_for_each(|tag| write!(out, "{tag}/"))?;
        out.write_str(self.name)
    }
}

/// The `x` of `#x`, or of SVG's `url(#x)`.
pub(super) fn fragment(reference: &str) -> Option<&str> {
    let url = reference.strip_prefix("url(").and_then(|rest| rest.strip_suffix(')'));
    url.map_or(reference, |url| url.trim_matches(['"', '\''])).strip_prefix('#')
}
