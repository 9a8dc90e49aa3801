//! Durations against closed forms, and each method against the others.

use atl::{Algorithm, Curve, Model, Options};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use crate::oracle::{ATTRIBUTES, Attribute, Class, Kind, Sample, Scenario};
use crate::support::dice::for_all;
use crate::support::{Folder, ask, model, number};

fn timed(nodes: &str) -> Model {
    model(format!("attribute d: duration [default = exp(1)]\n{nodes}"))
}

/// Checks a value to within its own stated error, and that error against the promise for its method.
#[track_caller]
fn expect(model: &Model, query: &str, wanted: f64, algorithm: Algorithm) {
    let answer = ask(model, query);
    let value = number(&answer.value).unwrap();
    let error = answer.error.unwrap_or(0.0);
    let promised = match algorithm {
        Algorithm::Convolution => 1e-6,
        Algorithm::Simulation => 2e-3,
        _ => 0.0,
    };
    // A simulation's error is a 95% interval, which a right answer may miss.
    let slack = match algorithm {
        Algorithm::Simulation => 2.0,
        _ => 1.0,
    };
    assert_eq!(answer.algorithm, algorithm, "{query}");
    assert!(
        error <= promised && (error > 0.0) == (promised > 0.0),
        "{query}: the error is {error}"
    );
    assert!(
        (value - wanted).abs() <= slack * error + 1e-11 * wanted,
        "{query}: {value} ± {error}, but it is {wanted}"
    );
}

fn curve_of(nodes: &str, query: &str) -> Curve {
    ask(&timed(nodes), query).curve.unwrap()
}

/// The chance that this many stages of rate 1 are done by `time`.
fn erlang(stages: i32, time: f64) -> f64 {
    let factorial = |k: i32| (1..=k).map(f64::from).product::<f64>();
    let fewer_stages: f64 = (0..stages).map(|k| time.powi(k) / factorial(k)).sum();
    1.0 - fewer_stages * (-time).exp()
}

#[test]
fn each_distribution_has_its_distribution_function() {
    let lognormal = format!("lognormal({}, 0.7)", 2_f64.ln());
    let cases = [
        ("exp(0.5)", 1.0 - (-1.0_f64).exp()),
        ("erlang(3, 1.5)", erlang(3, 3.0)),
        ("weibull(2, 4)", 1.0 - (-0.25_f64).exp()),
        ("uniform(1, 5)", 0.25),
        (&lognormal, 0.5),
        ("2", 1.0),
        ("2.1", 0.0),
        ("inf", 0.0),
        ("exp(1e-15)", 2e-15),
    ];
    for (duration, chance) in cases {
        expect(
            &timed(&format!("step a [d = {duration}]")),
            "probability(d) at 2",
            chance,
            Algorithm::BottomUp,
        );
    }
}

#[test]
fn a_static_dag_is_exact() {
    let model = timed("and top { or { step a, step b } or { b, step c } }");
    let p = erlang(1, 1.0);
    expect(
        &model,
        "probability(d) at 1",
        p + (1.0 - p) * p * p,
        Algorithm::Diagram,
    );
    expect(&model, "d at 1", p, Algorithm::Diagram);
    assert_eq!(ask(&model, "d at 1").attack.unwrap().steps, ["b"]);
    assert_eq!(ask(&model, "birnbaum(d) at 1").rows[0].nodes, ["b"]);
}

