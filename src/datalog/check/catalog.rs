//! The relations of a program, by their names.

use foldhash::HashMap;

use super::types::{Type, Types};
use crate::datalog::facts::{Column, ColumnType, FactFile};
use crate::datalog::flat::{BuiltIn, Origin, Relation, RelationIndex, Selection};
use crate::datalog::syntax::ast::{Atom, Declaration, Field, Name, Statement, TermKind};
use crate::datalog::syntax::{CheckOptions, Dialect, Mistakes, unsupported};
use crate::model::nearest;

pub(super) struct Catalog {
    pub(super) dialect: Dialect,
    pub(super) types: Types,
    pub(super) relations: Vec<Relation>,
    /// The declared types of each relation's columns, where they are known.
    signatures: Vec<Vec<Option<Type>>>,
    by_name: HashMap<String, RelationIndex>,
    pub(super) outputs: Vec<Output>,
}

/// What is to be reported of a relation.
pub(crate) struct Output {
    pub(crate) relation: RelationIndex,
    pub(crate) is_size: bool,
    pub(crate) files: Vec<FactFile>,
}

impl Catalog {
    /// Stands for any relation that is unknown or misused, so that its rule is still checked.
    pub(super) const UNKNOWN: RelationIndex = 0;

    pub(super) fn new(
        dialect: Dialect,
        types: Types,
        statements: &[Statement],
        options: &CheckOptions,
        mistakes: &mut Mistakes,
    ) -> Self {
        let (relations, signatures, by_name, outputs) = Default::default();
        let mut catalog = Self { dialect, types, relations, signatures, by_name, outputs };
        catalog.add_untyped("", Origin::Defined((0..0).into()), []);
        if dialect == Dialect::Untyped {
            catalog.add_built_ins();
        }
        for statement in statements {
            match statement {
                Statement::Relation(declaration) => catalog.declare(declaration, options, mistakes),
                Statement::Clause(clause) if dialect == Dialect::Untyped => {
                    catalog.imply(&clause.head)
                }
                _ => {}
            }
        }
        catalog.add_built_ins();
        for (index, (name, _)) in (0..).zip(&options.sets) {
            catalog.add_untyped(name, Origin::Set(index), [BuiltIn::SET.to_owned()]);
        }
        catalog
    }

    fn add_built_ins(&mut self) {
        for (name, built_in) in BuiltIn::ALL {
            self.add_untyped(
                name,
                Origin::BuiltIn(built_in),
                built_in.columns().iter().map(|&it| it.to_owned()),
            );
        }
    }

    /// Unless the name is taken.
    fn add_untyped(
        &mut self,
        name: &str,
        origin: Origin,
        columns: impl IntoIterator<Item = String>,
    ) {
        if !self.by_name.contains_key(name) {
            let columns = Vec::from_iter(
                columns.into_iter().map(|name| Column { name, of_type: ColumnType::Symbol }),
            );
            self.add(Relation::new(name, origin, columns), Vec::new());
        }
    }

    fn add(&mut self, relation: Relation, signature: Vec<Option<Type>>) {
        self.by_name.insert(relation.name.clone(), self.relations.len());
        self.relations.push(relation);
        self.signatures.push(signature);
    }

    /// Without declarations, the first clause of a relation gives it its columns.
    fn imply(&mut self, Atom { relation, terms }: &Atom) {
        let columns = terms.iter().enumerate().map(|(at, term)| match &term.kind {
            TermKind::Variable(name, _) => name.clone(),
            _ => format!("column{}", at + 1),
        });
        self.add_untyped(&relation.text, Origin::Defined(relation.span), columns);
    }

