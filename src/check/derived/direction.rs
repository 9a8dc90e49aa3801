//! Checks that an expression never gets better for the attacker as one of its attributes gets worse. Only then does
//! the best attack lie on the Pareto front of those attributes.

use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::domain::Preference;
use crate::syntax::File;
use crate::syntax::ast::Arithmetic;

/// What joins two operands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum BinaryOperator {
    Sign(Arithmetic),
    /// `min` or `max`
    Extreme,
}

impl BinaryOperator {
    /// Whether the result falls as the right operand rises.
    fn reverses(self) -> bool {
        matches!(
            self,
            BinaryOperator::Sign(Arithmetic::Subtract | Arithmetic::Divide)
        )
    }

    /// Whether a negative operand would reverse the other's direction.
    fn scales(self) -> bool {
        matches!(
            self,
            BinaryOperator::Sign(Arithmetic::Multiply | Arithmetic::Divide)
        )
    }
}

/// Which way the attacker wants an operand, and the name of an attribute in it that says so.
#[derive(Clone, Copy)]
struct Direction {
    preference: Preference,
    attribute: Span,
    /// Whether a `-` or a `/` has reversed the attribute's own direction.
    is_reversed: bool,
}

impl Direction {
    fn reversed(self) -> Direction {
        Direction {
            preference: self.preference.opposite(),
            is_reversed: !self.is_reversed,
            ..self
        }
    }

    fn label(self) -> String {
        let word = |preference: Preference| match preference {
            Preference::Low => "low",
            Preference::High => "high",
        };
        if !self.is_reversed {
            return format!("the attacker wants this {}", word(self.preference));
        }
        format!(
            "the attacker wants this {}, and therefore wants this operand {}",
            word(self.preference.opposite()),
            word(self.preference)
        )
    }
}

#[derive(Clone, Copy, Default)]
struct Operand {
    /// None for a constant.
    direction: Option<Direction>,
    /// A `-` in it, or the name of an attribute that has one.
    minus: Option<Span>,
}

/// Follows an expression in postfix order.
pub(super) struct Directions<'a> {
    file: &'a File,
    /// The name of the attribute that is being derived.
    name: Span,
    stack: Vec<Operand>,
}

impl<'a> Directions<'a> {
    pub fn new(file: &'a File, name: Span) -> Self {
        Directions {
            file,
            name,
            stack: Vec::new(),
        }
    }

    pub fn push_constant(&mut self) {
        self.stack.push(Operand::default());
    }

    pub fn push_attribute(&mut self, name: Span, preference: Preference, subtracts: bool) {
        self.stack.push(Operand {
            direction: Some(Direction {
                preference,
                attribute: name,
                is_reversed: false,
            }),
            minus: subtracts.then_some(name),
        });
    }

    /// Joins the two latest operands by what is written at `sign`.
    pub fn join(&mut self, operator: BinaryOperator, sign: Span) -> Result<(), Diagnostic> {
        let right = self.stack.pop().unwrap_or_default();
        let left = self.stack.pop().unwrap_or_default();
        let mut minus = left.minus.or(right.minus);
        if let Some(minus) = minus
            && operator.scales()
        {
            return Err(self.may_be_negative(sign, minus));
        }
        if operator == BinaryOperator::Sign(Arithmetic::Subtract) {
            minus = Some(sign);
        }
        if let (Some(left), Some(right)) = (left.direction, right.direction) {
            let differ = left.preference != right.preference;
            if differ != operator.reverses() {
                return Err(self.conflict(operator, sign, left, right));
            }
        }
        let from_right = if operator.reverses() {
            right.direction.map(Direction::reversed)
        } else {
            right.direction
        };
        self.stack.push(Operand {
            direction: left.direction.or(from_right),
            minus,
        });
        Ok(())
    }

    /// None if the expression is a constant.
    pub fn of_whole(&self) -> Option<Preference> {
        Some(self.stack.last()?.direction?.preference)
    }

    fn conflict(
        &self,
        operator: BinaryOperator,
        sign: Span,
        left: Direction,
        right: Direction,
    ) -> Diagnostic {
        let file = self.file;
        let [name, first, second] =
            [self.name, left.attribute, right.attribute].map(|span| quoted(file.text(span)));
        let message = if first == second {
            format!("in {name}, {first} is used in two opposite directions")
        } else {
            format!("in {name}, {first} and {second} work in opposite directions")
        };
        let way = if operator.reverses() {
            "opposite directions"
        } else {
            "the same direction"
        };
        let advice = match operator {
            BinaryOperator::Sign(Arithmetic::Add) => "subtract one from the other",
            BinaryOperator::Sign(Arithmetic::Subtract) => "add them",
            BinaryOperator::Sign(Arithmetic::Multiply) => "divide one by the other",
            BinaryOperator::Sign(Arithmetic::Divide) => "multiply them",
            BinaryOperator::Extreme => "invert one of them, as in `1 / x`",
        };
        Diagnostic::error(Code::DomainLaw, message)
            .at(file.at(sign), format!("the attacker must want these two operands to move in {way}"))
            .also(file.at(left.attribute), left.label())
            .also(file.at(right.attribute), right.label())
            .with_help(format!(
                "neither a low nor a high {name} would mean a better attack; {advice}, or compare them with `pareto`"
            ))
    }

    fn may_be_negative(&self, sign: Span, minus: Span) -> Diagnostic {
        let file = self.file;
        let message = format!(
            "in {}, the result of a subtraction is an operand of {}",
            quoted(file.text(self.name)),
            quoted(file.text(sign))
        );
        let label = match file.text(minus) {
            "-" => "this may give a negative number",
            _ => "this is derived with a `-`",
        };
        Diagnostic::error(Code::DomainLaw, message)
            .at(
                file.at(sign),
                "a negative operand would reverse the effect of the other operand",
            )
            .also(file.at(minus), label)
            .with_help("subtract last: write `2 * a - 2 * b` instead of `2 * (a - b)`")
    }
}