#[test]
fn narrow_distributions_after_long_waits_are_resolved() {
    let cases = [
        (
            "step a [d = uniform(720, 720.5)], step b [d = uniform(0, 0.25)]",
            720.1,
            0.04,
        ),
        (
            "step a [d = uniform(10, 10.01)], step b [d = uniform(10, 10.01)]",
            20.002,
            0.02,
        ),
        (
            "step a [d = 100], step b [d = exp(1e6)]",
            100.000_01,
            erlang(1, 10.0),
        ),
        (
            "step a [d = 720], step b [d = exp(60)], step c [d = exp(60)]",
            720.03,
            erlang(2, 1.8),
        ),
        (
            "step a [d = erlang(1e6, 1e6)], step b [d = erlang(1e6, 1e6)]",
            2.0,
            0.500_094_031_6,
        ),
    ];
    for (steps, time, wanted) in cases {
        for term in ["probability(d)", "d"] {
            expect(
                &timed(&format!("sand {{ {steps} }}")),
                &format!("{term} at {time}"),
                wanted,
                Algorithm::Convolution,
            );
        }
    }
}

#[test]
fn a_very_narrow_distribution_widens_the_error_but_keeps_the_median() {
    let model = timed(
        "sand { or { step a [d = 100], step rare [d = exp(1e-12)] }, step b [d = exp(1e6)] }",
    );
    let answer = ask(&model, "probability(d) at 100.00001");
    assert!((number(&answer.value).unwrap() - erlang(1, 10.0)).abs() <= answer.error.unwrap());
    // As the cells are halved, the two peaks move in opposite directions, so the grids agree by chance.
    let peaks = timed(
        "sand { step a [d = uniform(720, 721)], and { step b [d = uniform(10, 10.0001)], step x [d = 0] }
                and { step c [d = uniform(1, 1.000001)], step y [d = 0] } }",
    );
    let answer = ask(&peaks, "probability(d) at 731.77007777");
    assert!((number(&answer.value).unwrap() - 0.770_027_27).abs() <= answer.error.unwrap());
    let narrow = "attribute d: duration [default = uniform(100, 100.01)]\nsand { step a, step b }";
    let out = Folder::new()
        .pipe(&["eval", "-", "probability(d)"], narrow)
        .ok();
    assert!(
        out.contains("median ≈ 200.01, 90th percentile ≈ 200.02"),
        "{out}"
    );
}

#[test]
fn sequences_are_convolved_within_their_error_bound() {
    let cases = [
        (
            "step a, step b, step c, step e, step f",
            4.0,
            erlang(5, 4.0),
        ),
        (
            "step a [d = exp(2)], step b",
            1.0,
            1.0 - 2.0 * (-1.0_f64).exp() + (-2.0_f64).exp(),
        ),
        (
            "step a [d = 0.3], step b, step c [d = 0.41], step e",
            2.0,
            erlang(2, 1.29),
        ),
        (
            "step a [d = uniform(0, 1)], step b [d = uniform(0, 1)]",
            1.3,
            1.0 - 0.7 * 0.7 / 2.0,
        ),
        ("step a [d = 0.1], step b [d = 0.2]", 0.3, 1.0),
        ("step a [d = 0.1], step b [d = 0.2]", 0.29999, 0.0),
        ("step a, step b", 0.0, 0.0),
        (
            "step a [d = 1e308], step b [d = 1e308], step c",
            1.7e308,
            0.0,
        ),
        (
            "step a [d = exp(1000)], step b [d = exp(0.01)]",
            100.0,
            1.0 - 1000.0 / 999.99 * (-1.0_f64).exp(),
        ),
        // The first child ends at 1 at the latest, with a jump there.
        ("or { step a, step b [d = 1] }, step c [d = 1]", 2.0, 1.0),
        (
            "or { step a, step b [d = 1] }, step c",
            2.0,
            1.0 - 2.0 * (-2.0_f64).exp(),
        ),
        (
            "and { step a, step b }, step c",
            1.5,
            1.0 - 3.0 * (-1.5_f64).exp() - (-3.0_f64).exp(),
        ),
    ];
    for (children, time, chance) in cases {
        expect(
            &timed(&format!("sand top {{ {children} }}")),
            &format!("probability(d) at {time}"),
            chance,
            Algorithm::Convolution,
        );
    }
}

