//! The parts of a DTD that change what a document means: entities and attribute lists.

use std::ops::Range;
use std::path::Path;
use std::rc::Rc;

use foldhash::HashMap;
use percent_encoding::percent_decode_str;

use super::entities;
use super::entities::{Entities, Entity, MAX_NESTING};
use super::names::is_name;
use crate::model::Location;
use crate::store::error::Fault;
use crate::store::fetch::Fetcher;
use crate::store::{DataError, Limits, Version};

#[derive(Default)]
pub(super) struct Dtd {
    pub(super) entities: Entities,
    lists: HashMap<String, AttributeList>,
    /// For each file of the DTD that could not be had, where it is asked for and a message.
    pub(super) unread: Vec<(usize, String)>,
}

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
}

/// The only way to a DTD's files: by their last name, in the folder of a local document.
pub(crate) struct DtdFiles<'a> {
    pub(crate) document: &'a Location,
    pub(crate) fetcher: &'a Fetcher,
    pub(crate) read: &'a mut Vec<Location>,
    pub(crate) versions: &'a mut Vec<(Location, Version)>,
}

impl DtdFiles<'_> {
    fn locate(&mut self, system_id: &str) -> Option<Location> {
        let Location::Local(document) = self.document else { return None };
        let decoded = percent_decode_str(system_id).decode_utf8_lossy();
        let name = Path::new(decoded.rsplit(['/', '\\']).next()?).file_name()?;
        let location = Location::Local(document.with_file_name(name));
        if !self.read.contains(&location) {
            self.read.push(location.clone());
        }
        Some(location)
    }
}

impl Dtd {
    /// Reads the internal subset of the `<!DOCTYPE …>` at `doctype`, and then the external one.
    pub(super) fn read(
        text: &str,
        doctype: Range<usize>,
        beside: &mut DtdFiles<'_>,
        limits: &Limits,
    ) -> Result<Self, Fault> {
        let mut parser = Parser {
            dtd: Self::default(),
            parameters: HashMap::default(),
            beside,
            doctype: doctype.start,
            limit: limits.max_entity_expansion,
            spent: 0,
        };
        let start = doctype.start + "<!DOCTYPE".len();
        let inside = text.get(start..doctype.end - 1).unwrap_or_default();
        let bracket = find_unquoted(inside, b'[');
        if let Some(bracket) = bracket {
            let subset = &inside[bracket + 1..];
            let subset = subset.trim_end().strip_suffix(']').unwrap_or(subset);
            parser
                .declarations(subset, 0)
                .map_err(|fault| Fault { offset: start + bracket + 1 + fault.offset, ..fault })?;
        }
        let head = tokens(&inside[..bracket.unwrap_or(inside.len())]);
        if let Some(system_id) = head.get(1..).and_then(system_id) {
            parser.include(system_id, 0).map_err(|message| Fault::new(doctype.start, message))?;
        }
        Ok(parser.dtd)
    }

    pub(super) fn attributes_of(&self, element: &str) -> Option<&AttributeList> {
        self.lists.get(element)
    }

    pub(super) fn declares_references(&self) -> bool {
        let mut kinds = self.lists.values().flat_map(|list| list.kinds.values());
        kinds.any(|kind| *kind == Declared::References)
    }
}

#[derive(Clone)]
enum Parameter {
    Internal(Rc<str>),
    External(Rc<str>),
}

/// Errors are plain messages until `declarations` gives them the place of their declaration.
struct Parser<'a, 'b> {
    dtd: Dtd,
    parameters: HashMap<String, Parameter>,
    beside: &'a mut DtdFiles<'b>,
    doctype: usize,
    limit: u64,
    spent: u64,
}

impl Parser<'_, '_> {
    fn declarations(&mut self, text: &str, depth: usize) -> Result<(), Fault> {
        let mut rest = text.trim_start();
        while !rest.is_empty() {
            let offset = text.len() - rest.len();
            rest = self.item(rest, depth).map_err(|why| Fault::new(offset, why))?.trim_start();
        }
        Ok(())
    }