    fn declare(
        &mut self,
        declaration: &Declaration,
        options: &CheckOptions,
        mistakes: &mut Mistakes,
    ) {
        let Declaration { name, fields, qualifiers, keys } = declaration;
        if self.by_name.contains_key(&name.text) {
            return mistakes.report(name.span, format!("`{}` is declared twice", name.text));
        }
        for (at, Field { name, .. }) in fields.iter().enumerate() {
            if fields[..at].iter().any(|it| it.name.text == name.text) {
                mistakes.report(name.span, format!("two columns are called `{}`", name.text));
            }
        }
        let signature =
            Vec::from_iter(fields.iter().map(|it| self.types.find(&it.of_type, mistakes).cloned()));
        let columns = fields.iter().zip(&signature).map(|(field, of_type)| Column {
            name: field.name.text.clone(),
            of_type: of_type.as_ref().map_or(ColumnType::Symbol, |it| it.base),
        });
        let mut relation = Relation::new(&name.text, Origin::Defined(name.span), columns.collect());
        let qualifier = |text: &str| qualifiers.iter().find(|it| it.text == text);
        relation.is_inline = qualifier("inline").is_some();
        match (qualifier("eqrel"), &relation.columns[..]) {
            (None, _) => {}
            (Some(_), [one, other]) if one.of_type == other.of_type => {
                relation.is_equivalence = true
            }
            (Some(word), _) => {
                mistakes.report(word.span, "an `eqrel` needs two columns of one type")
            }
        }
        if !keys.is_empty() {
            if options.is_live {
                mistakes.report(name.span, order_dependent("choice-domain"));
            } else if relation.is_equivalence {
                mistakes.report(name.span, unsupported("`choice-domain` on an `eqrel`"));
            }
            let mut column = |key: &Name| {
                let found = fields.iter().position(|it| it.name.text == key.text);
                found.or_else(|| {
                    mistakes
                        .report(key.span, format!("`{}` has no column `{}`", name.text, key.text));
                    None
                })
            };
            relation.selection = Selection::Choice(
                keys.iter().map(|key| key.iter().filter_map(&mut column).collect()).collect(),
            );
        }
        self.add(relation, signature);
    }

    /// Reports one that is unknown.
    pub(super) fn find(
        &self,
        Name { text, span }: &Name,
        mistakes: &mut Mistakes,
    ) -> Option<RelationIndex> {
        if !self.by_name.contains_key(text) && !self.types.is_lost(text) {
            let near = nearest(text, self.by_name.keys().map(String::as_str));
            let message = match self.dialect {
                Dialect::Untyped => format!("no rule or fact defines `{text}`"),
                Dialect::Typed => format!("no `.decl` declares `{text}`"),
            };
            mistakes.advise(*span, message, near.map(|near| format!("did you mean `{near}`?")));
        }
        self.by_name.get(text).copied()
    }

    /// Reports an atom whose relation is unknown or has another arity.
    pub(super) fn relation_of(
        &self,
        Atom { relation, terms }: &Atom,
        mistakes: &mut Mistakes,
    ) -> RelationIndex {
        let Some(index) = self.find(relation, mistakes) else { return Self::UNKNOWN };
        let Relation { name, origin, columns, .. } = &self.relations[index];
        if columns.len() == terms.len() {
            return index;
        }
        let (wanted, plural) = (columns.len(), if columns.len() == 1 { "" } else { "s" });
        let help = match (origin, self.dialect) {
            (Origin::Defined(span), Dialect::Untyped) => {
                format!("it is first defined on line {}", mistakes.place(*span).line)
            }
            _ => format!(
                "it is `{name}({})`",
                Vec::from_iter(columns.iter().map(|it| &*it.name)).join(", ")
            ),
        };
        mistakes.advise(
            relation.span,
            format!("`{name}` takes {wanted} argument{plural}, not {}", terms.len()),
            help,
        );
        Self::UNKNOWN
    }

    /// The type of each term of `atom`, if that is known, with the declared type where there is one.
    pub(super) fn column_types(
        &self,
        atom: &Atom,
    ) -> impl Iterator<Item = Option<(ColumnType, Option<&Type>)>> {
        let index = self.by_name.get(&atom.relation.text).copied();
        let index = index.filter(|&it| self.relations[it].columns.len() == atom.terms.len());
        (0..atom.terms.len()).map(move |at| match self.signatures[index?].get(at) {
            Some(declared) => declared.as_ref().map(|it| (it.base, Some(it))),
            None => Some((ColumnType::Symbol, None)),
        })
    }
}

pub(super) fn order_dependent(feature: &str) -> String {
    format!("`{feature}` depends on the order of evaluation, so its results cannot be kept current")
}
