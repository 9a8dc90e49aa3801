//! Bit-parallel Monte Carlo trials: each trial is one bit, so a gate evaluates 64 trials in one operation.

use std::time::Duration;

use rand::Rng;
use rand_pcg::Pcg64Mcg;

use super::bits::{Bits, NONE, WORDS, at_least, both, either};
use super::sweeps::Sweeps;
use crate::domain::Chance;
use crate::engine::circuit::GateId;
use crate::engine::{Budget, Circuit, Stop, Var};

const BLOCK: u64 = 64 * WORDS as u64;
/// Below this probability, it is quicker to skip from one rare outcome to the next than to draw every bit.
const RARE: f64 = 1.0 / 64.0;
/// About how often a rule of a circuit with cycles is applied.
const USUAL_SWEEPS: usize = 10;
const NANOSECONDS_PER_WORK: u128 = 10;

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Count {
    pub trials: u64,
    pub hits: u64,
}

pub(super) struct Trials<'a> {
    circuit: &'a Circuit,
    /// Set if the circuit has cycles. It then says where each value is kept, which otherwise is at its gate's index.
    sweeps: Option<Sweeps>,
    samplers: Vec<(usize, Bernoulli)>,
    values: Vec<Bits>,
    /// Where the values are that are counted.
    tops: Vec<usize>,
    generator: Pcg64Mcg,
    /// The work for one block, in the budget's units.
    work: usize,
}

impl<'a> Trials<'a> {
    pub fn new(
        budget: &Budget,
        circuit: &'a Circuit,
        tops: &[GateId],
        input: &dyn Fn(Var) -> Chance,
        mut generator: Pcg64Mcg,
    ) -> Result<Trials<'a>, Stop> {
        budget.reserve(circuit.len() * size_of::<Bits>())?;
        let sweeps = circuit.is_cyclic().then(|| Sweeps::of(circuit, tops));
        let place_of = |gate: GateId| match &sweeps {
            Some(sweeps) => sweeps.slot_of[gate].map(|slot| slot.index()),
            None => Some(gate.index()),
        };
        let mut work = circuit.len() + circuit.graph.edge_count() / 2;
        work += sweeps
            .as_ref()
            .map_or(0, |sweeps| USUAL_SWEEPS * sweeps.rule_count());
        let mut samplers = Vec::new();
        for operand in circuit.inputs() {
            let Some(place) = place_of(operand.gate) else {
                continue;
            };
            let sampler = Bernoulli::new(input(operand.var), &mut generator);
            work += (2.0 * BLOCK as f64 * sampler.chance.min(RARE)) as usize;
            samplers.push((place, sampler));
        }
        samplers.sort_by_key(|&(place, _)| place);
        let places = sweeps.as_ref().map_or(circuit.len(), |sweeps| sweeps.slots);
        Ok(Trials {
            circuit,
            samplers,
            values: vec![NONE; places],
            tops: tops.iter().copied().filter_map(place_of).collect(),
            sweeps,
            generator,
            work,
        })
    }

    /// How many gates are counted.
    pub fn tops(&self) -> usize {
        self.tops.len()
    }

    /// About how many trials take that long.
    pub fn possible_in(&self, time: Duration) -> u64 {
        let blocks = time.as_nanos() / NANOSECONDS_PER_WORK / self.work as u128;
        (blocks as u64).saturating_mul(BLOCK)
    }

    /// Adds a block of trials to the count of each top, or as many as are still `wanted`.
    pub fn run_block(
        &mut self,
        budget: &Budget,
        wanted: u64,
        counts: &mut [Count],
    ) -> Result<(), Stop> {
        budget.grown_to(counts[0].trials as usize);
        budget.spend(self.work)?;
        for (place, sampler) in &mut self.samplers {
            self.values[*place] = sampler.draw_block(&mut self.generator);
        }
        if let Some(sweeps) = &mut self.sweeps {
            sweeps.run(&mut self.values, budget)?;
        } else {
            for gate in self.circuit.gates() {
                if self.circuit.var(gate).is_none() {
                    self.values[gate.index()] = self.evaluate(gate);
                }
            }
        }
        for (count, &top) in counts.iter_mut().zip(&self.tops) {
            for word in self.values[top] {
                let taken = (wanted - count.trials).min(64);
                if taken == 0 {
                    break;
                }
                count.hits += u64::from((word >> (64 - taken)).count_ones());
                count.trials += taken;
            }
        }
        Ok(())
    }

    fn evaluate(&self, gate: GateId) -> Bits {
        let children = self.circuit.children(gate);
        let threshold = self.circuit.threshold(gate) as usize;
        let values = children.iter().map(|&child| &self.values[child.index()]);
        if threshold == 0 {
            [u64::MAX; WORDS]
        } else if threshold > children.len() {
            [0; WORDS]
        } else if threshold == 1 {
            values.fold([0; WORDS], |any, operand| either(&any, operand))
        } else if threshold == children.len() {
            values.fold([u64::MAX; WORDS], |all, operand| both(&all, operand))
        } else {
            at_least(threshold, values)
        }
    }
}

/// Draws an input's values.
struct Bernoulli {
    /// The probability of the less likely outcome.
    chance: f64,
    /// Whether that outcome is "false".
    is_inverted: bool,
    log_of_likely: f64,
    /// For a rare outcome, the number of trials until it next occurs.
    wait: u64,
}

impl Bernoulli {
    fn new(chance: Chance, generator: &mut Pcg64Mcg) -> Bernoulli {
        let smaller = chance.yes.min(chance.no).abs();
        let mut sampler = Bernoulli {
            chance: smaller,
            is_inverted: chance.no < chance.yes,
            log_of_likely: libm::log1p(-smaller),
            wait: 0,
        };
        sampler.wait = sampler.gap(generator);
        sampler
    }

    /// A geometric number of trials. It saturates if the probability is 0.
    fn gap(&self, generator: &mut Pcg64Mcg) -> u64 {
        let uniform = ((generator.next_u64() >> 12) as f64 + 0.5) / (1_u64 << 52) as f64;
        (libm::log(uniform) / self.log_of_likely) as u64
    }

    fn draw_block(&mut self, generator: &mut Pcg64Mcg) -> Bits {
        let mut bits = [0; WORDS];
        if self.chance < RARE {
            while self.wait < BLOCK {
                bits[self.wait as usize / 64] |= 1 << (self.wait % 64);
                self.wait = self.gap(generator).saturating_add(self.wait + 1);
            }
            self.wait -= BLOCK;
        } else {
            bits.fill_with(|| self.word(generator));
        }
        if self.is_inverted {
            bits = bits.map(|word| !word);
        }
        bits
    }

    /// Compares 64 random numbers with the probability, digit by binary digit, until all are decided.
    fn word(&self, generator: &mut Pcg64Mcg) -> u64 {
        let mut digits = (self.chance * (1_u128 << 64) as f64) as u64;
        let mut below = 0;
        let mut undecided = u64::MAX;
        while undecided != 0 && digits != 0 {
            let differing = undecided & generator.next_u64();
            if digits >> 63 == 1 {
                below |= differing;
            }
            undecided ^= differing;
            digits <<= 1;
        }
        below
    }
}
