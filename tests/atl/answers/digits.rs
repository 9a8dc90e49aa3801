//! Every printed digit is right, or the answer says that it may not be. Expected values are from exact arithmetic.

use crate::oracle::{Class, Sample, Scenario, set_of};
use crate::support::dice::for_all;
use crate::support::{ask, model, number, shown};

fn chances(nodes: &str) -> atl::Model {
    model(format!("attribute p: max_probability\n{nodes}"))
}

fn timed(duration: &str) -> atl::Model {
    model(format!(
        "attribute d: duration\nor top {{ step a [d = {duration}], step never [d = inf] }}"
    ))
}

fn column(model: &atl::Model, query: &str) -> Vec<f64> {
    ask(model, query)
        .rows
        .iter()
        .filter_map(|row| number(&row.values[0]))
        .collect()
}

#[test]
fn a_probability_near_one_has_an_exact_complement() {
    for (written, rest) in [
        ("99.9999%", "1e-6"),
        ("0.999999999999", "1e-12"),
        ("99.99999999999999999997%", "3e-22"),
    ] {
        let guarded = chances(&format!(
            "and top {{ step a [p = 1], counter defence d [p = {written}] }}"
        ));
        assert_eq!(
            [shown(&guarded, "probability(p)"), shown(&guarded, "p")],
            [rest; 2]
        );
        let either = chances(&format!(
            "or top {{ step a [p = {written}], step b [p = 0] }}"
        ));
        assert_eq!(
            column(&either, "birnbaum(p)")[1].to_string(),
            rest.parse::<f64>().unwrap().to_string()
        );
    }
}

#[test]
fn both_tails_of_a_distribution_keep_their_digits() {
    // A duration, a time, and the chances of being done and of not being done by then.
    let cases = [
        ("erlang(1e6, 1)", "1e6", 0.500132980761, 0.499867019239),
        ("erlang(1e6, 1)", "997000", 0.00133810416731, 0.998661895833),
        ("erlang(50000, 2)", "25050", 0.673069989376, 0.326930010624),
        ("erlang(20, 1)", "3", 8.31442358819e-11, 0.999999999917),
        ("erlang(3, 1)", "90", 1.0, 3.39314062759e-36),
        ("lognormal(0, 1)", "5", 0.946239689548, 0.0537603104517),
        ("lognormal(9, 1)", "1", 1.12858840595e-19, 1.0),
        ("exp(1)", "50", 1.0, 1.92874984796e-22),
        ("weibull(2, 1)", "7", 1.0, 5.24288566336e-22),
    ];
    for (duration, time, done, not_done) in cases {
        let model = timed(duration);
        let probability = ask(&model, &format!("probability(d) at {time}"));
        assert_eq!(number(&probability.value), Some(done), "{duration}");
        let gains = column(&model, &format!("birnbaum(d) at {time}"));
        assert_eq!(gains[1], not_done, "{duration}");
    }
}

#[test]
fn many_equal_steps_accumulate_no_rounding_error() {
    let steps: String = (0..40_000).map(|step| format!("step s{step} ")).collect();
    let model = model(format!(
        "attribute p: max_probability [default = 3e-6] or top {{ {steps} }}"
    ));
    assert_eq!(shown(&model, "probability(p)"), "0.113079722929");
}

#[test]
fn birnbaum_loses_no_digits_to_cancellation() {
    // `rare` adds the chance that `help` works and neither of the other ways does.
    for (tiny, wanted) in [("1e-7", 3.5e-8), ("1e-200", 3.5e-201)] {
        let model = chances(&format!(
            "or top {{ and {{ rare, help, x }} and {{ x, y }} and {{ y, z }} and {{ rare, y, z }} and {{ help, y, x }} }}
             step rare [p = 0.5] step help [p = {tiny}] step x [p = 0.5] step y [p = 0.3] step z [p = 0.2]"
        ));
        let answer = ask(&model, "birnbaum(p)");
        let rare = answer
            .rows
            .iter()
            .find(|row| row.nodes == ["rare"])
            .unwrap();
        assert_eq!(number(&rare.values[0]), Some(wanted));
    }
    let vote = chances(
        "atleast 2 top { step a [p = 0.5], step b [p = 0.999999999999], step c [p = 1], step d [p = 0.5] }",
    );
    assert_eq!(column(&vote, "birnbaum(p)"), [0.25, 0.25, 5e-13, 5e-13]);
}