#[test]
fn the_best_single_attack_depends_on_the_time_allowed() {
    let model =
        timed("sand top { step a, or { step steady [d = 2], step gamble [d = exp(0.25)] } }");
    let gamble = |time: f64| 1.0 - ((-0.25 * time).exp() - 0.25 * (-time).exp()) / 0.75;
    for (time, chance, step) in [
        (1.5, gamble(1.5), "gamble"),
        (5.0, erlang(1, 3.0), "steady"),
    ] {
        expect(
            &model,
            &format!("d at {time}"),
            chance,
            Algorithm::Convolution,
        );
        assert_eq!(
            ask(&model, &format!("d at {time}")).attack.unwrap().steps,
            ["a", step]
        );
    }
}

const CHAIN: &str = "and chain { sand { step p, step q } sand { q, step r } }";

#[test]
fn an_order_that_is_not_series_parallel_is_simulated_and_the_rest_stays_exact() {
    expect(
        &timed(CHAIN),
        "probability(d) at 2",
        erlang(3, 2.0),
        Algorithm::Simulation,
    );
    expect(
        &timed(CHAIN),
        "d at 2",
        erlang(3, 2.0),
        Algorithm::Simulation,
    );
    expect(
        &timed(&format!(
            "sand top {{ step before [d = 0.5], {CHAIN}, step after }}"
        )),
        "probability(d) at 4",
        erlang(4, 3.5),
        Algorithm::Simulation,
    );
    // Simulating the whole would give 0 here.
    let rare = ask(
        &timed(&format!(
            "and top {{ step rare [d = exp(1e-12)], {CHAIN} }}"
        )),
        "probability(d) at 2",
    );
    assert!((number(&rare.value).unwrap() / (2e-12 * erlang(3, 2.0)) - 1.0).abs() < 0.02);
}

#[test]
fn a_simulation_repeats_with_its_seed_and_tightens_with_its_samples() {
    let run = |seed: u64, samples: usize| {
        let mut options = Options::default();
        options.seed = seed;
        options.samples = samples;
        timed(CHAIN)
            .query_with("probability(d) at 2", &options)
            .unwrap()
    };
    assert_eq!(run(1, 2000), run(1, 2000));
    assert_ne!(run(1, 2000).value, run(2, 2000).value);
    assert!(run(1, 20_000).error < run(1, 2000).error);
    let mut misses = 0;
    for seed in 0..100 {
        let answer = run(seed, 400);
        let gap = (number(&answer.value).unwrap() - erlang(3, 2.0)).abs();
        if gap > answer.error.unwrap() {
            misses += 1;
        }
    }
    assert!(
        (1..=12).contains(&misses),
        "the 95% interval missed {misses} times in 100"
    );
}

#[test]
fn a_curve_has_its_median_and_ninetieth_percentile() {
    let curve = curve_of("step a [d = exp(0.001)]", "probability(d)");
    assert!((curve.median - 1000.0 * 2_f64.ln()).abs() < 1e-6);
    assert!((curve.p90 - 1000.0 * 10_f64.ln()).abs() < 1e-6);

    let curve = curve_of("sand top { step a, step b }", "probability(d)");
    assert_eq!((curve.median, curve.p90), (1.6783, 3.8897));
    assert_eq!(curve.points.len(), 51);
    for (time, chance) in curve.points {
        assert!((chance - erlang(2, time)).abs() < 1e-6, "at {time}");
    }

    // A heavy tail puts the median far below the end of the plot.
    let heavy_tail = "sand top { step a [d = lognormal(0, 4)], step b [d = 0] }";
    assert_eq!(curve_of(heavy_tail, "probability(d)").median, 1.0);
    assert_eq!(curve_of("step a [d = inf]", "d").median, f64::INFINITY);
}

