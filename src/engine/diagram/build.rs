//! Builds one BDD with OxiDD, for one variable order and within a node limit.
//!
//! Each gate's diagram is made from those of its children, by Bryant's `apply`. Cycles are solved by
//! [elimination](super::elimination).

use std::cmp::Reverse;

use index_vec::{IndexVec, index_vec};
use oxidd::bdd::{BDDFunction, BDDManagerRef};
use oxidd::{BooleanFunction, Function, HasLevel, InnerNode, Manager, ManagerRef};
use rustc_hash::FxHashMap;

use super::elimination::unknowns;
use super::variable_order::centres_at;
use super::{Diagram, FALSE, Node, TRUE, terminals};
use crate::engine::at_least::{Cell, Counts, at_least};
use crate::engine::circuit::{Circuit, GateId, Op, PerGate};
use crate::engine::{Budget, Reason, Stop, Var};

type Store<'id> = <BDDFunction as Function>::Manager<'id>;

/// With more children than this, combining them in a poor order takes noticeably quadratic time.
const WIDE: usize = 64;
/// What a node costs in the manager, its unique table and its cache, and in the flat copy.
pub(super) const BYTES_PER_NODE: usize = 64;
/// The address space that a manager needs in addition to its worker's stack.
const BYTES_PER_MANAGER: usize = 8 << 20;

/// Fails if the address space has no room for this many more managers, since OxiDD would panic.
pub(super) fn check_room_for(managers: usize, budget: &Budget) -> Result<(), Stop> {
    let Some(space) = budget.address_space() else {
        return Ok(());
    };
    let each = space.manager_stack.saturating_add(BYTES_PER_MANAGER);
    if space.has_room_for(managers.saturating_mul(each)) {
        return Ok(());
    }
    Err(budget.stop(Reason::Memory(space.limit)))
}

/// An OxiDD manager that never collects garbage. The collector runs in the background, so it would make success depend
/// on timing. A build fails at its node limit, which is below the point where collection starts.
pub(super) struct BoundedManager {
    manager: BDDManagerRef,
    node_limit: usize,
}

/// A build that ran out of nodes, or was cancelled.
#[derive(Debug, Clone, Copy)]
pub(super) struct Unfinished {
    /// How far it came through the circuit.
    pub edges_done: usize,
}

impl BoundedManager {
    /// The operation cache gets one entry for this many nodes.
    pub fn new(node_limit: usize, nodes_per_entry: usize) -> BoundedManager {
        // The count of nodes lags by up to one of OxiDD's chunks once the manager has room for one.
        let lag = if node_limit > 50_000 { 1 << 16 } else { 0 };
        BoundedManager {
            manager: oxidd::bdd::new_manager(
                (node_limit + lag) * 9 / 8,
                node_limit / nodes_per_entry,
                1,
            ),
            node_limit,
        }
    }

    /// The number of nodes made, to within a chunk. It is above the limit if the collector has started.
    pub fn nodes(&self) -> usize {
        self.manager.with_manager_shared(|store| self.count(store))
    }

    fn count(&self, store: &Store<'_>) -> usize {
        let nodes = store.approx_num_inner_nodes();
        if store.gc_count() == 0 {
            nodes
        } else {
            self.node_limit + 1
        }
    }

    pub fn is_mostly_free(&self) -> bool {
        self.nodes() <= self.node_limit / 4
    }

    /// Calls `go_on` after each operation, and cancels the build if it returns false.
    pub fn build(
        &self,
        circuit: &Circuit,
        input_at: Vec<Var>,
        go_on: &dyn Fn() -> bool,
    ) -> Result<Diagram, Unfinished> {
        let mut level_of: IndexVec<Var, u32> = index_vec![0; input_at.len()];
        for (level, &input) in input_at.iter().enumerate() {
            level_of[input] = level as u32;
        }
        let unknowns = unknowns(circuit, |input| level_of[input]);
        for level in &mut level_of {
            *level += unknowns.len() as u32;
        }
        let levels = unknowns.len() + input_at.len();
        self.manager.with_manager_exclusive(|store| {
            if (store.num_vars() as usize) < levels {
                store.add_vars(levels.next_multiple_of(128) as u32 - store.num_vars());
            }
        });
        self.manager.with_manager_shared(|store| {
            let go_on = || self.count(store) <= self.node_limit && go_on();
            let builder = Builder {
                store,
                go_on: &go_on,
            };
            let equations = builder.equations(circuit, &level_of, &unknowns)?;
            let goal = builder.solve(equations).map_err(|solved| Unfinished {
                edges_done: circuit.graph.edge_count() + solved,
            })?;
            Ok(copy_out(store, &goal, unknowns.len() as u32, input_at))
        })
    }
}

