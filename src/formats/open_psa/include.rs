//! XInclude: an `include` element stands for the elements that it names, each time and wherever it is.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use super::xpointer;
use crate::check::Files;
use crate::diagnostic::wording::{quoted, reason};
use crate::diagnostic::{Code, Diagnostic, Severity, Sink, Source};
use crate::formats::draft::Comment;
use crate::formats::xml::{Document, Element, ElementId};

const DEEPEST: usize = 1000;
/// Files that are included again may add this many bytes, which stops those that multiply one another.
const MOST_REPEATED: usize = 64 << 20;

/// `first` and `more`, with what they include in place.
pub(super) fn documents(
    first: Document,
    more: &[Arc<Source>],
    files: &dyn Files,
    sink: &mut Sink,
) -> Vec<Document> {
    let mut documents = vec![first];
    for source in more {
        documents.extend(sink.ok(Document::parse(source)));
    }
    if !documents.iter().any(has_include) {
        return documents;
    }
    let given: Vec<Rc<Document>> = documents.into_iter().map(Rc::new).collect();
    let mut includer = Includer {
        files,
        sink,
        read: HashMap::new(),
        tasks: Vec::new(),
        open: Vec::new(),
        comments: Vec::new(),
        repeated: 0,
    };
    for document in &given {
        let identity = files.identify(Path::new(document.source().name()));
        includer.read.insert(identity, document.clone());
    }
    given
        .iter()
        .map(|document| includer.expand(document))
        .collect()
}

fn has_include(document: &Document) -> bool {
    document
        .root()
        .subtree()
        .any(|element| element.is("include"))
}

enum Task {
    Copy {
        document: Rc<Document>,
        element: ElementId,
    },
    Close {
        copy: ElementId,
    },
    EndInclusion,
}

/// A file, or a part of one, that is being copied.
struct Inclusion {
    document: Rc<Document>,
    pointer: Option<String>,
}

impl Inclusion {
    fn is_same_as(&self, other: &Inclusion) -> bool {
        Rc::ptr_eq(&self.document, &other.document) && self.pointer == other.pointer
    }
}

struct Includer<'a> {
    files: &'a dyn Files,
    sink: &'a mut Sink,
    read: HashMap<PathBuf, Rc<Document>>,
    /// What is left to do for the document at hand, last first.
    tasks: Vec<Task>,
    /// From the outermost to the innermost.
    open: Vec<Inclusion>,
    /// Those of the files that were read for the document at hand.
    comments: Vec<Comment>,
    /// How many bytes have been included again.
    repeated: usize,
}

