//! What the checker puts into the model, where no single query shows it.

use super::{Binder, NoFiles, check};
use crate::diagnostic::{Sink, Source};
use crate::domain::{Carrier, Preference};
use crate::model::{Attribute, Clauses, Model, Side};
use crate::syntax::parse_clauses;

fn checked(text: &str) -> Model {
    let mut sink = Sink::default();
    let model = check(Source::new("m", text), None, &NoFiles, &mut sink);
    assert!(!sink.has_errors(), "{:?}", sink.finish());
    model
}

fn attribute<'a>(model: &'a Model, name: &str) -> &'a Attribute {
    &model.attributes[model.attribute(name).unwrap()]
}

#[test]
fn an_effect_reaches_each_step_once_and_a_gate_stands_for_its_defences() {
    let model = checked(
        "attribute cost: min_cost [default = 1]
         and top @t { step a @t, step b, counter and { defence lock, counter step c } }
         or bundle {
           defence wide { top, a, @t [cost += 10] }
           defence narrow { @t [cost *= 2] }
         }
         planned bundle
         profile bought { with bundle }",
    );
    let cost = model.attribute("cost").unwrap();
    for (text, wanted) in [
        ("of top", [1.0, 1.0, 1.0]),
        ("with wide", [11.0, 11.0, 11.0]),
        ("with narrow, a.cost = 5, lock", [10.0, 1.0, 1.0]),
        ("with bundle", [12.0, 11.0, 11.0]),
        ("with bundle without wide", [2.0, 1.0, 1.0]),
        ("as bought without bundle", [1.0, 1.0, 1.0]),
    ] {
        let (file, written) = parse_clauses(Source::new("q", text)).unwrap();
        let binder = Binder {
            model: &model,
            file: &file,
        };
        let clauses = Clauses::merged(&model, &[&binder.sound_clauses(&written).unwrap()]);
        let cost_of = |step| clauses.value(&model, cost, model.node(step)?)?.number();
        assert_eq!(["a", "b", "c"].map(cost_of), wanted.map(Some), "{text}");
    }
}

#[test]
fn a_formula_holds_those_that_it_uses_whatever_their_order() {
    let model = checked(
        "import \"std:iso21434\"
         attribute margin = 100 * prob - feasibility - 2 * window
         attribute prob: max_probability
         step a",
    );
    let margin = attribute(&model, "margin");
    let derivation = margin.derivation.as_ref().unwrap();
    let mut factors = Vec::new();
    for &factor in &derivation.factors {
        factors.push(model.attributes[factor].name.as_str());
    }
    assert_eq!(
        factors.join(" "),
        "feasibility potential prob elapsed expertise knowledge window equipment"
    );
    // The ranks have 1 + 6 + 7 + 1 + 0 points, which reach the 14 of `medium`.
    let value = derivation.formula.evaluate(&[0.5, 1.0, 2.0, 2.0, 1.0, 0.0]);
    assert_eq!(value, 50.0 - 14.0 - 2.0);
    assert_eq!(margin.domain.carrier, Carrier::Signed);
    assert_eq!(margin.domain.properties.preference, Some(Preference::High));

    let feasibility = &attribute(&model, "feasibility").domain;
    assert_eq!(feasibility.properties.preference, Some(Preference::Low));
    assert_eq!(feasibility.shown_preference(), Some(Preference::High));
}

#[test]
fn formulas_that_double_are_refused_before_they_grow() {
    let mut text = "step s\nattribute a0 = steps\n".to_owned();
    for level in 0..60 {
        text += &format!("attribute a{} = a{level} + a{level}\n", level + 1);
    }
    let mut sink = Sink::default();
    check(Source::new("m", text), None, &NoFiles, &mut sink);
    let codes: Vec<&str> = sink.finish().iter().map(|found| found.code()).collect();
    assert_eq!(codes, ["limit"]);
}

#[test]
fn every_gate_on_a_cycle_gets_its_side() {
    let model = checked(
        "semantics routes
         goal door
         or door { hall, and { step pick, counter watch } }
         or hall { door }
         or watch { relay }
         and relay { defence camera, counter hall }",
    );
    let side = |name| model.side(model.node(name).unwrap());
    assert_eq!(["door", "hall"].map(side), [Side::Attacker; 2]);
    assert_eq!(["watch", "relay"].map(side), [Side::Defender; 2]);
}
