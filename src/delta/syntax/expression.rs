//! The grammar of terms and declarations.
//!
//! No two alternatives read a nested expression from the same start. That keeps parsing linear,
//! on wrong input too, since the parser does not memoise.

use chumsky::prelude::*;

use super::ast::{
    Declaration, Declared, Element, Expr, FunctionCall, Kind, Name, Parameter, Select, SetOperator,
    Sort,
};
use super::formula::{binder, computed_label, formula, generator, generators};
use super::is_identifier;
use super::lexer::Token;
use super::primitive::{
    Production, atom, braced, label, list, name, number_literal, parenthesised, placed,
    quoted_label, set_name, skip_group, spelt, symbol, token_where, word,
};
use super::select::{select_clauses, unless_a_name};
use super::steps::with_steps;
use crate::model::Function;

const WHERE: &[&str] = &["where", "|"];
const UNION: &[&str] = &["U", "union"];

/// The rules that all others recur through.
pub(super) struct Grammar<'t, 'a> {
    text: &'a str,
    /// What a generator ranges over. A formula may follow at once, so it has no function, whose name
    /// and `(` would be taken for one, and no number.
    range: Production<'t, 'a, Expr<'a>>,
    /// A term, a label or a value.
    pub(super) term: Production<'t, 'a, Expr<'a>>,
    /// A formula, or a lone term.
    pub(super) formula: Production<'t, 'a, Expr<'a>>,
}

