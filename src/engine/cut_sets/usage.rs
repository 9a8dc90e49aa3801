//! Counts the minimal cut sets that contain each step, for all steps at once.
//!
//! A pass upwards counts the attacks of each expression. A pass downwards counts the ways to complete one of them to a
//! whole attack: a union hands its own ways on, and a join multiplies them by the attacks of the other operand. In `a
//! and (b or c)`, `a` can be completed in two ways, and `b` in one.
//!
//! These are the derivatives of the count, as in Darwiche, "A Differential Approach to Inference in Bayesian Networks".

use index_vec::index_vec;
use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::{CutSetFamily, Expr, PerExpr};
use crate::engine::{Budget, Stop, Var};

#[derive(Default)]
pub(crate) struct Usage {
    pub attacks: BigUint,
    /// Steps that are in no attack have no entry.
    pub attacks_with: FxHashMap<Var, BigUint>,
}

fn spend_on(budget: &Budget, number: &BigUint) -> Result<(), Stop> {
    budget.spend(5 + number.bits() as usize / 64)
}

impl CutSetFamily {
    pub fn usage(&self, budget: &Budget) -> Result<Usage, Stop> {
        budget.begin("counting the attacks that use each step", "");
        let Some(root) = self.root() else {
            return Ok(Usage {
                attacks: self.is_empty_attack.into(),
                ..Usage::default()
            });
        };
        let mut counts = self.counts(budget)?;
        let mut completions: PerExpr<BigUint> = index_vec![BigUint::ZERO; self.exprs.len()];
        completions[root] = 1_u8.into();
        let mut attacks_with: FxHashMap<Var, BigUint> = FxHashMap::default();
        for (id, &expr) in self.exprs.iter_enumerated().rev() {
            let ways = std::mem::take(&mut completions[id]);
            spend_on(budget, &ways)?;
            match expr {
                Expr::Step(var) => *attacks_with.entry(var).or_default() += ways,
                Expr::Or(first, second) => {
                    completions[first] += &ways;
                    completions[second] += ways;
                }
                Expr::And(first, second) | Expr::Then(first, second) => {
                    completions[first] += &ways * &counts[second];
                    completions[second] += ways * &counts[first];
                }
            }
        }
        Ok(Usage {
            attacks: std::mem::take(&mut counts[root]),
            attacks_with,
        })
    }

    fn counts(&self, budget: &Budget) -> Result<PerExpr<BigUint>, Stop> {
        let mut counts: PerExpr<BigUint> = PerExpr::with_capacity(self.exprs.len());
        for &expr in &self.exprs {
            let count = match expr {
                Expr::Step(_) => 1_u8.into(),
                Expr::Or(first, second) => &counts[first] + &counts[second],
                Expr::And(first, second) | Expr::Then(first, second) => {
                    &counts[first] * &counts[second]
                }
            };
            spend_on(budget, &count)?;
            counts.push(count);
        }
        Ok(counts)
    }
}
