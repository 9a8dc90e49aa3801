//! Cycles, and `semantics routes`, on the way in and out.

use atl::Model;

use super::sketches::attacks;
use crate::support::dice::for_all;
use crate::support::{Folder, Run, read, words};

fn run(line: &str, input: &str) -> Run {
    Folder::new().pipe(&words(line), input)
}

fn attacks_in(name: &str, text: &str) -> String {
    attacks(
        &Model::parse(name, text).unwrap_or_else(|error| panic!("{text}{error}")),
        "",
    )
}

#[test]
fn a_flowchart_with_a_cycle_is_read_under_routes() {
    let chart = read("tests/fixtures/cycles/doors.mmd");
    let imported = run("import - --from mermaid", &chart);
    assert!(
        imported
            .err
            .contains("turned on `semantics routes` for 1 cycle"),
        "{}",
        imported.err
    );
    let text = imported.ok();
    assert!(text.starts_with("semantics routes\n"), "{text}");
    assert_eq!(attacks_in("m.atl", &text), "badge stairs; window");
    assert_eq!(run("import - --from atl", &text).ok(), text);
}

#[test]
fn a_cycle_below_nothing_has_its_first_node_as_the_goal() {
    let chart = "graph TD\na --> b\nb --> a\nb --> c\n";
    assert!(
        run("import - --from mermaid", chart)
            .err
            .contains("this node is read as a goal")
    );
    assert_eq!(attacks_in("m.mmd", chart), "c");
}

#[test]
fn a_defence_is_not_bypassed_by_what_it_guards() {
    let chart = "graph TD\ntop --> enter\ntop --> climb\nenter --> lock[Mitigation: Lock]\nlock --> enter\n";
    let model = Model::parse("m.mmd", chart).unwrap();
    assert_eq!(attacks(&model, "with lock"), "climb");
}

#[test]
fn a_cycle_of_defences_is_an_error() {
    let chart = "graph TD\ntop --> a\na --> x[Mitigation: X]\nx --> y[Mitigation: Y]\ny --> x\n";
    assert!(
        run("import - --from mermaid", chart)
            .err
            .contains("gate-cycle")
    );
}

#[test]
fn plantuml_may_have_cycles_too() {
    let diagram = "@startuml\nagent \"Top\" as top\nagent \"A\" as a\nagent \"B\" as b\nagent \"C\" as c\n\
        top --> a\na --> b\nb --> a\nb --> c\n@enduml\n";
    assert_eq!(attacks_in("m.plantuml", diagram), "c");
}

#[test]
fn a_flowchart_keeps_every_way_through_its_cycles() {
    const GATES: usize = 4;
    for_all(100, |dice| {
        let mut chart = "graph TD\ntop --> n0\n".to_owned();
        let mut model = "semantics routes\ngoal n0\n".to_owned();
        for gate in 0..GATES {
            let kind = dice.pick(&["or", "or", "and"]);
            let mut members = vec![format!("s{gate}"), format!("n{}", (gate + 1) % GATES)];
            members.push(format!("n{}", dice.roll(GATES)));
            members.dedup();
            chart += &format!(
                "n{gate}[\"Gate ({})\"] --> {}\n",
                kind.to_uppercase(),
                members.join(" & ")
            );
            model += &format!(
                "step s{gate}\n{kind} n{gate} {{ {} }}\n",
                members.join(", ")
            );
        }
        assert_eq!(
            attacks_in("m.mmd", &chart),
            attacks_in("m.atl", &model),
            "{chart}"
        );
    });
}

#[test]
fn deciduous_has_the_line_only_if_it_has_a_cycle() {
    let file = read("tests/fixtures/cycles/doors.yaml");
    let text = run("import - --from deciduous", &file).ok();
    assert!(text.starts_with("semantics routes\n"), "{text}");
    assert_eq!(attacks_in("m.atl", &text), "badge stairs; window");
    let without = file.replace("- lift\n", "- window\n");
    assert!(
        !run("import - --from deciduous", &without)
            .ok()
            .contains("semantics")
    );
}

#[test]
fn a_format_without_cycles_refuses_one() {
    let plant = read("tests/fixtures/plant.atl");
    for format in ["adtool", "open-psa", "galileo"] {
        let refused = run(&format!("export - --to {format}"), &plant);
        assert_eq!((refused.status, &*refused.out), (1, ""));
        assert!(
            refused.err.contains("cannot hold a cycle") && refused.err.contains("closes the cycle"),
            "{}",
            refused.err
        );
        run(&format!("export - --to {format} --of macro"), &plant).ok();
    }
}

#[test]
fn an_export_warns_only_where_the_order_could_change() {
    let shared = "sand top { sand { step a, step b }, sand { a, step c } }";
    let tree = "sand top { step a, step b }";
    for (format, model, is_warned) in [
        ("adtool", shared, true),
        ("galileo", shared, true),
        ("open-psa", shared, false),
        ("adtool", tree, false),
        ("galileo", tree, false),
    ] {
        let exported = run(
            &format!("export - --to {format}"),
            &format!("semantics routes\n{model}"),
        );
        assert_eq!(
            exported.err.contains("has no `semantics routes`"),
            is_warned,
            "{}",
            exported.err
        );
        exported.ok();
    }
}

#[test]
fn our_mermaid_is_read_back_as_a_tree_and_refused_as_a_network() {
    let plant = read("tests/fixtures/plant.atl");
    let network = run("export - --to mermaid", &plant).ok();
    let refused = run("import - --from mermaid", &network);
    assert!(
        refused.status == 1 && refused.err.contains("picture of a network"),
        "{}",
        refused.err
    );

    for goal in ["controller", "historian"] {
        let tree = run(
            &format!("export - --to mermaid --layout top-down --of {goal}"),
            &plant,
        )
        .ok();
        let model = Model::parse("m.atl", &plant).unwrap();
        let wanted = attacks(&model, &format!("of {goal}")).split(';').count();
        assert_eq!(
            attacks_in("m.mmd", &tree).split(';').count(),
            wanted,
            "{tree}"
        );
    }
    let repeated = "semantics routes\nsand top { sand { step a, step b }, sand { a, step c } }";
    let tree = run("export - --to mermaid", repeated).ok();
    assert!(
        run("import - --from mermaid", &tree)
            .ok()
            .starts_with("semantics routes")
    );
}
