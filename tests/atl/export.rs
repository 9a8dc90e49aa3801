//! Exporting and importing again keeps every answer that the format can hold.

use crate::oracle::{ATTRIBUTES, Class, Sample};
use crate::support::dice::for_all;
use crate::support::{Folder, Run, ask, model, number};

/// The values of the answer, since attacks of equal value may come in another order.
fn values(model: &atl::Model, query: &str) -> Vec<Vec<Option<f64>>> {
    let answer = ask(model, query);
    let rounded = |value: &Option<atl::Value>| number(value).map(|number| number as f32).map(f64::from);
    [vec![rounded(&answer.value)]]
        .into_iter()
        .chain(answer.rows.iter().map(|row| row.values.iter().map(rounded).collect()))
        .collect()
}

fn round_trip(format: &str, has_defences: bool, queries: &[String]) {
    let folder = Folder::new();
    for_all(80, |dice| {
        let class = Class::any(dice);
        let text = Sample::well_formed(dice, class, has_defences).text(0..7);
        let (before, after) = (model(&text), model(folder.pipe(&["export", "-", "--to", format], &text).ok()));
        for query in queries {
            assert_eq!(values(&after, query), values(&before, query), "{query} on\n{text}");
        }
    });
}

#[test]
fn adtool_keeps_order_defences_and_its_domains() {
    // ADTool's skills are whole numbers.
    let metrics = ATTRIBUTES[..7]
        .iter()
        .filter(|attribute| attribute.name != "skill")
        .map(|attribute| format!("top(99, {})", attribute.name));
    round_trip(
        "adtool",
        true,
        &metrics
            .chain(["count()", "probability(prob)", "harden(time, cost)", "defend(cost)"].map(str::to_owned))
            .collect::<Vec<_>>(),
    );
}

#[test]
fn galileo_keeps_order_and_its_attributes() {
    round_trip(
        "galileo",
        false,
        &["top(99, cost)", "top(99, time)", "probability(prob)", "count()"].map(str::to_owned),
    );
}

#[test]
fn open_psa_keeps_the_attacks_and_with_defences_the_probability() {
    round_trip("open-psa", false, &["top(99, prob)", "count()", "birnbaum(prob)"].map(str::to_owned));
    round_trip("open-psa", true, &["probability(prob)".to_owned()]);
}

#[test]
fn labels_names_and_descriptions_survive_adtool() {
    let text = "attribute spend: min_cost [unit = \"<€>\", default = inf]\n\n/// Why & how.\nor top \"<script>\\\"'\\\\\\n]]>\" {\n  step a \"Same\" [spend = 1]\n  step b \"Same\" [spend = 2]\n}\n";
    let folder = Folder::new();
    let exported = folder.pipe(&["export", "-", "--to", "adtool"], text);
    assert!(exported.err.contains("its name is added"));
    assert_eq!(folder.pipe(&["import", "-"], exported.ok()).ok(), text.replace("b \"Same\"", "b \"Same (b)\""));
}

#[test]
fn what_a_format_cannot_hold_is_never_dropped_silently() {
    let folder = Folder::with_examples();
    let export = |format: &str| folder.atl(&["export", "examples/supply-chain.atl", "--to", format]);
    assert!(
        ["no profiles", "no assertions", "no tags", "the attribute `noise`", "no shared nodes", "no `sand`"]
            .iter()
            .all(|loss| export("adtool").err.contains(loss))
    );
    assert!(
        ["no `sand`", "no defences", "the attribute `cost`"].iter().all(|loss| export("open-psa").err.contains(loss))
    );
    assert_eq!((export("galileo").status, &*export("galileo").out), (1, ""));
    let wide: String = (0..60).map(|index| format!("step s{index} ")).collect();
    assert_eq!(folder.pipe(&["export", "-", "--to", "adtool"], format!("atleast 30 top {{ {wide} }}")).status, 3);
}

#[test]
fn json_lists_nodes_after_their_members() {
    let json = Folder::new()
        .pipe(
            &["export", "-", "--to", "json"],
            "attribute c: min_cost atleast 1 top { step a \"A\" @t [c = inf], counter defence d }",
        )
        .json();
    let (top, step) = (&json["nodes"][json["goal"].as_u64().unwrap() as usize], &json["nodes"][0]);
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
        folder.pipe(&["export", "-", "--to", "open-psa", "-o", "m.xml"], text).ok();
        let report = Run::of(folder.command("scram", &["--bdd", "--probability", "true", "m.xml"]), b"").ok();
        let theirs: f64 = report.split(" probability=\"").nth(1).unwrap().split('"').next().unwrap().parse().unwrap();
        let ours = number(&ask(&model(text), "probability(prob)").value).unwrap();
        assert!((theirs - ours).abs() <= 1e-5 * ours, "{theirs} against {ours} on\n{text}");
    };
    ["ransomware", "cloud-breach", "wallet"]
        .into_iter()
        .for_each(|name| agree(&folder.read(&format!("examples/{name}.atl"))));
    agree("attribute prob: max_probability\n/// Why <not>?\nstep größe_鍵 \"<a>\\n\\t&\" [prob = 0.5]");
    for_all(40, |dice| {
        let class = Class::any(dice);
        agree(&Sample::well_formed(dice, class, true).text(0..2));
    });
}
