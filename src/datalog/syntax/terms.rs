//! The grammar of terms.

use std::ops::RangeInclusive;

use chumsky::prelude::*;

use super::ast::{Aggregate, AggregateKind, Claim, Literal, Operator, Scope, Term, TermKind};
use super::grammar::{Grammar, Production, ROUND, identifier, list, symbol, unsupported, word};
use super::lexer::{Token, unescape};
use crate::ir::Var;
use crate::model::{Arithmetic, INVALID_ESCAPE, Numeric, Span, unquote};

/// How tightly a prefix binds: only a power does more so.
const PREFIX: u8 = 9;

/// An operand, after the prefixes before it.
type Prefixed = (Vec<(Arithmetic, Span)>, Term);

impl Grammar {
    pub(super) fn term<'t, 'a: 't>(self) -> Production<'t, 'a, Term> {
        recursive(|term| {
            let prefix = select! {
                Token::Symbol("-") => Arithmetic::Negate,
                Token::Word("bnot") if self.is_typed() => Arithmetic::BitNot,
                Token::Word("lnot") if self.is_typed() => Arithmetic::Not,
            };
            let prefixes = prefix.map_with(|it, extra| (it, extra.span())).repeated().collect();
            let operand = prefixes.then(self.primary(&term.boxed())).boxed();
            let operator =
                any().try_map(move |token, span| self.infix(token).ok_or(Rich::custom(span, "")));
            let operator = operator.labelled("an operator");
            let chain = operand.clone().then(operator.then(operand).repeated().collect::<Vec<_>>());
            chain
                .validate(move |(first, mut rest): (Prefixed, _), extra, emitter| {
                    let size =
                        first.0.len() + rest.iter().map(|(_, it)| 1 + it.0.len()).sum::<usize>();
                    if size > self.max_depth {
                        emitter.emit(Rich::custom(
                            extra.span(),
                            "this has too many operators; split it, or raise --max-query-depth",
                        ));
                        return first.1;
                    }
                    rest.reverse();
                    climb(first, &mut rest, 0)
                })
                .boxed()
        })
        .boxed()
    }

    /// The operation of a token, and how tightly it binds.
    fn infix(self, token: Token) -> Option<(Arithmetic, u8)> {
        Some(match token.text() {
            "+" => (Arithmetic::Add, 7),
            "-" => (Arithmetic::Subtract, 7),
            "*" => (Arithmetic::Multiply, 8),
            "/" => (Arithmetic::Divide, 8),
            "%" => (Arithmetic::Remainder, 8),
            _ if !self.is_typed() => return None,
            "lor" => (Arithmetic::Or, 0),
            "lxor" => (Arithmetic::Xor, 1),
            "land" => (Arithmetic::And, 2),
            "bor" => (Arithmetic::BitOr, 3),
            "bxor" => (Arithmetic::BitXor, 4),
            "band" => (Arithmetic::BitAnd, 5),
            "bshl" => (Arithmetic::ShiftLeft, 6),
            "bshr" => (Arithmetic::ShiftRight, 6),
            "bshru" => (Arithmetic::ShiftRightUnsigned, 6),
            "^" => (Arithmetic::Power, PREFIX + 1),
            _ => return None,
        })
    }

    fn primary<'t, 'a: 't>(self, term: &Production<'t, 'a, Term>) -> Production<'t, 'a, Term> {
        let text = select! { Token::Text(text) => text }.validate(move |text, extra, emitter| {
            let decoded =
                if self.is_typed() { Ok(unescape(text)) } else { unquote(text).map(|it| it.text) };
            TermKind::Text(decoded.unwrap_or_else(|_| {
                emitter.emit(Rich::custom(extra.span(), INVALID_ESCAPE));
                String::new()
            }))
        });
        let number = select! { Token::Number(text) => TermKind::Number(text.to_owned()) };
        let variable = select! {
            Token::Word("_") => TermKind::Any,
            Token::Word("nil") if self.is_typed() => TermKind::Nil,
            Token::Word(name) => TermKind::Variable(name.to_owned(), Var(0)),
        };
        let mut kinds = vec![
            text.labelled("a quoted text").boxed(),
            number.labelled("a number").boxed(),
            self.aggregate(term),
        ];
        kinds.extend(self.is_typed().then(|| self.typed_forms(term)));
        kinds.push(variable.labelled("a variable").boxed());
        let spanned = choice(kinds).map_with(|kind, extra| Term::new(kind, extra.span()));
        spanned.or(term.clone().delimited_by(symbol("("), symbol(")"))).boxed()
    }

    fn aggregate<'t, 'a: 't>(
        self,
        term: &Production<'t, 'a, Term>,
    ) -> Production<'t, 'a, TermKind> {
        let kind = select! {
            Token::Word("sum") => AggregateKind::Sum,
            Token::Word("mean") => AggregateKind::Mean,
            Token::Word("avg") if !self.is_typed() => AggregateKind::Mean,
            Token::Word("min") => AggregateKind::Min,
            Token::Word("max") => AggregateKind::Max,
        };
        let count = select! { Token::Word("count") => (AggregateKind::Count, None) };
        let braced = self.body(term).delimited_by(symbol("{"), symbol("}")).validate(
            |mut bodies, extra, emitter| {
                if bodies.len() > 1 {
                    emitter.emit(Rich::custom(
                        extra.span(),
                        "an aggregate cannot hold a disjunction; give that a relation of its own",
                    ));
                }
                bodies.pop().unwrap_or_default()
            },
        );
        let lone = self
            .atom(term)
            .map(|atom| vec![Literal { is_negated: false, claim: Claim::Atom(atom) }]);
        let head = count.or(kind.then(term.clone().map(Some))).then_ignore(symbol(":"));
        let aggregate = |((kind, target), body)| {
            TermKind::Aggregate(Box::new(Aggregate { kind, target, body, scope: Scope::default() }))
        };
        head.then(braced.or(lone)).map(aggregate).boxed()
    }

    fn typed_forms<'t, 'a: 't>(
        self,
        term: &Production<'t, 'a, Term>,
    ) -> Production<'t, 'a, TermKind> {
        let arguments = list(ROUND, term.clone());
        let cast = term.clone().then_ignore(symbol(",")).then(self.name("a type"));
        let cast = word("as").ignore_then(cast.delimited_by(symbol("("), symbol(")")));
        let call = identifier("a functor").then(arguments.clone()).validate(
            |(name, terms), _, emitter| {
                call(&name.text, terms).unwrap_or_else(|message| {
                    emitter.emit(Rich::custom(name.span, message));
                    TermKind::Any
                })
            },
        );
        // Without brackets, a dot after the name may end the clause.
        let branch = self
            .name("a branch")
            .then(arguments.clone())
            .or(identifier("a branch").map(|it| (it, Vec::new())));
        let branch = symbol("$")
            .ignore_then(branch.map(|(name, terms)| TermKind::Branch(name, terms)).or_not());
        let foreign = symbol("@").then(identifier("a functor")).validate(|_, extra, emitter| {
            emitter.emit(Rich::custom(extra.span(), unsupported("user-defined functors")));
        });
        choice((
            cast.map(|(term, name)| TermKind::Cast(Box::new(term), name)),
            call,
            list(["[", "]"], term.clone()).map(TermKind::Record),
            branch.map(|branch| branch.unwrap_or(TermKind::Counter)),
            foreign.then(arguments.or_not()).to(TermKind::Any),
        ))
        .boxed()
    }
}

