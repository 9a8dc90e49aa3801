//! Differences for programs.

use serde_json::{Value, json};

use crate::diagnostic::Diagnostic;
use crate::diagnostic::controls::escape_in_json;
use crate::diff::{Both, Diff, Edit, Subject};
use crate::model::Model;
use crate::query::NewAttacks;
use crate::render::json::{NamedAttack, extent, value};

/// There is no `comparison` if a model has errors.
pub(crate) fn json(
    comparison: Option<(&Diff, Both<&Model>)>,
    diagnostics: &[Diagnostic],
) -> String {
    let mut document =
        json!({ "changes": [], "attacks": [], "gates": [], "edits": [], "complete": false });
    if let Some((diff, models)) = comparison {
        document["changes"] = changes("goal", &diff.goals);
        document["attacks"] = diff
            .goals
            .iter()
            .flat_map(|goal| attacks(goal, models))
            .collect();
        document["gates"] = changes("gate", &diff.gates);
        document["edits"] = diff.edits.iter().map(edit).collect();
        document["complete"] = diff.is_complete.into();
    }
    document["diagnostics"] = diagnostics.iter().map(Diagnostic::to_json).collect();
    escape_in_json(&format!("{document:#}\n"))
}

fn changes(key: &str, subjects: &[Subject]) -> Value {
    let mut all = Vec::new();
    for subject in subjects {
        for change in &subject.changes {
            let Some(latest) = change.latest() else {
                continue;
            };
            let mut object = json!({ key: subject.name, "query": latest.query });
            for (name, text) in [("part", &latest.part), ("unit", &latest.unit)] {
                if let Some(text) = text {
                    object[name] = json!(text);
                }
            }
            for (side, figure) in [("old", &change.figures.old), ("new", &change.figures.new)] {
                let figure = figure.as_ref();
                object[side] = value(figure.and_then(|figure| figure.value.as_ref()));
                if let Some(range) = figure.and_then(|figure| figure.range.as_ref()) {
                    object[format!("{side}_range")] = json!(extent(range));
                }
                if let Some(error) = figure.and_then(|figure| figure.error) {
                    object[format!("{side}_error")] = json!(error);
                }
            }
            object["verdict"] = change.verdict.word().into();
            all.push(object);
        }
    }
    all.into()
}

fn attacks(goal: &Subject, models: Both<&Model>) -> Vec<Value> {
    let mut all = Vec::new();
    for changes in &goal.attacks {
        let mut object = json!({
            "goal": goal.name,
            "opened": changes.opened.count,
            "closed": changes.closed.count,
            "best_opened": best(models.new, &changes.opened),
            "best_closed": best(models.old, &changes.closed),
        });
        if !changes.situation.is_empty() {
            object["situation"] = changes.situation.trim().into();
        }
        all.push(object);
    }
    all
}

fn best(model: &Model, attacks: &NewAttacks) -> Vec<Value> {
    let attribute = attacks.column.as_ref().map(|column| &column.heading);
    let mut rows = Vec::new();
    for row in &attacks.best {
        let attack = row
            .witness
            .attack()
            .map(|attack| NamedAttack { model, attack });
        rows.push(json!({ "attribute": attribute, "value": value(row.value()), "attack": attack }));
    }
    rows
}

fn edit(edit: &Edit) -> Value {
    json!({
        "action": edit.action.word(),
        "kind": edit.kind,
        "name": Some(&edit.name).filter(|name| !name.is_empty()),
        "part": edit.part,
        "old": edit.texts.old,
        "new": edit.texts.new,
    })
}
