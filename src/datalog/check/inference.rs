//! Gives each term of a typed clause its base type, by unification.

use bitflags::bitflags;
use foldhash::HashMap;

use super::catalog::Catalog;
use crate::datalog::facts::ColumnType;
use crate::datalog::syntax::Mistakes;
use crate::datalog::syntax::ast::{
    Aggregate, AggregateKind, Atom, Claim, Clause, Literal, Name, Operator, Sign, Term, TermKind,
};
use crate::model::{Arithmetic, Comparison, Numeric, Span, either};

bitflags! {
    #[derive(Clone, Copy, PartialEq)]
    struct Allowed: u8 {
        const NUMBER = 1;
        const UNSIGNED = 2;
        const FLOAT = 4;
        const SYMBOL = 8;
        const RECORD = 16;
        const BRANCH = 32;
    }
}

const INTEGER: Allowed = Allowed::NUMBER.union(Allowed::UNSIGNED);
const NUMERIC: Allowed = INTEGER.union(Allowed::FLOAT);
const PRIMITIVE: Allowed = NUMERIC.union(Allowed::SYMBOL);

/// What is known of terms that have one type.
#[derive(Clone, Copy)]
struct Class {
    parent: usize,
    allowed: Allowed,
    compound: Option<usize>,
}

/// The base type of each class of terms. The first classes are those of the variables.
pub(super) struct Typing(pub(super) Vec<ColumnType>);

impl Typing {
    pub(super) fn of(&self, term: &Term) -> ColumnType {
        self.0[term.class.get()]
    }
}

pub(super) fn infer(
    clause: &Clause,
    variables: usize,
    catalog: &Catalog,
    mistakes: &mut Mistakes,
) -> Typing {
    let (classes, records, likely) = Default::default();
    let mut inference = Inference { catalog, mistakes, classes, records, likely };
    (0..variables).for_each(|_| _ = inference.class(Allowed::all()));
    clause.dominating.iter().for_each(|atom| inference.atom(atom));
    inference.body(&clause.body);
    inference.atom(&clause.head);
    inference.finish()
}

struct Inference<'a> {
    catalog: &'a Catalog,
    mistakes: &'a mut Mistakes,
    classes: Vec<Class>,
    /// Those whose type was not known when they were met, each with its fields.
    records: Vec<(&'a Term, &'a [Term])>,
    /// Classes that are one, unless that is impossible.
    likely: Vec<[usize; 2]>,
}

impl<'a> Inference<'a> {
    fn class(&mut self, allowed: Allowed) -> usize {
        self.classes.push(Class { parent: self.classes.len(), allowed, compound: None });
        self.classes.len() - 1
    }

    fn exactly(&mut self, of_type: ColumnType) -> usize {
        let (allowed, compound) = match of_type {
            ColumnType::Symbol => (Allowed::SYMBOL, None),
            ColumnType::Numeric(Numeric::Signed) => (Allowed::NUMBER, None),
            ColumnType::Numeric(Numeric::Unsigned) => (Allowed::UNSIGNED, None),
            ColumnType::Numeric(Numeric::Float) => (Allowed::FLOAT, None),
            ColumnType::Compound(at) if self.catalog.types.schema.0[at].is_record => {
                (Allowed::RECORD, Some(at))
            }
            ColumnType::Compound(at) => (Allowed::BRANCH, Some(at)),
        };
        self.classes.push(Class { parent: self.classes.len(), allowed, compound });
        self.classes.len() - 1
    }

    fn root(&self, mut class: usize) -> Class {
        while self.classes[class].parent != class {
            class = self.classes[class].parent;
        }
        self.classes[class]
    }

    /// Tells whether they can be one, and changes nothing if not.
    fn unify(&mut self, classes: [usize; 2]) -> bool {
        let [one, other] = classes.map(|it| self.root(it));
        let (allowed, parent) = (one.allowed & other.allowed, one.parent.min(other.parent));
        let is_possible =
            !allowed.is_empty() && one.compound.zip(other.compound).is_none_or(|(a, b)| a == b);
        for root in [one.parent, other.parent].into_iter().filter(|_| is_possible) {
            self.classes[root] =
                Class { parent, allowed, compound: one.compound.or(other.compound) };
        }
        is_possible
    }

    fn describe(&self, class: usize) -> String {
        let Class { allowed, compound, .. } = self.root(class);
        let names =
            ["a `number`", "an `unsigned`", "a `float`", "a `symbol`", "a record", "a branch"];
        let each = Allowed::all().iter().zip(names).filter(|(it, _)| allowed.contains(*it));
        let named = compound.map(|at| format!("a `{}`", self.catalog.types.schema.0[at].name));
        named.unwrap_or_else(|| either(&Vec::from_iter(each.map(|(_, name)| name.to_owned()))))
    }

