//! Times the `atl` binary as whole processes. `docs/performance.md` has the commands and the figures.

mod cliffs;
#[path = "../../tests/atl/support/generators.rs"]
mod generators;
mod graphs;
mod highs;
#[path = "../../tests/atl/support/lsp_client.rs"]
mod lsp_client;
#[path = "../../tests/atl/support/networks.rs"]
mod networks;
mod own;
mod peer;
mod process;
#[path = "../../tests/atl/support/shapes.rs"]
mod shapes;

use std::io;
use std::path::Path;

const ATL: &str = env!("CARGO_BIN_EXE_atl");
const USAGE: &str = "usage: cargo bench -- [scale | commands | search | risk | templates | sketches | editor | cliffs | graphs | highs | peer FOLDER [COMMAND WITH {} FOR THE FILE]]";
const SUITES: [&str; 7] = [
    "scale",
    "commands",
    "search",
    "risk",
    "templates",
    "sketches",
    "editor",
];

fn main() -> io::Result<()> {
    let mut arguments: Vec<String> = std::env::args().skip(1).collect();
    arguments.retain(|argument| argument != "--bench");
    match &arguments[..] {
        [] => {
            for suite in SUITES {
                run(suite)?;
            }
            Ok(())
        }
        [suite, folder, command @ ..] if suite == "peer" => {
            peer::compare(Path::new(folder), command)
        }
        [suite] => run(suite),
        _ => Err(io::Error::other(USAGE)),
    }
}

fn run(suite: &str) -> io::Result<()> {
    let scratch = tempfile::tempdir()?;
    match suite {
        "scale" => own::scale(scratch.path()),
        "commands" => own::commands(scratch.path()),
        "search" => own::search(scratch.path()),
        "cliffs" => cliffs::sweep(scratch.path()),
        "graphs" => graphs::measure(scratch.path()),
        "highs" => highs::compare(scratch.path()),
        "risk" => own::risk(scratch.path()),
        "templates" => own::templates(scratch.path()),
        "sketches" => own::sketches(scratch.path()),
        "editor" => {
            own::editor();
            Ok(())
        }
        _ => Err(io::Error::other(USAGE)),
    }
}
