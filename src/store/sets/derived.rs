//! Document sets that a file does not spell out. They are built only while something uses them.

use super::Store;
use super::catalog::{File, FileId};
use crate::model::{Edge, SetId};
use crate::store::document::{Document, DocumentSet, Member, Span};
use crate::store::graph_file::IDENTITY_LABEL;
use crate::store::occurrence::LiteralTypeId;
use crate::store::occurrence::Record;
use crate::store::read::Recorder;

/// A document whose one given set is the document set of `file`, and the ids of its links.
pub(super) fn document_set(id: FileId, file: &File, store: &Store) -> (Document, Vec<SetId>) {
    let mut document = Document::default();
    let names: Vec<_> = file.names.iter().map(|name| document.labels.intern(name)).collect();
    let mut own_elements = Vec::new();
    if let DocumentSet::Edges = file.document_set {
        let [first, second] = ["fst", "snd"].map(|text| document.labels.intern(text));
        let mut private =
            |label| store.labels.with_text(label, |text| document.labels.intern(text));
        let table = store.occurrences.tables.get(&(id, false));
        let mut recorder = table.map(|_| Recorder::new());
        let name = |set| store.slots.home(set).map(|home| names[home.index as usize]);
        let has_identity = store.options().for_file(store.catalog.location(id)).identity;
        let identity = store.labels.find(IDENTITY_LABEL).filter(|_| has_identity);
        let mut add = |(Edge { set, label, member }, literal_type)| {
            // What is no vertex is an RDF literal, and so an atom already.
            let to = name(member).or_else(|| member.as_atom().map(&mut private));
            let Some((from, to)) = name(set).zip(to).filter(|_| Some(label) != identity) else {
                return;
            };
            let ends = [(first, Member::atom(from)), (second, Member::atom(to))];
            let (start, pair) = (
                document.elements.len() as u32,
                (private(label), Member::nested(document.nested.len())),
            );
            document.elements.extend(ends);
            own_elements.push(pair);
            document.nested.push(Span { start, end: start + 2 });
            if let Some(recorder) = &mut recorder {
                recorder.open();
                ends.into_iter().for_each(|(label, end)| recorder.add(label, end));
                recorder.set_literal_type(literal_type);
                recorder.close();
                recorder.add(pair.0, pair.1);
            }
        };
        match table {
            Some(table) => edges_as_written(table.records()).for_each(add),
            None => (0..names.len())
                .flat_map(|index| file.content.edges(index))
                .for_each(|edge| add((edge, LiteralTypeId::NONE))),
        }
        let types = table.iter().flat_map(|table| &table.own.literal_types);
        document.literal_types =
            types.map(|it| it.map(|&label| store.labels.text(label))).collect();
        document.records = recorder.map(Recorder::finish);
    } else {
        own_elements.extend(names.into_iter().zip((0..).map(Member::link)));
    }
    let start = document.elements.len() as u32;
    document.elements.append(&mut own_elements);
    document.document_set = DocumentSet::Given(Span { start, end: document.elements.len() as u32 });
    (document, file.content.named_ids().to_vec())
}

fn edges_as_written(records: &[Record]) -> impl Iterator<Item = (Edge, LiteralTypeId)> {
    let mut elements: Vec<_> = records.iter().filter(|record| record.parent > 0).collect();
    elements.sort_unstable_by_key(|record| record.line);
    elements.into_iter().map(|&Record { parent, label, member, literal_type, .. }| {
        (Edge { set: records[parent as usize].member.set, label, member: member.set }, literal_type)
    })
}
