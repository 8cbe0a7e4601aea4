//! What expressions give.

use bigdecimal::{BigDecimal, RoundingMode, ToPrimitive};
use regex::Regex;

use super::decimal::{calculate, number, spelling};
use super::state::{Item, Judge, Judged, Scope, Sequence, Stop, optional, specified};
use crate::tables::ast::{ARGUMENTS, Expr, Function};
use crate::tables::store::Kind;

impl Item {
    pub fn number(number: impl Into<BigDecimal>) -> Self {
        Self::Number(spelling(&number.into()))
    }

    pub fn count(count: usize) -> Self {
        Self::Number(count.to_string())
    }
}

impl Judge {
    pub(super) fn items(&mut self, expr: &Expr, scope: &Scope) -> Judged<Sequence<Item>> {
        self.spend()?;
        let item = match expr {
            Expr::Number(text) => number(text)?.map(Item::number),
            Expr::Text(text) => Some(Item::Text(text.to_string())),
            Expr::Argument(index) => Some(Item::Text(ARGUMENTS[*index].1.into())),
            Expr::Occurrence(name) | Expr::Member(name) => Some(scope.variable(*name)?.clone()),
            Expr::Label(name) => Some(Item::Text(self.bound(*name, scope)?.label.to_string())),
            Expr::Column(name) => {
                return self.items(scope.columns.get(name).ok_or(Stop::Unspecified)?, scope);
            }
            Expr::Path(start, steps) => return optional(self.path(start, steps, scope)),
            Expr::Arithmetic(operator, sides) => match self.operands(&**sides, 0, scope)? {
                Some(Operands { numbers, .. }) => {
                    Some(Item::number(calculate(*operator, &numbers[0], &numbers[1])?))
                }
                None => None,
            },
            Expr::Call(function, arguments) => self.call(*function, arguments, scope)?,
            Expr::If(parts) => {
                let branch = if self.holds(&parts[0], scope)? { &parts[1] } else { &parts[2] };
                return self.items(branch, scope);
            }
            Expr::Aggregate(aggregate, argument) => self.aggregate(*aggregate, argument, scope)?,
            Expr::CountRows => {
                Some(Item::count(scope.group.as_ref().ok_or(Stop::Unspecified)?.len()))
            }
            Expr::CountElements(term) => {
                specified(scope.group.is_none())?;
                let node = optional(self.term(term, scope))?;
                Some(Item::count(self.universe.elements(self.sets[node]).len()))
            }
            Expr::Select(select) if !expr.is_term() => {
                let rows = self.rows(select, scope)?;
                let cells = rows.all.iter().flatten();
                let ordered = rows.is_ordered() && cells.clone().all(Sequence::is_ordered);
                return Ok(Sequence {
                    all: cells.flat_map(|it| it.all.clone()).collect(),
                    ordered,
                });
            }
            term => {
                let node = self.term(term, scope)?;
                Some(Item::At(self.store.occurrence(Kind::Whole, "", node)))
            }
        };
        Ok(Sequence::of(item))
    }

    fn operand(&mut self, expr: &Expr, scope: &Scope) -> Judged<Option<String>> {
        let items = self.items(expr, scope)?;
        let mut values = self.values(&items.all)?;
        if values.len() > 1 { Err(Stop::Error) } else { Ok(values.pop()) }
    }

    /// The first `texts` as texts and the rest as numbers, unless one of them has no value.
    fn operands(&mut self, all: &[Expr], texts: usize, scope: &Scope) -> Judged<Option<Operands>> {
        let (mut operands, mut missing, mut failed) = (Operands::default(), false, false);
        for (index, expr) in all.iter().enumerate() {
            match self.operand(expr, scope) {
                Ok(Some(text)) if index < texts => operands.texts.push(text),
                Ok(Some(text)) if let Some(number) = number(&text)? => {
                    operands.numbers.push(number)
                }
                Ok(_) => missing = true,
                Err(Stop::Error) => failed = true,
                Err(stop) => return Err(stop),
            }
        }
        specified(!(missing && failed))?;
        if failed { Err(Stop::Error) } else { Ok((!missing).then_some(operands)) }
    }

