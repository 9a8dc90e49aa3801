//! The commonest `sand` cycle: a node comes first, and a later child names it again because it needs it.
//!
//! In `sand { foothold, spread }` with `and spread { foothold, scan }`, `foothold` must end before `spread` starts, and
//! yet is a part of it. Leaving it out of `spread` keeps the attacks only if it is sure to have been done by then.

use std::collections::HashSet;

use super::link::Link;
use crate::model::{Kind, Model, NodeId};

pub(super) struct Prerequisite<'a> {
    node: NodeId,
    /// The gate that puts it before the later child.
    sand: NodeId,
    /// The gates that lead down to it from the earlier child; none if it is that child.
    earlier: &'a [NodeId],
    /// The gates that lead down to it from the later child.
    later: &'a [NodeId],
    /// Whether `earlier` starts at a child of `sand` too, and not of another gate.
    is_in_one_sand: bool,
}

impl<'a> Prerequisite<'a> {
    pub fn find(model: &Model, cycle: &'a [Link]) -> Option<Prerequisite<'a>> {
        for into in cycle {
            let step = into.after.last();
            if let Some(out_of) = cycle.iter().find(|link| link.before.last() == step)
                && let Some(found) = Prerequisite::between(model, into, out_of)
            {
                return Some(found);
            }
        }
        None
    }

    /// `into` puts something before a step, and `out_of` puts that step before something.
    fn between(model: &Model, into: &'a Link, out_of: &'a Link) -> Option<Prerequisite<'a>> {
        let on_earlier_path: HashSet<NodeId> = out_of.before.iter().copied().collect();
        let depth = into
            .after
            .iter()
            .position(|node| on_earlier_path.contains(node))?;
        let node = into.after[depth];
        let later = &into.after[..depth];
        let earlier_depth = out_of.before.iter().position(|&own| own == node)?;
        let earlier = &out_of.before[..earlier_depth];
        let parent = *later.last()?;
        let is_in_one_sand = into.gate == out_of.gate && out_of.position <= into.position;
        // Two gates may simply disagree, unless one starts with what the other's later child needs.
        let is_first_and_needed = earlier.is_empty() && needs(model, parent, node);
        if !is_in_one_sand && !is_first_and_needed {
            return None;
        }
        Some(Prerequisite {
            node,
            sand: into.gate,
            earlier,
            later,
            is_in_one_sand,
        })
    }

    pub fn help(&self, model: &Model) -> String {
        let node = model.mention(self.node);
        let child = model.mention(self.later[0]);
        let cause =
            format!("{node} is a prerequisite: it comes before {child}, and is also below it");
        let parent = self.later[self.later.len() - 1];
        if !self.is_surely_done(model) || !self.can_be_left_out_of(model, parent) {
            let sand = model.mention(self.sand);
            return format!(
                "{cause}. Change {sand} to an `and`, which has the same attacks, \
                 and use `sand` only for the steps after {node}; or declare a second step if it is really done twice"
            );
        }
        let parent = model.mention(parent);
        let advice =
            format!("{cause}. It is already done at that point, so leave {node} out of {parent}");
        let uses = model.members.in_degrees();
        let Some(&shared) = self.later.iter().find(|gate| uses[gate.index()] > 1) else {
            return advice;
        };
        let shared = model.mention(shared);
        format!(
            "{advice}; do this in a copy for this `sand`, because {shared} is also used elsewhere"
        )
    }

    /// Whether the `sand` cannot reach the later child without it.
    fn is_surely_done(&self, model: &Model) -> bool {
        let path = [self.earlier, &[self.node]].concat();
        self.is_in_one_sand && path.windows(2).all(|pair| needs(model, pair[0], pair[1]))
    }

    /// Whether `parent` is still a gate without it, and says nothing of what comes before it.
    fn can_be_left_out_of(&self, model: &Model, parent: NodeId) -> bool {
        let children = model.children(parent);
        let is_unordered = model.kind(parent) != Kind::Sand || children.first() == Some(&self.node);
        children.len() > 1 && needs(model, parent, self.node) && is_unordered
    }
}

/// Whether the gate cannot hold without this child.
fn needs(model: &Model, gate: NodeId, member: NodeId) -> bool {
    let children = model.children(gate);
    let needs_all = matches!(model.kind(gate), Kind::And | Kind::Sand) || children.len() == 1;
    needs_all && children.contains(&member)
}
