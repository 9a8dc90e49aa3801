//! Galileo's keys mean what they do in DFTCalc, ATTop and Storm.

use crate::support::{Folder, ask, model, number, refusal, shown};

fn chance_at_2(text: &str) -> f64 {
    number(&ask(&model(text), "probability(duration) at 2").value).unwrap()
}

fn happened(exposure: f64) -> f64 {
    1.0 - (-exposure).exp()
}

#[test]
fn the_keys_of_a_leaf_make_one_distribution() {
    let two_phases = 1.0 - 4.0 * (-3.0_f64).exp();
    for (keys, wanted) in [
        ("prob=0.4 lambda=1.5 cost=3", 0.4 * happened(3.0)),
        ("lambda=1.5 prob=1 phases=1 res=0", happened(3.0)),
        ("lambda=1.5 prob=0", 0.0),
        ("lambda=1.5 res=0.75", happened(0.75)),
        ("lambda=1.5 res=1", 0.0),
        ("lambda=1.5 phases=2", two_phases),
        ("lambda=3 phases=2 res=0.5 prob=0.1", 0.1 * two_phases),
        ("shape=3 rate=4", happened(0.125)),
        ("mean=0.6931471805599453 stddev=2", 0.5),
    ] {
        let value = chance_at_2(&format!("toplevel A; A {keys};"));
        assert!((value - wanted).abs() < 1e-10, "{keys} gives {value}");
    }
}

#[test]
fn leaves_with_chances_and_leaves_with_rates_go_together() {
    let wanted = 1.0 - 0.7 * (1.0 - happened(1.0));
    assert!(
        (chance_at_2("toplevel T; T or A B; A prob=0.3; B lambda=0.5;") - wanted).abs() < 1e-10
    );
    let in_turn = "toplevel T; T seqand A B; A lambda=1 prob=0.5 mintime=2; B lambda=1 prob=1 mintime=3 maxtime=8;";
    assert!((chance_at_2(in_turn) - 0.5 * (1.0 - 3.0 * (-2.0_f64).exp())).abs() < 1e-6);
    let queries = ["time", "prob", "count()", "count() blocked A"];
    assert_eq!(
        queries.map(|query| shown(&model(in_turn), query)),
        ["5", "0.5", "1", "0"]
    );
}

#[test]
fn a_leaf_whose_timing_cannot_be_kept_has_no_duration() {
    for keys in [
        "prob=0.5 shape=2",
        "prob=0.5 aph=\"slow.aph\"",
        "prob=0.5 mintime=9",
    ] {
        let model = model(format!("toplevel T; T or A B; A {keys}; B lambda=1;"));
        assert!(model.query("probability(duration) at 2").is_err(), "{keys}");
    }
}

#[test]
fn what_only_a_dynamic_fault_tree_has_is_called_unsupported() {
    for statement in ["param x; param y", "D pdep=0.1 A B", "D pand<= A"] {
        let codes = refusal(format!("toplevel T; T or A B; A; B; {statement};"));
        assert!(
            codes.iter().all(|&code| code == "unsupported"),
            "{statement}"
        );
    }
    for keys in [
        "lambda=1 res=2",
        "lambda=1 phases=0",
        "shape=0 rate=1",
        "prob=2",
    ] {
        assert_eq!(
            refusal(format!("toplevel A; A {keys};")),
            ["bad-value"],
            "{keys}"
        );
    }
}

#[test]
fn export_writes_keys_that_other_tools_read_and_that_keep_the_answer() {
    let export = |text: &str| Folder::new().pipe(&["export", "-", "--to", "galileo"], text);
    assert!(
        export("attribute t: min_time step a [t = 3]")
            .ok()
            .contains("\"a\" mintime=3 maxtime=3;")
    );
    for duration in [
        "chance(0.25)",
        "erlang(3, 2)",
        "weibull(2, 3)",
        "lognormal(-1, 2)",
        "inf",
    ] {
        let text = format!(
            "attribute duration: duration or top {{ step a [duration = {duration}], step b [duration = exp(0.1)] }}"
        );
        assert_eq!(
            chance_at_2(&export(&text).ok()),
            chance_at_2(&text),
            "{duration}"
        );
    }
    for (text, absent) in [
        (
            "attribute p: max_probability attribute d: duration step a [p = 0.5, d = exp(1)]",
            "lambda",
        ),
        (
            "attribute cost: min_cost or top { step a [cost = 1], step b }",
            "cost",
        ),
    ] {
        let run = export(text);
        assert!(run.err.contains("would give another answer"), "{text}");
        assert!(!run.out.contains(absent), "{text}");
    }
}