    /// Reports `term` unless its class can be `wanted`.
    fn expect(&mut self, term: &Term, wanted: usize) {
        if !self.unify([term.class.get(), wanted]) {
            let subject = if let TermKind::Variable(name, _) = &term.kind {
                format!("`{name}`")
            } else {
                "this".to_owned()
            };
            let [found, wanted] = [term.class.get(), wanted].map(|it| self.describe(it));
            self.mistakes
                .report(term.span, format!("{subject} is {found}, but {wanted} is needed here"));
        }
    }

    fn typed(&mut self, term: &'a Term, of_type: ColumnType) {
        let wanted = self.exactly(of_type);
        self.term(term, wanted);
    }

    fn among(&mut self, terms: &'a [Term], allowed: Allowed) -> usize {
        let wanted = self.class(allowed);
        terms.iter().for_each(|term| self.term(term, wanted));
        wanted
    }

    fn atom(&mut self, atom: &'a Atom) {
        for (term, column) in atom.terms.iter().zip(self.catalog.column_types(atom)) {
            match column {
                Some((of_type, _)) => self.typed(term, of_type),
                None => _ = self.among(std::slice::from_ref(term), Allowed::all()),
            }
        }
    }

    /// Atoms go first, so that a mistake is laid where a variable is used, not where it is bound.
    fn body(&mut self, body: &'a [Literal]) {
        body.iter().filter_map(Literal::atom).for_each(|atom| self.atom(atom));
        for literal in body {
            if let Claim::Compare(sign, terms) = &literal.claim {
                self.among(
                    terms,
                    match sign {
                        Sign::Order(Comparison::Equal) => Allowed::all(),
                        Sign::Order(_) => PRIMITIVE,
                        Sign::Matches | Sign::Contains => Allowed::SYMBOL,
                    },
                );
            }
        }
    }

    fn term(&mut self, term: &'a Term, wanted: usize) {
        let own = match &term.kind {
            TermKind::Variable(_, var) => var.0 as usize,
            TermKind::Any => wanted,
            TermKind::Set(_) | TermKind::Text(_) => self.class(Allowed::SYMBOL),
            TermKind::Number(text) => self.class(number_types(text)),
            TermKind::Nil | TermKind::Record(_) => self.class(Allowed::RECORD),
            TermKind::Counter => self.class(Allowed::NUMBER),
            TermKind::Branch(name, fields) => self.branch(name, fields),
            TermKind::Call(operator, arguments) => self.call(*operator, arguments),
            TermKind::Cast(inner, name) => {
                let from = self.among(std::slice::from_ref(inner), Allowed::all());
                let to = self
                    .catalog
                    .types
                    .find(name, self.mistakes)
                    .map_or(wanted, |it| self.exactly(it.base));
                self.likely.push([from, to]);
                to
            }
            TermKind::Aggregate(aggregate) => self.aggregate(aggregate),
        };
        term.class.set(own);
        self.expect(term, wanted);
        if let TermKind::Record(fields) = &term.kind {
            match self.root(own).compound {
                Some(at) => self.fields(term.span, fields, (at, 0)),
                None => {
                    fields.iter().for_each(|field| {
                        _ = self.among(std::slice::from_ref(field), Allowed::all())
                    });
                    self.records.push((term, fields));
                }
            }
        }
    }

