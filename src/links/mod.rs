//! Decides which files of a lazy store have to be read before results are final.
//!
//! Engines run over stubs and report what they did with them. A stub whose elements were read is
//! fetched. Sets that were compared need more only while the files at hand leave open which of
//! them are equal, and neither approximations nor the Oracle close the gap.

mod class_facts;
mod equality;
mod fact_finder;
mod facts;
mod loader;
mod maintained_bounds;
mod open_questions;
mod read_ahead;
mod tracker;
mod walk;

pub(crate) use self::fact_finder::{FactSources, Oracle};
pub(crate) use self::facts::{ApproximationForm, Site, SiteError};
pub(crate) use self::loader::{LinkLoader, find_dead_links, read_beneath, read_equations};
