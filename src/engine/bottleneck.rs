//! Pareto fronts for bottleneck metrics, where an attack is as hard as its hardest step.
//!
//! Counting a step twice changes no maximum, so one pass over the gates is exact however they are shared, and no
//! diagram is needed. In `and(or(a, b), or(a, c))`, the pair of `a` with `a` has just the values of `a`.

use super::algebra::Algebra;
use super::circuit::{GateId, PerGate};
use super::fronts::{Fronts, Points};
use super::{Bound, Budget, Circuit, Collector, Criterion, Front, Metric, Scored, Stop, Var};

impl Criterion {
    pub fn is_bottleneck(&self) -> bool {
        self.all_parts(|part| part.is_searchable() && part.and_picks_worse && !part.is_ordered)
    }
}

impl Circuit {
    /// Removes the steps that violate a bound by themselves, and reads `sand` as `and`. Returns `None` unless every
    /// bound is a ceiling on a bottleneck metric, because only then do all remaining attacks meet the bounds.
    pub fn without_steps_beyond(&self, bounds: &[Bound]) -> Option<Circuit> {
        let mut ceilings = Vec::new();
        for bound in bounds {
            let metric = bound.criterion.metric()?;
            if !bound.is_budget() || !metric.properties().and_picks_worse {
                return None;
            }
            ceilings.push((bound, metric));
        }
        let is_usable = |var: Var| {
            ceilings
                .iter()
                .all(|(bound, metric)| bound.accepts(metric.value(var)))
        };
        Some(self.assign(|var| if is_usable(var) { None } else { Some(false) }))
    }

    /// An attack for each point of the front, within `ceilings`. All criteria must be bottlenecks, and the circuit
    /// must have no constants.
    pub fn bottleneck_front(
        &self,
        budget: &Budget,
        criteria: &[Criterion],
        ceilings: &[Bound],
        banned: &[Var],
    ) -> Result<Vec<Scored>, Stop> {
        let mut fronts = Fronts::new(budget, criteria, ceilings, 1);
        let axes = fronts.axes.clone();
        // No attack beats the optimum of an axis, so better values are clamped to it. That keeps the fronts small.
        let mut floors = Vec::new();
        for axis in &axes {
            let Some(floor) = self.best_estimate(axis, banned) else {
                return Ok(Vec::new());
            };
            floors.push(floor);
        }
        let mut points: PerGate<Points> = PerGate::with_capacity(self.len());
        for gate in self.gates() {
            let own = match self.var(gate) {
                Some(var) if var.is_in(banned) => Points::default(),
                Some(var) => {
                    let raised = axes
                        .iter()
                        .zip(&floors)
                        .map(|(axis, &floor)| axis.and(axis.value(var), floor));
                    Fronts::step(var, raised.collect())
                }
                None => self.gate_front(&mut fronts, gate, &points)?,
            };
            points.push(own);
        }

        // Until the front is known, a point's position stands in for its steps.
        let candidates = fronts.within_ceilings(&points[self.root()]);
        let mut front = Front::new(criteria.to_vec());
        for (position, point) in candidates.iter().enumerate() {
            front.offer(Scored {
                values: point.values.clone(),
                steps: vec![Var::new(position)],
            });
        }
        let mut attacks = front.into_attacks();
        for attack in &mut attacks {
            budget.spend(10 * self.len())?;
            attack.steps =
                self.attack_within(&axes, candidates[attack.steps[0].index()].row, banned);
        }
        Ok(attacks)
    }

    fn gate_front(
        &self,
        fronts: &mut Fronts,
        gate: GateId,
        points: &PerGate<Points>,
    ) -> Result<Points, Stop> {
        let children = self
            .children(gate)
            .iter()
            .map(|&child| points[child].clone())
            .collect();
        let front = fronts.at_least(self.threshold(gate) as usize, children)?;
        Ok(front.unwrap_or_default())
    }

    /// A minimal attack among the steps that are no harder than `row` on any axis.
    fn attack_within(&self, axes: &[&Metric], row: &[f64], banned: &[Var]) -> Vec<Var> {
        let mut usable = Vec::new();
        for input in self.inputs() {
            let is_within =
                |(axis, &most): (&&Metric, &f64)| !axis.is_better(most, axis.value(input.var));
            if !input.var.is_in(banned) && axes.iter().zip(row).all(is_within) {
                usable.push(input.gate);
            }
        }
        // The later steps are dropped first.
        usable.reverse();
        self.minimise(&self.graph.reversed(), &usable)
    }
}
