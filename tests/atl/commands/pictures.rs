//! Pictures. What needs a browser is in `tests/browser`.

use std::collections::HashMap;

use quick_xml::events::{BytesStart, Event};

use crate::oracle::{Class, Sample};
use crate::support::dice::for_all;
use crate::support::{Folder, Run, between, read, words};

fn hostile() -> String {
    read("tests/fixtures/hostile.atl")
}

type Attributes = HashMap<String, String>;

fn attributes(tag: &BytesStart) -> Attributes {
    let mut attributes = Attributes::new();
    for attribute in tag.attributes() {
        let attribute = attribute.unwrap();
        let name = attribute.key.into_inner().to_owned();
        attributes.insert(name, attribute.value.into_owned());
    }
    attributes
}

/// The attributes of each element that has this name. It fails unless the text is well-formed XML.
pub fn elements(xml: &str, name: &str) -> Vec<Attributes> {
    let mut reader = quick_xml::Reader::from_str(xml);
    let mut found = Vec::new();
    loop {
        match reader.read_event().unwrap() {
            Event::Eof => return found,
            Event::Start(tag) | Event::Empty(tag) if tag.name().into_inner() == name => {
                found.push(attributes(&tag));
            }
            _ => {}
        }
    }
}

/// Where a node is drawn.
struct NodeBox {
    left: f64,
    top: f64,
    right: f64,
    bottom: f64,
}

/// Those of the attacker's nodes, which are rectangles.
fn boxes(svg: &str) -> Vec<NodeBox> {
    let mut boxes = Vec::new();
    for line in svg
        .lines()
        .filter(|line| line.starts_with("<g class=\"node"))
    {
        let origin = between(line, "translate(", ")")
            .unwrap()
            .split_once(' ')
            .unwrap();
        for rect in elements(line, "rect")
            .iter()
            .filter(|rect| rect.get("class").is_some_and(|class| class == "box"))
        {
            let number = |text: &str| text.parse::<f64>().unwrap();
            let (left, top) = (
                number(origin.0) + number(&rect["x"]),
                number(origin.1) + number(&rect["y"]),
            );
            boxes.push(NodeBox {
                left,
                top,
                right: left + number(&rect["width"]),
                bottom: top + number(&rect["height"]),
            });
        }
    }
    boxes
}

pub fn size(svg: &str) -> (f64, f64) {
    let root = &elements(svg, "svg")[0];
    (
        root["width"].parse().unwrap(),
        root["height"].parse().unwrap(),
    )
}

#[test]
fn no_two_boxes_overlap_or_leave_the_picture() {
    let folder = Folder::new();
    for_all(60, |dice| {
        let class = Class::any(dice);
        let text = Sample::well_formed(dice, class, true).text(0..1);
        let layout = dice.pick(&["top-down", "left-right"]);
        let svg = folder
            .pipe(
                &[
                    "export",
                    "-",
                    "--to",
                    "svg",
                    "--highlight",
                    "cost",
                    "--layout",
                    layout,
                ],
                text,
            )
            .ok();
        let (boxes, (width, height)) = (boxes(&svg), size(&svg));
        assert!(!boxes.is_empty(), "{svg}");
        for (index, a) in boxes.iter().enumerate() {
            assert!(
                a.left >= 0.0 && a.top >= 0.0 && a.right < width && a.bottom < height,
                "{svg}"
            );
            for b in &boxes[index + 1..] {
                assert!(
                    a.right < b.left || b.right < a.left || a.bottom < b.top || b.bottom < a.top,
                    "{svg}"
                );
            }
        }
    });
}

/// Each use of a node, as its name and those of its classes that are `wanted`.
fn uses(model: &str, options: &[&str], wanted: &[&str]) -> Vec<String> {
    let svg = Folder::new()
        .pipe(&[&["export", "-", "--to", "svg"], options].concat(), model)
        .ok();
    let mut uses = Vec::new();
    for line in svg
        .lines()
        .filter(|line| line.starts_with("<g class=\"node"))
    {
        let classes = between(line, "\"", "\"")
            .unwrap()
            .split(' ')
            .filter(|class| wanted.contains(class));
        let name = between(line, "<title>", "</title>")
            .unwrap()
            .split(' ')
            .nth(1)
            .unwrap_or("-");
        uses.push(
            [name]
                .into_iter()
                .chain(classes)
                .collect::<Vec<&str>>()
                .join(" "),
        );
    }
    uses
}

