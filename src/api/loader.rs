//! Reads files in any format.

use std::cell::RefCell;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Edges, Error, Files, InputFormat, Marks, Model, Options, Repeats};
use crate::check::excuse_library;
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Code, Diagnostic, Sink, Source, Span};
use crate::disk::{Disk, Input, read_problem};
use crate::engine::Limits;
use crate::formats::{Format, Reading};
use crate::load::{Loaded, Opened};
use crate::syntax::format;

/// How files are read. Start from the default, and set what you need.
///
/// ```
/// use std::{io, path::Path};
///
/// struct InMemory;
///
/// impl atl::Files for InMemory {
///     fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
///         match path.to_str() {
///             Some("m.atl") => Ok(b"import \"steps.atl\"  or top { a, b }".to_vec()),
///             Some("steps.atl") => Ok(b"step a  step b".to_vec()),
///             _ => Err(io::ErrorKind::NotFound.into()),
///         }
///     }
/// }
///
/// let mut loader = atl::Loader::default();
/// loader.files = Some(&InMemory);
/// let document = loader.open("m.atl")?;
/// assert_eq!(document.inputs(), [Path::new("m.atl"), Path::new("steps.atl")]);
/// assert_eq!(document.into_model()?.nodes().count(), 3);
/// # Ok::<(), atl::Error>(())
/// ```
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Loader<'a> {
    /// The format of the file. By default it is told from the content.
    pub format: Option<InputFormat>,
    /// Whether leaves with the same label are one step, in an outline or an ADTool file.
    pub repeats: Repeats,
    /// What an AND in an outline or a diagram joins.
    pub marks: Marks,
    /// Which way the edges of a diagram run.
    pub edges: Edges,
    /// How many bytes the process may hold. A file that would need more is refused.
    pub memory: usize,
    /// Where the file and its imports come from. By default that is the disk.
    pub files: Option<&'a dyn Files>,
    /// Whether the path `-` means standard input, as on a command line.
    pub dash_is_stdin: bool,
}

impl Default for Loader<'_> {
    fn default() -> Self {
        Loader {
            format: None,
            repeats: Repeats::default(),
            marks: Marks::default(),
            edges: Edges::default(),
            memory: Limits::default().memory,
            files: None,
            dash_is_stdin: false,
        }
    }
}

/// What a conversion gives.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Output {
    /// The content of the new file.
    pub content: Vec<u8>,
    /// What was found on the way. An error here does not make the content wrong: a report shows its model's errors.
    pub diagnostics: Vec<Diagnostic>,
    /// The files that it was made from. Do not overwrite these with it.
    pub inputs: Vec<PathBuf>,
    /// What the user should do next, if that is not obvious.
    pub advice: Option<String>,
}

impl Loader<'_> {
    /// Reads and checks a file. It fails only if the file cannot be read.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Document, Error> {
        let files = self.bounded_files();
        let input = files.read_input(path.as_ref())?;
        Ok(files.document(path.as_ref(), input))
    }

    /// Reads `content` as if it were the file `name`, which diagnostics show and imports are relative to.
    pub fn parse(
        &self,
        name: impl AsRef<Path>,
        content: impl AsRef<[u8]>,
    ) -> Result<Document, Error> {
        let (path, content, files) = (name.as_ref(), content.as_ref(), self.bounded_files());
        let bytes = files.disk.read_all(content, Some(content.len() as u64));
        let bytes = bytes.map_err(|error| read_problem(path, &error))?;
        Ok(files.document(
            path,
            Input {
                name: files.name(path),
                bytes,
            },
        ))
    }

    /// A sketch or another tool's model as formatted ATL, as `atl import` writes it. Only Open-PSA has several files.
    pub fn convert(&self, paths: &[PathBuf]) -> Result<Output, Error> {
        let files = self.bounded_files();
        let mut sink = Sink::default();
        let mut sources = Vec::new();
        for path in paths {
            let input = files.read_input(path)?;
            let (source, problem) = Source::decode(&input.name, input.bytes);
            sink.extend(problem);
            sources.push(source);
        }
        let Some((first, more)) = sources.split_first() else {
            return Err(Diagnostic::error(Code::Io, "there is no file to convert").into());
        };
        let foreign = Format::to_import(first, self.format);
        let opened = Opened::translate(foreign, first.clone(), more, &files, self.reading(), sink);
        let (model, diagnostics) = opened.check(Some(&paths[0]), &files).accept()?;
        let source = model.root().source.clone();
        // A large model and the formatter's tree need not be in memory together.
        drop(model);
        let content = crate::diagnostic::controls::escape_in_atl(&format(&source)?).into_bytes();
        Ok(Output {
            content,
            diagnostics,
            inputs: files.inputs(),
            advice: None,
        })
    }

    /// A `.atl` file in canonical layout and in its own encoding, with the first line that this changes, if any.
    pub fn reformat(&self, path: impl AsRef<Path>) -> Result<(Output, Option<usize>), Error> {
        let Input { name, bytes } = self.bounded_files().read_input(path.as_ref())?;
        let (source, problem) = Source::decode(&name, bytes.clone());
        if let Some(error) = problem.clone().filter(Diagnostic::is_error) {
            return Err(error.into());
        }
        if Format::of(&source, None) != Format::Atl {
            let import = quoted(format!("atl import {name}"));
            let error = Diagnostic::error(Code::Unsupported, "only .atl files can be formatted")
                .at(source.at(Span::default()), "this is another tool's format")
                .with_help(format!("convert it with {import}"));
            return Err(error.into());
        }
        let content = source.encoding.encode(&format(&source)?);
        let first_change = (content != bytes).then(|| {
            let (formatted, _) = Source::decode("", content.clone());
            let pairs = source.text().bytes().zip(formatted.text().bytes());
            source.line_of(pairs.take_while(|(old, new)| old == new).count() as u32) + 1
        });
        let diagnostics = Vec::from_iter(problem);
        Ok((
            Output {
                content,
                diagnostics,
                ..Output::default()
            },
            first_change,
        ))
    }

    pub(crate) fn reading(&self) -> Reading {
        Reading {
            from: self.format,
            repeats: self.repeats,
            marks: self.marks,
            edges: self.edges,
        }
    }

    fn bounded_files(&self) -> BoundedFiles<'_> {
        let disk = Disk::within(self.memory);
        BoundedFiles {
            loader: self,
            disk,
            supplied: RefCell::default(),
        }
    }
}

