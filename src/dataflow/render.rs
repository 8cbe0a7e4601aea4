//! Builds the timely operators of a plan.

use differential_dataflow::collection::concatenate;
use differential_dataflow::operators::arrange::{Arranged, TraceAgent};
use differential_dataflow::operators::iterate::{Variable, VecVariable};
use differential_dataflow::trace::implementations::ValSpine;
use timely::dataflow::Scope;
use timely::dataflow::operators::{Enter, ToStream};

use super::clock::{Clock, Epoch, leave};
use super::constants::Constants;
use super::feed::{Feed, Share};
use super::identify::{Ids, identify};
use super::row::Row;
use super::workers::Job;
use super::{Collection, Diff, aggregates, classes};
use crate::model::Value;
use crate::plan::{Node, NodeId, Operator, Plan};

type Index<'scope, T, R> = Arranged<'scope, TraceAgent<ValSpine<R, R, T, Diff>>>;

/// What a node has become.
enum Rendered<'scope, T: Clock, R: Row> {
    Rows(Collection<'scope, T, R>),
    Index(Index<'scope, T, R>),
}

struct Renderer<'scope, 'job, T: Clock, R: Row> {
    scope: Scope<'scope, T>,
    job: &'job Job,
    ids: Ids,
    rendered: Vec<Rendered<'scope, T, R>>,
    variables: Vec<(NodeId, VecVariable<'scope, T, R, Diff>)>,
}

/// The outputs of the job's plan. Its inputs are added to `feed`.
pub(super) fn render<'scope, T: Clock, R: Row>(
    outer: Scope<'_, Epoch>,
    scope: Scope<'scope, T>,
    job: &Job,
    feed: &mut Feed<T, R>,
) -> Vec<Collection<'scope, T, R>> {
    let Job { plan, constants, .. } = job;
    let ids = Ids::new(plan.built, scope.index(), scope.peers());
    let mut renderer = Renderer { scope, job, ids, rendered: Vec::new(), variables: Vec::new() };
    for (id, node) in plan.iter() {
        let rendered = match feed.input(&node.operator, constants) {
            Some(input) => Rendered::Rows(Collection::new(input.to_stream(outer).enter(scope))),
            None => renderer.node(id, node),
        };
        renderer.rendered.push(rendered);
    }
    for (id, variable) in std::mem::take(&mut renderer.variables) {
        variable.set(renderer.rows(plan.feedback[&id]));
    }
    plan.outputs.iter().map(|id| renderer.rows(*id)).collect()
}

impl<'scope, T: Clock, R: Row> Renderer<'scope, '_, T, R> {
    fn rows(&self, id: NodeId) -> Collection<'scope, T, R> {
        match &self.rendered[id.index()] {
            Rendered::Rows(rows) => rows.clone(),
            Rendered::Index(_) => unreachable!("only joins read an index"),
        }
    }

    fn index(&self, id: NodeId) -> Index<'scope, T, R> {
        match &self.rendered[id.index()] {
            Rendered::Index(index) => index.clone(),
            Rendered::Rows(_) => unreachable!("joins read only indexes"),
        }
    }

    fn node(&mut self, id: NodeId, node: &Node) -> Rendered<'scope, T, R> {
        let Job { plan, constants, key, settings } = self.job;
        let arity = node.arity;
        Rendered::Rows(match &node.operator {
            Operator::Edges { .. } | Operator::Named => unreachable!("the feed makes the inputs"),
            Operator::Facts(rows) => self.facts(rows, constants),
            Operator::Map { input, shape } => {
                let shaper = constants.shaper(shape);
                self.rows(*input).flat_map(move |row| shaper.apply(row.cells()))
            }
            Operator::Index { input, key, rest } => {
                let (key, rest) = (key.clone(), rest.clone());
                let keyed = self.rows(*input).map(move |row| (row.pick(&key), row.pick(&rest)));
                return Rendered::Index(keyed.arrange_by_key());
            }
            Operator::Join { left, right, shape } => {
                let (shaper, mut joined) =
                    (constants.shaper(shape), Joined::of(plan, *left, *right));
                self.join(*left, *right, move |key, left, right| {
                    shaper.apply(joined.row([key, left, right]))
                })
            }
            Operator::Antijoin { left, right } => {
                let mut joined = Joined::of(plan, *left, *right);
                let matched = self.join(*left, *right, move |key, left, right| {
                    Some(R::of(joined.row([key, left, right])))
                });
                let Operator::Index { input, key, rest } = &plan.node(*left).operator else {
                    unreachable!("joins read only indexes")
                };
                let columns = [key.as_slice(), rest].concat();
                self.rows(*input).map(move |row| row.pick(&columns)).concat(matched.negate())
            }
            Operator::Union(inputs) => {
                concatenate(self.scope, inputs.iter().map(|input| self.rows(*input)))
            }
            Operator::Distinct(input) => aggregates::distinct(self.rows(*input)),
            Operator::Identify { input, .. } => identify(
                self.rows(*input).map(|row| (row.clone(), row)),
                arity - 1,
                self.ids.clone(),
            ),
            Operator::Signature(input) => {
                identify(aggregates::signatures(self.rows(*input), *key), 1, self.ids.clone())
            }
            Operator::Bisimulation(input) if node.depth == 0 => {
                classes::outside_loops(self.rows(*input), *key, settings.live)
            }
            Operator::Bisimulation(input) => {
                classes::inside_loop(self.rows(*input), *key, node.depth + 1)
            }
            Operator::Count { input, group } => aggregates::count(self.rows(*input), *group),
            Operator::Previous { .. } => {
                let (variable, rows) = Variable::new(self.scope, T::next_round(node.depth));
                self.variables.push((id, variable));
                rows
            }
            Operator::Limit { input, .. } => leave(self.rows(*input), node.depth + 1),
        })
    }

    fn facts(
        &self,
        rows: &[Vec<crate::rules::Constant>],
        constants: &Constants,
    ) -> Collection<'scope, T, R> {
        let share = Share { worker: self.scope.index(), workers: self.scope.peers() };
        let update = |row: &Vec<_>| {
            (R::build(row.len(), |column| constants.value(&row[column])), T::minimum(), 1)
        };
        let updates: Vec<_> = share.of(rows).iter().map(update).collect();
        Collection::new(updates.to_stream(self.scope))
    }

    fn join(
        &self,
        left: NodeId,
        right: NodeId,
        combine: impl FnMut(&R, &R, &R) -> Option<R> + 'static,
    ) -> Collection<'scope, T, R> {
        self.index(left).join_core(self.index(right), combine)
    }
}

/// Lays the key and the two rests of a match side by side.
struct Joined {
    arities: [usize; 3],
    cells: Vec<Value>,
}

impl Joined {
    fn of(plan: &Plan, left: NodeId, right: NodeId) -> Self {
        let [(key, left), (_, right)] = [left, right].map(|id| match &plan.node(id).operator {
            Operator::Index { key, rest, .. } => (key.len(), rest.len()),
            _ => unreachable!("joins read only indexes"),
        });
        Self { arities: [key, left, right], cells: vec![Value::NONE; key + left + right] }
    }

    #[inline]
    fn row<R: Row>(&mut self, pieces: [&R; 3]) -> &[Value] {
        let mut cells = self.cells.iter_mut();
        for (piece, arity) in pieces.into_iter().zip(self.arities) {
            piece.cells()[..arity].iter().zip(&mut cells).for_each(|(value, cell)| *cell = *value);
        }
        &self.cells
    }
}
