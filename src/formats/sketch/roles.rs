//! Settles what each item is, now that its parents and children are known, and takes out those that are not nodes.

use index_vec::{IndexVec, index_vec};

use super::caption::Role;
use super::keywords::{is_defence_heading, is_placeholder};
use super::{ItemId, Sketch};

pub(super) fn settle(sketch: &mut Sketch) {
    let graph = sketch.graph();
    let parents = graph.in_degrees();
    let mut order = graph.post_order(sketch.items.indices());
    order.reverse();
    for &id in &order {
        settle_item(sketch, id, parents[id] > 0);
    }
    for &id in order.iter().rev() {
        absorb_remarks(sketch, id);
    }
    drop_withdrawn(sketch, &parents);
}

/// Parents are settled before their children.
fn settle_item(sketch: &mut Sketch, id: ItemId, has_parent: bool) {
    let has_parts = sketch.parts(id).next().is_some();
    let item = &mut sketch.items[id];
    let place = item.place.clone();
    let caption = &mut item.caption;
    let has_value = caption.text.contains([':', '：']);
    match caption.role {
        Role::Attack if has_parent && has_parts && is_defence_heading(&caption.text) => {
            caption.text.clear();
            caption.role = Role::Defence;
            pass_down(sketch, id, Role::Defence);
        }
        Role::Attack if has_parent && !has_parts && is_placeholder(&caption.text) => {
            caption.role = Role::Ellipsis;
            sketch.warn_left_out(
                place,
                "this placeholder",
                "replace it with the steps that it stands for",
            );
        }
        Role::Defence if caption.text.is_empty() => pass_down(sketch, id, Role::Defence),
        Role::Remark if !has_parent || caption.mark.is_some() && has_parts => {
            caption.role = Role::Attack
        }
        Role::Remark if has_parts && has_value => {
            caption.role = Role::Attack;
            sketch.warn_guess(
                place,
                "this line has parts, and is read as a gate",
                "it looks like a remark",
                "if it is a remark, write all of it on one line",
            );
        }
        Role::Remark => pass_down(sketch, id, Role::Remark),
        _ => {}
    }
}

/// What stands below a bare `Mitigations:` or `Notes:` is of that kind too.
fn pass_down(sketch: &mut Sketch, id: ItemId, role: Role) {
    let parts: Vec<ItemId> = sketch.parts(id).collect();
    for part in parts {
        sketch.items[part].caption.role = role;
    }
}

/// Moves the remarks below an item into its description. What a remark has below it moves up with it.
fn absorb_remarks(sketch: &mut Sketch, id: ItemId) {
    for link in std::mem::take(&mut sketch.items[id].links) {
        let child = &mut sketch.items[link.to];
        if child.caption.role != Role::Remark {
            sketch.items[id].links.push(link);
            continue;
        }
        sketch.assumptions.remarks.add(&child.place);
        let text = child.caption.text.clone();
        let (mut details, mut links) = (
            std::mem::take(&mut child.description),
            std::mem::take(&mut child.links),
        );
        let item = &mut sketch.items[id];
        item.description.push(text);
        item.description.append(&mut details);
        item.links.append(&mut links);
    }
}

/// A node below a withdrawn item stays only if something else leads to it.
fn drop_withdrawn(sketch: &mut Sketch, parents: &IndexVec<ItemId, u32>) {
    let mut waiting = Vec::new();
    for id in sketch.items.indices() {
        let item = &sketch.items[id];
        if item.caption.role == Role::Withdrawn {
            let what = if item.links.is_empty() {
                "an item that is struck out or marked N/A"
            } else {
                "a branch that is struck out or marked N/A"
            };
            sketch.warn_left_out(
                item.place.clone(),
                what,
                "if an attacker can still do it, remove that mark",
            );
            waiting.push(id);
        }
    }
    let mut lost_parents: IndexVec<ItemId, u32> = index_vec![0; parents.len()];
    while let Some(id) = waiting.pop() {
        for link in std::mem::take(&mut sketch.items[id].links) {
            lost_parents[link.to] += 1;
            if lost_parents[link.to] == parents[link.to] {
                sketch.items[link.to].caption.role = Role::Withdrawn;
                waiting.push(link.to);
            }
        }
    }
}
