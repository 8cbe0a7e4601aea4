//! The outputs that make up a table.

use super::item::{Element, Item, Items, Sequence, aligned_cells, column_in};
use super::lowering::Lowering;
use super::origins::{Origin, Origins};
use super::{CellForm, CellOutput, ColumnOutputs, Reach, TableOutputs};
use crate::delta::check::tree::{Expression, Select, ValueKind};
use crate::ir::{Body, Operand, Rule, same};

impl Lowering {
    pub(super) fn table_outputs(&mut self, select: &Select) -> TableOutputs {
        self.with_held_rows(select, |this, rows| {
            let mut head = Vec::new();
            rows.identity
                .iter()
                .filter_map(Operand::var)
                .for_each(|var| _ = column_in(&mut head, var));
            let (identity, mut built) = (head.clone(), (Vec::new(), Origins::new()));
            let order = rows.order.iter().filter_map(|by| by.key_in(&mut head)).collect();
            let table = this.program.rule("table", Rule::new(head, rows.body.clone()));
            let column = |(name, column): &(String, Expression)| {
                this.column_outputs(name, column, (rows, &identity), &mut built)
            };
            let columns = select.columns.iter().map(column).collect();
            let (roots, origins) = built;
            let edges = (!roots.is_empty()).then(|| {
                let roots = this.program.rules("root", 1, roots);
                // Stored members are shown from the store, but their edges tell when they change.
                this.result_edges(roots, &origins, Reach::Unnamed)
            });
            TableOutputs {
                rows: this.output(table),
                identity: identity.len(),
                order,
                columns,
                edges,
            }
        })
    }

    /// Adds to `built` the rules for the built sets that its cells hold, and their origins.
    fn column_outputs(
        &mut self,
        name: &str,
        column: &Expression,
        (rows, identity): (&Sequence, &[Operand]),
        built: &mut (Vec<Rule>, Origins),
    ) -> ColumnOutputs {
        let mark = self.mark();
        let items = self.items(column);
        let (places, order) = aligned_cells(
            &Vec::from_iter(items.iter().map(|it| &it.sequence)),
            identity.len(),
            true,
        );
        let mut outputs = Vec::new();
        for (Items { sequence, item }, place) in items.into_iter().zip(places) {
            let (more, shown, cells) = self.within(mark, &sequence.body, |this| this.shown(&item));
            let body = [rows.body.clone(), sequence.body, more].concat();
            if let (Shown::Any(origins), [file, .., value, member]) = (&shown, &cells[..])
                && origins.iter().any(|it| *it != Origin::Stored)
            {
                let is_built =
                    [same(file.clone(), Operand::NOTHING), same(value.clone(), Operand::NOTHING)]
                        .concat();
                built.0.push(Rule::new([member.clone()], [body.clone(), is_built].concat()));
                built.1.extend(origins);
            }
            let first = identity.len() + place.len();
            let relation =
                self.program.rule("cell", Rule::new([identity, &place, &cells].concat(), body));
            let form = match shown {
                Shown::Text(kind) => CellForm::Text(kind),
                Shown::Occurrence => CellForm::Occurrence,
                Shown::Any(_) => CellForm::Any,
            };
            outputs.push(CellOutput { output: self.output(relation), first, form });
        }
        ColumnOutputs { name: name.to_owned(), order, outputs }
    }

    /// The cells from which `item` can be shown, under a body that binds them.
    fn shown(&mut self, item: &Item) -> (Body, Shown, Vec<Operand>) {
        let (mark, mut body) = (self.mark(), Body::new());
        let element = match item {
            Item::Text(text, kind) => return (body, Shown::Text(*kind), vec![text.clone()]),
            Item::Element(it) if it.is_as_written => {
                return (body, Shown::Text(ValueKind::Text), vec![it.value.clone()]);
            }
            Item::Element(it) if it.is_stored() => {
                return (
                    body,
                    Shown::Occurrence,
                    [&it.file, &it.order, &it.version].map(Operand::clone).into(),
                );
            }
            Item::Element(element) => (**element).clone(),
            Item::Set(set) => {
                let known = self.identify(set);
                let (described, element) = self
                    .within(mark, &known.body, |this| this.described(&known.id, &known.origins));
                body = [known.body, described].concat();
                element
            }
        };
        let Element { file, order, version, value, member, origins, .. } = element;
        (body, Shown::Any(origins), vec![file, order, version, value, member])
    }
}

/// A [`CellForm`], with the origins of the sets that it may hold.
enum Shown {
    Text(ValueKind),
    Occurrence,
    Any(Origins),
}
