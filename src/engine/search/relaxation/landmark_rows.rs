//! Cutting planes for circuits with cycles or routes. Each row says that an attack has a step of some landmark.
//!
//! In a dual circuit, the solutions are sets of steps to block, and its landmarks are the attacks.

use super::linear_program::{Column, PerColumn, Row};
use super::min_cuts::FlowNetwork;
use crate::engine::circuit::{Derivation, GateId, Input, PerGate};
use crate::engine::search::landmarks::Landmarks;

/// A row is added only if it is violated by this much.
const MIN_VIOLATION: f64 = 1e-3;
/// Added to each step's value, so that the shorter of two equally violated rows is found.
const LENGTH_PENALTY: f64 = 1e-4;
const ATTACKS_AT_ONCE: usize = 8;
/// Of the gates that every attack needs, at most this many get cuts of their own.
const MOST_TOPS: usize = 16;

pub(super) struct LandmarkSeparator<'a> {
    pub landmarks: Landmarks<'a>,
    inputs: PerColumn<Input>,
    column_of: PerGate<Column>,
    /// Gates that every attack needs.
    tops: Vec<GateId>,
}

impl<'a> LandmarkSeparator<'a> {
    pub fn new(landmarks: Landmarks<'a>, inputs: &PerColumn<Input>) -> LandmarkSeparator<'a> {
        let circuit = landmarks.circuit;
        let mut column_of = circuit.per_gate(Column::new(0));
        for (column, input) in inputs.iter_enumerated() {
            column_of[input.gate] = column;
        }
        let mut is_seen = circuit.per_gate(false);
        let mut waiting = vec![circuit.root()];
        let mut tops = Vec::new();
        while let Some(gate) = waiting.pop() {
            let children = circuit.children(gate);
            if std::mem::replace(&mut is_seen[gate], true) {
                continue;
            }
            if circuit.threshold(gate) as usize == children.len() {
                waiting.extend(children);
            } else {
                tops.push(gate);
            }
        }
        if tops.len() > MOST_TOPS {
            tops = vec![circuit.root()];
        }
        LandmarkSeparator {
            landmarks,
            inputs: inputs.clone(),
            column_of,
            tops,
        }
    }

    pub fn violated_rows(
        &mut self,
        values: &PerColumn<f64>,
        fixed: &PerColumn<Option<bool>>,
    ) -> Vec<Row> {
        let mut by_gate = self.landmarks.circuit.per_gate(0.0);
        for (column, input) in self.inputs.iter_enumerated() {
            by_gate[input.gate] = values[column].max(0.0);
        }
        // A step that is ruled out comes last, since it makes a row no weaker here.
        let preference = |input: GateId| match fixed[self.column_of[input]] {
            Some(false) => -1.0,
            _ => by_gate[input],
        };
        let mut by_value: Vec<GateId> = self.inputs.iter().map(|input| input.gate).collect();
        by_value.sort_by(|&a, &b| preference(b).total_cmp(&preference(a)));

        let is_violated = |landmark: &Vec<GateId>| {
            landmark.iter().map(|&input| by_gate[input]).sum::<f64>() < 1.0 - MIN_VIOLATION
        };
        let mut found = if self.landmarks.circuit.is_dual() {
            self.cheap_attacks(by_gate.clone())
        } else {
            self.minimum_cuts(&by_gate, &by_value)
        };
        found.retain(is_violated);
        if found.is_empty() && !self.landmarks.circuit.is_dual() {
            let nothing = self.landmarks.circuit.per_gate(false);
            let limits = self.landmarks.limits.clone();
            for limit in limits {
                found.push(self.landmarks.to_meet_any(&[limit], &nothing, &by_value));
            }
            found.push(self.landmarks.chaining().minimal_cut(&by_value));
            found.retain(is_violated);
        }
        for landmark in &mut found {
            landmark.sort_unstable();
        }
        found.sort_unstable();
        found.dedup();
        let row = |landmark: Vec<GateId>| Row {
            terms: landmark
                .into_iter()
                .map(|input| (self.column_of[input], 1.0))
                .collect(),
            least: 1.0,
        };
        found.into_iter().map(row).collect()
    }

    fn minimum_cuts(&mut self, values: &PerGate<f64>, by_value: &[GateId]) -> Vec<Vec<GateId>> {
        let circuit = self.landmarks.circuit;
        let mut chaining = self.landmarks.chaining();
        for &input in by_value {
            chaining.add(input);
        }
        let mut weakness = circuit.per_gate(u32::MAX);
        for (turn, &gate) in chaining.derived().iter().enumerate() {
            weakness[gate] = turn as u32;
        }
        let mut network = FlowNetwork::new(circuit, values, &weakness);
        let mut landmarks = Vec::new();
        for &top in &self.tops {
            for cut in network.violated_cuts(top) {
                landmarks.extend(self.minimal_within(cut, by_value));
            }
        }
        self.landmarks.work += network.work + 2 * landmarks.len() * self.landmarks.pass();
        landmarks
    }

    /// A minimal landmark among the steps of `cut`. `None` if an attack avoids them all.
    fn minimal_within(&self, mut cut: Vec<GateId>, by_value: &[GateId]) -> Option<Vec<GateId>> {
        cut.sort_unstable();
        let (inside, outside): (Vec<GateId>, Vec<GateId>) = by_value
            .iter()
            .partition(|input| cut.binary_search(input).is_ok());
        let mut chaining = self.landmarks.chaining();
        chaining.add_all(&outside);
        (!chaining.has_goal()).then(|| chaining.minimal_cut(&inside))
    }

    /// Attacks on the original circuit with a low total value. Each makes its steps dearer for the next.
    fn cheap_attacks(&mut self, mut values: PerGate<f64>) -> Vec<Vec<GateId>> {
        let Landmarks {
            circuit, parents, ..
        } = &self.landmarks;
        let mut attacks = Vec::new();
        for _ in 0..ATTACKS_AT_ONCE {
            let key_of = |input: Input| Some(values[input.gate] + LENGTH_PENALTY);
            let Some(inputs) = Derivation::of(circuit, parents, key_of, |a, b| a + b).inputs()
            else {
                break;
            };
            let attack = self.landmarks.chaining().minimal_support(&inputs);
            for &input in &attack {
                values[input] += 1.0 / attack.len() as f64;
            }
            attacks.push(attack);
        }
        self.landmarks.work += 10 * attacks.len() * self.landmarks.pass();
        attacks
    }
}
