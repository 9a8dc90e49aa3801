//! The commands' contracts: streams, exit statuses and the shapes of their output.

use std::io::Read;
use std::process::Stdio;

use serde_json::json;

use crate::support::{ATL, Folder, Run, words};

const MODEL: &str = r#"
attribute cost: min_cost [unit = "EUR"]
attribute time: min_time
or top {
  sand { step a "=SUM(A1), \"x\"" [cost = 1, time = 20], step b "-b" [cost = 2, time = 30] }
  and { step c [cost = inf, time = 5], counter defence d [cost = 7] }
}
assert cost > 100
"#;

fn folder() -> Folder {
    Folder::with(&[("m.atl", MODEL)])
}

#[test]
fn exit_statuses_tell_the_kinds_of_failure_apart() {
    let folder = folder();
    let cases: [(&[&str], i32); 10] = [
        (&["eval", "m.atl", "cost", "blocked", "a"], 2),
        (&["eval", "m.atl"], 0),
        (&["check", "m.atl"], 1),
        (&["eval", "m.atl", "nothing"], 1),
        (&["eval", "absent.atl"], 2),
        (&["eval", "."], 2),
        (&["eval", "m.atl", "--timeout", "soon"], 2),
        (&["explain", "sand-cylce"], 2),
        (&["export", "m.atl", "--to", "svg", "-o", "absent/m.svg"], 2),
        (&["eval", "m.atl", "top(1e9, cost)"], 3),
    ];
    for (arguments, status) in cases {
        assert_eq!(folder.atl(arguments).status, status, "{arguments:?}");
    }
}

#[test]
fn json_has_one_result_for_each_query_in_order() {
    let queries = [
        "time",
        "cost blocked a",
        "cost of c",
        "nothing",
        "count()",
        "pareto(cost, time) without d",
        "defend(cost)",
        "harden(time, cost)",
        "importance(time)",
        "attacks()",
    ];
    let run = folder().atl(&[&["eval", "m.atl", "--format", "json"], &queries[..]].concat());
    let ab = json!({ "steps": ["a", "b"], "order": [["a", "b"]] });
    let c = json!({ "steps": ["c"], "order": [] });
    let wanted = [
        json!({ "value": 50, "attack": ab }),
        json!({ "value": null, "attack": null, "reason": "the defence `d` is in place, and `a` is blocked" }),
        json!({ "value": "inf", "attack": c }),
        json!({ "failed": true }),
        json!({ "value": "1" }),
        json!({ "rows": [{ "values": [3, 50], "attack": ab }, { "values": ["inf", 5], "attack": c }] }),
        json!({ "value": 1, "steps": ["a"] }),
        json!({ "rows": [{ "values": [0, 5], "defences": [] }, { "values": [7, 50], "defences": ["d"] }] }),
        json!({ "rows": [{ "step": "a", "value": null }, { "step": "b", "value": null }, { "step": "c", "value": 50 }] }),
        json!({ "rows": [{ "attack": ab }] }),
    ];
    let mut document = run.json();
    for (index, (query, mut wanted)) in queries.into_iter().zip(wanted).enumerate() {
        wanted["query"] = query.into();
        document["results"][index]
            .as_object_mut()
            .unwrap()
            .remove("algorithm");
        assert_eq!(document["results"][index], wanted);
    }
    assert_eq!(run.status, 1);
    assert_eq!(run.err, "");
    assert_eq!(document["diagnostics"][0]["code"], json!("unknown-name"));
}

#[test]
fn csv_keeps_labels_from_becoming_formulas() {
    let wanted = "query,row,value,unit,nodes,labels,order,algorithm\ncost,1,3,EUR,\"a; b\",\"'=SUM(A1), \"\"x\"\"; -b\",a > b,bottom-up\ncost of b,1,2,EUR,b,'-b,,bottom-up\n";
    assert_eq!(
        folder()
            .atl(&["eval", "m.atl", "cost", "cost of b", "--format", "csv"])
            .ok(),
        wanted
    );
}

