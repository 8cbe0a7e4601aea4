//! An outline as text and as JSON, a path a line.

use std::io::{self, Write};

use serde::Serialize;

use super::Outline;
use super::explore::{Below, Path, START, Sample, Step};
use crate::model::{AtomText, LabelText, PathStep};

/// Remarks start in one column, but for those of longer paths.
const MAX_ALIGNED: usize = 56;
/// A long example is shown by this many characters of each end. IRIs differ only at the last.
const EXAMPLE_END: usize = 15;

#[derive(Serialize)]
struct Line<'a> {
    path: String,
    count: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    labels: Option<&'a Sample>,
    #[serde(skip_serializing_if = "Option::is_none")]
    values: Option<&'a Sample>,
    #[serde(skip_serializing_if = "Option::is_none")]
    see: Option<String>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    deeper: bool,
}

impl Outline {
    pub(crate) fn write_json(&self, out: &mut impl Write) -> io::Result<()> {
        self.lines().try_for_each(|line| writeln!(out, "{}", serde_json::to_string(&line)?))
    }

    pub(crate) fn write_text(&self, out: &mut impl Write) -> io::Result<()> {
        let digits = self.paths.iter().map(|path| path.count.to_string().len()).max().unwrap_or(0);
        let widths = self.lines().map(|line| line.path.chars().count());
        let width = widths.filter(|&width| width <= MAX_ALIGNED).max().unwrap_or(0);
        self.lines().try_for_each(|line| {
            let text = format!("{:digits$}  {:width$}  {}", line.count, line.path, line.remarks());
            writeln!(out, "{}", text.trim_end())
        })
    }

    /// Each path before the longer ones that start with it.
    fn lines(&self) -> impl Iterator<Item = Line<'_>> {
        let mut pending = vec![START];
        let in_order = std::iter::from_fn(move || {
            let path = pending.pop()?;
            if let Below::Paths(longer) = &self.paths[path].below {
                pending.extend(longer.iter().rev());
            }
            Some(path)
        });
        in_order.skip(1).map(|path| {
            let Path { step, count, values, below, .. } = &self.paths[path];
            Line {
                path: self.spell(path),
                count: *count,
                labels: if let Step::Any(labels) = step { Some(labels) } else { None },
                values: Some(values).filter(|values| values.distinct > 0),
                see: if let Below::Elsewhere(other) = below {
                    Some(self.spell(*other))
                } else {
                    None
                },
                deeper: matches!(below, Below::TooDeep),
            }
        })
    }

    fn spell(&self, mut path: usize) -> String {
        let mut steps = Vec::new();
        loop {
            steps.push(match &self.paths[path].step {
                Step::Start => break,
                Step::Label(text) => PathStep(text).to_string(),
                Step::Any(_) => "_".to_owned(),
            });
            path = self.paths[path].parent;
        }
        steps.reverse();
        steps.join("/")
    }
}

impl Line<'_> {
    fn remarks(&self) -> String {
        let see =
            |path: &String| format!("→ {}", if path.is_empty() { "(the start)" } else { path });
        let remarks = [
            self.labels.map(|labels| labels.spell("labels", |text| LabelText(text).to_string())),
            self.values.map(|values| values.spell("values", |text| AtomText(text).to_string())),
            self.see.as_ref().map(see),
            self.deeper.then(|| "(goes deeper)".to_owned()),
        ];
        remarks.into_iter().flatten().collect::<Vec<_>>().join("  ")
    }
}

impl Sample {
    fn spell(&self, noun: &str, quote: fn(&str) -> String) -> String {
        let example = |text: &String| {
            let starts = text.char_indices().map(|(at, _)| at);
            match (starts.clone().nth(EXAMPLE_END), starts.rev().nth(EXAMPLE_END - 1)) {
                (Some(head), Some(tail)) if head < tail => {
                    quote(&format!("{}…{}", &text[..head], &text[tail..]))
                }
                _ => quote(text),
            }
        };
        let examples = self.examples.iter().map(example).collect::<Vec<_>>().join(", ");
        match self.distinct > self.examples.len() {
            true => format!("{examples}, … ({} {noun})", self.distinct),
            false => examples,
        }
    }
}
