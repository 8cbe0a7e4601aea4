//! Ties the front ends, the store and the engine together. Nothing here prints.
//!
//! A [`Script`] is checked text. [`Session`] answers its queries once. Whatever follows the files
//! is a [`MaintainedView`], which the one [`EpochDriver`] takes from epoch to epoch.

mod absent;
mod api;
mod astray;
mod cached;
mod database;
mod driver;
mod error;
mod findings;
mod live;
mod once;
mod query_run;
mod query_watch;

mod rules;
mod script;
mod settings;
mod summary_watch;
mod timings;

pub use self::api::{
    Answer, Change, Edge, Error, ErrorKind, FactChange, Mistake, Node, Options, Queries, Row,
    Rules, Session, Set, Table, Value, Watch,
};
pub(crate) use self::database::Database;
pub(crate) use self::driver::{Advance, Epoch, EpochDriver, MaintainedView};
pub(crate) use self::error::{SessionError, render};
pub(crate) use self::query_run::QueryRun;
pub(crate) use self::query_watch::QueryWatch;

pub(crate) use self::rules::{FinishedRules, RuleOptions, RuleWatch, Upkeep};
pub(crate) use self::script::{Script, ScriptInput, ScriptStep, open_root};
pub(crate) use self::settings::{DEFAULT_MAX_QUERY_DEPTH, Settings};
pub(crate) use self::summary_watch::{PeakSize, SummaryWatch, step_or_start};
pub(crate) use self::timings::{RunReport, Timings};
