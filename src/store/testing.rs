//! What the tests of the readers and of the store share.

use std::fs;

use tempfile::TempDir;

use super::{Change, DataError, ReadOptions, Store};
use crate::model::{Labels, Location, SetId, SetName};

/// A folder of files, and a store that reads them.
pub(super) struct Fixture {
    pub(super) folder: TempDir,
    pub(super) labels: Labels,
    pub(super) store: Store,
    changed: Vec<Location>,
}

impl Fixture {
    pub(super) fn new() -> Self {
        Self::with(|_, _| {})
    }

    /// `configure` is also given the folder.
    pub(super) fn with(configure: impl FnOnce(&mut ReadOptions, &std::path::Path)) -> Self {
        let (folder, labels) = (tempfile::tempdir().unwrap(), Labels::default());
        let mut options = ReadOptions { live: true, ..ReadOptions::default() };
        configure(&mut options, folder.path());
        Self { folder, store: Store::new(labels.clone(), options), labels, changed: Vec::new() }
    }

    pub(super) fn name(&self, text: &str) -> SetName {
        SetName::from_argument(text, self.folder.path()).unwrap()
    }

    pub(super) fn write(&mut self, file: &str, content: impl AsRef<[u8]>) -> &mut Self {
        let path = self.folder.path().join(file);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        // Some file systems flush a file that is overwritten in place, which is slow.
        _ = fs::remove_file(&path);
        fs::write(&path, content).unwrap();
        self.touch(Location::Local(path))
    }

    pub(super) fn delete(&mut self, file: &str) -> &mut Self {
        let path = self.folder.path().join(file);
        fs::remove_file(&path).unwrap();
        self.touch(Location::Local(path))
    }

    pub(super) fn touch(&mut self, file: Location) -> &mut Self {
        self.changed.push(file);
        self
    }

    /// Takes in what was written since the last call. Errors do not mention the folder.
    pub(super) fn update(&mut self, roots: &[&str]) -> Result<Change, String> {
        let roots: Vec<_> = roots.iter().map(|root| self.name(root)).collect();
        let changed = std::mem::take(&mut self.changed);
        self.store.update(&roots, &[], &changed).map_err(|error: DataError| self.shorten(&error))
    }

    pub(super) fn warnings(&mut self) -> Vec<String> {
        self.store.take_warnings().iter().map(|warning| self.shorten(warning)).collect()
    }

    pub(super) fn shorten(&self, message: &impl ToString) -> String {
        message.to_string().replace(&format!("{}/", self.folder.path().display()), "")
    }

    /// The set `root`, as [`show`] has it, or else the error.
    pub(super) fn show(&mut self, root: &str) -> String {
        match self.update(&[root]) {
            Ok(_) => show(&self.store, &self.labels, self.store.resolve(&self.name(root)).unwrap()),
            Err(error) => error,
        }
    }

    /// All the equations of `file`, or else the error.
    pub(super) fn show_equations(&mut self, file: &str) -> String {
        if let Err(error) = self.update(&[file]) {
            return error;
        }
        let equations = self.store.equations(&self.name(file).file).into_iter();
        let shown = |(name, set)| format!("{name}={}", show(&self.store, &self.labels, set));
        equations.map(shown).collect::<Vec<_>>().join(" ")
    }
}

/// A set with its elements sorted, `label:{}` as `label`, and named members as `#name`.
pub(super) fn show(store: &Store, labels: &Labels, set: SetId) -> String {
    let element = |(label, member)| {
        let label = Some(labels.text(label)).filter(|text| !text.is_empty());
        let label = label.unwrap_or_else(|| "''".to_owned());
        match store.name(member) {
            Some(name) => format!("{label}:#{}", name.simple.unwrap_or_default()),
            None if member == SetId::EMPTY => label,
            None => format!("{label}:{}", show(store, labels, member)),
        }
    };
    let mut elements: Vec<_> = store.elements(set).map(element).collect();
    elements.sort();
    format!("{{{}}}", elements.join(","))
}

/// The equations of a file with this content, or else the error.
pub(super) fn shown(file: &str, content: impl AsRef<[u8]>) -> String {
    Fixture::new().write(file, content).show_equations(file)
}

#[track_caller]
pub(super) fn assert_starts(text: &str, start: &str) {
    assert!(text.starts_with(start), "expected `{start}…`, got `{text}`");
}
