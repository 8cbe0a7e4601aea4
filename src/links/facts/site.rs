//! Computes the local approximations of a file or a folder.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use foldhash::{HashMap, HashSet};

use super::compact::SourceFile;
use super::places::{SUFFIX, is_within_reach, with_suffix};
use super::{PartialGraph, SetFacts, UnionFind, beside_folder, compact, digests, pairwise};
use crate::bisim::UndecidedPairs;
use crate::model::{Labels, Location, SetId, SetName, Vertex};
use crate::store::{DataError, Fingerprint, InputFormat, ReadOptions, Store};

const ORACLE_SUFFIX: &str = ".oracle.xml";
/// How many steps the pairwise forms may spend for each pair that they may hold.
const STEPS_PER_PAIR: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ApproximationForm {
    Compact,
    Simple,
    Oracle,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum SiteError {
    #[error(transparent)]
    Data(#[from] DataError),
    #[error("cannot read {}: {}", .0.display(), .1)]
    Disk(PathBuf, io::Error),
    #[error("{0} is not on this machine; approximate the original, or give --map")]
    Remote(Location),
    #[error("{} holds no .xml or .wdb file", .0.display())]
    Empty(PathBuf),
    #[error("{0} has no name to name the approximation by; give -o")]
    Nameless(Location),
    #[error("an approximation in {place} cannot speak for {file}, which is outside its folder")]
    OutOfReach { place: String, file: String },
    #[error("there are too many pairs of sets; raise --max-pairs, or use the compact form")]
    TooManyPairs,
}

/// The files of one site, read, with stubs for all that lies outside.
pub(crate) struct Site {
    store: Store,
    labels: Labels,
    form: ApproximationForm,
    files: Vec<Location>,
    /// As they were before the files were read.
    metadata: HashMap<Location, fs::Metadata>,
    /// Where the approximation belongs, if the site has a name.
    home: Result<Location, Location>,
}

/// The text of an approximation, computed but not yet written.
pub(crate) struct Approximation(Box<Writer>);

type Writer = dyn Fn(&mut dyn Write) -> io::Result<()>;

impl Approximation {
    pub(crate) fn write(&self, out: &mut impl Write) -> io::Result<()> {
        self.0(out)
    }
}

impl Site {
    /// `location` is a file or a folder on disk, by itself or through a map.
    pub(crate) fn read(
        location: &Location,
        form: ApproximationForm,
        options: &ReadOptions,
    ) -> Result<Self, SiteError> {
        let (labels, options) =
            (Labels::default(), ReadOptions { versions: true, ..options.clone() });
        let mut store = match form {
            ApproximationForm::Oracle => Store::new(labels.clone(), options),
            ApproximationForm::Compact | ApproximationForm::Simple => {
                Store::lazy(labels.clone(), options)
            }
        };
        let path =
            store.fetcher().path(location).ok_or_else(|| SiteError::Remote(location.clone()))?;
        let name = |path: &Path| published(path, &store);
        let (files, home) = if path.is_dir() {
            let files: Vec<_> = list(&path)?.iter().map(|file| name(file)).collect();
            (files, beside_folder(&name(&path.join("-")), &store))
        } else {
            let file =
                if matches!(location, Location::Local(_)) { name(&path) } else { location.clone() };
            (vec![file.clone()], with_suffix(&file, SUFFIX))
        };
        if files.is_empty() {
            return Err(SiteError::Empty(path));
        }
        let home = home.and_then(|home| match form {
            ApproximationForm::Oracle => with_suffix(&with_suffix(&home, "")?, ORACLE_SUFFIX),
            ApproximationForm::Compact | ApproximationForm::Simple => Some(home),
        });
        let described =
            |file: &Location| Some((file.clone(), fs::metadata(store.fetcher().path(file)?).ok()?));
        let metadata: HashMap<_, _> = files.iter().filter_map(described).collect();
        if form == ApproximationForm::Compact {
            outlast_their_second(metadata.values());
        }
        store.update(&[], &files, &[])?;
        let home = home.ok_or_else(|| location.clone());
        Ok(Self { store, labels, form, files, metadata, home })
    }

    pub(crate) fn take_warnings(&mut self) -> Vec<String> {
        self.store.take_warnings()
    }

    /// The file on disk in which queries look for the approximation.
    pub(crate) fn home(&self) -> Result<PathBuf, SiteError> {
        let home = self.home.clone().map_err(SiteError::Nameless)?;
        self.store.fetcher().path(&home).ok_or(SiteError::Remote(home))
    }

    /// `path` is where it will be written.
    pub(crate) fn approximate(
        &self,
        path: &Path,
        max_pairs: usize,
    ) -> Result<Approximation, SiteError> {
        let place = published(path, &self.store);
        // An Oracle's table has the linked files too, after the site's own.
        let own: HashSet<_> = self.files.iter().collect();
        let others = BTreeSet::from_iter(self.store.held_files().cloned()).into_iter();
        let files: Vec<_> =
            self.files.iter().cloned().chain(others.filter(|it| !own.contains(it))).collect();
        let sets: Vec<_> = files.iter().flat_map(|file| self.sets_of(file)).collect();
        let ids: Vec<_> = sets.iter().map(|&(_, set)| set).collect();
        let graph = PartialGraph::of(&self.store, &ids, &HashMap::default());
        let classes: Vec<_> = graph.classes().take(ids.len()).map(|(_, class)| class).collect();
        let names = sets.into_iter().map(|(name, _)| name);
        if self.form == ApproximationForm::Compact {
            let sources =
                self.sources(&files, names.zip(self.entries(&graph, &classes)), &place)?;
            let options = self.store.options().clone();
            return Ok(Approximation(Box::new(move |mut out| {
                compact::write(&mut out, &sources, &place, &options)
            })));
        }
        if ids.len() * ids.len().saturating_sub(1) / 2 > max_pairs {
            return Err(SiteError::TooManyPairs);
        }
        let bounds = &graph.bounds;
        let groups = bounds.narrow(vec![graph.subject_classes()]);
        let questions = groups.iter().flat_map(|group| bounds.open_pairs(group));
        let budget = graph.budget().saturating_add(max_pairs.saturating_mul(STEPS_PER_PAIR));
        let undecided = UndecidedPairs::examine(bounds, questions, |_, _| false, budget);
        let open: HashSet<_> = undecided.ok_or(SiteError::TooManyPairs)?.open().collect();
        let names: Vec<_> = names.map(|name| name.written_from(&place)).collect();
        let root = if self.form == ApproximationForm::Oracle {
            pairwise::ORACLE
        } else {
            pairwise::SIMPLE
        };
        Ok(Approximation(Box::new(move |mut out| {
            pairwise::write(&mut out, root, &names, |left, right| {
                let (left, right) = (classes[left], classes[right]);
                (!open.contains(&(left.min(right), left.max(right)))).then_some(left == right)
            })
        })))
    }

    /// The equations of `file`, and in the compact form its document set if that is at hand.
    fn sets_of(&self, file: &Location) -> Vec<(SetName, SetId)> {
        let name = |simple| SetName { file: file.clone(), simple };
        let document =
            self.store.resolve(&name(None)).filter(|_| self.form == ApproximationForm::Compact);
        let equations = self.store.equations(file).into_iter();
        let equations = equations.map(|(simple, set)| (name(Some(simple)), set));
        equations.chain(document.map(|set| (name(None), set))).collect()
    }

    /// The upper approximation is not transitive, so its classes are the connected parts of it.
    /// Past the budget, groups stay whole, which is coarser and still sound.
    fn entries(&self, graph: &PartialGraph, classes: &[Vertex]) -> Vec<SetFacts> {
        let (bounds, mut upper) = (&graph.bounds, UnionFind::default());
        let groups = bounds.narrow(vec![graph.subject_classes()]);
        let questions = groups.iter().flat_map(|group| bounds.open_pairs(group));
        match UndecidedPairs::examine(bounds, questions, |_, _| false, graph.budget()) {
            Some(undecided) => {
                undecided.open().for_each(|(left, right)| upper.join(left.0, right.0))
            }
            None => (groups.iter().flat_map(|group| group.windows(2)))
                .for_each(|pair| upper.join(pair[0].0, pair[1].0)),
        }
        let digests = digests(bounds, &self.labels, |_| None);
        let entry = |&class: &Vertex| SetFacts {
            lower: class.0,
            upper: upper.find(class.0),
            is_closed: bounds.is_closed(class),
            digest: digests[class.index()],
        };
        classes.iter().map(entry).collect()
    }

    fn sources(
        &self,
        files: &[Location],
        entries: impl Iterator<Item = (SetName, SetFacts)>,
        place: &Location,
    ) -> Result<Vec<SourceFile>, SiteError> {
        let mut by_file: BTreeMap<_, Vec<_>> = BTreeMap::new();
        entries.for_each(|(name, entry)| {
            by_file.entry(name.file).or_default().push((name.simple, entry))
        });
        let mut sources = Vec::new();
        for (file, version) in
            BTreeMap::from_iter(files.iter().flat_map(|file| self.store.versions(file)))
        {
            let (file, mut version) = (file.clone(), version.clone());
            if !is_within_reach(&file, place) {
                return Err(SiteError::OutOfReach {
                    place: place.to_string(),
                    file: file.to_string(),
                });
            }
            let metadata = self.metadata.get(&file);
            let modified = metadata.and_then(|it| it.modified().ok());
            let is_past = |time: &SystemTime| (UNIX_EPOCH..SystemTime::now()).contains(time);
            version.last_modified = modified.filter(is_past).map(httpdate::fmt_http_date);
            let stamp = Fingerprint { version, bytes: metadata.map(fs::Metadata::len) };
            sources.push(SourceFile {
                entries: by_file.remove(&file).unwrap_or_default(),
                file,
                stamp,
            });
        }
        Ok(sources)
    }
}

/// The name by which queries know the file at `path`: its URL, if a map leads to it.
fn published(path: &Path, store: &Store) -> Location {
    let mapped = store.options().maps.iter().find_map(|(prefix, directory)| {
        let Location::Local(directory) = Location::from_path(directory, Path::new("")) else {
            return None;
        };
        let name = SetName { file: Location::Local(path.to_owned()), simple: None };
        let relative = path
            .starts_with(&directory)
            .then(|| name.written_from(&Location::within(&directory)))?;
        let base = format!("{}/-", prefix.trim_end_matches('/'));
        Location::parse(&relative, &Location::parse(&base, &name.file).ok()?).ok()
    });
    mapped.unwrap_or_else(|| Location::Local(path.to_owned()))
}

/// The files in and beneath `folder` that can hold equations.
fn list(folder: &Path) -> Result<Vec<PathBuf>, SiteError> {
    let (mut files, mut folders) = (Vec::new(), vec![folder.to_owned()]);
    while let Some(folder) = folders.pop() {
        let unreadable = |error| SiteError::Disk(folder.clone(), error);
        for entry in fs::read_dir(&folder).map_err(unreadable)? {
            let entry = entry.map_err(unreadable)?;
            let (path, name) = (entry.path(), entry.file_name().to_string_lossy().into_owned());
            if name.starts_with('.') || name.ends_with(SUFFIX) || name.ends_with(ORACLE_SUFFIX) {
                continue;
            }
            if entry.file_type().map_err(unreadable)?.is_dir() {
                folders.push(path);
            } else if matches!(
                InputFormat::of_path(&path),
                Some(InputFormat::Xml | InputFormat::Wdb)
            ) {
                files.push(path);
            }
        }
    }
    files.sort();
    Ok(files)
}

/// Servers date files by the second, so an edit within that of the last would go unnoticed.
fn outlast_their_second<'a>(files: impl Iterator<Item = &'a fs::Metadata>) {
    // The clock that dates files lags by a tick.
    const ONE_DATE: Duration = Duration::from_millis(1020);
    let wait = |file: &fs::Metadata| {
        let second = file.modified().ok()?.duration_since(UNIX_EPOCH).ok()?.as_secs();
        ONE_DATE.checked_sub((UNIX_EPOCH + Duration::from_secs(second)).elapsed().ok()?)
    };
    std::thread::sleep(files.filter_map(wait).max().unwrap_or_default());
}
