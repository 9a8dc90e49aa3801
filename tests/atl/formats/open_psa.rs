//! Reading Open-PSA, as SCRAM does.

use crate::support::{Folder, Run, ask, model, number, refusal, shown};

fn event(name: &str, expression: &str) -> String {
    format!("<define-basic-event name='{name}'>{expression}</define-basic-event>")
}

fn float(value: f64) -> String {
    format!("<float value='{value}'/>")
}

fn gate(name: &str, formula: &str) -> String {
    format!("<define-gate name='{name}'>{formula}</define-gate>")
}

fn file(inside: &str) -> String {
    format!("<opsa-mef xmlns:xi='http://www.w3.org/2001/XInclude'>{inside}</opsa-mef>")
}

fn tree(name: &str, inside: &str) -> String {
    format!("<define-fault-tree name='{name}'>{inside}</define-fault-tree>")
}

fn total(folder: &Folder) -> Run {
    folder.atl(&["eval", "main.xml", "probability(prob)"])
}

#[test]
fn a_file_included_in_two_private_components_gives_two_sets_of_events() {
    let door = file(&tree(
        "Door",
        &(gate("opens", "<event name='lock'/>") + &event("lock", &float(0.5))),
    ));
    let copy = |name: &str| {
        format!(
            "<define-component name='{name}' role='private'>
             <xi:include href='door.xml' xpointer='xpointer(/opsa-mef/define-fault-tree/*)'/></define-component>"
        )
    };
    let top = gate(
        "top",
        "<and><gate name='Front.opens'/><gate name='Back.opens'/></and>",
    );
    let main = file(&tree("House", &(top + &copy("Front") + &copy("Back"))));
    let folder = Folder::with(&[("main.xml", &main), ("door.xml", &door)]);
    assert_eq!(
        total(&folder).ok(),
        "probability(prob) = 0.25  (bottom-up)\n"
    );
}

#[test]
fn a_pointer_picks_its_elements_and_a_path_may_be_escaped() {
    let data = |chance: f64| format!("<model-data>{}</model-data>", event("a", &float(chance)));
    let library =
        file(&(data(0.25) + &data(0.75).replace("<model-data>", "<model-data name='late'>")));
    for (pointer, wanted) in [
        ("xpointer(/opsa-mef/model-data[1])", "0.25"),
        ("xpointer(//model-data[@name=\"late\"]/*)", "0.75"),
        ("xpointer(/*/nothing | /*/*[2]//define-basic-event)", "0.75"),
        ("element(/1/1)", "0.25"),
    ] {
        let include = format!("<xi:include href='donn%C3%A9es%201.xml' xpointer='{pointer}'/>");
        let main = file(&(tree("T", &gate("top", "<event name='a'/>")) + &include));
        let folder = Folder::with(&[("main.xml", &main), ("données 1.xml", &library)]);
        assert_eq!(
            total(&folder).ok(),
            format!("probability(prob) = {wanted}  (bottom-up)\n"),
            "{pointer}"
        );
    }
}

#[test]
fn an_include_may_be_an_expression_be_repeated_lead_back_or_fall_back() {
    let twice = "<xi:include href='events.xml'/>".repeat(2);
    let main = file(
        &(tree(
            "T",
            &gate("top", "<and><event name='a'/><event name='b'/></and>"),
        ) + &twice),
    );
    let a = event("a", "<xi:include href='half.xml'/>");
    let b = event(
        "b",
        &format!(
            "<xi:include href='absent.xml'><xi:fallback>{}</xi:fallback></xi:include>",
            float(0.2)
        ),
    );
    let events = file(&format!(
        "<model-data>{a}{b}</model-data><xi:include href='main.xml'/>"
    ));
    let run = total(&Folder::with(&[
        ("main.xml", &main),
        ("events.xml", &events),
        ("half.xml", &float(0.5)),
    ]));
    assert!(run.err.contains("includes itself"), "{}", run.err);
    assert!(run.err.contains("`fallback` is used"), "{}", run.err);
    assert_eq!(run.ok(), "probability(prob) = 0.1  (bottom-up)\n");
}

