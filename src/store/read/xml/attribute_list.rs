//! What the `<!ATTLIST …>` declarations say of an element.

use foldhash::HashMap;

use super::dtd_syntax::unquote;
use super::names::is_name;

/// The attributes that are declared for one element.
#[derive(Default)]
pub(super) struct AttributeList {
    kinds: HashMap<String, Declared>,
    pub(super) defaults: Vec<(String, String)>,
    pub(super) default_bytes: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Declared {
    Text,
    Id,
    /// `IDREF` or `IDREFS`.
    References,
}

impl AttributeList {
    pub(super) fn kind_of(&self, attribute: &str) -> Declared {
        self.kinds.get(attribute).copied().unwrap_or(Declared::Text)
    }

    pub(super) fn has(&self, kind: Declared) -> bool {
        self.kinds.values().any(|own| *own == kind)
    }

    /// Takes the tokens after the element's name. `None` if they are malformed.
    pub(super) fn declare(&mut self, mut definitions: &[&str]) -> Option<()> {
        while let [name, kind, rest @ ..] = definitions {
            let rest = if *kind == "NOTATION" { rest.get(1..)? } else { rest };
            let (default, rest) = match rest {
                ["#REQUIRED" | "#IMPLIED", rest @ ..] => (None, rest),
                ["#FIXED", value, rest @ ..] | [value, rest @ ..] => (Some(unquote(value)?), rest),
                [] => return None,
            };
            definitions = rest;
            if self.kinds.contains_key(*name) {
                continue;
            }
            let kind = match *kind {
                _ if !is_name(name) => return None,
                "ID" => Declared::Id,
                "IDREF" | "IDREFS" => Declared::References,
                "CDATA" | "NMTOKEN" | "NMTOKENS" | "ENTITY" | "ENTITIES" | "NOTATION" => {
                    Declared::Text
                }
                choices if choices.starts_with('(') => Declared::Text,
                _ => return None,
            };
            self.kinds.insert((*name).to_owned(), kind);
            if let Some(default) = default {
                self.default_bytes += format!(" {name}='{default}'").len() as u64;
                self.defaults.push(((*name).to_owned(), default.to_owned()));
            }
        }
        definitions.is_empty().then_some(())
    }
}
