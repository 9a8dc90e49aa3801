//! What the checker makes of the declarations about risk. Its refusals are in `tests/fixtures/mistakes.txt`.

use atl::{Model, Value};

use crate::support::Folder;

fn number(model: &Model, query: &str) -> f64 {
    match model.query(query).unwrap().value {
        Some(Value::Number(number)) => number,
        other => panic!("{query} gave {other:?}"),
    }
}

#[test]
fn contextual_keywords_can_be_names() {
    let text = "attribute impact: min_cost
        IMPACT impact: number
        goal matrix [impact = 1]
        atleast 2 matrix { planned Planned counter impact }
        step planned [impact = 2]
        step Planned [impact = 3]
        defence impact Planned impact";
    let model = Model::parse("m", text).unwrap();
    assert_eq!(number(&model, "impact"), 5.0);
}

#[test]
fn a_models_own_declarations_take_the_place_of_the_built_in_ones() {
    let plain = Model::parse("m", "and top { step a, step b }").unwrap();
    assert_eq!(number(&plain, "steps"), 2.0);
    assert_eq!(plain.attributes().count(), 0);

    let text = "domain defence_cost: number { or = max, and = max }
        attribute steps: defence_cost [default = 7]
        and top { step a, step b }";
    assert_eq!(number(&Model::parse("m", text).unwrap(), "steps"), 7.0);
}

#[test]
fn the_standard_library_prints_as_a_file_that_can_take_its_place() {
    let printed = Folder::new().atl(&["explain", "std:iso21434"]).ok();
    let rest = "goal a [safety = severe]\nstep a [window = easy]";
    let folder = Folder::with(&[
        ("copy.atl", &printed),
        ("own.atl", &format!("import \"copy.atl\"\n{rest}")),
        ("lib.atl", "import \"std:iso21434\""),
        (
            "twice.atl",
            &format!("import \"std:iso21434\"\nimport \"lib.atl\"\n{rest}"),
        ),
    ]);
    for file in ["own.atl", "twice.atl"] {
        folder.atl(&["check", "--deny", "warnings", file]).ok();
    }
}
