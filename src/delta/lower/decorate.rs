//! `decorate`: a new set for each vertex of a graph that is given as a set of pairs.

use super::context::{columns, lookup};
use super::elements::{Unroll, Yield};
use super::keys::Subjects;
use super::lowering::Lowering;
use super::origins::{Origins, Site};
use super::set::{Known, Set};
use crate::ir::{Literal, Operand, RelationId, Rule, negation};

impl Lowering {
    pub(super) fn decorate(&mut self, graph: &Set, vertex: &Set) -> Set {
        let mark = self.mark();
        let inputs = graph.free();
        let (arrows, origins) = self.arrows(graph);
        let [label, from, to, from_key, to_key, from_set, to_set] =
            [(); 7].map(|()| Operand::Var(self.fresh()));
        let is_arrow = lookup(arrows, inputs, [label.clone(), from.clone(), to.clone()]);

        // Equal sets are one vertex.
        let mut subjects = Subjects::default();
        subjects.add(&from, &origins, vec![is_arrow.clone()]);
        subjects.add(&to, &origins, vec![is_arrow.clone()]);
        let start = self.subject(vertex, &mut subjects);
        let keys = self.keys(subjects);
        let key_of = |set: &Operand, key: &Operand| Literal::atom(keys, [set.clone(), key.clone()]);
        let keyed = vec![is_arrow, key_of(&from, &from_key), key_of(&to, &to_key)];
        let row = [label.clone(), from_key.clone(), to_key.clone()];
        let links = self.program.rule("link", Rule::new(columns(inputs, row.clone()), keyed));
        let is_link = lookup(links, inputs, row);

        let mut body = start.body;
        body.push(key_of(&start.id, &from_key));
        let starts = [self.demand(&(inputs | vertex.free())), body.clone()].concat();
        let rules = [
            (&from_key, starts),
            (&from_key, vec![is_link.clone()]),
            (&to_key, vec![is_link.clone()]),
        ]
        .map(|(key, body)| Rule::new(columns(inputs, [key.clone()]), body));
        let vertices = self.program.rules("vertex", inputs.len() + 1, rules.into());

        let sets = self.new_sets(vertices);
        let from_is = lookup(sets, inputs, [from_key, from_set.clone()]);
        let to_is = lookup(sets, inputs, [to_key, to_set.clone()]);
        let element =
            Rule::new([from_set.clone(), label, to_set], vec![is_link, from_is.clone(), to_is]);
        let elements = self.elements_relation(vec![element]);
        let origins = Origins::from([self.sites.next_origin()]);
        self.sites.add(Site { sets, elements, members: origins.clone(), height: None });

        body.push(from_is);
        let outputs = from_set.var().into_iter().collect();
        let body = self.named("decorated", &(inputs | vertex.free()), &outputs, body);
        Set::known(Known { body, id: from_set, origins }, mark)
    }

    /// The pairs of `graph` as rows `(…, Label, First, Second)`, and where their ends come from.
    fn arrows(&mut self, graph: &Set) -> (RelationId, Origins) {
        let mark = self.mark();
        let mut origins = Origins::new();
        let mut rules = Vec::new();
        for pair in self.branches(graph) {
            let ends = self.within(mark, &pair.body, |this| {
                [this.end_of(&pair.member, "fst"), this.end_of(&pair.member, "snd")]
            });
            for (first_body, first) in &ends[0] {
                for (second_body, second) in &ends[1] {
                    origins.extend(first.origins.iter().chain(&second.origins));
                    let row = [pair.label.clone(), first.id.clone(), second.id.clone()];
                    let body = [&pair.body, first_body, second_body].map(Vec::as_slice).concat();
                    rules.push(self.demanded(graph.free(), row, body));
                }
            }
        }
        (self.program.rules("arrow", graph.free().len() + 3, rules), origins)
    }

    /// The members of `pair` under `label`, provided that they are all equal.
    fn end_of(&mut self, pair: &Set, label: &str) -> Yield<Known> {
        let label = Operand::label(label);
        self.for_elements(pair, Some(&label), Unroll::Enumerations, &mut |this, end| {
            let other = this.some_element(pair, Some(&label), &mut |this, other| {
                negation(this.equal(&other.member, &end.member))
            });
            let known = this.identify(&end.member);
            vec![([negation(other), known.body.clone()].concat(), known)]
        })
    }
}
