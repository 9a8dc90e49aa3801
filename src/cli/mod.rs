//! The command line.

mod address_space;
mod arguments;
mod check;
mod diff;
mod ending;
mod eval;
mod explain;
mod export;
mod fmt;
mod git;
mod import;
mod importers;
mod init;
mod options;
mod output;
mod quantity;
mod report;
mod revision;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use self::arguments::{Arguments, Command};
use crate::diagnostic::wording::reason;
use crate::terminal::{Console, Status};

/// Runs the `atl` command. This exists for the binary, and is no part of the library's interface.
pub fn run_command_line() -> ExitCode {
    let arguments = Arguments::parse();
    address_space::economise();
    let mut console = Console::new(arguments.color);
    // A broken pipe means that whoever reads the output has seen enough.
    if let Err(error) = run(arguments.command, &mut console)
        && error.kind() != io::ErrorKind::BrokenPipe
    {
        let reason = reason(&error);
        console.say(&format!("error[io]: cannot write the output: {reason}"));
        console.raise(Status::Usage);
    }
    console.status().into()
}

/// Fails only if the output cannot be written. Every other problem goes to `console`.
fn run(command: Command, console: &mut Console) -> io::Result<()> {
    match command {
        Command::Init { file, template } => init::run(&file, template, console),
        Command::Check(command) => check::run(command, console),
        Command::Eval(command) => eval::run(command, console),
        Command::Diff(command) => diff::run(command, console),
        Command::Repl(command) => {
            let (options, style) = (command.analysis.options(), command.numbers.style(console));
            crate::repl::run(
                command.file.as_deref(),
                &options,
                command.analysis.loader(),
                style,
                console,
            )
        }
        Command::Fmt(command) => fmt::run(command, console),
        Command::Import(command) => import::run(command, console),
        Command::Export(command) => export::run(command, console),
        Command::Report(command) => report::run(command, console),
        Command::Explain { code } => explain::run(code.as_deref(), console),
        Command::Lsp { .. } => {
            let status = crate::lsp::run()?;
            console.raise(status);
            Ok(())
        }
        Command::Completions { shell } => print_completions(shell),
    }
}

fn print_completions(shell: clap_complete::Shell) -> io::Result<()> {
    // clap_complete panics if a write fails.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "atl", &mut script);
    io::stdout().write_all(&script)
}
