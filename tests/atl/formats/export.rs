//! Exporting and importing again keeps every answer that the format can hold.

use crate::oracle::{ATTRIBUTES, Class, Sample};
use crate::support::dice::for_all;
use crate::support::{Folder, adtool, ask, model, number, words};

/// The values of the answer, since attacks of equal value may come in another order.
fn values(model: &atl::Model, query: &str) -> Vec<Vec<Option<f32>>> {
    let answer = ask(model, query);
    let rounded = |value: &Option<atl::Value>| number(value).map(|number| number as f32);
    let mut values = vec![vec![rounded(&answer.value)]];
    for row in &answer.rows {
        values.push(row.values.iter().map(rounded).collect());
    }
    values
}

#[derive(PartialEq, Eq)]
enum Defences {
    With,
    Without,
}

fn round_trip(format: &str, defences: Defences, queries: &[impl AsRef<str>]) {
    let folder = Folder::new();
    for_all(80, |dice| {
        let class = Class::any(dice);
        let text = Sample::well_formed(dice, class, defences == Defences::With).text(0..8);
        let before = model(&text);
        let after = model(folder.pipe(&["export", "-", "--to", format], &text).ok());
        for query in queries.iter().map(AsRef::as_ref) {
            assert_eq!(
                values(&after, query),
                values(&before, query),
                "{query} on\n{text}"
            );
        }
    });
}

#[test]
fn adtool_keeps_order_defences_and_its_domains() {
    let mut queries = Vec::new();
    for attribute in &ATTRIBUTES[..8] {
        queries.push(format!("top(99, {})", attribute.name));
    }
    for query in [
        "count()",
        "probability(prob)",
        "harden(time, cost)",
        "defend(cost)",
    ] {
        queries.push(query.to_owned());
    }
    round_trip("adtool", Defences::With, &queries);
}

#[test]
fn exported_attributes_have_the_same_value_in_adtool() {
    let folder = Folder::new();
    let compared = std::cell::Cell::new(0);
    for_all(200, |dice| {
        let class = Class::any(dice);
        let has_defences = dice.one_in(2);
        let text = Sample::well_formed(dice, class, has_defences).text(0..8);
        let xml = folder.pipe(&["export", "-", "--to", "adtool"], &text).ok();
        assert!(
            !xml.contains("<sandtree>") || !xml.contains("adtpredefined"),
            "{xml}"
        );
        for attribute in &ATTRIBUTES[..8] {
            let Some(theirs) = adtool::root_value(&xml, attribute.name) else {
                continue;
            };
            let is_total = attribute.name == "prob" && xml.contains("ProbSucc");
            let query = if is_total {
                "probability(prob)"
            } else {
                attribute.name
            };
            let agrees = match number(&ask(&model(&text), query).value) {
                Some(ours) => ours == theirs || (ours - theirs).abs() < 1e-9,
                None => theirs.is_infinite() || theirs == 0.0,
            };
            assert!(agrees, "ADTool has {theirs} for {query} on\n{text}");
            compared.set(compared.get() + 1);
        }
    });
    assert!(compared.get() > 200);
}

#[test]
fn adtool_gets_one_counter_on_a_node_and_no_attribute_with_a_gap() {
    let text = "attribute cost: min_cost attribute ok: feasible [default = true]
                and top { step a [cost = 1], step b, counter defence d, counter defence e }";
    let run = Folder::new().pipe(&["export", "-", "--to", "adtool"], text);
    assert!(run.err.contains("`b` has no value"), "{}", run.err);
    assert!(!run.out.contains("cost"), "{}", run.err);
    assert_eq!(run.out.matches("switchRole").count(), 1);
    assert_eq!(adtool::root_value(&run.out, "ok"), Some(0.0));
}

#[test]
fn galileo_keeps_order_and_its_attributes() {
    let queries = [
        "top(99, cost)",
        "top(99, time)",
        "probability(prob)",
        "count()",
    ];
    round_trip("galileo", Defences::Without, &queries);
}

#[test]
fn open_psa_keeps_the_attacks_and_with_defences_the_probability() {
    let queries = ["top(99, prob)", "count()", "birnbaum(prob)"];
    round_trip("open-psa", Defences::Without, &queries);
    round_trip("open-psa", Defences::With, &["probability(prob)"]);
}

#[test]
fn open_psa_keeps_durations_unless_their_order_matters() {
    let text = "attribute duration: duration
        and top { step a [duration = exp(1)], step b [duration = weibull(2, 3)], step c [duration = chance(0.5)] }";
    let export = |text: &str| Folder::new().pipe(&["export", "-", "--to", "open-psa"], text);
    let query = "probability(duration) at 2";
    assert_eq!(
        values(&model(export(text).ok()), query),
        values(&model(text), query)
    );
    let run = export(&text.replace("and top", "sand top"));
    assert!(run.err.contains("would give another answer"), "{}", run.err);
    assert!(!run.out.contains("<float"), "{}", run.err);
}

