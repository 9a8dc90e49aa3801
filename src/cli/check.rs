//! `atl check`

use std::io::{self, Write};
use std::path::Path;

use super::arguments::{Check, CheckFormat};
use super::{importers, input};
use crate::check::excuse_library;
use crate::diagnostic::wording::counted;
use crate::diagnostic::{Diagnostic, Findings, Severity, sarif};
use crate::disk::{input_name, normalised};
use crate::formats::Reading;
use crate::query::Evaluator;
use crate::render::{Json, Printer, controls};
use crate::terminal::{Console, Progress, Reporting};

pub(super) fn run(mut command: Check, console: &mut Console) -> io::Result<()> {
    console.reporting = match command.format {
        CheckFormat::Human => Reporting::Human,
        CheckFormat::Medium => Reporting::Medium,
        CheckFormat::Short => Reporting::Short,
        CheckFormat::Json | CheckFormat::Sarif => Reporting::Collected,
    };
    let evaluator = command.analysis.evaluator();
    if command.importers {
        match importers::models_to_check(&command.files, &evaluator, command.analysis.reading) {
            Ok(models) => command.files = models,
            Err(problem) => console.report([problem]),
        }
    }
    let mut tally = Tally::default();
    let mut checked = Vec::new();
    for path in &command.files {
        let mut diagnostics = check_file(path, &evaluator, command.analysis.reading, &mut tally);
        if command.deny.is_some() {
            diagnostics = diagnostics.into_iter().map(deny_warning).collect();
        }
        tally.add_file(&diagnostics);
        checked.push(Findings {
            file: input_name(path),
            diagnostics: diagnostics.clone(),
        });
        console.report(diagnostics);
    }
    match command.format {
        CheckFormat::Human | CheckFormat::Medium => console.say(&tally.summary()),
        CheckFormat::Short => {}
        CheckFormat::Json => Json::new(io::stdout().lock()).finish(&console.collected)?,
        CheckFormat::Sarif => {
            let log = format!("{:#}", sarif(&checked, &normalised_name));
            writeln!(io::stdout(), "{}", controls::escape_in_json(&log))?;
        }
    }
    Ok(())
}

/// Reads a model and, if it has no errors, runs its assertions.
fn check_file(
    path: &Path,
    evaluator: &Evaluator,
    reading: Reading,
    tally: &mut Tally,
) -> Vec<Diagnostic> {
    let loaded = match input::load(path, evaluator, reading) {
        Ok(loaded) => loaded,
        Err(problem) => return vec![problem],
    };
    let mut sink = loaded.sink;
    let Some(model) = loaded.model else {
        return sink.finish();
    };
    excuse_library(&model, &mut sink);
    if !sink.has_errors() {
        let verdicts = Progress::during(&evaluator.monitor, "checking the model", || {
            evaluator.review(&model, &mut sink)
        });
        tally.assertions += verdicts.len();
        tally.held += verdicts.iter().filter(|verdict| verdict.holds).count();
    }
    sink.finish()
}

fn deny_warning(diagnostic: Diagnostic) -> Diagnostic {
    if diagnostic.severity() != Severity::Warning {
        return diagnostic;
    }
    diagnostic
        .with_severity(Severity::Error)
        .with_note("`--deny warnings` makes this an error")
}

fn normalised_name(file: &str) -> String {
    normalised(Path::new(file)).to_string_lossy().into_owned()
}

/// The counts for the last line of output.
#[derive(Default)]
struct Tally {
    files: usize,
    errors: usize,
    warnings: usize,
    assertions: usize,
    held: usize,
}

impl Tally {
    fn add_file(&mut self, diagnostics: &[Diagnostic]) {
        self.files += 1;
        for diagnostic in diagnostics {
            match diagnostic.severity() {
                Severity::Error => self.errors += 1,
                Severity::Warning => self.warnings += 1,
                Severity::Note => {}
            }
        }
    }

    fn summary(&self) -> String {
        let mut parts = Vec::new();
        if self.errors == 0 {
            parts.push("no errors".to_owned());
        } else {
            parts.push(counted(self.errors, "error"));
        }
        if self.warnings > 0 {
            parts.push(counted(self.warnings, "warning"));
        }
        if self.assertions > 0 {
            let assertions = counted(self.assertions, "assertion");
            parts.push(format!("{} of {assertions} held", self.held));
        }
        let files = counted(self.files, "file");
        format!("checked {files}: {}", parts.join(", "))
    }
}
