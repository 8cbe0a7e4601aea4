//! Rules on their engine.

use std::sync::Arc;

use foldhash::HashMap;

use super::facts::FactBase;
use super::faults::Faults;
use crate::datalog::{OutputRelation, RuleProgram};
use crate::ir::{ExecutionMode, Input};
use crate::model::{Label, Labels, SetId, Shrink};
use crate::output::NamedRows;
use crate::runtime::{CancellationToken, Cost, CostCentre, Engine};
use crate::session::{Database, SessionError, Settings};
use crate::store::Change;

/// Rules range over all the data and often pair it up, so further workers pay sooner than in Δ.
const EXPECTED_GROWTH: usize = 10;

/// The labels in a step's rows keep their texts until they are released.
pub(super) struct RuleRun {
    engine: Engine,
    outputs: Vec<Arc<OutputRelation>>,
    faults: Faults,
    /// The ids of the sets of `--set`.
    pub(super) roots: Vec<SetId>,
    /// The simple name of each set, if the rules read names.
    names: Option<HashMap<SetId, Label>>,
    /// Names that the last step may have reported for the last time.
    expired: Vec<Label>,
    labels: Labels,
}

pub(super) fn roots(
    program: &RuleProgram,
    database: &Database,
) -> Result<Vec<SetId>, SessionError> {
    program.rules.names.iter().map(|name| database.resolve(name)).collect()
}

impl RuleRun {
    /// `data` is all that `database` holds. It and `facts` are for the first step.
    pub(super) fn start(
        (program, mode): (&RuleProgram, ExecutionMode),
        (data, facts): (&Change, &FactBase),
        database: &mut Database,
        settings: &Settings,
    ) -> Result<Self, SessionError> {
        let RuleProgram { rules, outputs, checks, sought, .. } = program;
        let absent =
            database.absent_among(sought.iter().map(|(text, place)| (&**text, place)), &data.added);
        database.warnings.extend(absent);
        let edges = data.added.len() * if mode.is_live() { 1 } else { EXPECTED_GROWTH };
        let settings = settings
            .engine(edges + (facts.pending() + rules.constant_rows()) * EXPECTED_GROWTH, mode);
        let (roots, labels) = (roots(program, database)?, database.labels().clone());
        Ok(Self {
            engine: Engine::start(rules, &roots, &labels, settings, &CancellationToken::default())?,
            outputs: outputs.clone(),
            faults: Faults::new(checks, outputs.len()),
            roots,
            names: rules.reads(Input::SimpleName).then(HashMap::default),
            expired: Vec::new(),
            labels,
        })
    }

    /// Runs one epoch, given a change that the store has just made. After an error of the engine
    /// the run is of no further use, but one of a value can be mended.
    pub(super) fn step(
        &mut self,
        change: Change,
        facts: &mut FactBase,
        database: &mut Database,
    ) -> Result<(), SessionError> {
        let store = &database.store;
        facts.stage(&mut self.engine);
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
        self.engine.step(Arc::new(change))?;
        Ok(self.faults.judge(&mut self.engine, &self.labels, &mut database.warnings)?)
    }

    /// Frees the labels that only the rows of earlier steps had.
    pub(super) fn release_labels(&mut self) {
        self.labels.let_go(&std::mem::take(&mut self.expired));
        self.names.iter_mut().for_each(Shrink::shrink_if_sparse);
        self.engine.release_labels();
    }

    /// The change of each relation since the last call.
    pub(super) fn take_relations(&mut self) -> Vec<NamedRows> {
        let outputs = self.outputs.iter().cloned().zip(self.engine.take_outputs());
        outputs.map(|(relation, rows)| NamedRows { relation, rows }).collect()
    }

    pub(super) fn take_profile(&mut self) -> Vec<(CostCentre, Cost)> {
        self.engine.take_profile()
    }
}

impl Drop for RuleRun {
    fn drop(&mut self) {
        self.expired.extend(self.names.iter().flat_map(HashMap::values));
        self.labels.let_go(&self.expired);
    }
}
