//! Evaluates a file of rules over whole data files.

use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use foldhash::HashMap;

use super::script::read_file;
use super::{Database, SessionError, Settings};
use crate::datalog::{CheckedRules, RuleProgram, check_rules};
use crate::ir::{ExecutionMode, Input};
use crate::model::{Label, Labels, Location, SetId, Shrink};
use crate::output::{NamedRows, Spelling, write_relations};
use crate::runtime::{CancellationToken, Cost, CostCentre, Engine, EngineError, EngineSettings};
use crate::store::{Change, Store};

/// Rules range over all the data and often pair it up, so further workers pay sooner than in Δ.
const EXPECTED_GROWTH: usize = 10;

pub(crate) fn read_rules(
    path: &Path,
    settings: &Settings,
    files: &mut Vec<Location>,
) -> Result<CheckedRules, SessionError> {
    let source = read_file(path, settings, files)?;
    check_rules(&source, settings.max_query_depth).map_err(|all| SessionError::Invalid(vec![all]))
}

/// Rules on their engine. The labels in a step's rows keep their texts until the next step.
pub(crate) struct RuleRun {
    engine: Engine,
    relations: Vec<String>,
    /// The simple name of each set, if the rules read names.
    names: Option<HashMap<SetId, Label>>,
    /// Names that the last step may have reported for the last time.
    expired: Vec<Label>,
    labels: Labels,
}

impl RuleRun {
    pub(super) fn start(
        program: &RuleProgram,
        labels: &Labels,
        settings: EngineSettings,
    ) -> Result<Self, EngineError> {
        let RuleProgram { rules, relations } = program;
        Ok(Self {
            engine: Engine::start(rules, &[], labels, settings, &CancellationToken::default())?,
            relations: relations.clone(),
            names: rules.reads(Input::SimpleName).then(HashMap::default),
            expired: Vec::new(),
            labels: labels.clone(),
        })
    }

    /// Evaluates `program` on `data`, which is all that `database` holds.
    pub(crate) fn once(
        program: &RuleProgram,
        database: &Database,
        data: Change,
        settings: &Settings,
    ) -> Result<Self, SessionError> {
        let settings = settings.engine(data.added.len() * EXPECTED_GROWTH, ExecutionMode::Once);
        let mut run = Self::start(program, database.labels(), settings)?;
        run.step(data, &database.store)?;
        Ok(run)
    }

    /// Runs one epoch, given a change that `store` has just made.
    pub(super) fn step(&mut self, change: Change, store: &Store) -> Result<(), EngineError> {
        self.release_labels();
        if let Some(names) = &mut self.names {
            for (set, label) in change.unnamed.iter().filter_map(|set| names.remove_entry(set)) {
                self.engine.stage(Input::SimpleName, &[set.into(), label.into()], false);
                self.expired.push(label);
            }
            for (set, simple) in
                change.named.iter().filter_map(|&it| Some((it, store.name(it)?.simple?)))
            {
                let label = self.labels.hold(&simple);
                self.engine.stage(Input::SimpleName, &[set.into(), label.into()], true);
                names.insert(set, label);
            }
        }
        self.engine.step(Arc::new(change))
    }

    /// Frees the labels that only the rows of earlier steps had.
    pub(super) fn release_labels(&mut self) {
        self.labels.let_go(&std::mem::take(&mut self.expired));
        self.names.iter_mut().for_each(Shrink::shrink_if_sparse);
        self.engine.release_labels();
    }

    /// The change of each relation since the last call.
    pub(super) fn take_relations(&mut self) -> Vec<NamedRows> {
        let outputs = self.relations.iter().cloned().zip(self.engine.take_outputs());
        outputs.map(|(relation, rows)| NamedRows { relation, rows }).collect()
    }

    /// Writes the relations of a run that had one epoch. `named` are the sets whose simple names
    /// may be ambiguous, and files are named as from `base`.
    pub(crate) fn write(
        &mut self,
        out: &mut impl Write,
        database: &Database,
        named: &[SetId],
        base: Location,
    ) -> io::Result<()> {
        let mut spelling = Spelling::new(self.labels.clone(), base);
        spelling.update(named, &[], &database.store);
        write_relations(out, &self.take_relations(), &spelling, &database.store)
    }

    pub(crate) fn take_profile(&mut self) -> Vec<(CostCentre, Cost)> {
        self.engine.take_profile()
    }
}

impl Drop for RuleRun {
    fn drop(&mut self) {
        self.expired.extend(self.names.iter().flat_map(HashMap::values));
        self.labels.let_go(&self.expired);
    }
}
