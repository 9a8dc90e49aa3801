//! Checks that effects leave each step's value in its carrier.

use crate::check::MOST_LABELS;
use crate::check::reporter::Reporter;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Code, Diagnostic};
use crate::domain::{Carrier, Change, Datum, Preference};
use crate::model::{Attribute, AttributeId, Effect, Model, NodeId};

pub(super) fn check(model: &Model, id: AttributeId, report: &mut Reporter) {
    let attribute = &model.attributes[id];
    let mut effects = attribute.effects.iter();
    if !effects.any(|effect| may_leave_carrier(attribute, effect.change)) {
        return;
    }
    // An effect is blamed once, however many steps it reaches.
    let mut is_blamed = vec![false; attribute.effects.len()];
    for step in model.ids() {
        let Some(range) = model.range(id, step) else {
            continue;
        };
        let acting: Vec<usize> = attribute.effects_on(step).map(|(index, _)| index).collect();
        let offending_at = |own: Datum| Some((own, offending_effects(attribute, own, &acting)?));
        let Some((own, offending_effects)) =
            offending_at(range.low).or_else(|| offending_at(range.high))
        else {
            continue;
        };
        let is_cause =
            |index: &&usize| may_leave_carrier(attribute, attribute.effects[**index].change);
        if let Some(&last) = offending_effects.iter().rfind(is_cause)
            && report.is_first_at([attribute.effects[last].place.clone()])
            && !std::mem::replace(&mut is_blamed[last], true)
        {
            let others = offending_effects.iter().filter(|&&index| index != last);
            let others: Vec<&Effect> = others.map(|&index| &attribute.effects[index]).collect();
            report.sink.error(|| {
                outside_carrier(
                    model,
                    attribute,
                    (step, own),
                    &attribute.effects[last],
                    &others,
                )
            });
        }
    }
}

/// Only a probability has an upper end, and only a sum can pass the lower one.
fn may_leave_carrier(attribute: &Attribute, change: Change) -> bool {
    let is_probability = attribute.domain.carrier == Carrier::Probability;
    match change {
        Change::Set(_) => false,
        Change::Times(factor) => is_probability && factor > 1.0,
        Change::Plus(addend) => is_probability || addend < 0.0,
    }
}

/// The effects of one defence that take `own` out of the carrier, or else all of `acting` if they do so together.
fn offending_effects<'a>(
    attribute: &Attribute,
    own: Datum,
    acting: &'a [usize],
) -> Option<&'a [usize]> {
    let effects = &attribute.effects;
    let alone = acting.chunk_by(|&a, &b| effects[a].defence == effects[b].defence);
    alone.chain([acting]).find(|group| {
        let changes = group.iter().map(|&index| effects[index].change);
        attribute.domain.changed(own, changes).is_none()
    })
}

fn outside_carrier(
    model: &Model,
    attribute: &Attribute,
    (step, own): (NodeId, Datum),
    last: &Effect,
    others: &[&Effect],
) -> Diagnostic {
    let (bound, help) = match attribute.domain.properties.preference {
        Some(Preference::High) => (
            "below 0",
            "subtract less, or multiply, as in `*= 0.5`, which never goes below 0",
        ),
        _ => ("above 1", "change it by less, or set it with `=`"),
    };
    let name = quoted(&attribute.name);
    let subject = if others.is_empty() {
        "this effect takes"
    } else {
        "together, these effects take"
    };
    let message = format!("{subject} the {name} of {} {bound}", model.mention(step));
    let mut diagnostic = Diagnostic::error(Code::BadValue, message)
        .at(
            last.place.clone(),
            format!("the result must be {}", attribute.domain.carrier.describe()),
        )
        .also(
            model.place(step),
            format!("its own {name} is {}", attribute.show(own)),
        );
    if let Some(instance) = model.enclosing_instance(step) {
        diagnostic = diagnostic.also(model.place(instance), "in this instance");
    } else if let Some(site) = model.enclosing_site(model.naming_origin(step)) {
        let (file, syntax) = model.written(site);
        diagnostic = diagnostic.also(file.at(syntax.heading()), "in this instance");
    }
    for effect in others.iter().take(MOST_LABELS) {
        diagnostic = diagnostic.also(effect.place.clone(), "this applies too");
    }
    diagnostic.with_help(help)
}
