//! Makes the instances of components, and gives every name its full form.

use std::cell::RefCell;
use std::rc::Rc;

use foldhash::{HashMap, HashSet};

use crate::datalog::syntax::ast::{
    Claim, Component, ComponentUse, Field, Literal, Name, Statement, Term, TermKind, TypeDefinition,
};
use crate::datalog::syntax::{CheckOptions, Mistakes};

/// The statements of the program and of all instances, none of which is about components.
pub(super) fn instantiate(
    statements: Vec<Statement>,
    options: &CheckOptions,
    lost: &HashSet<String>,
    mistakes: &mut Mistakes,
) -> Vec<Statement> {
    let scope = Rc::new(Scope::default());
    let mut instances = Instances {
        placed: Vec::new(),
        path: Vec::new(),
        room: options.max_size,
        max_depth: options.max_depth,
        lost,
        mistakes,
    };
    scope.define(&statements, instances.mistakes);
    instances.place(statements, &scope);
    let mut declared = Declared::default();
    instances
        .placed
        .iter_mut()
        .for_each(|(statement, scope)| declared.add(statement, &scope.prefix));
    let resolved = |(mut statement, scope): (Statement, Rc<Scope>)| {
        if scope.outer.is_some() {
            Resolver { declared: &declared, scope: &scope }.statement(&mut statement);
        }
        statement
    };
    instances.placed.into_iter().map(resolved).collect()
}

/// An instance, or the part of it that one base brings.
#[derive(Default)]
struct Scope {
    /// What its names start with, dot included.
    prefix: String,
    outer: Option<Rc<Scope>>,
    /// Each stands for a name of the outer scope.
    parameters: HashMap<String, String>,
    /// Those that the instance defines, in any of its parts.
    components: Rc<RefCell<HashMap<String, Rc<Component>>>>,
}

impl Scope {
    fn define(&self, statements: &[Statement], mistakes: &mut Mistakes) {
        let mut own = HashSet::default();
        for statement in statements {
            let Statement::Component(component) = statement else { continue };
            let Name { text, span } = &component.head.name;
            if !own.insert(text) {
                mistakes.report(*span, format!("the component `{text}` is defined twice"));
            }
            self.components.borrow_mut().entry(text.clone()).or_insert_with(|| component.clone());
        }
    }

    /// What `find` gives for `name`, here or further out.
    fn look_up<'a, T>(
        &'a self,
        mut name: &'a str,
        follows_parameters: bool,
        find: impl Fn(&Self, &str) -> Option<T>,
    ) -> Result<T, &'a str> {
        for scope in std::iter::successors(Some(self), |scope| scope.outer.as_deref()) {
            if let Some(found) = find(scope, name) {
                return Ok(found);
            }
            name = scope
                .parameters
                .get(name)
                .filter(|_| follows_parameters)
                .map_or(name, String::as_str);
        }
        Err(name)
    }
}

struct Instances<'a> {
    placed: Vec<(Statement, Rc<Scope>)>,
    /// The components that are being made, the outermost first.
    path: Vec<Rc<Component>>,
    /// How many more statements they may make.
    room: usize,
    max_depth: usize,
    lost: &'a HashSet<String>,
    mistakes: &'a mut Mistakes,
}

impl Instances<'_> {
    fn place(&mut self, statements: Vec<Statement>, scope: &Rc<Scope>) {
        let mut names = HashSet::default();
        for statement in statements {
            match statement {
                Statement::Instance(name, used) if names.insert(name.text.clone()) => {
                    let prefix = format!("{}{}.", scope.prefix, name.text);
                    self.part(
                        &used,
                        Scope { prefix, outer: Some(scope.clone()), ..Scope::default() },
                        &[],
                    );
                }
                Statement::Instance(name, _) => self
                    .mistakes
                    .report(name.span, format!("the instance `{}` is made twice", name.text)),
                Statement::Override(name) if scope.outer.is_none() => {
                    self.mistakes.report(name.span, "`.override` stands only in a component")
                }
                Statement::Component(_) | Statement::Override(_) => {}
                other => self.placed.push((other, scope.clone())),
            }
        }
    }

    /// Places the statements of a component and of its bases, but for the rules of `overridden` relations.
    fn part(&mut self, used: &ComponentUse, mut scope: Scope, overridden: &[&str]) {
        let Some(component) = self.find(used, &scope) else { return };
        let texts = |names: &[Name]| Vec::from_iter(names.iter().map(|it| it.text.clone()));
        scope.parameters =
            texts(&component.head.arguments).into_iter().zip(texts(&used.arguments)).collect();
        let (scope, inherited) = (Rc::new(scope), self.placed.len());
        scope.define(&component.statements, self.mistakes);
        self.path.push(component.clone());
        let own = component
            .statements
            .iter()
            .filter_map(|it| if let Statement::Override(name) = it { Some(name) } else { None });
        let hidden =
            Vec::from_iter(own.clone().map(|it| &*it.text).chain(overridden.iter().copied()));
        for base in &component.bases {
            let (prefix, components) = (scope.prefix.clone(), scope.components.clone());
            self.part(
                base,
                Scope {
                    prefix,
                    outer: Some(scope.clone()),
                    parameters: HashMap::default(),
                    components,
                },
                &hidden,
            );
        }
        for name in own {
            if !self.placed[inherited..]
                .iter()
                .any(|(it, _)| matches!(it, Statement::Relation(it) if it.name.text == name.text))
            {
                self.mistakes.report(
                    name.span,
                    format!("no base of this component declares `{}`", name.text),
                );
            }
        }
        let is_kept = |it: &&Statement| !matches!(it, Statement::Clause(clause) if overridden.contains(&&*clause.head.relation.text));
        self.place(component.statements.iter().filter(is_kept).cloned().collect(), &scope);
        self.path.pop();
    }

    fn find(
        &mut self,
        ComponentUse { name, arguments }: &ComponentUse,
        scope: &Scope,
    ) -> Option<Rc<Component>> {
        let found = scope
            .look_up(&name.text, true, |scope, name| scope.components.borrow().get(name).cloned());
        let message = match found {
            Err(unknown) if self.lost.contains(unknown) => return None,
            Err(unknown) => format!("there is no component `{unknown}`"),
            Ok(it) if it.head.arguments.len() != arguments.len() => {
                format!(
                    "`{}` has {} parameters, not {}",
                    it.head.name.text,
                    it.head.arguments.len(),
                    arguments.len()
                )
            }
            Ok(_) if self.room == 0 => return None,
            Ok(it) if self.path.len() >= self.max_depth => {
                self.room = 0;
                format!(
                    "`{}` holds or extends itself, or lies deeper than --max-query-depth",
                    it.head.name.text
                )
            }
            Ok(it) => {
                self.room = self.room.saturating_sub(1 + it.statements.len());
                if self.room > 0 {
                    return Some(it);
                }
                "the components make too many statements; raise --max-query-size".to_owned()
            }
        };
        self.mistakes.report(name.span, message);
        None
    }
}

