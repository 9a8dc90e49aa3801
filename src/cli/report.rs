//! `atl report`

use std::io;

use super::arguments::Report;
use super::ending::{self, FileType};
use super::output::deliver;
use super::{input, part};
use crate::diagnostic::Diagnostic;
use crate::disk::Disk;
use crate::load::Loaded;
use crate::model::Clauses;
use crate::query::Evaluator;
use crate::render::{ReportFormat, ReportInput, controls, report};
use crate::report::Findings;
use crate::terminal::{Console, Progress};

const HTML: FileType = FileType {
    name: "HTML",
    endings: &["html", "htm"],
};

const MARKDOWN: FileType = FileType {
    name: "Markdown",
    endings: &["md", "markdown"],
};

struct Page {
    /// None if the command line names what the model does not have.
    text: Option<String>,
    diagnostics: Vec<Diagnostic>,
}

pub(super) fn run(command: Report, console: &mut Console) -> io::Result<()> {
    let evaluator = command.analysis.evaluator();
    let disk = Disk::new(evaluator.limits);
    let loaded = match input::load_from(&disk, &command.file, &evaluator, command.analysis.reading)
    {
        Ok(loaded) => loaded,
        Err(problem) => {
            console.report([problem]);
            return Ok(());
        }
    };
    let output = command.output.as_deref();
    let format = match command.format {
        Some(format) => format,
        None if output.is_some_and(|output| MARKDOWN.is_named_by(output)) => ReportFormat::Markdown,
        None => ReportFormat::Html,
    };
    let page = Progress::during(&evaluator.monitor, "writing the report", || {
        page(&command, format, loaded, &evaluator)
    });
    console.report(page.diagnostics);
    let Some(text) = page.text else {
        return Ok(());
    };
    let file_type = match format {
        ReportFormat::Html => HTML,
        ReportFormat::Markdown => MARKDOWN,
    };
    console.report(ending::mismatch(output, &file_type));
    deliver(controls::replace(&text), output, &disk.inputs(), console)
}

/// A model with errors gets a page too, which shows them.
fn page(command: &Report, format: ReportFormat, loaded: Loaded, evaluator: &Evaluator) -> Page {
    let mut sink = loaded.sink;
    let model = if sink.has_errors() {
        None
    } else {
        loaded.model.as_ref()
    };
    let mut base_clauses = Clauses::default();
    let mut verdicts = Vec::new();
    if let Some(model) = model {
        base_clauses = match part::clauses(model, command.of.as_deref(), &command.profiles) {
            Ok(clauses) => clauses,
            Err(diagnostics) => {
                return Page {
                    text: None,
                    diagnostics,
                };
            }
        };
        verdicts = evaluator.review(model, &mut sink);
    }
    let mut diagnostics = sink.finish();
    let with_goals = model.filter(|model| !model.goals.is_empty());
    let findings = with_goals.map(|model| Findings::new(model, evaluator, &base_clauses));
    let input = ReportInput {
        original: &loaded.original,
        model,
        findings: findings.as_ref(),
        evaluator,
        verdicts: &verdicts,
        diagnostics: &diagnostics,
        base_clauses: &base_clauses,
        profiles: &command.profiles,
        format,
        framing: command.framing,
        has_source: !command.no_source,
    };
    let text = Some(report(&input));
    diagnostics.extend(findings.into_iter().flat_map(|findings| findings.limits));
    Page { text, diagnostics }
}
