//! The result of a query, from the judge or from the binary.

use std::collections::HashMap;
use std::fmt;

use crate::ast::Expr;
use crate::data::{Database, Name};
use crate::judge::judge;
use crate::print::join;
use crate::universe::{Graph, append, classes};

#[derive(Clone)]
pub enum Answer {
    Boolean(bool),
    /// The set of vertex 0.
    Set(Graph),
}

impl Answer {
    /// From edges `[set, label, member]`. A set that has none is empty, unless it goes by a name
    /// of `data`.
    pub fn from_edges<'a>(
        root: &'a str,
        edges: impl IntoIterator<Item = &'a [String; 3]>,
        data: &Database,
    ) -> Self {
        let mut vertices = HashMap::from([(root, 0)]);
        let mut graph = vec![Vec::new()];
        for [set, label, member] in edges {
            let [set, member] = [set, member].map(|name| {
                let next = vertices.len();
                *vertices.entry(name).or_insert(next)
            });
            graph.resize(vertices.len(), Vec::new());
            graph[set].push((label.as_str().into(), member));
        }
        for (name, vertex) in vertices {
            if let Some(Self::Set(stored)) = stored_set(name, data) {
                let first = graph.len();
                append(&mut graph, &stored);
                graph[vertex] = graph[first].clone();
            }
        }
        Self::Set(graph)
    }

    pub fn equals(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Boolean(one), Self::Boolean(other)) => one == other,
            (Self::Set(one), Self::Set(other)) => {
                let mut both = one.clone();
                append(&mut both, other);
                let classes = classes(&both);
                classes[0] == classes[one.len()]
            }
            _ => false,
        }
    }

    pub fn is_empty_set(&self) -> bool {
        matches!(self, Self::Set(graph) if graph[0].is_empty())
    }

    /// How many sets and elements it is written with.
    pub fn size(&self) -> (usize, usize) {
        match self {
            Self::Boolean(_) => (0, 0),
            Self::Set(graph) => (graph.len(), graph.iter().map(Vec::len).sum()),
        }
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Boolean(truth) => truth.fmt(out),
            Self::Set(graph) => graph.iter().enumerate().try_for_each(|(set, elements)| {
                let elements =
                    elements.iter().map(|(label, member)| format!("'{label}':s{member}"));
                write!(out, "s{set} = {{{}}} ", join(elements, ", "))
            }),
        }
    }
}

/// The set that a full name such as `file:///…/f1.wdb#n2` stands for.
fn stored_set(name: &str, data: &Database) -> Option<Answer> {
    let (file, simple) = name.strip_prefix("file:")?.rsplit_once("/f")?.1.split_once(".wdb")?;
    let file = file.parse().ok()?;
    let term = match simple.strip_prefix("#n") {
        Some(set) => Expr::Stored(Name { file, set: set.parse().ok()? }),
        None => Expr::Document(file),
    };
    Some(judge(&term, data)?.answer)
}
