//! Differences for a pull request.

use super::{Attacks, MOST_EDITS, conclusion, edit_in_words, more_edits, question, values};
use crate::diagnostic::wording::clipped;
use crate::diff::{Both, Diff, Subject, Verdict};
use crate::model::Model;
use crate::query::Digits;
use crate::render::attack::Naming;
use crate::render::markdown::{escape, table};

/// GitHub refuses a comment of more than 65,536 characters. This leaves room for what a script adds.
const MOST_BYTES: usize = 60_000;
/// A longer label or attack is cut short, so that it cannot crowd out the rest.
const LONGEST_TEXT: usize = 500;

pub(crate) fn markdown(diff: &Diff, models: Both<&Model>) -> String {
    let mut blocks = vec![format!("**{}**\n", conclusion(diff))];
    blocks.extend(changes("Goal", &diff.goals));
    for goal in &diff.goals {
        for attacks in Attacks::of(goal, models) {
            blocks.push(format!(
                "#### {}: {}\n",
                title(goal),
                escape(&attacks.heading())
            ));
            blocks.push(list(&attacks));
        }
    }
    if let Some(gates) = changes("Gate", &diff.gates) {
        blocks.extend(["#### Gates\n".to_owned(), gates]);
    }
    if !diff.edits.is_empty() {
        let mut rows = Vec::new();
        for edit in diff.edits.iter().take(MOST_EDITS) {
            let [subject, texts] = edit_in_words(edit);
            rows.push(vec![
                edit.action.word().to_owned(),
                escape(&subject),
                escape(&texts),
            ]);
        }
        blocks.extend([
            "#### Edits\n".to_owned(),
            table(&["Edit", "What", "Text"], &rows),
        ]);
        blocks.extend(more_edits(diff).map(|more| format!("… {more}\n")));
    }
    within_limit(blocks.join("\n"))
}

/// What matters most comes first, so whole lines are dropped from the end.
fn within_limit(text: String) -> String {
    if text.len() <= MOST_BYTES {
        return text;
    }
    let mut kept = String::new();
    for line in text.split_inclusive('\n') {
        if kept.len() + line.len() > MOST_BYTES {
            break;
        }
        kept += line;
    }
    kept + "\n… The rest is left out to fit into a comment; `--format json` gives it all.\n"
}

fn title(subject: &Subject) -> String {
    match &subject.label {
        Some(label) => format!(
            "{} ({})",
            escape(&clipped(label, LONGEST_TEXT)),
            escape(&subject.name)
        ),
        None => escape(&subject.name),
    }
}

fn changes(heading: &str, subjects: &[Subject]) -> Option<String> {
    let mut all = Vec::new();
    for subject in subjects {
        all.extend(subject.changes.iter().map(|change| (subject, change)));
    }
    all.sort_by_key(|(_, change)| {
        (
            change.verdict != Verdict::Weaker,
            change.verdict != Verdict::Removed,
        )
    });
    let mut rows = Vec::new();
    for (subject, change) in all {
        let [old, new] = values(change, Digits::ANSWER);
        let verdict = match change.verdict {
            Verdict::Weaker => "**weaker**",
            other => other.word(),
        };
        rows.push(vec![
            title(subject),
            escape(&question(change)),
            escape(&old),
            escape(&new),
            verdict.to_owned(),
        ]);
    }
    (!rows.is_empty()).then(|| table(&[heading, "Query", "Before", "After", "Verdict"], &rows))
}

fn list(attacks: &Attacks) -> String {
    let mut out = String::new();
    for (index, row) in attacks.found.best.iter().enumerate() {
        let steps = row
            .witness
            .attack()
            .map(|attack| clipped(&Naming::Labels.line(attacks.model, attack), LONGEST_TEXT));
        out += &format!("{}. {}", index + 1, escape(&steps.unwrap_or_default()));
        match attacks.value(row).as_str() {
            "" => out += "\n",
            value => out += &format!(" ({})\n", escape(value)),
        }
    }
    out
}
