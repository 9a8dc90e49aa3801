//! `atl fmt`

use std::io::{self, Write};
use std::path::Path;

use super::arguments::Fmt;
use crate::diagnostic::wording::{printable, quoted};
use crate::diagnostic::{Code, Diagnostic, Source, Span};
use crate::disk::{Disk, is_standard_stream, write_atomically};
use crate::engine::Limits;
use crate::formats::Format;
use crate::syntax::format;
use crate::terminal::{Console, Status};

pub(super) fn run(command: Fmt, console: &mut Console) -> io::Result<()> {
    for path in &command.files {
        let (old, new, source) = match formatted(path, console) {
            Ok(texts) => texts,
            Err(problems) => {
                console.report(problems);
                continue;
            }
        };
        if command.check {
            if old != new {
                let line = source.line_of(first_difference(&source, &new)) + 1;
                console.say(&format!("{}:{line}: not formatted; run `atl fmt` on it", printable(source.name())));
                console.raise(Status::Error);
            }
        } else if is_standard_stream(path) {
            io::stdout().write_all(&new)?;
        } else if old != new {
            console.report(write_atomically(path, &new).err());
        }
    }
    io::stdout().flush()
}

/// The file's bytes as they are and as they should be, and its text.
fn formatted(
    path: &Path,
    console: &mut Console,
) -> Result<(Vec<u8>, Vec<u8>, std::sync::Arc<Source>), Vec<Diagnostic>> {
    let (name, bytes) = Disk::new(Limits::default()).read_input(path).map_err(|problem| vec![problem])?;
    let (source, problem) = Source::decode(&name, bytes.clone());
    if let Some(error) = problem.clone().filter(Diagnostic::is_error) {
        return Err(vec![error]);
    }
    console.report(problem);
    if Format::of(&source) != Format::Atl {
        return Err(vec![
            Diagnostic::error(Code::Unsupported, "only .atl files can be formatted")
                .at(source.at(Span::default()), "this is another tool's format")
                .with_help(format!("convert it with {}", quoted(format!("atl import {name}")))),
        ]);
    }
    let new = source.encoding.encode(&format(&source)?);
    Ok((bytes, new, source))
}

fn first_difference(source: &Source, new: &[u8]) -> u32 {
    let (new, _) = Source::decode("", new.to_vec());
    source.text().bytes().zip(new.text().bytes()).take_while(|(old, new)| old == new).count() as u32
}
