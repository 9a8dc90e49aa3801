//! The domains that need no declaration.

use super::Operator::{Max, Min, Product, Sum};
use super::{Carrier, Domain, Operator, Purpose};

/// A domain that every model can use. Its laws are not tested until one does.
#[derive(Debug, Clone)]
pub(crate) struct BuiltIn {
    pub name: &'static str,
    pub carrier: Carrier,
    pub or: Operator,
    pub and: Operator,
    pub sand: Operator,
}

const fn domain(
    name: &'static str,
    carrier: Carrier,
    or: Operator,
    and: Operator,
    sand: Operator,
) -> BuiltIn {
    BuiltIn {
        name,
        carrier,
        or,
        and,
        sand,
    }
}

const MIN_COST: BuiltIn = domain("min_cost", Carrier::Number, Min, Sum, Sum);
const MIN_TIME: BuiltIn = domain("min_time", Carrier::Number, Min, Max, Sum);
const MAX_PROBABILITY: BuiltIn = domain(
    "max_probability",
    Carrier::Probability,
    Max,
    Product,
    Product,
);

/// The domain of the defender's prices.
const DEFENCE_COST: &str = "defence_cost";

pub(crate) static BUILT_IN: [BuiltIn; 10] = [
    MIN_COST,
    MIN_TIME,
    domain("min_time_sequential", Carrier::Number, Min, Sum, Sum),
    domain("min_skill", Carrier::Number, Min, Max, Max),
    domain("max_challenge", Carrier::Number, Max, Max, Max),
    domain("max_damage", Carrier::Number, Max, Sum, Sum),
    MAX_PROBABILITY,
    domain("feasible", Carrier::Bool, Max, Min, Min),
    domain("duration", Carrier::Duration, Min, Max, Sum),
    domain(DEFENCE_COST, Carrier::Number, Min, Sum, Sum),
];

impl From<BuiltIn> for Domain {
    fn from(own: BuiltIn) -> Domain {
        let mut domain = Domain::new(own.name, own.carrier, own.or, own.and, own.sand);
        if own.name == DEFENCE_COST {
            domain.purpose = Purpose::Price;
        }
        domain
    }
}

impl Domain {
    pub fn built_in(name: &str) -> Option<Domain> {
        let name = if name == "defense_cost" {
            DEFENCE_COST
        } else {
            name
        };
        let built_in = BUILT_IN.iter().find(|domain| domain.name == name)?;
        Some(built_in.clone().into())
    }

    /// `min_cost`, for adding up prices whatever their own domain is.
    pub fn least_sum() -> Domain {
        MIN_COST.into()
    }

    /// `min_time`, for the times drawn from durations.
    pub fn least_time() -> Domain {
        MIN_TIME.into()
    }

    /// `max_probability`, for the probabilities that durations give at one time.
    pub fn likeliest() -> Domain {
        MAX_PROBABILITY.into()
    }
}
