//! Pictures and reports of models with cycles.

use super::pictures::{elements, size};
use crate::support::dice::{Dice, for_all};
use crate::support::{Folder, Run, between, read, words};

fn plant() -> String {
    read("tests/fixtures/plant.atl")
}

fn export(model: &str, options: &str) -> Run {
    Folder::new().pipe(&words(&format!("export - {options}")), model)
}

/// The line of each box.
fn boxes(svg: &str) -> impl Iterator<Item = &str> {
    svg.lines()
        .filter(|line| line.starts_with("<g class=\"place") && line.contains("data-node"))
}

fn names(svg: &str) -> Vec<&str> {
    let mut names = Vec::new();
    for line in boxes(svg) {
        names.extend(
            between(line, "<title>", "</title>")
                .unwrap()
                .split(' ')
                .nth(1),
        );
    }
    names
}

#[test]
fn named_gates_are_boxes_and_instances_are_ways() {
    let run = export(&plant(), "--to svg");
    assert_eq!(run.err, "");
    let svg = run.ok();
    let mut names = names(&svg);
    names.retain(|name| name.chars().all(char::is_alphabetic));
    names.sort_unstable();
    assert_eq!(
        names,
        [
            "account",
            "controller",
            "historian",
            "office",
            "station",
            "switch"
        ]
    );
    for text in [
        ">Log on remotely<",
        "Sealed ports (holds)",
        "weakened by Hardware tokens",
        "Mail sandbox (not in place)",
        "needs all of these",
    ] {
        assert!(svg.contains(text), "{text}: {svg}");
    }
}

#[test]
fn the_marked_attack_is_numbered_in_order() {
    let dot = export(&plant(), "--to dot --highlight cost --of station").ok();
    let numbered = [
        "(1) Send a macro",
        "(2) Log keystrokes",
        "(3) Log on",
        "(4) Log on",
    ];
    for text in numbered {
        assert!(dot.contains(text), "{text}: {dot}");
    }
    assert!(!dot.contains("(5)"), "{dot}");
    let svg = export(&plant(), "--to svg --highlight cost --of station").ok();
    let numbers = boxes(&svg).map(|line| line.matches("order numbered").count());
    assert_eq!(numbers.sum::<usize>(), numbered.len());
}

#[test]
fn graphviz_and_mermaid_get_the_same_network() {
    insta::assert_snapshot!("dot", export(&plant(), "--to dot").ok());
    insta::assert_snapshot!("mermaid", export(&plant(), "--to mermaid").ok());
}