#[test]
fn a_shared_node_is_marked_and_unfolded_where_the_attack_takes_it() {
    let model = "attribute cost: min_cost [default = 1]
        or top { and dear { way, step gold [cost = 9] } and deep { and cheap { way, step tin } } }
        or way { step key, step pick [cost = 5] }";
    assert_eq!(
        uses(model, &["--highlight", "cost"], &["marked", "repeat"]),
        [
            "top marked",
            "dear",
            "way repeat",
            "gold",
            "deep marked",
            "cheap marked",
            "way marked",
            "key marked",
            "pick",
            "tin marked"
        ]
    );
}

const DEFENDED: &str =
    "attribute cost: min_cost [default = 1]  attribute prob: max_probability [default = 1]
    or top {
      and walled { step climb, shared, counter defence wall [cost = 70] }
      and watched { step sneak [cost = 50], counter defence guard [prob = 10%] }
      and locked { step shared, counter and lock { defence bolt, counter step pick } }
      and later { step walk [cost = 50], counter defence fence }
    }
    planned fence";

#[test]
fn a_picture_shows_what_the_defences_do() {
    let states = [
        "stopped",
        "only_if_defence_fails",
        "holds",
        "may_fail",
        "can_be_bypassed",
        "passed",
        "absent",
    ];
    assert_eq!(
        uses(DEFENDED, &["--highlight", "cost"], &states).join(", "),
        "top, walled stopped, climb stopped, shared stopped, wall holds, \
         watched only_if_defence_fails, sneak only_if_defence_fails, guard may_fail, \
         locked, shared, lock can_be_bypassed passed, bolt can_be_bypassed passed, pick, later, walk, fence absent"
    );
    for format in ["svg", "dot"] {
        let picture = Folder::new()
            .pipe(
                &["export", "-", "--to", format, "--highlight", "cost"],
                DEFENDED,
            )
            .ok();
        for word in [
            "price: 70",
            "stopped",
            "holds",
            "may fail",
            "bypassed",
            "planned",
        ] {
            assert!(picture.contains(word), "{word}: {picture}");
        }
    }
}

#[test]
fn a_gate_without_a_name_says_what_it_needs() {
    let svg = Folder::new()
        .pipe(
            &["export", "-", "--to", "svg"],
            "or { atleast 2 { step a, step b, step c } step d }",
        )
        .ok();
    assert!(
        svg.contains(">any of 2<") && svg.contains(">2 of 3<"),
        "{svg}"
    );
}

fn wide(steps: usize) -> String {
    let steps: String = (0..steps)
        .map(|index| format!("step s{index} [cost = {}] ", steps - index))
        .collect();
    format!("attribute cost: min_cost or top {{ or inner {{ {steps} }} }}")
}

#[test]
fn a_wide_tree_grows_from_the_left() {
    let export = |line: &str| Folder::new().pipe(&words(line), wide(200)).ok();
    assert!(size(&export("export - --to svg")).0 < 600.0);
    assert!(size(&export("export - --to svg --layout top-down")).0 > 10_000.0);
    assert!(export("export - --to mermaid").starts_with("flowchart LR"));
    assert!(export("export - --to dot").contains("rankdir=LR"));
}

#[test]
fn depth_says_what_it_leaves_out() {
    for (format, remark) in [
        ("svg", ">+200<"),
        ("dot", "200 more"),
        ("mermaid", "200 more"),
    ] {
        let picture = Folder::new()
            .pipe(&["export", "-", "--to", format, "--depth", "1"], wide(200))
            .ok();
        assert!(
            picture.contains(remark) && !picture.contains("s19"),
            "{picture}"
        );
    }
}

#[test]
fn a_tree_too_large_to_draw_is_folded_along_the_attack() {
    let run = Folder::new().pipe(&words("export - --to svg --highlight cost"), wide(20_000));
    assert!(run.err.contains("some branches are folded"), "{}", run.err);
    assert!(run.ok().contains("step s19999<"));
}

#[test]
fn a_png_is_folded_until_it_can_be_opened() {
    let run = Folder::new().pipe(&words("export - --layout top-down -o a.png"), wide(590));
    assert!(
        run.status == 0 && run.err.contains("holds 300 nodes"),
        "{}",
        run.err
    );
}

