//! What comes before the root element, and a first look at that.

use std::ops::Range;

use quick_xml::events::{BytesStart, Event};

use super::characters::XmlVersion;
use super::markup::{
    TagParser, check_comment, check_instruction, malformed, misplaced_declaration, tokenizer,
};
use crate::store::error::Fault;

pub(super) struct Prolog<'a> {
    pub(super) version: XmlVersion,
    /// All of `<!DOCTYPE …>`.
    pub(super) doctype: Option<Range<usize>>,
    pub(super) root: BytesStart<'a>,
    pub(super) root_offset: usize,
}

impl<'a> Prolog<'a> {
    pub(super) fn read(text: &'a str) -> Result<Self, Fault> {
        let (version, start) = declaration(text)?;
        if text[start..].starts_with('\u{feff}') {
            // quick-xml would skip it without counting it.
            return Err(Fault::new(start, "a stray byte-order mark before the root element"));
        }
        let mut reader = tokenizer(&text[start..]);
        let mut doctype = None;
        loop {
            let offset = start + reader.buffer_position() as usize;
            let event = reader.read_event();
            match event.map_err(|it| malformed(&it, start + reader.error_position() as usize))? {
                Event::Start(root) | Event::Empty(root) => {
                    return Ok(Self { version, doctype, root, root_offset: offset });
                }
                Event::DocType(_) if doctype.is_none() => {
                    doctype = Some(offset..start + reader.buffer_position() as usize);
                }
                Event::DocType(_) => return Err(Fault::new(offset, "a second <!DOCTYPE …>")),
                Event::Decl(_) => return Err(misplaced_declaration(offset)),
                Event::PI(inside) => check_instruction(&inside, offset)?,
                Event::Comment(inside) => check_comment(&inside, offset)?,
                Event::Text(blank) if blank.trim_ascii().is_empty() => {}
                Event::Eof => return Err(Fault::new(offset, "the file has no root element")),
                _ => {
                    let offset = text.len() - text[offset..].trim_ascii_start().len();
                    return Err(Fault::new(offset, "stray text before the root element"));
                }
            }
        }
    }
}

/// The version that a file declares, and where its `<?xml …?>` ends. Templates often leave white
/// space before it, which does no harm.
pub(super) fn declaration(text: &str) -> Result<(XmlVersion, usize), Fault> {
    let start = text.len() - text.trim_ascii_start().len();
    let mut version = XmlVersion::default();
    let rest = text[start..].strip_prefix("<?xml");
    if !rest.is_some_and(|rest| rest.starts_with([' ', '\t', '\n', '?'])) {
        return Ok((version, 0));
    }
    let end = text.find('>').filter(|&end| text[..end].ends_with('?'));
    let end = end.ok_or_else(|| Fault::new(start, "the XML declaration must end with `?>`"))?;
    let mut parser = TagParser::new(&text[start + 2..end - 1], start + 2)?;
    while let Some(attribute) = parser.attribute()? {
        match attribute.name {
            "version" if attribute.value == "1.1" => version = XmlVersion::V1_1,
            "version" | "encoding" | "standalone" => {}
            name => {
                let known = "`version`, `encoding` and `standalone`";
                let message = format!("the XML declaration takes {known}, not `{name}`");
                return Err(Fault::new(attribute.offset, message));
            }
        }
    }
    Ok((version, end + 1))
}
