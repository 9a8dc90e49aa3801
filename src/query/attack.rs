//! An attack as it appears in an answer.

use super::value::Value;
use crate::engine::{Order, Var};
use crate::model::{AttributeId, NodeId};

/// A minimal attack.
#[derive(Debug, Clone, Default)]
pub(crate) struct Attack {
    /// Each after all that must precede it.
    pub steps: Vec<NodeId>,
    /// The Hasse diagram, or `None` if it has too many pairs to show.
    pub order: Option<Vec<Precedence>>,
    /// The defences that must fail.
    pub fails: Vec<NodeId>,
    /// Its values of further attributes, in the order of the query's factors.
    pub factors: Vec<Factor>,
}

#[derive(Debug, Clone)]
pub(crate) struct Factor {
    pub attribute: AttributeId,
    /// `None` for the empty attack in a domain without a neutral element.
    pub value: Option<Value>,
}

/// One step directly precedes another. Both are positions in [`Attack::steps`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Precedence {
    pub before: usize,
    pub after: usize,
}

impl Attack {
    /// The order is omitted if it has more pairs than this.
    pub const MOST_PAIRS: usize = 10_000;

    /// `inputs` and `fallible` are in ascending order, which is also how they are declared.
    pub(super) fn new(order: &Order, fallible: &[NodeId], inputs: &[Var]) -> Attack {
        let mut steps = Vec::with_capacity(inputs.len());
        let mut fails = Vec::new();
        for &input in inputs {
            if fallible.binary_search(&input.node()).is_ok() {
                fails.push(input);
            } else {
                steps.push(input);
            }
        }

        let schedule = order.schedule(&steps, &fails);
        let stages = schedule.stages();
        let mut by_stage: Vec<usize> = (0..steps.len()).collect();
        by_stage.sort_by_key(|&position| stages[position]);

        let order = schedule.hasse(Attack::MOST_PAIRS).map(|pairs| {
            let mut moved_to = vec![0; steps.len()];
            for (new, &old) in by_stage.iter().enumerate() {
                moved_to[old] = new;
            }
            let mut moved = Vec::with_capacity(pairs.len());
            for (before, after) in pairs {
                moved.push(Precedence {
                    before: moved_to[before as usize],
                    after: moved_to[after as usize],
                });
            }
            moved.sort_unstable();
            moved
        });
        let steps = by_stage
            .iter()
            .map(|&position| steps[position].node())
            .collect();
        Attack {
            steps,
            order,
            fails: fails.into_iter().map(Var::node).collect(),
            factors: Vec::new(),
        }
    }

    /// Its steps, and then the defences that must fail.
    pub fn inputs(&self) -> Vec<NodeId> {
        [&self.steps[..], &self.fails].concat()
    }

    /// The pairs of its order that can be shown.
    pub fn precedences(&self) -> &[Precedence] {
        self.order.as_deref().unwrap_or_default()
    }
}
