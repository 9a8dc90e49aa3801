//! Search against the other exact methods, on models too large for the oracle, where its bounds do real work.

use serde_json::Value;

use crate::oracle::close;
use crate::support::shapes::{Costs, SHAPES, Shape, model};
use crate::support::{Folder, generators, words};

/// The numbers of each answer: its one value, or those of its rows.
fn numbers(text: &str, queries: &[&str], algorithm: &[&str]) -> Vec<Vec<f64>> {
    let arguments = [&["eval", "m.atl", "--format", "json"], queries, algorithm].concat();
    let run = Folder::with(&[("m.atl", text)]).atl(&arguments);
    assert_eq!(run.status, 0, "{}", run.out);
    let mut answers = Vec::new();
    for result in run.json()["results"].as_array().unwrap() {
        let mut values = vec![&result["value"]];
        for row in result["rows"].as_array().into_iter().flatten() {
            values.push(&row["value"]);
            values.extend(row["values"].as_array().into_iter().flatten());
        }
        answers.push(values.into_iter().filter_map(Value::as_f64).collect());
    }
    answers
}

fn assert_search_agrees(text: &str, queries: &[&str], other: &str) {
    let found = numbers(text, queries, &["--algorithm", "search"]);
    let wanted = numbers(text, queries, &["--algorithm", other]);
    assert!(!wanted[0].is_empty(), "{text}");
    for ((query, found), wanted) in queries.iter().zip(found).zip(wanted) {
        let agrees =
            found.len() == wanted.len() && found.iter().zip(&wanted).all(|(&a, &b)| close(a, b));
        assert!(
            agrees,
            "{query}: {found:?}, but {wanted:?} by {other}\n{text}"
        );
    }
}

#[test]
fn search_agrees_with_diagrams_on_every_shape_and_range_of_costs() {
    let queries = [
        "prob",
        "cost",
        "defend(cost)",
        "top(4, cost)",
        "cost where prob > 1e-4",
        "cost where steps <= 9",
        "effort",
    ];
    for (seed, shape) in (0..).zip(SHAPES) {
        for costs in [Costs::Whole, Costs::Equal, Costs::Wide] {
            let text = model(shape, 50, costs, seed) + "attribute effort = cost + 2.5 * steps\n";
            assert_search_agrees(&text, &queries, "diagram");
        }
    }
}

#[test]
fn search_agrees_with_a_listing_under_deadlines() {
    let queries = [
        "pareto(cost, time)",
        "pareto(time, prob)",
        "top(3, cost) where time <= 150",
        "effort",
        "cost where effort < 900",
    ];
    for seed in 0..6 {
        let text = model(Shape::Campaign, 100, Costs::Whole, seed)
            + "attribute effort = cost + 3 * time\n";
        assert_search_agrees(&text, &queries, "enumeration");
    }
}

#[test]
fn each_purchase_of_a_long_front_leaves_what_it_says() {
    let folder = Folder::with(&[("m.atl", &model(Shape::Campaign, 200, Costs::Whole, 1))]);
    let document = folder
        .atl(&["eval", "m.atl", "harden(cost, price)", "--format", "json"])
        .json();
    let rows = document["results"][0]["rows"].as_array().unwrap();
    assert!(rows.len() > 3);
    for row in rows {
        let bought = row["defences"].as_array().unwrap();
        let all = (1..=200 / 18).map(|number| format!("n{number}"));
        let others: Vec<String> = all
            .filter(|name| !bought.contains(&name.as_str().into()))
            .collect();
        let query = if others.is_empty() {
            "cost".to_owned()
        } else {
            format!("cost without {}", others.join(", "))
        };
        let alone = folder
            .atl(&["eval", "m.atl", &query, "--format", "json"])
            .json();
        assert_eq!(alone["results"][0]["value"], row["values"][1], "{query}");
    }
}

#[test]
fn at_a_limit_the_best_attack_comes_with_a_bound() {
    let text = generators::tangle(400) + "step extra [time = 5000]\n";
    let goal = text
        .lines()
        .rev()
        .nth(1)
        .and_then(|line| line.split(' ').nth(1))
        .unwrap();
    let folder = Folder::with(&[("m.atl", &format!("{text}and top {{ {goal}, extra }}\n"))]);
    let run = folder.atl(&words("eval m.atl time --timeout 300ms --format json"));
    let so_far = &run.json()["results"][0]["best_so_far"];
    let (bound, value) = (
        so_far["bound"].as_f64().unwrap(),
        so_far["value"].as_f64().unwrap(),
    );
    assert_eq!(run.status, 3);
    assert!(5000.0 < bound && bound < value, "{bound}, {value}");
}

#[test]
fn a_given_node_meets_a_need_for_every_attack() {
    let text = "attribute cost: min_cost\nstep a [cost = 1]\nstep b [cost = 2]\nstep c [cost = 3]\n\
        step done [cost = 1]\nstep dear [cost = 50]\nattribute time: min_time [default = 1]\n\
        sand top { or { done, dear }, or { a, b, c } }\n";
    let found = numbers(
        text,
        &["top(3, cost) given done where time < 9"],
        &["--algorithm", "search"],
    );
    assert_eq!(found, [[1.0, 2.0, 3.0]]);
}
