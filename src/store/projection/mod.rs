//! Which elements of a file a program can reach, so that a reader may leave out the others.
//!
//! A program is summed up as a nondeterministic [`PathAutomaton`] over labels. A reader follows
//! the deterministic [`Projection`] that this gives for its file.

mod automaton;
mod condition;
mod deterministic;

pub(crate) use self::automaton::{Guard, PathAutomaton, State, Transition};
pub(crate) use self::condition::{ChildTest, Condition, Subject, TextTest};
pub(crate) use self::deterministic::{PathState, Projection, StepId};