    fn call(
        &mut self,
        function: Function,
        arguments: &[Expr],
        scope: &Scope,
    ) -> Judged<Option<Item>> {
        let texts = match (function, arguments) {
            (Function::Coalesce, _) => return self.coalesce(arguments, scope),
            (Function::Name | Function::Label | Function::Position, _) => {
                return self.property(function, &arguments[0], scope);
            }
            (Function::Number, [Expr::Member(name)]) => {
                let label = self.atom_label(self.bound(*name, scope)?.member);
                return Ok(number(&label.unwrap_or_default())?.map(Item::number));
            }
            (
                Function::Round
                | Function::Floor
                | Function::Ceil
                | Function::Abs
                | Function::Number,
                _,
            ) => 0,
            (Function::Substring, _) => 1,
            _ => arguments.len(),
        };
        self.operands(arguments, texts, scope)?.map(|operands| operands.apply(function)).transpose()
    }

    fn coalesce(&mut self, arguments: &[Expr], scope: &Scope) -> Judged<Option<Item>> {
        for argument in arguments {
            let items = self.items(argument, scope)?.all;
            if !self.values(&items)?.is_empty() {
                specified(items.len() == 1)?;
                return Ok(items.into_iter().next());
            }
        }
        Ok(None)
    }

    fn property(&mut self, function: Function, of: &Expr, scope: &Scope) -> Judged<Option<Item>> {
        let at = match &self.items(of, scope)?.all[..] {
            [] => return Ok(None),
            [Item::At(at) | Item::Id(at)] => at.clone(),
            _ => return Err(Stop::Unspecified),
        };
        specified(function == Function::Name || !matches!(of, Expr::Member(_)))?;
        Ok(match function {
            Function::Name => {
                self.store.nodes[self.as_written(&at)?].name.map(|it| Item::Text(it.into()))
            }
            Function::Label => Some(Item::Text(at.label.to_string())),
            _ => at.position.map(Item::count),
        })
    }
}

#[derive(Default)]
struct Operands {
    texts: Vec<String>,
    numbers: Vec<BigDecimal>,
}

impl Operands {
    fn apply(&self, function: Function) -> Judged<Item> {
        let Self { texts, numbers } = self;
        let whole = |index: usize| match numbers.get(index) {
            Some(number) => (number.to_i16().filter(|_| number.is_integer()).map(i64::from))
                .ok_or(Stop::Unspecified),
            None => Ok(0),
        };
        let rounded = |mode| Ok(Item::number(numbers[0].with_scale_round(whole(1)?, mode)));
        Ok(Item::Text(match function {
            Function::Round => return rounded(RoundingMode::HalfUp),
            Function::Floor => return rounded(RoundingMode::Floor),
            Function::Ceil => return rounded(RoundingMode::Ceiling),
            Function::Abs => return Ok(Item::number(numbers[0].abs())),
            Function::Number => return Ok(Item::number(numbers[0].clone())),
            Function::Length => return Ok(Item::count(texts[0].chars().count())),
            Function::Text | Function::Concat => texts.concat(),
            Function::Lower => texts[0].to_lowercase(),
            Function::Upper => texts[0].to_uppercase(),
            Function::Trim => texts[0].trim().into(),
            Function::Substring => {
                let wanted = whole(0)?..whole(0)? + whole(1)?;
                (1..)
                    .zip(texts[0].chars())
                    .filter(|(at, _)| wanted.contains(at))
                    .map(|it| it.1)
                    .collect()
            }
            Function::Replace => regex(&texts[1])?.replace_all(&texts[0], &texts[2]).into(),
            Function::Position | Function::Name | Function::Label | Function::Coalesce => {
                unreachable!("these look at more than values")
            }
        }))
    }
}

pub fn regex(text: &str) -> Judged<Regex> {
    Regex::new(text).or(Err(Stop::Unspecified))
}
