//! Publications with a title, a year, authors and citations. Some are entered twice.

use super::element::{Element, Member, random_for};

pub(super) const ITEM: &str = "publication";
pub(super) const CITES: &str = "cites";
pub(super) const FIELDS: [&str; 3] = ["title", "author", "year"];

/// One publication in this many repeats an earlier one, and so is equal to it.
const REPEAT_EVERY: u32 = 20;

const QUALITIES: [&str; 8] =
    ["Lazy", "Cyclic", "Minimal", "Nested", "Robust", "Sparse", "Stable", "Typed"];
const TOPICS: [&str; 8] =
    ["graphs", "indexes", "joins", "logics", "queries", "schemas", "streams", "views"];
const SYLLABLES: [&str; 16] = [
    "ba", "do", "fe", "gu", "hi", "ja", "ko", "le", "mi", "nu", "pa", "ro", "se", "ti", "vo", "zu",
];

/// Which publications may be cited.
#[derive(Clone, Copy)]
pub(super) enum Citations {
    Any,
    Earlier,
}

/// Set 0 lists the `size` publications, which cite `degree` others on average.
pub(super) fn elements(
    set: u64,
    size: u64,
    degree: u64,
    citations: Citations,
    seed: u64,
) -> Vec<Element> {
    if set == 0 {
        return (1..=size).map(|publication| (ITEM, Member::Set(publication))).collect();
    }
    let mut work = set;
    let mut random = random_for(seed, work);
    while random.u32(..REPEAT_EVERY) == 0 && work > 1 {
        work = random.u64(1..work);
        random = random_for(seed, work);
    }
    let [title, author, year] = FIELDS;
    let (quality, topic) = (random.u32(..8) as usize, random.u32(..8) as usize);
    let text = format!("{} {} in {}", QUALITIES[quality], TOPICS[topic], proper_name(work));
    let mut elements =
        vec![(title, Member::Atom(text)), (year, Member::Atom(random.u32(1970..2030).to_string()))];
    for _ in 0..random.u32(1..=2) {
        let person = random.u64(..size.div_ceil(2));
        let initial = char::from(b'A' + (person % 26) as u8);
        let name = format!("{initial}. {}", proper_name(person / 26));
        elements.push((author, Member::Field("name", name)));
    }
    let last = match citations {
        Citations::Any => size,
        Citations::Earlier => work - 1,
    };
    for _ in 0..random.u64(..=2 * degree).min(last) {
        elements.push((CITES, Member::Set(random.u64(1..=last))));
    }
    elements
}

/// A different word for each number.
fn proper_name(number: u64) -> String {
    let base = SYLLABLES.len() as u64;
    let rests = std::iter::successors(Some(number + base), |rest| Some(rest / base));
    let syllables =
        rests.take_while(|rest| *rest > 0).map(|rest| SYLLABLES[(rest % base) as usize]);
    let mut name: String = syllables.collect();
    name[..1].make_ascii_uppercase();
    name
}
