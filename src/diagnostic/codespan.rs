//! The two forms that codespan-reporting writes: the medium form, and annotated excerpts for documents.

use std::ops::Range;

use codespan_reporting::diagnostic as codespan;
use codespan_reporting::files::{Error, Files, SimpleFile};
use codespan_reporting::term::termcolor::Buffer;
use codespan_reporting::term::{self, Config, DisplayStyle};

use super::excerpt::{Excerpt, excerpts};
use super::wording::printable;
use super::{Diagnostic, Label, Severity};

/// Rewrites a file's name or a message before it is shown.
type Rewrite<'a> = &'a dyn Fn(&str) -> String;

impl Diagnostic {
    /// The short form, and below it the labels, notes and help. It shows no source text.
    pub(crate) fn to_medium(&self, colour: bool) -> String {
        let mut diagnostic = self.to_codespan(&printable);
        let mut label_notes = Vec::new();
        for label in self
            .labels()
            .iter()
            .filter(|label| !label.message.is_empty())
        {
            label_notes.push(format!(
                "{}: {}",
                label.location(),
                printable(&label.message)
            ));
        }
        diagnostic.notes.splice(0..0, label_notes);

        // codespan repeats the headline for each primary label, so it gets only one.
        let mut primary = Vec::from_iter(self.primary().cloned());
        for label in &mut primary {
            label.primary = true;
        }
        let files = ExcerptFiles::new(&primary, &printable);
        diagnostic.labels = files.labels(&printable);
        files.emit(&diagnostic, DisplayStyle::Medium, colour)
    }

    /// The lines that it points at, with its labels under them, as plain text.
    pub(crate) fn to_excerpt(&self, file_name: Rewrite, message: Rewrite) -> String {
        let message = |text: &str| printable(&message(text));
        let files = ExcerptFiles::new(self.labels(), &|name| printable(&file_name(name)));
        let diagnostic = self
            .to_codespan(&message)
            .with_labels(files.labels(&message));
        files.emit(&diagnostic, DisplayStyle::Rich, false)
    }

    /// Without its labels.
    fn to_codespan(&self, message: Rewrite) -> codespan::Diagnostic<usize> {
        let severity = match self.severity() {
            Severity::Error => codespan::Severity::Error,
            Severity::Warning => codespan::Severity::Warning,
            Severity::Note => codespan::Severity::Note,
        };
        let notes = self
            .notes()
            .iter()
            .map(|note| format!("note: {}", message(note)));
        let help = self.help().map(|help| format!("help: {}", message(help)));
        codespan::Diagnostic::new(severity)
            .with_code(self.code())
            .with_message(message(self.message()))
            .with_notes(notes.chain(help).collect())
    }
}

/// codespan gets clipped excerpts in place of whole files, as ariadne does, but shows the positions in the files.
struct ExcerptFiles<'a>(Vec<ExcerptFile<'a>>);

struct ExcerptFile<'a> {
    file: SimpleFile<String, String>,
    line_numbers: Vec<usize>,
    /// Each with its bytes in the excerpt.
    labels: Vec<(&'a Label, Range<usize>)>,
}

impl<'a> ExcerptFile<'a> {
    fn new(excerpt: Excerpt<'a>, file_name: Rewrite) -> Self {
        let mut text = String::new();
        let mut line_numbers = Vec::new();
        // The byte in `text` of each character of the excerpt.
        let mut bytes = Vec::new();
        for (line, &number) in excerpt
            .text
            .split_inclusive('\n')
            .zip(&excerpt.line_numbers)
        {
            // codespan would show a gap of one line as if it were a line of the file.
            if line == "\n" {
                text.push('\n');
                line_numbers.push(number);
            }
            bytes.extend(line.char_indices().map(|(byte, _)| text.len() + byte));
            text += line;
            line_numbers.push(number);
        }
        let byte = |character: usize| bytes.get(character).copied().unwrap_or(text.len());
        let mut labels = Vec::new();
        for underline in &excerpt.underlines {
            let Range { start, end } = underline.characters;
            labels.push((underline.label, byte(start)..byte(end)));
        }
        let name = excerpt.main_label().map(|label| file_name(label.file()));
        ExcerptFile {
            file: SimpleFile::new(name.unwrap_or_default(), text),
            line_numbers,
            labels,
        }
    }
}

impl<'a> ExcerptFiles<'a> {
    fn new(labels: &'a [Label], file_name: Rewrite) -> Self {
        let files = excerpts(labels).into_iter();
        ExcerptFiles(
            files
                .map(|excerpt| ExcerptFile::new(excerpt, file_name))
                .collect(),
        )
    }

    fn get(&self, id: usize) -> Result<&ExcerptFile<'a>, Error> {
        self.0.get(id).ok_or(Error::FileMissing)
    }

    fn labels(&self, message: Rewrite) -> Vec<codespan::Label<usize>> {
        let mut labels = Vec::new();
        for (id, file) in self.0.iter().enumerate() {
            for (label, bytes) in &file.labels {
                let style = if label.primary {
                    codespan::LabelStyle::Primary
                } else {
                    codespan::LabelStyle::Secondary
                };
                labels.push(
                    codespan::Label::new(style, id, bytes.clone())
                        .with_message(message(&label.message)),
                );
            }
        }
        labels
    }

    fn emit(
        &self,
        diagnostic: &codespan::Diagnostic<usize>,
        display_style: DisplayStyle,
        colour: bool,
    ) -> String {
        let config = Config {
            display_style,
            ..Config::default()
        };
        let mut buffer = if colour {
            Buffer::ansi()
        } else {
            Buffer::no_color()
        };
        if term::emit_to_write_style(&mut buffer, &config, self, diagnostic).is_err() {
            return diagnostic.message.clone();
        }
        let text = String::from_utf8_lossy(buffer.as_slice());
        text.lines()
            .map(|line| line.trim_end().to_owned() + "\n")
            .collect()
    }
}

impl<'a> Files<'a> for ExcerptFiles<'_> {
    type FileId = usize;
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, id: usize) -> Result<&'a str, Error> {
        Ok(self.get(id)?.file.name())
    }

    fn source(&'a self, id: usize) -> Result<&'a str, Error> {
        Ok(self.get(id)?.file.source())
    }

    fn line_index(&self, id: usize, byte: usize) -> Result<usize, Error> {
        self.get(id)?.file.line_index((), byte)
    }

    fn line_range(&self, id: usize, line: usize) -> Result<Range<usize>, Error> {
        self.get(id)?.file.line_range((), line)
    }

    fn line_number(&self, id: usize, line: usize) -> Result<usize, Error> {
        Ok(self.get(id)?.line_numbers.get(line).copied().unwrap_or(0))
    }

    /// It is asked only for the start of a label.
    fn column_number(&self, id: usize, _: usize, byte: usize) -> Result<usize, Error> {
        let mut labels = self.get(id)?.labels.iter();
        let found = labels.find(|(_, bytes)| bytes.start == byte);
        Ok(found.map_or(1, |(label, _)| label.column()))
    }
}
