//! Finds every mistake in a text of rules.

use foldhash::HashSet;

use super::ast::{Atom, BuiltIn, Clause, Literal, Name, Relations, Term};
use super::kinds::Kinds;
use super::parser::parse;
use super::strata::{Component, components, negations_within};
use crate::model::{Diagnostic, Diagnostics, Source, Span, nearest};

/// Rules that are safe and stratified.
pub(crate) struct CheckedRules {
    pub(super) source: Source,
    pub(super) relations: Relations,
    /// Each after those that it reads.
    pub(super) components: Vec<Component>,
    pub(super) kinds: Kinds,
    pub(super) outputs: Vec<String>,
}

impl CheckedRules {
    pub(crate) fn text(&self) -> &str {
        self.source.text()
    }

    /// Conditions that are allowed, but cannot mean what was intended.
    pub(crate) fn warnings(&self) -> impl Iterator<Item = Diagnostic> {
        let atoms = self.relations.values().flatten().flat_map(Clause::atoms);
        atoms.flat_map(|atom| self.kinds.labels_in_place_of_sets(atom)).map(|label| {
            let message = format!(
                "a label never matches here, where only sets stand; \
                 `name(S, {0:?})` or `atom(S, {0:?})` finds a set",
                label.text
            );
            Diagnostic::new(&self.source, label.span, message)
        })
    }
}

/// A rule is a chain of joins, so its conditions count towards `max_depth`.
pub(crate) fn check_rules(source: &Source, max_depth: usize) -> Result<CheckedRules, Diagnostics> {
    let parsed = parse(source);
    let (mut relations, mut in_order) = (Relations::new(), Vec::new());
    for clause in parsed.clauses {
        let name = &clause.head.relation.text;
        if !relations.contains_key(name) {
            in_order.push(name.clone());
        }
        relations.entry(name.clone()).or_default().push(clause);
    }
    let lost = parsed.lost.iter().map(String::as_str).collect();
    let mut checker = Checker { source, relations: &relations, lost, mistakes: parsed.mistakes };
    relations.values().flatten().for_each(|clause| checker.clause(clause, max_depth));
    parsed.outputs.iter().for_each(|name| _ = checker.arity(name));
    let components = components(&relations);
    for (head, negated) in components.iter().flat_map(|own| negations_within(own, &relations)) {
        checker.negation_through_recursion(head, negated);
    }
    let mut mistakes = checker.mistakes;
    mistakes.sort_by_key(|mistake| mistake.span.start);
    Diagnostics::refuse(mistakes)?;

    let mut outputs: Vec<_> = parsed.outputs.into_iter().map(|name| name.text).collect();
    let mut seen = HashSet::default();
    outputs.retain(|name| seen.insert(name.clone()));
    Ok(CheckedRules {
        source: source.clone(),
        kinds: Kinds::infer(&relations, &components),
        relations,
        components,
        outputs: if outputs.is_empty() { in_order } else { outputs },
    })
}

struct Checker<'a> {
    source: &'a Source,
    relations: &'a Relations,
    lost: HashSet<&'a str>,
    mistakes: Vec<Diagnostic>,
}

