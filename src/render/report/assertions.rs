//! The model's assertions, which a manager knows as requirements.

use super::ReportInput;
use super::document::{Block, Section, Table, Text};
use super::names::call;
use crate::diagnostic::wording::printable;
use crate::model::Model;
use crate::query::Digits;
use crate::query::Verdict;

fn words(verdict: &Verdict) -> impl Iterator<Item = &str> {
    verdict
        .place
        .source
        .slice(verdict.place.span)
        .split_whitespace()
        .skip(1)
}

fn written(verdict: &Verdict) -> Text {
    Text::default().code(printable(&Vec::from_iter(words(verdict)).join(" ")))
}

/// As it is written, but with the labels of its nodes in place of their names.
fn with_labels(model: &Model, verdict: &Verdict) -> Text {
    let mut text = Text::default();
    let mut code: Vec<&str> = Vec::new();
    let spaced = |text: Text, code: &[&str]| {
        let gap = if text.is_empty() || code.is_empty() {
            ""
        } else {
            " "
        };
        text.plain(gap).code(printable(&code.join(" ")))
    };
    for (position, word) in words(verdict).enumerate() {
        let name = word.trim_end_matches(',');
        let labelled = model
            .node(name)
            .filter(|&node| position > 0 && model.label(node).is_some());
        let Some(node) = labelled else {
            code.push(word);
            continue;
        };
        text = spaced(text, &code)
            .plain(" ")
            .label(call(model, node))
            .plain(&word[name.len()..]);
        code.clear();
    }
    spaced(text, &code)
}

fn actual(model: &Model, verdict: &Verdict) -> String {
    if verdict.actual.is_none() {
        return "not known".to_owned();
    }
    let mut figures = Vec::new();
    for answer in &verdict.answers {
        figures.push(match answer.named_goal(model) {
            Some(goal) if verdict.answers.len() > 1 => {
                format!(
                    "{} for {}",
                    answer.headline_beside(Digits::REPORT, verdict.threshold),
                    call(model, goal)
                )
            }
            _ => answer.headline_beside(Digits::REPORT, verdict.threshold),
        });
    }
    figures.join("; ")
}

/// A sentence for each that fails, which starts with its description if it has one.
pub(super) fn failed(model: &Model, input: &ReportInput) -> Vec<Text> {
    let mut sentences = Vec::new();
    for verdict in input.verdicts.iter().filter(|verdict| !verdict.holds) {
        let mut text = Text::default();
        if let Some(description) = model.root().description(verdict.place.span.start) {
            text = text.plain(format!("{}. ", description.trim_end_matches('.')));
        }
        let text = text
            .plain("The model requires ")
            .then(with_labels(model, verdict));
        let turn = if verdict.actual.is_some() {
            ", but it is "
        } else {
            ", and the answer is "
        };
        sentences.push(text.plain(turn).strong(actual(model, verdict)).plain("."));
    }
    sentences
}

pub(super) fn section(model: &Model, input: &ReportInput) -> Section {
    if input.verdicts.is_empty() {
        return Section::default();
    }
    let mut table = Table::default();
    for heading in ["result", "assertion", "actual"] {
        table.text_column(heading);
    }
    for verdict in input.verdicts {
        let result = if verdict.holds {
            Text::from("✓ holds")
        } else {
            Text::default().strong("✗ fails")
        };
        table.add(
            vec![result, written(verdict), actual(model, verdict).into()],
            None,
        );
    }
    let mut blocks = vec![Block::Table(table)];
    if input.base_clauses.goal.is_some() || !input.profiles.is_empty() {
        blocks.push(Block::aside("These are about the whole model as it is written, whatever part or profile this report is about."));
    }
    Section::new("assertions", "Assertions", blocks)
}
