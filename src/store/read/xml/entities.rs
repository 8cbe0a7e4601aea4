//! General entities, and their expansion within a budget.

use std::borrow::Cow;
use std::sync::OnceLock;

use foldhash::HashMap;

use super::characters::character;
use super::files::{ExternalFiles, ExternalText, SystemId, Unread};
use super::markup::lone_ampersand;
use super::names::is_name;
use super::prolog::Prolog;
use super::xhtml;
use crate::store::error::Fault;

/// Entities within entities. It bounds the recursion of everything that expands them.
pub(super) const MAX_NESTING: usize = 40;

/// Bytes of attribute defaults that an element may gain without drawing on the budget.
const FREE_DEFAULTS: u64 = 256;

/// What each use of an external entity counts for at least, so that a bomb of them ends soon.
const LEAST_EXTERNAL_COST: usize = 1024;

#[derive(Default)]
pub(super) struct Entities(HashMap<String, Entity>);

pub(super) enum Entity {
    Internal(String),
    /// Its file is read when it is first used.
    External(Box<(SystemId, OnceLock<ExternalText>)>),
    /// `NDATA`, such as a picture.
    Unparsed,
}

impl Entity {
    pub(super) fn external(id: SystemId) -> Self {
        Self::External(Box::new((id, OnceLock::new())))
    }
}

impl Entities {
    pub(super) fn has_external(&self) -> bool {
        self.0.values().any(|entity| matches!(entity, Entity::External(_)))
    }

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
    External(&'a ExternalText),
}

/// What expanding an entity in full would take.
#[derive(Clone, Copy, Default)]
struct Cost {
    bytes: u64,
    nesting: usize,
}

/// What the references of one document may draw on.
pub(super) struct Scope<'a> {
    pub(super) text: &'a str,
    pub(super) prolog: &'a Prolog<'a>,
    pub(super) entities: &'a Entities,
    pub(super) unread_dtds: &'a [(usize, String)],
    pub(super) files: Option<&'a ExternalFiles<'a>>,
    /// Found out when an entity is not declared.
    pub(super) uses_xhtml: &'a OnceLock<bool>,
}

pub(super) struct Expander<'a> {
    scope: Scope<'a>,
    costs: HashMap<&'a str, Cost>,
    limit: u64,
    pub(super) spent: u64,
}

impl<'a> Expander<'a> {
    pub(super) fn new(scope: Scope<'a>, limit: u64, spent: u64) -> Self {
        Self { scope, costs: HashMap::default(), limit, spent }
    }

    /// What `&name;` stands for. An outermost reference pays in advance for all the `nested` ones,
    /// so a bomb is refused before any of it is expanded. An external entity pays for its own text.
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
            let character = character(name, self.scope.prolog.version);
            return character.map(Replacement::Character).map_err(|why| Fault::new(offset, why));
        }
        let text = match self.scope.entities.0.get(name) {
            Some(Entity::Internal(text)) => text,
            Some(Entity::External(external)) => {
                let external = self.load(name, external).map_err(|why| Fault::new(offset, why))?;
                self.charge(external.text.len().max(LEAST_EXTERNAL_COST) as u64, offset)?;
                return Ok(Replacement::External(external));
            }
            Some(Entity::Unparsed) => {
                let message = format!("`&{name};` is an external entity that is not XML");
                return Err(Fault::new(offset, message));
            }
            None => return self.undeclared(name, offset).map(Replacement::Text),
        };
        let is_markup = text.contains(['<', '&', ']']);
        if !nested {
            let bytes = if is_markup {
                self.cost(name, 0).ok_or_else(|| endless(name, offset))?.bytes
            } else {
                text.len() as u64
            };
            self.charge(bytes.saturating_sub("&;".len() as u64 + name.len() as u64), offset)?;
        }
        Ok(if is_markup { Replacement::Markup(text) } else { Replacement::Text(text) })
    }

    fn load(
        &self,
        name: &str,
        (id, loaded): &'a (SystemId, OnceLock<ExternalText>),
    ) -> Result<&'a ExternalText, String> {
        if let Some(external) = loaded.get() {
            return Ok(external);
        }
        match self.scope.files.ok_or("this file may use no external entity")?.entity(id) {
            Ok(external) => Ok(loaded.get_or_init(|| external)),
            Err(Unread::Unavailable(why)) => {
                Err(format!("`&{name};` is an external entity: {why}"))
            }
            Err(Unread::Malformed(message)) => Err(message),
        }
    }

    fn undeclared(&self, name: &str, offset: usize) -> Result<&'static str, Fault> {
        if !is_name(name) {
            return Err(lone_ampersand(offset));
        }
        let Scope { text, prolog, unread_dtds, .. } = self.scope;
        let advice = match (xhtml::entity(name), unread_dtds.first()) {
            (Some(standard), _)
                if *self.scope.uses_xhtml.get_or_init(|| xhtml::is_used(text, prolog)) =>
            {
                return Ok(standard);
            }
            (_, Some((_, why))) => format!("; {why}"),
            (Some(standard), None) => {
                let references = standard.chars().map(|it| format!("&#{};", u32::from(it)));
                format!("; outside XHTML, write it as `{}`", String::from_iter(references))
            }
            (None, None) => String::new(),
        };
        Err(Fault::new(offset, format!("undefined entity `&{name};`{advice}")))
    }

    fn cost(&mut self, name: &str, depth: usize) -> Option<Cost> {
        let Some((name, Entity::Internal(text))) = self.scope.entities.0.get_key_value(name) else {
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
        written: &'v str,
        offset: usize,
        nested: bool,
    ) -> Result<Cow<'v, str>, Fault> {
        let special = |byte| matches!(byte, b'&' | b'<' | b'\t' | b'\n');
        if !written.bytes().fold(false, |found, byte| found | special(byte)) {
            return Ok(written.into());
        }
        let mut value = String::with_capacity(written.len());
        self.append_value(written, offset, nested, &mut value)?;
        Ok(value.into())
    }

    fn append_value(
        &mut self,
        written: &str,
        start: usize,
        nested: bool,
        value: &mut String,
    ) -> Result<(), Fault> {
        let mut rest = written;
        while let Some(index) = rest.find(['&', '<', '\t', '\n']) {
            let offset = start + written.len() - rest.len() + index;
            value.push_str(&rest[..index]);
            let special = rest.as_bytes()[index];
            rest = &rest[index + 1..];
            match special {
                b'<' => {
                    let message = "an attribute's value holds a `<`; write it as `&lt;`, or is a quote missing?";
                    return Err(Fault::new(offset, message));
                }
                b'&' => {
                    let (name, after) =
                        rest.split_once(';').ok_or_else(|| lone_ampersand(offset))?;
                    match self.resolve(name, offset, nested)? {
                        Replacement::Character(character) => value.push(character),
                        Replacement::Text(text) => value.push_str(text),
                        Replacement::Markup(text) => {
                            let appended = self.append_value(text, 0, true, value);
                            appended.map_err(|fault| Fault { offset, ..fault })?;
                        }
                        Replacement::External(_) => {
                            let message = "an attribute's value may not use an external entity";
                            return Err(Fault::new(offset, message));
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

pub(super) fn over(limit: u64) -> String {
    format!("the DTD adds more than {limit} bytes to the file; raise --max-entity-expansion")
}

pub(super) fn endless(name: &str, offset: usize) -> Fault {
    Fault::new(offset, format!("entity `&{name};` refers to itself, or nests too deeply"))
}
