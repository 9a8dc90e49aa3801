//! `atl import`

use std::io;
use std::sync::Arc;

use super::arguments::Import;
use super::ending::{self, FileType};
use super::output::deliver;
use crate::diagnostic::{Diagnostic, Sink, Source};
use crate::disk::Disk;
use crate::formats::Format;
use crate::load::Opened;
use crate::render::controls;
use crate::syntax::format;
use crate::terminal::{Console, Progress};

const ATL: FileType = FileType {
    name: "ATL",
    endings: &["atl"],
};

struct Imported {
    /// The model as formatted ATL.
    text: String,
    /// What was lost on the way.
    warnings: Vec<Diagnostic>,
}

pub(super) fn run(command: Import, console: &mut Console) -> io::Result<()> {
    let disk = Disk::new(command.memory.limits());
    let converted = Progress::during(&Arc::default(), "importing the model", || {
        convert(&command, &disk)
    });
    let imported = match converted {
        Ok(imported) => imported,
        Err(problems) => {
            console.report(problems);
            return Ok(());
        }
    };
    let output = command.output.as_deref();
    console.report(imported.warnings);
    console.report(ending::mismatch(output, &ATL));
    deliver(&imported.text, output, &disk.inputs(), console)
}

fn convert(command: &Import, disk: &Disk) -> Result<Imported, Vec<Diagnostic>> {
    let mut sink = Sink::default();
    let mut sources = Vec::new();
    for path in &command.files {
        let input = disk.read_input(path).map_err(|problem| vec![problem])?;
        let (source, problem) = Source::decode(&input.name, input.bytes);
        sink.extend(problem);
        sources.push(source);
    }
    let Some((first, more)) = sources.split_first() else {
        return Err(Vec::new());
    };
    let foreign = Format::to_import(first, command.reading.from);
    let opened = Opened::translate(foreign, first.clone(), more, disk, command.reading, sink);
    let path = command.files.first().map(AsRef::as_ref);
    let (model, warnings) = opened.check(path, disk).accept()?;
    let source = model.root().source.clone();
    // A large model and the formatter's tree need not be in memory together.
    drop(model);
    let text = controls::escape_in_atl(&format(&source)?);
    Ok(Imported { text, warnings })
}
