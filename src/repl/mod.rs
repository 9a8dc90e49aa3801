//! The interactive session: a core that knows nothing of terminals, and two ways of feeding it.

mod assignment;
mod assistant;
mod commands;
mod document;
mod edit;
mod editor;
mod entry;
mod inspect;
mod session;
mod usage;

use std::io::{self, BufRead, IsTerminal, Read, Write};
use std::path::Path;

use self::session::{Mode, Session};
use crate::api::{Loader, Options, Style};
use crate::diagnostic::Source;
use crate::terminal::{Console, Status};

/// A piped line is cut here, so that endless input cannot fill the memory.
const LONGEST_LINE: u64 = 64 << 20;

pub(crate) fn run(
    file: Option<&Path>,
    options: &Options,
    loader: Loader,
    style: Style,
    console: &mut Console,
) -> io::Result<()> {
    let mode = if io::stdin().is_terminal() {
        Mode::Interactive
    } else {
        Mode::Script
    };
    let mut session = Session::new(options.evaluator(), loader.reading(), style, mode);
    let mut out = io::BufWriter::new(io::stdout());
    if let Some(file) = file {
        let (Ok(diagnostics) | Err(diagnostics)) = session.load(file);
        console.report(diagnostics);
        // A script must not go on to get answers about no model.
        if mode == Mode::Script && console.status() != Status::Fine {
            return Ok(());
        }
    }
    match mode {
        Mode::Interactive => {
            editor::run(&mut session, &mut out, console)?;
            console.reset_status();
            Ok(())
        }
        Mode::Script => run_script(&mut session, &mut out, console),
    }
}

/// Reads entries from a pipe or a file, where rustyline would print prompts and drop an unfinished entry.
fn run_script(session: &mut Session, out: &mut dyn Write, console: &mut Console) -> io::Result<()> {
    let mut input = io::stdin().lock();
    let mut entry = String::new();
    loop {
        let mut line = Vec::new();
        input
            .by_ref()
            .take(LONGEST_LINE)
            .read_until(b'\n', &mut line)?;
        let has_ended = line.is_empty();
        let (line, problem) = Source::decode("<stdin>", line);
        console.report(problem);
        entry += line.text();
        if has_ended || entry::is_complete(&entry) || entry.len() as u64 >= LONGEST_LINE {
            console.report(session.enter(&entry, out)?);
            entry.clear();
            if has_ended || session.has_quit {
                return Ok(());
            }
        }
    }
}
