//! The outputs that make up the answer to a query.

use std::sync::Arc;

use super::lowering::Lowering;
use super::origins::{Origin, Origins};
use super::{AnswerOutputs, Reach};
use crate::delta::check::tree;
use crate::ir::{Body, Literal, Operand, RelationId, Rule, Var};

impl Lowering {
    pub(super) fn answer(&mut self, query: &tree::Body) -> AnswerOutputs {
        match query {
            tree::Body::Boolean(formula) => {
                let body = self.formula(formula);
                let holds = self.program.rule("answer", Rule { head: Vec::new(), body });
                AnswerOutputs::Boolean(self.output(holds))
            }
            tree::Body::Set(term) => {
                let set = self.term(term);
                let known = self.identify(&set);
                let root = self.program.rule("root", Rule::new([known.id], known.body));
                AnswerOutputs::Set {
                    root: self.output(root),
                    edges: self.result_edges(root, &known.origins, self.options.reach),
                }
            }
            tree::Body::Table(select) => AnswerOutputs::Table(Arc::new(self.table_outputs(select))),
        }
    }

    /// The output of the edges beneath the sets of `roots`.
    pub(super) fn result_edges(
        &mut self,
        roots: RelationId,
        origins: &Origins,
        reach: Reach,
    ) -> usize {
        let (mut origins, row, mut body) =
            (self.sites.closure(origins), [Var(0), Var(1), Var(2)], Body::new());
        if reach == Reach::Built {
            origins.remove(&Origin::Stored);
        } else {
            if reach == Reach::Unnamed {
                body.push(Literal::Not(vec![Literal::atom(RelationId::NAMED, [row[0]])]));
            }
            let reached = self.reachable(roots, &origins, body.clone());
            body.insert(0, Literal::atom(reached, [row[0]]));
        }
        body.extend(self.element_of(&origins, row.map(Operand::Var)));
        let edges = self.program.rule("result", Rule::new(row, body));
        self.output(edges)
    }

    pub(super) fn output(&mut self, relation: RelationId) -> usize {
        self.program.outputs.push(relation);
        self.program.outputs.len() - 1
    }
}
