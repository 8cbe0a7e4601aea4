//! Writes what each epoch takes from the relations and adds to them.

use std::io::{self, Write};

use foldhash::{HashMap, HashSet};
use smallvec::SmallVec;

use super::spelling::Former;
use super::{NamedRows, Spelling, lines};
use crate::model::{SetId, Shrink, Value};
use crate::store::SetSource;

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
    shown: HashMap<String, HashSet<Row>>,
    epochs: u64,
}

struct Difference {
    relation: String,
    removed: Vec<Row>,
    added: Vec<Row>,
}

impl RelationViews {
    pub(crate) fn new(spelling: Spelling) -> Self {
        Self { spelling, shown: HashMap::default(), epochs: 0 }
    }

    /// Removals come first, so that the lines can be applied in order.
    pub(crate) fn show(
        &mut self,
        out: &mut impl Write,
        epoch: RelationChanges,
        sets: &impl SetSource,
    ) -> io::Result<()> {
        let former = self.spelling.update(&epoch.named, &epoch.unnamed, sets);
        let mut differences = Vec::new();
        if epoch.is_whole {
            let is_kept = |name: &String| epoch.relations.iter().any(|own| own.relation == *name);
            let dropped = self.shown.extract_if(|name, _| !is_kept(name));
            differences.extend(dropped.map(|(relation, rows)| Difference {
                relation,
                removed: rows.into_iter().collect(),
                added: Vec::new(),
            }));
            differences.sort_by(|one, other| one.relation.cmp(&other.relation));
        }
        for derived in epoch.relations {
            differences.push(self.apply(derived, epoch.is_whole, &former));
        }
        let spell = |value| self.spelling.of(value, sets);
        let spell_as_before = |value: Value| {
            let before = |set| former.gone.get(&set).or(former.respelled.get(&set)).cloned();
            value.as_set().and_then(before).unwrap_or_else(|| spell(value))
        };
        for Difference { relation, removed, .. } in &differences {
            let rows = removed.iter().map(Row::as_slice);
            lines::write(out, &format!("-\t{relation}"), rows, spell_as_before)?;
        }
        for Difference { relation, added, .. } in &differences {
            lines::write(out, &format!("+\t{relation}"), added.iter().map(Row::as_slice), spell)?;
        }
        self.epochs += 1;
        writeln!(out, "settled\t{}", self.epochs - 1)
    }

    fn apply(&mut self, derived: NamedRows, is_whole: bool, former: &Former) -> Difference {
        let NamedRows { relation, rows } = derived;
        let shown = self.shown.entry(relation.clone()).or_default();
        let rows_that = |added| rows.only(added).map(Row::from_slice);
        let (mut removed, mut added): (Vec<_>, Vec<_>);
        if is_whole {
            let now: HashSet<_> = rows_that(true).collect();
            removed = shown.extract_if(|row| !now.contains(row)).collect();
            added = now.into_iter().filter(|row| !shown.contains(row)).collect();
        } else {
            (removed, added) = (rows_that(false).collect(), rows_that(true).collect());
            removed.iter().for_each(|row| _ = shown.remove(row));
        }
        if !former.respelled.is_empty() {
            let is_respelled = |value: &Value| {
                value.as_set().is_some_and(|set| former.respelled.contains_key(&set))
            };
            for row in shown.iter().filter(|row| row.iter().any(is_respelled)) {
                removed.push(row.clone());
                added.push(row.clone());
            }
        }
        shown.extend(added.iter().cloned());
        shown.shrink_if_sparse();
        Difference { relation, removed, added }
    }
}
