//! Other tools' files.

use crate::support::{Folder, ask, model, project, refusal, shown, words};

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(project("tests/fixtures").join(name)).unwrap()
}

#[test]
fn imported_models_are_nested_formatted_and_keep_what_the_original_said() {
    for name in ["burglary.xml", "cooling.xml", "heist.dft"] {
        let folder = Folder::new();
        folder.write(name, fixture(name));
        let run = folder.atl(&["import", name, "-o", "out.atl"]);
        insta::assert_snapshot!(name, format!("{}\n{}", folder.read("out.atl"), run.err));
        assert_eq!(folder.atl(&["fmt", "--check", "out.atl"]).status, 0);
        assert_eq!(
            ask(&model(folder.read("out.atl")), "attacks()"),
            ask(&model(fixture(name)), "attacks()")
        );
    }
}

#[test]
fn adtool_leaves_with_one_label_are_one_step_unless_they_are_kept_apart() {
    let model = model(fixture("burglary.xml"));
    assert_eq!(
        [
            "cost",
            "cost without @defence",
            "probability(prob)",
            "difficulty"
        ]
        .map(|query| shown(&model, query)),
        ["47", "40", "0.25", "H"]
    );
    let arguments = words("eval - cost --repeats distinct --format json");
    let run = Folder::new().pipe(&arguments, fixture("burglary.xml"));
    assert_eq!(run.json()["results"][0]["value"], 72);
}

fn two_steps(refinement: &str, parameter: &str, values: [&str; 2], domain: &str) -> String {
    let steps = [("a", values[0]), ("b", values[1])].map(|(label, value)| {
        format!("<node><label>{label}</label><parameter {parameter}>{value}</parameter></node>")
    });
    format!(
        "<sandtree><node refinement='{refinement}'><label>top</label>{}</node>{domain}</sandtree>",
        steps.concat()
    )
}

#[test]
fn each_adtool_domain_combines_as_it_does_there() {
    let cases = [
        ("MinTimeSeq", "conjuctive", ["2", "3"], "time", "5"),
        ("MinTimePar", "conjunctive", ["2", "3"], "time", "3"),
        ("MinTime", "sequential", ["2", "3"], "time", "5"),
        ("DiffLMHE", "conjunctive", ["l", ""], "difficulty", "E"),
        ("MinSkill", "conjunctive", ["2", ""], "skill", "10"),
        ("ReachPar", "conjunctive", ["2", "-1"], "reach", "inf"),
        ("ReachSeq", "conjunctive", ["6", "7"], "reach", "10"),
        ("ReachSeq", "conjunctive", ["6", "-1"], "reach", "inf"),
        ("PowerCons", "disjunctive", ["2", "3"], "power", "3"),
        (
            "SatScenario",
            "conjunctive",
            ["TRUE", ""],
            "feasible",
            "false",
        ),
    ];
    for (class, refinement, values, attribute, wanted) in cases {
        let domain = format!("<domain id='x'><class>a.b.{class}</class><range>10</range></domain>");
        let model = model(two_steps(refinement, "domainId='x'", values, &domain));
        assert_eq!(shown(&model, attribute), wanted, "{class}");
    }
}

#[test]
fn the_trespass_dialect_has_numbers_or_levels() {
    let cases = [
        ("cost", ["1", "2.50"], "3.5"),
        ("likelihood", ["0.5", "0.5"], "0.25"),
        ("likelihood", ["H", "M"], "M"),
        ("difficulty", ["V", "L"], "V"),
        ("time", ["MT", "HR"], "HR"),
    ];
    for (name, values, wanted) in cases {
        let parameter = format!("name='{name}' class='ordinal'");
        let model = model(two_steps("conjunctive", &parameter, values, ""));
        assert_eq!(shown(&model, name), wanted);
    }
}

#[test]
fn adtool_terms_are_read() {
    let import = |term: &str| Folder::new().pipe(&["import", "-"], term).ok();
    assert_eq!(
        import("OR(pick lock,\n SAND(a, b))"),
        "or {\n  step pick_lock \"pick lock\"\n  sand {\n    step a\n    step b\n  }\n}\n"
    );
    let countered = model("cp(op(a, cp(b, d)), co(ao(e, f), x))");
    assert_eq!(
        [
            "count()",
            "count() without d",
            "succeeds(a)",
            "succeeds(a) without e"
        ]
        .map(|query| shown(&countered, query)),
        ["1", "2", "false", "true"]
    );
    for (term, code) in [
        ("OR(a, b", "syntax"),
        ("OR(a,, b)", "syntax"),
        ("OR(a) b", "syntax"),
        ("OR(XOR(a))", "syntax"),
        ("cp(a)", "syntax"),
        ("op(a, oo(b))", "wrong-side"),
    ] {
        assert_eq!(refusal(term), [code], "{term}");
    }
}

