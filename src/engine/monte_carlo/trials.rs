//! Bit-parallel Monte Carlo trials: each trial is one bit, so a gate evaluates 64 trials in one operation.

use std::time::Duration;

use rand::Rng;
use rand_pcg::Pcg64Mcg;

use crate::domain::Chance;
use crate::engine::circuit::{GateId, PerGate};
use crate::engine::{Budget, Circuit, Stop, Var};

const WORDS: usize = 8;
const BLOCK: u64 = 64 * WORDS as u64;
/// Below this probability, it is quicker to skip from one rare outcome to the next than to draw every bit.
const RARE: f64 = 1.0 / 64.0;
const NANOSECONDS_PER_WORK: u128 = 10;

/// A gate's value in each trial of a block.
type Bits = [u64; WORDS];

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Count {
    pub trials: u64,
    pub hits: u64,
}

pub(super) struct Trials<'a> {
    circuit: &'a Circuit,
    samplers: Vec<(GateId, Bernoulli)>,
    values: PerGate<Bits>,
    generator: Pcg64Mcg,
    /// The work for one block, in the budget's units.
    work: usize,
}

impl<'a> Trials<'a> {
    pub fn new(
        budget: &Budget,
        circuit: &'a Circuit,
        input: &dyn Fn(Var) -> Chance,
        mut generator: Pcg64Mcg,
    ) -> Result<Trials<'a>, Stop> {
        budget.reserve(circuit.len() * size_of::<Bits>())?;
        let mut work = circuit.len() + circuit.graph.edge_count() / 2;
        let mut samplers = Vec::new();
        for operand in circuit.inputs() {
            let sampler = Bernoulli::new(input(operand.var), &mut generator);
            work += (2.0 * BLOCK as f64 * sampler.chance.min(RARE)) as usize;
            samplers.push((operand.gate, sampler));
        }
        Ok(Trials {
            circuit,
            samplers,
            values: circuit.per_gate([0; WORDS]),
            generator,
            work,
        })
    }

    /// About how many trials take that long.
    pub fn possible_in(&self, time: Duration) -> u64 {
        let blocks = time.as_nanos() / NANOSECONDS_PER_WORK / self.work as u128;
        (blocks as u64).saturating_mul(BLOCK)
    }

    /// Adds a block of trials to the count, or as many as are still `wanted`.
    pub fn run_block(
        &mut self,
        budget: &Budget,
        wanted: u64,
        count: &mut Count,
    ) -> Result<(), Stop> {
        budget.grown_to(count.trials as usize);
        budget.spend(self.work)?;
        for (gate, sampler) in &mut self.samplers {
            self.values[*gate] = sampler.draw_block(&mut self.generator);
        }
        for gate in self.circuit.gates() {
            if self.circuit.var(gate).is_none() {
                self.values[gate] = self.evaluate(gate);
            }
        }
        for word in self.values[self.circuit.root()] {
            let taken = (wanted - count.trials).min(64);
            if taken == 0 {
                break;
            }
            count.hits += u64::from((word >> (64 - taken)).count_ones());
            count.trials += taken;
        }
        Ok(())
    }

    fn evaluate(&self, gate: GateId) -> Bits {
        let children = self.circuit.children(gate);
        let threshold = self.circuit.threshold(gate) as usize;
        let values = children.iter().map(|&child| &self.values[child]);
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

fn either(a: &Bits, b: &Bits) -> Bits {
    std::array::from_fn(|word| a[word] | b[word])
}

fn both(a: &Bits, b: &Bits) -> Bits {
    std::array::from_fn(|word| a[word] & b[word])
}

/// A bit-sliced binary counter, initialised so that it overflows after `threshold` increments.
fn at_least<'a>(threshold: usize, values: impl Iterator<Item = &'a Bits>) -> Bits {
    let capacity = threshold.next_power_of_two();
    let start = capacity - threshold;
    let mut digits: Vec<Bits> = Vec::new();
    for digit in 0..capacity.ilog2() {
        let is_set = start >> digit & 1 == 1;
        digits.push([if is_set { u64::MAX } else { 0 }; WORDS]);
    }
    let mut reached = [0; WORDS];
    for value in values {
        let mut carry = *value;
        for digit in &mut digits {
            let sum = std::array::from_fn(|word| digit[word] ^ carry[word]);
            carry = both(digit, &carry);
            *digit = sum;
        }
        reached = either(&reached, &carry);
    }
    reached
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