/// Full names.
#[derive(Default)]
struct Declared {
    relations: HashSet<String>,
    types: HashSet<String>,
    branches: HashSet<String>,
}

impl Declared {
    fn add(&mut self, statement: &mut Statement, prefix: &str) {
        let add = |name: &mut Name, names: &mut HashSet<String>| {
            name.text.insert_str(0, prefix);
            names.insert(name.text.clone());
        };
        match statement {
            Statement::Relation(declaration) => add(&mut declaration.name, &mut self.relations),
            Statement::Type(name, definition) => {
                add(name, &mut self.types);
                if let TypeDefinition::Branches(branches) = definition {
                    branches.iter_mut().for_each(|(name, _)| add(name, &mut self.branches));
                }
            }
            _ => {}
        }
    }
}

struct Resolver<'a> {
    declared: &'a Declared,
    scope: &'a Scope,
}

impl Resolver<'_> {
    /// One that is nowhere declared is left for others to report.
    fn resolve(&self, name: &mut Name, among: &HashSet<String>, follows_parameters: bool) {
        let find = |scope: &Scope, name: &str| among.get(&[&scope.prefix, name].concat()).cloned();
        name.text =
            self.scope.look_up(&name.text, follows_parameters, find).unwrap_or_else(str::to_owned);
    }

    fn relation(&self, name: &mut Name) {
        self.resolve(name, &self.declared.relations, false);
    }

    fn type_name(&self, name: &mut Name) {
        self.resolve(name, &self.declared.types, true);
    }

    fn fields(&self, fields: &mut [Field]) {
        fields.iter_mut().for_each(|field| self.type_name(&mut field.of_type));
    }

    fn statement(&self, statement: &mut Statement) {
        match statement {
            Statement::Clause(clause) => {
                [&mut clause.head]
                    .into_iter()
                    .chain(&mut clause.dominating)
                    .for_each(|it| self.relation(&mut it.relation));
                self.atoms(&mut clause.body);
                clause.terms_mut().for_each(|term| self.term(term));
            }
            Statement::Relation(declaration) => self.fields(&mut declaration.fields),
            Statement::Type(_, TypeDefinition::Subtype(base)) => self.type_name(base),
            Statement::Type(_, TypeDefinition::Union(members)) => {
                members.iter_mut().for_each(|it| self.type_name(it))
            }
            Statement::Type(_, TypeDefinition::Record(fields)) => self.fields(fields),
            Statement::Type(_, TypeDefinition::Branches(branches)) => {
                branches.iter_mut().for_each(|it| self.fields(&mut it.1))
            }
            Statement::Directive(directive) => self.relation(&mut directive.relation),
            Statement::Component(_) | Statement::Instance(..) | Statement::Override(_) => {}
        }
    }

    fn atoms(&self, body: &mut [Literal]) {
        for literal in body {
            if let Claim::Atom(atom) = &mut literal.claim {
                self.relation(&mut atom.relation);
            }
        }
    }

    fn term(&self, term: &mut Term) {
        term.visit_mut(&mut |inner| match &mut inner.kind {
            TermKind::Branch(name, _) => self.resolve(name, &self.declared.branches, false),
            TermKind::Cast(_, name) => self.type_name(name),
            TermKind::Aggregate(aggregate) => {
                self.atoms(&mut aggregate.body);
                aggregate.terms_mut().for_each(|term| self.term(term));
            }
            _ => {}
        });
    }
}
