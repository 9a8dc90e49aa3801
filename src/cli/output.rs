//! Where a command's document goes.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::disk::{is_standard_stream, protect_inputs, write_atomically};
use crate::terminal::Console;

/// Writes `content` to `output`, or else to standard output. It never overwrites one of the `inputs`.
pub(super) fn deliver(
    content: impl AsRef<[u8]>,
    output: Option<&Path>,
    inputs: &[PathBuf],
    console: &mut Console,
) -> io::Result<()> {
    let Some(output) = output.filter(|output| !is_standard_stream(output)) else {
        let mut out = io::stdout().lock();
        out.write_all(content.as_ref())?;
        return out.flush();
    };
    let written =
        protect_inputs(inputs, output).and_then(|()| write_atomically(output, content.as_ref()));
    console.report(written.err());
    Ok(())
}
