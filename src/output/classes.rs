//! Classes of equal sets, a line each.

use std::collections::{BTreeMap, VecDeque};
use std::io::{self, Write};

use crate::bisim::Partition;
use crate::model::{AtomText, Label, LabelText, Labels, Numbered, SetId, Vertex};

/// A longer path is shown by its end.
const MAX_STEPS: usize = 6;
/// How many elements hint at the value of a class without a name.
const MAX_HINTS: usize = 3;

/// The classes of more than one set.
pub(crate) struct ClassListing<'a> {
    sets: &'a Numbered,
    labels: &'a Labels,
    names: Vec<Option<String>>,
    /// The last step of a shortest way to each anonymous set from a named one.
    holders: Vec<Option<(Vertex, Label)>>,
    /// The vertices of each class, the named ones first and in the order given.
    classes: Vec<Vec<Vertex>>,
}

impl<'a> ClassListing<'a> {
    pub(crate) fn new(
        sets: &'a Numbered,
        partition: &Partition,
        labels: &'a Labels,
        named: impl Iterator<Item = (SetId, String)>,
    ) -> Self {
        let mut names = vec![None; sets.graph.len()];
        let mut order = Vec::new();
        for (vertex, name) in named.filter_map(|(set, name)| Some((sets.vertex(set)?, name))) {
            names[vertex.index()] = Some(name);
            order.push(vertex);
        }
        let mut holders = vec![None; sets.graph.len()];
        let mut pending = VecDeque::from(order.clone());
        while let Some(set) = pending.pop_front() {
            for &(label, member) in sets.graph.elements(set) {
                if names[member.index()].is_none() && holders[member.index()].is_none() {
                    holders[member.index()] = Some((set, label));
                    pending.push_back(member);
                    order.push(member);
                }
            }
        }
        let mut places = vec![None; partition.len()];
        let mut classes = Vec::new();
        for vertex in order {
            let place = *places[partition.class(vertex).index()].get_or_insert_with(|| {
                classes.push(Vec::new());
                classes.len() - 1
            });
            classes[place].push(vertex);
        }
        classes.retain(|class| class.len() > 1);
        Self { sets, labels, names, holders, classes }
    }

    /// `a = b = c/'label' (2 times)`.
    pub(crate) fn write_text(&self, out: &mut impl Write) -> io::Result<()> {
        for class in &self.classes {
            let spell = |(text, count)| match count {
                1 => text,
                _ => format!("{text} ({count} times)"),
            };
            let mut parts: Vec<_> = self.members(class).into_iter().map(spell).collect();
            if self.names[class[0].index()].is_none() {
                parts.extend(
                    class
                        .iter()
                        .all(|set| self.literal(*set).is_none())
                        .then(|| self.hint(class[0])),
                );
            }
            writeln!(out, "{}", parts.join(" = "))?;
        }
        Ok(())
    }

    /// An array of strings for each class, with one for each set.
    pub(crate) fn write_json(&self, out: &mut impl Write) -> io::Result<()> {
        for class in &self.classes {
            let members = self.members(class).into_iter();
            let texts: Vec<_> =
                members.flat_map(|(text, count)| std::iter::repeat_n(text, count)).collect();
            writeln!(out, "{}", serde_json::Value::from(texts))?;
        }
        Ok(())
    }

    /// How the sets of a class are spelled, and how many share each spelling.
    fn members(&self, class: &[Vertex]) -> Vec<(String, usize)> {
        let (mut named, mut anonymous) = (Vec::new(), BTreeMap::new());
        for &set in class {
            match &self.names[set.index()] {
                Some(name) => named.push((name.clone(), 1)),
                None => {
                    let text = self.literal(set).unwrap_or_else(|| self.path(set));
                    *anonymous.entry(text).or_default() += 1
                }
            }
        }
        named.into_iter().chain(anonymous).collect()
    }

    fn literal(&self, vertex: Vertex) -> Option<String> {
        let set = self.sets.set(vertex);
        let atom = |label| self.labels.with_text(label, |text| AtomText(text).to_string());
        set.as_atom().map(atom).or_else(|| (set == SetId::EMPTY).then(|| "{}".to_owned()))
    }

    fn path(&self, mut set: Vertex) -> String {
        let mut steps = Vec::new();
        while let Some((holder, label)) =
            self.holders[set.index()].filter(|_| steps.len() < MAX_STEPS)
        {
            steps.push(self.label(label));
            set = holder;
        }
        steps.push(self.names[set.index()].clone().unwrap_or_else(|| "…".to_owned()));
        steps.reverse();
        steps.join("/")
    }

    fn hint(&self, set: Vertex) -> String {
        let element = |&(label, member): &(Label, Vertex)| {
            let member = self.literal(member).or_else(|| self.names[member.index()].clone());
            format!("{}:{}", self.label(label), member.as_deref().unwrap_or("{…}"))
        };
        let mut elements: Vec<_> = self.sets.graph.elements(set).iter().map(element).collect();
        elements.sort_unstable();
        if elements.len() > MAX_HINTS {
            elements.splice(MAX_HINTS.., ["…".to_owned()]);
        }
        format!("{{ {} }}", elements.join(", "))
    }

    fn label(&self, label: Label) -> String {
        self.labels.with_text(label, |text| LabelText(text).to_string())
    }
}
