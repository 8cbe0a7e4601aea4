//! Builds the timely operators of a plan.

use differential_dataflow::Hashable;
use differential_dataflow::collection::concatenate;
use differential_dataflow::operators::iterate::{Variable, VecVariable};
use foldhash::HashMap;
use timely::dataflow::Scope;
use timely::dataflow::operators::{Exchange, ToStream};

use super::budget::{Budget, Meter};
use super::feed::{Feed, WorkerShare};
use crate::model::Function;

use super::job::Job;
use super::made_labels::LabelMaker;
use super::operators::stored_classes::{StoredEdges, stored_classes};
use super::operators::{
    Application, Arrangement, Combiner, IdPool, Lookup, Pairing, Reduction, SortedIndex,
    aggregates, antijoin_once, arrange, classes, differential_join, identify, in_any_round, keyed,
    merge_join, once, range_count, range_join, sorted_index,
};
use super::profile::Profiler;
use super::row::Row;
use super::source::SourceBuilder;
use super::strategy::{Side, Strategy};
use super::timestamp::{Collection, Diff, OpenEpoch, Timestamp, leave};
use crate::ir::{Constant, Index, MapFilterProject, Node, NodeId, Operator};

struct Renderer<'scope, 'job, T: Timestamp, R: Row> {
    scope: Scope<'scope, T>,
    job: &'job Job,
    ids: IdPool,
    maker: LabelMaker,
    /// For each node so far, unless it is an index or skipped.
    rendered: Vec<Option<Collection<'scope, T, R>>>,
    /// The indexes that joins inside nested loops have asked for.
    arrangements: HashMap<NodeId, Arrangement<'scope, T, R>>,
    /// Likewise, for all other joins.
    sorted_indexes: HashMap<NodeId, SortedIndex<'scope, T>>,
    variables: Vec<(NodeId, VecVariable<'scope, T, R, Diff>)>,
}

/// The rows of the plan's sinks. Its inputs are added to `feed`, and come from `source`.
pub(super) fn render<'scope, T: Timestamp, R: Row>(
    scope: Scope<'scope, T>,
    job: &Job,
    (feed, source): (&mut Feed<T, R>, &mut SourceBuilder<'scope, T, R>),
    open: &OpenEpoch,
    profiler: &Profiler,
) -> Vec<Collection<'scope, T, R>> {
    let Job { plan, constants, strategies, .. } = job;
    profiler.start_nodes(scope.worker());
    let ids =
        IdPool::new(plan.built, scope.index(), scope.peers(), job.budget.clone(), open.clone());
    let mut renderer = Renderer {
        scope,
        job,
        ids,
        maker: feed.maker.clone(),
        rendered: Vec::new(),
        arrangements: HashMap::default(),
        sorted_indexes: HashMap::default(),
        variables: Vec::new(),
    };
    for ((id, node), &strategy) in plan.iter().zip(strategies) {
        let rendered = if strategy == Strategy::Skipped {
            None
        } else if let Some(input) = feed.input(&node.operator, constants) {
            Some(source.connect(input))
        } else {
            renderer.node(id, node, strategy)
        };
        renderer.rendered.push(rendered);
        profiler.end_node(scope.worker());
    }
    for (id, variable) in std::mem::take(&mut renderer.variables) {
        variable.set(renderer.rows(plan.feedback[&id]));
    }
    let sink = |(at, id)| {
        let (rows, depth) = (renderer.rows(id), plan.node(id).depth);
        let is_need = at >= plan.outputs.len();
        if is_need || depth > 0 { in_any_round(rows, depth) } else { rows }
    };
    plan.sinks().enumerate().map(sink).collect()
}