struct Builder<'a, 'id: 'a> {
    store: &'a Store<'id>,
    go_on: &'a dyn Fn() -> bool,
}

impl Builder<'_, '_> {
    /// The function of each unknown, and then that of the goal. The unknowns are the first variables.
    fn equations(
        &self,
        circuit: &Circuit,
        level_of: &IndexVec<Var, u32>,
        unknowns: &[GateId],
    ) -> Result<Vec<BDDFunction>, Unfinished> {
        let centres = centres_at(circuit, |gate| {
            circuit
                .var(gate)
                .map_or(0.0, |input| f64::from(level_of[input]))
        });
        let never = BDDFunction::f(self.store);
        let mut functions = circuit.per_gate(never.clone());
        let mut equations = vec![never; unknowns.len()];
        let mut number_of = FxHashMap::default();
        for (number, &unknown) in unknowns.iter().enumerate() {
            let variable = BDDFunction::var(self.store, number as u32);
            functions[unknown] = variable.map_err(|_| Unfinished { edges_done: 0 })?;
            number_of.insert(unknown, number);
        }
        for gate in circuit.gates() {
            let function = match circuit.op(gate) {
                Op::Input(input) => BDDFunction::var(self.store, level_of[input]).ok(),
                Op::Fixed(true) | Op::Given => Some(BDDFunction::t(self.store)),
                Op::Fixed(false) => Some(BDDFunction::f(self.store)),
                Op::And | Op::Or | Op::Sand | Op::AtLeast(_) => {
                    let children = self.bottom_up(circuit.children(gate), &functions, &centres);
                    self.gate(circuit.threshold(gate) as usize, &children)
                }
            };
            let Some(function) = function else {
                return Err(Unfinished {
                    edges_done: circuit.graph.edges_of(gate).start,
                });
            };
            match number_of.get(&gate) {
                Some(&number) => equations[number] = function,
                None => functions[gate] = function,
            }
        }
        equations.push(functions[circuit.root()].clone());
        Ok(equations)
    }

    /// Eliminates the unknowns from the last equation. If it must stop, says how many are done.
    fn solve(&self, mut equations: Vec<BDDFunction>) -> Result<BDDFunction, usize> {
        let unknowns = equations.len() - 1;
        // The next unknown is always the top variable, so its users are found by their top levels.
        let mut users: Vec<Vec<usize>> = vec![Vec::new(); unknowns];
        for (number, equation) in equations.iter_mut().enumerate() {
            if number < unknowns {
                *equation = self.without(equation, number).ok_or(0_usize)?;
            }
            if let Some(users) = users.get_mut(self.level(equation)) {
                users.push(number);
            }
        }
        for unknown in 0..unknowns {
            for user in std::mem::take(&mut users[unknown]) {
                if user <= unknown {
                    continue;
                }
                let mut value = equations[unknown].clone();
                if user < unknowns {
                    value = self.without(&value, user).ok_or(unknown)?;
                }
                let (high, low) = equations[user].cofactors().ok_or(unknown)?;
                // One `ite` makes fewer nodes, but its work can grow far beyond what the node limit sees.
                let with_unknown = self.gate(2, &[&value, &high]).ok_or(unknown)?;
                equations[user] = self.gate(1, &[&with_unknown, &low]).ok_or(unknown)?;
                if let Some(users) = users.get_mut(self.level(&equations[user])) {
                    users.push(user);
                }
            }
        }
        equations.pop().ok_or(unknowns)
    }

    /// The function with this unknown false.
    fn without(&self, function: &BDDFunction, unknown: usize) -> Option<BDDFunction> {
        let is_false = BDDFunction::not_var(self.store, unknown as u32).ok()?;
        let [function, is_false] = [function, &is_false].map(|one| one.as_edge(self.store));
        let edge = BDDFunction::restrict_edge(self.store, function, is_false).ok()?;
        self.checked(BDDFunction::from_edge(self.store, edge))
    }

    fn level(&self, function: &BDDFunction) -> usize {
        self.store.get_node(function.as_edge(self.store)).level() as usize
    }

