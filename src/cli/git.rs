//! Runs git.

use std::ffi::OsStr;
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::diagnostic::wording::{printable, reason};
use crate::diagnostic::{Code, Diagnostic};

/// Git sets these for a hook. They describe the hook's own folder, and mislead a git that runs in any other.
const HOOK_VARIABLES: [&str; 4] = [
    "GIT_DIR",
    "GIT_WORK_TREE",
    "GIT_COMMON_DIR",
    "GIT_INDEX_FILE",
];

#[derive(Clone)]
pub(super) struct Repository {
    /// The top of the working tree, as an absolute path without links.
    pub top: PathBuf,
    git_dir: PathBuf,
}

impl Repository {
    /// The innermost repository that holds `folder`.
    pub fn holding(folder: &Path) -> io::Result<Repository> {
        Repository::found_by(|| git_in(folder))
    }

    /// The repository that `GIT_DIR` names, or else that of the working folder.
    pub fn of_environment() -> io::Result<Repository> {
        Repository::found_by(|| Command::new("git"))
    }

    fn found_by(git: impl Fn() -> Command) -> io::Result<Repository> {
        Ok(Repository {
            top: path_of(&line(git().args(["rev-parse", "--show-toplevel"]))?),
            git_dir: path_of(&line(git().args(["rev-parse", "--absolute-git-dir"]))?),
        })
    }

    pub fn git(&self, arguments: &[&str]) -> Command {
        let mut command = git_in(&self.top);
        command.env("GIT_DIR", &self.git_dir);
        command.env("GIT_WORK_TREE", &self.top);
        command.args(arguments);
        command
    }

    /// The repository that has this one as a submodule.
    pub fn superproject(&self) -> Option<Repository> {
        let arguments = ["rev-parse", "--show-superproject-working-tree"];
        let top = line(&mut self.git(&arguments)).ok()?;
        if top.is_empty() {
            return None;
        }
        Repository::holding(&path_of(&top)).ok()
    }

    /// The hash that a name such as `main` or `HEAD~1` stands for.
    pub fn resolve(&self, name: &str) -> Option<String> {
        // Git takes nothing after `--end-of-options` as an option, and from here on sees only a hash.
        self.hash_from(&["rev-parse", "--verify", "--end-of-options", name])
    }

    /// The last commit that `HEAD` has in common with the commit `hash`.
    pub fn merge_base(&self, hash: &str) -> Option<String> {
        self.hash_from(&["merge-base", hash, "HEAD"])
    }

    fn hash_from(&self, arguments: &[&str]) -> Option<String> {
        let hash = String::from_utf8(line(&mut self.git(arguments)).ok()?).ok()?;
        let is_hash = !hash.is_empty() && hash.bytes().all(|byte| byte.is_ascii_hexdigit());
        is_hash.then_some(hash)
    }

    /// The path that `file` had in `revision`, if git finds that it has been renamed since.
    pub fn former_path(&self, file: &Path, revision: &str) -> io::Result<Option<PathBuf>> {
        // A scratch index lets git see a file that has not been added yet.
        let scratch = tempfile::tempdir()?;
        let git = |arguments: &[&str]| {
            let mut command = self.git(arguments);
            command.env("GIT_INDEX_FILE", scratch.path().join("index"));
            command
        };
        output(&mut git(&["read-tree", revision]))?;
        // Any hash will do, since git goes on to read the file itself.
        let add = ["update-index", "--add", "--replace", "--cacheinfo"];
        let relative = file.strip_prefix(&self.top).unwrap_or(file);
        output(git(&add).args(["100644", revision]).arg(relative))?;
        let renames = ["diff-index", "-M", "-z", "--name-status", "--diff-filter=R"];
        // The fields are the status, the old path and the new path.
        let fields = paths(git(&renames).args([revision, "--"]))?;
        Ok(fields.get(1).map(|old| self.top.join(old)))
    }
}

fn git_in(folder: &Path) -> Command {
    let mut command = Command::new("git");
    command.arg("-C").arg(folder);
    for variable in HOOK_VARIABLES {
        command.env_remove(variable);
    }
    command
}

/// What git prints. If git fails, the error has its message.
pub(super) fn output(git: &mut Command) -> io::Result<Vec<u8>> {
    let output = git.stdin(Stdio::null()).output()?;
    if output.status.success() {
        return Ok(output.stdout);
    }
    let message = String::from_utf8_lossy(&output.stderr);
    let message = printable(message.lines().next().unwrap_or_default());
    Err(io::Error::other(format!("git says: {message}")))
}

fn line(git: &mut Command) -> io::Result<Vec<u8>> {
    let mut line = output(git)?;
    line.pop_if(|last| *last == b'\n');
    Ok(line)
}

/// The paths that a command with `-z` prints.
pub(super) fn paths(git: &mut Command) -> io::Result<Vec<PathBuf>> {
    let output = output(git)?;
    let fields = output.split(|&byte| byte == 0);
    Ok(fields
        .filter(|path| !path.is_empty())
        .map(path_of)
        .collect())
}

pub(super) fn path_of(bytes: &[u8]) -> PathBuf {
    #[cfg(unix)]
    let path = <OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes);
    #[cfg(not(unix))]
    let path = OsStr::new(std::str::from_utf8(bytes).unwrap_or_default());
    PathBuf::from(path)
}

/// Why `option` has no repository to work with.
pub(super) fn unavailable(option: &str, error: &io::Error) -> Diagnostic {
    let need = match error.kind() {
        io::ErrorKind::Other => "a repository that git can read",
        _ => "git, which cannot be run",
    };
    Diagnostic::error(Code::Io, format!("`{option}` needs {need}")).with_note(reason(error))
}
