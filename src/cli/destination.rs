//! Where results go: standard output, or a file.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::failure::Failure;
use crate::store::replace_file;

const BUFFER_BYTES: usize = 1 << 16;

pub(super) fn standard_output() -> impl Write {
    BufWriter::with_capacity(BUFFER_BYTES, io::stdout().lock())
}

pub(super) fn write_file(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>,
) -> Result<(), Failure> {
    replace_file(path, write).map_err(|error| Failure::File(path.to_owned(), error))
}
