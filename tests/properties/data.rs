//! Random databases of a few `.wdb` files, and random edits to them.

use std::fmt;

use fastrand::Rng;

use crate::print::join;
use crate::universe::Graph;

pub const FILES: usize = 3;
/// Every file always defines this many sets, so no edit leaves a reference dangling.
pub const SETS: usize = 4;
/// This set of each file starts as a set of pairs.
pub const GRAPH: usize = SETS - 1;

/// Repeats make a label likelier, and few labels make equal sets likely.
const LABELS: &[&str] =
    &["a", "a", "a", "a", "b", "b", "b", "null", "null", "ab", "fst", "2", "é b"];
const ATOMS: &[&str] = &["a", "b", "2", "10", "-1.5"];

pub fn pick<T: Clone>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())].clone()
}

pub fn label(rng: &mut Rng) -> &'static str {
    pick(rng, LABELS)
}

pub fn atom(rng: &mut Rng) -> &'static str {
    pick(rng, ATOMS)
}

pub fn file_name(file: usize) -> String {
    format!("f{file}.wdb")
}

#[derive(Clone, Copy, PartialEq)]
pub struct Name {
    pub file: usize,
    pub set: usize,
}

impl Name {
    pub fn random(rng: &mut Rng) -> Self {
        Self { file: rng.usize(..FILES), set: rng.usize(..SETS) }
    }

    /// Its vertex in [`Database::graph`].
    pub fn vertex(self) -> usize {
        self.file * SETS + self.set
    }
}

impl fmt::Display for Name {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "./{}#n{}", file_name(self.file), self.set)
    }
}

pub type Equation = Vec<(&'static str, Member)>;

#[derive(Clone, PartialEq)]
pub enum Member {
    Named(Name),
    Atom(&'static str),
    Nested(Equation),
}

/// The equations, in the order of their vertices.
#[derive(Clone, PartialEq)]
pub struct Database(pub Vec<Equation>);

impl Database {
    /// File 1 mirrors file 0, with links into either copy, so the two are bisimilar set by set.
    pub fn random(rng: &mut Rng) -> Self {
        let file = |rng: &mut Rng, file| -> Vec<Equation> {
            let equation = |set| {
                let size =
                    if set == GRAPH { rng.usize(3..6) } else { pick(rng, &[0, 1, 2, 2, 3, 3]) };
                (0..size).map(|_| element(rng, Name { file, set })).collect()
            };
            (0..SETS).map(equation).collect()
        };
        let original = file(rng, 0);
        let mirror = original.iter().map(|equation| mirrored(rng, equation)).collect();
        Self([original, mirror, file(rng, 2)].concat())
    }

    /// A different database: this one after a few small changes.
    pub fn edited(&self, rng: &mut Rng) -> Self {
        let mut edited = self.clone();
        while edited == *self || rng.u8(..3) == 0 {
            let name = Name::random(rng);
            let twin = Name { file: usize::from(name.file == 0), ..name };
            if rng.u8(..6) == 0 {
                edited.0[name.vertex()] = mirrored(rng, &edited.0[twin.vertex()]);
            } else {
                edit(rng, &mut edited.0[name.vertex()], name);
            }
        }
        edited
    }

    pub fn text(&self, file: usize) -> String {
        let equations = self.0[file * SETS..][..SETS].iter().enumerate();
        let line = |(set, equation)| format!("n{set} = {}\n", braces(equation, file));
        join(equations.map(|(set, equation)| line((set, equation.as_slice()))), "")
    }

    /// The named sets, then the document set of each file, then the anonymous sets.
    pub fn graph(&self) -> Graph {
        let mut graph = vec![Vec::new(); FILES * SETS];
        for file in 0..FILES {
            let element = |set| (format!("n{set}").into(), Name { file, set }.vertex());
            graph.push((0..SETS).map(element).collect());
        }
        for (vertex, equation) in self.0.iter().enumerate() {
            fill(&mut graph, vertex, equation);
        }
        graph
    }
}

fn element(rng: &mut Rng, owner: Name) -> (&'static str, Member) {
    if owner.set != GRAPH || rng.u8(..8) == 0 {
        return (label(rng), member(rng, owner.file));
    }
    let vertex = |rng: &mut Rng| match rng.u8(..3) {
        0 => Member::Named(Name { file: rng.usize(..2), set: rng.usize(..2) }),
        _ => Member::Atom(pick(rng, &ATOMS[..3])),
    };
    let mut pair = vec![("fst", vertex(rng)), ("snd", vertex(rng))];
    if rng.u8(..5) == 0 {
        pair.push((pick(rng, &["fst", "snd", "a"]), vertex(rng)));
    }
    (pick(rng, &["null", "null", "null", "a", "b"]), Member::Nested(pair))
}

fn member(rng: &mut Rng, file: usize) -> Member {
    match rng.u8(..10) {
        0..5 => Member::Named(Name { file, set: rng.usize(..GRAPH) }),
        5 => Member::Named(Name::random(rng)),
        6..8 => Member::Atom(atom(rng)),
        _ => Member::Nested((0..rng.u8(..3)).map(|_| (label(rng), member(rng, file))).collect()),
    }
}

fn mirrored(rng: &mut Rng, equation: &Equation) -> Equation {
    let mut copy = Vec::new();
    for (label, member) in equation {
        for _ in 0..pick(rng, &[1, 1, 1, 1, 2]) {
            let member = match member {
                &Member::Named(Name { file: 0 | 1, set }) => {
                    Member::Named(Name { file: pick(rng, &[0, 1, 1]), set })
                }
                Member::Nested(nested) => Member::Nested(mirrored(rng, nested)),
                other => other.clone(),
            };
            copy.push((*label, member));
        }
    }
    rng.shuffle(&mut copy);
    copy
}

fn edit(rng: &mut Rng, equation: &mut Equation, owner: Name) {
    if equation.is_empty() || rng.u8(..3) == 0 {
        return equation.insert(rng.usize(..=equation.len()), element(rng, owner));
    }
    let index = rng.usize(..equation.len());
    match (rng.u8(..5), &mut equation[index]) {
        (0 | 1, (_, Member::Nested(nested))) => edit(rng, nested, Name { set: 0, ..owner }),
        (0 | 1, (_, old)) => *old = member(rng, owner.file),
        (2, (old, _)) => *old = label(rng),
        _ => drop(equation.remove(index)),
    }
}

fn braces(equation: &[(&str, Member)], file: usize) -> String {
    let element = |(label, member): &(&str, Member)| match member {
        Member::Named(name) if name.file == file => format!("'{label}':n{}", name.set),
        Member::Named(name) => format!("'{label}':{name}"),
        Member::Atom(text) => format!("'{label}':\"{text}\""),
        Member::Nested(nested) => format!("'{label}':{}", braces(nested, file)),
    };
    format!("{{{}}}", join(equation.iter().map(element), ", "))
}

fn fill(graph: &mut Graph, vertex: usize, equation: &[(&'static str, Member)]) {
    for (label, member) in equation {
        let mut anonymous = |equation: &[_]| {
            let vertex = graph.len();
            graph.push(Vec::new());
            fill(graph, vertex, equation);
            vertex
        };
        let member = match member {
            Member::Named(name) => name.vertex(),
            Member::Atom(text) => anonymous(&[(*text, Member::Nested(Vec::new()))]),
            Member::Nested(nested) => anonymous(nested),
        };
        graph[vertex].push(((*label).into(), member));
    }
}
