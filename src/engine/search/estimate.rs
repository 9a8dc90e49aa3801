//! Bottom-up evaluation as if nothing were shared: a quick first attack, and for times a bound on every gate.

use fixedbitset::FixedBitSet;

use crate::engine::circuit::{Circuit, Derivation, GateId, Input, Op, PerGate};
use crate::engine::{Metric, Outcome, Var};

type Estimates = PerGate<Outcome<f64>>;

/// The size limit for the input sets of all gates together.
const MAX_BITS: usize = 1 << 28;

impl Circuit {
    pub(super) fn inputs_worst_first(&self, metric: &Metric) -> Vec<Input> {
        let rank = |input: &Input| metric.rank(metric.value(input.var));
        let mut inputs: Vec<Input> = self.inputs().collect();
        inputs.sort_by(|a, b| rank(b).total_cmp(&rank(a)));
        inputs
    }

    pub(super) fn estimates(&self, metric: &Metric, banned: &[Var]) -> Estimates {
        let mut estimates = Estimates::with_capacity(self.len());
        for gate in self.gates() {
            let estimate = match self.var(gate) {
                Some(var) if metric.ignores(var) => Outcome::EmptyAttack,
                Some(var) if var.is_in(banned) => Outcome::NoAttack,
                Some(var) => Outcome::Attacks(metric.value(var)),
                None => self.estimate(gate, metric, &estimates),
            };
            estimates.push(estimate);
        }
        estimates
    }

    fn estimate(&self, gate: GateId, metric: &Metric, estimates: &Estimates) -> Outcome<f64> {
        let Some(children) = self.best_children(gate, metric, estimates) else {
            return Outcome::NoAttack;
        };
        let values = children
            .iter()
            .filter_map(|&child| estimates[child].attacks());
        let joined = if self.op(gate) == Op::Sand {
            values.reduce(|a, b| metric.then(a, b))
        } else {
            values.reduce(|a, b| metric.and(a, b))
        };
        joined.map_or(Outcome::EmptyAttack, Outcome::Attacks)
    }

    /// The children that look best, as many as the gate needs, if it has that many.
    fn best_children(
        &self,
        gate: GateId,
        metric: &Metric,
        estimates: &Estimates,
    ) -> Option<Vec<GateId>> {
        let rank = |child: GateId| match estimates[child] {
            Outcome::Attacks(value) => metric.rank(value),
            _ => f64::NEG_INFINITY,
        };
        let mut usable = self.children(gate).to_vec();
        usable.retain(|&child| estimates[child] != Outcome::NoAttack);
        let needed = self.threshold(gate) as usize;
        if usable.len() < needed {
            return None;
        }
        if usable.len() > needed {
            usable.sort_by(|&a, &b| rank(a).total_cmp(&rank(b)));
            usable.truncate(needed);
        }
        Some(usable)
    }

    /// Whether gates cannot simply be evaluated bottom-up. Such estimates read `sand` as `and`.
    pub(in crate::engine) fn needs_derivation(&self) -> bool {
        self.is_cyclic() || self.is_ordered_by_routes()
    }

    /// Its keys are the metric's ranks, and `and` joins the values of children.
    pub(in crate::engine) fn derivation(
        &self,
        metric: &Metric,
        banned: &[Var],
        and: impl Fn(f64, f64) -> f64,
    ) -> Derivation<'_> {
        let rank_of = |input: Input| match input.var {
            var if var.is_in(banned) => None,
            var if metric.ignores(var) => Some(f64::NEG_INFINITY),
            var => Some(metric.rank(metric.value(var))),
        };
        // `rank` is its own inverse.
        let join = |a: f64, b: f64| metric.rank(and(metric.rank(a), metric.rank(b)));
        Derivation::of(self, &self.graph.reversed(), rank_of, join)
    }

    /// The goal's estimate, if it has an attack. It is exact if counting a step twice changes nothing.
    pub(in crate::engine) fn best_estimate(&self, metric: &Metric, banned: &[Var]) -> Option<f64> {
        match self.estimates(metric, banned)[self.root()] {
            Outcome::Attacks(value) => Some(value),
            Outcome::EmptyAttack => metric.properties().neutral,
            Outcome::NoAttack => None,
        }
    }

    /// Whether only the children of `or` gates share inputs, as in a list of attack paths. Then nothing is counted
    /// twice, so the greedy attack is optimal. Returns false if the circuit has a cycle, or is too large to check.
    pub(super) fn shares_only_alternatives(&self) -> bool {
        let inputs = self.vars().count();
        if self.is_cyclic() || inputs.saturating_mul(self.len()) > MAX_BITS {
            return false;
        }
        let mut supports: PerGate<FixedBitSet> = PerGate::with_capacity(self.len());
        let mut inputs_seen = 0;
        for gate in self.gates() {
            let mut support = FixedBitSet::with_capacity(inputs);
            if self.var(gate).is_some() {
                support.insert(inputs_seen);
                inputs_seen += 1;
            }
            for &child in self.children(gate) {
                if self.op(gate) != Op::Or && !support.is_disjoint(&supports[child]) {
                    return false;
                }
                support.union_with(&supports[child]);
            }
            supports.push(support);
        }
        true
    }

    /// Inputs that make the goal true, the worst first.
    fn promising_inputs(&self, metric: &Metric, banned: &[Var]) -> Option<Vec<GateId>> {
        if !self.is_dual() {
            return self
                .derivation(metric, banned, |a, b| metric.and(a, b))
                .inputs();
        }
        let mut inputs = self.inputs_worst_first(metric);
        inputs.retain(|input| !input.var.is_in(banned));
        self.holds(|var| !var.is_in(banned))
            .then(|| inputs.iter().map(|input| input.gate).collect())
    }

    /// A minimal attack that is probably good, in linear time.
    pub(in crate::engine) fn greedy_attack(
        &self,
        metric: &Metric,
        banned: &[Var],
    ) -> Option<Vec<Var>> {
        if self.needs_derivation() {
            let chosen = self.promising_inputs(metric, banned)?;
            return Some(self.minimise(&self.graph.reversed(), &chosen));
        }
        let estimates = self.estimates(metric, banned);
        if estimates[self.root()] == Outcome::NoAttack {
            return None;
        }
        let mut is_chosen = self.per_gate(false);
        is_chosen[self.root()] = true;
        for gate in self.gates().rev() {
            if is_chosen[gate]
                && let Some(children) = self.best_children(gate, metric, &estimates)
            {
                for child in children {
                    is_chosen[child] = true;
                }
            }
        }
        let inputs = self.inputs().map(|input| input.gate);
        let chosen: Vec<GateId> = inputs.filter(|&gate| is_chosen[gate]).collect();
        Some(self.minimise(&self.graph.reversed(), &chosen))
    }
}
