//! Cutting planes: finds rows that every attack satisfies, but that the fractional LP solution violates.
//!
//! One child of each `and` and all children of each `or` give a set of steps that intersects every attack. For
//! `or(and(a, b), and(a, c))`, two such rows are a ≥ 1 and b + c ≥ 1. A shared step counts only once, so these rows are
//! stronger than one row for each gate. There are too many to list, so they are separated on demand.
//!
//! Haslum, Slaney and Thiébaux, "Minimal Landmarks for Optimal Delete-Free Planning".

use std::collections::BinaryHeap;

use super::linear_program::{Column, PerColumn, Row};
use crate::engine::circuit::{Circuit, GateId, PerGate};

/// A row is added only if it is violated by this much.
const MIN_VIOLATION: f64 = 1e-4;
/// The same for a gate whose children are gates, because it has very many long rows.
const MIN_DEEP_VIOLATION: f64 = 0.03;
/// Added to each step's value, so that the shorter of two equally violated rows is found.
const LENGTH_PENALTY: f64 = 1e-5;

pub(super) struct Separator<'a> {
    circuit: &'a Circuit,
    pub column_of: PerGate<Option<Column>>,
    /// The columns at which rows end: those of the steps, and of the gates that are ruled out.
    ends: PerGate<Option<Column>>,
    /// The requirements in the current node.
    required: Vec<Requirement>,
    /// Each gate's fractional truth value under the LP solution.
    pub degrees: PerGate<f64>,
    /// Each gate's coefficient in the row that is being made.
    shares: PerGate<f64>,
    pub work: usize,
}

/// Every attack relies on `gate` or on one of `unless`. The gate does not need all its children.
struct Requirement {
    gate: GateId,
    unless: Vec<GateId>,
}

/// If a gate is true, at least `needed` of these children are true.
struct Support {
    children: Vec<GateId>,
    needed: usize,
}

