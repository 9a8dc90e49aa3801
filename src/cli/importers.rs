//! Finds the models that a commit affects, for `atl check --importers`.

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::git;
use crate::api::{Document, Loader};
use crate::diagnostic::Diagnostic;
use crate::disk::normalised;

struct AffectedModel {
    path: PathBuf,
    /// The real paths of the file and of all that it imports, directly or not.
    files: Vec<PathBuf>,
    has_assertions: bool,
}

/// The models among `given`, and those in git that import one of `given` or a file with a staged change.
pub(super) fn models_to_check(
    given: &[PathBuf],
    loader: Loader,
) -> Result<Vec<PathBuf>, Diagnostic> {
    let (tracked, staged) =
        tracked_and_staged().map_err(|error| git::unavailable("--importers", &error))?;
    let changed: Vec<PathBuf> = given.iter().chain(&staged).map(|it| real(it)).collect();
    let mut seen = HashSet::new();
    let mut affected = Vec::new();
    for path in given.iter().chain(&tracked) {
        if is_sheet(path) || !seen.insert(normalised(path)) {
            continue;
        }
        let document = loader.open(path).ok();
        let files: Vec<PathBuf> = document
            .iter()
            .flat_map(Document::inputs)
            .map(|it| real(it))
            .collect();
        // A changed submodule is listed as a folder.
        let has_changed = |file: &PathBuf| changed.iter().any(|change| file.starts_with(change));
        if given.contains(path) || files.iter().skip(1).any(has_changed) {
            affected.push(AffectedModel {
                path: path.clone(),
                files,
                has_assertions: document.as_ref().is_some_and(Document::has_assertions),
            });
        }
    }
    Ok(without_libraries(affected))
}

/// A library may lack a goal or declarations, so it is checked as a part of the models that import it.
fn without_libraries(mut models: Vec<AffectedModel>) -> Vec<PathBuf> {
    // A model has more files than a library that it imports, and so comes before it.
    models.sort_by_key(|model| std::cmp::Reverse(model.files.len()));
    let mut imported = HashSet::new();
    let mut paths = Vec::new();
    for model in models {
        if model.has_assertions || !imported.contains(&real(&model.path)) {
            paths.push(model.path);
            imported.extend(model.files.into_iter().skip(1));
        }
    }
    paths.sort();
    paths
}

/// Git's `.atl` files, and all files with a staged change, deleted ones too.
fn tracked_and_staged() -> io::Result<(Vec<PathBuf>, Vec<PathBuf>)> {
    // The environment stays as it is, because `git commit --all` gives its hooks an index of their own.
    let list = |arguments: &[&str]| git::paths(Command::new("git").args(arguments));
    let mut tracked = list(&["ls-files", "-z", "*.atl"])?;
    tracked.retain(|path| path.is_file());
    let staged = [
        "diff",
        "--cached",
        "--name-only",
        "-z",
        "--no-renames",
        "--relative",
    ];
    Ok((tracked, list(&staged)?))
}

fn is_sheet(path: &Path) -> bool {
    let ending = path.extension().unwrap_or_default().to_ascii_lowercase();
    ending == "csv" || ending == "tsv" || ending == "tab"
}

/// The same path for every way of naming a file, even a deleted one.
fn real(path: &Path) -> PathBuf {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    path.canonicalize()
        .unwrap_or_else(|_| normalised(&absolute))
}