#[test]
fn open_psa_has_scopes_parameters_and_house_events() {
    let pumps = 0.1 * 0.2 + 0.5 * (0.1 * 0.8 + 0.9 * 0.2);
    let ice = 1.0 - (-0.1_f64).exp();
    let value: f64 = shown(&model(fixture("cooling.xml")), "probability(prob)")
        .parse()
        .unwrap();
    assert!((value - (pumps + ice - pumps * ice)).abs() < 1e-11);
    assert_eq!(
        shown(&model(fixture("cooling.xml")), "duration at 100 of ice"),
        shown(&model(fixture("cooling.xml")), "prob of ice")
    );
}

fn one_event(expression: &str) -> String {
    format!(
        "<opsa-mef><define-gate name='g'><event name='a'/></define-gate>
         <define-basic-event name='a'>{expression}</define-basic-event>
         <define-parameter name='rate' unit='years-1'><label>Yearly</label><float value='2'/></define-parameter>
         <define-parameter name='span' unit='hours'><float value='4380'/></define-parameter></opsa-mef>"
    )
}

#[test]
fn open_psa_units_of_time_are_converted() {
    for time in ["<parameter name='span'/>", "<float value='0.5'/>"] {
        let model = model(one_event(&format!(
            "<exponential><parameter name='rate'/>{time}</exponential>"
        )));
        assert_eq!(
            ["prob", "duration at 4380"].map(|query| shown(&model, query)),
            ["0.632120558829"; 2]
        );
    }
    assert_eq!(
        refusal(one_event(
            "<min><parameter name='rate'/><parameter name='span'/></min>"
        )),
        ["unsupported"]
    );
    assert!(
        Folder::new()
            .pipe(&["import", "-"], one_event("<float value='1'/>"))
            .ok()
            .contains("// rate: Yearly")
    );
}

#[test]
fn open_psa_expressions_are_evaluated() {
    for (operator, arguments, wanted) in [
        ("pow", "0.5 2", 0.25),
        ("exp", "-1", (-1.0_f64).exp()),
        ("log", "2", 2.0_f64.ln()),
        ("min", "0.3 0.2", 0.2),
        ("max", "0.3 0.2", 0.3),
        ("mean", "0.3 0.2", 0.25),
        ("GLM", "0 1 1 1", (1.0 - (-2.0_f64).exp()) / 2.0),
        ("periodic-test", "1 3 2 9", 1.0 - (-1.0_f64).exp()),
    ] {
        let arguments: String = arguments
            .split(' ')
            .map(|value| format!("<float value='{value}'/>"))
            .collect();
        let model = model(one_event(&format!("<{operator}>{arguments}</{operator}>")));
        assert!(
            (shown(&model, "prob").parse::<f64>().unwrap() - wanted).abs() < 1e-11,
            "{operator}"
        );
    }
}

#[test]
fn a_comment_stays_with_its_node() {
    let text = "toplevel T;\nT or A B;\nA prob=0.1; // About A.\n// About B.\nB prob=0.2;\n";
    let out = Folder::new().pipe(&["import", "-"], text).ok();
    let position = |part: &str| out.find(part).unwrap();
    assert!(
        position("About A").max(position("step A")) < position("About B"),
        "{out}"
    );
    assert!(position("About B") < position("step B"), "{out}");
}

#[test]
fn an_attribute_that_only_some_leaves_have_is_skipped_unless_it_is_asked_for() {
    let text = "toplevel T; T or A B; A prob=0.1 cost=1; B prob=0.2;";
    let run = Folder::new().pipe(&["eval", "-"], text);
    assert!(run.status == 0 && run.out.starts_with("prob = 0.2") && run.err.contains("is skipped"));
    assert_eq!(Folder::new().pipe(&["eval", "-", "cost"], text).status, 1);
}

#[test]
fn open_psa_may_be_in_several_files() {
    let gates = "<define-fault-tree name='t'><define-gate name='top'><and><event name='a'/><event name='b'/></and></define-gate></define-fault-tree>";
    let events = "<opsa-mef><model-data><define-basic-event name='a'><float value='0.5'/></define-basic-event><define-basic-event name='b'><float value='0.5'/></define-basic-event></model-data></opsa-mef>";
    let including =
        format!("<opsa-mef xmlns:xi='urn:x'>{gates}<xi:include href='events.xml'/></opsa-mef>");
    let folder = Folder::with(&[
        ("d/gates.xml", &format!("<opsa-mef>{gates}</opsa-mef>")),
        ("d/events.xml", events),
        ("d/all.xml", &including),
    ]);
    for files in [&["d/events.xml", "d/gates.xml"][..], &["d/all.xml"]] {
        assert_eq!(
            shown(
                &model(folder.atl(&[&["import"], files].concat()).ok()),
                "probability(prob)"
            ),
            "0.25"
        );
    }
    assert!(
        folder
            .atl(&["import", "d/gates.xml"])
            .err
            .contains("give them all to `atl import`")
    );
}

