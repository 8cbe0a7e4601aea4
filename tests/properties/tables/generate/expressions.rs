//! Random values and formulas.

use super::Theme;
use super::author::{Author, Scope};
use super::paths::Aim;
use crate::tables::ast::{
    ARGUMENTS, Aggregate, Comparison, Connective, Expr, Function, Operator, Quantifier, Test,
};
use crate::tables::documents::{self, LABELS};

const NUMBERS: &[&str] = &["0", "1", "1", "2", "2", "3", "10", "2.5", "0.10", "-1"];
const REGEXES: &[&str] = &["^[0-9]+$", "b", "^.$", "[.,].*", "a|1", "(?i)B+"];

impl Author<'_> {
    pub fn number(&mut self) -> Expr {
        Expr::Number(self.pick(NUMBERS))
    }

    pub fn constant(&mut self) -> Expr {
        match self.rng.u8(..8) {
            0 => Expr::Argument(self.rng.usize(..ARGUMENTS.len())),
            1..4 => Expr::Text(documents::text(self.rng)),
            _ => self.number(),
        }
    }

    /// A variable or a path.
    pub fn datum(&mut self, scope: &Scope, aim: Aim) -> Expr {
        match self.variable(scope) {
            Some(it) if !self.has_steps(it.sample) || self.one_in(8) => it.expr,
            Some(it) if !self.one_in(8) => self.path_from(it, scope, aim).expr,
            _ => self.path(scope, aim).expr,
        }
    }

    /// It may have several values.
    pub fn value(&mut self, scope: &Scope, depth: u8) -> Expr {
        match self.rng.u8(..10) {
            0..3 => self.datum(scope, Aim::Values),
            3 if depth > 0 => Expr::Select(Box::new(self.select(scope, depth - 1, 1))),
            _ => self.operand(scope, depth),
        }
    }

    pub fn operand(&mut self, scope: &Scope, depth: u8) -> Expr {
        match self.rng.u8(..12) {
            0 | 1 if depth > 0 => self.aggregate(scope, depth - 1),
            2 if depth > 0 && self.one_in(2) => {
                let mut select = self.select(scope, depth - 1, 1);
                select.limit = Some(1);
                Expr::Select(Box::new(select))
            }
            3 if depth > 0 => {
                let test = self.formula(scope, depth - 1);
                Expr::If(Box::new([test, self.operand(scope, depth - 1), self.operand(scope, 0)]))
            }
            4..9 if depth > 0 => self.computed(&mut |author| author.operand(scope, depth - 1)),
            _ => self.plain(scope),
        }
    }

    /// Something read from the data, with no aggregate in it.
    pub fn plain(&mut self, scope: &Scope) -> Expr {
        match (self.rng.u8(..10), self.variable(scope)) {
            (0, Some(it)) => {
                let function = self.pick(&[Function::Name, Function::Label, Function::Position]);
                let older = matches!(it.expr, Expr::Member(_));
                Expr::Call(if older { Function::Name } else { function }, vec![it.expr])
            }
            (1, _) if !scope.labels.is_empty() => Expr::Label(self.pick(&scope.labels)),
            _ => self.datum(scope, Aim::Operand),
        }
    }

    /// An operator or a function, over what `operand` makes and constants.
    pub fn computed(&mut self, operand: &mut dyn FnMut(&mut Self) -> Expr) -> Expr {
        let first = operand(self);
        if self.theme == Theme::Errors && self.one_in(2) {
            let operator = self.pick(&[Operator::Divide, Operator::Remainder]);
            return Expr::Arithmetic(operator, Box::new([self.number(), first]));
        }
        if self.one_in(2) {
            let mut sides = [first, if self.one_in(2) { operand(self) } else { self.number() }];
            self.rng.shuffle(&mut sides);
            return Expr::Arithmetic(self.pick(Operator::ALL), Box::new(sides));
        }
        let mut other = |it: &mut Self| if it.one_in(2) { operand(it) } else { it.constant() };
        let function = self.pick(Function::ALL);
        let rest = match function {
            Function::Name | Function::Label | Function::Position | Function::Coalesce => {
                return Expr::Call(Function::Coalesce, vec![first, other(self), self.constant()]);
            }
            Function::Round if self.one_in(2) => {
                vec![Expr::Number(self.pick(&["0", "1", "2", "-1"]))]
            }
            Function::Concat => (0..self.rng.u8(1..3)).map(|_| other(self)).collect(),
            Function::Substring => {
                vec![
                    Expr::Number(self.pick(&["0", "1", "2", "3"])),
                    Expr::Number(self.pick(&["0", "1", "2", "9"])),
                ]
            }
            Function::Replace => {
                vec![Expr::Text(self.pick(REGEXES)), Expr::Text(self.pick(&["", "7", "é"]))]
            }
            _ => Vec::new(),
        };
        Expr::Call(function, [vec![first], rest].concat())
    }

    /// One that belongs to its own row.
    pub fn aggregate(&mut self, scope: &Scope, depth: u8) -> Expr {
        let argument = match self.rng.u8(..9) {
            0 => match self.term(scope, depth) {
                path @ Expr::Path(..) => path,
                Expr::Select(_) => self.path(scope, Aim::Records).expr,
                term => return Expr::CountElements(Box::new(term)),
            },
            1..4 => Expr::Select(Box::new(self.select(scope, depth, 1))),
            _ => self.path(scope, Aim::Values).expr,
        };
        Expr::Aggregate(self.pick(Aggregate::ALL), Box::new(argument))
    }

    pub fn formula(&mut self, scope: &Scope, depth: u8) -> Expr {
        let below = depth.saturating_sub(1);
        match self.rng.u8(..if depth == 0 { 10 } else { 19 }) {
            0 | 1 => Expr::Yields(Box::new(self.path(scope, Aim::Values).expr)),
            2 => {
                let test = self.pick(Test::ALL);
                let sought = match test {
                    Test::Matches => Expr::Text(self.pick(REGEXES)),
                    _ if self.one_in(3) => self.value(scope, 0),
                    _ => Expr::Text(self.pick(&["1", "2", "b", ".", ""])),
                };
                Expr::Test(test, Box::new([self.value(scope, depth), sought]))
            }
            3 | 4 => {
                let sides = [self.datum(scope, Aim::Values), self.datum(scope, Aim::Values)];
                Expr::Compare(self.pick(&[Comparison::Equal, Comparison::Unequal]), Box::new(sides))
            }
            5..10 => {
                let other = if self.one_in(3) { self.value(scope, below) } else { self.constant() };
                let mut sides = [self.value(scope, depth), other];
                self.rng.shuffle(&mut sides);
                Expr::Compare(self.pick(Comparison::ALL), Box::new(sides))
            }
            10 | 11 => Expr::Not(Box::new(self.formula(scope, below))),
            12 | 13 => {
                let parts = [self.formula(scope, below), self.formula(scope, below)];
                Expr::Connect(self.pick(Connective::ALL), Box::new(parts))
            }
            14 => self.guarded_division(scope),
            15 => {
                let member = self.variable(scope).map_or(Expr::Text("1"), |it| it.expr);
                Expr::Holds(self.pick(LABELS), Box::new([member, self.term(scope, below)]))
            }
            _ => {
                let (generators, inner) = self.generators(scope, below);
                let body = Box::new(self.formula(&inner, below));
                Expr::Quantify(self.pick(Quantifier::ALL), generators, body)
            }
        }
    }

    /// Such as `a != 0 and 3 / a > 1`.
    fn guarded_division(&mut self, scope: &Scope) -> Expr {
        let (divisor, connective) = (self.plain(scope), self.pick(Connective::ALL));
        let guard =
            if connective == Connective::Or { Comparison::Equal } else { Comparison::Unequal };
        let guard = Expr::Compare(guard, Box::new([divisor.clone(), Expr::Number("0")]));
        let quotient = Expr::Arithmetic(Operator::Divide, Box::new([self.number(), divisor]));
        let test = Expr::Compare(self.pick(Comparison::ALL), Box::new([quotient, self.number()]));
        Expr::Connect(connective, Box::new([guard, test]))
    }
}
