//! A model as it was in a git revision.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};
use std::io;
use std::path::{Component, Path, PathBuf};
use std::process::Stdio;

use super::git::{self, Repository};
use crate::api::{Document, Error, Files, Loader};
use crate::diagnostic::wording::quoted;
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::disk::{Disk, read_problem};
use crate::terminal::Console;

/// Linux gives up on a path after as many links.
const MOST_LINKS: usize = 40;

/// Opens `file` in the revision `name`, under its old name if it was renamed. None if it is new.
pub(super) fn open(
    name: &str,
    file: &Path,
    loader: Loader,
    console: &mut Console,
) -> Result<Option<Document>, Error> {
    let unreadable = |error: io::Error| read_problem(file, &error);
    let mut note = |message: String| {
        console.report([Diagnostic::warning(Code::Io, message).with_severity(Severity::Note)]);
    };
    let real_path = file.canonicalize().map_err(unreadable)?;
    let revision = Revision::find(name, &real_path, loader.memory)?;
    let mut path = std::path::absolute(file).map_err(unreadable)?;
    if revision.entry_at(&path).map_err(unreadable)?.is_none() {
        let shown = quoted(file.to_string_lossy());
        let Some(former) = revision.former_path(&real_path).map_err(unreadable)? else {
            note(format!(
                "{shown} is new since {}, so it is compared with an empty model",
                quoted(name)
            ));
            return Ok(None);
        };
        path = former;
        let old_name = quoted(revision.name(&path));
        note(format!(
            "{shown} was renamed, so it is compared with {old_name}"
        ));
    }
    let loader = Loader {
        files: Some(&revision),
        ..loader
    };
    // Messages show the paths of imports, which should not depend on where the repository is.
    loader.open(revision.relative(&path)).map(Some)
}

/// The file system, with one repository and its submodules as they were. Relative paths start at its top.
struct Revision {
    /// As the user gave it.
    name: String,
    /// What stands before a path in the name of a file, as in `HEAD:`. It has no `/`, so the name is still a path.
    prefix: String,
    top: PathBuf,
    /// What has been found so far, by absolute path.
    entries: RefCell<HashMap<PathBuf, Entry>>,
    /// The folders whose content is in `entries`.
    listed: RefCell<HashSet<PathBuf>>,
    /// It keeps count of the bytes.
    disk: Disk,
}

#[derive(Clone)]
struct Entry {
    kind: Kind,
    hash: String,
    /// The repository whose tree has this entry.
    repository: Repository,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    File,
    Link,
    Folder,
    Submodule,
}

impl Revision {
    fn find(name: &str, file: &Path, memory: usize) -> Result<Revision, Diagnostic> {
        let repositories = repositories_of(file).map_err(|error| {
            git::unavailable("--since", &error)
                .with_help("compare two files with `atl diff OLD NEW`")
        })?;
        let branch = name.strip_suffix("...").or(name.strip_suffix("...HEAD"));
        let unknown = || {
            let name = quoted(branch.unwrap_or(name));
            Diagnostic::error(Code::Io, format!("git knows no revision {name}")).with_help(
                "name a branch, a tag or a commit, as in `origin/main...` or `HEAD~1`; \
                 a shallow clone may have to fetch it first",
            )
        };
        let found = repositories.into_iter().rev().find_map(|repository| {
            let hash = repository.resolve(branch.unwrap_or(name))?;
            Some((repository, hash))
        });
        let (repository, mut hash) = found.ok_or_else(unknown)?;
        if let Some(branch) = branch {
            hash = repository.merge_base(&hash).ok_or_else(|| {
                let message = format!("{} and `HEAD` have no commit in common", quoted(branch));
                Diagnostic::error(Code::Io, message)
                    .with_help("in a shallow clone, run `git fetch --unshallow` first")
            })?;
        }
        let prefix = if name.contains('/') || branch.is_some() {
            format!("{hash:.8}:")
        } else {
            format!("{name}:")
        };
        let tree = repository.resolve(&format!("{hash}^{{tree}}"));
        let top = repository.top.clone();
        let root = Entry {
            kind: Kind::Folder,
            hash: tree.ok_or_else(unknown)?,
            repository,
        };
        Ok(Revision {
            name: name.to_owned(),
            prefix,
            entries: RefCell::new(HashMap::from([(top.clone(), root)])),
            listed: RefCell::default(),
            top,
            disk: Disk::within(memory),
        })
    }

