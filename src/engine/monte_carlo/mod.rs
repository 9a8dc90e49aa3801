//! Monte Carlo estimation of the goal's probability, for when a BDD is too large.
//!
//! Only the hard modules, which have no small BDD, are simulated, and each gives a confidence interval. The goal's
//! probability is monotone in each module's, so the rest is computed exactly, once from the low ends and once from the
//! high ends. A hard module with little influence then adds little error, however rare the goal is.

mod bits;
mod bounds;
mod range;
mod sweeps;
#[cfg(test)]
mod tests;
mod trials;

use std::time::Duration;

use index_vec::{IndexVec, index_vec};

use self::bounds::proven_range;
pub(crate) use self::range::Range;
use self::trials::{Count, Trials};
use super::circuit::{GateId, GoalCircuit, Op};
use super::decomposition::{Module, ModuleId};
use super::{Circuit, Decisions, Decomposition, Engine, Reason, Simulation, Stop, Var};
use crate::domain::Chance;

/// A module is simulated if its BDD, or the table of its `atleast` gate, needs more nodes than this.
const NODE_LIMIT: usize = 1 << 16;
/// A module with at most this many gates gets a BDD even after the deadline.
const TINY: usize = 64;
/// This many trials run even after the deadline.
const MIN_TRIALS: u64 = 1 << 13;
/// The probability that a confidence interval misses the true value.
const ALPHA: f64 = 0.05;
/// With fewer hits or misses than this, the proven bounds may be tighter than the confidence interval.
const FEW: u64 = 100;

/// What an estimate may spend once the exact method has reached a limit.
#[derive(Debug, Clone, Copy)]
pub(crate) struct FallbackBudget {
    /// Converted to a number of trials, so that the estimate is the same on every run.
    pub effort: Duration,
    /// By the budget's clock. Trials end here even if they are not all done.
    pub deadline: Duration,
}

pub(crate) struct Estimator<'a> {
    pub engine: &'a Engine,
    pub simulation: Simulation,
    pub fallback: Option<FallbackBudget>,
}

