//! Values that are ranges, the ranges of answers, and `sensitivity`.

use serde_json::json;

use crate::support::answers::same;
use crate::support::dice::{Dice, for_all};
use crate::support::{Folder, ask, model, number, refusal, shown, words};

const SHOP: &str = "attribute cost: min_cost
attribute prob: max_probability
attribute price: defence_cost
impact loss: number
goal top [loss = 100..1000]
and top {
  step a [cost = 100..200..350, prob = 10%..50%, price = 5..9]
  step b [cost = 30..90, prob = 1, price = 7..8]
  counter defence lock [prob = 0.5..0.8]
}
";

fn range(model: &atl::Model, query: &str) -> [Option<f64>; 2] {
    ask(model, query).range.unwrap().map(|end| number(&end))
}

#[test]
fn without_a_likely_value_the_end_that_is_worse_for_the_defender_counts() {
    let shop = model(SHOP);
    for (query, value, low, high) in [
        ("cost without lock", "230", 130.0, 440.0),
        ("prob", "0.25", 0.02, 0.25),
        ("probability(prob)", "0.25", 0.02, 0.25),
        ("risk(prob)", "250", 2.0, 250.0),
        ("defend(price) without lock", "8", 5.0, 8.0),
        ("defend(cost) without lock", "90", 30.0, 90.0),
        (
            "cost without lock with a.cost = 1..2, b.cost = 4",
            "5",
            5.0,
            6.0,
        ),
    ] {
        assert_eq!(shown(&shop, query), value, "{query}");
        assert_eq!(range(&shop, query), [Some(low), Some(high)], "{query}");
    }
    assert_eq!(
        ask(&shop, "cost without lock with a.cost = 1, b.cost = 4").range,
        None
    );
    assert_eq!(
        range(&shop, "prob with lock.prob = 0.5..1"),
        [None, Some(0.25)]
    );
}

#[test]
fn levels_defaults_and_arguments_can_be_ranges() {
    let skilled = model(
        "domain rank: levels(low, medium, high) { or = min, and = max }
         attribute skill: rank [default = low..medium]
         attribute cost: min_cost [default = 1..2]
         template t(least, whole) and { step a [skill = least..high, cost = whole], step b }
         top = t(medium, 10..15..20)",
    );
    let levels = ask(&skilled, "skill")
        .range
        .unwrap()
        .map(|end| end.unwrap().to_string());
    assert_eq!(levels, ["medium", "high"]);
    assert_eq!(shown(&skilled, "cost"), "16");
    assert_eq!(range(&skilled, "cost"), [Some(11.0), Some(22.0)]);
}

#[test]
fn a_range_is_refused_where_it_has_no_meaning() {
    let attributes = "attribute c: min_cost  attribute p: max_probability  attribute d: duration  attribute f: feasible";
    for node in [
        "step a [c = 5..1]",
        "step a [c = 1..9..5]",
        "step a [c = 1..9..1]",
        "step a [p = 0.5..2]",
        "step a [d = 1..2]",
        "step a [f = 0..1]",
        "step a [c = 1]  defence x { a [c += 1..2] }",
        "step a [p = 0.1..0.5]  defence x { a [p += -0.2] }",
        "step a [c = 1]  profile x { where c < 1..2 }",
    ] {
        assert_eq!(
            refusal(format!("{attributes} {node}")),
            ["bad-value"],
            "{node}"
        );
    }
}

#[test]
fn an_assertion_must_hold_over_the_whole_range() {
    for (assertion, codes) in [
        ("cost >= 130 without lock", &[][..]),
        ("cost >= 200 without lock", &["assertion-failed"]),
        ("cost != 300 without lock", &["assertion-failed"]),
        ("cost != 500 without lock", &[]),
        ("risk(prob) > 10", &["assertion-failed"]),
        ("prob < 1 where cost < 500", &["bad-query"]),
        ("count() == 0 without lock where cost < 200", &["bad-query"]),
        ("count() == 1 without lock", &[]),
    ] {
        let found = model(format!("{SHOP}assert {assertion}")).check();
        let found: Vec<&str> = found.iter().map(atl::Diagnostic::code).collect();
        assert_eq!(found, codes, "{assertion}");
    }
}

#[test]
fn a_note_replaces_a_range_that_cannot_be_proven() {
    let limited = ask(&model(SHOP), "prob where cost < 300");
    assert_eq!(limited.range, None);
    assert!(limited.notes[0].contains("`where` limits `cost`"));
    let parity = model(
        "domain odd: probability { or = max, and = x + y - 2 * x * y }
         attribute p: odd  and top { step a [p = 0.1..0.9], step b [p = 0.9] }",
    );
    let answer = ask(&parity, "p");
    assert_eq!(answer.range, None);
    assert!(answer.notes[0].contains("not monotone"));
}

