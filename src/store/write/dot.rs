//! Graphviz graphs: a node for each set and an arrow for each element.

use std::fmt::{self, Display, Formatter, Write as _};
use std::io::{self, Write};

use foldhash::HashMap;

use super::layout::Form;
use super::{Layout, RESULT};
use crate::model::is_unprintable;

pub(super) fn write_sets(out: &mut impl Write, layout: &Layout) -> io::Result<()> {
    writeln!(out, "digraph {{\n  rankdir=LR;")?;
    let mut sets = layout.opened_sets();
    sets.retain(|&set| matches!(layout.form(set), Form::Local(_) | Form::Nested));
    let numbers: HashMap<_, _> = sets.iter().zip(0_usize..).map(|(&set, n)| (set, n)).collect();
    let mut by_name: HashMap<_, _> =
        layout.equations().map(|(name, set)| (name, numbers[&set])).collect();
    let mut count = sets.len();
    for (number, &set) in sets.iter().enumerate() {
        match layout.form(set) {
            Form::Local(name) => writeln!(out, "  n{number} [label=\"{}\"];", Escaped(name))?,
            _ => writeln!(out, "  n{number} [shape=point];")?,
        }
        for (label, member) in layout.elements(set) {
            let form = layout.form(member);
            // Atoms and empty sets are drawn once for each use, which keeps arrows short.
            let target = match form {
                Form::Nested => numbers[&member],
                Form::Local(name) | Form::Foreign(name) => *by_name.entry(name).or_insert(count),
                Form::Empty | Form::Atom(_) => count,
            };
            if target == count {
                count += 1;
                let (look, text) = match form {
                    Form::Atom(text) => ("shape=box", text),
                    Form::Foreign(name) => ("style=dashed", name),
                    _ => ("shape=plaintext", "{}"),
                };
                writeln!(out, "  n{target} [{look}, label=\"{}\"];", Escaped(text))?;
            }
            writeln!(out, "  n{number} -> n{target} [label=\"{}\"];", Escaped(label))?;
        }
    }
    writeln!(out, "}}")
}

pub(super) fn write_boolean(out: &mut impl Write, value: bool) -> io::Result<()> {
    writeln!(out, "digraph {{\n  {RESULT} [shape=box, label=\"{value}\"];\n}}")
}

/// Displays text inside a quoted label, where Graphviz would interpret escapes and entities.
struct Escaped<'a>(&'a str);

impl Display for Escaped<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|c| match c {
            '"' | '\\' => write!(out, "\\{c}"),
            '&' => out.write_str("&amp;"),
            '\n' => out.write_str("\\n"),
            _ if is_unprintable(c) => write!(out, "\\{}", c.escape_unicode()),
            _ => out.write_char(c),
        })
    }
}