#[test]
fn an_estimate_shows_as_one_in_every_format() {
    let text = format!("attribute d: duration [default = exp(1)]\n{CHAIN}");
    let folder = Folder::with(&[("m.atl", &text)]);
    let run = |query: &str, format: &str| {
        let arguments = [
            "eval",
            "m.atl",
            query,
            "--samples",
            "1000",
            "--format",
            format,
        ];
        folder.atl(&arguments)
    };
    assert!(run("probability(d) at 2", "human").ok().contains(" ± 0.0"));

    let json = run("probability(d) at 2", "json").json();
    assert!(json["results"][0]["error"].as_f64().unwrap() > 0.02);
    let json = run("probability(d)", "json").json();
    assert_eq!(json["results"][0]["points"].as_array().unwrap().len(), 51);

    let csv = run("probability(d)", "csv").ok();
    assert!(csv.starts_with("query,row,value,unit,time,error,"), "{csv}");
    assert!(csv.contains(",median,0.5,"), "{csv}");
    assert_eq!(csv.lines().count(), 54, "{csv}");
}

const TRIALS: usize = 1500;

/// A duration as it is written, and its time for a uniform draw from 0 to 1.
struct Duration {
    written: &'static str,
    time_for: fn(f64) -> f64,
}

fn duration_of(node: usize) -> Duration {
    match node % 4 {
        0 => Duration {
            written: "exp(1)",
            time_for: |draw| -draw.ln(),
        },
        1 => Duration {
            written: "1",
            time_for: |_| 1.0,
        },
        2 => Duration {
            written: "uniform(0, 2)",
            time_for: |draw| 2.0 * draw,
        },
        _ => Duration {
            written: "exp(0.5)",
            time_for: |draw| -2.0 * draw.ln(),
        },
    }
}

/// In how many of the trials the goal is reached in time.
struct Successes {
    by_any_attack: usize,
    by_best_attack: usize,
}

fn run_trials(sample: &Sample, deadline: f64) -> Successes {
    let scenario = Scenario::plain(sample);
    let attacks = scenario.attacks();
    let min_time = &ATTRIBUTES[Attribute::index("time")];
    let mut random = Pcg64Mcg::seed_from_u64(7);
    let mut by_any_attack = 0;
    let mut by_attack = vec![0; attacks.len()];
    for _ in 0..TRIALS {
        let times: Vec<f64> = (0..sample.nodes.len())
            .map(|node| (duration_of(node).time_for)(random.random()))
            .collect();
        let mut is_reached = false;
        for (count, &attack) in by_attack.iter_mut().zip(&attacks) {
            let time = scenario.value_with(min_time, attack, &|step| times[step]);
            if time.unwrap() <= deadline {
                *count += 1;
                is_reached = true;
            }
        }
        by_any_attack += usize::from(is_reached);
    }
    Successes {
        by_any_attack,
        by_best_attack: by_attack.into_iter().max().unwrap_or(0),
    }
}

#[test]
fn every_method_agrees_with_trials_of_the_definition() {
    for_all(40, |dice| {
        let class = Class::any(dice);
        let sample = Sample::well_formed(dice, class, true);
        let time = dice.pick(&[1.0, 2.0, 3.5]);
        let nodes = sample.structure(&|node| match sample.nodes[node].kind {
            Kind::Step => format!("d = {}", duration_of(node).written),
            _ => String::new(),
        });
        let model = model(format!("attribute d: duration\n{nodes}"));
        let successes = run_trials(&sample, time);

        let mut options = Options::default();
        options.samples = 4000;
        for (term, count) in [
            ("probability(d)", successes.by_any_attack),
            ("d", successes.by_best_attack),
        ] {
            let query = format!("{term} at {time}");
            let answer = model.query_with(&query, &options).unwrap();
            let value = number(&answer.value).unwrap_or(0.0);
            let share = count as f64 / TRIALS as f64;
            let allowed = 0.055 + 2.0 * answer.error.unwrap_or(0.0);
            assert!(
                (value - share).abs() < allowed,
                "{query}: {answer:?}, but {count} of {TRIALS}\n{nodes}"
            );
        }
    });
}

