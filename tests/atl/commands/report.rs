//! The report. What needs a browser is in `tests/browser`.

use crate::support::{Folder, between, files, read, words};

/// What stands between each `open` and the next `close`.
fn all_between<'a>(text: &'a str, open: &str, close: &str) -> Vec<&'a str> {
    text.split(open)
        .skip(1)
        .map(|rest| rest.split_once(close).unwrap().0)
        .collect()
}

fn example(arguments: &str) -> String {
    Folder::with_examples()
        .atl(&words(&format!("report examples/{arguments}")))
        .ok()
}

fn markdown(model: &str, options: &str) -> String {
    let line = format!("report - --format markdown --no-source {options}");
    Folder::new().pipe(&words(line.trim()), model).out
}

/// Up to the next heading of its level.
fn summary(markdown: &str) -> &str {
    between(markdown, "## Summary\n", "\n## ").unwrap()
}

#[test]
fn the_summary_says_what_is_at_risk_and_what_to_buy() {
    for name in ["company", "vehicle", "cloud-breach", "substation"] {
        insta::assert_snapshot!(
            name,
            summary(&example(&format!("{name}.atl --format markdown")))
        );
    }
}

#[test]
fn a_report_in_markdown_has_every_section() {
    insta::assert_snapshot!(example(
        "vehicle.atl --of steal_contract --format markdown --no-source"
    ));
}

#[test]
fn the_sections_come_in_order_and_every_link_within_leads_to_one() {
    let page = example("vehicle.atl");
    let contents = all_between(between(&page, "<nav", "</nav>").unwrap(), "href=\"#", "\"");
    assert_eq!(
        contents,
        [
            "risk",
            "matrix",
            "purchases",
            "goal-1",
            "goal-2",
            "goal-3",
            "assertions",
            "source"
        ]
    );
    let ids = all_between(&page, " id=\"", "\"");
    assert_eq!(ids[0], "summary");
    for id in all_between(&page, "href=\"#", "\"").iter().chain(&ids) {
        assert_eq!(ids.iter().filter(|other| *other == id).count(), 1, "{id}");
    }
}

#[test]
fn no_example_has_a_long_number_or_an_address_but_those_of_its_tags() {
    for path in files("examples", ".atl") {
        let page = Folder::new()
            .atl(&["report", path.to_str().unwrap(), "--no-source"])
            .out;
        let body = between(&page, "<body>", "<script>").unwrap();
        for text in all_between(&format!("{body}<"), ">", "<") {
            let has_long_fraction = text.split('.').skip(1).any(|rest| {
                rest.trim_start_matches('0')
                    .bytes()
                    .take_while(u8::is_ascii_digit)
                    .count()
                    > 3
            });
            assert!(!has_long_fraction, "{}: {text}", path.display());
        }
        assert!(
            !page
                .replace("<a href=\"https://attack.mitre.org/", "")
                .contains("://")
                && !page.contains(" src=")
        );
    }
    assert!(example("ransomware.atl").contains("https://attack.mitre.org/techniques/T1566/002/"));
}

#[test]
fn no_local_path_appears() {
    let folder = Folder::with(&[
        ("other/far.atl", "step far"),
        ("models/lib/near.atl", "step near"),
    ]);
    let far = folder.path("other/far.atl");
    let model = folder.path("models/m.atl");
    let root = folder.path("");
    let sound = format!("import {far:?}\nimport \"lib/near.atl\"\nor top {{ far, near }}");
    let broken = format!(
        "import {:?}\nimport \"gone.atl\"\nstep a",
        folder.path("absent.atl")
    );
    for (text, expected) in [(sound, "lib/near.atl"), (broken, "absent.atl")] {
        folder.write("models/m.atl", text);
        for format in ["html", "markdown"] {
            let page = folder
                .atl(&["report", model.to_str().unwrap(), "--format", format])
                .out;
            assert!(
                page.contains(expected) && !page.contains(root.to_str().unwrap()),
                "{page}"
            );
        }
    }
}

