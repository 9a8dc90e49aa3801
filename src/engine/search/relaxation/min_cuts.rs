//! Finds landmarks that the LP solution violates, as minimum cuts between the goal and the steps.
//!
//! Each `and` keeps just one of its gates, the one with the least support. What is left is a flow network whose
//! capacities are the steps' LP values, and every attack has a step in each of its cuts.
//!
//! Helmert and Domshlak, "Landmarks, Critical Paths and Abstractions: What's the Difference Anyway?". Koch and Martin,
//! "Solving Steiner tree problems in graphs to optimality".

use crate::engine::circuit::{Circuit, GateId, PerGate};

/// Smaller capacities count as none.
const NEGLIGIBLE: f64 = 1e-7;
/// A cut is of use only if it carries less than this.
const ENOUGH: f64 = 1.0 - 1e-3;
/// After a cut is found, its steps are taken, and the next is looked for. This is done so many times.
const NESTED_CUTS: usize = 4;

/// Arcs are stored in pairs, so that `number ^ 1` is the reverse.
struct Arc {
    to: usize,
    capacity: f64,
    /// The input whose value is its capacity.
    step: Option<GateId>,
}

pub(super) struct FlowNetwork {
    arcs: Vec<Arc>,
    /// The arcs that leave each gate, and then those that leave the sink, where all steps end.
    leaving: Vec<Vec<usize>>,
    pub work: usize,
}

impl FlowNetwork {
    /// `values` has those of the inputs. A gate with a higher `weakness` has less support.
    pub fn new(circuit: &Circuit, values: &PerGate<f64>, weakness: &PerGate<u32>) -> FlowNetwork {
        let sink = circuit.len();
        let mut network = FlowNetwork {
            arcs: Vec::new(),
            leaving: vec![Vec::new(); sink + 1],
            work: 100 * circuit.len(),
        };
        for gate in circuit.gates() {
            let needed = circuit.threshold(gate) as usize;
            let mut children = circuit.children(gate).to_vec();
            children.sort_by_key(|&child| weakness[child]);
            if circuit.var(gate).is_some() {
                network.add(gate, sink, values[gate], Some(gate));
            } else if needed == 0 {
                network.add(gate, sink, f64::INFINITY, None);
            } else if needed == children.len()
                && let Some(&step) = children.iter().rfind(|&&one| circuit.var(one).is_some())
                && let Some(&inner) = children.iter().rfind(|&&one| circuit.var(one).is_none())
            {
                network.add(gate, inner.index(), values[step], Some(step));
            } else {
                for child in children.iter().skip(needed - 1) {
                    network.add(gate, child.index(), f64::INFINITY, None);
                }
            }
        }
        network
    }

    fn add(&mut self, from: GateId, to: usize, capacity: f64, step: Option<GateId>) {
        let from = from.index();
        for (from, to, capacity) in [(from, to, capacity), (to, from, 0.0)] {
            self.leaving[from].push(self.arcs.len());
            self.arcs.push(Arc { to, capacity, step });
        }
    }

    /// Sets of inputs with a total value below 1, of which `top` needs at least one each.
    pub fn violated_cuts(&mut self, top: GateId) -> Vec<Vec<GateId>> {
        let (source, sink) = (top.index(), self.leaving.len() - 1);
        let mut residual: Vec<f64> = self.arcs.iter().map(|arc| arc.capacity).collect();
        let mut flow = 0.0;
        let mut cuts = Vec::new();
        while flow < ENOUGH && cuts.len() < 2 * NESTED_CUTS {
            let reached_by = self.search(source, |arc| residual[arc]);
            if reached_by[sink].is_some() {
                flow += self.augment(&reached_by, source, &mut residual);
                continue;
            }
            let leads_to_sink = self.search(sink, |arc| residual[arc ^ 1]);
            let near_top = self.arcs_leaving(|gate| reached_by[gate].is_some());
            let near_sink = self.arcs_leaving(|gate| leads_to_sink[gate].is_none());
            for arcs in [near_top, near_sink] {
                cuts.push(arcs.iter().filter_map(|&arc| self.arcs[arc].step).collect());
                for arc in arcs {
                    residual[arc] = 1.0;
                }
            }
        }
        cuts
    }

    /// Breadth first. For each gate that is reached, gives the arc that led there.
    fn search(&mut self, start: usize, residual: impl Fn(usize) -> f64) -> Vec<Option<usize>> {
        let mut reached_by = vec![None; self.leaving.len()];
        reached_by[start] = Some(usize::MAX);
        let mut queue = vec![start];
        let mut next = 0;
        while let Some(&gate) = queue.get(next) {
            next += 1;
            for &arc in &self.leaving[gate] {
                let to = self.arcs[arc].to;
                if reached_by[to].is_none() && residual(arc) > NEGLIGIBLE {
                    reached_by[to] = Some(arc);
                    queue.push(to);
                }
            }
        }
        self.work += self.leaving.len() + 20 * queue.len();
        reached_by
    }

    /// Sends as much as it can, but at most 1, along the path to the sink.
    fn augment(&self, reached_by: &[Option<usize>], source: usize, residual: &mut [f64]) -> f64 {
        let mut path = Vec::new();
        let mut gate = self.leaving.len() - 1;
        while gate != source
            && let Some(arc) = reached_by[gate]
        {
            path.push(arc);
            gate = self.arcs[arc ^ 1].to;
        }
        let amount = path.iter().map(|&arc| residual[arc]).fold(1.0, f64::min);
        for arc in path {
            residual[arc] -= amount;
            residual[arc ^ 1] += amount;
        }
        amount
    }

    fn arcs_leaving(&mut self, is_inside: impl Fn(usize) -> bool) -> Vec<usize> {
        self.work += 2 * self.arcs.len();
        let forward = (0..self.arcs.len()).step_by(2);
        forward
            .filter(|&arc| is_inside(self.arcs[arc ^ 1].to) && !is_inside(self.arcs[arc].to))
            .collect()
    }
}