#[test]
fn includes_cannot_multiply_without_end() {
    let folder = Folder::with(&[("20.xml", &file(&format!("<!--{}-->", "x".repeat(100_000))))]);
    for level in 0..20 {
        folder.write(
            format!("{level}.xml"),
            file(&format!("<xi:include href='{}.xml'/>", level + 1).repeat(10)),
        );
    }
    assert!(
        folder
            .atl(&["check", "0.xml"])
            .err
            .contains("repeated too often")
    );
}

/// XML for a short form, in which `(add 1 x)` has a number and a parameter, and `T` is the mission time.
fn expression(short: &str) -> String {
    let mut xml = String::new();
    let mut open = Vec::new();
    for word in short.replace(')', " ) ").split_whitespace() {
        if let Some(operator) = word.strip_prefix('(') {
            xml += &format!("<{operator}>");
            open.push(operator.to_owned());
            continue;
        }
        xml += &match (word, word.parse()) {
            (")", _) => format!("</{}>", open.pop().unwrap()),
            ("T", _) => "<system-mission-time/>".to_owned(),
            (_, Ok(value)) => float(value),
            _ => format!("<parameter name='{word}'/>"),
        };
    }
    xml
}

fn one_event(short: &str) -> String {
    let data = format!(
        "<model-data>{}<define-parameter name='yearly' unit='years-1'>{}</define-parameter>
         <define-parameter name='fits' unit='fit'>{}</define-parameter>
         <define-parameter name='year' unit='hours'>{}</define-parameter></model-data>",
        event("a", &expression(short)),
        float(0.5),
        float(2000.0),
        float(8760.0)
    );
    file(&(tree("T", &gate("top", "<basic-event name='a'/>")) + &data))
}

#[track_caller]
fn assert_answer(text: &str, query: &str, wanted: f64, tolerance: f64) {
    let value = number(&ask(&model(text), query).value).unwrap();
    assert!(
        (value - wanted).abs() <= tolerance * wanted,
        "{query} is {value}, not {wanted}, in\n{text}"
    );
}

fn happened(exposure: f64) -> f64 {
    -(-exposure).exp_m1()
}

/// Each with the six digits that SCRAM 0.16.2 gives.
const EXPRESSIONS: [(&str, f64); 17] = [
    ("(div (pi) 4)", std::f64::consts::FRAC_PI_4),
    ("(sqrt (abs -0.09))", 0.3),
    ("(div (mod 17.9 5.2) (ceil 3.1) (floor 2.9))", 0.25),
    ("(log10 2)", std::f64::consts::LOG10_2),
    ("(add 0.5 (mul 0.5 (sin 1) (cos 1) (tan 0.5)))", 0.624188),
    (
        "(add 0.5 (mul 0.05 (asin 0.5) (acos 0.5) (atan 0.5)))",
        0.512711,
    ),
    ("(mul (sinh 0.5) (cosh 0.5) (tanh 0.5))", 0.271540),
    (
        "(ite (and (geq T 8760) (not (eq 1 2)) (df 1 2)) 0.4 0.6)",
        0.4,
    ),
    (
        "(switch (case (or (lt 2 1) (gt 1 2)) 0.1) (case (leq 1 1) 0.2) 0.3)",
        0.2,
    ),
    ("(switch (case (lt 2 1) 0.1) 0.3)", 0.3),
    ("(histogram 0.2 (bin 0.4 3) (bin 0.8 1))", 0.375),
    ("(GLM 0.1 0.001 0.02 100)", 0.0540334),
    ("(periodic-test 0.001 0.05 120 50 1000)", 0.102595),
    ("(periodic-test 0.01 0.01 120 50 1000)", 0.645189),
    (
        "(periodic-test 0.001 0.002 0.05 120 50 0.01 20 1 0.9 0.03 1000)",
        0.102962,
    ),
    (
        "(periodic-test 0.001 0.002 0.05 120 50 0.01 20 1 0.9 0.03 900)",
        0.137256,
    ),
    (
        "(periodic-test 0.001 0.002 0.05 120 50 0.01 20 0 0.9 0.03 900)",
        0.999645,
    ),
];

#[test]
fn every_kind_of_expression_is_evaluated() {
    for (short, wanted) in EXPRESSIONS {
        assert_answer(&one_event(short), "prob", wanted, 1e-5);
    }
}

#[test]
#[ignore = "needs scram"]
fn scram_gives_those_values() {
    for (short, wanted) in EXPRESSIONS {
        let folder = Folder::with(&[("m.xml", &one_event(short))]);
        let theirs = folder.scram_probability(&["--probability", "true", "m.xml"]);
        assert!(
            (theirs - wanted).abs() <= 1e-5 * wanted,
            "{short} is {theirs}"
        );
    }
}

