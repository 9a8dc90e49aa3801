//! The session on a terminal: line editing, history and Ctrl-C.

use std::io::{self, Write};
use std::path::PathBuf;

use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{ColorMode, CompletionType, Config, Editor};

use super::assistant::Assistant;
use super::entry::{Entry, is_complete};
use super::session::Session;
use super::usage::Command;
use crate::diagnostic::wording::printable;
use crate::disk::catch_ctrl_c;
use crate::model::Model;
use crate::render::{Style, summary};
use crate::terminal::Console;

pub(super) fn run(
    session: &mut Session,
    out: &mut dyn Write,
    console: &mut Console,
) -> io::Result<()> {
    let mut editor = LineEditor::new(session.style).map_err(io::Error::other)?;
    catch_ctrl_c(session.evaluator.monitor.interrupt.clone());
    greet(&session.document.model, out)?;
    while !session.has_quit {
        let Some(entry) = editor.read_entry(session, console)? else {
            continue;
        };
        editor.remember(&entry);
        console.report(session.enter(&entry, out)?);
    }
    Ok(())
}

fn greet(model: &Model, out: &mut dyn Write) -> io::Result<()> {
    let file = printable(model.root().source.name());
    match model.goals.as_slice() {
        [] => {}
        [only] => write!(out, "{file}, a {}. ", summary::shape(model, only.node))?,
        several => write!(out, "{file}, with {} goals. ", several.len())?,
    }
    writeln!(out, "Type a query or a declaration, or :help.")?;
    out.flush()
}

/// A session works without history, so failures to read or write that are ignored.
struct LineEditor {
    editor: Editor<Assistant, FileHistory>,
    history_file: Option<PathBuf>,
}

impl LineEditor {
    fn new(style: Style) -> rustyline::Result<LineEditor> {
        let colours = if style.colour {
            ColorMode::Forced
        } else {
            ColorMode::Disabled
        };
        let config = Config::builder()
            .completion_type(CompletionType::List)
            .color_mode(colours)
            .max_history_size(1000)?
            .build();
        let mut editor = Editor::with_config(config)?;
        let history_file = history_file();
        if let Some(file) = &history_file {
            _ = editor.load_history(file);
        }
        Ok(LineEditor {
            editor,
            history_file,
        })
    }

    /// Reads lines until they make an entry. There is none if the person gives up on it.
    fn read_entry(&mut self, session: &Session, console: &Console) -> io::Result<Option<String>> {
        let mut entry = String::new();
        loop {
            let line = match self.read_line(session, &entry) {
                Ok(line) => line,
                Err(ReadlineError::Eof) if entry.is_empty() => return Ok(Some(":quit".to_owned())),
                Err(ReadlineError::Eof | ReadlineError::Interrupted | ReadlineError::Signal(_)) => {
                    return Ok(None);
                }
                Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                    console.say("that was not UTF-8; check the terminal's encoding");
                    return Ok(None);
                }
                Err(error) => return Err(io::Error::other(error)),
            };
            // Someone who is lost in an open bracket can still get out.
            if matches!(
                Entry::of(&line).command(),
                Some(Command::Quit | Command::Help)
            ) {
                return Ok(Some(line));
            }
            entry += &line;
            if is_complete(&entry) {
                return Ok(Some(entry));
            }
            entry.push('\n');
        }
    }

    fn read_line(&mut self, session: &Session, earlier_lines: &str) -> rustyline::Result<String> {
        let mut prompt = session.prompt();
        if !earlier_lines.is_empty() {
            let width = prompt.chars().count();
            prompt = format!("{:>width$}", "... ");
        }
        self.editor.set_helper(Some(Assistant {
            model: session.document.model.clone(),
            style: session.style,
            earlier_lines: earlier_lines.to_owned(),
        }));
        self.editor.readline(&prompt)
    }

    fn remember(&mut self, entry: &str) {
        if entry == ":quit" {
            return;
        }
        let is_added = self.editor.add_history_entry(entry).unwrap_or(false);
        if is_added && let Some(file) = &self.history_file {
            _ = self.editor.append_history(file);
        }
    }
}

/// Where history is kept. Its folder is made if need be.
fn history_file() -> Option<PathBuf> {
    let file = match path_from_environment("ATL_HISTORY") {
        Some(file) => file,
        None => state_folder()?.join("atl/history"),
    };
    std::fs::create_dir_all(file.parent()?).ok()?;
    Some(file)
}

fn state_folder() -> Option<PathBuf> {
    if let Some(folder) = path_from_environment("XDG_STATE_HOME") {
        return Some(folder);
    }
    Some(std::env::home_dir()?.join(".local/state"))
}

fn path_from_environment(variable: &str) -> Option<PathBuf> {
    let value = std::env::var_os(variable)?;
    (!value.is_empty()).then(|| PathBuf::from(value))
}
