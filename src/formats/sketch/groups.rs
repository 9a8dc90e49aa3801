//! Frames around boxes. One with a mark as its title groups siblings under that gate, and any other is only drawn.

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::caption::Role;
use super::diagram::{BoxId, Chart};
use super::{ItemId, Link, Sketch};
use crate::model::Kind;

pub(super) fn apply(sketch: &mut Sketch, chart: &Chart, items: &IndexVec<BoxId, ItemId>) {
    if chart.groups.is_empty() {
        return;
    }
    let mut grouper = Grouper {
        parents: FxHashMap::default(),
        sketch,
    };
    for &parent in items {
        for link in &grouper.sketch.items[parent].links {
            grouper.parents.entry(link.to).or_default().push(parent);
        }
    }
    // What each frame stands for in the frame around it.
    let mut contents: FxHashMap<BoxId, Vec<ItemId>> = FxHashMap::default();
    for group in &chart.groups {
        let mut members = Vec::new();
        for member in &group.members {
            match contents.remove(member) {
                Some(inner) if members.is_empty() => members = inner,
                Some(inner) => members.extend(inner),
                None => members.push(items[*member]),
            }
        }
        contents.insert(group.frame, grouper.group(items[group.frame], members));
    }
}

struct Grouper<'a, 'b> {
    sketch: &'a mut Sketch<'b>,
    parents: FxHashMap<ItemId, Vec<ItemId>>,
}

impl Grouper<'_, '_> {
    fn parents_of(&self, item: ItemId) -> &[ItemId] {
        self.parents.get(&item).map_or(&[], Vec::as_slice)
    }

    /// Returns what the frame stands for.
    fn group(&mut self, frame: ItemId, members: Vec<ItemId>) -> Vec<ItemId> {
        let own = &self.sketch.items[frame];
        let is_legend = matches!(
            &*own.caption.text.to_lowercase(),
            "legend" | "key" | "notation"
        );
        if !own.links.is_empty() {
            let help = "start the edge at a node within it";
            self.sketch.refuse(
                frame,
                "an edge leads from a subgraph to a node outside it",
                "the edge could start at any of its nodes, or at all of them",
                help,
            );
        }
        if !self.parents_of(frame).is_empty() {
            self.adopt(frame, &members);
            return vec![frame];
        }
        let is_marked = self.sketch.items[frame].caption.mark.is_some();
        let gates = if is_marked {
            self.group_siblings(frame, &members)
        } else {
            members
        };
        self.sketch.items[frame].caption.role = Role::Consumed;
        if is_legend {
            for &member in &gates {
                let item = &mut self.sketch.items[member];
                item.caption.role = Role::Consumed;
            }
            let place = self.sketch.items[frame].place.clone();
            self.sketch.warn_left_out(
                place,
                "this legend",
                "if its nodes are steps, give it another title",
            );
        }
        gates
    }

    /// An edge leads to the frame, so it is a gate over the members that are no part of another.
    fn adopt(&mut self, frame: ItemId, members: &[ItemId]) {
        let inside: FxHashSet<ItemId> = members.iter().copied().collect();
        for &member in members {
            if !self
                .parents_of(member)
                .iter()
                .any(|parent| inside.contains(parent))
            {
                self.sketch.link(frame, member);
                self.parents.entry(member).or_default().push(frame);
            }
        }
    }

    /// Returns the gates that it has made, one for each parent.
    fn group_siblings(&mut self, frame: ItemId, members: &[ItemId]) -> Vec<ItemId> {
        let inside: FxHashSet<ItemId> = members.iter().copied().collect();
        let mut parents: Vec<ItemId> = members
            .iter()
            .flat_map(|&member| self.parents_of(member))
            .copied()
            .collect();
        parents.sort_unstable();
        parents.dedup();
        // A member's own parts may be drawn within the frame too, and are not what it groups.
        let is_entered = parents.iter().any(|parent| !inside.contains(parent));
        parents.retain(|parent| !is_entered || !inside.contains(parent));
        let has_stray = is_entered
            && members
                .iter()
                .any(|&member| self.parents_of(member).is_empty());

        let mut gates = Vec::new();
        for parent in parents {
            let links = &mut self.sketch.items[parent].links;
            let position = links
                .iter()
                .position(|link| inside.contains(&link.to))
                .unwrap_or(0);
            if links
                .iter()
                .filter(|link| inside.contains(&link.to))
                .count()
                < 2
            {
                continue;
            }
            let siblings: Vec<Link> = links
                .extract_if(.., |link| inside.contains(&link.to))
                .collect();
            let own = &self.sketch.items[frame];
            let (caption, id, place) = (own.caption.clone(), own.id.clone(), own.place.clone());
            let gate = self.sketch.add(caption, place.clone());
            self.sketch.items[gate].id = id;
            self.sketch.items[gate].links = siblings;
            self.sketch.items[parent]
                .links
                .insert(position, Link::new(gate, place));
            self.parents.insert(gate, vec![parent]);
            gates.push(gate);
        }
        let is_or = self.sketch.items[frame].caption.mark == Some(Kind::Or);
        if !is_or && members.len() > 1 && (gates.is_empty() || has_stray) {
            let help = "draw an edge from one parent to each node that the mark is about, or to the subgraph";
            self.sketch.refuse(
                frame,
                "this subgraph has a mark, but its nodes are not siblings",
                "it is not clear what this joins",
                help,
            );
        }
        if gates.is_empty() {
            members.to_vec()
        } else {
            gates
        }
    }
}
