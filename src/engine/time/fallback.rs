//! A Monte Carlo estimate that needs no diagram and no search, for when the exact method has reached a limit.
//!
//! Each trial draws a time for every step, and brackets the goal's time. Adding up bottom-up gives a lower bound, since
//! it ignores the order that one `sand` puts on the steps of another. The schedule of the attack that this finds is an
//! upper bound. Without a `sand` the two are the same, and under routes both are the time of the fastest route.

use std::sync::Arc;

use super::analysis::{Estimate, Event, PLOTTED_STEPS};
use super::curve::{Curve, Quantile, round_up};
use super::sampling::{Samples, Simulation};
use crate::domain::RandomTime;
use crate::engine::circuit::{GateId, Op, PerGate};
use crate::engine::order::Routes;
use crate::engine::{Budget, Circuit, FallbackBudget, Order, Solution, Stop, Var};

/// About what a trial takes for each gate.
const NANOSECONDS_PER_GATE: u128 = 60;
/// This many trials run even after the deadline.
const MIN_TRIALS: usize = 200;

pub(crate) struct TimeSampler<'a> {
    pub budget: &'a Arc<Budget>,
    pub circuit: &'a Circuit,
    /// By variable.
    pub durations: &'a [RandomTime],
    pub simulation: Simulation,
}

enum Method {
    BottomUp(Order),
    Routes(Routes),
}

/// The two bounds of each trial.
pub(crate) struct TimeBounds {
    earliest: Samples,
    latest: Samples,
    simulation: Simulation,
    /// For a question about the best single attack, the attack that `latest` is the time of.
    attack: Vec<Var>,
}

impl TimeSampler<'_> {
    pub fn bounds(&self, event: Event, fallback: FallbackBudget) -> Result<TimeBounds, Stop> {
        self.budget.begin("simulating", "samples");
        let possible =
            fallback.effort.as_nanos() / NANOSECONDS_PER_GATE / self.circuit.len() as u128;
        let wanted = (possible as usize)
            .min(self.simulation.samples)
            .max(MIN_TRIALS);
        let method = if self.circuit.needs_derivation() {
            Method::Routes(Routes::of(self.circuit, self.budget))
        } else {
            Method::BottomUp(Order::of_model(self.circuit))
        };
        // The best single attack is no better than all attacks together, and no worse than this typical one.
        let single = (event == Event::BestAttack).then(|| self.typical_attack(&method));

        let mut random = self.simulation.generator(0);
        let mut drawn = vec![0.0; self.durations.len()];
        let (mut earliest, mut latest) = (Vec::new(), Vec::new());
        while earliest.len() < wanted
            && (earliest.len() < MIN_TRIALS || self.budget.elapsed() < fallback.deadline)
        {
            self.budget.spend(self.circuit.len())?;
            for step in self.circuit.vars() {
                drawn[step.index()] = self.durations[step.index()].sample(&mut random);
            }
            let [least, most] = self.bracket(&method, single.as_deref(), &drawn);
            earliest.push(least);
            latest.push(most);
        }
        self.budget.check_deferred()?;
        Ok(TimeBounds {
            simulation: Simulation {
                samples: earliest.len(),
                ..self.simulation
            },
            earliest: Samples::of(earliest),
            latest: Samples::of(latest),
            attack: single.unwrap_or_default(),
        })
    }

    fn typical_attack(&self, method: &Method) -> Vec<Var> {
        let typical = |step: Var| self.durations[step.index()].typical();
        let Method::Routes(routes) = method else {
            return self.quickest_attack(&self.bottom_up(typical));
        };
        let fastest = routes.fastest(&routes.usable(|_| true), &routes.durations(typical));
        fastest.map_or(Vec::new(), |route| routes.steps(&route))
    }

    /// Bounds on the goal's time in one trial. The upper one is for the `single` attack, if there is one.
    fn bracket(&self, method: &Method, single: Option<&[Var]>, drawn: &[f64]) -> [f64; 2] {
        let time_of = |step: Var| drawn[step.index()];
        let order = match method {
            Method::BottomUp(order) => order,
            Method::Routes(routes) => {
                let least = routes.least_time(|_| true, time_of);
                let of_single = |steps| routes.least_time(|step| step.is_in(steps), time_of);
                return [least, single.map_or(least, of_single)];
            }
        };
        let times = self.bottom_up(time_of);
        let least = times[self.circuit.root()];
        if single.is_none() && (least.is_infinite() || !self.circuit.has_order()) {
            return [least, least];
        }
        let steps = single.map_or_else(|| self.quickest_attack(&times), <[Var]>::to_vec);
        let schedule = order.schedule(&steps, &[]);
        let most = schedule.finish(&mut Vec::new(), |position| time_of(steps[position]));
        [least, most.max(least)]
    }

    fn bottom_up(&self, mut time_of: impl FnMut(Var) -> f64) -> PerGate<f64> {
        let circuit = self.circuit;
        let mut times: PerGate<f64> = PerGate::with_capacity(circuit.len());
        for gate in circuit.gates() {
            let children = circuit.children(gate).iter().map(|&child| times[child]);
            let time = match circuit.op(gate) {
                Op::Input(step) => time_of(step),
                Op::Fixed(true) | Op::Given => 0.0,
                Op::Fixed(false) => f64::INFINITY,
                Op::Or => children.fold(f64::INFINITY, f64::min),
                Op::And => children.fold(0.0, f64::max),
                Op::Sand => children.sum(),
                Op::AtLeast(_) => {
                    let last = self.quickest_children(gate, &times).pop();
                    last.map_or(0.0, |child| times[child])
                }
            };
            times.push(time);
        }
        times
    }

    /// As many as the gate needs, the quickest first.
    fn quickest_children(&self, gate: GateId, times: &PerGate<f64>) -> Vec<GateId> {
        let mut children = self.circuit.children(gate).to_vec();
        children.sort_by(|&a, &b| times[a].total_cmp(&times[b]));
        children.truncate(self.circuit.threshold(gate) as usize);
        children
    }

    /// The steps behind the bottom-up time, in ascending order.
    fn quickest_attack(&self, times: &PerGate<f64>) -> Vec<Var> {
        let mut is_needed = self.circuit.per_gate(false);
        is_needed[self.circuit.root()] = true;
        let mut steps = Vec::new();
        for gate in self.circuit.gates().rev() {
            if is_needed[gate] {
                steps.extend(self.circuit.var(gate));
                for child in self.quickest_children(gate, times) {
                    is_needed[child] = true;
                }
            }
        }
        steps.sort_unstable();
        steps
    }
}

