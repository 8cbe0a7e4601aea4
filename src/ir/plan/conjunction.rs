//! The order in which the literals of one body are evaluated.
//!
//! There are no statistics, since a plan outlives its data. The planner takes first the steps
//! that cannot blow up. It walks down from each known set on its own, filtering as it goes; only
//! then does it join the parts, on as many variables as it can. A cross product comes last.

use super::goal::Goal;
use super::part::Part;
use super::planner::Planner;
use crate::ir::{Access, Body, Literal, Operand, Vars};

/// Into how many plans the disjunctions of one rule may split it.
const MAX_SPLITS: usize = 16;

#[derive(Clone)]
pub(super) struct Conjunction<'a> {
    /// The whole body of the rule that this is a piece of.
    pub(super) rule: &'a [Literal],
    pub(super) parts: Vec<Part>,
    pub(super) goals: Vec<Goal<'a>>,
    pub(super) wanted: Vars,
    splits: usize,
}

/// What a goal would do to a part, the most welcome first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Move {
    Probe,
    Exclude,
    Select,
    Apply,
    Descend,
    Branch,
}

impl<'a> Conjunction<'a> {
    pub(super) fn of_rule(planner: &Planner<'a>, body: &'a [Literal], wanted: Vars) -> Self {
        let goals = Goal::of_body(planner.program, body, &wanted);
        Self { rule: body, parts: Vec::new(), goals, wanted, splits: MAX_SPLITS }
    }

    /// Solves `body`, a piece of `goal`, starting from the rows of `seed`.
    fn inner(
        &self,
        planner: &mut Planner<'a>,
        goal: &Goal,
        body: &'a Body,
        seed: Option<&Part>,
        wanted: &Vars,
    ) -> Part {
        let goals = Goal::of_body(planner.program, body, &goal.vars);
        let parts = seed.into_iter().cloned().collect();
        Self { parts, goals, wanted: wanted.clone(), ..*self }.solve(planner)
    }

    /// A part with exactly the wanted variables.
    pub(super) fn solve(mut self, planner: &mut Planner<'a>) -> Part {
        loop {
            self.trim(planner);
            if self.test(planner)
                || self.start(planner)
                || self.restrict(planner)
                || self.advance(planner)
                || self.start_branches(planner)
            {
                continue;
            }
            if let Some(index) = self.worth_splitting() {
                return self.split(planner, index);
            }
            if self.start_anywhere(planner) || self.join(planner) {
                continue;
            }
            let is_choice = |goal: &Goal| matches!(goal.literal, Literal::Or(_));
            if let Some(index) = self.goals.iter().position(is_choice) {
                return self.split(planner, index);
            }
            assert!(self.goals.is_empty(), "a rule is safe before it is planned");
            return self.parts.pop().unwrap_or_else(|| planner.unit());
        }
    }

    /// The variables that matter to anything but this part and this goal.
    fn live(&self, part: Option<usize>, goal: Option<usize>) -> Vars {
        let parts = others(&self.parts, part).flat_map(|part| &part.vars);
        let goals = others(&self.goals, goal).flat_map(|goal| &goal.vars);
        self.wanted.iter().chain(parts).chain(goals).copied().collect()
    }

    fn trim(&mut self, planner: &mut Planner) {
        for index in 0..self.parts.len() {
            if !self.parts[index].vars.is_empty() {
                self.parts[index] =
                    planner.graph.project(&self.parts[index], &self.live(Some(index), None));
            }
        }
    }

    /// Applies a test, or copies a value into a variable that must equal it.
    fn test(&mut self, planner: &mut Planner) -> bool {
        for (index, goal) in self.goals.iter().enumerate() {
            let holder = self.parts.iter().position(|part| part.has_all(&goal.vars));
            match (goal.literal, holder) {
                (_, Some(part)) if goal.is_test => {
                    self.parts[part] = planner.graph.filter(&self.parts[part], goal.literal);
                }
                (_, None) if goal.is_test && goal.vars.is_empty() => {
                    let unit = planner.unit();
                    self.parts.push(planner.graph.filter(&unit, goal.literal));
                }
                (Literal::Apply(function, arguments, result), _) => {
                    let part = match self.parts.iter().position(|part| part.has_all(&goal.needs)) {
                        _ if goal.needs.is_empty() => planner.unit(),
                        Some(part) => self.parts.remove(part),
                        None => continue,
                    };
                    self.parts.push(planner.graph.apply(&part, *function, arguments, result));
                }
                (Literal::Same(left, right), _) => {
                    let ready =
                        [(left, right), (right, left)].into_iter().find_map(|(target, value)| {
                            let part = self
                                .parts
                                .iter()
                                .position(|part| value.var().is_some_and(|var| part.has(var)));
                            Some((target.var()?, value, part))
                                .filter(|_| part.is_some() || value.var().is_none())
                        });
                    let Some((var, value, part)) = ready else { continue };
                    let part = part.map_or_else(|| planner.unit(), |part| self.parts.remove(part));
                    self.parts.push(planner.graph.extend(&part, var, value));
                }
                _ => continue,
            }
            self.goals.remove(index);
            return true;
        }
        false
    }

