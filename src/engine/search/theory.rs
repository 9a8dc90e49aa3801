//! The theory solver for CDCL. It keeps a bound on each metric, and raises a conflict when one reaches its cutoff.

use batsat::{Lit, Theory, TheoryArg, lbool};

use super::derived::Derived;
use super::encoding::{gate_of, literal};
use super::paths::Paths;
use super::total::Total;
use super::tracker::{Justification, Scope, Tracker};
use crate::engine::circuit::{GateId, PerGate};
use crate::engine::{Bound, Circuit, Criterion, Metric, Order};

/// No rank compares as at or past this.
const NO_CUTOFF: f64 = f64::NAN;

struct Objective {
    tracker: Box<dyn Tracker>,
    criterion: Criterion,
    cutoff: f64,
}

fn tracker(circuit: &Circuit, order: &Order, metric: &Metric) -> Box<dyn Tracker> {
    // Under routes, all that the steps taken say about a time is that it is at least the longest of them.
    if metric.properties().is_ordered && circuit.has_order() && !circuit.is_ordered_by_routes() {
        Box::new(Paths::new(circuit, order, metric))
    } else {
        Box::new(Total::new(circuit, metric))
    }
}

impl Objective {
    fn new(circuit: &Circuit, order: &Order, criterion: &Criterion, cutoff: f64) -> Objective {
        let tracker = match criterion.metric() {
            Some(metric) => tracker(circuit, order, metric),
            None => Box::new(Derived {
                criterion: criterion.clone(),
                parts: criterion
                    .parts
                    .iter()
                    .map(|part| tracker(circuit, order, part))
                    .collect(),
            }),
        };
        Objective {
            tracker,
            criterion: criterion.clone(),
            cutoff,
        }
    }

    /// Why the bound is at or past `rank`, if it is.
    fn reaches(&self, rank: f64) -> Option<Justification> {
        let bound = self.tracker.bound()?;
        (bound.rank >= rank).then_some(bound.justification)
    }

    /// Taken gates that bring the bound to `rank`, if it is there.
    fn explain(&self, rank: f64) -> Option<Vec<GateId>> {
        Some(self.tracker.explain(self.reaches(rank)?, None, rank))
    }
}

/// Why a gate was excluded.
#[derive(Clone, Copy)]
struct Exclusion {
    objective: usize,
    justification: Justification,
}

pub(super) struct Objectives {
    /// The collector's criteria, and then those of the bounds that can prune.
    objectives: Vec<Objective>,
    /// Ranks under the collector's criteria, one of which every further attack must beat.
    points: Vec<Vec<f64>>,
    /// How much of the solver's trail has been seen.
    seen: usize,
    /// The same, at the start of each level.
    seen_at: Vec<usize>,
    /// Whether a cutoff has changed since all gates were last examined.
    is_stale: bool,
    /// Meaningful only for the gates that are excluded now.
    exclusions: PerGate<Exclusion>,
    explanation: Vec<Lit>,
}

impl Objectives {
    pub fn new(
        circuit: &Circuit,
        order: &Order,
        criteria: &[Criterion],
        bounds: &[Bound],
    ) -> Objectives {
        let mut objectives = Vec::new();
        for criterion in criteria {
            objectives.push(Objective::new(circuit, order, criterion, NO_CUTOFF));
        }
        for bound in bounds {
            if let Some(cutoff) = bound.cutoff() {
                objectives.push(Objective::new(circuit, order, &bound.criterion, cutoff));
            }
        }
        let exclusions = circuit.per_gate(Exclusion {
            objective: 0,
            justification: Justification::Steps(0),
        });
        Objectives {
            objectives,
            points: Vec::new(),
            seen: 0,
            seen_at: Vec::new(),
            is_stale: true,
            exclusions,
            explanation: Vec::new(),
        }
    }

