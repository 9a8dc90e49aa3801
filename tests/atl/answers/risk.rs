//! Examples of risk: random times, the forms of output, and the library.

use atl::Value;
use serde_json::json;

use crate::support::{Folder, ask, generators, model, number, shown};

const SHOP: &str = r#"
attribute cost: min_cost
attribute prob: max_probability
attribute price: defence_cost
attribute stake = cost / prob
impact loss: number [unit = "GBP"]

goal till [loss = 800]
goal safe [loss = 10_000]

/// Cash is gone, by day or night.
or till "Empty the till" @cash @front { key, step grab [cost = 5, prob = 20%] }
and safe "Open the safe" { key, step drill [cost = 60, prob = 25%] }
step key [cost = 40, prob = 50%]

defence locks [price = 30] { key [prob *= 0.5] }
defence plate [price = 200] { drill [prob = 5%, cost += 100] }
planned plate
"#;

const CAR: &str = r#"
import "std:iso21434"
attribute price: defence_cost
goal unlock [financial = major]
or unlock {
  step relay [expertise = proficient, equipment = specialized]
  step clone [elapsed = month, knowledge = confidential, window = moderate]
}
defence ranging [price = 7] { relay [expertise = multiple_experts, equipment = multiple_bespoke] }
planned ranging
"#;

fn eval(text: &str, arguments: &[&str]) -> String {
    let folder = Folder::with(&[("m.atl", text)]);
    folder.atl(&[&["eval", "m.atl"], arguments].concat()).ok()
}

fn results(text: &str, queries: &[&str]) -> Vec<serde_json::Value> {
    let out = eval(text, &[queries, &["--format", "json"]].concat());
    let document: serde_json::Value = serde_json::from_str(&out).unwrap();
    document["results"].as_array().unwrap().clone()
}

fn csv(text: &str, query: &str) -> Vec<String> {
    let out = eval(text, &[query, "--format", "csv"]);
    out.lines().map(str::to_owned).collect()
}

#[test]
fn effects_stretch_and_delay_random_times() {
    let model = model(
        "attribute d: duration  attribute price: defence_cost  impact loss: number
         goal either [loss = 100]  goal both [loss = 1000]
         step a [d = exp(1)]  step b [d = exp(1)]
         or either { a, b }  sand both { a, b }
         defence slow [price = 1] { a [d *= 2] }
         defence late [price = 2] { a [d += 1] }
         planned slow, late",
    );
    let agrees = |query: &str, wanted: f64| {
        let answer = ask(&model, query);
        let found = number(&answer.value).unwrap();
        let margin = answer.error.unwrap_or(0.0) + 1e-10 * wanted;
        assert!(
            (found - wanted).abs() <= margin,
            "{query}: {found}, not {wanted}"
        );
        assert!(margin < 1e-2 * wanted, "{query}: {margin}");
    };
    let survives = |rate_times_time: f64| f64::exp(-rate_times_time);
    agrees("probability(d) of a at 3 with slow", 1.0 - survives(1.5));
    agrees("probability(d) of a at 3 with late", 1.0 - survives(2.0));
    agrees(
        "probability(d) of a at 3 with late, slow",
        1.0 - survives(1.0),
    );

    let bare = 100.0 * (1.0 - survives(6.0)) + 1000.0 * (1.0 - 4.0 * survives(3.0));
    let slowed = 100.0 * (1.0 - survives(4.5)) + 1000.0 * (1.0 - survives(1.5)).powi(2);
    let with_both = 100.0 * (1.0 - survives(4.0)) + 1000.0 * (1.0 - survives(1.0)).powi(2);
    agrees("risk(d) at 3", bare);
    agrees("risk(d) at 3 with slow", slowed);
    agrees("risk(d) at 3 with slow, late", with_both);

    let delayed = 100.0 * (1.0 - survives(5.0)) + 1000.0 * (1.0 - 3.0 * survives(2.0));
    let front = ask(&model, "harden(risk(d), price) at 3").rows;
    assert_eq!(front.len(), 4);
    for (row, wanted) in front.iter().zip([bare, slowed, delayed, with_both]) {
        assert!(
            (number(&row.values[1]).unwrap() - wanted).abs() < 1.0,
            "{row:?}"
        );
    }
    assert!(model.query("risk(d)").is_err());
}

#[test]
fn the_register_as_json() {
    let register = &results(SHOP, &["risk(prob)"])[0];
    assert_eq!(register["value"], 945);
    let rows = json!([
        {"goal": "safe", "impact": "loss", "size": 10_000, "likelihood": 0.0625, "value": 625, "inherent": 1250},
        {"goal": "till", "impact": "loss", "size": 800, "likelihood": 0.4, "value": 320, "inherent": 480},
    ]);
    assert_eq!(register["rows"], rows);

    let row = &results(CAR, &["risk(feasibility) with ranging"])[0]["rows"][0];
    assert_eq!([&row["size"], &row["likelihood"]], ["major", "medium"]);
    assert_eq!([&row["value"], &row["inherent"]], [3, 4]);
    assert_eq!(row["attack"]["steps"], json!(["clone"]));
}

#[test]
fn the_register_as_csv_has_labels_descriptions_and_tags() {
    let lines = csv(SHOP, "risk(prob)");
    let headings =
        "query,goal,row,value,unit,label,description,tags,impact,size,likelihood,inherent,";
    assert!(lines[0].starts_with(headings), "{lines:#?}");
    let safe = "risk(prob),safe,1,625,GBP,Open the safe,,,loss,10000,0.0625,1250,";
    let till = "risk(prob),till,2,320,GBP,Empty the till,\"Cash is gone, by day or night.\",\"cash; front\",loss,800,0.4,480,";
    assert!(
        lines[1].starts_with(safe) && lines[2].starts_with(till),
        "{lines:#?}"
    );
}

