//! Local clean-up of a rule: equalities become shared variables, and repeats go.

use foldhash::HashSet;

use crate::ir::literal::shared_vars;
use crate::ir::{
    Access, Body, Definition, Literal, Operand, Program, RelationId, Rule, Var, Vars, any_of,
    is_false, negation, same, vars_of,
};

pub(super) fn program(program: &mut Program) {
    program.live().into_iter().for_each(|id| relation(program, id));
}

pub(super) fn relation(program: &mut Program, id: RelationId) {
    if let Definition::Rules(rules) = &program[id].definition {
        let rules = rules.iter().filter_map(|own| rule(program, own.clone()));
        *program.definition_mut(id) = Definition::Rules(rules.collect());
    }
}

/// The simplest form of `rule`, unless it can never hold.
fn rule(program: &Program, mut rule: Rule) -> Option<Rule> {
    let mut simplifier = Simplifier { program, functions: Vec::new() };
    rule.body = simplifier.body(rule.body, &Vars::new(), &mut rule.head);
    (!is_false(&rule.body)).then(|| rule.canonical())
}

struct Simplifier<'a> {
    program: &'a Program,
    /// The atoms of functions in the enclosing conjunctions.
    functions: Vec<Literal>,
}

impl Simplifier<'_> {
    /// The variables of `outer` must stay; those of `head` may be replaced.
    fn body(&mut self, mut body: Body, outer: &Vars, head: &mut [Operand]) -> Body {
        loop {
            let before = body.clone();
            let enclosing = self.functions.len();
            body = substitute_equalities(body, outer, head);
            body = body.into_iter().flat_map(|literal| self.reuse_function(literal)).collect();
            let visible =
                outer.iter().copied().chain(head.iter().filter_map(Operand::var)).collect();
            let shared = shared_vars(&body, &visible);
            body = body
                .into_iter()
                .zip(shared)
                .flat_map(|(literal, shared)| self.nested(literal, &shared))
                .collect();
            self.functions.truncate(enclosing);
            let mut seen = HashSet::default();
            body.retain(|literal| seen.insert(literal.clone()));
            // Going round again pays only for new equalities, and would multiply with nesting.
            if body == before || !body.iter().any(|literal| matches!(literal, Literal::Same(..))) {
                return body;
            }
        }
    }

    fn nested(&mut self, literal: Literal, shared: &Vars) -> Body {
        // The values of enclosing functions may come to be used inside.
        let shared = &(shared | &vars_of(&self.functions));
        match literal {
            Literal::Not(body) => none_of(self.body(body, shared, &mut []), shared),
            Literal::Or(ref bodies) => {
                // A disjunction that yields a set cannot wait for a function of that set.
                let yielded = self.yielded_by(&literal);
                let is_usable = |function: &&Literal| {
                    self.program
                        .source_of(function)
                        .and_then(Operand::var)
                        .is_none_or(|source| !yielded.contains(&source))
                };
                let functions = self.functions.iter().filter(is_usable).cloned().collect();
                let mut inner = Self { program: self.program, functions };
                any_of(bodies.iter().map(|body| inner.body(body.clone(), shared, &mut [])))
            }
            Literal::Same(left, right) => same(left, right),
            other => vec![other],
        }
    }

    fn yielded_by(&self, literal: &Literal) -> Vars {
        let mut yielded = Vars::new();
        literal.visit(&mut |inner| match inner {
            Literal::Atom(_, operands) => {
                let skipped = usize::from(self.program.source_of(inner).is_some());
                yielded.extend(operands[skipped..].iter().filter_map(Operand::var));
            }
            Literal::Same(..) | Literal::Apply(..) => yielded.extend(inner.vars()),
            _ => {}
        });
        yielded
    }

    /// A function that is applied to the same argument again gives the same value.
    fn reuse_function(&mut self, literal: Literal) -> Body {
        let Literal::Atom(relation, operands) = &literal else { return vec![literal] };
        if self.program[*relation].access != Access::Function {
            return vec![literal];
        }
        for earlier in &self.functions {
            if let Literal::Atom(known, theirs) = earlier
                && (known, &theirs[0]) == (relation, &operands[0])
            {
                return same(operands[1].clone(), theirs[1].clone());
            }
        }
        self.functions.push(literal.clone());
        vec![literal]
    }
}

/// The negation of `body`. That of an implication becomes a conjunction, which can be joined on.
fn none_of(body: Body, shared: &Vars) -> Body {
    let [Literal::Or(bodies)] = body.as_slice() else { return negation(body) };
    let mut locals = Vars::new();
    let mut each = bodies.iter().flat_map(|body| &vars_of(body) - shared);
    if each.all(|var| locals.insert(var)) {
        bodies.iter().cloned().flat_map(negation).collect()
    } else {
        negation(body)
    }
}

fn substitute_equalities(mut body: Body, outer: &Vars, head: &mut [Operand]) -> Body {
    for index in 0..body.len() {
        let Literal::Same(left, right) = &body[index] else { continue };
        let sides = [(left, right), (right, left)];
        let replaceable = |(var, value): (&Operand, &Operand)| Some((var.var()?, value.clone()));
        let candidates: Vec<(Var, Operand)> = sides.into_iter().filter_map(replaceable).collect();
        let local = candidates.iter().find(|(var, _)| !outer.contains(var));
        let Some((var, value)) =
            local.or(candidates.iter().find(|(_, value)| value.var().is_none()))
        else {
            continue;
        };
        let mut replace = |operand: &mut Operand| {
            if operand.var() == Some(*var) {
                *operand = value.clone();
            }
        };
        head.iter_mut().for_each(&mut replace);
        for (other, literal) in body.iter_mut().enumerate() {
            // The equality stays where it is what gives an outer variable its value.
            if other != index || local.is_some() {
                literal.change_operands(&mut replace);
            }
        }
    }
    body
}
