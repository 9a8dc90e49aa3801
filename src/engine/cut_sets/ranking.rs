//! Lazy k-best enumeration of the minimal cut sets.
//!
//! A join's best attack combines the best of both operands: the places (0, 0). The next is (0, 1) or (1, 0), so only
//! the second best of each operand is needed. A union merges the rankings of its operands.
//!
//! Huang and Chiang, "Better k-best Parsing".

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ordered_float::OrderedFloat;
use rustc_hash::FxHashMap;

use super::{CutSetFamily, Expr, ExprId, PerExpr};
use crate::engine::{Budget, Metric, Scored, Stop, Var};

/// For each operand, the index in its ranking of the attack that it contributes. A union uses only one operand.
type Places = [u32; 2];
const LEFT_OUT: u32 = u32::MAX;

/// The attack at some place in an expression's ranking.
#[derive(Clone, Copy)]
struct Entry {
    expr: ExprId,
    place: u32,
}

#[derive(Clone, Copy)]
struct Derivation {
    value: f64,
    places: Places,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    rank: OrderedFloat<f64>,
    places: Places,
}

/// What is known of one expression beyond its best attack.
#[derive(Default)]
struct Ranked {
    found: Vec<Derivation>,
    candidates: BinaryHeap<Reverse<Candidate>>,
    is_exhausted: bool,
}

struct Ranking<'a> {
    exprs: &'a PerExpr<Expr>,
    metric: &'a Metric,
    best: PerExpr<f64>,
    ranked: FxHashMap<ExprId, Ranked>,
}

impl CutSetFamily {
    /// The `wanted` best attacks, best first.
    pub fn top(
        &self,
        budget: &Budget,
        metric: &Metric,
        wanted: usize,
    ) -> Result<Vec<Scored>, Stop> {
        let Some(root) = self.root() else {
            return Ok(Vec::new());
        };
        budget.begin("ranking the attacks", "attacks");
        let best = self.values(metric, |a, b| metric.better(a, b));
        let mut ranking = Ranking {
            exprs: &self.exprs,
            metric,
            best,
            ranked: FxHashMap::default(),
        };
        let mut attacks = Vec::new();
        for place in (0..LEFT_OUT).take(wanted) {
            let entry = Entry { expr: root, place };
            ranking.settle(budget, entry)?;
            let Some(derivation) = ranking.get(entry) else {
                break;
            };
            let steps = ranking.steps(entry);
            budget.spend(steps.len())?;
            let values = vec![derivation.value];
            budget.push(&mut attacks, Scored { values, steps })?;
        }
        Ok(attacks)
    }
}

/// The new candidates for `place` after `last` was taken. Each pair has one predecessor, so none is added twice.
fn successors(last: Places, place: u32) -> impl Iterator<Item = Places> + Clone {
    let (further, across) = match last {
        [a, LEFT_OUT] => ([a + 1, LEFT_OUT], (place == 1).then_some([LEFT_OUT, 0])),
        [LEFT_OUT, b] => ([LEFT_OUT, b + 1], (place == 1).then_some([0, LEFT_OUT])),
        [a, b] => ([a, b + 1], (b == 0).then_some([a + 1, 0])),
    };
    std::iter::once(further).chain(across)
}

/// The attacks of the operands at these places.
fn operand_entries(operands: [ExprId; 2], places: Places) -> impl Iterator<Item = Entry> {
    let entries = operands
        .into_iter()
        .zip(places)
        .map(|(expr, place)| Entry { expr, place });
    entries.filter(|entry| entry.place != LEFT_OUT)
}

