//! The result of a query, from the judge or from the binary.

use std::collections::HashMap;
use std::fmt;

use crate::ast::Expr;
use crate::data::{Database, FILES, Name, file_name};
use crate::json::Json;
use crate::judge::judge;
use crate::print::join;
use crate::universe::{Graph, append, classes};

#[derive(Clone)]
pub enum Answer {
    Boolean(bool),
    /// The set of vertex 0.
    Set(Graph),
    Table(Table),
}

#[derive(Clone)]
pub struct Table {
    /// The judge leaves out the names that it does not predict.
    pub columns: Vec<Option<String>>,
    pub rows: Vec<Json>,
    /// False where the contract gives the rows no order, or `watch` reports none.
    pub ordered: bool,
}

impl Table {
    fn equals(&self, other: &Self) -> bool {
        let rows = |table: &Self| {
            let mut rows = table.rows.clone();
            if !(self.ordered && other.ordered) {
                rows.sort();
            }
            rows
        };
        let mut names = self.columns.iter().zip(&other.columns);
        self.columns.len() == other.columns.len()
            && names.all(|(one, other)| one.is_none() || other.is_none() || one == other)
            && rows(self) == rows(other)
    }
}

/// What queries run over.
pub trait Data {
    /// The name and text of each file.
    fn files(&self) -> Vec<(String, String)>;

    /// The set that a full name such as `file:///…/f1.wdb#n2` stands for, in a result that is
    /// not expanded.
    fn stored_set(&self, _name: &str) -> Option<Answer> {
        None
    }
}

impl Answer {
    /// From edges `[set, label, member]`. A set that has none is empty, unless it goes by a name
    /// of `data`.
    pub fn from_edges<'a>(
        root: &'a str,
        edges: impl IntoIterator<Item = &'a [String; 3]>,
        data: &impl Data,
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
            if let Some(Self::Set(stored)) = data.stored_set(name) {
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
            (Self::Table(one), Self::Table(other)) => one.equals(other),
            _ => false,
        }
    }

    pub fn is_empty_set(&self) -> bool {
        matches!(self, Self::Set(graph) if graph[0].is_empty())
    }

    /// How many sets and elements it is written with.
    pub fn size(&self) -> (usize, usize) {
        match self {
            Self::Boolean(_) | Self::Table(_) => (0, 0),
            Self::Set(graph) => (graph.len(), graph.iter().map(Vec::len).sum()),
        }
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Boolean(truth) => truth.fmt(out),
            Self::Table(Table { columns, rows, .. }) => {
                let names = columns.iter().map(|name| name.as_deref().unwrap_or("_"));
                write!(out, "({}) {}", join(names, ", "), join(rows, " "))
            }
            Self::Set(graph) => graph.iter().enumerate().try_for_each(|(set, elements)| {
                let elements =
                    elements.iter().map(|(label, member)| format!("'{label}':s{member}"));
                write!(out, "s{set} = {{{}}} ", join(elements, ", "))
            }),
        }
    }
}

impl Data for Database {
    fn files(&self) -> Vec<(String, String)> {
        (0..FILES).map(|file| (file_name(file), self.text(file))).collect()
    }

    fn stored_set(&self, name: &str) -> Option<Answer> {
        let (file, simple) = name.strip_prefix("file:")?.rsplit_once("/f")?.1.split_once(".wdb")?;
        let file = file.parse().ok()?;
        let term = match simple.strip_prefix("#n") {
            Some(set) => Expr::Stored(Name { file, set: set.parse().ok()? }),
            None => Expr::Document(file),
        };
        Some(judge(&term, self)?.answer)
    }
}

pub fn compare(expected: &[Answer], answers: &[Answer]) -> Result<(), String> {
    if expected.len() != answers.len() {
        return Err(format!("{} answers to {} queries", answers.len(), expected.len()));
    }
    for (number, (expected, answer)) in (1..).zip(expected.iter().zip(answers)) {
        if !expected.equals(answer) {
            return Err(format!("query {number}\n  expected {expected}\n  got      {answer}"));
        }
    }
    Ok(())
}