const SHOP: &str = r#"attribute cost: min_cost
    or top "Rob the shop" {
      and front "At the front" { step cut_front "Cut the wire" [cost = 1], step door [cost = 1999.4] }
      and back "At the back" { step cut_back "Cut the wire" [cost = 3000], step hatch [cost = 5] }
    }
    profile insider "A clerk" { given door }
    profile poor { where cost <= 10 }
    /// The insurer asks for this.
    assert cost >= 2001"#;

#[test]
fn steps_say_their_branch_and_rows_that_gain_nothing_are_left_out() {
    let page = markdown(SHOP, "");
    assert!(
        summary(&page).contains("*Cut the wire* and *door* (At the front)."),
        "{page}"
    );
    assert!(
        page.contains("| Cut the wire (At the back), hatch |"),
        "{page}"
    );
    let blocking = between(&page, "The cheapest attack that is left", "####").unwrap();
    assert!(
        blocking.contains("door") && !blocking.contains("hatch"),
        "{blocking}"
    );
}

#[test]
fn a_failed_assertion_is_in_the_summary_with_the_digits_that_decide_it() {
    let page = markdown(SHOP, "");
    assert!(
        summary(&page).contains(
            "The insurer asks for this. The model requires `cost >= 2001`, but it is **2,000.4**."
        ),
        "{page}"
    );
}

#[test]
fn losses_in_different_units_are_not_ranked_together() {
    let page = markdown(
        r#"attribute prob: max_probability [default = 50%]
        impact money: number [unit = "EUR"]  impact downtime: number [unit = "h"]
        goal theft [money = 1000]  goal outage [downtime = 8]  step theft  step outage"#,
        "",
    );
    for sentence in [
        "For money, the worst risk is **theft**",
        "For downtime, the worst risk is **outage**",
    ] {
        assert!(summary(&page).contains(sentence), "{page}");
    }
}

#[test]
fn the_summary_holds_at_the_edges() {
    const OFFERS: &str =
        "attribute cost: min_cost [default = 1]  attribute price: defence_cost  planned wall, moat
        or top { and { step a, counter wall } and { step b [cost = 5], counter moat } }";
    for (model, expected) in [
        (
            "attribute ok: feasible  step a [ok = false]".to_owned(),
            "**No attack can succeed**: the best attack by ok",
        ),
        (
            format!("{OFFERS} defence wall [price = 0] defence moat [price = 7]"),
            "Buy **wall** first, for nothing",
        ),
        (
            format!("{OFFERS} defence wall [price = 0] defence moat [price = 7]"),
            "**no attack is left**.",
        ),
        (
            format!("{OFFERS} defence wall [price = 3] defence moat"),
            "*moat* has no value for `price`",
        ),
        (
            format!("{OFFERS} defence wall [price = 3] defence moat"),
            "To stop every attack, block **a** and **b**.",
        ),
        (
            "attribute cost: min_cost  step a  assert cost > 3".to_owned(),
            "and the answer is **not known**",
        ),
    ] {
        let page = markdown(&model, "");
        assert!(summary(&page).contains(expected), "{page}");
    }
}

