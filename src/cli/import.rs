//! `atl import`

use std::io;

use super::arguments::Import;
use super::ending::FileType;
use super::output::save;
use crate::api::Monitor;
use crate::terminal::{Console, Progress};

const ATL: FileType = FileType {
    name: "ATL",
    endings: &["atl"],
};

pub(super) fn run(command: Import, console: &mut Console) -> io::Result<()> {
    let loader = command.reading.loader(&command.memory);
    let converted = Progress::during(&Monitor::default(), "importing the model", || {
        loader.convert(&command.files)
    });
    save(converted, &ATL, command.output.as_deref(), console)
}
