//! Opens the files that the command line names.

use std::io;
use std::path::Path;

use crate::diagnostic::Diagnostic;
use crate::disk::{Disk, file_problem};
use crate::formats::Repeats;
use crate::load::{Loaded, Opened};
use crate::model::Model;
use crate::query::Evaluator;
use crate::terminal::{Console, Progress};

pub(super) fn is_standard_stream(path: &Path) -> bool {
    path == Path::new("-")
}

/// The file's name for diagnostics, and its bytes.
pub(super) fn read(path: &Path, disk: &Disk) -> Result<(String, Vec<u8>), Diagnostic> {
    let (name, bytes) = match is_standard_stream(path) {
        true => ("<stdin>".to_owned(), disk.read_all(io::stdin().lock(), None)),
        false => (path.to_string_lossy().into_owned(), disk.read_named(path)),
    };
    Ok((name, bytes.map_err(|error| file_problem("read", path, &error))?))
}

pub(super) fn load(path: &Path, evaluator: &Evaluator, repeats: Repeats) -> Result<Loaded, Diagnostic> {
    let disk = Disk::new(evaluator.limits);
    let (name, bytes) = read(path, &disk)?;
    let path = Some(path).filter(|path| !is_standard_stream(path));
    Ok(Progress::during(&evaluator.monitor, "reading the model", || Opened::new(&name, bytes, path, &disk, repeats).check(&disk)))
}

/// Reports what is found in the file, and gives its model if that has no errors.
pub(super) fn load_sound(path: &Path, evaluator: &Evaluator, repeats: Repeats, console: &mut Console) -> Option<Model> {
    let (model, diagnostics) = match load(path, evaluator, repeats).map(Loaded::accept) {
        Ok(Ok((model, warnings))) => (Some(model), warnings),
        Ok(Err(diagnostics)) => (None, diagnostics),
        Err(problem) => (None, vec![problem]),
    };
    console.report(diagnostics);
    model
}