/// The loader's files, within its limit on memory. It notes which ones are read.
struct BoundedFiles<'a> {
    loader: &'a Loader<'a>,
    disk: Disk,
    /// Those that did not come from the disk.
    supplied: RefCell<Vec<PathBuf>>,
}

impl BoundedFiles<'_> {
    fn read_input(&self, path: &Path) -> Result<Input, Diagnostic> {
        let bytes = match self.loader.files {
            Some(_) => self.read(path),
            None if self.loader.dash_is_stdin => return self.disk.read_input(path),
            None => self.disk.read_named(path),
        };
        let bytes = bytes.map_err(|error| read_problem(path, &error))?;
        Ok(Input {
            name: self.name(path),
            bytes,
        })
    }

    fn inputs(&self) -> Vec<PathBuf> {
        [self.supplied.take(), self.disk.inputs()].concat()
    }

    fn document(&self, path: &Path, input: Input) -> Document {
        let opened = Opened::new(&input.name, input.bytes, self, self.loader.reading());
        Document {
            loaded: opened.check(Some(path), self),
            inputs: self.inputs(),
        }
    }

    fn source(&self) -> &dyn Files {
        self.loader.files.unwrap_or(&self.disk)
    }
}

impl Files for BoundedFiles<'_> {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let Some(files) = self.loader.files else {
            return self.disk.read(path);
        };
        self.supplied.borrow_mut().push(path.to_owned());
        let bytes = files.read(path)?;
        self.disk.read_all(&bytes[..], Some(bytes.len() as u64))
    }

    fn identify(&self, path: &Path) -> PathBuf {
        self.source().identify(path)
    }

    fn name(&self, path: &Path) -> String {
        self.source().name(path)
    }

    fn make_room(&self, bytes: u64) -> io::Result<()> {
        self.disk.make_room(bytes)
    }
}

/// A file that has been read and checked. It may have errors.
pub struct Document {
    pub(super) loaded: Loaded,
    pub(super) inputs: Vec<PathBuf>,
}

/// What `atl check` finds in one file.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Review {
    /// What diagnostics call the file.
    pub file: String,
    /// Its mistakes, its warnings, its failed assertions, and notes on what the others assume.
    pub diagnostics: Vec<Diagnostic>,
    /// How many assertions were run.
    pub assertions: usize,
    /// How many of those hold.
    pub held: usize,
}

impl Document {
    /// The file itself, and then all that it imports or tried to import.
    pub fn inputs(&self) -> &[PathBuf] {
        &self.inputs
    }

    /// Whether the file itself has an `assert` line.
    pub fn has_assertions(&self) -> bool {
        let model = self.loaded.model.as_ref();
        model.is_some_and(|model| model.root().tree.assertions().next().is_some())
    }

    /// Its model, unless it has errors.
    pub fn into_model(self) -> Result<Model, Error> {
        let (original, is_sketch) = (self.loaded.original.clone(), self.loaded.format.is_sketch());
        let (model, warnings) = self.loaded.accept()?;
        Ok(Model {
            model,
            original,
            is_sketch,
            warnings,
            diagrams: Arc::default(),
        })
    }

    /// Runs its assertions, if it has no errors. A library of templates needs no goal for this.
    pub fn review(self, options: &Options) -> Review {
        let Loaded {
            original,
            model,
            mut sink,
            ..
        } = self.loaded;
        let mut verdicts = Vec::new();
        if let Some(model) = &model {
            excuse_library(model, &mut sink);
            if !sink.has_errors() {
                verdicts = options.evaluator().review(model, &mut sink);
            }
        }
        Review {
            file: original.name().to_owned(),
            diagnostics: sink.finish(),
            assertions: verdicts.len(),
            held: verdicts.iter().filter(|verdict| verdict.holds).count(),
        }
    }
}

impl Review {
    /// The review of a file that could not be read.
    pub fn of_error(file: &str, error: Error) -> Review {
        Review {
            file: file.to_owned(),
            diagnostics: error.diagnostics,
            assertions: 0,
            held: 0,
        }
    }
}
