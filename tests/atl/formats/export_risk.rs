//! Exports of models with several goals, effects, planned defences and impacts.

use serde_json::json;

use crate::support::{Folder, Run, model, shown};

const SHOP: &str = r#"
attribute price: defence_cost
attribute cost: min_cost
attribute prob: max_probability
attribute stake = cost / prob
impact loss: number [unit = "EUR"]
goal leak [loss = 900]
goal outage
and leak { phish, step dump [cost = 20, prob = 0.5], counter defence vault [price = 7] }
or outage { phish, step flood [cost = 500, prob = 0.2] }
step phish @human [cost = 100, prob = 0.5]
defence training [price = 3] { @human [prob *= 0.5, cost += 50] }
defence keys [price = 9] { phish [prob *= 0.1] }
planned vault, keys
"#;

fn export(text: &str, options: &[&str]) -> Run {
    Folder::new().pipe(&[&["export", "-", "--to"], options].concat(), text)
}

#[test]
fn another_tool_gets_what_is_in_place_and_the_rest_is_named() {
    for format in ["adtool", "open-psa", "galileo"] {
        let run = export(SHOP, &[format]);
        for loss in [
            "no planned defences",
            "no effects",
            "no impacts",
            "attribute `stake`",
        ] {
            assert!(run.err.contains(loss), "{loss} in {}", run.err);
        }
        assert!(
            !run.err.contains("`steps`") && !run.err.contains("not below"),
            "{}",
            run.err
        );
        let after = model(run.ok());
        assert_eq!(shown(&after, "probability(prob)"), "0.125", "{format}");
        if format != "open-psa" {
            assert_eq!(shown(&after, "cost"), "170", "{format}");
        }
    }
}

#[test]
fn a_format_for_one_goal_says_which_it_leaves_out() {
    for format in ["adtool", "galileo"] {
        let warnings = export(SHOP, &[format]).err;
        assert!(warnings.contains("leaves out `outage`") && warnings.contains("`--of outage`"));
        let chosen = export(SHOP, &[format, "--of", "outage"]);
        assert!(!chosen.err.contains("holds one goal"));
        assert_eq!(shown(&model(chosen.ok()), "cost"), "150");
    }
}

#[test]
fn open_psa_has_a_top_gate_for_each_goal() {
    let both = model(export(SHOP, &["open-psa"]).ok());
    assert_eq!(shown(&both, "probability(prob) of outage"), "0.4");

    let nested = "goal inner goal outer or outer { and inner { step a, step b }, step c }";
    let nested = model(export(nested, &["open-psa"]).ok());
    assert_eq!(
        [
            shown(&nested, "count()"),
            shown(&nested, "count() of outer")
        ],
        ["1", "2"]
    );
}

#[test]
fn a_defenders_gate_that_needs_a_planned_defence_is_gone() {
    for (gate, attacks) in [
        ("or", "0"),
        ("and", "1"),
        ("atleast 2", "0"),
        ("atleast 3", "1"),
    ] {
        let text = format!(
            "and top {{ step a, counter {gate} {{ defence x, defence y, defence z }} }} planned y"
        );
        assert_eq!(shown(&model(&text), "count()"), attacks);
        assert_eq!(
            shown(&model(export(&text, &["adtool"]).ok()), "count()"),
            attacks,
            "{gate}"
        );
    }
}

#[test]
fn a_time_is_left_out_if_removing_a_planned_defence_changes_the_order() {
    let text = "attribute time: min_time [default = 1] planned d
        and top { step x, sand { and { step a, counter or { defence d, counter x } }, step b } }";
    let run = export(text, &["galileo"]);
    assert!(run.err.contains("affect the order"), "{}", run.err);
    assert!(!run.ok().contains("mintime"));
}

