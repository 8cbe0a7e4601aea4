//! What a conjunction demands of the elements directly inside a set. Each result is implied by the
//! conjunction; what cannot be said so counts as true.

use crate::ir::literal::{Constant, Literal, Operand};
use crate::ir::program::{Definition, Program};
use crate::ir::relation_id::RelationId;
use crate::model::{Comparison, Facet, LabelRelation, Selection, Test};
use crate::store::{ChildTest, Condition, Subject, TextTest};

/// The search for tests is cubic in the size of a conjunction.
const MAX_LITERALS: usize = 100;

/// `set` has the variables that stand for it.
pub(super) fn condition_on(
    program: &Program,
    set: &[Operand],
    body: &[Literal],
) -> Condition<ChildTest> {
    implied(body, &|literal, body| {
        let Literal::Atom(relation, operands) = literal else { return Condition::TRUE };
        let [source @ Operand::Var(_), Operand::Constant(Constant::Label(label)), ..] =
            &operands[..]
        else {
            return Condition::TRUE;
        };
        let (subject, text) = match program[*relation].definition {
            _ if !set.contains(source) => return Condition::TRUE,
            Definition::Edge => (Subject::Atom, of_atom(&operands[2], body)),
            Definition::Occurrences(Selection::All | Selection::Attributes) => {
                (Subject::Value, of_text(&operands[Facet::Value as usize], body))
            }
            _ => return Condition::TRUE,
        };
        Condition::Is(ChildTest { label: label.clone(), subject, text })
    })
}

/// `of` is given each literal that is no disjunction, with the conjunction that it stands in.
fn implied<T>(
    body: &[Literal],
    of: &impl Fn(&Literal, &[Literal]) -> Condition<T>,
) -> Condition<T> {
    let body = &body[..body.len().min(MAX_LITERALS)];
    Condition::all(body.iter().map(|literal| match literal {
        Literal::Or(choices) => Condition::any(choices.iter().map(|choice| implied(choice, of))),
        _ => of(literal, body),
    }))
}

/// What the text of `set` must be, if that is an atom.
fn of_atom(set: &Operand, body: &[Literal]) -> Condition<TextTest> {
    implied(body, &|literal, body| match literal {
        Literal::Atom(RelationId::EDGE, edge) if edge[0] == *set && set.var().is_some() => {
            let is_empty = Literal::Same(edge[2].clone(), Constant::Empty.into());
            match body.contains(&Literal::Not(vec![is_empty])) {
                true => Condition::FALSE,
                false => of_text(&edge[1], body),
            }
        }
        _ => Condition::TRUE,
    })
}

fn of_text(text: &Operand, body: &[Literal]) -> Condition<TextTest> {
    const EQUAL: Test = Test::Text(LabelRelation::Compare(Comparison::Equal));
    let against = |test: Test, constant: &Operand, is_constant_first: bool| match (test, constant) {
        (Test::IsNoNumber, _) if !is_constant_first => {
            Condition::Is(TextTest { test, constant: "".into(), is_constant_first })
        }
        (Test::HasValue | Test::IsNoNumber | Test::IsUndefined, _) => Condition::TRUE,
        (_, Operand::Constant(Constant::Label(constant))) => {
            Condition::Is(TextTest { test, constant: constant.clone(), is_constant_first })
        }
        _ => Condition::TRUE,
    };
    if text.var().is_none() {
        return against(EQUAL, text, false);
    }
    implied(body, &|literal, _| {
        let (test, left, right) = match literal {
            Literal::Test(test, left, right) => (*test, left, right),
            Literal::Same(left, right) => (EQUAL, left, right),
            _ => return Condition::TRUE,
        };
        match (left == text, right == text) {
            (true, _) => against(test, right, false),
            (_, true) => against(test, left, true),
            _ => Condition::TRUE,
        }
    })
}
