//! The programs that follow the bisimulation of all stored sets.

use super::{Definition, Literal, Operand, Program, RelationId, Rule, Var};

impl Program {
    /// Its one output is `class(Set, Class)`.
    pub(crate) fn classes() -> Self {
        let mut program = Self::new();
        program.outputs = vec![program.classes_of_all_sets()];
        program
    }

    /// Its outputs are the sets, the classes and the edges of the quotient.
    pub(crate) fn quotient() -> Self {
        let mut program = Self::classes();
        let [set, label, member, from, to] = [0, 1, 2, 3, 4].map(Var);
        let class = |set, class| Literal::atom(program.outputs[0], [set, class]);
        let edge = Literal::atom(RelationId::EDGE, [set, label, member]);
        let classes = Rule::new([from], vec![class(set, from)]);
        let quotient =
            Rule::new([from, label, to], vec![edge, class(set, from), class(member, to)]);
        let more = [program.rule("classes", classes), program.rule("quotient", quotient)];
        program.outputs.extend(more);
        program
    }

    /// `class(Set, Class)` for each stored set that has a name or is on an edge.
    pub(crate) fn classes_of_all_sets(&mut self) -> RelationId {
        let [set, label, member] = [0, 1, 2].map(|number| Operand::Var(Var(number)));
        // The last column shows the planner that no row comes from both rules.
        let rule = |kind: &str, [label, member]: [&Operand; 2], source| {
            let kind = Operand::label(kind);
            Rule {
                head: vec![set.clone(), label.clone(), member.clone(), kind],
                body: vec![source],
            }
        };
        let edge =
            Literal::Atom(RelationId::EDGE, vec![set.clone(), label.clone(), member.clone()]);
        let named = Literal::Atom(RelationId::NAMED, vec![set.clone()]);
        let rules =
            vec![rule("edge", [&label, &member], edge), rule("set", [&Operand::NOTHING; 2], named)];
        let graph = self.rules("graph", 4, rules);
        self.define("class", 2, Definition::Bisimulation(graph))
    }
}
