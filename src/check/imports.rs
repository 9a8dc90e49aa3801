//! Follows `import`, breadth first, reading each file once.

use std::collections::{HashSet, VecDeque};
use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use super::standard::{STANDARD_FILES, standard_file};
use crate::diagnostic::wording::{listed, quoted, reason};
use crate::diagnostic::{Code, Diagnostic, Place, Sink, Source};
use crate::model::Sheet;
use crate::syntax::ast::ItemKind;
use crate::syntax::token::Token;
use crate::syntax::{File, is_well_formed, lex_file, parse};

const DEEPEST: usize = 1000;

/// Where a model's files come from, such as a database, a git revision or an editor's unsaved buffers.
pub trait Files {
    /// The content of a file. The path of an import is joined to the folder of the file that imports it.
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;

    /// The same path for every way of naming one file, so that a file that is imported twice is read once.
    fn identify(&self, path: &Path) -> PathBuf {
        let mut plain = PathBuf::new();
        for component in path.components() {
            match component {
                Component::CurDir => {}
                Component::ParentDir if plain.file_name().is_some() => _ = plain.pop(),
                _ => plain.push(component),
            }
        }
        plain
    }

    /// What diagnostics call the file.
    fn name(&self, path: &Path) -> String {
        path.to_string_lossy().into_owned()
    }

    /// Fails if a file of this length could not be read as well.
    #[doc(hidden)]
    fn make_room(&self, _bytes: u64) -> io::Result<()> {
        Ok(())
    }
}

/// For a text that stands alone.
pub(crate) struct NoFiles;

impl Files for NoFiles {
    fn read(&self, _: &Path) -> io::Result<Vec<u8>> {
        Err(io::ErrorKind::NotFound.into())
    }
}

pub(super) struct Gathered {
    /// The file that was opened, then those that it imports.
    pub files: Vec<File>,
    pub sheets: Vec<Sheet>,
    /// Whether every import could be read.
    pub is_complete: bool,
}

struct Import {
    /// The path as the `import` has it.
    written: String,
    place: Place,
    /// Where that leads from the importing file.
    path: PathBuf,
    /// 1 for an import in the file that was opened.
    depth: usize,
}

pub(super) fn gather(
    source: Arc<Source>,
    path: Option<&Path>,
    disk: &dyn Files,
    sink: &mut Sink,
) -> Gathered {
    let root = parse(source, sink);
    let mut waiting = VecDeque::from(imports_of(&root, path.unwrap_or(Path::new("")), 1));
    let mut seen: HashSet<PathBuf> = HashSet::new();
    if let Some(path) = path
        && !waiting.is_empty()
    {
        seen.insert(disk.identify(path));
    }

    let mut seen_standard = HashSet::new();

    let mut gathered = Gathered {
        files: vec![root],
        sheets: Vec::new(),
        is_complete: true,
    };
    while let Some(import) = waiting.pop_front() {
        if let Some(standard) = standard_file(&import.written) {
            if seen_standard.insert(standard.name) {
                gathered
                    .files
                    .push(parse(Source::new(standard.name, standard.text), sink));
            }
            continue;
        }
        if !seen.insert(disk.identify(&import.path)) {
            continue;
        }
        match import.read(disk) {
            Ok(bytes) => {
                let (source, problem) = Source::decode(&disk.name(&import.path), bytes);
                sink.extend(problem);
                if import.is_sheet(&source) {
                    gathered.sheets.push(Sheet {
                        source,
                        rows: Vec::new(),
                        columns: Vec::new(),
                    });
                    continue;
                }
                let file = parse(source, sink);
                waiting.extend(imports_of(&file, &import.path, import.depth + 1));
                gathered.files.push(file);
            }
            Err(problem) => {
                gathered.is_complete = false;
                sink.push(problem);
            }
        }
    }
    gathered
}

/// By the first bytes of a zip archive, as `.xlsx` and `.ods` are, or of an old `.xls`.
fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0")
}

/// The imports of `file`, which lies at `path`.
fn imports_of(file: &File, path: &Path, depth: usize) -> Vec<Import> {
    let folder = path.parent().unwrap_or(Path::new(""));
    let mut imports = Vec::new();
    for item in &file.tree.items {
        if let ItemKind::Import(span) = item.kind
            && !file.is_broken_at(span)
        {
            let written = file.string(span).into_owned();
            imports.push(Import {
                path: folder.join(&written),
                written,
                place: file.at(span),
                depth,
            });
        }
    }
    imports
}

impl Import {
    fn read(&self, disk: &dyn Files) -> Result<Vec<u8>, Diagnostic> {
        if self.depth > DEEPEST {
            let message = format!("imports are nested more than {DEEPEST} deep");
            return Err(Diagnostic::error(Code::Limit, message)
                .at(self.place.clone(), "this is one too many")
                .with_help("import the files directly from the main file"));
        }
        let bytes = disk
            .read(&self.path)
            .map_err(|error| self.unreadable(&error))?;
        if is_workbook(&bytes) {
            return Err(Diagnostic::error(Code::Unsupported, format!("{} is a workbook, which atl does not read", quoted(&self.written)))
                .at(self.place.clone(), "only a sheet saved as text can be imported")
                .with_help("choose \"Save As\" or \"Download\" in the spreadsheet, pick \"CSV UTF-8\" or \"Text CSV\", and import that file"));
        }
        Ok(bytes)
    }

    /// A valid model is never a sheet, whatever its file extension.
    fn is_sheet(&self, source: &Source) -> bool {
        let ending = self
            .path
            .extension()
            .unwrap_or_default()
            .to_ascii_lowercase();
        let starts_as_model = || {
            lex_file(source.text())
                .map(|lexeme| lexeme.token)
                .find(|token| !token.is_comment())
                .is_some_and(Token::is_keyword)
        };
        // Excel saves "Unicode text" with tabs, as `.txt`.
        let is_tabbed_text = ending == "txt" && source.text().contains('\t') && !starts_as_model();
        (ending == "csv" || ending == "tsv" || ending == "tab" || is_tabbed_text)
            && !is_well_formed(source)
    }

    fn unreadable(&self, error: &io::Error) -> Diagnostic {
        let code = match error.kind() {
            io::ErrorKind::FileTooLarge => Code::Limit,
            _ => Code::BadImport,
        };
        let path = quoted(self.path.to_string_lossy());
        let help = if self.written.to_lowercase().starts_with("std:") {
            let known = listed(STANDARD_FILES.iter().map(|file| quoted(file.name)), "and");
            format!("the standard library has {known}; any other name is the path of a file")
        } else {
            format!("the path is relative to the importing file, so it leads to {path}")
        };
        Diagnostic::error(code, format!("cannot import {}", quoted(&self.written)))
            .at(self.place.clone(), reason(error))
            .with_help(help)
    }
}