impl TimeBounds {
    pub fn at(&self, time: f64) -> Estimate {
        let (most, least) = (self.earliest.within(time), self.latest.within(time));
        let high = (most + self.simulation.half_width(most)).min(1.0);
        let low = (least - self.simulation.half_width(least)).max(0.0);
        let value = most.midpoint(least);
        Estimate {
            chance: Solution {
                value,
                steps: self.attack.clone(),
            },
            error: Some((high - value).max(value - low)),
        }
    }

    pub fn curve(&self) -> Curve {
        let end = self.at(f64::MAX);
        let nearly_all = self.latest.quantile(0.99 * self.latest.within(f64::MAX));
        let horizon = if nearly_all.is_normal() {
            round_up(nearly_all)
        } else {
            1.0
        };
        let mut points = Vec::new();
        let mut error = end.error.unwrap_or(0.0);
        for step in 0..=PLOTTED_STEPS {
            let time = horizon * step as f64 / PLOTTED_STEPS as f64;
            let estimate = self.at(time);
            points.push((time, estimate.chance.value));
            error = error.max(estimate.error.unwrap_or(0.0));
        }
        Curve {
            points,
            median: self.quantile(0.5),
            ninetieth: self.quantile(0.9),
            eventually: end.chance.value,
            error: Some(error),
        }
    }

    fn quantile(&self, level: f64) -> Quantile {
        let margin = self.simulation.half_width(level);
        let early = self.earliest.quantile(level - margin);
        let late = self.latest.quantile(level + margin);
        if late.is_finite() {
            let time = early.midpoint(late);
            return Quantile {
                time,
                error: Some(late - time),
            };
        }
        Quantile {
            time: early,
            error: early.is_finite().then_some(f64::INFINITY),
        }
    }
}
