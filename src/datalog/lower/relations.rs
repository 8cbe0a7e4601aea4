//! The relations of a program, each after those that it reads.

use std::sync::Arc;

use super::lowering::{Lowering, copy};
use super::program::{CompileOptions, InputRelation, OutputMode, OutputRelation, RuleProgram};
use crate::datalog::check::{CheckedRules, Output};
use crate::datalog::facts::{Column, ColumnType};
use crate::datalog::flat::{Component, Origin, Relation, RelationIndex, Selection};
use crate::ir::{
    Constant, Definition, Input, Literal, Program, Rule, SetAccess, Test, Var, optimise,
    relations_of,
};
use crate::model::{Comparison, Function, Functor, Numeric, with_deep_stack};

pub(crate) fn compile_rules(checked: &CheckedRules, options: CompileOptions) -> RuleProgram {
    with_deep_stack(|| {
        let mut program = Program::new();
        program.names = checked.sets.clone();
        let ids = vec![None; checked.relations.len()];
        let mut lowering =
            Lowering { checked, program, ids, variables: &[], unused: 0, counted: None };
        let is_needed = |it: &&Component| {
            checked.is_needed[it.members[0]]
                && matches!(checked.relations[it.members[0]].origin, Origin::Defined(_))
        };
        checked.components.iter().filter(is_needed).for_each(|it| lowering.component(it, options));
        let has_rows =
            |relation| checked.outputs.iter().any(|it| it.relation == relation && !it.is_size);
        let is_told = |it: &&Output| {
            !(it.is_size && options.mode == OutputMode::Size && has_rows(it.relation))
        };
        let outputs = checked
            .outputs
            .iter()
            .filter(is_told)
            .map(|it| lowering.output(it, options.mode))
            .collect();
        let needed = checked.relations.iter().zip(&checked.is_needed).filter(|(_, it)| **it);
        let checks = lowering.checks(needed.map(|(relation, _)| relation));
        if options.is_optimised {
            optimise(&mut lowering.program, SetAccess::Anywhere);
        }
        let (schema, symbols, sought) =
            (checked.schema.clone(), checked.symbols.clone(), checked.sought_labels());
        RuleProgram {
            rules: lowering.program,
            inputs: inputs(checked, options),
            outputs,
            checks,
            schema,
            symbols,
            sought,
        }
    })
}

/// Whether rows come to it from outside the program.
fn is_input(relation: &Relation, options: CompileOptions) -> bool {
    let is_plain = relation.clauses.is_empty()
        && matches!(relation.origin, Origin::Defined(_))
        && !relation.name.is_empty();
    !relation.files.is_empty() || options.is_updatable && is_plain
}

/// The files of one that no output needs are not read.
fn inputs(checked: &CheckedRules, options: CompileOptions) -> Vec<InputRelation> {
    let input = |(index, relation): (usize, &Relation)| InputRelation {
        input: Input::Facts(index),
        name: relation.name.clone(),
        columns: relation.columns.clone(),
        files: if checked.is_needed[index] || checked.outputs.is_empty() {
            relation.files.clone()
        } else {
            Vec::new()
        },
        facts: if options.is_updatable { relation.facts.clone() } else { Vec::new() },
    };
    checked
        .relations
        .iter()
        .enumerate()
        .filter(|(_, it)| is_input(it, options))
        .map(input)
        .collect()
}

impl Lowering<'_> {
    fn component(&mut self, component: &Component, options: CompileOptions) {
        let relations = &self.checked.relations;
        let members = || component.members.iter().map(|&index| (index, &relations[index]));
        let has_choice = members().any(|(_, it)| matches!(it.selection, Selection::Choice(_)));
        let cycle = (component.is_recursive || has_choice).then(|| self.program.new_loop());
        for ((index, relation), cycle) in members().zip(cycle.into_iter().cycle()) {
            self.set_place(index);
            self.ids[index] =
                Some(self.program.previous(&relation.name, relation.columns.len(), cycle));
        }
        let guards = Vec::from_iter(
            members()
                .filter(|_| cycle.is_some())
                .filter_map(|(index, it)| Some(self.has_room(index, it.size_limit?))),
        );
        // Where rows can go again, those that were derived from them must be carried over.
        let carries = cycle.is_some()
            && (!guards.is_empty()
                || members().any(|(_, it)| !matches!(it.selection, Selection::All)));
        let define = |(index, relation): (RelationIndex, &Relation)| {
            self.set_place(index);
            let (mut rules, previous) = (self.rules(index, options), self.ids[index]);
            for rule in rules
                .iter_mut()
                .filter(|it| !self.program.loops_of(relations_of(&it.body)).is_empty())
            {
                rule.body.extend(guards.iter().cloned());
            }
            if carries && matches!(relation.selection, Selection::All) {
                rules.extend(previous.map(|it| copy(it, relation.columns.len())));
            }
            let rules = self.select(index, rules, cycle);
            (
                index,
                match previous {
                    Some(previous) => self.program.close(previous, rules),
                    None => self.program.rules(&relation.name, relation.columns.len(), rules),
                },
            )
        };
        let defined = Vec::from_iter(members().map(define));
        defined.into_iter().for_each(|(index, id)| self.ids[index] = Some(id));
    }

    /// Holds while a relation has fewer rows than `limit`.
    fn has_room(&mut self, index: RelationIndex, limit: u32) -> Literal {
        let (rows, [label, count]) = (self.relation(index), [Var(0), Var(1)]);
        let body = vec![
            Literal::atom(self.size(rows), [label]),
            Literal::Apply(Function::Typed(Functor::OfCount), vec![label.into()], count.into()),
            Literal::Test(
                Test::Cells(Numeric::Unsigned, Comparison::Less),
                count.into(),
                Constant::Bits(limit).into(),
            ),
        ];
        Literal::Atom(self.program.rule("room", Rule { head: Vec::new(), body }), Vec::new())
    }

    /// The facts of a relation become one table, however many they are.
    fn rules(&mut self, index: RelationIndex, options: CompileOptions) -> Vec<Rule> {
        let relation = &self.checked.relations[index];
        let (arity, is_input) = (relation.columns.len(), is_input(relation, options));
        let mut rules = Vec::from_iter(relation.clauses.iter().map(|clause| self.rule(clause)));
        let mut facts =
            if is_input && options.is_updatable { Vec::new() } else { relation.facts.clone() };
        facts.sort_unstable();
        facts.dedup();
        let tables = [
            (!facts.is_empty()).then_some(("facts", Definition::Facts(facts))),
            is_input.then_some(("input", Definition::Input(Input::Facts(index)))),
        ];
        for (kind, definition) in tables.into_iter().flatten() {
            rules.push(copy(
                self.program.add(&format!("{}_{kind}", relation.name), arity, definition),
                arity,
            ));
        }
        rules
    }

    fn output(&mut self, output: &Output, mode: OutputMode) -> Arc<OutputRelation> {
        self.set_place(output.relation);
        let (relation, rows) =
            (&self.checked.relations[output.relation], self.relation(output.relation));
        let (id, mode, columns, files) = match output.is_size || mode == OutputMode::Size {
            true => (
                self.size(rows),
                OutputMode::Size,
                vec![Column { name: "size".to_owned(), of_type: ColumnType::Symbol }],
                Vec::new(),
            ),
            false => (rows, OutputMode::Rows, relation.columns.clone(), output.files.clone()),
        };
        self.program.outputs.push(id);
        Arc::new(OutputRelation {
            name: relation.name.clone(),
            mode,
            columns,
            schema: self.checked.schema.clone(),
            files,
        })
    }
}
