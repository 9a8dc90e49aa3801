//! `atl diff`

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::support::dice::{Dice, for_all};
use crate::support::{Folder, Run, ask, model, shown};

const OLD: &str = r#"attribute cost: min_cost [unit = "EUR"]
attribute prob: max_probability [default = 0.2]
impact loss: number
goal harm [loss = 1000]
or harm {
  step deface "Deface the site" [cost = 10]
  and ransom { step enter [cost = 200], step encrypt [cost = 500] }
}
assert cost > 5
"#;

fn diff(old: &str, new: &str, more: &[&str]) -> Run {
    let folder = Folder::with(&[("old.atl", old), ("new.atl", new)]);
    folder.atl(&[&["diff", "old.atl", "new.atl"], more].concat())
}

fn document(old: &str, new: &str, queries: &[&str]) -> Value {
    diff(old, new, &[queries, &["--format", "json"]].concat()).json()
}

/// Each change as `query old new verdict`.
fn changes(list: &Value) -> Vec<String> {
    let line = |change: &Value| {
        ["query", "old", "new", "verdict"]
            .map(|key| change[key].to_string())
            .join(" ")
            .replace('"', "")
    };
    list.as_array().unwrap().iter().map(line).collect()
}

#[test]
fn a_new_way_in_shows_in_every_part() {
    let new = OLD
        .replace(
            "step enter [cost = 200]",
            "or { step enter [cost = 200], step key [cost = 40] }",
        )
        .replace("> 5", "> 9");
    let found = document(OLD, &new, &[]);
    assert_eq!(
        changes(&found["changes"]),
        [
            "probability(prob) 0.232 0.2576 weaker",
            "risk(prob) 232 257.6 weaker"
        ]
    );
    assert_eq!(changes(&found["gates"]), ["cost 700 540 weaker"]);
    assert_eq!(
        found["attacks"][0]["best_opened"][0]["attack"]["steps"],
        json!(["key", "encrypt"])
    );
    let run = diff(OLD, &new, &["--deny", "weaker"]);
    assert_eq!(run.status, 1);
    insta::assert_snapshot!(run.out + &diff(OLD, &new, &["--format", "markdown"]).ok());
    assert_eq!(diff(&new, OLD, &["--deny", "weaker"]).status, 0);
}

