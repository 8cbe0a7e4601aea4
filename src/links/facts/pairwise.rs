//! The thesis's two forms, which have a line for each pair of sets.

use std::io::{self, Write};

use foldhash::HashMap;

use super::{EqualityFacts, SetFacts, UnionFind};
use crate::model::{Location, SetName};
use crate::store::{DataError, Element, Markup};

pub(super) const SIMPLE: &str = "simple-approximation";
pub(super) const ORACLE: &str = "oracle";

/// Writes what `are_equal` knows of each of `names` and those after it.
pub(super) fn write(
    out: &mut impl Write,
    root: &str,
    names: &[String],
    are_equal: impl Fn(usize, usize) -> Option<bool>,
) -> io::Result<()> {
    let delay = if root == ORACLE { r#" delay="0""# } else { "" };
    writeln!(out, "<{root}>")?;
    for (left, name) in names.iter().enumerate() {
        writeln!(out, r#"  <facts set_name="{}">"#, Markup(name))?;
        for (right, other) in names.iter().enumerate().skip(left + 1) {
            if let Some(are_equal) = are_equal(left, right) {
                let value = if are_equal { "yes" } else { "no" };
                writeln!(
                    out,
                    r#"    <fact{delay} set_name="{}" value="{value}"/>"#,
                    Markup(other)
                )?;
            }
        }
        writeln!(out, "  </facts>")?;
    }
    writeln!(out, "</{root}>")
}

pub(super) struct Reader<'a> {
    place: &'a Location,
    numbers: HashMap<SetName, u32>,
    /// The set of the open `<facts>`.
    subject: u32,
    equal: UnionFind,
    apart: Vec<(u32, u32)>,
}

impl<'a> Reader<'a> {
    pub(super) fn new(place: &'a Location) -> Self {
        let (numbers, subject, equal, apart) = Default::default();
        Self { place, numbers, subject, equal, apart }
    }

    pub(super) fn visit(&mut self, element: &Element<'_>) -> Result<(), String> {
        match (element.depth, element.name()) {
            (0, _) => {}
            (1, "facts") => self.subject = self.number(element)?,
            (2, "fact") => {
                let other = self.number(element)?;
                match element.required("value")?.to_ascii_lowercase().as_str() {
                    "yes" => self.equal.join(self.subject, other),
                    "no" => self.apart.push((self.subject, other)),
                    "unknown" => {}
                    value => {
                        return Err(format!("a fact is `yes`, `no` or `unknown`, not `{value}`"));
                    }
                }
            }
            (_, name) => return Err(format!("<{name}> does not belong here")),
        }
        Ok(())
    }

    pub(super) fn finish(mut self) -> Result<EqualityFacts, DataError> {
        let mut report = EqualityFacts::default();
        for (one, other) in self.apart {
            let (left, right) = (self.equal.find(one), self.equal.find(other));
            if left == right {
                let named = self.numbers.iter().filter(|(_, it)| [one, other].contains(it));
                let mut names: Vec<_> = named.map(|(name, _)| name.to_string()).collect();
                names.sort();
                let reason = format!("it says both yes and no of {}", names.join(" and "));
                return Err(DataError::Unreadable { file: self.place.to_string(), reason });
            }
            report.apart.insert((left.min(right), left.max(right)));
        }
        for (name, number) in self.numbers {
            let lower = self.equal.find(number);
            report
                .entries
                .insert(name, SetFacts { lower, upper: 0, is_closed: false, digest: None });
        }
        Ok(report)
    }

    fn number(&mut self, element: &Element<'_>) -> Result<u32, String> {
        let name = SetName::parse(element.required("set_name")?, self.place);
        let unused = self.numbers.len() as u32;
        Ok(*self.numbers.entry(name.map_err(|error| error.to_string())?).or_insert(unused))
    }
}
