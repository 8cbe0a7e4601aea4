//! The one way to run a program: start it, and step it through its epochs.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Arc;

use foldhash::HashMap;

use super::budget::Budget;
use super::cluster::{Membership, follow};
use super::constants::Constants;
use super::feed::EpochInput;
use super::job::Job;
use super::table::EdgeTable;
use super::workers::Workers;
use super::{
    CancellationToken, ClusterConfig, ClusterError, Cost, CostCentre, Demand, EngineError,
    EngineLabels, EngineSettings, Leader, Rows,
};
use crate::ir::{Input, Plan, Program};
use crate::model::{Labels, SetId, Value, with_deep_stack};
use crate::store::{Change, TableChange};

/// All that a store held at one time.
pub(crate) struct IndexedData {
    pub(crate) edges: EdgeTable,
    /// As changes from nothing.
    pub(crate) occurrences: Vec<TableChange>,
}

/// A running program. The ids of the sets that it builds mean nothing to another engine.
/// Dropping it ends its threads.
pub(crate) struct Engine {
    job: Arc<Job>,
    /// The changes of the inputs for the next epoch.
    staged: HashMap<Input, Rows>,
    /// The changes of the outputs since they were last taken, and in how many epochs they came.
    outputs: (Vec<Rows>, usize),
    sizes: Vec<usize>,
    demand: Demand,
    costs: Vec<Cost>,
    /// While the other processes of a cluster take part.
    membership: Option<Membership>,
    workers: Workers,
    labels: Arc<EngineLabels>,
}

impl Engine {
    /// `roots` are the ids of the program's names.
    pub(crate) fn start(
        program: &Program,
        roots: &[SetId],
        labels: &Labels,
        settings: EngineSettings,
        token: &CancellationToken,
    ) -> Result<Self, EngineError> {
        let plan = with_deep_stack(|| Plan::of(program, settings.mode));
        let (constants, held) = Constants::new(&plan, roots, labels);
        let (leader, budget) =
            (Leader::of_this_process(), Budget::new(token.clone(), settings.max_rows));
        let job = Arc::new(Job::new(plan, constants, settings, leader.is_none(), budget));
        let written = || serde_json::to_value(&*job).expect("a job is plain data");
        let (sockets, membership) = leader.map(|leader| leader.start(written())).unzip();
        Ok(Self {
            workers: Workers::spawn(job.clone(), sockets)?,
            staged: HashMap::default(),
            outputs: (vec![Rows::default(); program.outputs.len()], 0),
            sizes: vec![0; program.outputs.len()],
            demand: Demand::default(),
            costs: vec![Cost::default(); job.plan.nodes.len()],
            labels: Arc::new(EngineLabels::new(held)),
            membership,
            job,
        })
    }

    /// Adds a row to an input, or removes one, in the next epoch.
    pub(crate) fn stage(&mut self, input: Input, row: &[Value], is_added: bool) {
        self.staged.entry(input).or_default().push(row, is_added);
    }

    /// Likewise, for many rows.
    pub(crate) fn stage_all(&mut self, input: Input, rows: Rows) {
        self.staged.entry(input).or_default().append(rows);
    }

    /// Runs one epoch. The first brings all the data, and is the only one unless the mode is live.
    /// It gives up soon after the token is cancelled.
    pub(crate) fn step(&mut self, mut change: Arc<Change>) -> Result<(), EngineError> {
        let take_table = || EdgeTable::take_from(Arc::make_mut(&mut change));
        let table = self.job.needs_table().then(take_table);
        self.run_epoch(table, change)
    }

    /// Runs the first epoch on data that is indexed already.
    pub(crate) fn step_over(&mut self, data: IndexedData) -> Result<(), EngineError> {
        let change = Change { tables: data.occurrences, ..Change::default() };
        self.run_epoch(Some(data.edges), Arc::new(change))
    }

