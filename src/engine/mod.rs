//! The algorithms. They know nothing of text or files, and see the clock and memory only through a [`Host`].
//!
//! A model becomes a monotone [`Circuit`]. Its modular [`Decomposition`] has plain modules, which are folded bottom-up,
//! and prime modules, whose shared nodes need a BDD or a search. `docs/engine.md` has the glossary, and says which
//! method is chosen when.

mod algebra;
mod at_least;
mod best;
mod birnbaum;
mod bottleneck;
mod bound;
mod budget;
mod circuit;
mod collect;
mod criterion;
mod cut_sets;
mod decomposition;
mod diagram;
mod fronts;
pub(crate) mod harden;
mod host;
mod mean;
mod metric;
mod monte_carlo;
mod order;
mod portfolio;
mod probability;
mod search;
mod set_difference;
#[cfg(test)]
pub(crate) mod testing;
mod time;
mod trace;
mod var;

use std::sync::Arc;

pub(crate) use algebra::Outcome;
pub(crate) use best::{Searching, best};
pub(crate) use budget::{Budget, Limits, Reason, Stop};
pub(crate) use circuit::{Circuit, GoalCircuit};
pub(crate) use collect::{Collector, Front, Scored, Solution, Top};
pub(crate) use criterion::{Bound, Criterion};
pub(crate) use cut_sets::{CutSetFamily, Usage};
pub(crate) use decomposition::Decomposition;
pub(crate) use diagram::Diagrams;
pub(crate) use host::{AddressSpace, Host};
pub(crate) use metric::{Metric, OutOfCarrier};
pub(crate) use monte_carlo::{Estimator, FallbackBudget, Range};
pub(crate) use order::Order;
pub(crate) use portfolio::{Winner, run_portfolio};
pub(crate) use probability::Decisions;
pub(crate) use search::{Search, TimedAttacks};
pub(crate) use set_difference::attacks_only_of;
pub(crate) use time::{
    Curve, Estimate, Event, Quantile, Simulation, TimeAnalysis, TimeSampler, Timed,
};
pub(crate) use var::Var;

/// What the algorithms share: the budget of one query, and the diagrams of all queries so far.
#[derive(Clone)]
pub(crate) struct Engine {
    pub budget: Arc<Budget>,
    pub diagrams: Arc<Diagrams>,
}
