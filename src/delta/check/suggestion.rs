//! What an undeclared name, or an unknown function, was most likely meant to be.

use super::checker::{Checker, Wanted};
use super::functions::{BUILTINS, likely_function};
use super::scope::Meaning;
use crate::delta::syntax::ast::{FunctionCall, Name, Sort};
use crate::model::{is_decimal, nearest, write_for};

/// The constant that `hyperdelta query` declares.
pub(super) const DOC: &str = "doc";

impl Checker<'_> {
    pub(super) fn suggestion(&self, name: Name<'_>, wanted: Wanted) -> Option<String> {
        let text = name.text;
        if let Some(help) = self.wider_scope(name) {
            return Some(help);
        }
        if text == DOC {
            return Some(
                "name a file after the text of `hyperdelta query`, or give `--set doc=FILE`"
                    .to_owned(),
            );
        }
        if let Some(truth) = ["true", "false"].into_iter().find(|it| it.eq_ignore_ascii_case(text))
        {
            return Some(write_for(truth, text));
        }
        if let Some(help) = self.named_row().or_else(|| self.jq_filter(text)) {
            return Some(help);
        }
        let fitting = self.scope.visible().filter(|(_, meaning)| match wanted {
            Wanted::Value(sort) => meaning.sort() == Some(sort),
            Wanted::Query => matches!(meaning, Meaning::SetQuery(_) | Meaning::BooleanQuery(_)),
        });
        let truths =
            ["true", "false"].into_iter().filter(|_| wanted == Wanted::Value(Sort::Boolean));
        let near = nearest(text, fitting.map(|(name, _)| name).chain(truths));
        let has_steps = self.source.text()[name.span.end..].starts_with('/');
        let meant = self
            .as_difference(text)
            .or_else(|| self.as_step(text))
            .filter(|_| wanted != Wanted::Query);
        Some(match (meant, near, wanted) {
            (Some(meant), Some(near), _) if !has_steps => {
                format!("{}, unless `{near}` is meant", write_for(&meant, text))
            }
            (_, Some(near), _) => format!("did you mean `{near}`?"),
            (Some(meant), None, _) if has_steps => write_for(&meant, text),
            (Some(meant), None, _) => {
                format!("{}, or \"{text}\" for the text", write_for(&meant, text))
            }
            (.., Wanted::Value(Sort::Label)) => {
                format!("for the label itself, {}", write_for(&format!("'{text}'"), text))
            }
            (.., Wanted::Value(Sort::Set)) => format!(
                "declare it with `--set {text}=FILE` or `let set constant {text} be …`, or write \"{text}\" for an atom"
            ),
            (.., Wanted::Value(Sort::Boolean)) => return None,
            (.., Wanted::Query) => "`library list` shows the queries that are declared".to_owned(),
        })
    }

    /// A variable that is used after the short scope of its quantifier.
    fn wider_scope(&self, name: Name<'_>) -> Option<String> {
        let &(_, body) = self.ended.iter().rfind(|(ended, _)| ended == name.text)?;
        let chain = self.chains.iter().rfind(|chain| chain.into_range().contains(&body))?;
        // The scope starts before any `not` or parenthesis of the body.
        let mut header = &self.source.text()[..body];
        while let Some(shorter) =
            [" not", "("].iter().find_map(|it| header.trim_end().strip_suffix(it))
        {
            header = shorter;
        }
        let old = self.source.text()[header.len()..chain.end].trim_start();
        Some(format!(
            "a quantifier takes the shortest formula: {}",
            write_for(&format!("({old})"), old)
        ))
    }

    /// In `doc//a where b > 1`, the rows need a variable before `b` can be a step from it.
    fn named_row(&self) -> Option<String> {
        let path = self.text(self.selects.last()?.lone_path?);
        let help = write_for(&format!("row from row in {path}"), path);
        Some(format!("name the rows, and start paths from that name: {help}"))
    }

    /// A whole text that is one word of jq.
    fn jq_filter(&self, name: &str) -> Option<String> {
        let new = match name {
            "length" => "count(doc/_)",
            "keys" => "distinct label(k) from k in doc/_ order by 1",
            _ => return None,
        };
        let is_whole = self.source.text().trim() == name;
        is_whole.then(|| format!("{}, or `doc//{name}` for that label", write_for(new, name)))
    }

    /// `x-1`, which reads as one name.
    fn as_difference(&self, name: &str) -> Option<String> {
        let (left, right) = name.rsplit_once('-').filter(|(left, _)| !left.is_empty())?;
        let is_operand = |it| is_decimal(it) || self.scope.get(it).is_some();
        (is_operand(left) && is_operand(right)).then(|| format!("{left} - {right}"))
    }

    /// A column of SQL or a relative path of XPath: a step from the row, or else from the data.
    fn as_step(&self, name: &str) -> Option<String> {
        let (sign, label) = name.split_at(usize::from(name.starts_with('-')));
        let row = self.selects.iter().rev().find_map(|select| match select.variables.is_empty() {
            // Within `from`, each generator mostly goes on from the one before.
            true => select.rows.last(),
            false => select.rows.first(),
        });
        match row {
            _ if label.is_empty() || self.selects.is_empty() => None,
            Some(row) => Some(format!("{sign}{row}/{label}")),
            None => Some(format!("{sign}{}", self.path_to(label)?)),
        }
    }

    pub(super) fn function_suggestion(&self, call: &FunctionCall<'_>) -> String {
        let name = call.name.text;
        let is_query =
            |meaning: &Meaning| matches!(meaning, Meaning::SetQuery(_) | Meaning::BooleanQuery(_));
        if self.scope.get(name).is_some_and(is_query) {
            return write_for(&format!("call {name}"), name);
        }
        if let ("distinct-values", [argument]) = (name, &call.arguments[..]) {
            let (argument, rest) =
                (self.text(argument.span), &self.source.text()[argument.span.end..]);
            if rest.starts_with(')') {
                return write_for(&format!("distinct {argument}"), &format!("{name}({argument})"));
            }
        }
        if let Some(likely) = likely_function(name) {
            return write_for(likely, name);
        }
        let queries = self.scope.visible().filter(|(_, meaning)| is_query(meaning));
        if let Some(near) = nearest(name, queries.map(|(name, _)| name)) {
            return write_for(&format!("call {near}"), name);
        }
        let names: Vec<_> =
            BUILTINS.iter().map(|(name, ..)| *name).filter(|name| *name != "-").collect();
        format!("the functions are {}", names.join(", "))
    }
}
