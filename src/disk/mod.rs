//! Reading and writing files, within limits and without ever leaving half a file.

#[cfg(feature = "cli")]
mod signals;
#[cfg(feature = "cli")]
mod write;

use std::cell::{Cell, RefCell};
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

#[cfg(feature = "cli")]
pub(crate) use signals::catch_ctrl_c;
#[cfg(feature = "cli")]
pub(crate) use write::write_atomically;

use crate::check::Files;
use crate::diagnostic::wording::{printable, quoted, reason};
use crate::diagnostic::{Code, Diagnostic};
use crate::engine::Limits;
use crate::host::usable_memory;

const MEGABYTE: usize = 1 << 20;
const LARGEST_FILE: usize = 512 * MEGABYTE;
/// Reading and checking a file takes up to about this many bytes for each of its own.
const MEMORY_PER_BYTE: usize = 24;

/// A file that the command line names.
pub(crate) struct Input {
    /// What diagnostics call it.
    pub name: String,
    pub bytes: Vec<u8>,
}

/// The file system. The files that one model is made of may together be as large as memory allows.
pub(crate) struct Disk {
    memory: usize,
    bytes_read: Cell<usize>,
    inputs: RefCell<Vec<PathBuf>>,
}

impl Disk {
    pub fn new(limits: Limits) -> Disk {
        Disk::within(limits.memory)
    }

    pub fn within(memory: usize) -> Disk {
        Disk {
            memory,
            bytes_read: Cell::new(0),
            inputs: RefCell::default(),
        }
    }

    /// Every file that it was asked to read, in order. No output may replace one of them.
    pub fn inputs(&self) -> Vec<PathBuf> {
        self.inputs.borrow().clone()
    }

    /// Reads to the end of a file or a stream. `size` is its length, if that is known.
    pub fn read_all(&self, reader: impl Read, size: Option<u64>) -> io::Result<Vec<u8>> {
        let most = self.most_bytes(size);
        let left = most.saturating_sub(self.bytes_read.get()) as u64;
        if size.is_some_and(|size| size > left) {
            return Err(too_large(most));
        }
        let mut bytes = Vec::with_capacity(size.unwrap_or(0) as usize);
        reader.take(left + 1).read_to_end(&mut bytes)?;
        self.bytes_read.set(self.bytes_read.get() + bytes.len());
        if bytes.len() as u64 > left {
            return Err(too_large(most));
        }
        Ok(bytes)
    }

    /// How large all files together may be, when the next has the length `size`.
    fn most_bytes(&self, size: Option<u64>) -> usize {
        let already_read = self.bytes_read.get() as u64;
        // A small file fits on any system, and asking the system would slow the common case.
        let is_small = size.is_some_and(|size| already_read.saturating_add(size) < MEGABYTE as u64);
        let memory = if is_small {
            self.memory
        } else {
            usable_memory(self.memory)
        };
        (memory / MEMORY_PER_BYTE).min(LARGEST_FILE)
    }

    /// Reads a file on the command line, where `-` is standard input.
    pub fn read_input(&self, path: &Path) -> Result<Input, Diagnostic> {
        let read = if is_standard_stream(path) {
            // The shell may have opened a file for it.
            self.inputs.borrow_mut().push("/dev/stdin".into());
            self.read_all(io::stdin().lock(), None)
        } else {
            self.read_named(path)
        };
        let bytes = read.map_err(|error| read_problem(path, &error))?;
        Ok(Input {
            name: input_name(path),
            bytes,
        })
    }

    /// Reads a file that the user named, which may be a pipe.
    pub fn read_named(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.inputs.borrow_mut().push(path.to_owned());
        let file = File::open(path)?;
        let size = match file.metadata() {
            Ok(metadata) if metadata.is_file() => Some(metadata.len()),
            _ => None,
        };
        self.read_all(file, size)
    }
}

fn too_large(most_bytes: usize) -> io::Error {
    let cause = if most_bytes < LARGEST_FILE {
        "the most that fits within `--memory`"
    } else {
        "the most that atl reads"
    };
    let megabytes = most_bytes as f64 / MEGABYTE as f64;
    let message = format!("it is larger than {megabytes:.1} MB, {cause}");
    io::Error::new(io::ErrorKind::FileTooLarge, message)
}