impl Checker<'_> {
    fn report(&mut self, span: Span, message: String, help: impl Into<Option<String>>) {
        self.mistakes.push(Diagnostic::new(self.source, span, message).with_help(help));
    }

    fn clause(&mut self, clause: &Clause, max_depth: usize) {
        let Name { text, span } = &clause.head.relation;
        if clause.body.len() > max_depth {
            let message = format!("this rule has more than {max_depth} conditions");
            return self.report(*span, message, "split it, or raise --max-query-depth".to_owned());
        }
        if BuiltIn::called(text).is_some() {
            let message = format!("`{text}` is built in, so no rule can add to it");
            self.report(*span, message, "choose another name".to_owned());
        } else {
            self.atom(&clause.head);
        }
        clause.atoms().for_each(|atom| self.atom(atom));
        self.safety(clause);
    }

    fn atom(&mut self, Atom { relation, terms }: &Atom) {
        let Some((wanted, origin)) = self.arity(relation) else { return };
        if wanted != terms.len() {
            let (name, plural) = (&relation.text, if wanted == 1 { "" } else { "s" });
            let message = format!("`{name}` takes {wanted} argument{plural}, not {}", terms.len());
            let help = match origin {
                ArityFrom::BuiltIn(built_in) => {
                    let columns = built_in.columns().iter().map(|column| format!("{column:?}"));
                    format!("it is `{name}({})`", columns.collect::<Vec<_>>().join(", "))
                }
                ArityFrom::Clause(span) => {
                    format!("it is first defined on line {}", self.source.position(span.start).line)
                }
            };
            self.report(relation.span, message, help);
        }
    }

    /// The arity of a known relation; otherwise reports that it is unknown.
    fn arity(&mut self, Name { text, span }: &Name) -> Option<(usize, ArityFrom)> {
        if let Some(built_in) = BuiltIn::called(text) {
            return Some((built_in.columns().len(), ArityFrom::BuiltIn(built_in)));
        }
        if let Some(clauses) = self.relations.get(text) {
            let head = &clauses[0].head;
            return Some((head.terms.len(), ArityFrom::Clause(head.relation.span)));
        }
        if !self.lost.contains(text.as_str()) {
            let known = self.relations.keys().map(String::as_str);
            let near = nearest(text, known.chain(BuiltIn::ALL.map(|(name, _)| name)));
            let help = near.map(|near| format!("did you mean `{near}`?"));
            self.report(*span, format!("no rule or fact defines `{text}`"), help);
        }
        None
    }

    /// Every variable must get its values from a relation, or a rule would hold of anything.
    fn safety(&mut self, clause: &Clause) {
        let mut known = bound_variables(clause);
        let mut require = |term, is_any_allowed: bool| {
            let term: &Term = term;
            match term {
                Term::Variable(Name { text, span }) if known.insert(text) => {
                    let help = match is_any_allowed {
                        true => "use it in a condition without `!` too, or write `_` for any value",
                        false => "use it in a relation of the body that is not negated",
                    };
                    let message = format!("the variable `{text}` is unsafe: nothing binds it");
                    self.report(*span, message, help.to_owned());
                }
                Term::Any(span) if !is_any_allowed => {
                    let message = "`_` stands only in a relation of a rule's body".to_owned();
                    self.report(*span, message, None);
                }
                _ => {}
            }
        };
        clause.head.terms.iter().for_each(|term| require(term, false));
        for literal in &clause.body {
            match literal {
                Literal::Holds(_) => {}
                Literal::Fails(atom) => atom.terms.iter().for_each(|term| require(term, true)),
                Literal::Compare(left, _, right) => {
                    require(left, false);
                    require(right, false);
                }
            }
        }
    }

    fn negation_through_recursion(&mut self, head: &str, negated: &Name) {
        let name = &negated.text;
        let message = match name == head {
            true => format!("negation through recursion: `{name}` is negated in its own rule"),
            false => format!("negation through recursion: `{name}` itself depends on `{head}`"),
        };
        let help = "a relation must be complete before a rule can negate it";
        self.report(negated.span, message, help.to_owned());
    }
}

/// What gives a relation its arity.
enum ArityFrom {
    BuiltIn(BuiltIn),
    Clause(Span),
}

fn bound_variables(clause: &Clause) -> HashSet<&str> {
    let terms = clause.positive_atoms().flat_map(|atom| &atom.terms);
    let mut bound: HashSet<_> = terms.filter_map(Term::variable).collect();
    loop {
        let before = bound.len();
        for (target, value) in clause.equalities() {
            if value.variable().is_none_or(|name| bound.contains(name)) {
                bound.extend(target.variable());
            }
        }
        if bound.len() == before {
            return bound;
        }
    }
}
