//! Filters the minimal cut sets by a limit without listing them, by splitting each expression by value.
//!
//! With costs of 1, 2, 1 and 2, `(a or b) and (c or d)` splits into the classes 2: `a and c`, 3: `(a and d) or (b and
//! c)`, and 4: `b and d`. The limit then picks whole classes. As in dynamic programming for a knapsack, the work grows
//! with the number of values, not of attacks.

use std::cmp::Ordering;

use index_vec::index_vec;

use super::{CutSetFamily, Expr, ExprId, PerExpr};
use crate::engine::{Bound, Budget, Metric, Stop, Var};
use crate::syntax::ast::Comparison;

/// The attacks of an expression that have one value.
#[derive(Clone)]
struct Class<V> {
    value: V,
    expr: ExprId,
}

enum Abort {
    OverNodeLimit,
    Stopped(Stop),
}

impl From<Stop> for Abort {
    fn from(stop: Stop) -> Abort {
        Abort::Stopped(stop)
    }
}

/// The best value of the steps that can complete an expression's attacks to attacks on the goal.
#[derive(Clone, Copy)]
enum Completion {
    /// No use of the expression has been seen yet.
    Unknown,
    /// No further steps are needed.
    Empty,
    NoBetterThan(f64),
}

impl Completion {
    fn joined(self, metric: &Metric, sibling: f64) -> Completion {
        match self {
            Completion::NoBetterThan(rest) => Completion::NoBetterThan(metric.and(rest, sibling)),
            Completion::Unknown | Completion::Empty => Completion::NoBetterThan(sibling),
        }
    }

    fn better(self, metric: &Metric, other: Completion) -> Completion {
        match (self, other) {
            (Completion::Unknown, _) => other,
            (Completion::NoBetterThan(a), Completion::NoBetterThan(b)) => {
                Completion::NoBetterThan(metric.better(a, b))
            }
            _ => Completion::Empty,
        }
    }
}

impl CutSetFamily {
    /// The attacks within `bound`. Returns `None` if that needs more than `node_limit` extra expressions.
    pub fn within(
        mut self,
        budget: &Budget,
        bound: &Bound,
        node_limit: Option<usize>,
    ) -> Result<Option<CutSetFamily>, Stop> {
        if self.exprs.is_empty() {
            let neutral = bound.criterion.neutral();
            self.is_empty_attack &= neutral.is_some_and(|value| bound.accepts(value));
            return Ok(Some(self));
        }
        if self.is_obviously_within(bound) {
            return Ok(Some(self));
        }
        budget.begin("applying `where` to the attacks", "diagram nodes");
        let most = node_limit
            .unwrap_or(usize::MAX)
            .saturating_add(2 * self.exprs.len());
        let cutoff = bound.cutoff();
        let kept = if let Some(metric) = bound.criterion.metric() {
            let completions = cutoff.map_or_else(PerExpr::new, |_| self.best_completions(metric));
            let valuation = ByMetric {
                bound,
                metric,
                cutoff,
                completions,
            };
            self.split_and_keep(budget, &valuation, most)
        } else {
            self.split_and_keep(budget, &ByParts { bound, cutoff }, most)
        };
        match kept {
            Ok(cut_sets) => Ok(Some(cut_sets)),
            Err(Abort::OverNodeLimit) => Ok(None),
            Err(Abort::Stopped(stop)) => Err(stop),
        }
    }

    /// Whether the bound accepts an interval that holds both the least and the greatest value.
    fn is_obviously_within(&self, bound: &Bound) -> bool {
        let Some(metric) = bound.criterion.metric() else {
            return false;
        };
        let properties = metric.properties();
        let is_interval = bound.comparison != Comparison::Different
            && properties.is_semiring()
            && properties.preference.is_some();
        let accepts = |extreme: fn(f64, f64) -> f64| {
            let value = self.values(metric, extreme).pop();
            value.is_some_and(|value| bound.accepts(value))
        };
        is_interval && accepts(f64::min) && accepts(f64::max)
    }

