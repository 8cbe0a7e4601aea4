//! Works out the functions of typed Datalog.

use std::fmt::Write;

use foldhash::HashMap;

use super::functions::MAX_KEPT_PATTERNS;
use super::machine_arithmetic::calculate;
use super::made_labels::LabelMaker;
use crate::model::{Functor, Numeric, Pattern, Value, pack_record, record_cells};

pub(super) struct FunctorCalculator {
    functor: Functor,
    maker: LabelMaker,
    patterns: HashMap<String, Option<Pattern>>,
    /// Of the label that is being made.
    text: String,
}

impl FunctorCalculator {
    pub(super) fn new(functor: Functor, maker: LabelMaker) -> Self {
        Self { functor, maker, patterns: HashMap::default(), text: String::new() }
    }

    #[inline]
    pub(super) fn apply(&mut self, arguments: &[Value]) -> Option<Value> {
        let first = arguments[0];
        match self.functor {
            Functor::Arithmetic(operation, numeric) => calculate(operation, numeric, arguments),
            Functor::Convert { from, to } => Some(to.narrow(from.widen(first))),
            Functor::OfCount => first.as_label()?.as_numeral().map(Value),
            functor if functor.makes_label() => {
                self.spell(arguments).map(|()| self.maker.intern(&self.text))
            }
            _ => self.read(arguments),
        }
    }

    fn spell(&mut self, arguments: &[Value]) -> Option<()> {
        let (labels, out, first) = (&self.maker.labels, &mut self.text, arguments[0]);
        out.clear();
        match self.functor {
            Functor::Pack => pack_record(arguments, out),
            Functor::Spell(Numeric::Float) if first.float().is_finite() => {
                _ = write!(out, "{:.6}", first.float())
            }
            Functor::Spell(numeric) => numeric.spell(first, out),
            Functor::Substring => labels.with_text(first.as_label()?, |text| {
                // What is negative lies past the end.
                let [start, length] = [1, 2].map(|at| arguments[at].0 as usize);
                let rest = text.as_bytes().get(start..).unwrap_or_default();
                out.push_str(&String::from_utf8_lossy(&rest[..length.min(rest.len())]));
            }),
            _ => {
                for part in arguments {
                    labels.with_text(part.as_label()?, |text| out.push_str(text));
                }
            }
        }
        Some(())
    }

    fn read(&mut self, arguments: &[Value]) -> Option<Value> {
        let (labels, patterns) = (&self.maker.labels, &mut self.patterns);
        let with_text = |value: &Value| Some((labels.text(value.as_label()?), *value));
        let all = || arguments.iter().map(with_text).collect::<Option<Vec<_>>>();
        labels.with_text(arguments[0].as_label()?, |text| match self.functor {
            Functor::Length => Some(Value(text.len() as u32)),
            Functor::Parse(numeric) => numeric.parse(text.trim()),
            Functor::Field { branch, index } => {
                record_cells(text).next().filter(|own| own.0 == branch)?;
                record_cells(text).nth(index)
            }
            Functor::LeastText => all()?.into_iter().min().map(|(_, value)| value),
            Functor::GreatestText => all()?.into_iter().max().map(|(_, value)| value),
            Functor::Matches => {
                if !patterns.contains_key(text) {
                    if patterns.len() > MAX_KEPT_PATTERNS {
                        patterns.clear();
                    }
                    patterns.insert(text.to_owned(), Pattern::new(text));
                }
                let pattern = patterns[text].as_ref()?;
                let matches = labels.with_text(arguments[1].as_label()?, |it| pattern.matches(it));
                matches.map(|it| Value(it.into()))
            }
            other => unreachable!("{other:?} reads no text, or makes one"),
        })
    }
}
