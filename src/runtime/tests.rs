//! What ends an engine ends only that engine.

use std::sync::Arc;

use timely::dataflow::operators::capture::Extract;
use timely::dataflow::operators::{Capture, ToStream};

use super::budget::Budget;
use super::operators::aggregates::count;
use super::row::Narrow;
use super::timestamp::{Collection, Flat};
use super::{CancellationToken, Engine, EngineError, EngineSettings};
use crate::ir::{
    Definition, ExecutionMode, Input, Literal, Operand, Program, RelationId, Rule, Var,
};
use crate::model::{Label, Labels, SetId, Value};

/// An engine whose one output is what `define` makes of an input of `arity` columns.
fn start(
    arity: usize,
    labels: &Labels,
    define: impl FnOnce(&mut Program, RelationId) -> RelationId,
) -> Engine {
    let mut program = Program::new();
    let input = program.add("input", arity, Definition::Input(Input::SimpleName));
    program.outputs = vec![define(&mut program, input)];
    let settings = EngineSettings {
        workers: 2,
        mode: ExecutionMode::Live,
        profile: false,
        max_rows: None,
        max_time: None,
    };
    Engine::start(&program, &[], labels, settings, &CancellationToken::default()).unwrap()
}

fn reversed(program: &mut Program, input: RelationId) -> RelationId {
    let columns = (0..program[input].arity as u32).map(Var);
    program.rule("reversed", Rule::new(columns.clone().rev(), vec![Literal::atom(input, columns)]))
}

#[test]
fn an_input_has_any_arity_and_outputs_add_up_over_epochs() {
    let mut engine = start(7, &Labels::default(), reversed);
    let [kept, passing] = [[1, 2, 3, 4, 5, 6, 7], [9; 7]].map(|row| row.map(Value));
    for (row, is_added) in [(passing, true), (kept, true), (passing, false)] {
        engine.stage(Input::SimpleName, &row, is_added);
        engine.step(Arc::default()).unwrap();
    }
    let expected = [7, 6, 5, 4, 3, 2, 1].map(Value);
    assert_eq!(Vec::from_iter(engine.take_outputs()[0].iter()), [(&expected[..], true)]);
    assert_eq!(engine.sizes(), [1]);
}

#[test]
fn a_dead_worker_is_an_error() {
    let mut engine = start(7, &Labels::default(), reversed);
    engine.stage(Input::SimpleName, &[Value(1)], true);
    for _ in 0..2 {
        assert!(matches!(engine.step(Arc::default()), Err(EngineError::WorkerDied(_))));
    }
}

#[test]
fn running_out_of_ids_is_an_error() {
    let mut engine = start(1, &Labels::default(), |program, rows| {
        program.built = SetId::LIMIT - 4;
        program.add("set", 2, Definition::Identify { rows, site: 0 })
    });
    (0..5).for_each(|row| engine.stage(Input::SimpleName, &[Value(row)], true));
    assert_eq!(engine.step(Arc::default()), Err(EngineError::OutOfIds));
}

#[test]
fn a_count_that_no_label_can_spell_is_an_error() {
    for (rows, is_held) in [(Label::LIMIT - 1, true), (Label::LIMIT, false)] {
        let budget = Budget::default();
        let shared = budget.clone();
        let counts = timely::execute_directly(move |worker| {
            worker.dataflow::<u32, _, _>(|outer| {
                outer.scoped::<Flat, _, _>("Count", |scope| {
                    let updates = [(Narrow::default(), Flat::default(), i64::from(rows))];
                    count(Collection::new(updates.to_stream(scope)), 0, 0, shared).inner.capture()
                })
            })
        });
        assert_eq!(counts.extract().len(), usize::from(is_held));
        assert_eq!(budget.check().err(), (!is_held).then_some(EngineError::CountOverflow));
    }
}

#[test]
fn the_constants_of_a_program_go_with_its_engine() {
    let labels = Labels::default();
    let engine = start(1, &labels, |program, _| {
        program.rule("constant", Rule::new([Operand::label("passing")], Vec::new()))
    });
    assert!(labels.find("passing").is_some());
    drop(engine);
    assert_eq!(labels.find("passing"), None);
}
