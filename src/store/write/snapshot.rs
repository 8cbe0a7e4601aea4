//! A self-contained copy of the sets that are to be written.

use std::path::PathBuf;

use foldhash::HashMap;

use crate::bisim::refine;
use crate::model::{Graph, Label, Location, SetId, SetName, Vertex};

/// The name of the equation that defines a query's result.
pub(crate) const RESULT: &str = "Result";

/// Where a snapshot reads sets from.
pub(crate) trait SetSource {
    fn elements(&self, set: SetId) -> impl Iterator<Item = (Label, SetId)>;
    fn name(&self, set: SetId) -> Option<SetName>;
}

/// How the named sets of the database appear.
#[derive(Clone, Debug)]
pub(crate) enum Naming {
    /// Opened, like any other set.
    Expand,
    /// By a name that means the same wherever it is read.
    Full,
    /// By name, as the file at this place would write it.
    From(Location),
}

impl Naming {
    /// The text that stands for `set`, unless it is to be opened.
    pub(crate) fn spell(&self, sets: &impl SetSource, set: SetId) -> Option<String> {
        match self {
            Self::Expand => None,
            // Nothing is relative to an empty path.
            Self::Full => Some(sets.name(set)?.written_from(&Location::Local(PathBuf::new()))),
            Self::From(base) => Some(sets.name(set)?.written_from(base)),
        }
    }
}

/// A set that is written as a name.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Reference {
    /// The simple name of an equation in the same output.
    Local(String),
    /// A set name with its file.
    Foreign(String),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Subject {
    /// Equal sets may be merged, and equations added.
    Result,
    /// The equations must stay as they are, since they make up the document set.
    Database,
}

/// Equations over a graph, some of whose vertices are written as names.
pub(crate) struct Snapshot {
    pub(super) graph: Graph,
    /// Whether the graph has the elements of the references too, to tell which sets are equal.
    pub(super) opens_references: bool,
    /// The vertices from this one on lie behind references.
    pub(super) visible: usize,
    pub(super) references: Vec<(Vertex, Reference)>,
    pub(super) equations: Vec<(String, Vertex)>,
    pub(super) subject: Subject,
    /// The name of a result that is itself a named set.
    pub(super) root_name: Option<String>,
}

impl Snapshot {
    pub(crate) fn of_result(sets: &impl SetSource, root: SetId, naming: &Naming) -> Self {
        let mut copy = Copier::default();
        let root_name = naming.spell(sets, root);
        let root = match root_name {
            Some(_) => copy.definition(root),
            None => copy.vertex(root),
        };
        let references = copy.open(sets, |set| naming.spell(sets, set).map(Reference::Foreign));
        let visible = copy.sets.len();
        let opens_references = !references.is_empty() && copy.repeats_a_label();
        if opens_references {
            for &(vertex, _) in &references {
                copy.add_elements(sets, vertex);
            }
            copy.open(sets, |_| None);
        }
        let equations = vec![(RESULT.to_owned(), root)];
        let graph = Graph::from_edges(copy.sets.len(), &copy.edges);
        Self {
            graph,
            opens_references,
            visible,
            references,
            equations,
            subject: Subject::Result,
            root_name,
        }
    }

    /// All that `equations` reach, with equal sets merged. A class keeps its first equation.
    pub(crate) fn minimal(sets: &impl SetSource, equations: Vec<(String, SetId)>) -> Self {
        let mut copy = Copier::default();
        let mut equations: Vec<_> =
            equations.into_iter().map(|(name, set)| (name, copy.vertex(set))).collect();
        let references = copy.open(sets, |_| None);
        let whole = Graph::from_edges(copy.sets.len(), &copy.edges);
        let partition = refine(&whole);
        let mut is_named = vec![false; partition.len()];
        equations.retain_mut(|(_, set)| {
            *set = partition.class(*set);
            !std::mem::replace(&mut is_named[set.index()], true)
        });
        Self {
            graph: partition.quotient(&whole),
            opens_references: false,
            visible: partition.len(),
            references,
            equations,
            subject: Subject::Database,
            root_name: None,
        }
    }

    pub(crate) fn of_database(
        sets: &impl SetSource,
        equations: &[(String, SetId)],
        naming: &Naming,
    ) -> Self {
        let mut copy = Copier::default();
        let local: HashMap<_, _> = equations.iter().map(|(name, set)| (*set, name)).collect();
        let equations =
            equations.iter().map(|(name, set)| (name.clone(), copy.definition(*set))).collect();
        let references = copy.open(sets, |set| match local.get(&set) {
            Some(&name) => Some(Reference::Local(name.clone())),
            None => naming.spell(sets, set).map(Reference::Foreign),
        });
        let visible = copy.sets.len();
        let graph = Graph::from_edges(visible, &copy.edges);
        Self {
            graph,
            opens_references: false,
            visible,
            references,
            equations,
            subject: Subject::Database,
            root_name: None,
        }
    }
}

/// A breadth-first copy in progress.
#[derive(Default)]
struct Copier {
    sets: Vec<SetId>,
    vertices: HashMap<SetId, Vertex>,
    edges: Vec<(Vertex, Label, Vertex)>,
    /// How many of the first vertices are definitions.
    definitions: usize,
    /// How many of the first vertices have been dealt with.
    done: usize,
}

impl Copier {
    /// A vertex with the elements of `set`, apart from the one that stands for its name.
    fn definition(&mut self, set: SetId) -> Vertex {
        self.sets.push(set);
        self.definitions = self.sets.len();
        Vertex(self.sets.len() as u32 - 1)
    }

    fn vertex(&mut self, set: SetId) -> Vertex {
        *self.vertices.entry(set).or_insert_with(|| {
            self.sets.push(set);
            Vertex(self.sets.len() as u32 - 1)
        })
    }

    fn add_elements(&mut self, sets: &impl SetSource, vertex: Vertex) {
        for (label, member) in sets.elements(self.sets[vertex.index()]) {
            let member = self.vertex(member);
            self.edges.push((vertex, label, member));
        }
    }

    /// Copies everything in reach, stopping at the sets that have a reference.
    fn open(
        &mut self,
        sets: &impl SetSource,
        reference: impl Fn(SetId) -> Option<Reference>,
    ) -> Vec<(Vertex, Reference)> {
        let mut references = Vec::new();
        while let Some(&set) = self.sets.get(self.done) {
            let vertex = Vertex(self.done as u32);
            match (self.done >= self.definitions).then(|| reference(set)).flatten() {
                Some(reference) => references.push((vertex, reference)),
                None => self.add_elements(sets, vertex),
            }
            self.done += 1;
        }
        references
    }

    /// Without a repeated label no two elements can be equal, whatever lies behind the names.
    fn repeats_a_label(&mut self) -> bool {
        self.edges.sort_unstable();
        self.edges.windows(2).any(|pair| (pair[0].0, pair[0].1) == (pair[1].0, pair[1].1))
    }
}
