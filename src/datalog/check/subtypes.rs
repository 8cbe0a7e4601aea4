//! Holds variables to the subtypes of the columns that they stand in.

use foldhash::HashMap;

use super::catalog::Catalog;
use super::types::Type;
use crate::datalog::syntax::Mistakes;
use crate::datalog::syntax::ast::{Atom, Claim, Clause, Sign, Term, TermKind};
use crate::ir::{Var, Vars};
use crate::model::Comparison;

/// A variable has the values that all its columns in the body share, and those must fit the head.
/// Differences of base types are left to inference.
pub(super) fn check_subtypes(clause: &Clause, catalog: &Catalog, mistakes: &mut Mistakes) {
    let (types, mut narrowed) = (&catalog.types, HashMap::<Var, Type>::default());
    // What else binds a variable may narrow it further.
    let mut loose = Vars::new();
    for literal in clause.body.iter().filter(|it| !it.is_negated) {
        match &literal.claim {
            Claim::Atom(atom) => {
                atom.terms
                    .iter()
                    .flat_map(Term::arguments)
                    .for_each(|it| note_variables(it, &mut loose));
                for (term, name, var, declared) in variables(atom, catalog) {
                    let known = narrowed.entry(var).or_insert_with(|| declared.clone());
                    match types.common(known, declared) {
                        Some(common) => *known = common,
                        None if known.base != declared.base => {}
                        None => mistakes.report(
                            term.span,
                            format!(
                                "`{name}` cannot be both a `{}` and a `{}`",
                                known.name, declared.name
                            ),
                        ),
                    }
                }
            }
            Claim::Compare(Sign::Order(Comparison::Equal), terms) => {
                terms.iter().for_each(|it| note_variables(it, &mut loose))
            }
            Claim::Compare(..) | Claim::True => {}
        }
    }
    for (term, name, var, declared) in
        variables(&clause.head, catalog).filter(|_| clause.dominating.is_none())
    {
        let known =
            narrowed.get(&var).filter(|it| it.base == declared.base && !loose.contains(&var));
        if let Some(known) = known.filter(|it| !types.is_subtype(it, declared)) {
            let message =
                format!("`{name}` is a `{}`, but a `{}` is needed here", known.name, declared.name);
            mistakes.advise(
                term.span,
                message,
                format!("`as({name}, {})` converts it", declared.name),
            );
        }
    }
}

fn variables<'a>(
    atom: &'a Atom,
    catalog: &'a Catalog,
) -> impl Iterator<Item = (&'a Term, &'a str, Var, &'a Type)> {
    atom.terms.iter().zip(catalog.column_types(atom)).filter_map(|(term, column)| {
        match &term.kind {
            TermKind::Variable(name, var) => Some((term, &**name, *var, column?.1?)),
            _ => None,
        }
    })
}

fn note_variables(term: &Term, vars: &mut Vars) {
    match &term.kind {
        TermKind::Variable(_, var) => _ = vars.insert(*var),
        TermKind::Aggregate(aggregate) => vars.extend(&aggregate.scope.shared),
        _ => term.arguments().iter().for_each(|it| note_variables(it, vars)),
    }
}
