//! Cases in which other tools, or a plausible shortcut, give the wrong number.

use crate::support::{ask, files, model, number, project, shown};

fn example(name: &str) -> atl::Model {
    atl::Model::load(project("examples").join(name)).unwrap()
}

#[test]
fn the_papers_examples_have_the_papers_answers() {
    let answers = [
        ("pin", "time", "1"),
        ("pin", "prob", "0.07"),
        ("shared-step", "cost", "1"),
        ("shared-step", "prob", "0.06"),
        ("pickpocket", "time", "15"),
        ("pickpocket", "skill", "10"),
    ];
    for (name, query, value) in answers {
        assert_eq!(
            shown(&example(&format!("paper/{name}.atl")), query),
            value,
            "{name}"
        );
    }
}

#[test]
fn every_example_is_clean_and_formatted() {
    for path in files("examples", ".atl") {
        let findings = atl::Model::load(&path).unwrap().check();
        let report: String = findings.iter().map(ToString::to_string).collect();
        assert_eq!(report, "");
        let text = std::fs::read_to_string(&path).unwrap();
        assert_eq!(atl::format(&text).unwrap(), text, "{}", path.display());
    }
}

fn weighted(nodes: &str) -> atl::Model {
    let steps =
        "step a [cost = 1, time = 1] step b [cost = 10, time = 10] step c [cost = 100, time = 100]";
    model(format!(
        "attribute cost: min_cost attribute time: min_time goal top {nodes} {steps}"
    ))
}

#[test]
fn time_is_the_critical_path_and_cost_pays_each_step_once() {
    let model = weighted("sand top { a, and { b, c } }");
    assert_eq!(shown(&model, "time"), "101");
    assert_eq!(shown(&model, "cost"), "111");
}

#[test]
fn order_is_restricted_to_the_attack_before_it_is_closed() {
    let model = weighted("or top { sand { a, b } sand { b, c } and { a, c } }");
    assert_eq!(shown(&model, "time blocked b"), "100");
}

#[test]
fn a_given_node_keeps_its_place_in_the_order() {
    assert_eq!(
        shown(&weighted("sand top { a, b, c }"), "time given b"),
        "101"
    );
    let model = weighted("sand top { a, or middle { b }, c }");
    assert_eq!(shown(&model, "time given middle"), "101");
    let model = weighted("and top { sand { a, b } sand { b, c } }");
    assert_eq!(shown(&model, "time given b"), "101");
    let unused = "or top { sand { a, and { b, step x [cost = 1, time = 999] }, c } and { a, c } }";
    assert_eq!(shown(&weighted(unused), "time given b"), "101");
}

#[test]
fn a_blocked_gate_still_orders_its_steps() {
    let model = weighted("or top { sand slow { a, b } and { a, b } c }");
    assert_eq!(shown(&model, "time blocked slow"), "11");
}

#[test]
fn a_metric_that_grows_with_more_steps_counts_minimal_attacks_only() {
    let model = model(
        "attribute harm: max_damage [default = 1] and top { or { step a, step b } or { b, step c } }",
    );
    assert_eq!(shown(&model, "harm"), "2");
}

#[test]
fn numbers_are_compared_and_shown_without_rounding_noise() {
    let model = model(
        "attribute cost: min_cost and top { step a [cost = 0.1], step b [cost = 0.2] } assert cost == 0.3",
    );
    assert_eq!(shown(&model, "cost"), "0.3");
    assert_eq!(shown(&model, "count() where cost <= 0.3"), "1");
    assert_eq!(shown(&model, "count() where cost > 0.3"), "0");
    assert!(model.check().is_empty());
}

#[test]
fn a_deadline_rules_out_single_steps_only_while_no_sand_adds_them_up() {
    let with_gate = |gate: &str| {
        model(format!(
            "attribute cost: min_cost  attribute time: min_time
             or top {{ step slow [cost = 1, time = 9], both, step dear [cost = 50, time = 2] }}
             {gate} both {{ step a [cost = 2, time = 4], step b [cost = 3, time = 5] }}"
        ))
    };
    let at_once = with_gate("and");
    assert_eq!(shown(&at_once, "cost where time <= 9"), "1");
    assert_eq!(shown(&at_once, "cost where time <= 5"), "5");
    assert_eq!(shown(&at_once, "cost where time < 5"), "50");
    assert_eq!(shown(&at_once, "cost where time < 2"), "none");
    assert_eq!(shown(&with_gate("sand"), "cost where time <= 5"), "50");
}