#[test]
fn a_delayed_duration_is_left_out_and_a_stretched_one_kept() {
    let text = |effect: &str| {
        format!(
            "attribute duration: duration or top {{ step a [duration = exp(1)] }} defence d {{ a [duration {effect}] }}"
        )
    };
    for (format, rate) in [("open-psa", "value=\"0.25\""), ("galileo", "lambda=0.25")] {
        assert!(export(&text("*= 4"), &[format]).ok().contains(rate));
        let delayed = export(&text("+= 4"), &[format]);
        assert!(
            delayed
                .err
                .contains("cannot store the attribute `duration`")
        );
    }
}

#[test]
fn a_price_is_never_written_as_the_attackers_cost() {
    let text = "attribute price: defence_cost or top { step a [price = 4] }";
    assert!(!export(text, &["galileo"]).ok().contains("cost"));
    let xml = export(text, &["adtool"]).ok();
    assert!(!xml.contains("MinCost"));
    let after = model(xml);
    assert_eq!(shown(&after, "defend(price)"), "4");
    assert!(after.query("price").is_err());
}

#[test]
fn json_has_goals_impacts_effects_and_planned_defences() {
    let json = export(SHOP, &["json"]).json();
    let name = |position: &serde_json::Value| {
        json["nodes"][position.as_u64().unwrap() as usize]["name"].clone()
    };
    assert_eq!(
        [name(&json["goal"]), name(&json["goals"][1]["node"])],
        ["leak", "outage"]
    );
    assert_eq!(json["goals"][0]["impacts"], json!({ "loss": 900 }));
    assert_eq!(json["impacts"][0]["unit"], "EUR");
    assert_eq!(json["attributes"][3]["formula"], "cost / prob");
    assert_eq!(
        [name(&json["planned"][0]), name(&json["planned"][1])],
        ["vault", "keys"]
    );
    let effect = &json["effects"][0];
    assert_eq!(
        [name(&effect["defence"]), name(&effect["steps"][0])],
        ["training", "phish"]
    );
    assert_eq!(
        json!([effect["attribute"], effect["operator"], effect["value"]]),
        json!(["cost", "+=", 50])
    );
}

#[test]
fn a_picture_has_every_goal_unless_one_is_picked() {
    for format in ["svg", "dot", "mermaid"] {
        let all = export(SHOP, &[format, "--highlight", "cost"]);
        assert!(
            all.err.contains("leaves out `training` and `keys`"),
            "{}",
            all.err
        );
        let all = all.ok();
        for shown in ["leak", "outage", "170", "150", "planned"] {
            assert!(all.contains(shown), "{shown} in {format}");
        }
        let one = export(SHOP, &[format, "--of", "outage"]).ok();
        assert!(one.contains("flood") && !one.contains("dump"));
    }
}

#[test]
fn each_top_gate_of_an_imported_file_has_a_meaningful_name() {
    let tree = |name: &str, gate: &str| {
        format!(
            "<opsa-mef><define-fault-tree name='{name}'><define-gate name='Top' role='private'>\
             <{gate}><basic-event name='a'/><basic-event name='b'/></{gate}></define-gate></define-fault-tree></opsa-mef>"
        )
    };
    let events =
        "<opsa-mef><define-basic-event name='a'/><define-basic-event name='b'/></opsa-mef>";
    let galileo = r#"toplevel T; T and a b; "Cooling lost" or a b; a prob=1; b prob=1;"#;
    let folder = Folder::with(&[
        ("1.xml", &tree("Power", "and")),
        ("2.xml", &tree("Cooling", "or")),
        ("3.xml", events),
        ("m.dft", galileo),
    ]);
    for (files, name) in [
        (&["1.xml", "2.xml", "3.xml"][..], "Cooling"),
        (&["m.dft"], "cooling_lost"),
    ] {
        let run = folder.atl(&[&["import"], files].concat());
        assert!(
            run.err.contains(&format!("ask about `{name}` with")),
            "{}",
            run.err
        );
        let imported = model(run.ok());
        assert_eq!(shown(&imported, "count()"), "1");
        assert_eq!(shown(&imported, &format!("count() of {name}")), "2");
    }
}
