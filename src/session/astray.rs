//! Warns of a step that looks for a label where it is not, though it is further down.

use std::collections::VecDeque;

use foldhash::HashSet;

use crate::delta::check::{Expectation, Route};
use crate::model::{Label, LabelText, PathStep, SetId, write_for};
use crate::store::Store;

/// How many elements one search may look at. Past that it warns of nothing.
const MAX_ELEMENTS: usize = 2_000_000;

pub(super) fn astray_warning(expectation: &Expectation, store: &Store) -> Option<String> {
    let Expectation { route, label, place, written } = expectation;
    let wanted = store.labels().find(label)?;
    let way = way_down(sets_without(route, wanted, store)?, wanted, store)?;
    let way: Vec<_> =
        way.into_iter().map(|it| PathStep(&store.labels().text(it)).to_string()).collect();
    let (step, way) = (PathStep(label), way.join("/"));
    let advice = match written {
        Some(start) => format!(
            "{}, or `{start}//{step}` for any depth",
            write_for(&format!("{start}/{way}"), &format!("{start}/{step}"))
        ),
        None => write_for(&way, &step.to_string()),
    };
    Some(format!(
        "{place}: the label {} is not where this step looks, but deeper; {advice}",
        LabelText(label)
    ))
}

/// Whether the step is known to match nothing.
pub(super) fn finds_nothing(Expectation { route, label, .. }: &Expectation, store: &Store) -> bool {
    store.labels().find(label).is_none_or(|wanted| sets_without(route, wanted, store).is_some())
}

/// The sets that `route` leads to, unless one of them may have `label`. Depth first, since in a
/// query that is right the very first one mostly has.
fn sets_without(route: &Route, label: Label, store: &Store) -> Option<Vec<SetId>> {
    let steps: Vec<_> = route
        .steps
        .iter()
        .map(|step| match &step.label {
            Some(text) => store.labels().find(text).map(|label| (Some(label), step.is_deep)),
            None => Some((None, step.is_deep)),
        })
        .collect::<Option<_>>()?;
    let (mut ends, mut seen, mut open) = (Vec::new(), HashSet::default(), Vec::new());
    let mut next = vec![(store.resolve(&route.root)?, 0)];
    for _ in 0..MAX_ELEMENTS {
        for (set, step) in next.drain(..).filter(|&state| seen.insert(state)) {
            if store.is_stub(set) {
                return None;
            }
            ends.extend((step == steps.len()).then_some(set));
            open.push((store.elements(set), step));
        }
        let Some((elements, step)) = open.last_mut() else { return Some(ends) };
        match (elements.next(), steps.get(*step)) {
            (None, _) => drop(open.pop()),
            (Some((own, _)), None) if own == label => return None,
            (Some(_), None) => {}
            (Some((own, member)), Some(&(wanted, is_deep))) => {
                next.extend((is_deep && member.as_atom().is_none()).then_some((member, *step)));
                next.extend(
                    wanted.is_none_or(|wanted| wanted == own).then_some((member, *step + 1)),
                );
            }
        }
    }
    None
}

/// The labels on a shortest way from any of `starts` to `label`. A word of a text is no such label.
fn way_down(starts: Vec<SetId>, label: Label, store: &Store) -> Option<Vec<Label>> {
    let mut seen = HashSet::from_iter(starts.iter().copied());
    let mut pending: VecDeque<_> = starts.into_iter().map(|set| (set, None)).collect();
    let mut steps: Vec<(Label, Option<usize>)> = Vec::new();
    while let Some((set, before)) = pending.pop_front().filter(|_| steps.len() < MAX_ELEMENTS) {
        for (own, member) in store.elements(set).filter(|&(_, member)| member != SetId::EMPTY) {
            steps.push((own, before));
            if own == label {
                let back =
                    std::iter::successors(steps.last(), |(_, before)| before.map(|at| &steps[at]));
                let mut way: Vec<_> = back.map(|&(label, _)| label).collect();
                way.reverse();
                return Some(way);
            }
            pending.extend(
                (member.as_atom().is_none() && seen.insert(member))
                    .then_some((member, Some(steps.len() - 1))),
            );
        }
    }
    None
}
