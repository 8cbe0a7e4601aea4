//! The index of all stored edges, which workers read in place and successive queries share.

use std::collections::BTreeSet;
use std::mem::take;
use std::ops::Range;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use foldhash::{HashMap, HashSet};

use super::grouped_edges::{GroupedEdges, slot};
use crate::ir::Input;
use crate::model::{Edge, Label, SetId};
use crate::store::Change;

/// An overlay may have this many edges, or one for every [`BASE_PER_OVERLAY`] of the base. Past
/// that, a new table costs no more than the changes did.
const SMALL_OVERLAY: usize = 1 << 10;
const BASE_PER_OVERLAY: usize = 16;

/// What a store holds, but for its occurrences. A clone is cheap, and sees no later change.
#[derive(Clone)]
pub(crate) struct EdgeTable {
    base: Arc<GroupedEdges>,
    overlay: Arc<Overlay>,
}

/// All that a change alters.
#[derive(Clone, Default)]
struct Overlay {
    /// The edges that the base lacks, and those that it has in error.
    added: BTreeSet<Edge>,
    removed: HashSet<Edge>,
    /// At least the sets of both.
    edited: HashSet<SetId>,
    /// By slot, the sets of each of [`EdgeTable::INPUTS`].
    inputs: [FixedBitSet; 3],
    /// How many edges have each label, and whether their member is `{}`. Atoms do not count.
    label_uses: HashMap<(Label, bool), u32>,
}

impl EdgeTable {
    /// The inputs that are sets of sets. A table holds them along with the edges.
    pub(super) const INPUTS: [Input; 3] = [Input::Named, Input::Repeating, Input::Unread];

    /// Takes all but the occurrences out of `data`, which is a change from nothing.
    pub(crate) fn take_from(data: &mut Change) -> Self {
        let (base, mut overlay) = (GroupedEdges::new(take(&mut data.added)), Overlay::default());
        for run in base.edges().chunk_by(|one, next| label_use(one) == label_use(next)) {
            overlay.count(&run[0], run.len() as i32);
        }
        let inputs = [&mut data.named, &mut data.repeating, &mut data.stubbed].map(take);
        for (slots, sets) in overlay.inputs.iter_mut().zip(inputs) {
            slots.grow(sets.iter().map(|&set| slot(set) + 1).max().unwrap_or(0));
            sets.into_iter().for_each(|set| slots.insert(slot(set)));
        }
        Self { base: Arc::new(base), overlay: Arc::new(overlay) }
    }

    pub(crate) fn len(&self) -> usize {
        let Self { base, overlay } = self;
        base.edges().len() + base.atoms().len() + overlay.added.len() - overlay.removed.len()
    }

    /// Whether it is better to make a new table than to apply `change` to this one.
    pub(crate) fn is_outgrown_by(&self, change: &Change) -> bool {
        let Overlay { added, removed, edited, .. } = &*self.overlay;
        let held = edited.len().max(added.len() + removed.len());
        held + change.added.len() + change.removed.len()
            > SMALL_OVERLAY.max(self.len() / BASE_PER_OVERLAY)
    }

    pub(crate) fn apply(&mut self, change: &Change) {
        if change.is_empty() {
            return;
        }
        let overlay = Arc::make_mut(&mut self.overlay);
        for edge in &change.removed {
            if !overlay.added.remove(edge) {
                overlay.removed.insert(*edge);
            }
            overlay.edited.insert(edge.set);
            overlay.count(edge, -1);
        }
        for edge in &change.added {
            if !overlay.removed.remove(edge) {
                overlay.added.insert(*edge);
            }
            overlay.edited.insert(edge.set);
            overlay.count(edge, 1);
        }
        let inputs = [
            (&change.unnamed, &change.named),
            (&change.unrepeating, &change.repeating),
            (&change.unstubbed, &change.stubbed),
        ];
        for (slots, (gone, come)) in overlay.inputs.iter_mut().zip(inputs) {
            gone.iter().for_each(|&set| slots.remove(slot(set)));
            slots.grow(come.iter().map(|&set| slot(set) + 1).max().unwrap_or(0));
            come.iter().for_each(|&set| slots.insert(slot(set)));
        }
    }

    /// Lends the edges of `set`, narrowed by a label, and under a label by a member.
    #[inline]
    pub(super) fn with_edges(
        &self,
        set: SetId,
        label: Option<Label>,
        member: Option<SetId>,
        mut read: impl FnMut(&Edge),
    ) {
        if let Some(own) = set.as_atom() {
            if label.is_none_or(|label| label == own && member.is_none_or(|it| it == SetId::EMPTY))
            {
                read(&atom_edge(own));
            }
            return;
        }
        let (edges, overlay) = (self.base.of(set, label, member), &*self.overlay);
        if overlay.edited.contains(&set) {
            let kept = edges.iter().filter(|edge| !overlay.removed.contains(edge));
            kept.chain(overlay.added_to(set, label, member)).for_each(read);
        } else {
            edges.iter().for_each(read);
        }
    }

