//! Follows stored sets through the rules of a program.

use foldhash::HashMap;

use super::conditions::condition_on;
use crate::ir::literal::{Constant, Literal, Operand, Rule, Var};
use crate::ir::program::{Definition, Input, Program};
use crate::ir::relation_id::RelationId;
use crate::model::{Facet, Selection};
use crate::store::{Guard, PathAutomaton, State, Transition};

/// The state of each variable that is bound so far.
type Bindings = HashMap<Var, State>;

pub(crate) fn paths_reached<'a>(programs: impl IntoIterator<Item = &'a Program>) -> PathAutomaton {
    let mut automaton = PathAutomaton::new();
    for program in programs {
        let roots = program.names.iter().map(|name| automaton.add_root(name)).collect();
        let (no_set, (columns, uses)) = (automaton.add_state(), Default::default());
        let mut tracer =
            Tracer { program, automaton: &mut automaton, roots, no_set, columns, uses };
        for relation in program.live() {
            if !tracer.is_stored(relation) {
                tracer.relation(relation);
            }
        }
        for &output in &program.outputs {
            tracer.columns(output).into_iter().for_each(|shown| tracer.read_whole(shown));
        }
    }
    automaton
}

struct Tracer<'a> {
    program: &'a Program,
    automaton: &'a mut PathAutomaton,
    roots: Vec<State>,
    /// For labels and the like. Nothing leads to it.
    no_set: State,
    columns: HashMap<RelationId, Vec<State>>,
    /// How often each variable occurs in the present rule.
    uses: HashMap<Var, usize>,
}

