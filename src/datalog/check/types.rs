//! The types that a program declares.

use foldhash::{HashMap, HashSet};

use crate::datalog::facts::{Branch, ColumnType, Compound, Schema};
use crate::datalog::syntax::Mistakes;
use crate::datalog::syntax::ast::{Field, Name, Statement, TypeDefinition};
use crate::model::{Numeric, nearest};

#[derive(Clone)]
pub(super) struct Type {
    pub(super) name: String,
    pub(super) base: ColumnType,
    /// The subtypes, or whole types, of which it is the union.
    members: Vec<usize>,
}

#[derive(Default)]
pub(super) struct Types {
    pub(super) schema: Schema,
    /// `None` for one with a mistake.
    named: HashMap<String, Option<Type>>,
    /// The supertype of each member, if it has one.
    supertypes: Vec<Option<Type>>,
    /// The index of each branch's type, and its own.
    pub(super) branches: HashMap<String, (usize, u32)>,
    lost: HashSet<String>,
}

type Definitions<'a> = HashMap<&'a str, &'a TypeDefinition>;

impl Types {
    pub(super) fn new(
        statements: &[Statement],
        lost: &HashSet<String>,
        mistakes: &mut Mistakes,
    ) -> Self {
        let mut types = Self { lost: lost.clone(), ..Self::default() };
        for base in Numeric::ALL.map(ColumnType::Numeric).into_iter().chain([ColumnType::Symbol]) {
            let name = types.schema.name(base).to_owned();
            types.add_member(&name, base, None);
        }
        let (mut pending, mut in_order) = (Definitions::default(), Vec::new());
        for statement in statements {
            let Statement::Type(name, definition) = statement else { continue };
            if types.named.contains_key(&name.text) || pending.contains_key(&*name.text) {
                mistakes.report(name.span, format!("the type `{}` is defined twice", name.text));
                continue;
            }
            in_order.push((name, definition));
            let is_record = matches!(definition, TypeDefinition::Record(_));
            if is_record || matches!(definition, TypeDefinition::Branches(_)) {
                types.add_member(&name.text, ColumnType::Compound(types.schema.0.len()), None);
                types.schema.0.push(Compound {
                    name: name.text.clone(),
                    is_record,
                    branches: Vec::new(),
                });
            } else {
                pending.insert(&name.text, definition);
            }
        }
        in_order
            .iter()
            .for_each(|(name, _)| _ = types.define(name, &mut pending, &mut Vec::new(), mistakes));
        in_order.into_iter().for_each(|(name, definition)| types.fill(name, definition, mistakes));
        types
    }

    fn add_member(&mut self, name: &str, base: ColumnType, supertype: Option<Type>) {
        self.named.insert(
            name.to_owned(),
            Some(Type { name: name.to_owned(), base, members: vec![self.supertypes.len()] }),
        );
        self.supertypes.push(supertype);
    }

    /// Works out a subtype or a union, if it is still `pending`. Those of `path` wait for it.
    fn define(
        &mut self,
        name: &Name,
        pending: &mut Definitions,
        path: &mut Vec<String>,
        mistakes: &mut Mistakes,
    ) -> Option<Type> {
        if path.contains(&name.text) {
            mistakes.report(name.span, format!("the type `{}` is defined by itself", name.text));
            return None;
        }
        let Some(definition) = pending.remove(&*name.text) else {
            return self.find(name, mistakes).cloned();
        };
        let names = match definition {
            TypeDefinition::Subtype(base) => std::slice::from_ref(base),
            TypeDefinition::Union(members) => members,
            TypeDefinition::Record(_) | TypeDefinition::Branches(_) => &[],
        };
        path.push(name.text.clone());
        let parts = Vec::from_iter(names.iter().map(|it| self.define(it, pending, path, mistakes)));
        path.pop();
        self.named.insert(name.text.clone(), None);
        let parts: Vec<Type> = parts.into_iter().collect::<Option<_>>()?;
        if let Some(at) = parts.iter().position(|it| it.base != parts[0].base) {
            let [ours, theirs] = [at, 0].map(|at| self.schema.name(parts[at].base));
            mistakes.report(
                names[at].span,
                format!("a union cannot hold both `{theirs}` and `{ours}` values"),
            );
            return None;
        }
        match definition {
            TypeDefinition::Subtype(_) => {
                self.add_member(&name.text, parts[0].base, parts.into_iter().next())
            }
            _ => {
                let mut members = Vec::from_iter(parts.iter().flat_map(|it| it.members.clone()));
                members.sort_unstable();
                members.dedup();
                self.named.insert(
                    name.text.clone(),
                    Some(Type { name: name.text.clone(), base: parts[0].base, members }),
                );
            }
        }
        self.named[&name.text].clone()
    }

    /// Gives a record or an algebraic type its fields.
    fn fill(&mut self, name: &Name, definition: &TypeDefinition, mistakes: &mut Mistakes) {
        let Some(ColumnType::Compound(index)) = self.named[&name.text].as_ref().map(|it| it.base)
        else {
            return;
        };
        let branches: Vec<(&Name, &[Field])> = match definition {
            TypeDefinition::Record(fields) => vec![(name, fields)],
            TypeDefinition::Branches(branches) => {
                branches.iter().map(|(name, fields)| (name, &fields[..])).collect()
            }
            TypeDefinition::Subtype(_) | TypeDefinition::Union(_) => return,
        };
        for (number, (name, fields)) in (0..).zip(branches) {
            if !self.schema.0[index].is_record
                && self.branches.insert(name.text.clone(), (index, number)).is_some()
            {
                mistakes.report(name.span, format!("the branch `{}` is defined twice", name.text));
            }
            let base = |field: &Field| {
                self.find(&field.of_type, mistakes).map_or(ColumnType::Symbol, |it| it.base)
            };
            let fields = fields.iter().map(base).collect();
            self.schema.0[index].branches.push(Branch { name: name.text.clone(), fields });
        }
    }

    /// Reports one that is unknown.
    pub(super) fn find(
        &self,
        Name { text, span }: &Name,
        mistakes: &mut Mistakes,
    ) -> Option<&Type> {
        if !self.named.contains_key(text) && !self.is_lost(text) {
            let near = nearest(text, self.named.keys().map(String::as_str));
            mistakes.advise(
                *span,
                format!("there is no type `{text}`"),
                near.map(|near| format!("did you mean `{near}`?")),
            );
        }
        self.named.get(text)?.as_ref()
    }

    /// Whether a statement that could not be read may have defined this name, of whatever kind.
    pub(super) fn is_lost(&self, name: &str) -> bool {
        name.split('.').any(|part| self.lost.contains(part))
    }

    fn lies_in(&self, member: usize, whole: &Type) -> bool {
        whole.members.contains(&member)
            || self.supertypes[member].as_ref().is_some_and(|it| self.is_subtype(it, whole))
    }

    pub(super) fn is_subtype(&self, part: &Type, whole: &Type) -> bool {
        part.members.iter().all(|&member| self.lies_in(member, whole))
    }

    /// The values that both have, if there can be any.
    pub(super) fn common(&self, one: &Type, other: &Type) -> Option<Type> {
        let within = |part: &Type, whole| {
            Vec::from_iter(part.members.iter().copied().filter(|&it| self.lies_in(it, whole)))
        };
        let mut members = [within(one, other), within(other, one)].concat();
        members.sort_unstable();
        members.dedup();
        let name = if self.is_subtype(one, other) { &one.name } else { &other.name };
        (!members.is_empty()).then(|| Type { name: name.clone(), base: one.base, members })
    }
}
