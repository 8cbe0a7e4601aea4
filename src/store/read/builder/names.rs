//! Simple names, vertices, and links to other files.

use super::notes::hash_of;
use super::state::{Builder, Mention, Name};
use crate::model::{Location, SetName};
use crate::store::document::{Link, Member, Span};
use crate::store::error::{Fault, FilePosition};

impl Builder<'_> {
    /// Numbers a name, though no chunk lists it yet.
    #[inline]
    pub(in crate::store::read) fn name(&mut self, text: &str, offset: usize) -> Name {
        let number = self.document.names.intern(text);
        if number as usize == self.mentions.len() {
            self.mentions.push(Mention { offset, is_defined: false, chunk: 0 });
            self.document.named.push(Span::default());
        }
        Name(number)
    }

    #[inline]
    fn is_new_to_chunk(&mut self, name: Name) -> bool {
        let chunk = self.document.chunks.len() as u32 + 1;
        std::mem::replace(&mut self.mentions[name.0 as usize].chunk, chunk) != chunk
    }

    /// A use of a name, which the file must define sooner or later.
    pub(in crate::store::read) fn refer(&mut self, text: &str, offset: usize) -> Name {
        let name = self.name(text, offset);
        if self.is_new_to_chunk(name) {
            self.content.chunk.referred.push(name.0);
        }
        name
    }

    /// Says that `word` would be read otherwise if it were a name.
    pub(in crate::store::read) fn miss(&mut self, word: &str) {
        if self.is_patchable {
            self.content.chunk.missed.push(hash_of(word));
        }
    }

    pub(in crate::store::read) fn define(
        &mut self,
        text: &str,
        offset: usize,
    ) -> Result<Name, Fault> {
        if text.is_empty() {
            return Err(Fault::new(offset, "a set's name cannot be empty"));
        }
        self.define_if_new(text, offset).map_err(|first| {
            let line = FilePosition::of(self.input.text, first).line();
            Fault::new(offset, format!("`{text}` is defined twice, first on line {line}"))
        })
    }

    /// The error is the offset of an earlier definition.
    pub(in crate::store::read) fn define_if_new(
        &mut self,
        text: &str,
        offset: usize,
    ) -> Result<Name, usize> {
        let name = self.name(text, offset);
        let mention = &mut self.mentions[name.0 as usize];
        if mention.is_defined {
            return Err(mention.offset);
        }
        (mention.offset, mention.is_defined) = (offset, true);
        self.content.chunk.defined.push(name.0);
        Ok(name)
    }

    /// A vertex of a graph, which being mentioned defines.
    #[inline]
    pub(in crate::store::read) fn vertex(&mut self, text: &str) -> Name {
        let name = self.name(text, 0);
        if self.is_new_to_chunk(name) {
            self.mentions[name.0 as usize].is_defined = true;
            self.content.chunk.defined.push(name.0);
        }
        name
    }

    /// A use of a full set name.
    pub(in crate::store::read) fn link(
        &mut self,
        text: &str,
        offset: usize,
    ) -> Result<Member, Fault> {
        let (written, simple) = SetName::split(text).map_err(|error| Fault::new(offset, error))?;
        let (file, base) = (self.written_files.intern(written), self.input.base);
        if file as usize == self.document.linked_files.len() {
            let location =
                Location::parse(written, base).map_err(|error| Fault::new(offset, error))?;
            if let (Location::Remote(_), Location::Local(_)) = (base, &location) {
                let message = format!("a remote file may not link to the local file `{written}`");
                return Err(Fault::new(offset, message));
            }
            self.document.linked_files.push(location);
        }
        Ok(self.add_link(file, simple.as_deref(), offset))
    }

    /// A link to the document set of the file being read, which must have no other links.
    pub(in crate::store::read) fn link_to_own_file(&mut self, offset: usize) -> Member {
        self.document.linked_files = vec![self.input.base.clone()];
        self.add_link(0, None, offset)
    }

    fn add_link(&mut self, file: u32, simple: Option<&str>, offset: usize) -> Member {
        let text = self.input.text;
        let position = match text.get(self.counted.0..offset) {
            Some(between) => self.counted.1.after(between),
            None => FilePosition::of(&text[self.chunk_start..], offset - self.chunk_start),
        };
        self.counted = (offset, position);
        self.content.links += 1;
        self.document.links.push(Link { file, simple: simple.map(Box::from), position });
        Member::link(self.document.links.len() - 1)
    }
}
