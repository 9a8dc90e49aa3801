//! Each sentence of the report's summary follows from the numbers, at both ends of the ranges.

use atl::Model;

use crate::answers::estimates::majority_vote;
use crate::support::dice::{Dice, for_all};
use crate::support::{Folder, Run, ask, between, model, number, words};

fn report(text: &str, options: &str) -> Run {
    let line = format!("report - --format markdown --no-source {options}");
    Folder::new().pipe(&words(line.trim()), text)
}

fn summary(text: &str) -> String {
    let page = report(text, "").ok();
    between(&page, "## Summary\n", "\n## ").unwrap().to_owned()
}

const CHANCE: &str = r#"attribute prob: max_probability  attribute price: defence_cost [unit = "EUR a year"]
    impact loss: number [unit = "EUR a year"]"#;

const MATRIX: &str =
    r#"import "std:iso21434"  attribute prob: max_probability  attribute price: defence_cost"#;

#[test]
fn no_sentence_says_more_than_the_numbers() {
    for (text, said, unsaid) in [
        (format!("{CHANCE} goal a [loss = 1000] step a [prob = 0..0..60%]"), "range 0% to 60%", "No attack"),
        (
            format!("{CHANCE} goal a [loss = 1000] goal b step b [prob = 90%] planned d
                and a {{ step x [prob = 50%] counter defence d [price = 1] }}"),
            "may still reach *b*",
            "no attack is left",
        ),
        (
            "attribute cost: min_cost attribute ok: feasible attribute price: defence_cost planned d
                and a { step x [cost = 1, ok = true] counter defence d [price = 1, ok = false] }".to_owned(),
            "*d* may fail",
            "no attack is left",
        ),
        ("attribute cost: min_cost attribute prob: max_probability step a [prob = 0, cost = 1]".to_owned(), "No attack can succeed", "can reach"),
        (
            format!("{MATRIX} goal a [safety = severe] planned d
                and a {{ step x [prob = 1] counter defence d [price = 1, prob = 5%] }}"),
            "its chance of working is 5%",
            "falls from 5",
        ),
        (
            format!("{CHANCE} goal a [loss = 1000] step a [prob = 50%] defence d [price = 5000] {{ a [prob *= 0.5] }} planned d"),
            "That costs more than it saves.",
            "no attack",
        ),
        (
            format!("{MATRIX} goal a [safety = severe] goal b [safety = moderate] step a [prob = 1] planned d
                and b {{ step x [prob = 1] counter defence d [price = 1] }}"),
            "the highest risk stays at 5",
            "highest risk falls",
        ),
        (
            "attribute cost: min_cost or top \"Rob\" { step inner_name \"Pick\" [cost = 1] } assert cost > 5 of inner_name".to_owned(),
            "`cost > 5 of` *Pick*, but",
            "inner_name",
        ),
    ] {
        let page = report(&text, "");
        let summary = between(&page.out, "## Summary\n", "\n## ").unwrap_or(&page.err);
        assert!(summary.contains(said) && !summary.contains(unsaid), "{text}\n{summary}");
    }
}

#[test]
fn after_a_limit_the_summary_leads_with_the_estimate_and_the_status_is_3() {
    let run = report(
        &format!(
            "attribute prob: max_probability [default = 0.5] {}",
            majority_vote()
        ),
        "--timeout 100ms",
    );
    let first = between(&run.out, "## Summary\n\n", "\n").unwrap();
    assert_eq!(run.status, 3, "{}", run.err);
    assert!(
        first.contains("The chance that some attack succeeds is") && first.contains("an estimate"),
        "{first}"
    );
    assert!(run.out.contains("This report is incomplete."));
}

#[test]
fn markdown_shows_each_diagnostic_in_an_excerpt() {
    let page = Folder::new()
        .pipe(
            &words("report - --format markdown"),
            "or top {\n  step a\n  stpe\n}",
        )
        .out;
    assert!(
        page.contains("error[unknown-name]") && page.contains("3 │   stpe\n  │   ^^^^"),
        "{page}"
    );
}

/// Two goals over shared steps. With `end`, each range is replaced by that one of its three values.
fn random_model(dice: &mut Dice) -> impl Fn(Option<usize>) -> String + use<> {
    let mut gates = String::new();
    for goal in 0..2 {
        let impact = dice.pick(&["", "[loss = 1000]", "[loss = 40]"]);
        let (keyword, counter) = (
            dice.pick(&["and", "or"]),
            dice.pick(&["", "counter d0", "counter d1", "counter d1"]),
        );
        gates += &format!(
            "goal g{goal} {impact} {keyword} g{goal} {{ s{goal}, s{} {counter} }}\n",
            2 + dice.roll(2)
        );
    }
    let mut chances = Vec::new();
    for leaf in [
        "step s0",
        "step s1",
        "step s2",
        "step s3",
        "defence d0",
        "defence d1",
    ] {
        let range = dice.pick(&[
            [0, 0, 0],
            [0, 0, 60],
            [0, 30, 60],
            [50, 50, 50],
            [80, 100, 100],
            [100, 100, 100],
        ]);
        chances.push((leaf, range, dice.pick(&[1, 100, 5000])));
    }
    move |end| {
        let mut text = format!("{CHANCE} planned d1 {gates}");
        for (leaf, range, price) in &chances {
            let is_defence = leaf.starts_with("defence");
            let chance = match end {
                Some(end) if is_defence => format!("{}%", range[2 - end]),
                Some(end) => format!("{}%", range[end]),
                None => format!("{}%..{}%..{}%", range[0], range[1], range[2]),
            };
            let price = if is_defence {
                format!(", price = {price}")
            } else {
                String::new()
            };
            text += &format!("{leaf} [prob = {chance}{price}]\n");
        }
        text
    }
}

#[test]
fn each_claim_holds_at_both_ends_of_the_ranges() {
    for_all(120, |dice| {
        let text = random_model(dice);
        let summary = summary(&text(None));
        let ends: Vec<Model> = (0..3).map(|end| model(text(Some(end)))).collect();
        let value = |model: &Model, query: &str| number(&ask(model, query).value).unwrap();
        let chance = |model: &Model, goal: usize, with: &str| {
            value(model, &format!("probability(prob) of g{goal} {with}"))
        };
        let is_closed = |with: &str| {
            ends.iter()
                .all(|end| chance(end, 0, with) + chance(end, 1, with) == 0.0)
        };
        let claim = |words: &str, holds: &dyn Fn() -> bool| {
            assert!(
                !summary.contains(words) || holds(),
                "`{words}` is false of\n{}\n{summary}",
                text(None)
            );
        };

        assert_eq!(
            summary.contains("No attack can succeed"),
            is_closed(""),
            "{}\n{summary}",
            text(None)
        );
        claim("no attack is left", &|| is_closed("with d1"));
        let price: f64 = between(&text(None), "defence d1", "]")
            .unwrap()
            .rsplit(' ')
            .next()
            .unwrap()
            .parse()
            .unwrap();
        let saving = |end: &Model| value(end, "risk(prob)") - value(end, "risk(prob) with d1");
        claim("That costs more than it saves", &|| {
            ends.iter().all(|end| saving(end) < price)
        });
        if summary.contains("expected loss falls") && !summary.contains("more than it saves") {
            assert!(
                ends.iter().all(|end| saving(end) >= price - 1e-9),
                "{}\n{summary}",
                text(None)
            );
        }
        for (goal, other) in [(0, 1), (1, 0)] {
            let is_worse = |end: &Model| chance(end, goal, "") >= chance(end, other, "");
            claim(&format!("The most exposed goal is **g{goal}**"), &|| {
                ends.iter().all(is_worse)
            });
            let risk = |end: &Model, goal: usize| {
                end.query(&format!("risk(prob) of g{goal}"))
                    .map_or(0.0, |answer| number(&answer.value).unwrap_or(0.0))
            };
            claim(&format!("The worst risk is **g{goal}**"), &|| {
                ends.iter().all(|end| risk(end, goal) >= risk(end, other))
            });
        }
    });
}
