//! Search against the other exact methods, on models too large for the oracle, where its bounds do real work.

use serde_json::Value;

use crate::oracle::close;
use crate::support::Folder;
use crate::support::shapes::{Costs, SHAPES, Shape, model};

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
fn search_agrees_with_enumeration_under_deadlines() {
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
fn each_row_of_a_long_harden_front_matches_a_direct_query() {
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
fn search_handles_an_or_that_a_given_node_satisfies() {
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
