//! Why a session could not do what it was asked.

use super::findings::ValueError;
use crate::delta::TooLarge;
use crate::model::{Diagnostics, SetName};
use crate::runtime::EngineError;
use crate::store::DataError;

#[derive(Debug, thiserror::Error)]
pub(crate) enum SessionError {
    /// A query or library file that the user named cannot be read, or the name makes no sense.
    #[error("{0}")]
    Unreadable(String),
    /// The mistakes of each source that has any.
    #[error("{}", render(.0, false).trim_end())]
    Invalid(Vec<Diagnostics>),
    #[error(transparent)]
    Compile(#[from] TooLarge),
    #[error(transparent)]
    Data(#[from] DataError),
    /// The store accepted a name and then had no set for it.
    #[error("there is no set {0}")]
    NoSuchSet(SetName),
    #[error(transparent)]
    Value(#[from] ValueError),
    #[error(transparent)]
    Engine(#[from] EngineError),
}

pub(crate) fn render(diagnostics: &[Diagnostics], colour: bool) -> String {
    diagnostics.iter().map(|diagnostics| diagnostics.render(colour)).collect()
}