impl<'t, 'a: 't> Grammar<'t, 'a> {
    /// For the tokens of `text`, in which white space sometimes counts.
    pub(super) fn new(text: &'a str) -> Self {
        // These two are read with their brackets elsewhere, and a second try would double the time.
        let callee = || name().filter(|name| !matches!(name.text, "count" | "select")).boxed();
        let over = |primary: Production<'t, 'a, Expr<'a>>| {
            let call = recursive(|call| {
                Self::around(text, primary.clone(), call.boxed()).function(callee())
            });
            Self::around(text, primary, call.boxed())
        };
        over(recursive(|primary| over(primary.boxed()).primary()).boxed())
    }

    /// A formula recurs only through the brackets of these two.
    fn around(
        text: &'a str,
        primary: Production<'t, 'a, Expr<'a>>,
        call: Production<'t, 'a, Expr<'a>>,
    ) -> Self {
        let range = operand(with_steps(text, primary.clone()));
        let number = number_literal(text).filter(|number| !is_identifier(number)).map(Kind::Number);
        let value = choice((placed(number.boxed()), call, primary)).boxed();
        let term = arithmetic(text, operand(with_steps(text, value)));
        Self { text, formula: formula(text, &term, &range), term, range }
    }

    pub(super) fn select(&self) -> Production<'t, 'a, Box<Select<'a>>> {
        select_clauses(self.text, &self.formula, generator(&self.term, &self.range))
    }

    fn subquery(&self) -> Production<'t, 'a, Expr<'a>> {
        placed(unless_a_name("select").ignore_then(self.select()).map(Kind::Select).boxed())
    }

    fn function(&self, name: Production<'t, 'a, Name<'a>>) -> Production<'t, 'a, Expr<'a>> {
        let all_rows = placed(symbol("*").then(symbol(")").rewind()).to(Kind::AllRows).boxed());
        let arguments = list(choice((self.subquery(), all_rows, self.formula.clone())).boxed(), 0);
        let arguments =
            parenthesised(unless_a_name("distinct").or_not().then(arguments).boxed()).map(Some);
        let arguments = symbol("(")
            .rewind()
            .ignore_then(arguments.recover_with(via_parser(skip_group().to(None))));
        placed(
            name.then(arguments)
                .map(|(name, arguments)| match arguments {
                    Some((distinct, arguments)) => Kind::Function(FunctionCall {
                        name,
                        is_distinct: distinct.is_some(),
                        arguments,
                    }),
                    None => Kind::Invalid,
                })
                .boxed(),
        )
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

    fn primary(&self) -> Production<'t, 'a, Expr<'a>> {
        let count = self.function(name().filter(|name| name.text == "count").boxed());
        choice([self.bracketed(), count, self.conditional(), self.declaring(), leaf()]).boxed()
    }

    /// The operands that end in a bracketed group, which is where parsing recovers.
    fn bracketed(&self) -> Production<'t, 'a, Expr<'a>> {
        let Self { term, formula, range, .. } = self;
        let element = label()
            .or(computed_label(term))
            .then_ignore(symbol(":"))
            .then(term.clone())
            .map(|(label, member)| Element { label, member })
            .boxed();
        let enumerate = braced(list(element.clone(), 0)).map(Kind::Enumerate);

        let collected = element
            .then_ignore(spelt(WHERE))
            .then(generators(term, range))
            .then(word("and").ignore_then(formula.clone()).or_not())
            .map(|((element, generators), condition)| {
                Kind::Collect(element, generators, condition)
            });
        let collect = word("collect").ignore_then(braced(collected.boxed()));

        let selection = binder(term, range).then_ignore(spelt(&["where", "|", "and"]));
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

        let forms = choice([
            enumerate.boxed(),
            collect.boxed(),
            separate.boxed(),
            recursion.boxed(),
            decorate.boxed(),
            call.boxed(),
        ]);
        let head = spelt(&["collect", "separate", "decorate"])
            .or(spelt(&["recursion", "call"]).then_ignore(name().or_not()));
        let skipped = placed(head.or_not().then(skip_group()).to(Kind::Invalid).boxed());
        placed(forms.boxed()).or(self.group()).recover_with(via_parser(skipped)).boxed()
    }

    /// `(φ)`, `(t)`, `(select …)` or `(t U t …)`.
    fn group(&self) -> Production<'t, 'a, Expr<'a>> {
        let others = spelt(UNION).ignore_then(self.term.clone()).repeated().collect::<Vec<_>>();
        parenthesised(self.subquery().or(self.formula.clone()).then(others).boxed())
            .map_with(|(first, mut operands), extra| {
                if operands.is_empty() {
                    return Expr { is_parenthesised: true, ..first };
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

fn operand<'t, 'a: 't>(inner: Production<'t, 'a, Expr<'a>>) -> Production<'t, 'a, Expr<'a>> {
    let operator = spelt(UNION)
        .to(SetOperator::Flatten)
        .or(spelt(&["TC", "tc", "transitiveclosure"]).to(SetOperator::Closure))
        .map_with(|operator, extra| (operator, extra.span()));
    operator
        .labelled("a term")
        .repeated()
        .collect::<Vec<_>>()
        .then(inner.labelled("a term"))
        .map_with(|(operators, operand), extra| {
            if operators.is_empty() {
                return operand;
            }
            Expr::new(Kind::SetOperators(operators, operand), extra.span())
        })
        .boxed()
}

/// An operator has white space on both sides, since all of them can be parts of names or paths.
fn arithmetic<'t, 'a: 't>(
    text: &'a str,
    operand: Production<'t, 'a, Expr<'a>>,
) -> Production<'t, 'a, Expr<'a>> {
    let chain = |operand: Production<'t, 'a, Expr<'a>>, operators: &'static [(&str, Function)]| {
        let function = |token: Token<'_>| {
            operators.iter().find(|(sign, _)| *sign == token.text()).map(|(_, it)| *it)
        };
        let operator = token_where(text, move |token, spaces| {
            spaces == [true; 2] && function(token).is_some()
        });
        let further = operator
            .map(move |token| function(token).expect("it has been found"))
            .then(operand.clone());
        operand
            .then(further.repeated().collect::<Vec<_>>())
            .map_with(|(first, rest), extra| match rest.is_empty() {
                true => first,
                false => Expr::new(Kind::Arithmetic(first, rest), extra.span()),
            })
            .boxed()
    };
    let product = chain(
        operand,
        &[("*", Function::Multiply), ("/", Function::Divide), ("%", Function::Remainder)],
    );
    chain(product, &[("+", Function::Add), ("-", Function::Subtract)])
}
