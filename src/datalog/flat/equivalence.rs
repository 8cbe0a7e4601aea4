//! An `eqrel` keeps the least member of each value's class, and is a view of that. Its pairs would
//! be quadratic in the size of a class, and closing them cubic.

use super::{Clause, Condition, Origin, Relation, Selection, Variable};
use crate::ir::{Collation, SortKey, Var};

pub(crate) fn expand_equivalences(relations: &mut Vec<Relation>) {
    for index in 0..relations.len() {
        let (true, Origin::Defined(span)) =
            (relations[index].is_equivalence, relations[index].origin)
        else {
            continue;
        };
        let Relation { name, origin, columns, .. } = &relations[index];
        let [mut view, mut least] = [name.clone(), format!("{name}_least")]
            .map(|it| Relation::new(&it, *origin, columns.clone()));
        let variables =
            vec![Variable { name: String::new(), span, of_type: columns[0].of_type }; 3];
        let ([x, y, class], pairs, leasts) =
            ([0, 1, 2].map(Var), relations.len(), relations.len() + 1);
        let clause = |head: [Var; 2], body: &[(usize, [Var; 2])]| {
            let atom = |&(relation, vars): &(usize, [Var; 2])| Condition::Atom {
                relation,
                operands: vars.map(Into::into).into(),
                spans: vec![span; 3],
            };
            Clause {
                head: head.map(Into::into).into(),
                body: body.iter().map(atom).collect(),
                variables: variables.clone(),
                order: None,
            }
        };
        least.selection =
            Selection::Best(SortKey { column: 1, collation: Collation::Raw, is_descending: false });
        least.clauses = vec![
            clause([x, x], &[(pairs, [x, y])]),
            clause([y, y], &[(pairs, [x, y])]),
            clause([x, class], &[(pairs, [x, y]), (leasts, [y, class])]),
            clause([y, class], &[(pairs, [x, y]), (leasts, [x, class])]),
            // This halves the distances in each round.
            clause([x, class], &[(leasts, [x, y]), (leasts, [y, class])]),
        ];
        (view.is_inline, view.clauses) =
            (true, vec![clause([x, y], &[(leasts, [x, class]), (leasts, [y, class])])]);
        let derived = std::mem::replace(&mut relations[index], view);
        relations.extend([Relation { is_inline: false, ..derived }, least]);
    }
}
