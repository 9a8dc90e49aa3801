//! Tracks an order-sensitive metric: the longest path through the start-and-end graph.
//!
//! Taking a gate adds an edge from its start to its end, as long as its bottom-up estimate, which no attack on that
//! gate can beat. So a bad choice shows near the goal, long before its steps are chosen, and what is learnt from it
//! covers whole gates: in `sand(g, h)`, estimates of 6 and 5 reach a cutoff of 10 whatever lies below them.

use index_vec::{IndexVec, index_vec};

use super::tracker::{Exclude, Justification, LinkId, LowerBound, Scope, Tracker};
use crate::engine::circuit::{GateId, PerGate};
use crate::engine::{Circuit, Metric, Order, Outcome};
use crate::model::{Graph, Vertex, end_of, start_of};

#[derive(Debug, Clone, Copy)]
enum Direction {
    Forward,
    Backward,
}

impl Direction {
    /// The vertex at which a path in this direction enters `gate`.
    fn entry(self, gate: GateId) -> Vertex {
        match self {
            Direction::Forward => start_of(gate),
            Direction::Backward => end_of(gate),
        }
    }

    fn exit(self, gate: GateId) -> Vertex {
        match self {
            Direction::Forward => end_of(gate),
            Direction::Backward => start_of(gate),
        }
    }
}

/// The longest path to or from a vertex.
#[derive(Debug, Clone, Copy, Default)]
struct Path {
    length: f64,
    /// The last of the taken gates along it, or `None` if the path is empty.
    link: Option<LinkId>,
}

/// A node of a linked list of the gates on a path. Paths share their tails.
struct Link {
    gate: GateId,
    previous: Option<LinkId>,
}

/// The fixed edges in one direction, and the longest path that arrives at each vertex.
struct Sweep {
    graph: Graph<Vertex>,
    longest: IndexVec<Vertex, Path>,
}

impl Sweep {
    fn new(graph: Graph<Vertex>) -> Sweep {
        Sweep {
            longest: index_vec![Path::default(); graph.len()],
            graph,
        }
    }
}

struct Taken {
    gate: GateId,
    /// The bound after this gate was taken.
    bound: LowerBound,
}

struct Replaced {
    direction: Direction,
    vertex: Vertex,
    path: Path,
}

#[derive(Clone, Copy)]
struct Checkpoint {
    links: usize,
    taken: usize,
    replaced: usize,
}

pub(super) struct Paths {
    metric: Metric,
    lengths: PerGate<Option<f64>>,
    is_taken: PerGate<bool>,
    /// By direction.
    sweeps: [Sweep; 2],
    links: IndexVec<LinkId, Link>,
    taken: Vec<Taken>,
    replaced: Vec<Replaced>,
    saved: Vec<Checkpoint>,
    /// Gates whose longest path has grown since they were last examined.
    touched: Vec<GateId>,
    /// Paths that are about to arrive at a vertex.
    waiting: Vec<(Vertex, Path)>,
}

impl Paths {
    pub fn new(circuit: &Circuit, order: &Order, metric: &Metric) -> Paths {
        let mut forward = Graph::default();
        for vertex in order.graph.vertices() {
            forward.push(order.fixed_successors(vertex).iter().copied());
        }
        let backward = forward.reversed();
        let estimates = circuit.estimates(metric, &[]);
        Paths {
            metric: metric.clone(),
            lengths: estimates.into_iter().map(Outcome::attacks).collect(),
            is_taken: circuit.per_gate(false),
            sweeps: [Sweep::new(forward), Sweep::new(backward)],
            links: IndexVec::new(),
            taken: Vec::new(),
            replaced: Vec::new(),
            saved: Vec::new(),
            touched: Vec::new(),
            waiting: Vec::new(),
        }
    }

    fn longest(&self, direction: Direction, vertex: Vertex) -> Path {
        self.sweeps[direction as usize].longest[vertex]
    }

    fn extended(&self, path: Path, length: f64) -> f64 {
        match path.link {
            Some(_) => self.metric.then(path.length, length),
            None => length,
        }
    }

