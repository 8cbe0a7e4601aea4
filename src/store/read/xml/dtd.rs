//! The parts of a DTD that change what a document means: entities and attribute lists.

use std::rc::Rc;

use foldhash::HashMap;

use super::attribute_list::{AttributeList, Declared};
use super::characters::{XmlVersion, character};
use super::dtd_syntax::{
    find_unquoted, parameter_reference, skip_section, system_id, tokens, unquote,
};
use super::entities::{Entities, Entity, MAX_NESTING, over};
use super::files::{ExternalFiles, SystemId, Unread};
use super::markup::{check_comment, check_instruction};
use super::names::is_name;
use super::prolog::Prolog;
use super::xhtml;
use crate::model::Location;
use crate::store::Limits;
use crate::store::error::Fault;

/// What a file counts for at least: opening one is dear even if it is empty.
const FILE_COST: usize = 4096;

#[derive(Default)]
pub(super) struct Dtd {
    pub(super) entities: Entities,
    lists: HashMap<String, AttributeList>,
    /// For each file of the DTD that could not be had, where it is asked for and a message.
    pub(super) unread: Vec<(usize, String)>,
}

impl Dtd {
    /// Reads the internal subset of the `<!DOCTYPE …>`, and then the external one.
    pub(super) fn read(
        text: &str,
        prolog: &Prolog<'_>,
        files: &ExternalFiles<'_>,
        limits: &Limits,
    ) -> Result<Self, Fault> {
        let Some(doctype) = &prolog.doctype else { return Ok(Self::default()) };
        let mut parser = Parser {
            dtd: Self::default(),
            parameters: HashMap::default(),
            files,
            open_files: Vec::new(),
            version: prolog.version,
            doctype: doctype.start,
            limit: limits.max_entity_expansion,
            spent: 0,
        };
        let start = doctype.start + "<!DOCTYPE".len();
        let inside = text.get(start..doctype.end - 1).unwrap_or_default();
        let bracket = find_unquoted(inside, b'[');
        let head = tokens(&inside[..bracket.unwrap_or(inside.len())]);
        let (public_id, external) = match &head[..] {
            [name] | [name, "PUBLIC", _] if is_name(name) => (None, None),
            [name, rest @ ..] if is_name(name) && system_id(rest).is_some() => {
                (rest.get(1).filter(|_| rest[0] == "PUBLIC"), system_id(rest))
            }
            _ => return Err(Fault::new(doctype.start, "malformed <!DOCTYPE …>")),
        };
        if let Some(bracket) = bracket {
            let subset = &inside[bracket + 1..];
            let subset = subset.trim_end().strip_suffix(']').unwrap_or(subset);
            parser
                .declarations(subset, 0)
                .map_err(|fault| Fault { offset: start + bracket + 1 + fault.offset, ..fault })?;
        }
        if let Some(written) = external {
            let unread = parser.dtd.unread.len();
            let id = parser.system_id(written);
            parser.include(&id, 0).map_err(|message| Fault::new(doctype.start, message))?;
            // Its entities are built in.
            if public_id.is_some_and(|literal| xhtml::is_public_id(literal)) {
                parser.dtd.unread.truncate(unread);
            }
        }
        Ok(parser.dtd)
    }

    pub(super) fn attributes_of(&self, element: &str) -> Option<&AttributeList> {
        self.lists.get(element)
    }

    pub(super) fn declares(&self, kind: Declared) -> bool {
        self.lists.values().any(|list| list.has(kind))
    }
}

#[derive(Clone)]
enum Parameter {
    Internal(Rc<str>),
    External(Rc<SystemId>),
}

/// Errors are plain messages until `declarations` gives them the place of their declaration.
struct Parser<'a> {
    dtd: Dtd,
    parameters: HashMap<String, Parameter>,
    files: &'a ExternalFiles<'a>,
    /// Innermost last.
    open_files: Vec<Location>,
    version: XmlVersion,
    doctype: usize,
    limit: u64,
    spent: u64,
}

