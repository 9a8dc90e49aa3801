//! Frontier-based search: builds the BDD of a circuit with cycles from the top down, one level at a time.
//!
//! After some inputs are decided, all that matters about them is what they imply among the gates of the frontier, such
//! as "`x` holds" and "`z` if `y`". Paths that imply the same share a node. On a grid, that is which hosts are connected.
//!
//! Kawahara, Inoue, Iwashita and Minato, "Frontier-Based Search for Enumerating All Constrained Subgraphs with
//! Compressed Representation".

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::implications::{GOAL, Implication, Implications, Slots};
use super::rule_order::OrderedRules;
use super::{Diagram, DiagramNodeId, FALSE, Node, TRUE, terminals};
use crate::engine::circuit::{PerGate, Rule};
use crate::engine::{Budget, Circuit, Stop, Var};

/// A rule over the slots of the frontier, and what the rules after it can still do.
struct Step {
    rule: Implication,
    /// The slots that a later rule needs.
    needed: Slots,
    /// The slots that a later rule derives.
    derivable: Slots,
}

/// The decision on one input, and the rules that can then be added.
#[derive(Default)]
struct Level {
    slot: Slots,
    steps: Vec<Step>,
    /// Whether a later rule needs nothing but inputs.
    has_later_source: bool,
}

/// The states of one level, each once.
#[derive(Default)]
struct States {
    words: Vec<u64>,
    ends: Vec<usize>,
    known: HashTable<u32>,
}

/// The two terminals are 0 and 1, and the states of the next level follow.
type Target = u32;

impl States {
    fn get(&self, number: u32) -> &[u64] {
        let number = number as usize;
        let start = number.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.words[start..self.ends[number]]
    }

    fn find_or_add(&mut self, state: &[u64]) -> u32 {
        let hash = FxBuildHasher.hash_one(state);
        if let Some(&known) = self.known.find(hash, |&known| self.get(known) == state) {
            return known;
        }
        let number = self.ends.len() as u32;
        self.words.extend(state);
        self.ends.push(self.words.len());
        let mut known = std::mem::take(&mut self.known);
        known.insert_unique(hash, number, |&other| {
            FxBuildHasher.hash_one(self.get(other))
        });
        self.known = known;
        number
    }
}

/// Whether the rule needs nothing but inputs.
fn is_source(circuit: &Circuit, rule: &Rule) -> bool {
    rule.body.iter().all(|&gate| circuit.var(gate).is_some())
}

/// Whether each rule is an edge of a graph: it needs all its inputs, and at most one gate. With more, many states would
/// stand for the same function.
pub(super) fn suits(circuit: &Circuit) -> bool {
    let is_edge = |rule: &Rule| {
        let gates = rule
            .body
            .iter()
            .filter(|&&gate| circuit.var(gate).is_none());
        rule.needed == rule.body.len() && gates.count() <= 1
    };
    let rules = circuit.rules(&[circuit.root()]);
    rules
        .iter()
        .all(|rule| is_edge(rule) || rule.head == circuit.root() && rule.needed == rule.body.len())
}

/// The first level has no input: it holds the rules that come before any.
fn levels_of(circuit: &Circuit, order: &OrderedRules) -> Vec<Level> {
    let mut uses_left = circuit.per_gate(0_u32);
    let mut derivations_left = circuit.per_gate(0_u32);
    let mut sources_left = 0;
    for rule in &order.rules {
        derivations_left[rule.head] += 1;
        sources_left += usize::from(is_source(circuit, rule));
        for &gate in &rule.body {
            uses_left[gate] += 1;
        }
    }
    let mut slot_of: PerGate<Slots> = circuit.per_gate(0);
    slot_of[circuit.root()] = GOAL;
    let (mut needed, mut derivable) = (GOAL, GOAL);
    let mut level = Level {
        has_later_source: true,
        ..Level::default()
    };
    let mut levels = Vec::new();
    for rule in &order.rules {
        for &gate in rule.body.iter().chain([&rule.head]) {
            if slot_of[gate] != 0 {
                continue;
            }
            let slot = 1 << (needed | derivable).trailing_ones();
            slot_of[gate] = slot;
            needed |= slot;
            if circuit.var(gate).is_none() {
                derivable |= slot;
                continue;
            }
            let next = Level {
                slot,
                steps: Vec::new(),
                has_later_source: sources_left > 0,
            };
            levels.push(std::mem::replace(&mut level, next));
        }
        let mut body = 0;
        for &gate in &rule.body {
            body |= slot_of[gate];
            uses_left[gate] -= 1;
            if uses_left[gate] == 0 {
                needed &= !slot_of[gate];
            }
        }
        let head = slot_of[rule.head];
        derivations_left[rule.head] -= 1;
        if derivations_left[rule.head] == 0 {
            derivable &= !head;
        }
        sources_left -= usize::from(is_source(circuit, rule));
        level.has_later_source = sources_left > 0;
        level.steps.push(Step {
            rule: Implication { head, body },
            needed,
            derivable,
        });
    }
    levels.push(level);
    levels
}

