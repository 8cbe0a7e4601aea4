//! How results are to be written.

use crate::store::OutputFormat;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Style {
    pub(crate) format: OutputFormat,
    /// Whether a person reads the output as it comes.
    pub(crate) is_terminal: bool,
    /// Whether cells stay as they are, even if a spreadsheet would run them.
    pub(crate) is_raw: bool,
}

impl From<OutputFormat> for Style {
    fn from(format: OutputFormat) -> Self {
        Self { format, is_terminal: false, is_raw: false }
    }
}