impl Files for Disk {
    fn identify(&self, path: &Path) -> PathBuf {
        path.canonicalize().unwrap_or_else(|_| path.to_owned())
    }

    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        // A model could otherwise make the tool wait for ever on a pipe or a device.
        let problem = match fs::metadata(path) {
            Ok(metadata) if metadata.is_file() => return self.read_named(path),
            Ok(_) => io::Error::other("it is not a regular file"),
            Err(error) => error,
        };
        self.inputs.borrow_mut().push(path.to_owned());
        Err(problem)
    }

    fn make_room(&self, bytes: u64) -> io::Result<()> {
        let most = self.most_bytes(Some(bytes));
        if bytes > most.saturating_sub(self.bytes_read.get()) as u64 {
            return Err(too_large(most));
        }
        Ok(())
    }
}

/// Whether both paths lead to one file that exists, be it by hard links.
#[cfg(unix)]
pub(crate) fn is_same_file(first: &Path, second: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;

    let (Ok(first), Ok(second)) = (first.metadata(), second.metadata()) else {
        return false;
    };
    first.dev() == second.dev() && first.ino() == second.ino()
}

/// Whether both paths lead to one file that exists.
#[cfg(not(unix))]
pub(crate) fn is_same_file(first: &Path, second: &Path) -> bool {
    let (Ok(first), Ok(second)) = (first.canonicalize(), second.canonicalize()) else {
        return false;
    };
    first == second
}

/// Fails if writing `output` would destroy one of the `inputs`.
pub(crate) fn protect_inputs(inputs: &[PathBuf], output: &Path) -> Result<(), Diagnostic> {
    // A terminal or a pipe has no content to lose.
    if output.is_file() && inputs.iter().any(|input| is_same_file(input, output)) {
        let refusal = io::Error::other("it is an input, which would be lost");
        return Err(write_problem(output, &refusal).with_help("write to another file"));
    }
    Ok(())
}

pub(crate) fn is_standard_stream(path: &Path) -> bool {
    path == Path::new("-")
}

/// What diagnostics call a file on the command line.
pub(crate) fn input_name(path: &Path) -> String {
    if is_standard_stream(path) {
        "<stdin>".to_owned()
    } else {
        path.to_string_lossy().into_owned()
    }
}

/// The path without `.` and `..`. A relative one stays so, unless it leads out of the working folder.
pub(crate) fn normalised(path: &Path) -> PathBuf {
    let Ok(working_folder) = std::env::current_dir() else {
        return path.to_owned();
    };
    let mut plain = PathBuf::new();
    for component in working_folder.join(path).components() {
        if component != Component::ParentDir {
            plain.push(component);
            continue;
        }
        // After a link, `..` is the parent of what the link leads to.
        if plain.is_symlink() {
            plain = plain.canonicalize().unwrap_or(plain);
        }
        plain.pop();
    }
    match plain.strip_prefix(&working_folder) {
        Ok(inside) if path.is_relative() && !inside.as_os_str().is_empty() => inside.to_owned(),
        _ => plain,
    }
}

pub(crate) fn read_problem(path: &Path, error: &io::Error) -> Diagnostic {
    let code = match error.kind() {
        io::ErrorKind::FileTooLarge => Code::Limit,
        _ => Code::Io,
    };
    let file = quoted_path(path);
    Diagnostic::error(code, format!("cannot read {file}: {}", reason(error)))
}

pub(crate) fn write_problem(path: &Path, error: &io::Error) -> Diagnostic {
    let file = quoted_path(path);
    Diagnostic::error(Code::Io, format!("cannot write {file}: {}", reason(error)))
}

/// A long path is shown whole, where [`quoted`] would clip it.
fn quoted_path(path: &Path) -> String {
    let path = printable(&path.to_string_lossy());
    if path.len() > 60 {
        format!("`{path}`")
    } else {
        quoted(path)
    }
}
