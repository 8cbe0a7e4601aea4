//! Unfolds sets into a tree.

use foldhash::HashSet;

use super::layout::Form;
use super::{Datum, Layout, Plain, Role};
use crate::model::Vertex;

/// Shared sets are written out again until the tree is this many times the size of their graph.
const MAX_GROWTH: usize = 16;
const SMALL_TREE: usize = 100_000;
/// The label under which a set tells the name by which references lead to it.
pub(super) const ID: &str = "$id";

impl Layout {
    /// A result or, if `is_database`, all the equations under their names.
    pub(crate) fn unfolded(&self, is_database: bool) -> Datum {
        match self.form_of_elements(self.root()) {
            Form::Atom(text) if !is_database => Datum::Text(text.to_owned()),
            _ => {
                // Which sets need an id is known only after a first pass.
                let (plain, referred) = self.unfold(is_database, &HashSet::default());
                Datum::Nested(if referred.is_empty() {
                    plain
                } else {
                    self.unfold(is_database, &referred).0
                })
            }
        }
    }

    fn unfold(&self, is_database: bool, with_ids: &HashSet<Vertex>) -> (Plain, HashSet<Vertex>) {
        let (mut plain, mut referred) = (Plain::default(), HashSet::default());
        let (mut is_open, mut is_written) = (vec![false; self.len()], vec![false; self.len()]);
        let room = SMALL_TREE + MAX_GROWTH * self.len();
        let outermost: Vec<_> =
            if is_database { self.equations().collect() } else { vec![("", self.root())] };
        let whole = is_database.then(|| plain.open(String::new(), Role::Element, false));
        let mut open = vec![(whole, None, outermost.into_iter())];
        while let Some((node, set, elements)) = open.last_mut() {
            let Some((label, member)) = elements.next() else {
                node.iter().for_each(|&node| plain.close(node));
                set.iter().for_each(|set: &Vertex| is_open[set.index()] = false);
                open.pop();
                continue;
            };
            let (label, is_outermost) = (label.to_owned(), set.is_none());
            let is_cut =
                is_open[member.index()] || is_written[member.index()] && plain.nodes.len() > room;
            let form = match self.form(member) {
                Form::Local(_) if is_outermost => self.form_of_elements(member),
                Form::Local(_) if !is_cut && !is_database => self.form_of_elements(member),
                form => form,
            };
            let leaf = match form {
                Form::Empty if !is_outermost => Datum::Null,
                Form::Atom(text) => Datum::Text(text.to_owned()),
                Form::Local(name) | Form::Foreign(name) => {
                    referred.extend((is_cut && !is_database).then_some(member));
                    Datum::Reference(name.to_owned())
                }
                Form::Empty | Form::Nested => {
                    let node = plain.open(label, Role::Element, false);
                    let is_first = !std::mem::replace(&mut is_written[member.index()], true);
                    if let Form::Local(name) = self.form(member)
                        && is_first
                        && with_ids.contains(&member)
                    {
                        plain.add(ID.to_owned(), Role::Attribute, Datum::Text(name.to_owned()));
                    }
                    is_open[member.index()] = true;
                    open.push((
                        Some(node),
                        Some(member),
                        Vec::from_iter(self.elements(member)).into_iter(),
                    ));
                    continue;
                }
            };
            plain.add(label, Role::Element, leaf);
        }
        (plain, referred)
    }
}
