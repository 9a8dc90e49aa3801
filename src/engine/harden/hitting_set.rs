//! The implicit hitting set method for the Pareto front of purchases.
//!
//! The attacker's best reply to one purchase also works against many others. Add defences for as long as it still
//! works. The remaining defences form a *cut*: every safer purchase contains one of them. If the cheapest attack picks
//! a lock, the cut is {a better lock, a guard}, and window bars need no branch yet. The next purchase to try is the
//! cheapest that hits all cuts. Cuts stay valid along the front, so one best-first search finds all its points.
//!
//! Moreno-Centeno and Karp, "The Implicit Hitting Set Approach to Solve Combinatorial Optimization Problems with an
//! Application to Multigenome Alignment".

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ordered_float::OrderedFloat;

use super::{Choice, Purchase, Purchases, Unfinished, all_of, price_of};
use crate::engine::{Budget, Stop};

/// How many recent attacks the repair heuristic tries before the best reply is computed.
const MAX_REPAIRS: usize = 150;

/// The attacker's side of the search.
pub(crate) trait Opponent {
    /// The attacker's result after a purchase.
    type Remaining: Clone;
    /// The attacks that achieve that result.
    type Witness;
    type Error;

    /// The best reply, or any reply that shows that `bought` is no safer than `to_beat`.
    fn reply(
        &mut self,
        bought: &Choice,
        to_beat: Option<&Self::Remaining>,
    ) -> Result<Reply<Self::Remaining, Self::Witness>, Self::Error>;

    /// Whether the witness shows that `bought` is no safer than `to_beat`.
    fn refutes(&self, witness: &Self::Witness, bought: &Choice, to_beat: &Self::Remaining) -> bool;

    /// Repair heuristic: tries to turn the witness into one that refutes `bought`.
    fn repair(
        &self,
        _witness: &Self::Witness,
        _bought: &Choice,
        _to_beat: &Self::Remaining,
    ) -> Option<Self::Witness> {
        None
    }

    fn is_safer(&self, a: &Self::Remaining, b: &Self::Remaining) -> bool;

    /// Whether more defences never help the attacker. Otherwise a witness is only valid for supersets of the purchase
    /// that it replied to.
    fn is_monotone(&self) -> bool;

    /// Returns the limit behind an error, or the error itself if it is not about a limit.
    fn limit(error: Self::Error) -> Result<Stop, Self::Error>;
}

pub(crate) struct Reply<R, W> {
    pub remaining: R,
    pub witness: W,
}

/// A choice of defences, and all its extensions that avoid `ruled_out`.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Branch {
    /// A lower bound on the price of an extension that hits all cuts.
    least_price: OrderedFloat<f64>,
    /// Breaks ties in favour of the branch that has bought more, which is closer to a solution.
    price: Reverse<OrderedFloat<f64>>,
    bought: Choice,
    ruled_out: Choice,
}

struct Search<'a, O: Opponent> {
    budget: &'a Budget,
    prices: &'a [f64],
    opponent: &'a mut O,
    cheapest_first: Vec<usize>,
    branches: BinaryHeap<Reverse<Branch>>,
    /// Smallest first.
    cuts: Vec<Choice>,
    witnesses: Vec<O::Witness>,
    /// Each is safer than the one before.
    purchases: Vec<Purchase<O::Remaining>>,
    /// The least price of the current branch.
    reached: f64,
}

/// Each purchase in the result is safer than the one before, but may have the same price.
pub(crate) fn by_hitting_set<O: Opponent<Error: From<Stop>>>(
    budget: &Budget,
    prices: &[f64],
    opponent: &mut O,
) -> Result<Purchases<O::Remaining>, O::Error> {
    let mut cheapest_first: Vec<usize> = (0..prices.len()).collect();
    cheapest_first.sort_by_key(|&defence| OrderedFloat(prices[defence]));
    let mut search = Search {
        budget,
        prices,
        opponent,
        cheapest_first,
        branches: BinaryHeap::new(),
        cuts: Vec::new(),
        witnesses: Vec::new(),
        purchases: Vec::new(),
        reached: 0.0,
    };
    let unfinished = match search.run() {
        Ok(()) => None,
        Err(error) => Some(Unfinished {
            stop: O::limit(error)?,
            price: search.reached,
        }),
    };
    Ok(Purchases::new(search.purchases, unfinished))
}