    /// Prepares for scans of `labels`, all at the cost of one.
    pub(super) fn index_labels(&self, labels: impl IntoIterator<Item = Label>) {
        self.base.index_labels(labels);
    }

    /// Lends one worker's part of the edges that have a given stored set and label. `share` gives
    /// that worker's part of a list of some length.
    pub(super) fn scan(
        &self,
        (set, label): (Option<SetId>, Option<Label>),
        share: impl Fn(usize) -> Range<usize>,
        mut read: impl FnMut(&Edge),
    ) {
        let (Self { base, overlay }, takes_rest) = (self, !share(1).is_empty());
        let mut read_kept = |edge: &Edge| {
            if !overlay.removed.contains(edge) {
                read(edge);
            }
        };
        match (set, label) {
            (Some(set), _) => {
                let edges = base.of(set, label, None);
                edges[share(edges.len())].iter().for_each(read_kept);
                return overlay.added_to(set, label, None).filter(|_| takes_rest).for_each(read);
            }
            (None, Some(label)) => {
                let positions = base.positions(label);
                let positions = positions[share(positions.len())].iter();
                positions.for_each(|&at| read_kept(&base.edges()[at as usize]));
                if takes_rest && base.atoms().contains(&label) {
                    read_kept(&atom_edge(label));
                }
            }
            (None, None) => {
                base.edges()[share(base.edges().len())].iter().for_each(&mut read_kept);
                let atoms = base.atoms()[share(base.atoms().len())].iter();
                atoms.for_each(|&label| read_kept(&atom_edge(label)));
            }
        }
        if takes_rest {
            let added = overlay.added.iter();
            added.filter(|edge| label.is_none_or(|label| label == edge.label)).for_each(read);
        }
    }

    /// Whether `set` is in `input`, which is one of [`Self::INPUTS`].
    #[inline]
    pub(super) fn is_in(&self, input: Input, set: SetId) -> bool {
        set.as_stored().is_some_and(|slot| self.slots(input).contains(slot as usize))
    }

    /// The sets in `input`, which is one of [`Self::INPUTS`].
    pub(super) fn sets(&self, input: Input) -> impl Iterator<Item = SetId> {
        self.slots(input).ones().map(|slot| SetId::stored(slot as u32))
    }

    #[inline]
    fn slots(&self, input: Input) -> &FixedBitSet {
        let at = Self::INPUTS.iter().position(|held| *held == input);
        &self.overlay.inputs[at.expect("the input is one that a table holds")]
    }

    pub(crate) fn has_label(&self, label: Label) -> bool {
        let (Self { base, overlay }, atom) = (self, atom_edge(label));
        [false, true].iter().any(|&is_value| overlay.label_uses.contains_key(&(label, is_value)))
            || overlay.added.contains(&atom)
            || !overlay.removed.contains(&atom) && base.atoms().contains(&label)
    }

    /// The labels in stored sets whose member is `{}`, or else those whose member is not.
    pub(crate) fn labels(&self, of_values: bool) -> impl Iterator<Item = Label> {
        let uses = self.overlay.label_uses.keys();
        uses.filter(move |(_, is_value)| *is_value == of_values).map(|&(label, _)| label)
    }

    /// The label of each atom.
    pub(crate) fn atoms(&self) -> impl Iterator<Item = Label> {
        let Self { base, overlay } = self;
        let kept = base.atoms().iter().filter(|&&it| !overlay.removed.contains(&atom_edge(it)));
        kept.copied().chain(overlay.added.iter().map_while(|edge| edge.set.as_atom()))
    }
}

impl Overlay {
    fn added_to(
        &self,
        set: SetId,
        label: Option<Label>,
        member: Option<SetId>,
    ) -> impl Iterator<Item = &Edge> {
        let member = label.and(member);
        let first = Edge {
            set,
            label: label.unwrap_or(Label::LEAST),
            member: member.unwrap_or(SetId::LEAST),
        };
        self.added.range(first..).take_while(move |edge| {
            edge.set == set
                && label.is_none_or(|label| label == edge.label)
                && member.is_none_or(|member| member == edge.member)
        })
    }

    fn count(&mut self, edge: &Edge, step: i32) {
        if edge.set.as_atom().is_none() && edge.label.owner().is_none() {
            let uses = self.label_uses.entry(label_use(edge)).or_default();
            *uses = uses.wrapping_add_signed(step);
            if *uses == 0 {
                self.label_uses.remove(&label_use(edge));
            }
        }
    }
}

fn label_use(edge: &Edge) -> (Label, bool) {
    (edge.label, edge.member == SetId::EMPTY)
}

fn atom_edge(label: Label) -> Edge {
    Edge { set: SetId::atom(label), label, member: SetId::EMPTY }
}
