//! Finds the paths of an outline.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use foldhash::HashMap;

use crate::model::{Label, Labels, SetId};
use crate::store::SetSource;

/// More labels than this side by side, if they hardly repeat, are keys and not field names.
const MAX_FIELDS: usize = 50;

const EXAMPLES: usize = 2;

/// The path of no steps.
pub(crate) const START: usize = 0;

pub(crate) struct Outline {
    pub(super) paths: Vec<Path>,
}

#[derive(Default)]
pub(super) struct Path {
    pub(super) step: Step,
    pub(super) parent: usize,
    depth: usize,
    /// The elements that the last step matches.
    pub(super) count: usize,
    /// The labels that lead to nothing but `{}`: text, and the labels of atoms.
    pub(super) values: Sample,
    pub(super) below: Below,
}

#[derive(Default)]
pub(super) enum Step {
    #[default]
    Start,
    Label(String),
    Any(Sample),
}

pub(super) enum Below {
    Paths(Vec<usize>),
    /// Other paths have opened its sets, and this one the most.
    Elsewhere(usize),
    TooDeep,
}

impl Default for Below {
    fn default() -> Self {
        Self::Paths(Vec::new())
    }
}

/// How many different labels there are, and the most frequent of them.
#[derive(Default, serde::Serialize)]
pub(super) struct Sample {
    pub(super) distinct: usize,
    pub(super) examples: Vec<String>,
}

/// The elements of some sets that have one label.
#[derive(Default)]
struct Group {
    count: usize,
    /// Without `{}`.
    members: Vec<SetId>,
}

struct Explorer<'a, S> {
    sets: &'a S,
    labels: &'a Labels,
    paths: Vec<Path>,
    /// The path that first opened each set.
    openers: HashMap<SetId, usize>,
    pending: BinaryHeap<Pending>,
}

/// How much a path looks like the home of the sets that it reaches, atoms aside.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Priority {
    /// Nothing can refer to a set without a name.
    is_anonymous: bool,
    /// It reaches no set twice, and none that is open already.
    is_list: bool,
    unopened: usize,
}

/// Ordered so that the greatest is the next to be opened.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Pending {
    /// As last seen. It can only weaken.
    priority: Priority,
    depth: Reverse<usize>,
    path: Reverse<usize>,
    reached: Vec<SetId>,
}

impl Outline {
    pub(crate) fn new(
        sets: &impl SetSource,
        labels: &Labels,
        start: SetId,
        max_depth: usize,
    ) -> Self {
        let (paths, openers) = (vec![Path::default()], HashMap::default());
        let mut explorer = Explorer { sets, labels, paths, openers, pending: BinaryHeap::new() };
        explorer.open(START, &[start]);
        while let Some(next) = explorer.pending.pop() {
            explorer.visit(next, max_depth);
        }
        Self { paths: explorer.paths }
    }
}

impl<S: SetSource> Explorer<'_, S> {
    fn visit(&mut self, next: Pending, max_depth: usize) {
        let Reverse(path) = next.path;
        let (atoms, others): (Vec<SetId>, Vec<SetId>) =
            next.reached.iter().partition(|set| set.as_atom().is_some());
        let unopened = others.iter().filter(|set| !self.openers.contains_key(set)).count();
        if unopened < next.priority.unopened {
            let priority = Priority { is_list: false, unopened, ..next.priority };
            return self.pending.push(Pending { priority, ..next });
        }
        if unopened > 0 && next.depth.0 < max_depth {
            return self.open(path, &next.reached);
        }
        self.paths[path].values = self.sample(self.groups(&atoms).iter());
        if unopened > 0 {
            self.paths[path].below = Below::TooDeep;
        } else if let Some(opener) = self.main_opener(&others) {
            self.paths[path].below = Below::Elsewhere(opener);
        }
    }

    fn main_opener(&self, sets: &[SetId]) -> Option<usize> {
        let mut shares: HashMap<usize, usize> = HashMap::default();
        sets.iter().for_each(|set| *shares.entry(self.openers[set]).or_default() += 1);
        shares.into_iter().max_by_key(|&(path, share)| (share, Reverse(path))).map(|(path, _)| path)
    }

    fn groups(&self, reached: &[SetId]) -> Vec<(Label, Group)> {
        let mut groups: HashMap<Label, Group> = HashMap::default();
        for (label, member) in reached.iter().flat_map(|&set| self.sets.elements(set)) {
            let group = groups.entry(label).or_default();
            group.count += 1;
            group.members.extend(Some(member).filter(|&member| member != SetId::EMPTY));
        }
        groups.into_iter().collect()
    }

    fn open(&mut self, path: usize, reached: &[SetId]) {
        for &set in reached.iter().filter(|set| set.as_atom().is_none()) {
            self.openers.entry(set).or_insert(path);
        }
        let (values, fields): (Vec<_>, Vec<_>) = (self.groups(reached).into_iter())
            .partition(|(_, group)| group.members.is_empty() && path != START);
        self.paths[path].values = self.sample(values.iter());
        let elements: usize = fields.iter().map(|(_, group)| group.count).sum();
        let steps = if fields.len() > MAX_FIELDS && elements < 2 * fields.len() {
            let step = Step::Any(self.sample(fields.iter().chain(&values)));
            let count = elements + values.iter().map(|(_, group)| group.count).sum::<usize>();
            let members = fields.into_iter().flat_map(|(_, group)| group.members).collect();
            vec![(step, Group { count, members })]
        } else {
            let mut fields: Vec<_> =
                fields.into_iter().map(|(label, group)| (self.labels.text(label), group)).collect();
            fields.sort_unstable_by(|(one, _), (other, _)| one.cmp(other));
            fields.into_iter().map(|(text, group)| (Step::Label(text), group)).collect()
        };
        let longer = steps.into_iter().map(|(step, group)| self.extend(path, step, group));
        self.paths[path].below = Below::Paths(longer.collect());
    }

    fn extend(&mut self, parent: usize, step: Step, Group { count, mut members }: Group) -> usize {
        let (path, depth) = (self.paths.len(), self.paths[parent].depth + 1);
        self.paths.push(Path { step, parent, depth, count, ..Path::default() });
        let is_compound = |set: &&SetId| set.as_atom().is_none();
        let arrivals = members.iter().filter(is_compound).count();
        // Atoms by themselves are never opened, and their repeats tell which values are frequent.
        if arrivals > 0 {
            members.sort_unstable();
            members.dedup();
        }
        let unopened = members.iter().filter(is_compound).count();
        let is_anonymous = members.iter().all(|&set| self.sets.name(set).is_none());
        self.pending.push(Pending {
            priority: Priority { is_anonymous, is_list: unopened == arrivals, unopened },
            depth: Reverse(depth),
            path: Reverse(path),
            reached: members,
        });
        path
    }

    /// Ties go by text, so that the sample does not depend on the order of the data.
    fn sample<'g>(&self, groups: impl Iterator<Item = &'g (Label, Group)>) -> Sample {
        let (mut distinct, mut best) = (0, Vec::<(Reverse<usize>, String)>::new());
        for (label, group) in groups {
            distinct += 1;
            self.labels.with_text(*label, |text| {
                let rank = (Reverse(group.count), text);
                let place = best.partition_point(|(count, own)| (*count, own.as_str()) < rank);
                if place < EXAMPLES {
                    best.insert(place, (rank.0, text.to_owned()));
                    best.truncate(EXAMPLES);
                }
            });
        }
        Sample { distinct, examples: best.into_iter().map(|(_, text)| text).collect() }
    }
}
