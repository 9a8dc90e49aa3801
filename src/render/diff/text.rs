//! Differences for the terminal.

use super::{Attacks, MOST_EDITS, conclusion, edit_in_words, more_edits, question, values};
use crate::diagnostic::wording::printable;
use crate::diff::{Both, Change, Diff, Subject};
use crate::model::Model;
use crate::query::Digits;
use crate::render::Style;
use crate::render::attack::in_one_line;
use crate::render::table::{Align, table};

pub(crate) fn text(diff: &Diff, models: Both<&Model>, style: Style) -> String {
    let mut sections = Vec::new();
    for goal in diff.goals.iter().filter(|goal| !goal.is_unchanged()) {
        sections.push(goal_section(goal, models, style));
    }
    if !diff.gates.is_empty() {
        let mut rows = Vec::new();
        for gate in &diff.gates {
            rows.extend(
                gate.changes
                    .iter()
                    .map(|change| change_row(change, &format!(" of {}", gate.name), style)),
            );
        }
        sections.push(format!(
            "{}\n{}",
            style.strong("Gates"),
            table(&[Align::Left; 3], &rows)
        ));
    }
    if !diff.edits.is_empty() {
        let mut rows = Vec::new();
        for edit in diff.edits.iter().take(MOST_EDITS) {
            let [subject, texts] = edit_in_words(edit);
            rows.push(vec![edit.action.word().to_owned(), subject, texts]);
        }
        let more = more_edits(diff)
            .map(|more| format!("  {more}\n"))
            .unwrap_or_default();
        sections.push(format!(
            "{}\n{}{more}",
            style.strong("Edits"),
            table(&[Align::Left; 3], &rows)
        ));
    }
    sections.push(style.strong(&conclusion(diff)) + "\n");
    sections.join("\n")
}

fn goal_section(goal: &Subject, models: Both<&Model>, style: Style) -> String {
    let mut out = style.strong(&printable(&goal.name));
    if let Some(label) = &goal.label {
        out += &format!("  {}", printable(label));
    }
    out += "\n";
    let rows: Vec<Vec<String>> = goal
        .changes
        .iter()
        .map(|change| change_row(change, "", style))
        .collect();
    out += &table(&[Align::Left; 3], &rows);
    for attacks in Attacks::of(goal, models) {
        out += &format!("  {}\n", attacks.heading());
        let mut rows = Vec::new();
        for row in &attacks.found.best {
            let steps = row
                .witness
                .attack()
                .map(|attack| in_one_line(attacks.model, attack));
            rows.push(vec![attacks.value(row), steps.unwrap_or_default()]);
        }
        for line in table(&[Align::Left; 2], &rows).lines() {
            out += &format!("  {line}\n");
        }
    }
    out
}

fn change_row(change: &Change, whose: &str, style: Style) -> Vec<String> {
    vec![
        change.verdict.word().to_owned(),
        question(change) + whose,
        values(change, style.digits_or(Digits::ANSWER)).join(" → "),
    ]
}
