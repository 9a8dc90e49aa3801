//! Branch and bound for the Pareto front of purchases, when every defence lowers the risk a little.
//!
//! The search starts with all defences and drops them one by one. Dropping a defence never lowers the risk, so a
//! choice's risk is a lower bound for its branch, and so is the price of the defences that the branch must keep. If
//! dropping a guard leaves a risk of 40, and a cheaper known purchase leaves 35, the whole branch is pruned.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ordered_float::OrderedFloat;

use super::{Choice, Purchase, Purchases, Unfinished, all_of, price_of};
use crate::domain::number;
use crate::engine::{Budget, Stop};

/// How many choices are evaluated together in one pass over a BDD.
pub(crate) const LANES: usize = 8;

/// A choice, and all choices that drop more of its `open` defences.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Branch {
    /// The price of the defences that are not open.
    least_price: OrderedFloat<f64>,
    least_risk: OrderedFloat<f64>,
    choice: Choice,
    open: Choice,
}

/// The undominated purchases so far, cheapest first.
struct ParetoFront<'a> {
    prices: &'a [f64],
    purchases: Vec<Purchase<f64>>,
}

impl ParetoFront<'_> {
    /// Whether a known purchase is at least as good in both price and risk.
    fn covers(&self, price: f64, risk: f64) -> bool {
        let affordable = self
            .purchases
            .partition_point(|known| number::compare(known.price, price).is_le());
        self.purchases[..affordable]
            .last()
            .is_some_and(|known| number::compare(known.remaining, risk).is_le())
    }

    fn offer(&mut self, choice: &Choice, risk: f64) {
        let price = price_of(choice, self.prices);
        if self.covers(price, risk) {
            return;
        }
        let first = self
            .purchases
            .partition_point(|known| number::compare(known.price, price).is_lt());
        let is_dominated = |known: &&Purchase<f64>| number::compare(known.remaining, risk).is_ge();
        let dominated = self.purchases[first..]
            .iter()
            .take_while(is_dominated)
            .count();
        self.purchases.splice(
            first..first + dominated,
            [Purchase::of(choice, self.prices, risk)],
        );
    }
}

/// `assess` gives the risk of each of up to [`LANES`] choices. Adding a defence must never raise the risk.
pub(crate) fn by_branch_and_bound<E>(
    budget: &Budget,
    prices: &[f64],
    assess: impl FnMut(&[Choice]) -> Result<Vec<f64>, E>,
    limit: impl Fn(E) -> Result<Stop, E>,
) -> Result<Purchases<f64>, E>
where
    E: From<Stop>,
{
    let mut search = Search {
        budget,
        assess,
        front: ParetoFront {
            prices,
            purchases: Vec::new(),
        },
        branches: BinaryHeap::new(),
        reached: 0.0,
    };
    let unfinished = match search.run() {
        Ok(()) => None,
        Err(error) => Some(Unfinished {
            stop: limit(error)?,
            price: search.reached,
        }),
    };
    Ok(Purchases::new(search.front.purchases, unfinished))
}

struct Search<'a, A> {
    budget: &'a Budget,
    assess: A,
    front: ParetoFront<'a>,
    /// Taken in order of price, so that the front is final up to the price that has been reached.
    branches: BinaryHeap<Reverse<Branch>>,
    reached: f64,
}

impl<E: From<Stop>, A: FnMut(&[Choice]) -> Result<Vec<f64>, E>> Search<'_, A> {
    fn run(&mut self) -> Result<(), E> {
        let all = all_of(self.front.prices.len());
        let risks = self.offer_all(&[Choice::with_capacity(all.len()), all.clone()])?;
        self.expand(Branch {
            least_price: 0.0.into(),
            least_risk: risks[1].into(),
            choice: all.clone(),
            open: all,
        })?;
        while let Some(Reverse(branch)) = self.branches.pop() {
            self.reached = branch.least_price.0;
            if !self.front.covers(branch.least_price.0, branch.least_risk.0) {
                self.expand(branch)?;
            }
        }
        Ok(())
    }

    fn offer_all(&mut self, choices: &[Choice]) -> Result<Vec<f64>, E> {
        let mut risks = Vec::with_capacity(choices.len());
        for lanes in choices.chunks(LANES) {
            risks.extend((self.assess)(lanes)?);
        }
        for (choice, &risk) in choices.iter().zip(&risks) {
            self.front.offer(choice, risk);
        }
        Ok(risks)
    }

    /// Adds a branch for dropping each open defence. It keeps the more useful defences, which tightens both bounds.
    fn expand(&mut self, mut branch: Branch) -> Result<(), E> {
        self.budget
            .begin("searching the choices of defences", "choices waiting");
        self.budget.grown_to(self.branches.len());
        self.budget.spend(50 * branch.open.count_ones(..))?;
        let open: Vec<usize> = branch.open.ones().collect();
        let mut choices = Vec::with_capacity(open.len());
        for &defence in &open {
            let mut choice = branch.choice.clone();
            choice.remove(defence);
            choices.push(choice);
        }
        let risks = self.offer_all(&choices)?;

        let mut most_useful_first: Vec<usize> = (0..open.len()).collect();
        most_useful_first.sort_by_key(|&position| Reverse(OrderedFloat(risks[position])));
        let mut least_price = branch.least_price;
        for position in most_useful_first {
            branch.open.remove(open[position]);
            if !branch.open.is_clear() && !self.front.covers(least_price.0, risks[position]) {
                self.branches.push(Reverse(Branch {
                    least_price,
                    least_risk: risks[position].into(),
                    choice: std::mem::take(&mut choices[position]),
                    open: branch.open.clone(),
                }));
            }
            least_price += self.front.prices[open[position]];
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::super::undominated;
    use super::*;
    use crate::engine::testing;

    #[test]
    fn the_front_is_that_of_all_choices() {
        let prices = [3.0, 1.0, 4.0, 1.0, 5.0, 9.0, 2.0, 6.0, 0.0, 3.0];
        // Two ways in, each made less likely by some of the defences.
        let risk = |choice: &Choice| {
            let way = |step: usize| {
                choice
                    .ones()
                    .filter(|d| d % step == 0)
                    .map(|d| 0.3 + 0.06 * d as f64)
                    .product::<f64>()
            };
            1.0 - (1.0 - 0.9 * way(2)) * (1.0 - 0.5 * way(3))
        };
        let mut all = Vec::new();
        for bits in 0..1 << prices.len() {
            let choice = Choice::with_capacity_and_blocks(prices.len(), [bits]);
            all.push(Purchase::of(&choice, &prices, risk(&choice)));
        }
        let assess = |choices: &[Choice]| Ok::<_, Stop>(choices.iter().map(risk).collect());
        let found = by_branch_and_bound(&testing::engine().budget, &prices, assess, Ok).unwrap();
        let points = |front: Vec<Purchase<f64>>| {
            front
                .iter()
                .map(|p| [p.price, p.remaining])
                .collect::<Vec<_>>()
        };
        assert_eq!(
            points(found.front),
            points(undominated(all, |a, b| number::compare(*a, *b).is_lt()))
        );
    }
}