    /// The types of a branch's fields, if it has as many as `fields`.
    fn field_types(
        &mut self,
        span: Span,
        fields: &[Term],
        (index, number): (usize, u32),
    ) -> &'a [ColumnType] {
        let branch = &self.catalog.types.schema.0[index].branches[number as usize];
        if branch.fields.len() == fields.len() {
            return &branch.fields;
        }
        self.mistakes.report(
            span,
            format!("`{}` has {} fields, not {}", branch.name, branch.fields.len(), fields.len()),
        );
        &[]
    }

    fn fields(&mut self, span: Span, fields: &'a [Term], branch: (usize, u32)) {
        let types = self.field_types(span, fields, branch);
        fields.iter().zip(types).for_each(|(field, &of_type)| self.typed(field, of_type));
        fields[types.len()..].chunks(1).for_each(|field| _ = self.among(field, Allowed::all()));
    }

    fn branch(&mut self, name: &Name, fields: &'a [Term]) -> usize {
        if let Some(&branch) = self.catalog.types.branches.get(&name.text) {
            self.fields(name.span, fields, branch);
            return self.exactly(ColumnType::Compound(branch.0));
        }
        if !self.catalog.types.is_lost(&name.text) {
            self.mistakes.report(name.span, format!("no type has a branch `{}`", name.text));
        }
        fields.chunks(1).for_each(|field| _ = self.among(field, Allowed::all()));
        self.class(Allowed::all())
    }

    fn call(&mut self, operator: Operator, arguments: &'a [Term]) -> usize {
        use Arithmetic::{Add, Divide, Greatest, Least, Multiply, Negate, Power, Subtract};
        let (allowed, result) = match operator {
            Operator::Arithmetic(Add | Least | Greatest) => (PRIMITIVE, None),
            Operator::Arithmetic(Negate | Subtract | Multiply | Divide | Power)
            | Operator::Range => (NUMERIC, None),
            Operator::Arithmetic(_) => (INTEGER, None),
            Operator::Concat => (Allowed::SYMBOL, None),
            Operator::Substring => {
                self.among(&arguments[1..], Allowed::NUMBER);
                return self.among(&arguments[..1], Allowed::SYMBOL);
            }
            Operator::Length => (Allowed::SYMBOL, Some(ColumnType::Numeric(Numeric::Signed))),
            Operator::Ordinal => (Allowed::all(), Some(ColumnType::Numeric(Numeric::Signed))),
            Operator::ToText => (PRIMITIVE, Some(ColumnType::Symbol)),
            Operator::To(numeric) => (PRIMITIVE, Some(ColumnType::Numeric(numeric))),
        };
        let shared = self.among(arguments, allowed);
        result.map_or(shared, |of_type| self.exactly(of_type))
    }

    fn aggregate(&mut self, aggregate: &'a Aggregate) -> usize {
        self.body(&aggregate.body);
        self.likely.extend(
            aggregate.scope.hidden.iter().map(|(outer, own)| [outer.0 as usize, own.0 as usize]),
        );
        let target = aggregate.target.as_slice();
        match aggregate.kind {
            AggregateKind::Count => self.class(Allowed::NUMBER),
            AggregateKind::Sum => self.among(target, NUMERIC),
            AggregateKind::Min | AggregateKind::Max => self.among(target, PRIMITIVE),
            AggregateKind::Mean => {
                self.among(target, NUMERIC);
                self.class(Allowed::FLOAT)
            }
        }
    }

    /// Lets records that had no type learn it, or at least agree with each other.
    fn settle_records(&mut self) {
        let state = |this: &Self| {
            Vec::from_iter(this.classes.iter().map(|it| (it.parent, it.allowed, it.compound)))
        };
        while !self.records.is_empty() {
            let (before, mut first) = (state(self), HashMap::default());
            for (term, fields) in std::mem::take(&mut self.records) {
                let Class { parent, compound, .. } = self.root(term.class.get());
                let wanted: Vec<_> = match compound {
                    Some(at) => self
                        .field_types(term.span, fields, (at, 0))
                        .iter()
                        .map(|&it| self.exactly(it))
                        .collect(),
                    None => {
                        self.records.push((term, fields));
                        first
                            .entry(parent)
                            .or_insert(fields)
                            .iter()
                            .map(|it| it.class.get())
                            .collect()
                    }
                };
                fields.iter().zip(wanted).for_each(|(field, wanted)| self.expect(field, wanted));
            }
            if before == state(self) {
                return;
            }
        }
    }

    fn finish(mut self) -> Typing {
        self.settle_records();
        std::mem::take(&mut self.likely).into_iter().for_each(|pair| _ = self.unify(pair));
        self.settle_records();
        let base = |class| {
            let Class { allowed, compound, .. } = self.root(class);
            let numeric =
                Numeric::ALL.into_iter().zip(NUMERIC.iter()).find(|(_, it)| allowed.contains(*it));
            // A record without a type is only ever compared and taken apart.
            let plain =
                numeric.map_or(ColumnType::Symbol, |(numeric, _)| ColumnType::Numeric(numeric));
            compound.map_or(plain, ColumnType::Compound)
        };
        Typing((0..self.classes.len()).map(base).collect())
    }
}

fn number_types(text: &str) -> Allowed {
    match text.matches('.').count() {
        _ if text.ends_with('u') => Allowed::UNSIGNED,
        1 => Allowed::FLOAT,
        0 if text.contains(['e', 'E']) && !text.contains('x') => Allowed::FLOAT,
        0 if text.starts_with('-') => Allowed::NUMBER | Allowed::FLOAT,
        0 => NUMERIC,
        _ => INTEGER,
    }
}
