//! Binary decision diagrams (BDDs) and ZDDs of prime modules. OxiDD builds the BDDs. They are then copied into flat
//! arrays, which are fast to fold and outlive the manager.
//!
//! A diagram tests each input at most once on a path, so a shared step counts once. `and(or(a, b), or(a, c))` becomes
//! "if `a` then true, else if `b` then `c`, else false".
//!
//! Bryant, "Graph-Based Algorithms for Boolean Function Manipulation".

mod build;
mod cache;
mod elimination;
mod frontier;
mod implications;
mod order_portfolio;
mod rule_order;
mod variable_order;
mod zdd;

use index_vec::{IndexVec, define_index_type, index_vec};

pub(crate) use self::cache::Diagrams;
use super::{Circuit, Var};

define_index_type! {
    pub(crate) struct DiagramNodeId = u32;
}

pub(super) const FALSE: DiagramNodeId = DiagramNodeId::from_raw_unchecked(0);
pub(super) const TRUE: DiagramNodeId = DiagramNodeId::from_raw_unchecked(1);

/// "If the input at `level` then `high` else `low`".
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Node {
    pub level: u32,
    pub high: DiagramNodeId,
    pub low: DiagramNodeId,
}

/// The two terminals, and then each node after its children.
type Nodes = IndexVec<DiagramNodeId, Node>;

/// The nodes `FALSE` and `TRUE`, which lie below every level.
fn terminals() -> Nodes {
    let terminal = Node {
        level: u32::MAX,
        high: FALSE,
        low: FALSE,
    };
    index_vec![terminal; 2]
}

#[derive(Debug)]
pub(super) struct Diagram {
    pub nodes: Nodes,
    pub root: DiagramNodeId,
    /// The input that each level tests.
    input_at: Vec<Var>,
}

impl Diagram {
    /// All but the terminals.
    pub fn inner_nodes(&self) -> &[Node] {
        &self.nodes.raw[2..]
    }

    /// The BDD of the dual function, in which the inputs and the result are negated.
    fn dual(mut self) -> Diagram {
        let negated = |id: DiagramNodeId| match id {
            FALSE => TRUE,
            TRUE => FALSE,
            inner => inner,
        };
        for node in &mut self.nodes.raw[2..] {
            (node.high, node.low) = (negated(node.low), negated(node.high));
        }
        self.root = negated(self.root);
        self
    }

    #[inline]
    pub fn input_of(&self, node: &Node) -> Var {
        self.input_at[node.level as usize]
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    /// All sets of steps that reach the goal.
    Bdd,
    /// Only the minimal cut sets.
    Zdd,
}

/// Operations on diagrams recurse once for each level. Up to this many fit on any thread's stack.
const SHALLOW: usize = 500;

/// At least as many as the levels that building the circuit's BDD takes.
fn levels_for(circuit: &Circuit) -> usize {
    if circuit.is_cyclic() {
        circuit.len()
    } else {
        circuit.vars().count()
    }
}

/// A thread whose stack holds a recursion through this many levels.
fn deep_thread(levels: usize) -> std::thread::Builder {
    let frame = if cfg!(debug_assertions) { 4096 } else { 512 };
    std::thread::Builder::new().stack_size((1 << 20) + levels * frame)
}
