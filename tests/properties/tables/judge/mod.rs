//! Evaluates paths, values and `select` by their definitions, with nested loops.

mod aggregates;
mod decimal;
mod formulas;
mod items;
mod paths;
mod select;
mod state;
mod syntax;
mod terms;
mod values;

use super::ast::{Expr, Query};
use crate::answer::Answer;
use state::Scope;
pub use state::{Judge, Judged, Stop};

impl Judge {
    pub fn answer(mut self, query: &Query) -> Judged<Answer> {
        syntax::check(query.clone().body())?;
        let scope = &Scope::default();
        match query {
            Query::Table(Expr::Select(select)) => self.table(select).map(Answer::Table),
            Query::Table(_) => Err(Stop::Unspecified),
            Query::Set(term) => {
                let node = self.term(term, scope)?;
                Ok(Answer::Set(self.universe.export(self.sets[node])))
            }
            Query::Boolean(formula) => self.holds(formula, scope).map(Answer::Boolean),
        }
    }
}
