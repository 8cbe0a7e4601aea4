//! The grammar of terms, formulas and declarations.
//!
//! No two alternatives read a nested expression from the same start. That keeps parsing linear,
//! on wrong input too, since the parser does not memoise.

use chumsky::prelude::*;

use super::ast::{
    Binder, Connective, Declaration, Declared, Element, Expr, Generator, Kind, LabelBinder, Number,
    Parameter, Prefix, SetOperator, Sort,
};
use super::primitive::{
    Production, atom, braced, identifier, joined, label, list, name, number_literal, ordering,
    parenthesised, pattern, placed, quoted_label, set_name, skip_group, spelt, symbol, word,
};
use crate::model::{Comparison, Stars};

const IN: &[&str] = &["in", "<-"];
const WHERE: &[&str] = &["where", "|"];
const UNION: &[&str] = &["U", "union"];

/// The two rules that all others recur through.
pub(super) struct Grammar<'t, 'a> {
    /// An operand: anything without an infix operator outside brackets.
    pub(super) term: Production<'t, 'a, Expr<'a>>,
    /// A formula, or a lone operand.
    pub(super) formula: Production<'t, 'a, Expr<'a>>,
}

impl<'t, 'a: 't> Grammar<'t, 'a> {
    pub(super) fn new() -> Self {
        let term = recursive(|term| {
            let term = term.boxed();
            Self::around(term).operand()
        });
        Self::around(term.boxed())
    }

    /// A formula recurs only through the brackets of its terms.
    fn around(term: Production<'t, 'a, Expr<'a>>) -> Self {
        Self { formula: formula(&term), term }
    }

    pub(super) fn declaration(&self) -> Production<'t, 'a, Declaration<'a>> {
        let be = spelt(&["be", "="]);
        let sort = word("set").to(Sort::Set).or(word("label").to(Sort::Label));
        let parameter = sort.then(name()).map(|(sort, name)| Parameter { sort, name });
        let parameters = parenthesised(list(parameter.boxed(), 0));
        let form = |start: Production<'t, 'a, ()>, kind: Production<'t, 'a, Declared<'a>>, body| {
            start.ignore_then(name()).then(kind).then_ignore(be.clone()).then::<Expr<'a>, _>(body)
        };
        let words = |first, second| word(first).ignore_then(word(second)).boxed();
        let plain = |kind: Declared<'a>| empty().to(kind).boxed();
        let set_query = parameters.clone().map(Declared::SetQuery).boxed();
        let boolean_query = parameters.map(Declared::BooleanQuery).boxed();
        let label_value = placed(quoted_label().map(Kind::Label).boxed());
        choice([
            form(words("set", "constant"), plain(Declared::SetConstant), self.term.clone()),
            form(words("set", "query"), set_query, self.term.clone()),
            form(words("label", "constant"), plain(Declared::LabelConstant), label_value),
            form(words("boolean", "query"), boolean_query, self.formula.clone()),
            form(word("set"), plain(Declared::LocalValue), self.term.clone()),
        ])
        .map_with(|((name, kind), body), extra| Declaration {
            name,
            kind,
            body,
            span: extra.span(),
        })
        .boxed()
    }

    fn operand(&self) -> Production<'t, 'a, Expr<'a>> {
        let operator = spelt(UNION)
            .to(SetOperator::Flatten)
            .or(spelt(&["TC", "tc", "transitiveclosure"]).to(SetOperator::Closure))
            .map_with(|operator, extra| (operator, extra.span()));
        let primary = choice([self.bracketed(), self.conditional(), self.declaring(), leaf()]);
        operator
            .labelled("a term")
            .repeated()
            .collect::<Vec<_>>()
            .then(primary.labelled("a term"))
            .map_with(|(operators, operand), extra| {
                if operators.is_empty() {
                    return operand;
                }
                Expr::new(Kind::SetOperators(operators, operand), extra.span())
            })
            .boxed()
    }

    /// The operands that end in a bracketed group, which is where parsing recovers.
    fn bracketed(&self) -> Production<'t, 'a, Expr<'a>> {
        let Self { term, formula } = self;
        let element = label()
            .then_ignore(symbol(":"))
            .then(term.clone())
            .map(|(label, member)| Element { label, member })
            .boxed();
        let enumerate = braced(list(element.clone(), 0)).map(Kind::Enumerate);

        let collected = element
            .then_ignore(spelt(WHERE))
            .then(generators(term))
            .then(word("and").ignore_then(formula.clone()).or_not())
            .map(|((element, generators), condition)| {
                Kind::Collect(element, generators, condition)
            });
        let collect = word("collect").ignore_then(braced(collected.boxed()));

        let selection = binder(term).then_ignore(spelt(&["where", "|", "and"]));
        let selection = braced(selection.then(formula.clone()).boxed());
        let separate = word("separate")
            .ignore_then(selection.clone())
            .map(|(binder, condition)| Kind::Separate(binder, condition));
        let recursion = word("recursion")
            .ignore_then(name())
            .then(selection)
            .map(|(set, (binder, condition))| Kind::Recursion(set, binder, condition));

        let two_terms = term.clone().then_ignore(symbol(",")).then(term.clone());
        let decorate = word("decorate")
            .ignore_then(parenthesised(two_terms.boxed()))
            .map(|(graph, vertex)| Kind::Decorate(graph, vertex));
        let call = word("call")
            .ignore_then(name())
            .then(parenthesised(list(term.clone(), 0)))
            .map(|(name, arguments)| Kind::Call(name, arguments));
        let count = word("count").ignore_then(parenthesised(term.clone())).map(Kind::Count);

        let forms = choice([
            enumerate.boxed(),
            collect.boxed(),
            separate.boxed(),
            recursion.boxed(),
            decorate.boxed(),
            call.boxed(),
            count.boxed(),
        ]);
        let head =
            spelt(&["collect", "separate", "decorate", "count"])
                .or(spelt(&["recursion", "call"]).then_ignore(name().or_not()));
        let skipped = placed(head.or_not().then(skip_group()).to(Kind::Invalid).boxed());
        placed(forms.boxed()).or(self.group()).recover_with(via_parser(skipped)).boxed()
    }

    /// `(φ)`, `(t)` or `(t U t …)`.
    fn group(&self) -> Production<'t, 'a, Expr<'a>> {
        let others = spelt(UNION).ignore_then(self.term.clone()).repeated().collect::<Vec<_>>();
        parenthesised(self.formula.clone().then(others).boxed())
            .map_with(|(first, mut operands), extra| {
                if operands.is_empty() {
                    return first;
                }
                operands.insert(0, first);
                Expr::new(Kind::Union(operands), extra.span())
            })
            .boxed()
    }

    fn conditional(&self) -> Production<'t, 'a, Expr<'a>> {
        let part = |keyword| word(keyword).ignore_then(self.formula.clone());
        let parts = group((part("if"), part("then"), part("else"))).then_ignore(closing("fi"));
        placed(parts.map(|(test, then, otherwise)| Kind::If(test, then, otherwise)).boxed())
    }

    fn declaring(&self) -> Production<'t, 'a, Expr<'a>> {
        let parts = word("let")
            .ignore_then(list(self.declaration(), 1))
            .then_ignore(word("in"))
            .then(self.formula.clone())
            .then_ignore(closing("endlet"));
        placed(parts.map(|(declarations, body)| Kind::Let(declarations, body)).boxed())
    }
}

