//! A directed graph in two flat arrays, and its traversals. None of them recurses.

use std::collections::VecDeque;
use std::ops::Range;

use index_vec::{Idx, IndexVec, index_vec};

/// A graph whose vertices are numbered by `I`, from 0 on.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Graph<I> {
    /// Where each vertex's successors start in `targets`, and then where the last ones end.
    starts: Vec<u32>,
    targets: Vec<I>,
}

/// What a depth-first walk does at a vertex.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Visit {
    First,
    Again,
    Leave,
}

/// A vertex on the path of a depth-first walk.
struct Frame<I> {
    vertex: I,
    next_edge: u32,
}

impl<I> Default for Graph<I> {
    fn default() -> Graph<I> {
        Graph {
            starts: vec![0],
            targets: Vec::new(),
        }
    }
}

impl<I: Idx> Graph<I> {
    /// The graph whose edges `each_edge` reports. It is called twice, and must report the same both times.
    pub fn from_edges(vertices: usize, each_edge: impl Fn(&mut dyn FnMut(I, I))) -> Graph<I> {
        // A counting sort. Each start is kept one place late, where filling turns it into the next start.
        let mut starts = vec![0_u32; vertices + 2];
        each_edge(&mut |from, _| starts[from.index() + 2] += 1);
        for vertex in 2..starts.len() {
            starts[vertex] += starts[vertex - 1];
        }
        let mut targets = vec![I::from_usize(0); starts[vertices + 1] as usize];
        each_edge(&mut |from, to| {
            let next = &mut starts[from.index() + 1];
            targets[*next as usize] = to;
            *next += 1;
        });
        starts.pop();
        Graph { starts, targets }
    }