impl<'scope, T: Timestamp, R: Row> Renderer<'scope, '_, T, R> {
    fn rows(&self, id: NodeId) -> Collection<'scope, T, R> {
        self.rendered[id.index()].clone().expect("a node is rendered before its readers")
    }

    /// The rows of a node, in the process that has the texts of labels.
    fn at_leader(&self, id: NodeId) -> Collection<'scope, T, R> {
        if self.scope.peers() == self.job.settings.workers {
            return self.rows(id);
        }
        let to_leader = self.job.to_leader();
        Collection::new(self.rows(id).inner.exchange(move |(row, _, _)| to_leader(row.hashed())))
    }

    fn arrangement(&mut self, id: NodeId) -> Arrangement<'scope, T, R> {
        if !self.arrangements.contains_key(&id) {
            self.arrangements.insert(id, arrange(self.keyed(id), |hash| hash));
        }
        self.arrangements[&id].clone()
    }

    fn sorted_index(&mut self, id: NodeId) -> SortedIndex<'scope, T> {
        let index = self.job.plan.index(id);
        let (rows, is_in_loop) = (self.rows(index.input), self.job.plan.node(id).depth > 0);
        self.sorted_indexes
            .entry(id)
            .or_insert_with(|| sorted_index(rows, index, is_in_loop))
            .clone()
    }

    /// Whether the times at `node` are in a total order.
    fn is_in_order(node: &Node) -> bool {
        T::IS_FLAT || node.depth == 0
    }

    fn keyed(&self, index: NodeId) -> Collection<'scope, T, (R, R)> {
        let index = self.job.plan.index(index);
        keyed(self.rows(index.input), index)
    }

    fn node(
        &mut self,
        id: NodeId,
        node: &Node,
        strategy: Strategy,
    ) -> Option<Collection<'scope, T, R>> {
        let Job { constants, key, settings, table, budget, .. } = self.job;
        let is_differential = strategy == Strategy::Differential;
        Some(match &node.operator {
            Operator::Edges { .. } | Operator::Occurrences(_) | Operator::Input(_) => {
                unreachable!("the feed makes the inputs")
            }
            Operator::Facts(rows) => self.facts(rows),
            Operator::Map { input, shape } => {
                let mapper = constants.mapper(shape);
                let rows =
                    if shape.reads_texts() { self.at_leader(*input) } else { self.rows(*input) };
                rows.flat_map(move |row| mapper.apply(row.cells()))
            }
            Operator::Apply { input, function, arguments } => {
                let (is_typed, is_local) = match function {
                    Function::Typed(functor) => (true, functor.reads_texts()),
                    _ => (false, true),
                };
                let is_metered = is_typed || node.depth > 0;
                let application = Application {
                    function: *function,
                    arguments: constants.mapper(&MapFilterProject::cells(arguments.clone())),
                    arity: node.arity - 1,
                    maker: self.maker.clone(),
                    meter: Meter::new(&if is_metered { budget.clone() } else { Budget::default() }),
                };
                application.render(if is_local {
                    self.at_leader(*input)
                } else {
                    self.rows(*input)
                })
            }
            Operator::Reduce { input, group, reducer } => {
                let reduction = Reduction::new(
                    reducer,
                    *group,
                    self.job.plan.node(*input).arity,
                    self.maker.clone(),
                );
                match node.depth {
                    0 => reduction.outside_loops(self.rows(*input), self.job),
                    _ => reduction.inside_loop(self.rows(*input), self.job),
                }
            }
            Operator::RangeJoin(range) => {
                range_join([range.left, range.right].map(|input| self.rows(input)), range, self.job)
            }
            Operator::RangeCount(range) => range_count(
                [range.left, range.right].map(|input| self.rows(input)),
                range,
                self.job,
            ),
            // Its form depends on where its readers lie.
            Operator::Index(_) => return None,
            Operator::Join { left, right, shape } => {
                self.join(node, [*left, *right], shape, strategy)
            }
            Operator::Antijoin { left, right } => self.antijoin(node, [*left, *right], strategy),
            Operator::Union(inputs) => {
                concatenate(self.scope, inputs.iter().map(|input| self.rows(*input)))
            }
            Operator::Distinct(input) if is_differential => match Self::is_in_order(node) {
                true => {
                    aggregates::distinct_in_order(self.rows(*input), node.arity, node.depth > 0)
                }
                false => aggregates::distinct(self.rows(*input)),
            },
            Operator::Distinct(input) => once::distinct(self.rows(*input), node.arity),
            Operator::Identify { input, .. } => identify(
                self.rows(*input).map(|row| (row.clone(), row)),
                node.arity - 1,
                self.ids.clone(),
            ),
            Operator::Signature(input) => {
                let hashes = match node.depth {
                    0 => aggregates::signatures_outside_loops(self.rows(*input), *key),
                    _ => aggregates::signatures(self.rows(*input), *key),
                };
                identify(hashes, 1, self.ids.clone())
            }
            Operator::Classes { seeds, edges, beneath } => {
                let edges = match is_differential {
                    true => StoredEdges::Rows(self.rows(*edges)),
                    false => StoredEdges::InTable(table.clone()),
                };
                stored_classes(
                    self.rows(*seeds),
                    edges,
                    *beneath,
                    settings.is_live().then_some(*key),
                )
            }
            Operator::Bisimulation(input) if node.depth == 0 => {
                classes::outside_loops(self.rows(*input), *key, settings.is_live())
            }
            Operator::Bisimulation(input) => {
                classes::inside_loop(self.rows(*input), *key, node.depth + 1)
            }
            Operator::Count { input, group } => {
                aggregates::count(self.rows(*input), *group, node.depth, budget.clone())
            }
            Operator::Previous { .. } => {
                let (variable, rows) = Variable::new(self.scope, T::next_round(node.depth));
                self.variables.push((id, variable));
                rows
            }
            Operator::Limit { input, .. } => {
                let rows = leave(self.rows(*input), node.depth + 1);
                // In a run of one epoch, nothing outside the loops expects a row to be taken back.
                match is_differential && node.depth == 0 && !settings.is_live() {
                    true => aggregates::distinct_in_order(rows, node.arity, false),
                    false => rows,
                }
            }
        })
    }

    fn facts(&self, rows: &[Vec<Constant>]) -> Collection<'scope, T, R> {
        let share = WorkerShare { worker: self.scope.index(), workers: self.scope.peers() };
        let row =
            |row: &Vec<_>| R::build(row.len(), |column| self.job.constants.value(&row[column]));
        let updates: Vec<_> =
            share.of(rows).iter().map(|cells| (row(cells), T::minimum(), 1)).collect();
        Collection::new(updates.to_stream(self.scope))
    }

    fn indexed(&self, index: NodeId) -> (Collection<'scope, T, R>, Index) {
        let index = self.job.plan.index(index);
        (self.rows(index.input), index.clone())
    }

    fn lookup(&self, index: NodeId) -> Lookup {
        let Job { plan, constants, table, .. } = self.job;
        let index = plan.index(index);
        Lookup::new(table.clone(), (index, &plan.node(index.input).operator), constants)
    }

    fn combiner(&self, [left, right]: [NodeId; 2], shape: &MapFilterProject) -> Combiner {
        let Job { plan, constants, budget, .. } = self.job;
        Combiner::new(
            plan.index(left),
            plan.index(right),
            constants.mapper(shape),
            Meter::new(budget),
        )
    }

    fn join(
        &mut self,
        node: &Node,
        [left, right]: [NodeId; 2],
        shape: &MapFilterProject,
        strategy: Strategy,
    ) -> Collection<'scope, T, R> {
        let combiner = self.combiner([left, right], shape);
        let other_then = |side| if side == Side::Right { [left, right] } else { [right, left] };
        match strategy {
            Strategy::Once(side) => {
                let [streamed, fixed] = other_then(side).map(|index| self.keyed(index));
                combiner.once(streamed, fixed, side, node.depth == 0)
            }
            Strategy::InTable(side) => {
                let [ours, stored] = other_then(side);
                self.lookup(stored).join(side, self.indexed(ours), combiner)
            }
            _ if Self::is_in_order(node) => merge_join(
                [left, right].map(|it| self.sorted_index(it)),
                Pairing::Matches,
                combiner,
            ),
            _ => self.differential_join([left, right], combiner),
        }
    }

    fn differential_join(
        &mut self,
        inputs: [NodeId; 2],
        combiner: Combiner,
    ) -> Collection<'scope, T, R> {
        let [left, right] = inputs.map(|index| self.arrangement(index));
        differential_join(left, right, combiner)
    }

    fn antijoin(
        &mut self,
        node: &Node,
        [left, right]: [NodeId; 2],
        strategy: Strategy,
    ) -> Collection<'scope, T, R> {
        let combiner = self.combiner([left, right], &MapFilterProject::columns(0..node.arity));
        match strategy {
            Strategy::Once(_) => {
                return antijoin_once(self.keyed(left), self.keyed(right), combiner);
            }
            Strategy::InTable(_) => {
                return self.lookup(right).antijoin(self.indexed(left), combiner);
            }
            Strategy::Differential | Strategy::Skipped => {}
        }
        if Self::is_in_order(node) {
            let indexes = [left, right].map(|index| self.sorted_index(index));
            return merge_join(indexes, Pairing::Unmatched, combiner);
        }
        let matched = self.differential_join([left, right], combiner);
        let index = self.job.plan.index(left);
        let columns = [index.key.as_slice(), &index.rest].concat();
        self.rows(index.input).map(move |row| row.pick(&columns)).concat(matched.negate())
    }
}
