//! Gives each gate the side of its children, and checks that its counters are on the other.

use std::collections::VecDeque;

use index_vec::IndexVec;

use super::reporter::Reporter;
use super::templates::blame_member;
use crate::diagnostic::{Code, Diagnostic, Place};
use crate::model::{Kind, Model, NodeId, Side};

/// A side stays unknown after an error, so that the gates above get no follow-on errors.
pub(super) type KnownSides = IndexVec<NodeId, Option<Side>>;

pub(super) fn assign(
    model: &mut Model,
    bottom_up: Vec<NodeId>,
    is_acyclic: bool,
    report: &mut Reporter,
) -> KnownSides {
    // On a cycle, some gate comes before one of its members.
    let mut sides = if is_acyclic {
        model.per_node(None)
    } else {
        sides_of_nearest_leaves(model)
    };
    for node in bottom_up {
        sides[node] = if model.kind(node).is_leaf() {
            Some(model.side(node))
        } else {
            side_of_gate(model, node, &sides, report)
        };
        model.nodes[node].side = sides[node].unwrap_or(Side::Attacker);
    }
    sides
}

/// For each node, the side of the nearest leaf that its children lead to. Unless sides are mixed, that is its own.
fn sides_of_nearest_leaves(model: &Model) -> KnownSides {
    let parents = model.child_graph().reversed();
    let mut sides = model.per_node(None);
    let mut waiting = VecDeque::new();
    for leaf in model.ids().filter(|&node| model.kind(node).is_leaf()) {
        sides[leaf] = Some(model.side(leaf));
        waiting.push_back(leaf);
    }
    while let Some(node) = waiting.pop_front() {
        for &parent in parents.of(node) {
            if sides[parent].is_none() {
                sides[parent] = sides[node];
                waiting.push_back(parent);
            }
        }
    }
    sides
}

fn side_of_gate(
    model: &Model,
    gate: NodeId,
    sides: &KnownSides,
    report: &mut Reporter,
) -> Option<Side> {
    let (file, syntax) = model.syntax(gate);
    let children = model.children(gate);
    let first = children.iter().position(|&child| sides[child].is_some())?;
    let side = sides[children[first]]?;
    if file.shape_is_guessed {
        return Some(side);
    }
    let member = |position: usize, side: Side| Member {
        model,
        gate,
        position,
        side,
    };
    let first = member(first, side);

    let opposite = side.opposite();
    if let Some(position) = children
        .iter()
        .position(|&child| sides[child] == Some(opposite))
    {
        let other = member(position, opposite);
        report_mistake(
            report,
            &[other, first],
            children_on_both_sides(first, other),
        );
        return None;
    }
    for (offset, &counter) in model.counters(gate).iter().enumerate() {
        if sides[counter] == Some(side) {
            let counter = member(children.len() + offset, side);
            report_mistake(report, &[counter, first], counter_on_same_side(counter));
        }
    }
    if side == Side::Defender && model.kind(gate) == Kind::Sand {
        report_mistake(
            report,
            &[first],
            ordered_defences(file.at(syntax.operator), first),
        );
    }
    Some(side)
}

/// `members` are those whose sides make the mistake, and an instance may have given any of them.
fn report_mistake(report: &mut Reporter, members: &[Member], mut diagnostic: Diagnostic) {
    let Member { model, gate, .. } = members[0];
    for member in members {
        diagnostic = blame_member(diagnostic, model, gate, member.position);
    }
    let (frame, _) = model.written_member(gate, members[0].position);
    report.forward(frame.file, diagnostic);
}

/// A member whose side is known, for a message to point at.
#[derive(Clone, Copy)]
struct Member<'a> {
    model: &'a Model,
    gate: NodeId,
    /// Among the gate's children and counters.
    position: usize,
    side: Side,
}

impl Member<'_> {
    fn place(self) -> Place {
        self.model.member_place(self.gate, self.position)
    }

    fn label(self) -> String {
        let node = self.model.members.of(self.gate)[self.position];
        format!("{} is {}", self.model.mention(node), self.side.owner())
    }
}

fn children_on_both_sides(first: Member, other: Member) -> Diagnostic {
    Diagnostic::error(
        Code::WrongSide,
        "this gate mixes the attacker's and the defender's nodes",
    )
    .also(first.place(), first.label())
    .at(other.place(), other.label())
    .with_help("write `counter` before each member that works against the gate")
}

fn counter_on_same_side(counter: Member) -> Diagnostic {
    let Member {
        model, gate, side, ..
    } = counter;
    let message = "a counter must be on the other side from its gate";
    let help = match side {
        Side::Attacker => "an attack is countered by a `defence`, or by a gate of defences",
        Side::Defender => "a defence is countered by a `step`, or by a gate of steps",
    };
    Diagnostic::error(Code::WrongSide, message)
        .also(model.place(gate), format!("this gate is {}", side.owner()))
        .at(counter.place(), format!("{} too", counter.label()))
        .with_help(help)
}

fn ordered_defences(operator: Place, child: Member) -> Diagnostic {
    Diagnostic::error(Code::WrongSide, "a `sand` gate cannot contain defences")
        .at(operator, "this would put defences in an order")
        .also(child.place(), child.label())
        .with_help("all defences are in place at the same time, so use `and`")
}
