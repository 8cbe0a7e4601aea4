//! Rewrites that keep the meaning of a program and lower its cost.

mod analysis;
mod columns;
mod compared;
mod inline;
mod loops;
mod magic;
mod simplify;

pub(crate) use self::analysis::SetAccess;
use super::Program;

pub(crate) fn optimise(program: &mut Program, sets: SetAccess) {
    inline::views_of_loops(program);
    simplify::program(program);
    columns::drop_unread_columns(program);
    loops::drop_needless_carrying(program);
    magic::restrict_loops(program, sets);
    simplify::program(program);
    if sets == SetAccess::FromNames {
        compared::restrict_classes(program);
    }
}
