//! Takes a text of rules through all checks.

use std::sync::Arc;

use super::catalog::{Catalog, Output, order_dependent};
use super::components::instantiate;
use super::flatten::{Flattener, Notes};
use super::inference::infer;
use super::scopes::number_variables;
use super::subtypes::check_subtypes;
use super::types::Types;
use crate::datalog::facts::Schema;
use crate::datalog::flat::{
    BuiltIn, Clause, Component, Condition, Kind, Kinds, Origin, Relation, RelationIndex, Selection,
    check_strata, components, expand_equivalences, ground, inline, needed_by,
};
use crate::datalog::syntax::ast::{self, Statement};
use crate::datalog::syntax::{
    CheckOptions, Dialect, Mistakes, Parsed, ReadInclude, parse, unsupported,
};
use crate::ir::{Constant, Operand};
use crate::model::{
    Diagnostic, Diagnostics, Function, Functor, Pattern, Place, SetName, Source, Span,
    with_deep_stack,
};

/// Rules that are safe, well typed and stratified.
pub(crate) struct CheckedRules {
    /// None are left, but it knows the place of each span.
    pub(in crate::datalog) places: Mistakes,
    pub(in crate::datalog) relations: Vec<Relation>,
    /// Each after those that it reads.
    pub(in crate::datalog) components: Vec<Component>,
    /// For each relation, whether an output depends on it.
    pub(in crate::datalog) is_needed: Vec<bool>,
    pub(in crate::datalog) kinds: Kinds,
    pub(in crate::datalog) outputs: Vec<Output>,
    pub(in crate::datalog) schema: Arc<Schema>,
    pub(in crate::datalog) sets: Vec<SetName>,
    /// Its texts as they are written, if a result can depend on their order.
    pub(in crate::datalog) symbols: Vec<Arc<str>>,
}

pub(crate) fn check_rules(
    source: &Source,
    options: &CheckOptions,
    read: &mut ReadInclude,
) -> Result<CheckedRules, Diagnostics> {
    with_deep_stack(|| {
        let (mut mistakes, mut notes) = (Mistakes::default(), Notes::default());
        let parsed = parse(source, options, read, &mut mistakes);
        let Catalog { mut relations, outputs, types, .. } =
            catalog(parsed, options, &mut notes, &mut mistakes);
        expand_equivalences(&mut relations);
        inline(&mut relations, options.max_size, &mut mistakes);
        // The rules of an inline relation need not be safe, unless it is computed after all.
        let wanted = Vec::from_iter(outputs.iter().map(|it| it.relation));
        let plain = (0..relations.len()).filter(|&at| !relations[at].is_inline);
        let is_computed = needed_by(&relations, plain.chain(wanted.clone()).collect());
        for (relation, _) in relations.iter_mut().zip(is_computed).filter(|(_, it)| *it) {
            relation.clause_lists().flatten().for_each(|clause| ground(clause, &mut mistakes));
        }
        relations[Catalog::UNKNOWN] =
            Relation::new("", relations[Catalog::UNKNOWN].origin, Vec::new());
        let components = components(&relations);
        components.iter().for_each(|component| check_strata(component, &relations, &mut mistakes));
        mistakes.refuse()?;

        let is_needed = needed_by(&relations, wanted);
        let reads_data = relations
            .iter()
            .zip(&is_needed)
            .any(|(it, &is_needed)| is_needed && matches!(it.origin, Origin::BuiltIn(_)));
        Ok(CheckedRules {
            kinds: Kinds::infer(&relations, &components, reads_data || !options.sets.is_empty()),
            places: mistakes,
            relations,
            components,
            is_needed,
            outputs,
            schema: Arc::new(types.schema),
            sets: options.sets.iter().map(|(_, set)| set.clone()).collect(),
            symbols: if notes.uses_ordinals { notes.symbols } else { Vec::new() },
        })
    })
}

/// The relations of a program, with their clauses flat.
fn catalog(
    Parsed { dialect, statements, lost }: Parsed,
    options: &CheckOptions,
    notes: &mut Notes,
    mistakes: &mut Mistakes,
) -> Catalog {
    let statements = instantiate(statements, options, &lost, mistakes);
    let types = Types::new(&statements, &lost, mistakes);
    let mut catalog = Catalog::new(dialect, types, &statements, options, mistakes);
    for statement in statements {
        match statement {
            Statement::Clause(clause) => {
                add_clause(clause, &mut catalog, (options, notes), mistakes)
            }
            Statement::Relation(declaration) => {
                notes.uses_ordinals |= !declaration.keys.is_empty();
                catalog.qualifying_directives(&declaration, mistakes);
            }
            Statement::Directive(directive) => catalog.directive(&directive, mistakes),
            _ => {}
        }
    }
    if dialect == Dialect::Untyped && catalog.outputs.is_empty() {
        catalog.output_all(mistakes);
    }
    catalog
}

