//! Turns causes into gates.
//!
//! Each item gets a condition under which it is reached, or for a mitigation met. Where causes form a cycle, so do the
//! gates.

use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

use super::items::{Item, ItemId, Items, Sort};
use crate::formats::draft::{Draft, DraftNodeId, Node};
use crate::model::{Graph, Kind};

/// One way in which something is reached.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
struct Way {
    /// None if it is there from the start.
    needs: Option<DraftNodeId>,
    /// The defences that must not be in place.
    counters: Vec<DraftNodeId>,
}

impl Way {
    fn after(node: DraftNodeId) -> Way {
        Way {
            needs: Some(node),
            counters: Vec::new(),
        }
    }
}

fn from_reality(effects: &Graph<ItemId>) -> FxHashSet<ItemId> {
    FxHashSet::from_iter(effects.post_order([ItemId::new(0)]))
}

pub(super) struct Builder<'a> {
    items: &'a Items,
    /// The step or the defence of each item that has one.
    leaves: &'a IndexVec<ItemId, Option<DraftNodeId>>,
    draft: &'a mut Draft,
    /// For each item, the mitigations that come from it.
    mitigations: IndexVec<ItemId, Vec<DraftNodeId>>,
    /// When each item is reached or met; none if never.
    conditions: IndexVec<ItemId, Option<Way>>,
    /// The gate of each way that has counters.
    guarded: FxHashMap<Way, DraftNodeId>,
    /// A step for the start, where a goal needs no other.
    start: Option<DraftNodeId>,
}

