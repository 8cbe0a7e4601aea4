//! Programs as they are written, but with disjunctions multiplied out.

use std::cell::Cell;
use std::rc::Rc;

use crate::ir::{Var, Vars};
use crate::model::{Arithmetic, Comparison, Numeric, Span};

#[derive(Clone, Debug)]
pub(crate) enum Statement {
    Clause(Clause),
    Relation(Declaration),
    Type(Name, TypeDefinition),
    Directive(Directive),
    Component(Rc<Component>),
    Instance(Name, ComponentUse),
    Override(Name),
}

#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub(crate) text: String,
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Field {
    pub(crate) name: Name,
    pub(crate) of_type: Name,
}

#[derive(Clone, Debug)]
pub(crate) struct Declaration {
    pub(crate) name: Name,
    pub(crate) fields: Vec<Field>,
    pub(crate) qualifiers: Vec<Name>,
    /// Those of its `choice-domain`.
    pub(crate) keys: Vec<Vec<Name>>,
}

#[derive(Clone, Debug)]
pub(crate) enum TypeDefinition {
    Subtype(Name),
    /// That of one type is another name for it.
    Union(Vec<Name>),
    Record(Vec<Field>),
    Branches(Vec<(Name, Vec<Field>)>),
}

#[derive(Clone, Debug)]
pub(crate) struct Directive {
    pub(crate) kind: DirectiveKind,
    pub(crate) relation: Name,
    pub(crate) parameters: Vec<(Name, Name)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DirectiveKind {
    Input,
    Output,
    PrintSize,
    LimitSize,
}

#[derive(Clone, Debug)]
pub(crate) struct Component {
    /// Its name and parameters.
    pub(crate) head: ComponentUse,
    pub(crate) bases: Vec<ComponentUse>,
    pub(crate) statements: Vec<Statement>,
}

#[derive(Clone, Debug)]
pub(crate) struct ComponentUse {
    pub(crate) name: Name,
    pub(crate) arguments: Vec<Name>,
}

/// A rule or, without a body, a fact.
#[derive(Clone, Debug)]
pub(crate) struct Clause {
    pub(crate) head: Atom,
    /// The row that takes the place of the head's, in a subsumption.
    pub(crate) dominating: Option<Atom>,
    pub(crate) body: Vec<Literal>,
    /// The order of its atoms that `.plan` asks for, counted from 1.
    pub(crate) order: Option<(Vec<usize>, Span)>,
}

#[derive(Clone, Debug)]
pub(crate) struct Atom {
    pub(crate) relation: Name,
    pub(crate) terms: Vec<Term>,
}

#[derive(Clone, Debug)]
pub(crate) struct Literal {
    pub(crate) is_negated: bool,
    pub(crate) claim: Claim,
}

#[derive(Clone, Debug)]
pub(crate) enum Claim {
    Atom(Atom),
    Compare(Sign, [Term; 2]),
    True,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sign {
    Order(Comparison),
    /// The first is a pattern for the second.
    Matches,
    /// The first lies in the second.
    Contains,
}

#[derive(Clone, Debug)]
pub(crate) struct Term {
    pub(crate) kind: TermKind,
    pub(crate) span: Span,
    /// Set by type inference: terms that must have one type get one number.
    pub(crate) class: Cell<usize>,
}

#[derive(Clone, Debug)]
pub(crate) enum TermKind {
    /// Its number is set once scopes are known.
    Variable(String, Var),
    Any,
    /// What a variable becomes that has the name of the `--set` with this index.
    Set(u32),
    Text(String),
    Number(String),
    Nil,
    Record(Vec<Term>),
    Branch(Name, Vec<Term>),
    Call(Operator, Vec<Term>),
    Cast(Box<Term>, Name),
    Aggregate(Box<Aggregate>),
    Counter,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Arithmetic(Arithmetic),
    Concat,
    Length,
    Substring,
    Ordinal,
    Range,
    ToText,
    To(Numeric),
}

#[derive(Clone, Debug)]
pub(crate) struct Aggregate {
    pub(crate) kind: AggregateKind,
    pub(crate) target: Option<Term>,
    pub(crate) body: Vec<Literal>,
    pub(crate) scope: Scope,
}

/// The named variables of an aggregate.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scope {
    pub(crate) own: Vars,
    /// Those that also stand outside it.
    pub(crate) shared: Vars,
    /// Each outer variable that one of the target hides, and that one.
    pub(crate) hidden: Vec<(Var, Var)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum AggregateKind {
    Count,
    Sum,
    Mean,
    Min,
    Max,
}

impl Term {
    pub(super) fn new(kind: TermKind, span: Span) -> Self {
        Self { kind, span, class: Cell::default() }
    }

    /// Its arguments. An aggregate has none, since what it holds is in another scope.
    pub(crate) fn arguments(&self) -> &[Term] {
        match &self.kind {
            TermKind::Record(terms) | TermKind::Branch(_, terms) | TermKind::Call(_, terms) => {
                terms
            }
            TermKind::Cast(term, _) => std::slice::from_ref(term),
            _ => &[],
        }
    }

    /// Visits it and its arguments, at any depth.
    pub(crate) fn visit_mut(&mut self, visit: &mut impl FnMut(&mut Term)) {
        visit(self);
        match &mut self.kind {
            TermKind::Record(terms) | TermKind::Branch(_, terms) | TermKind::Call(_, terms) => {
                terms.iter_mut().for_each(|term| term.visit_mut(visit))
            }
            TermKind::Cast(term, _) => term.visit_mut(visit),
            _ => {}
        }
    }
}

impl Literal {
    pub(crate) fn atom(&self) -> Option<&Atom> {
        if let Claim::Atom(atom) = &self.claim { Some(atom) } else { None }
    }

    pub(crate) fn terms_mut(&mut self) -> &mut [Term] {
        match &mut self.claim {
            Claim::Atom(atom) => &mut atom.terms,
            Claim::Compare(_, terms) => terms,
            Claim::True => &mut [],
        }
    }
}

impl Clause {
    /// Those of its heads, and then of its body.
    pub(crate) fn terms_mut(&mut self) -> impl Iterator<Item = &mut Term> {
        let heads = [&mut self.head].into_iter().chain(&mut self.dominating);
        heads
            .flat_map(|atom| &mut atom.terms)
            .chain(self.body.iter_mut().flat_map(Literal::terms_mut))
    }
}

impl Aggregate {
    pub(crate) fn terms_mut(&mut self) -> impl Iterator<Item = &mut Term> {
        self.target.iter_mut().chain(self.body.iter_mut().flat_map(Literal::terms_mut))
    }
}
