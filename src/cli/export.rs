//! `atl export`

use std::io::{self, IsTerminal};
use std::path::Path;

use super::arguments::{EXPORT_FORMATS, Export};
use super::ending::FileType;
use super::output::save;
use crate::api::{ExportFormat, ExportOptions};
use crate::diagnostic::wording::quoted;
use crate::disk::is_standard_stream;
use crate::terminal::{Console, Progress};

pub(super) fn run(command: Export, console: &mut Console) -> io::Result<()> {
    let format = match format(&command) {
        Ok(format) => format,
        Err(mistake) => {
            console.wrong_usage(&mistake);
            return Ok(());
        }
    };
    let path = command.output.as_deref();
    let wanted = ExportOptions {
        of: command.of,
        highlight: command.highlight,
        depth: command.picture.depth,
        layout: command.picture.layout,
        file_name: path
            .and_then(Path::file_name)
            .map(|name| name.to_string_lossy().into_owned()),
    };
    let options = command.analysis.options();
    let exported = Progress::during(&options.monitor, "exporting the model", || {
        command
            .analysis
            .loader()
            .open(&command.file)?
            .export(format, &wanted, &options)
    });
    save(exported, &file_type(format), path, console)
}

/// The format to write, or what is wrong with the command line.
fn format(command: &Export) -> Result<ExportFormat, String> {
    let output = command
        .output
        .as_deref()
        .filter(|output| !is_standard_stream(output));
    let format = match command.to {
        Some(format) => format,
        None => named_by(output.unwrap_or(Path::new("-")))?,
    };
    for (option, is_given) in [
        ("--highlight", command.highlight.is_some()),
        ("--depth", command.picture.depth.is_some()),
        ("--layout", command.picture.layout.is_some()),
    ] {
        if is_given && !format.is_picture() {
            return Err(format!(
                "`{option}` needs a picture: `--to svg`, `png`, `dot` or `mermaid`"
            ));
        }
    }
    if format == ExportFormat::Png && output.is_none() && io::stdout().is_terminal() {
        return Err("a PNG cannot be shown here; name a file with `-o tree.png`".to_owned());
    }
    Ok(format)
}

fn named_by(output: &Path) -> Result<ExportFormat, String> {
    let mut formats = Vec::from_iter(EXPORT_FORMATS.iter().map(|&(_, format)| format));
    formats.retain(|&format| file_type(format).is_named_by(output));
    let file = quoted(output.to_string_lossy());
    match formats[..] {
        [format] => Ok(format),
        [] => Err(format!(
            "atl cannot tell the format from the ending of {file}; add `--to FORMAT`"
        )),
        _ => Err(format!(
            "{file} could be in two formats; add `--to adtool` or `--to open-psa`"
        )),
    }
}

fn file_type(format: ExportFormat) -> FileType {
    let file_type = |name, endings| FileType { name, endings };
    match format {
        ExportFormat::Adtool => file_type("ADTool's XML", &["xml"]),
        ExportFormat::OpenPsa => file_type("Open-PSA", &["xml"]),
        ExportFormat::Galileo => file_type("Galileo", &["dft"]),
        ExportFormat::Dot => file_type("DOT", &["dot", "gv"]),
        ExportFormat::Mermaid => file_type("Mermaid", &["mmd", "mermaid"]),
        ExportFormat::Svg => file_type("SVG", &["svg"]),
        ExportFormat::Png => file_type("PNG", &["png"]),
        ExportFormat::Json => file_type("JSON", &["json"]),
        ExportFormat::Csv => file_type("CSV", &["csv"]),
    }
}
