//! The outputs that make up the answer to a query.

use super::Lowering;
use super::sites::Origin;
use crate::check::tree;
use crate::rules::{Body, Literal, Operand, RelationId, Rule, Var};

/// Which edges of a set result are reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reach {
    /// Those of the sets that the query builds, reachable from the root or not.
    Built,
    /// Those reachable from the root without opening a named set.
    Unnamed,
    /// All that are reachable from the root.
    All,
}

/// Indexes into the program's outputs.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Answer {
    /// Has a row when the formula holds.
    Boolean(usize),
    /// One row `(Set)`, and rows `(Set, Label, Member)`.
    Set { root: usize, edges: usize },
}

impl Lowering {
    pub(super) fn answer(&mut self, query: &tree::Body) -> Answer {
        match query {
            tree::Body::Boolean(formula) => {
                let body = self.formula(formula);
                let holds = self.program.rule("answer", Rule { head: Vec::new(), body });
                Answer::Boolean(self.output(holds))
            }
            tree::Body::Set(term) => {
                let set = self.term(term);
                let known = self.identify(&set);
                let root = self.program.rule("root", Rule::new([known.id], known.body));
                let mut origins = self.sites.closure(&known.origins);
                let row = [Var(0), Var(1), Var(2)];
                let mut body = Body::new();
                if self.options.reach == Reach::Built {
                    origins.remove(&Origin::Stored);
                } else {
                    if self.options.reach == Reach::Unnamed {
                        body.push(Literal::Not(vec![Literal::atom(RelationId::NAMED, [row[0]])]));
                    }
                    let reached = self.reachable(root, &origins, body.clone());
                    body.insert(0, Literal::atom(reached, [row[0]]));
                }
                body.extend(self.element_of(&origins, row.map(Operand::Var)));
                let edges = self.program.rule("result", Rule::new(row, body));
                Answer::Set { root: self.output(root), edges: self.output(edges) }
            }
        }
    }

    fn output(&mut self, relation: RelationId) -> usize {
        self.program.outputs.push(relation);
        self.program.outputs.len() - 1
    }
}
