//! What only rules need to know, and their reading.

use std::path::{Path, PathBuf};

use crate::datalog::{
    CheckOptions, CheckedRules, CompileOptions, OutputMode, RuleProgram, check_rules, compile_rules,
};
use crate::model::{Location, Source};
use crate::session::script::read_file;
use crate::session::{SessionError, Settings};

/// How results are kept current.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Upkeep {
    #[default]
    Once,
    /// As files are saved.
    Watch,
    /// As facts are inserted and removed.
    Stream,
}

#[derive(Clone, Default)]
pub(crate) struct RuleOptions {
    pub(crate) upkeep: Upkeep,
    pub(crate) counts: bool,
    /// Whole files of sets.
    pub(crate) data: Vec<Location>,
    /// Without one, no file of facts is read.
    pub(crate) fact_directory: Option<PathBuf>,
    pub(crate) include_directories: Vec<PathBuf>,
    pub(crate) macros: Vec<String>,
}

impl RuleOptions {
    /// Adds to `files` each one that it reads or tries to.
    pub(crate) fn read(
        &self,
        path: &Path,
        settings: &Settings,
        files: &mut Vec<Location>,
    ) -> Result<CheckedRules, SessionError> {
        self.check(&read_file(path, settings, files)?, settings, files)
    }

    pub(crate) fn check(
        &self,
        source: &Source,
        settings: &Settings,
        files: &mut Vec<Location>,
    ) -> Result<CheckedRules, SessionError> {
        let options = CheckOptions {
            max_depth: settings.max_query_depth,
            max_size: settings.max_query_size,
            is_live: self.upkeep != Upkeep::Once,
            sets: settings.sets.clone(),
            macros: self.macros.clone(),
            include_directories: self.include_directories.clone(),
        };
        let mut include = |path: &Path| {
            let read = read_file(path, settings, files).map_err(|error| error.to_string());
            Some(read).filter(|read| read.is_ok() || settings.directory.join(path).is_file())
        };
        check_rules(source, &options, &mut include).map_err(|all| SessionError::Invalid(vec![all]))
    }

    pub(crate) fn compile(&self, rules: &CheckedRules, is_optimised: bool) -> RuleProgram {
        let mode = if self.counts { OutputMode::Size } else { OutputMode::Rows };
        compile_rules(
            rules,
            CompileOptions { mode, is_optimised, is_updatable: self.upkeep == Upkeep::Stream },
        )
    }
}