#[test]
fn eval_that_answers_nothing_says_so_in_every_format() {
    let folder = Folder::with(&[("part.dft", "toplevel T; T or A B; A cost=1; B dmg=2;")]);
    for format in ["human", "csv", "json"] {
        let run = folder.atl(&["eval", "part.dft", "--format", format]);
        let report = if format == "json" { &run.out } else { &run.err };
        assert_eq!(run.status, 0, "{format}: {report}");
        assert!(report.contains("no-answer"), "{format}: {report}");
    }
    let counted = folder.atl(&["eval", "part.dft", "count()"]);
    assert!(!counted.err.contains("no-answer"));
}

#[test]
fn a_dash_reads_standard_input() {
    assert!(
        Folder::new()
            .pipe(&["eval", "-", "cost"], MODEL)
            .ok()
            .starts_with("cost = 3 EUR")
    );
}

#[test]
fn colour_is_off_in_a_pipe_unless_it_is_asked_for() {
    let folder = folder();
    for format in ["human", "short"] {
        assert!(
            !folder
                .atl(&["check", "m.atl", "--format", format])
                .err
                .contains('\x1b')
        );
        assert!(
            folder
                .atl(&["check", "m.atl", "--format", format, "--color", "always"])
                .err
                .contains('\x1b')
        );
    }
}

#[test]
fn a_closed_pipe_ends_an_endless_listing_quietly() {
    let choices: String = (0..80)
        .map(|index| format!("or {{ step a{index}, step b{index} }}\n"))
        .collect();
    let folder = Folder::with(&[("m.atl", &format!("and top {{ {choices} }}"))]);
    for format in ["human", "json", "csv"] {
        let mut child = folder
            .command(ATL, &["eval", "m.atl", "attacks()", "--format", format])
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        child
            .stdout
            .take()
            .unwrap()
            .read_exact(&mut [0; 2000])
            .unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!(output.status.code(), Some(0));
        assert_eq!(output.stderr[..], b""[..]);
    }
}

#[test]
fn imports_are_relative_and_read_once_and_keep_their_goal_and_assertions_to_themselves() {
    let folder = Folder::with(&[
        (
            "my models/m.atl",
            "import \"lib/a.atl\" import \"lib/../lib/b.atl\" or top { x, y }",
        ),
        (
            "my models/lib/a.atl",
            "import \"b.atl\" step x [cost = 2] or spare { step z } goal spare assert cost > 99",
        ),
        (
            "my models/lib/b.atl",
            "import \"a.atl\" attribute cost: min_cost step y [cost = 1]",
        ),
    ]);
    assert_eq!(
        folder.atl(&["check", "my models/m.atl"]).err,
        "checked 1 file: no errors\n"
    );
    assert!(
        folder
            .atl(&["eval", "my models/m.atl"])
            .ok()
            .starts_with("cost = 1")
    );
}

#[test]
fn init_writes_a_sound_model_and_never_overwrites() {
    let folder = Folder::new();
    folder.atl(&["init"]).ok();
    folder
        .atl(&["check", "--deny", "warnings", "model.atl"])
        .ok();
    folder.write("model.atl", "mine");
    assert_eq!(folder.atl(&["init"]).status, 2);
    assert_eq!(folder.read("model.atl"), "mine");
}

#[test]
fn each_template_is_clean_and_has_a_risk_register() {
    let folder = Folder::new();
    for template in ["vehicle", "company", "network"] {
        let text = folder.atl(&["init", "--template", template, "-"]).ok();
        folder
            .pipe(&["check", "--deny", "warnings", "-"], &text)
            .ok();
        assert!(folder.pipe(&["eval", "-"], &text).ok().contains("risk("));
    }
}

#[test]
fn help_has_examples_and_completions_know_the_commands() {
    for command in [
        "init",
        "check",
        "eval",
        "repl",
        "fmt",
        "import",
        "export",
        "report",
        "explain",
        "completions",
    ] {
        let folder = Folder::new();
        let help = folder.atl(&[command, "--help"]).ok();
        assert!(help.contains("Example"), "{command}");
        for shell in ["bash", "zsh", "fish"] {
            assert!(folder.atl(&["completions", shell]).ok().contains(command));
        }
    }
}

