//! The one operator through which all rows enter a dataflow.
//!
//! Timely's own inputs lie outside the plan's scope, which costs each epoch two operators for each
//! of them and a further round of progress messages.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use timely::container::CapacityContainerBuilder;
use timely::dataflow::Scope;
use timely::dataflow::operators::generic::OutputBuilder;
use timely::dataflow::operators::generic::builder_rc::OperatorBuilder;
use timely::scheduling::Activator;

use super::row::Row;
use super::timestamp::{Collection, Diff, Epoch, Timestamp, Updates};

const ROWS_PER_MESSAGE: usize = 1 << 10;

/// The rows that wait to enter at one place.
pub(super) struct Port<T, R>(Rc<RefCell<Vec<Updates<T, R>>>>);

impl<T, R> Port<T, R> {
    pub(super) fn new() -> Self {
        Self(Rc::default())
    }

    #[inline]
    pub(super) fn send(&mut self, update: (R, T, Diff)) {
        let mut messages = self.0.borrow_mut();
        match messages.last_mut() {
            Some(message) if message.len() < ROWS_PER_MESSAGE => message.push(update),
            last => {
                let mut message = Vec::with_capacity(last.map_or(0, |_| ROWS_PER_MESSAGE));
                message.push(update);
                messages.push(message);
            }
        }
    }
}

type Output<T, R> = OutputBuilder<T, CapacityContainerBuilder<Updates<T, R>>>;

pub(super) struct SourceBuilder<'scope, T: Timestamp, R: Row> {
    builder: OperatorBuilder<'scope, T>,
    outputs: Vec<(Port<T, R>, Output<T, R>)>,
    source: Source,
}

impl<'scope, T: Timestamp, R: Row> SourceBuilder<'scope, T, R> {
    /// Operators run in the order in which they are begun, so this must come first.
    pub(super) fn new(scope: Scope<'scope, T>) -> Self {
        let builder = OperatorBuilder::new("Source".to_owned(), scope);
        let activator = scope.activator_for(builder.operator_info().address);
        let source = Source { epoch: Rc::new(Cell::new(Some(0))), activator };
        Self { builder, outputs: Vec::new(), source }
    }

    pub(super) fn connect(&mut self, port: &Port<T, R>) -> Collection<'scope, T, R> {
        let (output, stream) = self.builder.new_output();
        self.outputs.push((Port(port.0.clone()), OutputBuilder::from(output)));
        Collection::new(stream)
    }

    pub(super) fn build(self) -> Source {
        let Self { builder, mut outputs, source } = self;
        let epoch = source.epoch.clone();
        builder.build(|mut capabilities| {
            move |_| {
                for ((port, output), capability) in outputs.iter_mut().zip(&capabilities) {
                    for mut message in port.0.take() {
                        output.activate().session(capability).give_container(&mut message);
                    }
                }
                match epoch.get().map(T::to_inner) {
                    Some(time) => capabilities.iter_mut().for_each(|it| it.downgrade(&time)),
                    None => capabilities.clear(),
                }
            }
        });
        source
    }
}

/// Lets in what waits at the ports.
pub(super) struct Source {
    /// That of the rows to come, unless none will.
    epoch: Rc<Cell<Option<Epoch>>>,
    activator: Activator,
}

impl Source {
    /// Has the rows so far enter at the worker's next step.
    pub(super) fn flush(&self) {
        self.activator.activate();
    }

    /// Ends an epoch, which must be complete before rows of the `next` are sent.
    pub(super) fn advance_to(&self, next: Option<Epoch>) {
        self.epoch.set(next);
        self.flush();
    }
}
