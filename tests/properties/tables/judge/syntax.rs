//! What follows from the text of a query alone.

use super::state::{Judged, specified};
use crate::tables::ast::{Comparison, Expr, Name, Pattern, Select};

/// Refuses what is, or may be, a mistake, even where it would never be evaluated.
pub fn check(expr: &Expr) -> Judged<()> {
    match expr {
        Expr::Select(select) => _ = is_grouped(select)?,
        // The released language compares sets only with sets, and does not order them.
        Expr::Compare(comparison, sides) if sides.iter().all(is_released) => specified(
            matches!(comparison, Comparison::Equal | Comparison::Unequal)
                && !sides.iter().any(|side| matches!(side, Expr::Label(_))),
        )?,
        Expr::If(parts) => specified(!parts.iter().any(|part| matches!(part, Expr::Label(_))))?,
        _ => {}
    }
    expr.children().iter().try_for_each(check)
}

/// Whether the released language has it, as a term or a label.
pub fn is_released(expr: &Expr) -> bool {
    matches!(
        expr,
        Expr::Member(_) | Expr::Label(_) | Expr::Text(_) | Expr::Argument(_) | Expr::If(_)
    ) || expr.is_term()
}

/// The outermost aggregates, but for those of an inner `select`.
pub fn aggregates(expr: &Expr) -> Vec<Expr> {
    match expr {
        Expr::Select(_) => Vec::new(),
        _ if expr.is_aggregate() || matches!(expr, Expr::CountElements(_)) => vec![expr.clone()],
        _ => expr.children().iter().flat_map(aggregates).collect(),
    }
}

/// Whether a variable of `from` is used outside the aggregates of this `select`.
fn uses_rows(expr: &Expr, select: &Select, own_level: bool) -> bool {
    let is_bound = |name: &Name| select.from.iter().any(|it| it.name == *name);
    match expr {
        Expr::Occurrence(name) | Expr::Member(name) | Expr::Label(name) => is_bound(name),
        Expr::Aggregate(..) | Expr::CountElements(_) if own_level => false,
        Expr::Path(_, steps)
            if steps
                .iter()
                .any(|it| matches!(&it.pattern, Pattern::Variable(name) if is_bound(name))) =>
        {
            true
        }
        _ => {
            let own_level = own_level && !matches!(expr, Expr::Select(_));
            expr.children().iter().any(|it| uses_rows(it, select, own_level))
        }
    }
}

/// Whether an aggregate stands under a quantifier or in a term, where no group reaches.
fn hides_aggregate(expr: &Expr) -> bool {
    match expr {
        Expr::Select(_) | Expr::Aggregate(..) => false,
        _ if expr.is_term() || matches!(expr, Expr::Quantify(..) | Expr::CountElements(_)) => {
            !aggregates(expr).is_empty()
        }
        _ => expr.children().iter().any(hides_aggregate),
    }
}

pub fn is_grouped(select: &Select) -> Judged<bool> {
    let columns = || select.columns.iter().map(|column| &column.expr);
    let one_group = columns().any(|it| !aggregates(it).is_empty())
        && !columns().any(|it| uses_rows(it, select, true));
    if select.from.is_empty() {
        specified(!(one_group && select.condition.is_some()))?;
        return Ok(false);
    }
    let grouped = one_group || !select.group_by.is_empty();
    let keys = || select.order_by.iter().map(|key| &key.expr);
    specified(!(grouped && columns().chain(keys()).any(hides_aggregate)))?;
    // That would be a mistake in the query.
    specified(
        !(select.group_by.is_empty() && grouped && keys().any(|it| uses_rows(it, select, true))),
    )?;
    specified(grouped || select.having.is_none())?;
    Ok(grouped)
}
