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

const MIN_COST: BuiltIn = BuiltIn {
    name: "min_cost",
    carrier: Carrier::Number,
    or: Min,
    and: Sum,
    sand: Sum,
};

const MIN_TIME: BuiltIn = BuiltIn {
    name: "min_time",
    carrier: Carrier::Number,
    or: Min,
    and: Max,
    sand: Sum,
};

const MAX_PROBABILITY: BuiltIn = BuiltIn {
    name: "max_probability",
    carrier: Carrier::Probability,
    or: Max,
    and: Product,
    sand: Product,
};

/// The domain of the defender's prices.
const DEFENCE_COST: &str = "defence_cost";

pub(crate) static BUILT_IN: [BuiltIn; 10] = [
    MIN_COST,
    MIN_TIME,
    BuiltIn {
        name: "min_time_sequential",
        carrier: Carrier::Number,
        or: Min,
        and: Sum,
        sand: Sum,
    },
    BuiltIn {
        name: "min_skill",
        carrier: Carrier::Number,
        or: Min,
        and: Max,
        sand: Max,
    },
    BuiltIn {
        name: "max_challenge",
        carrier: Carrier::Number,
        or: Max,
        and: Max,
        sand: Max,
    },
    BuiltIn {
        name: "max_damage",
        carrier: Carrier::Number,
        or: Max,
        and: Sum,
        sand: Sum,
    },
    MAX_PROBABILITY,
    BuiltIn {
        name: "feasible",
        carrier: Carrier::Bool,
        or: Max,
        and: Min,
        sand: Min,
    },
    BuiltIn {
        name: "duration",
        carrier: Carrier::Duration,
        or: Min,
        and: Max,
        sand: Sum,
    },
    BuiltIn {
        name: DEFENCE_COST,
        ..MIN_COST
    },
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