#[test]
fn galileo_has_votes_values_and_rates() {
    let model = model(fixture("heist.dft"));
    assert_eq!(
        [
            "cost",
            "time",
            "probability(prob)",
            "defend(cost)",
            "duration at 2 of open_door"
        ]
        .map(|query| shown(&model, query)),
        ["31", "5", "0.5", "1", "0.632120558829"]
    );
}

#[test]
fn what_would_change_an_answer_is_an_error() {
    let psa = |inside: &str| {
        format!(
            "<opsa-mef><define-gate name='g'><or><event name='a'/><event name='a'/></or></define-gate><define-basic-event name='a'>{inside}</opsa-mef>"
        )
    };
    let cases = [
        (
            psa("<float value='0,5'/></define-basic-event>"),
            "bad-value",
        ),
        (
            psa("<float value='1.5'/></define-basic-event>"),
            "bad-value",
        ),
        (
            psa(
                "<parameter name='p'/></define-basic-event><define-parameter name='p'><parameter name='p'/></define-parameter>",
            ),
            "bad-value",
        ),
        (
            psa("</define-basic-event><define-alignment name='c'/>"),
            "unsupported",
        ),
        (
            psa("</define-basic-event>").replace("or>", "xor>"),
            "unsupported",
        ),
        (
            psa("</define-basic-event>").replace("<event name='a'/></or>", "<gate name='g'/></or>"),
            "gate-cycle",
        ),
        (
            two_steps("parallel", "name='cost'", ["1", "2"], ""),
            "unsupported",
        ),
        (
            two_steps("or", "name='cost'", ["1", "1,5"], ""),
            "bad-value",
        ),
        ("toplevel T; T wsp A B; A; B;".to_owned(), "unsupported"),
        ("toplevel T; T 2of4 A B; A; B;".to_owned(), "bad-threshold"),
        ("toplevel T; T or A b; A; B;".to_owned(), "unknown-name"),
        (
            "toplevel \"T\"; \"T\" or \"A\" \"G\"\n\"G\" and \"A\" \"B\";".to_owned(),
            "syntax",
        ),
        ("toplevel T; T or A G\nG and C D;".to_owned(), "syntax"),
        ("toplevel T; T or A, B; A; B;".to_owned(), "syntax"),
        (
            "toplevel T; T 2of3 A A B; A; B;".to_owned(),
            "duplicate-name",
        ),
        ("<html/>".to_owned(), "unsupported"),
    ];
    for (text, code) in cases {
        assert_eq!(refusal(&text), [code], "{text}");
    }
}

#[test]
fn external_entities_are_never_read_and_internal_ones_cannot_explode() {
    let folder = Folder::with(&[("secret.txt", "hidden")]);
    let tree = |entities: &str| {
        format!("<!DOCTYPE adtree [{entities}]><adtree><node><label>&e9;</label></node></adtree>")
    };
    let run = folder.pipe(&["import", "-"], tree("<!ENTITY e9 SYSTEM 'secret.txt'>"));
    assert_eq!(run.status, 1);
    assert!(run.err.contains("is external"));
    assert!(!(run.out + &run.err).contains("hidden"));
    let laughs: String = (1..10)
        .map(|level| {
            format!(
                "<!ENTITY e{level} '{}'>",
                format!("&e{};", level - 1).repeat(10)
            )
        })
        .collect();
    assert_eq!(
        refusal(tree(&format!(
            "<!ENTITY e0 '{}'>{laughs}",
            "ha".repeat(500)
        ))),
        ["syntax"]
    );
}

#[test]
fn a_failed_import_leaves_the_output_alone_and_the_input_is_never_the_output() {
    let folder = Folder::with(&[
        ("bad.xml", "<adtree>"),
        ("good.txt", "OR(a, b)"),
        ("out.atl", "step mine"),
    ]);
    let run = folder.atl(&["import", "bad.xml", "-o", "out.atl"]);
    assert_eq!(run.status, 1);
    assert_eq!(folder.read("out.atl"), "step mine");
    let run = folder.atl(&["import", "good.txt", "-o", "./good.txt"]);
    assert_eq!(run.status, 2);
    assert_eq!(folder.read("good.txt"), "OR(a, b)");
}
