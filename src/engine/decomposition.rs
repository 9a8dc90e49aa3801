//! A circuit as a tree of independent parts, each of which stands in as one step for the part above it.
//!
//! Only sharing is hard, so it is confined to the smallest modules that hold it: the prime modules. In
//! `or(x, atleast 2 (a, b, and(b, c)))`, the `or` is a plain gate over `x` and a prime module. Simplifying a prime
//! module often splits it further.
//!
//! Birnbaum and Esary, "Modules of Coherent Binary Systems".

use index_vec::{IndexVec, define_index_type};

use super::Var;
use super::circuit::{Circuit, Extract, GateId, Modules, Op, PerGate, Tally};
use super::var::ByVar;
use crate::model::Graph;

define_index_type! {
    /// A part's place in its decomposition.
    pub(crate) struct ModuleId = u32;
}

define_index_type! {
    /// A prime module's place among those of its decomposition.
    pub(crate) struct PrimeId = u32;
}

impl ModuleId {
    /// The variable that stands for this part in a [region](Decomposition::region) that is cut at it.
    pub(super) fn var(self) -> Var {
        Var::new(self.index())
    }

    /// The part that a region's variable stands for.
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
    /// A module with shared nodes. Its input `i` is the part's child `i`.
    Prime(PrimeId),
}

#[derive(Debug, Default)]
pub(crate) struct Decomposition {
    /// Children first, and the goal last. Empty if the goal is a constant.
    pub(super) parts: IndexVec<ModuleId, Module>,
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
    /// Plans a circuit whose constants have been propagated.
    pub fn of(circuit: &Circuit) -> Decomposition {
        let mut decomposition = Decomposition {
            constant: circuit.constant(),
            ..Decomposition::default()
        };
        if decomposition.constant.is_some() {
            return decomposition;
        }
        match Decomposer::add(&mut decomposition, circuit, None) {
            // Simplifying may have shown some parts to be irrelevant.
            Some(root) if decomposition.is_shared => decomposition.region(root, |_| false),
            _ => decomposition,
        }
    }

    /// The whole circuit as one prime module, for when an algorithm is forced.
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

    /// Whether any node is a child twice, so that bottom-up evaluation of the circuit itself would be wrong.
    pub fn is_shared(&self) -> bool {
        self.is_shared
    }

    /// Whether a `sand` orders shared steps, so that no diagram can give an order-sensitive value.
    pub fn has_ordered_prime(&self) -> bool {
        self.primes.iter().any(Circuit::has_order)
    }

    pub(super) fn top_prime(&self) -> Option<&Circuit> {
        match self.parts.last()? {
            &Module::Prime(prime) => Some(&self.primes[prime]),
            _ => None,
        }
    }

    /// The inputs of its largest prime module.
    pub fn most_shared_inputs(&self) -> usize {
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
        self.parts.last_idx()
    }

    pub(super) fn children(&self, id: ModuleId) -> &[ModuleId] {
        self.graph.of(id)
    }

    /// The part's variable, if it is an input.
    pub(super) fn var(&self, id: ModuleId) -> Option<Var> {
        match self.parts[id] {
            Module::Input(var) => Some(var),
            _ => None,
        }
    }

    pub(super) fn vars(&self) -> impl Iterator<Item = Var> {
        self.ids().filter_map(|id| self.var(id))
    }

    fn push(&mut self, part: Module, children: impl IntoIterator<Item = ModuleId>) -> ModuleId {
        self.parts.push(part);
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

    /// The decomposition from `top` down to the parts that `is_cut`, which become inputs whose variables are their ids here.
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
                    let copy = match self.parts[id] {
                        Module::Prime(prime) => {
                            region.push_prime(self.primes[prime].clone(), children)
                        }
                        part => region.push(part, children),
                    };
                    copies.push(copy);
                }
            }
        }
        region
    }
}

/// What given nodes leave in a circuit.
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
struct Decomposer<'a> {
    decomposition: &'a mut Decomposition,
    circuit: &'a Circuit,
    /// If the circuit is a simplified prime module, the parts that are its inputs.
    inputs: Option<&'a ByVar<ModuleId>>,
    given: Option<GivenNodes>,
    /// None for constants, and for gates that are no modules.
    part_of: PerGate<Option<ModuleId>>,
    /// The children of the part at hand.
    children: Vec<ModuleId>,
}

impl Decomposer<'_> {
    /// Returns the part of the circuit's goal.
    fn add(
        decomposition: &mut Decomposition,
        circuit: &Circuit,
        inputs: Option<&ByVar<ModuleId>>,
    ) -> Option<ModuleId> {
        // In a tree, every gate is a plain module.
        let modules = (!circuit.is_tree()).then(|| Modules::of(circuit));
        let mut decomposer = Decomposer {
            decomposition,
            circuit,
            inputs,
            given: GivenNodes::of(circuit),
            part_of: circuit.per_gate(None),
            children: Vec::new(),
        };
        for gate in circuit.gates() {
            if let Some(given) = &decomposer.given
                && !given.has_input[gate]
            {
                continue;
            }
            decomposer.part_of[gate] = match &modules {
                Some(modules) if !modules.is_module(gate) => None,
                Some(modules) if !modules.is_plain(circuit, gate) => decomposer.add_prime(gate),
                _ => decomposer.add_plain(gate),
            };
        }
        decomposer.part_of[circuit.root()]
    }

    fn add_prime(&mut self, gate: GateId) -> Option<ModuleId> {
        let Extract {
            circuit: mut prime,
            inputs: cuts,
        } = self
            .circuit
            .extract(gate, |gate| self.part_of[gate].is_some());
        if let Some(given) = &self.given {
            // A given node passes the order on even if the attack takes no step of its module.
            prime = prime.paired(Op::And, |input| {
                given.has_given[cuts[input]].then_some(Op::Given)
            });
        }
        let inputs: IndexVec<Var, ModuleId> = cuts
            .into_iter()
            .filter_map(|cut| self.part_of[cut])
            .collect();
        self.decomposition.is_shared = true;
        let is_simplified = self.inputs.is_some();
        if is_simplified || prime.has_order() {
            return Some(self.decomposition.push_prime(prime, inputs));
        }
        Decomposer::add(self.decomposition, &prime.simplified(), Some(&inputs))
    }

    fn add_plain(&mut self, gate: GateId) -> Option<ModuleId> {
        self.children.clear();
        let mut granted = 0;
        for &child in self.circuit.children(gate) {
            if let Some(part) = self.part_of[child] {
                self.children.push(part);
            } else if let Some(given) = &self.given
                && given.without_steps[child].holds
            {
                granted += 1;
            }
        }
        let part = match self.circuit.op(gate) {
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
        Some(self.decomposition.push(part, self.children.iter().copied()))
    }

    fn add_input(&mut self, var: Var) -> ModuleId {
        match self.inputs {
            Some(inputs) => inputs[var],
            None => self.decomposition.push(Module::Input(var), []),
        }
    }
}
