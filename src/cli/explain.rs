//! `atl explain`

use std::io::{self, Write};

use crate::api::{Style, standard_files};
use crate::diagnostic::Code;
use crate::diagnostic::wording::{closest, listed, quoted};
use crate::terminal::Console;

pub(super) fn run(name: Option<&str>, console: &mut Console) -> io::Result<()> {
    let Some(name) = name else {
        return list_codes();
    };
    if let Some((_, text)) = standard_files().find(|&(own, _)| own == name.trim()) {
        return io::stdout().write_all(text.as_bytes());
    }
    for code in Code::ALL {
        if code.name().eq_ignore_ascii_case(name.trim()) {
            return explain(*code, console.style(&io::stdout()));
        }
    }
    let codes = Code::ALL.iter().map(|code| code.name());
    let files = standard_files().map(|(name, _)| name);
    let help = match closest(name, codes.chain(files.clone())) {
        Some(meant) => format!("did you mean `{meant}`?"),
        None if name.starts_with("std:") => format!(
            "the standard library has {}",
            listed(files.map(quoted), "and")
        ),
        None => "`atl explain` lists them".to_owned(),
    };
    let name = quoted(name);
    console.wrong_usage(&format!("there is no code {name}\n  help: {help}"));
    Ok(())
}

fn list_codes() -> io::Result<()> {
    let mut out = io::stdout().lock();
    for code in Code::ALL {
        writeln!(out, "{:<18}{}", code.name(), code.summary())?;
    }
    Ok(())
}

/// Prints the explanation, with its examples indented in place of Markdown's fences.
fn explain(code: Code, style: Style) -> io::Result<()> {
    let mut out = io::stdout().lock();
    let heading = format!("{}: {}", code.name(), code.summary());
    writeln!(out, "{}\n", style.strong(&heading))?;
    let mut is_example = false;
    for line in code.explanation().lines() {
        if line.starts_with("```") {
            is_example = !is_example;
        } else if is_example && !line.is_empty() {
            writeln!(out, "    {line}")?;
        } else {
            writeln!(out, "{line}")?;
        }
    }
    Ok(())
}
