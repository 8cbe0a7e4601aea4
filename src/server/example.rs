//! The queries that the workbench offers.

use std::path::Path;

use serde::Serialize;

use crate::model::{Location, SetName};
use crate::session::{SessionError, Settings};
use crate::store::read_text;

#[derive(Serialize)]
pub(super) struct Example {
    title: String,
    text: String,
    /// The file, which the names in the text are relative to.
    base: String,
}

impl Example {
    pub(super) fn read(path: &Path, settings: &Settings) -> Result<Self, SessionError> {
        let file = Location::from_path(path, &settings.directory);
        let text = read_text(&file, &settings.data);
        Ok(Self {
            title: path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            text: text.map_err(|error| SessionError::Unreadable(error.to_string()))?,
            base: SetName { file, simple: None }
                .written_from(&Location::within(&settings.directory)),
        })
    }
}