    /// Reads what `text` starts with, and returns the rest.
    fn item<'t>(&mut self, text: &'t str, depth: usize) -> Result<&'t str, String> {
        let unfinished = || "this part of the DTD is never finished".to_owned();
        let until = |text: &'t str, end: &str| text.split_once(end).ok_or_else(unfinished);
        if let Some(comment) = text.strip_prefix("<!--") {
            Ok(until(comment, "-->")?.1)
        } else if let Some(instruction) = text.strip_prefix("<?") {
            Ok(until(instruction, "?>")?.1)
        } else if let Some(section) = text.strip_prefix("<![") {
            let (keyword, rest) = until(section, "[")?;
            match self.substitute(keyword, depth)?.trim() {
                "INCLUDE" => Ok(rest),
                _ => skip_section(rest).ok_or_else(unfinished),
            }
        } else if let Some(rest) = text.strip_prefix("]]>") {
            Ok(rest)
        } else if let Some(declaration) = text.strip_prefix("<!") {
            let end = find_unquoted(declaration, b'>').ok_or_else(unfinished)?;
            if !declaration.starts_with("ELEMENT") && !declaration.starts_with("NOTATION") {
                let expanded = self.substitute(&declaration[..end], depth)?;
                self.declare(&tokens(&expanded), depth)?;
            }
            Ok(&declaration[end + 1..])
        } else if let Some((name, rest)) = parameter_reference(text) {
            match self.parameter(name, depth)? {
                Parameter::Internal(text) => {
                    self.declarations(&text, depth + 1).map_err(|fault| fault.message)?;
                }
                Parameter::External(system_id) => self.include(&system_id, depth + 1)?,
            }
            Ok(rest)
        } else {
            Err("expected a declaration of the DTD".to_owned())
        }
    }

    fn include(&mut self, system_id: &str, depth: usize) -> Result<(), String> {
        let reason = match self.beside.locate(system_id) {
            None => "a DTD is read only from beside a local document".to_owned(),
            Some(file) => match self.beside.fetcher.fetch(&file) {
                Ok(fetched) => {
                    self.beside.versions.extend(fetched.version.map(|read| (file.clone(), read)));
                    // Opening a file is dear even if it is empty.
                    self.charge(fetched.text.len().max(4096))?;
                    let result = self.declarations(&fetched.text, depth);
                    return result.map_err(|fault| fault.locate(file, &fetched.text).to_string());
                }
                Err(DataError::Unreadable { file, reason }) => format!("{file}: {reason}"),
                Err(error) => return Err(error.to_string()),
            },
        };
        self.charge(4096)?;
        self.dtd
            .unread
            .push((self.doctype, format!("the DTD `{system_id}` was not read: {reason}")));
        Ok(())
    }

    fn declare(&mut self, tokens: &[&str], depth: usize) -> Result<(), String> {
        let malformed = || format!("malformed <!{} …>", tokens.first().unwrap_or(&""));
        match tokens {
            ["ENTITY", "%", name, definition @ ..] => {
                let parameter = match (definition, system_id(definition)) {
                    (_, Some(system_id)) => Parameter::External(system_id.into()),
                    ([value], _) => Parameter::Internal(self.entity_value(value, depth)?.into()),
                    _ => return Err(malformed()),
                };
                self.parameters.entry((*name).to_owned()).or_insert(parameter);
            }
            ["ENTITY", name, "SYSTEM" | "PUBLIC", ..] => {
                self.dtd.entities.declare(name, Entity::External);
            }
            ["ENTITY", name, value] if is_name(name) => {
                let value = self.entity_value(value, depth)?;
                self.dtd.entities.declare(name, Entity::Internal(value));
            }
            ["ATTLIST", element, definitions @ ..] => {
                let list = self.dtd.lists.entry((*element).to_owned()).or_default();
                declare_attributes(list, definitions).ok_or_else(malformed)?;
            }
            _ => return Err(malformed()),
        }
        Ok(())
    }

    /// Replaces the parameter entities that stand outside quotes.
    fn substitute(&mut self, mut text: &str, depth: usize) -> Result<String, String> {
        let mut expanded = String::new();
        while let Some(index) = find_unquoted(text, b'%') {
            expanded.push_str(&text[..index]);
            if let Some((name, rest)) = parameter_reference(&text[index..]) {
                let value = self.internal_parameter(name, depth)?;
                expanded.extend([" ", &self.substitute(&value, depth + 1)?, " "]);
                text = rest;
            } else {
                expanded.push('%');
                text = &text[index + 1..];
            }
        }
        Ok(expanded + text)
    }

    /// Characters and parameter entities are replaced now, and general entities when used.
    fn entity_value(&mut self, literal: &str, depth: usize) -> Result<String, String> {
        let mut rest = unquote(literal).ok_or("an entity's value needs quotes")?;
        let mut value = String::new();
        while let Some(index) = rest.find(['%', '&']) {
            value.push_str(&rest[..index]);
            rest = &rest[index..];
            if let Some((name, after)) = parameter_reference(rest) {
                value.push_str(&self.internal_parameter(name, depth)?);
                rest = after;
            } else if rest.starts_with("&#") {
                let decoded = (rest[1..].split_once(';'))
                    .and_then(|(name, after)| Some((entities::character(name)?, after)));
                let (character, after) = decoded.ok_or("a character reference is malformed")?;
                value.push(character);
                rest = after;
            } else {
                value.push_str(&rest[..1]);
                rest = &rest[1..];
            }
        }
        Ok(value + rest)
    }

    fn internal_parameter(&mut self, name: &str, depth: usize) -> Result<Rc<str>, String> {
        match self.parameter(name, depth)? {
            Parameter::Internal(text) => Ok(text),
            Parameter::External(_) => {
                Err(format!("`%{name};` is external, and is never read into a declaration"))
            }
        }
    }

    fn parameter(&mut self, name: &str, depth: usize) -> Result<Parameter, String> {
        if depth >= MAX_NESTING {
            return Err(format!("entity `%{name};` refers to itself, or nests too deeply"));
        }
        let Some(parameter) = self.parameters.get(name).cloned() else {
            let cause = self.dtd.unread.first().map(|(_, why)| format!("; {why}"));
            return Err(format!("undefined entity `%{name};`{}", cause.unwrap_or_default()));
        };
        if let Parameter::Internal(text) = &parameter {
            self.charge(text.len().max(64))?;
        }
        Ok(parameter)
    }

    fn charge(&mut self, bytes: usize) -> Result<(), String> {
        self.spent += bytes as u64;
        if self.spent > self.limit { Err(entities::over(self.limit)) } else { Ok(()) }
    }
}

