//! The start-and-end graph, which holds the order of steps in linear space.
//!
//! Each node has a start and an end vertex. A gate starts before its members and ends after them, and in a `sand`
//! each child ends before the next starts. With an edge from start to end for some steps, a path from one of those
//! steps to another means that the first precedes the second.
//!
//! In `sand { and { a, b }, c }`, the end of `a` leads to the end of the `and`, and that to the start of `c`. No path
//! joins `a` and `b`.

use index_vec::{Idx, define_index_type};

define_index_type! {
    /// The start or the end of a node. That can be a node of the model or a gate of a circuit.
    pub(crate) struct Vertex = u32;
}

impl Vertex {
    /// The node that starts or ends here.
    pub fn node<I: Idx>(self) -> I {
        I::from_usize(self.index() / 2)
    }

    pub fn is_start(self) -> bool {
        self.index().is_multiple_of(2)
    }
}

pub(crate) fn start_of(node: impl Idx) -> Vertex {
    Vertex::new(2 * node.index())
}

pub(crate) fn end_of(node: impl Idx) -> Vertex {
    Vertex::new(2 * node.index() + 1)
}

/// Reports the edges that a gate contributes. `sequence` is its children if it is a `sand`, and otherwise empty.
pub(crate) fn order_edges<I: Idx>(
    gate: I,
    members: &[I],
    sequence: &[I],
    edge: &mut dyn FnMut(Vertex, Vertex),
) {
    for &member in members {
        edge(start_of(gate), start_of(member));
        edge(end_of(member), end_of(gate));
    }
    for pair in sequence.windows(2) {
        edge(end_of(pair[0]), start_of(pair[1]));
    }
}
