//! Gathers reports that may make downloads needless, and holds those that are current.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use foldhash::HashSet;
use url::Url;

use super::facts::{EqualityFacts, ask_oracle, beside_file, beside_folder};
use crate::model::{Labels, Location, SetId, SetName};
use crate::store::{DataError, ReadOptions, Store};

/// Where facts may come from.
#[derive(Clone, Default)]
pub(crate) struct FactSources {
    pub(crate) approximations: bool,
    pub(crate) oracle: Option<Oracle>,
}

#[derive(Clone)]
pub(crate) enum Oracle {
    /// With how long it may think.
    Service(Url, Duration),
    File(Location, Arc<EqualityFacts>),
}

impl Oracle {
    /// A URL stands for a service unless it names an XML file.
    pub(crate) fn at(
        place: Location,
        wait: Duration,
        options: &ReadOptions,
    ) -> Result<Self, DataError> {
        match place {
            Location::Remote(url) if !url.path().ends_with(".xml") => Ok(Self::Service(url, wait)),
            file => {
                let report =
                    EqualityFacts::read(&file, &Store::new(Labels::default(), options.clone()))?;
                Ok(Self::File(file, Arc::new(report)))
            }
        }
    }
}

pub(super) struct FactFinder {
    sources: FactSources,
    /// All true of the files as they are now.
    pub(super) reports: Vec<Arc<EqualityFacts>>,
    /// The files that those come from.
    adopted: HashSet<Location>,
    /// Where nothing of use was found in this epoch.
    missing: HashSet<Location>,
    /// The folders, by the place of their approximations, in which a file had none of its own.
    without_approximations: HashSet<Location>,
    /// How often the Oracle has been asked in this epoch, unless it has failed.
    questions: Option<usize>,
    complaints: HashSet<String>,
}

impl FactFinder {
    pub(super) fn new(sources: FactSources) -> Self {
        let (reports, adopted, missing, without_approximations, complaints) = Default::default();
        Self {
            sources,
            reports,
            adopted,
            missing,
            without_approximations,
            questions: Some(0),
            complaints,
        }
    }

    /// Starts an epoch, and says whether the `changed` files have put the reports in doubt.
    pub(super) fn begin(&mut self, store: &mut Store, changed: &[Location]) -> bool {
        // Questions about new links would pile up replies, each resting on the same files.
        const MAX_REPLIES: usize = 64;
        (self.missing, self.without_approximations, self.questions) =
            (HashSet::default(), HashSet::default(), Some(0));
        let is_invalid = changed.iter().any(|file| store.relies_on(file))
            || self.reports.len() > self.adopted.len() + MAX_REPLIES;
        if is_invalid {
            self.drop_reports(store);
        }
        is_invalid
    }

    pub(super) fn drop_reports(&mut self, store: &mut Store) {
        self.reports.clear();
        self.adopted.clear();
        store.rely_on_nothing();
    }

    /// Looks for one further kind of facts about the `wanted` stubs or the sets of `questions`.
    /// It says whether it found any.
    pub(super) fn consult(
        &mut self,
        source: FactSource,
        store: &mut Store,
        wanted: &[SetId],
        questions: impl FnOnce(&Store) -> Vec<SetName>,
    ) -> bool {
        let before = self.reports.len();
        match (source, self.sources.oracle.clone()) {
            (FactSource::Oracle, Some(Oracle::Service(url, wait))) => {
                self.ask(&url, wait, store, questions)
            }
            (FactSource::Oracle, Some(Oracle::File(place, report))) if !self.has_tried(&place) => {
                // Nothing tells when a table stops being true.
                let is_trusted = !store.options().live;
                self.adopt(place, report, is_trusted, store);
            }
            (FactSource::Approximations, _) if self.sources.approximations => {
                self.search(store, wanted)
            }
            _ => {}
        }
        self.reports.len() > before
    }

