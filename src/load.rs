//! From the bytes of a file in any format to a checked model.

use std::path::Path;
use std::sync::Arc;

use crate::check::{self, Files};
use crate::diagnostic::{Code, Diagnostic, Sink, Source, Span};
use crate::formats::{self, Format, Reading};
use crate::model::Model;

/// A file that has been decoded, and translated if it was in another tool's format.
pub(crate) struct Opened {
    /// What the user wrote.
    pub original: Arc<Source>,
    /// The same as ATL; none if it could not be decoded or translated.
    pub atl: Option<Arc<Source>>,
    pub format: Format,
    reading: Reading,
    pub sink: Sink,
}

/// A file's model, if it got that far, and what was found on the way.
pub(crate) struct Loaded {
    pub original: Arc<Source>,
    pub format: Format,
    pub model: Option<Model>,
    pub sink: Sink,
}

impl Opened {
    pub fn new(name: &str, bytes: Vec<u8>, files: &dyn Files, reading: Reading) -> Opened {
        let mut sink = Sink::default();
        let (original, problem) = Source::decode(name, bytes);
        sink.extend(problem);
        Opened::translate(
            Format::of(&original, reading.from),
            original,
            &[],
            files,
            reading,
            sink,
        )
    }

    /// `more` are further files of the same model, which only Open-PSA has.
    pub fn translate(
        format: Format,
        original: Arc<Source>,
        more: &[Arc<Source>],
        files: &dyn Files,
        reading: Reading,
        mut sink: Sink,
    ) -> Opened {
        let atl = if sink.has_errors() {
            None
        } else {
            formats::translate(format, &original, more, files, reading, &mut sink)
        };
        Opened {
            original,
            atl,
            format,
            reading,
            sink,
        }
    }

    /// Imports are relative to `path`.
    pub fn check(self, path: Option<&Path>, files: &dyn Files) -> Loaded {
        let Opened {
            original,
            atl,
            format,
            reading,
            mut sink,
        } = self;
        if format == Format::Deciduous {
            // Such files often end a branch at its mitigation, and the reader's note has counted those.
            sink.mute(Code::Unreachable);
        }
        let model = atl.map(|source| check::check(source, path, files, &mut sink));
        formats::advise(&original, format, reading, &mut sink);
        if sink.has_errors() {
            warn_of_colour_codes(&original, &mut sink);
        }
        Loaded {
            original,
            format,
            model,
            sink,
        }
    }
}

fn warn_of_colour_codes(source: &Arc<Source>, sink: &mut Sink) {
    const INTRODUCER: &str = "\x1b[";
    let Some(start) = source.text().find(INTRODUCER) else {
        return;
    };
    let place = source.at(Span::new(start, start + INTRODUCER.len()));
    sink.push(
        Diagnostic::warning(Code::Encoding, "this file holds a terminal's colour codes")
            .at(place, "the first of them")
            .with_help("they may cause the errors; save the text without colour"),
    );
}

impl Loaded {
    /// The model and its warnings, or everything that was found if any of it is an error.
    pub fn accept(self) -> Result<(Model, Vec<Diagnostic>), Vec<Diagnostic>> {
        match self.model {
            Some(model) if !self.sink.has_errors() => Ok((model, self.sink.finish())),
            _ => Err(self.sink.finish()),
        }
    }
}
