//! How a data set is spread over files, and in what format.

use std::io::{self, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::{Dataset, edges, equations, records};
use crate::model::{Location, SetName};
use crate::store::{GraphFormat, InputFormat};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DatasetFormat {
    Wdb,
    Xml,
    DtdXml,
    PlainXml,
    Aut,
    Edges,
    Nt,
    Json,
    Jsonl,
    Csv,
    Tsv,
}

impl DatasetFormat {
    pub(crate) fn of_path(path: &Path) -> Option<Self> {
        Some(match InputFormat::of_name(path.extension()?.to_str()?)? {
            InputFormat::Xml => Self::Xml,
            InputFormat::Wdb => Self::Wdb,
            InputFormat::Json => Self::Json,
            InputFormat::Jsonl => Self::Jsonl,
            InputFormat::Csv => Self::Csv,
            InputFormat::Tsv => Self::Tsv,
            InputFormat::Aut => Self::Aut,
            InputFormat::Nt => Self::Nt,
            InputFormat::Edges => Self::Edges,
            _ => return None,
        })
    }

    fn has_equations(self) -> bool {
        matches!(self, Self::Wdb | Self::Xml)
    }

    /// Whether its links hold only within one file.
    fn is_closed(self) -> bool {
        matches!(self, Self::DtdXml | Self::PlainXml | Self::Aut | Self::Edges | Self::Nt)
    }
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum UnsupportedFormat {
    #[error("this format cannot link to other files; leave out --files, or write .wdb or XML-WDB")]
    NoLinks,
    #[error("{files} files are too many for {sets} sets")]
    TooManyFiles { files: u64, sets: u64 },
    #[error("several files cannot go to standard output; give -o")]
    NoPath,
}

/// The files of a data set. Each has an equal share of the sets, in order.
pub(crate) struct Files<'a> {
    dataset: &'a Dataset,
    format: DatasetFormat,
    /// Empty if there is one file without a name.
    paths: Vec<PathBuf>,
    /// How the others spell each path.
    links: Vec<String>,
}

impl<'a> Files<'a> {
    /// The first file is `first`, say `a.wdb`, and the others are `a-2.wdb` and so on.
    pub(crate) fn new(
        dataset: &'a Dataset,
        format: DatasetFormat,
        first: Option<&Path>,
        count: Option<u64>,
    ) -> Result<Self, UnsupportedFormat> {
        let is_spread = format.has_equations() && first.is_some();
        let count = count.unwrap_or(if is_spread { dataset.natural_files() } else { 1 });
        match count {
            1 => {}
            _ if format.is_closed() => return Err(UnsupportedFormat::NoLinks),
            _ if first.is_none() => return Err(UnsupportedFormat::NoPath),
            // The first share must hold a record, beside a root that may be none.
            files if files > dataset.len() - u64::from(!dataset.is_record(0)) => {
                return Err(UnsupportedFormat::TooManyFiles { files, sets: dataset.len() });
            }
            _ => {}
        }
        let paths: Vec<_> =
            (1..=count).filter_map(|number| Some(numbered(first?, number))).collect();
        let beside = Path::new("/");
        let link = |path: &PathBuf| {
            let file = Location::from_path(path.file_name().unwrap_or_default().as_ref(), beside);
            SetName { file, simple: None }.written_from(&Location::within(beside))
        };
        Ok(Self { dataset, format, links: paths.iter().map(link).collect(), paths })
    }

    pub(crate) fn paths(&self) -> &[PathBuf] {
        &self.paths
    }

    /// The file and the name of each copy's root, if the format names it.
    pub(crate) fn roots(&self) -> impl Iterator<Item = (&Path, String)> {
        let root =
            |set| Some((self.paths.get(self.file_of(set))?.as_path(), self.dataset.name(set)));
        self.dataset.roots().filter(|_| self.format.has_equations()).filter_map(root)
    }

    pub(crate) fn write(&self, out: &mut impl Write, file: usize) -> io::Result<()> {
        let (dataset, sets) = (self.dataset, self.sets_of(file));
        let link = |set| self.links[self.file_of(set)].as_str();
        match self.format {
            DatasetFormat::Wdb => equations::write_text(out, dataset, sets, link),
            DatasetFormat::Xml => equations::write_xml(out, dataset, sets, link),
            DatasetFormat::DtdXml => records::write_xml(out, dataset, true),
            DatasetFormat::PlainXml => records::write_xml(out, dataset, false),
            DatasetFormat::Aut => edges::write(out, dataset, GraphFormat::Aut),
            DatasetFormat::Edges => edges::write(out, dataset, GraphFormat::Edges),
            DatasetFormat::Nt => edges::write_triples(out, dataset),
            DatasetFormat::Json => records::write_json(out, dataset, sets),
            DatasetFormat::Jsonl => records::write_json_lines(out, dataset, sets),
            DatasetFormat::Csv => records::write_table(out, dataset, sets, ","),
            DatasetFormat::Tsv => records::write_table(out, dataset, sets, "\t"),
        }
    }

    fn count(&self) -> u128 {
        self.paths.len().max(1) as u128
    }

    fn file_of(&self, set: u64) -> usize {
        (u128::from(set) * self.count() / u128::from(self.dataset.len())) as usize
    }

    fn sets_of(&self, file: usize) -> Range<u64> {
        let len = u128::from(self.dataset.len());
        let start = |file: usize| (file as u128 * len).div_ceil(self.count()) as u64;
        start(file)..start(file + 1)
    }
}

fn numbered(first: &Path, number: u64) -> PathBuf {
    if number == 1 {
        return first.to_owned();
    }
    let mut name = first.file_stem().unwrap_or_default().to_owned();
    name.push(format!("-{number}"));
    first.with_file_name(name).with_added_extension(first.extension().unwrap_or_default())
}
