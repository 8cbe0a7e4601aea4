//! Shows a person the elements that a result has gained and lost.
//!
//! Every search and preview here has a fixed budget, so the cost follows the size of the change.

use std::collections::{BTreeMap, VecDeque};
use std::io::{self, Write};

use foldhash::{HashMap, HashSet};

use super::SetView;
use super::heading::Heading;
use super::set_view::{Difference, elements};
use crate::model::{AtomText, Edge, Label, LabelText, Labels, SetId};
use crate::store::RESULT;

/// How many elements, at any depth, the line for an added or removed member shows.
const PREVIEW_ELEMENTS: usize = 32;
/// How many are shown of the set that changed, to tell it from its siblings.
const HINT_ELEMENTS: usize = 4;
/// How many edges the search for a path from the root looks at.
const PATH_EDGES: usize = 256;

pub(super) fn write(
    out: &mut impl Write,
    Heading { epoch, query }: Heading,
    view: &SetView,
    difference: &Difference,
    labels: &Labels,
) -> io::Result<()> {
    let no_difference = Difference::default();
    let now = Previewer { view, undo: &no_difference, labels };
    let before = Previewer { view, undo: difference, labels };
    // The edges inside a member that came or went are part of that member's line.
    let lost_a_holder: HashSet<_> = difference.removed.iter().map(|edge| edge.member).collect();
    let mut stays = HashMap::default();
    let mut stays = |member: SetId| {
        let is_old = |(label, set)| !difference.added.contains(&Edge { set, label, member });
        *stays.entry(member).or_insert_with(|| {
            member == view.root
                || view.holds(member)
                    && (lost_a_holder.contains(&member) || view.holders(member).any(is_old))
        })
    };
    let mut changes: BTreeMap<SetId, BTreeMap<String, Signs>> = BTreeMap::new();
    for (edges, previewer, added) in
        [(&difference.removed, &before, false), (&difference.added, &now, true)]
    {
        for edge in edges.iter().filter(|edge| stays(edge.set)) {
            let mut budget = PREVIEW_ELEMENTS;
            let text = previewer.element(edge.label, edge.member, &mut vec![edge.set], &mut budget);
            let signs = changes.entry(edge.set).or_default().entry(text).or_default();
            *(if added { &mut signs.added } else { &mut signs.removed }) = true;
        }
    }

    let mut groups = Vec::new();
    for (set, mut lines) in changes {
        // An element that was replaced by its like is no news.
        lines.retain(|text, signs| signs.added != signs.removed || text.contains('…'));
        if !lines.is_empty() {
            groups.push(((set != view.root).then(|| now.place(set)), lines));
        }
    }
    groups.sort_by(|a, b| a.0.cmp(&b.0));
    if !groups.is_empty() {
        writeln!(out, "-- epoch {epoch}, query {query}")?;
    }
    for (place, lines) in groups {
        let indent = if place.is_some() { "  " } else { "" };
        if let Some(place) = place {
            writeln!(out, "in {place}")?;
        }
        for (text, _) in lines.iter().filter(|(_, signs)| signs.removed) {
            writeln!(out, "{indent}- {text}")?;
        }
        for (text, _) in lines.iter().filter(|(_, signs)| signs.added) {
            writeln!(out, "{indent}+ {text}")?;
        }
    }
    Ok(())
}

#[derive(Default)]
struct Signs {
    added: bool,
    removed: bool,
}

/// Spells sets on one line, as they are with the difference `undo` taken back.
struct Previewer<'a> {
    view: &'a SetView,
    undo: &'a Difference,
    labels: &'a Labels,
}

impl Previewer<'_> {
    fn elements(&self, set: SetId) -> impl Iterator<Item = (Label, SetId)> {
        let is_old =
            move |&(label, member): &_| !self.undo.added.contains(&Edge { set, label, member });
        elements(&self.undo.removed, set).chain(elements(&self.view.edges, set).filter(is_old))
    }

    fn label(&self, label: Label) -> String {
        self.labels.with_text(label, |text| LabelText(text).to_string())
    }

    /// `around` holds the sets that are open, to cut cycles short.
    fn element(
        &self,
        label: Label,
        member: SetId,
        around: &mut Vec<SetId>,
        budget: &mut usize,
    ) -> String {
        format!("{}:{}", self.label(label), self.set(member, around, budget))
    }

    fn set(&self, set: SetId, around: &mut Vec<SetId>, budget: &mut usize) -> String {
        if let Some(name) = self.view.name(set) {
            return name.to_owned();
        }
        let mut elements: Vec<_> = self.elements(set).take(PREVIEW_ELEMENTS + 1).collect();
        let is_empty = |set| self.view.name(set).is_none() && self.elements(set).next().is_none();
        match elements[..] {
            [] => return "{}".to_owned(),
            [(label, member)] if is_empty(member) => {
                return self.labels.with_text(label, |text| AtomText(text).to_string());
            }
            _ if *budget == 0 || around.contains(&set) => return "{…}".to_owned(),
            _ => {}
        }
        elements.sort_by_cached_key(|&(label, _)| self.labels.text(label));
        let shown = elements.len().min(*budget);
        *budget -= shown;
        around.push(set);
        let spell = |&(label, member): &_| self.element(label, member, around, budget);
        let mut texts: Vec<_> = elements[..shown].iter().map(spell).collect();
        around.pop();
        texts.sort();
        texts.dedup();
        texts.extend((shown < elements.len()).then(|| "…".to_owned()));
        format!("{{ {} }}", texts.join(", "))
    }

    /// The labels on a shortest way from the root to `set`, and a glimpse of what it now holds.
    fn place(&self, set: SetId) -> String {
        let mut paths = VecDeque::from([(set, String::new())]);
        let mut seen = HashSet::from_iter([set]);
        let mut edges_left = PATH_EDGES;
        let mut path = String::new();
        while let Some((reached, below)) = paths.pop_front() {
            if reached == self.view.root {
                path = format!("{RESULT}{below}");
                break;
            }
            path = format!("…{below}");
            for (label, holder) in self.view.holders(reached).take(edges_left) {
                edges_left -= 1;
                if seen.insert(holder) {
                    paths.push_back((holder, format!("/{}{below}", self.label(label))));
                }
            }
        }
        format!("{path} = {}", self.set(set, &mut Vec::new(), &mut { HINT_ELEMENTS }))
    }
}