#[test]
fn zero_times_infinity_is_zero() {
    let model = model(
        "domain d: number { or = max, and = product } attribute x: d and top { step a [x = 0], step b [x = inf] }",
    );
    assert_eq!(shown(&model, "x"), "0");
}

#[test]
fn counts_and_assertions_about_them_are_exact_beyond_any_machine_integer() {
    let choices: String = (0..130)
        .map(|index| format!("or {{ step a{index}, step b{index} }}\n"))
        .collect();
    let count = "1361129467683753853853498429727072845824";
    let model = model(format!(
        "attribute cost: min_cost [default = 1] and top {{ {choices} }} assert count() == {count} assert count() > {}3",
        &count[..39]
    ));
    assert_eq!(shown(&model, "count()"), count);
    assert!(model.check().is_empty());
    assert_eq!(ask(&model, "top(10, cost)").rows.len(), 10);
    assert_eq!(ask(&model, "attacks(10)").rows.len(), 10);
}

#[test]
fn own_clauses_override_profiles_and_names_override_tags() {
    let model = model(
        "attribute cost: min_cost
         or top { step a @x [cost = 1], step b @x [cost = 2], step c [cost = 4] }
         profile base { blocked @x  with c.cost = 5  where cost <= 3 }
         profile rich { as base  where cost <= 9 }",
    );
    let answers = [
        ("cost as base", "none"),
        ("cost as rich", "5"),
        ("cost with c.cost = 3 as base", "3"),
        ("cost as base given a", "0"),
        ("cost given b blocked @x", "0"),
        ("cost as rich as base", "none"),
    ];
    for (query, value) in answers {
        assert_eq!(shown(&model, query), value, "{query}");
    }
}

#[test]
fn a_defence_holds_with_its_own_chance_and_never_the_default() {
    let model = model(
        "attribute p: max_probability [default = 0.5] and top { step a, counter defence sure, counter defence weak [p = 0.75] }",
    );
    assert_eq!(shown(&model, "probability(p)"), "0");
    assert_eq!(shown(&model, "probability(p) without sure"), "0.125");
}

#[test]
fn harden_copes_with_dozens_of_defences() {
    let door = |index: usize| {
        format!(
            "or {{ and {{ step easy{index} [cost = 1], counter defence lock{index} [cost = 1] }} step hard{index} [cost = 3] }}\n"
        )
    };
    let doors: String = (0..48).map(door).collect();
    let model = model(format!("attribute cost: min_cost and top {{ {doors} }}"));

    let within_budget = ask(&model, "harden(cost, cost) where cost <= 100").rows;
    assert_eq!(within_budget.len(), 28);
    assert_eq!(within_budget[27].values[1], None);

    let front = ask(&model, "harden(cost, cost)").rows;
    assert_eq!(front.len(), 49);
    for (locks, row) in (0..).zip(&front) {
        let price = f64::from(locks);
        let values: Vec<Option<f64>> = row.values.iter().map(number).collect();
        assert_eq!(values, [Some(price), Some(48.0 + 2.0 * price)]);
    }
}

#[test]
fn a_missing_value_fails_only_the_queries_that_need_it() {
    let model = model(
        "attribute cost: min_cost attribute time: min_time or top { step a [cost = 1, time = 2], step b [cost = 3] }",
    );
    assert_eq!(shown(&model, "cost"), "1");
    assert_eq!(shown(&model, "time blocked b"), "2");
    assert_eq!(shown(&model, "time with b.time = 1"), "1");
    assert_eq!(
        model.query("time").unwrap_err().diagnostics()[0].code(),
        "missing-value"
    );
}

#[test]
fn a_part_outside_the_goal_is_checked_when_it_is_asked_about() {
    let model = model("goal a step a sand other { step b, step c, b }");
    assert_eq!(
        model.query("count() of other").unwrap_err().diagnostics()[0].code(),
        "sand-cycle"
    );
}

const LEAKY: &str =
    "attribute prob: max_probability  attribute cost: min_cost  attribute works: feasible [default = true]
    or top {
      and { step phish [prob = 50%, cost = 10], counter defence filter [prob = 20%, cost = 7] }
      and { step bribe [prob = 10%, cost = 90], counter defence vetting [works = false, cost = 3] }
    }";

