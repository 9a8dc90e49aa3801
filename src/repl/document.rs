//! The model of a session: its text, where that came from, and whether it has been saved.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::edit;
use crate::check::{check, sand_cycles, standard_file};
use crate::diagnostic::{Code, Diagnostic, Encoding, Sink, Source};
use crate::disk::{
    Disk, Input, is_same_file, is_standard_stream, protect_inputs, write_atomically,
};
use crate::engine::Limits;
use crate::formats::{Format, Reading};
use crate::load::Opened;
use crate::model::{Goal, Model, NodeId, Side};
use crate::syntax::{File, format};

/// The file that a document was read from or last saved to.
#[derive(Clone)]
struct Origin {
    path: PathBuf,
    bytes: Arc<[u8]>,
    format: Format,
    encoding: Encoding,
}

impl Origin {
    fn has_changed(&self) -> bool {
        std::fs::read(&self.path).is_ok_and(|now| now != *self.bytes)
    }
}

#[derive(Clone)]
pub(super) struct Document {
    pub model: Arc<Model>,
    pub warnings: Vec<Diagnostic>,
    pub is_modified: bool,
    origin: Option<Origin>,
    /// The files that it imports or includes, which saving must not replace.
    imports: Vec<PathBuf>,
    /// How often the session has saved it.
    saves: usize,
    /// Whether the goal is remembered from before a declaration added another candidate, and so is not in the text.
    is_goal_remembered: bool,
}

impl Document {
    pub fn empty() -> Document {
        let source = Source::new("<session>", "");
        let disk = Disk::new(Limits::default());
        let model = check(source, None, &disk, &mut Sink::default());
        Document {
            model: Arc::new(model),
            warnings: Vec::new(),
            is_modified: false,
            origin: None,
            imports: Vec::new(),
            saves: 0,
            is_goal_remembered: false,
        }
    }

    pub fn load(
        path: &Path,
        limits: Limits,
        reading: Reading,
    ) -> Result<Document, Vec<Diagnostic>> {
        let disk = Disk::new(limits);
        let Input { name, bytes } = disk.read_input(path).map_err(|problem| vec![problem])?;
        let kept: Arc<[u8]> = bytes.as_slice().into();
        let opened = Opened::new(&name, bytes, &disk, reading);
        let origin = Origin {
            path: path.to_owned(),
            bytes: kept,
            format: opened.format,
            encoding: opened.original.encoding,
        };
        let (model, warnings) = opened.check(Some(path), &disk).accept()?;
        Ok(Document {
            model: Arc::new(model),
            warnings,
            origin: (!is_standard_stream(path)).then_some(origin),
            imports: disk.inputs().split_off(1),
            ..Document::empty()
        })
    }

    pub fn path(&self) -> Option<&Path> {
        self.origin.as_ref().map(|origin| origin.path.as_path())
    }

    pub fn is_from(&self, file: &Path) -> bool {
        self.path()
            .is_some_and(|own| own == file || is_same_file(own, file))
    }

    /// The model's own text, laid out if it is a translation.
    fn text(&self) -> Arc<Source> {
        let source = &self.model.root().source;
        if source.is_translated()
            && let Ok(formatted) = format(source)
        {
            return Source::new(source.name(), formatted);
        }
        source.clone()
    }

    /// This document with the declarations of `entry`. A model may lack a goal while it is being typed in.
    pub fn with(&self, entry: &File, limits: Limits) -> Result<Document, Vec<Diagnostic>> {
        self.with_text(edit::merge(&self.text(), entry), limits)
    }

    /// This document, with a model whose spans are those of the text that would be saved.
    pub fn laid_out(&self, limits: Limits) -> Result<Document, Vec<Diagnostic>> {
        if !self.model.root().source.is_translated() {
            return Ok(self.clone());
        }
        self.with_text(self.text().text().to_owned(), limits)
    }

    /// Takes the model of an `earlier` state, and stays with the file as that is now.
    pub fn go_back_to(&mut self, earlier: Document) {
        let is_same_text = Arc::ptr_eq(&earlier.model, &self.model);
        let was_saved_since = earlier.saves != self.saves;
        *self = Document {
            is_modified: if is_same_text {
                self.is_modified
            } else {
                earlier.is_modified || was_saved_since
            },
            origin: self.origin.take(),
            saves: self.saves,
            ..earlier
        };
    }