impl Tracer<'_> {
    /// For a relation that is read as a whole, and not from a set on.
    fn columns(&mut self, relation: RelationId) -> Vec<State> {
        if self.is_stored(relation) {
            self.read_whole(State::ANYWHERE);
        }
        let fresh =
            || (0..self.program[relation].arity).map(|_| self.automaton.add_state()).collect();
        self.columns.entry(relation).or_insert_with(fresh).clone()
    }

    fn is_stored(&self, relation: RelationId) -> bool {
        matches!(
            self.program[relation].definition,
            Definition::Edge
                | Definition::Occurrences(_)
                | Definition::Input(_)
                | Definition::Class(_)
        )
    }

    fn read_whole(&mut self, state: State) {
        self.automaton.include(state, State::WHOLE);
    }

    fn relation(&mut self, relation: RelationId) {
        let (program, columns) = (self.program, self.columns(relation));
        let mut pass_on = |rows: RelationId, in_place: bool| {
            for (at, from) in self.columns(rows).into_iter().enumerate() {
                let to = if in_place { columns.get(at..=at).unwrap_or_default() } else { &columns };
                to.iter().for_each(|&column| self.automaton.include(from, column));
            }
        };
        match &program[relation].definition {
            Definition::Rules(rules) => rules.iter().for_each(|rule| self.rule(rule, &columns)),
            Definition::Facts(rows) => {
                for (constant, &column) in rows.iter().flat_map(|row| row.iter().zip(&columns)) {
                    self.automaton.include(self.constant(constant), column);
                }
            }
            Definition::Previous { next: Some(rows), .. }
            | Definition::Limit { next: rows, .. }
            | Definition::Identify { rows, .. }
            | Definition::Count { rows, .. } => pass_on(*rows, true),
            Definition::Reduce { rows, .. }
            | Definition::Signature(rows)
            | Definition::Bisimulation(rows) => pass_on(*rows, false),
            Definition::Edge
            | Definition::Occurrences(_)
            | Definition::Input(_)
            | Definition::Class(_)
            | Definition::Previous { next: None, .. } => {}
        }
    }

    fn rule(&mut self, rule: &Rule, columns: &[State]) {
        self.uses.clear();
        let mut count = |var| *self.uses.entry(var).or_default() += 1;
        rule.head.iter().filter_map(Operand::var).for_each(&mut count);
        rule.body.iter().for_each(|literal| literal.each_var(&mut count));
        let mut bindings = Bindings::default();
        self.body(&rule.body, &mut bindings);
        for (operand, &column) in rule.head.iter().zip(columns) {
            self.automaton.include(self.state(operand, &bindings), column);
        }
    }

    /// Takes each literal once its inputs are bound, or when nothing more can bind them.
    fn body(&mut self, body: &[Literal], bindings: &mut Bindings) {
        let mut waiting = Vec::from_iter(body);
        while !waiting.is_empty() {
            let before = waiting.len();
            waiting.retain(|literal| {
                let is_ready = self.is_ready(literal, bindings);
                if is_ready {
                    self.literal(literal, body, bindings);
                }
                !is_ready
            });
            if waiting.len() == before {
                let is_generator =
                    |it: &&Literal| matches!(it, Literal::Or(_)) || self.step_of(it).is_some();
                let next = waiting.iter().position(is_generator).unwrap_or(0);
                self.literal(waiting.remove(next), body, bindings);
            }
        }
    }

    /// The operands of an atom over edges or occurrences.
    fn step_of<'l>(&self, literal: &'l Literal) -> Option<&'l [Operand]> {
        let Literal::Atom(relation, operands) = literal else { return None };
        let definition = &self.program[*relation].definition;
        matches!(definition, Definition::Edge | Definition::Occurrences(_)).then_some(operands)
    }

    fn is_ready(&self, literal: &Literal, bindings: &Bindings) -> bool {
        let is_bound = |it: &Operand| it.var().is_none_or(|var| bindings.contains_key(&var));
        match literal {
            Literal::Atom(relation, operands) => {
                !self.is_stored(*relation) || is_bound(&operands[0])
            }
            Literal::Same(left, right) => is_bound(left) || is_bound(right),
            Literal::Apply(_, arguments, _) => arguments.iter().all(is_bound),
            Literal::Test(..) => true,
            Literal::Not(_) | Literal::Or(_) => false,
        }
    }

    fn constant(&self, constant: &Constant) -> State {
        if let Constant::Name(index) = constant { self.roots[*index as usize] } else { self.no_set }
    }

    fn state(&self, operand: &Operand, bindings: &Bindings) -> State {
        match operand {
            Operand::Var(var) => bindings.get(var).copied().unwrap_or(State::ANYWHERE),
            Operand::Constant(constant) => self.constant(constant),
        }
    }

    fn literal(&mut self, literal: &Literal, body: &[Literal], bindings: &mut Bindings) {
        match literal {
            Literal::Atom(relation, operands) => match self.program[*relation].definition {
                Definition::Edge => self.edge(operands, body, bindings),
                Definition::Occurrences(selection) => {
                    self.occurrence(selection, operands, body, bindings)
                }
                Definition::Class(_) | Definition::Input(Input::Repeating) => {
                    self.read_whole(self.state(&operands[0], bindings));
                    operands[1..].iter().for_each(|it| bind(it, self.no_set, bindings));
                }
                Definition::Input(_) => {}
                _ => {
                    let columns = operands.iter().zip(self.columns(*relation));
                    columns.for_each(|(operand, column)| bind(operand, column, bindings));
                }
            },
            Literal::Same(left, right) => {
                let states = [left, right].map(|it| self.state(it, bindings));
                bind(left, states[1], bindings);
                bind(right, states[0], bindings);
            }
            Literal::Apply(_, arguments, result) => {
                arguments.iter().for_each(|it| self.read_whole(self.state(it, bindings)));
                bind(result, self.no_set, bindings);
            }
            Literal::Test(..) => {}
            Literal::Not(inner) => self.body(inner, &mut bindings.clone()),
            Literal::Or(choices) => self.choices(choices, bindings),
        }
    }

    fn choices(&mut self, choices: &[Vec<Literal>], bindings: &mut Bindings) {
        let mut found: HashMap<Var, Vec<State>> = HashMap::default();
        for choice in choices {
            let mut own = bindings.clone();
            self.body(choice, &mut own);
            own.retain(|var, _| !bindings.contains_key(var));
            own.into_iter().for_each(|(var, state)| found.entry(var).or_default().push(state));
        }
        let mut found = Vec::from_iter(found);
        found.sort_unstable();
        for (var, states) in found.into_iter().filter(|(_, states)| states.len() == choices.len()) {
            let either = self.automaton.add_state();
            states.into_iter().for_each(|state| self.automaton.include(state, either));
            bindings.insert(var, either);
        }
    }

    fn edge(&mut self, edge: &[Operand], body: &[Literal], bindings: &mut Bindings) {
        if self.state(&edge[0], bindings) == State::ANYWHERE {
            // It may be the one edge of any atom.
            self.read_whole(State::ANYWHERE);
        }
        let member = self.step(edge, self.guard(&edge[2..], body, bindings), bindings);
        bind(&edge[2], member, bindings);
    }

    fn occurrence(
        &mut self,
        selection: Selection,
        operands: &[Operand],
        body: &[Literal],
        bindings: &mut Bindings,
    ) {
        let inside = [Facet::Target, Facet::Member].map(|it| operands[it as usize].clone());
        let member = match selection {
            Selection::Definitions => self.state(&operands[0], bindings),
            Selection::Containers if operands[1].var().is_some() => {
                self.step(operands, Guard::ON_THE_WAY, bindings)
            }
            _ => self.step(operands, self.guard(&inside, body, bindings), bindings),
        };
        inside.iter().for_each(|operand| bind(operand, member, bindings));
        let is_read =
            |facet: &Facet| operands[*facet as usize].var().is_none_or(|it| self.uses[&it] > 1);
        if [Facet::Value, Facet::Version].iter().any(is_read) {
            self.read_whole(member);
        }
        operands[1..].iter().for_each(|operand| bind(operand, self.no_set, bindings));
    }

    /// Only where the step binds `member` do the literals that test it go on from the step's end.
    fn guard(&self, member: &[Operand], body: &[Literal], bindings: &Bindings) -> Guard {
        match member.iter().filter_map(Operand::var).any(|var| bindings.contains_key(&var)) {
            true => Guard::ALWAYS,
            false => Guard { condition: condition_on(self.program, member, body), ..Guard::ALWAYS },
        }
    }

    /// From the set and the label that `operands` start with, to the members.
    fn step(&mut self, operands: &[Operand], guard: Guard, bindings: &mut Bindings) -> State {
        let (from, to) = (self.state(&operands[0], bindings), self.automaton.add_state());
        if from == State::ANYWHERE {
            let deeper = Transition { label: None, guard: Guard::ON_THE_WAY, to: from };
            self.automaton.add_transition(from, deeper);
        }
        let label = match &operands[1] {
            Operand::Constant(Constant::Label(text)) => Some(text.clone()),
            _ => None,
        };
        self.automaton.add_transition(from, Transition { label, guard, to });
        bind(&operands[0], from, bindings);
        bind(&operands[1], self.no_set, bindings);
        to
    }
}

fn bind(operand: &Operand, state: State, bindings: &mut Bindings) {
    if let Operand::Var(var) = operand {
        bindings.entry(*var).or_insert(state);
    }
}
