//! `atl report`

use std::io;

use super::arguments::Report;
use super::ending::FileType;
use super::output::save;
use crate::api::{ReportFormat, ReportOptions};
use crate::terminal::{Console, Progress};

const HTML: FileType = FileType {
    name: "HTML",
    endings: &["html", "htm"],
};

const MARKDOWN: FileType = FileType {
    name: "Markdown",
    endings: &["md", "markdown"],
};

pub(super) fn run(command: Report, console: &mut Console) -> io::Result<()> {
    let path = command.output.as_deref();
    let format = match command.format {
        Some(format) => format,
        None if path.is_some_and(|path| MARKDOWN.is_named_by(path)) => ReportFormat::Markdown,
        None => ReportFormat::Html,
    };
    let wanted = ReportOptions {
        format,
        of: command.of,
        profiles: command.profiles,
        hides_source: command.no_source,
        depth: command.picture.depth,
        layout: command.picture.layout,
    };
    let options = command.analysis.options();
    let page = Progress::during(&options.monitor, "writing the report", || {
        command
            .analysis
            .loader()
            .open(&command.file)?
            .report(&wanted, &options)
    });
    let file_type = match format {
        ReportFormat::Html => HTML,
        ReportFormat::Markdown => MARKDOWN,
    };
    save(page, &file_type, path, console)
}
