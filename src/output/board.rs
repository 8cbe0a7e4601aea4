//! The results that a watch has shown, and the writing of how each epoch changes them.

use std::io::{self, Write};

use super::view::{Difference, View};
use super::{Format, Layout, Naming, Sets, Whole, json_changes, text_changes};
use crate::engine::Update;
use crate::model::Labels;

/// What an epoch did to one query.
pub(crate) struct Outcome {
    /// The index that the query had in the epoch before. A new query's update is its whole result.
    pub(crate) previous: Option<usize>,
    pub(crate) update: Update,
}

#[derive(Clone)]
enum Shown {
    Boolean(bool),
    Set(Box<View>),
}

/// How an epoch has changed a result.
pub(crate) enum News<'a> {
    Boolean(bool),
    Set(&'a View, &'a Difference),
}

/// The result last shown under each query number.
pub(crate) struct Board {
    format: Format,
    naming: Naming,
    shown: Vec<Option<Shown>>,
}

/// Which result a piece of output is about. Queries count from 1.
#[derive(Clone, Copy)]
pub(super) struct Heading {
    pub(super) epoch: u64,
    pub(super) query: usize,
}

impl Board {
    pub(crate) fn new(format: Format, naming: Naming) -> Self {
        Self { format, naming, shown: Vec::new() }
    }

    /// Writes the results that have changed, and gives their indices.
    pub(crate) fn show(
        &mut self,
        out: &mut impl Write,
        epoch: u64,
        outcomes: Vec<Outcome>,
        (stored, labels): (&impl Sets, &Labels),
    ) -> io::Result<Vec<usize>> {
        let mut before = std::mem::take(&mut self.shown);
        let mut pen = Pen { out, format: self.format, naming: &self.naming, stored, labels };
        let mut changed = Vec::new();
        for (at, Outcome { previous, update }) in outcomes.into_iter().enumerate() {
            let heading = Heading { epoch, query: at + 1 };
            let in_place = if previous == Some(at) { before[at].take() } else { None };
            let (shown, differs) = match in_place {
                Some(shown) => pen.update(heading, shown, update)?,
                None => {
                    let moved = previous.and_then(|previous| before[previous].clone());
                    let shown = pen.updated_silently(moved, update);
                    let differs =
                        pen.replace(heading, before.get(at).and_then(Option::as_ref), &shown)?;
                    (shown, differs)
                }
            };
            changed.extend(differs.then_some(at));
            self.shown.push(Some(shown));
        }
        for (at, shown) in before.iter().enumerate().skip(self.shown.len()) {
            pen.withdraw(Heading { epoch, query: at + 1 }, shown.as_ref())?;
            changed.push(at);
        }
        Ok(changed)
    }

    /// Like [`Self::show`] for queries that keep their places, but tells instead of writing.
    pub(crate) fn tell(
        &mut self,
        outcomes: Vec<Outcome>,
        stored: &impl Sets,
        mut listener: impl FnMut(usize, News<'_>),
    ) {
        self.shown.resize(outcomes.len(), None);
        for (at, (outcome, slot)) in outcomes.into_iter().zip(&mut self.shown).enumerate() {
            let former = slot.take();
            *slot = Some(match outcome.update {
                Update::Boolean(value) => {
                    if !matches!(former, Some(Shown::Boolean(former)) if former == value) {
                        listener(at, News::Boolean(value));
                    }
                    Shown::Boolean(value)
                }
                Update::Set { root, added, removed } => {
                    let (mut view, is_new) = match former {
                        Some(Shown::Set(view)) => (view, false),
                        _ => (Box::new(View::new(root)), true),
                    };
                    let former_root = view.root;
                    let difference =
                        view.apply(root, (added, removed), |set| self.naming.spell(stored, set));
                    if is_new || view.root != former_root || !difference.is_empty() {
                        listener(at, News::Set(&view, &difference));
                    }
                    view.forget_names(former_root, &difference);
                    Shown::Set(view)
                }
            });
        }
    }

    /// Every result in full.
    pub(crate) fn results(
        &self,
        (stored, labels): (&impl Sets, &Labels),
    ) -> impl Iterator<Item = Whole> {
        self.shown.iter().flatten().map(move |shown| match shown {
            &Shown::Boolean(value) => Whole::Boolean(value),
            Shown::Set(view) => {
                Whole::Set(Layout::new(&view.snapshot(stored, &self.naming), labels))
            }
        })
    }

    /// Writes the result with this index in full, as text.
    pub(crate) fn write_text(
        &self,
        out: &mut impl Write,
        at: usize,
        (stored, labels): (&impl Sets, &Labels),
    ) -> io::Result<()> {
        match self.shown.get(at).and_then(Option::as_ref) {
            Some(&Shown::Boolean(value)) => Format::Text.write_boolean(out, at + 1, value),
            Some(Shown::Set(view)) => {
                let snapshot = view.snapshot(stored, &self.naming);
                Format::Text.write_sets(out, Some(at + 1), &snapshot, labels)
            }
            None => Ok(()),
        }
    }
}

struct Pen<'a, W, S> {
    out: &'a mut W,
    format: Format,
    naming: &'a Naming,
    stored: &'a S,
    labels: &'a Labels,
}

