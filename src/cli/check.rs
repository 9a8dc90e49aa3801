//! `atl check`

use std::io;

use super::arguments::{Check, CheckFormat};
use super::importers;
use super::output::print;
use crate::api::{Review, diagnostics_to_json};
use crate::diagnostic::wording::counted;
use crate::diagnostic::{Diagnostic, Severity};
use crate::disk::input_name;
use crate::terminal::{Console, Progress, Reporting};

pub(super) fn run(mut command: Check, console: &mut Console) -> io::Result<()> {
    console.reporting = match command.format {
        CheckFormat::Human => Reporting::Human,
        CheckFormat::Medium => Reporting::Medium,
        CheckFormat::Short => Reporting::Short,
        CheckFormat::Json | CheckFormat::Sarif => Reporting::Collected,
    };
    let (loader, options) = (command.analysis.loader(), command.analysis.options());
    if command.importers {
        match importers::models_to_check(&command.files, loader) {
            Ok(models) => command.files = models,
            Err(problem) => console.report([problem]),
        }
    }
    let mut reviews = Vec::new();
    for path in &command.files {
        let mut review = Progress::during(&options.monitor, "checking the model", || match loader
            .open(path)
        {
            Ok(document) => document.review(&options),
            Err(error) => Review::of_error(&input_name(path), error),
        });
        if command.deny.is_some() {
            review.diagnostics = review.diagnostics.into_iter().map(deny_warning).collect();
        }
        console.report(review.diagnostics.clone());
        reviews.push(review);
    }
    match command.format {
        CheckFormat::Human | CheckFormat::Medium => console.say(&summary(&reviews)),
        CheckFormat::Short => {}
        CheckFormat::Json => print(diagnostics_to_json(&console.collected))?,
        CheckFormat::Sarif => print(Review::to_sarif(&reviews))?,
    }
    Ok(())
}

fn deny_warning(diagnostic: Diagnostic) -> Diagnostic {
    if diagnostic.severity() != Severity::Warning {
        return diagnostic;
    }
    diagnostic
        .with_severity(Severity::Error)
        .with_note("`--deny warnings` makes this an error")
}

/// The last line of the output.
fn summary(reviews: &[Review]) -> String {
    let diagnostics = reviews.iter().flat_map(|review| &review.diagnostics);
    let count = |severity: Severity| {
        diagnostics
            .clone()
            .filter(|one| one.severity() == severity)
            .count()
    };
    let mut parts = vec![match count(Severity::Error) {
        0 => "no errors".to_owned(),
        errors => counted(errors, "error"),
    }];
    let warnings = count(Severity::Warning);
    if warnings > 0 {
        parts.push(counted(warnings, "warning"));
    }
    let assertions: usize = reviews.iter().map(|review| review.assertions).sum();
    if assertions > 0 {
        let held: usize = reviews.iter().map(|review| review.held).sum();
        parts.push(format!(
            "{held} of {} held",
            counted(assertions, "assertion")
        ));
    }
    format!(
        "checked {}: {}",
        counted(reviews.len(), "file"),
        parts.join(", ")
    )
}
