//! The rows that a scan makes of a table's records.

use foldhash::HashMap;

use super::definitions::Definition;
use super::position::{Position, PositionCounter};
use super::record::{Marks, Record, is_own_set};
use super::table::Occurrence;
use crate::model::{Facet, Label, OccurrenceScan, Selection, Value};

/// For the occurrences of one table.
pub(super) struct Scanner<'a> {
    scan: &'a OccurrenceScan<Value>,
    /// By order key, for the elements of the spread sets that have been counted.
    positions: HashMap<u32, Position>,
}

impl<'a> Scanner<'a> {
    pub(super) fn new(scan: &'a OccurrenceScan<Value>) -> Self {
        Self { scan, positions: HashMap::default() }
    }

    #[inline]
    pub(super) fn has_label(&self, record: &Record) -> bool {
        self.scan.label.is_none_or(|wanted| wanted == record.label.into())
    }

    #[inline]
    pub(super) fn matches(&self, at: Occurrence<'_>) -> bool {
        let record @ &Record { member, marks, end, .. } = at.record();
        let is_element = || at.index > 0 && !marks.intersects(Marks::TEXT | Marks::DETACHED);
        self.has_label(record)
            && match self.scan.selection {
                Selection::All => is_element(),
                Selection::Attributes => marks.contains(Marks::ATTRIBUTE),
                Selection::Containers => {
                    is_element()
                        && (end as usize > at.index + 1
                            || marks.intersects(Marks::INCLUDED | Marks::SPREAD))
                }
                Selection::Definitions => {
                    marks.contains(Marks::IN_PLACE)
                        && is_own_set(member.set)
                        && at.spread().is_none_or(|set| set.parts[0] == member.order)
                }
                Selection::ForeignLinks => marks.contains(Marks::FOREIGN),
            }
            && self.scan.source.is_none_or(|wanted| wanted == self.source(at))
    }

    #[inline]
    fn source(&self, at: Occurrence<'_>) -> Value {
        match self.scan.selection {
            Selection::Definitions => at.record().member.set.into(),
            _ => at.parent().record().member.target.into(),
        }
    }

    /// For [`Facet::Value`], it has only something that changes whenever the value does.
    #[inline]
    pub(super) fn read_row(&mut self, at: Occurrence<'_>, row: &mut Vec<Value>) {
        row.clear();
        row.extend(self.scan.facets.iter().map(|&facet| self.facet(at, facet)));
    }

    #[inline]
    fn facet(&mut self, at: Occurrence<'_>, facet: Facet) -> Value {
        let (record, table) = (at.record(), at.table);
        let numeral = |number| Label::numeral(number).map_or(Value::NONE, Value::from);
        let literal = || table.source.literal_types.get(record.literal_type.index());
        match facet {
            Facet::Source => self.source(at),
            Facet::Label => record.label.into(),
            Facet::File => table.source.file.into(),
            Facet::Order => Value(record.member.order),
            Facet::Version | Facet::Value => Value(version(at)),
            Facet::Target => record.member.target.into(),
            Facet::Member => record.member.set.into(),
            Facet::Position => numeral(self.position(at).number()),
            Facet::IsLast => numeral(self.position(at).is_last().into()),
            Facet::Repeats => numeral((self.position(at) != Position::ONLY).into()),
            Facet::Name => table.name(record.member.set),
            Facet::Language => {
                literal().and_then(|it| it.language).map_or(Value::NONE, Value::from)
            }
            Facet::Datatype => literal().map_or(Value::NONE, |it| it.datatype.into()),
        }
    }

    pub(super) fn position(&mut self, at: Occurrence<'_>) -> Position {
        let is_element = at.index > 0 && !at.record().marks.contains(Marks::DETACHED);
        let Some(set) = at.parent().spread().filter(|_| is_element) else {
            return at.chunk.position(at.index);
        };
        let order = at.record().member.order;
        if !self.positions.contains_key(&order) {
            self.count_across_chunks(at, set);
        }
        self.positions[&order]
    }

    fn count_across_chunks(&mut self, at: Occurrence<'_>, set: &Definition) {
        let children = at
            .table
            .parts(set)
            .flat_map(|part| part.chunk.children(part.index).map(|it| &part.chunk.records[it]));
        let children = Vec::from_iter(children.filter(|record| self.has_label(record)));
        let mut counter = PositionCounter::new(children.len());
        children.iter().enumerate().for_each(|(place, record)| counter.count(0, place, record));
        self.positions
            .extend(children.iter().map(|record| record.member.order).zip(counter.positions));
    }
}

/// A link has the value of what it leads to.
#[inline]
fn version(at: Occurrence<'_>) -> u32 {
    let (Record { member, marks, .. }, table) = (at.record(), at.table);
    let of_set = || table.definitions.get(member.set).map_or(0, |set| set.version);
    if marks.contains(Marks::SPREAD) {
        of_set()
    } else if marks.contains(Marks::LINK) && !table.source.is_graph {
        let foreign = if marks.contains(Marks::FOREIGN) { table.foreign_version } else { 0 };
        member.version.max(of_set()).max(foreign)
    } else {
        member.version
    }
}
