//! The rows of the input relations, on their way to an engine.

use std::sync::Arc;

use foldhash::HashMap;
use smallvec::SmallVec;

use super::fact_files::{FactSource, Reading};
use super::fact_labels::FactLabels;
use super::{RuleOptions, Upkeep};
use crate::datalog::{FactReader, InputRelation, RuleProgram, Schema};
use crate::model::{HeldLabels, Labels, Location, Shrink, Value, nearest};
use crate::runtime::{Engine, Rows};
use crate::session::Settings;
use crate::store::DataError;

type Row = SmallVec<[Value; 4]>;

pub(super) struct FactBase {
    relations: Vec<Facts>,
    by_name: HashMap<String, usize>,
    schema: Arc<Schema>,
    labels: FactLabels,
    upkeep: Upkeep,
    _symbols: HeldLabels,
}

struct Facts {
    relation: InputRelation,
    sources: Vec<FactSource>,
    /// How often each row is given, if rows can go again.
    counts: HashMap<Row, usize>,
    /// What the engine has yet to hear of.
    pending: Rows,
}

impl FactBase {
    /// It reads no file yet.
    pub(super) fn new(
        program: &RuleProgram,
        labels: &Labels,
        options: &RuleOptions,
        settings: &Settings,
    ) -> Self {
        let mut symbols = HeldLabels::new(labels);
        program.symbols.iter().for_each(|text| _ = symbols.hold(text));
        let (upkeep, schema) = (options.upkeep, program.schema.clone());
        let mut labels = FactLabels::new(labels, upkeep != Upkeep::Once);
        let facts = |relation: &InputRelation| {
            let files = relation.files.iter().filter_map(|form| {
                Some(FactSource::new(form, options.fact_directory.as_ref()?, settings))
            });
            // A stream need not start from files.
            let is_there =
                |it: &FactSource| it.location.clone().into_path().is_some_and(|path| path.exists());
            let sources = files.filter(|it| upkeep != Upkeep::Stream || is_there(it)).collect();
            let mut facts = Facts {
                relation: relation.clone(),
                sources,
                counts: HashMap::default(),
                pending: Rows::default(),
            };
            for fact in std::mem::take(&mut facts.relation.facts) {
                let row: Row = fact
                    .iter()
                    .map(|it| it.intern(&mut |text| labels.intern(text).into()))
                    .collect();
                facts.count(&row, |count| count + 1, &schema, &mut labels);
            }
            facts
        };
        let relations = program.inputs.iter().map(facts).collect();
        let by_name =
            program.inputs.iter().enumerate().map(|(at, it)| (it.name.clone(), at)).collect();
        Self { relations, by_name, schema, labels, upkeep, _symbols: symbols }
    }

    pub(super) fn files(&self) -> impl Iterator<Item = &Location> {
        self.relations.iter().flat_map(|it| &it.sources).map(|it| &it.location)
    }

    /// Reads the `changed` files, and those that have not been read or have failed.
    pub(super) fn read(
        &mut self,
        changed: &[Location],
        settings: &Settings,
        warnings: &mut Vec<String>,
    ) -> Result<(), DataError> {
        let Self { relations, schema, labels, upkeep, .. } = self;
        relations
            .iter_mut()
            .flat_map(|it| &mut it.sources)
            .for_each(|it| it.is_stale |= changed.contains(&it.location));
        for facts in relations {
            while let Some(source) = facts.sources.iter_mut().find(|it| it.is_stale) {
                let reading = &mut Reading {
                    columns: &facts.relation.columns,
                    schema,
                    labels,
                    settings,
                    warnings,
                };
                let [gone, come] = source.read(reading, *upkeep == Upkeep::Watch)?;
                if *upkeep == Upkeep::Once {
                    facts.pending.append(come);
                    continue;
                }
                facts.counts.reserve(come.len().saturating_sub(gone.len()));
                come.iter()
                    .for_each(|(row, _)| facts.count(row, |count| count + 1, schema, labels));
                gone.iter()
                    .for_each(|(row, _)| facts.count(row, |count| count - 1, schema, labels));
            }
        }
        Ok(())
    }

    /// Inserts or removes the row that `texts` spell, unless that changes nothing.
    pub(super) fn set(
        &mut self,
        name: &str,
        texts: &[impl AsRef<str>],
        is_present: bool,
        max_depth: usize,
    ) -> Result<(), String> {
        let Self { relations, by_name, schema, labels, .. } = self;
        let Some(facts) = by_name.get(name).map(|&at| &mut relations[at]) else {
            let advice = nearest(name, by_name.keys().map(String::as_str))
                .map(|near| format!("; did you mean `{near}`?"));
            return Err(format!(
                "`{name}` is no relation that has an `.input`, or has no rules{}",
                advice.unwrap_or_default()
            ));
        };
        let columns = &facts.relation.columns;
        if texts.len() != columns.len() {
            return Err(format!("`{name}` takes {} values, not {}", columns.len(), texts.len()));
        }
        let mut reader =
            FactReader { schema, max_depth, intern: |text: &str| labels.intern(text).into() };
        let cells = texts.iter().zip(columns).map(|(text, column)| {
            reader
                .value(text.as_ref(), column.of_type)
                .map_err(|it| format!("`{}` of `{name}`: {}", column.name, it.message))
        });
        let row: Row = cells.collect::<Result<_, _>>()?;
        facts.count(&row, |_| is_present.into(), schema, labels);
        Ok(())
    }

    /// How many rows the engine has yet to hear of.
    pub(super) fn pending(&self) -> usize {
        self.relations.iter().map(|it| it.pending.len()).sum()
    }

    pub(super) fn stage(&mut self, engine: &mut Engine) {
        for facts in self.relations.iter_mut().filter(|it| it.pending.len() > 0) {
            engine.stage_all(facts.relation.input, std::mem::take(&mut facts.pending));
            facts.counts.shrink_if_sparse();
        }
    }

    /// All that has been staged must have been evaluated, and its outputs read.
    pub(super) fn release_labels(&mut self) {
        if self.pending() == 0 {
            self.labels.release();
        }
    }
}

impl Facts {
    fn count(
        &mut self,
        row: &[Value],
        change: impl Fn(usize) -> usize,
        schema: &Schema,
        labels: &mut FactLabels,
    ) {
        let count = self.counts.entry(Row::from_slice(row)).or_default();
        let (was_present, is_present) = (*count > 0, change(*count) > 0);
        *count = change(*count);
        if !is_present {
            self.counts.remove(row);
        }
        if was_present != is_present {
            self.pending.push(row, is_present);
            let mut cells = Row::new();
            schema.each_label(row, &self.relation.columns, &labels.table, |cell| cells.push(cell));
            cells.into_iter().for_each(|cell| labels.count(cell, is_present));
        }
    }
}
