//! Asks a running Oracle for the classes of named sets.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Duration;

use foldhash::{HashMap, HashSet};
use serde::Deserialize;
use url::Url;

use super::{EqualityFacts, SetFacts};
use crate::model::{Location, SetName};
use crate::store::{Fingerprint, Store, Version};

/// How much longer than it was allowed to think the Oracle may take to answer.
const GRACE: Duration = Duration::from_secs(2);

#[derive(Deserialize)]
struct Reply {
    classes: Vec<Option<u64>>,
    versions: BTreeMap<String, Version>,
}

/// What the Oracle knows after thinking for up to `wait`, or why it gave no answer.
pub(crate) fn ask_oracle(
    oracle: &Url,
    names: Vec<SetName>,
    wait: Duration,
    store: &Store,
) -> Result<EqualityFacts, String> {
    let mut url = oracle.clone();
    url.set_path(&format!("{}/classes", oracle.path().trim_end_matches('/')));
    let nowhere = Location::Local(PathBuf::new());
    let sets: Vec<_> = names.iter().map(|name| name.written_from(&nowhere)).collect();
    let question = serde_json::json!({ "sets": sets, "wait": wait.as_millis() as u64 });
    let reply = store.fetcher().post(&url, question.to_string(), wait + GRACE)?;
    let Reply { classes, versions } = serde_json::from_slice(&reply)
        .map_err(|error| format!("its answer cannot be read: {error}"))?;
    if classes.len() != names.len() {
        return Err(format!("it gave {} classes for {} sets", classes.len(), names.len()));
    }

    let mut report = EqualityFacts::default();
    let is_local = |file: &Location| matches!(file, Location::Local(_));
    let may_be_local = names.iter().any(|name| is_local(&name.file));
    for (file, version) in versions {
        let file = Location::parse(&file, &Location::within(Path::new("/")));
        let file = file.map_err(|error| error.to_string())?;
        if is_local(&file) && !may_be_local {
            return Err(format!("its answer about remote sets rests on the local file {file}"));
        }
        report.stamps.push((file, Fingerprint { version, bytes: None }));
    }
    let stamped: HashSet<_> = report.stamps.iter().map(|(file, _)| file).collect();
    let mut numbers = HashMap::default();
    for (name, class) in names.into_iter().zip(classes) {
        let Some(class) = class else { continue };
        if !stamped.contains(&name.file) {
            return Err(format!("its answer names no version of {}", name.file));
        }
        let unused = numbers.len() as u32;
        let lower = *numbers.entry(class).or_insert(unused);
        report.entries.insert(name, SetFacts { lower, upper: 0, is_closed: true, digest: None });
    }
    Ok(report)
}
