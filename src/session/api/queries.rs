//! Compiled queries.

use std::fmt;

use crate::delta::QueryProgram;
use crate::session::{Script, ScriptStep};

/// The checked and compiled queries of one text, to be run any number of times.
pub struct Queries {
    pub(super) script: Script,
    pub(super) program: QueryProgram,
}

impl Queries {
    pub(crate) fn steps(&self) -> &[ScriptStep] {
        &self.script.steps
    }

    /// Whether the text ended with `exit`.
    pub(crate) fn exits(&self) -> bool {
        self.script.exits
    }
}

impl fmt::Debug for Queries {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Queries").finish_non_exhaustive()
    }
}
