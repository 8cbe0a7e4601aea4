//! Turns checked rules into a program, with one loop for each recursive component.

use std::collections::BTreeSet;

use foldhash::HashMap;

use super::ast::{Atom, BuiltIn, Clause, Sign, Term};
use super::kinds::Kind;
use super::strata::Component;
use super::{CheckedRules, ast};
use crate::ir::{
    Body, Constant, Definition, Input, Literal, Operand, Program, RelationId, Rule, SetAccess,
    Test, Var, negation, optimise, same,
};
use crate::model::{LabelRelation, Place};

/// What is reported of each output relation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OutputMode {
    Rows,
    /// One row, with the number of its rows.
    Size,
}

/// A compiled `.dl` file.
pub(crate) struct RuleProgram {
    pub(crate) rules: Program,
    /// The name of each output.
    pub(crate) relations: Vec<String>,
}

pub(crate) fn compile_rules(
    checked: &CheckedRules,
    report: OutputMode,
    is_optimised: bool,
) -> RuleProgram {
    let mut lowering = Lowering { checked, program: Program::new(), ids: HashMap::default() };
    checked.components.iter().for_each(|component| lowering.component(component));
    for name in &checked.outputs {
        lowering.set_place(name);
        let rows = lowering.relation(name);
        let output =
            if report == OutputMode::Size { size(&mut lowering.program, rows) } else { rows };
        lowering.program.outputs.push(output);
    }
    if is_optimised {
        optimise(&mut lowering.program, SetAccess::Anywhere);
    }
    RuleProgram { rules: lowering.program, relations: checked.outputs.clone() }
}

struct Lowering<'a> {
    checked: &'a CheckedRules,
    program: Program,
    /// Inside its loop a relation stands for its previous round, and afterwards for its limit.
    ids: HashMap<&'a str, RelationId>,
}

/// The variables of one rule.
#[derive(Default)]
struct Numbering<'a> {
    named: HashMap<&'a str, Var>,
    count: u32,
}

impl<'a> Numbering<'a> {
    fn fresh(&mut self) -> Var {
        self.count += 1;
        Var(self.count - 1)
    }

    fn operand(&mut self, term: &'a Term) -> Operand {
        let fresh = self.fresh();
        match term {
            Term::Variable(name) => (*self.named.entry(&name.text).or_insert(fresh)).into(),
            Term::Label(label) => Operand::label(&label.text),
            Term::Any(_) => fresh.into(),
        }
    }

    fn operands(&mut self, atom: &'a Atom) -> Vec<Operand> {
        atom.terms.iter().map(|term| self.operand(term)).collect()
    }
}

impl<'a> Lowering<'a> {
    fn component(&mut self, component: &'a Component) {
        let arity = |name| self.checked.relations[name][0].head.terms.len();
        let members: Vec<_> = component.members.iter().map(|name| (name, arity(name))).collect();
        if component.is_recursive {
            let cycle = self.program.new_loop();
            for &(name, arity) in &members {
                self.set_place(name);
                self.ids.insert(name, self.program.previous(name, arity, cycle));
            }
        }
        let define = |(name, arity): (&'a String, usize)| {
            self.set_place(name);
            let rules = self.rules(name, arity);
            let id = match component.is_recursive {
                true => self.program.close(self.ids[name.as_str()], rules),
                false => self.program.rules(name, arity, rules),
            };
            (name.as_str(), id)
        };
        let defined: Vec<_> = members.into_iter().map(define).collect();
        self.ids.extend(defined);
    }

    fn set_place(&mut self, name: &str) {
        let place = |own: &Vec<Clause>| Place::of(&self.checked.source, own[0].head.relation.span);
        self.program.place = self.checked.relations.get(name).map(place);
    }

    /// The facts of a relation become one table, however many they are.
    fn rules(&mut self, name: &str, arity: usize) -> Vec<Rule> {
        let (mut rules, mut facts) = (Vec::new(), BTreeSet::<Vec<Constant>>::new());
        for clause in &self.checked.relations[name] {
            let rule = self.rule(clause);
            if clause.body.is_empty() {
                facts.insert(rule.head.iter().filter_map(Operand::constant).cloned().collect());
            } else {
                rules.push(rule);
            }
        }
        if !facts.is_empty() {
            let facts = Definition::Facts(facts.into_iter().collect());
            let table = self.program.define(&format!("{name}_facts"), arity, facts);
            let columns = (0..arity as u32).map(Var);
            rules.push(Rule::new(columns.clone(), vec![Literal::atom(table, columns)]));
        }
        rules
    }

