//! An incremental fixpoint engine for Web-like databases and their query language Δ.
//!
//! A [`Session`], opened with [`Options`], compiles text into [`Queries`]. It can run them once,
//! which gives an [`Answer`] for each, or start a [`Watch`], which keeps the answers current and
//! tells of each [`Change`]. [`Rules`] does the same for Datalog, as facts are inserted and removed.
//! Nothing here prints, but for [`command_line`].
//!
//! ```
//! use hyperdelta::{Options, Session};
//!
//! let options = Options::new().set("Network", "datasets/transit/network.wdb#network");
//! let mut session = Session::open(options)?;
//! let queries = session.compile(
//!     "set query collect { 'line':name where path <Network> line/name <name> };
//!      boolean query Network = {};",
//! )?;
//! let answers = session.run(&queries)?;
//!
//! let lines = answers[0].as_set().unwrap().elements();
//! let names: Vec<_> = lines.filter_map(|(_label, member)| member.as_atom()).collect();
//! assert_eq!(names, ["Ferry", "Green", "Red"]);
//! assert_eq!(answers[1].as_boolean(), Some(false));
//! # Ok::<(), hyperdelta::Error>(())
//! ```
//!
//! Every call blocks until it is done, so asynchronous code should make it where blocking is
//! allowed. The work runs on threads of its own: a deep query needs no large stack of the caller.

#![deny(missing_docs)]
// Part of the shared code serves only the command line or the server.
#![cfg_attr(not(all(feature = "server", feature = "plots")), allow(dead_code, unused_imports))]

#[cfg(feature = "cli")]
mod bench;
mod bisim;
#[cfg(feature = "cli")]
mod cli;
mod datalog;
mod delta;
#[cfg(fuzzing)]
#[doc(hidden)]
pub mod fuzzing;
mod ir;
mod links;
mod model;
mod output;
mod runtime;
#[cfg(feature = "server")]
mod server;
mod session;
mod store;

#[cfg(feature = "cli")]
pub use cli::command_line;
pub use session::{
    Answer, Change, Edge, Error, ErrorKind, FactChange, Mistake, Node, Options, Queries, Row,
    Rules, Session, Set, Table, Value, Watch,
};
