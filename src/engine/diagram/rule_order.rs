//! Orders the rules of a circuit with cycles so that few gates are in play at a time, by beam search.
//!
//! The frontier is what both the rules so far and the remaining ones mention. All that passes between the two halves is
//! which gates one derives for the other, so a BDD's width is at most exponential in the frontier.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::engine::Var;
use crate::engine::circuit::{Circuit, GateId, PerGate, Rule};

/// An order is given up when its frontier grows past this.
const WIDEST: usize = 60;
const MOST_RULES: usize = 20_000;
const WIDEST_BEAM: usize = 20;
/// With more rules than this, the beam is narrower, and only rules that touch the frontier are tried.
const FEW_RULES: usize = 400;

pub(super) struct OrderedRules {
    pub rules: Vec<Rule>,
    /// The most gates and inputs that are in play at once.
    pub width: usize,
}

/// How many rules derive a gate, and how many use it.
#[derive(Clone, Copy, Default)]
struct Mentions {
    derivations: u32,
    uses: u32,
}

/// How many gates the rules so far derive for later ones, and how many later ones derive for them.
#[derive(Clone, Copy, Default)]
struct Crossing {
    forward: i32,
    backward: i32,
}

/// The first rules of an order.
#[derive(Clone)]
struct Prefix {
    rules: Vec<usize>,
    is_placed: Vec<bool>,
    /// The same for all orders of the same rules.
    hash: u64,
    placed: PerGate<Mentions>,
    frontier: Vec<GateId>,
    crossing: Crossing,
    width: usize,
    /// The sum of the guesses at each level's width.
    cost: f64,
}

struct Extension {
    prefix: usize,
    rule: usize,
    crossing: Crossing,
    cost: f64,
    /// Also counts the levels to come, as if they were as wide as this one.
    promise: f64,
}

struct BeamSearch<'a> {
    circuit: &'a Circuit,
    rules: Vec<Rule>,
    totals: PerGate<Mentions>,
    mentioned_in: PerGate<Vec<usize>>,
    /// The bits of width for each pair of a gate that crosses forwards and one that crosses backwards.
    bits_per_pair: f64,
}

impl OrderedRules {
    /// `None` if no narrow order is found.
    pub fn of(circuit: &Circuit, bits_per_pair: f64) -> Option<OrderedRules> {
        let rules = circuit.rules(&[circuit.root()]);
        if rules.len() > MOST_RULES {
            return None;
        }
        let mut totals = circuit.per_gate(Mentions::default());
        let mut mentioned_in = circuit.per_gate(Vec::new());
        for (number, rule) in rules.iter().enumerate() {
            totals[rule.head].derivations += 1;
            mentioned_in[rule.head].push(number);
            for &gate in &rule.body {
                totals[gate].uses += 1;
                mentioned_in[gate].push(number);
            }
        }
        let search = BeamSearch {
            circuit,
            rules,
            totals,
            mentioned_in,
            bits_per_pair,
        };
        let best = search.run()?;
        Some(OrderedRules {
            rules: best
                .rules
                .iter()
                .map(|&rule| search.rules[rule].clone())
                .collect(),
            width: best.width,
        })
    }

    /// The inputs, as the rules first mention them.
    pub fn inputs(&self, circuit: &Circuit) -> Vec<Var> {
        let mut is_seen = circuit.per_gate(false);
        let mut inputs = Vec::new();
        for &gate in self.rules.iter().flat_map(|rule| &rule.body) {
            if !std::mem::replace(&mut is_seen[gate], true) {
                inputs.extend(circuit.var(gate));
            }
        }
        inputs
    }
}