    fn run_epoch(
        &mut self,
        table: Option<EdgeTable>,
        change: Arc<Change>,
    ) -> Result<(), EngineError> {
        self.job.budget.start_epoch()?;
        self.release_labels();
        if let Some(table) = table.as_ref().filter(|_| self.job.needs_table()) {
            self.job.table.get_or_init(|| table.clone());
        }
        let staged = std::mem::take(&mut self.staged);
        let mut shares = self.workers.run(EpochInput { table, change, staged });
        shares.iter_mut().for_each(|share| self.labels.absorb(std::mem::take(&mut share.made)));
        self.membership.take_if(|_| !self.job.settings.is_live());
        self.job.budget.check()?;

        let mut sinks = vec![Rows::default(); self.job.plan.sinks().count()];
        for share in shares {
            self.costs.iter_mut().zip(share.costs).for_each(|(total, cost)| *total += cost);
            sinks.iter_mut().zip(share.sinks).for_each(|(rows, more)| rows.append(more));
        }
        let needs = sinks.split_off(self.sizes.len());
        self.demand.record(self.job.plan.needs.iter().map(|&(need, _)| need).zip(&needs));
        self.outputs.1 += 1;
        for ((output, size), rows) in self.outputs.0.iter_mut().zip(&mut self.sizes).zip(sinks) {
            *size = size.saturating_add_signed(rows.growth());
            output.append(rows);
        }
        Ok(())
    }

    /// Frees the labels that no row has any more, unless outputs wait to be taken. Those that have
    /// been taken must have been read.
    pub(crate) fn release_labels(&self) {
        if self.outputs.1 == 0 {
            self.labels.release_idle();
        }
    }

    /// The net change of each output of the program since the last call.
    pub(crate) fn take_outputs(&mut self) -> Vec<Rows> {
        let (outputs, epochs) = (self.outputs.0.iter_mut(), std::mem::take(&mut self.outputs.1));
        outputs.map(std::mem::take).map(|rows| if epochs > 1 { rows.net() } else { rows }).collect()
    }

    /// The net change of one output since it was last taken.
    pub(crate) fn take_output(&mut self, output: usize) -> Rows {
        std::mem::take(&mut self.outputs.0[output]).net()
    }

    /// The change of one output that has yet to be taken.
    pub(crate) fn output(&self, output: usize) -> &Rows {
        &self.outputs.0[output]
    }

    /// How many rows each output has.
    pub(crate) fn sizes(&self) -> &[usize] {
        &self.sizes
    }

    /// Empty unless the mode is lazy.
    pub(crate) fn demand(&self) -> &Demand {
        &self.demand
    }

    /// The labels that it spells out and makes, for outputs that outlive the engine.
    pub(crate) fn labels(&self) -> Arc<EngineLabels> {
        self.labels.clone()
    }

    /// In each process.
    pub(crate) fn workers(&self) -> usize {
        self.job.settings.workers
    }

    /// What the operators have cost since the last call, by the place that they come from, the
    /// dearest first. Empty unless the settings ask for a profile.
    pub(crate) fn take_profile(&mut self) -> Vec<(CostCentre, Cost)> {
        let mut costs: BTreeMap<CostCentre, Cost> = BTreeMap::new();
        for (node, cost) in self.job.plan.nodes.iter().zip(&mut self.costs) {
            if !cost.time.is_zero() {
                *costs.entry(CostCentre::of(node)).or_default() += std::mem::take(cost);
            }
        }
        let mut costs: Vec<_> = costs.into_iter().collect();
        costs.sort_by_key(|(_, cost)| Reverse(cost.time));
        costs
    }
}

/// Works for the leader of a cluster until it exits, and gives its exit status.
pub(crate) fn follow_leader(config: ClusterConfig) -> Result<u8, ClusterError> {
    let start = |job, sockets| {
        let job = serde_json::from_value(job).map_err(|error| error.to_string())?;
        let workers = Workers::spawn(Arc::new(job), Some(sockets));
        workers.map_err(|error| error.to_string())
    };
    follow(config, start, |workers| workers.check().map_err(|error| error.to_string()))
}