fn call(name: &str, terms: Vec<Term>) -> Result<TermKind, String> {
    const MANY: RangeInclusive<usize> = 1..=usize::MAX;
    let (operator, arities) = match name {
        "autoinc" if terms.is_empty() => return Ok(TermKind::Counter),
        "recursive_iteration_cnt" => return Err(unsupported("`recursive_iteration_cnt`")),
        "min" => (Operator::Arithmetic(Arithmetic::Least), MANY),
        "max" => (Operator::Arithmetic(Arithmetic::Greatest), MANY),
        "cat" => (Operator::Concat, MANY),
        "strlen" => (Operator::Length, 1..=1),
        "substr" => (Operator::Substring, 3..=3),
        "ord" => (Operator::Ordinal, 1..=1),
        "range" => (Operator::Range, 2..=3),
        "to_string" => (Operator::ToText, 1..=1),
        "to_number" => (Operator::To(Numeric::Signed), 1..=1),
        "to_unsigned" => (Operator::To(Numeric::Unsigned), 1..=1),
        "to_float" => (Operator::To(Numeric::Float), 1..=1),
        _ => return Err(format!("there is no functor `{name}`")),
    };
    match arities.contains(&terms.len()) {
        true => Ok(TermKind::Call(operator, terms)),
        false => Err(format!("`{name}` cannot take {} arguments", terms.len())),
    }
}

/// Joins `first` with those of `rest`, the last first, whose operators bind at least so tightly.
fn climb(
    (mut prefixes, operand): Prefixed,
    rest: &mut Vec<((Arithmetic, u8), Prefixed)>,
    least: u8,
) -> Term {
    let call = |operation, terms: Vec<Term>, start| {
        let span = (start..terms[terms.len() - 1].span.end).into();
        Term::new(TermKind::Call(Operator::Arithmetic(operation), terms), span)
    };
    let mut left = if prefixes.is_empty() {
        operand
    } else {
        let (operation, span) = prefixes.remove(0);
        let inner = climb((prefixes, operand), rest, PREFIX);
        match &inner.kind {
            TermKind::Number(digits)
                if operation == Arithmetic::Negate && !digits.starts_with('-') =>
            {
                Term::new(
                    TermKind::Number(format!("-{digits}")),
                    (span.start..inner.span.end).into(),
                )
            }
            _ => call(operation, vec![inner], span.start),
        }
    };
    while let Some(((operation, power), next)) = rest.pop_if(|((_, power), _)| *power >= least) {
        let (start, right) =
            (left.span.start, climb(next, rest, power + u8::from(operation != Arithmetic::Power)));
        left = call(operation, vec![left, right], start);
    }
    left
}
