//! Decides what is written where: the order of elements, and which sets get an equation.

use foldhash::{HashMap, HashSet};

use super::Snapshot;
use super::order::sort_keys;
use super::snapshot::{Reference, Subject};
use crate::bisim::refine;
use crate::model::{Graph, Label, Labels, Vertex};

/// A result nests no deeper than this, and nothing is indented further.
pub(super) const MAX_NESTING: usize = 16;

/// How a member is written.
#[derive(Clone, Copy)]
pub(super) enum Form<'a> {
    Empty,
    Atom(&'a str),
    /// By the simple name of one of the equations.
    Local(&'a str),
    Foreign(&'a str),
    Nested,
}

/// A snapshot without repeated elements, in an order that depends only on its value and names.
pub(crate) struct Layout {
    /// Its labels are numerals that index `texts`, after one for each reference.
    graph: Graph,
    texts: Vec<String>,
    references: HashMap<Vertex, Reference>,
    equations: Vec<(String, Vertex)>,
    equation_of: HashMap<Vertex, usize>,
    pub(super) root_name: Option<String>,
}

impl Layout {
    pub(crate) fn new(snapshot: &Snapshot, labels: &Labels) -> Self {
        let references = snapshot.references.iter().cloned().collect();
        let (ranked, texts) = rank_labels(snapshot, &references, labels);
        let partition = refine(&ranked);
        let keys = sort_keys(&partition.quotient(&ranked));
        let behind_names = snapshot.opens_references.then(|| refine(&snapshot.graph));
        let equal = behind_names.as_ref().unwrap_or(&partition);

        let representatives = partition.representatives();
        let merged = |vertex| match snapshot.subject {
            Subject::Result => representatives[partition.class(vertex).index()],
            Subject::Database => vertex,
        };
        let mut edges = Vec::new();
        let mut own = Vec::new();
        for vertex in (0..snapshot.visible as u32).map(Vertex) {
            if merged(vertex) != vertex || references.contains_key(&vertex) {
                continue;
            }
            own.extend(ranked.elements(vertex).iter().map(|&(label, member)| {
                (label, equal.class(member), keys[partition.class(member).index()], member)
            }));
            own.sort_unstable();
            own.dedup_by_key(|&mut (label, class, ..)| (label, class));
            own.sort_unstable_by_key(|&(label, _, key, _)| (label, key));
            edges.extend(own.drain(..).map(|(label, .., member)| (vertex, label, merged(member))));
        }

        let equations: Vec<_> =
            snapshot.equations.iter().map(|(name, set)| (name.clone(), merged(*set))).collect();
        let mut layout = Self {
            graph: Graph::from_edges(ranked.len(), &edges),
            texts,
            references,
            equation_of: equations.iter().enumerate().map(|(at, (_, set))| (*set, at)).collect(),
            equations,
            root_name: snapshot.root_name.clone(),
        };
        layout.add_equations(snapshot.subject);
        layout
    }

    pub(super) fn equations(&self) -> impl Iterator<Item = (&str, Vertex)> {
        self.equations.iter().map(|(name, set)| (name.as_str(), *set))
    }

    pub(crate) fn elements(&self, set: Vertex) -> impl ExactSizeIterator<Item = (&str, Vertex)> {
        self.graph.elements(set).iter().map(|&(label, member)| (self.text(label), member))
    }

    /// The set of the first equation.
    pub(crate) fn root(&self) -> Vertex {
        self.equations[0].1
    }

    /// What the database calls a set of a result.
    pub(crate) fn set_name(&self, set: Vertex) -> Option<&str> {
        match self.references.get(&set) {
            Some(Reference::Local(name) | Reference::Foreign(name)) => Some(name),
            None => self.root_name.as_deref().filter(|_| set == self.root()),
        }
    }

    pub(super) fn form(&self, set: Vertex) -> Form<'_> {
        self.name(set).unwrap_or_else(|| self.form_of_elements(set))
    }

    /// The form that `set` would have without a name.
    pub(super) fn form_of_elements(&self, set: Vertex) -> Form<'_> {
        let is_empty = |set| self.graph.elements(set).is_empty() && self.name(set).is_none();
        match *self.graph.elements(set) {
            [] => Form::Empty,
            [(label, member)] if is_empty(member) => Form::Atom(self.text(label)),
            _ => Form::Nested,
        }
    }

    /// Every set that has its elements written, once: the equations, then breadth first.
    pub(super) fn opened_sets(&self) -> Vec<Vertex> {
        let mut sets: Vec<_> = self.equations().map(|(_, set)| set).collect();
        let mut seen = vec![false; self.graph.len()];
        sets.iter().chain(self.references.keys()).for_each(|set| seen[set.index()] = true);
        let mut next = 0;
        while let Some(&set) = sets.get(next) {
            let members = self.graph.elements(set).iter().map(|&(_, member)| member);
            sets.extend(
                members.filter(|member| !std::mem::replace(&mut seen[member.index()], true)),
            );
            next += 1;
        }
        sets
    }

    /// A bound on the vertices.
    pub(super) fn len(&self) -> usize {
        self.graph.len()
    }

    fn name(&self, set: Vertex) -> Option<Form<'_>> {
        match self.references.get(&set) {
            Some(Reference::Local(name)) => Some(Form::Local(name)),
            Some(Reference::Foreign(name)) => Some(Form::Foreign(name)),
            None => self.equation_of.get(&set).map(|&at| Form::Local(&self.equations[at].0)),
        }
    }

    fn text(&self, label: Label) -> &str {
        &self.texts[label.as_numeral().unwrap_or_default() as usize - self.references.len()]
    }

    /// Names the sets that are used twice, which cuts every cycle, and those that lie too deep.
    fn add_equations(&mut self, subject: Subject) {
        let mut uses = vec![0_u8; self.graph.len()];
        for set in self.opened_sets() {
            for (_, member) in self.graph.elements(set) {
                uses[member.index()] = uses[member.index()].saturating_add(1);
            }
        }
        let taken: HashSet<_> = self.equations.iter().map(|(name, _)| name.clone()).collect();
        let mut names = (1_u64..).map(|n| format!("s{n}")).filter(|name| !taken.contains(name));
        let mut stack = Vec::new();
        let mut next = 0;
        while let Some(&(_, defined)) = self.equations.get(next) {
            stack.extend(self.graph.elements(defined).iter().rev().map(|&(_, set)| (set, 1)));
            while let Some((set, depth)) = stack.pop() {
                if !matches!(self.form(set), Form::Nested) {
                    continue;
                }
                if uses[set.index()] > 1 || subject == Subject::Result && depth >= MAX_NESTING {
                    self.equation_of.insert(set, self.equations.len());
                    self.equations.extend(names.next().map(|name| (name, set)));
                } else {
                    let elements = self.graph.elements(set).iter().rev();
                    stack.extend(elements.map(|&(_, member)| (member, depth + 1)));
                }
            }
            next += 1;
        }
    }
}

