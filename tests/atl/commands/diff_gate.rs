//! `atl diff --deny weaker` passes only if it has compared everything, and nothing is worse.

use crate::support::dice::{Dice, for_all};
use crate::support::{Folder, Run, ask, model};

fn gate(old: &str, new: &str, more: &[&str]) -> Run {
    let folder = Folder::with(&[("old.atl", old), ("new.atl", new)]);
    folder.atl(&[&["diff", "old.atl", "new.atl", "--deny", "weaker"], more].concat())
}

fn words_of(text: &str) -> String {
    Vec::from_iter(text.split_whitespace()).join(" ")
}

const COST: &str = "attribute cost: min_cost [default = 1]";
const RISK: &str = "attribute prob: max_probability [default = 0.5] impact loss: number";
const DAYS: &str = "attribute days: duration";

#[test]
fn a_weaker_figure_is_found_wherever_it_is() {
    // In each model, `$` stands for the first value and then for the second.
    for (head, body, old, new, wanted) in [
        (
            COST,
            "or top { step a, step b [cost = $] } profile far { blocked a }",
            "90",
            "8",
            "weaker cost as far 90 → 8",
        ),
        (
            COST,
            "or top { step a, step b [cost = $] } profile p { of b }",
            "90",
            "8",
            "weaker cost as p 90 → 8",
        ),
        (
            COST,
            "goal top or top { step a, and { step b, counter defence d } $ } profile p { without d }",
            "",
            "and { step c, counter d }",
            "1 attack opened as p",
        ),
        (
            RISK,
            "goal a [loss = 100] step a defence d { a [prob *= $] } planned d",
            "0.2",
            "0.4",
            "weaker risk(prob) with the planned defences 10 → 20",
        ),
        (
            RISK,
            "goal a $ goal b [loss = 1] step a step b",
            "",
            "[loss = 70]",
            "weaker impact, loss none → 70",
        ),
        (
            RISK,
            "step a [prob = $]",
            "1%..20%..30%",
            "1%..19%..90%",
            "weaker prob 0.2 (0.01 to 0.3) → 0.19 (0.01 to 0.9)",
        ),
        (
            RISK,
            "attribute cost: min_cost or top { step a [cost = 50], and { step b [cost = $], counter defence d [prob = 10%] } }",
            "40",
            "4",
            "weaker cost if defences fail 40 → 4",
        ),
        (
            COST,
            "attribute skill: min_skill [default = 1] step a [cost = 1..2, skill = $] profile p { where cost < 9 }",
            "3",
            "2",
            "weaker skill 3 → 2",
        ),
        (
            DAYS,
            "step a [days = chance(30%, $)]",
            "500",
            "2",
            "weaker probability(days), by 300 0 → 0.3",
        ),
        (
            DAYS,
            "sand top { step a [days = chance(30%, 10)], step b [days = $] }",
            "10",
            "9.9",
            "weaker probability(days), by 19.95 0",
        ),
        (
            DAYS,
            "or top { step a [days = exp(0.001)], step b [days = chance(10%, $)] }",
            "2",
            "1",
            "weaker probability(days), by 1.",
        ),
        (
            DAYS,
            "impact loss: number goal a [loss = $] step a [days = 3]",
            "5",
            "6",
            "weaker impact, loss 5 → 6",
        ),
        (
            "import \"std:iso21434\"",
            "step a [elapsed = $]",
            "month",
            "week",
            "weaker potential 4 → 1",
        ),
        (
            "attribute x: min_skill attribute y: min_skill domain band: levels(hard = 20, easy = 0) attribute level: band = x + y",
            "or top { step a [x = 0, y = 15], step b [x = 15, y = 0], step c [x = 5, y = $] }",
            "5",
            "4",
            "weaker points of level 10 → 9",
        ),
    ] {
        let [old, new] = [old, new].map(|value| format!("{head} {}", body.replace('$', value)));
        let run = gate(&old, &new, &[]);
        assert!(
            run.status == 1 && words_of(&run.out).contains(wanted),
            "{new}\n{}{}",
            run.out,
            run.err
        );
        assert_eq!(gate(&new, &new, &[]).ok(), "Nothing has changed.\n");
    }
}

