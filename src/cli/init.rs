//! `atl init`

use std::io;
use std::path::Path;

use super::arguments::Template;
use super::output::print;
use crate::diagnostic::wording::quoted;
use crate::disk::{is_standard_stream, write_atomically, write_problem};
use crate::terminal::{Console, Status};

impl Template {
    fn text(self) -> &'static str {
        match self {
            Template::Starter => include_str!("../../examples/starter.atl"),
            Template::Vehicle => include_str!("../../examples/vehicle.atl"),
            Template::Company => include_str!("../../examples/company.atl"),
            Template::Network => include_str!("../../examples/network.atl"),
        }
    }
}

pub(super) fn run(path: &Path, template: Template, console: &mut Console) -> io::Result<()> {
    if path.symlink_metadata().is_ok() && !is_standard_stream(path) {
        let problem = write_problem(path, &io::Error::other("it exists already"));
        console.report([problem.with_help("give another name, as in `atl init other.atl`")]);
        return Ok(());
    }
    if is_standard_stream(path) {
        return print(template.text());
    }
    console.report(write_atomically(path, template.text().as_bytes()).err());
    if console.status() == Status::Fine {
        let file = quoted(path.to_string_lossy());
        console.say(&format!(
            "wrote {file}; give it to `atl eval`, `atl check` or `atl repl`"
        ));
    }
    Ok(())
}
