//! The rows of a `select`, clause by clause.

use std::rc::Rc;

use super::binding::{Binding, Bindings, Group};
use super::context::{columns, lookup};
use super::elements::Unroll;
use super::item::{Item, Items, Sequence, SortBy};
use super::lowering::Lowering;
use super::origins::Origins;
use super::set::{Branch, Set};
use super::values::Scalar;
use crate::delta::check::tree;
use crate::delta::check::tree::{
    Binder, Expression, Formula, Generator, LabelBinder, LabelTerm, PathEnd, Select, Term,
};
use crate::ir::{Body, Collation, Literal, Operand, Var, Vars, size_of, vars_of};

/// The rows after some of the clauses.
struct Rows {
    /// Variables from here on belong to the `select`.
    mark: Var,
    sequence: Sequence,
    bindings: Bindings,
}

impl Rows {
    fn carried(&self) -> Vars {
        self.bindings.iter().flat_map(|(_, binding)| binding.vars()).collect()
    }
}

impl Lowering {
    /// Lowers something for each row of `select`.
    pub(super) fn with_rows<R>(
        &mut self,
        select: &Select,
        lower: impl FnOnce(&mut Self, &Sequence) -> R,
    ) -> R {
        let rows = self.rows(select);
        self.in_rows(&rows, |this| lower(this, &rows.sequence))
    }

    /// Likewise, with the rows in a relation that each column can read.
    pub(super) fn with_held_rows<R>(
        &mut self,
        select: &Select,
        lower: impl FnOnce(&mut Self, &Sequence) -> R,
    ) -> R {
        let mut rows = self.rows(select);
        self.hold_rows(&mut rows);
        self.in_rows(&rows, |this| lower(this, &rows.sequence))
    }

    /// `{'row':{name:cell, …}, …}`.
    pub(super) fn table_term(&mut self, select: &Select) -> Set {
        let mark = self.mark();
        let row = self.with_held_rows(select, |this, rows| {
            let (mark, mut cells) = (this.mark(), Vec::new());
            for (name, column) in &select.columns {
                let cell = |Items { sequence, item }| Branch {
                    body: sequence.body,
                    label: Operand::label(name),
                    member: item.member(),
                };
                cells.extend(this.items(column).into_iter().map(cell));
            }
            Branch {
                body: rows.body.clone(),
                label: Operand::label("row"),
                member: this.set_of(mark, cells),
            }
        });
        self.set_of(mark, vec![row])
    }

    fn in_rows<R>(&mut self, rows: &Rows, lower: impl FnOnce(&mut Self) -> R) -> R {
        self.within(rows.mark, &rows.sequence.body, |this| this.bound(rows.bindings.clone(), lower))
    }

    fn hold_rows(&mut self, rows: &mut Rows) {
        if size_of(&rows.sequence.body) > 1 {
            rows.sequence.body = vec![self.held(rows.mark, &rows.sequence, &rows.carried())];
        }
    }

    fn rows(&mut self, select: &Select) -> Rows {
        let mut rows = Rows {
            mark: self.mark(),
            sequence: Sequence::single(Body::new()),
            bindings: Vec::new(),
        };
        let condition = self.generate_rows(&select.generators, &mut rows, &select.condition);
        rows.sequence.body.extend(condition);
        if let Some(keys) = &select.keys {
            self.group(&mut rows, select.group, keys);
        }
        let having = self.in_rows(&rows, |this| this.formula(&select.having));
        rows.sequence.body.extend(having);
        if select.is_distinct {
            let keys = self.add_keys(&mut rows, select.columns.iter().map(|(_, column)| column));
            rows.sequence.body =
                vec![self.first(rows.mark, &keys, (&rows.sequence, &rows.carried()), 1)];
        }
        if !select.order.is_empty() {
            self.order(&mut rows, &select.order);
        }
        if let Some(limit) = select.limit {
            rows.sequence.body =
                vec![self.first(rows.mark, &[], (&rows.sequence, &rows.carried()), limit)];
            rows.sequence.repeats = rows.sequence.repeats.take().or((limit <= 1).then(Vec::new));
        }
        rows
    }

    /// Extends `rows` by `generators`, and lowers `condition` where all of them hold. Each has a
    /// frame of its own, so that what needs one does not range over the others.
    fn generate_rows(
        &mut self,
        generators: &[Generator],
        rows: &mut Rows,
        condition: &Formula,
    ) -> Body {
        let Some((generator, rest)) = generators.split_first() else {
            return self.formula(condition);
        };
        let mark = self.mark();
        let (sequence, bindings) = match generator {
            Generator::Items(var, path) => match self.items(path).pop() {
                Some(Items { sequence, item }) => (sequence, vec![(*var, Binding::Item(item))]),
                None => (
                    Sequence::single(vec![Literal::FALSE]),
                    vec![(*var, Binding::Item(Item::Set(Set::empty())))],
                ),
            },
            older => self.distinct_bindings(older),
        };
        rows.sequence = Sequence { repeats: None, ..rows.sequence.then(sequence.clone()) };
        rows.bindings.extend(bindings.clone());
        self.within(mark, &sequence.body, |this| {
            this.bound(bindings, |this| this.generate_rows(rest, rows, condition))
        })
    }

