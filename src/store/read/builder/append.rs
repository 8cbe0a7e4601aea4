//! Joins the documents of pieces that were read side by side.

use super::state::{Builder, Mention, Name, OpenSet};
use crate::model::{Translation, Value};
use crate::store::chunk::Boundary;
use crate::store::document::{ChunkContent, DocumentSet, Link, Member, MemberKind, OpenSets, Span};
use crate::store::error::Fault;
use crate::store::occurrence::LiteralTypeId;

/// From the numbers of a piece to those of the builder that takes it in.
struct Renumbering {
    labels: Translation,
    names: Vec<u32>,
    /// Its first anonymous sets are those that were open at its start.
    inherited: OpenSets,
    first_nested: usize,
    first_link: usize,
    literal_types: Vec<LiteralTypeId>,
}

impl Renumbering {
    #[inline]
    fn member(&self, member: Member) -> Member {
        match member.kind() {
            MemberKind::Empty => member,
            MemberKind::Atom(label) => Member::atom(self.labels.of(label)),
            MemberKind::Named(number) => Member::named(self.names[number]),
            MemberKind::Nested(index) => match index.checked_sub(self.inherited.len()) {
                Some(own) => Member::nested(self.first_nested + own),
                None => self.inherited[index],
            },
            MemberKind::Link(index) => Member::link(self.first_link + index),
        }
    }

    fn content(&self, mut content: ChunkContent) -> ChunkContent {
        let ChunkContent { chunk, open, scattered, records, .. } = &mut content;
        let names = chunk.defined.iter_mut().chain(&mut chunk.referred);
        names.for_each(|number| *number = self.names[*number as usize]);
        open.iter_mut().for_each(|set| *set = self.member(*set));
        for (set, label, member) in scattered {
            (*set, *label, *member) =
                (self.member(*set), self.labels.of(*label), self.member(*member));
        }
        for record in records.iter_mut().flatten() {
            record.label = self.labels.of(record.label);
            record.member = self.member(record.member);
            record.text =
                record.text.as_label().map_or(Value::NONE, |it| self.labels.of(it).into());
            if let Some(&id) = self.literal_types.get(record.literal_type.index()) {
                record.literal_type = id;
            }
        }
        content
    }
}

impl<'a> Builder<'a> {
    /// Takes in a piece that starts where this builder's empty chunk does, and in the same context.
    /// The piece stands at `end`, in an empty chunk too, unless the text has ended.
    pub(in crate::store::read) fn append(
        &mut self,
        mut piece: Self,
        end: Option<&Boundary>,
    ) -> Result<(), Fault> {
        let new = Renumbering {
            labels: self.document.labels.import(&piece.document.labels),
            names: self.append_names(&piece)?,
            inherited: self.spread_sets(),
            first_nested: self.document.nested.len(),
            first_link: self.document.links.len(),
            literal_types: self.append_literal_types(&mut piece)?,
        };
        let (ours, theirs) = (&mut self.document, &mut piece.document);
        let first = ours.elements.len() as u32;
        // A spread set gets its span at the end.
        let moved = |span: &Span| {
            if span.start == span.end {
                Span::default()
            } else {
                Span { start: span.start + first, end: span.end + first }
            }
        };
        ours.elements.extend(
            theirs
                .elements
                .iter()
                .map(|&(label, member)| (new.labels.of(label), new.member(member))),
        );
        ours.nested.extend(theirs.nested[new.inherited.len()..].iter().map(moved));
        for (span, &number) in
            theirs.named.iter().zip(&new.names).filter(|(span, _)| span.end > span.start)
        {
            ours.named[number as usize] = moved(span);
        }
        let mut files = Vec::new();
        for (written, location) in piece.written_files.iter().zip(theirs.linked_files.drain(..)) {
            let file = self.written_files.intern(written);
            ours.linked_files
                .extend((file as usize == ours.linked_files.len()).then_some(location));
            files.push(file);
        }
        ours.links.extend(
            theirs.links.drain(..).map(|link| Link { file: files[link.file as usize], ..link }),
        );
        ours.chunks.extend(theirs.chunks.drain(..).map(|content| new.content(content)));

        piece.warnings.into_iter().for_each(|warning| self.keep_warning(warning));
        self.unreported_warnings += piece.unreported_warnings;
        self.premises.notes.extend(piece.premises.notes);
        self.premises.expansion += piece.premises.expansion;
        if self.premises.expansion > self.input.limits.max_entity_expansion {
            return Err(Fault::new(0, "entities add too much text"));
        }
        self.is_patchable &= piece.is_patchable;
        let renumbered = |set: &OpenSet| OpenSet {
            offset: set.offset,
            ..OpenSet::inherited(set.path, set.is_named, set.spread.map(|it| new.member(it)))
        };
        self.open = piece.open.iter().map(renumbered).collect();
        self.record(|recorder| recorder.has_space = piece.content.chunk.context.follows_space);
        match end {
            Some(end) => self.begin_chunk(end.offset, &end.nesting),
            None => self.stop(),
        }
        Ok(())
    }

    fn append_names(&mut self, piece: &Self) -> Result<Vec<u32>, Fault> {
        let is_graph = self.document.document_set == DocumentSet::Edges;
        let number = |(text, theirs): (&str, &Mention)| {
            let Name(number) = self.name(text, theirs.offset);
            let ours = &mut self.mentions[number as usize];
            if ours.is_defined && theirs.is_defined && !is_graph {
                return Err(Fault::new(theirs.offset, "a name is defined twice"));
            }
            ours.is_defined |= theirs.is_defined;
            Ok(number)
        };
        piece.document.names.iter().zip(&piece.mentions).map(number).collect()
    }

    fn append_literal_types(&mut self, piece: &mut Self) -> Result<Vec<LiteralTypeId>, Fault> {
        let kinds = piece.document.literal_types.drain(..);
        kinds.map(|kind| self.literal_type(kind)).collect()
    }
}
