//! Where a command's results go.

use std::io::{self, Write};
use std::path::Path;

use super::ending::{self, FileType};
use crate::api::{Document, Error, Model, Output};
use crate::disk::{is_standard_stream, protect_inputs, write_atomically};
use crate::terminal::Console;

pub(super) fn print(content: impl AsRef<[u8]>) -> io::Result<()> {
    let mut out = io::stdout().lock();
    out.write_all(content.as_ref())?;
    out.flush()
}

/// Reports what was found, and writes the content to `path` or else to standard output. It never overwrites an input.
pub(super) fn save(
    result: Result<Output, Error>,
    file_type: &FileType,
    path: Option<&Path>,
    console: &mut Console,
) -> io::Result<()> {
    let Ok(output) = result.inspect_err(|error| console.fail(error)) else {
        return Ok(());
    };
    console.report(output.diagnostics);
    console.report(ending::mismatch(path, file_type));
    if let Some(advice) = &output.advice {
        console.say(advice);
    }
    let Some(path) = path.filter(|path| !is_standard_stream(path)) else {
        return print(output.content);
    };
    let written =
        protect_inputs(&output.inputs, path).and_then(|()| write_atomically(path, &output.content));
    console.report(written.err());
    Ok(())
}

/// Reports what was found in a file, and gives its model if that has no errors.
pub(super) fn accept(document: Result<Document, Error>, console: &mut Console) -> Option<Model> {
    let model = document
        .and_then(Document::into_model)
        .inspect_err(|error| console.fail(error))
        .ok()?;
    console.report(model.warnings().to_vec());
    Some(model)
}