#[test]
fn what_cannot_be_compared_does_not_pass() {
    for (text, old, new, query) in [
        (
            "attribute cost: min_cost [unit = \"$\"] step a [cost = 1]",
            "EUR",
            "USD",
            None,
        ),
        (
            "attribute $: min_cost [default = 1] step a",
            "cost",
            "effort",
            None,
        ),
        (
            "domain d: levels($, high) { or = min, and = max } attribute skill: d [default = high] step a",
            "low",
            "easy",
            None,
        ),
        (
            "domain d: levels($) { or = min, and = max } attribute skill: d [default = x] step a",
            "x, y",
            "y, x",
            None,
        ),
        (
            "impact $: number goal a [$ = 1] step a",
            "loss",
            "harm",
            None,
        ),
        (
            "attribute cost: min_cost [default = 1] step a profile $ { with a.cost = 2 }",
            "rich",
            "poor",
            None,
        ),
        ("goal a step a $", "goal b step b", "", None),
        (
            "attribute cost: min_cost or top { step a, step b [cost = $] }",
            "9",
            "1",
            None,
        ),
        (
            "attribute cost: min_cost [default = 1] or top { step a, or $ { step b } }",
            "x",
            "y",
            Some("cost of x"),
        ),
    ] {
        let [old, new] = [old, new].map(|value| text.replace('$', value));
        let run = gate(&old, &new, query.as_slice());
        assert!(
            run.status == 1 && run.out.contains("incomplete"),
            "{new}\n{}{}",
            run.out,
            run.err
        );
    }
}

#[test]
fn a_narrower_range_and_a_new_plan_pass() {
    let with = |range: &str, rest: &str| {
        format!("{RISK} goal a [loss = 9] step a [prob = {range}] {rest}")
    };
    let old = with("1%..20%..90%", "");
    assert!(
        gate(&old, &with("15%..20%..25%", ""), &[])
            .ok()
            .contains("1 goal got stronger")
    );
    let planned = with("1%..20%..90%", "defence d { a [prob *= 0.5] } planned d");
    assert!(
        gate(&old, &planned, &[])
            .ok()
            .contains("Only the planned defences got stronger")
    );
}

#[test]
fn every_edit_to_a_text_is_listed() {
    for text in [
        "/// $\nstep a",
        "/// $\ngoal a step a",
        "/// $\nattribute cost: min_cost step a [cost = 1]",
        "step a /// $\nassert count() == 1",
        "or top { step a /// $\n and { step b, step c } }",
        "or top { step a, and \"$\" { step b, step c } }",
        "step a template t() or { step x \"$\" }",
    ] {
        let [old, new] = ["A guess", "Measured"].map(|words| text.replace('$', words));
        assert!(gate(&old, &new, &[]).ok().contains("Measured"), "{new}");
    }
    let with = |sheet: &str| format!("attribute cost: min_cost step a import \"{sheet}.csv\"");
    let folder = Folder::with(&[
        ("old.atl", &with("old")),
        ("new.atl", &with("new")),
        ("old.csv", "name,cost,rationale\na,1,A guess"),
        ("new.csv", "name,cost,rationale\na,1,Measured"),
    ]);
    let out = folder.atl(&["diff", "old.atl", "new.atl"]).ok();
    assert!(
        words_of(&out).contains("source of a \"A guess\" → \"Measured\""),
        "{out}"
    );
}

#[test]
fn markdown_fits_into_a_comment_and_starts_with_what_is_weaker() {
    let with = |cost: usize, last: usize| {
        let mut text = "attribute cost: min_cost\n".to_owned();
        for goal in 0..300 {
            text += &format!(
                "goal g{goal} step g{goal} \"{}\" [cost = {cost}]\n",
                "long ".repeat(60)
            );
        }
        text + &format!("goal last step last [cost = {last}]")
    };
    let out = gate(&with(1, 2), &with(2, 1), &["--format", "markdown"]).out;
    assert!(out.len() < 65_536 && out.contains("| last |") && out.contains("is left out"));
}

/// A model, as a function of how easy each of its values makes the attack.
fn random_model(dice: &mut Dice) -> impl Fn(&[usize]) -> String + use<> {
    let mut gates = String::new();
    for gate in 0..3 {
        let keyword = dice.pick(&["or", "and"]);
        let below = if gate < 2 {
            format!("g{}", gate + 1)
        } else {
            "s3".to_owned()
        };
        let counter = dice.pick(&["", "", "counter d0", "counter d1"]);
        gates += &format!(
            "{keyword} g{gate} {{ s{gate} {below} or {{ s{} s4 }} {counter} }}\n",
            dice.roll(4)
        );
    }
    let profile = dice.pick(&[
        "blocked s0",
        "given s1",
        "without d0",
        "where cost <= 40",
        "blocked s4",
    ]);
    move |ease| {
        let mut text = format!(
            "attribute cost: min_cost attribute prob: max_probability attribute days: duration impact loss: number
            goal g0 [loss = {}] {gates} profile p {{ {profile} }} planned d1, d2
            defence d0 [prob = {}%] defence d1 [prob = {}%] defence d2 {{ s2 [prob *= {}%] }}\n",
            ease[0], 100 - ease[1], 100 - ease[2], ease[3],
        );
        for (step, own) in ease[4..].chunks(4).enumerate() {
            text += &format!(
                "step s{step} [cost = {}, prob = 0..{}%..{}%, days = chance(40%, {})]\n",
                30 - own[0],
                own[1],
                50 + own[2],
                30 - own[3],
            );
        }
        text
    }
}

