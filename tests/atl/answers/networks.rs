//! Models with cycles, against known numbers, and each method against the others where brute force cannot go.

use atl::{Algorithm, Answer, Model, Options};

use crate::oracle::close;
use crate::support::answers::first_value;
use crate::support::networks::{estate, grid, row};
use crate::support::{model, number};

fn value(model: &Model, query: &str) -> Option<f64> {
    number(&model.query(query).unwrap().value)
}

fn by(model: &Model, query: &str, algorithm: Algorithm) -> Answer {
    let mut options = Options::default();
    options.algorithm = Some(algorithm);
    options.samples = 60_000;
    model.query_with(query, &options).unwrap()
}

const TIMES: &str =
    "semantics routes\nattribute time: min_time\nattribute cost: min_cost [default = 1]
    step x [time = 4]\nstep y [time = 6]\nstep z [time = 1]\n";

#[test]
fn the_attacks_on_a_grid_are_its_self_avoiding_paths() {
    // The sequence A007764 of the OEIS.
    for (side, paths) in [
        (2, 2.0),
        (3, 12.0),
        (4, 184.0),
        (5, 8512.0),
        (6, 1_262_816.0),
    ] {
        let grid = model(grid(side, 0.5));
        assert_eq!(value(&grid, "count()"), Some(paths));
        assert_eq!(value(&grid, "cost"), Some(2.0 * (side - 1) as f64));
        assert_eq!(value(&grid, "defend(cost) given start"), Some(2.0));
    }
    // 1,135 of the 4,096 sets of links join the corners.
    assert_eq!(
        value(&model(grid(3, 0.5)), "probability(prob)"),
        Some(0.277099609375)
    );
}

#[test]
fn search_agrees_with_diagrams_on_networks() {
    for seed in 0..6 {
        let network = model(row(11, seed));
        for query in [
            "cost",
            "prob",
            "defend(cost)",
            "top(6, cost)",
            "pareto(cost, prob)",
        ] {
            let [first, second] = [Algorithm::Search, Algorithm::Diagram].map(|algorithm| {
                let answer = by(&network, query, algorithm);
                let values = answer.rows.iter().map(first_value);
                values
                    .chain([number(&answer.value)])
                    .flatten()
                    .collect::<Vec<f64>>()
            });
            assert!(
                !first.is_empty() && first.len() == second.len(),
                "{query}, seed {seed}"
            );
            assert!(
                first.iter().zip(&second).all(|(&a, &b)| close(a, b)),
                "{query}, seed {seed}"
            );
        }
    }
}

#[test]
fn the_front_of_cost_and_time_is_that_of_all_attacks() {
    for seed in 0..4 {
        let network = model(row(6, seed));
        let [searched, listed] = [Algorithm::Search, Algorithm::Enumeration].map(|algorithm| {
            let rows = by(&network, "pareto(cost, time)", algorithm).rows;
            rows.into_iter().map(|row| row.values).collect::<Vec<_>>()
        });
        assert_eq!(searched, listed, "seed {seed}");
    }
}

#[test]
fn simulation_agrees_with_the_exact_risk_within_its_error() {
    let network = model(estate(9, 1));
    let exact = value(&network, "risk(prob)").unwrap();
    let estimate = by(&network, "risk(prob)", Algorithm::Simulation);
    let error = estimate.error.unwrap();
    assert!((number(&estimate.value).unwrap() - exact).abs() <= error);
    assert!(error < 0.04 * exact);
}

#[test]
fn order_comes_from_the_route() {
    for (top, time) in [
        ("or top { sand { x y z }, and { x y } }", 6.0),
        ("and top { sand { x y }, sand { x z } }", 10.0),
        ("sand top { sand { x y }, sand { x z } }", 11.0),
        ("and top { sand { x y }, sand { y z } }", 7.0),
        // The `or` can start `y` early, but must then wait for the rest of that `sand`.
        (
            "and top { or { z, sand { y, step w [time = 3] } }, sand { x y } }",
            9.0,
        ),
        (
            "and top { or { z, sand { y, step w [time = 5] } }, sand { x y } }",
            10.0,
        ),
    ] {
        assert_eq!(
            value(&model(format!("{TIMES}{top}")), "time"),
            Some(time),
            "{top}"
        );
    }
}

#[test]
fn a_note_names_a_step_that_does_not_wait() {
    let overtaken = format!("{TIMES}and top {{ sand first {{ x y }}, sand second {{ y z }} }}");
    assert_eq!(
        model(overtaken).query("time").unwrap().notes,
        ["`y` does not wait for `x`, although `first` lists it later: `second` needs it sooner"]
    );
    let done_already = format!("{TIMES}sand top {{ sand {{ x y }}, sand {{ x z }} }}");
    assert!(model(done_already).query("time").unwrap().notes.is_empty());
}

#[test]
fn an_extra_step_is_part_of_an_attack_if_it_saves_time() {
    let model = model(format!(
        "{TIMES}and top {{ y, sand {{ or {{ y, z }}, x }} }}"
    ));
    assert_eq!(value(&model, "count()"), Some(1.0));
    assert_eq!(value(&model, "count() where time < 99"), Some(2.0));
    assert_eq!(value(&model, "cost where time < 10"), Some(3.0));
    assert_eq!(model.query("attacks(time)").unwrap().rows.len(), 2);
}

#[test]
fn a_duration_is_that_of_the_fastest_route() {
    let model = model(
        "semantics routes\nattribute days: duration\nand top { a, b }
        or a { step into_a [days = exp(1)], sand { b, step b_to_a [days = 0] } }
        or b { step into_b [days = exp(2)], sand { a, step a_to_b [days = 0] } }",
    );
    let mut options = Options::default();
    options.samples = 5000;
    // Either host gives the other at once.
    let answer = model
        .query_with("probability(days) at 0.5", &options)
        .unwrap();
    let exact = 1.0 - (-1.5_f64).exp();
    assert!((number(&answer.value).unwrap() - exact).abs() <= 2.0 * answer.error.unwrap());
    let single = model.query_with("days at 0.5", &options).unwrap();
    assert!(
        (number(&single.value).unwrap() - (1.0 - (-1.0_f64).exp())).abs()
            <= 2.0 * single.error.unwrap()
    );
}

#[test]
fn a_host_cannot_switch_off_the_defence_that_guards_it() {
    let model = model(
        "semantics routes\nattribute cost: min_cost\ngoal safe
        or safe {
          and { step open [cost = 2], counter or { defence lock, counter sand { safe, step unlock [cost = 1] } } }
          step drill [cost = 70]
        }",
    );
    assert_eq!(value(&model, "cost"), Some(70.0));
    assert_eq!(value(&model, "cost blocked drill"), None);
    assert_eq!(value(&model, "cost without lock"), Some(2.0));
}
