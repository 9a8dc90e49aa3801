//! Carries out the commands that start with a colon.

use std::io::Write;
use std::path::PathBuf;

use super::inspect::words;
use super::session::{Assumption, Mode, Outcome, Session, typed};
use super::usage::{Command, USAGES, Usage, help};
use crate::check::unknown;
use crate::diagnostic::wording::{counted, printable, quoted};
use crate::diagnostic::{Code, Diagnostic, Place, Severity, Sink, Span};

impl Session {
    /// `unconfirmed` is the command that the entry before this one was asked to repeat.
    pub(super) fn command(
        &mut self,
        name: &str,
        argument: &str,
        unconfirmed: Option<&str>,
        out: &mut dyn Write,
    ) -> Outcome {
        let Some(usage) = Usage::meant_by(name) else {
            let names = USAGES.iter().map(|usage| usage.name);
            return Err(unknown("command", place_of(name), names).into());
        };
        let whole = format!("{} {argument}", usage.name);
        let is_confirmed = self.mode == Mode::Script || unconfirmed == Some(&whole);
        if !is_confirmed && let Some(warning) = self.warning_of_loss(usage, argument) {
            self.unconfirmed = Some(whole);
            writeln!(out, "{warning}")?;
            return Ok(Vec::new());
        }
        if !accepts(usage.command, argument) {
            return Err(wrong_arguments(name, usage).into());
        }
        self.carry_out(usage.command, argument, out)
    }

    fn carry_out(&mut self, command: Command, argument: &str, out: &mut dyn Write) -> Outcome {
        match command {
            Command::Load => return Ok(self.load(&path(argument))?),
            Command::Reload => return self.reload(),
            Command::Check => return self.review(out),
            Command::Save => write!(out, "{}", self.save(argument)?)?,
            Command::Tree => write!(out, "{}", self.tree(argument)?)?,
            Command::Show => write!(out, "{}", self.show(argument)?)?,
            Command::Order => write!(out, "{}", self.order(argument)?)?,
            Command::Info => write!(out, "{}", self.info())?,
            Command::Help => write!(out, "{}", help())?,
            Command::Assume => {
                let assumption = Assumption::bind(&self.document.model, argument)?;
                self.remember(&format!(":assume {argument}"));
                self.assumptions.insert(0, assumption);
            }
            Command::Reset => {
                self.remember(":reset");
                self.assumptions.clear();
            }
            Command::Undo => write!(out, "{}", self.undo()?)?,
            Command::Quit => self.has_quit = true,
        }
        Ok(Vec::new())
    }

    /// What to tell a person before a command destroys something.
    fn warning_of_loss(&self, usage: &Usage, argument: &str) -> Option<String> {
        match usage.command {
            Command::Load | Command::Reload | Command::Quit if self.document.is_modified => {
                let name = usage.name;
                Some(format!(
                    "there are unsaved declarations: enter `:save` to keep them, or `:{name}` again to discard them"
                ))
            }
            Command::Save => {
                let target = path(argument);
                if !target.is_file() || self.document.is_from(&target) {
                    return None;
                }
                Some("that file exists: enter the same command again to overwrite it".to_owned())
            }
            _ => None,
        }
    }

    fn save(&mut self, argument: &str) -> Result<String, Diagnostic> {
        let target = (!argument.is_empty()).then(|| path(argument));
        let saved = self.document.save(target.as_deref())?;
        let caveat = if self.document.path() == Some(&saved) {
            ""
        } else {
            "; its import paths are unchanged, and are now relative to that folder"
        };
        let file = printable(&saved.to_string_lossy());
        Ok(format!("saved {file}{caveat}\n"))
    }

    /// Reads the file again, and keeps the assumptions that still make sense.
    fn reload(&mut self) -> Outcome {
        let Some(path) = self.document.path().map(PathBuf::from) else {
            let problem = Diagnostic::error(Code::Io, "this model has no file");
            return Err(problem.with_help("read one with `:load FILE`").into());
        };
        let assumptions = self.assumptions.clone();
        let mut diagnostics = self.load(&path)?;
        for assumption in assumptions {
            match Assumption::bind(&self.document.model, &assumption.text) {
                Ok(kept) => self.assumptions.push(kept),
                Err(problems) => {
                    for problem in problems {
                        let warning = problem.with_severity(Severity::Warning);
                        diagnostics.push(warning.with_note("this assumption is dropped"));
                    }
                }
            }
        }
        Ok(diagnostics)
    }

    fn review(&self, out: &mut dyn Write) -> Outcome {
        let mut sink = Sink::default();
        sink.extend(self.document.warnings.iter().cloned());
        let verdicts =
            self.with_progress(|| self.evaluator.review(&self.document.model, &mut sink));
        let held = verdicts.iter().filter(|verdict| verdict.holds).count();
        let assertions = counted(verdicts.len(), "assertion");
        writeln!(out, "{held} of {assertions} held")?;
        Ok(sink.finish())
    }
}

fn accepts(command: Command, argument: &str) -> bool {
    match command {
        Command::Save | Command::Help => true,
        Command::Load | Command::Assume => !argument.is_empty(),
        Command::Tree => words(argument).len() <= 2,
        Command::Show => words(argument).len() == 1,
        Command::Order => words(argument).len() <= 1,
        Command::Reload
        | Command::Info
        | Command::Check
        | Command::Reset
        | Command::Undo
        | Command::Quit => argument.is_empty(),
    }
}

fn wrong_arguments(name: &str, usage: &Usage) -> Diagnostic {
    let message = format!("wrong use of `:{}`", usage.name);
    let synopsis = quoted(usage.synopsis().trim_end());
    Diagnostic::error(Code::BadQuery, message)
        .at(place_of(name), "wrong arguments")
        .with_help(format!("write {synopsis}"))
}

/// A command's name after its colon, for a diagnostic to point at.
fn place_of(name: &str) -> Place {
    typed(&format!(":{name}")).at(Span::new(1, name.len() + 1))
}

/// A path as people type it: perhaps in quotes, with escaped spaces, or under `~`.
fn path(argument: &str) -> PathBuf {
    let in_quotes = |quote: char| argument.strip_prefix(quote)?.strip_suffix(quote);
    let plain = match in_quotes('"').or(in_quotes('\'')) {
        Some(inside) => inside.to_owned(),
        None => argument.replace("\\ ", " "),
    };
    if let Some(rest) = plain.strip_prefix("~/")
        && let Some(home) = std::env::home_dir()
    {
        return home.join(rest);
    }
    PathBuf::from(plain)
}
