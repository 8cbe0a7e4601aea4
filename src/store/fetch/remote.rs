//! Remembers what each URL last gave, so that it is asked only whether that still holds.

use foldhash::HashMap;
use parking_lot::Mutex;
use url::Url;

use super::Version;
use super::cache::Cache;
use super::http::{Download, Http, Reply};
use crate::store::ReadOptions;

/// A download, or why there is none.
type Outcome = Result<Download, String>;

struct Known {
    outcome: Outcome,
    /// A check found this, and no update has read it yet.
    unread: bool,
}

pub(super) struct Remote {
    pub(super) http: Http,
    cache: Option<Cache>,
    known: Mutex<HashMap<Url, Known>>,
    live: bool,
}

impl Remote {
    pub(super) fn new(options: &ReadOptions) -> Self {
        Self {
            http: Http::new(options),
            cache: options.cache.as_ref().map(|directory| Cache::new(directory, options.limits)),
            known: Mutex::default(),
            live: options.live,
        }
    }

    pub(super) fn get(&self, url: &Url) -> Outcome {
        let outcome = match self.take(url) {
            Some(Known { outcome, unread: true }) => outcome,
            known => self.refresh(url, known.and_then(|known| known.outcome.ok())),
        };
        if self.live {
            self.keep(url, outcome.clone(), false);
        }
        outcome
    }

    /// Whether `url` now gives something else. If so, the next [`Self::get`] needs no request.
    pub(super) fn poll(&self, url: &Url) -> bool {
        let Some(Known { outcome, unread }) = self.take(url) else { return false };
        let before = content(&outcome);
        let outcome = self.refresh(url, outcome.ok());
        let changed = content(&outcome) != before;
        self.keep(url, outcome, unread || changed);
        changed
    }

    /// Whether `url` still gives `version`. If the file had to be downloaded to tell, the next
    /// [`Self::get`] needs no request.
    pub(super) fn is_current(&self, url: &Url, version: &Version) -> bool {
        let previous = self.take(url).and_then(|known| known.outcome.ok());
        let base = previous.as_ref().map(|previous| previous.url.clone());
        let outcome = if previous.is_none() && version.has_validator() {
            match self.http.get(url, Some(version)) {
                Ok(Reply::Unchanged(_)) => return true,
                Ok(Reply::Fresh(download)) => Ok(self.cached(url, download)),
                Err(reason) => Err(reason),
            }
        } else {
            self.refresh(url, previous)
        };
        let is_current = outcome.as_ref().is_ok_and(|now| {
            now.version.sha256 == version.sha256 && base.is_none_or(|base| base == now.url)
        });
        self.keep(url, outcome, true);
        is_current
    }

    pub(super) fn forget(&self, url: &Url) {
        self.take(url);
    }

    fn take(&self, url: &Url) -> Option<Known> {
        self.known.lock().remove(url)
    }

    fn keep(&self, url: &Url, outcome: Outcome, unread: bool) {
        self.known.lock().insert(url.clone(), Known { outcome, unread });
    }

    /// What `url` gives now, which is not sent again if it is `previous` or in the cache.
    fn refresh(&self, url: &Url, previous: Option<Download>) -> Outcome {
        let previous = previous.or_else(|| self.cache.as_ref()?.get(url));
        let download = match previous {
            Some(previous) => match self.http.get(url, Some(&previous.version))? {
                Reply::Unchanged(end) if end == previous.url => return Ok(previous),
                // A redirect leads elsewhere now, where the validators mean nothing.
                Reply::Unchanged(_) => self.http.download(url)?,
                Reply::Fresh(download) => download,
            },
            None => self.http.download(url)?,
        };
        Ok(self.cached(url, download))
    }

    fn cached(&self, url: &Url, download: Download) -> Download {
        self.cache.iter().for_each(|cache| cache.put(url, &download));
        download
    }
}

fn content(outcome: &Outcome) -> Result<(String, Url), String> {
    let identity = |download: &Download| (download.version.sha256.clone(), download.url.clone());
    outcome.as_ref().map(identity).map_err(String::clone)
}