    /// The bound from the longest path that would go through `gate`, justified by the rest of that path.
    fn through(&self, gate: GateId) -> Option<LowerBound> {
        let head = self.longest(Direction::Forward, start_of(gate));
        let tail = self.longest(Direction::Backward, end_of(gate));
        let to_its_end = self.extended(head, self.lengths[gate]?);
        Some(LowerBound {
            rank: self.metric.rank(self.extended(tail, to_its_end)),
            justification: Justification::Path([head.link, tail.link]),
        })
    }

    fn is_longer(&self, length: f64, than: Path) -> bool {
        than.link.is_none() || self.metric.is_better(than.length, length)
    }

    /// Queues the path across a taken gate, if it is the longest to the far side.
    fn cross(&mut self, direction: Direction, gate: GateId) {
        let Some(own) = self.lengths[gate] else {
            return;
        };
        let before = self.longest(direction, direction.entry(gate));
        let length = self.extended(before, own);
        let exit = direction.exit(gate);
        if self.is_longer(length, self.longest(direction, exit)) {
            let link = Some(self.links.push(Link {
                gate,
                previous: before.link,
            }));
            self.waiting.push((exit, Path { length, link }));
        }
    }

    /// Lengthens all paths that the newly taken gate `from` makes longer.
    fn spread(&mut self, direction: Direction, from: GateId) {
        self.cross(direction, from);
        while let Some((vertex, path)) = self.waiting.pop() {
            let known = self.longest(direction, vertex);
            if !self.is_longer(path.length, known) {
                continue;
            }
            self.replaced.push(Replaced {
                direction,
                vertex,
                path: known,
            });
            let sweep = &mut self.sweeps[direction as usize];
            sweep.longest[vertex] = path;
            for &next in sweep.graph.of(vertex) {
                self.waiting.push((next, path));
            }
            let gate: GateId = vertex.node();
            if direction.entry(gate) != vertex {
                continue;
            }
            if self.is_taken[gate] {
                self.cross(direction, gate);
            } else {
                self.touched.push(gate);
            }
        }
    }
}

impl Tracker for Paths {
    fn take(&mut self, gate: GateId) {
        let Some(mut bound) = self.through(gate) else {
            return;
        };
        if let Some(known) = self.bound()
            && known.rank >= bound.rank
        {
            bound = known;
        } else if let Justification::Path([head, _]) = &mut bound.justification {
            *head = Some(self.links.push(Link {
                gate,
                previous: *head,
            }));
        }
        self.taken.push(Taken { gate, bound });
        self.is_taken[gate] = true;
        self.spread(Direction::Forward, gate);
        self.spread(Direction::Backward, gate);
    }

    fn bound(&self) -> Option<LowerBound> {
        self.taken.last().map(|taken| taken.bound)
    }

    fn excluded(&mut self, cutoff: f64, scope: Scope, exclude: Exclude) {
        if scope == Scope::All {
            self.touched.extend(self.lengths.indices());
        }
        while let Some(gate) = self.touched.pop() {
            if let Some(bound) = self.through(gate)
                && bound.rank >= cutoff
            {
                exclude(gate, bound.justification);
            }
        }
    }

    fn explain(&self, reason: Justification, _: Option<GateId>, _: f64) -> Vec<GateId> {
        let Justification::Path(halves) = reason else {
            return Vec::new();
        };
        let mut gates = Vec::new();
        for mut next in halves {
            while let Some(link) = next.and_then(|id| self.links.get(id)) {
                gates.push(link.gate);
                next = link.previous;
            }
        }
        gates
    }

    fn save(&mut self) {
        self.saved.push(Checkpoint {
            links: self.links.len(),
            taken: self.taken.len(),
            replaced: self.replaced.len(),
        });
    }

    fn restore(&mut self, level: usize) {
        let checkpoint = self.saved[level];
        self.saved.truncate(level);
        self.links.truncate(checkpoint.links);
        self.touched.clear();
        for taken in self.taken.drain(checkpoint.taken..) {
            self.is_taken[taken.gate] = false;
        }
        for old in self.replaced.drain(checkpoint.replaced..).rev() {
            self.sweeps[old.direction as usize].longest[old.vertex] = old.path;
        }
    }
}
