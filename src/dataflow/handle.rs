//! The handle through which a running plan is given its epochs.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Arc;

use super::constants::Constants;
use super::feed::Batch;
use super::job::{Job, Settings};
use super::profile::{Cost, Origin};
use super::sink::Rows;
use super::table::EdgeTable;
use super::threads::Threads;
use super::{Brake, Diff, Halted};
use crate::cluster::{Leader, Membership, Sockets};
use crate::data::Change;
use crate::model::{Labels, SetId, Value};
use crate::plan::{Need, Plan};
use crate::rules::{Input, Program};

/// A running plan. Dropping it ends its threads.
pub(crate) struct Dataflow {
    job: Arc<Job>,
    staged: Vec<(Input, [Value; 2], Diff)>,
    costs: Vec<Cost>,
    /// While the other processes of a cluster take part.
    membership: Option<Membership>,
    threads: Threads,
}

impl Dataflow {
    /// `roots` are the ids of the program's names.
    pub(crate) fn start(
        program: &Program,
        roots: &[SetId],
        labels: &Labels,
        settings: Settings,
    ) -> Self {
        Self::start_with_brake(program, roots, labels, settings, Brake::default())
    }

    /// A dataflow that can be stopped. Its epochs are run by [`Self::try_step`].
    pub(crate) fn start_with_brake(
        program: &Program,
        roots: &[SetId],
        labels: &Labels,
        settings: Settings,
        brake: Brake,
    ) -> Self {
        let plan = Plan::of(program, settings.purpose);
        let costs = vec![Cost::default(); plan.nodes.len()];
        let (constants, leader) = (Constants::new(&plan, roots, labels), Leader::of_this_process());
        let job = Arc::new(Job::new(plan, constants, settings, leader.is_none(), brake));
        let written = || serde_json::to_value(&*job).expect("a job is plain data");
        let (sockets, membership) = leader.map(|leader| leader.start(written())).unzip();
        let threads = Threads::spawn(job.clone(), sockets).expect("the system can start threads");
        Self { job, staged: Vec::new(), costs, membership, threads }
    }

    /// Takes part in a dataflow that the leader of a cluster has started.
    pub(crate) fn follow(job: serde_json::Value, sockets: Sockets) -> Option<Threads> {
        Threads::spawn(Arc::new(serde_json::from_value(job).ok()?), Some(sockets)).ok()
    }

    /// What the operators have cost so far, by the place that they come from, the dearest first.
    /// Empty unless the settings ask for a profile.
    pub(crate) fn profile(&self) -> Vec<(Origin, Cost)> {
        let mut costs: BTreeMap<Origin, Cost> = BTreeMap::new();
        for (node, cost) in self.job.plan.nodes.iter().zip(&self.costs) {
            if !cost.time.is_zero() {
                *costs.entry(Origin::of(node)).or_default() += *cost;
            }
        }
        let mut costs: Vec<_> = costs.into_iter().collect();
        costs.sort_by_key(|(_, cost)| Reverse(cost.time));
        costs
    }

    /// What the last sinks report, one for each.
    pub(crate) fn needs(&self) -> impl DoubleEndedIterator<Item = Need> {
        self.job.plan.needs.iter().map(|&(need, _)| need)
    }

    /// Adds a row to an input, or removes one, in the next epoch.
    pub(crate) fn stage(&mut self, input: Input, row: &[Value], is_added: bool) {
        let cells = std::array::from_fn(|column| row.get(column).copied().unwrap_or(Value::NONE));
        self.staged.push((input, cells, if is_added { 1 } else { -1 }));
    }

    /// Runs one epoch, and returns the change of each sink of the plan.
    pub(crate) fn step(&mut self, change: Arc<Change>) -> Vec<Rows> {
        self.try_step(change).expect("nothing else holds the brake")
    }

    /// Like [`Self::step`], but gives up soon after the brake is pulled.
    pub(crate) fn try_step(&mut self, mut change: Arc<Change>) -> Result<Vec<Rows>, Halted> {
        self.job.brake.start_epoch()?;
        if self.job.needs_table() {
            self.job.table.get_or_init(|| {
                EdgeTable::new(std::mem::take(&mut Arc::make_mut(&mut change).added))
            });
        }
        let reports = self.threads.run(Batch { change, staged: std::mem::take(&mut self.staged) });
        self.membership.take_if(|_| !self.job.settings.is_live());
        let shares = reports.into_iter().map(|report| {
            self.costs.iter_mut().zip(report.costs).for_each(|(total, cost)| *total += cost);
            report.sinks
        });
        let merge = |mut sinks: Vec<Rows>, share: Vec<Rows>| {
            sinks.iter_mut().zip(share).for_each(|(rows, more)| rows.append(more));
            sinks
        };
        let sinks = shares.reduce(merge).unwrap_or_default();
        self.job.brake.check().map(|()| sinks)
    }
}
