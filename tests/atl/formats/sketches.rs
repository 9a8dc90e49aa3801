//! Outlines, Mermaid, PlantUML and Deciduous, as people write them.

use atl::Model;

use crate::support::{Folder, ask, files, read, shown, words};

#[track_caller]
fn sketch(name: &str, text: impl AsRef<[u8]>) -> Model {
    Model::parse(name, text).unwrap_or_else(|error| panic!("{error}"))
}

fn fixture(name: &str) -> String {
    read(format!("tests/fixtures/sketches/{name}"))
}

/// The attacks as `a b; c`, sorted.
pub fn attacks(model: &Model, clauses: &str) -> String {
    let mut all = Vec::new();
    for row in ask(model, &format!("attacks() {clauses}")).rows {
        let mut steps = row.attack.unwrap().steps;
        steps.sort();
        all.push(steps.join(" "));
    }
    all.sort();
    all.join("; ")
}

/// The code and the line of the first error.
#[track_caller]
fn refused(name: &str, text: &str) -> (&'static str, usize) {
    let error = Model::parse(name, text).unwrap_err();
    let first = error
        .diagnostics()
        .iter()
        .find(|one| one.severity() == atl::Severity::Error)
        .unwrap();
    (first.code(), first.labels()[0].line())
}

const DEPOT: &str = "bribe_a_driver open_the_gate; copy_a_key open_the_gate; hijack_it_on_the_road";

#[test]
fn each_tree_of_a_markdown_file_is_a_goal() {
    let model = sketch("m.md", fixture("depot.md"));
    assert_eq!(attacks(&model, "of steal_a_truck"), DEPOT);
    assert_eq!(attacks(&model, "of routes"), "badge print; tap");
    assert_eq!(shown(&model, "cost of steal_a_truck"), "50");
    assert_eq!(shown(&model, "cost of steal_a_truck with @defence"), "5000");
    assert_eq!(
        shown(&model, "count() of steal_a_truck blocked @T1078"),
        "2"
    );
}

#[test]
fn one_note_counts_what_was_assumed() {
    let model = sketch("m.md", fixture("depot.md"));
    let [note] = model.warnings() else {
        panic!("{:?}", model.warnings());
    };
    for count in [
        "2 unmarked gates",
        "1 defence as planned",
        "1 `...` node",
        "4 lines outside the trees",
    ] {
        assert!(note.message().contains(count), "{}", note.message());
    }
}

#[test]
fn each_format_gives_its_attacks() {
    for (name, expected) in [
        ("depot.txt", DEPOT),
        ("depot.puml", "bribe gate; copy gate; hijack"),
        ("depot.mmd", "bribe gate; copy gate; hijack"),
        ("depot.yaml", "bribe copy fence; cut fence"),
    ] {
        assert_eq!(
            attacks(&sketch(name, fixture(name)), ""),
            expected,
            "{name}"
        );
    }
}

#[test]
fn every_way_to_nest_gives_the_same_tree() {
    for text in [
        "- Top\n  - Both (AND)\n    - One\n    - Two\n  - Three\n",
        "Top\n\t[AND] Both\n\t\tOne\n\t\tTwo\n\tThree\n",
        "Top\n+-- AND: Both\n|   +-- One\n|   +-- Two\n+-- Three\n",
        "Top\n|-- Both\n|   `-- and\n|       |-- One\n|       `-- Two\n`-- Three\n",
        "1 Top\n1.1 Both (and)\n1.1.1 One\n1.1.2 Two\n1.2 Three\n",
        "# Top\n\n* **Both** (AND)\n    1. [One](one.md)\n    2. _Two_\n* Three\n",
        "– Top\n  – Both (AND)\n    • One\n    • Two\n  – Three\n",
    ] {
        assert_eq!(
            attacks(&sketch("m.txt", text), ""),
            "One Two; Three",
            "{text}"
        );
    }
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    let utf16 = |text: &str| -> Vec<u8> {
        format!("\u{feff}{text}")
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect()
    };
    for path in files("tests/fixtures/sketches", "") {
        let name = path.file_name().unwrap().to_str().unwrap();
        let text = read(&path);
        let folder = Folder::with(&[(name, &text)]);
        let expected = folder.atl(&["import", name]).ok();
        for bytes in [
            text.replace('\n', "\r\n").into_bytes(),
            text.replace('\n', "\r").into_bytes(),
            format!("\u{feff}{text}").into_bytes(),
            utf16(&text),
        ] {
            folder.write(name, bytes);
            assert_eq!(folder.atl(&["import", name]).ok(), expected, "{name}");
        }
    }
}

