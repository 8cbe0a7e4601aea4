//! A program as text, for `explain`.

use std::fmt::{self, Write};

use foldhash::HashMap;

use super::program::SetSource;
use super::{
    Constant, Definition, Literal, Operand, Program, Reducer, RelationId, Rule, SortKey, Test, Var,
};
use crate::model::{Comparison, Facet, Function, Functor, LabelRelation};

const LINE_WIDTH: usize = 100;

impl fmt::Display for Program {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let live = self.live();
        let printer = Printer { program: self, names: relation_names(self, &live) };
        let mut place = String::new();
        for id in live {
            let text = printer.relation(id)?;
            if let Some(at) = self[id].place.as_ref().filter(|_| !text.is_empty()) {
                let here = at.to_string();
                if here != place {
                    writeln!(out, "{}// {here}", if place.is_empty() { "" } else { "\n" })?;
                    place = here;
                }
            }
            out.write_str(&text)?;
        }
        writeln!(out)?;
        self.outputs.iter().try_for_each(|id| writeln!(out, ".output {}", printer.names[id]))
    }
}

/// Unique names. The three faces of a recursive relation share theirs.
fn relation_names(program: &Program, live: &[RelationId]) -> HashMap<RelationId, String> {
    let mut names = HashMap::default();
    let mut taken: HashMap<&str, u32> = HashMap::default();
    let mut name_of = |id: RelationId, names: &mut HashMap<RelationId, String>| {
        let numbered = || {
            let stem = &*program[id].name;
            let count = taken.entry(stem).or_default();
            *count += 1;
            if *count == 1 { stem.to_owned() } else { format!("{stem}#{count}") }
        };
        names.entry(id).or_insert_with(numbered).clone()
    };
    for &id in live {
        let name = match program[id].definition {
            Definition::Previous { next: Some(next), .. } => {
                name_of(next, &mut names) + "@previous"
            }
            Definition::Limit { next, .. } => name_of(next, &mut names) + "@limit",
            _ => name_of(id, &mut names),
        };
        names.insert(id, name);
    }
    names
}

struct Printer<'a> {
    program: &'a Program,
    names: HashMap<RelationId, String>,
}

/// How often each variable occurs in a rule.
type Uses = HashMap<Var, u32>;

impl Printer<'_> {
    fn relation(&self, id: RelationId) -> Result<String, fmt::Error> {
        let (name, mut text) = (&self.names[&id], String::new());
        let mut operator = |operator: &str, rows: &RelationId| {
            writeln!(text, "{name} := {operator} {}.", self.names[rows])
        };
        match &self.program[id].definition {
            Definition::Edge
            | Definition::Occurrences(_)
            | Definition::Input(_)
            | Definition::Previous { .. }
            | Definition::Limit { .. } => {}
            Definition::Class(None) => writeln!(text, "{name} := bisimulation of edge.")?,
            Definition::Class(Some(compared)) => {
                let or_any = |fixed: &Option<Constant>| {
                    fixed.as_ref().map_or("_".to_owned(), |fixed| self.constant(fixed))
                };
                let seed = |(steps, source): &(usize, SetSource)| {
                    let sets = match source {
                        SetSource::Set(set) => self.constant(set),
                        SetSource::Members(set, label) => {
                            format!("edge({}, {}, *)", or_any(set), or_any(label))
                        }
                    };
                    (0..*steps).fold(sets, |sets, _| format!("edge({sets}, _, *)"))
                };
                let seeds: Vec<_> = compared.sources.iter().map(seed).collect();
                writeln!(text, "{name} := bisimulation of edge, from {}.", seeds.join(", "))?;
            }
            Definition::Identify { rows, .. } => operator("a new set for each row of", rows)?,
            Definition::Signature(rows) => operator("signatures of", rows)?,
            Definition::Bisimulation(rows) => operator("bisimulation of", rows)?,
            Definition::Count { rows, group } => {
                operator(&format!("count by {group} columns of"), rows)?;
            }
            Definition::Reduce { rows, group, reducer } => {
                operator(&format!("{} by {group} columns of", show_reducer(reducer)), rows)?;
            }
            Definition::Facts(rows) => {
                for row in rows {
                    let cells: Vec<_> = row.iter().map(|cell| self.constant(cell)).collect();
                    writeln!(text, "{name}({}).", cells.join(", "))?;
                }
            }
            Definition::Rules(rules) if rules.is_empty() => writeln!(text, "{name} := nothing.")?,
            Definition::Rules(rules) => {
                rules.iter().try_for_each(|rule| writeln!(text, "{}", self.rule(id, rule)))?;
            }
        }
        Ok(text)
    }

    fn rule(&self, id: RelationId, rule: &Rule) -> String {
        let head = Literal::Atom(id, rule.head.clone());
        let mut uses = Uses::default();
        for literal in rule.body.iter().chain([&head]) {
            literal.each_var(&mut |var| *uses.entry(var).or_default() += 1);
        }
        let head = self.literal(&head, &uses);
        let body: Vec<_> = rule.body.iter().map(|literal| self.literal(literal, &uses)).collect();
        let line = format!("{head} :- {}.", body.join(", "));
        match body.len() {
            0 => format!("{head}."),
            _ if line.len() <= LINE_WIDTH => line,
            _ => format!("{head} :-\n    {}.", body.join(",\n    ")),
        }
    }

    fn body(&self, body: &[Literal], uses: &Uses) -> String {
        body.iter().map(|literal| self.literal(literal, uses)).collect::<Vec<_>>().join(", ")
    }

    fn literal(&self, literal: &Literal, uses: &Uses) -> String {
        let show = |operand: &Operand| match operand {
            Operand::Var(var) if uses[var] == 1 => "_".to_owned(),
            Operand::Var(Var(number @ 0..26)) => char::from(b'A' + *number as u8).to_string(),
            Operand::Var(Var(number)) => format!("V{number}"),
            Operand::Constant(constant) => self.constant(constant),
        };
        match literal {
            Literal::Atom(id, operands) if self.program.selection(*id).is_some() => {
                let facets =
                    Facet::ALL.iter().zip(operands.iter().map(show)).filter(|(_, it)| it != "_");
                let facets: Vec<_> =
                    facets.map(|(facet, it)| format!("{}: {it}", snake_case(facet))).collect();
                format!("{}({})", self.names[id], facets.join(", "))
            }
            Literal::Apply(function, arguments, result) => {
                let arguments: Vec<_> = arguments.iter().map(show).collect();
                format!("{} = {}({})", show(result), show_function(*function), arguments.join(", "))
            }
            Literal::Atom(id, operands) => {
                let operands: Vec<_> = operands.iter().map(show).collect();
                format!("{}({})", self.names[id], operands.join(", "))
            }
            Literal::Same(left, right) => format!("{} = {}", show(left), show(right)),
            Literal::Test(test, left, right) => show_test(*test, &show(left), &show(right)),
            Literal::Not(body) => match body.as_slice() {
                [Literal::Same(left, right)] => format!("{} != {}", show(left), show(right)),
                [Literal::Atom(..) | Literal::Or(_)] => format!("!{}", self.body(body, uses)),
                _ => format!("!({})", self.body(body, uses)),
            },
            Literal::Or(bodies) if bodies.is_empty() => "false".to_owned(),
            Literal::Or(bodies) => {
                let bodies: Vec<_> = bodies.iter().map(|body| self.body(body, uses)).collect();
                format!("({})", bodies.join("; "))
            }
        }
    }

    fn constant(&self, constant: &Constant) -> String {
        match constant {
            Constant::Label(text) => format!("{text:?}"),
            Constant::Name(index) => format!("<{}>", self.program.names[*index as usize]),
            Constant::Empty => "{}".to_owned(),
            Constant::Built(number) => format!("${number}"),
            Constant::Nothing => "none".to_owned(),
            Constant::Bits(bits) => bits.cast_signed().to_string(),
            Constant::Record(cells) => {
                format!("[{}]", Vec::from_iter(cells.iter().map(|it| self.constant(it))).join(", "))
            }
        }
    }
}