    fn split_and_keep(
        &self,
        budget: &Budget,
        valuation: &impl Valuation,
        most: usize,
    ) -> Result<CutSetFamily, Abort> {
        // The result starts with the steps, in the order in which the fold visits them.
        let steps = self
            .exprs
            .iter()
            .copied()
            .filter(|expr| matches!(expr, Expr::Step(_)));
        let mut splitter = Splitter {
            budget,
            valuation,
            exprs: steps.collect(),
            most,
        };
        let mut next_step = ExprId::new(0);
        let step = |var| {
            let class = Class {
                value: valuation.step(var),
                expr: next_step,
            };
            next_step += 1;
            Ok(vec![class])
        };
        let classes = self.fold(step, |id, first, second| {
            splitter.split(id, self.exprs[id], first, second)
        })?;
        let mut accepted = classes.unwrap_or_default();
        accepted.retain(|class| valuation.accepts(&class.value));
        if accepted.is_empty() {
            return Ok(CutSetFamily::default());
        }
        let root = splitter.union(&accepted)?;
        Ok(CutSetFamily::below(splitter.exprs, root))
    }

    fn best_completions(&self, metric: &Metric) -> PerExpr<Completion> {
        let best = self.values(metric, |a, b| metric.better(a, b));
        let mut completions: PerExpr<Completion> =
            index_vec![Completion::Unknown; self.exprs.len()];
        if let Some(root) = completions.last_mut() {
            *root = Completion::Empty;
        }
        for (id, &expr) in self.exprs.iter_enumerated().rev() {
            let Some([first, second]) = expr.operands() else {
                continue;
            };
            for (operand, sibling) in [(first, second), (second, first)] {
                let mut completion = completions[id];
                if !expr.is_union() {
                    completion = completion.joined(metric, best[sibling]);
                }
                completions[operand] = completions[operand].better(metric, completion);
            }
        }
        completions
    }
}

/// Computes the values by which attacks are split into classes.
trait Valuation {
    type Value: Clone + PartialOrd;

    fn step(&self, var: Var) -> Self::Value;

    fn join(&self, join: Expr, first: &Self::Value, second: &Self::Value) -> Self::Value;

    /// Whether every attack that has this value at the old expression `id` is past the limit.
    fn can_prune(&self, id: ExprId, value: &Self::Value) -> bool;

    fn accepts(&self, value: &Self::Value) -> bool;
}

/// Whether `rank` exceeds the cutoff by more than a rounding error.
fn is_well_past(rank: f64, cutoff: f64) -> bool {
    rank > cutoff + 1e-9 * cutoff.abs()
}

struct ByMetric<'a> {
    bound: &'a Bound,
    metric: &'a Metric,
    cutoff: Option<f64>,
    /// For the old expressions, if there is a cutoff.
    completions: PerExpr<Completion>,
}

impl Valuation for ByMetric<'_> {
    type Value = f64;

    fn step(&self, var: Var) -> f64 {
        self.metric.value(var)
    }

    fn join(&self, join: Expr, first: &f64, second: &f64) -> f64 {
        join.join(self.metric, *first, *second)
    }

    fn can_prune(&self, id: ExprId, &value: &f64) -> bool {
        let Some(cutoff) = self.cutoff else {
            return false;
        };
        let best = match self.completions[id] {
            Completion::NoBetterThan(rest) => self.metric.and(value, rest),
            Completion::Unknown | Completion::Empty => value,
        };
        is_well_past(self.metric.rank(best), cutoff)
    }

    fn accepts(&self, value: &f64) -> bool {
        self.bound.accepts(*value)
    }
}

/// For a derived attribute. Its values cannot be combined directly, so this tracks the values of its parts.
struct ByParts<'a> {
    bound: &'a Bound,
    cutoff: Option<f64>,
}

