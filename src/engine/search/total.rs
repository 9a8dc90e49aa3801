//! Tracks a metric that ignores order: `and` over the steps taken.
//!
//! With a cutoff of 10 and steps worth 6 taken, every step worth 4 or more is excluded.

use super::tracker::{Exclude, Justification, LowerBound, Scope, Tracker};
use crate::engine::circuit::{GateId, PerGate};
use crate::engine::{Circuit, Metric};

#[derive(Clone, Copy)]
struct Step {
    gate: GateId,
    value: f64,
}

struct Taken {
    step: Step,
    /// The total of the steps up to this one.
    total: f64,
}

#[derive(Clone, Copy)]
struct Checkpoint {
    taken: usize,
    excluded: usize,
}

pub(super) struct Total {
    metric: Metric,
    /// `None` for gates that are not inputs.
    values: PerGate<Option<f64>>,
    worst_first: Vec<Step>,
    taken: Vec<Taken>,
    /// How many of `worst_first` have been excluded.
    excluded: usize,
    saved: Vec<Checkpoint>,
}

impl Total {
    pub fn new(circuit: &Circuit, metric: &Metric) -> Total {
        let mut values = circuit.per_gate(None);
        let mut worst_first = Vec::new();
        for input in circuit.inputs_worst_first(metric) {
            let value = metric.value(input.var);
            values[input.gate] = Some(value);
            worst_first.push(Step {
                gate: input.gate,
                value,
            });
        }
        Total {
            metric: metric.clone(),
            values,
            worst_first,
            taken: Vec::new(),
            excluded: 0,
            saved: Vec::new(),
        }
    }

    fn total_with(&self, value: f64) -> f64 {
        match self.taken.last() {
            Some(last) => self.metric.and(last.total, value),
            None => value,
        }
    }

    fn justification(&self) -> Justification {
        Justification::Steps(self.taken.len() as u32)
    }
}

impl Tracker for Total {
    fn take(&mut self, gate: GateId) {
        if let Some(value) = self.values[gate] {
            self.taken.push(Taken {
                step: Step { gate, value },
                total: self.total_with(value),
            });
        }
    }

    fn bound(&self) -> Option<LowerBound> {
        Some(LowerBound {
            rank: self.metric.rank(self.taken.last()?.total),
            justification: self.justification(),
        })
    }

    fn excluded(&mut self, cutoff: f64, _: Scope, exclude: Exclude) {
        while let Some(step) = self.worst_first.get(self.excluded) {
            let reaches_cutoff = self.metric.rank(self.total_with(step.value)) >= cutoff;
            if !reaches_cutoff {
                break;
            }
            exclude(step.gate, self.justification());
            self.excluded += 1;
        }
    }

    /// Takes the worst steps first, since a short explanation rules out more.
    fn explain(&self, reason: Justification, extra: Option<GateId>, cutoff: f64) -> Vec<GateId> {
        let Justification::Steps(count) = reason else {
            return Vec::new();
        };
        let mut gates = Vec::new();
        let metric = &self.metric;
        let taken = &self.taken[..count as usize];
        let mut steps: Vec<Step> = taken.iter().map(|taken| taken.step).collect();
        steps.sort_by(|a, b| metric.rank(b.value).total_cmp(&metric.rank(a.value)));
        let mut total = extra.and_then(|gate| self.values[gate]);
        for Step { gate, value } in steps {
            total = match total {
                Some(total) if metric.rank(total) >= cutoff => break,
                Some(total) => Some(metric.and(total, value)),
                None => Some(value),
            };
            gates.push(gate);
        }
        gates
    }

    fn save(&mut self) {
        self.saved.push(Checkpoint {
            taken: self.taken.len(),
            excluded: self.excluded,
        });
    }

    fn restore(&mut self, level: usize) {
        let checkpoint = self.saved[level];
        self.saved.truncate(level);
        self.taken.truncate(checkpoint.taken);
        self.excluded = checkpoint.excluded;
    }
}
