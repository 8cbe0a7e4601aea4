//! Runs a file of rules over whole data files and facts: once, or for as long as those change.

mod fact_files;
mod fact_labels;
mod facts;
mod faults;
mod once;
mod options;
mod run;
mod watch;

pub(crate) use self::once::FinishedRules;
pub(crate) use self::options::{RuleOptions, Upkeep};
pub(crate) use self::watch::RuleWatch;
