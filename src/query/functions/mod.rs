//! The functions of the query language. Binding, completion and help all read the one table here.

mod attacks;
mod best_attack;
mod birnbaum;
mod blocked_in_turn;
mod chokepoints;
mod count;
mod defend;
mod exposure;
mod harden;
mod importance;
mod metric;
mod over_time;
mod pareto;
mod probability;
mod risk;
mod sensitivity;
mod succeeds;
mod top;

pub(super) use count::Count;
pub(super) use defend::Defend;
pub(super) use metric::{metric, points};
pub(super) use over_time::OverTime;
pub(super) use probability::probability;
pub(super) use risk::register;

use super::arguments::Function;

pub(crate) const FUNCTIONS: &[Function] = &[
    top::FUNCTION,
    pareto::FUNCTION,
    attacks::FUNCTION,
    count::FUNCTION,
    chokepoints::FUNCTION,
    probability::FUNCTION,
    risk::FUNCTION,
    defend::FUNCTION,
    harden::FUNCTION,
    importance::FUNCTION,
    birnbaum::FUNCTION,
    sensitivity::FUNCTION,
    succeeds::FUNCTION,
];