const RARE_LETTERS: &str = "attribute prob: max_probability [default = 0.5] or top { step țintă, step tintă, step ключ, step ሰ, step aµ }";

#[test]
fn open_psa_names_keep_to_the_letters_that_scram_knows() {
    let xml = Folder::new()
        .pipe(&["export", "-", "--to", "open-psa"], RARE_LETTERS)
        .ok();
    for name in ["tintă_2", "tintă", "ключ", "u1230"] {
        assert!(
            xml.contains(&format!("<define-basic-event name=\"{name}\">")),
            "{xml}"
        );
    }
}

#[test]
fn labels_names_and_descriptions_survive_adtool() {
    let text = "attribute spend: min_cost [unit = \"<€>\", default = inf]\n\n/// Why & how.\nor top \"<script>\\\"'\\\\\\n]]>\" {\n  step a \"Same\" [spend = 1]\n  step b \"Same\" [spend = 2]\n}\n";
    let folder = Folder::new();
    let exported = folder.pipe(&["export", "-", "--to", "adtool"], text);
    assert!(exported.err.contains("its name is added"));
    assert_eq!(
        folder.pipe(&["import", "-"], exported.ok()).ok(),
        text.replace("b \"Same\"", "b \"Same (b)\"")
    );
}

#[test]
fn what_a_format_cannot_hold_is_never_dropped_silently() {
    let folder = Folder::with_examples();
    let export =
        |format: &str| folder.atl(&["export", "examples/supply-chain.atl", "--to", format]);
    let warnings = export("adtool").err;
    for loss in [
        "no profiles",
        "no assertions",
        "no tags",
        "the attribute `noise`",
        "no shared nodes",
        "no `sand`",
    ] {
        assert!(warnings.contains(loss), "{loss}");
    }
    let warnings = export("open-psa").err;
    for loss in ["no `sand`", "no defences", "the attribute `cost`"] {
        assert!(warnings.contains(loss), "{loss}");
    }
    assert_eq!((export("galileo").status, &*export("galileo").out), (1, ""));
    let wide: String = (0..60).map(|index| format!("step s{index} ")).collect();
    assert_eq!(
        folder
            .pipe(
                &["export", "-", "--to", "adtool"],
                format!("atleast 30 top {{ {wide} }}")
            )
            .status,
        3
    );
}

#[test]
fn an_ending_that_names_another_format_gets_a_warning() {
    let folder = Folder::with(&[("m.atl", "step a")]);
    for (command, is_misnamed) in [
        ("export m.atl --to dot -o a.PNG", true),
        ("export m.atl --to galileo -o a.xml", true),
        ("report m.atl -o a.docx", true),
        ("import m.atl -o a.json", true),
        ("export m.atl --to dot -o a.gv", false),
        ("export m.atl --to json -o a.txt", false),
        ("report m.atl -o a.htm", false),
    ] {
        let run = folder.atl(&words(command));
        assert_eq!(run.status, 0, "{command}");
        assert_eq!(
            run.err.contains("though it ends in"),
            is_misnamed,
            "{command}"
        );
    }
}

#[test]
fn json_lists_nodes_after_their_members() {
    let json = Folder::new()
        .pipe(
            &["export", "-", "--to", "json"],
            "attribute c: min_cost atleast 1 top { step a \"A\" @t [c = inf], counter defence d }",
        )
        .json();
    let top = &json["nodes"][json["goal"].as_u64().unwrap() as usize];
    let step = &json["nodes"][0];
    assert_eq!(
        serde_json::json!([
            top["kind"],
            top["threshold"],
            top["children"],
            top["counters"],
            step["tags"],
            step["values"]
        ]),
        serde_json::json!(["atleast", 1, [0], [1], ["t"], { "c": "inf" }])
    );
}

#[test]
#[ignore = "needs scram"]
fn scram_accepts_our_open_psa_and_agrees_on_the_probability() {
    let folder = Folder::with_examples();
    let agree = |text: &str| {
        folder
            .pipe(&["export", "-", "--to", "open-psa", "-o", "m.xml"], text)
            .ok();
        let theirs = folder.scram_probability(&["--bdd", "--probability", "true", "m.xml"]);
        let ours = number(&ask(&model(text), "probability(prob)").value).unwrap();
        assert!(
            (theirs - ours).abs() <= 1e-5 * ours,
            "{theirs} against {ours} on\n{text}"
        );
    };
    for name in ["ransomware", "wallet"] {
        agree(&folder.read(&format!("examples/{name}.atl")));
    }
    agree(
        "attribute prob: max_probability\n/// Why <not>?\nstep größe_鍵 \"<a>\\n\\t&\" [prob = 0.5]",
    );
    agree(RARE_LETTERS);
    for_all(40, |dice| {
        let class = Class::any(dice);
        agree(&Sample::well_formed(dice, class, true).text(0..2));
    });
}
