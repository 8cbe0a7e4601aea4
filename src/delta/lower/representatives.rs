//! One element for each class of equal ones: a built set has no repeats, and the older generators
//! see none.

use super::item::{Element, Sequence};
use super::keys::Subjects;
use super::lowering::Lowering;
use super::origins::{Origin, Origins};
use super::set::Set;
use crate::ir::{Access, Body, Definition, Literal, Operand, Rule, Var, negation};
use crate::model::{Facet, Selection};

impl Lowering {
    pub(super) fn occurrence(
        &mut self,
        selection: Selection,
        given: &[(Facet, &Operand)],
    ) -> Literal {
        let name = match selection {
            Selection::All => "occurrence",
            Selection::Attributes => "attribute",
            Selection::Containers => "container",
            Selection::Definitions => "definition",
            Selection::ForeignLinks => "link",
        };
        self.occurrence_reads += 1;
        let relation =
            self.program.define(name, Facet::ALL.len(), Definition::Occurrences(selection));
        let operand = |facet| {
            given
                .iter()
                .find(|(own, _)| *own == facet)
                .map_or_else(|| self.fresh().into(), |(_, it)| (*it).clone())
        };
        Literal::atom(relation, Facet::ALL.map(operand))
    }

    /// The set `id` with its value, and with where it is written. The body has one solution.
    pub(super) fn described(&mut self, id: &Operand, origins: &Origins) -> (Body, Element) {
        let (has_value, value) = self.value_of_set(&Set::id(id.clone(), origins.clone()));
        let (mut body, [value]) =
            self.or_else(has_value, [value], (Body::new(), [Operand::NOTHING]));
        let mut element = Element { value, ..Element::of_member(id.clone(), origins.clone()) };
        if origins.contains(&Origin::Stored) {
            let place @ [file, order, version] = &[(); 3].map(|()| Operand::Var(self.fresh()));
            let given = [
                (Facet::Source, id),
                (Facet::File, file),
                (Facet::Order, order),
                (Facet::Version, version),
            ];
            let is_written = vec![self.occurrence(Selection::Definitions, &given)];
            let placed;
            (placed, [element.file, element.order, element.version]) =
                self.or_else(is_written, place.clone(), (Body::new(), [Operand::NOTHING; 3]));
            body.extend(placed);
        }
        (body, element)
    }

    /// Of the rows of `candidates` that agree in `group` and have equal `sets`, the first as they
    /// are written. Its variables are those of the atom, and of the elements.
    pub(super) fn one_of_each(
        &mut self,
        candidates: Literal,
        group: &[Operand],
        sets: &[(Operand, Origins)],
    ) -> (Literal, Vec<Element>) {
        let (mut group, mut elements) = (group.to_vec(), Vec::new());
        let mut sequence = Sequence { body: vec![candidates.clone()], ..Sequence::default() };
        for (id, origins) in sets {
            let mut subjects = Subjects::default();
            subjects.add(id, origins, vec![candidates.clone()]);
            let (keys, key) = (self.keys(subjects), Operand::Var(self.fresh()));
            let (mut body, element) =
                self.within(Var(0), &vec![candidates.clone()], |this| this.described(id, origins));
            body.push(Literal::atom(keys, [id.clone(), key.clone()]));
            sequence =
                sequence.then(Sequence { identity: vec![id.clone()], ..element.sequence(body) });
            group.push(key);
            elements.push(element);
        }
        let carried = elements
            .iter()
            .flat_map(|it| [&it.version, &it.value])
            .filter_map(Operand::var)
            .collect();
        (self.first(Var(0), &group, (&sequence, &carried), 1), elements)
    }

    /// The occurrences in the built set `holder`. An atom has none.
    pub(super) fn built_occurrence(
        &mut self,
        holder: &Operand,
        origins: &Origins,
        label: &Operand,
    ) -> (Body, Element) {
        let [set, own_label, member, any_label, any_member] =
            [(); 5].map(|()| Operand::Var(self.fresh()));
        let (row, members) =
            ([set.clone(), own_label.clone(), member.clone()], self.sites.members(origins));
        let body = self.element_of(origins, row.clone());
        let candidates = Literal::atom(
            self.program.rule("candidate", Rule::new(row.clone(), body)),
            row.clone(),
        );
        let (distinct, mut elements) =
            self.one_of_each(candidates, &row[..2], &[(member.clone(), members.clone())]);
        let mut element = elements.remove(0);
        let rows = self.program.rule("counted", Rule::new(row, vec![distinct.clone()]));
        let sizes = self.program.define("count", 2, Definition::Count { rows, group: 1 });
        let mut is_atom = vec![
            Literal::atom(sizes, [set.clone(), Operand::label("1")]),
            Literal::atom(rows, [set.clone(), own_label.clone(), member.clone()]),
        ];
        is_atom
            .extend(negation(self.element_of(&members, [member.clone(), any_label, any_member])));
        let atoms = self.program.rule("atom", Rule::new([set.clone()], is_atom));
        let mut head = [
            &set,
            &own_label,
            &member,
            &element.file,
            &element.order,
            &element.version,
            &element.value,
        ]
        .map(Operand::clone);
        let body = vec![distinct, Literal::Not(vec![Literal::atom(atoms, [set])])];
        let relation = self.program.rule("built_occurrence", Rule::new(head.clone(), body));
        self.program.set_access(relation, Access::Elements);
        self.program.set_key(relation, 3);
        (head[0], head[1]) = (holder.clone(), label.clone());
        (element.holder, element.label) = (holder.clone(), label.clone());
        (vec![Literal::atom(relation, head)], element)
    }
}
