use super::*;
use crate::engine::testing::{engine, small_circuits};

fn estimator(engine: &Engine, samples: usize, seed: u64) -> Estimator<'_> {
    Estimator {
        engine,
        simulation: Simulation { samples, seed },
        fallback: None,
    }
}

fn exact(engine: &Engine, circuit: &Circuit, input: impl Fn(Var) -> Chance) -> f64 {
    let decisions = Decisions::of(engine, &Decomposition::of(circuit)).unwrap();
    decisions.probability(input).yes
}

fn holds(range: Range, truth: f64) -> bool {
    (range.middle() - truth).abs() <= range.error().unwrap_or(0.0)
}

/// An `atleast` gate over new inputs, numbered from `first`.
fn add_vote(circuit: &mut Circuit, threshold: u32, first: usize, inputs: usize) -> GateId {
    let children: Vec<GateId> = (first..first + inputs)
        .map(|var| circuit.push(Op::Input(Var::new(var)), []))
        .collect();
    circuit.push(Op::AtLeast(threshold), children)
}

const CHANCES: [[f64; 4]; 5] = [
    [0.5, 0.3, 0.9, 0.1],
    [0.01, 0.999, 0.004, 0.2],
    [1e-4, 1e-3, 0.01, 1e-5],
    [1e-40, 1e-9, 0.5, 1e-100],
    [0.0, 1.0, 0.999_999, 0.015],
];

#[test]
fn proven_bounds_always_hold() {
    let engine = engine();
    for circuit in small_circuits() {
        for chances in CHANCES {
            let input = |var: Var| Chance::computed(chances[var.index()]);
            let range = proven_range(&engine.budget, &circuit, &input).unwrap();
            let truth = exact(&engine, &circuit, input);
            assert!(holds(range, truth), "{circuit:?} {chances:?} {range:?}");
        }
    }
}

#[test]
fn intervals_contain_the_exact_value_for_common_and_rare_events() {
    let engine = engine();
    let circuits = small_circuits();
    for chances in CHANCES {
        let input = |var: Var| Chance::computed(chances[var.index()]);
        let mut runs = 0;
        let mut misses = 0;
        for circuit in circuits.iter().step_by(circuits.len() / 300 + 1) {
            let range = estimator(&engine, 5000, runs)
                .range(circuit, input)
                .unwrap();
            assert!(range.error().unwrap_or(0.0) < 0.02, "{circuit:?} {range:?}");
            misses += u64::from(!holds(range, exact(&engine, circuit, input)));
            runs += 1;
        }
        assert!(misses * 20 <= runs, "{misses} of {runs} for {chances:?}");
    }
}

#[test]
fn the_confidence_interval_has_95_percent_coverage() {
    let trials = 200;
    for chance in [1e-4_f64, 0.005, 0.018, 0.02, 0.1, 0.5, 0.9] {
        let mut weight = (1.0 - chance).powi(trials as i32);
        let mut missed = 0.0;
        for hits in 0..=trials {
            if !holds(Range::of_count(Count { trials, hits }, ALPHA), chance) {
                missed += weight;
            }
            weight *= (trials - hits) as f64 / (hits + 1) as f64 * chance / (1.0 - chance);
        }
        assert!(missed <= ALPHA, "{missed} for {chance}");
    }
}

#[test]
fn zero_hits_give_a_positive_upper_bound() {
    let count = Count {
        trials: 1_000_000,
        hits: 0,
    };
    let range = Range::of_count(count, ALPHA);
    assert_eq!(range.low.yes, 0.0);
    assert!((3.6e-6..3.7e-6).contains(&range.high.yes), "{range:?}");
}

#[test]
fn atleast_gates_are_unbiased_for_rare_and_common_inputs() {
    let engine = engine();
    for (threshold, chance) in [(2, 0.015), (3, 0.016), (5, 0.2), (8, 0.37), (19, 0.99)] {
        let mut circuit = Circuit::default();
        add_vote(&mut circuit, threshold, 0, 20);
        let input = |_| Chance::computed(chance);
        let range = estimator(&engine, 300_000, 1)
            .range(&circuit, input)
            .unwrap();
        assert!(holds(range, exact(&engine, &circuit, input)), "{range:?}");
        assert!(range.error().unwrap() < range.middle() / 10.0, "{range:?}");
    }
}

#[test]
fn only_hard_modules_add_to_the_error_of_a_rare_goal() {
    // By symmetry, the majority of an odd number of fair coins has probability 1/2. Here two majorities are nested.
    let mut circuit = Circuit::default();
    let inner = add_vote(&mut circuit, 301, 1, 601);
    let mut coins = vec![inner];
    for var in 1000..1600 {
        coins.push(circuit.push(Op::Input(Var::new(var)), []));
    }
    let outer = circuit.push(Op::AtLeast(301), coins);
    let beside = add_vote(&mut circuit, 301, 2000, 601);
    let rare = circuit.push(Op::Input(Var::new(0)), []);
    circuit.push(Op::And, [outer, beside, rare]);

    let input = |var: Var| Chance::computed(if var.index() == 0 { 1e-30 } else { 0.5 });
    let range = estimator(&engine(), 10_000, 0)
        .range(&circuit, input)
        .unwrap();
    assert!(holds(range, 0.25e-30), "{range:?}");
    assert!(
        (1e-33..2e-32).contains(&range.error().unwrap()),
        "{range:?}"
    );
}
