//! How well the guess is founded that an attribute refers to ids.

use hashbrown::HashMap;

use super::characters::excerpt;
use super::handler::Attribute;

use crate::store::read::builder::Builder;

/// By the attribute's name.
#[derive(Default)]
pub(super) struct Evidence(HashMap<String, Tally>);

#[derive(Default)]
struct Tally {
    links: usize,
    /// Values that are not empty, and stay text.
    texts: usize,
    first_link: Option<Example>,
    first_number: Option<Example>,
}

struct Example {
    offset: usize,
    name: String,
    value: String,
}

impl Evidence {
    pub(super) fn add(&mut self, attribute: &Attribute<'_>, is_link: bool, offset: usize) {
        let (name, value) = (attribute.name, &*attribute.value);
        let tally = self.0.entry_ref(name).or_default();
        if !is_link {
            return tally.texts += 1;
        }
        let example = || Example { offset, name: name.to_owned(), value: excerpt(value) };
        tally.links += 1;
        tally.first_link.get_or_insert_with(example);
        if tally.first_number.is_none() && is_numeric(value) {
            tally.first_number = Some(example());
        }
    }

    pub(super) fn append(&mut self, later: Self) {
        for (name, theirs) in later.0 {
            let ours = self.0.entry(name).or_default();
            (ours.links, ours.texts) = (ours.links + theirs.links, ours.texts + theirs.texts);
            ours.first_link = ours.first_link.take().or(theirs.first_link);
            ours.first_number = ours.first_number.take().or(theirs.first_number);
        }
    }

    /// Notes which attributes were taken for references, and warns once of each doubtful one.
    pub(super) fn report(&self, builder: &mut Builder<'_>) {
        for (name, Tally { links, texts, first_number, .. }) in &self.0 {
            let facts =
                [("link", *links > 0), ("text", *texts > 0), ("number", first_number.is_some())];
            facts
                .iter()
                .filter(|(_, holds)| *holds)
                .for_each(|(fact, _)| builder.note((fact, name)));
        }
        let linking = self.0.values().filter_map(|it| Some((it.first_link.as_ref()?, it)));
        let mut linking = Vec::from_iter(linking);
        linking.sort_by_key(|(first, _)| (first.offset, &first.name));
        if !linking.is_empty() {
            let names = Vec::from_iter(linking.iter().map(|(first, _)| &*first.name));
            builder.describe("refs", names.join(","));
        }
        for (first, Tally { links, texts, first_number, .. }) in linking {
            let (Example { offset, name, value }, doubt) = match first_number {
                _ if *texts > 0 => {
                    (first, format!("ids make up only {links} of its {} values", links + texts))
                }
                Some(number) => (number, "a plain number may equal an id by chance".to_owned()),
                None => continue,
            };
            let advice = "name the attributes that refer with --read refs=NAME,…";
            let message = format!("`{name}=\"{value}\"` is read as a link, but {doubt}; {advice}");
            builder.warn_of_whole(*offset, message);
        }
    }
}

fn is_numeric(value: &str) -> bool {
    value.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'-' | b'+' | b'.' | b' '))
}