    /// Adds a vertex with these successors.
    pub fn push(&mut self, successors: impl IntoIterator<Item = I>) -> I {
        let vertex = I::from_usize(self.len());
        self.targets.extend(successors);
        self.starts.push(self.targets.len() as u32);
        vertex
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn vertices(
        &self,
    ) -> impl DoubleEndedIterator<Item = I> + ExactSizeIterator + Clone + use<I> {
        (0..self.len()).map(I::from_usize)
    }

    pub fn edge_count(&self) -> usize {
        self.targets.len()
    }

    /// The numbers of the edges that leave a vertex.
    #[inline]
    pub fn edges_of(&self, vertex: I) -> Range<usize> {
        let vertex = vertex.index();
        self.starts[vertex] as usize..self.starts[vertex + 1] as usize
    }

    /// Where the edge with this number leads.
    #[inline]
    pub fn target(&self, edge: usize) -> I {
        self.targets[edge]
    }

    /// The successors of a vertex.
    #[inline]
    pub fn of(&self, vertex: I) -> &[I] {
        &self.targets[self.edges_of(vertex)]
    }

    pub fn reversed(&self) -> Graph<I> {
        Graph::from_edges(self.len(), |edge| {
            for from in self.vertices() {
                for &to in self.of(from) {
                    edge(to, from);
                }
            }
        })
    }

    /// How many edges lead to each vertex.
    pub fn in_degrees(&self) -> IndexVec<I, u32> {
        let mut degrees: IndexVec<I, u32> = index_vec![0; self.len()];
        for &target in &self.targets {
            degrees[target] += 1;
        }
        degrees
    }

    /// Walks depth first from each root in turn. `visit` is told of every arrival at a vertex and of leaving it.
    pub fn walk(&self, roots: impl IntoIterator<Item = I>, mut visit: impl FnMut(I, Visit)) {
        let mut is_seen = vec![false; self.len()];
        let mut path: Vec<Frame<I>> = Vec::new();
        let mut roots = roots.into_iter();
        loop {
            let vertex = if let Some(frame) = path.last_mut() {
                if frame.next_edge == self.starts[frame.vertex.index() + 1] {
                    visit(frame.vertex, Visit::Leave);
                    path.pop();
                    continue;
                }
                let target = self.targets[frame.next_edge as usize];
                frame.next_edge += 1;
                target
            } else if let Some(root) = roots.next() {
                root
            } else {
                return;
            };
            let index = vertex.index();
            if is_seen[index] {
                visit(vertex, Visit::Again);
            } else {
                is_seen[index] = true;
                visit(vertex, Visit::First);
                path.push(Frame {
                    vertex,
                    next_edge: self.starts[index],
                });
            }
        }
    }

    /// The vertices that `roots` reach, each after its successors unless they lie on a cycle together.
    pub fn post_order(&self, roots: impl IntoIterator<Item = I>) -> Vec<I> {
        let mut order = Vec::new();
        self.walk(roots, |vertex, visit| {
            if visit == Visit::Leave {
                order.push(vertex);
            }
        });
        order
    }

    /// Every vertex before its successors, leaving out those on a cycle or after one.
    pub fn topological_order(&self) -> Vec<I> {
        let mut waiting_for = self.in_degrees();
        let mut ready: Vec<I> = self
            .vertices()
            .rev()
            .filter(|&vertex| waiting_for[vertex] == 0)
            .collect();
        let mut order = Vec::with_capacity(self.len());
        while let Some(vertex) = ready.pop() {
            order.push(vertex);
            for &next in self.of(vertex).iter().rev() {
                waiting_for[next] -= 1;
                if waiting_for[next] == 0 {
                    ready.push(next);
                }
            }
        }
        order
    }

    /// The strongly connected components that hold a cycle, each in ascending order.
    ///
    /// By Kosaraju's method: in reverse post-order, each walk of the reversed graph covers one component.
    pub fn cyclic_components(&self) -> Vec<Vec<I>> {
        if self.topological_order().len() == self.len() {
            return Vec::new();
        }
        let roots = self.post_order(self.vertices()).into_iter().rev();
        let mut components = Vec::new();
        let mut component = Vec::new();
        self.reversed().walk(roots, |vertex, visit| {
            if visit == Visit::First {
                component.push(vertex);
            } else if visit == Visit::Leave && component.first() == Some(&vertex) {
                if component.len() > 1 || self.of(vertex).contains(&vertex) {
                    component.sort_unstable();
                    components.push(std::mem::take(&mut component));
                }
                component.clear();
            }
        });
        components.sort_unstable();
        components
    }

    /// The lightest cycle through `start` within a cyclic component, from `start` on. Edges that are `is_heavy` weigh
    /// 1, and others 0.
    pub fn shortest_cycle(
        &self,
        component: &[I],
        start: I,
        is_heavy: impl Fn(I, I) -> bool,
    ) -> Vec<I> {
        let position = |vertex: I| component.binary_search(&vertex).ok();
        let mut came_from: Vec<Option<I>> = vec![None; component.len()];
        // Light edges join at the front and heavy ones at the back, so the queue stays in order of distance.
        let mut edges = VecDeque::new();
        let enqueue = |edges: &mut VecDeque<(I, I)>, from: I| {
            for &to in self.of(from) {
                if position(to).is_some() && is_heavy(from, to) {
                    edges.push_back((from, to));
                }
            }
            for &to in self.of(from).iter().rev() {
                if position(to).is_some() && !is_heavy(from, to) {
                    edges.push_front((from, to));
                }
            }
        };
        enqueue(&mut edges, start);
        while let Some((from, to)) = edges.pop_front() {
            if to == start {
                let previous = |&vertex: &I| came_from[position(vertex)?];
                let mut cycle: Vec<I> = std::iter::successors(Some(from), previous).collect();
                cycle.reverse();
                return cycle;
            }
            if let Some(at) = position(to)
                && came_from[at].is_none()
            {
                came_from[at] = Some(from);
                enqueue(&mut edges, to);
            }
        }
        Vec::new()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::NodeId;

    /// The graph on three vertices that has one edge for each set bit.
    fn graph(bits: usize) -> Graph<NodeId> {
        Graph::from_edges(3, |edge| {
            for bit in (0..9).filter(|bit| bits >> bit & 1 == 1) {
                edge(NodeId::new(bit / 3), NodeId::new(bit % 3));
            }
        })
    }

    #[test]
    fn cyclic_components_hold_the_vertices_that_reach_each_other() {
        for graph in (0..1 << 9).map(graph) {
            let reaches = |from, to| graph.post_order(graph.of(from).to_vec()).contains(&to);
            let components = graph.cyclic_components();
            for a in graph.vertices() {
                for b in graph.vertices() {
                    let are_together = components
                        .iter()
                        .any(|own| own.contains(&a) && own.contains(&b));
                    assert_eq!(are_together, reaches(a, b) && reaches(b, a), "{graph:?}");
                }
            }
        }
    }
}