#[test]
fn underflow_and_overflow_give_a_warning_only_where_they_matter() {
    let warns = |model: &atl::Model, query: &str| {
        let notes = ask(model, query).notes.concat();
        notes.contains("too small or too large")
    };
    let tiny = "and tiny { step a [p = 1e-200], step b [p = 1e-200] }";
    for query in ["p", "probability(p)", "top(2, p)"] {
        assert!(warns(&chances(tiny), query), "{query}");
    }
    let needs_tiny = chances(&format!("and top {{ {tiny} step c [p = 1] }}"));
    assert!(warns(&needs_tiny, "birnbaum(p)"));
    assert!(warns(&timed("exp(1)"), "birnbaum(d) at 800"));
    assert_eq!(shown(&chances(tiny), "count() where p > 0"), "1");
    let beaten = chances(&format!("or top {{ {tiny} step c [p = 0.5] }}"));
    assert!(!warns(&beaten, "p"));
    assert!(!warns(&beaten, "probability(p)"));
    assert!(warns(&beaten, "top(2, p)"));
    let dear = model(
        "attribute cost: min_cost [default = 1e308]
         and top { step a, step b, counter and { defence c [cost = 1e308], defence d [cost = 1e308] } }",
    );
    assert!(warns(&dear, "cost without c"));
    assert!(!warns(&dear, "cost without c with a.cost = inf"));
    assert!(warns(&dear, "harden(cost, cost) with a.cost = 1"));
}

#[test]
fn an_expression_keeps_the_digits_of_small_operands() {
    let model = model(
        "domain alarm: probability { or = min, and = 1 - (1 - x) * (1 - y) }  attribute noticed: alarm
         and top { step a [noticed = 1e-9], step b [noticed = 3e-20] }",
    );
    assert_eq!(shown(&model, "noticed"), "1.00000000003e-9");
}

#[test]
fn a_long_attack_accumulates_no_rounding_error() {
    let mut text = String::from(
        "attribute cost: min_cost [default = 0.1] attribute time: min_time [default = 0.1]
         attribute p: max_probability [default = 0.999997] step g0\n",
    );
    for level in 1..60_000 {
        text += &format!("sand g{level} {{ g{}, step s{level} }}\n", level - 1);
    }
    let model = model(text);
    assert_eq!(
        ["cost", "time", "p"].map(|query| shown(&model, query)),
        ["6000", "6000", "0.835269985888"]
    );
}

#[test]
fn a_witness_is_minimal_even_where_rounding_breaks_a_tie() {
    const VALUES: [&str; 5] = ["1", "0.9", "0.1", "0.7", "1"];
    for_all(300, |dice| {
        let class = Class {
            is_shared: true,
            is_dynamic: false,
        };
        let sample = Sample::well_formed(dice, class, false);
        let values: Vec<&str> = sample.nodes.iter().map(|_| dice.pick(&VALUES)).collect();
        let nodes = sample.structure(&|node| format!("noticed = {}", values[node]));
        let text = format!(
            "domain alarm: probability {{ or = min, and = x + y - x * y }} attribute noticed: alarm {nodes}"
        );
        let steps = ask(&model(&text), "noticed").attack.unwrap().steps;
        let witness = set_of(steps.iter().map(|name| name[1..].parse().unwrap()));
        let minimal_attacks = Scenario::plain(&sample).attacks();
        assert!(minimal_attacks.contains(&witness), "{steps:?} in {text}");
    });
}