fn show_test(test: Test, left: &str, right: &str) -> String {
    let sign = |comparison| match comparison {
        Comparison::Equal => "=",
        Comparison::Less => "<",
        Comparison::LessOrEqual => "<=",
        Comparison::Greater => ">",
        Comparison::GreaterOrEqual => ">=",
    };
    match test {
        Test::Number(order) => format!("number({left}) {} number({right})", sign(order)),
        Test::Text(LabelRelation::Compare(order)) | Test::Cells(_, order) => {
            format!("{left} {} {right}", sign(order))
        }
        Test::Order(order) => format!("value({left}) {} value({right})", sign(order)),
        Test::HasValue | Test::IsNoNumber | Test::IsUndefined => {
            format!("{}({left})", snake_case(test))
        }
        Test::Text(LabelRelation::StartsWith) => format!("starts_with({left}, {right})"),
        Test::Text(LabelRelation::EndsWith) => format!("ends_with({left}, {right})"),
        Test::Text(LabelRelation::Contains) => format!("contains({left}, {right})"),
    }
}

fn show_function(function: Function) -> String {
    match function {
        Function::Typed(Functor::Arithmetic(operation, _)) => snake_case(operation),
        Function::Typed(Functor::Convert { to, .. } | Functor::Parse(to)) => {
            format!("to_{}", to.name())
        }
        Function::Typed(Functor::Spell(_)) => "to_string".to_owned(),
        Function::Typed(Functor::Range(_)) => "range".to_owned(),
        Function::Typed(Functor::Field { branch, index }) => {
            format!("field_{index}_of_branch_{branch}")
        }
        Function::Typed(functor) => snake_case(functor),
        _ => snake_case(function),
    }
}

fn show_reducer(reducer: &Reducer) -> String {
    let order = |keys: &[SortKey]| {
        let key = |key: &SortKey| {
            format!("#{}{}", key.column + 1, if key.is_descending { " desc" } else { "" })
        };
        keys.iter().map(key).collect::<Vec<_>>().join(", ")
    };
    match reducer {
        Reducer::Sum | Reducer::Total(_) => "sum".to_owned(),
        Reducer::Average | Reducer::Mean(_) => "average".to_owned(),
        Reducer::Rank(keys) => format!("ranks in order ({})", order(keys)),
        Reducer::List(keys) => format!("list in order ({})", order(keys)),
        Reducer::Top { keys, limit } => format!("first {limit} in order ({})", order(keys)),
    }
}

fn snake_case(variant: impl fmt::Debug) -> String {
    let mut name = String::new();
    for letter in format!("{variant:?}").chars() {
        name.extend((letter.is_uppercase() && !name.is_empty()).then_some('_'));
        name.push(letter.to_ascii_lowercase());
    }
    name
}