impl Parser<'_> {
    fn declarations(&mut self, text: &str, depth: usize) -> Result<(), Fault> {
        let (mut rest, mut sections) = (text.trim_start(), 0);
        while !rest.is_empty() {
            let offset = text.len() - rest.len();
            let after = self.item(rest, &mut sections, depth);
            rest = after.map_err(|why| Fault::new(offset, why))?.trim_start();
        }
        match sections {
            0 => Ok(()),
            _ => Err(Fault::new(text.len(), "a section of the DTD lacks its `]]>`")),
        }
    }

    /// Reads what `text` starts with, and returns the rest. `sections` counts the open ones.
    fn item<'t>(
        &mut self,
        text: &'t str,
        sections: &mut usize,
        depth: usize,
    ) -> Result<&'t str, String> {
        let unfinished = || "this part of the DTD is never finished".to_owned();
        let until = |text: &'t str, end: &str| text.split_once(end).ok_or_else(unfinished);
        if let Some(comment) = text.strip_prefix("<!--") {
            let (inside, rest) = until(comment, "-->")?;
            check_comment(inside, 0).map(|()| rest).map_err(|fault| fault.message)
        } else if let Some(instruction) = text.strip_prefix("<?") {
            let (inside, rest) = until(instruction, "?>")?;
            // A DTD may have its declaration below a licence.
            if self.open_files.is_empty() {
                check_instruction(inside, 0).map_err(|fault| fault.message)?;
            }
            Ok(rest)
        } else if let Some(section) = text.strip_prefix("<![") {
            let (keyword, rest) = until(section, "[")?;
            match self.substitute(keyword, depth)?.trim() {
                "INCLUDE" => {
                    *sections += 1;
                    Ok(rest)
                }
                "IGNORE" => skip_section(rest).ok_or_else(unfinished),
                _ => Err("a section of the DTD must be INCLUDE or IGNORE".to_owned()),
            }
        } else if let Some(rest) = text.strip_prefix("]]>").filter(|_| *sections > 0) {
            *sections -= 1;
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

    fn system_id(&self, written: &str) -> SystemId {
        SystemId { written: written.to_owned(), declared_in: self.open_files.last().cloned() }
    }

    fn include(&mut self, id: &SystemId, depth: usize) -> Result<(), String> {
        let external = match self.files.dtd(id) {
            Ok(external) => external,
            Err(Unread::Malformed(message)) => return Err(message),
            Err(Unread::Unavailable(reason)) => {
                let message = format!("the DTD `{}` was not read: {reason}", id.written);
                self.dtd.unread.push((self.doctype, message));
                return self.charge(FILE_COST);
            }
        };
        if self.open_files.contains(&external.file) {
            return Err(format!("{} refers to itself", external.file));
        }
        self.charge(external.text.len().max(FILE_COST))?;
        self.open_files.push(external.file.clone());
        let result = self.declarations(&external.text, depth);
        self.open_files.pop();
        result.map_err(|fault| external.locate(fault))
    }

    fn declare(&mut self, tokens: &[&str], depth: usize) -> Result<(), String> {
        let malformed = || format!("malformed <!{} …>", tokens.first().unwrap_or(&""));
        match tokens {
            ["ENTITY", "%", name, definition @ ..] if is_name(name) => {
                let parameter = match (definition, system_id(definition)) {
                    (_, Some(written)) => Parameter::External(self.system_id(written).into()),
                    ([value], _) => Parameter::Internal(self.entity_value(value, depth)?.into()),
                    _ => return Err(malformed()),
                };
                self.parameters.entry((*name).to_owned()).or_insert(parameter);
            }
            ["ENTITY", name, "SYSTEM" | "PUBLIC", .., "NDATA", _] if is_name(name) => {
                self.dtd.entities.declare(name, Entity::Unparsed);
            }
            ["ENTITY", name, definition @ ..] if definition.len() > 1 && is_name(name) => {
                let id = self.system_id(system_id(definition).ok_or_else(malformed)?);
                self.dtd.entities.declare(name, Entity::external(id));
            }
            ["ENTITY", name, value] if is_name(name) => {
                let value = self.entity_value(value, depth)?;
                self.dtd.entities.declare(name, Entity::Internal(value));
            }
            ["ATTLIST", element, definitions @ ..] if is_name(element) => {
                let list = self.dtd.lists.entry((*element).to_owned()).or_default();
                list.declare(definitions).ok_or_else(malformed)?;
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
                let value = self.parameter_text(name, depth)?;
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
                value.push_str(&self.parameter_text(name, depth)?);
                rest = after;
            } else if rest.starts_with("&#") {
                let (name, after) =
                    rest[1..].split_once(';').ok_or("a character reference is malformed")?;
                value.push(character(name, self.version)?);
                rest = after;
            } else {
                value.push_str(&rest[..1]);
                rest = &rest[1..];
            }
        }
        Ok(value + rest)
    }

    /// For use inside a declaration, from where it may become data.
    fn parameter_text(&mut self, name: &str, depth: usize) -> Result<Rc<str>, String> {
        let id = match self.parameter(name, depth)? {
            Parameter::Internal(text) => return Ok(text),
            Parameter::External(id) => id,
        };
        match self.files.entity(&id) {
            Ok(external) => {
                self.charge(external.text.len().max(FILE_COST))?;
                Ok(external.text[external.start..].into())
            }
            Err(Unread::Unavailable(reason)) => Err(format!("`%{name};` is external: {reason}")),
            Err(Unread::Malformed(message)) => Err(message),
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
        if self.spent > self.limit { Err(over(self.limit)) } else { Ok(()) }
    }
}