impl Valuation for ByParts<'_> {
    type Value = Vec<f64>;

    fn step(&self, var: Var) -> Vec<f64> {
        self.bound
            .criterion
            .parts
            .iter()
            .map(|part| part.value(var))
            .collect()
    }

    fn join(&self, join: Expr, first: &Vec<f64>, second: &Vec<f64>) -> Vec<f64> {
        let parts = self.bound.criterion.parts.iter().enumerate();
        parts
            .map(|(position, part)| join.join(part, first[position], second[position]))
            .collect()
    }

    fn can_prune(&self, _: ExprId, parts: &Vec<f64>) -> bool {
        let criterion = &self.bound.criterion;
        self.cutoff
            .is_some_and(|cutoff| is_well_past(criterion.rank(criterion.combine(parts)), cutoff))
    }

    fn accepts(&self, parts: &Vec<f64>) -> bool {
        self.bound.accepts(self.bound.criterion.combine(parts))
    }
}

struct Splitter<'a, V> {
    budget: &'a Budget,
    valuation: &'a V,
    /// The new expressions, limited to `most`.
    exprs: PerExpr<Expr>,
    most: usize,
}

impl<V: Valuation> Splitter<'_, V> {
    /// The classes of the old expression at `id`, from those of its operands.
    fn split(
        &mut self,
        id: ExprId,
        expr: Expr,
        first: &[Class<V::Value>],
        second: &[Class<V::Value>],
    ) -> Result<Vec<Class<V::Value>>, Abort> {
        let mut parts = Vec::new();
        if expr.is_union() {
            parts = [first, second].concat();
            parts.retain(|part| !self.valuation.can_prune(id, &part.value));
        } else {
            for a in first {
                self.budget.spend(second.len())?;
                for b in second {
                    let value = self.valuation.join(expr, &a.value, &b.value);
                    if !self.valuation.can_prune(id, &value) {
                        let expr = self.push(expr.with_operands(a.expr, b.expr))?;
                        self.budget.push(&mut parts, Class { value, expr })?;
                    }
                }
            }
        }
        parts.sort_by(|a, b| a.value.partial_cmp(&b.value).unwrap_or(Ordering::Equal));
        let mut classes = Vec::new();
        for same in parts.chunk_by(|a, b| a.value == b.value) {
            classes.push(Class {
                value: same[0].value.clone(),
                expr: self.union(same)?,
            });
        }
        Ok(classes)
    }

    /// The union of one or more classes.
    fn union(&mut self, classes: &[Class<V::Value>]) -> Result<ExprId, Abort> {
        if let [only] = classes {
            return Ok(only.expr);
        }
        let (first, second) = classes.split_at(classes.len() / 2);
        let union = Expr::Or(self.union(first)?, self.union(second)?);
        self.push(union)
    }

    fn push(&mut self, expr: Expr) -> Result<ExprId, Abort> {
        if self.exprs.len() >= self.most {
            return Err(Abort::OverNodeLimit);
        }
        Ok(self.budget.allocate(&mut self.exprs, expr)?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::testing::{attack_values, cost, cut_sets, engine, small_circuits};

    #[test]
    fn a_bound_keeps_as_many_attacks_as_it_accepts() {
        let engine = engine();
        for comparison in [Comparison::AtMost, Comparison::Same, Comparison::Greater] {
            let bound = Bound {
                criterion: cost().into(),
                comparison,
                value: 4.0,
            };
            for circuit in small_circuits() {
                let mut values = attack_values(&circuit, &bound.criterion.parts[0]);
                values.retain(|&value| bound.accepts(value));
                let kept = cut_sets(&engine, &circuit).within(&engine.budget, &bound, None);
                let count = kept.unwrap().unwrap().count(&engine.budget).unwrap();
                assert_eq!(count, values.len().into(), "{circuit:?}");
            }
        }
    }
}
