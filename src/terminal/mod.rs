//! What the command line and the REPL share: standard error, colour, the exit status and the progress line.

mod progress;

use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;

use clap::ColorChoice;
pub(crate) use progress::Progress;

use crate::api::{Error, Style};
use crate::diagnostic::{Code, Diagnostic};

/// How a run ends. Of several problems, the last in this order decides.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Status {
    Fine,
    Limit,
    Error,
    /// Wrong usage, or a file that cannot be read or written.
    Usage,
}

impl Status {
    fn after(diagnostic: &Diagnostic) -> Status {
        if !diagnostic.is_error() {
            return Status::Fine;
        }
        match diagnostic.kind() {
            Code::Io => Status::Usage,
            Code::Limit => Status::Limit,
            _ => Status::Error,
        }
    }
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> ExitCode {
        ExitCode::from(match status {
            Status::Fine => 0,
            Status::Error => 1,
            Status::Usage => 2,
            Status::Limit => 3,
        })
    }
}

/// Where diagnostics go.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reporting {
    Human,
    Medium,
    Short,
    /// Into a document that is written at the end.
    Collected,
}

pub(crate) struct Console {
    colour: ColorChoice,
    pub reporting: Reporting,
    pub collected: Vec<Diagnostic>,
    status: Status,
}

impl Console {
    pub fn new(colour: ColorChoice) -> Console {
        Console {
            colour,
            reporting: Reporting::Human,
            collected: Vec::new(),
            status: Status::Fine,
        }
    }

    pub fn style(&self, stream: &impl IsTerminal) -> Style {
        let colour = match self.colour {
            ColorChoice::Always => true,
            ColorChoice::Never => false,
            ColorChoice::Auto => stream.is_terminal() && !is_colour_declined(),
        };
        Style {
            colour,
            digits: None,
        }
    }

    pub fn status(&self) -> Status {
        self.status
    }

    pub fn raise(&mut self, status: Status) {
        self.status = self.status.max(status);
    }

    /// Mistakes that a person has seen and gone on from do not fail the run.
    pub fn reset_status(&mut self) {
        self.status = Status::Fine;
    }

    /// Shows diagnostics, and lets them count towards the exit status.
    pub fn report(&mut self, diagnostics: impl IntoIterator<Item = Diagnostic>) {
        for diagnostic in diagnostics {
            self.raise(Status::after(&diagnostic));
            let colour = self.style(&io::stderr()).colour;
            match self.reporting {
                Reporting::Human => self.say(&diagnostic.to_human(colour)),
                Reporting::Medium => self.say(diagnostic.to_medium(colour).trim_end()),
                Reporting::Short => self.say(diagnostic.to_short(colour).trim_end()),
                Reporting::Collected => self.collected.push(diagnostic),
            }
        }
    }

    pub fn fail(&mut self, error: &Error) {
        self.report(error.diagnostics().to_vec());
    }

    /// Reports arguments that are wrong in a way that their parser cannot see.
    pub fn wrong_usage(&mut self, message: &str) {
        self.say(&format!("error: {message}"));
        self.raise(Status::Usage);
    }

    /// Writes a line to standard error. If that is closed, there is nobody left to tell.
    pub fn say(&self, line: &str) {
        _ = Progress::beside(io::stderr()).write_all(format!("{line}\n").as_bytes());
    }
}

fn is_colour_declined() -> bool {
    let has_no_color = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    has_no_color || is_dumb()
}

/// A console of Windows shows escape codes as text, until it is asked not to.
fn is_dumb() -> bool {
    match std::env::var_os("TERM") {
        Some(name) => name == "dumb",
        None => anstyle_query::windows::enable_ansi_colors() == Some(false),
    }
}
