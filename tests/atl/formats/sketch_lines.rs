//! Every line of a sketch is read as it was meant, or else draws a warning.

use atl::{Model, Severity};

use crate::formats::sketches::attacks;
use crate::support::{Folder, shown};

#[track_caller]
fn sketch(name: &str, text: &str) -> Model {
    Model::parse(name, text).unwrap_or_else(|error| panic!("{error}"))
}

fn warned_lines(model: &Model) -> Vec<usize> {
    let warnings = model
        .warnings()
        .iter()
        .filter(|one| one.severity() == Severity::Warning);
    warnings.map(|warning| warning.labels()[0].line()).collect()
}

#[test]
fn an_aside_does_not_split_the_tree_and_gets_a_warning() {
    for aside in [
        "<!-- later -->",
        "  <!-- later -->",
        "  ```\n  rm -rf\n  ```",
        "\n  | a | b |\n  |---|---|\n  | 1 | 2 |\n",
        "# TODO",
    ] {
        let text = format!("- Top (AND)\n  - One\n{aside}\n  - Two\n");
        let model = sketch("m.md", &text);
        assert_eq!(attacks(&model, ""), "One Two", "{text}");
        assert_eq!(warned_lines(&model).len(), 1, "{text}");
    }
    let model = sketch("m.txt", "Top\n  One\n  # TODO\n  Two\n");
    assert_eq!(
        (attacks(&model, "").as_str(), warned_lines(&model)),
        ("One; Two", vec![3])
    );
}

#[test]
fn a_lone_mark_between_siblings_is_their_gate_or_an_error() {
    for text in [
        "- Top\n  - One\n  - AND\n  - Two\n",
        "- Top\n  - One\n  AND\n  - Two\n",
        "Top\n  One\n  AND\n  Two\n",
    ] {
        assert_eq!(attacks(&sketch("m.txt", text), ""), "One Two", "{text}");
    }
    assert!(Model::parse("m.md", "- Top\n  - One\n  - AND\n  - Two\n  - Three\n").is_err());
}

#[test]
fn remarks_become_descriptions_and_controls_become_defences() {
    let text = "- Top\n  - Bribe\n    - Likelihood: high\n    - Prevention: Vetting\n  - Pick\n    - Detection: Alarm\n";
    let model = sketch("m.md", text);
    assert_eq!(attacks(&model, ""), "Bribe; Pick");
    assert_eq!(shown(&model, "count() with @defence"), "0");
    let imported = Folder::with(&[("m.md", text)])
        .atl(&["import", "m.md"])
        .ok();
    assert!(imported.contains("/// Likelihood: high"), "{imported}");

    let chart = sketch(
        "m.mmd",
        "graph TD\ntop --> a & b\na --> lock:::mitigation\n",
    );
    assert_eq!(attacks(&chart, ""), "a; b");
    assert_eq!(attacks(&chart, "with lock"), "b");
}

#[test]
fn what_is_struck_out_or_does_not_apply_is_left_out_with_a_warning() {
    for item in ["~~Two~~", "Two (N/A)", "<del>Two</del>", "N/A: Two"] {
        let model = sketch("m.md", &format!("- Top\n  - One\n  - {item}\n"));
        assert_eq!(
            (attacks(&model, "").as_str(), warned_lines(&model)),
            ("One", vec![3]),
            "{item}"
        );
    }
}

#[test]
fn a_guess_or_an_unread_block_gets_a_warning_at_its_line() {
    let tree = "- Top\n  - One\n  - Two\n";
    for (name, text, line) in [
        (
            "m.md",
            "- Top\n  - One\n  - Phish → log on → copy\n".to_owned(),
            3,
        ),
        (
            "m.mmd",
            "graph TD\ntop --> ask\nask -->|yes| a\nask -->|no| b\n".to_owned(),
            3,
        ),
        (
            "m.md",
            format!("{tree}\n## More\n\n```dot\ndigraph {{ a -> b }}\n```\n"),
            7,
        ),
        (
            "m.md",
            format!("{tree}\n## More\n\n```mermaid\nmindmap\n  root\n    a\n```\n"),
            7,
        ),
    ] {
        assert!(warned_lines(&sketch(name, &text)).contains(&line), "{text}");
    }
}

#[test]
fn each_format_is_read_as_its_own_manual_says() {
    assert_eq!(
        attacks(
            &sketch(
                "m.mmd",
                "graph TD\ntop --> direction & b\ndirection --> a\n"
            ),
            ""
        ),
        "a; b"
    );
    let conditional = "@startuml\nagent top\n!if $x\ntop --> a\n!endif\ntop --> b\n@enduml\n";
    assert_eq!(
        Model::parse("m.puml", conditional)
            .unwrap_err()
            .diagnostics()[0]
            .labels()[0]
            .line(),
        3
    );

    let yaml = "shared: &start {from: [reality]}
attacks:
- a: A
  <<: *start
  owner: Operations
- b: B
  from: [reality]
mitigations:
- lock: Lock
  from:
  - a
  - b: ''
    implemented: false
goals:
- g: G
  from: [a, b]
";
    assert_eq!(attacks(&sketch("m.yaml", yaml), ""), "b");
}

#[test]
fn stars_and_underscores_in_an_exported_label_stay_text() {
    let label = "*a* __b__";
    let folder = Folder::with(&[("m.atl", &format!("or top {{ step a \"{label}\", step b }}"))]);
    folder.atl(&["export", "m.atl", "-o", "m.mmd"]).ok();
    assert!(!folder.read("m.mmd").contains("__"));
    assert!(folder.atl(&["import", "m.mmd"]).ok().contains(label));
}

#[test]
fn eval_without_a_query_first_shows_the_tree_or_its_top() {
    let large: String = (0..40)
        .map(|n| format!("  - Way {n}\n    - Left {n}\n    - Right {n}\n"))
        .collect();
    let folder = Folder::with(&[
        ("m.md", "- Top (AND)\n  - One\n  - Two\n"),
        ("large.md", &format!("- Top\n{large}")),
    ]);
    let out = folder.atl(&["eval", "m.md"]).ok();
    assert!(
        out.starts_with("The sketch was read as:\nand Top") && out.contains("└─ step Two"),
        "{out}"
    );
    assert!(
        folder
            .atl(&["eval", "m.md", "count()"])
            .ok()
            .starts_with("count()")
    );
    let top = folder.atl(&["eval", "large.md"]).ok();
    assert!(
        top.contains("[2 parts not shown]") && top.contains("only the top"),
        "{top}"
    );
}
