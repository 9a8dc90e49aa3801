//! The algorithms. They know nothing of text or files, and see the clock and memory only through a [`Host`].
//!
//! A model becomes a monotone [`Circuit`]. A [`Plan`] splits that into independent modules: plain gates, which are
//! folded bottom-up, and prime modules, whose shared nodes call for a decision diagram or a search.
//! `docs/engine.md` has the glossary, and says which method is chosen when.

mod algebra;
mod at_least;
mod best;
mod birnbaum;
mod bottleneck;
mod budget;
mod chance;
mod circuit;
mod collect;
mod criterion;
mod diagram;
mod family;
mod fronts;
pub(crate) mod harden;
mod host;
mod metric;
mod novelty;
mod optimism;
mod order;
mod plan;
mod probability;
mod race;
mod search;
#[cfg(test)]
mod testing;
mod time;
mod trace;
mod var;

use std::sync::Arc;

pub(crate) use algebra::Outcome;
pub(crate) use best::{Searching, best};
pub(crate) use budget::{Budget, Limits, Reason, Stop};
pub(crate) use chance::{Estimator, Overtime};
pub(crate) use circuit::Circuit;
pub(crate) use collect::{Collector, Front, Scored, Solution, Top};
pub(crate) use criterion::{Bound, Criterion};
pub(crate) use diagram::Diagrams;
pub(crate) use family::{Family, Usage};
pub(crate) use host::{AddressSpace, Host};
pub(crate) use metric::{Escape, Metric};
pub(crate) use novelty::attacks_only_of;
pub(crate) use order::Order;
pub(crate) use plan::Plan;
pub(crate) use probability::Decisions;
pub(crate) use race::{Winner, race};
pub(crate) use search::Search;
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