#[test]
fn sarif_locates_each_result() {
    let folder = Folder::with(&[("my model.atl", MODEL)]);
    let log = folder
        .atl(&["check", "my model.atl", "--format", "sarif"])
        .json();
    let result = &log["runs"][0]["results"][0];
    let location = &result["locations"][0]["physicalLocation"];
    assert_eq!(
        json!([
            result["ruleId"],
            location["artifactLocation"]["uri"],
            location["region"]["startLine"]
        ]),
        json!(["assertion-failed", "my%20model.atl", 8])
    );
}

#[test]
#[ignore = "needs Python's jsonschema, and the SARIF schema's path in SARIF_SCHEMA"]
fn sarif_meets_its_schema() {
    let folder = Folder::with(&[
        ("m.atl", MODEL),
        ("cycle.atl", "sand top { step a, a }"),
        ("warned.atl", "or top { step a, a }"),
        ("clean.atl", "step a"),
    ]);
    let validate = "import json, sys, jsonschema; jsonschema.validate(json.load(sys.stdin), json.load(open(sys.argv[1])))";
    let schema = std::env::var("SARIF_SCHEMA").unwrap();
    let validated = |log: &str| {
        let validator = folder.command("/usr/bin/python3", &["-c", validate, &schema]);
        Run::of(validator, log.as_bytes())
    };
    for files in ["clean.atl", "m.atl cycle.atl warned.atl absent.atl"] {
        let run = folder.atl(&words(&format!("check --format sarif {files}")));
        validated(&run.out).ok();
    }
    assert_ne!(validated(r#"{"version": "2.1.0", "runs": [{}]}"#).status, 0);
}

#[test]
fn an_order_is_written_without_ambiguity() {
    for (gates, wanted) in [
        ("and { sand { a, b }, c }", "(a → b), c"),
        ("sand { a, and { b, sand { c, d } } }", "a → (b, (c → d))"),
        (
            "and { sand { a, c }, sand { b, c }, sand { b, d } }",
            "(a → c), (b → c), (b → d)",
        ),
    ] {
        let model = format!("step a step b step c step d\nor top {{ {gates} }}\ngoal top");
        let out = Folder::new().pipe(&["eval", "-", "attacks()"], model).out;
        assert!(out.contains(&format!("  {wanted}\n")), "{out}");
    }
}

#[test]
fn the_medium_format_has_the_labels_and_the_help_but_no_source_text() {
    let run = Folder::new().pipe(
        &words("check - --format medium"),
        "or top {\n  step bribe\n  brbe\n}",
    );
    let lines: Vec<&str> = run.err.lines().collect();
    assert!(
        lines[0].starts_with("<stdin>:3:3: error[unknown-name]"),
        "{}",
        run.err
    );
    assert!(
        lines.contains(&" = help: did you mean `bribe`?") && !run.err.contains('│'),
        "{}",
        run.err
    );
}

#[test]
fn numbers_are_rounded_for_people_but_never_across_a_threshold() {
    let model = "attribute cost: min_cost [unit = \"EUR\"] step a [cost = 216277.00028] assert cost <= 216277";
    let run = |line: &str| Folder::new().pipe(&words(line), model);
    assert!(run("eval - cost").ok().starts_with("cost = 216,277 EUR"));
    assert!(
        run("eval - cost --digits 12")
            .ok()
            .starts_with("cost = 216,277.00028 EUR")
    );
    assert!(
        run("eval - cost --format csv")
            .ok()
            .contains(",216277.00028,")
    );
    assert!(run("check -").err.contains("is 216,277.00028 EUR"));
}

#[test]
fn the_library_gives_what_a_cancelled_or_stopped_query_had_found() {
    let text = format!(
        "attribute p: max_probability [default = 0.5] {}",
        crate::answers::estimates::majority_vote()
    );
    let mut options = atl::Options::default();
    options.timeout = std::time::Duration::ZERO;
    let stopped = crate::support::model(text)
        .query_with("probability(p)", &options)
        .unwrap_err();
    let best = stopped.best_so_far().unwrap();
    assert!(
        (best.value.as_ref().unwrap().as_number().unwrap() - 0.5).abs()
            <= 3.0 * best.error.unwrap()
    );
}
