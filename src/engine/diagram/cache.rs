//! Builds BDDs and ZDDs on demand, and caches them for later queries.

use std::sync::{Arc, Mutex, PoisonError};

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::build::BoundedManager;
use super::order_portfolio::OrderPortfolio;
use super::{Diagram, Form};
use crate::engine::decomposition::{Decomposition, Module};
use crate::engine::{Budget, Circuit, Engine, Reason, Stop, Var};

/// The cache is cleared when it has more nodes than this.
const MAX_KEPT_NODES: usize = 8 << 20;
/// The size of a cache key, in nodes for each gate.
const NODES_PER_GATE: usize = 4;

#[derive(Default)]
pub(crate) struct Diagrams(Mutex<Cache>);

#[derive(Default)]
struct Cache {
    /// Modules of the same shape share an entry, whichever steps they have.
    entries: FxHashMap<Circuit, Entry>,
    kept_nodes: usize,
    /// Shared by all small modules.
    manager: Option<BoundedManager>,
}

#[derive(Default)]
struct Entry {
    portfolio: OrderPortfolio,
    bdd: Option<Arc<Diagram>>,
    zdd: Option<Arc<Diagram>>,
}

impl Cache {
    fn add_entry(&mut self, prime: &Circuit) {
        if self.kept_nodes > MAX_KEPT_NODES {
            self.entries = FxHashMap::default();
            self.kept_nodes = 0;
        }
        self.entries.insert(prime.clone(), Entry::default());
        self.kept_nodes += NODES_PER_GATE * prime.len();
    }

    fn diagram(
        &mut self,
        budget: &Budget,
        prime: &Circuit,
        form: Form,
        node_limit: Option<usize>,
    ) -> Result<Option<Arc<Diagram>>, Stop> {
        if !self.entries.contains_key(prime) {
            self.add_entry(prime);
        }
        let Some(entry) = self.entries.get_mut(prime) else {
            return Ok(None);
        };
        if entry.bdd.is_none() {
            let mut build = |circuit: &Circuit| {
                let portfolio = &mut entry.portfolio;
                portfolio.run(circuit, budget, &mut self.manager, node_limit)
            };
            let built = if prime.is_dual() {
                build(&prime.dual())?.map(Diagram::dual)
            } else {
                build(prime)?
            };
            let Some(built) = built else {
                return Ok(None);
            };
            self.kept_nodes += built.nodes.len();
            entry.bdd = Some(Arc::new(built));
        }
        if form == Form::Bdd {
            return Ok(entry.bdd.clone());
        }
        if entry.zdd.is_none()
            && let Some(bdd) = &entry.bdd
        {
            let zdd = bdd.zdd(budget)?;
            self.kept_nodes += zdd.nodes.len();
            entry.zdd = Some(Arc::new(zdd));
        }
        Ok(entry.zdd.clone())
    }
}

impl Engine {
    /// The prime module's diagram, or `None` if building it exceeds `node_limit`.
    pub(in crate::engine) fn diagram(
        &self,
        prime: &Circuit,
        form: Form,
        node_limit: Option<usize>,
    ) -> Result<Option<Arc<Diagram>>, Stop> {
        let mut cache = self
            .diagrams
            .0
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        cache.diagram(&self.budget, prime, form, node_limit)
    }

    pub(in crate::engine) fn whole_diagram(
        &self,
        prime: &Circuit,
        form: Form,
    ) -> Result<Arc<Diagram>, Stop> {
        let diagram = self.diagram(prime, form, None)?;
        diagram.ok_or_else(|| self.budget.stop(Reason::Size))
    }

    /// Whether the BDD of every prime module can be built within `node_limit`.
    pub fn can_compile(
        &self,
        decomposition: &Decomposition,
        node_limit: Option<usize>,
    ) -> Result<bool, Stop> {
        for prime in &decomposition.primes {
            if self.diagram(prime, Form::Bdd, node_limit)?.is_none() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The inputs that occur in some minimal attack. If a prime module exceeds `node_limit`, all its inputs count.
    pub fn relevant_inputs(
        &self,
        decomposition: &Decomposition,
        node_limit: usize,
    ) -> Result<Vec<Var>, Stop> {
        let mut relevant = Vec::new();
        if decomposition.modules.is_empty() {
            return Ok(relevant);
        }
        let mut waiting = vec![decomposition.root()];
        while let Some(id) = waiting.pop() {
            let children = decomposition.children(id);
            if let Some(var) = decomposition.var(id) {
                relevant.push(var);
            } else if let Module::Prime(prime) = decomposition.modules[id]
                && let Some(diagram) =
                    self.diagram(&decomposition.primes[prime], Form::Bdd, Some(node_limit))?
            {
                let mut is_tested: IndexVec<Var, bool> = index_vec![false; children.len()];
                for node in diagram.inner_nodes() {
                    is_tested[diagram.input_of(node)] = true;
                }
                for (&child, is_tested) in children.iter().zip(is_tested) {
                    if is_tested {
                        waiting.push(child);
                    }
                }
            } else {
                waiting.extend(children);
            }
        }
        Ok(relevant)
    }
}
