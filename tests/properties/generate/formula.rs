use super::Author;
use crate::ast::{Connective, Expr, Number, Order, Quantifier, Sort, Wildcards};
use crate::data::pick;

const ORDERS: [Order; 5] =
    [Order::Equal, Order::Less, Order::LessOrEqual, Order::Greater, Order::GreaterOrEqual];
const CONNECTIVES: [Connective; 7] = {
    use Connective::{And, Iff, ImpliedBy, Implies, Or};
    [And, And, Or, Or, Implies, ImpliedBy, Iff]
};

impl Author<'_> {
    pub(super) fn formula(&mut self, depth: usize) -> Expr {
        let Some(depth) = depth.checked_sub(1) else { return self.relation(0) };
        let other = self.shallower(depth);
        match self.rng.u8(..16) {
            0 | 1 => Expr::Not(Box::new(self.formula(depth))),
            2..5 => {
                let mut parts = [self.formula(depth), self.formula(other)];
                self.rng.shuffle(&mut parts);
                Expr::Connect(pick(self.rng, &CONNECTIVES), Box::new(parts))
            }
            5..9 => self.scoped(|author| {
                let quantifier = pick(author.rng, &[Quantifier::Exists, Quantifier::Forall]);
                let generators = author.generators(other);
                Expr::Quantify(quantifier, generators, Box::new(author.formula(depth)))
            }),
            9 => self.conditional(Sort::Boolean, depth),
            10 => self.declaring(Sort::Boolean, depth),
            11 => self.call(Sort::Boolean, depth),
            _ => self.relation(depth + 1),
        }
    }

    fn relation(&mut self, depth: usize) -> Expr {
        let labels = self.variable(Sort::Label).filter(|_| depth == 0 && self.one_in(3));
        if let Some(label) = labels {
            let sides = Box::new([label, self.label()]);
            return match self.rng.u8(..4) {
                0 => {
                    let wildcards = [Wildcards::Before, Wildcards::After, Wildcards::Both];
                    Expr::Match(pick(self.rng, &wildcards), sides)
                }
                1 => Expr::Labels(Order::Equal, sides),
                _ => Expr::Labels(pick(self.rng, &ORDERS), sides),
            };
        }
        let other = self.shallower(depth);
        match self.rng.u8(..10) {
            0..4 => Expr::Equal(Box::new([self.term(depth), self.term(other)])),
            4 | 5 => Expr::Member(Box::new([self.label(), self.term(other), self.range(depth)])),
            6 | 7 => Expr::Member(Box::new([self.label(), self.term(depth), self.range(other)])),
            _ => {
                let literal = Number::Literal(pick(self.rng, &["0", "1", "2", "2.0", "3", "-1e0"]));
                let right = if self.one_in(3) { self.number(other) } else { literal };
                Expr::Numbers(pick(self.rng, &ORDERS), Box::new([self.number(depth), right]))
            }
        }
    }

    fn number(&mut self, depth: usize) -> Number {
        match self.rng.u8(..5) {
            0 => Number::Read(self.label()),
            1 => Number::Read(self.term(depth)),
            _ => Number::Count(self.term(depth)),
        }
    }
}