impl<O: Opponent<Error: From<Stop>>> Search<'_, O> {
    fn run(&mut self) -> Result<(), O::Error> {
        let nothing = Choice::with_capacity(self.prices.len());
        self.add_branch(nothing.clone(), nothing, 0.0);
        let mut safest = None;
        if self.opponent.is_monotone() && !self.prices.is_empty() {
            safest = Some(
                self.opponent
                    .reply(&all_of(self.prices.len()), None)?
                    .remaining,
            );
        }
        while let Some(Reverse(branch)) = self.branches.pop() {
            self.reached = branch.least_price.0;
            self.budget.spend(20 + 4 * self.cuts.len())?;
            self.explore(branch)?;
            if let (Some(safest), Some(last)) = (&safest, self.purchases.last())
                && !self.opponent.is_safer(safest, &last.remaining)
            {
                break;
            }
        }
        Ok(())
    }

    fn add_branch(&mut self, bought: Choice, ruled_out: Choice, least_price: f64) {
        let price = price_of(&bought, self.prices);
        let least_price = OrderedFloat(least_price.max(price));
        self.branches.push(Reverse(Branch {
            least_price,
            price: Reverse(OrderedFloat(price)),
            bought,
            ruled_out,
        }));
    }

    fn explore(&mut self, branch: Branch) -> Result<(), O::Error> {
        let Some(cut_bound) = self.cut_bound(&branch) else {
            return Ok(());
        };
        let least_price = branch.price.0.0 + cut_bound.further_price;
        match cut_bound.narrowest_cut {
            Some(_) if least_price > branch.least_price.0 => {
                self.add_branch(branch.bought, branch.ruled_out, least_price)
            }
            Some(cut) => self.split(branch, &cut),
            None => {
                let cut = self.new_cut(&branch.bought)?;
                self.budget
                    .begin("searching the choices of defences", "choices waiting");
                self.budget.grown_to(self.branches.len());
                if self.opponent.is_monotone() {
                    let size = cut.count_ones(..);
                    let position = self
                        .cuts
                        .partition_point(|other| other.count_ones(..) <= size);
                    self.cuts.insert(position, cut.clone());
                }
                self.split(branch, &cut);
            }
        }
        Ok(())
    }

    /// A branch for each open defence of the cut. Each rules out the defences of the branches before it.
    fn split(&mut self, mut branch: Branch, cut: &Choice) {
        for position in 0..self.cheapest_first.len() {
            let defence = self.cheapest_first[position];
            if cut[defence] && !branch.ruled_out[defence] {
                let mut bought = branch.bought.clone();
                bought.insert(defence);
                self.add_branch(bought, branch.ruled_out.clone(), branch.least_price.0);
                branch.ruled_out.insert(defence);
            }
        }
    }

    /// Returns `None` if some cut can no longer be hit.
    ///
    /// This is dual ascent. Each open cut is charged the lowest remaining price among its defences, and that amount is
    /// subtracted from all of them. No defence pays more than its price, so the sum of the charges is a lower bound.
    fn cut_bound(&self, branch: &Branch) -> Option<CutBound> {
        let mut left = self.prices.to_vec();
        let mut further_price = 0.0;
        let mut narrowest: Option<(usize, &Choice)> = None;
        for cut in &self.cuts {
            if !cut.is_disjoint(&branch.bought) {
                continue;
            }
            let open = || cut.difference(&branch.ruled_out);
            let charge = open().map(|defence| left[defence]).reduce(f64::min)?;
            further_price += charge;
            if charge > 0.0 && charge.is_finite() {
                for defence in open() {
                    left[defence] -= charge;
                }
            }
            let width = cut.difference_count(&branch.ruled_out);
            if narrowest.is_none_or(|(least, _)| width < least) {
                narrowest = Some((width, cut));
            }
        }
        Some(CutBound {
            further_price,
            narrowest_cut: narrowest.map(|(_, cut)| cut.clone()),
        })
    }

    /// Finds a cut that `bought` misses, from a known attack if possible, and otherwise from the best reply.
    fn new_cut(&mut self, bought: &Choice) -> Result<Choice, O::Error> {
        if let Some(to_beat) = self.purchases.last().map(|last| last.remaining.clone())
            && let Some(witness) = self.known_witness(bought, &to_beat)?
        {
            return Ok(self.cut_of(witness, bought, &to_beat)?);
        }
        let to_beat = self.purchases.last().map(|last| &last.remaining);
        let Reply { remaining, witness } = self.opponent.reply(bought, to_beat)?;
        let to_beat = match self.purchases.last() {
            Some(last) if !self.opponent.is_safer(&remaining, &last.remaining) => {
                last.remaining.clone()
            }
            _ => {
                self.purchases
                    .push(Purchase::of(bought, self.prices, remaining.clone()));
                remaining
            }
        };
        if !self.opponent.is_monotone() {
            self.witnesses.clear();
        }
        self.witnesses.push(witness);
        Ok(self.cut_of(self.witnesses.len() - 1, bought, &to_beat)?)
    }

    /// The index of a witness that refutes `bought`, possibly after repair.
    fn known_witness(
        &mut self,
        bought: &Choice,
        to_beat: &O::Remaining,
    ) -> Result<Option<usize>, Stop> {
        if !self.opponent.is_monotone() {
            return Ok(None);
        }
        for (position, witness) in self.witnesses.iter().enumerate().rev() {
            self.budget.spend(100)?;
            if self.opponent.refutes(witness, bought, to_beat) {
                return Ok(Some(position));
            }
        }
        for position in (0..self.witnesses.len()).rev().take(MAX_REPAIRS) {
            if let Some(repaired) = self.repair(position, bought, to_beat)? {
                return Ok(Some(repaired));
            }
        }
        Ok(None)
    }

    fn repair(
        &mut self,
        witness: usize,
        bought: &Choice,
        to_beat: &O::Remaining,
    ) -> Result<Option<usize>, Stop> {
        self.budget.spend(5000)?;
        let Some(repaired) = self
            .opponent
            .repair(&self.witnesses[witness], bought, to_beat)
        else {
            return Ok(None);
        };
        self.witnesses.push(repaired);
        Ok(Some(self.witnesses.len() - 1))
    }

    /// Adds the cheap defences first, so that the cut keeps the expensive ones. A defence that blocks the witness also
    /// stays out of the cut if the witness can be repaired.
    fn cut_of(
        &mut self,
        mut witness: usize,
        bought: &Choice,
        to_beat: &O::Remaining,
    ) -> Result<Choice, Stop> {
        let mut harmless = bought.clone();
        for position in 0..self.cheapest_first.len() {
            let defence = self.cheapest_first[position];
            self.budget.spend(100)?;
            if harmless.put(defence)
                || self
                    .opponent
                    .refutes(&self.witnesses[witness], &harmless, to_beat)
            {
                continue;
            }
            match self.repair(witness, &harmless, to_beat)? {
                Some(repaired) => witness = repaired,
                None => harmless.remove(defence),
            }
        }
        harmless.toggle_range(..);
        Ok(harmless)
    }
}

/// What the cuts that a branch has not hit yet imply for it.
struct CutBound {
    further_price: f64,
    narrowest_cut: Option<Choice>,
}
