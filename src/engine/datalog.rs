//! Compiles users' own rules and keeps their relations current.

use std::sync::Arc;

use foldhash::HashMap;

use super::{Cost, Origin, Settings};
use crate::data::{Change, Store};
use crate::dataflow::{Dataflow, Rows};
use crate::datalog::{self, Checked, Report};
use crate::model::{Label, Labels, SetId};
use crate::optimise::{Sets, optimise};
use crate::rules::{Definition, Input, Program};

/// A compiled `.dl` file.
pub(crate) struct RuleProgram {
    rules: Program,
    outputs: Vec<String>,
}

impl RuleProgram {
    pub(crate) fn compile(checked: &Checked, report: Report, is_optimised: bool) -> Self {
        let (mut rules, outputs) = datalog::lower(checked, report);
        if is_optimised {
            optimise(&mut rules, Sets::Anywhere);
        }
        Self { rules, outputs }
    }

    pub(crate) fn explain(&self) -> String {
        self.rules.to_string()
    }

    fn reads_names(&self) -> bool {
        let names = Definition::Input(Input::SimpleName);
        self.rules.live().into_iter().any(|id| self.rules[id].definition == names)
    }
}

/// The net change of one output relation in one epoch.
pub(crate) struct Derived {
    pub(crate) relation: String,
    pub(crate) rows: Rows,
}

/// What one epoch did to the relations, and to the names of the sets in them.
pub(crate) struct Deduced {
    pub(crate) relations: Vec<Derived>,
    /// The rules are new, so these rows replace all earlier ones.
    pub(crate) is_whole: bool,
    pub(crate) named: Vec<SetId>,
    pub(crate) unnamed: Vec<SetId>,
}

/// Running rules. The labels in a step's rows keep their texts until the next step.
pub(crate) struct Deduction {
    dataflow: Dataflow,
    outputs: Vec<String>,
    labels: Labels,
    /// The simple name of each set, as a held label, if the rules read names.
    names: Option<HashMap<SetId, Label>>,
    /// Held labels that the last step may have reported for the last time.
    expired: Vec<Label>,
    /// Those of the rules before, whose rows the coming step replaces.
    inherited: Vec<Label>,
}

impl Deduction {
    /// `former` is what ran these files' rules until now.
    pub(crate) fn start(
        program: &RuleProgram,
        former: Option<Self>,
        labels: &Labels,
        settings: Settings,
    ) -> Self {
        let held = |former: Self| {
            former.names.into_iter().flat_map(HashMap::into_values).chain(former.expired).collect()
        };
        Self {
            inherited: former.map(held).unwrap_or_default(),
            dataflow: Dataflow::start(&program.rules, &[], labels, settings),
            outputs: program.outputs.clone(),
            labels: labels.clone(),
            names: program.reads_names().then(HashMap::default),
            expired: Vec::new(),
        }
    }

    pub(crate) fn profile(&self) -> Vec<(Origin, Cost)> {
        self.dataflow.profile()
    }

    /// Runs one epoch, given a change that `store` has just made. The first brings all the data.
    pub(crate) fn step(&mut self, change: Arc<Change>, store: &Store) -> Vec<Derived> {
        let expired = std::mem::replace(&mut self.expired, std::mem::take(&mut self.inherited));
        self.labels.let_go(&expired);
        self.stage_names(&change, store);
        let outputs = self.outputs.iter().cloned().zip(self.dataflow.step(change));
        outputs.map(|(relation, rows)| Derived { relation, rows }).collect()
    }

    fn stage_names(&mut self, change: &Change, store: &Store) {
        let Some(names) = &mut self.names else { return };
        for (set, label) in change.unnamed.iter().filter_map(|set| names.remove_entry(set)) {
            self.dataflow.stage(Input::SimpleName, &[set.into(), label.into()], false);
            self.expired.push(label);
        }
        for &set in &change.named {
            if let Some(simple) = store.name(set).and_then(|name| name.simple) {
                let label = self.labels.hold(&simple);
                self.dataflow.stage(Input::SimpleName, &[set.into(), label.into()], true);
                names.insert(set, label);
            }
        }
    }
}
