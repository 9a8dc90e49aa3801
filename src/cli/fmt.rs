//! `atl fmt`

use std::io;

use super::arguments::Fmt;
use super::output::print;
use crate::diagnostic::wording::printable;
use crate::disk::{input_name, is_standard_stream, write_atomically};
use crate::terminal::{Console, Status};

pub(super) fn run(command: Fmt, console: &mut Console) -> io::Result<()> {
    for path in &command.files {
        let (output, first_change) = match command.memory.loader().reformat(path) {
            Ok(formatted) => formatted,
            Err(error) => {
                console.fail(&error);
                continue;
            }
        };
        console.report(output.diagnostics);
        match first_change {
            Some(line) if command.check => {
                let file = printable(&input_name(path));
                console.say(&format!(
                    "{file}:{line}: not formatted; run `atl fmt` on it"
                ));
                console.raise(Status::Error);
            }
            _ if command.check => {}
            _ if is_standard_stream(path) => print(output.content)?,
            Some(_) => console.report(write_atomically(path, &output.content).err()),
            None => {}
        }
    }
    Ok(())
}
