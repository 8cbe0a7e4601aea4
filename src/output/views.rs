//! The results of a watch as they were last reported, and how each epoch changes them.

use std::io;

use super::set_view::Difference;
use super::table::RowDifference;
use super::{Outcome, ResultValue, SetView, TableView, Update};
use crate::model::SetId;
use crate::store::{Layout, Naming, Store};

#[derive(Clone)]
enum ResultView {
    Boolean(bool),
    Set(Box<SetView>),
    Table(Box<TableView>),
}

/// How an epoch has changed what stands under one query number.
pub(crate) enum ResultChange<'a> {
    /// With the set that stood there before, if one did.
    Boolean(bool, Option<&'a SetView>),
    Set {
        /// Has the names of the removed edges.
        former: &'a SetView,
        view: &'a SetView,
        difference: &'a Difference,
        /// Whether it is the same query as before, with the same root.
        is_in_place: bool,
    },
    Table {
        view: &'a TableView,
        difference: &'a RowDifference,
        /// Whether it is the same query as before.
        is_in_place: bool,
    },
    /// A table loses its rows, and is then withdrawn.
    Emptied(&'a TableView, &'a RowDifference),
    Withdrawn(Option<&'a SetView>),
}

/// The result under each query number.
pub(crate) struct ResultViews {
    pub(super) naming: Naming,
    views: Vec<Option<ResultView>>,
}

impl ResultViews {
    pub(crate) fn new(naming: Naming) -> Self {
        Self { naming, views: Vec::new() }
    }

    /// Takes in an epoch, and tells `listener` of each result that differs, with its index. For a
    /// query that has kept its number, the work follows the size of the update.
    pub(crate) fn update(
        &mut self,
        outcomes: Vec<Outcome>,
        stored: &Store,
        mut listener: impl FnMut(usize, ResultChange<'_>) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut before = std::mem::take(&mut self.views);
        for (at, Outcome { previous, update }) in outcomes.into_iter().enumerate() {
            let is_in_place = previous == Some(at);
            let own = previous.and_then(|previous| match is_in_place {
                true => before[previous].take(),
                false => before[previous].clone(),
            });
            let replaced = before.get(at).and_then(Option::as_ref);
            // A table follows on only from one with the same columns.
            let columns =
                if let Update::Table(it) = &update { Some(it.layout.column_names()) } else { None };
            let is_alike =
                replaced.is_none_or(|it| it.as_table().map(TableView::columns) == columns);
            if !is_alike {
                withdraw(replaced, |change| listener(at, change))?;
            }
            let replaced = replaced.filter(|_| is_alike);
            let replaced_set = replaced.and_then(ResultView::as_set);
            self.views.push(Some(match update {
                Update::Table(update) => {
                    let mut view = match own {
                        Some(ResultView::Table(view)) => view,
                        _ => Box::new(TableView::new(update.layout.clone())),
                    };
                    let mut difference = view.apply(&update, stored, &self.naming);
                    if !is_in_place && (previous.is_some() || replaced.is_some()) {
                        let shown =
                            replaced.and_then(ResultView::as_table).map(TableView::shown_rows);
                        difference = RowDifference::between(
                            shown.unwrap_or_default(),
                            view.value(stored).rows,
                        );
                    }
                    if !is_in_place || difference.has_rows() || difference.has_moves {
                        listener(
                            at,
                            ResultChange::Table {
                                view: &view,
                                difference: &difference,
                                is_in_place,
                            },
                        )?;
                    }
                    ResultView::Table(view)
                }
                Update::Boolean(value) => {
                    let value =
                        value.or(own.as_ref().and_then(ResultView::as_boolean)).unwrap_or(false);
                    let shown = if is_in_place { own.as_ref() } else { replaced };
                    if shown.and_then(ResultView::as_boolean) != Some(value) {
                        listener(at, ResultChange::Boolean(value, replaced_set))?;
                    }
                    ResultView::Boolean(value)
                }
                Update::Set { root, added, removed } => {
                    let mut view = match own {
                        Some(ResultView::Set(view)) => view,
                        _ => Box::new(SetView::new(root.unwrap_or(SetId::EMPTY))),
                    };
                    let former_root = view.root;
                    let applied =
                        view.apply(root, (added, removed), |set| self.naming.spell(stored, set));
                    let since = match (is_in_place, replaced_set, previous) {
                        (false, Some(former), _) => Some(view.since(former)),
                        (false, None, Some(_)) => Some(view.since(&SetView::new(view.root))),
                        _ => None,
                    };
                    let difference = since.as_ref().unwrap_or(&applied);
                    let shown_root = if is_in_place {
                        Some(former_root)
                    } else {
                        replaced_set.map(|it| it.root)
                    };
                    let keeps_root = shown_root == Some(view.root);
                    if !(keeps_root && difference.is_empty()) {
                        let (former, is_in_place) =
                            (replaced_set.unwrap_or(&view), is_in_place && keeps_root);
                        listener(
                            at,
                            ResultChange::Set { former, view: &view, difference, is_in_place },
                        )?;
                    }
                    view.forget_names(former_root, &applied);
                    ResultView::Set(view)
                }
            }));
        }
        before
            .iter()
            .enumerate()
            .skip(self.views.len())
            .try_for_each(|(at, view)| withdraw(view.as_ref(), |change| listener(at, change)))
    }

    pub(crate) fn len(&self) -> usize {
        self.views.len()
    }

    /// The result with this index, in full.
    pub(crate) fn value(&self, at: usize, store: &Store) -> Option<ResultValue> {
        Some(match self.views.get(at)?.as_ref()? {
            &ResultView::Boolean(value) => ResultValue::Boolean(value),
            ResultView::Table(view) => ResultValue::Table(view.value(store)),
            ResultView::Set(view) => {
                ResultValue::Set(Layout::new(&view.snapshot(store, &self.naming), store.labels()))
            }
        })
    }
}

fn withdraw(
    view: Option<&ResultView>,
    mut listener: impl FnMut(ResultChange<'_>) -> io::Result<()>,
) -> io::Result<()> {
    if let Some(view) = view.and_then(ResultView::as_table) {
        let difference = &RowDifference { removed: view.shown_rows(), ..RowDifference::default() };
        listener(ResultChange::Emptied(view, difference))?;
    }
    listener(ResultChange::Withdrawn(view.and_then(ResultView::as_set)))
}

impl ResultView {
    fn as_table(&self) -> Option<&TableView> {
        if let Self::Table(view) = self { Some(view) } else { None }
    }

    fn as_boolean(&self) -> Option<bool> {
        if let Self::Boolean(value) = self { Some(*value) } else { None }
    }

    fn as_set(&self) -> Option<&SetView> {
        if let Self::Set(view) = self { Some(view) } else { None }
    }
}
