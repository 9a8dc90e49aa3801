//! Modular decomposition: a circuit as a tree of independent modules, each of which acts as one step for its parent.
//!
//! Only shared nodes are hard, so they are confined to the smallest modules that contain them: the prime modules. In
//! `or(x, atleast 2 (a, b, and(b, c)))`, the `or` is a plain module over `x` and a prime module. Simplifying a prime
//! module often splits it further.
//!
//! Birnbaum and Esary, "Modules of Coherent Binary Systems".

use index_vec::{IndexVec, define_index_type};

use super::Var;
use super::circuit::{Circuit, Extract, GateId, Modules, Op, PerGate, Tally};
use super::var::ByVar;
use crate::model::Graph;

define_index_type! {
    pub(crate) struct ModuleId = u32;
}

define_index_type! {
    pub(crate) struct PrimeId = u32;
}

impl ModuleId {
    /// The variable for this module in a [region](Decomposition::region) that is cut at it.
    pub(super) fn var(self) -> Var {
        Var::new(self.index())
    }

    /// The module that a region's variable stands for.
    pub(super) fn of(var: Var) -> ModuleId {
        ModuleId::new(var.index())
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Module {
    Input(Var),
    And,
    Or,
    Sand,
    AtLeast(u32),
    /// A module with shared nodes. Input `i` of its circuit is child `i` of the module.
    Prime(PrimeId),
}

#[derive(Debug, Default)]
pub(crate) struct Decomposition {
    /// Children first, and the goal last. Empty if the goal is a constant.
    pub(super) modules: IndexVec<ModuleId, Module>,
    graph: Graph<ModuleId>,
    pub(super) primes: IndexVec<PrimeId, Circuit>,
    pub(super) constant: Option<bool>,
    is_shared: bool,
}

enum Task {
    Enter(ModuleId),
    /// Its children have been copied.
    Copy(ModuleId),
}

impl Decomposition {
    /// Decomposes a circuit whose constants have been propagated.
    pub fn of(circuit: &Circuit) -> Decomposition {
        let mut decomposition = Decomposition {
            constant: circuit.constant(),
            ..Decomposition::default()
        };
        if decomposition.constant.is_some() {
            return decomposition;
        }
        // Whether a step is worth its place in a route depends on all the others.
        if circuit.is_ordered_by_routes() && !circuit.is_tree() {
            return Decomposition::undivided(circuit);
        }
        match DecompositionBuilder::add(&mut decomposition, circuit, None) {
            // Drop the modules that simplification has made unreachable.
            Some(root) if decomposition.is_shared => decomposition.region(root, |_| false),
            _ => decomposition,
        }
    }

    /// The whole circuit as one prime module.
    pub fn undivided(circuit: &Circuit) -> Decomposition {
        if circuit.len() == 1 {
            return Decomposition::of(circuit);
        }
        let mut decomposition = Decomposition {
            is_shared: true,
            ..Decomposition::default()
        };
        let whole = circuit.extract(circuit.root(), |gate| circuit.var(gate).is_some());
        for var in circuit.vars() {
            decomposition.push(Module::Input(var), []);
        }
        decomposition.push_prime(whole.circuit, (0..whole.inputs.len()).map(ModuleId::new));
        decomposition
    }

    /// Whether any node is shared, in which case bottom-up evaluation of the circuit would be wrong.
    pub fn is_shared(&self) -> bool {
        self.is_shared
    }

    /// Whether a `sand` orders shared steps, so that no diagram can give an order-sensitive value.
    pub fn has_ordered_prime(&self) -> bool {
        self.primes.iter().any(Circuit::has_order)
    }

    pub(super) fn top_prime(&self) -> Option<&Circuit> {
        match self.modules.last()? {
            &Module::Prime(prime) => Some(&self.primes[prime]),
            _ => None,
        }
    }

    /// The number of inputs of the largest prime module.
    pub fn max_prime_inputs(&self) -> usize {
        self.primes
            .iter()
            .map(|prime| prime.vars().count())
            .max()
            .unwrap_or(0)
    }

    pub(super) fn ids(&self) -> impl Iterator<Item = ModuleId> + use<> {
        self.graph.vertices()
    }

    pub(super) fn root(&self) -> ModuleId {
        self.modules.last_idx()
    }

    pub(super) fn children(&self, id: ModuleId) -> &[ModuleId] {
        self.graph.of(id)
    }

    /// The module's variable, if it is an input.
    pub(super) fn var(&self, id: ModuleId) -> Option<Var> {
        match self.modules[id] {
            Module::Input(var) => Some(var),
            _ => None,
        }
    }

    pub(super) fn vars(&self) -> impl Iterator<Item = Var> {
        self.ids().filter_map(|id| self.var(id))
    }

    fn push(&mut self, module: Module, children: impl IntoIterator<Item = ModuleId>) -> ModuleId {
        self.modules.push(module);
        self.graph.push(children)
    }

    fn push_prime(
        &mut self,
        prime: Circuit,
        inputs: impl IntoIterator<Item = ModuleId>,
    ) -> ModuleId {
        let prime = self.primes.push(prime);
        self.push(Module::Prime(prime), inputs)
    }

    /// The subtree from `top` down to the modules that satisfy `is_cut`. Those become inputs, named by their ids.
    pub(super) fn region(&self, top: ModuleId, is_cut: impl Fn(ModuleId) -> bool) -> Decomposition {
        let mut region = Decomposition {
            is_shared: self.is_shared,
            ..Decomposition::default()
        };
        let mut tasks = vec![Task::Enter(top)];
        let mut copies = Vec::new();
        while let Some(task) = tasks.pop() {
            match task {
                Task::Enter(id) if is_cut(id) => {
                    copies.push(region.push(Module::Input(id.var()), []))
                }
                Task::Enter(id) => {
                    tasks.push(Task::Copy(id));
                    tasks.extend(self.children(id).iter().rev().copied().map(Task::Enter));
                }
                Task::Copy(id) => {
                    let children = copies.drain(copies.len() - self.children(id).len()..);
                    let copy = match self.modules[id] {
                        Module::Prime(prime) => {
                            region.push_prime(self.primes[prime].clone(), children)
                        }
                        module => region.push(module, children),
                    };
                    copies.push(copy);
                }
            }
        }
        region
    }
}

/// Where the given nodes of a circuit are.
struct GivenNodes {
    has_given: PerGate<bool>,
    has_input: PerGate<bool>,
    without_steps: PerGate<Tally>,
}

impl GivenNodes {
    fn of(circuit: &Circuit) -> Option<GivenNodes> {
        if !circuit.ops.contains(&Op::Given) {
            return None;
        }
        Some(GivenNodes {
            has_given: circuit.contains(|op| op == Op::Given),
            has_input: circuit.contains(|op| matches!(op, Op::Input(_))),
            without_steps: circuit.tally(|_| false),
        })
    }
}

/// Adds the modules of one circuit to a decomposition.
struct DecompositionBuilder<'a> {
    decomposition: &'a mut Decomposition,
    circuit: &'a Circuit,
    /// If the circuit is a simplified prime module, the modules that are its inputs.
    inputs: Option<&'a ByVar<ModuleId>>,
    given: Option<GivenNodes>,
    /// `None` for constants, and for gates that are not modules.
    module_of: PerGate<Option<ModuleId>>,
    /// The children of the current module.
    children: Vec<ModuleId>,
}

impl DecompositionBuilder<'_> {
    /// Returns the module of the circuit's goal.
    fn add(
        decomposition: &mut Decomposition,
        circuit: &Circuit,
        inputs: Option<&ByVar<ModuleId>>,
    ) -> Option<ModuleId> {
        // In a tree, every gate is a plain module.
        let modules = (!circuit.is_tree()).then(|| Modules::of(circuit));
        let mut builder = DecompositionBuilder {
            decomposition,
            circuit,
            inputs,
            given: GivenNodes::of(circuit),
            module_of: circuit.per_gate(None),
            children: Vec::new(),
        };
        for gate in circuit.gates() {
            if let Some(given) = &builder.given
                && !given.has_input[gate]
            {
                continue;
            }
            builder.module_of[gate] = match &modules {
                Some(modules) if !modules.is_module(gate) => None,
                Some(modules) if !modules.is_plain(circuit, gate) => builder.add_prime(gate),
                _ => builder.add_plain(gate),
            };
        }
        builder.module_of[circuit.root()]
    }