#[test]
fn the_worst_goal_is_the_one_that_is_worst_in_all() {
    const CHANCE: &str = "attribute prob: max_probability [default = 50%]  attribute price: defence_cost [unit = \"EUR\"]
        impact loss: number [unit = \"EUR\"]  impact fine: number [unit = \"EUR\"]";
    const WEAK_GUARD: &str = "attribute cost: min_cost [default = 5]  attribute prob: max_probability  goal hard  goal easy
        step hard [prob = 1%]  and easy { step walk [prob = 90%], counter defence guard [prob = 5%] }";
    for (model, expected) in [
        (WEAK_GUARD.to_owned(), "The most exposed goal is **easy**. The chance that some attack succeeds is **85.5%**."),
        (format!("{CHANCE} goal a [loss = 600, fine = 600] goal b [loss = 1000] step a step b"), "**a**, with 600 EUR of that"),
        (format!("{CHANCE} goal a [loss = 1000] step a defence d [price = 900] {{ a [prob *= 0.9] }} planned d"), "costs more than it saves"),
        ("attribute days: duration impact loss: number goal a [loss = 9000] step a [days = exp(1)]".to_owned(), "At stake, loss: **9,000**"),
    ] {
        let page = markdown(&model, "");
        assert!(summary(&page).contains(expected), "{page}");
    }
}

#[test]
fn options_choose_a_part_and_a_profile() {
    let verdict = |options: &str| {
        summary(&markdown(SHOP, options))
            .trim()
            .lines()
            .next()
            .unwrap()
            .to_owned()
    };
    assert!(
        verdict("--of back").ends_with("**3,000**."),
        "{}",
        verdict("--of back")
    );
    assert!(verdict("--as insider").ends_with("**1**."));
    assert!(verdict("--as poor").contains("no attack satisfies `cost <= 10`"));
    assert!(markdown(SHOP, "--as insider").contains("under the profile **A clerk**"));
    for options in ["--of nowhere", "--as nobody"] {
        let run = Folder::new().pipe(&words(&format!("report - {options}")), SHOP);
        assert!(
            run.status == 1 && run.out.is_empty() && run.err.contains("unknown-name"),
            "{}",
            run.err
        );
    }
    assert!(!example("company.atl --no-source").contains("wholesaler"));
}

#[test]
fn labels_stay_text_in_markdown() {
    let page = Folder::new()
        .pipe(
            &words("report - --format md --no-source"),
            read("tests/fixtures/hostile.atl"),
        )
        .ok();
    let outside_fences: String = page.split("```").step_by(2).collect();
    assert!(
        outside_fences.contains("\\<script\\>") && !outside_fences.replace("\\<", "").contains('<'),
        "{page}"
    );
}

#[test]
fn the_ending_picks_markdown() {
    let folder = Folder::with(&[("m.atl", "step a // ```\n")]);
    folder.atl(&words("report m.atl -o m.md")).ok();
    assert!(
        folder.read("m.md").starts_with("# a\n")
            && folder
                .read("m.md")
                .contains("````text\nstep a // ```\n````")
    );
}

#[test]
fn the_pages_for_paper_have_every_node() {
    let gate = |gate: usize| {
        format!(
            "and g{gate} {{ {} }}",
            (0..gate)
                .map(|step| format!("step s{gate}_{step} "))
                .collect::<String>()
        )
    };
    let model = format!("or top {{ {} }}", (1..40).map(gate).collect::<String>());
    let page = Folder::new()
        .pipe(&words("report - --no-source"), model)
        .ok();
    let pages = between(&page, "<div class=\"pages\">", "</section>").unwrap();
    assert_eq!(
        pages.matches("<title>step ").count(),
        (1..40).sum::<usize>()
    );
    for part in all_between(pages, ">part ", "<") {
        assert!(
            pages.contains(&format!("<figcaption>Part {part}:")),
            "{part}"
        );
    }
}

#[test]
fn a_model_with_errors_still_gets_its_annotated_source() {
    for source in ["or top {\n  missing\n}", "<adtree>\n<node></adtree>"] {
        let folder = Folder::with(&[("m", source)]);
        assert_eq!(folder.atl(&["report", "m", "-o", "m.html"]).status, 1);
        let page = folder.read("m.html");
        let from_line_2 = page.split("<i>2</i>").nth(1).unwrap();
        assert!(from_line_2.contains("class=\"remark error\""));
        assert!(!page.contains("id=\"summary\""));
        assert!(
            folder
                .atl(&words("report m --no-source"))
                .out
                .contains("(m, line 2)")
        );
    }
}
