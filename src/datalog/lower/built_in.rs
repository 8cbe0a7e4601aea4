//! The relations that show the loaded sets.

use super::lowering::Lowering;
use crate::datalog::flat::{BuiltIn, Kind, Origin, RelationIndex};
use crate::ir::{
    Body, Constant, Definition, Input, Literal, Operand, Program, RelationId, Rule, Test, Var,
    any_of,
};
use crate::model::Function;

impl Lowering<'_> {
    pub(super) fn atom(&mut self, relation: RelationIndex, operands: Vec<Operand>) -> Body {
        if self.checked.relations[relation].origin != Origin::BuiltIn(BuiltIn::Equal) {
            return vec![Literal::Atom(self.relation(relation), operands)];
        }
        // The pairs themselves would be quadratic in the size of a class.
        let class = self.fresh();
        self.in_one_class(operands, class)
    }

    fn in_one_class(&mut self, sets: Vec<Operand>, class: Var) -> Body {
        let classes = self.program.classes_of_all_sets();
        sets.into_iter().map(|set| Literal::atom(classes, [set, class.into()])).collect()
    }

    pub(super) fn relation(&mut self, index: RelationIndex) -> RelationId {
        let relation = &self.checked.relations[index];
        match relation.origin {
            Origin::Defined(_) => {
                self.ids[index].expect("a relation is lowered before its readers")
            }
            Origin::Set(name) => self.program.define(
                &relation.name,
                1,
                Definition::Facts(vec![vec![Constant::Name(name)]]),
            ),
            Origin::BuiltIn(BuiltIn::Edge) => RelationId::EDGE,
            Origin::BuiltIn(BuiltIn::Name) => self.names(),
            Origin::BuiltIn(BuiltIn::Atom) => atoms(&mut self.program),
            Origin::BuiltIn(BuiltIn::Equal) => {
                let sets = vec![Var(0).into(), Var(1).into()];
                let body = self.in_one_class(sets.clone(), Var(2));
                self.program.rule("equal", Rule { head: sets, body })
            }
        }
    }

    fn names(&mut self) -> RelationId {
        self.program.define("name", 2, Definition::Input(Input::SimpleName))
    }

    /// The text that `value` stands for: a named set's simple name or, where a decimal is needed,
    /// also an atom's label.
    pub(super) fn text_of(
        &mut self,
        value: &Operand,
        kind: Kind,
        is_decimal: bool,
        body: &mut Body,
    ) -> Operand {
        if !kind.set {
            return value.clone();
        }
        let text = Operand::from(self.fresh());
        let mut choices = vec![vec![Literal::atom(self.names(), [value.clone(), text.clone()])]];
        if kind.label {
            choices
                .push(vec![Literal::Same(text.clone(), value.clone()), Test::HasValue.of(value)]);
        }
        if is_decimal {
            choices.push(vec![
                Literal::Apply(Function::AtomText, vec![value.clone()], text.clone()),
                Test::HasValue.of(&text),
            ]);
        }
        body.extend(any_of(choices));
        text
    }
}

/// An atom has one label, and members without elements. Comparing its labels in pairs, rather
/// than counting them, would be quadratic in the size of every other set.
fn atoms(program: &mut Program) -> RelationId {
    let [set, label, member, inner_label, inner] = [0, 1, 2, 3, 4].map(Var);
    let edge = Literal::atom(RelationId::EDGE, [set, label, member]);
    let labels = program.rule("labels", Rule::new([set, label], vec![edge.clone()]));
    let counts = program.define("label_count", 2, Definition::Count { rows: labels, group: 1 });
    let inner_edge = Literal::atom(RelationId::EDGE, [member, inner_label, inner]);
    let nested = program.rule("nested", Rule::new([set], vec![edge, inner_edge]));
    let body = vec![
        Literal::atom(counts, [set.into(), Operand::label("1")]),
        Literal::atom(labels, [set, label]),
        Literal::Not(vec![Literal::atom(nested, [set])]),
    ];
    program.rule("atom", Rule::new([set, label], body))
}
