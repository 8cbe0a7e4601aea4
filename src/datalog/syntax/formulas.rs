//! The grammar of a body, which it gives as alternatives without disjunctions.

use chumsky::prelude::*;

use super::ast::{Atom, Claim, Literal, Sign, Term};
use super::grammar::{Grammar, Production, ROUND, list, symbol};
use super::lexer::Token;
use crate::model::Comparison;

/// They start a condition, but are no relations.
const RESERVED: [&str; 23] = [
    "as",
    "autoinc",
    "bnot",
    "cat",
    "contains",
    "count",
    "false",
    "lnot",
    "match",
    "max",
    "mean",
    "min",
    "nil",
    "ord",
    "range",
    "strlen",
    "substr",
    "sum",
    "to_float",
    "to_number",
    "to_string",
    "to_unsigned",
    "true",
];

#[derive(Clone)]
enum Formula {
    Claim(Claim),
    Not(Box<Formula>),
    All(Vec<Formula>),
    Any(Vec<Formula>),
}

pub(super) type Alternatives = Vec<Vec<Literal>>;

impl Grammar {
    /// One with its brackets.
    fn full_atom<'t, 'a: 't>(self, term: &Production<'t, 'a, Term>) -> Production<'t, 'a, Atom> {
        let name = self.name("a relation");
        let name = name
            .filter(move |it| !self.is_typed() || !RESERVED.contains(&&*it.text))
            .labelled("a relation");
        name.then(list(ROUND, term.clone()))
            .map(|(relation, terms)| Atom { relation, terms })
            .boxed()
    }

    fn bare_atom<'t, 'a: 't>(self) -> Production<'t, 'a, Atom> {
        self.name("a relation").map(|relation| Atom { relation, terms: Vec::new() }).boxed()
    }

    pub(super) fn atom<'t, 'a: 't>(
        self,
        term: &Production<'t, 'a, Term>,
    ) -> Production<'t, 'a, Atom> {
        if self.is_typed() {
            self.full_atom(term)
        } else {
            self.full_atom(term).or(self.bare_atom()).boxed()
        }
    }

    pub(super) fn body<'t, 'a: 't>(
        self,
        term: &Production<'t, 'a, Term>,
    ) -> Production<'t, 'a, Alternatives> {
        let claim = self.claim(term);
        let formula = recursive(|formula| {
            let unit = claim.or(formula.delimited_by(symbol("("), symbol(")")));
            let negated = |(signs, formula): (usize, _)| {
                if signs % 2 == 0 { formula } else { Formula::Not(Box::new(formula)) }
            };
            let unit = symbol("!").repeated().count().then(unit).map(negated).boxed();
            let all = unit.separated_by(symbol(",")).at_least(1).collect().map(Formula::All);
            all.separated_by(symbol(";")).at_least(1).collect().map(Formula::Any).boxed()
        });
        let multiplied = formula.validate(move |formula, extra, emitter| {
            formula.alternatives(false, self.max_size).unwrap_or_else(|| {
                emitter.emit(Rich::custom(
                    extra.span(),
                    "this has too many alternatives; split it, or raise --max-query-size",
                ));
                Vec::new()
            })
        });
        multiplied.boxed()
    }

    fn claim<'t, 'a: 't>(self, term: &Production<'t, 'a, Term>) -> Production<'t, 'a, Formula> {
        let signed = |is_negated, claim| {
            if is_negated {
                Formula::Not(Box::new(Formula::Claim(claim)))
            } else {
                Formula::Claim(claim)
            }
        };
        let sign = select! {
            Token::Symbol("=") => (false, Comparison::Equal),
            Token::Symbol("!=") => (true, Comparison::Equal),
            Token::Symbol("<") => (false, Comparison::Less),
            Token::Symbol("<=") => (false, Comparison::LessOrEqual),
            Token::Symbol(">") => (false, Comparison::Greater),
            Token::Symbol(">=") => (false, Comparison::GreaterOrEqual),
        };
        let comparison = group((term.clone(), sign.labelled("a comparison"), term.clone())).map(
            move |(left, (is_negated, order), right)| {
                signed(is_negated, Claim::Compare(Sign::Order(order), [left, right]))
            },
        );
        let of_atom =
            |atom: Production<'t, 'a, Atom>| atom.map(|atom| Formula::Claim(Claim::Atom(atom)));
        let either = of_atom(self.full_atom(term)).or(comparison);
        if !self.is_typed() {
            return either.or(of_atom(self.bare_atom())).boxed();
        }
        let truth = select! { Token::Word("true") => false, Token::Word("false") => true };
        let test = select! { Token::Word("match") => Sign::Matches, Token::Word("contains") => Sign::Contains };
        let pair = term.clone().then_ignore(symbol(",")).then(term.clone());
        let test = test.then(pair.delimited_by(symbol("("), symbol(")")));
        let test = test.map(|(sign, terms)| Formula::Claim(Claim::Compare(sign, terms.into())));
        choice((truth.map(move |is_negated| signed(is_negated, Claim::True)), test, either)).boxed()
    }
}

impl Formula {
    /// `None` if they would hold more than `limit` literals.
    fn alternatives(self, is_negated: bool, limit: usize) -> Option<Alternatives> {
        let (parts, is_conjunction) = match self {
            Self::Claim(claim) => return Some(vec![vec![Literal { is_negated, claim }]]),
            Self::Not(inner) => return inner.alternatives(!is_negated, limit),
            Self::All(parts) => (parts, !is_negated),
            Self::Any(parts) => (parts, is_negated),
        };
        let (mut all, mut size) = (if is_conjunction { vec![Vec::new()] } else { Vec::new() }, 0);
        for part in parts {
            let mut more = part.alternatives(is_negated, limit)?;
            let added: usize = more.iter().map(Vec::len).sum();
            size =
                if is_conjunction { size * more.len() + added * all.len() } else { size + added };
            match (&mut all[..], is_conjunction) {
                _ if size > limit => return None,
                (_, false) => all.append(&mut more),
                ([only], true) if more.len() == 1 => only.append(&mut more[0]),
                _ => {
                    all = all
                        .iter()
                        .flat_map(|first| more.iter().map(move |it| [&first[..], it].concat()))
                        .collect()
                }
            }
        }
        Some(all)
    }
}
