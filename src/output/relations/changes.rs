//! What each epoch takes from the relations and adds to them.

use std::sync::Arc;

use foldhash::HashSet;
use smallvec::SmallVec;

use super::spelling::{Former, Speller};
use super::{NamedRows, Spelling};
use crate::datalog::{Column, ColumnType, OutputRelation};
use crate::model::{SetId, Shrink, Value};
use crate::runtime::Rows;
use crate::store::Store;

/// What one epoch did to the relations, and to the names of the sets in them.
pub(crate) struct RelationChanges {
    pub(crate) relations: Vec<NamedRows>,
    /// The rules are new, so these rows replace all earlier ones.
    pub(crate) is_whole: bool,
    pub(crate) named: Vec<SetId>,
    pub(crate) unnamed: Vec<SetId>,
}

type Row = SmallVec<[Value; 4]>;

/// Remembers the rows that stand. They must be taken back when the rules are edited, or when
/// a name in them becomes ambiguous or ceases to be.
pub(crate) struct RelationViews {
    spelling: Spelling,
    /// One for each output of the last rules.
    shown: Vec<(Arc<OutputRelation>, HashSet<Row>)>,
    epochs: u64,
    /// Of the last epoch.
    differences: Vec<Difference>,
    former: Former,
}

pub(crate) struct Difference {
    pub(crate) relation: Arc<OutputRelation>,
    pub(super) removed: Vec<Row>,
    pub(super) added: Vec<Row>,
    /// Whether it is still an output, and its files are out of date.
    pub(super) is_news: bool,
}

impl Difference {
    pub(crate) fn removed(&self) -> impl Iterator<Item = &[Value]> {
        self.removed.iter().map(Row::as_slice)
    }

    pub(crate) fn added(&self) -> impl Iterator<Item = &[Value]> {
        self.added.iter().map(Row::as_slice)
    }
}

impl RelationViews {
    pub(crate) fn new(spelling: Spelling) -> Self {
        let (shown, epochs, differences, former) = Default::default();
        Self { spelling, shown, epochs, differences, former }
    }

    pub(crate) fn update(&mut self, epoch: RelationChanges, store: &Store) {
        (self.former, self.differences) =
            (self.spelling.update(&epoch.named, &epoch.unnamed, store), Vec::new());
        self.epochs += 1;
        if epoch.is_whole {
            let mut old = std::mem::take(&mut self.shown);
            for NamedRows { relation, .. } in &epoch.relations {
                let kept = old
                    .iter()
                    .position(|(it, _)| reads_alike(it, relation))
                    .map(|at| old.swap_remove(at).1);
                self.shown.push((relation.clone(), kept.unwrap_or_default()));
            }
            old.sort_by(|one, other| one.0.name.cmp(&other.0.name));
            let dropped = |(relation, rows): (_, HashSet<_>)| Difference {
                relation,
                removed: Vec::from_iter(rows),
                added: Vec::new(),
                is_news: false,
            };
            self.differences.extend(old.into_iter().map(dropped));
        }
        for ((relation, shown), NamedRows { rows, .. }) in
            self.shown.iter_mut().zip(epoch.relations)
        {
            let [mut removed, mut added] = apply(shown, &rows, epoch.is_whole);
            let is_respelled = |(value, column): (&Value, &Column)| {
                column.of_type == ColumnType::Symbol
                    && value.as_set().is_some_and(|set| self.former.respelled.contains_key(&set))
            };
            if !self.former.respelled.is_empty() {
                for row in
                    shown.iter().filter(|row| row.iter().zip(&relation.columns).any(is_respelled))
                {
                    removed.push(row.clone());
                    added.push(row.clone());
                }
            }
            shown.extend(added.iter().cloned());
            shown.shrink_if_sparse();
            let is_news = epoch.is_whole || !added.is_empty() || !removed.is_empty();
            self.differences.push(Difference {
                relation: relation.clone(),
                removed,
                added,
                is_news,
            });
        }
    }

    /// Lets go of the last epoch, once it has been reported.
    pub(crate) fn forget_differences(&mut self) {
        (self.differences, self.former) = Default::default();
    }

    pub(crate) fn differences(&self) -> &[Difference] {
        &self.differences
    }

    pub(super) fn epochs(&self) -> u64 {
        self.epochs
    }

    /// For the rows that the last epoch has removed, and for all others.
    pub(crate) fn spellers<'a>(&'a self, store: &'a Store) -> [Speller<'a>; 2] {
        let now = self.spelling.speller(store);
        [Speller { former: Some(&self.former), ..now }, now]
    }

    pub(crate) fn relations(&self) -> impl Iterator<Item = &OutputRelation> {
        self.shown.iter().map(|(relation, _)| &**relation)
    }

    /// Those that stand, in no order.
    pub(crate) fn rows(
        &self,
        relation: &OutputRelation,
    ) -> Option<impl Iterator<Item = &[Value]> + use<'_>> {
        let (_, rows) = self.shown.iter().find(|(it, _)| std::ptr::eq(&**it, relation))?;
        Some(rows.iter().map(Row::as_slice))
    }
}

/// Whether a row of one means the same in the other.
fn reads_alike(one: &OutputRelation, other: &OutputRelation) -> bool {
    let types =
        |it: &OutputRelation| Vec::from_iter(it.columns.iter().map(|column| column.of_type));
    let is_plain = || !types(one).iter().any(|it| matches!(it, ColumnType::Compound(_)));
    (&one.name, one.mode) == (&other.name, other.mode)
        && types(one) == types(other)
        && (is_plain() || one.schema == other.schema)
}

/// Takes the rows that go out of `shown`, and gives them and those that come.
fn apply(shown: &mut HashSet<Row>, rows: &Rows, is_whole: bool) -> [Vec<Row>; 2] {
    let rows_that = |added| rows.only(added).map(Row::from_slice);
    if is_whole {
        let now: HashSet<_> = rows_that(true).collect();
        let removed = shown.extract_if(|row| !now.contains(row)).collect();
        return [removed, now.into_iter().filter(|row| !shown.contains(row)).collect()];
    }
    [rows_that(false).inspect(|row| _ = shown.remove(row)).collect(), rows_that(true).collect()]
}
