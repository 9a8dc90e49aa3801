//! A snapshot of every diagnostic beside its source. The cases are in `tests/fixtures/mistakes.txt`.

use std::collections::BTreeSet;

use crate::support::{Folder, between, read};

/// Every code that `atl explain` lists.
fn codes() -> Vec<String> {
    let list = Folder::new().atl(&["explain"]).ok();
    list.lines()
        .map(|line| line.split(' ').next().unwrap().to_owned())
        .collect()
}

/// A folder with `source` as `m.atl`. A line `--- file` starts a further file, and `<E9>` stands for that byte.
fn folder_of(source: &str) -> Folder {
    let folder = Folder::new();
    for file in format!("m.atl\n{source}").split("\n--- ") {
        let (name, text) = file.split_once('\n').unwrap();
        let pieces: Vec<&[u8]> = text.trim_end().split("<E9>").map(str::as_bytes).collect();
        folder.write(name, pieces.join(&0xe9));
    }
    folder
}

/// Each case starts with `=== name: arguments`.
#[test]
fn every_mistake_has_its_report() {
    let cases = read("tests/fixtures/mistakes.txt");
    let mut unseen = BTreeSet::from_iter(codes());
    for case in cases.split("=== ").skip(1) {
        let (heading, source) = case.split_once('\n').unwrap();
        let (name, command) = heading.split_once(": ").unwrap_or((heading, "check m.atl"));
        let run = folder_of(source).shell(&format!("atl {command}"), "");
        unseen.retain(|code| !run.out.contains(&format!("[{code}]")));
        insta::assert_snapshot!(
            name,
            format!(
                "{}\n\n$ atl {command}\n{}exit status {}",
                source.trim_end(),
                run.out,
                run.status
            )
        );
    }
    assert!(unseen.is_empty(), "no case for {unseen:?}");
}

struct Example<'a> {
    command: &'a str,
    model: &'a str,
}

/// The example after the paragraph of `section` that starts with `title`.
fn example<'a>(section: &'a str, title: &str) -> Example<'a> {
    let (_, rest) = section.split_once(&format!("\n{title}")).unwrap();
    let (intro, block) = rest.split_once("```").unwrap();
    Example {
        // An example may say which command it is about.
        command: between(intro, "`", "`").unwrap_or("atl check model"),
        model: between(block, "\n", "```").unwrap(),
    }
}

#[test]
fn every_code_is_explained_by_a_wrong_and_a_right_example() {
    let manual = read("docs/diagnostics.md");
    for code in codes() {
        let section = between(&manual, &format!("\n## {code}\n"), "\n## ")
            .unwrap_or_else(|| panic!("no section on {code}"));
        let explanation = Folder::new().atl(&["explain", &code]).ok();
        for (title, is_wrong) in [("Wrong", true), ("Right", false)] {
            let Example { command, model } = example(section, title);
            let folder = Folder::with(&[
                ("model", model),
                ("lib.atl", "step shared"),
                ("estimates.csv", "name,cost\nguess,5"),
            ]);
            let run = folder.shell(command, "");
            let has_code = run.out.contains(&format!("[{code}]"));
            assert_eq!(has_code, is_wrong, "{code}, {title}: {}", run.out);
            let is_clean = run.status == 0 && !run.out.contains("warning");
            assert!(is_wrong || is_clean, "{code}: {}", run.out);
            assert!(explanation.contains(model.lines().next().unwrap()));
        }
    }
}

#[test]
fn a_cycle_is_reported_once_and_by_its_shortest_form() {
    let error = atl::Model::parse(
        "m",
        "or top { sand { step a, step b, step c, step d } sand { d, a } sand { c, b } }",
    )
    .unwrap_err();
    let [cycle] = error.diagnostics() else {
        panic!("{error}")
    };
    assert_eq!(
        cycle
            .labels()
            .iter()
            .map(atl::Label::message)
            .collect::<Vec<_>>(),
        ["this puts `b` before `c`", "this puts `c` before `b`"]
    );
}

#[test]
fn reports_keep_true_line_numbers_and_clip_long_lines() {
    let blank_lines = "\n".repeat(1233);
    let comments = "/* é */ ".repeat(150_000);
    let text = format!("{blank_lines}or top {{ {comments} missing }}");
    let folder = Folder::with(&[("m.atl", &text)]);
    let report = folder.atl(&["check", "m.atl"]).err;
    assert!(report.len() < 1000, "{report}");
    assert!(report.contains("m.atl:1234:1200011"), "{report}");
    assert!(report.contains(" 1234 │ …"), "{report}");
}

#[test]
fn control_characters_in_a_file_never_reach_the_terminal() {
    let folder = Folder::with(&[(
        "m.atl",
        "attribute c: min_cost\nor top { step a \"\x1b[2J\u{202e}\u{2028}\x0c\" [c = 1], a }",
    )]);
    let run = folder.atl(&["eval", "m.atl"]);
    assert!(run.err.contains("repeated-child"));
    assert!(!(run.out + &run.err).contains(['\x1b', '\u{202e}', '\u{2028}', '\x0c']));
}

#[test]
fn only_what_no_answer_can_use_is_called_unused() {
    let start = "domain rank: levels(low, high) { or = min, and = max }
        domain alarm: probability { or = min, and = x + y - x * y }
        attribute cost: min_cost [default = 0]  attribute prob: max_probability [default = 1]
        attribute time: min_time [default = 1]  attribute skill: rank [default = low]
        attribute noticed: alarm [default = 0]  attribute weeks: min_time
        and top { step a [cost = 500], step b [cost = 50..200], step free, counter or { guard, counter step dodge } }\n";
    for (rest, warnings) in [
        ("[cost = 5, prob = 0.5, noticed = 0.5, weeks = 2]", 0),
        ("[time = 5, skill = high]", 2),
        ("profile p { with guard.skill = high }", 1),
        ("import \"e.csv\"", 1),
        ("defence d [noticed = 0.5] { a [cost += 1] }", 1),
        ("{ a [cost = 500] }", 1),
        ("{ a [cost *= 1, prob += 0, skill = low] }", 1),
        ("{ a [cost = 100, prob *= 0.5] }", 1),
        ("{ a, b [cost = 100] }", 0),
        ("{ a [cost = 100] } profile p { with a.cost = 10 }", 0),
        ("{ free [cost *= 2] }", 1),
        ("{ free [cost *= 2] } defence d { free [cost = 10] }", 0),
        ("{ elsewhere [cost += 2] } import \"lib.atl\"", 1),
        ("import \"lib.atl\"", 0),
        (
            "template t(s) defence d { s [cost = 100, time += 1] } x = t(a) y = t(b)",
            0,
        ),
        (
            "template t(s) defence d { s [cost = 100] } x = t(a) y = t(b)",
            1,
        ),
        ("template t(n) defence d [cost = 1..n]", 0),
        ("template t(cost) defence d [cost = 1]", 1),
        ("template t(s) defence d @s { s [cost += 1] } x = t(a)", 1),
    ] {
        let folder = Folder::with(&[
            ("m.atl", &format!("{start}defence guard {rest}")),
            ("e.csv", "name,skill\nguard,high"),
            (
                "lib.atl",
                "step elsewhere defence spare { elsewhere [cost += 1] }",
            ),
        ]);
        let run = folder.atl(&["check", "m.atl", "--format", "short"]);
        assert_eq!(run.status, 0, "{rest}: {}", run.err);
        let found = run.err.matches("[unused]").count();
        assert_eq!(found, warnings, "{rest}: {}", run.err);
    }
}