impl Level {
    /// Adds its rules, and returns the goal's value if that is now decided.
    fn apply(&self, state: &mut Implications, budget: &Budget) -> Result<Option<bool>, Stop> {
        for step in &self.steps {
            state.add(step.rule, step.derivable, budget)?;
            if state.facts & GOAL != 0 {
                return Ok(Some(true));
            }
            state.keep_relevant(step.needed, step.derivable);
            if step.derivable & GOAL == 0 && !state.may_imply_goal() {
                return Ok(Some(false));
            }
        }
        Ok((state.facts == 0 && !self.has_later_source).then_some(false))
    }
}

/// `None` if the frontier is too wide, or the states hold more than `limit` facts and implications in all.
pub(super) fn build(
    circuit: &Circuit,
    order: &OrderedRules,
    limit: usize,
    budget: &Budget,
) -> Result<Option<Diagram>, Stop> {
    if order.width >= Slots::BITS as usize {
        return Ok(None);
    }
    let levels = levels_of(circuit, order);
    let mut state = Implications::default();
    let mut words = Vec::new();
    let mut states = States::default();
    state.write(&mut words);
    states.find_or_add(&words);
    let mut size = 0;
    // For each level and state, where it leads without the input and with it.
    let mut targets: Vec<Vec<[Target; 2]>> = Vec::new();
    for level in &levels {
        let mut next = States::default();
        let mut own = Vec::with_capacity(states.ends.len());
        for number in 0..states.ends.len() as u32 {
            let mut pair = [0; 2];
            for (target, fact) in pair.iter_mut().zip([0, level.slot]) {
                state.read(states.get(number));
                state.facts |= fact;
                *target = match level.apply(&mut state, budget)? {
                    Some(value) => value.into(),
                    None => {
                        state.write(&mut words);
                        2 + next.find_or_add(&words)
                    }
                };
            }
            own.push(pair);
            budget.spend(20)?;
            if size + next.words.len() > limit {
                return Ok(None);
            }
        }
        size += next.words.len();
        budget.reserve(2 * size_of_val(&next.words[..]))?;
        targets.push(own);
        budget.grown_to(targets.iter().map(Vec::len).sum());
        states = next;
    }
    reduced(&targets, order.inputs(circuit), budget).map(Some)
}

/// Merges the states that stand for the same function, from the bottom up.
fn reduced(
    targets: &[Vec<[Target; 2]>],
    input_at: Vec<Var>,
    budget: &Budget,
) -> Result<Diagram, Stop> {
    let mut nodes = terminals();
    let mut below = vec![FALSE, TRUE];
    for (level, states) in targets.iter().enumerate().rev() {
        let mut known: FxHashMap<[DiagramNodeId; 2], DiagramNodeId> = FxHashMap::default();
        let mut own = vec![FALSE, TRUE];
        for pair in states {
            let [low, high] = pair.map(|target| below[target as usize]);
            if low == high {
                own.push(low);
            } else if let Some(&node) = known.get(&[low, high]) {
                own.push(node);
            } else {
                let level = level as u32 - 1;
                let node = budget.allocate(&mut nodes, Node { level, high, low })?;
                known.insert([low, high], node);
                own.push(node);
            }
        }
        below = own;
    }
    Ok(Diagram {
        nodes,
        root: below[2],
        input_at,
    })
}