impl<'a> Separator<'a> {
    pub fn new(circuit: &'a Circuit, gates: &PerColumn<GateId>) -> Separator<'a> {
        let mut column_of = circuit.per_gate(None);
        for (column, &gate) in gates.iter_enumerated() {
            column_of[gate] = Some(column);
        }
        Separator {
            circuit,
            column_of,
            ends: circuit.per_gate(None),
            required: Vec::new(),
            degrees: circuit.per_gate(0.0),
            shares: circuit.per_gate(0.0),
            work: 0,
        }
    }

    pub fn required_gates(&self) -> impl Iterator<Item = GateId> {
        self.required.iter().map(|requirement| requirement.gate)
    }

    /// How many of the required gates can be met in several ways.
    pub fn open_choices(&self) -> usize {
        self.required_gates()
            .filter(|&gate| self.circuit.var(gate).is_none())
            .count()
    }

    /// From the goal down, through each gate that needs all its children and each `or` that has one gate left.
    fn requirements(&self, fixed: &PerColumn<Option<bool>>) -> Vec<Requirement> {
        let circuit = self.circuit;
        let is_left =
            |child: GateId| self.column_of[child].is_none_or(|column| fixed[column] != Some(false));
        let mut conditions: PerGate<Option<Vec<GateId>>> = circuit.per_gate(None);
        conditions[circuit.root()] = Some(Vec::new());
        let mut required = Vec::new();
        for gate in circuit.gates().rev() {
            let Some(mut unless) = conditions[gate].take() else {
                continue;
            };
            let children = circuit.children(gate);
            let threshold = circuit.threshold(gate) as usize;
            let mut left = children.iter().copied().filter(|&child| is_left(child));
            if threshold == children.len() {
                for &child in children {
                    conditions[child].get_or_insert_with(|| unless.clone());
                }
            } else if let (1, Some(only), None) = (threshold, left.next(), left.next())
                && circuit.var(only).is_none()
            {
                unless.extend(children.iter().filter(|&&child| child != only));
                conditions[only].get_or_insert(unless);
            } else {
                required.push(Requirement { gate, unless });
            }
        }
        required
    }

    pub fn most_rows_at_once(&self) -> usize {
        self.required.len()
    }

    /// Returns at most one row for each required gate.
    pub fn violated_rows(
        &mut self,
        values: &PerColumn<f64>,
        fixed: &PerColumn<Option<bool>>,
    ) -> Vec<Row> {
        self.work += 8 * self.circuit.len() + 2 * self.circuit.graph.edge_count();
        for gate in self.circuit.gates() {
            let is_end =
                |&column: &Column| self.circuit.var(gate).is_some() || fixed[column] == Some(false);
            self.ends[gate] = self.column_of[gate].filter(is_end);
            self.degrees[gate] = match self.ends[gate] {
                Some(column) => values[column].max(0.0) + LENGTH_PENALTY,
                None => self.degree(gate),
            };
        }
        let required = self.requirements(fixed);
        let mut rows = Vec::new();
        for requirement in &required {
            let gate = requirement.gate;
            let is_flat = self
                .circuit
                .children(gate)
                .iter()
                .all(|&child| self.ends[child].is_some());
            // It is true without any step.
            if self.degrees[gate].is_infinite() {
                continue;
            }
            // For a deeper gate the degree can count a shared step twice, so its row may still be violated.
            if self.degrees[gate] >= 1.0 && is_flat {
                continue;
            }
            let row = self.row_of(requirement);
            let least = if is_flat {
                MIN_VIOLATION
            } else {
                MIN_DEEP_VIOLATION
            };
            if row.activity(values) < 1.0 - least {
                rows.push(row);
            }
        }
        self.required = required;
        rows
    }

    fn degree(&self, gate: GateId) -> f64 {
        let children = self.circuit.children(gate);
        let degrees = children.iter().map(|&child| self.degrees[child]);
        match self.circuit.threshold(gate) as usize {
            0 => f64::INFINITY,
            threshold if threshold > children.len() => 0.0,
            threshold if threshold == children.len() => degrees.fold(f64::INFINITY, f64::min),
            1 => degrees.sum(),
            _ => {
                let Support { children, needed } = self.weakest_support(gate);
                children
                    .iter()
                    .map(|&child| self.degrees[child])
                    .sum::<f64>()
                    / needed as f64
            }
        }
    }

    /// Dropping a child lowers `needed` by one. Drops the children with the highest degree while that lowers the mean.
    fn weakest_support(&self, gate: GateId) -> Support {
        let mut children = self.circuit.children(gate).to_vec();
        let mut needed = self.circuit.threshold(gate) as usize;
        if needed > children.len() {
            return Support {
                children: Vec::new(),
                needed: 1,
            };
        }
        if needed > 1 {
            children.sort_by(|&a, &b| self.degrees[a].total_cmp(&self.degrees[b]));
        }
        while needed > 1
            && let Some((&truest, rest)) = children.split_last()
            && self.degrees[truest] * (needed - 1) as f64
                >= rest.iter().map(|&child| self.degrees[child]).sum::<f64>()
        {
            children.pop();
            needed -= 1;
        }
        Support { children, needed }
    }

    /// Replaces the required gate by its support, recursively down to the steps. The `unless` gates stay in the row, so
    /// that it is globally valid. Coefficients are capped at the right-hand side, which is 1.
    fn row_of(&mut self, requirement: &Requirement) -> Row {
        let mut terms = Vec::new();
        let mut waiting = BinaryHeap::new();
        for &gate in requirement.unless.iter().chain([&requirement.gate]) {
            if std::mem::replace(&mut self.shares[gate], 1.0) == 0.0 {
                waiting.push(gate);
            }
        }
        while let Some(gate) = waiting.pop() {
            self.work += 60;
            let share = std::mem::take(&mut self.shares[gate]).min(1.0);
            if let Some(column) = self.ends[gate] {
                terms.push((column, share));
                continue;
            }
            let Support { children, needed } = self.weakest_support(gate);
            // Rounding up keeps the row valid.
            let each = if needed == 1 {
                share
            } else {
                (share / needed as f64).next_up()
            };
            for child in children {
                if self.shares[child] == 0.0 {
                    waiting.push(child);
                    self.shares[child] = each;
                } else {
                    self.shares[child] = (self.shares[child] + each).next_up();
                }
            }
        }
        Row { terms, least: 1.0 }
    }
}
