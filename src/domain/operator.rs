//! The operators of a domain: four named ones, and users' expressions.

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
        let named = [Operator::Min, Operator::Max, Operator::Sum, Operator::Product];
        Operator::NAMES.into_iter().zip(named).find(|&(known, _)| known == name).map(|(_, operator)| operator)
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

    /// The numbers written in it, near which it may change its behaviour.
    pub fn constants(&self) -> impl Iterator<Item = f64> {
        let instructions = if let Operator::Expression(expression) = self { &expression.0[..] } else { &[] };
        instructions.iter().filter_map(|instruction| match instruction {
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
            _ => (instructions.len() <= Self::LONGEST).then_some(Operator::Expression(Expression(instructions))),
        }
    }

    fn evaluate(&self, x: f64, y: f64) -> f64 {
        let (mut stack, mut height) = ([0.0; Self::LONGEST / 2 + 1], 0_usize);
        for instruction in &self.0 {
            let (a, b) = (stack[height.saturating_sub(2)], stack[height.saturating_sub(1)]);
            let (taken, result) = match instruction {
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
            height = height.saturating_sub(taken) + 1;
            stack[height - 1] = result;
        }
        stack[0]
    }
}
