//! Birnbaum importance of every input, in one backward pass over the BDD.
//!
//! In `and(a, b)` the importance of `a` is P(b), and in `or(a, b)` it is 1 - P(b).
//!
//! At a branch, the test contributes P(high) - P(low). If the two are close, subtraction loses digits, so the
//! difference is computed directly as the probability that `high` is true and `low` is false.
//!
//! Birnbaum, "On the Importance of Different Components in a Multicomponent System".

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::probability::{Branch, Decision, DecisionId, Decisions};
use super::{Budget, Stop, Var};
use crate::domain::{Chance, number};

/// Subtraction is accurate enough if the difference is at least this fraction of the operands.
const SAFE_SHARE: f64 = 1.0 / 64.0;

/// Two nodes of one diagram, of which `low` implies `high`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
struct Pair {
    high: DecisionId,
    low: DecisionId,
}

/// The first test of a pair, and what the pair becomes when that is true and when it is false.
struct Cofactors {
    test: DecisionId,
    if_yes: Pair,
    if_no: Pair,
}

struct Differences<'a> {
    nodes: &'a IndexVec<DecisionId, Decision>,
    chances: &'a IndexVec<DecisionId, Chance>,
    known: FxHashMap<Pair, f64>,
}

impl Decisions {
    /// For each input that matters, P(goal given it) - P(goal without it).
    pub fn sensitivities(
        &self,
        budget: &Budget,
        input: impl Fn(Var) -> Chance,
    ) -> Result<Vec<(Var, f64)>, Stop> {
        budget.begin("computing the importance of each step", "");
        let chances = self.chances(input);
        let mut differences = Differences {
            nodes: &self.nodes,
            chances: &chances,
            known: FxHashMap::default(),
        };
        // The derivative of the goal's probability with respect to each node's probability.
        let mut weights: IndexVec<DecisionId, f64> = index_vec![0.0; self.nodes.len()];
        weights[self.root] = 1.0;
        let mut sensitivities = Vec::new();
        for (id, &node) in self.nodes.iter_enumerated().rev() {
            let weight = weights[id];
            match node {
                Decision::Constant(_) => {}
                Decision::Input(var) => sensitivities.push((var, weight)),
                Decision::Branch(_) if weight == 0.0 => {}
                Decision::Branch(Branch {
                    test, high, low, ..
                }) => {
                    let difference = differences.of(budget, Pair { high, low })?;
                    weights[test] += number::product(weight, difference);
                    weights[high] += chances[test].weigh(weight, 0.0);
                    weights[low] += chances[test].weigh(0.0, weight);
                }
            }
        }
        Ok(sensitivities)
    }
}

impl Differences<'_> {
    fn of(&mut self, budget: &Budget, wanted: Pair) -> Result<f64, Stop> {
        if let Some(difference) = self.lookup(wanted) {
            return Ok(difference);
        }
        let mut waiting = vec![wanted];
        let mut difference = 0.0;
        while let Some(&pair) = waiting.last() {
            budget.spend(10)?;
            let Some(Cofactors {
                test,
                if_yes,
                if_no,
            }) = self.cofactors(pair)
            else {
                break;
            };
            match (self.lookup(if_yes), self.lookup(if_no)) {
                (None, _) => waiting.push(if_yes),
                (_, None) => waiting.push(if_no),
                (Some(if_yes), Some(if_no)) => {
                    difference = self.chances[test].weigh(if_yes, if_no);
                    self.known.insert(pair, difference);
                    waiting.pop();
                }
            }
        }
        Ok(difference)
    }

    /// The difference, if subtracting is safe or it has been computed.
    fn lookup(&self, pair: Pair) -> Option<f64> {
        if pair.high == pair.low {
            return Some(0.0);
        }
        let high = self.chances[pair.high];
        let low = self.chances[pair.low];
        // Subtract either the probabilities or their complements: the smaller pair loses fewer digits.
        let larger = high.yes.min(low.no);
        let smaller = if high.yes <= low.no { low.yes } else { high.no };
        if larger - smaller >= SAFE_SHARE * larger {
            return Some(larger - smaller);
        }
        self.known.get(&pair).copied()
    }

    fn cofactors(&self, pair: Pair) -> Option<Cofactors> {
        let branch = |node: DecisionId| match self.nodes[node] {
            Decision::Branch(branch) => Some(branch),
            Decision::Constant(_) | Decision::Input(_) => None,
        };
        let first = [branch(pair.high), branch(pair.low)]
            .into_iter()
            .flatten()
            .min_by_key(|branch| branch.level)?;
        let mut cofactors = Cofactors {
            test: first.test,
            if_yes: pair,
            if_no: pair,
        };
        if let Some(high) = branch(pair.high)
            && high.level == first.level
        {
            cofactors.if_yes.high = high.high;
            cofactors.if_no.high = high.low;
        }
        if let Some(low) = branch(pair.low)
            && low.level == first.level
        {
            cofactors.if_yes.low = low.high;
            cofactors.if_no.low = low.low;
        }
        Some(cofactors)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Decomposition;
    use crate::engine::testing::{engine, small_circuits};

    #[test]
    fn birnbaum_importance_matches_its_definition() {
        let engine = engine();
        let chance = |var: Var| Chance::computed([0.5, 0.001, 0.999, 0.25][var.index()]);
        for circuit in small_circuits() {
            let decisions = Decisions::of(&engine, &Decomposition::of(&circuit)).unwrap();
            for (var, sensitivity) in decisions.sensitivities(&engine.budget, chance).unwrap() {
                let given = |own: Chance| {
                    decisions.probability(|other| if other == var { own } else { chance(other) })
                };
                let expected = given(Chance::SURE).yes - given(Chance::NEVER).yes;
                assert!((sensitivity - expected).abs() < 1e-14, "{circuit:?}");
            }
        }
    }
}
