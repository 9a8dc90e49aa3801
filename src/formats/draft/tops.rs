//! Top gates other than the goal, and the names by which they can be asked about.

use super::{Draft, DraftNodeId, Node};
use crate::diagnostic::wording::{listed, quoted};
use crate::diagnostic::{Code, Diagnostic};
use crate::formats::naming::{Namer, name_from};
use crate::model::Kind;

pub(in crate::formats) struct OtherTop<'a> {
    pub node: DraftNodeId,
    /// The name of the fault tree that holds it.
    pub tree: Option<&'a str>,
}

impl Draft {
    /// The nodes that are no gate's members.
    pub fn tops(&self) -> Vec<DraftNodeId> {
        let mut is_member = vec![false; self.nodes.len()];
        for node in &self.nodes {
            for member in node.children.iter().chain(&node.counters) {
                is_member[member.index()] = true;
            }
        }
        let nodes = self.nodes.indices();
        nodes.filter(|node| !is_member[node.index()]).collect()
    }

    /// Makes sure that each of the `others` has a meaningful name, and returns a warning that gives those names.
    pub fn name_other_tops(&mut self, others: &[OtherTop]) -> Option<Diagnostic> {
        if others.is_empty() {
            return None;
        }
        let mut namer = Namer::default();
        let names = self.names(&mut namer);
        let mut asked_by = Vec::new();
        for other in others {
            let (Some(name), Some(identifier)) =
                (&names[other.node], &self.nodes[other.node].identifier)
            else {
                continue;
            };
            let wanted = name_from(identifier);
            let Some(tree) = other.tree.filter(|_| *name != wanted) else {
                asked_by.push(quoted(name));
                continue;
            };
            // A name such as `Top_2` says nothing. It still works, below a gate that is named after the tree.
            let mut meaningful = name_from(tree);
            if namer.is_taken(&meaningful) {
                meaningful = format!("{meaningful}_{wanted}");
            }
            let meaningful = namer.unique(meaningful);
            asked_by.push(quoted(&meaningful));
            let mut gate = Node::new(
                Kind::Or,
                self.nodes[other.node].place.clone(),
                Some(meaningful),
            );
            gate.children.push(other.node);
            self.add(gate);
        }
        let message = format!("this model has {} top gates", others.len() + 1);
        let help = format!("ask about {} with `of NAME`", listed(asked_by, "or"));
        let place = self.nodes[self.goals[0]].place.clone();
        let warning = Diagnostic::warning(Code::Conversion, message);
        Some(
            warning
                .at(place, "this one is taken as the goal")
                .with_help(help),
        )
    }
}
