//! The binary, driven as its users drive it.

mod bisim;
mod commands;
mod convert;
mod examples;
mod formats;
mod generate;
mod remote;
mod support;
mod watch_files;
mod watch_queries;
mod watching;