impl<'a> Builder<'a> {
    pub fn new(
        items: &'a Items,
        leaves: &'a IndexVec<ItemId, Option<DraftNodeId>>,
        draft: &'a mut Draft,
    ) -> Builder<'a> {
        let mut mitigations: IndexVec<ItemId, Vec<DraftNodeId>> =
            index_vec![Vec::new(); items.len()];
        for (id, item) in items
            .iter_enumerated()
            .filter(|(_, item)| item.sort == Sort::Mitigation)
        {
            for &cause in &item.causes {
                mitigations[cause].extend(leaves[id]);
            }
        }
        Builder {
            items,
            leaves,
            draft,
            mitigations,
            conditions: items
                .iter()
                .map(|item| (item.sort == Sort::Reality).then(Way::default))
                .collect(),
            guarded: FxHashMap::default(),
            start: None,
        }
    }

    /// The node that says when each item is reached, if it ever is.
    pub fn run(mut self) -> IndexVec<ItemId, Option<DraftNodeId>> {
        let mut effects = self.effects(|_, _| true);
        // An item on a cycle is referred to before it is built, so a gate stands in for it until then.
        let mut stand_ins = FxHashMap::default();
        if !effects.cyclic_components().is_empty() {
            let reached = from_reality(&effects);
            effects = self.effects_that_matter();
            for id in effects.cyclic_components().into_iter().flatten() {
                if reached.contains(&id) {
                    let stand_in = self.gate(id, Kind::Or, Vec::new(), self.name(id));
                    stand_ins.insert(id, stand_in);
                    self.conditions[id] = Some(Way::after(stand_in));
                }
            }
        }
        for id in effects.post_order(self.items.indices()).into_iter().rev() {
            let first_new = self.draft.nodes.next_idx();
            let Some(way) = self.condition(id) else {
                continue;
            };
            match (stand_ins.get(&id), way.needs) {
                (Some(&stand_in), Some(node)) => {
                    // Other items may use any node but the gate that was just made for this one.
                    if node >= first_new && self.draft.nodes[node].counters.is_empty() {
                        self.draft.fill(stand_in, node);
                    } else {
                        self.draft.nodes[stand_in].children = vec![node];
                    }
                }
                _ => self.conditions[id] = Some(way),
            }
        }
        self.conditions
            .iter()
            .map(|way| way.as_ref()?.needs)
            .collect()
    }

    /// The edges from causes to the items that are `is_wanted`.
    fn effects(&self, is_wanted: impl Fn(ItemId, &Item) -> bool) -> Graph<ItemId> {
        Graph::from_edges(self.items.len(), |edge| {
            for (id, item) in self.items.iter_enumerated() {
                if is_wanted(id, item) {
                    for &cause in item.causes.iter().filter(|&&cause| cause != id) {
                        edge(cause, id);
                    }
                }
            }
        })
    }

    /// Leaves out the edges to the items that are open from the start, since no other way to those matters. The
    /// mitigations among them get their conditions here.
    fn effects_that_matter(&mut self) -> Graph<ItemId> {
        for id in from_reality(&self.effects(|_, item| item.sort == Sort::Mitigation)) {
            self.conditions[id] = Some(Way::default());
        }
        self.effects(|id, item| {
            let mut edges = item.causes.iter().map(|&cause| self.edge(cause, id));
            !edges.any(|way| way == Some(Way::default()))
        })
    }

    /// That of the gate which says that an item is reached or met.
    fn name(&self, item: ItemId) -> Option<String> {
        let Item { sort, id, .. } = &self.items[item];
        let verb = if *sort == Sort::Mitigation {
            "meet"
        } else {
            "reach"
        };
        Some(format!("{verb}_{id}"))
    }

    /// When the edge from `cause` to `item` is open; none if never.
    fn edge(&self, cause: ItemId, item: ItemId) -> Option<Way> {
        let mut way = self.conditions[cause].clone().filter(|_| cause != item)?;
        match (self.items[cause].sort, self.items[item].sort) {
            (Sort::Reality, _) | (_, Sort::Mitigation) | (Sort::Mitigation, Sort::Attack) => {}
            (Sort::Mitigation, _) => way.counters.extend(self.leaves[cause]),
            _ => way.counters.extend(&self.mitigations[cause]),
        }
        Some(way)
    }

    /// Works an item out from its causes. None if no edge to it is ever open.
    fn condition(&mut self, id: ItemId) -> Option<Way> {
        let item = &self.items[id];
        let mut seen = FxHashSet::default();
        let mut ways: Vec<Way> = item
            .causes
            .iter()
            .filter_map(|&cause| self.edge(cause, id))
            .collect();
        ways.retain(|way| seen.insert(way.clone()));
        if ways.contains(&Way::default()) {
            ways = vec![Way::default()];
        }
        if ways.is_empty() {
            return None;
        }
        Some(match (item.sort, self.leaves[id]) {
            (Sort::Mitigation, _) if ways == [Way::default()] => Way::default(),
            (Sort::Mitigation, _) => Way::after(self.any_of(id, &ways, self.name(id))),
            (Sort::Fact | Sort::Attack, Some(step)) => Way::after(self.step_after(id, step, ways)),
            _ => Way::after(self.goal(id, &ways)),
        })
    }

    fn gate(
        &mut self,
        item: ItemId,
        kind: Kind,
        children: Vec<DraftNodeId>,
        identifier: Option<String>,
    ) -> DraftNodeId {
        let mut gate = Node::new(kind, self.items[item].place.clone(), None);
        gate.spare_name = identifier;
        gate.children = children;
        self.draft.add(gate)
    }

    fn node_of(&mut self, item: ItemId, way: &Way) -> DraftNodeId {
        let needs = way.needs.unwrap_or_else(|| self.start());
        if way.counters.is_empty() {
            return needs;
        }
        if let Some(&known) = self.guarded.get(way) {
            return known;
        }
        let own = &self.draft.nodes[needs];
        let name = own
            .identifier
            .as_ref()
            .or(own.spare_name.as_ref())
            .map(|name| format!("{name}_unopposed"));
        let gate = self.gate(item, Kind::And, vec![needs], name);
        self.draft.nodes[gate].counters.clone_from(&way.counters);
        self.guarded.insert(way.clone(), gate);
        gate
    }

    fn any_of(&mut self, item: ItemId, ways: &[Way], name: Option<String>) -> DraftNodeId {
        let nodes: Vec<DraftNodeId> = ways.iter().map(|way| self.node_of(item, way)).collect();
        match nodes[..] {
            [only] => only,
            _ => self.gate(item, Kind::Or, nodes, name),
        }
    }

    fn step_after(&mut self, item: ItemId, step: DraftNodeId, ways: Vec<Way>) -> DraftNodeId {
        let name = self.name(item);
        let (from_start, from_steps): (Vec<Way>, Vec<Way>) =
            ways.into_iter().partition(|way| way.needs.is_none());
        let mut alternatives: Vec<Way> = from_start
            .into_iter()
            .map(|way| Way {
                needs: Some(step),
                ..way
            })
            .collect();
        if !from_steps.is_empty() {
            let before = self.any_of(item, &from_steps, None);
            let after = self.gate(item, Kind::Sand, vec![before, step], name.clone());
            alternatives.push(Way::after(after));
        }
        self.any_of(item, &alternatives, name)
    }

    fn goal(&mut self, item: ItemId, ways: &[Way]) -> DraftNodeId {
        let children = ways.iter().map(|way| self.node_of(item, way)).collect();
        self.gate(item, Kind::Or, children, self.name(item))
    }

    fn start(&mut self) -> DraftNodeId {
        *self.start.get_or_insert_with(|| {
            let reality = &self.items.raw[0];
            let mut step = Node::new(Kind::Step, reality.place.clone(), Some(reality.id.clone()));
            step.tags.push(super::FACT_TAG.to_owned());
            self.draft.add(step)
        })
    }
}