    /// Starts a part from each atom or closed negation that needs nothing.
    fn start(&mut self, planner: &mut Planner<'a>) -> bool {
        let is_root = |goal: &mut Goal| {
            goal.needs.is_empty() && matches!(goal.literal, Literal::Atom(..) | Literal::Not(_))
        };
        let roots: Vec<_> = self.goals.extract_if(.., is_root).collect();
        for goal in &roots {
            let unit = planner.unit();
            let part = self.read(planner, goal, &unit, &goal.vars);
            self.parts.push(part);
        }
        !roots.is_empty()
    }

    /// Starts a part from a disjunction that needs nothing.
    fn start_branches(&mut self, planner: &mut Planner<'a>) -> bool {
        let index = self.goals.iter().position(|goal| goal.needs.is_empty());
        self.start_at(planner, index)
    }

    /// Starts a part from an atom whose source nothing has bound.
    fn start_anywhere(&mut self, planner: &mut Planner<'a>) -> bool {
        let is_yielded = |goal: &Goal| {
            let yields = |other: &Goal| !goal.needs.is_disjoint(&(&other.vars - &other.needs));
            self.goals.iter().any(yields)
        };
        let atoms = self
            .goals
            .iter()
            .enumerate()
            .filter(|(_, goal)| matches!(goal.literal, Literal::Atom(..)));
        let index = atoms.min_by_key(|(_, goal)| is_yielded(goal)).map(|(index, _)| index);
        // A disjunction may be waiting for a join, and bind the source after it.
        let bound = self.parts.iter().flat_map(Part::var_set).collect();
        let waits =
            |goal: &Goal| matches!(goal.literal, Literal::Or(_)) && goal.needs.is_subset(&bound);
        !self.goals.iter().any(waits) && self.start_at(planner, index)
    }

    fn start_at(&mut self, planner: &mut Planner<'a>, index: Option<usize>) -> bool {
        let Some(goal) = index.map(|index| self.goals.remove(index)) else { return false };
        let unit = planner.unit();
        let part = self.read(planner, &goal, &unit, &goal.vars);
        self.parts.push(part);
        true
    }

    /// The rows of `part` under `goal`, with at least those of their variables that are `live`.
    fn read(&self, planner: &mut Planner<'a>, goal: &Goal<'a>, part: &Part, live: &Vars) -> Part {
        let is_unit = part.node == planner.graph.unit();
        match goal.literal {
            Literal::Atom(relation, operands)
                if let Some(selection) = planner.program.selection(*relation) =>
            {
                let used =
                    goal.local.iter().fold(goal.vars.clone(), |used, local| &used | &local.vars);
                let parts = vec![planner.scan_occurrences(selection, operands, &used, part)];
                let (goals, wanted) = (goal.local.clone(), goal.vars.clone());
                let rows = Self { parts, goals, wanted, ..*self }.solve(planner);
                planner.graph.join(part, &rows)
            }
            Literal::Atom(relation, operands) => {
                planner.note_read(*relation, operands.first(), part);
                let rows = planner.scan(*relation, operands);
                planner.graph.join(part, &rows)
            }
            Literal::Not(body) => {
                let seed = planner.graph.project(part, &goal.vars);
                let is_lookup = matches!(body.as_slice(), [atom @ Literal::Atom(..)] if atom.vars() == goal.vars && planner.program.source_of(atom).is_none());
                let seed = Some(&seed).filter(|_| !is_unit && !is_lookup);
                let unwanted = self.inner(planner, goal, body, seed, &goal.vars);
                planner.graph.antijoin(part, &unwanted)
            }
            Literal::Or(bodies) => {
                let wanted = &(&part.var_set() | &goal.vars) & live;
                let seed = Some(part).filter(|_| !is_unit);
                let found: Vec<_> = bodies
                    .iter()
                    .map(|body| self.inner(planner, goal, body, seed, &wanted))
                    .collect();
                planner.graph.any_of(&found, &wanted)
            }
            Literal::Same(..) | Literal::Test(..) | Literal::Apply(..) => {
                unreachable!("tests are applied first")
            }
        }
    }

    /// Joins a part into one that has all its variables, which can only shrink that one.
    fn restrict(&mut self, planner: &mut Planner) -> bool {
        let within = |&(large, small): &(usize, usize)| {
            let small = &self.parts[small];
            !small.vars.is_empty() && self.parts[large].has_all(&small.var_set())
        };
        let pair = self.pairs().flat_map(|(a, b)| [(a, b), (b, a)]).find(within);
        self.join_pair(planner, pair)
    }

