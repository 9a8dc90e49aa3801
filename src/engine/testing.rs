//! For unit tests: a fake host, all small circuits, and their attacks by brute force.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};
use std::time::Duration;

use super::circuit::{GateId, Op};
use super::{
    AddressSpace, Budget, Circuit, CutSetFamily, Decomposition, Engine, Host, Limits, Metric,
    Order, Var,
};
use crate::domain::Domain;

/// A host whose clock and memory change only as the test says.
#[derive(Debug, Default)]
pub struct FakeHost {
    pub seconds: AtomicU64,
    /// The seconds that pass each time the clock is read.
    pub tick: u64,
    pub memory_in_use: AtomicUsize,
}

impl FakeHost {
    pub const MEMORY: usize = 1 << 30;
}

impl Host for FakeHost {
    fn now(&self) -> Duration {
        Duration::from_secs(self.seconds.fetch_add(self.tick, Relaxed))
    }

    fn memory_in_use(&self) -> usize {
        self.memory_in_use.load(Relaxed)
    }

    fn memory_allowed(&self) -> usize {
        FakeHost::MEMORY
    }

    fn address_space(&self) -> Option<AddressSpace> {
        None
    }
}

pub fn engine() -> Engine {
    engine_on(FakeHost::default())
}

pub fn engine_on(host: FakeHost) -> Engine {
    Engine {
        budget: Budget::new(Limits::default(), Arc::default(), Arc::new(host)),
        diagrams: Arc::default(),
    }
}

pub fn cost() -> Metric {
    Metric::new(Arc::new(Domain::least_sum()), [3.0, 1.0, 4.0, 2.0])
}

pub fn time() -> Metric {
    Metric::new(Arc::new(Domain::least_time()), [2.0, 7.0, 1.0, 4.0])
}

fn subsets<T: Copy>(items: &[T]) -> Vec<Vec<T>> {
    let mut subsets = vec![Vec::new()];
    for &item in items {
        for index in 0..subsets.len() {
            subsets.push([&subsets[index][..], &[item]].concat());
        }
    }
    subsets
}

/// Every circuit of two gates over four inputs, and of three binary gates over three. Inputs are numbered from 0.
pub fn small_circuits() -> Vec<Circuit> {
    circuits_with(Op::And)
}

/// The same with `sand` for `and`, less those whose order has a cycle.
pub fn small_sequences() -> Vec<Circuit> {
    let mut circuits = circuits_with(Op::Sand);
    circuits.retain(|circuit| {
        Order::of_model(circuit)
            .graph
            .cyclic_components()
            .is_empty()
    });
    circuits
}

fn circuits_with(conjunction: Op) -> Vec<Circuit> {
    let mut all = Vec::new();
    for (inputs, gates, widest) in [(4, 2, 5), (3, 3, 2)] {
        let mut leaves = Circuit::default();
        for input in 0..inputs {
            leaves.push(Op::Input(Var::new(input)), []);
        }
        let mut circuits = vec![leaves];
        for _ in 0..gates {
            circuits = circuits
                .iter()
                .flat_map(|circuit| extensions(circuit, conjunction, widest))
                .collect();
        }
        for circuit in circuits {
            let reached = circuit.extract(circuit.root(), |gate| circuit.var(gate).is_some());
            all.push(reached.circuit);
        }
    }
    all
}

/// Every way to add one gate with at most `widest` children.
fn extensions(circuit: &Circuit, conjunction: Op, widest: usize) -> Vec<Circuit> {
    let gates: Vec<GateId> = circuit.gates().collect();
    let mut extensions = Vec::new();
    for children in subsets(&gates) {
        if !(2..=widest).contains(&children.len()) {
            continue;
        }
        let thresholds = (2..children.len() as u32).map(Op::AtLeast);
        for op in thresholds.chain([Op::Or, conjunction]) {
            let mut extended = circuit.clone();
            extended.push(op, children.iter().copied());
            extensions.push(extended);
        }
    }
    extensions
}

/// Every set of the circuit's variables, each in ascending order.
pub fn assignments(circuit: &Circuit) -> Vec<Vec<Var>> {
    subsets(&circuit.vars().collect::<Vec<Var>>())
}

pub fn succeeds(circuit: &Circuit, steps: &[Var]) -> bool {
    circuit.holds(|var| steps.contains(&var))
}

/// The minimal attacks, sorted.
pub fn minimal_attacks(circuit: &Circuit) -> Vec<Vec<Var>> {
    let mut attacks = assignments(circuit);
    attacks.retain(|steps| {
        let is_needed = |&step: &Var| !circuit.holds(|var| var != step && steps.contains(&var));
        succeeds(circuit, steps) && steps.iter().all(is_needed)
    });
    attacks.sort();
    attacks
}

/// The values of the minimal attacks, lowest first.
pub fn attack_values(circuit: &Circuit, metric: &Metric) -> Vec<f64> {
    let order = Order::of_model(circuit);
    let attacks = minimal_attacks(circuit);
    let mut values: Vec<f64> = attacks
        .iter()
        .map(|steps| order.value(steps, metric).unwrap())
        .collect();
    values.sort_by(f64::total_cmp);
    values
}

pub fn cut_sets(engine: &Engine, circuit: &Circuit) -> CutSetFamily {
    CutSetFamily::of(engine, &Decomposition::of(circuit), &[]).unwrap()
}
