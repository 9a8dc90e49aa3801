//! A `sand` of many random durations, against closed forms.

use atl::{Answer, Model};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use crate::support::{ask, model, number};

fn sequence(children: &[String]) -> Model {
    let children = children.join("\n");
    model(format!(
        "attribute d: duration\nsand top {{\n{children}\n}}"
    ))
}

fn steps(name: &str, count: usize, duration: &str) -> Vec<String> {
    let step = |index| format!("step {name}{index} [d = {duration}]");
    (0..count).map(step).collect()
}

/// The chance that exponential stages are done by `time`. At each tick of a Poisson clock as fast as the fastest, the
/// current stage ends with a chance in proportion to its rate. No terms cancel, as they do in the usual formula.
fn hypoexponential(rates: &[f64], time: f64) -> f64 {
    let fastest = rates.iter().copied().fold(0.0, f64::max);
    let mean_ticks = fastest * time;
    let mut in_stage = vec![0.0; rates.len() + 1];
    in_stage[0] = 1.0;
    let mut log_weight = -mean_ticks;
    let mut done = 0.0;
    for tick in 1..2 * mean_ticks as usize + 200 {
        for (stage, rate) in rates.iter().enumerate().rev() {
            let moving = in_stage[stage] * rate / fastest;
            in_stage[stage] -= moving;
            in_stage[stage + 1] += moving;
        }
        log_weight += (mean_ticks / tick as f64).ln();
        done += log_weight.exp() * in_stage[rates.len()];
    }
    done
}

#[track_caller]
fn expect(model: &Model, query: &str, wanted: f64) -> Answer {
    let answer = ask(model, query);
    let value = number(&answer.value).unwrap();
    let error = answer.error.unwrap();
    assert!(
        (value - wanted).abs() <= error && error <= 1e-6,
        "{query}: {value} ± {error}, but it is {wanted}"
    );
    answer
}

#[test]
fn equal_steps_add_up_to_an_erlang() {
    let model = sequence(&steps("s", 100, "exp(1)"));
    let erlang = |time| hypoexponential(&[1.0; 100], time);
    for time in [70.0, 100.0, 140.0] {
        expect(&model, &format!("probability(d) at {time}"), erlang(time));
        expect(&model, &format!("d at {time}"), erlang(time));
    }
    let curve = ask(&model, "probability(d)").curve.unwrap();
    assert_eq!((curve.median, curve.p90), (99.667, 113.01));
    for (time, chance) in curve.points {
        assert!((chance - erlang(time)).abs() < 1e-6, "at {time}");
    }
}

#[test]
fn mixed_steps_and_gates_add_up_to_a_hypoexponential() {
    for seed in 0..4 {
        let mut random = Pcg64Mcg::seed_from_u64(seed);
        let mut children = Vec::new();
        let mut any_rates = Vec::new();
        let mut one_rates = Vec::new();
        let mut wait = 0.0;
        let mut chance = 1.0;
        for index in 0..30 + 20 * seed {
            let rate = f64::from(random.random_range(4..30)) / 10.0;
            let step =
                |name: &str, duration: String| format!("step {name}{index} [d = {duration}]");
            let plain = step("a", format!("exp({rate})"));
            let (child, rates) = match random.random_range(0..7) {
                0 => (step("a", format!("erlang(3, {rate})")), vec![rate; 3]),
                1 => (step("a", format!("weibull(1, {rate})")), vec![1.0 / rate]),
                2 => {
                    wait += rate;
                    (step("a", format!("{rate}")), vec![])
                }
                3 => {
                    chance *= 0.95;
                    (step("a", format!("chance(0.95, exp({rate}))")), vec![rate])
                }
                4 => {
                    let other = step("b", format!("exp({rate})"));
                    (
                        format!("and {{ {plain}, {other} }}"),
                        vec![2.0 * rate, rate],
                    )
                }
                5 => {
                    any_rates.push(rate + 1.0);
                    one_rates.push(rate.max(1.0));
                    let other = step("b", "exp(1)".into());
                    (format!("or {{ {plain}, {other} }}"), vec![])
                }
                _ => (plain, vec![rate]),
            };
            children.push(child);
            any_rates.extend(&rates);
            one_rates.extend(&rates);
        }
        let model = sequence(&children);
        for (term, rates) in [("probability(d)", any_rates), ("d", one_rates)] {
            let mean: f64 = rates.iter().map(|rate| 1.0 / rate).sum();
            let time = wait + mean * random.random_range(0.8..1.3);
            let wanted = chance * hypoexponential(&rates, time - wait);
            expect(&model, &format!("{term} at {time}"), wanted);
        }
    }
}