/// A closing keyword. Parsing goes on without it where an outer construct plainly ends.
fn closing<'t, 'a: 't>(keyword: &'static str) -> Production<'t, 'a, ()> {
    let outer_end = spelt(&[";", ")", "}"]).rewind().or(end());
    word(keyword).recover_with(via_parser(outer_end)).boxed()
}

fn leaf<'t, 'a: 't>() -> Production<'t, 'a, Expr<'a>> {
    let literal = choice((
        atom().map(|atom| Kind::Atom(atom.text)),
        set_name().map(|name| Kind::SetName(name.text)),
        word("true").to(Kind::Truth(true)),
        word("false").to(Kind::Truth(false)),
    ));
    label().or(placed(literal.boxed())).boxed()
}

fn binder<'t, 'a: 't>(term: &Production<'t, 'a, Expr<'a>>) -> Production<'t, 'a, Binder<'a>> {
    let label = choice((
        word("_").to(LabelBinder::Any),
        name().map(LabelBinder::Declare),
        quoted_label().map_with(|label, extra| LabelBinder::Only(label.text, extra.span())),
    ));
    label
        .labelled("a label")
        .then_ignore(symbol(":"))
        .then(name())
        .then_ignore(spelt(IN))
        .then(term.clone())
        .map(|((label, member), range)| Binder { label, member, range })
        .boxed()
}

fn generators<'t, 'a: 't>(
    term: &Production<'t, 'a, Expr<'a>>,
) -> Production<'t, 'a, Vec<Generator<'a>>> {
    let stop = term.clone().delimited_by(symbol("<"), symbol(">")).boxed();
    let leg = pattern().then(stop.clone()).boxed();
    // After a whole leg, `and` starts the condition of a `collect`.
    let further = word("and").not().ignore_then(leg.clone()).repeated();
    let legs = leg.map(|first| vec![first]).foldl(further, |mut legs, leg| {
        legs.push(leg);
        legs
    });
    let path =
        word("path").ignore_then(stop).then(legs).map(|(start, legs)| Generator::Path(start, legs));
    list(path.or(binder(term).map(Generator::Elements)).boxed(), 1)
}

