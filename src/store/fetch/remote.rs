//! Remembers what each URL last gave, so that it is asked only whether that still holds.

use std::path::Path;

use encoding_rs::Encoding;
use foldhash::HashMap;
use parking_lot::Mutex;
use url::Url;

use super::Version;
use super::cache::{Cache, Entry};
use super::download::Download;
use super::headers::{charset, media_type};
use super::http::{Http, Reply};
use super::route::without_query;
use crate::store::{InputFormat, ReadOptions};

/// A download, or why there is none.
type Outcome = Result<Download, String>;

struct Known {
    outcome: Outcome,
    /// A check found this, and no update has read it yet.
    unread: bool,
    /// Unless the file was read and has no links, it matters where its redirects end.
    may_link: bool,
}

/// All that decides what a download is read as.
#[derive(PartialEq)]
struct Content {
    sha256: String,
    charset: Option<&'static Encoding>,
    media_type: Option<String>,
    named_format: Option<InputFormat>,
    base: Option<String>,
}

impl Content {
    fn of(outcome: &Outcome, may_link: bool) -> Result<Self, String> {
        let Download { version, charset, media_type, route, .. } = outcome.as_ref()?;
        Ok(Self {
            sha256: version.sha256.clone(),
            charset: *charset,
            media_type: media_type.clone(),
            named_format: InputFormat::of_path(Path::new(route.end.path())),
            base: may_link.then(|| without_query(&route.end).to_owned()),
        })
    }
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
            Some(Known { outcome, unread: true, .. }) => outcome,
            known => self.refresh(url, known.and_then(|known| known.outcome.ok())),
        };
        if self.live {
            self.keep(url, Known { outcome: outcome.clone(), unread: false, may_link: true });
        }
        outcome
    }

    /// Whether `url` now gives something else. If so, the next [`Self::get`] needs no request.
    pub(super) fn poll(&self, url: &Url) -> bool {
        let Some(Known { outcome, unread, may_link }) = self.take(url) else { return false };
        let before = Content::of(&outcome, may_link);
        let outcome = self.refresh(url, outcome.ok());
        let changed = Content::of(&outcome, may_link) != before;
        self.keep(url, Known { outcome, unread: unread || changed, may_link });
        changed
    }

    /// Whether `url` still gives `version`. If the file had to be downloaded to tell, the next
    /// [`Self::get`] needs no request.
    pub(super) fn is_current(&self, url: &Url, version: &Version) -> bool {
        let known = self.take(url).filter(|known| known.outcome.is_ok());
        let may_link = known.as_ref().is_none_or(|known| known.may_link);
        let before = known.as_ref().map(|known| Content::of(&known.outcome, may_link));
        let outcome = if known.is_none() && version.has_validator() {
            match self.http.get(url, Some(version)) {
                Ok(Reply::Unchanged(route)) if route.end == *url => return true,
                // Only the cache can tell whether the redirects ended there before.
                Ok(Reply::Unchanged(_)) => self.refresh(url, None),
                Ok(Reply::Fresh(download)) => Ok(self.cached(url, *download)),
                Err(reason) => Err(reason),
            }
        } else {
            self.refresh(url, known.and_then(|known| known.outcome.ok()))
        };
        let is_current = outcome.as_ref().is_ok_and(|now| now.version.sha256 == version.sha256)
            && before.is_none_or(|before| before == Content::of(&outcome, may_link));
        self.keep(url, Known { outcome, unread: true, may_link });
        is_current
    }

    pub(super) fn note_no_links(&self, url: &Url) {
        self.known.lock().get_mut(url).into_iter().for_each(|known| known.may_link = false);
    }

    pub(super) fn forget(&self, url: &Url) {
        self.take(url);
    }

    fn take(&self, url: &Url) -> Option<Known> {
        self.known.lock().remove(url)
    }

    fn keep(&self, url: &Url, known: Known) {
        self.known.lock().insert(url.clone(), known);
    }

    /// What `url` gives now, which is not sent again if it is `previous` or in the cache.
    fn refresh(&self, url: &Url, previous: Option<Download>) -> Outcome {
        let entry = previous.map(Entry::Current).or_else(|| self.cache.as_ref()?.get(url));
        let (previous, is_verified) = match entry {
            Some(Entry::Current(previous)) => (previous, true),
            Some(Entry::Unverified(previous)) => (previous, false),
            None => return Ok(self.cached(url, self.http.download(url)?)),
        };
        let download = match self.http.get(url, Some(&previous.version))? {
            Reply::Unchanged(route) if previous.is_valid_at(&route) => {
                let confirmed = Download { route, ..previous };
                return if is_verified { Ok(confirmed) } else { self.verify(url, confirmed) };
            }
            // A redirect leads elsewhere now, where the validators mean nothing.
            Reply::Unchanged(_) => self.http.download(url)?,
            Reply::Fresh(download) => *download,
        };
        Ok(self.cached(url, download.after(&previous)))
    }

    /// Completes an entry of the first release from the file's headers, or else replaces it.
    fn verify(&self, url: &Url, entry: Download) -> Outcome {
        let download = match self.http.head(url) {
            Ok(Some(headers)) if entry.is_described_by(&headers) => {
                Download { charset: charset(&headers), media_type: media_type(&headers), ..entry }
            }
            head => match self.http.download(url) {
                // The server has confirmed the entry, and will tell nothing more.
                Err(reason) if head.as_ref().err() == Some(&reason) => return Ok(entry),
                outcome => outcome?,
            },
        };
        Ok(self.cached(url, download))
    }

    fn cached(&self, url: &Url, download: Download) -> Download {
        self.cache.iter().for_each(|cache| cache.put(url, &download));
        download
    }
}
