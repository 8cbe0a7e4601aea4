//! Numbers the variables of a clause.
//!
//! One that stands only within an aggregate is that aggregate's own. So is one of its target that
//! its body binds, even if the name is used outside.

use foldhash::HashMap;

use crate::datalog::facts::ColumnType;
use crate::datalog::flat::Variable;
use crate::datalog::syntax::ast::{Aggregate, Claim, Clause, Sign, Term, TermKind};
use crate::datalog::syntax::{CheckOptions, Dialect, Mistakes};
use crate::ir::{Var, Vars};
use crate::model::{Comparison, Span};

type Names = HashMap<String, Var>;

/// The variables are all taken for symbols so far.
pub(super) fn number_variables(
    clause: &mut Clause,
    (dialect, options): (Dialect, &CheckOptions),
    mistakes: &mut Mistakes,
) -> Vec<Variable> {
    let mut numbering = Numbering { variables: Vec::new(), dialect, options, mistakes };
    numbering.scope(clause.terms_mut().collect(), Names::default());
    numbering.variables
}

struct Numbering<'a> {
    variables: Vec<Variable>,
    dialect: Dialect,
    options: &'a CheckOptions,
    mistakes: &'a mut Mistakes,
}

impl Numbering<'_> {
    fn add(&mut self, name: &str, span: Span) -> Var {
        self.variables.push(Variable { name: name.to_owned(), span, of_type: ColumnType::Symbol });
        Var(self.variables.len() as u32 - 1)
    }

    /// Gives the variables that `terms` use, those that their aggregates share included.
    fn scope(&mut self, mut terms: Vec<&mut Term>, mut names: Names) -> Vars {
        let mut used = Vars::new();
        terms.iter_mut().for_each(|term| {
            term.visit_mut(&mut |inner| used.extend(self.variable(inner, &mut names)))
        });
        for term in terms {
            term.visit_mut(&mut |inner| {
                if let TermKind::Aggregate(aggregate) = &mut inner.kind {
                    self.aggregate(aggregate, &names);
                    used.extend(&aggregate.scope.shared);
                }
            });
        }
        used
    }

    fn variable(&mut self, term: &mut Term, names: &mut Names) -> Option<Var> {
        let TermKind::Variable(name, var) = &mut term.kind else { return None };
        if let Some(index) = self.options.sets.iter().position(|(own, _)| own == name) {
            term.kind = TermKind::Set(index as u32);
            return None;
        }
        if self.dialect == Dialect::Untyped
            && !name.starts_with(|c: char| c.is_ascii_uppercase() || c == '_')
        {
            let help =
                format!("a variable starts with a capital, and a label is quoted: \"{name}\"");
            self.mistakes.advise(
                term.span,
                format!("expected a variable or a quoted label, found `{name}`"),
                help,
            );
            term.kind = TermKind::Text(name.clone());
            return None;
        }
        *var = *names.entry(name.clone()).or_insert_with(|| self.add(name, term.span));
        Some(*var)
    }

    fn aggregate(&mut self, aggregate: &mut Aggregate, outer: &Names) {
        let (mut in_target, mut bound, mut names) = (Vec::new(), Vec::new(), outer.clone());
        aggregate.target.iter_mut().for_each(|term| note_names(term, &mut in_target));
        for literal in aggregate.body.iter_mut().filter(|it| !it.is_negated) {
            if matches!(
                literal.claim,
                Claim::Atom(_) | Claim::Compare(Sign::Order(Comparison::Equal), _)
            ) {
                literal.terms_mut().iter_mut().for_each(|term| note_names(term, &mut bound));
            }
        }
        for (name, span) in
            in_target.into_iter().filter(|(name, _)| bound.iter().any(|it| it.0 == *name))
        {
            if let Some(&hidden) = outer.get(&name).filter(|&it| names[&name] == *it) {
                let own = self.add(&name, span);
                aggregate.scope.hidden.push((hidden, own));
                names.insert(name, own);
            }
        }
        let used = self.scope(aggregate.terms_mut().collect(), names);
        (aggregate.scope.shared, aggregate.scope.own) =
            used.into_iter().partition(|var| outer.values().any(|it| it == var));
    }
}

fn note_names(term: &mut Term, names: &mut Vec<(String, Span)>) {
    term.visit_mut(&mut |inner| {
        if let TermKind::Variable(name, _) = &inner.kind {
            names.push((name.clone(), inner.span));
        }
    });
}
