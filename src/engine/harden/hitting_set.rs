//! The front of purchases as an implicit hitting set.
//!
//! The attacker's best reply to a purchase survives many other purchases too. Adding defences for as long as it does
//! leaves a *cut*: the others, of which any safer purchase has one. If the cheapest attack picks a lock, the cut is
//! {a better lock, a guard}, and window bars need no branch yet. The next purchase to try is the cheapest that meets
//! all cuts. A cut stays valid along the whole front, so one best-first search serves all its points.
//!
//! Moreno-Centeno and Karp, "The Implicit Hitting Set Approach to Solve Combinatorial Optimization Problems with an
//! Application to Multigenome Alignment".

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ordered_float::OrderedFloat;

use super::{Choice, Purchase, Purchases, Unfinished, all_of, price_of};
use crate::engine::{Budget, Stop};

/// This many of the latest attacks are mended before the attacker's best reply is sought.
const MOST_MENDED: usize = 150;

/// The attacker's side of the search.
pub(crate) trait Opponent {
    /// What a purchase leaves.
    type Remaining: Clone;
    /// The attacks that bear that out.
    type Witness;
    type Error;

    /// The best reply, or any that shows `bought` to be no safer than `record`.
    fn reply(
        &mut self,
        bought: &Choice,
        record: Option<&Self::Remaining>,
    ) -> Result<Reply<Self::Remaining, Self::Witness>, Self::Error>;

    /// Whether the attacks alone show that `bought` is no safer than `record`.
    fn refutes(&self, witness: &Self::Witness, bought: &Choice, record: &Self::Remaining) -> bool;

    /// Attacks like these that refute `bought`, if they are quick to find.
    fn mend(
        &self,
        _witness: &Self::Witness,
        _bought: &Choice,
        _record: &Self::Remaining,
    ) -> Option<Self::Witness> {
        None
    }

    fn is_safer(&self, a: &Self::Remaining, b: &Self::Remaining) -> bool;

    /// Whether more defences never help the attacker. If they can, a witness speaks only of purchases that add to the
    /// one that it replied to.
    fn is_monotone(&self) -> bool;

    /// The limit that an error stands for, if it is one.
    fn limit(error: Self::Error) -> Result<Stop, Self::Error>;
}

pub(crate) struct Reply<R, W> {
    pub remaining: R,
    pub witness: W,
}

/// A choice of defences, and all that extend it without those that are ruled out.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Branch {
    /// None of them that meets all cuts costs less.
    least_price: OrderedFloat<f64>,
    /// Of two that are as promising, the one that has bought more is nearer to an answer.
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
    /// The least price of the branch at hand.
    reached: f64,
}

/// Each purchase is safer than the one before, which it may cost as much as.
pub(crate) fn by_cuts<O: Opponent<Error: From<Stop>>>(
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
        let Some(outlook) = self.outlook(&branch) else {
            return Ok(());
        };
        let least_price = branch.price.0.0 + outlook.further_price;
        match outlook.narrowest_cut {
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

    /// None if some cut cannot be met any more.
    ///
    /// Each unmet cut in turn is charged the least price that is left among its defences, which all then lose that
    /// much. No defence is charged more than its price, so the charges add up to a lower bound.
    fn outlook(&self, branch: &Branch) -> Option<Case> {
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
        Some(Case {
            further_price,
            narrowest_cut: narrowest.map(|(_, cut)| cut.clone()),
        })
    }

    /// A cut that `bought` does not meet, from an attack that is known or else from the attacker's best reply.
    fn new_cut(&mut self, bought: &Choice) -> Result<Choice, O::Error> {
        if let Some(record) = self.purchases.last().map(|last| last.remaining.clone())
            && let Some(witness) = self.known_witness(bought, &record)?
        {
            return Ok(self.cut_of(witness, bought, &record)?);
        }
        let record = self.purchases.last().map(|last| &last.remaining);
        let Reply { remaining, witness } = self.opponent.reply(bought, record)?;
        let record = match self.purchases.last() {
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
        Ok(self.cut_of(self.witnesses.len() - 1, bought, &record)?)
    }

    /// The position of a witness that refutes `bought`, as it is or once it is mended.
    fn known_witness(
        &mut self,
        bought: &Choice,
        record: &O::Remaining,
    ) -> Result<Option<usize>, Stop> {
        if !self.opponent.is_monotone() {
            return Ok(None);
        }
        for (position, witness) in self.witnesses.iter().enumerate().rev() {
            self.budget.spend(100)?;
            if self.opponent.refutes(witness, bought, record) {
                return Ok(Some(position));
            }
        }
        for position in (0..self.witnesses.len()).rev().take(MOST_MENDED) {
            if let Some(mended) = self.mend(position, bought, record)? {
                return Ok(Some(mended));
            }
        }
        Ok(None)
    }

    fn mend(
        &mut self,
        witness: usize,
        bought: &Choice,
        record: &O::Remaining,
    ) -> Result<Option<usize>, Stop> {
        self.budget.spend(5000)?;
        let Some(mended) = self.opponent.mend(&self.witnesses[witness], bought, record) else {
            return Ok(None);
        };
        self.witnesses.push(mended);
        Ok(Some(self.witnesses.len() - 1))
    }

    /// The cheap defences are added first, so that those left in the cut are dear. One that breaks the witness stays out
    /// of the cut too, if the witness can be mended.
    fn cut_of(
        &mut self,
        mut witness: usize,
        bought: &Choice,
        record: &O::Remaining,
    ) -> Result<Choice, Stop> {
        let mut harmless = bought.clone();
        for position in 0..self.cheapest_first.len() {
            let defence = self.cheapest_first[position];
            self.budget.spend(100)?;
            if harmless.put(defence)
                || self
                    .opponent
                    .refutes(&self.witnesses[witness], &harmless, record)
            {
                continue;
            }
            match self.mend(witness, &harmless, record)? {
                Some(mended) => witness = mended,
                None => harmless.remove(defence),
            }
        }
        harmless.toggle_range(..);
        Ok(harmless)
    }
}

/// What the cuts that a branch does not meet yet say about it.
struct Case {
    further_price: f64,
    narrowest_cut: Option<Choice>,
}
