//! Work that cannot finish ends with the `limit` diagnostic and exit status 3.

use crate::support::{Folder, Run, generators, refusal, words};

fn hard() -> Folder {
    Folder::with(&[("m.atl", &generators::tangle(400))])
}

#[track_caller]
fn assert_limit(run: &Run, words: &str) {
    let report = format!("{}{}", run.out, run.err);
    assert_eq!(run.status, 3, "{report}");
    assert!(report.contains("error[limit]"), "{report}");
    assert!(report.contains(words), "{report}");
}

/// A greedy attack is found before the clock is first checked, so the speed of the machine does not matter.
/// `src/query/tests.rs` tests what a search has found later on, with a fake clock.
#[test]
fn a_timeout_gives_the_best_attack_so_far_but_not_as_the_answer() {
    let run = hard().atl(&words("eval m.atl time --timeout 1ms --format json"));
    let document = run.json();
    let result = &document["results"][0];
    assert_eq!(run.status, 3);
    assert_eq!(document["diagnostics"][0]["code"], "limit");
    assert_eq!(result.get("value"), None);
    assert_eq!(result["best_so_far"]["proven"], false);
    let number = |field: &str| result["best_so_far"][field].as_f64().unwrap();
    assert!(number("bound") < number("value"));
    let steps: Vec<&str> = result["best_so_far"]["attack"]["steps"]
        .as_array()
        .unwrap()
        .iter()
        .map(|step| step.as_str().unwrap())
        .collect();
    assert!(
        hard()
            .atl(&["eval", "m.atl", &format!("succeeds({})", steps.join(","))])
            .ok()
            .contains("= true")
    );
    assert_limit(
        &hard().atl(&["eval", "m.atl", "top(3, time)", "--timeout", "1ms"]),
        "may not be optimal",
    );
}

#[test]
fn every_command_that_reads_a_file_accepts_the_memory_option() {
    let folder = Folder::with(&[("m.atl", &format!("step a\n// {}\n", "x".repeat(100_000)))]);
    for command in ["check", "eval", "fmt", "import", "repl", "report"] {
        assert_limit(
            &folder.atl(&[command, "m.atl", "--memory", "1M"]),
            "`--memory`",
        );
    }
}

#[test]
fn a_diagram_stops_at_the_time_or_memory_limit() {
    assert_limit(
        &hard().atl(&["eval", "m.atl", "count()", "--timeout", "200ms"]),
        "building a decision diagram",
    );
    assert_limit(
        &hard().atl(&["eval", "m.atl", "count()", "--memory", "50M"]),
        "memory limit of 50 MB",
    );
}

#[test]
#[cfg(target_os = "linux")]
fn a_limited_address_space_still_serves_small_models_and_refuses_hard_ones() {
    let folder = Folder::with_examples();
    assert!(
        folder
            .shell(
                "ulimit -v 2000000; atl eval examples/wallet.atl 'count()' --algorithm diagram",
                ""
            )
            .ok()
            .contains("= 3")
    );
    assert_limit(
        &hard().shell("ulimit -v 120000; atl eval m.atl 'count()'", ""),
        "memory limit",
    );
}

#[test]
fn listing_too_many_attacks_is_refused_at_once() {
    let choices: String = (0..40)
        .map(|index| format!("or {{ step a{index}, step b{index} }}\n"))
        .collect();
    let text = format!(
        "domain d: number {{ or = sum, and = min }} attribute x: d [default = 1] and top {{ {choices} }}"
    );
    assert_limit(
        &Folder::new().pipe(&["eval", "-"], text),
        "1099511627776 attacks",
    );
}

#[test]
fn an_oversized_file_and_too_deep_imports_are_refused() {
    let folder = Folder::new();
    std::fs::File::create(folder.path("huge.atl"))
        .unwrap()
        .set_len(1 << 30)
        .unwrap();
    assert_limit(&folder.atl(&["check", "huge.atl"]), "larger than");
    for level in 0..1002 {
        let import = format!("import \"{}.atl\"", level + 1);
        folder.write(format!("{level}.atl"), import);
    }
    assert_limit(&folder.atl(&["check", "0.atl"]), "nested more than 1000");
}

#[test]
fn a_long_list_of_errors_is_truncated() {
    let names: String = (0..5000).map(|index| format!("missing{index}\n")).collect();
    let codes = refusal(format!("or top {{ {names} }}"));
    assert_eq!((codes.len(), codes[100]), (101, "limit"));
}
