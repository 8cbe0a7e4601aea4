//! Ends a document.

use super::input::Extent;
use super::state::{Builder, Name};
use crate::model::Label;
use crate::store::document::{Document, DocumentSet, Member, MemberKind, Span};
use crate::store::error::{Fault, FilePosition, nearest, suggestion};
use crate::store::graph_file::IDENTITY_LABEL;

impl Builder<'_> {
    /// Ends the last chunk with the text, unless that has been done.
    pub(in crate::store::read) fn end_text(&mut self) -> Result<(), Fault> {
        if self.content.open.is_empty() {
            return Ok(());
        }
        self.end_chunk(self.input.text.len())
    }

    /// Says that nothing follows the latest cut.
    pub(in crate::store::read) fn stop(&mut self) {
        self.content = Default::default();
    }

    pub(in crate::store::read) fn finish(mut self) -> Result<Document, Fault> {
        if self.input.has_identity && self.document.document_set == DocumentSet::Edges {
            self.add_identities();
        }
        self.end_text()?;
        // A stretch may use the names of the rest of its file.
        if !matches!(self.input.extent, Extent::Stretch(..)) {
            self.check_names()?;
        }
        self.gather_spread_sets()?;
        if let (more @ 1.., Some(last)) = (self.unreported_warnings, self.warnings.last_mut()) {
            last.message.push_str(&format!(" (and {more} more warnings in this file)"));
        }
        let still_open = self.spread_sets();
        let placed = |it: Fault| (FilePosition::of(self.input.text, it.offset), it.message);
        let is_new = self.input.former().is_none();
        let warnings = self.warnings.into_iter().filter(|_| is_new).map(placed).collect();
        let premises = self.is_patchable.then_some(self.premises);
        Ok(Document { still_open, warnings, premises, ..self.document })
    }

    fn add_identities(&mut self) {
        let id = self.label(IDENTITY_LABEL);
        for number in 0..self.mentions.len() as u32 {
            let own = self.document.labels.intern(self.document.names.get(number));
            self.add_edge(Name(number), id, Member::atom(own));
        }
    }

    fn check_names(&self) -> Result<(), Fault> {
        let Some(number) = self.mentions.iter().position(|mention| !mention.is_defined) else {
            return Ok(());
        };
        let names = &self.document.names;
        let name = names.get(number as u32);
        let defined = self.document.chunks.iter().flat_map(|it| &it.chunk.defined);
        let hint = suggestion(&nearest(name, defined.map(|&number| names.get(number))));
        let message = format!("this file defines no set named `{name}`{hint}");
        Err(Fault::new(self.mentions[number].offset, message))
    }

    /// Gives each spread set its span of elements, by a counting sort.
    fn gather_spread_sets(&mut self) -> Result<(), Fault> {
        let Document { named, nested, elements, chunks, .. } = &mut self.document;
        let scattered = || chunks.iter().flat_map(|content| &content.scattered);
        let total = elements.len() + chunks.iter().map(|it| it.scattered.len()).sum::<usize>();
        if total.max(named.len()) >= Member::LIMIT {
            return Err(Fault::new(0, "the file has more elements than 32-bit ids can number"));
        }
        let (mut spread, mut next) = (Vec::new(), elements.len() as u32);
        for &(set, ..) in scattered() {
            let span = span_of(set, named, nested);
            spread.extend((span.end == 0).then_some(set));
            span.end += 1;
        }
        for set in spread {
            let span = span_of(set, named, nested);
            (*span, next) = (Span { start: next, end: next }, next + span.end);
        }
        elements.resize(total, (Label::LEAST, Member::EMPTY));
        for &(set, label, member) in scattered() {
            let span = span_of(set, named, nested);
            elements[span.end as usize] = (label, member);
            span.end += 1;
        }
        if !self.is_patchable {
            chunks.iter_mut().for_each(|content| content.scattered = Vec::new());
        }
        Ok(())
    }
}

fn span_of<'a>(set: Member, named: &'a mut [Span], nested: &'a mut [Span]) -> &'a mut Span {
    match set.kind() {
        MemberKind::Named(number) => &mut named[number],
        MemberKind::Nested(index) => &mut nested[index],
        _ => unreachable!("only a set of the file itself is spread"),
    }
}