#[test]
fn a_unit_is_converted_once_and_never_silently() {
    for (short, exposure, warning) in [
        ("(exponential yearly T)", 0.5, "are converted"),
        (
            "(exponential (add fits fits) T)",
            4e-6 * 8760.0,
            "are converted",
        ),
        ("(exponential (div yearly 8760) T)", 0.5, "is not converted"),
        ("(exponential (div yearly year) T)", 0.5, "is not converted"),
        ("(exponential yearly (div T 8760))", 0.5, "is not converted"),
        (
            "(exponential (add (mul 1e-9 fits) 1e-6) T)",
            3e-6 * 8760.0,
            "is not converted",
        ),
    ] {
        let text = one_event(short);
        assert_answer(&text, "prob", happened(exposure), 1e-11);
        assert_answer(&text, "duration at 4380", happened(exposure / 2.0), 1e-11);
        assert!(
            Folder::new()
                .pipe(&["check", "-"], text)
                .err
                .contains(warning),
            "{short}"
        );
    }
}

#[test]
fn only_the_mission_time_makes_a_chance_grow() {
    for (short, exposure) in [
        ("(exponential 0.01 48)", 0.48),
        ("(exponential 0.01 (mul 0.25 T))", 0.25),
        ("(ite 1 (exponential 0.01 T) 0.5)", 1.0),
        ("(Weibull 200 2 0 T)", 0.25),
    ] {
        assert_answer(
            &one_event(short),
            "probability(duration) at 100",
            happened(exposure),
            1e-9,
        );
    }
    assert!(
        model(one_event("(exponential 0.001 (add T 5))"))
            .query("probability(duration) at 100")
            .is_err()
    );
}

#[test]
fn a_constant_top_gate_has_the_probability_0_or_1() {
    for (connective, value, wanted) in [("or", true, "1"), ("and", false, "0")] {
        let top = gate(
            "top",
            &format!("<{connective}><event name='a'/><constant value='{value}'/></{connective}>"),
        );
        let model = model(file(&tree("T", &(top + &event("a", &float(0.3))))));
        assert_eq!(
            ["probability(prob)", "count()"].map(|query| shown(&model, query)),
            [wanted; 2]
        );
    }
}

#[test]
fn what_cannot_be_expressed_is_an_error_only_if_the_goal_depends_on_it() {
    let obstacles = [
        gate("odd", "<xor><event name='a'/><event name='b'/></xor>"),
        event("odd", "<extern-function name='f'/>"),
        "<define-CCF-group name='g'><members><basic-event name='odd'/></members></define-CCF-group>".to_owned(),
        event("odd", &float(0.1))
            + "<define-substitution><hypothesis><basic-event name='odd'/></hypothesis></define-substitution>",
    ];
    let events = event("a", &float(0.3)) + &event("b", &float(0.5));
    for obstacle in obstacles {
        let with_top = |formula: &str| {
            file(&tree(
                "T",
                &format!("{obstacle}{}{events}", gate("top", formula)),
            ))
        };
        let switched_off =
            "<or><event name='a'/><and><constant value='false'/><event name='odd'/></and></or>";
        for formula in ["<event name='a'/>", switched_off] {
            let run = Folder::new().pipe(&["eval", "-", "probability(prob)"], with_top(formula));
            assert!(run.err.contains("warning[unsupported]"), "{}", run.err);
            assert_eq!(run.ok(), "probability(prob) = 0.3  (bottom-up)\n");
        }
        assert_eq!(
            refusal(with_top("<or><event name='a'/><event name='odd'/></or>")),
            ["unsupported"]
        );
    }
}

#[test]
fn the_hint_about_another_top_gate_gives_the_name_that_a_query_takes() {
    let gates = gate("first", "<event name='a'/>") + &gate("no-power", "<event name='b'/>");
    let text = file(&tree(
        "T",
        &(gates + &event("a", &float(0.3)) + &event("b", &float(0.5))),
    ));
    assert!(
        Folder::new()
            .pipe(&["check", "-"], &text)
            .err
            .contains("ask about `no_power`")
    );
    assert_eq!(shown(&model(text), "prob of no_power"), "0.5");
}
