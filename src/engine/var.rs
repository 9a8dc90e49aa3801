//! The variables of circuits and decompositions.

use index_vec::{IndexSlice, define_index_type};

use crate::model::NodeId;

define_index_type! {
    /// What an input stands for: a node of the model, or in a module the position of one of its inputs.
    pub(crate) struct Var = u32;
}

/// A table with an entry for each variable.
pub(super) type ByVar<T> = IndexSlice<Var, [T]>;

impl Var {
    /// The node that it stands for, in a circuit that was made from a model.
    pub fn node(self) -> NodeId {
        NodeId::new(self.index())
    }

    /// Whether it is among `vars`, which are in ascending order.
    pub(super) fn is_in(self, vars: &[Var]) -> bool {
        vars.binary_search(&self).is_ok()
    }
}

impl From<NodeId> for Var {
    fn from(node: NodeId) -> Var {
        Var::new(node.index())
    }
}