#[test]
fn sensitivity_ranks_the_ranges_by_how_far_they_move_the_answer() {
    let folder = Folder::with(&[("m.atl", SHOP)]);
    let answer = folder
        .atl(&words("eval m.atl sensitivity(risk(prob)) --format json"))
        .json();
    let wanted = json!([
        { "value": 225, "range": [25, 250], "node": "top", "attribute": "loss" },
        { "value": 200, "range": [50, 250], "node": "a", "attribute": "prob" },
        { "value": 150, "range": [100, 250], "node": "lock", "attribute": "prob" },
    ]);
    assert_eq!(answer["results"][0]["rows"], wanted);
    let table = folder
        .atl(&words("eval m.atl sensitivity(prob) --format csv"))
        .ok();
    assert!(table.contains(",0.05,0.25,prob\n"), "{table}");
    assert_eq!(
        folder.atl(&words("eval m.atl sensitivity(count())")).status,
        1
    );
}

#[test]
fn exports_keep_ranges_or_say_that_they_do_not() {
    let folder = Folder::with(&[("m.atl", SHOP)]);
    let exported = folder.atl(&words("export m.atl --to json")).json();
    assert_eq!(
        exported["nodes"][0]["ranges"]["cost"],
        json!({ "low": 100, "likely": 200, "high": 350 })
    );
    assert!(
        folder
            .atl(&words("export m.atl --to open-psa"))
            .err
            .contains("has no ranges")
    );
}

/// A random model with `?` for each of its uncertain values, and the ends of those.
fn uncertain_model(dice: &mut Dice) -> (String, Vec<[f64; 2]>) {
    let mut text =
        "attribute cost: min_cost  attribute time: min_time  attribute prob: max_probability
        attribute stake = cost / prob  impact loss: number\n"
            .to_owned();
    let mut ends = Vec::new();
    let mut value = |dice: &mut Dice, scale: f64| {
        let low = dice.roll(3) as f64 / scale;
        if ends.len() == 5 || !dice.one_in(3) {
            return (low + 1.0 / scale).to_string();
        }
        ends.push([low, low + (1 + dice.roll(2)) as f64 / scale]);
        "?".to_owned()
    };
    text += &format!("goal g0 [loss = {}]\n", value(dice, 1.0));
    text += &format!("defence lock [prob = {}]\n", value(dice, 4.0));
    text += "defence audit { s0 [prob *= 0.5, cost += 1] }\n";
    for step in 0..4 {
        let [cost, time, prob] = [1.0, 1.0, 4.0].map(|scale| value(dice, scale));
        text += &format!("step s{step} [cost = {cost}, time = {time}, prob = {prob}]\n");
    }
    for gate in 0..4 {
        let keyword = dice.pick(&["or", "and", "or", "sand"]);
        let next = if gate < 3 {
            format!("g{}", gate + 1)
        } else {
            "s3".to_owned()
        };
        let counter = if dice.one_in(4) { "counter lock" } else { "" };
        text += &format!(
            "{keyword} g{gate} {{ s{} {next} {counter} }}\n",
            dice.roll(3)
        );
    }
    (text, ends)
}

fn filled(text: &str, values: impl Iterator<Item = String>) -> String {
    values.fold(text.to_owned(), |text, value| text.replacen('?', &value, 1))
}

#[test]
fn the_range_of_an_answer_is_that_of_the_answers_at_all_corners() {
    for_all(60, |dice| {
        let (text, ends) = uncertain_model(dice);
        let ranged = filled(
            &text,
            ends.iter().map(|[low, high]| format!("{low}..{high}")),
        );
        let Ok(ranged) = atl::Model::parse("m", &ranged) else {
            return;
        };
        let corners: Vec<atl::Model> = (0..1 << ends.len())
            .map(|corner: usize| {
                let values = ends
                    .iter()
                    .enumerate()
                    .map(|(bit, ends)| ends[corner >> bit & 1].to_string());
                model(filled(&text, values))
            })
            .collect();
        for (query, without_attack) in [
            ("cost", f64::INFINITY),
            ("time without lock", f64::INFINITY),
            ("prob", 0.0),
            ("stake", f64::INFINITY),
            ("probability(prob)", 0.0),
            ("defend(cost)", 0.0),
            ("risk(prob)", 0.0),
        ] {
            let compared = |value: &Option<atl::Value>| number(value).unwrap_or(without_attack);
            let mut values: Vec<f64> = corners
                .iter()
                .map(|corner| compared(&ask(corner, query).value))
                .collect();
            values.sort_by(f64::total_cmp);
            let answer = ask(&ranged, query);
            let [low, high] = answer
                .range
                .unwrap_or([answer.value.clone(), answer.value])
                .map(|end| compared(&end));
            assert!(
                same(Some(low), values.first().copied()),
                "{query}: {low}, {values:?}\n{text}"
            );
            assert!(
                same(Some(high), values.last().copied()),
                "{query}: {high}, {values:?}\n{text}"
            );
        }
    });
}