/// The visible graph with each label replaced by its rank, and the texts in that order.
/// A reference holds one label that is its alone, so it equals nothing else and sorts by name.
fn rank_labels(
    snapshot: &Snapshot,
    references: &HashMap<Vertex, Reference>,
    labels: &Labels,
) -> (Graph, Vec<String>) {
    let numeral = |rank: usize| Label::numeral(rank as u32).expect("fewer labels than ids");
    let mut edges = Vec::new();
    for set in (0..snapshot.visible as u32).map(Vertex).filter(|set| !references.contains_key(set))
    {
        edges.extend(snapshot.graph.elements(set).iter().map(|&(label, to)| (set, label, to)));
    }
    let used: HashSet<_> = edges.iter().map(|&(_, label, _)| label).collect();
    let mut texts: Vec<_> = used.into_iter().map(|label| (labels.text(label), label)).collect();
    texts.sort_unstable();
    let ranks: HashMap<_, _> =
        texts.iter().zip(references.len()..).map(|(text, rank)| (text.1, numeral(rank))).collect();
    edges.iter_mut().for_each(|(_, label, _)| *label = ranks[label]);

    let mut names: Vec<_> = references.iter().map(|(&set, name)| (name, set)).collect();
    names.sort_unstable();
    let empty = Vertex(snapshot.visible as u32);
    edges.extend(names.iter().enumerate().map(|(rank, &(_, set))| (set, numeral(rank), empty)));
    let graph = Graph::from_edges(snapshot.visible + 1, &edges);
    (graph, texts.into_iter().map(|(text, _)| text).collect())
}