#[test]
fn an_attack_may_depend_on_the_failure_of_a_defence() {
    let model = model(LEAKY);
    let likeliest = ask(&model, "prob").attack.unwrap();
    assert_eq!(likeliest.steps, ["phish"]);
    assert_eq!(likeliest.fails, ["filter"]);
    let answers = [
        ("prob", "0.4"),
        ("prob with filter.prob = 1", "none"),
        ("cost", "none"),
        ("cost where prob > 0", "10"),
        ("cost where works == true", "90"),
        ("works", "true"),
        ("count() where prob > 0, works == true", "2"),
    ];
    for (query, value) in answers {
        assert_eq!(shown(&model, query), value, "{query}");
    }
}

#[test]
fn an_answer_says_when_it_assumes_that_a_fallible_defence_works() {
    let leaky = model(LEAKY);
    let notes = ask(&leaky, "cost").notes;
    assert_eq!(
        notes,
        [
            "this assumes that `filter` (prob = 0.2) and `vetting` (works = false) always work, although they may fail"
        ]
    );
    // Failures allow only more expensive attacks here, or none.
    for query in [
        "cost without filter",
        "count() blocked phish, bribe",
        "probability(prob) blocked bribe",
    ] {
        assert!(ask(&leaky, query).notes.is_empty(), "{query}");
    }
}

#[test]
fn an_attack_that_waits_for_an_unused_sand_names_it() {
    let slow = "step x [cost = 999, time = 999]";
    let model = weighted(&format!(
        "or top {{ sand slow {{ a, b, {slow} }} sand idle {{ c, x }} and {{ a, b }} }}"
    ));
    for query in ["time", "top(1, time)", "attacks()", "importance(time)"] {
        let notes = ask(&model, query).notes.concat();
        assert!(
            notes.contains("because of `slow`, which") && !notes.contains("idle"),
            "{query}: {notes}"
        );
    }
    let own = weighted(&format!(
        "or top {{ sand slow {{ a, b, {slow} }} sand {{ a, b }} c }}"
    ));
    assert!(ask(&own, "time").notes.is_empty());
}

/// Whether the assertion holds of the model.
fn holds(text: &str, assertion: &str) -> bool {
    let mut holds = true;
    for finding in model(format!("{text}\nassert {assertion}")).check() {
        if finding.code() == "assertion-failed" {
            holds = false;
        } else {
            assert_ne!(finding.severity(), atl::Severity::Error);
        }
    }
    holds
}

#[test]
fn no_attack_counts_as_the_attackers_worst_value() {
    let stopped = "domain skill: levels(low, high) { or = min, and = max }
        attribute cost: min_cost  attribute harm: max_damage  attribute ok: feasible  attribute skill: skill
        attribute d: duration
        and top { step a, counter defence wall }";
    for assertion in [
        "cost > 1e9",
        "cost == inf",
        "harm == 0",
        "ok == false",
        "skill > high",
        "d == 0 at 5",
    ] {
        assert!(holds(stopped, assertion), "{assertion}");
    }
    for assertion in [
        "cost <= 1e9",
        "harm > 0",
        "ok == true",
        "skill <= high",
        "d > 0.5 at 5",
    ] {
        assert!(!holds(stopped, assertion), "{assertion}");
    }
}

/// A model with 10 to the power of `exponent` attacks.
fn with_power_of_ten_attacks(exponent: usize) -> String {
    let mut gates = String::new();
    for gate in 0..exponent {
        let steps: String = (0..10)
            .map(|step| format!("step s{gate}_{step} "))
            .collect();
        gates += &format!("or {{ {steps} }}");
    }
    format!("and top {{ {gates} }}")
}

#[test]
fn counts_are_compared_with_every_digit() {
    let text = with_power_of_ten_attacks(25);
    for assertion in [
        "== 1e25",
        "== 0.1e26",
        "< 1.00000000000000000000000001e25",
        "> 9999999999999999999999999.5",
        "< inf",
    ] {
        assert!(holds(&text, &format!("count() {assertion}")), "{assertion}");
    }
    assert!(!holds(&text, "count() == 10000000000000000000000001"));
    assert!(holds(&with_power_of_ten_attacks(320), "count() == 1e320"));
}
