//! Rules and what their bodies are made of.

use std::collections::BTreeSet;
use std::sync::Arc;

use foldhash::HashMap;
use serde::{Deserialize, Serialize};

use super::RelationId;
use crate::model::{Function, Test, Value, pack_record};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Var(pub(crate) u32);

pub(crate) type Vars = BTreeSet<Var>;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) enum Constant {
    Label(Arc<str>),
    /// An index into the program's set names.
    Name(u32),
    Empty,
    /// A built set that depends on no variable, so that its id is known before the run.
    Built(u32),
    /// Fills the label and member of a row that only says that a set exists.
    Nothing,
    /// The bits of a typed number.
    Bits(u32),
    /// The number of its branch, and its fields.
    Record(Arc<[Constant]>),
}

impl Constant {
    /// The value of one that is no set. `label` gives that of a text.
    pub(crate) fn intern(&self, label: &mut impl FnMut(&str) -> Value) -> Value {
        match self {
            Self::Label(text) => label(text),
            Self::Bits(bits) => Value(*bits),
            Self::Record(cells) => {
                let mut text = String::new();
                pack_record(&Vec::from_iter(cells.iter().map(|it| it.intern(label))), &mut text);
                label(&text)
            }
            Self::Name(_) | Self::Empty | Self::Built(_) | Self::Nothing => Value::NONE,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Operand {
    Var(Var),
    Constant(Constant),
}

impl Operand {
    pub(crate) const NOTHING: Self = Self::Constant(Constant::Nothing);

    pub(crate) fn label(text: &str) -> Self {
        Self::Constant(Constant::Label(text.into()))
    }

    pub(crate) fn constant(&self) -> Option<&Constant> {
        match self {
            Self::Var(_) => None,
            Self::Constant(constant) => Some(constant),
        }
    }

    pub(crate) fn var(&self) -> Option<Var> {
        match self {
            Self::Var(var) => Some(*var),
            Self::Constant(_) => None,
        }
    }
}

impl From<Var> for Operand {
    fn from(var: Var) -> Self {
        Self::Var(var)
    }
}

impl From<Constant> for Operand {
    fn from(constant: Constant) -> Self {
        Self::Constant(constant)
    }
}

impl Test {
    pub(crate) fn of(self, operand: &Operand) -> Literal {
        Literal::Test(self, operand.clone(), Operand::NOTHING)
    }
}

/// A variable that occurs nowhere outside a `Not` or an `Or` is existential inside it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Literal {
    Atom(RelationId, Vec<Operand>),
    /// Identity, not bisimilarity. Where it binds a variable, that is usually the first.
    Same(Operand, Operand),
    Test(Test, Operand, Operand),
    /// The last is the function of the others. A function of labels always gives one value, though
    /// perhaps no label.
    Apply(Function, Vec<Operand>, Operand),
    Not(Body),
    Or(Vec<Body>),
}

/// A conjunction: true when empty.
pub(crate) type Body = Vec<Literal>;

impl Literal {
    pub(crate) const FALSE: Self = Self::Or(Vec::new());

    pub(crate) fn atom<O: Into<Operand>>(
        relation: RelationId,
        operands: impl IntoIterator<Item = O>,
    ) -> Self {
        Self::Atom(relation, operands.into_iter().map(Into::into).collect())
    }

    /// Visits this literal and every one nested in it.
    pub(crate) fn visit<'a>(&'a self, visit: &mut impl FnMut(&'a Literal)) {
        visit(self);
        match self {
            Self::Not(body) => body.iter().for_each(|inner| inner.visit(visit)),
            Self::Or(bodies) => bodies.iter().flatten().for_each(|inner| inner.visit(visit)),
            _ => {}
        }
    }

    pub(crate) fn visit_mut(&mut self, visit: &mut impl FnMut(&mut Literal)) {
        visit(self);
        match self {
            Self::Not(body) => body.iter_mut().for_each(|inner| inner.visit_mut(visit)),
            Self::Or(bodies) => {
                bodies.iter_mut().flatten().for_each(|inner| inner.visit_mut(visit));
            }
            _ => {}
        }
    }

    pub(crate) fn change_operands(&mut self, change: &mut impl FnMut(&mut Operand)) {
        self.visit_mut(&mut |literal| match literal {
            Self::Atom(_, operands) => operands.iter_mut().for_each(&mut *change),
            Self::Same(left, right) | Self::Test(_, left, right) => {
                change(left);
                change(right);
            }
            Self::Apply(_, arguments, result) => {
                arguments.iter_mut().chain([result]).for_each(&mut *change)
            }
            Self::Not(_) | Self::Or(_) => {}
        });
    }

    pub(crate) fn each_var(&self, visit: &mut impl FnMut(Var)) {
        self.visit(&mut |literal| match literal {
            Self::Atom(_, operands) => {
                operands.iter().filter_map(Operand::var).for_each(&mut *visit);
            }
            Self::Same(left, right) | Self::Test(_, left, right) => {
                [left, right].into_iter().filter_map(Operand::var).for_each(&mut *visit);
            }
            Self::Apply(_, arguments, result) => {
                arguments.iter().chain([result]).filter_map(Operand::var).for_each(&mut *visit)
            }
            Self::Not(_) | Self::Or(_) => {}
        });
    }

    pub(crate) fn vars(&self) -> Vars {
        vars_of([self])
    }

    /// Whether it reads no relation and applies no function.
    pub(crate) fn is_pure(&self) -> bool {
        let mut is_pure = true;
        self.visit(&mut |inner| is_pure &= !matches!(inner, Self::Atom(..) | Self::Apply(..)));
        is_pure
    }
}

pub(crate) fn vars_of<'a>(literals: impl IntoIterator<Item = &'a Literal>) -> Vars {
    let mut vars = Vars::new();
    for literal in literals {
        literal.each_var(&mut |var| _ = vars.insert(var));
    }
    vars
}

/// The relation of every atom, with repeats.
pub(crate) fn relations_of<'a>(literals: impl IntoIterator<Item = &'a Literal>) -> Vec<RelationId> {
    let mut relations = Vec::new();
    for literal in literals {
        literal.visit(&mut |inner| {
            if let Literal::Atom(relation, _) = inner {
                relations.push(*relation);
            }
        });
    }
    relations
}

