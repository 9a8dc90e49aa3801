//! Builds diagrams on demand, and keeps them for later queries.

use std::sync::{Arc, Mutex, PoisonError};

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::build::BoundedManager;
use super::order_portfolio::Portfolio;
use super::{Diagram, Form};
use crate::engine::decomposition::{Decomposition, Module};
use crate::engine::{Budget, Circuit, Engine, Reason, Stop, Var};

/// Past this many nodes, the diagrams kept for later queries are forgotten.
const MOST_KEPT_NODES: usize = 8 << 20;
/// What an entry's key weighs, in nodes.
const NODES_PER_GATE: usize = 4;

/// The diagrams built so far, for later queries to reuse.
#[derive(Default)]
pub(crate) struct Diagrams(Mutex<Cache>);

#[derive(Default)]
struct Cache {
    /// Modules of the same shape share an entry, whichever steps they have.
    entries: FxHashMap<Circuit, Entry>,
    kept_nodes: usize,
    /// The one that small modules share.
    manager: Option<BoundedManager>,
}

#[derive(Default)]
struct Entry {
    portfolio: Portfolio,
    successful: Option<Arc<Diagram>>,
    minimal: Option<Arc<Diagram>>,
}

impl Cache {
    fn add_entry(&mut self, prime: &Circuit) {
        if self.kept_nodes > MOST_KEPT_NODES {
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
        allowance: Option<usize>,
    ) -> Result<Option<Arc<Diagram>>, Stop> {
        if !self.entries.contains_key(prime) {
            self.add_entry(prime);
        }
        let Some(entry) = self.entries.get_mut(prime) else {
            return Ok(None);
        };
        if entry.successful.is_none() {
            let built = entry
                .portfolio
                .run(prime, budget, &mut self.manager, allowance)?;
            let Some(built) = built else {
                return Ok(None);
            };
            self.kept_nodes += built.nodes.len();
            entry.successful = Some(Arc::new(built));
        }
        if form == Form::Successful {
            return Ok(entry.successful.clone());
        }
        if entry.minimal.is_none()
            && let Some(successful) = &entry.successful
        {
            let minimal = successful.minimal(budget)?;
            self.kept_nodes += minimal.nodes.len();
            entry.minimal = Some(Arc::new(minimal));
        }
        Ok(entry.minimal.clone())
    }
}

impl Engine {
    /// The prime module's diagram, unless building it takes more than `allowance` nodes.
    pub(in crate::engine) fn diagram(
        &self,
        prime: &Circuit,
        form: Form,
        allowance: Option<usize>,
    ) -> Result<Option<Arc<Diagram>>, Stop> {
        let mut cache = self
            .diagrams
            .0
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        cache.diagram(&self.budget, prime, form, allowance)
    }

    pub(in crate::engine) fn whole_diagram(
        &self,
        prime: &Circuit,
        form: Form,
    ) -> Result<Arc<Diagram>, Stop> {
        let diagram = self.diagram(prime, form, None)?;
        diagram.ok_or_else(|| self.budget.stop(Reason::Size))
    }

    /// Whether each prime module of the decomposition has a diagram that takes at most `allowance` nodes to build.
    pub fn can_compile(
        &self,
        decomposition: &Decomposition,
        allowance: Option<usize>,
    ) -> Result<bool, Stop> {
        for prime in &decomposition.primes {
            if self.diagram(prime, Form::Successful, allowance)?.is_none() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The inputs that are in some minimal attack. Those of a prime module that needs over `allowance` nodes are all
    /// counted.
    pub fn relevant_inputs(
        &self,
        decomposition: &Decomposition,
        allowance: usize,
    ) -> Result<Vec<Var>, Stop> {
        let mut relevant = Vec::new();
        if decomposition.parts.is_empty() {
            return Ok(relevant);
        }
        let mut waiting = vec![decomposition.root()];
        while let Some(id) = waiting.pop() {
            let children = decomposition.children(id);
            if let Some(var) = decomposition.var(id) {
                relevant.push(var);
            } else if let Module::Prime(prime) = decomposition.parts[id]
                && let Some(diagram) = self.diagram(
                    &decomposition.primes[prime],
                    Form::Successful,
                    Some(allowance),
                )?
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