    fn rule(&mut self, clause: &'a Clause) -> Rule {
        let (mut vars, mut body) = (Numbering::default(), Body::new());
        let kinds = self.checked.kinds.variables(clause);
        for literal in &clause.body {
            match literal {
                ast::Literal::Holds(atom) => body.extend(self.atom(atom, &mut vars)),
                ast::Literal::Fails(atom) => body.push(Literal::Not(self.atom(atom, &mut vars))),
                ast::Literal::Compare(left, Sign::Order(order), right) => {
                    let [left, right] = [left, right].map(|term| {
                        self.text_of(vars.operand(term), kinds.kind(term), vars.fresh(), &mut body)
                    });
                    let test = Test::Text(LabelRelation::Compare(*order));
                    body.push(Literal::Test(test, left, right));
                }
                ast::Literal::Compare(left, sign, right) => {
                    let same = same(vars.operand(left), vars.operand(right));
                    body.extend(if *sign == Sign::Same { same } else { negation(same) });
                }
            }
        }
        Rule { head: vars.operands(&clause.head), body }
    }

    fn atom(&mut self, atom: &'a Atom, vars: &mut Numbering<'a>) -> Body {
        let (name, operands) = (&atom.relation.text, vars.operands(atom));
        match BuiltIn::called(name) {
            // The pairs themselves would be quadratic in the size of a class.
            Some(BuiltIn::Equal) => self.in_one_class(operands, vars.fresh()),
            _ => vec![Literal::Atom(self.relation(name), operands)],
        }
    }

    fn in_one_class(&mut self, sets: Vec<Operand>, class: Var) -> Body {
        let classes = self.program.classes_of_all_sets();
        sets.into_iter().map(|set| Literal::atom(classes, [set, class.into()])).collect()
    }

    /// What `value` is ordered by: a named set's simple name, which `text` is then bound to.
    fn text_of(&mut self, value: Operand, kind: Kind, text: Var, body: &mut Body) -> Operand {
        if !kind.set {
            return value;
        }
        let named = Literal::atom(self.built_in(BuiltIn::Name), [value.clone(), text.into()]);
        body.push(match kind.label {
            // No test holds of the set itself, so the second choice admits only labels.
            true => Literal::Or(vec![vec![named], vec![Literal::Same(text.into(), value)]]),
            false => named,
        });
        text.into()
    }

    fn relation(&mut self, name: &str) -> RelationId {
        match BuiltIn::called(name) {
            Some(built_in) => self.built_in(built_in),
            None => self.ids[name],
        }
    }

    fn built_in(&mut self, built_in: BuiltIn) -> RelationId {
        match built_in {
            BuiltIn::Edge => RelationId::EDGE,
            BuiltIn::Name => self.program.define("name", 2, Definition::Input(Input::SimpleName)),
            BuiltIn::Atom => atoms(&mut self.program),
            BuiltIn::Equal => {
                let sets = vec![Var(0).into(), Var(1).into()];
                let body = self.in_one_class(sets.clone(), Var(2));
                self.program.rule("equal", Rule { head: sets, body })
            }
        }
    }
}

/// An atom has one label, and members without elements. Comparing its labels in pairs, rather
/// than counting them, would be quadratic in the size of every other set.
fn atoms(program: &mut Program) -> RelationId {
    let [set, label, member, inner_label, inner] = [0, 1, 2, 3, 4].map(Var);
    let edge = Literal::atom(RelationId::EDGE, [set, label, member]);
    let labels = program.rule("labels", Rule::new([set, label], vec![edge.clone()]));
    let counts = program.define("label_count", 2, Definition::Count { rows: labels, group: 1 });
    let inner_edge = Literal::atom(RelationId::EDGE, [member, inner_label, inner]);
    let nested = program.rule("nested", Rule::new([set], vec![edge, inner_edge]));
    let body = vec![
        Literal::atom(counts, [set.into(), Operand::label("1")]),
        Literal::atom(labels, [set, label]),
        Literal::Not(vec![Literal::atom(nested, [set])]),
    ];
    program.rule("atom", Rule::new([set, label], body))
}

fn size(program: &mut Program, rows: RelationId) -> RelationId {
    let count = program.define("count", 1, Definition::Count { rows, group: 0 });
    let counted = vec![Literal::atom(count, [Var(0)])];
    let none = Rule::new([Operand::label("0")], vec![Literal::Not(counted.clone())]);
    program.rules("size", 1, vec![Rule::new([Var(0)], counted), none])
}