    fn add_prime(&mut self, gate: GateId) -> Option<ModuleId> {
        let Extract {
            circuit: mut prime,
            inputs: cuts,
        } = self
            .circuit
            .extract(gate, |gate| self.module_of[gate].is_some());
        if let Some(given) = &self.given {
            // A given node passes the order on even if the attack takes no step of its module.
            prime = prime.paired(Op::And, |input| {
                given.has_given[cuts[input]].then_some(Op::Given)
            });
        }
        let inputs: IndexVec<Var, ModuleId> = cuts
            .into_iter()
            .filter_map(|cut| self.module_of[cut])
            .collect();
        self.decomposition.is_shared = true;
        let is_simplified = self.inputs.is_some();
        if is_simplified || prime.has_order() || prime.is_cyclic() {
            return Some(self.decomposition.push_prime(prime, inputs));
        }
        DecompositionBuilder::add(self.decomposition, &prime.simplified(), Some(&inputs))
    }

    fn add_plain(&mut self, gate: GateId) -> Option<ModuleId> {
        self.children.clear();
        let mut granted = 0;
        for &child in self.circuit.children(gate) {
            if let Some(module) = self.module_of[child] {
                self.children.push(module);
            } else if let Some(given) = &self.given
                && given.without_steps[child].holds
            {
                granted += 1;
            }
        }
        let module = match self.circuit.op(gate) {
            Op::Input(var) => return Some(self.add_input(var)),
            Op::Fixed(_) | Op::Given => return None,
            Op::And => Module::And,
            Op::Or => Module::Or,
            Op::Sand => Module::Sand,
            Op::AtLeast(threshold) => Module::AtLeast(threshold - granted),
        };
        if let [only] = self.children[..] {
            return Some(only);
        }
        Some(
            self.decomposition
                .push(module, self.children.iter().copied()),
        )
    }

    fn add_input(&mut self, var: Var) -> ModuleId {
        match self.inputs {
            Some(inputs) => inputs[var],
            None => self.decomposition.push(Module::Input(var), []),
        }
    }
}
