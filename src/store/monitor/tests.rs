//! Followed directories, with events and with stamps alone.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use tempfile::TempDir;

use super::watcher::Watcher;

/// Only keeps a broken test from hanging.
const GIVE_UP: Duration = Duration::from_secs(60);

fn for_each_mode(test: impl Fn(&mut Watcher, &Path)) {
    for has_events in [true, false] {
        let scratch = TempDir::new().unwrap();
        let folder = scratch.path().canonicalize().unwrap().join("data");
        fs::create_dir(&folder).unwrap();
        let poll = if has_events { 2 * GIVE_UP } else { Duration::from_millis(5) };
        let mut watcher = Watcher::new(poll, |_| {});
        if !has_events {
            watcher.paths.system.refuse_all();
        }
        watcher.follow(&folder, None);
        expect(&mut watcher, &folder);
        test(&mut watcher, &folder);
    }
}

fn next(watcher: &mut Watcher) -> Vec<PathBuf> {
    watcher.wait(Some(Instant::now() + GIVE_UP)).files
}

#[track_caller]
fn expect(watcher: &mut Watcher, folder: &Path) {
    let saved = watcher.wait(Some(Instant::now() + GIVE_UP));
    assert_eq!((saved.files, saved.certain), (vec![folder.to_owned()], false));
}

#[test]
fn a_directory_is_reported_when_entries_come_go_or_are_renamed() {
    for_each_mode(|watcher, folder| {
        fs::write(folder.join("a"), "1").unwrap();
        expect(watcher, folder);
        fs::rename(folder.join("a"), folder.join("b")).unwrap();
        expect(watcher, folder);
        fs::remove_file(folder.join("b")).unwrap();
        expect(watcher, folder);
        fs::create_dir(folder.join("sub")).unwrap();
        expect(watcher, folder);
        fs::remove_dir_all(folder).unwrap();
        assert_eq!(next(watcher), [folder]);
        fs::create_dir(folder).unwrap();
        assert_eq!(next(watcher), [folder]);
        fs::write(folder.join("c"), "1").unwrap();
        expect(watcher, folder);
    });
}

#[test]
fn a_directory_waits_for_an_entry_that_is_being_written() {
    for_each_mode(|watcher, folder| {
        let mut file = File::create(folder.join("slow")).unwrap();
        fs::write(folder.join("quick"), "1").unwrap();
        for _ in 0..100 {
            file.write_all(b"row\n").unwrap();
            assert!(watcher.wait(Some(Instant::now() + Duration::from_millis(5))).files.is_empty());
        }
        drop(file);
        expect(watcher, folder);
    });
}

#[test]
fn a_file_that_has_gone_is_not_reported_before_its_directory() {
    for_each_mode(|watcher, folder| {
        let file = folder.join("a");
        fs::write(&file, "1").unwrap();
        expect(watcher, folder);
        watcher.follow(&file, None);
        assert_eq!(next(watcher), [file.as_path()]);
        let _unfinished = File::create(folder.join("b")).unwrap();
        fs::remove_file(&file).unwrap();
        assert_eq!(next(watcher)[0], folder);
    });
}
