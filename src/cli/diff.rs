//! `atl diff`

use std::io;
use std::path::PathBuf;

use super::arguments::{Diff as Command, DiffFormat};
use super::input;
use super::output::deliver;
use super::revision;
use crate::diagnostic::{Diagnostic, Sink};
use crate::diff::{Both, Diff};
use crate::load::Loaded;
use crate::model::Model;
use crate::query::Evaluator;
use crate::render::diff::{json, markdown, text};
use crate::terminal::{Console, Progress, Reporting, Status};

pub(super) fn run(command: Command, console: &mut Console) -> io::Result<()> {
    let (new_path, rest) = match (&command.since, command.rest.split_first()) {
        (Some(_), _) => (command.file.clone(), &command.rest[..]),
        (None, Some((second, rest))) => (PathBuf::from(second), rest),
        (None, None) => {
            console.wrong_usage("give two files, as in `atl diff OLD NEW`, or a revision, as in `atl diff --since main FILE`");
            return Ok(());
        }
    };
    let queries: Vec<String> = rest
        .iter()
        .map(|query| query.to_string_lossy().into_owned())
        .collect();
    if command.format == DiffFormat::Json {
        console.reporting = Reporting::Collected;
    }
    let evaluator = command.analysis.evaluator();
    let new = input::load_sound(&new_path, &evaluator, command.analysis.reading, console);
    let old = new
        .as_ref()
        .and_then(|_| load_old(&command, &evaluator, console));
    let (Some(old), Some(new)) = (&old, &new) else {
        if command.format == DiffFormat::Json {
            deliver(json(None, &console.collected), None, &[], console)?;
        }
        return Ok(());
    };

    let models = Both { old, new };
    let mut sink = Sink::default();
    let diff = Progress::during(&evaluator.monitor, "comparing the models", || {
        Diff::of(models, &queries, &evaluator, &mut sink)
    });
    console.report(sink.finish());
    if command.deny.is_some() && !diff.rules_out_weaker() {
        console.raise(Status::Error);
    }
    let output = match command.format {
        DiffFormat::Human => text(&diff, models, console.style(&io::stdout())),
        DiffFormat::Markdown => markdown(&diff, models),
        DiffFormat::Json => json(Some((&diff, models)), &console.collected),
    };
    deliver(&output, None, &[], console)
}

/// Its warnings are of no use any more.
fn load_old(command: &Command, evaluator: &Evaluator, console: &mut Console) -> Option<Model> {
    let loaded = match &command.since {
        Some(name) => revision::load(
            name,
            &command.file,
            evaluator.limits,
            command.analysis.reading,
            console,
        ),
        None => input::load(&command.file, evaluator, command.analysis.reading),
    };
    match loaded
        .map_err(|problem| vec![problem])
        .and_then(Loaded::accept)
    {
        Ok((model, _)) => Some(model),
        Err(problems) => {
            console.report(problems.into_iter().filter(Diagnostic::is_error));
            None
        }
    }
}
