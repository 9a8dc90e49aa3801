//! Remembers which steps make up a value, at one pair of words for each join.

use super::{Budget, Stop, Var};

/// A step, or the join of two traces.
#[derive(Debug, Clone, Copy)]
pub(super) struct Trace(u32);

const JOIN: u32 = 1 << 31;

impl Trace {
    pub fn step(var: Var) -> Trace {
        Trace(var)
    }
}

#[derive(Default)]
pub(super) struct Traces(Vec<(Trace, Trace)>);

impl Traces {
    pub fn join(&mut self, budget: &Budget, first: Trace, second: Trace) -> Result<Trace, Stop> {
        Ok(Trace(JOIN | budget.push(&mut self.0, (first, second))?))
    }

    /// For joins that are no more than the steps, and so need no limit.
    pub fn join_freely(&mut self, first: Trace, second: Trace) -> Trace {
        self.0.push((first, second));
        Trace(JOIN | (self.0.len() as u32 - 1))
    }

    /// In ascending order.
    pub fn steps(&self, trace: Trace) -> Vec<Var> {
        let (mut steps, mut waiting) = (Vec::new(), vec![trace]);
        while let Some(Trace(next)) = waiting.pop() {
            if next & JOIN == 0 {
                steps.push(next);
            } else {
                let (first, second) = self.0[(next ^ JOIN) as usize];
                waiting.extend([second, first]);
            }
        }
        steps.sort_unstable();
        steps
    }
}
