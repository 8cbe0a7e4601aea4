//! How well the guess is founded that an attribute refers to ids.

use foldhash::HashMap;

use super::characters::excerpt;
use super::handler::Attribute;
use crate::model::Label;
use crate::store::read::builder::Builder;

/// By the attribute's name.
#[derive(Default)]
pub(super) struct Evidence(HashMap<Label, Tally>);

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
    pub(super) fn add_text(&mut self, label: Label) {
        self.0.entry(label).or_default().texts += 1;
    }

    pub(super) fn add_link(&mut self, label: Label, attribute: &Attribute<'_>, offset: usize) {
        let (name, value) = (attribute.name, &*attribute.value);
        let example = || Example { offset, name: name.to_owned(), value: excerpt(value) };
        let tally = self.0.entry(label).or_default();
        tally.links += 1;
        tally.first_link.get_or_insert_with(example);
        if tally.first_number.is_none() && is_numeric(value) {
            tally.first_number = Some(example());
        }
    }

    /// Notes which attributes were taken for references, and warns once of each doubtful one.
    pub(super) fn report(&self, builder: &mut Builder<'_>) {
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
            builder.warn(*offset, message);
        }
    }
}

fn is_numeric(value: &str) -> bool {
    value.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'-' | b'+' | b'.' | b' '))
}