impl Includer<'_> {
    fn expand(&mut self, original: &Rc<Document>) -> Document {
        let mut expanded = Document::empty(original.source());
        self.open = vec![Inclusion {
            document: original.clone(),
            pointer: None,
        }];
        self.copy(original, original.root(), &mut expanded);
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Copy { document, element } => {
                    let element = document.element(element);
                    if !element.is("include") {
                        self.copy(&document, element, &mut expanded);
                    } else if let Err(problem) = self.include(&document, element) {
                        self.sink.push(problem);
                    }
                }
                Task::Close { copy } => expanded.close(copy),
                Task::EndInclusion => {
                    self.open.pop();
                }
            }
        }
        expanded.comments = original.comments.clone();
        expanded.comments.append(&mut self.comments);
        expanded
    }

    /// Starts a copy of `element`, which is in `host`, and schedules the rest of it.
    fn copy(&mut self, host: &Rc<Document>, element: Element, expanded: &mut Document) {
        let copy = expanded.open_copy(element);
        self.tasks.push(Task::Close { copy });
        self.schedule(host, element.children());
    }

    /// Has `elements` copied next, in their order.
    fn schedule<'d>(
        &mut self,
        host: &Rc<Document>,
        elements: impl IntoIterator<Item = Element<'d>>,
    ) {
        let first = self.tasks.len();
        for element in elements {
            self.tasks.push(Task::Copy {
                document: host.clone(),
                element: element.id(),
            });
        }
        self.tasks[first..].reverse();
    }

    /// Schedules what `include`, which is in `host`, stands for.
    fn include(&mut self, host: &Rc<Document>, include: Element) -> Result<(), Diagnostic> {
        if self.open.len() > DEEPEST || self.repeated > MOST_REPEATED {
            let message = "the included files are nested too deep, or repeated too often";
            return Err(Diagnostic::error(Code::Limit, message).at(include.place(), "gave up here"));
        }
        let document = match self.target(host, include) {
            Ok(document) => document,
            Err(problem) => return self.fall_back(host, include, problem),
        };
        let inclusion = Inclusion {
            document: document.clone(),
            pointer: include.attribute("xpointer").map(str::to_owned),
        };
        if self.open.iter().any(|outer| outer.is_same_as(&inclusion)) {
            let warning = Diagnostic::warning(Code::Conversion, "this file includes itself");
            self.sink.push(warning.at(include.place(), "left out"));
            return Ok(());
        }
        let selected = self.selection(&document, include)?;
        self.open.push(inclusion);
        self.tasks.push(Task::EndInclusion);
        self.schedule(&document, selected);
        Ok(())
    }

    /// Schedules the `fallback` for a file that could not be read. Any other `problem` stands.
    fn fall_back(
        &mut self,
        host: &Rc<Document>,
        include: Element,
        problem: Diagnostic,
    ) -> Result<(), Diagnostic> {
        match include.child("fallback") {
            Some(fallback) if problem.kind() == Code::BadImport => {
                let warning = problem.with_severity(Severity::Warning);
                self.sink.push(warning.with_note("its `fallback` is used"));
                self.schedule(host, fallback.children());
                Ok(())
            }
            _ => Err(problem),
        }
    }

    fn selection<'d>(
        &mut self,
        document: &'d Document,
        include: Element,
    ) -> Result<Vec<Element<'d>>, Diagnostic> {
        let Some(pointer) = include.attribute("xpointer") else {
            return Ok(vec![document.root()]);
        };
        let Some(selected) = xpointer::select(document, pointer) else {
            let message = format!("atl cannot follow the pointer {}", quoted(pointer));
            self.sink.push(
                Diagnostic::warning(Code::Conversion, message)
                    .at(include.place(), "the whole file is included")
                    .with_help("write a path of names, as in `xpointer(/opsa-mef/model-data/*)`"),
            );
            return Ok(vec![document.root()]);
        };
        if selected.is_empty() {
            let message = format!("{} selects nothing", quoted(pointer));
            let file = quoted(document.source().name());
            let label = format!("there is no such element in {file}");
            return Err(Diagnostic::error(Code::BadImport, message).at(include.place(), label));
        }
        Ok(selected)
    }

    /// The file that `include` names, which is `host` itself if it names none.
    fn target(
        &mut self,
        host: &Rc<Document>,
        include: Element,
    ) -> Result<Rc<Document>, Diagnostic> {
        let written = include
            .attribute("href")
            .or(include.attribute("file"))
            .unwrap_or_default();
        if written.is_empty() {
            self.repeated += host.source().text().len();
            return Ok(host.clone());
        }
        let failure = |why: &str| {
            let message = format!("cannot include {}", quoted(written));
            Diagnostic::error(Code::BadImport, message).at(include.place(), why)
        };
        let Some(local) = local_path(written) else {
            return Err(failure("only local files are read"));
        };
        let folder = Path::new(host.source().name()).with_file_name("");
        let mut why = String::new();
        // An `href` is a URI, but people also write a file's name as it is.
        for path in [folder.join(unescaped(local)), folder.join(local)] {
            let identity = self.files.identify(&path);
            if let Some(known) = self.read.get(&identity) {
                self.repeated += known.source().text().len();
                return Ok(known.clone());
            }
            match self.files.read(&path) {
                Ok(bytes) => {
                    let document = self.parse(&path, bytes)?;
                    self.read.insert(identity, document.clone());
                    return Ok(document);
                }
                Err(error) => why = reason(&error),
            }
        }
        Err(failure(&why))
    }

    fn parse(&mut self, path: &Path, bytes: Vec<u8>) -> Result<Rc<Document>, Diagnostic> {
        let (source, problem) = Source::decode(&path.to_string_lossy(), bytes);
        self.sink.extend(problem);
        let document = Document::parse(&source)?;
        self.comments.extend_from_slice(&document.comments);
        Ok(Rc::new(document))
    }
}

/// The path in an `href`, unless that leads to another machine.
fn local_path(href: &str) -> Option<&str> {
    let path = match href.strip_prefix("file://") {
        Some(path) if path.starts_with('/') => path,
        _ => href,
    };
    if path.contains("://") {
        None
    } else {
        Some(path)
    }
}

/// `text` with each `%20` and the like as the byte that it stands for.
fn unescaped(text: &str) -> String {
    let mut pieces = text.split('%');
    let mut bytes = Vec::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        let digits = piece.get(..2).unwrap_or_default();
        match u8::from_str_radix(digits, 16) {
            Ok(byte) => {
                bytes.push(byte);
                bytes.extend(&piece.as_bytes()[2..]);
            }
            Err(_) => {
                bytes.push(b'%');
                bytes.extend(piece.as_bytes());
            }
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}
