//! Document sets that a file does not spell out. They are built only while something uses them.

use super::Store;
use super::catalog::File;
use crate::model::SetId;
use crate::store::document::{Document, DocumentSet, Member, Span};

/// A document whose one given set is the document set of `file`, and the ids of its links.
pub(super) fn document_set(file: &File, store: &Store) -> (Document, Vec<SetId>) {
    let mut document = Document::default();
    let names: Vec<_> = file.names.iter().map(|name| document.labels.intern(name)).collect();
    let mut own_elements = Vec::new();
    if let DocumentSet::Edges = file.document_set {
        let [first, second] = ["fst", "snd"].map(|text| document.labels.intern(text));
        let mut private =
            |label| store.labels.with_text(label, |text| document.labels.intern(text));
        for (index, &from) in names.iter().enumerate() {
            for (label, member) in file.content.elements(index) {
                // What is no vertex is an RDF literal, and so an atom already.
                let vertex = store.slots.home(member).map(|home| names[home.index as usize]);
                let Some(to) = vertex.or_else(|| member.as_atom().map(&mut private)) else {
                    continue;
                };
                let start = document.elements.len() as u32;
                document.elements.extend([(first, Member::atom(from)), (second, Member::atom(to))]);
                own_elements.push((private(label), Member::nested(document.nested.len())));
                document.nested.push(Span { start, end: start + 2 });
            }
        }
    } else {
        own_elements.extend(names.into_iter().zip((0..).map(Member::link)));
    }
    let start = document.elements.len() as u32;
    document.elements.append(&mut own_elements);
    document.document_set = DocumentSet::Given(Span { start, end: document.elements.len() as u32 });
    (document, file.content.named_ids().to_vec())
}