pub(crate) fn size_of(body: &[Literal]) -> usize {
    let mut size = 0;
    body.iter().for_each(|literal| literal.visit(&mut |_| size += 1));
    size
}

pub(crate) fn is_false(body: &[Literal]) -> bool {
    body.contains(&Literal::FALSE)
}

/// `left = right`, decided at once where it can be.
pub(crate) fn same(left: Operand, right: Operand) -> Body {
    use Constant::{Bits, Label};
    match (&left, &right) {
        _ if left == right => Body::new(),
        (Operand::Constant(Label(_)), Operand::Constant(Label(_)))
        | (Operand::Constant(Bits(_)), Operand::Constant(Bits(_))) => vec![Literal::FALSE],
        _ => vec![Literal::Same(left, right)],
    }
}

pub(crate) fn negation(mut body: Body) -> Body {
    match body.as_mut_slice() {
        [] => vec![Literal::FALSE],
        [Literal::Not(inner)] => std::mem::take(inner),
        literals if is_false(literals) => Body::new(),
        // A disjunction can be joined on, where a negation only filters.
        literals if literals.iter().all(|literal| matches!(literal, Literal::Not(_))) => {
            any_of(body.into_iter().map(|literal| negation(vec![literal])))
        }
        _ => vec![Literal::Not(body)],
    }
}

pub(crate) fn any_of(bodies: impl IntoIterator<Item = Body>) -> Body {
    let mut choices = Vec::new();
    for mut body in bodies {
        match body.as_mut_slice() {
            [] => return Body::new(),
            [Literal::Or(inner)] => choices.append(inner),
            literals if is_false(literals) => {}
            _ => choices.push(body),
        }
    }
    if choices.len() == 1 { choices.remove(0) } else { vec![Literal::Or(choices)] }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Rule {
    pub(crate) head: Vec<Operand>,
    pub(crate) body: Body,
}

impl Rule {
    pub(crate) fn new<O: Into<Operand>>(head: impl IntoIterator<Item = O>, body: Body) -> Self {
        Self { head: head.into_iter().map(Into::into).collect(), body }
    }

    pub(crate) fn head_vars(&self) -> Vars {
        self.head.iter().filter_map(Operand::var).collect()
    }

    pub(crate) fn change_operands(&mut self, change: &mut impl FnMut(&mut Operand)) {
        self.head.iter_mut().for_each(&mut *change);
        self.body.iter_mut().for_each(|literal| literal.change_operands(change));
    }

    /// Numbers the variables in order of appearance, so that rules alike become equal.
    pub(crate) fn canonical(mut self) -> Self {
        let mut numbers = HashMap::default();
        self.change_operands(&mut |operand| {
            if let Operand::Var(var) = operand {
                let next = Var(numbers.len() as u32);
                *var = *numbers.entry(*var).or_insert(next);
            }
        });
        self
    }
}

/// For each literal of `body`, its variables that are in `outer` or in another literal.
pub(crate) fn shared_vars(body: &[Literal], outer: &Vars) -> Vec<Vars> {
    let mut each: Vec<Vars> = body.iter().map(Literal::vars).collect();
    let mut holders: HashMap<Var, u32> = HashMap::default();
    each.iter().flatten().for_each(|var| *holders.entry(*var).or_default() += 1);
    each.iter_mut().for_each(|vars| vars.retain(|var| holders[var] > 1 || outer.contains(var)));
    each
}
