//! The open documents and their models. An open document stands in for its file wherever that is imported.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use gen_lsp_types::{Location, TextEdit};
use serde_json::{Value, json};

use super::client::Client;
use super::position::range;
use super::reading::{Reading, Recorder};
use super::scan::saved_models;
use super::uri::Uri;
use crate::check::{Files, check, excuse_library, standard_file};
use crate::diagnostic::{Code, Diagnostic, Place, Sink, Source};
use crate::disk::Disk;
use crate::engine::Limits;
use crate::model::Model;
use crate::syntax::File;

/// A document, checked together with its imports.
pub(super) struct Analysis {
    pub model: Model,
    pub diagnostics: Vec<Diagnostic>,
    /// The identity of each of the model's files.
    pub identities: Vec<PathBuf>,
    /// The state of each import when it was read.
    readings: Vec<Reading>,
}

impl Analysis {
    /// Whether its nodes can be evaluated, which they can without a goal.
    pub fn can_be_evaluated(&self) -> bool {
        self.diagnostics
            .iter()
            .all(|diagnostic| !diagnostic.is_error() || diagnostic.kind() == Code::NoGoal)
    }

    /// Which of the model's files has this identity.
    pub fn index_of(&self, identity: &Path) -> Option<usize> {
        self.identities.iter().position(|own| own == identity)
    }

    fn imports(&self, other: &Analysis) -> bool {
        self.identities[1..].contains(&other.identities[0])
    }

    /// Any file may be the one that a failed import is missing.
    fn depends_on(&self, identity: &Path) -> bool {
        let is_bad_import = |found: &Diagnostic| found.kind() == Code::BadImport;
        self.index_of(identity).is_some() || self.diagnostics.iter().any(is_bad_import)
    }

    /// Whether all its imports are unchanged.
    fn is_current(&self, files: &dyn Files) -> bool {
        self.readings
            .iter()
            .all(|reading| reading.is_current(files))
    }
}

/// A document as part of the model that imports it, or of its own model.
#[derive(Clone)]
pub(super) struct View {
    pub analysis: Arc<Analysis>,
    /// The document's place among the model's files.
    pub index: usize,
    pub client: Client,
}

impl View {
    pub fn file(&self) -> &File {
        &self.analysis.model.files[self.index]
    }
}

pub(super) struct Document {
    pub uri: Uri,
    pub version: i32,
    pub source: Arc<Source>,
    /// None while it is out of date.
    analysis: Option<Arc<Analysis>>,
}

#[derive(Default)]
pub(super) struct Workspace {
    /// By identity, which is the path with its links resolved.
    pub documents: BTreeMap<PathBuf, Document>,
    pub folders: Vec<PathBuf>,
    pub client: Client,
}

impl Files for Workspace {
    fn identify(&self, path: &Path) -> PathBuf {
        if let Ok(identity) = path.canonicalize() {
            return identity;
        }
        // A file that has never been saved still has a folder.
        if let Some(folder) = path.parent()
            && let Some(name) = path.file_name()
            && let Ok(folder) = folder.canonicalize()
        {
            return folder.join(name);
        }
        path.to_owned()
    }

    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        match self.documents.get(&self.identify(path)) {
            Some(document) => Ok(document.source.text().into()),
            None => Disk::new(Limits::default()).read(path),
        }
    }

    fn make_room(&self, bytes: u64) -> io::Result<()> {
        Disk::new(Limits::default()).make_room(bytes)
    }
}

impl Workspace {
    /// An open document keeps its identity, whatever happens to its path on the disk.
    fn identity(&self, uri: &Uri) -> PathBuf {
        for (identity, document) in &self.documents {
            if document.uri == *uri {
                return identity.clone();
            }
        }
        self.identify(uri.path())
    }

    pub fn document(&self, uri: &Uri) -> Option<&Document> {
        self.documents.get(&self.identity(uri))
    }

    /// Opens or changes a document.
    pub fn set_text(&mut self, uri: Uri, version: i32, text: String) {
        let identity = self.identity(&uri);
        self.invalidate(&identity);
        let source = Source::new(uri.path().to_string_lossy(), text);
        let document = Document {
            uri,
            version,
            source,
            analysis: None,
        };
        self.documents.insert(identity, document);
    }

    pub fn close(&mut self, uri: &Uri) {
        let identity = self.identity(uri);
        self.invalidate(&identity);
        self.documents.remove(&identity);
    }

    /// Marks the models that depend on a file as out of date.
    fn invalidate(&mut self, identity: &Path) {
        for document in self.documents.values_mut() {
            if let Some(analysis) = &document.analysis
                && analysis.depends_on(identity)
            {
                document.analysis = None;
            }
        }
    }