    /// Sorts the children from the lowest level up, so that `apply` need not traverse the result so far.
    fn bottom_up<'f>(
        &self,
        children: &[GateId],
        functions: &'f PerGate<BDDFunction>,
        centres: &PerGate<f64>,
    ) -> Vec<&'f BDDFunction> {
        let mut children = children.to_vec();
        if children.len() > WIDE {
            // Children that share an input may all start at the same level, so sort by their mean level instead.
            children.sort_by(|&a, &b| centres[b].total_cmp(&centres[a]));
        } else {
            children.sort_by_key(|&child| Reverse(self.level(&functions[child])));
        }
        children
            .into_iter()
            .map(|child| &functions[child])
            .collect()
    }

    /// Like the methods below, returns `None` if the build must stop.
    fn gate(&self, threshold: usize, children: &[&BDDFunction]) -> Option<BDDFunction> {
        if threshold != 1 && threshold != children.len() {
            return self.at_least(threshold, children);
        }
        let (&first, rest) = children.split_first()?;
        let mut so_far = first.clone();
        for child in rest {
            let child = child.as_edge(self.store);
            let others = so_far.as_edge(self.store);
            let edge = if threshold == 1 {
                BDDFunction::or_edge(self.store, child, others)
            } else {
                BDDFunction::and_edge(self.store, child, others)
            };
            so_far = self.checked(BDDFunction::from_edge(self.store, edge.ok()?))?;
        }
        Some(so_far)
    }

    fn at_least(&self, threshold: usize, children: &[&BDDFunction]) -> Option<BDDFunction> {
        let always = BDDFunction::t(self.store);
        let never = BDDFunction::f(self.store);
        let reached = at_least(
            threshold,
            children.len(),
            Counts::Useful,
            |cell: Cell<BDDFunction>| {
                let high = cell.fewer.unwrap_or(&always);
                let low = cell.without.unwrap_or(&never);
                self.if_then_else(children[cell.child], high, low).ok_or(())
            },
        );
        let constant = if threshold == 0 { always } else { never };
        Some(reached.ok()?.unwrap_or(constant))
    }

    fn if_then_else(
        &self,
        test: &BDDFunction,
        high: &BDDFunction,
        low: &BDDFunction,
    ) -> Option<BDDFunction> {
        let [test, high, low] = [test, high, low].map(|function| function.as_edge(self.store));
        let edge = BDDFunction::ite_edge(self.store, test, high, low).ok()?;
        self.checked(BDDFunction::from_edge(self.store, edge))
    }

    fn checked(&self, function: BDDFunction) -> Option<BDDFunction> {
        (self.go_on)().then_some(function)
    }
}

/// Copies the nodes below `function`, each after its children.
fn copy_out(
    store: &Store<'_>,
    function: &BDDFunction,
    first_level: u32,
    input_at: Vec<Var>,
) -> Diagram {
    let mut renamed = FxHashMap::default();
    renamed.insert(BDDFunction::f(store).as_edge(store).node_id() as u32, FALSE);
    renamed.insert(BDDFunction::t(store).as_edge(store).node_id() as u32, TRUE);
    let mut nodes = terminals();
    let root = function.as_edge(store);
    let mut waiting = vec![root];
    while let Some(&edge) = waiting.last() {
        let oxidd::Node::Inner(node) = store.get_node(edge) else {
            break;
        };
        let Some(&high) = renamed.get(&(node.child(0).node_id() as u32)) else {
            waiting.push(node.child(0));
            continue;
        };
        let Some(&low) = renamed.get(&(node.child(1).node_id() as u32)) else {
            waiting.push(node.child(1));
            continue;
        };
        let copy = nodes.push(Node {
            level: node.level() - first_level,
            high,
            low,
        });
        renamed.insert(edge.node_id() as u32, copy);
        waiting.pop();
    }
    let root = renamed
        .get(&(root.node_id() as u32))
        .copied()
        .unwrap_or(FALSE);
    Diagram {
        nodes,
        root,
        input_at,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::testing::{assignments, small_circuits, succeeds};

    fn accepts(diagram: &Diagram, steps: &[Var]) -> bool {
        let mut id = diagram.root;
        while id > TRUE {
            let node = &diagram.nodes[id];
            id = if steps.contains(&diagram.input_of(node)) {
                node.high
            } else {
                node.low
            };
        }
        id == TRUE
    }

    #[test]
    fn a_diagram_has_the_truth_table_of_its_circuit() {
        let manager = BoundedManager::new(1 << 15, 8);
        for circuit in small_circuits() {
            let diagram = manager
                .build(&circuit, circuit.vars().collect(), &|| true)
                .unwrap();
            for steps in assignments(&circuit) {
                assert_eq!(
                    accepts(&diagram, &steps),
                    succeeds(&circuit, &steps),
                    "{circuit:?}"
                );
            }
        }
    }
}
