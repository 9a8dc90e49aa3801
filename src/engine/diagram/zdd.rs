//! Computes the ZDD (zero-suppressed decision diagram) of the minimal cut sets from the BDD of a monotone function.
//!
//! At a node, the minimal sets are those of the low branch, and with the node's input those of the high branch that
//! hold no solution of the low one. The low branch implies the high one, so a minimal set of the high branch that holds
//! such a solution *is* one. A plain difference therefore does the work of Rauzy's `without`.
//!
//! For `or(and(a, b), c)` at `a`, the high branch has {b} and {c}, and the low one {c}. That leaves {a, b} and {c}.
//!
//! Rauzy, "New algorithms for fault trees analysis". Minato, "Zero-Suppressed BDDs for Set Manipulation in
//! Combinatorial Problems".

use std::hash::BuildHasher;

use hashbrown::HashTable;
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxBuildHasher;

use super::{Diagram, DiagramNodeId, FALSE, Node, Nodes, SHALLOW, TRUE, deep_thread, terminals};
use crate::engine::{Budget, Reason, Stop, Var};

impl Diagram {
    pub(super) fn zdd(&self, budget: &Budget) -> Result<Diagram, Stop> {
        budget.begin("finding the minimal attacks", "diagram nodes");
        if self.input_at.len() <= SHALLOW {
            return self.zdd_on_this_thread(budget);
        }
        std::thread::scope(|scope| {
            let thread = deep_thread(2 * self.input_at.len());
            if let Ok(thread) = thread.spawn_scoped(scope, || self.zdd_on_this_thread(budget))
                && let Ok(outcome) = thread.join()
            {
                return outcome;
            }
            Err(budget.stop(Reason::Size))
        })
    }

    fn zdd_on_this_thread(&self, budget: &Budget) -> Result<Diagram, Stop> {
        let mut table = Table {
            budget,
            nodes: terminals(),
            unique: HashTable::new(),
            cache: Vec::new(),
        };
        let mut zdd: IndexVec<DiagramNodeId, DiagramNodeId> = index_vec![FALSE, TRUE];
        for node in self.inner_nodes() {
            table.fit_cache(self.nodes.len())?;
            let low = zdd[node.low];
            let high = table.difference(zdd[node.high], low)?;
            zdd.push(table.node(Node {
                level: node.level,
                high,
                low,
            })?);
        }
        Ok(trimmed(&table.nodes, zdd[self.root], self.input_at.clone()))
    }
}

/// The unique table and the operation cache of the ZDD.
struct Table<'a> {
    budget: &'a Budget,
    nodes: Nodes,
    unique: HashTable<DiagramNodeId>,
    /// Recent differences, by the hash of their operands.
    cache: Vec<Difference>,
}

#[derive(Clone, Copy)]
struct Difference {
    kept: DiagramNodeId,
    removed: DiagramNodeId,
    result: DiagramNodeId,
}

impl Table<'_> {
    fn fit_cache(&mut self, at_least: usize) -> Result<(), Stop> {
        let wanted = self.nodes.len().max(at_least).next_power_of_two().max(64);
        if self.cache.len() < wanted {
            self.budget.reserve(wanted * size_of::<Difference>())?;
            let empty = Difference {
                kept: FALSE,
                removed: FALSE,
                result: FALSE,
            };
            self.cache = vec![empty; wanted];
        }
        Ok(())
    }

    fn node(&mut self, node: Node) -> Result<DiagramNodeId, Stop> {
        if node.high == FALSE {
            return Ok(node.low);
        }
        let hash = FxBuildHasher.hash_one(node);
        if let Some(&known) = self.unique.find(hash, |&known| self.nodes[known] == node) {
            return Ok(known);
        }
        let id = self.budget.allocate(&mut self.nodes, node)?;
        self.unique
            .insert_unique(hash, id, |&known| FxBuildHasher.hash_one(self.nodes[known]));
        Ok(id)
    }

    /// The sets of `kept` that are not sets of `removed`.
    fn difference(
        &mut self,
        kept: DiagramNodeId,
        mut removed: DiagramNodeId,
    ) -> Result<DiagramNodeId, Stop> {
        if kept == FALSE {
            return Ok(FALSE);
        }
        let node = self.nodes[kept];
        while self.nodes[removed].level < node.level {
            removed = self.nodes[removed].low;
        }
        if removed == FALSE {
            return Ok(kept);
        }
        if removed == kept {
            return Ok(FALSE);
        }
        let slot = FxBuildHasher.hash_one((kept, removed)) as usize & (self.cache.len() - 1);
        let cached = self.cache[slot];
        if cached.kept == kept && cached.removed == removed {
            return Ok(cached.result);
        }
        self.budget.spend(2)?;
        let other = self.nodes[removed];
        let mut rest = node;
        if other.level == node.level {
            rest.high = self.difference(node.high, other.high)?;
            rest.low = self.difference(node.low, other.low)?;
        } else {
            rest.low = self.difference(node.low, removed)?;
        }
        let result = if rest == node { kept } else { self.node(rest)? };
        self.cache[slot] = Difference {
            kept,
            removed,
            result,
        };
        Ok(result)
    }
}

/// The diagram of only those nodes that `root` reaches.
fn trimmed(all: &Nodes, root: DiagramNodeId, input_at: Vec<Var>) -> Diagram {
    let mut is_reached: IndexVec<DiagramNodeId, bool> = index_vec![false; all.len()];
    is_reached[root] = true;
    for (id, node) in all.iter_enumerated().rev() {
        if is_reached[id] {
            is_reached[node.high] = true;
            is_reached[node.low] = true;
        }
    }
    let mut renamed: IndexVec<DiagramNodeId, DiagramNodeId> = index_vec![FALSE; all.len()];
    renamed[TRUE] = TRUE;
    let mut nodes = terminals();
    for (id, node) in all.iter_enumerated().skip(nodes.len()) {
        if is_reached[id] {
            renamed[id] = nodes.push(Node {
                level: node.level,
                high: renamed[node.high],
                low: renamed[node.low],
            });
        }
    }
    Diagram {
        nodes,
        root: renamed[root],
        input_at,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::diagram::Form;
    use crate::engine::testing::{engine, minimal_attacks, small_circuits};

    fn sets(diagram: &Diagram, id: DiagramNodeId) -> Vec<Vec<Var>> {
        if id <= TRUE {
            return vec![Vec::new(); usize::from(id == TRUE)];
        }
        let node = &diagram.nodes[id];
        let mut all = sets(diagram, node.low);
        for mut set in sets(diagram, node.high) {
            set.push(diagram.input_of(node));
            set.sort();
            all.push(set);
        }
        all.sort();
        all
    }

    #[test]
    fn the_paths_of_the_zdd_are_the_minimal_cut_sets() {
        let engine = engine();
        for circuit in small_circuits() {
            let diagram = engine.whole_diagram(&circuit, Form::Zdd).unwrap();
            assert_eq!(sets(&diagram, diagram.root), minimal_attacks(&circuit));
        }
    }
}
