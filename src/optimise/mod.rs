//! Rewrites that keep the meaning of a program and lower its cost.

mod simplify;

use crate::rules::{Definition, Program};

pub(crate) fn optimise(program: &mut Program) {
    for id in program.live() {
        if let Definition::Rules(rules) = &program[id].definition {
            let rules = rules.iter().filter_map(|rule| simplify::rule(program, rule.clone()));
            *program.definition_mut(id) = Definition::Rules(rules.collect());
        }
    }
}
