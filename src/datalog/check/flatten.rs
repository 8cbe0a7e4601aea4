//! Takes the terms of a clause apart, so that each function is a condition of its own.

use std::sync::Arc;

use super::catalog::Catalog;
use super::inference::Typing;
use super::terms::{decimal_function, reduction, typed_function, typed_number};
use crate::datalog::facts::ColumnType;
use crate::datalog::flat::{Aggregation, Application, Clause, Condition, Variable};
use crate::datalog::syntax::ast::{
    self, AggregateKind, Atom, Claim, Literal, Operator, Sign, Term, TermKind,
};
use crate::datalog::syntax::{Mistakes, unsupported};
use crate::ir::{Constant, Operand, Test, Var, Vars};
use crate::model::{
    Arithmetic, Comparison, Function, Functor, LabelRelation, Numeric, Span, is_decimal,
};

type Body = Vec<Condition>;

pub(super) struct Flattener<'a> {
    pub(super) catalog: &'a Catalog,
    /// `None` in the untyped dialect.
    pub(super) typing: Option<Typing>,
    pub(super) variables: Vec<Variable>,
    pub(super) mistakes: &'a mut Mistakes,
    pub(super) notes: &'a mut Notes,
}

/// What matters to the whole program.
#[derive(Default)]
pub(super) struct Notes {
    /// Its texts, in the order in which they are written.
    pub(super) symbols: Vec<Arc<str>>,
    /// Whether a result can depend on that order.
    pub(super) uses_ordinals: bool,
}