/// Every answer about the goal that a reader of the model could ask for, with its range.
fn answers(text: &str) -> Vec<String> {
    let model = model(text);
    let mut all = Vec::new();
    for profile in ["", "as p"] {
        for defences in ["", "with d1, d2", "without d0"] {
            let mut terms =
                Vec::from(["cost", "prob", "probability(prob)", "risk(prob)"].map(String::from));
            terms.extend((0..30).map(|day| format!("probability(days) at {day}")));
            for term in terms {
                let is_refused =
                    text.contains("where") && !profile.is_empty() && term.contains('(');
                if !is_refused && (term == "cost" || defences != "without d0") {
                    let answer = ask(&model, &format!("{term} {profile} {defences}"));
                    all.push(format!("{:?} {:?}", answer.value, answer.range));
                }
            }
        }
    }
    all
}

#[test]
fn any_weaker_value_that_changes_an_answer_fails_the_gate() {
    for_all(40, |dice| {
        let text = random_model(dice);
        let mut ease: Vec<usize> = (0..24).map(|_| 1 + dice.roll(20)).collect();
        let old = text(&ease);
        ease[dice.roll(24)] += 1 + dice.roll(8);
        let new = text(&ease);
        if answers(&old) != answers(&new) {
            assert_eq!(gate(&old, &new, &[]).status, 1, "{old}\n{new}");
        }
        let back = gate(&new, &old, &[]);
        assert_eq!(back.status, 0, "{new}\n{old}\n{}{}", back.out, back.err);
    });
}

const HOSTS: &str = "semantics routes goal vault
    template trusts(host, peer, price) { or host += { sand { peer, step hop [cost = price] } } }
    or desk += { step phish }
    trusts(files, desk, 20)
    trusts(desk, files, 30)
    trusts(vault, files, 40)";

#[test]
fn a_change_to_a_network_is_listed_and_judged() {
    let old = format!("{COST} {HOSTS}");
    for (new, is_weaker, wanted) in [
        (
            old.replace("20", "2"),
            true,
            "trusts_files_desk_2.hop.cost 20 → 2",
        ),
        (
            old.replace("20", "25"),
            false,
            "trusts_files_desk_25.hop.cost 20 → 25",
        ),
        (
            old.replace("30", "3"),
            false,
            "trusts_desk_files_3.hop.cost 30 → 3",
        ),
        (
            format!("{old} or files += {{ step usb [cost = 99] }}"),
            true,
            "members of files usb",
        ),
        (
            format!("{old} trusts(desk, vault, 1)"),
            false,
            "members of desk sand { vault, trusts_desk_vault_1.hop }",
        ),
    ] {
        let run = gate(&old, &new, &[]);
        assert!(
            words_of(&run.out).contains(wanted),
            "{}{}",
            run.out,
            run.err
        );
        assert_eq!(run.status != 0, is_weaker, "{}{}", run.out, run.err);
    }
    let moved = old.replace("or desk += { step phish }", "") + " or desk { step phish }";
    assert!(!gate(&old, &moved, &[]).ok().contains("desk"));
}

#[test]
fn the_semantics_line_is_a_change() {
    let paper = "attribute time: min_time [default = 1] or top { sand { step a, step b, step c }, and { a, b } }";
    let routes = format!("{paper} semantics routes");
    let faster = gate(paper, &routes, &[]);
    assert!(
        words_of(&faster.out).contains("added semantics semantics routes"),
        "{}",
        faster.out
    );
    assert_eq!(faster.status, 1, "{}", faster.out);
    assert!(
        words_of(&gate(&routes, paper, &[]).ok()).contains("removed semantics semantics routes")
    );

    // Routes have no answer for this domain, so nothing shows that the model is no weaker.
    let own = paper.replace("min_time", "odd")
        + " domain odd: number { or = min, and = min, sand = max }";
    assert_ne!(
        gate(&own, &format!("{own} semantics routes"), &[]).status,
        0
    );
}