#[test]
fn a_chance_is_done_at_once_or_never() {
    let lucky = timed("sand top { step luck [d = chance(40%)], step work }");
    expect(
        &lucky,
        "probability(d) at 2",
        0.4 * erlang(1, 2.0),
        Algorithm::Convolution,
    );
    expect(
        &lucky,
        "d at 2",
        0.4 * erlang(1, 2.0),
        Algorithm::Convolution,
    );
    expect(
        &timed("step a [d = chance(0.3)]"),
        "probability(d) at 0",
        0.3,
        Algorithm::BottomUp,
    );
    let slow = timed("sand top { step a [d = chance(0.25, exp(1))], step b [d = chance(0.5, 1)] }");
    expect(
        &slow,
        "probability(d) at 3",
        0.125 * erlang(1, 2.0),
        Algorithm::Convolution,
    );
    let entangled = timed(&format!(
        "{CHAIN} and top {{ chain, sand {{ r, step luck [d = chance(0.5)] }} }}"
    ));
    expect(
        &entangled,
        "probability(d) at 2",
        0.5 * erlang(3, 2.0),
        Algorithm::Simulation,
    );
}

#[test]
fn a_curve_that_stays_below_a_half_gives_its_limit_and_does_not_say_never() {
    let curve = |nodes: &str| curve_of(nodes, "probability(d)");
    let low = curve("and top { step luck [d = chance(0.5)], step work }");
    assert_eq!(
        (low.median, low.eventually, low.points[50].0),
        (f64::INFINITY, 0.5, 5.0)
    );
    let high = curve("and top { step luck [d = chance(0.8)], step work }");
    assert!((high.median - (8.0_f64 / 3.0).ln()).abs() < 1e-10 && high.p90.is_infinite());
    assert_eq!(
        curve("and top { step luck [d = chance(0.5)], step wait [d = 7] }").median,
        7.0
    );
    let out = Folder::new()
        .pipe(
            &["eval", "-"],
            "attribute d: duration step a [d = chance(25%)]",
        )
        .ok();
    assert!(
        out.starts_with("probability(d): a chance of 0.25 in the end"),
        "{out}"
    );
}

#[test]
fn long_delays_keep_the_digits_of_what_follows() {
    for (delay, time, after) in [("1e9", "1000000002", 2.0), ("3e10", "30000000000.7", 0.7)] {
        let model = timed(&format!("sand top {{ step wait [d = {delay}], step b }}"));
        let answer = ask(&model, &format!("probability(d) at {time}"));
        let value = number(&answer.value).unwrap();
        let error = answer.error.unwrap();
        assert!(
            (value - erlang(1, after)).abs() <= error && error < 1e-5,
            "{value} ± {error}"
        );
    }
    let late = curve_of("step a [d = 923456789012]", "d");
    assert_eq!(late.median, 923_456_789_012.0);
    let window = timed("step a [d = uniform(1e9, 1000000001)]");
    expect(
        &window,
        "probability(d) at 1000000000.3",
        0.3,
        Algorithm::BottomUp,
    );
}

#[test]
fn a_quantile_has_only_correct_digits_or_its_error() {
    // The short step moves the percentile of the long one, e^(4 × 1.28155...), by its mean.
    let wanted = (4.0 * 1.281_551_565_544_6_f64).exp() + 0.005;
    let model = timed("sand top { step a [d = lognormal(0, 4)], step b [d = uniform(0, 0.01)] }");
    let curve = ask(&model, "probability(d)").curve.unwrap();
    assert_eq!(
        (curve.p90, curve.p90_error),
        ((wanted * 100.0).round() / 100.0, None)
    );
    let mut options = Options::default();
    options.samples = 500;
    let curve = timed(CHAIN)
        .query_with("probability(d)", &options)
        .unwrap()
        .curve
        .unwrap();
    assert!((curve.median - 2.674_06).abs() <= curve.median_error.unwrap());
}
