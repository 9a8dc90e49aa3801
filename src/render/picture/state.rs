//! What the defences make of each node. Only a defence that cannot fail stops anything for good, so that no picture
//! shows more security than there is.

use index_vec::IndexVec;

use crate::model::{Clauses, Kind, Model, NodeId, Side};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum State {
    /// The attacker's, and of use to some attack.
    Open,
    /// The attacker's, and of use only if some defence fails.
    Hindered,
    /// The attacker's, and of no use.
    Stopped,
    /// The defender's, whatever the attacker does.
    Holds,
    MayFail,
    CanBeBypassed,
    /// The defender's, and not in place.
    Absent,
}

impl State {
    pub fn class(self) -> &'static str {
        match self {
            State::Open => "open",
            State::Hindered => "only_if_defence_fails",
            State::Stopped => "stopped",
            State::Holds => "holds",
            State::MayFail => "may_fail",
            State::CanBeBypassed => "can_be_bypassed",
            State::Absent => "absent",
        }
    }

    /// `is_passed` says whether the marked attack gets past the node.
    pub fn word(self, is_passed: bool) -> Option<&'static str> {
        match self {
            State::Open | State::Absent => None,
            State::Hindered => Some("only if defence fails"),
            State::Stopped => Some("stopped"),
            State::Holds => Some("holds"),
            State::MayFail if is_passed => Some("fails"),
            State::MayFail => Some("may fail"),
            State::CanBeBypassed if is_passed => Some("bypassed"),
            State::CanBeBypassed => Some("can be bypassed"),
        }
    }
}

pub(super) fn states(model: &Model, tops: &[NodeId], clauses: &Clauses) -> IndexVec<NodeId, State> {
    let nodes = model.below_any(tops);
    let is_step = |leaf: NodeId| model.kind(leaf) == Kind::Step;
    let may_fail = |leaf: NodeId| {
        model
            .attributes
            .indices()
            .any(|attribute| clauses.may_fail(model, attribute, leaf))
    };
    let at_rest = model.truth(&nodes, clauses, |_| false);
    let under_attack = model.truth(&nodes, clauses, is_step);
    let at_worst = model.truth(&nodes, clauses, |leaf| is_step(leaf) || may_fail(leaf));

    let is_of_use = of_use(model, tops, &under_attack);
    let is_of_use_at_worst = of_use(model, tops, &at_worst);

    let mut states = model.per_node(State::Open);
    for node in nodes {
        states[node] = match model.side(node) {
            Side::Attacker if is_of_use[node] => State::Open,
            Side::Attacker if is_of_use_at_worst[node] => State::Hindered,
            Side::Attacker => State::Stopped,
            Side::Defender if at_worst[node] => State::Holds,
            Side::Defender if under_attack[node] => State::MayFail,
            Side::Defender if at_rest[node] => State::CanBeBypassed,
            Side::Defender => State::Absent,
        };
    }
    states
}

/// Whether a way leads from a top to the node, on which each of the attacker's nodes `holds`.
fn of_use(
    model: &Model,
    tops: &[NodeId],
    holds: &IndexVec<NodeId, bool>,
) -> IndexVec<NodeId, bool> {
    let is_passable = |node: NodeId| holds[node] || model.side(node) == Side::Defender;
    let mut is_of_use = model.per_node(false);
    let mut waiting = tops.to_vec();
    while let Some(node) = waiting.pop() {
        if !is_of_use[node] && is_passable(node) {
            is_of_use[node] = true;
            waiting.extend(model.members.of(node));
        }
    }
    is_of_use
}