impl Flattener<'_> {
    pub(super) fn clause(mut self, written: &ast::Clause) -> Clause {
        if let Some(Typing(types)) = &self.typing {
            self.variables.iter_mut().zip(types).for_each(|(variable, &it)| variable.of_type = it);
        }
        let (mut body, mut terms) = (Body::new(), Body::new());
        let head = self.operands(&written.head.terms, &mut terms);
        if let Some(dominating) = &written.dominating {
            let other = self.operands(&dominating.terms, &mut terms);
            let same: Body = head
                .iter()
                .zip(&other)
                .map(|(a, b)| Condition::Same(a.clone(), b.clone()))
                .collect();
            terms.push(Condition::Not {
                shared: same.iter().flat_map(Condition::vars).collect(),
                body: same,
            });
            body.extend([self.atom(&written.head, head.clone()), self.atom(dominating, other)]);
        }
        written.body.iter().for_each(|literal| self.literal(literal, &mut body));
        body.append(&mut terms);
        let atoms = body.iter().filter(|it| matches!(it, Condition::Atom { .. })).count();
        let order = written.order.as_ref().and_then(|(order, span)| {
            let is_valid = order.len() == atoms && (1..=atoms).all(|it| order.contains(&it));
            if !is_valid {
                self.mistakes.report(
                    *span,
                    format!(
                        "a plan must list each of the rule's {atoms} relations once, from 1 on"
                    ),
                );
            }
            is_valid.then(|| order.iter().map(|it| it - 1).collect())
        });
        Clause { head, body, variables: self.variables, order }
    }

    fn type_of(&self, term: &Term) -> ColumnType {
        self.typing.as_ref().map_or(ColumnType::Symbol, |it| it.of(term))
    }

    fn fresh(&mut self, name: &str, term: &Term) -> Var {
        self.variables.push(Variable {
            name: name.to_owned(),
            span: term.span,
            of_type: self.type_of(term),
        });
        Var(self.variables.len() as u32 - 1)
    }

    fn atom(&mut self, atom: &Atom, operands: Vec<Operand>) -> Condition {
        let spans =
            [atom.relation.span].into_iter().chain(atom.terms.iter().map(|it| it.span)).collect();
        Condition::Atom { relation: self.catalog.relation_of(atom, self.mistakes), operands, spans }
    }

    fn literal(&mut self, Literal { is_negated, claim }: &Literal, body: &mut Body) {
        let (mut inner, mut shared) = (Body::new(), Vars::new());
        let condition =
            match (claim, is_negated) {
                (Claim::True, _) => return body.extend(is_negated.then_some(Condition::FALSE)),
                (Claim::Atom(atom), false) => {
                    let operands = self.operands(&atom.terms, body);
                    self.atom(atom, operands)
                }
                (Claim::Atom(atom), true) => {
                    let operands = atom
                        .terms
                        .iter()
                        .map(|it| self.pattern(it, [body, &mut inner], &mut shared))
                        .collect();
                    self.atom(atom, operands)
                }
                (Claim::Compare(Sign::Order(Comparison::Equal), [left, right]), false)
                    if let (TermKind::Record(ours), TermKind::Record(theirs)) =
                        (&left.kind, &right.kind)
                        && ours.len() == theirs.len() =>
                {
                    let pair = |(a, b): (&Term, &Term)| {
                        Claim::Compare(Sign::Order(Comparison::Equal), [a.clone(), b.clone()])
                    };
                    return ours.iter().zip(theirs).map(pair).for_each(|claim| {
                        self.literal(&Literal { is_negated: false, claim }, body)
                    });
                }
                (Claim::Compare(Sign::Matches, terms), _) => {
                    let (function, arguments) =
                        (Function::Typed(Functor::Matches), self.operands(terms, body));
                    let result = Constant::Bits((!is_negated).into()).into();
                    return body.push(Condition::Apply(Application {
                        function,
                        arguments,
                        result,
                        span: terms[0].span,
                    }));
                }
                (Claim::Compare(sign, terms), _) => {
                    // Only a pattern can be left open, as in `x != $Pair(_, 1)`.
                    let sides = terms.each_ref().map(|term| match term.kind {
                        TermKind::Record(_) | TermKind::Branch(..) if *is_negated => {
                            self.pattern(term, [body, &mut inner], &mut shared)
                        }
                        _ => {
                            let operand = self.operand(term, body);
                            shared.extend(operand.var());
                            operand
                        }
                    });
                    self.comparison(*sign, terms, sides)
                }
            };
        inner.push(condition);
        if *is_negated {
            body.push(Condition::Not { shared, body: inner })
        } else {
            body.append(&mut inner)
        }
    }

    fn comparison(&self, sign: Sign, terms: &[Term; 2], [left, right]: [Operand; 2]) -> Condition {
        let is_number = |term: &Term| match &term.kind {
            TermKind::Aggregate(it) => !matches!(it.kind, AggregateKind::Min | AggregateKind::Max),
            kind => matches!(kind, TermKind::Number(_) | TermKind::Call(..)),
        };
        let is_decimal = self.typing.is_none() && terms.iter().any(is_number);
        let span: Span = (terms[0].span.start..terms[1].span.end).into();
        let test = match (sign, self.type_of(&terms[0])) {
            (Sign::Order(Comparison::Equal), _) if is_decimal => {
                return Condition::SameNumber(left, right, span);
            }
            (Sign::Order(Comparison::Equal), _) => return Condition::Same(left, right),
            (Sign::Order(order), _) if is_decimal => Test::Number(order),
            (Sign::Order(order), ColumnType::Numeric(numeric)) => Test::Cells(numeric, order),
            (Sign::Order(order), _) => Test::Text(LabelRelation::Compare(order)),
            (Sign::Contains | Sign::Matches, _) => {
                return Condition::Test(Test::Text(LabelRelation::Contains), [right, left], span);
            }
        };
        Condition::Test(test, [left, right], span)
    }

    /// A term within a negation. What has no `_` is worked out before it, in the outer body.
    fn pattern(
        &mut self,
        term: &Term,
        [outer, inner]: [&mut Body; 2],
        shared: &mut Vars,
    ) -> Operand {
        fn is_open(term: &Term) -> bool {
            match &term.kind {
                TermKind::Record(fields) | TermKind::Branch(_, fields) => {
                    fields.iter().any(is_open)
                }
                kind => matches!(kind, TermKind::Any),
            }
        }
        if !is_open(term) {
            let operand = self.operand(term, outer);
            shared.extend(operand.var());
            return operand;
        }
        if let TermKind::Any = term.kind {
            return self.operand(term, inner);
        }
        let fields =
            term.arguments().iter().map(|it| self.pattern(it, [outer, inner], shared)).collect();
        self.record(term, fields, inner)
    }

    fn operands(&mut self, terms: &[Term], body: &mut Body) -> Vec<Operand> {
        terms.iter().map(|term| self.operand(term, body)).collect()
    }

    fn operand(&mut self, term: &Term, body: &mut Body) -> Operand {
        match &term.kind {
            TermKind::Variable(_, var) => (*var).into(),
            TermKind::Any => self.fresh("_", term).into(),
            TermKind::Set(index) => Constant::Name(*index).into(),
            TermKind::Text(text) => {
                let text = Arc::<str>::from(&**text);
                self.notes.symbols.extend(self.typing.is_some().then(|| text.clone()));
                Constant::Label(text).into()
            }
            TermKind::Number(text) => self.number(text, term),
            TermKind::Nil => Operand::NOTHING,
            TermKind::Record(fields) | TermKind::Branch(_, fields) => {
                let fields = self.operands(fields, body);
                self.record(term, fields, body)
            }
            TermKind::Call(operator, arguments) => self.call(*operator, arguments, term, body),
            TermKind::Cast(inner, _) => {
                let (from, to) = (self.type_of(inner), self.type_of(term));
                // A number that passed for a symbol or a record would point at anything.
                if from != to && !matches!(to, ColumnType::Numeric(_)) {
                    let [from, to] = [from, to].map(|it| self.catalog.types.schema.name(it));
                    self.mistakes
                        .report(term.span, format!("a `{from}` cannot be cast to a `{to}`"));
                }
                self.operand(inner, body)
            }
            TermKind::Aggregate(aggregate) => self.aggregate(aggregate, term, body),
            TermKind::Counter => {
                let var = self.fresh("", term);
                body.push(Condition::Counter(var, term.span));
                self.notes.uses_ordinals = true;
                var.into()
            }
        }
    }

    fn number(&mut self, text: &str, term: &Term) -> Operand {
        let (value, wanted) = match self.type_of(term) {
            ColumnType::Numeric(it) => {
                (typed_number(text, it).map(|it| Constant::Bits(it.0).into()), it)
            }
            _ => (is_decimal(text).then(|| Operand::label(text)), Numeric::Signed),
        };
        value.unwrap_or_else(|| {
            let message = match self.typing {
                Some(_) => {
                    format!("{text} does not fit the 32 bits of the type `{}`", wanted.name())
                }
                None => format!("{text} is no decimal number"),
            };
            self.mistakes.report(term.span, message);
            Operand::NOTHING
        })
    }

    fn record(&mut self, term: &Term, fields: Vec<Operand>, body: &mut Body) -> Operand {
        let branch = match &term.kind {
            TermKind::Branch(name, _) => {
                self.catalog.types.branches.get(&name.text).map_or(0, |it| it.1)
            }
            _ => 0,
        };
        let known = fields
            .iter()
            .map(|it| it.constant().filter(|it| !matches!(it, Constant::Name(_))).cloned());
        if let Some(cells) = [Some(Constant::Bits(branch))].into_iter().chain(known).collect() {
            return Constant::Record(cells).into();
        }
        let whole = self.fresh("", term);
        body.push(Condition::Record { branch, fields, whole, span: term.span });
        whole.into()
    }

    fn call(
        &mut self,
        operator: Operator,
        terms: &[Term],
        term: &Term,
        body: &mut Body,
    ) -> Operand {
        let (mut arguments, span) = (self.operands(terms, body), term.span);
        self.notes.uses_ordinals |= operator == Operator::Ordinal;
        let function = match self.typing {
            Some(_) => typed_function(operator, self.type_of(&terms[0])),
            None => Some(decimal_function(operator)),
        };
        let Some(function) = function else { return arguments.swap_remove(0) };
        let result = Operand::from(self.fresh("", term));
        if self.typing.is_none() && operator == Operator::Arithmetic(Arithmetic::Negate) {
            arguments.insert(0, Operand::label("0"));
        }
        body.push(Condition::Apply(Application {
            function,
            arguments,
            result: result.clone(),
            span,
        }));
        if self.typing.is_none() {
            body.push(Condition::Test(Test::HasValue, [result.clone(), Operand::NOTHING], span));
        }
        result
    }

    fn aggregate(&mut self, written: &ast::Aggregate, term: &Term, outer: &mut Body) -> Operand {
        let (ast::Scope { own: mut counted, shared, hidden }, mut body) =
            (written.scope.clone(), Body::new());
        written.body.iter().for_each(|literal| self.literal(literal, &mut body));
        let target = written.target.as_ref().map(|it| self.operand(it, &mut body));
        let atoms = Vec::from_iter(body.iter().filter(|it| matches!(it, Condition::Atom { .. })));
        // Soufflé counts the rows of one relation, but of a join only the values of named variables.
        let is_join =
            atoms.len() > 1 || body.iter().any(|it| matches!(it, Condition::Aggregate(_)));
        if self.typing.is_none() || !is_join {
            counted.extend(
                atoms.into_iter().flat_map(Condition::vars).filter(|it| !shared.contains(it)),
            );
        }
        for condition in &body {
            if let Condition::Counter(_, span) = condition {
                self.mistakes.report(*span, unsupported("`autoinc` within an aggregate"));
            }
        }
        let of_type = self.typing.as_ref().map(|it| it.of(written.target.as_ref().unwrap_or(term)));
        let (reduction, result, span) =
            (reduction(written.kind, of_type), self.fresh("", term), term.span);
        let aggregation = Aggregation {
            reduction,
            target,
            body,
            counted,
            shared,
            witnesses: Vars::new(),
            hidden,
            result,
            span,
        };
        outer.push(Condition::Aggregate(Box::new(aggregation)));
        if self.typing.is_none() {
            outer.push(Condition::Test(Test::HasValue, [result.into(), Operand::NOTHING], span));
        }
        result.into()
    }
}
