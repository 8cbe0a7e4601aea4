//! From a file's text to what the store takes in, by the reader that its format needs.

use super::builder::{Extent, Input};
use super::detect::{expected_delimiter, is_guessed};
use super::graph::{is_listing, read_edge_chunks, read_listing};
use super::patch::{changed_stretches, fits_the_rest};
use super::rdf::RdfSyntax;
use super::xml::DtdFiles;
use super::{json, rdf, table, toml, wdb, xml, yaml};
use crate::store::chunk::FileIndex;
use crate::store::document::{Content, Document, Splice};
use crate::store::error::Fault;
use crate::store::{FileOptions, InputFormat, ReadOptions};

/// Smaller chunks cost more to keep and to check than they save.
const LEAST_CHUNK_BYTES: usize = 2 << 10;
const MOST_CHUNK_BYTES: usize = 32 << 10;
/// How many chunks a file has between those bounds.
const USUAL_CHUNKS: usize = 512;

pub(super) struct Parser<'a, 'f> {
    pub(super) format: InputFormat,
    pub(super) beside: &'a mut DtdFiles<'f>,
    pub(super) options: &'a ReadOptions,
    pub(super) file: &'a FileOptions,
}

impl Parser<'_, '_> {
    /// Only what has changed since `former`, where that is sure to give the same.
    pub(super) fn content(
        &mut self,
        input: Input<'_>,
        former: Option<&FileIndex>,
    ) -> Result<Content, Fault> {
        let is_graph = is_listing(self.format) || self.syntax().is_some();
        let input = Input {
            has_identity: is_graph && self.file.identity,
            check: check_of(self.format),
            ..input
        };
        let ended =
            memchr::memrchr(b'\n', input.text.as_bytes()).map_or("", |last| &input.text[..=last]);
        let may_wait =
            self.options.awaits_lines && self.format.has_lines() && !ended.trim_start().is_empty();
        let is_unfinished = |fault: &Fault| {
            may_wait && ended.len() < input.text.len() && fault.offset >= ended.len()
        };
        let outcome = match former.and_then(|former| self.patch(input, former)) {
            Some(Ok(splices)) => return Ok(Content::Patch(splices)),
            Some(Err(fault)) if is_unfinished(&fault) => Err(fault),
            _ => self.whole(input),
        };
        match outcome {
            Err(fault) if is_unfinished(&fault) => {
                self.content(Input { text: ended, ..input }, former)
            }
            outcome => outcome.map(|document| Content::Whole(Box::new(document))),
        }
    }

    fn chunk_bytes(&self, text: &str) -> Option<usize> {
        let by_size = (text.len() / USUAL_CHUNKS).clamp(LEAST_CHUNK_BYTES, MOST_CHUNK_BYTES);
        self.options.live.then(|| self.options.chunk_bytes.map_or(by_size, usize::from))
    }

    fn patch(
        &mut self,
        input: Input<'_>,
        former: &FileIndex,
    ) -> Option<Result<Vec<Splice>, Fault>> {
        let stretches = changed_stretches(former, input.text.as_bytes())?;
        let chunk_bytes = self.chunk_bytes(input.text);
        let splice = |stretch| {
            let document = self.document(Input {
                extent: Extent::Stretch(former, stretch),
                chunk_bytes,
                ..input
            })?;
            Ok(Splice { replaced: stretch.chunks.clone(), document })
        };
        let splices: Result<Vec<_>, _> = stretches.iter().map(splice).collect();
        splices.map(|splices| fits_the_rest(former, &splices).then_some(splices)).transpose()
    }

    fn whole(&mut self, input: Input<'_>) -> Result<Document, Fault> {
        let chunk_bytes = self.chunk_bytes(input.text);
        let is_long =
            input.text.len() > chunk_bytes.map_or(16 * MOST_CHUNK_BYTES, |bytes| 2 * bytes);
        if is_long
            && self.can_resume(input, chunk_bytes.is_some())
            && let Ok(document) =
                self.document(Input { extent: Extent::Whole, chunk_bytes, ..input })
        {
            return Ok(document);
        }
        (input.check)(input.text)?;
        self.document(input)
    }

