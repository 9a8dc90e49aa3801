//! One page that starts with what a manager needs, and goes on to the analyst's detail.
//!
//! The sections make a `Document` of the [`Findings`], which is written as HTML or as Markdown.

mod advice;
mod answer_table;
mod assertions;
mod cards;
mod context;
mod document;
mod figures;
mod goal;
mod highlighting;
mod html;
mod listings;
mod markdown;
mod names;
mod network;
mod paths;
mod plot;
mod purchases;
mod register;
mod source;
mod story;
mod summary;
mod tags;
mod tree;
mod verdicts;

use std::sync::Arc;

use self::context::Context;
use self::document::{Block, Document, Text};
use self::paths::Paths;
use super::picture::PictureOptions;
use crate::diagnostic::wording::{counted, listed};
use crate::diagnostic::{Diagnostic, Source};
use crate::model::{Clauses, Model};
use crate::query::{Evaluator, Verdict};
use crate::report::Findings;

/// How a report is written.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ReportFormat {
    /// One page that needs no other file.
    #[default]
    Html,
    /// For a repository's docs.
    Markdown,
}

/// What a report is made from.
pub(crate) struct ReportInput<'a> {
    pub original: &'a Arc<Source>,
    /// None if the model has errors. The evaluator gives the values on the nodes of the trees.
    pub answers: Option<(&'a Model, &'a Findings, &'a Evaluator)>,
    pub verdicts: &'a [Verdict],
    pub diagnostics: &'a [Diagnostic],
    /// They hold for every answer but those of the assertions.
    pub base_clauses: &'a Clauses,
    /// The names of the profiles among those.
    pub profiles: &'a [String],
    pub format: ReportFormat,
    pub picture: PictureOptions,
    pub has_source: bool,
}

impl ReportInput<'_> {
    fn paths(&self) -> Paths<'_> {
        Paths::beside(self.original.name())
    }

    fn file_name(&self) -> String {
        self.paths().shown(self.original.name())
    }
}

pub(crate) fn report(input: &ReportInput) -> String {
    let mut document = match input.answers {
        Some((model, findings, evaluator)) => {
            of_answers(&Context::new(model, input, findings, evaluator))
        }
        None => of_errors(input),
    };
    document.sections.push(source::section(input));
    document.sections.retain(|section| !section.is_empty());
    match input.format {
        ReportFormat::Html => html::page(&document),
        ReportFormat::Markdown => markdown::page(&document),
    }
}

fn of_errors(input: &ReportInput) -> Document {
    let errors = input
        .diagnostics
        .iter()
        .filter(|diagnostic| diagnostic.is_error());
    let lead = format!(
        "This model has {}, so there are no answers.",
        counted(errors.count(), "error")
    );
    Document {
        title: input.file_name(),
        lead: vec![Block::problem(lead)],
        sections: Vec::new(),
        has_network: false,
    }
}

fn of_answers(context: &Context) -> Document {
    let Context { model, input, .. } = *context;
    let mut sections = vec![
        summary::section(context),
        register::section(context),
        register::matrices(context),
        purchases::section(context),
        network::section(context),
    ];
    for goal in &context.goals {
        sections.push(goal::section(context, goal));
    }
    sections.push(assertions::section(model, input));

    let (title, subject) = match &context.goals[..] {
        [only] => (
            only.title(),
            "An assessment of the ways to this goal".to_owned(),
        ),
        goals => (
            "Security assessment".to_owned(),
            format!(
                "An assessment of {} that an attacker may have",
                counted(goals.len(), "goal")
            ),
        ),
    };
    let mut lead = Text::from(format!("{subject}, from {}", input.file_name()));
    if !input.profiles.is_empty() {
        let call = |name: &String| {
            let label = model
                .profile(name)
                .and_then(|profile| model.profiles[profile].label.clone());
            label.unwrap_or_else(|| name.clone())
        };
        lead = lead
            .plain(", under the profile ")
            .strong(listed(input.profiles.iter().map(call), "and"));
    }
    Document {
        title,
        lead: vec![Block::aside(lead.plain("."))],
        sections,
        has_network: context.goals.iter().any(|goal| goal.is_network),
    }
}
