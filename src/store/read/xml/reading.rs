//! Reads the prolog and the DTD, and chooses the reader of the rest.

use super::body::Body;
use super::dtd::Dtd;
use super::files::{DtdFiles, ExternalFiles};
use super::ids::IdRules;
use super::prolog::Prolog;
use super::{equations, ordinary};
use crate::store::document::{Document, DocumentSet};
use crate::store::error::Fault;
use crate::store::read::builder::{Builder, Input};
use crate::store::{FileOptions, ReadOptions, TextMode};

pub(in crate::store::read) fn read(
    input: Input<'_>,
    beside: &mut DtdFiles<'_>,
    options: &ReadOptions,
    file: &FileOptions,
) -> Result<Document, Fault> {
    let files = ExternalFiles::new(beside, options, file.external);
    let document = read_with(input, &files, options, file);
    files.report(beside);
    document
}

fn read_with(
    input: Input<'_>,
    files: &ExternalFiles<'_>,
    options: &ReadOptions,
    file: &FileOptions,
) -> Result<Document, Fault> {
    let Input { text, limits, .. } = input;
    let prolog = &Prolog::read(text)?;
    let dtd = &Dtd::read(text, prolog, files, limits)?;
    let mut warnings = dtd.unread.clone();
    let is_wdb = equations::is_root(prolog, &mut warnings)?;
    let setup = (&text[..prolog.root_offset], files.digest(), is_wdb);
    let new_builder = |document_set| {
        let mut builder = Builder::new(input, document_set);
        builder.depend_on(setup);
        warnings.iter().for_each(|(offset, message)| builder.warn(*offset, message.clone()));
        builder
    };
    let body =
        Body { text, prolog, dtd, files: Some(files), limits, uses_xhtml: Default::default() };
    if is_wdb {
        equations::read(
            &body,
            new_builder(DocumentSet::Equations),
            options.text.unwrap_or(TextMode::Words),
        )
    } else {
        let (rules, mode) =
            (IdRules::new(&options.id_attributes, file), options.text.unwrap_or(TextMode::Whole));
        ordinary::read(&body, || new_builder(DocumentSet::Given), &rules, mode)
    }
}