impl BeamSearch<'_> {
    fn run(&self) -> Option<Prefix> {
        let count = self.rules.len();
        let beam_width = (WIDEST_BEAM * FEW_RULES / count.max(1)).clamp(1, WIDEST_BEAM);
        let mut beam = vec![Prefix {
            rules: Vec::new(),
            is_placed: vec![false; count],
            hash: 0,
            placed: self.circuit.per_gate(Mentions::default()),
            frontier: Vec::new(),
            crossing: Crossing::default(),
            width: 0,
            cost: 0.0,
        }];
        for _ in 0..count {
            let mut extensions = self.extensions(&beam);
            extensions.sort_by(|a, b| a.promise.total_cmp(&b.promise));
            extensions.truncate(beam_width);
            beam = match (&extensions[..], beam.len()) {
                ([only], 1) => vec![self.extended(beam.pop()?, only)],
                _ => {
                    let extend = |one: &Extension| self.extended(beam[one.prefix].clone(), one);
                    extensions.iter().map(extend).collect()
                }
            };
            beam.retain(|prefix| prefix.width <= WIDEST);
        }
        beam.into_iter().next()
    }

    /// The cheapest way to each set of rules that has one more than a prefix.
    fn extensions(&self, beam: &[Prefix]) -> Vec<Extension> {
        let mut extensions: Vec<Extension> = Vec::new();
        let mut position_of: FxHashMap<u64, usize> = FxHashMap::default();
        for (number, prefix) in beam.iter().enumerate() {
            for rule in self.candidates(prefix) {
                let crossing = self.crossing_after(prefix, &self.rules[rule]);
                let [forward, backward] = [crossing.forward, crossing.backward].map(f64::from);
                let bits = forward + backward + self.bits_per_pair * (forward + 1.0) * backward;
                let width = libm::exp2(bits);
                let extension = Extension {
                    prefix: number,
                    rule,
                    crossing,
                    cost: prefix.cost + width,
                    promise: prefix.cost + 4.0 * width,
                };
                let hash = prefix.hash.wrapping_add(hash_of(rule));
                let position = *position_of.entry(hash).or_insert(extensions.len());
                match extensions.get_mut(position) {
                    Some(known) if extension.cost < known.cost => *known = extension,
                    Some(_) => {}
                    None => extensions.push(extension),
                }
            }
        }
        extensions
    }

    fn candidates(&self, prefix: &Prefix) -> Vec<usize> {
        let mut candidates = Vec::new();
        if self.rules.len() > FEW_RULES {
            candidates.extend(
                prefix
                    .frontier
                    .iter()
                    .flat_map(|&gate| &self.mentioned_in[gate]),
            );
            candidates.retain(|&rule: &usize| !prefix.is_placed[rule]);
        }
        if candidates.is_empty() {
            candidates.extend((0..self.rules.len()).filter(|&rule| !prefix.is_placed[rule]));
        }
        candidates
    }

    fn crossing_after(&self, prefix: &Prefix, rule: &Rule) -> Crossing {
        let mut crossing = prefix.crossing;
        let is_own_part = rule.body.contains(&rule.head);
        let head = (!is_own_part).then_some(rule.head);
        for gate in rule.body.iter().copied().chain(head) {
            let before = prefix.placed[gate];
            let after = Mentions {
                derivations: before.derivations + u32::from(gate == rule.head),
                uses: before.uses + u32::from(Some(gate) != head),
            };
            let [before, after] = [before, after].map(|placed| self.crossing_of(gate, placed));
            crossing.forward += after.forward - before.forward;
            crossing.backward += after.backward - before.backward;
        }
        crossing
    }

    fn crossing_of(&self, gate: GateId, placed: Mentions) -> Crossing {
        let total = self.totals[gate];
        let is_input = self.circuit.var(gate).is_some();
        let is_derived = placed.derivations > 0 || is_input && placed.uses > 0;
        Crossing {
            forward: i32::from(is_derived && placed.uses < total.uses),
            backward: i32::from(placed.uses > 0 && placed.derivations < total.derivations),
        }
    }

    fn extended(&self, mut prefix: Prefix, extension: &Extension) -> Prefix {
        let rule = &self.rules[extension.rule];
        prefix.rules.push(extension.rule);
        prefix.is_placed[extension.rule] = true;
        prefix.hash = prefix.hash.wrapping_add(hash_of(extension.rule));
        prefix.crossing = extension.crossing;
        prefix.cost = extension.cost;
        for (position, &gate) in [rule.head].iter().chain(&rule.body).enumerate() {
            let placed = &mut prefix.placed[gate];
            if placed.derivations + placed.uses == 0 {
                prefix.frontier.push(gate);
            }
            placed.derivations += u32::from(position == 0);
            placed.uses += u32::from(position > 0);
        }
        prefix.width = prefix.width.max(prefix.frontier.len());
        prefix.frontier.retain(|&gate| {
            let (placed, total) = (prefix.placed[gate], self.totals[gate]);
            placed.derivations < total.derivations || placed.uses < total.uses
        });
        prefix
    }
}

fn hash_of(rule: usize) -> u64 {
    let spread = FxBuildHasher.hash_one(rule + 1);
    FxBuildHasher.hash_one(spread ^ (spread >> 29))
}