    /// Reads every import again, and marks the models as out of date whose files have changed. Says if there are any.
    pub fn reread(&mut self) -> bool {
        let mut changed = Vec::new();
        for (identity, document) in &self.documents {
            if let Some(analysis) = &document.analysis
                && !analysis.is_current(self)
            {
                changed.push(identity.clone());
            }
        }
        for identity in &changed {
            if let Some(document) = self.documents.get_mut(identity) {
                document.analysis = None;
            }
        }
        !changed.is_empty()
    }

    /// Checks the models that are out of date.
    pub fn refresh(&mut self) {
        let mut fresh = Vec::new();
        for (identity, document) in &self.documents {
            if document.analysis.is_none() {
                fresh.push((identity.clone(), self.analyse(&document.source)));
            }
        }
        for (identity, analysis) in fresh {
            if let Some(document) = self.documents.get_mut(&identity) {
                document.analysis = Some(analysis);
            }
        }
    }

    fn analyse(&self, source: &Arc<Source>) -> Arc<Analysis> {
        let mut sink = Sink::default();
        let recorder = Recorder {
            files: self,
            readings: Default::default(),
        };
        let path = Path::new(source.name());
        let model = check(source.clone(), Some(path), &recorder, &mut sink);
        excuse_library(&model, &mut sink);
        let identify = |file: &File| self.identify(Path::new(file.source.name()));
        let identities = model.files.iter().map(identify).collect();
        Arc::new(Analysis {
            model,
            diagnostics: sink.finish(),
            identities,
            readings: recorder.readings.into_inner(),
        })
    }

    fn analyses(&self) -> impl Iterator<Item = &Arc<Analysis>> {
        self.documents
            .values()
            .filter_map(|document| document.analysis.as_ref())
    }

    /// The models of the open documents that no other open document imports. A library is judged as part of those.
    pub fn roots(&self) -> Vec<Arc<Analysis>> {
        let mut roots = Vec::new();
        for own in self.analyses() {
            // Files that import each other are both roots.
            let is_library = self
                .analyses()
                .any(|other| other.imports(own) && !own.imports(other));
            if !is_library {
                roots.push(own.clone());
            }
        }
        roots
    }

    /// The document in the root that reaches it soonest, which is its own model if that is a root.
    pub fn view(&self, uri: &Uri) -> Option<View> {
        let identity = self.identity(uri);
        let mut views = Vec::new();
        for analysis in self.roots() {
            if let Some(index) = analysis.index_of(&identity) {
                views.push(View {
                    analysis,
                    index,
                    client: self.client,
                });
            }
        }
        views.into_iter().min_by_key(|view| view.index)
    }

    /// Every model that includes the file: of the open documents, and of the saved files in the workspace.
    pub fn models_with(&self, identity: &Path) -> Vec<Arc<Analysis>> {
        let mut models = self.roots();
        for path in saved_models(self.folders_around(identity)) {
            if let Some(source) = self.read_possible_importer(&path) {
                models.push(self.analyse(&source));
            }
        }
        models.retain(|analysis| analysis.index_of(identity).is_some());
        models
    }

    /// The workspace's folders, and the file's own if it lies outside them.
    fn folders_around(&self, identity: &Path) -> Vec<PathBuf> {
        let mut folders = self.folders.clone();
        let is_covered = folders
            .iter()
            .any(|folder| identity.starts_with(self.identify(folder)));
        if !is_covered && let Some(own) = identity.parent() {
            folders.push(own.to_owned());
        }
        folders
    }

    /// The text of a saved file, unless it is open or plainly imports nothing.
    fn read_possible_importer(&self, path: &Path) -> Option<Arc<Source>> {
        if self.documents.contains_key(&self.identify(path)) {
            return None;
        }
        let bytes = self.read(path).ok()?;
        let (source, _) = Source::decode(&path.to_string_lossy(), bytes);
        let may_import = source.text().to_lowercase().contains("import");
        may_import.then_some(source)
    }

    /// The URI of a file, as the editor spells it if the file is open.
    pub fn uri(&self, source: &Source) -> Option<Uri> {
        if standard_file(source.name()).is_some() {
            return None;
        }
        let identity = self.identify(Path::new(source.name()));
        match self.documents.get(&identity) {
            Some(document) => Some(document.uri.clone()),
            None => Uri::from_path(&identity),
        }
    }

    /// The protocol's `WorkspaceEdit`. With versions, the editor can refuse it if a document has changed meanwhile.
    pub fn edit(&self, changes: BTreeMap<Uri, Vec<TextEdit>>) -> Value {
        if !self.client.checks_versions_of_edits {
            return json!({ "changes": changes });
        }
        let mut versioned = Vec::new();
        for (uri, edits) in changes {
            let version = self.document(&uri).map(|document| document.version);
            let document = json!({ "uri": uri, "version": version });
            versioned.push(json!({ "textDocument": document, "edits": edits }));
        }
        json!({ "documentChanges": versioned })
    }

    pub fn location(&self, place: &Place) -> Option<Location> {
        Some(Location {
            uri: self.uri(&place.source)?.to_protocol(),
            range: range(&place.source, place.span),
        })
    }
}