impl<W: Write, S: Sets> Pen<'_, W, S> {
    /// A query that has kept its number: the work follows the size of `update`.
    fn update(
        &mut self,
        heading: Heading,
        shown: Shown,
        update: Update,
    ) -> io::Result<(Shown, bool)> {
        match (shown, update) {
            (Shown::Set(mut view), Update::Set { root, added, removed }) => {
                let former_root = view.root;
                let difference =
                    view.apply(root, (added, removed), |set| self.naming.spell(self.stored, set));
                let same_root = view.root == former_root;
                let differs = !(same_root && difference.is_empty());
                match self.format {
                    _ if !differs => {}
                    Format::Text if same_root => {
                        text_changes::write(self.out, heading, &view, &difference, self.labels)?;
                    }
                    _ => self.set(heading, (&view, &view), &difference)?,
                }
                view.forget_names(former_root, &difference);
                Ok((Shown::Set(view), differs))
            }
            (former, update) => {
                let shown = self.updated_silently(None, update);
                let differs = self.replace(heading, Some(&former), &shown)?;
                Ok((shown, differs))
            }
        }
    }

    fn updated_silently(&self, shown: Option<Shown>, update: Update) -> Shown {
        match update {
            Update::Boolean(value) => Shown::Boolean(value),
            Update::Set { root, added, removed } => {
                let mut view = match shown {
                    Some(Shown::Set(view)) => view,
                    _ => Box::new(View::new(root)),
                };
                let former_root = view.root;
                let difference =
                    view.apply(root, (added, removed), |set| self.naming.spell(self.stored, set));
                view.forget_names(former_root, &difference);
                Shown::Set(view)
            }
        }
    }

    /// A number that passes to another result, or is used for the first time.
    fn replace(
        &mut self,
        heading: Heading,
        former: Option<&Shown>,
        shown: &Shown,
    ) -> io::Result<bool> {
        match (former, shown) {
            (Some(Shown::Boolean(former)), Shown::Boolean(value)) if former == value => {
                return Ok(false);
            }
            (Some(Shown::Set(former)), Shown::Set(view)) => {
                let difference = view.since(former);
                if difference.is_empty() && view.root == former.root {
                    return Ok(false);
                }
                self.set(heading, (former, view), &difference)?;
            }
            (_, Shown::Set(view)) => {
                let difference = Difference { added: view.edges.clone(), ..Difference::default() };
                self.set(heading, (view, view), &difference)?;
            }
            (_, &Shown::Boolean(value)) if self.format == Format::Json => {
                if matches!(former, Some(Shown::Set(_))) {
                    self.withdraw(heading, former)?;
                }
                json_changes::write_boolean(self.out, heading, value)?;
            }
            (_, &Shown::Boolean(value)) => {
                self.announce(heading, "")?;
                self.format.write_boolean(self.out, heading.query, value)?;
            }
        }
        Ok(true)
    }

    fn set(
        &mut self,
        heading: Heading,
        (former, view): (&View, &View),
        difference: &Difference,
    ) -> io::Result<()> {
        if self.format == Format::Json {
            return json_changes::write_set(
                self.out,
                heading,
                (former, view),
                difference,
                self.labels,
            );
        }
        self.announce(heading, "")?;
        let snapshot = view.snapshot(self.stored, self.naming);
        self.format.write_sets(self.out, Some(heading.query), &snapshot, self.labels)
    }

    fn withdraw(&mut self, heading: Heading, shown: Option<&Shown>) -> io::Result<()> {
        let view = match shown {
            Some(Shown::Set(view)) => Some(&**view),
            _ => None,
        };
        match self.format {
            Format::Json => json_changes::write_withdrawal(self.out, heading, view, self.labels),
            _ => self.announce(heading, ": withdrawn"),
        }
    }

    /// XML gets no heading, since nothing may stand before its declaration.
    fn announce(&mut self, Heading { epoch, query }: Heading, remark: &str) -> io::Result<()> {
        match self.format {
            Format::Text => writeln!(self.out, "-- epoch {epoch}, query {query}{remark}"),
            Format::Dot => writeln!(self.out, "// epoch {epoch}, query {query}{remark}"),
            Format::Edges => writeln!(self.out, "# epoch {epoch}, query {query}{remark}"),
            Format::Json | Format::Xml | Format::Aut => Ok(()),
        }
    }
}