#[test]
fn sums_with_kinks_jumps_and_steep_starts_are_accurate() {
    // A sum of uniform times is symmetric about its mean.
    let mut children = Vec::new();
    for index in 0..40 {
        let high = 1.0 + f64::from(index) / 13.0;
        children.push(format!("step u{index} [d = uniform(0.5, {high})]"));
    }
    expect(&sequence(&children), "probability(d) at 60", 0.5);

    // The gate takes 1 or 3.5, with even chances.
    let mut children = steps("s", 30, "exp(1)");
    children.push("or { step quick [d = chance(0.5, 1)], step slow [d = 3.5] }".into());
    let erlang = |time| hypoexponential(&[1.0; 30], time);
    let wanted = erlang(31.0).midpoint(erlang(28.5));
    expect(&sequence(&children), "probability(d) at 32", wanted);

    // This Weibull time is the square of an exponential one, which the midpoint rule averages over.
    children[30] = "step steep [d = weibull(0.5, 1)]".into();
    let cells = 2000;
    let width = 32_f64.sqrt() / f64::from(cells);
    let mut wanted = 0.0;
    for cell in 0..cells {
        let from = f64::from(cell) * width;
        let chance = (-from).exp() - (-from - width).exp();
        wanted += chance * erlang(32.0 - (from + width / 2.0).powi(2));
    }
    let answer = ask(&sequence(&children), "probability(d) at 32");
    assert!((number(&answer.value).unwrap() - wanted).abs() < 1e-6);
}

#[test]
fn a_sum_of_whole_numbers_is_not_smoothed() {
    let gate =
        |index| format!("or {{ step a{index} [d = chance(0.5, 1)], step b{index} [d = 2] }}");
    let children: Vec<String> = (0..15).map(gate).collect();
    for time in ["22", "22.9"] {
        expect(
            &sequence(&children),
            &format!("probability(d) at {time}"),
            0.5,
        );
    }
}

#[test]
fn rare_events_keep_their_digits() {
    let unlikely = sequence(&steps("s", 40, "chance(0.1, exp(1))"));
    let value = number(&ask(&unlikely, "probability(d) at 40").value).unwrap();
    assert!((value / 1e-40 / hypoexponential(&[1.0; 40], 40.0) - 1.0).abs() < 1e-4);
    let hurried = sequence(&steps("s", 20, "exp(1)"));
    let value = number(&ask(&hurried, "probability(d) at 1").value).unwrap();
    assert!((value / hypoexponential(&[1.0; 20], 1.0) - 1.0).abs() < 1e-2);
}

#[test]
fn the_best_choices_depend_on_the_time_allowed() {
    let mut children = steps("s", 20, "exp(1)");
    for index in 0..3 {
        children.push(format!(
            "or {{ step steady{index} [d = 3], step gamble{index} [d = exp(0.3)] }}"
        ));
    }
    let model = sequence(&children);
    for (time, step) in [(20.0, "gamble0"), (40.0, "steady0")] {
        let mut best = 0.0_f64;
        for gambles in 0..=3 {
            let rates = [vec![1.0; 20], vec![0.3; gambles]].concat();
            best = best.max(hypoexponential(&rates, time - 3.0 * (3 - gambles) as f64));
        }
        let attack = expect(&model, &format!("d at {time}"), best)
            .attack
            .unwrap();
        assert!(attack.steps.iter().any(|own| own == step), "{attack:?}");
    }
}
