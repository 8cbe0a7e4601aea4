//! Evaluates rules once.

use std::io::Write;

use super::RuleOptions;
use super::facts::FactBase;
use super::run::RuleRun;
use crate::datalog::RuleProgram;
use crate::ir::ExecutionMode;
use crate::model::{Location, SetId};
use crate::output::{RelationWriter, Spelling, WriteError};
use crate::runtime::{Cost, CostCentre};
use crate::session::{Database, SessionError, Settings, Timings};

pub(crate) struct FinishedRules {
    run: RuleRun,
    /// It keeps the labels of the rows.
    _facts: FactBase,
    /// The sets whose simple names may be ambiguous.
    named: Vec<SetId>,
}

impl FinishedRules {
    /// `database` is empty so far.
    pub(crate) fn evaluate(
        program: &RuleProgram,
        database: &mut Database,
        (options, settings): (&RuleOptions, &Settings),
        timings: &mut Timings,
    ) -> Result<Self, SessionError> {
        let mut facts = FactBase::new(program, database.labels(), options, settings);
        let data = timings.measure("load", || {
            let data = database.load(&program.rules.names, &options.data)?;
            facts
                .read(&[], settings, &mut database.warnings)
                .map(|()| data)
                .map_err(SessionError::from)
        })?;
        // Within one file no name is ambiguous.
        let may_clash = !options.counts && database.statistics().files > 1;
        let named = if may_clash { data.named.clone() } else { Vec::new() };
        let run = timings.measure("evaluate", || {
            let mut run = RuleRun::start(
                (program, ExecutionMode::Once),
                (&data, &facts),
                database,
                settings,
            )?;
            run.step(data, &mut facts, database).map(|()| run)
        })?;
        Ok(Self { run, _facts: facts, named })
    }

    /// Files are named as from `base`.
    pub(crate) fn write(
        &mut self,
        out: &mut impl Write,
        writer: &RelationWriter,
        database: &Database,
        base: Location,
    ) -> Result<(), WriteError> {
        let mut spelling = Spelling::new(database.labels().clone(), base);
        spelling.update(&self.named, &[], &database.store);
        writer.write_whole(out, &self.run.take_relations(), spelling.speller(&database.store))
    }

    pub(crate) fn take_profile(&mut self) -> Vec<(CostCentre, Cost)> {
        self.run.take_profile()
    }
}
