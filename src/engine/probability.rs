//! The exact probability of the goal (the top event), by Shannon expansion over BDDs.
//!
//! Attacks overlap, so their probabilities do not add up. But the two branches of a test exclude each other: P(`or(a,
//! b)`) is P(a) + (1 - P(a)) P(b). A module is tested as if it were one input.
//!
//! Rauzy, "New algorithms for fault trees analysis".

use index_vec::{IndexVec, define_index_type, index_vec};

use super::at_least::{Cell, Counts, at_least};
use super::decomposition::{Decomposition, Module, ModuleId};
use super::diagram::{Diagram, DiagramNodeId, Form};
use super::{Budget, Engine, Stop, Var};
use crate::domain::Chance;

define_index_type! {
    pub(crate) struct DecisionId = u32;
}

const FALSE: DecisionId = DecisionId::from_raw_unchecked(0);
const TRUE: DecisionId = DecisionId::from_raw_unchecked(1);

#[derive(Debug, Clone, Copy)]
pub(super) enum Decision {
    Constant(bool),
    Input(Var),
    Branch(Branch),
}

/// "If `test` then `high` else `low`", where `test` shares no input with the other two.
#[derive(Debug, Clone, Copy)]
pub(super) struct Branch {
    pub test: DecisionId,
    pub high: DecisionId,
    pub low: DecisionId,
    /// The level of the test in its module's BDD. It increases towards the terminals.
    pub level: u32,
}

/// A whole decomposition as one BDD, in which a test is an input or the BDD of a module.
#[derive(Debug)]
pub(crate) struct Decisions {
    pub(super) nodes: IndexVec<DecisionId, Decision>,
    pub(super) root: DecisionId,
}

impl Decisions {
    pub fn of(engine: &Engine, decomposition: &Decomposition) -> Result<Decisions, Stop> {
        let mut decisions = Decisions {
            nodes: index_vec![Decision::Constant(false), Decision::Constant(true)],
            root: if decomposition.constant == Some(true) {
                TRUE
            } else {
                FALSE
            },
        };
        let budget = &engine.budget;
        let mut node_of: IndexVec<ModuleId, DecisionId> =
            IndexVec::with_capacity(decomposition.modules.len());
        for id in decomposition.ids() {
            let tests: Vec<DecisionId> = decomposition
                .children(id)
                .iter()
                .map(|&child| node_of[child])
                .collect();
            let node = match decomposition.modules[id] {
                Module::Input(var) => {
                    budget.allocate(&mut decisions.nodes, Decision::Input(var))?
                }
                Module::Or => decisions.add_gate(budget, 1, &tests)?,
                Module::And | Module::Sand => decisions.add_gate(budget, tests.len(), &tests)?,
                Module::AtLeast(threshold) => {
                    decisions.add_gate(budget, threshold as usize, &tests)?
                }
                Module::Prime(prime) => {
                    let diagram = engine.whole_diagram(&decomposition.primes[prime], Form::Bdd)?;
                    decisions.add_diagram(budget, &diagram, &tests)?
                }
            };
            node_of.push(node);
            decisions.root = node;
        }
        Ok(decisions)
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    fn add_gate(
        &mut self,
        budget: &Budget,
        threshold: usize,
        tests: &[DecisionId],
    ) -> Result<DecisionId, Stop> {
        let reached = at_least(
            threshold,
            tests.len(),
            Counts::Useful,
            |cell: Cell<DecisionId>| {
                let branch = Branch {
                    test: tests[cell.child],
                    high: cell.fewer.copied().unwrap_or(TRUE),
                    low: cell.without.copied().unwrap_or(FALSE),
                    level: (tests.len() - cell.child) as u32,
                };
                budget.allocate(&mut self.nodes, Decision::Branch(branch))
            },
        )?;
        Ok(reached.unwrap_or(if threshold == 0 { TRUE } else { FALSE }))
    }

    fn add_diagram(
        &mut self,
        budget: &Budget,
        diagram: &Diagram,
        tests: &[DecisionId],
    ) -> Result<DecisionId, Stop> {
        let mut renamed: IndexVec<DiagramNodeId, DecisionId> = index_vec![FALSE, TRUE];
        for node in diagram.inner_nodes() {
            let branch = Branch {
                test: tests[diagram.input_of(node).index()],
                high: renamed[node.high],
                low: renamed[node.low],
                level: node.level,
            };
            renamed.push(budget.allocate(&mut self.nodes, Decision::Branch(branch))?);
        }
        Ok(renamed[diagram.root])
    }

    /// The probability of each node.
    pub(super) fn chances(&self, input: impl Fn(Var) -> Chance) -> IndexVec<DecisionId, Chance> {
        let mut chances: IndexVec<DecisionId, Chance> = IndexVec::with_capacity(self.len());
        for &node in &self.nodes {
            let chance = match node {
                Decision::Constant(value) => Chance::certain(value),
                Decision::Input(var) => input(var),
                Decision::Branch(branch) => {
                    chances[branch.test].branch(chances[branch.high], chances[branch.low])
                }
            };
            chances.push(chance);
        }
        chances
    }

    /// Evaluates `N` sets of input probabilities at once. `table` is scratch space.
    ///
    /// A high branch is at least as likely as its low branch, so this is accurate without tracking complements.
    pub fn probabilities<const N: usize>(
        &self,
        table: &mut Vec<[f64; N]>,
        input: impl Fn(Var) -> [f64; N],
    ) -> [f64; N] {
        table.clear();
        for &node in &self.nodes {
            let chances = match node {
                Decision::Constant(value) => [f64::from(value); N],
                Decision::Input(var) => input(var),
                Decision::Branch(Branch {
                    test, high, low, ..
                }) => {
                    let [test, high, low] = [test, high, low].map(|node| &table[node.index()]);
                    std::array::from_fn(|lane| low[lane] + test[lane] * (high[lane] - low[lane]))
                }
            };
            table.push(chances);
        }
        table[self.root.index()]
    }

    /// The probability that the goal is true, given each input's.
    pub fn probability(&self, input: impl Fn(Var) -> Chance) -> Chance {
        self.chances(input)[self.root]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::testing::{assignments, engine, small_circuits, succeeds};

    #[test]
    fn the_probability_matches_the_truth_table() {
        let engine = engine();
        // Sums and products of these are exact.
        let chance = |var: Var| Chance::computed([0.5, 0.25, 0.875, 0.125][var.index()]);
        for circuit in small_circuits() {
            let mut expected = 0.0;
            for steps in assignments(&circuit) {
                let weight = |var| {
                    if steps.contains(&var) {
                        chance(var).yes
                    } else {
                        chance(var).no
                    }
                };
                if succeeds(&circuit, &steps) {
                    expected += circuit.vars().map(weight).product::<f64>();
                }
            }
            let decisions = Decisions::of(&engine, &Decomposition::of(&circuit)).unwrap();
            assert_eq!(decisions.probability(chance).yes, expected, "{circuit:?}");
        }
    }
}