    /// The bindings of a generator that sees no occurrences, each once up to equality.
    fn distinct_bindings(&mut self, generator: &Generator) -> (Sequence, Bindings) {
        let (mark, (labels, sets)) = (self.mark(), declared_by(generator));
        let mut origins = vec![Origins::new(); sets.len()];
        let found =
            self.generate(std::slice::from_ref(generator), Unroll::Enumerations, &mut |this| {
                let (mut body, mut row) = (
                    Body::new(),
                    Vec::from_iter(labels.iter().map(|&var| this.label(&LabelTerm::Var(var)))),
                );
                for (&var, origins) in sets.iter().zip(&mut origins) {
                    let set = this.term(&Term::Var(var));
                    let known = this.identify(&set);
                    body.extend(known.body);
                    row.push(known.id);
                    origins.extend(known.origins);
                }
                vec![(body, row)]
            });
        let mut used = vars_of(found.iter().flat_map(|(body, _)| body));
        used.extend(found.iter().flat_map(|(_, row)| row).filter_map(Operand::var));
        let inputs = used.range(..mark).copied().collect();
        let candidates = self.rows_in_demand(
            &inputs,
            labels.len() + sets.len(),
            found.iter().map(|(body, row)| (body, row.clone())),
        );
        let [own_labels, ids] = [&labels, &sets]
            .map(|vars| Vec::from_iter(vars.iter().map(|_| Operand::Var(self.fresh()))));
        let (group, members) = (
            columns(&inputs, own_labels.clone()),
            Vec::from_iter(ids.iter().cloned().zip(origins)),
        );
        let (is_first, elements) = self.one_of_each(
            Literal::Atom(candidates, [&group[..], &ids].concat()),
            &group,
            &members,
        );
        let mut order: Vec<_> =
            elements.iter().flat_map(|it| it.sequence(Body::new()).order).collect();
        order.extend(
            own_labels
                .iter()
                .chain(elements.iter().map(|it| &it.value))
                .map(|it| SortBy::rising(it, Collation::Text)),
        );
        let bindings = labels.into_iter().zip(own_labels.iter().cloned().map(Binding::Label));
        let sets = sets
            .into_iter()
            .zip(members.into_iter().map(|(id, origins)| Binding::Set(Set::id(id, origins))));
        let bindings = bindings.chain(sets).collect();
        (
            Sequence {
                body: vec![is_first],
                identity: [own_labels, ids].concat(),
                order,
                repeats: None,
            },
            bindings,
        )
    }

    fn add_keys<'a>(
        &mut self,
        rows: &mut Rows,
        cells: impl Iterator<Item = &'a Expression>,
    ) -> Vec<Operand> {
        self.hold_rows(rows);
        let (bodies, keys): (Vec<_>, _) =
            self.in_rows(rows, |this| cells.map(|cell| this.key_of_cell(cell)).unzip());
        rows.sequence.body.extend(bodies.concat());
        keys
    }

    /// A group is its first row, and its keys.
    fn group(&mut self, rows: &mut Rows, var: tree::Var, keys: &[Expression]) {
        let keys = self.add_keys(rows, keys.iter());
        let (mut all, carried) = (rows.sequence.clone(), rows.carried());
        all.identity.extend(keys.iter().cloned());
        if !keys.is_empty() {
            all.body = vec![self.held(rows.mark, &all, &carried)];
        }
        rows.sequence = match keys.is_empty() {
            true => Sequence::single(Body::new()),
            false => Sequence {
                body: vec![self.first(rows.mark, &keys, (&all, &carried), 1)],
                identity: keys.clone(),
                ..all.clone()
            },
        };
        let inputs = (&vars_of(&all.body) | &carried).range(..rows.mark).copied().collect();
        let bindings = if keys.is_empty() {
            std::mem::take(&mut rows.bindings)
        } else {
            rows.bindings.clone()
        };
        rows.bindings
            .push((var, Binding::Group(Rc::new(Group { rows: all, bindings, keys, inputs }))));
    }

    fn order(&mut self, rows: &mut Rows, keys: &[(Expression, bool)]) {
        self.hold_rows(rows);
        let key = |this: &mut Self, (key, is_descending): &(Expression, bool)| {
            let mark = this.mark();
            let Scalar { body, value, .. } = this.scalar(key, false);
            let inputs = (&vars_of(&body) | &value.var().into_iter().collect())
                .range(..mark)
                .copied()
                .collect();
            let (values, own) = (
                this.rows_in_demand(&inputs, 1, [(&body, vec![value])].into_iter()),
                Operand::Var(this.fresh()),
            );
            let (body, [operand]) = this.or_else(
                vec![lookup(values, &inputs, [own.clone()])],
                [own],
                (Body::new(), [Operand::NOTHING]),
            );
            (body, SortBy { operand, collation: Collation::Value, is_descending: *is_descending })
        };
        let (bodies, order): (Vec<_>, Vec<_>) =
            self.in_rows(rows, |this| keys.iter().map(|it| key(this, it)).unzip());
        rows.sequence.body.extend(bodies.concat());
        rows.sequence.order.splice(0..0, order);
    }
}

/// The label variables and the set variables that an older generator declares.
fn declared_by(generator: &Generator) -> (Vec<tree::Var>, Vec<tree::Var>) {
    match generator {
        Generator::Elements(Binder { label: LabelBinder::Declare(label), member, .. }) => {
            (vec![*label], vec![*member])
        }
        Generator::Elements(Binder { member, .. }) | Generator::Items(member, _) => {
            (Vec::new(), vec![*member])
        }
        Generator::Labels(label, _) => (vec![*label], Vec::new()),
        Generator::Path { legs, .. } => {
            let declared = |(_, end): &(_, PathEnd)| {
                if let PathEnd::Declare(var) = end { Some(*var) } else { None }
            };
            (Vec::new(), legs.iter().filter_map(declared).collect())
        }
    }
}
