//! What the checker keeps in mind about a `select` while it is inside it.

use std::ops::Range;

use super::tree::{Expression, Var};
use crate::model::Span;

pub(super) struct SelectScope {
    pub(super) group: Var,
    /// The numbers of the variables of `from`.
    pub(super) variables: Range<u32>,
    /// The names of those that range over occurrences, as far as they have been declared.
    pub(super) rows: Vec<String>,
    /// The path that gives the rows, where there is no `from`.
    pub(super) lone_path: Option<Span>,
    /// Whether aggregates here would range over its groups, as in its columns, but not in an
    /// aggregate or a key.
    pub(super) is_exposed: bool,
    /// The texts of the keys of `group by`, evenly spaced.
    pub(super) keys: Vec<String>,
    /// The variables that are keys by themselves.
    pub(super) key_variables: Vec<Var>,
    /// What the names of columns stand for.
    pub(super) aliases: Vec<Alias>,
    /// Where exposed variables of `from` are used.
    pub(super) loose_uses: Vec<Span>,
    /// Where exposed aggregates stand, each with whether it is `count(*)`.
    pub(super) aggregates: Vec<(Span, bool)>,
}

pub(super) struct Alias {
    pub(super) name: String,
    pub(super) expression: Expression,
    pub(super) has_aggregate: bool,
}

impl SelectScope {
    pub(super) fn new(group: Var) -> Self {
        let (variables, is_exposed, keys, key_variables, aliases, loose_uses, aggregates) =
            Default::default();
        Self {
            group,
            variables,
            rows: Vec::new(),
            lone_path: None,
            is_exposed,
            keys,
            key_variables,
            aliases,
            loose_uses,
            aggregates,
        }
    }

    pub(super) fn note_use(&mut self, var: Var, span: Span) {
        if self.is_exposed && self.variables.contains(&var.0) && !self.key_variables.contains(&var)
        {
            self.loose_uses.push(span);
        }
    }
}
