//! `atl diff`

use std::io;
use std::path::PathBuf;

use super::arguments::{Diff as Command, DiffFormat};
use super::output::{accept, print};
use super::revision;
use crate::api::{Diff, Document, Error, Model};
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
    let options = command.analysis.options();
    let output = Progress::during(&options.monitor, "comparing the models", || {
        let new = accept(command.analysis.loader().open(&new_path), console)?;
        let old = match load_old(&command, console) {
            Ok(old) => old,
            Err(error) => {
                // The old model's warnings are of no use any more.
                console.report(
                    error
                        .diagnostics()
                        .iter()
                        .filter(|one| one.is_error())
                        .cloned(),
                );
                return None;
            }
        };
        let diff = Diff::new(old.as_ref(), &new, &queries, &options);
        console.report(diff.diagnostics().to_vec());
        if command.deny.is_some() && !diff.rules_out_weaker() {
            console.raise(Status::Error);
        }
        Some(match command.format {
            DiffFormat::Human => diff.to_text(command.numbers.style(console)),
            DiffFormat::Markdown => diff.to_markdown(),
            DiffFormat::Json => Diff::to_json(Some(&diff), &console.collected),
        })
    });
    match output {
        Some(output) => print(output),
        None if command.format == DiffFormat::Json => {
            print(Diff::to_json(None, &console.collected))
        }
        None => Ok(()),
    }
}

/// None if the file is new since the revision.
fn load_old(command: &Command, console: &mut Console) -> Result<Option<Model>, Error> {
    let loader = command.analysis.loader();
    let document = match &command.since {
        Some(name) => revision::open(name, &command.file, loader, console)?,
        None => Some(loader.open(&command.file)?),
    };
    document.map(Document::into_model).transpose()
}