#[test]
fn steps_on_one_way_say_whether_they_are_in_order() {
    let model =
        "or top { sand { and { step a, step b }, step c, and { step d, step e } }, step f }";
    let dot = export(model, "--to dot --layout network").ok();
    assert!(
        dot.contains(r#""a\nand b\nthen c\nthen d\nand e""#),
        "{dot}"
    );
}

#[test]
fn any_layout_can_be_asked_of_any_model() {
    assert!(
        export("step alone", "--to svg --layout network")
            .ok()
            .contains("Attack network: alone")
    );
    for format in ["svg", "dot", "mermaid"] {
        let tree = export(&plant(), &format!("--to {format} --layout left-right")).ok();
        assert!(tree.contains("SAND"), "{tree}");
        let hostile = read("tests/fixtures/hostile.atl");
        let network = export(
            &hostile,
            &format!("--to {format} --layout network --highlight cost"),
        )
        .ok();
        assert!(format == "dot" || !network.contains("<script"), "{network}");
    }
}

#[test]
fn depth_counts_boxes() {
    let svg = export(&plant(), "--to svg --of historian --depth 1").ok();
    assert_eq!(names(&svg), ["historian", "office", "account", "station"]);
    assert!(svg.contains(">+3<"), "{svg}");
}

/// Hosts with ways in from one or two others. The first is the goal, and each has a step below it.
fn random_network(dice: &mut Dice, hosts: usize) -> String {
    let mut text = "semantics routes\ngoal h0\n".to_owned();
    for host in 0..hosts {
        text += &format!("or h{host} {{\n");
        if host + 1 == hosts || dice.one_in(4) {
            text += &format!("step enter{host}\n");
        }
        text += &format!("and {{ h{} }}\n", (host + 1) % hosts);
        for way in 0..dice.roll(3) {
            let first = dice.roll(hosts);
            text += &format!("and {{ h{first} ");
            if dice.one_in(2) {
                text += &format!("h{} ", (first + 1 + dice.roll(hosts - 1)) % hosts);
            }
            if dice.one_in(2) {
                text += &format!("step s{host}_{way} ");
            }
            text += "}\n";
        }
        text += "}\n";
    }
    text
}

/// From the upper left corner to the lower right one.
#[derive(Clone, Copy, Debug)]
struct Area([f64; 4]);

impl Area {
    fn between(a: &[f64], b: &[f64]) -> Area {
        Area([
            a[0].min(b[0]),
            a[1].min(b[1]),
            a[0].max(b[0]),
            a[1].max(b[1]),
        ])
    }

    fn overlaps(self, Area(other): Area) -> bool {
        let Area(own) = self;
        own[0] < other[2] && other[0] < own[2] && own[1] < other[3] && other[1] < own[3]
    }
}

fn numbers(text: &str) -> Vec<f64> {
    let pieces = text.split([' ', 'M', 'L', 'Q']);
    pieces.filter_map(|piece| piece.parse().ok()).collect()
}

#[test]
fn no_line_runs_through_a_box_or_along_that_of_another() {
    for_all(40, |dice| {
        let hosts = 2 + dice.roll(12);
        let model = random_network(dice, hosts);
        let svg = export(&model, "--to svg").ok();
        let (width, height) = size(&svg);
        let mut areas: Vec<Area> = Vec::new();
        for line in boxes(&svg) {
            let corner = numbers(between(line, "translate(", ")").unwrap());
            let rects = elements(line, "rect");
            let frame = rects.iter().find(|rect| rect["class"] == "frame").unwrap();
            let end = [
                corner[0] + numbers(&frame["width"])[0],
                corner[1] + numbers(&frame["height"])[0],
            ];
            let area = Area::between(&corner, &end);
            assert!(
                corner[0] >= 0.0 && corner[1] >= 0.0 && end[0] < width && end[1] < height,
                "{model}"
            );
            assert!(!areas.iter().any(|other| other.overlaps(area)), "{model}");
            areas.push(area);
        }
        assert_eq!(areas.len(), hosts);

        let mut pieces: Vec<(&str, Area)> = Vec::new();
        for line in svg
            .lines()
            .filter(|line| line.starts_with("<g class=\"link\""))
        {
            let (_, source) = between(line, "data-edge=\"", "\"")
                .unwrap()
                .split_once('-')
                .unwrap();
            let points = numbers(between(line, " d=\"", "\"").unwrap());
            for pair in points.windows(4).step_by(2) {
                let piece = Area::between(&pair[..2], &pair[2..]);
                assert!(!areas.iter().any(|area| area.overlaps(piece)), "{model}");
                pieces.push((source, piece));
            }
        }
        for &(source, Area(a)) in &pieces {
            for &(_, Area(b)) in pieces.iter().filter(|(other, _)| *other != source) {
                // Along one axis they share a stretch, and on the other they are in the same place.
                for (along, across) in [(0, 1), (1, 0)] {
                    let shared = a[along + 2].min(b[along + 2]) - a[along].max(b[along]);
                    assert!(
                        shared <= 0.0 || (a[across] - b[across]).abs() > 2.0,
                        "{model}"
                    );
                }
            }
        }
    });
}

#[test]
fn a_large_network_is_cut_off_with_a_warning() {
    for_all(1, |dice| {
        let run = export(&random_network(dice, 3000), "--to svg");
        assert!(run.err.contains("are left out"), "{}", run.err);
        assert!(run.ok().contains("has more ways, not drawn"));
    });
}

#[test]
fn a_report_draws_the_network_once_for_all_goals() {
    let report = |options: &str| {
        Folder::new()
            .pipe(&words(&format!("report - {options}")), plant())
            .ok()
    };
    let page = report("--format html");
    assert_eq!(page.matches("aria-label=\"Attack network").count(), 1);
    assert!(!page.contains("Attack tree") && page.contains("data-steps="));
    assert_eq!(report("--format markdown").matches("```mermaid").count(), 1);
    assert_eq!(
        report("--format markdown --layout top-down")
            .matches("```mermaid")
            .count(),
        2
    );
}

#[test]
#[ignore = "needs Graphviz"]
fn graphviz_draws_a_network() {
    for model in [plant(), read("tests/fixtures/hostile.atl")] {
        let dot = export(&model, "--to dot --layout network --highlight cost").ok();
        let run = Run::of(Folder::new().command("dot", &["-Tsvg"]), dot.as_bytes());
        assert_eq!((run.status, &*run.err), (0, ""));
    }
}