#[test]
fn tabs_and_no_break_spaces_are_spaces() {
    for name in ["depot.puml", "depot.yaml", "depot.mmd", "depot.txt"] {
        let text = fixture(name);
        let expected = attacks(&sketch(name, &text), "");
        for typed in [
            text.replace(' ', "\u{a0}"),
            text.replace("    ", "\t"),
            text.replace("  ", "\t"),
        ] {
            assert_eq!(attacks(&sketch(name, &typed), ""), expected, "{typed}");
        }
    }
}

#[test]
fn a_mitigation_that_is_itself_not_implemented_is_planned() {
    let text = fixture("depot.yaml").replace("    implemented", "  implemented");
    assert_eq!(
        attacks(&sketch("m.yaml", text), ""),
        "bribe copy fence; cut fence"
    );
}

#[test]
fn typographic_quotes_and_other_scripts_are_read() {
    let chart = sketch(
        "m.mmd",
        "graph TD\n 目标[“偷车 (AND)”] –> a[“钥匙”] & b[Ворота]",
    );
    assert_eq!(attacks(&chart, ""), "a b");
    let outline = sketch("m.md", "- 偷车\n  - 钥匙\n  - 大门\n  - مفتاح\n");
    assert_eq!(shown(&outline, "count()"), "3");
}

#[test]
fn the_word_and_inside_a_label_does_not_make_a_gate() {
    let model = sketch("m.md", "- Break in and leave\n  - And then run\n  - Hide\n");
    assert_eq!(shown(&model, "count()"), "2");
}

#[test]
fn what_could_mean_two_things_is_refused_at_its_line() {
    for (name, text, expected) in [
        (
            "m.md",
            "# T\n\n- Top\n  - One (AND)\n  - Two\n",
            ("ambiguous", 4),
        ),
        (
            "m.md",
            "- Top (AND)\n  - OR: One\n  - Two\n",
            ("ambiguous", 2),
        ),
        (
            "m.mmd",
            "graph TD\na -->|AND| b\na -->|OR| c\n",
            ("ambiguous", 2),
        ),
        ("m.mmd", "graph TD\na --> b\nb --> a\n", ("gate-cycle", 2)),
        (
            "m.md",
            "# T\n\n```mermaid\ngraph TD\na --> b[open\n```\n",
            ("syntax", 5),
        ),
        (
            "m.yaml",
            "attacks:\n- a: A\n  from:\n  - typo\ngoals:\n- g: G\n  from:\n  - a\n",
            ("unknown-name", 4),
        ),
    ] {
        assert_eq!(refused(name, text), expected, "{text}");
    }
}

#[test]
fn a_skipped_mark_or_tree_gets_a_warning() {
    let siblings = "graph TD\ng --> a & b\na ---|AND| b\n";
    assert_eq!(refused("m.mmd", siblings), ("ambiguous", 3));
    assert_eq!(
        refused("m.md", "# In (AND)\n## Key\n- Copy\n## Door\n- Push\n"),
        ("ambiguous", 1)
    );

    let textbook = "Goal: Open\nAND 1. Get in\n    OR 1. Window\n       2. Door\n    2. Crack\n";
    assert_eq!(
        attacks(&sketch("m.md", textbook), ""),
        "Crack Door; Crack Window"
    );
    let stereotype = "@startuml\nrectangle \"Steal\" as g <<AND>>\ng --> a\ng --> b\n@enduml\n";
    assert_eq!(attacks(&sketch("m.puml", stereotype), ""), "a b");

    let chart = "```mermaid\ngraph TD\na --> b\n```\n";
    for (text, line) in [
        (
            "# Top\n\nAll of these are needed:\n\n- One\n- Two\n".to_owned(),
            3,
        ),
        ("- Top [ALL]\n  - One\n  - Two\n".to_owned(), 1),
        (
            "- Top\n  - Key\n    - Copy\n  - Both (AND)\n    - Key\n    - Door\n".to_owned(),
            5,
        ),
        (format!("{chart}\n- Top (AND)\n  - One\n  - Two\n"), 6),
        (format!("{chart}\n## Data flow\n{chart}"), 8),
    ] {
        let model = sketch("m.md", &text);
        let warning = model
            .warnings()
            .iter()
            .find(|warning| warning.code() == "ambiguous");
        assert_eq!(
            warning.map(|warning| warning.labels()[0].line()),
            Some(line),
            "{text}"
        );
    }
}

