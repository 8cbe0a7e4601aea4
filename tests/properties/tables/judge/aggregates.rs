//! Aggregates, over a path, a `select` or the rows of a group.

use std::collections::BTreeSet;

use bigdecimal::BigDecimal;

use super::decimal::{Rank, calculate, number};
use super::formulas::may_be_text_by_form;
use super::state::{Item, Judge, Judged, Scope, optional, specified};
use crate::tables::ast::{Aggregate, Expr, Operator};

impl Judge {
    pub(super) fn aggregate(
        &mut self,
        aggregate: Aggregate,
        argument: &Expr,
        scope: &Scope,
    ) -> Judged<Option<Item>> {
        let rows = scope.group.as_deref().map_or(std::slice::from_ref(scope), Vec::as_slice);
        let counts = matches!(aggregate, Aggregate::Count | Aggregate::Distinct);
        // Of these, `count` may as well be the older one.
        specified(
            !(counts
                && matches!(
                    argument,
                    Expr::Member(_)
                        | Expr::Text(_)
                        | Expr::Argument(_)
                        | Expr::If(_)
                        | Expr::Label(_)
                )),
        )?;
        let mut items = Vec::new();
        for row in rows {
            match argument {
                Expr::Select(select) if counts => {
                    let table = optional(self.rows(select, row))?.all;
                    if aggregate == Aggregate::Count && scope.group.is_none() {
                        return Ok(Some(Item::count(table.len())));
                    }
                    specified(table.iter().flatten().all(|cell| cell.all.len() == 1))?;
                    items.extend(table.into_iter().flatten().flat_map(|cell| cell.all));
                }
                _ => items.extend(self.items(argument, row)?.all),
            }
        }
        match aggregate {
            Aggregate::Count => Ok(Some(Item::count(items.len()))),
            Aggregate::Distinct => {
                let keys =
                    items.iter().map(|item| self.key(item)).collect::<Judged<BTreeSet<_>>>()?;
                Ok(Some(Item::count(keys.len())))
            }
            Aggregate::Sum | Aggregate::Avg => total(aggregate, &self.values(&items)?),
            Aggregate::Min | Aggregate::Max => {
                let found = extreme(aggregate, &self.values(&items)?)?;
                // A text that spells a number may be shown as either.
                specified(
                    !matches!(found, Some(Item::Number(_)))
                        || !may_be_text_by_form(argument, scope),
                )?;
                Ok(found)
            }
        }
    }
}

fn total(aggregate: Aggregate, values: &[String]) -> Judged<Option<Item>> {
    let numbers = values.iter().filter_map(|text| number(text).transpose());
    let numbers = numbers.collect::<Judged<Vec<_>>>()?;
    let sum: BigDecimal = numbers.iter().sum();
    Ok(match (aggregate, numbers.len() as u64) {
        (Aggregate::Sum, _) => Some(Item::number(sum)),
        (_, 0) => None,
        (_, count) => Some(Item::number(calculate(Operator::Divide, &sum, &count.into())?)),
    })
}

fn extreme(aggregate: Aggregate, values: &[String]) -> Judged<Option<Item>> {
    let ranked =
        values.iter().map(|text| Ok((Rank::of(text)?, text))).collect::<Judged<Vec<_>>>()?;
    let best = if aggregate == Aggregate::Min { ranked.iter().min() } else { ranked.iter().max() };
    let Some((rank, text)) = best else { return Ok(None) };
    // Either of `2.5` and `2.50` will do.
    specified(ranked.iter().all(|(other, spelt)| other != rank || spelt == text))?;
    Ok(Some(match serde_json::from_str::<serde_json::Number>(text) {
        Ok(_) => Item::Number(text.to_string()),
        Err(_) => Item::Text(text.to_string()),
    }))
}
