//! Which defences to buy: the Pareto front of their price against the attacker's result.
//!
//! `modules` combines the fronts of independent modules. `hitting_set` applies when single attacks decide the result,
//! and `branch_and_bound` when every defence has a small effect, as with a probability.

mod branch_and_bound;
mod hitting_set;
mod modules;
mod repair;

pub(crate) use branch_and_bound::{LANES, by_branch_and_bound};
pub(crate) use fixedbitset::FixedBitSet as Choice;
pub(crate) use hitting_set::{Opponent, Reply, by_hitting_set};
pub(crate) use modules::{ModuleFront, by_modules, is_safer};
use ordered_float::OrderedFloat;
pub(crate) use repair::RepairHeuristic;

use super::Stop;
use crate::domain::number;

/// A choice of defences, given by their indices, and the attacker's result against it.
#[derive(Debug, Clone)]
pub(crate) struct Purchase<T> {
    pub price: f64,
    pub defences: Vec<usize>,
    pub remaining: T,
}

/// The undominated purchases, cheapest first.
pub(crate) struct Purchases<T> {
    pub front: Vec<Purchase<T>>,
    /// Set if a limit was reached. `front` then has only the proven points.
    pub unfinished: Option<Unfinished>,
}

pub(crate) struct Unfinished {
    pub stop: Stop,
    /// All choices that cost less have been considered.
    pub price: f64,
}

impl<T> Purchase<T> {
    fn of(choice: &Choice, prices: &[f64], remaining: T) -> Purchase<T> {
        Purchase {
            price: price_of(choice, prices),
            defences: choice.ones().collect(),
            remaining,
        }
    }
}

impl<T> Purchases<T> {
    fn new(mut front: Vec<Purchase<T>>, unfinished: Option<Unfinished>) -> Purchases<T> {
        if let Some(unfinished) = &unfinished {
            front.retain(|purchase| number::compare(purchase.price, unfinished.price).is_lt());
        }
        Purchases { front, unfinished }
    }
}

fn price_of(choice: &Choice, prices: &[f64]) -> f64 {
    choice
        .ones()
        .fold(0.0, |sum, defence| sum + prices[defence])
}

fn all_of(defences: usize) -> Choice {
    let mut choice = Choice::with_capacity(defences);
    choice.insert_range(..);
    choice
}

/// Keeps each purchase that is safer than all cheaper ones. On a tie, the one with fewer defences is kept.
pub(crate) fn undominated<T>(
    mut purchases: Vec<Purchase<T>>,
    is_safer: impl Fn(&T, &T) -> bool,
) -> Vec<Purchase<T>> {
    purchases.sort_by_key(|purchase| (OrderedFloat(purchase.price), purchase.defences.len()));
    let mut front: Vec<Purchase<T>> = Vec::new();
    for purchase in purchases {
        if front
            .last()
            .is_none_or(|last| is_safer(&purchase.remaining, &last.remaining))
        {
            front.pop_if(|last| number::compare(last.price, purchase.price).is_eq());
            front.push(purchase);
        }
    }
    front
}
