//! Opens the files that the command line names.

use std::path::Path;

use crate::diagnostic::Diagnostic;
use crate::disk::Disk;
use crate::formats::Reading;
use crate::load::{Loaded, Opened};
use crate::model::Model;
use crate::query::Evaluator;
use crate::terminal::{Console, Progress};

pub(super) fn load(
    path: &Path,
    evaluator: &Evaluator,
    reading: Reading,
) -> Result<Loaded, Diagnostic> {
    load_from(&Disk::new(evaluator.limits), path, evaluator, reading)
}

/// Afterwards `disk` knows which files the model is made of.
pub(super) fn load_from(
    disk: &Disk,
    path: &Path,
    evaluator: &Evaluator,
    reading: Reading,
) -> Result<Loaded, Diagnostic> {
    let input = disk.read_input(path)?;
    let loaded = Progress::during(&evaluator.monitor, "reading the model", || {
        let opened = Opened::new(&input.name, input.bytes, disk, reading);
        opened.check(Some(path), disk)
    });
    Ok(loaded)
}

/// Reports what is found in the file, and gives its model if that has no errors.
pub(super) fn load_sound(
    path: &Path,
    evaluator: &Evaluator,
    reading: Reading,
    console: &mut Console,
) -> Option<Model> {
    accept(load(path, evaluator, reading), console)
}

/// Reports what was found, and gives the model if that has no errors.
pub(super) fn accept(loaded: Result<Loaded, Diagnostic>, console: &mut Console) -> Option<Model> {
    let accepted = match loaded {
        Ok(loaded) => loaded.accept(),
        Err(problem) => Err(vec![problem]),
    };
    match accepted {
        Ok((model, warnings)) => {
            console.report(warnings);
            Some(model)
        }
        Err(problems) => {
            console.report(problems);
            None
        }
    }
}