    /// Reads the most welcome goal from a part that has what it needs.
    fn advance(&mut self, planner: &mut Planner<'a>) -> bool {
        let mut moves = Vec::new();
        for (goal_index, goal) in self.goals.iter().enumerate() {
            for (part_index, part) in self.parts.iter().enumerate() {
                if let Some(kind) = classify(planner, goal, part) {
                    let cost = (kind, planner.graph.loops(part.node).len(), part.vars.len());
                    moves.push((cost, goal_index, part_index));
                }
            }
        }
        let Some(((kind, ..), goal_index, part_index)) = moves.into_iter().min() else {
            return false;
        };
        let live = self.live(Some(part_index), Some(goal_index));
        let goal = self.goals.remove(goal_index);
        let fork = match kind {
            Move::Exclude | Move::Apply => None,
            _ => self.fork(&goal, part_index),
        };
        let advanced = match fork {
            Some(kept) => {
                let seed = planner.graph.project(&self.parts[part_index], &kept);
                self.read(planner, &goal, &seed, &(&live | &kept))
            }
            None => {
                let part = self.parts.remove(part_index);
                self.read(planner, &goal, &part, &live)
            }
        };
        self.parts.push(advanced);
        true
    }

    /// A disjunction that relates several parts: each of its branches may do so by a key.
    fn worth_splitting(&self) -> Option<usize> {
        let bound: Vars = self.parts.iter().flat_map(Part::var_set).collect();
        let has_key = |body: &Body| {
            body.iter().any(|literal| !matches!(literal, Literal::Test(..) | Literal::Not(_)))
        };
        self.goals.iter().position(|goal| match goal.literal {
            Literal::Or(bodies) => {
                bodies.len() <= self.splits
                    && goal.needs.is_subset(&bound)
                    && bodies.iter().any(has_key)
            }
            _ => false,
        })
    }

    fn split(mut self, planner: &mut Planner<'a>, index: usize) -> Part {
        let goal = self.goals.remove(index);
        let Literal::Or(bodies) = goal.literal else { unreachable!("only a disjunction is split") };
        self.splits /= bodies.len().max(1);
        let case = |body: &'a Body| {
            let mut case = self.clone();
            case.goals.extend(Goal::of_body(planner.program, body, &goal.vars));
            case.solve(planner)
        };
        let cases: Vec<_> = bodies.iter().map(case).collect();
        planner.graph.any_of(&cases, &self.wanted)
    }

    fn join(&mut self, planner: &mut Planner) -> bool {
        // Parts without variables are mere conditions, and any order of them will do.
        let mut conditions =
            (0..self.parts.len()).filter(|&index| self.parts[index].vars.is_empty());
        let best = || self.pairs().max_by_key(|pair| self.score(&planner.graph, *pair));
        let pair = conditions.next().zip(conditions.next()).or_else(best);
        self.join_pair(planner, pair)
    }

    fn pairs(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        (0..self.parts.len()).flat_map(|second| (0..second).map(move |first| (first, second)))
    }

    fn join_pair(&mut self, planner: &mut Planner, pair: Option<(usize, usize)>) -> bool {
        let Some((a, b)) = pair else { return false };
        let [left, right] = [&self.parts[a], &self.parts[b]];
        let ranged = planner.graph.range_join([left, right], &mut self.goals);
        self.parts[a] = ranged.unwrap_or_else(|| planner.graph.join(left, right));
        self.parts.remove(b);
        true
    }
}

fn classify(planner: &Planner, goal: &Goal, part: &Part) -> Option<Move> {
    let is_filter = part.has_all(&goal.vars) && !goal.vars.is_empty();
    if !part.has_all(&goal.needs) || goal.needs.is_empty() && !is_filter {
        return None;
    }
    Some(match goal.literal {
        Literal::Atom(..) if is_filter => Move::Probe,
        Literal::Atom(relation, _) if planner.program[*relation].access == Access::Function => {
            Move::Apply
        }
        Literal::Atom(_, operands) if matches!(operands[1], Operand::Constant(_)) => Move::Descend,
        Literal::Not(_) => Move::Exclude,
        Literal::Or(_) if is_filter => Move::Select,
        Literal::Atom(..) | Literal::Or(_) => Move::Branch,
        Literal::Same(..) | Literal::Test(..) | Literal::Apply(..) => return None,
    })
}

pub(super) fn others<T>(items: &[T], except: Option<usize>) -> impl Iterator<Item = &T> {
    items.iter().enumerate().filter(move |(index, _)| Some(*index) != except).map(|(_, item)| item)
}