fn add_clause(
    mut written: ast::Clause,
    catalog: &mut Catalog,
    (options, notes): (&CheckOptions, &mut Notes),
    mistakes: &mut Mistakes,
) {
    if written.body.len() > options.max_depth {
        let message = format!("this rule has more than {} conditions", options.max_depth);
        return mistakes.advise(
            written.head.relation.span,
            message,
            "split it, or raise --max-query-depth".to_owned(),
        );
    }
    let index = head_relation(&written, catalog, mistakes);
    let variables = number_variables(&mut written, (catalog.dialect, options), mistakes);
    let typing = (catalog.dialect == Dialect::Typed)
        .then(|| infer(&written, variables.len(), catalog, mistakes));
    check_subtypes(&written, catalog, mistakes);
    let clause = Flattener { catalog, typing, variables, mistakes, notes }.clause(&written);
    if let Some(span) = clause.counter().filter(|_| options.is_live) {
        mistakes.report(span, order_dependent("autoinc"));
    }
    let relation = &mut catalog.relations[index];
    let constant =
        |it: &Operand| it.constant().filter(|it| !matches!(it, Constant::Name(_))).cloned();
    match (&written.dominating, &mut relation.selection) {
        (None, _) => match clause.head.iter().map(constant).collect::<Option<_>>() {
            Some(fact) if clause.body.is_empty() => relation.facts.push(fact),
            _ => relation.clauses.push(clause),
        },
        (Some(other), _) if other.relation.text != written.head.relation.text => {
            mistakes.report(
                other.relation.span,
                "a row can be subsumed only by one of its own relation",
            );
        }
        (Some(_), Selection::Undominated(clauses)) => clauses.push(clause),
        (Some(_), Selection::All) if !relation.is_equivalence => {
            relation.selection = Selection::Undominated(vec![clause])
        }
        (Some(other), _) => mistakes.report(
            other.relation.span,
            unsupported("subsumption on an `eqrel`, or with a `choice-domain`"),
        ),
    }
}

fn head_relation(
    ast::Clause { head, .. }: &ast::Clause,
    catalog: &Catalog,
    mistakes: &mut Mistakes,
) -> RelationIndex {
    let ast::Name { text, span } = &head.relation;
    let found = catalog.find(&head.relation, mistakes).map(|it| catalog.relations[it].origin);
    if !matches!(found, Some(Origin::BuiltIn(_) | Origin::Set(_))) {
        return catalog.relation_of(head, mistakes);
    }
    let help = if catalog.dialect == Dialect::Typed {
        "declare it, to make it your own"
    } else {
        "choose another name"
    };
    mistakes.advise(
        *span,
        format!("`{text}` is built in, so no rule can add to it"),
        help.to_owned(),
    );
    Catalog::UNKNOWN
}

impl CheckedRules {
    /// The texts of its files. Programs that agree in these are the same.
    pub(crate) fn texts(&self) -> Vec<String> {
        self.places.sources().iter().map(|it| it.text().to_owned()).collect()
    }

    /// What is allowed, but cannot mean what was intended.
    pub(crate) fn warnings(&self) -> Vec<Diagnostic> {
        let mut warnings = Vec::new();
        self.each_label(|relation, column, text, span| {
            if self.kinds.column(relation, column) == Kind::SET {
                let advice = format!("`name(S, {text:?})` or `atom(S, {text:?})` finds a set");
                warnings.push((
                    span,
                    format!("a label never matches here, where only sets stand; {advice}"),
                ));
            }
        });
        self.each_condition(|condition| {
            if let Condition::Apply(call) = condition
                && call.function == Function::Typed(Functor::Matches)
                && matches!(call.arguments[0].constant(), Some(Constant::Label(it)) if Pattern::new(it).is_none())
            {
                warnings.push((call.span, "this pattern is invalid, so neither `match` nor `!match` holds".to_owned()));
            }
        });
        warnings.sort_by_key(|(span, _)| span.start);
        warnings.dedup();
        warnings.into_iter().map(|(span, message)| self.places.diagnostic(span, message)).collect()
    }

    /// The labels that it looks for on edges.
    pub(crate) fn sought_labels(&self) -> Vec<(Arc<str>, Place)> {
        let mut sought = Vec::new();
        self.each_label(|relation, column, text, span| {
            let is_on_edge = matches!(
                self.relations[relation].origin,
                Origin::BuiltIn(BuiltIn::Edge | BuiltIn::Atom)
            );
            sought.extend(
                (is_on_edge && column == 1).then(|| (text.clone(), self.places.place(span))),
            );
        });
        sought
    }

    /// Visits each label in an atom of a body, after its relation and column.
    fn each_label(&self, mut visit: impl FnMut(RelationIndex, usize, &Arc<str>, Span)) {
        self.each_condition(|condition| {
            let Condition::Atom { relation, operands, spans } = condition else { return };
            for (column, operand) in operands.iter().enumerate() {
                if let Some(Constant::Label(text)) = operand.constant() {
                    visit(*relation, column, text, spans[column + 1]);
                }
            }
        });
    }

    fn each_condition(&self, mut visit: impl FnMut(&Condition)) {
        let clauses = self.relations.iter().flat_map(Relation::all_clauses);
        clauses
            .flat_map(|Clause { body, .. }| body)
            .for_each(|it| it.visit(&mut |inner, _| visit(inner)));
    }
}