    /// Whether there are facts about anything, after a look for those about the `wanted` stubs, or
    /// an Oracle that may have some.
    pub(super) fn may_know(&mut self, store: &mut Store, wanted: &[SetId]) -> bool {
        self.sources.oracle.is_some()
            || !self.reports.is_empty()
            || self.consult(FactSource::Approximations, store, wanted, |_| Vec::new())
    }

    fn ask(
        &mut self,
        url: &Url,
        wait: Duration,
        store: &mut Store,
        questions: impl FnOnce(&Store) -> Vec<SetName>,
    ) {
        let Some(asked) = self.questions.take() else { return };
        let wait = if asked == 0 { wait } else { Duration::ZERO };
        let trouble = match ask_oracle(url, questions(store), wait, store) {
            Ok(report) if report.entries.len() < 2 => None,
            Ok(report) if store.rely_on(&report.stamps) => {
                self.reports.push(Arc::new(report));
                None
            }
            Ok(_) => Some("its versions of the files are not known to be current".to_owned()),
            Err(reason) => Some(reason),
        };
        match trouble {
            Some(reason) => {
                self.complain(format!("going on without the Oracle at {url}: {reason}"), store)
            }
            None => self.questions = Some(asked + 1),
        }
    }

    /// Tries each folder's approximation and that of one of its files. Only where a file has its
    /// own are the others tried, so a site without any costs two requests a folder.
    fn search(&mut self, store: &mut Store, wanted: &[SetId]) {
        let files: HashSet<_> =
            wanted.iter().filter_map(|&stub| Some(store.name(stub)?.file)).collect();
        let mut folders: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for file in files.into_iter().filter(|file| !store.relies_on(file)) {
            if let Some((folder, own)) = beside_folder(&file, store).zip(beside_file(&file))
                && !self.has_tried(&own)
            {
                folders.entry(folder).or_default().push(own);
            }
        }
        folders.retain(|folder, _| !self.without_approximations.contains(folder));
        folders.values_mut().for_each(|own| own.sort());
        let samples = folders.iter().flat_map(|(folder, own)| [folder, &own[0]]);
        self.fetch(samples.cloned().collect(), store);
        let mut rest = Vec::new();
        for (folder, own) in folders {
            if self.adopted.contains(&own[0]) && !self.adopted.contains(&folder) {
                rest.extend(own);
            } else {
                self.without_approximations.insert(folder);
            }
        }
        self.fetch(rest, store);
    }

    fn fetch(&mut self, mut places: Vec<Location>, store: &mut Store) {
        places.retain(|place| !self.has_tried(place));
        places.dedup();
        let reports = store.fetcher().map(&places, |place| EqualityFacts::find(place, store));
        for (place, report) in places.into_iter().zip(reports) {
            match report {
                Some(Ok(report)) => self.adopt(place, Arc::new(report), false, store),
                failure => {
                    let error = failure.and_then(Result::err);
                    error
                        .into_iter()
                        .for_each(|error| self.complain(format!("{error}; ignored"), store));
                    self.missing.insert(place);
                }
            }
        }
    }

    fn adopt(
        &mut self,
        place: Location,
        report: Arc<EqualityFacts>,
        is_trusted: bool,
        store: &mut Store,
    ) {
        let fault = if report.stamps.is_empty() && !is_trusted {
            "has no hashes to show that it is current"
        } else if !store.rely_on(&report.stamps) {
            "is out of date"
        } else {
            self.reports.push(report);
            self.adopted.insert(place);
            return;
        };
        self.complain(format!("{place} {fault}; ignored"), store);
        self.missing.insert(place);
    }

    fn has_tried(&self, place: &Location) -> bool {
        self.adopted.contains(place) || self.missing.contains(place)
    }

    fn complain(&mut self, message: String, store: &mut Store) {
        if self.complaints.insert(message.clone()) {
            store.warn(message);
        }
    }
}

/// In the order in which they are consulted.
#[derive(Clone, Copy)]
pub(super) enum FactSource {
    Oracle,
    Approximations,
}
