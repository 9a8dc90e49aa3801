//! The operators of a domain: four named ones, and users' expressions.

use twofloat::TwoFloat;

use super::number;
use crate::syntax::ast::Arithmetic;

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Operator {
    Min,
    Max,
    Sum,
    Product,
    Expression(Expression),
}

impl Operator {
    pub const NAMES: [&str; 4] = ["min", "max", "sum", "product"];

    pub fn named(name: &str) -> Option<Operator> {
        match name {
            "min" => Some(Operator::Min),
            "max" => Some(Operator::Max),
            "sum" => Some(Operator::Sum),
            "product" => Some(Operator::Product),
            _ => None,
        }
    }

    #[inline]
    pub fn apply(&self, x: f64, y: f64) -> f64 {
        match self {
            Operator::Min => x.min(y),
            Operator::Max => x.max(y),
            Operator::Sum => x + y,
            Operator::Product if x == 0.0 || y == 0.0 => 0.0,
            Operator::Product => x * y,
            Operator::Expression(expression) => expression.evaluate(x, y),
        }
    }

    /// Like [`Self::apply`], in double-double arithmetic where the result is an ordinary number.
    pub fn apply_precisely(&self, x: TwoFloat, y: TwoFloat) -> TwoFloat {
        let rough = self.apply(x.hi(), y.hi());
        match self {
            Operator::Min if y < x => y,
            Operator::Max if y > x => y,
            Operator::Min | Operator::Max if x.hi() == rough => x,
            Operator::Sum if rough.is_finite() => x + y,
            Operator::Product if rough.is_normal() => x * y,
            _ => rough.into(),
        }
    }

    /// The numbers written in it, near which it may change its behaviour.
    pub fn constants(&self) -> impl Iterator<Item = f64> {
        let instructions: &[Instruction] = match self {
            Operator::Expression(expression) => &expression.0,
            _ => &[],
        };
        instructions
            .iter()
            .filter_map(|instruction| match instruction {
                Instruction::Constant(constant) => Some(*constant),
                _ => None,
            })
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Instruction {
    X,
    Y,
    Constant(f64),
    /// A named operator, on the two topmost values.
    Apply(Operator),
    Subtract,
    Divide,
}

impl Instruction {
    fn apply_precisely(&self, a: TwoFloat, b: TwoFloat) -> TwoFloat {
        match self {
            Instruction::Apply(operator) => operator.apply_precisely(a, b),
            Instruction::Subtract => Operator::Sum.apply_precisely(a, -b),
            _ if (a.hi() / b.hi()).is_normal() && b.hi().recip().is_normal() => a / b,
            _ => (a.hi() / b.hi()).into(),
        }
    }

    /// Whether `result` is an underflow or an overflow. A sum or a difference that gives 0 has only cancelled.
    fn has_left_range(&self, a: f64, b: f64, result: f64) -> bool {
        let can_underflow = matches!(
            self,
            Instruction::Apply(Operator::Product) | Instruction::Divide
        );
        (can_underflow || result.is_infinite()) && number::has_left_range(a, b, result)
    }
}

pub(crate) struct Evaluated {
    pub result: f64,
    /// Whether something underflowed or overflowed on the way.
    pub has_left_range: bool,
}

impl From<Arithmetic> for Instruction {
    fn from(arithmetic: Arithmetic) -> Instruction {
        match arithmetic {
            Arithmetic::Add => Instruction::Apply(Operator::Sum),
            Arithmetic::Multiply => Instruction::Apply(Operator::Product),
            Arithmetic::Subtract => Instruction::Subtract,
            Arithmetic::Divide => Instruction::Divide,
        }
    }
}

/// A program for a stack machine, so that no nesting can overflow the real stack.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Expression(Vec<Instruction>);

impl Expression {
    /// The most instructions in an expression, which needs at most half as many slots.
    pub const LONGEST: usize = 127;

    /// The operator that a well-formed postfix program computes, unless the program is too long.
    pub fn operator(instructions: Vec<Instruction>) -> Option<Operator> {
        use Instruction::{Apply, X, Y};
        match &instructions[..] {
            [X, Y, Apply(named)] | [Y, X, Apply(named)] => Some(named.clone()),
            _ if instructions.len() > Self::LONGEST => None,
            _ => Some(Operator::Expression(Expression(instructions))),
        }
    }

    /// Evaluates in double-double arithmetic, so that `1 - (1 - x) * (1 - y)` keeps those of small operands.
    pub fn evaluate_precisely(&self, x: f64, y: f64) -> Evaluated {
        let mut stack: Vec<TwoFloat> = Vec::with_capacity(self.0.len());
        let mut has_left_range = false;
        for instruction in &self.0 {
            let result = match instruction {
                Instruction::X => x.into(),
                Instruction::Y => y.into(),
                Instruction::Constant(constant) => (*constant).into(),
                Instruction::Apply(_) | Instruction::Subtract | Instruction::Divide => {
                    let b = stack.pop().unwrap_or_default();
                    let a = stack.pop().unwrap_or_default();
                    let result = instruction.apply_precisely(a, b);
                    has_left_range |= instruction.has_left_range(a.hi(), b.hi(), result.hi());
                    result
                }
            };
            if result.hi().is_nan() {
                return Evaluated {
                    result: f64::NAN,
                    has_left_range,
                };
            }
            stack.push(result);
        }
        Evaluated {
            result: stack.pop().unwrap_or_default().hi(),
            has_left_range,
        }
    }

    fn evaluate(&self, x: f64, y: f64) -> f64 {
        let mut stack = [0.0; Self::LONGEST / 2 + 1];
        let mut height = 0_usize;
        for instruction in &self.0 {
            let a = stack[height.saturating_sub(2)];
            let b = stack[height.saturating_sub(1)];
            let (popped, result) = match instruction {
                Instruction::X => (0, x),
                Instruction::Y => (0, y),
                Instruction::Constant(constant) => (0, *constant),
                Instruction::Apply(operator) => (2, operator.apply(a, b)),
                Instruction::Subtract => (2, a - b),
                Instruction::Divide => (2, a / b),
            };
            // `min` would hide an undefined operand.
            if result.is_nan() {
                return f64::NAN;
            }
            height = height.saturating_sub(popped) + 1;
            stack[height - 1] = result;
        }
        stack[0]
    }
}