    pub fn require_better_than(&mut self, values: &[f64]) {
        let mut ranks = Vec::new();
        for (objective, &value) in self.objectives.iter().zip(values) {
            ranks.push(objective.criterion.rank(value));
        }
        if let [rank] = ranks[..] {
            // `min` ignores `NO_CUTOFF`, which is NaN.
            self.objectives[0].cutoff = self.objectives[0].cutoff.min(rank);
        } else {
            let is_dominated = |point: &[f64]| ranks.iter().zip(point).all(|(new, old)| new <= old);
            self.points.retain(|point| !is_dominated(point));
            self.points.push(ranks);
        }
        self.is_stale = true;
    }

    /// Taken gates that together violate a cutoff or are dominated by a point.
    fn conflict(&self) -> Option<Vec<GateId>> {
        for objective in &self.objectives {
            if let Some(gates) = objective.explain(objective.cutoff) {
                return Some(gates);
            }
        }
        let point = self
            .points
            .iter()
            .find(|point| self.is_dominated_by(point))?;
        let mut gates = Vec::new();
        for (objective, &rank) in self.objectives.iter().zip(point) {
            gates.extend(objective.explain(rank)?);
        }
        Some(gates)
    }

    fn is_dominated_by(&self, point: &[f64]) -> bool {
        let mut axes = self.objectives.iter().zip(point);
        axes.all(|(objective, &rank)| objective.reaches(rank).is_some())
    }

    /// Theory propagation after `newest` was taken. Returns false on a conflict.
    fn examine(&mut self, newest: Option<GateId>, solver: &mut TheoryArg) -> bool {
        if let Some(mut gates) = self.conflict() {
            // The solver needs a literal of the current level in the conflict, which rounding might have left out.
            if let Some(newest) = newest {
                gates.push(newest);
            }
            let clause: Vec<Lit> = gates.into_iter().map(|gate| !literal(gate)).collect();
            solver.raise_conflict(&clause, false);
            return false;
        }
        let scope = if newest.is_some() {
            Scope::Changed
        } else {
            Scope::All
        };
        for (index, objective) in self.objectives.iter_mut().enumerate() {
            let mut exclude = |gate: GateId, justification| {
                if solver.value(literal(gate).var()) == lbool::UNDEF {
                    self.exclusions[gate] = Exclusion {
                        objective: index,
                        justification,
                    };
                    solver.propagate(!literal(gate));
                }
            };
            objective
                .tracker
                .excluded(objective.cutoff, scope, &mut exclude);
        }
        true
    }
}

impl Theory for Objectives {
    fn partial_check(&mut self, solver: &mut TheoryArg) {
        if self.is_stale {
            self.is_stale = false;
            if !self.examine(None, solver) {
                return;
            }
        }
        while let Some(&assigned) = solver.model().get(self.seen) {
            self.seen += 1;
            let gate = gate_of(assigned);
            let is_counter = gate.index() >= self.exclusions.len();
            if !assigned.sign() || is_counter {
                continue;
            }
            for objective in &mut self.objectives {
                objective.tracker.take(gate);
            }
            if !self.examine(Some(gate), solver) {
                return;
            }
        }
    }

    fn final_check(&mut self, solver: &mut TheoryArg) {
        self.partial_check(solver);
    }

    fn create_level(&mut self) {
        self.seen_at.push(self.seen);
        for objective in &mut self.objectives {
            objective.tracker.save();
        }
    }

    fn pop_levels(&mut self, count: usize) {
        let level = self.seen_at.len() - count;
        let Some(&seen) = self.seen_at.get(level) else {
            return;
        };
        self.seen = seen;
        self.seen_at.truncate(level);
        for objective in &mut self.objectives {
            objective.tracker.restore(level);
        }
    }

    fn n_levels(&self) -> usize {
        self.seen_at.len()
    }

    fn explain_propagation(&mut self, excluded: Lit) -> &[Lit] {
        let gate = gate_of(excluded);
        let exclusion = self.exclusions[gate];
        let Objective {
            tracker, cutoff, ..
        } = &self.objectives[exclusion.objective];
        let gates = tracker.explain(exclusion.justification, Some(gate), *cutoff);
        self.explanation = gates.into_iter().map(literal).collect();
        &self.explanation
    }
}
