//! The sets that terms build.

use super::state::{Item, Judge, Judged, Scope, Stop, optional, specified};
use crate::tables::ast::{Element, Expr, Generator, Name};
use crate::tables::store::{Kind, NodeId, Occurrence, Shape};

impl Judge {
    pub(super) fn term(&mut self, term: &Expr, scope: &Scope) -> Judged<NodeId> {
        self.spend()?;
        let mut elements = Vec::new();
        match term {
            Expr::Document(file) => return Ok(self.store.documents[*file].member),
            Expr::Occurrence(name) | Expr::Member(name) => {
                return Ok(self.bound(*name, scope)?.member);
            }
            Expr::Text(text) => return Ok(self.member(&Item::Text(text.to_string()))),
            Expr::Path(..) => {
                for item in self.items(term, scope)?.all {
                    let Item::At(at) = item else { return Err(Stop::Unspecified) };
                    elements.push(at);
                }
            }
            Expr::Enumerate(written) => {
                for element in written {
                    elements.extend(self.element(element, scope)?);
                }
            }
            Expr::Union(sets) => {
                for set in &**sets {
                    let node = self.term(set, scope)?;
                    elements.extend(self.elements(node, self.is_definite(set, scope)?));
                }
            }
            Expr::Collect(element, generators, test) => {
                for row in self.bindings(generators, scope)?.all {
                    if self.holds(test, &row)? {
                        elements.extend(self.element(element, &row)?);
                    }
                }
            }
            Expr::Separate(generator, test) => elements = self.separate(generator, test, scope)?,
            Expr::Recursion(name, generator, test) => {
                return optional(self.recursion(*name, generator, test, scope));
            }
            Expr::Select(select) if term.is_term() => {
                for row in self.rows(select, scope)?.all {
                    let mut cells = Vec::new();
                    for (column, cell) in select.columns.iter().zip(row) {
                        let name = format!("c{}", column.name.ok_or(Stop::Unspecified)?);
                        cells.extend(self.labelled(&name, &cell.all)?);
                    }
                    let row = self.build(cells);
                    elements.push(self.store.occurrence(Kind::Nested, "row", row));
                }
            }
            _ => return Err(Stop::Unspecified),
        }
        Ok(self.build(elements))
    }

    fn separate(
        &mut self,
        generator: &Generator,
        test: &Expr,
        scope: &Scope,
    ) -> Judged<Vec<Occurrence>> {
        let mut kept = Vec::new();
        for row in self.bindings(std::slice::from_ref(generator), scope)?.all {
            if self.holds(test, &row)? {
                kept.push(self.bound(generator.name, &row)?);
            }
        }
        Ok(kept)
    }

    fn recursion(
        &mut self,
        name: Name,
        generator: &Generator,
        test: &Expr,
        scope: &Scope,
    ) -> Judged<NodeId> {
        let mut stage = self.build(Vec::new());
        loop {
            let whole = Item::At(self.store.occurrence(Kind::Whole, "", stage));
            let mut elements = self.separate(generator, test, &scope.with(name, whole))?;
            elements.extend(self.elements(stage, true));
            let next = self.build(elements);
            if self.sets[next] == self.sets[stage] {
                return Ok(stage);
            }
            stage = next;
        }
    }

    fn element(&mut self, element: &Element, scope: &Scope) -> Judged<Vec<Occurrence>> {
        let labels = optional(self.items(&element.label, scope))?;
        let labels = self.values(&labels.all)?;
        let members = self.items(&element.member, scope);
        match &labels[..] {
            [] => optional(members).map(|_| Vec::new()),
            [label] => self.labelled(label, &members?.all),
            _ => Err(Stop::Unspecified),
        }
    }

    fn labelled(&mut self, label: &str, members: &[Item]) -> Judged<Vec<Occurrence>> {
        let element = |item: &Item| {
            specified(!matches!(item, Item::Id(_)))?;
            let kind = if let Item::At(at) = item { at.kind } else { Kind::Nested };
            let member = self.member(item);
            Ok(self.store.occurrence(kind, label, member))
        };
        members.iter().map(element).collect()
    }

    /// False of a variable that may stand for any of several equal sets.
    pub(super) fn is_definite(&self, term: &Expr, scope: &Scope) -> Judged<bool> {
        Ok(match term {
            Expr::Occurrence(name) | Expr::Member(name) => {
                self.as_written(&self.bound(*name, scope)?).is_ok()
            }
            _ => true,
        })
    }

    pub(super) fn elements(&self, set: NodeId, definite: bool) -> Vec<Occurrence> {
        let mut elements = self.store.nodes[set].occurrences.clone();
        if !definite {
            elements.iter_mut().for_each(|at| at.kind = Kind::Built { definite });
        }
        elements
    }

    /// A set with one occurrence of each distinct element.
    pub(super) fn build(&mut self, elements: Vec<Occurrence>) -> NodeId {
        let mut distinct = Vec::<Occurrence>::new();
        for at in elements {
            let definite = self.as_written(&at).is_ok();
            let equal = |other: &&mut Occurrence| {
                other.label == at.label && self.sets[other.member] == self.sets[at.member]
            };
            match distinct.iter_mut().find(equal) {
                Some(other) if definite && self.are_alike(other.member, at.member) => {}
                Some(other) => other.kind = Kind::Built { definite: false },
                None => distinct.push(self.store.occurrence(
                    Kind::Built { definite },
                    &at.label,
                    at.member,
                )),
            }
        }
        let set =
            self.universe.set(distinct.iter().map(|at| (at.label.clone(), self.sets[at.member])));
        self.sets.push(set);
        let node = self.store.node(Shape::Built, None);
        self.store.nodes[node].occurrences = distinct;
        node
    }

    /// Whether no query can tell two equal sets apart.
    fn are_alike(&self, one: NodeId, other: NodeId) -> bool {
        let leaf = |id: NodeId| {
            let node = &self.store.nodes[id];
            let traits = (node.name, &node.text);
            self.store.steps(id).next().is_none().then_some(traits)
        };
        one == other || leaf(one).is_some() && leaf(one) == leaf(other)
    }
}