#[test]
fn layout_comments_and_the_order_of_alternatives_are_no_change() {
    let new = "// A comment.
        ASSERT cost>5 // Words.
        or harm { ransom deface } and ransom { encrypt, enter } goal harm [loss = 1_000,]
        step encrypt [cost = 5e2] step enter [cost = 200] step deface \"Deface the site\" [cost = 10]
        impact loss:number attribute prob: max_probability [default=0.2] attribute cost: min_cost [unit = \"EUR\",]";
    assert_eq!(
        diff(OLD, new, &["--deny", "weaker"]).ok(),
        "Nothing has changed.\n"
    );
}

#[test]
fn a_renamed_step_or_instance_is_known_by_its_label() {
    let with = |first: &str, second: &str| {
        format!(
            "template t() or {{ step a, step b }} and top {{ step {first} \"Pick\", {second} = t() \"Door\" }}"
        )
    };
    let found = document(&with("pick", "door"), &with("open", "gate"), &[]);
    assert_eq!(
        [
            &found["attacks"][0]["opened"],
            &found["attacks"][0]["closed"]
        ],
        ["0", "0"]
    );
    assert!(
        found["edits"]
            .as_array()
            .unwrap()
            .iter()
            .all(|edit| edit["action"] == "renamed")
    );
}

#[test]
fn each_kind_of_answer_is_judged_from_the_defenders_side() {
    let with = |values: &str, rest: &str| {
        format!("domain rank: levels(low, high) {{ or = min, and = max }}  attribute skill: rank [default = high]
            attribute cost: min_cost [default = 5]  attribute days: duration [default = 2]
            and top {{ step a [{values}] {rest} }}")
    };
    for (values, rest, query, wanted) in [
        ("cost = 9", "", "cost", "cost 5 9 stronger"),
        ("cost = 9", "", "defend(cost)", "defend(cost) 5 9 weaker"),
        ("cost = 1..5..6", "", "cost", "cost 5 5 weaker"),
        ("skill = low", "", "skill", "skill high low weaker"),
        ("days = 1", "", "days at 1.5", "days at 1.5 0 1 weaker"),
        ("days = 3", "", "days", "days 2 3 stronger"),
        ("", "counter defence d", "cost", "cost 5 null stronger"),
        ("", "counter defence d", "count()", "count() 1 0 stronger"),
        ("", "step b", "cost of b", "cost of b null 5 added"),
    ] {
        let found = document(&with("", ""), &with(values, rest), &[query]);
        assert_eq!(changes(&found["changes"])[0], wanted);
    }
    assert_eq!(diff(OLD, OLD, &["top(3, cost)"]).status, 1);
    assert_eq!(diff(OLD, OLD, &["cots"]).status, 1);
}

#[test]
fn nothing_weaker_hides_behind_a_total_a_new_goal_or_a_missing_value() {
    let with = |privacy: &str| {
        format!("import \"std:iso21434\" goal a [safety = severe, privacy = {privacy}] step a")
    };
    let found = document(&with("moderate"), &with("major"), &[]);
    assert_eq!(changes(&found["changes"]), ["risk(feasibility) 3 4 weaker"]);
    assert_eq!(found["changes"][0]["part"], "privacy");
    let more = format!("{OLD} goal spy step spy [cost = 1]");
    assert_eq!(diff(OLD, &more, &["--deny", "weaker"]).status, 1);
    let run = diff(OLD, &OLD.replace("[cost = 10]", ""), &[]);
    assert!(
        run.status == 1 && run.out.contains("incomplete"),
        "{}",
        run.out
    );
}

#[test]
fn markdown_keeps_a_label_as_text() {
    let label = "<img src=x> | [a](http://b) *c* @d\\n# e";
    let out = diff(
        OLD,
        &OLD.replace(
            "or harm {",
            &format!("or harm \"{label}\" {{ step x \"{label}\" [cost = 1]"),
        ),
        &["--format", "markdown"],
    )
    .ok();
    assert!(
        out.contains(r"\<img src=x\> \| \[a\](http\://b) \*c\* @&#8288;d \# e"),
        "{out}"
    );
    assert!(!out.contains(" <img") && !out.contains("\n# e"), "{out}");
}

/// Gates as keywords and members, each over steps and later gates.
fn random_gate(dice: &mut Dice, index: usize) -> String {
    let mut members = BTreeSet::from([format!("s{}", dice.roll(6))]);
    for _ in 0..1 + dice.roll(3) {
        let later = index + 1 + dice.roll(3);
        members.insert(if later < 5 && dice.one_in(2) {
            format!("g{later}")
        } else {
            format!("s{}", dice.roll(6))
        });
    }
    let keyword = if members.len() > 2 {
        dice.pick(&["or", "and", "atleast 2"])
    } else {
        dice.pick(&["or", "and"])
    };
    let counter = if dice.one_in(6) { "counter lock" } else { "" };
    format!(
        "{keyword} g{index} {{ {} {counter} }}\n",
        Vec::from_iter(members).join(" ")
    )
}

#[test]
fn the_opened_and_closed_attacks_are_those_that_listing_finds() {
    for_all(60, |dice| {
        let mut gates: Vec<String> = (0..5).map(|index| random_gate(dice, index)).collect();
        let text = |gates: &[String]| {
            let steps: String = (0..6)
                .map(|step| format!("step s{step} [cost = {}]\n", 1 << step))
                .collect();
            format!(
                "attribute cost: min_cost goal g0 and lock {{ defence d, counter s5 }}\n{steps}{}",
                gates.concat()
            )
        };
        let old = text(&gates);
        for _ in 0..2 {
            let index = dice.roll(3);
            gates[index] = random_gate(dice, index);
        }
        let new = text(&gates);
        let found = document(&old, &new, &[]);
        for (own, other, verb) in [(&new, &old, "opened"), (&old, &new, "closed")] {
            let other = model(other);
            let mut wanted = Vec::new();
            for row in ask(&model(own), "top(100, cost)").rows {
                let steps = row.attack.unwrap().steps;
                if shown(&other, &format!("succeeds({})", steps.join(","))) == "false" {
                    wanted.push(json!(steps));
                }
            }
            assert_eq!(
                found["attacks"][0][verb],
                wanted.len().to_string(),
                "{old}\n{new}"
            );
            let best = found["attacks"][0][format!("best_{verb}")]
                .as_array()
                .unwrap();
            let best: Vec<Value> = best
                .iter()
                .map(|row| row["attack"]["steps"].clone())
                .collect();
            assert_eq!(best, wanted[..wanted.len().min(5)], "{old}\n{new}");
        }
    });
}