    /// An edge list that is read once has a quicker way to use all cores.
    fn can_resume(&self, input: Input<'_>, is_live: bool) -> bool {
        match self.format {
            _ if input.has_identity => false,
            InputFormat::Xml
            | InputFormat::Wdb
            | InputFormat::Csv
            | InputFormat::Tsv
            | InputFormat::Nt
            | InputFormat::Nq => true,
            InputFormat::Json | InputFormat::Jsonl => !self.file.has_references(),
            InputFormat::Edges => is_live && !self.file.undirected,
            _ => false,
        }
    }

    fn syntax(&self) -> Option<RdfSyntax> {
        match self.format {
            InputFormat::Nt => Some(RdfSyntax::NTriples),
            InputFormat::Nq => Some(RdfSyntax::NQuads),
            InputFormat::Turtle => Some(RdfSyntax::Turtle),
            InputFormat::Trig => Some(RdfSyntax::Trig),
            InputFormat::RdfXml => Some(RdfSyntax::Xml),
            _ => None,
        }
    }

    fn document(&mut self, input: Input<'_>) -> Result<Document, Fault> {
        let Self { format, options, file, .. } = *self;
        if format == InputFormat::RdfXml {
            xml::check_characters(input.text)?;
            xml::read(
                Input::new(input.text, input.base, input.limits),
                self.beside,
                options,
                file,
            )?;
        }
        if let Some(syntax) = self.syntax() {
            return rdf::read(input, syntax);
        }
        match format {
            InputFormat::Xml => xml::read(input, self.beside, options, file),
            InputFormat::Wdb => wdb::read(input),
            InputFormat::Json => json::read(input, file),
            InputFormat::Jsonl => json::read_lines(input, file),
            InputFormat::Yaml => yaml::read(input, file),
            InputFormat::Toml => toml::read(input, file),
            InputFormat::Csv | InputFormat::Tsv => {
                table::read(input, expected_delimiter(input.base, format, file), file)
            }
            InputFormat::Edges if input.chunk_bytes.is_some() => {
                read_edge_chunks(input, file, is_guessed(input.base, file))
            }
            _ => read_listing(
                input.text,
                (format, is_guessed(input.base, file)),
                input.limits,
                file,
            )?
            .into_document(input),
        }
    }
}

fn check_of(format: InputFormat) -> fn(&str) -> Result<(), Fault> {
    match format {
        InputFormat::Xml => xml::check_characters,
        InputFormat::Wdb => wdb::refuse_zero,
        _ => refuse_zeros,
    }
}

/// One zero may be data, but a run of them is what a torn write leaves.
pub(super) fn refuse_zeros(text: &str) -> Result<(), Fault> {
    let run = memchr::memmem::find(text.as_bytes(), b"\0\0");
    run.map_or(Ok(()), |offset| {
        Err(Fault::new(offset, "a run of zero bytes; the file is damaged, or is no text"))
    })
}

/// Reads a text, in small chunks too, and drops the outcome. Links are not followed, and XML counts
/// as remote, so that no DTD is looked for. Small limits keep it quick.
#[cfg(fuzzing)]
pub(crate) fn read_in_isolation(text: &str, format: InputFormat) {
    use crate::model::Location;
    use crate::store::fetch::Fetcher;

    let mut options =
        ReadOptions { live: true, chunk_bytes: 8.try_into().ok(), ..ReadOptions::default() };
    (options.limits.max_entity_expansion, options.limits.max_isolated_states) = (1 << 16, 1000);
    let base = match format {
        InputFormat::Xml => Location::Remote("http://input.invalid/".parse().expect("it is a URL")),
        _ => Location::within("/".as_ref()),
    };
    let (fetcher, file) = (&Fetcher::new(&options), &FileOptions::default());
    let beside = &mut DtdFiles {
        document: &base,
        fetcher,
        read: &mut Vec::new(),
        versions: &mut Vec::new(),
    };
    let input = Input { has_occurrences: true, ..Input::new(text, &base, &options.limits) };
    let outcome = Parser { format, beside, options: &options, file }.content(input, None);
    drop(outcome.map_err(|fault| fault.locate(&base, text).to_string()));
}
