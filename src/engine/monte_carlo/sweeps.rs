//! Evaluates a block of trials on a circuit with cycles: its rules are applied in sweeps until nothing changes.
//!
//! The rules are in the order in which an attack can first use them, and one is skipped unless its body has changed.

use index_vec::{IndexVec, define_index_type};

use super::bits::{Bits, NONE, WORDS, at_least, both, either};
use crate::engine::circuit::{Circuit, GateId, PerGate};
use crate::engine::{Budget, Stop};
use crate::model::Graph;

define_index_type! {
    /// Where a value is kept. Values that are used together lie together.
    pub(super) struct Slot = u32;
}

struct CompiledRule {
    head: Slot,
    needed: u32,
}

pub(super) struct Sweeps {
    rules: Vec<CompiledRule>,
    /// The bodies, by the numbers of the rules.
    bodies: Graph<Slot>,
    /// The numbers of the rules that use each of the first slots, which are those of gates.
    users: Graph<Slot>,
    /// `None` for a gate that no rule needs.
    pub slot_of: PerGate<Option<Slot>>,
    pub slots: usize,
    is_stale: Vec<bool>,
}

impl Sweeps {
    pub fn of(circuit: &Circuit, tops: &[GateId]) -> Sweeps {
        let mut turns = circuit.per_gate(usize::MAX);
        for (turn, gate) in circuit.breadth_first().into_iter().enumerate() {
            turns[gate] = turn;
        }
        let mut rules = circuit.rules(tops);
        rules.sort_by_cached_key(|rule| rule.body.iter().map(|&gate| turns[gate]).max());

        let mentioned = || {
            let in_rules = rules
                .iter()
                .flat_map(|rule| rule.body.iter().chain([&rule.head]));
            in_rules.chain(tops).copied()
        };
        let is_input = |&gate: &GateId| circuit.var(gate).is_some();
        let gates = mentioned().filter(|gate| !is_input(gate));
        let mut slot_of = circuit.per_gate(None);
        let mut gate_at: IndexVec<Slot, GateId> = IndexVec::new();
        for gate in gates.chain(mentioned().filter(is_input)) {
            slot_of[gate].get_or_insert_with(|| gate_at.push(gate));
        }
        let slot = |gate: GateId| slot_of[gate].unwrap_or(Slot::new(0));

        let mut bodies = Graph::default();
        for rule in &rules {
            bodies.push(rule.body.iter().copied().map(slot));
        }
        let gate_slots = gate_at.iter().filter(|gate| !is_input(gate)).count();
        let users = Graph::from_edges(gate_slots, |edge| {
            for number in bodies.vertices() {
                for &part in bodies
                    .of(number)
                    .iter()
                    .filter(|part| part.index() < gate_slots)
                {
                    edge(part, number);
                }
            }
        });
        let compiled = rules.iter().map(|rule| CompiledRule {
            head: slot(rule.head),
            needed: rule.needed as u32,
        });
        Sweeps {
            rules: compiled.collect(),
            is_stale: vec![true; rules.len()],
            bodies,
            users,
            slots: gate_at.len(),
            slot_of,
        }
    }

    pub fn rule_count(&self) -> usize {
        self.rules.len()
    }

    /// Fills in the values of the gates from those of the inputs.
    pub fn run(&mut self, values: &mut [Bits], budget: &Budget) -> Result<(), Stop> {
        values[..self.users.len()].fill(NONE);
        self.is_stale.fill(true);
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            budget.spend(self.rules.len())?;
            for (number, rule) in self.rules.iter().enumerate() {
                if !std::mem::take(&mut self.is_stale[number]) {
                    continue;
                }
                let body = self.bodies.of(Slot::new(number));
                let mut derived = [u64::MAX; WORDS];
                if rule.needed as usize == body.len() {
                    for part in body {
                        derived = both(&derived, &values[part.index()]);
                    }
                } else {
                    let parts = body.iter().map(|part| &values[part.index()]);
                    derived = at_least(rule.needed as usize, parts);
                }
                let head = &mut values[rule.head.index()];
                let gained = (0..WORDS).fold(0, |any, word| any | derived[word] & !head[word]);
                if gained != 0 {
                    *head = either(head, &derived);
                    has_changed = true;
                    for user in self.users.of(rule.head) {
                        self.is_stale[user.index()] = true;
                    }
                }
            }
        }
        Ok(())
    }
}
