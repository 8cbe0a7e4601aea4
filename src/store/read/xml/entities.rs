//! General entities, and their expansion within a budget.

use std::borrow::Cow;

use foldhash::HashMap;

use super::names::is_name;
use crate::store::Limits;
use crate::store::error::Fault;

/// Entities within entities. It bounds the recursion of everything that expands them.
pub(super) const MAX_NESTING: usize = 40;

/// Bytes of attribute defaults that an element may gain without drawing on the budget.
const FREE_DEFAULTS: u64 = 256;

#[derive(Default)]
pub(super) struct Entities(HashMap<String, Entity>);

pub(super) enum Entity {
    Internal(String),
    External,
}

impl Entities {
    /// The first declaration of a name is the one that holds.
    pub(super) fn declare(&mut self, name: &str, entity: Entity) {
        self.0.entry(name.to_owned()).or_insert(entity);
    }
}

pub(super) enum Replacement<'a> {
    Character(char),
    Text(&'a str),
    /// Holds tags or further references.
    Markup(&'a str),
}

/// What expanding an entity in full would take.
#[derive(Clone, Copy, Default)]
struct Cost {
    bytes: u64,
    nesting: usize,
}

pub(super) struct Expander<'a> {
    entities: &'a Entities,
    unread_dtds: &'a [(usize, String)],
    costs: HashMap<&'a str, Cost>,
    limit: u64,
    spent: u64,
}

impl<'a> Expander<'a> {
    pub(super) fn new(
        entities: &'a Entities,
        unread_dtds: &'a [(usize, String)],
        limits: &Limits,
    ) -> Self {
        let limit = limits.max_entity_expansion;
        Self { entities, unread_dtds, costs: HashMap::default(), limit, spent: 0 }
    }

    /// What `&name;` stands for. An outermost reference pays in advance for all the `nested` ones,
    /// so a bomb is refused before any of it is expanded.
    pub(super) fn resolve(
        &mut self,
        name: &str,
        offset: usize,
        nested: bool,
    ) -> Result<Replacement<'a>, Fault> {
        if let Some(text) = predefined(name) {
            return Ok(Replacement::Text(text));
        }
        if name.starts_with('#') {
            let invalid = || Fault::new(offset, format!("`&{name};` is not a character"));
            return character(name).map(Replacement::Character).ok_or_else(invalid);
        }
        let text = match self.entities.0.get(name) {
            Some(Entity::Internal(text)) => text,
            Some(Entity::External) => {
                let message = format!("`&{name};` is an external entity, and those are never read");
                return Err(Fault::new(offset, message));
            }
            None if !is_name(name) => return Err(lone_ampersand(offset)),
            None => {
                let cause = self.unread_dtds.first().map(|(_, why)| format!("; {why}"));
                let message = format!("undefined entity `&{name};`{}", cause.unwrap_or_default());
                return Err(Fault::new(offset, message));
            }
        };
        let is_markup = text.contains(['<', '&']);
        if !nested {
            let bytes = if is_markup {
                let message = || format!("entity `&{name};` refers to itself, or nests too deeply");
                self.cost(name, 0).ok_or_else(|| Fault::new(offset, message()))?.bytes
            } else {
                text.len() as u64
            };
            self.charge(bytes.saturating_sub("&;".len() as u64 + name.len() as u64), offset)?;
        }
        Ok(if is_markup { Replacement::Markup(text) } else { Replacement::Text(text) })
    }

    fn cost(&mut self, name: &str, depth: usize) -> Option<Cost> {
        let Some((name, Entity::Internal(text))) = self.entities.0.get_key_value(name) else {
            return Some(Cost::default());
        };
        if let Some(&known) = self.costs.get(name.as_str()) {
            return (depth + known.nesting <= MAX_NESTING).then_some(known);
        }
        if depth >= MAX_NESTING {
            return None;
        }
        let mut total = Cost { bytes: text.len() as u64, nesting: 1 };
        for (inner, _) in text.split('&').skip(1).filter_map(|piece| piece.split_once(';')) {
            let inner = self.cost(inner, depth + 1)?;
            total.bytes = total.bytes.saturating_add(inner.bytes);
            total.nesting = total.nesting.max(inner.nesting + 1);
        }
        self.costs.insert(name, total);
        Some(total)
    }

    pub(super) fn charge_defaults(&mut self, bytes: u64, offset: usize) -> Result<(), Fault> {
        self.charge(bytes.saturating_sub(FREE_DEFAULTS), offset)
    }

    fn charge(&mut self, bytes: u64, offset: usize) -> Result<(), Fault> {
        self.spent = self.spent.saturating_add(bytes);
        if self.spent > self.limit { Err(Fault::new(offset, over(self.limit))) } else { Ok(()) }
    }

    /// Expands references, and turns the tabs and line ends that are written out into spaces.
    pub(super) fn attribute_value<'v>(
        &mut self,
        written: Cow<'v, str>,
        offset: usize,
        nested: bool,
    ) -> Result<Cow<'v, str>, Fault> {
        let special = |byte| matches!(byte, b'&' | b'<' | b'\t' | b'\n');
        if !written.bytes().fold(false, |found, byte| found | special(byte)) {
            return Ok(written);
        }
        let mut value = String::with_capacity(written.len());
        self.append_value(&written, offset, nested, &mut value)?;
        Ok(value.into())
    }

    fn append_value(
        &mut self,
        mut rest: &str,
        offset: usize,
        nested: bool,
        value: &mut String,
    ) -> Result<(), Fault> {
        while let Some(index) = rest.find(['&', '<', '\t', '\n']) {
            value.push_str(&rest[..index]);
            let special = rest.as_bytes()[index];
            rest = &rest[index + 1..];
            match special {
                b'<' => {
                    let message = "an attribute's value holds a `<`; is a quote missing?";
                    return Err(Fault::new(offset, message));
                }
                b'&' => {
                    let (name, after) =
                        rest.split_once(';').ok_or_else(|| lone_ampersand(offset))?;
                    match self.resolve(name, offset, nested)? {
                        Replacement::Character(character) => value.push(character),
                        Replacement::Text(text) => value.push_str(text),
                        Replacement::Markup(text) => {
                            self.append_value(text, offset, true, value)?
                        }
                    }
                    rest = after;
                }
                _ => value.push(' '),
            }
        }
        value.push_str(rest);
        Ok(())
    }
}

fn predefined(name: &str) -> Option<&'static str> {
    match name {
        "lt" => Some("<"),
        "gt" => Some(">"),
        "amp" => Some("&"),
        "apos" => Some("'"),
        "quot" => Some("\""),
        _ => None,
    }
}

/// Reads `#233` or `#xE9`.
pub(super) fn character(name: &str) -> Option<char> {
    let digits = name.strip_prefix('#')?;
    let code = match digits.strip_prefix('x') {
        Some(digits) => u32::from_str_radix(digits, 16),
        None => digits.parse(),
    };
    char::from_u32(code.ok().filter(|&code| code != 0)?)
}

pub(super) fn over(limit: u64) -> String {
    format!("the DTD adds more than {limit} bytes to the file; raise --max-entity-expansion")
}

pub(super) fn lone_ampersand(offset: usize) -> Fault {
    Fault::new(offset, "this `&` starts no reference; write it as `&amp;`")
}