impl Estimator<'_> {
    /// A 95% confidence interval for the probability of `circuit`. `sand` is read as `and`.
    pub fn range(&self, circuit: &Circuit, input: impl Fn(Var) -> Chance) -> Result<Range, Stop> {
        let circuit = circuit.assign(|_| None);
        if let Some(value) = circuit.constant() {
            return Ok(Range::exactly(Chance::certain(value)));
        }
        let decomposition = Decomposition::of(&circuit);
        let mut exact: IndexVec<ModuleId, Option<Decisions>> = IndexVec::new();
        for id in decomposition.ids() {
            exact.push(self.decisions(&decomposition, id)?);
        }
        let is_hard = |id: ModuleId| exact[id].is_none() && decomposition.var(id).is_none();
        // If the user asked for simulation, simulate even though every module could be solved exactly.
        if self.fallback.is_none() && !decomposition.ids().any(is_hard) {
            return self.simulate(&circuit, &input, decomposition.root(), 1);
        }

        let layout = Layout::of(&decomposition, is_hard);
        let is_simulated = |id: ModuleId| is_hard(id) && !layout.is_below_hard[id];
        let modules = decomposition.ids().filter(|&id| is_simulated(id)).count();
        let mut ranges: IndexVec<ModuleId, Range> = IndexVec::new();
        for id in decomposition.ids() {
            let low = |var: Var| ranges[ModuleId::of(var)].low;
            let high = |var: Var| ranges[ModuleId::of(var)].high;
            let range = if let Some(var) = decomposition.var(id) {
                Range::exactly(input(var))
            } else if is_simulated(id) {
                let region = decomposition.region(id, |module| !layout.contains_hard[module]);
                self.simulate(&circuit_of(&region), &low, id, modules)?
            } else if let Some(decisions) = &exact[id] {
                Range {
                    low: decisions.probability(low),
                    high: decisions.probability(high),
                }
            } else {
                // It is simulated together with the hard module above it.
                Range::UNKNOWN
            };
            ranges.push(range);
        }
        Ok(ranges[decomposition.root()])
    }

    fn is_late(&self) -> bool {
        self.fallback
            .is_some_and(|fallback| self.engine.budget.elapsed() > fallback.deadline)
    }

    /// The BDD of a module over its children. `None` for an input, or if it would be too large.
    fn decisions(
        &self,
        decomposition: &Decomposition,
        id: ModuleId,
    ) -> Result<Option<Decisions>, Stop> {
        let children = decomposition.children(id).len();
        let is_ruled_out = match decomposition.modules[id] {
            Module::Input(_) => true,
            Module::And | Module::Or | Module::Sand => false,
            Module::AtLeast(threshold) => {
                let spare = children.saturating_sub(threshold as usize);
                spare.saturating_mul(threshold as usize) > NODE_LIMIT
            }
            Module::Prime(prime) => {
                let prime = &decomposition.primes[prime];
                prime.len() > TINY && self.is_late()
                    || prime.is_cyclic() && prime.len() > NODE_LIMIT / 8
            }
        };
        if is_ruled_out {
            return Ok(None);
        }
        let alone = decomposition.region(id, |module| module != id);
        let attempt = || {
            if !self.engine.can_compile(&alone, Some(NODE_LIMIT))? {
                return Ok(None);
            }
            Decisions::of(self.engine, &alone).map(Some)
        };
        match attempt() {
            Err(Stop {
                reason: Reason::Memory(_) | Reason::Size,
                ..
            }) => Ok(None),
            other => other,
        }
    }

    /// Simulates one of several `modules`, which share the effort and `ALPHA` equally (Bonferroni correction).
    fn simulate(
        &self,
        circuit: &Circuit,
        input: &dyn Fn(Var) -> Chance,
        id: ModuleId,
        modules: usize,
    ) -> Result<Range, Stop> {
        let count = self.counts(
            circuit,
            &[circuit.root()],
            input,
            id.index() as u64,
            modules,
        )?[0];
        let sampled = Range::of_count(count, ALPHA / modules as f64);
        if circuit.is_cyclic() || count.hits.min(count.trials - count.hits) >= FEW {
            return Ok(sampled);
        }
        Ok(sampled.within(proven_range(&self.engine.budget, circuit, input)?))
    }

    /// A 95% confidence interval for each goal of a network, all from the same trials.
    pub fn ranges_of_goals(
        &self,
        goals: &GoalCircuit,
        input: impl Fn(Var) -> Chance,
    ) -> Result<Vec<Range>, Stop> {
        let counts = self.counts(&goals.circuit, &goals.gates, &input, 0, 1)?;
        let mut can_hold = goals.circuit.per_gate(false);
        for operand in goals.circuit.inputs() {
            can_hold[operand.gate] = input(operand.var).yes > 0.0;
        }
        goals.circuit.spread(&mut can_hold);
        let range = |(count, &gate): (Count, &GateId)| match can_hold[gate] {
            true => Range::of_count(count, ALPHA),
            false => Range::exactly(Chance::NEVER),
        };
        Ok(counts.into_iter().zip(&goals.gates).map(range).collect())
    }

    /// How often each of `tops` holds. The trials get one of so many `shares` of the effort.
    fn counts(
        &self,
        circuit: &Circuit,
        tops: &[GateId],
        input: &dyn Fn(Var) -> Chance,
        stream: u64,
        shares: usize,
    ) -> Result<Vec<Count>, Stop> {
        let budget = &self.engine.budget;
        budget.begin("simulating", "samples");
        let generator = self.simulation.generator(stream);
        let mut trials = Trials::new(budget, circuit, tops, input, generator)?;
        let mut wanted = self.simulation.samples as u64;
        if let Some(fallback) = self.fallback {
            wanted = wanted.max(trials.possible_in(fallback.effort) / shares as u64);
        }
        if !circuit.is_cyclic() {
            return self.run(&mut trials, wanted);
        }
        // Cycles are slow to evaluate, so two threads each do half. The result is the same on one core.
        let generator = self.simulation.generator(!stream);
        let mut other_trials = Trials::new(budget, circuit, tops, input, generator)?;
        let (own, other) = std::thread::scope(|scope| {
            let thread = std::thread::Builder::new()
                .spawn_scoped(scope, || self.run(&mut other_trials, wanted / 2));
            let own = self.run(&mut trials, wanted.div_ceil(2));
            (own, thread.ok().and_then(|thread| thread.join().ok()))
        });
        let other = other.unwrap_or_else(|| self.run(&mut other_trials, wanted / 2));
        let mut counts = own?;
        for (count, more) in counts.iter_mut().zip(other?) {
            count.trials += more.trials;
            count.hits += more.hits;
        }
        Ok(counts)
    }

    fn run(&self, trials: &mut Trials, wanted: u64) -> Result<Vec<Count>, Stop> {
        let mut counts = vec![Count::default(); trials.tops()];
        while counts[0].trials < wanted && (counts[0].trials < MIN_TRIALS || !self.is_late()) {
            trials.run_block(&self.engine.budget, wanted, &mut counts)?;
        }
        Ok(counts)
    }
}

/// Where the hard modules are.
struct Layout {
    /// Whether the module is hard or has a hard descendant.
    contains_hard: IndexVec<ModuleId, bool>,
    is_below_hard: IndexVec<ModuleId, bool>,
}

impl Layout {
    fn of(decomposition: &Decomposition, is_hard: impl Fn(ModuleId) -> bool) -> Layout {
        let mut contains_hard: IndexVec<ModuleId, bool> = IndexVec::new();
        for id in decomposition.ids() {
            let is_above = decomposition
                .children(id)
                .iter()
                .any(|&child| contains_hard[child]);
            contains_hard.push(is_above || is_hard(id));
        }
        let mut is_below_hard = index_vec![false; decomposition.modules.len()];
        for id in decomposition.modules.indices().rev() {
            for &child in decomposition.children(id) {
                is_below_hard[child] = is_below_hard[id] || is_hard(id);
            }
        }
        Layout {
            contains_hard,
            is_below_hard,
        }
    }
}

/// The decomposition as one circuit again.
fn circuit_of(decomposition: &Decomposition) -> Circuit {
    let mut circuit = Circuit::default();
    let mut gate_of: IndexVec<ModuleId, GateId> = IndexVec::new();
    for id in decomposition.ids() {
        let children: Vec<GateId> = decomposition
            .children(id)
            .iter()
            .map(|&one| gate_of[one])
            .collect();
        gate_of.push(match decomposition.modules[id] {
            Module::Input(var) => circuit.push(Op::Input(var), []),
            Module::And | Module::Sand => circuit.push(Op::And, children),
            Module::Or => circuit.push(Op::Or, children),
            Module::AtLeast(threshold) => circuit.push(Op::AtLeast(threshold), children),
            Module::Prime(prime) => {
                circuit.append(&decomposition.primes[prime], |_, var| children[var.index()])
            }
        });
    }
    circuit
}