fn declare_attributes(list: &mut AttributeList, mut definitions: &[&str]) -> Option<()> {
    while let [name, kind, rest @ ..] = definitions {
        let rest = if *kind == "NOTATION" { rest.get(1..)? } else { rest };
        let (default, rest) = match rest {
            ["#REQUIRED" | "#IMPLIED", rest @ ..] => (None, rest),
            ["#FIXED", value, rest @ ..] | [value, rest @ ..] => (Some(unquote(value)?), rest),
            [] => return None,
        };
        definitions = rest;
        if list.kinds.contains_key(*name) {
            continue;
        }
        let kind = match *kind {
            "ID" => Declared::Id,
            "IDREF" | "IDREFS" => Declared::References,
            _ => Declared::Text,
        };
        list.kinds.insert((*name).to_owned(), kind);
        if let Some(default) = default {
            list.default_bytes += format!(" {name}='{default}'").len() as u64;
            list.defaults.push(((*name).to_owned(), default.to_owned()));
        }
    }
    definitions.is_empty().then_some(())
}

/// Cuts a declaration into words, quoted literals and parenthesised groups.
fn tokens(text: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '"' | '\'' => rest[1..].find(first).map(|index| index + 2),
            '(' => rest.find(')').map(|index| index + 1),
            _ => rest.find(|c: char| c.is_whitespace() || matches!(c, '"' | '\'' | '(')),
        };
        let (token, after) = rest.split_at(length.unwrap_or(rest.len()));
        tokens.push(token);
        rest = after.trim_start();
    }
    tokens
}

fn unquote(token: &str) -> Option<&str> {
    ['"', '\''].into_iter().find_map(|quote| token.strip_prefix(quote)?.strip_suffix(quote))
}

fn system_id<'t>(tokens: &[&'t str]) -> Option<&'t str> {
    match tokens {
        ["SYSTEM", literal] | ["PUBLIC", _, literal] => unquote(literal),
        _ => None,
    }
}

/// Splits `%name;rest`.
fn parameter_reference(text: &str) -> Option<(&str, &str)> {
    let text = text.strip_prefix('%')?;
    let (name, rest) = text.split_at(text.find([';', '%', ' '])?);
    Some((name, rest.strip_prefix(';')?)).filter(|_| is_name(name))
}

fn find_unquoted(text: &str, wanted: u8) -> Option<usize> {
    let mut quote = None;
    text.bytes().position(|byte| {
        match quote {
            None if matches!(byte, b'"' | b'\'') => quote = Some(byte),
            Some(open) if open == byte => quote = None,
            _ => {}
        }
        quote.is_none() && byte == wanted
    })
}

/// The text after the `]]>` that ends an ignored section, which may hold further sections.
fn skip_section(mut text: &str) -> Option<&str> {
    let mut open = 1;
    while open > 0 {
        let (inside, rest) = text.split_once("]]>")?;
        open = open + inside.matches("<![").count() - 1;
        text = rest;
    }
    Some(text)
}