    fn relative<'a>(&self, path: &'a Path) -> &'a Path {
        path.strip_prefix(&self.top).unwrap_or(path)
    }

    /// The absolute path without links, `.` and `..`. A link leads where it led in the revision, if it was there.
    fn real_path(&self, path: &Path) -> io::Result<PathBuf> {
        let mut real = self.top.clone();
        let mut rest = path.to_owned();
        let mut links = 0;
        while links <= MOST_LINKS {
            let mut components = rest.components();
            match components.next() {
                None => return Ok(real),
                Some(Component::CurDir) => {}
                Some(Component::ParentDir) => _ = real.pop(),
                Some(component) => real.push(component),
            }
            rest = components.as_path().to_owned();
            let target = match self.entry(&real)? {
                Some(link) if link.kind == Kind::Link => Some(git::path_of(&self.content(&link)?)),
                Some(_) => None,
                None => real.read_link().ok(),
            };
            if let Some(target) = target {
                real.pop();
                rest = target.join(rest);
                links += 1;
            }
        }
        Err(io::Error::other("it leads through too many symbolic links"))
    }

    fn entry_at(&self, path: &Path) -> io::Result<Option<Entry>> {
        let real = self.real_path(path)?;
        if !real.starts_with(&self.top) {
            return Err(io::Error::other("it lies outside the repository"));
        }
        self.entry(&real)
    }

    /// The entry at a real path. The folders above it must have been looked up, as `real_path` does.
    fn entry(&self, real: &Path) -> io::Result<Option<Entry>> {
        if let Some(folder) = real.parent()
            && !self.listed.borrow().contains(folder)
            && let Some((repository, hash)) = self.tree_at(folder)?
        {
            self.list(folder, &repository, &hash)?;
        }
        Ok(self.entries.borrow().get(real).cloned())
    }

    /// The repository and the hash that hold the content of a folder or a submodule.
    fn tree_at(&self, folder: &Path) -> io::Result<Option<(Repository, String)>> {
        let Some(entry) = self.entries.borrow().get(folder).cloned() else {
            return Ok(None);
        };
        match entry.kind {
            Kind::File | Kind::Link => Ok(None),
            Kind::Folder => Ok(Some((entry.repository, entry.hash))),
            Kind::Submodule => {
                let commit = format!("{}^{{commit}}", entry.hash);
                match Repository::holding(folder) {
                    Ok(inner) if inner.resolve(&commit).is_some() => Ok(Some((inner, entry.hash))),
                    _ => Err(io::Error::other(format!(
                        "the submodule {} does not have its commit {:.8}; check it out and fetch its history",
                        quoted(self.relative(folder).to_string_lossy()),
                        entry.hash
                    ))),
                }
            }
        }
    }

    fn list(&self, folder: &Path, repository: &Repository, tree: &str) -> io::Result<()> {
        let listing = git::output(&mut repository.git(&["ls-tree", "-z", tree]))?;
        // Each record is `MODE TYPE HASH`, a tab and a name.
        for record in listing.split(|&byte| byte == 0) {
            let Some(tab) = record.iter().position(|&byte| byte == b'\t') else {
                continue;
            };
            let fields = String::from_utf8_lossy(&record[..tab]);
            let kind = match fields.split(' ').next() {
                Some("040000") => Kind::Folder,
                Some("120000") => Kind::Link,
                Some("160000") => Kind::Submodule,
                _ => Kind::File,
            };
            let entry = Entry {
                kind,
                hash: fields.rsplit(' ').next().unwrap_or_default().to_owned(),
                repository: repository.clone(),
            };
            let path = folder.join(git::path_of(&record[tab + 1..]));
            self.entries.borrow_mut().insert(path, entry);
        }
        self.listed.borrow_mut().insert(folder.to_owned());
        Ok(())
    }

    fn content(&self, entry: &Entry) -> io::Result<Vec<u8>> {
        let mut git = entry.repository.git(&["cat-file", "blob", &entry.hash]);
        let mut child = git.stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
        let output = child.stdout.take().ok_or(io::ErrorKind::BrokenPipe)?;
        let content = self.disk.read_all(output, None);
        let status = child.wait()?;
        if content.is_ok() && !status.success() {
            return Err(io::Error::other("git cannot read it as a file"));
        }
        content
    }

    /// Looks for a rename in the innermost submodule that held the file's place, or else in the repository.
    fn former_path(&self, file: &Path) -> io::Result<Option<PathBuf>> {
        for folder in file.ancestors().skip(1) {
            if let Some((repository, hash)) = self.tree_at(folder)?
                && repository.top == folder
            {
                return repository.former_path(file, &hash);
            }
        }
        Ok(None)
    }
}

/// The repository of `file`, followed by its superprojects as far as the one that the user works in, if any.
fn repositories_of(file: &Path) -> io::Result<Vec<Repository>> {
    let own = Repository::holding(file.parent().unwrap_or(file)).or_else(|error| {
        let named = Repository::of_environment().ok();
        named.filter(|it| file.starts_with(&it.top)).ok_or(error)
    })?;
    let working_folder = std::env::current_dir().unwrap_or_default();
    let mut repositories = Vec::new();
    for repository in std::iter::successors(Some(own), Repository::superproject) {
        let is_the_users = working_folder.starts_with(&repository.top);
        repositories.push(repository);
        if is_the_users {
            return Ok(repositories);
        }
    }
    repositories.truncate(1);
    Ok(repositories)
}

impl Files for Revision {
    fn identify(&self, path: &Path) -> PathBuf {
        self.real_path(path).unwrap_or_else(|_| path.to_owned())
    }

    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        // Open-PSA's includes are relative to a file's name.
        let unprefixed = path.to_str().and_then(|it| it.strip_prefix(&self.prefix));
        match self.entry_at(unprefixed.map_or(path, Path::new))? {
            Some(entry) => self.content(&entry),
            None => Err(io::Error::new(
                io::ErrorKind::NotFound,
                format!("the revision {} has no such file", quoted(&self.name)),
            )),
        }
    }

    /// A link keeps its own name, since imports are relative to the link.
    fn name(&self, path: &Path) -> String {
        let folder = self.identify(path.parent().unwrap_or(path));
        let path = folder.join(path.file_name().unwrap_or_default());
        format!("{}{}", self.prefix, self.relative(&path).display())
    }
}
