//! Records which steps make up a value, using two words for each join.

use super::{Budget, Stop, Var};

/// A step, or the join of two traces.
#[derive(Debug, Clone, Copy)]
pub(super) struct Trace(u32);

/// The bit that marks a join. The others are its place among the [`Traces`].
const JOIN: u32 = 1 << 31;

impl Trace {
    pub fn step(var: Var) -> Trace {
        Trace(var.raw())
    }
}

#[derive(Default)]
pub(super) struct Traces {
    joins: Vec<[Trace; 2]>,
}

impl Traces {
    pub fn join(&mut self, budget: &Budget, first: Trace, second: Trace) -> Result<Trace, Stop> {
        budget.push(&mut self.joins, [first, second])?;
        Ok(self.newest())
    }

    /// Like [`Self::join`], without a budget. Use it only if there are no more joins than steps.
    pub fn join_freely(&mut self, first: Trace, second: Trace) -> Trace {
        self.joins.push([first, second]);
        self.newest()
    }

    fn newest(&self) -> Trace {
        Trace(JOIN | (self.joins.len() as u32 - 1))
    }

    /// In ascending order.
    pub fn steps(&self, trace: Trace) -> Vec<Var> {
        let mut steps = Vec::new();
        let mut waiting = vec![trace];
        while let Some(Trace(next)) = waiting.pop() {
            if next & JOIN == 0 {
                steps.push(Var::from_raw(next));
            } else {
                let [first, second] = self.joins[(next ^ JOIN) as usize];
                waiting.extend([second, first]);
            }
        }
        steps.sort_unstable();
        steps
    }
}
