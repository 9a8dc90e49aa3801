//! Which defences to buy: the front of their price against what is left to the attacker.
//!
//! `modules` combines the fronts of independent parts. `cuts` searches a whole in which some attacks bear out what is
//! left, and `bounding` one in which every defence counts for a little, as with a probability.

mod branch_and_bound;
mod hitting_set;
mod modules;
mod repair;

pub(crate) use branch_and_bound::{LANES, by_bounding};
pub(crate) use fixedbitset::FixedBitSet as Choice;
pub(crate) use hitting_set::{Opponent, Reply, by_cuts};
pub(crate) use modules::{ModuleFront, by_modules, is_safer};
use ordered_float::OrderedFloat;
pub(crate) use repair::RepairHeuristic;

use super::Stop;
use crate::domain::number;

/// A choice of defences, each by its position in a list, and what it leaves.
#[derive(Debug, Clone)]
pub(crate) struct Purchase<T> {
    pub price: f64,
    pub defences: Vec<usize>,
    pub remaining: T,
}

/// The undominated purchases, cheapest first.
pub(crate) struct Purchases<T> {
    pub front: Vec<Purchase<T>>,
    /// Set if a limit was reached. The front is then the part that is proven.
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
    let mut price = 0.0;
    for defence in choice.ones() {
        price += prices[defence];
    }
    price
}

fn all_of(defences: usize) -> Choice {
    let mut choice = Choice::with_capacity(defences);
    choice.insert_range(..);
    choice
}

/// Keeps each purchase that is safer than all cheaper ones. Of equals, the one with fewer defences stays.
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
