//! Scans of occurrences, with just the columns that an atom uses.

use super::Operator;
use super::part::Part;
use super::planner::Planner;
use crate::ir::{Operand, RelationId, Var, Vars};
use crate::model::{Facet, OccurrenceScan, Selection};

impl Planner<'_> {
    /// The rows of an atom that is about to be read for those of `reader`.
    pub(super) fn scan_occurrences(
        &mut self,
        selection: Selection,
        operands: &[Operand],
        used: &Vars,
        reader: &Part,
    ) -> Part {
        self.note_read(RelationId::EDGE, operands.first(), reader);
        let is_used =
            |facet: Facet| operands[facet as usize].var().is_none_or(|var| used.contains(&var));
        if selection == Selection::All
            && self.reports_needs()
            && (is_used(Facet::Value) || is_used(Facet::Version))
        {
            self.note_links(operands, reader);
        }
        let mut part = self.facets(selection, operands, used);
        let keys: &[&[Facet]] = match selection {
            Selection::Definitions => &[&[Facet::Source]],
            Selection::Containers => &[&[Facet::File, Facet::Order], &[Facet::Target]],
            _ => &[&[Facet::File, Facet::Order]],
        };
        match keys.iter().find(|key| key.iter().all(|&facet| is_used(facet))) {
            Some(key) => {
                let key: Vars =
                    key.iter().filter_map(|&facet| operands[facet as usize].var()).collect();
                part.vars.clone().into_iter().for_each(|var| part.derive(var, key.clone()));
            }
            None => part.hidden = 1,
        }
        part
    }

    fn facets(&mut self, selection: Selection, operands: &[Operand], used: &Vars) -> Part {
        let is_column = |(facet, operand): &(Facet, Operand)| match operand.var() {
            Some(var) => {
                used.contains(&var) || operands.iter().filter(|other| *other == operand).count() > 1
            }
            None => !matches!(facet, Facet::Source | Facet::Label),
        };
        let (facets, open): (Vec<_>, Vec<_>) =
            Facet::ALL.into_iter().zip(operands.to_vec()).filter(is_column).unzip();
        let [source, label] =
            [Facet::Source, Facet::Label].map(|it| operands[it as usize].constant().cloned());
        let node = self.graph.add(
            Operator::Occurrences(OccurrenceScan { selection, source, label, facets }),
            open.len(),
        );
        self.graph.matching(node, &open)
    }

    /// The value of a link to another file is known only once that has been read.
    fn note_links(&mut self, operands: &[Operand], reader: &Part) {
        let mut link: Vec<_> =
            (0..Facet::ALL.len() as u32).map(|at| Operand::Var(Var(u32::MAX - at))).collect();
        link[..2].clone_from_slice(&operands[..2]);
        let member = &link[Facet::Member as usize];
        let source: Vars =
            link[..2].iter().filter_map(Operand::var).filter(|&var| reader.has(var)).collect();
        let links = self.facets(
            Selection::ForeignLinks,
            &link,
            &source.iter().copied().chain(member.var()).collect(),
        );
        let sources = self.graph.project(reader, &source);
        let followed = self.graph.join(&sources, &Part { hidden: 1, ..links });
        self.note_read(RelationId::EDGE, Some(member), &followed);
    }
}
