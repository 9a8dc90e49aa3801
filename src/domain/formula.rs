//! The expression of a derived attribute, over an attack's values of other attributes. It is evaluated with twice the
//! digits of a double.

use std::sync::Arc;

use super::Operator;
use super::points::Points;

/// One step of a formula, which is a program for a stack machine.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Operation {
    /// The attack's value of a part, by its position among the formula's parts.
    Part(usize),
    Constant(f64),
    /// `min`, `max`, a sum or a product, of the two topmost values.
    Apply(Operator),
    Subtract,
    Divide,
    /// Replaces the rank of a level by its points.
    PointsOf(Arc<Points>),
    /// Replaces a number by the rank of the level that it is shown as.
    LevelOf(Arc<Points>),
}

/// A postfix program. The checker ensures that it never improves for the attacker when a part gets worse.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Formula(pub Vec<Operation>);

/// Σ factor × part + `constant`, in which no number is negative.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Linear {
    pub factors: Vec<f64>,
    pub constant: f64,
}

impl Linear {
    pub fn part(position: usize, parts: usize) -> Linear {
        let mut factors = vec![0.0; parts];
        factors[position] = 1.0;
        Linear {
            factors,
            constant: 0.0,
        }
    }

    fn as_constant(&self) -> Option<f64> {
        self.factors
            .iter()
            .all(|&factor| factor == 0.0)
            .then_some(self.constant)
    }

    fn numbers(&mut self) -> impl Iterator<Item = &mut f64> {
        self.factors.iter_mut().chain([&mut self.constant])
    }

    fn times(mut self, factor: f64) -> Linear {
        for number in self.numbers() {
            *number *= factor;
        }
        self
    }

    fn plus(mut self, mut other: Linear) -> Linear {
        for (number, added) in self.numbers().zip(other.numbers()) {
            *number += *added;
        }
        self
    }
}

impl Formula {
    /// The most operations in a formula, with those of the derived attributes that it uses written out.
    pub const LONGEST: usize = 4096;

    pub fn evaluate(&self, parts: &[f64]) -> f64 {
        let mut stack: Vec<f64> = Vec::with_capacity(8);
        for operation in &self.0 {
            let mut pop = || stack.pop().unwrap_or(f64::NAN);
            let result = match operation {
                Operation::Part(position) => parts[*position],
                Operation::Constant(constant) => *constant,
                Operation::PointsOf(points) => points.of(pop()),
                Operation::LevelOf(points) => points.level(pop()),
                Operation::Apply(operator) => {
                    let right = pop();
                    defined(operator.apply(pop(), right))
                }
                Operation::Subtract => {
                    let right = pop();
                    subtract(pop(), right)
                }
                Operation::Divide => {
                    let right = pop();
                    divide(pop(), right)
                }
            };
            stack.push(result);
        }
        stack.pop().unwrap_or(f64::NAN)
    }

    /// The formula as a weighted sum of its `parts`, if it is linear.
    pub fn linear(&self, parts: usize) -> Option<Linear> {
        let mut stack: Vec<Linear> = Vec::new();
        for operation in &self.0 {
            let result = match *operation {
                Operation::Part(position) => Linear::part(position, parts),
                Operation::Constant(constant) => Linear {
                    factors: vec![0.0; parts],
                    constant,
                },
                Operation::Apply(Operator::Sum) => stack.pop()?.plus(stack.pop()?),
                Operation::Apply(Operator::Product) => {
                    let (right, left) = (stack.pop()?, stack.pop()?);
                    match right.as_constant() {
                        Some(factor) => left.times(factor),
                        None => right.times(left.as_constant()?),
                    }
                }
                Operation::Divide => {
                    let divisor = stack.pop()?.as_constant()?;
                    stack.pop()?.times(1.0 / divisor)
                }
                _ => return None,
            };
            stack.push(result);
        }
        let mut linear = stack.pop()?;
        let is_plain = linear
            .numbers()
            .all(|number| (0.0..f64::INFINITY).contains(number));
        is_plain.then_some(linear)
    }

    /// Whether its value may be negative.
    pub fn subtracts(&self) -> bool {
        self.0.contains(&Operation::Subtract)
    }
}

/// Infinities that cancel give 0. Any value would keep the formula monotone.
fn defined(value: f64) -> f64 {
    if value.is_nan() { 0.0 } else { value }
}

/// Values that count as equal give exactly 0, so that rounding errors are not shown as digits.
fn subtract(left: f64, right: f64) -> f64 {
    if super::number::compare(left, right).is_eq() {
        0.0
    } else {
        left - right
    }
}

fn divide(dividend: f64, divisor: f64) -> f64 {
    if dividend == 0.0 {
        0.0
    } else if dividend.is_infinite() && divisor.is_infinite() {
        1.0
    } else {
        dividend / divisor
    }
}

#[cfg(test)]
mod tests {
    use super::Operation::{Divide, Part, Subtract};
    use super::*;

    #[test]
    fn division_and_subtraction_are_defined_everywhere() {
        const INF: f64 = f64::INFINITY;
        let quotient = Formula(vec![Part(0), Part(1), Divide]);
        for (parts, wanted) in [
            ([6.0, 3.0], 2.0),
            ([6.0, 0.0], INF),
            ([0.0, 0.0], 0.0),
            ([INF, INF], 1.0),
        ] {
            assert_eq!(quotient.evaluate(&parts), wanted);
        }
        let difference = Formula(vec![Part(0), Part(1), Subtract]);
        for (parts, wanted) in [
            ([1.0, 3.0], -2.0),
            ([INF, INF], 0.0),
            ([0.1 + 0.2, 0.3], 0.0),
            ([1.0, INF], -INF),
        ] {
            assert_eq!(difference.evaluate(&parts), wanted);
        }
    }
}