#[test]
fn the_ending_picks_the_format() {
    let folder = Folder::with(&[("m.atl", &wide(3))]);
    for (file, start) in [
        ("a.svg", &b"<svg"[..]),
        ("a.PNG", b"\x89PNG"),
        ("a.gv", b"digraph"),
        ("a.mmd", b"flowchart"),
        ("a.csv", b"name,"),
        ("a.json", b"{"),
    ] {
        folder.atl(&["export", "m.atl", "-o", file]).ok();
        assert!(
            std::fs::read(folder.path(file)).unwrap().starts_with(start),
            "{file}"
        );
    }
    for line in [
        "export m.atl",
        "export m.atl -o a.xml",
        "export m.atl -o a.pdf",
        "export m.atl -o -",
        "export m.atl -o a.json --depth 1",
    ] {
        assert_eq!(folder.atl(&words(line)).status, 2, "{line}");
    }
}

#[test]
fn a_png_has_the_labels_at_twice_the_size() {
    let png = |label: &str| {
        let folder = Folder::with(&[("m.atl", &format!("step a \"{label}\""))]);
        folder.atl(&words("export m.atl -o m.png")).ok();
        (
            std::fs::read(folder.path("m.png")).unwrap(),
            size(&folder.atl(&words("export m.atl --to svg")).ok()),
        )
    };
    let ((first, (width, _)), (second, _)) = (png("dog"), png("bag"));
    assert_eq!(first[16..20], (2 * width as u32).to_be_bytes());
    assert_eq!(first[..24], second[..24]);
    assert_ne!(first, second);
    assert_eq!(first, png("dog").0);
}

#[test]
fn highlight_marks_the_attack_and_of_draws_a_part() {
    let folder = Folder::with_examples();
    let svg = folder
        .atl(&[
            "export",
            "examples/ransomware.atl",
            "--to",
            "svg",
            "--of",
            "foothold",
            "--highlight",
            "cost blocked phish",
        ])
        .ok();
    let mut marked = Vec::new();
    for line in svg.lines() {
        if line.starts_with("<g class=\"node") && line.contains(" marked") {
            let (_, title) = line.split_once("<title>").unwrap();
            marked.push(title.split(' ').nth(1).unwrap());
        }
    }
    assert_eq!(marked, ["foothold", "buy_access"]);
    assert!(svg.contains(">4,000 EUR<") && svg.contains(">blocked<") && !svg.contains("Encrypt"));
}

#[test]
fn labels_stay_text_in_every_picture() {
    let export = |format: &str| {
        Folder::new()
            .pipe(
                &["export", "-", "--to", format, "--highlight", "cost"],
                hostile(),
            )
            .ok()
    };
    assert!(elements(&export("svg"), "script").is_empty());
    assert!(export("svg").contains("&lt;script&gt;"));
    insta::assert_snapshot!("dot", export("dot"));
    insta::assert_snapshot!("mermaid", export("mermaid"));
}

#[test]
fn mermaid_finds_no_list_link_or_command_in_a_label() {
    let text = r#"or top "2. Aim" { step a "direction TB", step b "www.a.org 1.5" }"#;
    let chart = Folder::new()
        .pipe(&["export", "-", "--to", "mermaid"], text)
        .ok();
    for label in ["2#46; Aim", "direction#32;TB", "www#46;a#46;org 1.5"] {
        assert!(chart.contains(label), "{chart}");
    }
}

#[test]
fn a_chart_too_large_for_mermaid_draws_a_warning() {
    let warnings = |steps: usize, label: &str| {
        let steps: String = (0..steps)
            .map(|index| format!("step s{index} \"{label}\" "))
            .collect();
        Folder::new()
            .pipe(
                &["export", "-", "--to", "mermaid"],
                format!("or top {{ {steps} }}"),
            )
            .err
    };
    assert_eq!(warnings(499, "x"), "");
    assert!(warnings(500, "x").contains("at most 500 edges"));
    assert!(warnings(400, &"word ".repeat(30)).contains("at most 50000 characters"));
}

#[test]
#[ignore = "needs Graphviz"]
fn graphviz_reads_our_dot_and_shows_labels_as_written() {
    let folder = Folder::new();
    let dot = folder.pipe(&["export", "-", "--to", "dot"], hostile()).ok();
    let svg = Run::of(folder.command("dot", &["-Tsvg"]), dot.as_bytes()).ok();
    assert!(svg.contains("&lt;script&gt;"), "{svg}");
    assert!(svg.contains("C:\\N\\"), "{svg}");
    assert!(svg.contains("&amp;amp;"), "{svg}");
}
