//! The binary, driven as its users drive it.

mod approximations;
mod atoms;
mod bisim;
mod cluster;
mod commands;
mod convert;
mod datalog;
mod downloads;
mod examples;
mod folders;
mod formats;
mod generate;
#[cfg(unix)]
mod help;
mod hints;
mod language_manual;
mod lazy;
mod limits;
#[cfg(unix)]
mod manual;
mod network;
mod optimiser;
mod oracle_client;
mod outline;
mod projection;
mod rdf;
mod read_options;
mod readers;
mod released;
mod remote;
mod repl;
mod rules;
mod scaling;
mod serve_connections;
mod serve_oracle;
mod serve_queries;
mod serving;
mod site;
mod splits;
mod support;
mod tables;
mod warnings;
mod watch_files;
mod watch_formats;
#[cfg(unix)]
mod watch_polling;
mod watch_queries;
mod watching;
mod workbench;