#[test]
fn a_query_is_answered_for_each_goal_in_the_order_of_their_lines() {
    let answers = results(SHOP, &["cost"]);
    let pairs: Vec<_> = answers
        .iter()
        .map(|answer| json!([answer["goal"], answer["value"]]))
        .collect();
    assert_eq!(pairs, [json!(["till", 5]), json!(["safe", 100])]);
    let lines = csv(SHOP, "cost");
    assert!(lines[0].starts_with("query,goal,row,value,"), "{lines:#?}");
    assert!(
        lines[1].starts_with("cost,till,1,5,") && lines[2].starts_with("cost,safe,1,100,"),
        "{lines:#?}"
    );

    assert!(results(CAR, &["feasibility"])[0].get("goal").is_none());
    assert!(csv(CAR, "feasibility")[0].starts_with("query,row,"));
}

#[test]
fn factors_are_those_of_each_attack() {
    let rows = &results(SHOP, &["top(2, stake) of till"])[0]["rows"];
    assert_eq!([&rows[0]["value"], &rows[1]["value"]], [25, 160]);
    assert_eq!(
        rows[0]["attack"]["factors"],
        json!({"cost": 5, "prob": 0.2})
    );
    assert_eq!(
        rows[1]["attack"]["factors"],
        json!({"cost": 40, "prob": 0.25})
    );

    let lines = csv(CAR, "attacks(9, feasibility)");
    let column = |heading: &str| -> Vec<&str> {
        let position = lines[0].split(',').position(|own| own == heading).unwrap();
        // The query has a comma in it.
        lines[1..]
            .iter()
            .map(|line| line.split(',').nth(position + 1).unwrap())
            .collect()
    };
    assert_eq!(column("nodes"), ["relay", "clone"]);
    assert_eq!(column("feasibility"), ["high", "medium"]);
    assert_eq!(column("expertise"), ["proficient", "layman"]);
    assert_eq!(column("elapsed"), ["day", "month"]);
}

#[test]
fn the_library_names_goals_and_risks() {
    let shop = model(SHOP);
    assert_eq!(shop.goals().collect::<Vec<_>>(), ["till", "safe"]);
    let refusal = shop.query("cost").unwrap_err().to_string();
    assert!(
        refusal.contains("several goals") && refusal.contains("cost of till"),
        "{refusal}"
    );
    assert_eq!(shown(&shop, "cost of safe with plate"), "200");

    let rows = ask(&shop, "risk(prob) of till").rows;
    assert_eq!(rows.len(), 1);
    let risk = rows[0].risk.as_ref().unwrap();
    assert_eq!([&risk.goal, &risk.impact], ["till", "loss"]);
    assert_eq!(risk.size, Value::Number(800.0));
    assert_eq!(risk.likelihood, Some(Value::Number(0.4)));
    assert_eq!(risk.inherent, Some(Value::Number(480.0)));
    assert!(ask(&shop, "top(1, cost) of till").rows[0].risk.is_none());
}

#[test]
fn defend_does_not_block_a_step_without_a_price() {
    let priced = model(
        "attribute price: defence_cost  or top { and { step a, step b [price = 9] }, step c [price = 2] }",
    );
    let answer = ask(&priced, "defend(price)");
    assert_eq!(answer.value, Some(Value::Number(11.0)));
    assert_eq!(answer.steps, ["b", "c"]);
    assert!(
        answer.notes[0].contains("cannot be blocked"),
        "{:?}",
        answer.notes
    );

    let refusal = priced.query("defend(price) given b").unwrap_err();
    assert_eq!(refusal.diagnostics()[0].code(), "missing-value");
}

#[test]
fn plain_eval_shows_the_attack_metrics_and_ends_with_the_register() {
    let asked = |text: &str| -> Vec<String> {
        let answers = results(text, &[]);
        answers
            .iter()
            .map(|answer| answer["query"].as_str().unwrap().to_owned())
            .collect()
    };
    assert_eq!(
        asked(SHOP),
        [
            "cost",
            "prob",
            "stake",
            "cost",
            "prob",
            "stake",
            "risk(prob)"
        ]
    );
    assert_eq!(asked(CAR), ["feasibility", "risk(feasibility)"]);
    assert_eq!(
        asked("or top { step a, step b }"),
        ["count()", "steps", "defend(steps)"]
    );
    let only_on_defences = "attribute cost: min_cost  attribute fee: min_cost
        or top { step a [cost = 1], counter defence d [fee = 3] }";
    assert_eq!(asked(only_on_defences), ["cost"]);
}

#[test]
fn the_benchmarks_models_have_their_registers() {
    let vehicle = model(generators::vehicle(0));
    assert_eq!(ask(&vehicle, "risk(feasibility)").rows.len(), 100);
    let company = model(generators::company(0));
    let risk = |query: &str| number(&ask(&company, query).value).unwrap();
    assert!(risk("risk(prob) with @wishlist") < risk("risk(prob)"));
}

#[test]
fn a_derived_bottleneck_finds_its_attack_when_a_sequence_is_given() {
    let model = model(
        "attribute skill: min_skill  attribute total = skill + skill
         step a [skill = 3]  and top { a, sand only { a } }",
    );
    assert_eq!(shown(&model, "total given only"), "6");
}
