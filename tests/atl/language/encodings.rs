//! Files as people save them give the same answer as clean ones, in every format.

use crate::support::{ask, model, refusal, shown};

/// In each, the cheapest attack is the step `café`.
const SAMPLES: [(&str, &str, &str); 4] = [
    (
        "attribute cost: min_cost\n// note\nor top {\n  step café [cost = 2]\n  step b [cost = 3]\n}\n",
        "cost",
        "2",
    ),
    (
        "<?xml version=\"1.0\"?>\n<adtree>\n<node><label>top</label>\n<node><label>café</label><parameter domainId=\"c\">2.0</parameter></node>\n<node><label>b</label></node></node>\n<domain id=\"c\"><class>MinCost</class></domain>\n</adtree>\n",
        "cost",
        "2",
    ),
    (
        "<opsa-mef>\n<define-fault-tree name=\"t\"><define-gate name=\"top\"><event name=\"café\"/></define-gate>\n<define-basic-event name=\"café\"><float value=\"0.5\"/></define-basic-event></define-fault-tree>\n</opsa-mef>\n",
        "prob",
        "0.5",
    ),
    (
        "// note\ntoplevel \"top\";\n\"top\" or \"café\" \"b\";\n\"café\" cost=2;\n\"b\" cost=3;\n",
        "cost",
        "2",
    ),
];

fn first_attack(model: &atl::Model) -> Vec<String> {
    let first = ask(model, "attacks()").rows.remove(0);
    first.attack.unwrap().steps
}

fn latin1(text: &str) -> Vec<u8> {
    text.chars().map(|c| c as u8).collect()
}

#[test]
fn encodings_line_ends_and_spaces_do_not_change_the_answer() {
    for (text, query, value) in SAMPLES {
        let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
            text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
        };
        let marked = format!("\u{feff}{text}");
        let retyped = [
            marked.clone(),
            text.replace('\n', "\r\n"),
            text.replace('\n', "\r"),
            text.replace('\n', " \t\n\n"),
            format!("\n  {text}"),
            text.replacen('é', "e\u{301}", 1),
        ];
        let saved = [
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(text, u16::to_le_bytes),
            latin1(text),
        ];
        for bytes in retyped.map(String::into_bytes).into_iter().chain(saved) {
            let model = model(&bytes);
            let text = String::from_utf8_lossy(&bytes);
            let attack = ask(&model, query).attack.unwrap();
            assert_eq!(shown(&model, query), value, "{text}");
            assert_eq!(attack.steps[0], "café", "{text}");
        }
    }
}

#[test]
fn a_guessed_encoding_gets_a_warning_and_a_declared_one_does_not() {
    assert_eq!(model(latin1(SAMPLES[0].0)).warnings()[0].code(), "encoding");
    let declared = SAMPLES[1].0.replace("?>", " encoding='ISO-8859-1'?>");
    assert!(model(latin1(&declared)).warnings().is_empty());
    let mut japanese = b"<?xml version='1.0' encoding='Shift_JIS'?><adtree><node><label>".to_vec();
    japanese.extend(b"\x8c\xae</label></node></adtree>");
    assert_eq!(first_attack(&model(japanese)), ["鍵"]);
}

#[test]
fn damaged_unicode_is_an_error() {
    assert_eq!(refusal(b"\xff\xfes\0\x00\xd8"), ["encoding"]);
    assert_eq!(refusal(b"\xff\xfe\0\0s\0\0\0"), ["encoding"]);
}

#[test]
fn keywords_take_any_case_and_names_any_script() {
    let model = model(
        "ATTRIBUTE стоимость:\u{a0}min_cost SAND 目标 { Step سرقة [стоимость = 1_000], STEP count [стоимость = 35%], Counter Defense min }",
    );
    assert_eq!(shown(&model, "стоимость WITHOUT min"), "1000.35");
}

#[test]
fn lines_and_columns_count_characters_under_every_line_end() {
    for newline in ["\n", "\r\n", "\r"] {
        let error = atl::Model::parse(
            "m",
            format!("\u{feff}// a{newline}or top {{ step a \"🔑\u{2028}\", b }}"),
        )
        .unwrap_err();
        let label = &error.diagnostics()[0].labels()[0];
        assert_eq!((label.line(), label.column()), (2, 23));
    }
}

#[test]
fn colour_codes_are_named_as_the_cause_and_emoji_leave_nothing_in_names() {
    assert!(refusal("\x1b[32mstep a\x1b[0m").contains(&"encoding"));
    let model = model("OR(Hire 👩\u{200d}🔬 ❤\u{fe0f})");
    assert_eq!(first_attack(&model), ["hire"]);
}
