//! A data set as a bare graph.

use std::io::{self, Write};

use foldhash::HashMap;

use super::Dataset;
use super::element::Member;
use crate::store::{GraphFormat, GraphSize};

/// Gives each edge to `visit`, and returns the number of vertices. The named sets keep their
/// numbers. As in a file that is read, there is one empty set, and one atom of each text.
pub(crate) fn for_each_edge<E>(
    dataset: &Dataset,
    mut visit: impl FnMut(u64, &str, u64) -> Result<(), E>,
) -> Result<u64, E> {
    let mut vertices = Vertices { len: dataset.len(), empty: None, atoms: HashMap::default() };
    for set in 0..dataset.len() {
        for (label, member) in dataset.elements(set) {
            let member = vertices.of(member, &mut visit)?;
            visit(set, label, member)?;
        }
    }
    Ok(vertices.len)
}

struct Vertices {
    len: u64,
    empty: Option<u64>,
    atoms: HashMap<String, u64>,
}

impl Vertices {
    /// The vertex of `member`, whose own edges are visited if it is new.
    fn of<E>(
        &mut self,
        member: Member,
        visit: &mut impl FnMut(u64, &str, u64) -> Result<(), E>,
    ) -> Result<u64, E> {
        match member {
            Member::Set(set) => return Ok(set),
            Member::Empty => match self.empty {
                Some(empty) => return Ok(empty),
                None => self.empty = Some(self.len),
            },
            Member::Atom(text) => {
                if let Some(&atom) = self.atoms.get(&text) {
                    return Ok(atom);
                }
                let empty = self.of(Member::Empty, visit)?;
                visit(self.len, &text, empty)?;
                self.atoms.insert(text, self.len);
            }
            Member::Field(label, text) => {
                let atom = self.of(Member::Atom(text), visit)?;
                visit(self.len, label, atom)?;
            }
        }
        self.len += 1;
        Ok(self.len - 1)
    }
}

pub(super) fn write(
    out: &mut impl Write,
    dataset: &Dataset,
    format: GraphFormat,
) -> io::Result<()> {
    let mut edges = 0;
    let vertices = for_each_edge(dataset, |_, _, _| {
        edges += 1;
        io::Result::Ok(())
    })?;
    format.write_header(out, GraphSize { initial: 0, vertices, edges })?;
    for_each_edge(dataset, |from, label, to| format.write_edge(out, from, label, to)).map(drop)
}

pub(super) fn write_triples(out: &mut impl Write, dataset: &Dataset) -> io::Result<()> {
    const BASE: &str = "https://example.org/";
    let mut blanks = 0_u64;
    for set in 0..dataset.len() {
        let name = dataset.name(set);
        for (label, member) in dataset.elements(set) {
            write!(out, "<{BASE}{name}> <{BASE}{label}> ")?;
            blanks += u64::from(matches!(member, Member::Empty | Member::Field(..)));
            match member {
                Member::Empty => writeln!(out, "_:b{blanks} .")?,
                Member::Set(member) => writeln!(out, "<{BASE}{}> .", dataset.name(member))?,
                Member::Atom(text) => writeln!(out, "\"{text}\" .")?,
                Member::Field(label, text) => {
                    writeln!(out, "_:b{blanks} .\n_:b{blanks} <{BASE}{label}> \"{text}\" .")?
                }
            }
        }
    }
    Ok(())
}
