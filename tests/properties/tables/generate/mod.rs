//! Random queries, whose paths mostly find something in the data.

mod author;
mod expressions;
mod older;
mod paths;
mod select;

use fastrand::Rng;

use super::ast::{Expr, Query};
use super::store::Store;
use author::{Author, Scope};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Theme {
    Anything,
    /// Paths with little else around them.
    Paths,
    /// `min`, `max` and `order by … limit`, which have to recover what an edit uncovers.
    Extremes,
    /// Sets and truths that are made with the new forms inside the older.
    Mixed,
    /// Many divisions, and operands that may have several values.
    Errors,
}

/// A query that mostly reads `file`.
pub fn query(rng: &mut Rng, theme: Theme, store: &Store, file: usize) -> Query {
    let (mut author, scope) = (Author::new(rng, theme, store, file), &Scope::default());
    let table = |select| Query::Table(Expr::Select(Box::new(select)));
    match (theme, author.rng.u8(..10)) {
        (Theme::Paths, _) => table(author.listing(scope)),
        (Theme::Extremes, _) => table(author.extremes(scope)),
        (Theme::Mixed, 0..6) | (Theme::Anything | Theme::Errors, 0) => {
            Query::Set(author.term(scope, 3))
        }
        (Theme::Mixed, 6) => Query::Boolean(author.formula(scope, 3)),
        _ => {
            let width = author.rng.usize(1..4);
            table(author.select(scope, 2, width))
        }
    }
}
