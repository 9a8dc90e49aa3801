//! The order among the steps of one attack. Steps are known by their positions in the attack.

use index_vec::{IndexVec, define_index_type};

use crate::model::Graph;

define_index_type! {
    /// A vertex of a schedule. They are numbered in topological order.
    pub(crate) struct EventId = u32;
}

/// The part of an [`Order`](super::Order) that lies between an attack's steps.
pub(crate) struct Schedule {
    pub(super) graph: Graph<EventId>,
    /// For each event, the step that is done on leaving it.
    pub(super) step_at: IndexVec<EventId, Option<u32>>,
    pub(super) steps: usize,
}

/// Which of 64 steps reach an event, as a bit for each.
#[derive(Clone, Copy, Default)]
struct Predecessors {
    direct: u64,
    /// By way of another step.
    indirect: u64,
}

impl Predecessors {
    fn merge(self, other: Predecessors) -> Predecessors {
        Predecessors {
            direct: self.direct | other.direct,
            indirect: self.indirect | other.indirect,
        }
    }
}

impl Schedule {
    /// Carries a value along every path. At a step, `visit` turns what arrives into what leaves.
    pub(super) fn flow<T: Copy>(
        &self,
        arriving: &mut Vec<T>,
        nothing: T,
        merge: impl Fn(T, T) -> T,
        mut visit: impl FnMut(usize, T) -> T,
    ) {
        arriving.clear();
        arriving.resize(self.graph.len(), nothing);
        for (event, &step) in self.step_at.iter_enumerated() {
            let mut value = arriving[event.index()];
            if let Some(step) = step {
                value = visit(step as usize, value);
            }
            for next in self.graph.of(event) {
                arriving[next.index()] = merge(arriving[next.index()], value);
            }
        }
    }

    /// For each step, the most steps in a chain before it.
    pub fn stages(&self) -> Vec<u32> {
        let mut stages = vec![0; self.steps];
        self.flow(&mut Vec::new(), 0, u32::max, |step, stage| {
            stages[step] = stage;
            stage + 1
        });
        stages
    }

    /// The makespan: when the last step ends, if every step starts as early as it can.
    pub(in crate::engine) fn finish(
        &self,
        scratch: &mut Vec<f64>,
        time_of: impl Fn(usize) -> f64,
    ) -> f64 {
        let mut last = 0.0_f64;
        self.flow(scratch, 0.0, f64::max, |step, start| {
            let end = start + time_of(step);
            last = last.max(end);
            end
        });
        last
    }

    /// The Hasse diagram, as pairs of an earlier and a later step, unless it has more than `most` pairs.
    pub fn hasse(&self, most: usize) -> Option<Vec<(u32, u32)>> {
        let mut sources = Vec::new();
        for (event, &step) in self.step_at.iter_enumerated() {
            if let Some(step) = step
                && !self.graph.of(event).is_empty()
            {
                sources.push(step);
            }
        }
        let targets = self.stages().into_iter().filter(|&stage| stage > 0).count();
        if sources.len() > most || targets > most {
            return None;
        }
        let mut pairs = Vec::new();
        let mut scratch = Vec::new();
        let mut bit_of = vec![0_u64; self.steps];
        for block in sources.chunks(64) {
            for (bit, &step) in block.iter().enumerate() {
                bit_of[step as usize] = 1 << bit;
            }
            let visit = |step: usize, before: Predecessors| {
                let mut covered = before.direct & !before.indirect;
                while covered != 0 {
                    pairs.push((block[covered.trailing_zeros() as usize], step as u32));
                    covered &= covered - 1;
                }
                Predecessors {
                    direct: bit_of[step],
                    indirect: before.direct | before.indirect,
                }
            };
            self.flow(
                &mut scratch,
                Predecessors::default(),
                Predecessors::merge,
                visit,
            );
            for &step in block {
                bit_of[step as usize] = 0;
            }
            if pairs.len() > most {
                return None;
            }
        }
        pairs.sort_unstable();
        Some(pairs)
    }
}