#[test]
fn options_take_the_other_reading() {
    let folder = Folder::with(&[
        ("siblings.md", "- Top\n  - One (AND)\n  - Two\n  - Three\n"),
        (
            "twice.md",
            "- Top (AND)\n  - Left\n    - Key\n  - Right\n    - Key\n",
        ),
        ("up.mmd", "graph BT\na --> top\nb --> top\nc --> top\n"),
        ("chart.atl", "graph TD\ntop --> a & b\n"),
    ]);
    for (line, expected) in [
        ("eval siblings.md count() --marks siblings", "count() = 2"),
        ("eval twice.md steps", "steps = 1"),
        ("eval twice.md steps --repeats distinct", "steps = 2"),
        ("eval up.mmd count() --edges up", "count() = 3"),
        ("eval chart.atl count() --from mermaid", "count() = 2"),
    ] {
        assert!(
            folder.atl(&words(line)).ok().starts_with(expected),
            "{line}"
        );
    }
    assert!(folder.atl(&["check", "up.mmd"]).err.contains("--edges up"));
    assert!(
        folder
            .atl(&["check", "chart.atl"])
            .err
            .contains("looks like a Mermaid")
    );
}

#[test]
fn a_format_that_is_not_read_gets_one_error() {
    for (name, text) in [
        ("m.dot", "digraph g {\n a -> b;\n}\n"),
        ("m.json", "{\"a\": [1]}"),
        ("m.yaml", "jobs:\n  build: 1\n"),
        ("m.drawio", "<mxfile><diagram/></mxfile>"),
    ] {
        let error = Model::parse(name, text).unwrap_err();
        let codes: Vec<&str> = error
            .diagnostics()
            .iter()
            .map(atl::Diagnostic::code)
            .collect();
        assert_eq!(codes, ["unsupported"], "{name}");
    }
}

#[test]
fn atl_is_recognised_under_any_extension() {
    for name in ["m.md", "m.mmd", "m.yaml", "m.puml", "m.dot", "m.json"] {
        let model = sketch(
            name,
            "/*\n# Notes\n- a\n  - b\n*/\nor graph { step TD, step from }",
        );
        assert_eq!(attacks(&model, ""), "TD; from", "{name}");
    }
}

#[test]
fn no_depth_overflows_the_stack() {
    let depth = 20_000;
    let lines = |line: &dyn Fn(usize) -> String| (0..depth).map(line).collect::<String>();
    let chain = lines(&|n| format!("n{n} --> n{}\n", n + 1));
    let frames =
        lines(&|n| format!("subgraph s{n}\n")) + "a --> b\n" + &lines(&|_| "end\n".to_owned());
    let causes = lines(&|n| format!("- a{}: A\n  from:\n  - a{n}\n", n + 1));
    let outline: String = (0..1500)
        .map(|n| format!("{}- Level {n}\n", "\t".repeat(n)))
        .collect();
    for (name, text) in [
        ("m.mmd", format!("graph TD\n{chain}")),
        ("m.mmd", format!("graph TD\n{frames}")),
        ("m.puml", format!("@startuml\nagent n0\n{chain}@enduml\n")),
        (
            "m.yaml",
            format!(
                "attacks:\n- a0: A\n  from:\n  - reality\n{causes}goals:\n- g: G\n  from:\n  - a{depth}\n"
            ),
        ),
        ("m.md", outline),
    ] {
        assert_eq!(shown(&sketch(name, text), "count()"), "1", "{name}");
    }
    assert!(Model::parse("m.yaml", format!("attacks:\n- from: {}", "[".repeat(depth))).is_err());
}

#[test]
fn aliases_do_not_multiply() {
    let mut text = "x0: &x0 [reality, reality]\n".to_owned();
    for n in 1..60 {
        text += &format!("x{n}: &x{n} [*x{0}, *x{0}]\n", n - 1);
    }
    text += "goals:\n- g: G\n  from: *x59\n";
    assert!(Model::parse("m.yaml", text).is_err());
}

#[test]
fn a_model_without_attributes_is_counted_and_measured_in_steps() {
    let folder = Folder::with(&[("m.txt", &fixture("depot.txt"))]);
    let results = folder.atl(&["eval", "m.txt", "--format", "json"]).json()["results"].clone();
    let answers: Vec<String> = results
        .as_array()
        .unwrap()
        .iter()
        .map(|result| format!("{} {}", result["query"], result["value"]))
        .collect();
    assert_eq!(
        answers,
        [r#""count()" "3""#, r#""steps" 1"#, r#""defend(steps)" 2"#]
    );

    let chokepoints = folder
        .atl(&["eval", "m.txt", "chokepoints()", "--format", "json"])
        .json();
    let first = serde_json::json!({"value": "2", "share": 0.666666666667, "step": "open_the_gate"});
    assert_eq!(chokepoints["results"][0]["rows"][0], first);
}

#[test]
fn an_import_is_a_formatted_model_with_the_same_answers() {
    for path in files("tests/fixtures/sketches", "") {
        let folder = Folder::new();
        let original = path.to_str().unwrap();
        folder.atl(&["import", original, "-o", "m.atl"]).ok();
        folder.atl(&["fmt", "--check", "m.atl"]).ok();
        let listed = |file: &str| folder.atl(&["eval", file, "attacks()"]).ok();
        assert_eq!(listed("m.atl"), listed(original));
    }
}
