//! The grammar of statements. A component's braces count as two, so that none nests.

use chumsky::prelude::*;

use super::ast::{
    Clause, Component, ComponentUse, Declaration, Directive, DirectiveKind, Field, Name, Statement,
    TypeDefinition,
};
use super::grammar::{
    Grammar, Production, ROUND, identifier, list, several, symbol, unsupported, word,
};
use super::lexer::{Token, unescape};
use crate::model::Span;

const QUALIFIERS: [&str; 12] = [
    "brie",
    "btree",
    "btree_delete",
    "eqrel",
    "inline",
    "no_inline",
    "magic",
    "no_magic",
    "overridable",
    "input",
    "output",
    "printsize",
];

#[derive(Clone)]
pub(super) enum Item {
    Statements(Vec<Statement>),
    Open(Component),
    Close,
}

fn directive<'t, 'a: 't>(text: &'static str) -> Production<'t, 'a, ()> {
    select! { Token::Directive(own) if own == text => () }.labelled("a directive").boxed()
}

impl Grammar {
    pub(super) fn item<'t, 'a: 't>(self) -> Production<'t, 'a, Item> {
        if !self.is_typed() {
            let output = |relation| {
                Statement::Directive(Directive {
                    kind: DirectiveKind::Output,
                    relation,
                    parameters: Vec::new(),
                })
            };
            let outputs = several(self.name("a relation").map(output).boxed())
                .then_ignore(symbol(".").or_not());
            let outputs = just(Token::Directive(".output")).ignore_then(outputs);
            return self.clauses().or(outputs).map(Item::Statements).boxed();
        }
        let arguments =
            list(["<", ">"], self.name("a type")).or_not().map(Option::unwrap_or_default);
        let component = identifier("a component")
            .then(arguments)
            .map(|(name, arguments)| ComponentUse { name, arguments })
            .boxed();
        let bases = symbol(":")
            .ignore_then(several(component.clone()))
            .or_not()
            .map(Option::unwrap_or_default);
        let open =
            directive(".comp").ignore_then(component.clone()).then(bases).then_ignore(symbol("{"));
        let instance = directive(".init")
            .ignore_then(identifier("a name"))
            .then_ignore(symbol("="))
            .then(component);
        let single = choice((
            self.type_declaration(),
            instance.map(|(name, component)| Statement::Instance(name, component)),
            directive(".override").ignore_then(identifier("a relation")).map(Statement::Override),
        ));
        let statements = choice((
            self.clauses(),
            self.declarations(),
            self.directives(),
            single.map(|it| vec![it]),
            self.hints(),
        ));
        choice((
            statements.map(Item::Statements),
            open.map(|(head, bases)| Item::Open(Component { head, bases, statements: Vec::new() })),
            select! { Token::Symbol("}") => Item::Close },
        ))
        .boxed()
    }

    /// One for each head and each alternative.
    fn clauses<'t, 'a: 't>(self) -> Production<'t, 'a, Vec<Statement>> {
        let term = self.term();
        let dominating =
            select! { Token::Symbol("<=") if self.is_typed() => () }.ignore_then(self.atom(&term));
        let body = symbol(":-").ignore_then(self.body(&term)).or_not();
        let index = select! { Token::Number(text) => text.parse().unwrap_or(0) }
            .labelled("a number")
            .boxed();
        let order = list(ROUND, index.clone()).map_with(|order, extra| (order, extra.span()));
        // All versions of a rule are one join here, which gets the order of the first.
        let plan = directive(".plan")
            .ignore_then(several(index.then_ignore(symbol(":")).then(order).boxed()));
        let plan = plan.map(|orders: Vec<(usize, (_, Span))>| {
            orders.into_iter().min_by_key(|it| it.0).map(|it| it.1)
        });
        let clause = group((
            several(self.atom(&term)),
            dominating.or_not(),
            body.then_ignore(symbol(".")),
            plan.or_not(),
        ));
        clause
            .map(|(heads, dominating, bodies, order)| {
                let (bodies, order) = (bodies.unwrap_or_else(|| vec![Vec::new()]), order.flatten());
                let mut clauses = Vec::new();
                for head in heads {
                    let pairs = std::iter::repeat_n(head, bodies.len()).zip(bodies.iter().cloned());
                    clauses.extend(pairs.map(|(head, body)| {
                        Statement::Clause(Clause {
                            head,
                            dominating: dominating.clone(),
                            body,
                            order: order.clone(),
                        })
                    }));
                }
                clauses
            })
            .boxed()
    }

    fn fields<'t, 'a: 't>(self, brackets: [&'static str; 2]) -> Production<'t, 'a, Vec<Field>> {
        let lattice = symbol("<").then(symbol(">")).validate(|_, extra, emitter| {
            emitter.emit(Rich::custom(extra.span(), unsupported("lattices")))
        });
        let field = identifier("a name")
            .then_ignore(symbol(":"))
            .then(self.name("a type"))
            .then_ignore(lattice.or_not());
        list(brackets, field.map(|(name, of_type)| Field { name, of_type }).boxed())
    }

    fn declarations<'t, 'a: 't>(self) -> Production<'t, 'a, Vec<Statement>> {
        // With a bracket or a dot after it, the word starts the next clause.
        let qualifier = identifier("a qualifier").filter(|it| QUALIFIERS.contains(&&*it.text));
        let qualifiers = qualifier
            .then_ignore(symbol("(").or(symbol(".")).not())
            .repeated()
            .collect::<Vec<_>>()
            .boxed();
        let key = identifier("a column")
            .map(|it| vec![it])
            .or(list(ROUND, identifier("a column")))
            .boxed();
        let keys =
            group((word("choice"), symbol("-"), word("domain"))).ignore_then(several(key)).or_not();
        let delta = symbol("=")
            .ignore_then(word("debug_delta"))
            .ignore_then(list(ROUND, self.name("a relation")));
        let delta = delta.validate(|_, extra, emitter| {
            emitter.emit(Rich::custom(extra.span(), unsupported("`debug_delta`")));
            Vec::new()
        });
        let parts = group((
            several(identifier("a relation")),
            self.fields(ROUND).or(delta),
            qualifiers.clone(),
            keys,
            qualifiers,
        ));
        directive(".decl")
            .ignore_then(parts)
            .map(|(names, fields, before, keys, after)| {
                let (qualifiers, keys) = ([before, after].concat(), keys.unwrap_or_default());
                let declaration = |name| Declaration {
                    name,
                    fields: fields.clone(),
                    qualifiers: qualifiers.clone(),
                    keys: keys.clone(),
                };
                names.into_iter().map(declaration).map(Statement::Relation).collect()
            })
            .boxed()
    }

    fn type_declaration<'t, 'a: 't>(self) -> Production<'t, 'a, Statement> {
        let branch = identifier("a branch").then(self.fields(["{", "}"]));
        let definition = choice((
            self.fields(["[", "]"]).map(TypeDefinition::Record),
            branch.separated_by(symbol("|")).at_least(1).collect().map(TypeDefinition::Branches),
            self.name("a type")
                .separated_by(symbol("|"))
                .at_least(1)
                .collect()
                .map(TypeDefinition::Union),
        ));
        let subtype = symbol("<:").ignore_then(self.name("a type")).map(TypeDefinition::Subtype);
        let definition = subtype.or(symbol("=").ignore_then(definition)).map(Some);
        let bare = symbol("=").or(symbol("<:")).not().to(None);
        let base = choice((
            directive(".type").to("symbol"),
            directive(".symbol_type").to("symbol"),
            directive(".number_type").to("number"),
        ));
        group((base, identifier("a name"), definition.or(bare)))
            .map(|(base, name, definition)| {
                let implied =
                    TypeDefinition::Subtype(Name { text: base.to_owned(), span: name.span });
                Statement::Type(name, definition.unwrap_or(implied))
            })
            .boxed()
    }

    fn directives<'t, 'a: 't>(self) -> Production<'t, 'a, Vec<Statement>> {
        let kind = select! {
            Token::Directive(".input") => DirectiveKind::Input,
            Token::Directive(".output") => DirectiveKind::Output,
            Token::Directive(".printsize") => DirectiveKind::PrintSize,
            Token::Directive(".limitsize") => DirectiveKind::LimitSize,
        };
        let value = select! { Token::Text(text) => unescape(text), Token::Word(text) | Token::Number(text) => text.to_owned() };
        let value =
            value.map_with(|text, extra| Name { text, span: extra.span() }).labelled("a value");
        let parameter = identifier("a parameter").then_ignore(symbol("=")).then(value).boxed();
        let parameters = list(ROUND, parameter).or_not().map(Option::unwrap_or_default);
        group((kind, several(self.name("a relation")), parameters))
            .map(|(kind, names, parameters)| {
                let directive =
                    |relation| Directive { kind, relation, parameters: parameters.clone() };
                names.into_iter().map(directive).map(Statement::Directive).collect()
            })
            .boxed()
    }

    /// What changes no result. A functor that is only declared does no harm.
    fn hints<'t, 'a: 't>(self) -> Production<'t, 'a, Vec<Statement>> {
        let texts = select! { Token::Text(_) => () }
            .labelled("a quoted text")
            .repeated()
            .at_least(1)
            .at_most(2);
        let parameter =
            self.name("a type").then(symbol(":").then(self.name("a type")).or_not()).boxed();
        let functor = group((
            identifier("a functor"),
            list(ROUND, parameter),
            symbol(":"),
            self.name("a type"),
            word("stateful").or_not(),
        ));
        let lattice = directive(".lattice").validate(|(), extra, emitter| {
            emitter.emit(Rich::custom(extra.span(), unsupported("lattices")))
        });
        choice((
            directive(".pragma").ignore_then(texts),
            directive(".functor").then(functor).ignored(),
            lattice.then(any().and_is(symbol("}").not()).repeated()).ignore_then(symbol("}")),
        ))
        .to(Vec::new())
        .boxed()
    }
}
