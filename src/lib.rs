//! An incremental fixpoint engine for Web-like databases and their query language Δ.

mod bench;
mod bisim;

mod check;

mod cli;

mod data;

mod datalog;

mod engine;

mod facts;
#[cfg(fuzzing)]
#[doc(hidden)]
pub mod fuzzing;
mod generate;

mod lazy;

mod model;

mod output;

mod serve;

mod session;

mod syntax;

mod dataflow;

mod lower;

mod optimise;

mod plan;

mod rules;

mod watch;

pub use cli::command_line;

mod cluster;
