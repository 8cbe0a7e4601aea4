//! Rewrites that keep the meaning of a program and lower its cost.

mod compared;
mod inline;
mod loops;
mod magic;
mod simplify;

use crate::rules::{Definition, Program, RelationId, Rule};

/// How the rules of a program come by their sets.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sets {
    /// Only by walking down from the program's names, as in Δ. No rewrite may look further.
    FromNames,
    /// From anywhere in the data, as in Datalog.
    Anywhere,
}

pub(crate) fn optimise(program: &mut Program, sets: Sets) {
    inline::views_of_loops(program);
    simplify::program(program);
    loops::drop_needless_carrying(program);
    magic::restrict_loops(program, sets);
    simplify::program(program);
    if sets == Sets::FromNames {
        compared::restrict_classes(program);
    }
}

fn rules_of(program: &Program, id: RelationId) -> &[Rule] {
    match &program[id].definition {
        Definition::Rules(rules) => rules,
        _ => &[],
    }
}

/// The live relations that read `relation`, each once for each time that it does.
fn readers(program: &Program, relation: RelationId) -> Vec<RelationId> {
    let reads = |id: RelationId| {
        let reads = program[id].definition.reads().into_iter();
        reads.filter(move |read| *read == relation).map(move |_| id)
    };
    program.live().into_iter().flat_map(reads).collect()
}
