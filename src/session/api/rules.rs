//! Datalog whose results follow the facts that a program inserts and removes.

use std::fmt;
use std::path::{Path, PathBuf};

use super::{Error, FactChange, Options, Value};
use crate::datalog::{CheckedRules, OutputMode};
use crate::model::{Location, Source, with_deep_stack};
use crate::session::findings::ValueError;
use crate::session::{
    MaintainedView, RuleOptions, RuleWatch, SessionError, Settings, Timings, Upkeep,
};

/// A Datalog program, in either dialect, whose outputs are kept current as its facts change.
///
/// Facts can be given to each relation that has an `.input`, or has no rules. They take effect at
/// the next [`commit`](Self::commit). Dropping it ends its threads.
///
/// ```
/// use hyperdelta::{Options, Rules, Value};
///
/// let text = "
///     .decl road(from: symbol, to: symbol, km: number)
///     .decl trip(to: symbol, km: number)
///     .output trip
///     trip(to, km) :- road(\"Ash\", to, km).
///     trip(to, far + km) :- trip(stop, far), road(stop, to, km).
///     trip(to, long) <= trip(to, short) :- short < long.";
/// let mut rules = Rules::compile(text, Options::new())?;
/// for (from, to, km) in [("Ash", "Elm", 2), ("Elm", "Oak", 3), ("Ash", "Oak", 9)] {
///     rules.insert("road", &[from.into(), to.into(), km.into()])?;
/// }
/// assert_eq!(rules.commit()?.len(), 2);
///
/// rules.remove("road", &["Elm".into(), "Oak".into(), 3.into()])?;
/// let changes = rules.commit()?;
/// let kms: Vec<_> = changes.iter().map(|it| (it.is_added(), &it.values()[1])).collect();
/// assert_eq!(kms, [(false, &Value::Number(5)), (true, &Value::Number(9))]);
/// # Ok::<(), hyperdelta::Error>(())
/// ```
pub struct Rules {
    watch: RuleWatch,
}

impl Rules {
    /// Compiles `text`, whose includes start from the directory of `options`.
    pub fn compile(text: &str, options: Options) -> Result<Self, Error> {
        Self::start(options, |options, settings| {
            let source =
                Source::new("<text>", text.to_owned(), Location::within(&settings.directory));
            options.check(&source, settings, &mut Vec::new())
        })
    }

    /// Compiles a file.
    pub fn compile_file(path: impl AsRef<Path>, options: Options) -> Result<Self, Error> {
        Self::start(options, |options, settings| {
            options.read(path.as_ref(), settings, &mut Vec::new())
        })
    }

    fn start(
        options: Options,
        check: impl FnOnce(&RuleOptions, &Settings) -> Result<CheckedRules, SessionError>,
    ) -> Result<Self, Error> {
        let Options { settings, facts: fact_directory, .. } = options.resolved().map_err(Error)?;
        let options =
            RuleOptions { upkeep: Upkeep::Stream, fact_directory, ..RuleOptions::default() };
        let rules = check(&options, &settings).map_err(Error)?;
        let mut watch = RuleWatch::new(PathBuf::new(), options, settings);
        watch.revise(&rules);
        watch.read_facts(&[]).map(|()| Self { watch }).map_err(Error)
    }

    /// Adds a fact, unless it is there. Each value is read as its column's type, as in a file.
    pub fn insert(&mut self, relation: &str, values: &[Value]) -> Result<(), Error> {
        self.set(relation, values, true)
    }

    /// Takes a fact away, if it is there.
    pub fn remove(&mut self, relation: &str, values: &[Value]) -> Result<(), Error> {
        self.set(relation, values, false)
    }

    fn set(&mut self, relation: &str, values: &[Value], is_present: bool) -> Result<(), Error> {
        let texts = Vec::from_iter(values.iter().map(Value::to_string));
        let is_deep = texts.iter().any(|text| text.len() > 500 && text.starts_with(['[', '$']));
        let mut set = || self.watch.set_fact(relation, &texts, is_present);
        let done = if is_deep { with_deep_stack(set) } else { set() };
        done.map_err(|message| Error(ValueError(message).into()))
    }

    /// Evaluates what has changed, and gives the rows that the `.output` relations have lost, and
    /// then those that they have gained. The first call gives all rows.
    ///
    /// After an error of a value, such as a division by zero, the facts can be mended, and the next
    /// call that succeeds tells of all since the last. After a limit is passed, every call fails.
    pub fn commit(&mut self) -> Result<Vec<FactChange>, Error> {
        let changes = self.watch.advance(&[], &mut Timings::default()).map_err(Error)?.output;
        Ok(self.watch.show(changes, |views, store| {
            let ([before, now], mut changes) = (views.spellers(store), Vec::new());
            let differences =
                || views.differences().iter().filter(|it| it.relation.mode == OutputMode::Rows);
            for it in differences() {
                changes.extend(
                    it.removed().map(|row| FactChange::of(&it.relation, row, before, false)),
                );
            }
            for it in differences() {
                changes.extend(it.added().map(|row| FactChange::of(&it.relation, row, now, true)));
            }
            changes
        }))
    }

    /// The rows of an `.output` relation at the last commit that succeeded, in no order.
    pub fn rows(&self, relation: &str) -> Option<Vec<Vec<Value>>> {
        let (views, store) = self.watch.views();
        let relation =
            views.relations().find(|it| it.name == relation && it.mode == OutputMode::Rows)?;
        Some(
            views
                .rows(relation)?
                .map(|row| Value::of_row(relation, row, views.spellers(store)[1]))
                .collect(),
        )
    }

    /// What has seemed wrong since the last call, though it was no error.
    pub fn take_warnings(&mut self) -> Vec<String> {
        self.watch.take_warnings()
    }
}

impl fmt::Debug for Rules {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Rules").finish_non_exhaustive()
    }
}
