//! Probabilities that are estimated, at a limit or on request.

use serde_json::Value;

use crate::support::{Folder, words};

/// Too tangled for a diagram. Majorities treat true and false alike, so over fair coins `vote` has the chance 1/2.
pub fn majority_vote() -> String {
    let mut text = String::from("atleast 101 vote {\n");
    for index in 0..201 {
        let [a, b, c] = [index % 67, 67 + index * 7 % 61, 128 + index * 13 % 71];
        text += &format!("atleast 2 {{ s{a}, s{b}, s{c} }}\n");
    }
    text += "}\n";
    for step in 0..199 {
        text += &format!("step s{step}\n");
    }
    text
}

fn majorities() -> Folder {
    let head = "attribute p: max_probability [default = 0.5]
         attribute days: duration [default = uniform(0, 2)]
         impact loss: number
         goal top [loss = 1e15]
         sand top { step rare [p = 1e-12, days = 3], vote }
         assert probability(p) <= 0.5\n";
    Folder::with(&[("m.atl", &(head.to_owned() + &majority_vote()))])
}

/// One range in twenty misses the truth, and at a time limit the number of trials depends on the machine. Three times
/// the error is missed less than once in a hundred million runs. The engine's own tests count the misses.
#[track_caller]
fn assert_estimates(found: &Value, truth: f64) {
    let value = found["value"].as_f64().unwrap();
    let error = found["error"].as_f64().unwrap();
    assert!((value - truth).abs() <= 3.0 * error, "{found}");
    assert!(0.0 < error && error < truth / 4.0, "{found}");
}

#[test]
fn a_limit_gives_an_estimate_but_not_as_the_answer() {
    let folder = majorities();
    for limit in ["--timeout 100ms", "--memory 50M"] {
        let line = format!("eval m.atl probability(p) risk(p) --format json {limit}");
        let run = folder.atl(&words(&line));
        assert_eq!(run.status, 3, "{}", run.out);
        for (index, truth) in [0.5e-12, 500.0].into_iter().enumerate() {
            let result = &run.json()["results"][index];
            assert_eq!(result["failed"], true);
            assert_eq!(result.get("value"), None);
            assert_eq!(result["best_so_far"]["proven"], false);
            assert_estimates(&result["best_so_far"], truth);
        }
    }
}

#[test]
fn a_duration_at_a_limit_gets_an_estimate_too() {
    let queries = ["probability(days) at 4", "probability(days)"];
    let options = words("--format json --memory 50M --timeout 1s");
    let run = majorities().atl(&[&["eval", "m.atl"], &queries[..], &options].concat());
    assert_eq!(run.status, 3, "{}", run.out);
    assert_estimates(&run.json()["results"][0]["best_so_far"], 0.5);
    assert!(run.out.contains("confidence, is median ≈ "), "{}", run.out);
}

#[test]
fn an_estimate_at_a_limit_satisfies_no_assertion() {
    let run = majorities().atl(&words("check m.atl --timeout 100ms"));
    assert_eq!(run.status, 3, "{}", run.err);
    assert!(run.err.contains("an estimate, with 95%"), "{}", run.err);
}

#[test]
fn simulation_can_be_asked_for_and_follows_its_samples_and_seed() {
    let text = "attribute p: max_probability [default = 0.5]
        impact loss: number
        goal top [loss = 1000]
        and top { or { step a, step b }, or { b, step c } }";
    let folder = Folder::with(&[("m.atl", text)]);
    let ask = |rest: &str| {
        let line = format!("eval m.atl --algorithm simulation --format json {rest}");
        let run = folder.atl(&words(&line));
        assert_eq!(run.status, 0, "{}", run.out);
        run.json()["results"][0].clone()
    };
    let first = ask("probability(p)");
    assert_eq!(first["algorithm"], "simulation");
    assert_estimates(&first, 0.625);
    assert_estimates(&ask("risk(p)"), 625.0);
    assert_eq!(ask("probability(p)"), first);
    assert_ne!(ask("probability(p) --seed 1")["value"], first["value"]);
    let rough = ask("probability(p) --samples 1000");
    assert!(rough["error"].as_f64().unwrap() > 10.0 * first["error"].as_f64().unwrap());
}

#[test]
fn simulation_is_refused_where_an_error_could_not_be_given() {
    let text = "attribute p: max_probability [default = 0.5]
        attribute price: defence_cost
        impact loss: number
        goal top [loss = 1000]
        or top { step a, step b, counter defence lock [price = 1] }";
    let folder = Folder::with(&[("m.atl", text)]);
    for query in [
        "p",
        "count()",
        "birnbaum(p)",
        "harden(probability(p),price)",
        "harden(risk(p),price)",
    ] {
        let run = folder.atl(&["eval", "m.atl", query, "--algorithm", "simulation"]);
        assert_eq!(run.status, 1, "{query}: {}", run.out);
        assert!(run.err.contains("wrong-algorithm"), "{query}: {}", run.err);
    }
}
