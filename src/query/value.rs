//! A value as it is given out.

use std::fmt;

use crate::domain::{Carrier, Domain, number};

/// One value in an answer.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// A number, rounded to 12 significant digits. It may be infinite.
    Number(f64),
    /// A truth value.
    Bool(bool),
    /// A level of a user's domain, by its name.
    Level(String),
    /// A count in decimal digits, since it may not fit any machine integer.
    Count(String),
}

impl Value {
    /// The number, if it is one.
    pub fn as_number(&self) -> Option<f64> {
        match self {
            Value::Number(number) => Some(*number),
            Value::Bool(_) | Value::Level(_) | Value::Count(_) => None,
        }
    }

    pub(crate) fn number(value: f64) -> Value {
        Value::Number(number::rounded(value))
    }

    /// A value that was computed in `domain`, on whose scale it may be a level.
    pub(crate) fn shown(domain: &Domain, value: f64) -> Value {
        Value::of(&domain.carrier, domain.banded(value))
    }

    pub(crate) fn of(carrier: &Carrier, value: f64) -> Value {
        match carrier {
            Carrier::Bool => Value::Bool(value >= 0.5),
            Carrier::Levels(_) => Value::Level(carrier.show(value)),
            _ => Value::number(value),
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Number(value) => out.write_str(&number::show(*value)),
            Value::Bool(truth) => truth.fmt(out),
            Value::Level(text) | Value::Count(text) => out.write_str(text),
        }
    }
}
