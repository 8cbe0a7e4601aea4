//! What the rewrites need to know about a program.

use crate::ir::{Definition, Program, RelationId, Rule};

/// How the rules of a program come by their sets.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum SetAccess {
    /// Only by walking down from the program's names, as in Δ. No rewrite may look further.
    FromNames,
    /// From anywhere in the data, as in Datalog.
    Anywhere,
}

pub(super) fn rules_of(program: &Program, id: RelationId) -> &[Rule] {
    match &program[id].definition {
        Definition::Rules(rules) => rules,
        _ => &[],
    }
}

/// The live relations that read `relation`, each once for each time that it does.
pub(super) fn readers(program: &Program, relation: RelationId) -> Vec<RelationId> {
    let reads = |id: RelationId| {
        let reads = program[id].definition.reads().into_iter();
        reads.filter(move |read| *read == relation).map(move |_| id)
    };
    program.live().into_iter().flat_map(reads).collect()
}