fn formula<'t, 'a: 't>(term: &Production<'t, 'a, Expr<'a>>) -> Production<'t, 'a, Expr<'a>> {
    let bound = generators(term).then_ignore(symbol(".").or_not()).boxed();
    let prefix = choice((
        word("not").to(Prefix::Not),
        word("exists").ignore_then(bound.clone()).map(Prefix::Exists),
        word("forall").ignore_then(bound).map(Prefix::Forall),
    ));
    let prefixed = prefix
        .labelled("a formula")
        .repeated()
        .collect::<Vec<_>>()
        .then(relation(term).labelled("a formula"))
        .map_with(|(prefixes, body), extra| {
            if prefixes.is_empty() {
                return body;
            }
            Expr::new(Kind::Prefixed(prefixes, body), extra.span())
        })
        .boxed();
    let conjunction = joined(prefixed, word("and"), |all, span| Expr::new(Kind::And(all), span));
    let disjunction = joined(conjunction, word("or"), |any, span| Expr::new(Kind::Or(any), span));
    let connective = choice((
        spelt(&["implies", "=>"]).to(Connective::Implies),
        symbol("<=").to(Connective::ImpliedBy),
        spelt(&["iff", "<=>"]).to(Connective::Iff),
    ));
    disjunction
        .clone()
        .then(connective.then(disjunction).repeated().collect::<Vec<_>>())
        .map_with(|(first, rest), extra| {
            if rest.is_empty() {
                return first;
            }
            Expr::new(Kind::Connectives(first, rest), extra.span())
        })
        .boxed()
}

/// What may follow the first operand of a relation.
enum Rest<'a> {
    Compare(Comparison, Expr<'a>),
    Member(Expr<'a>, Expr<'a>),
}

/// A comparison, a membership or a lone operand. A formula never is a lone label, so `<=` after
/// one compares, and anywhere else it is a connective.
fn relation<'t, 'a: 't>(term: &Production<'t, 'a, Expr<'a>>) -> Production<'t, 'a, Expr<'a>> {
    let equals = symbol("=")
        .ignore_then(starred().or(term.clone()).labelled("a term or a label"))
        .map(|right| Rest::Compare(Comparison::Equal, right))
        .boxed();
    let ordered = ordering().then(label()).map(|(order, right)| Rest::Compare(order, right));
    let member = symbol(":")
        .ignore_then(term.clone())
        .then_ignore(spelt(IN))
        .then(term.clone())
        .map(|(member, set)| Rest::Member(member, set));

    let numeric_start = spelt(&["count", "number"]).then(symbol("("));
    let after_label =
        starred().or(label()).then(choice((equals.clone(), ordered, member)).or_not());
    let plain =
        after_label.or(term.clone().then(equals.or_not())).map_with(|(left, rest), extra| {
            let kind = match rest {
                None => return left,
                Some(Rest::Compare(comparison, right)) => Kind::Compare(left, comparison, right),
                Some(Rest::Member(member, set)) => {
                    Kind::Member(Element { label: left, member }, set)
                }
            };
            Expr::new(kind, extra.span())
        });
    numeric_start.not().ignore_then(plain).or(numeric(term)).boxed()
}

fn starred<'t, 'a: 't>() -> Production<'t, 'a, Expr<'a>> {
    let before = symbol("*")
        .ignore_then(identifier())
        .then(symbol("*").or_not())
        .map(|(name, after)| Kind::Starred(name, Stars { before: true, after: after.is_some() }));
    let after = identifier()
        .then_ignore(symbol("*"))
        .map(|name| Kind::Starred(name, Stars { before: false, after: true }));
    placed(before.or(after).boxed())
}

/// A numeric comparison, or a lone `count(…)`, which is a term.
fn numeric<'t, 'a: 't>(term: &Production<'t, 'a, Expr<'a>>) -> Production<'t, 'a, Expr<'a>> {
    let skipped = placed(skip_group().to(Kind::Invalid).boxed());
    let argument = parenthesised(term.clone()).recover_with(via_parser(skipped)).boxed();
    let count = word("count").ignore_then(argument.clone());
    let read = word("number").ignore_then(argument).map(Number::Read);
    let right = choice((
        count.clone().map(Number::Count),
        read.clone(),
        number_literal().map(Number::Literal),
    ));
    // The lexer takes the `<-` of `count(x) <-1` for a membership sign.
    let below_negative = symbol("<-")
        .ignore_then(number_literal())
        .map(|digits| (Comparison::Less, Number::Literal(format!("-{digits}"))));
    let comparison = symbol("=").to(Comparison::Equal).or(ordering());
    let rest = comparison.then(right).or(below_negative).labelled("a comparison").boxed();

    let counted = count.then(rest.clone().or_not()).map(|(set, rest)| match rest {
        Some((comparison, right)) => Kind::CompareNumbers(Number::Count(set), comparison, right),
        None => Kind::Count(set),
    });
    let read = read
        .then(rest)
        .map(|(left, (comparison, right))| Kind::CompareNumbers(left, comparison, right));
    placed(counted.or(read).boxed())
}