impl Ranking<'_> {
    /// `None` if the expression has no such attack, or it is not settled.
    fn get(&self, Entry { expr, place }: Entry) -> Option<Derivation> {
        if place > 0 {
            let ranked = self.ranked.get(&expr)?;
            return ranked.found.get(place as usize - 1).copied();
        }
        let places = match self.exprs[expr] {
            Expr::Or(first, second) => {
                if self.metric.is_better(self.best[second], self.best[first]) {
                    [LEFT_OUT, 0]
                } else {
                    [0, LEFT_OUT]
                }
            }
            Expr::Step(_) | Expr::And(..) | Expr::Then(..) => [0, 0],
        };
        Some(Derivation {
            value: self.best[expr],
            places,
        })
    }

    /// Whether the attack is known, or known not to exist.
    fn is_settled(&self, Entry { expr, place }: Entry) -> bool {
        if place == 0 || matches!(self.exprs[expr], Expr::Step(_)) {
            return true;
        }
        let Some(ranked) = self.ranked.get(&expr) else {
            return false;
        };
        ranked.is_exhausted || ranked.found.len() >= place as usize
    }

    fn value(&self, id: ExprId, places: Places) -> Option<f64> {
        let [first, second] = self.exprs[id].operands()?;
        let value_at = |expr, place| Some(self.get(Entry { expr, place })?.value);
        match places {
            [a, LEFT_OUT] => value_at(first, a),
            [LEFT_OUT, b] => value_at(second, b),
            [a, b] => {
                Some(self.exprs[id].join(self.metric, value_at(first, a)?, value_at(second, b)?))
            }
        }
    }

    /// Computes an entry. All earlier entries of its expression must be settled.
    fn settle(&mut self, budget: &Budget, wanted: Entry) -> Result<(), Stop> {
        let mut waiting = vec![wanted];
        while let Some(&entry) = waiting.last() {
            budget.spend(10)?;
            if !self.is_settled(entry)
                && let Some(operands) = self.exprs[entry.expr].operands()
                && let Some(last) = self.get(Entry {
                    place: entry.place - 1,
                    ..entry
                })
            {
                let successors = successors(last.places, entry.place);
                let mut needed = successors
                    .clone()
                    .flat_map(|places| operand_entries(operands, places));
                match needed.find(|&operand| !self.is_settled(operand)) {
                    Some(unsettled) => waiting.push(unsettled),
                    None => self.take_next(entry.expr, successors),
                }
            } else {
                waiting.pop();
            }
        }
        Ok(())
    }

    /// Adds candidates whose operands are settled, and moves the best candidate to the ranking.
    fn take_next(&mut self, id: ExprId, new_candidates: impl Iterator<Item = Places>) {
        let mut ranked = self.ranked.remove(&id).unwrap_or_default();
        for places in new_candidates {
            if let Some(value) = self.value(id, places) {
                let rank = OrderedFloat(self.metric.rank(value));
                ranked.candidates.push(Reverse(Candidate { rank, places }));
            }
        }
        if let Some(Reverse(Candidate { places, .. })) = ranked.candidates.pop()
            && let Some(value) = self.value(id, places)
        {
            ranked.found.push(Derivation { value, places });
        } else {
            ranked.is_exhausted = true;
        }
        self.ranked.insert(id, ranked);
    }

    fn steps(&self, attack: Entry) -> Vec<Var> {
        let mut steps = Vec::new();
        let mut waiting = vec![attack];
        while let Some(entry) = waiting.pop() {
            let expr = self.exprs[entry.expr];
            if let Expr::Step(var) = expr {
                steps.push(var);
            } else if let Some(operands) = expr.operands()
                && let Some(derivation) = self.get(entry)
            {
                waiting.extend(operand_entries(operands, derivation.places));
            }
        }
        steps.sort_unstable();
        steps
    }
}

#[cfg(test)]
mod tests {
    use crate::engine::testing::{
        attack_values, cost, cut_sets, engine, minimal_attacks, small_circuits,
    };

    #[test]
    fn every_attack_is_ranked_once_and_in_order() {
        let engine = engine();
        let metric = cost();
        for circuit in small_circuits() {
            let ranked = cut_sets(&engine, &circuit)
                .top(&engine.budget, &metric, 100)
                .unwrap();
            let values: Vec<f64> = ranked.iter().map(|attack| attack.values[0]).collect();
            assert_eq!(values, attack_values(&circuit, &metric));
            let mut attacks: Vec<_> = ranked.into_iter().map(|attack| attack.steps).collect();
            attacks.sort();
            assert_eq!(attacks, minimal_attacks(&circuit));
        }
    }
}
