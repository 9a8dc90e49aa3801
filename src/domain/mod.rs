//! What values are, and how they combine: carriers, operators, laws and the built-in domains.

mod builtin;
mod carrier;
mod chance;
mod change;
mod distribution;
mod erlang;
mod formula;
mod laws;
pub(crate) mod number;
mod operator;
mod points;
mod properties;
mod random_time;
mod range;

use std::sync::Arc;

pub(crate) use builtin::BUILT_IN;
pub(crate) use carrier::Carrier;
pub(crate) use chance::Chance;
pub(crate) use change::Change;
pub(crate) use distribution::Distribution;
pub(crate) use formula::{Formula, Linear, Operation};
pub(crate) use laws::{Law, Violation};
pub(crate) use operator::{Evaluated, Expression, Instruction, Operator};
pub(crate) use points::Points;
pub(crate) use properties::Properties;
pub(crate) use random_time::RandomTime;
pub(crate) use range::{End, ValueRange};

/// A step's value as written. Truth values and levels are held as their rank.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Datum {
    Number(f64),
    /// A probability, with the complement that its text gives.
    Chance(Chance),
    Random(RandomTime),
}

impl Datum {
    pub fn number(self) -> Option<f64> {
        match self {
            Datum::Number(number) => Some(number),
            Datum::Chance(chance) => Some(chance.yes),
            Datum::Random(_) => None,
        }
    }

    /// The value as a probability, if it is a number up to 1.
    pub fn chance(self) -> Option<Chance> {
        match self {
            Datum::Chance(chance) => Some(chance),
            Datum::Number(number) if number <= 1.0 => Some(Chance::of(number)),
            Datum::Number(_) | Datum::Random(_) => None,
        }
    }

    pub fn random_time(self) -> RandomTime {
        match self {
            Datum::Number(time) => Distribution::Fixed(time).into(),
            Datum::Chance(chance) => RandomTime::new(chance, Distribution::Fixed(0.0)),
            Datum::Random(time) => time,
        }
    }
}

/// Which of its operands an `or` picks.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Preference {
    Low,
    High,
}

impl Preference {
    pub fn opposite(self) -> Preference {
        match self {
            Preference::Low => Preference::High,
            Preference::High => Preference::Low,
        }
    }

    /// A number that is lower the better `value` is for the attacker.
    pub fn rank(self, value: f64) -> f64 {
        match self {
            Preference::Low => value,
            Preference::High => -value,
        }
    }
}

/// One of the three ways of joining values, for each of which a domain has an operator.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Connective {
    Or,
    And,
    Sand,
}

impl Connective {
    pub fn keyword(self) -> &'static str {
        match self {
            Connective::Or => "or",
            Connective::And => "and",
            Connective::Sand => "sand",
        }
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Domain {
    pub name: String,
    pub carrier: Carrier,
    pub or: Operator,
    pub and: Operator,
    pub sand: Operator,
    pub properties: Properties,
    /// Of its levels, if they have any.
    pub points: Option<Arc<Points>>,
    pub purpose: Purpose,
}

/// What a domain's values are for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// Steps have them, and its operators combine them into an attack's.
    Metric,
    /// What the defender pays: `defence_cost`.
    Price,
    /// It has no operators, and serves impacts and derived attributes.
    Scale,
}

impl Domain {
    pub fn new(
        name: &str,
        carrier: Carrier,
        or: Operator,
        and: Operator,
        sand: Operator,
    ) -> Domain {
        let mut domain = Domain {
            name: name.to_owned(),
            carrier,
            or,
            and,
            sand,
            properties: Properties::default(),
            points: None,
            purpose: Purpose::Metric,
        };
        domain.properties = Properties::of(&domain);
        domain
    }

    /// A domain without operators. For a derived attribute, `preference` says which numbers the attacker prefers.
    pub fn scale(
        name: &str,
        carrier: Carrier,
        points: Option<Arc<Points>>,
        preference: Option<Preference>,
    ) -> Domain {
        Domain {
            name: name.to_owned(),
            carrier,
            or: Operator::Min,
            and: Operator::Min,
            sand: Operator::Min,
            properties: Properties {
                preference,
                ..Properties::default()
            },
            points,
            purpose: Purpose::Scale,
        }
    }

    /// The points by which a derived number is shown as a level, if it is.
    pub fn banding(&self) -> Option<&Arc<Points>> {
        self.points
            .as_ref()
            .filter(|_| self.purpose == Purpose::Scale)
    }

    /// A computed value as it is shown and compared: itself, or the rank of its level on a scale.
    pub fn banded(&self, value: f64) -> f64 {
        self.banding().map_or(value, |points| points.level(value))
    }

    /// Which shown values the attacker prefers. A scale may list its levels in descending order of points.
    pub fn shown_preference(&self) -> Option<Preference> {
        let preference = self.properties.preference?;
        let is_reversed = self.banding().is_some_and(|points| !points.are_rising());
        Some(if is_reversed {
            preference.opposite()
        } else {
            preference
        })
    }

    pub fn operator(&self, connective: Connective) -> &Operator {
        match connective {
            Connective::Or => &self.or,
            Connective::And => &self.and,
            Connective::Sand => &self.sand,
        }
    }

    /// What "no attack" counts as in an assertion: the attacker's worst value, or for levels one past it. Where `or`
    /// picks no operand, it is the value that `or` ignores, if there is one.
    pub fn without_attack(&self) -> Option<f64> {
        let Some(preference) = self.shown_preference() else {
            return self.properties.ignored_by_or;
        };
        Some(match (&self.carrier, preference) {
            (Carrier::Levels(levels), Preference::Low) => levels.len() as f64,
            (Carrier::Levels(_), Preference::High) => -1.0,
            (Carrier::Bool | Carrier::Probability, Preference::Low) => 1.0,
            (Carrier::Number | Carrier::Signed | Carrier::Duration, Preference::Low) => {
                f64::INFINITY
            }
            (Carrier::Signed, Preference::High) => f64::NEG_INFINITY,
            (_, Preference::High) => 0.0,
        })
    }

    /// Whether its values are times: the least counts, the longest of parallel ones, and the sum of a sequence.
    pub fn is_time(&self) -> bool {
        self.carrier == Carrier::Number
            && self.properties.preference == Some(Preference::Low)
            && self.properties.and_picks_worse
            && self.sand == Operator::Sum
    }

    /// Whether a value says how well something works, as in `max_probability` and `feasible`. A defence that has less
    /// than the best value may fail.
    pub fn is_about_success(&self) -> bool {
        let conjunction = match self.carrier {
            Carrier::Probability => Operator::Product,
            Carrier::Bool => Operator::Min,
            _ => return false,
        };
        self.or == Operator::Max && self.and == conjunction && self.sand == conjunction
    }
}