    pub fn with_text(&self, text: String, limits: Limits) -> Result<Document, Vec<Diagnostic>> {
        let name = match self.path() {
            Some(path) => format!("{} (edited)", path.display()),
            None => "<session>".to_owned(),
        };
        let source = Source::new(name, text);
        let mut sink = Sink::default();
        let disk = Disk::new(limits);
        let mut model = check(source, self.path(), &disk, &mut sink);
        let mut diagnostics = sink.finish();
        diagnostics.retain(|diagnostic| diagnostic.kind() != Code::NoGoal);
        if diagnostics.iter().any(Diagnostic::is_error) {
            diagnostics.retain(Diagnostic::is_error);
            return Err(diagnostics);
        }
        let is_goal_remembered = model.goals.is_empty();
        if is_goal_remembered && let Some(goal) = self.goal_within(&model) {
            model.goals = vec![Goal::implied(goal)];
            if let Some(cycle) = sand_cycles(&model, goal).pop() {
                return Err(vec![cycle]);
            }
        }
        let mut imports = [self.imports.clone(), disk.inputs()].concat();
        imports.sort();
        imports.dedup();
        Ok(Document {
            model: Arc::new(model),
            imports,
            warnings: diagnostics,
            is_modified: true,
            origin: self.origin.clone(),
            saves: self.saves,
            is_goal_remembered,
        })
    }

    /// The node of `edited` that is this document's goal, if that was a gate and can still be a goal.
    fn goal_within(&self, edited: &Model) -> Option<NodeId> {
        // Several goals have lines, and so need no remembering.
        let old = self.model.goal_nodes().next()?;
        if self.model.kind(old).is_leaf() {
            return None;
        }
        let new = edited.node(&self.model.name(old)?)?;
        (edited.side(new) == Side::Attacker).then_some(new)
    }

    /// The warnings that the `earlier` document did not have.
    pub fn warnings_since(&self, earlier: &Document) -> Vec<Diagnostic> {
        let mut warnings = Vec::new();
        for warning in &self.warnings {
            let is_same = |known: &Diagnostic| known.message() == warning.message();
            if !earlier.warnings.iter().any(is_same) {
                warnings.push(warning.clone());
            }
        }
        warnings
    }

    /// Writes the document to `path`, or else back to its file, and returns where it went.
    pub fn save(&mut self, path: Option<&Path>) -> Result<PathBuf, Diagnostic> {
        let target = self.target(path)?;
        let encoding = match &self.origin {
            Some(origin) if origin.format == Format::Atl => origin.encoding,
            _ => Encoding::Utf8,
        };
        let bytes = encoding.encode(&self.text_with_goal());
        write_atomically(&target, &bytes)?;
        // Imports are relative to the file, so a copy in another folder does not become the session's own.
        let has_imports = self
            .model
            .imported_sources()
            .any(|source| standard_file(source.name()).is_none());
        let is_same_folder = self
            .path()
            .is_some_and(|own| own.parent() == target.parent());
        if !has_imports || is_same_folder {
            self.origin = Some(Origin {
                path: target.clone(),
                bytes: bytes.into(),
                format: Format::Atl,
                encoding,
            });
        }
        self.is_modified = false;
        self.saves += 1;
        Ok(target)
    }

    /// Where to save, unless that would destroy what the session does not hold.
    fn target(&self, named: Option<&Path>) -> Result<PathBuf, Diagnostic> {
        let refusal = |message: &str| {
            Diagnostic::error(Code::Io, message).with_help("name a file, as in `:save model.atl`")
        };
        let Some(target) = named.or(self.path()) else {
            return Err(refusal("this model has no file yet"));
        };
        if let Some(origin) = &self.origin
            && self.is_from(target)
        {
            if origin.format != Format::Atl {
                return Err(refusal(
                    "saving would overwrite another tool's file with ATL",
                ));
            }
            if named.is_none() && origin.has_changed() {
                let help =
                    "enter `:save FILE` to overwrite it anyway, or `:reload` to read it again";
                return Err(refusal("the file has changed since it was loaded").with_help(help));
            }
        }
        protect_inputs(&self.imports, target)?;
        Ok(target.to_owned())
    }

    /// The text, with a remembered goal written out.
    fn text_with_goal(&self) -> String {
        let source = self.text();
        let mut text = source.text().to_owned();
        if self.is_goal_remembered
            && let Some(goal) = self.model.goal_nodes().next()
            && let Some(name) = self.model.name(goal)
        {
            text += &format!("goal {name}{}", source.newline());
        }
        text
    }
}
